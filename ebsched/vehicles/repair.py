"""The search for a fleet of a given size: cut and rematch until no battery runs short.

Where a battery would fail, the missing energy is booked as a shortfall and the day goes on. A forward sweep knows the
most charge after each trip and a backward sweep the least before it, so any join is priced in constant time.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ebsched.jit import kernel
from ebsched.vehicles.assignment import FORBIDDEN
from ebsched.vehicles.battery import SLACK_KWH, Battery
from ebsched.vehicles.moves import Cut, Days, chains_in, cut_days, days_of, rematch, room_for_cut
from ebsched.vehicles.network import HOME, Chain, Link, Network, departure_kwh, link_between, visit_need_kwh

P = np.array([0.5, 1.0, 0.05, 0.02, 0.5, 0, 0, 0])


class Charges(NamedTuple):
    """By trip, with one more entry at the end for HOME."""

    have_kwh: NDArray[np.float64]  # the most after the trip
    need_kwh: NDArray[np.float64]  # the least before it
    short_kwh: NDArray[np.float64]  # by bus


def repair(network: Network, chains: Sequence[Chain], moves: int, seed: int) -> tuple[list[Chain], float]:
    """The chains with the least shortfall in so many moves, and that shortfall: 0 if every bus can run its day.

    The chains must keep the clock. Empty ones are spare buses, and stay in the result if they are not needed.
    """
    days = days_of(chains, len(network.trips))
    best = days_of(chains, len(network.trips))
    short_kwh = _search(network, days, best, _charges(network, chains), room_for_cut(len(chains)), moves, seed, P)
    return chains_in(best.first, best.following), short_kwh


def shortfalls_kwh(network: Network, chains: Sequence[Chain]) -> NDArray[np.float64]:
    """The energy that each chain lacks with the best depot visits: 0 if a bus can run it, inf if the clock forbids.

    The chains need not cover the network, but share no trip.
    """
    days, charges = days_of(chains, len(network.trips)), _charges(network, chains)
    _search(network, days, days, charges, room_for_cut(len(chains)), 0, 0, P)
    return charges.short_kwh


def _charges(network: Network, chains: Sequence[Chain]) -> Charges:
    entries, battery = len(network.trips) + 1, network.battery
    return Charges(np.full(entries, battery.full_kwh), np.full(entries, battery.floor_kwh), np.zeros(len(chains)))


@kernel
def _need_across(battery: Battery, link: Link, need_kwh: float) -> tuple[float, float]:
    """The least charge on arrival to depart with `need_kwh`, by the better way, and what no arrival could bring."""
    direct_kwh = need_kwh + link.direct_kwh if link.direct else np.inf
    if link.via_depot:
        arrival_kwh, lacking_kwh = visit_need_kwh(battery, link, need_kwh)
        if arrival_kwh + lacking_kwh < direct_kwh:
            return arrival_kwh, lacking_kwh
    return direct_kwh, 0.0


@kernel
def _sweep(network: Network, days: Days, bus: int, charges: Charges) -> None:
    """Bring one bus's charges and shortfall up to date.

    The forward shortfall is 0 exactly if the day can be run. The backward one is smaller where a bus that must fill
    just fails to, and so shows the search the way.
    """
    battery, trips = network.battery, network.trips
    forward_kwh, backward_kwh = 0.0, 0.0
    before, after = HOME, days.first[bus]
    while after != HOME:
        have_kwh = departure_kwh(battery, link_between(network, before, after), charges.have_kwh[before])
        have_kwh -= trips[after]["kwh"]
        least_kwh = battery.floor_kwh + trips[after]["in_kwh"]
        if have_kwh < least_kwh:
            forward_kwh += least_kwh - have_kwh
            have_kwh = least_kwh
        charges.have_kwh[after] = have_kwh
        before, after = after, days.following[after]
    while before != HOME:
        need_kwh, lacking_kwh = _need_across(battery, link_between(network, before, after), charges.need_kwh[after])
        least_kwh = battery.floor_kwh + trips[before]["in_kwh"]
        charges.need_kwh[before] = trips[before]["kwh"] + (need_kwh if need_kwh > least_kwh else least_kwh)
        backward_kwh += lacking_kwh
        before, after = days.preceding[before], before
    if after != HOME:
        lacking_kwh = charges.need_kwh[after] + trips[after]["out_kwh"] - battery.full_kwh
        backward_kwh += lacking_kwh if lacking_kwh > 0 else 0.0
    short_kwh = forward_kwh if forward_kwh < backward_kwh else backward_kwh
    if forward_kwh == np.inf or backward_kwh == np.inf:
        short_kwh = np.inf
    charges.short_kwh[bus] = short_kwh if short_kwh > SLACK_KWH else 0.0


@kernel
def _price_joins(network: Network, charges: Charges, cut: Cut, p) -> None:
    battery = network.battery
    scale = (battery.full_kwh - battery.floor_kwh) / 280
    noise_kwh = scale * p[0] * math.exp(p[1] * 4 * (np.random.random() - 0.5))
    pooling = scale * p[2] * 2 * np.random.random()
    for row in range(len(cut.row_of)):
        head = cut.heads[cut.buses[row]]
        for column in range(len(cut.row_of)):
            tail = cut.tails[cut.buses[column]]
            link = link_between(network, head, tail)
            cost = FORBIDDEN
            if link.direct or link.via_depot:
                need_kwh, lacking_kwh = _need_across(battery, link, charges.need_kwh[tail])
                missing_kwh = need_kwh - charges.have_kwh[head]
                cost = lacking_kwh + (missing_kwh if missing_kwh > 0 else 0.0)
                cost += pooling * math.sqrt(link.gap_s) + p[3] * link.direct_kwh + noise_kwh * np.random.random()
            cut.cost[row, column] = cost


@kernel
def _search(network: Network, days: Days, best: Days, charges: Charges, cut: Cut, moves: int, seed: int, p) -> float:
    np.random.seed(seed)
    fleet, least_kwh = len(days.first), np.inf
    for bus in range(fleet):
        _sweep(network, days, bus, charges)
    for move in range(moves + 1):
        total_kwh, centre = 0.0, 0
        for bus in range(fleet):  # draws a bus in proportion to its shortfall
            if charges.short_kwh[bus] > 0:
                total_kwh += charges.short_kwh[bus]
                if np.random.random() * total_kwh < charges.short_kwh[bus]:
                    centre = bus
        if total_kwh < least_kwh:
            least_kwh = total_kwh
            for bus in range(fleet):
                best.first[bus] = days.first[bus]
            for trip in range(len(days.following)):
                best.following[trip] = days.following[trip]
        if total_kwh == 0 or move == moves:
            break
        time_s = network.trips[int(np.random.random() * len(network.trips))]["start_s"]
        cut_days(network, days, centre, time_s, cut)
        _price_joins(network, charges, cut, p)
        rematch(days, cut)
        for row in range(len(cut.row_of)):
            if cut.row_of[row] != row:
                _sweep(network, days, cut.buses[row], charges)
    return least_kwh
