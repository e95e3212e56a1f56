"""Every group's network in one tuple of arrays, so that a kernel can take any of them, and who belongs to which."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ebsched.model.problem import Problem
from ebsched.solver.buses.battery import Battery
from ebsched.solver.buses.fleet import Fleet
from ebsched.solver.buses.network import Chain, Network, networks_of
from ebsched.solver.buses.weights import Weights
from ebsched.solver.jit import inner_kernel

UNLIMITED = 10**6  # buses
GROUP = np.dtype(
    [("type", np.int64), ("depot", np.int64), ("standing_kwh_per_s", np.float64)]
    + [(name, kind) for each in (Battery, Weights) for name, kind in each.__annotations__.items()],
    align=True,
)


class Day(NamedTuple):
    """What one bus runs. A spare bus has no trips."""

    group: int
    chain: Chain


class Groups(NamedTuple):
    each: NDArray[np.void]  # of GROUP
    trips: NDArray[np.void]  # group × trip
    drives: NDArray[np.void]  # type × place × place
    sites: NDArray[np.void]  # type × site
    calls: NDArray[np.int16]
    usable_s: NDArray[np.float64]
    available: NDArray[np.int64]  # by type
    room: NDArray[np.int64]  # by depot
    max_stretch_s: int
    peak_prices: NDArray[np.float64]
    carried: int


def groups_of(problem: Problem) -> Groups:
    """In the order of `problem.groups`."""

    def limits(values: Iterable[int | None]) -> list[int]:
        return [UNLIMITED if value is None else value for value in values]

    available = limits(bus_type.available for bus_type in problem.bus_types.values())
    return stacked(networks_of(problem), available, limits(depot.room for depot in problem.depots))


def groups_for(problem: Problem, fleet: Fleet) -> Groups:
    """With the weights by which this fleet's links may change."""
    groups = groups_of(problem)
    return groups if fleet.no_slack is None else reweighted(groups, no_slack=fleet.no_slack)


def stacked(
    networks: Sequence[Network], available: Sequence[int] = (UNLIMITED,), room: Sequence[int] = (UNLIMITED,)
) -> Groups:
    """From a network for each type in each depot, type by type."""
    first, by_type = networks[0], networks[:: len(room)]
    each = [
        (number // len(room), network.depot, network.standing_kwh_per_s, *network.battery, *network.weights)
        for number, network in enumerate(networks)
    ]
    return Groups(
        each=np.array(each, GROUP),
        trips=np.stack([network.trips for network in networks], dtype=first.trips.dtype),
        drives=np.stack([network.drives for network in by_type]) if len(by_type) > 1 else first.drives[None],
        sites=np.stack([network.sites for network in by_type]),
        calls=first.calls,
        usable_s=first.usable_s,
        available=np.array(available, np.int64),
        room=np.array(room, np.int64),
        max_stretch_s=first.max_stretch_s,
        peak_prices=first.peak_prices,
        carried=first.carried,
    )


def network_in(groups: Groups, group: int) -> Network:
    """One group's network. It copies no array."""
    own = groups.each[group]
    return Network(
        groups.trips[group],
        groups.drives[own["type"]],
        groups.sites[own["type"]],
        groups.calls,
        groups.usable_s,
        Battery(
            own["full_kwh"],
            own["floor_kwh"],
            own["rate_kwh_per_s"],
            own["taper_kwh"],
            own["taper_share"],
            own["setup_s"],
            own["min_charge_s"],
            own["must_fill"],
        ),
        Weights(
            own["crewed"],
            own["deadhead"],
            own["deadhead_km_s"],
            own["trip_km_s"],
            own["parking_s"],
            own["charge_s"],
            own["no_slack"],
            own["line_change_s"],
        ),
        own["depot"],
        own["standing_kwh_per_s"],
        groups.max_stretch_s,
        groups.peak_prices,
        groups.carried,
    )


network_for = inner_kernel(network_in)  # the same, for kernels


def only_trips(groups: Groups, trips: Sequence[int] | NDArray[np.int64]) -> Groups:
    """The groups of some trips, given in rising order, which they number from 0."""
    return groups._replace(trips=np.ascontiguousarray(groups.trips[:, np.asarray(trips, dtype=np.int64)]))


def reweighted(groups: Groups, **weights: float | NDArray[np.float64]) -> Groups:
    """With other values for some of the weights, for all groups alike or group by group."""
    each = groups.each.copy()
    for name, value in weights.items():
        each[name] = value
    return groups._replace(each=each)


def left_by(groups: Groups, days: Iterable[Day]) -> Groups:
    """With the numbers of each type and the room in each depot that these buses leave; below 0 if they are too many."""
    available, room = groups.available.copy(), groups.room.copy()
    for group, buses in Counter(day.group for day in days).items():
        available[groups.each[group]["type"]] -= buses
        room[groups.each[group]["depot"]] -= buses
    return groups._replace(available=available, room=room)


def without_limits(groups: Groups) -> Groups:
    """With any number of buses of every type and in every depot that has some."""
    return groups._replace(available=UNLIMITED * (groups.available > 0), room=UNLIMITED * (groups.room > 0))


def vacancies(groups: Groups) -> NDArray[np.int64]:
    """How many buses each group could have on its own."""
    return np.minimum(groups.available[groups.each["type"]], groups.room[groups.each["depot"]])


def capacity(groups: Groups) -> int:
    """The most buses that the types' numbers and the depots' room allow."""
    return int(min(groups.available.sum(), groups.room.sum()))


def overfull(groups: Groups, days: Iterable[Day]) -> bool:
    return bool(vacancies(left_by(groups, days)).min() < 0)


def usable_kwh(groups: Groups) -> NDArray[np.float64]:
    return groups.each["full_kwh"] - groups.each["floor_kwh"]
