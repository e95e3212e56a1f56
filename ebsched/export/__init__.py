"""A plan as files for people and systems that never open the app."""

from ebsched.export.download import Download
from ebsched.export.formats import FORMATS, export_plan, render

__all__ = ["FORMATS", "Download", "export_plan", "render"]
