"""Getting the solvers ready while the server starts, and telling whether numba is at work."""

import logging
import threading
from dataclasses import replace
from functools import cache
from typing import Any

WARM_UP_TRIPS = 40

_log = logging.getLogger(__name__)
_compiles: list[None] = []  # one entry for each that is under way; they nest


def under_way() -> bool:
    """True only on the first run after installing: afterwards the code comes from a cache."""
    return bool(_compiles)


@cache
def watch() -> None:
    """Start following numba's compiles. This imports numba, so call it from a worker thread."""
    from numba.core import event

    class Listener(event.Listener):
        def on_start(self, _: Any) -> None:
            _compiles.append(None)

        def on_end(self, _: Any) -> None:
            del _compiles[-1:]

    event.register("numba:compile", Listener())


def warm_up() -> None:
    """Load or compile the solvers in the background, by solving a few of the demo's trips."""
    threading.Thread(target=_solve_a_few_trips, name="ebsched-warm-up", daemon=True).start()


def _solve_a_few_trips() -> None:
    try:
        from ebsched.intake import open_feed
        from ebsched.intake.demo import DEMO_LINE
        from ebsched.pipeline import solve

        watch()
        timetable = open_feed().timetable([DEMO_LINE])
        solve(replace(timetable, trips=timetable.trips[:: len(timetable.trips) // WARM_UP_TRIPS]))
    except Exception:  # the first real solve meets the same fault, and shows it
        _log.debug("Warming up failed", exc_info=True)
