"""The night: every bus full again for tomorrow, on as few chargers as will do."""

from collections.abc import Sequence
from dataclasses import replace

from ebsched.plan import Bus
from ebsched.problem import Problem
from ebsched.progress import Run
from ebsched.timetable import Notice
from ebsched.vehicles.battery import Battery, battery_of
from ebsched.vehicles.charging.night_queue import fewest_for_queue, lowest_night, turns_of
from ebsched.vehicles.charging.occupancy import Occupancy
from ebsched.vehicles.charging.replay import with_night, without_night
from ebsched.vehicles.fleet import Fleet

SHORTFALL = "night-shortfall"  # the notice's kind


def open_night(fleet: Fleet) -> Fleet:
    """The fleet as it was before `close_night`."""
    notices = tuple(notice for notice in fleet.notices if notice.kind != SHORTFALL)
    buses = tuple(map(without_night, fleet.buses))
    return replace(fleet, buses=buses, night_shortfall_kwh=0.0, chargers_for_night=None, notices=notices)


def close_night(problem: Problem, fleet: Fleet, run: Run) -> Fleet:
    """The fleet with the night's charges, and with a warning if chargers or hours do not suffice."""
    if not problem.scenario.bus.electric:
        return fleet
    fleet = open_night(fleet)
    battery, limit = battery_of(problem.scenario), problem.scenario.charging.charger_limit
    turns, day = turns_of(battery, fleet.buses), Occupancy.of(fleet.buses)
    night = lowest_night(turns, day, battery.setup_s, limit)
    buses = tuple(with_night(battery, bus, spans) for bus, spans in zip(fleet.buses, night.spans, strict=True))
    missing_kwh = shortfall_kwh(battery, buses)
    if missing_kwh == 0:
        return replace(fleet, buses=buses)
    at_once = [with_night(battery, bus, [turn[:2]]) for bus, turn in zip(fleet.buses, turns, strict=True)]
    enough = None
    if limit is not None and shortfall_kwh(battery, at_once) == 0:
        enough = fewest_for_queue(turns, day, battery.setup_s, limit + 1, day.peak + len(turns))
    notices = (*fleet.notices, _warning(missing_kwh, limit, enough))
    return replace(fleet, buses=buses, night_shortfall_kwh=missing_kwh, chargers_for_night=enough, notices=notices)


def shortfall_kwh(battery: Battery, buses: Sequence[Bus]) -> float:
    """What the buses lack of full after their last leg."""
    missing_kwh = sum(battery.full_kwh - (bus.legs[-1].soc_end_kwh or 0.0) for bus in buses)
    return missing_kwh if missing_kwh > 1e-3 else 0.0


def _warning(missing_kwh: float, limit: int | None, enough: int | None) -> Notice:
    amount = f"{missing_kwh:,.0f}" if missing_kwh >= 1 else "under 1"
    if enough is None:
        cure = (
            "No number of chargers would refill them: they are not in the depot for long enough. "
            "A higher charge rate or spare buses would help."
        )
    else:
        cure = f"{enough} chargers would refill them; the limit is {limit}."
    return Notice(kind=SHORTFALL, message=f"The buses start tomorrow {amount} kWh short of full. {cure}")
