"""Re-linking buses under the drivers: two buses of a group exchange their tails, or one bus changes a call.

Here trip t has two tasks. Task t runs from the relief point before the trip to its arrival, and task t + trips is the
pull-in after it, needed only if the bus then parks. A link between two trips decides both, and tasks that meet away
from a relief stop are held together. Link t leads into trip t, and link t + trips home from it if it is a bus's last.
"""

import math

import numpy as np

from ebsched.solver.buses.battery import SLACK_KWH, charged_kwh
from ebsched.solver.buses.network import HOME, Network
from ebsched.solver.buses.shortlist import STRAIGHT
from ebsched.solver.buses.ways import ANY, calls_between, peak_cost, reached_kwh, way_between, way_cost
from ebsched.solver.drivers.dice import roll
from ebsched.solver.drivers.nearby import Nearby, pick_pair
from ebsched.solver.drivers.rules import NONE, Integers, Records
from ebsched.solver.drivers.table import DutyTable, commit, draft
from ebsched.solver.jit import any_int, inner_kernel, lean_kernel

LINKS = np.dtype(
    [
        ("before", np.int64),  # the bus's trip before this one, or HOME
        ("after", np.int64),
        ("site", np.int64),  # called at on the way, or STRAIGHT
        ("cost", np.float64),
        ("peak_cost", np.float64),  # of the time for which it holds a driver
        ("km", np.float64),
        ("booked_kwh", np.float64),  # offered by chargers that are booked on the way, where they are limited
    ]
)
OTHER_CALL = 0.2  # the chance that a new link tries another call than the link that it replaces


@inner_kernel
def link_of(links: Records, before: int, after: int) -> int:
    return before + len(links) // 2 if after == HOME else after


@inner_kernel
def join(table: DutyTable, network: Network, links: Records, before: int, after: int, site: int) -> float:
    """Link two trips, one of which may be HOME, by a way that is open. Sets their tasks, and returns its cost."""
    tasks, trips, way = table.workload.tasks, network.trips, way_between(network, before, after, site)
    link = links[link_of(links, before, after)]
    link.site, link.km, link.cost = site, way.km, way_cost(network, before, after, way)
    link.peak_cost = peak_cost(network, table.peak_prices, before, after, way)
    parked_at = site
    if site == STRAIGHT:
        parked_at = trips[before].destination if trips[before].ends_in_depot else trips[after].origin
    elif not network.sites[site].parks:
        parked_at = network.depot
    last = before
    if before != HOME:
        links[before].after, pull_in = after, before + len(trips)
        table.seats[pull_in].needed = way.parks and way.in_s > 0
        if way.parks and way.in_s > 0:
            tasks[pull_in].end_s, tasks[pull_in].destination, last = trips[before].end_s + way.in_s, parked_at, pull_in
    if after != HOME:
        task, trip = tasks[after], trips[after]
        link.before, task.previous, task.rest_s = before, last, 0
        task.held_before = not way.parks and trips[before].mid_stretch
        if way.parks:
            task.start_s, task.origin = trip.start_s - way.out_s, parked_at if way.out_s else trip.origin
        else:
            task.start_s, task.origin = trips[before].end_s, trips[before].destination
            if way.stay_s >= table.workload.limits.break_aboard_s:
                head_s = network.drives[task.origin, trip.origin if site == STRAIGHT else site].seconds
                task.rest_s, task.head_s, task.tail_s = (
                    way.stay_s,
                    head_s,
                    trip.end_s - task.start_s - head_s - way.stay_s,
                )
    return link.cost + link.peak_cost


@lean_kernel
def join_all(table: DutyTable, network: Network, links: Records, trips: Integers) -> None:
    """Set the tasks of these trips, whose links already have their ends and sites."""
    for trip in trips:
        join(table, network, links, links[trip].before, trip, links[trip].site)
        if links[trip].after == HOME:
            join(table, network, links, trip, links[trip].after, links[trip + len(network.trips)].site)


@inner_kernel
def open_call(network: Network, before: int, after: int, wished: int, other: bool, dice: Integers) -> int:
    """The site wished for, or some `other` one, or failing that any by which the way is open. ANY if there is none."""
    homing = before == HOME or after == HOME
    span = calls_between(network, before, after, ANY)
    if len(span) == 0:
        return ANY
    site = network.depot if homing and wished == STRAIGHT else wished
    if other and site != STRAIGHT and not homing and roll(dice) * len(span) < 2:
        site = any_int(STRAIGHT)
    elif other:
        site = any_int(network.calls[span.stop - 1 - int(roll(dice) * (len(span) - (0 if homing else 1)))])
    if way_between(network, before, after, site).open:
        return site
    for call in span:
        if network.calls[call] != site and way_between(network, before, after, any_int(network.calls[call])).open:
            return any_int(network.calls[call])
    return ANY


@inner_kernel
def battery_lasts(network: Network, links: Records, trip: int) -> bool:
    """Whether the bus that runs `trip` keeps its floor if it charges all it can at each of its calls."""
    battery, trips = network.battery, network.trips
    while links[trip].before != HOME:
        trip = links[trip].before
    before, soc_kwh, least_kwh = any_int(HOME), battery.full_kwh, battery.floor_kwh - SLACK_KWH
    while True:
        link = links[link_of(links, before, trip)]
        way = way_between(network, before, trip, link.site)
        if soc_kwh - way.before_kwh < least_kwh:
            return False
        booked_kwh = charged_kwh(battery, soc_kwh - way.before_kwh, link.booked_kwh)
        if link.booked_kwh > 0 and (not way.must_fill or booked_kwh >= battery.full_kwh - SLACK_KWH):
            soc_kwh = booked_kwh - way.after_kwh
        else:
            soc_kwh = reached_kwh(battery, way, soc_kwh, way.offered_kwh > 0)
        if trip == HOME:
            return soc_kwh >= least_kwh
        soc_kwh -= trips[trip].kwh
        if soc_kwh - trips[trip].reserve_kwh < least_kwh:
            return False
        before, trip = trip, links[trip].after


@lean_kernel
def relink_buses(
    table: DutyTable, network: Network, links: Records, nearby: Nearby, moves: int, temperature: float, dice: Integers
) -> None:
    """Try `moves` times to turn the links a→b and c→d into a→d and c→b, where the two may be one link.

    `nearby` holds the trips of this network's group. The drivers either keep their trips or stay with their buses.
    Every bus can run its day after every move, and a link that holds a booked charge stays as it is.
    """
    seats, duties, touched, count = table.seats, table.duties, table.drafted, len(network.trips)
    for _ in range(moves):
        a, d = pick_pair(nearby, dice)
        if d == NONE:
            continue
        b, c = links[a].after, links[d].before
        ab, cd = links[link_of(links, a, b)], links[d]
        if (b == HOME and c == HOME) or ab.booked_kwh > 0 or cd.booked_kwh > 0:
            continue
        if len(calls_between(network, c, b, ANY)) == 0:
            continue
        was_ab, was_cd = ab.site, cd.site
        wish_ad, wish_cb = (was_ab, was_cd) if roll(dice) < 0.5 else (was_cd, was_ab)
        site_ad = open_call(network, a, d, wish_ad, a == c or roll(dice) < OTHER_CALL, dice)
        if site_ad == ANY or (a == c and site_ad == was_ab):
            continue
        site_cb = site_ad if a == c else open_call(network, c, b, wish_cb, roll(dice) < OTHER_CALL, dice)
        if site_cb == ANY:
            continue

        # The duties whose tasks change. The first two may exchange their tails.
        kind = roll(dice)
        one, two, one_cut, two_cut = 0, 0, 0, 0
        if kind < 0.4 and b != HOME:
            one, two, one_cut, two_cut = seats[b].duty, seats[d].duty, seats[b].position, seats[d].position
        elif kind < 0.7 and c != HOME:
            one, two, one_cut, two_cut = seats[a].duty, seats[c].duty, seats[a].position + 1, seats[c].position + 1
        size = 0
        if one != two:
            touched[0], touched[1], size = one, two, 2
        for trip, ends_link in ((d, True), (b, True), (a, False), (c, False)):
            if trip != HOME:
                duty = seats[trip if ends_link or seats[trip + count].duty == NONE else trip + count].duty
                known = False
                for index in range(size):
                    known |= touched[index] == duty
                if not known:
                    touched[size] = duty
                    size += 1

        saved, saved_km = ab.cost + ab.peak_cost + cd.cost + cd.peak_cost, ab.km + cd.km
        rise = join(table, network, links, a, d, site_ad) + join(table, network, links, c, b, site_cb) - saved
        rise *= 0.5 if a == c else 1.0
        if network.weights.trip_km_s > 0 and links[d].km + links[link_of(links, c, b)].km > saved_km + 1e-9:
            rise = math.inf  # where both kinds run, a conventional bus's kilometres come before the drivers
        for row in range(size if rise < math.inf else 0):
            duty = donor = touched[row]
            cut = begin = resume = duties[duty].size
            if one != two and row < 2:
                donor = touched[1 - row]
                cut, begin = (one_cut, two_cut) if row == 0 else (two_cut, one_cut)
            rise += draft(table, row, duty, cut, donor, begin, duties[donor].size, resume) - duties[duty].cost
            if rise == math.inf:
                break
        accepted = rise < 12 * temperature and rise < -temperature * math.log(roll(dice))
        if accepted and battery_lasts(network, links, a) and battery_lasts(network, links, b if c == HOME else c):
            for row in range(size):
                commit(table, row, touched[row])
            for trip in (a, c):
                if trip != HOME and not seats[trip + count].needed:
                    seats[trip + count].duty = NONE
        else:
            join(table, network, links, a, b, was_ab)
            join(table, network, links, c, d, was_cd)
