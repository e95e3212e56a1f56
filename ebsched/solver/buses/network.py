"""The problem as arrays, as the buses of one group see it.

A trip is its index in `problem.timetable.trips`, a site its index in `problem.sites`, and a chain the trips of one bus
in order. Nothing here grows with trips × trips: `ways` works out a link when it is asked for.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ebsched.model.bus_types import BusType
from ebsched.model.problem import Problem
from ebsched.model.scenario import Scenario
from ebsched.model.timetable import whole_seconds
from ebsched.model.travel import NEVER_S
from ebsched.solver.buses.battery import Battery, battery_at
from ebsched.solver.buses.shortlist import shortlist
from ebsched.solver.buses.weights import Weights, weights_of
from ebsched.solver.jit import any_int

Chain = list[int]

HOME = any_int(-1)  # stands for the trip before a bus's first and after its last
QUARTER_S = 900
NO_LIMIT_S = NEVER_S - 1
BEYOND = 2.0  # usable batteries: what a trip takes from a bus that may not run it, or could not get home from it

TRIP = np.dtype(
    [
        ("start_s", np.int64),
        ("end_s", np.int64),
        ("layover_s", np.int64),  # after it
        ("origin", np.int64),  # indices of `problem.travel`, in which the sites come first
        ("destination", np.int64),
        ("out_s", np.int64),  # straight from the group's depot to the origin
        ("in_s", np.int64),  # straight from the destination to that depot
        ("kwh", np.float64),
        ("out_kwh", np.float64),
        ("in_kwh", np.float64),
        ("reserve_kwh", np.float64),  # to be left above the floor on arrival
        ("km", np.float64),
        ("spread_s", np.float64),  # the scale of its delay
        ("line", np.int32),
        ("starts_in_depot", np.bool_),
        ("ends_in_depot", np.bool_),
        ("mid_stretch", np.bool_),  # it arrives where drivers may not change
    ],
    align=True,
)
DRIVE = np.dtype(
    [
        ("seconds", np.int32),
        ("quickest_s", np.int32),  # straight on or by any site
        ("first_call", np.int32),  # the span of `calls` that is worth trying between these two places
        ("end_call", np.int32),
        ("km", np.float64),
        ("kwh", np.float64),
    ]
)
SITE = np.dtype([("rate_kwh_per_s", np.float64), ("setup_s", np.int64), ("parks", np.int64)])


class Network(NamedTuple):
    trips: NDArray[np.void]  # of TRIP, by departure
    drives: NDArray[np.void]  # of DRIVE, place × place
    sites: NDArray[np.void]  # of SITE
    calls: NDArray[np.int16]  # see `shortlist`
    usable_s: NDArray[np.float64]  # site × quarter-hour: the running sum of charger time; no columns if all is usable
    battery: Battery  # on a charger of its own depot
    weights: Weights
    depot: int
    standing_kwh_per_s: float
    max_stretch_s: int  # from one relief point to the next
    peak_prices: NDArray[np.float64] = np.zeros(0)  # of a bus that is out, as a running sum by minute; mostly none
    carried: int = 0  # so many leading trips stand for buses already out, and can only begin a chain


def networks_of(problem: Problem) -> list[Network]:
    """One for each of `problem.groups`. Those of one type share their tables."""
    scenario, sites = problem.scenario, list(problem.sites.values())
    timed, (drives, calls) = _timed_trips(problem), _timed_drives(problem)
    networks: list[Network] = []
    for bus_type in problem.bus_types.values():
        batteries = [battery_at(scenario, bus_type, site) for site in sites]
        chargers = [
            (battery.rate_kwh_per_s, battery.setup_s, problem.in_depot(site.key))
            for battery, site in zip(batteries, sites, strict=True)
        ]
        drives = drives.copy() if networks else drives
        drives["kwh"] = bus_type.deadhead_kwh(drives["km"], drives["seconds"])
        beyond_kwh = BEYOND * (batteries[0].full_kwh - batteries[0].floor_kwh)
        timed["kwh"] = [
            bus_type.trip_kwh(trip) if bus_type.may_run(trip) else beyond_kwh for trip in problem.timetable.trips
        ]
        networks += [
            Network(
                trips=_from_depot(timed, drives, depot, bus_type, beyond_kwh),
                drives=drives,
                sites=np.array(chargers, SITE),
                calls=calls,
                usable_s=np.zeros((len(sites), 0)),
                battery=batteries[depot],
                weights=weights_of(problem, bus_type),
                depot=depot,
                standing_kwh_per_s=bus_type.standing_kwh(1),
                max_stretch_s=60 * min(stretch_limits(scenario).values()) if scenario.crew.operational else NO_LIMIT_S,
            )
            for depot in range(len(problem.depots))
        ]
    return networks


def network_of(problem: Problem) -> Network:
    """That of the first group, which is the only one under the published method."""
    return networks_of(problem)[0]


def stretch_limits(scenario: Scenario) -> dict[str, int]:
    """What each setting leaves, in minutes, for one driver to stay on a bus."""
    crew = scenario.crew
    signing_minutes = -(-(whole_seconds(crew.sign_on_minutes) + whole_seconds(crew.sign_off_minutes)) // 60)
    return {
        "max_stretch_minutes": crew.max_stretch_minutes,
        "max_work_minutes": crew.max_work_minutes - signing_minutes,
        "max_spread_minutes": crew.max_spread_minutes - signing_minutes,
    }


def usable_seconds(shares: ArrayLike, sites: int) -> NDArray[np.float64]:
    """For `usable_s`, from a share of the full rate for each quarter-hour, at every site alike or site by site.

    The quarter-hours begin at midnight and repeat: 96 are a day.
    """
    by_quarter_s = QUARTER_S * np.atleast_2d(np.asarray(shares, dtype=np.float64))
    return np.pad(np.cumsum(np.broadcast_to(by_quarter_s, (sites, by_quarter_s.shape[1])), axis=1), ((0, 0), (1, 0)))


def with_rate_shares(network: Network, shares: ArrayLike) -> Network:
    return network._replace(usable_s=usable_seconds(shares, len(network.sites)))


def with_trips(network: Network, trips: Sequence[int] | NDArray[np.int64]) -> Network:
    """The network of some trips, given in rising order, which it numbers from 0."""
    return network._replace(trips=network.trips[np.asarray(trips, dtype=np.int64)])


def _timed_trips(problem: Problem) -> NDArray[np.void]:
    """The fields that are the same for every group."""
    listed, index, scenario = problem.timetable.trips, problem.travel.index, problem.scenario
    lines = {line: number for number, line in enumerate(problem.timetable.lines)}
    trips = np.zeros(len(listed), TRIP)
    trips["start_s"] = [trip.start_s for trip in listed]
    trips["end_s"] = [trip.end_s for trip in listed]
    trips["layover_s"] = [problem.layover_s(trip) for trip in listed]
    trips["origin"] = [index[trip.origin] for trip in listed]
    trips["destination"] = [index[trip.destination] for trip in listed]
    trips["km"] = [trip.km for trip in listed]
    trips["spread_s"] = (trips["end_s"] - trips["start_s"]) * scenario.delays.spread_percent / 100
    trips["line"] = [lines[trip.line] for trip in listed]
    in_depot = np.array([problem.in_depot(place) for place in index])
    trips["starts_in_depot"], trips["ends_in_depot"] = in_depot[trips["origin"]], in_depot[trips["destination"]]
    if scenario.crew.operational and scenario.crew.relief_stops is not None:
        trips["mid_stretch"] = [not problem.is_relief_stop(trip.destination) for trip in listed]
    return trips


def _timed_drives(problem: Problem) -> tuple[NDArray[np.void], NDArray[np.int16]]:
    """The drives without their energy, and the calls that they point into."""
    travel = problem.travel
    drives = np.zeros(travel.table_s.shape, DRIVE)
    drives["seconds"] = travel.table_s
    drives["km"] = np.nan_to_num(travel.table_km, posinf=NEVER_S)
    quickest_s = travel.table_s.copy()
    for site in range(len(problem.sites)):
        np.minimum(quickest_s, travel.table_s[:, site, None] + travel.table_s[site], out=quickest_s)
    drives["quickest_s"] = quickest_s
    calls, drives["first_call"], drives["end_call"] = shortlist(problem)
    return drives, calls


def _from_depot(
    timed: NDArray[np.void], drives: NDArray[np.void], depot: int, bus_type: BusType, beyond_kwh: float
) -> NDArray[np.void]:
    trips = timed.copy()
    outward, inward = drives[depot, trips["origin"]], drives[trips["destination"], depot]
    trips["out_s"], trips["out_kwh"] = outward["seconds"], outward["kwh"]
    trips["in_s"], trips["in_kwh"] = inward["seconds"], inward["kwh"]
    if bus_type.keeps_reserve:
        trips["reserve_kwh"] = np.where(inward["seconds"] < NEVER_S, inward["kwh"], beyond_kwh)
    return trips
