"""The demo: an illustrative feed of the six Athens lines that Triommati et al. (2025) study.

assets/make_demo.py generates it. It is not the paper's timetable, which is not public.
"""

import datetime
from collections import Counter
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ebsched.model.presets import Preset
from ebsched.model.timetable import Notice, Place, Source, Trip
from ebsched.resources import ASSETS_FOLDER

DEMO_FOLDER = ASSETS_FOLDER / "demo"
DEMO_NAME = "Athens demo (illustrative)"
DEMO_LINE = "122"

_WEEKDAY = datetime.date(2026, 3, 2)
_SATURDAY = datetime.date(2026, 3, 7)
DEMO_DAYS = {"140": _SATURDAY, "120": _WEEKDAY, "122": _WEEKDAY, "550": _WEEKDAY, "608": _WEEKDAY, "B9": _WEEKDAY}

_DEPOTS = {"Votanikos": {"lat": 37.9805, "lon": 23.7039}, "Elliniko": {"lat": 37.8890, "lon": 23.7430}}
_DEPOT_OF_LINE = dict.fromkeys(("140", "120", "122"), "Elliniko") | dict.fromkeys(("550", "608", "B9"), "Votanikos")
STREETS_KM, AVENUE_PACE = 5, 1.6

DEMO_NOTICE = Notice(
    kind="illustrative",
    level="info",
    message=(
        "This timetable is illustrative, not the operator's or the paper's. It has the paper's lines and trip counts, "
        "and its headways were chosen so that the conventional fleets come near the paper's Table 4. Its depots are "
        f"illustrative too, and an empty bus takes the avenues after {STREETS_KM} km, at {AVENUE_PACE:g} times the "
        "deadhead speed."
    ),
)


def is_demo(source: Source) -> bool:
    return source.illustrative and source.name == DEMO_NAME


def demo_depot(trips: Iterable[Trip]) -> Place:
    """The depot that runs most of these trips."""
    [(name, _)] = Counter(_DEPOT_OF_LINE[trip.line] for trip in trips).most_common(1)
    return Place(name=f"{name} depot", **_DEPOTS[name])


def street_km(km: NDArray[np.float64]) -> NDArray[np.float64]:
    """The distance in the streets that takes as long as a deadhead of this length does in the demo."""
    return np.minimum(km, STREETS_KM) + np.maximum(km - STREETS_KM, 0) / AVENUE_PACE


def _example(name: str, help: str, lines: tuple[str, ...], **lists: list[dict[str, object]]) -> Preset:
    nothing_listed = dict.fromkeys(("depot.lat", "depot.lon", "depot.stop", "depots", "stations", "bus_types"))
    return Preset(name, help, {"service.lines": lines, "service.date": _WEEKDAY, **nothing_listed, **lists})


EXAMPLES = (
    _example(
        "Terminal charger",
        "Line 122, with a fast charger at its far end.",
        ("122",),
        stations=[{"name": "Saronida", "stop": "Saronida", "power_kw": 450, "setup_minutes": 1}],
    ),
    _example(
        "Two depots",
        "A southern line and a northern one. Each bus sleeps at whichever depot suits its day.",
        ("122", "550"),
        depots=[{"name": name, **position} for name, position in _DEPOTS.items()],
    ),
    _example(
        "Mixed fleet",
        "Ten electric buses come to line 122, and diesel buses run the rest.",
        ("122",),
        bus_types=[{"name": "Electric", "available": 10}, {"name": "Diesel", "kind": "conventional"}],
    ),
)
