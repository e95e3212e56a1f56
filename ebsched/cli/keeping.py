"""Where a command saves its plan, and the end of a study that gives one."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ebsched.cli.output import warn
from ebsched.errors import CancelledError

if TYPE_CHECKING:
    from ebsched.model.plan import Plan

PlanPath = Annotated[Path | None, typer.Option("--json", metavar="FILE", help="Save the plan file here.")]


def check_plan_path(path: Path | None, *inputs: Path | None) -> None:
    """Before the work, so that none is lost to a path that cannot be written or would overwrite an input."""
    from ebsched.io.files import check_target

    if path is not None:
        check_target(path, inputs)


@contextmanager
def keeping(plan: "Plan | None", path: Path | None, cancel: threading.Event) -> Iterator[None]:
    """Save the plan before the results are printed, and after them say what it rests on and if it was cut short."""
    from ebsched.io.plan_file import save_plan

    if plan is not None and path is not None:
        save_plan(plan, path)
    yield
    warn(plan.notices if plan else ())
    if cancel.is_set():
        raise CancelledError("Cancelled. This is the best that was found until then.")
