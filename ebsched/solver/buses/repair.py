"""The search for a fleet of a given size: cut and rematch until no battery runs short.

Where a battery would fail, the missing energy is booked as a shortfall and the day goes on. A forward sweep knows the
most charge after each trip, and a backward sweep for each group the least before it, so any join is priced in constant
time. What else keeps a bus from its day (a line that it may not run, a depot out of reach, a stretch that is too
long) is booked as a shortfall too.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ebsched.progress import Run
from ebsched.solver.buses.assignment import FORBIDDEN
from ebsched.solver.buses.battery import SLACK_KWH
from ebsched.solver.buses.groups import Day, Groups, network_for
from ebsched.solver.buses.moves import (
    Cut,
    Days,
    batches,
    cut_days,
    days_in,
    days_of,
    dictated_site,
    last_trip,
    may_join,
    rematch,
    room_for_cut,
)
from ebsched.solver.buses.network import BEYOND, HOME, Network
from ebsched.solver.buses.reliefs import Stretches, dictate_parking, join_overrun_s, stretches_for
from ebsched.solver.buses.ways import ANY, calls_between, needed_kwh, reached_kwh, way_between, way_cost
from ebsched.solver.jit import any_int, inner_kernel, lean_kernel


class Tuning(NamedTuple):
    """Energy counts in shares of the usable battery, so that these suit any bus."""

    hot: float = 0.2  # the noise on a join at the start of a search at full heat
    cold: float = 0.02  # and at the end of any
    softening: float = 0.07  # a shortfall well below this counts nearly in proportion
    margin: float = 0.06
    pooling: float = 0.07  # for the root of a gap in hours
    gain: float = 0.1  # for the charge that a gap could add
    overrun_per_s: float = 1e-4  # the shortfall that stands for a stretch that is too long


TUNING = Tuning()


class Charges(NamedTuple):
    """By trip, with one more entry at the end for HOME. Those that look ahead are kept for every group."""

    have_kwh: NDArray[np.float64]  # the most after the trip
    short_until_kwh: NDArray[np.float64]  # booked up to and with the trip
    need_kwh: NDArray[np.float64]  # group × trip: the least before it
    short_from_kwh: NDArray[np.float64]
    short_kwh: NDArray[np.float64]  # group × bus: if the bus belonged to that group
    stretches: Stretches


def repair(
    groups: Groups,
    start: Sequence[Day],
    moves: int,
    seed: int,
    heat: float = 0.3,
    run: Run | None = None,
    care: float = 0.0,
) -> tuple[list[Day], float]:
    """The days with the least shortfall in so many moves, and that shortfall: 0 if every bus can run its day.

    The chains must keep the clock, and the groups their limits. Spare buses stay in the result if they are not needed.
    The noise dies down over the moves: at a `heat` of 1 the search starts by forgetting the days, at 0 it keeps close.
    With `care`, each second of a way's cost counts so much against it, so that well-shaped days stay so.
    """
    days, best = days_of(start, groups.trips.shape[1]), days_of(start, groups.trips.shape[1])
    charges, cut, short_kwh = _charges(groups, len(start)), room_for_cut(len(start)), math.inf
    for size, batch_seed, before, after in batches(moves, seed, run):
        heats = heat * (1 - before), heat * (1 - after)
        short_kwh = _search(groups, days, best, short_kwh, charges, cut, size, batch_seed, heats, care)
        if short_kwh == 0:
            break
    return days_in(best), short_kwh


def shortfalls_kwh(groups: Groups, listed: Sequence[Day]) -> NDArray[np.float64]:
    """The energy that each day lacks with the best calls: 0 if its bus can run it, inf if the clock forbids.

    The days need not cover the trips, but share none.
    """
    return shortfalls_by_group_kwh(groups, listed)[[day.group for day in listed], np.arange(len(listed))]


def shortfalls_by_group_kwh(groups: Groups, listed: Sequence[Day]) -> NDArray[np.float64]:
    """Group × day: what each day would lack in each group."""
    days, charges = days_of(listed, groups.trips.shape[1]), _charges(groups, len(listed))
    _search(groups, days, days, 0.0, charges, room_for_cut(len(listed)), 0, 0, (0.0, 0.0), 0.0)
    return charges.short_kwh


def _charges(groups: Groups, buses: int) -> Charges:
    count, entries = len(groups.each), groups.trips.shape[1] + 1
    need_kwh = np.repeat(groups.each["floor_kwh"][:, None], entries, axis=1)
    by_trip = np.zeros(entries), np.zeros(entries), need_kwh, np.zeros((count, entries))
    return Charges(*by_trip, np.zeros((count, buses)), stretches_for(groups))


@inner_kernel
def _out_of_reach_kwh(network: Network, before: int, after: int) -> float:
    """For a link with no way. Another group's depot may be within reach, but the clock is the same for all."""
    usable_kwh = network.battery.full_kwh - network.battery.floor_kwh
    return BEYOND * usable_kwh if before == HOME or after == HOME else np.inf


@inner_kernel
def _sweep_forward(network: Network, days: Days, bus: int, charges: Charges) -> float:
    """Returns the shortfall, which is 0 exactly if the battery lasts."""
    battery, booked_kwh = network.battery, 0.0
    before, after, have_kwh = HOME, days.first[bus], network.battery.full_kwh
    while before != HOME or after != HOME:
        best_kwh, best_lack_kwh = -np.inf, np.inf
        for call in calls_between(network, before, after, dictated_site(days, before, after)):
            way = way_between(network, before, after, any_int(network.calls[call]))
            lack_kwh = battery.floor_kwh + way.before_kwh - have_kwh  # to get as far as the site
            lack_kwh = lack_kwh if lack_kwh > SLACK_KWH else 0.0
            if way.open and lack_kwh <= best_lack_kwh:
                end_kwh = reached_kwh(battery, way, have_kwh + lack_kwh, True)
                if lack_kwh < best_lack_kwh or end_kwh > best_kwh:
                    best_kwh, best_lack_kwh = end_kwh, lack_kwh
        if best_lack_kwh == np.inf:
            best_kwh, best_lack_kwh = have_kwh, _out_of_reach_kwh(network, before, after)
        have_kwh, least_kwh, booked_kwh = best_kwh, battery.floor_kwh, booked_kwh + best_lack_kwh
        if after != HOME:
            have_kwh, least_kwh = (
                have_kwh - network.trips[after]["kwh"],
                least_kwh + network.trips[after]["reserve_kwh"],
            )
        if have_kwh < least_kwh:
            have_kwh, booked_kwh = least_kwh, booked_kwh + least_kwh - have_kwh
        if after == HOME:
            break
        charges.have_kwh[after], charges.short_until_kwh[after] = have_kwh, booked_kwh
        before, after = after, days.following[after]
    return booked_kwh


@inner_kernel
def _sweep_back(
    network: Network, days: Days, last: int, need_kwh: NDArray[np.float64], short_kwh: NDArray[np.float64]
) -> float:
    """Returns the shortfall: 0 exactly if the battery lasts, and small where a bus that must fill just fails to."""
    battery, booked_kwh = network.battery, 0.0
    before, after = last, HOME
    while before != HOME or after != HOME:
        start_kwh, lacking_kwh = np.inf, np.inf
        for call in calls_between(network, before, after, dictated_site(days, before, after)):
            way = way_between(network, before, after, any_int(network.calls[call]))
            if way.open:
                way_kwh, way_lacks_kwh = needed_kwh(battery, way, need_kwh[after], True)
                if way_kwh > battery.full_kwh:
                    way_kwh, way_lacks_kwh = battery.full_kwh, way_lacks_kwh + way_kwh - battery.full_kwh
                if way_lacks_kwh < lacking_kwh or (way_lacks_kwh == lacking_kwh and way_kwh < start_kwh):
                    start_kwh, lacking_kwh = way_kwh, way_lacks_kwh
        if lacking_kwh == np.inf:
            start_kwh, lacking_kwh = need_kwh[after], _out_of_reach_kwh(network, before, after)
        booked_kwh += lacking_kwh
        if before == HOME:
            break
        least_kwh = battery.floor_kwh + network.trips[before]["reserve_kwh"]
        need_kwh[before] = network.trips[before]["kwh"] + (start_kwh if start_kwh > least_kwh else least_kwh)
        short_kwh[before] = booked_kwh
        before, after = days.preceding[before], before
    return booked_kwh


@inner_kernel
def _sweep(groups: Groups, days: Days, bus: int, charges: Charges) -> None:
    """Bring one bus's charges and shortfalls up to date."""
    own, last, overrun = network_for(groups, days.group[bus]), last_trip(days, bus), 0.0
    if len(charges.stretches.since_s):
        overrun = TUNING.overrun_per_s * dictate_parking(own, days, bus, charges.stretches)
    forward_kwh = _sweep_forward(own, days, bus, charges)
    for group in range(len(groups.each)):
        network = network_for(groups, group)
        short_kwh = _sweep_back(network, days, last, charges.need_kwh[group], charges.short_from_kwh[group])
        if group == days.group[bus] and forward_kwh < short_kwh:
            short_kwh = forward_kwh
        short_kwh += overrun * (network.battery.full_kwh - network.battery.floor_kwh)
        charges.short_kwh[group, bus] = short_kwh if short_kwh > SLACK_KWH else 0.0


@inner_kernel
def _price_joins(groups: Groups, days: Days, charges: Charges, cut: Cut, noise: float, care: float) -> None:
    """A join costs the root of its bus's shortfall, so that the trouble gathers on few buses.

    The rest breaks the many ties: a margin of charge is good, and so is idle time that pools into long gaps.
    """
    margin, pooling = TUNING.margin * np.random.random(), TUNING.pooling * np.random.random()
    for row in range(len(cut.row_of)):
        head, group = cut.heads[cut.buses[row]], days.group[cut.buses[row]]
        network = network_for(groups, group)
        battery, trips = network.battery, network.trips
        usable_kwh = battery.full_kwh - battery.floor_kwh
        spare_kwh = (battery.full_kwh if head == HOME else charges.have_kwh[head]) - margin * usable_kwh
        for column in range(len(cut.row_of)):
            tail, least_kwh, gain_kwh = cut.tails[cut.buses[column]], np.inf, -np.inf
            way_s = 0.0
            for call in calls_between(network, head, tail, ANY):
                way = way_between(network, head, tail, any_int(network.calls[call]))
                if way.open:
                    need_kwh, short_kwh = needed_kwh(battery, way, charges.need_kwh[group, tail], True)
                    if need_kwh > spare_kwh:
                        short_kwh += need_kwh - spare_kwh
                    if len(charges.stretches.since_s):
                        overrun_s = join_overrun_s(network, charges.stretches, head, tail, way)
                        short_kwh += TUNING.overrun_per_s * overrun_s * usable_kwh
                    if short_kwh < least_kwh:
                        least_kwh, way_s = short_kwh, way_cost(network, head, tail, way) if care else 0.0
                    gain_kwh = max(gain_kwh, way.offered_kwh - way.before_kwh - way.after_kwh)
            if least_kwh == np.inf:
                least_kwh = _out_of_reach_kwh(network, head, tail)
            if least_kwh == np.inf:
                cut.cost[row, column] = FORBIDDEN
                continue
            least_kwh += charges.short_until_kwh[head] + charges.short_from_kwh[group, tail]
            cost = math.sqrt(least_kwh / usable_kwh + TUNING.softening) + care * way_s
            if head != HOME and tail != HOME:
                cost += pooling * math.sqrt((trips[tail]["start_s"] - trips[head]["end_s"]) / 3600)
                cost -= TUNING.gain * min(gain_kwh / usable_kwh, 0.7)
            cut.cost[row, column] = cost - noise * np.random.random() ** 8  # mostly slight, now and then a kick


@inner_kernel
def _regroup(groups: Groups, days: Days, bus: int, charges: Charges) -> None:
    """Move the bus to the group with a place for it in which it lacks least; of equal ones, to any."""
    own = best = days.group[bus]
    offset = int(np.random.random() * len(groups.each))
    for turn in range(len(groups.each)):
        group = (turn + offset) % len(groups.each)
        if charges.short_kwh[group, bus] <= charges.short_kwh[best, bus] and may_join(groups, days, bus, group):
            best = group
    if best != own:
        days.group[bus] = best
        _sweep(groups, days, bus, charges)


@lean_kernel
def _search(
    groups: Groups,
    days: Days,
    best: Days,
    least_kwh: float,
    charges: Charges,
    cut: Cut,
    moves: int,
    seed: int,
    heats: tuple[float, float],
    care: float,
) -> float:
    """Keeps in `best` any days with less shortfall than `least_kwh`, and returns the least."""
    np.random.seed(seed)
    fleet = len(days.first)
    for bus in range(fleet):
        _sweep(groups, days, bus, charges)
    for move in range(moves + 1):
        total_kwh, centre = 0.0, HOME
        for bus in range(fleet):  # draws a bus in proportion to its shortfall
            short_kwh = charges.short_kwh[days.group[bus], bus]
            if short_kwh > 0:
                total_kwh += short_kwh
                if np.random.random() * total_kwh < short_kwh:
                    centre = bus
        if total_kwh < least_kwh:
            least_kwh = total_kwh
            for bus in range(fleet):
                best.first[bus], best.group[bus] = days.first[bus], days.group[bus]
            for trip in range(len(days.following)):
                best.following[trip] = days.following[trip]
        if total_kwh == 0 or move == moves:
            break
        if len(groups.each) > 1:
            _regroup(groups, days, int(np.random.random() * fleet), charges)
            _regroup(groups, days, centre, charges)
        cut_days(groups, days, centre, cut)
        heat = heats[0] + (heats[1] - heats[0]) * move / moves
        _price_joins(groups, days, charges, cut, TUNING.cold * (TUNING.hot / TUNING.cold) ** heat, care)
        rematch(days, cut)
        for row in range(len(cut.row_of)):
            if cut.row_of[row] != row:
                _sweep(groups, days, cut.buses[row], charges)
    return least_kwh
