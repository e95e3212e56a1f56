"""What stage 1 hands on."""

from dataclasses import dataclass

from ebsched.model.bound import Bound
from ebsched.model.plan import Bus, SliceReport
from ebsched.model.shortfall import Shortfall
from ebsched.model.timetable import Notice


@dataclass(frozen=True)
class Fleet:
    """Buses that run every trip. Their legs end at the last pull-in until `close_night` adds the night's charges."""

    buses: tuple[Bus, ...]
    bound: Bound = Bound()  # no valid plan for the whole day has fewer buses
    slices: tuple[SliceReport, ...] = ()  # only from the published method, whose blocks later steps leave as they are
    night_shortfall_kwh: float = 0.0
    chargers_for_night: int | None = None
    night_shortfalls: tuple[Shortfall, ...] = ()
    notices: tuple[Notice, ...] = ()
    for_punctuality: int = 0  # buses beyond the smallest fleet found, to meet `delays.on_time_percent`
    cushion: float = 0.0  # the share of the usable battery that it keeps above the floor
    no_slack: float | None = None  # what a tight turn costs when its links change, if not the usual price
    pinned: bool = False  # re-linking has cost it that share

    @property
    def fixed(self) -> bool:
        """Whether each bus must keep its trips."""
        return bool(self.slices) or self.pinned
