"""How many buses, chargers and drivers a bus line needs if it goes electric, and why.

The names in `__all__` are the public API, described in docs/api.md. Every module of the package is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ebsched.errors import CancelledError, EbschedError, InputError, InvalidPlanError, NoPlanError
    from ebsched.export import export_plan
    from ebsched.intake.scenario_file import load_scenario, save_scenario
    from ebsched.pipeline import Progress, solve
    from ebsched.plan import Plan
    from ebsched.plan_file import load_plan, save_plan
    from ebsched.reading import read_lines, read_timetable
    from ebsched.scenario import Scenario
    from ebsched.timetable import Timetable

__all__ = [
    "CancelledError",
    "EbschedError",
    "InputError",
    "InvalidPlanError",
    "NoPlanError",
    "Plan",
    "Progress",
    "Scenario",
    "Timetable",
    "export_plan",
    "load_plan",
    "load_scenario",
    "read_lines",
    "read_timetable",
    "save_plan",
    "save_scenario",
    "solve",
]

# Lightest first: a name is looked for in each in turn.
_MODULES = ("errors", "scenario", "plan", "plan_file", "reading", "intake.scenario_file", "pipeline", "export")


def __getattr__(name: str) -> Any:
    """Import on first use, so that `ebsched --help` does not wait for the solvers."""
    if name in __all__:
        for module in _MODULES:
            if found := getattr(import_module(f"ebsched.{module}"), name, None):
                return found
    raise AttributeError(f"module 'ebsched' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
