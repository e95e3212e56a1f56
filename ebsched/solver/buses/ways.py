"""What can happen between two trips: the one place that knows the layover, the stretch rule and the calls at sites.

A way leads from one trip to the next, straight on or by one site. Either trip may be HOME, and then the way by the
bus's own depot is the plain pull-out or pull-in. Drivers change where a trip arrives and where a bus parks.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ebsched.solver.buses.battery import SLACK_KWH, Battery, charged_kwh, effort_kwh
from ebsched.solver.buses.network import HOME, QUARTER_S, Network
from ebsched.solver.buses.shortlist import STRAIGHT
from ebsched.solver.jit import any_int, inline_kernel, inner_kernel

ANY = any_int(-2)  # in place of a site: whichever is best
TURN_S = 30.0  # added to the scale of a trip's delay, so that even the shortest wants some slack


class Way(NamedTuple):
    open: bool
    parks: bool  # the driver may leave the bus on the way
    must_fill: bool
    in_s: int  # from the arrival until the bus parks, or else until the departure
    out_s: int  # from when it last parks until the departure
    crewed_s: int
    drive_s: int
    stay_s: int  # at the site
    km: float
    before_kwh: float  # to get to the site; all that it takes, on the way straight on
    offered_kwh: float  # by a charger during the whole stay
    idle_kwh: float  # what the stay takes from a bus that does not charge
    after_kwh: float


CLOSED = Way(False, False, False, 0, 0, 0, 0, 0, 0.0, 0.0, 0.0, 0.0, 0.0)


@inline_kernel
def calls_between(network: Network, before: int, after: int, dictated: int) -> range:
    """The span of `network.calls` that is worth trying: empty if the clock rules the link out."""
    first, second = network.trips[before], network.trips[after]
    drive = network.drives[
        network.depot if before == HOME else first["destination"], network.depot if after == HOME else second["origin"]
    ]
    if (
        before != HOME
        and after != HOME
        and drive["quickest_s"] > second["start_s"] - first["end_s"] - first["layover_s"]
    ):
        return range(0)
    if dictated != ANY:
        return range(dictated + 1, dictated + 2)
    return range(any_int(drive["first_call"]) + (before == HOME or after == HOME), any_int(drive["end_call"]))


@inline_kernel
def way_between(network: Network, before: int, after: int, site: int) -> Way:
    """The layover may be spent at a stop or on a charger."""
    if before == HOME or after == HOME:
        return _way_out_or_home(network, before, after, site)
    first, second = network.trips[before], network.trips[after]
    gap_s = second["start_s"] - first["end_s"]
    in_order = before < after and after >= network.carried  # trips of no length must not form a circle
    inward = network.drives[first["destination"], second["origin"] if site == STRAIGHT else site]
    in_s, out_s, km, before_kwh = any_int(inward["seconds"]), 0, inward["km"], inward["kwh"]
    offered_kwh, idle_kwh, after_kwh = 0.0, 0.0, 0.0
    if site != STRAIGHT:
        outward = network.drives[site, second["origin"]]
        out_s, km, after_kwh = any_int(outward["seconds"]), km + outward["km"], outward["kwh"]
    drive_s = in_s + out_s
    if not in_order or drive_s > gap_s - first["layover_s"]:
        return CLOSED
    if site == STRAIGHT:  # a terminal at a depot's gate is as good as the depot
        parks = first["ends_in_depot"] or second["starts_in_depot"]
        if first["ends_in_depot"]:
            in_s, out_s = 0, drive_s
        elif not parks:
            before_kwh += network.standing_kwh_per_s * (gap_s - drive_s)
    else:
        parks = network.sites[site]["parks"] != 0
        offered_kwh = offer_kwh(network, site, first["end_s"] + in_s, second["start_s"] - out_s)
        idle_kwh = 0.0 if parks else network.standing_kwh_per_s * (gap_s - drive_s)
    if not parks:
        in_s, out_s = gap_s, 0
    onward_s = (out_s if parks else gap_s) + second["end_s"] - second["start_s"]
    is_open = in_s <= network.max_stretch_s and onward_s <= network.max_stretch_s
    times = in_s, out_s, in_s + out_s, drive_s, gap_s - drive_s
    return Way(is_open, parks, network.battery.must_fill, *times, km, before_kwh, offered_kwh, idle_kwh, after_kwh)


@inner_kernel
def _way_out_or_home(network: Network, before: int, after: int, site: int) -> Way:
    """A call at another site lasts as long as it takes to fill the bus on its way out, or to get it home."""
    battery, outbound = network.battery, before == HOME
    trip = network.trips[after if outbound else before]
    if before == after:
        return Way(site == network.depot, True, False, 0, 0, 0, 0, 0, 0.0, 0.0, 0.0, 0.0, 0.0)
    if site == STRAIGHT or (site != network.depot and trip["mid_stretch"]):
        return CLOSED
    inward = network.drives[network.depot if outbound else trip["destination"], site]
    outward = network.drives[site, trip["origin"] if outbound else network.depot]
    in_s, out_s = any_int(inward["seconds"]), any_int(outward["seconds"])
    charger, trip_s = network.sites[site], trip["end_s"] - trip["start_s"] if outbound else 0
    drive_s, stay_s, offered_kwh = in_s + out_s, 0, 0.0
    longest_s = (in_s if in_s > out_s + trip_s else out_s + trip_s) if charger["parks"] else drive_s + trip_s
    if longest_s > network.max_stretch_s:
        return CLOSED
    if site != network.depot and charger["rate_kwh_per_s"] > 0:
        low_kwh = battery.full_kwh - inward["kwh"] if outbound else battery.floor_kwh
        wanted_kwh = effort_kwh(battery, battery.full_kwh if outbound else low_kwh + outward["kwh"])
        stay_s = charger["setup_s"] + math.ceil((wanted_kwh - effort_kwh(battery, low_kwh)) / charger["rate_kwh_per_s"])
        if stay_s < battery.min_charge_s:
            stay_s = battery.min_charge_s
        if not charger["parks"] and stay_s > network.max_stretch_s - longest_s:
            stay_s = network.max_stretch_s - longest_s
        arrive_s = trip["start_s"] - out_s - stay_s if outbound else trip["end_s"] + in_s
        offered_kwh = offer_kwh(network, site, arrive_s, arrive_s + stay_s)
    crewed_s = drive_s if charger["parks"] else drive_s + stay_s
    if not charger["parks"]:
        in_s = out_s = crewed_s
    times = (0 if outbound else in_s), (out_s if outbound else 0), crewed_s, drive_s, stay_s
    km, must_fill = inward["km"] + outward["km"], battery.must_fill and outbound
    return Way(True, True, must_fill, *times, km, inward["kwh"], offered_kwh, 0.0, outward["kwh"])


@inner_kernel
def _usable_until_s(usable_s: NDArray[np.float64], site: int, time_s: int) -> float:
    quarters = usable_s.shape[1] - 1
    rounds, quarter = (time_s // QUARTER_S) // quarters, (time_s // QUARTER_S) % quarters
    within_s = (usable_s[site, quarter + 1] - usable_s[site, quarter]) * (time_s % QUARTER_S) / QUARTER_S
    return rounds * usable_s[site, quarters] + usable_s[site, quarter] + within_s


@inline_kernel
def offer_kwh(network: Network, site: int, arrive_s: int, leave_s: int) -> float:
    """What a charger offers a bus that is at the site between these times: nothing if the stay is too short."""
    charger, usable_s = network.sites[site], network.usable_s
    flows_s = arrive_s + charger["setup_s"]
    if leave_s <= flows_s or leave_s - arrive_s < network.battery.min_charge_s:
        return 0.0
    if usable_s.shape[1] == 0:
        return charger["rate_kwh_per_s"] * (leave_s - flows_s)
    return charger["rate_kwh_per_s"] * (
        _usable_until_s(usable_s, site, leave_s) - _usable_until_s(usable_s, site, flows_s)
    )


@inline_kernel
def reached_kwh(battery: Battery, way: Way, arrival_kwh: float, charges: bool) -> float:
    """The most charge at the way's end. Not held to the floor. A bus that must fill and cannot, does not plug in."""
    soc_kwh = arrival_kwh - way.before_kwh
    if charges and way.offered_kwh > 0:
        filled_kwh = charged_kwh(battery, soc_kwh, way.offered_kwh)
        if not way.must_fill or filled_kwh >= battery.full_kwh - SLACK_KWH:
            return filled_kwh - way.after_kwh
    return soc_kwh - way.idle_kwh - way.after_kwh


@inline_kernel
def needed_kwh(battery: Battery, way: Way, end_kwh: float, charges: bool) -> tuple[float, float]:
    """To have `end_kwh` at the way's end: the least charge at its start, and what even a full battery would lack."""
    leave_kwh, lacking_kwh = end_kwh + way.after_kwh, 0.0
    if leave_kwh > battery.full_kwh:
        leave_kwh, lacking_kwh = battery.full_kwh, leave_kwh - battery.full_kwh
    least_kwh = leave_kwh + way.idle_kwh
    if charges and way.offered_kwh > 0:
        plugged_kwh = charged_kwh(battery, battery.full_kwh if way.must_fill else leave_kwh, -way.offered_kwh)
        if plugged_kwh < least_kwh:
            least_kwh = plugged_kwh if plugged_kwh > battery.floor_kwh else battery.floor_kwh
    return least_kwh + way.before_kwh, lacking_kwh


@inner_kernel
def peak_cost(network: Network, prices: NDArray[np.float64], before: int, after: int, way: Way) -> float:
    """Of the time for which a way holds a driver, from a running sum of the minutes' prices."""
    arrival_s, departure_s = network.trips[before]["end_s"], network.trips[after]["start_s"]
    cost = _sum_until(prices, arrival_s + way.in_s) - _sum_until(prices, arrival_s)
    return cost + (_sum_until(prices, departure_s) - _sum_until(prices, departure_s - way.out_s))


@inner_kernel
def _sum_until(prices: NDArray[np.float64], time_s: int) -> float:
    return prices[min(max(-(-time_s // 60), 0), len(prices) - 1)]


@inline_kernel
def way_cost(network: Network, before: int, after: int, way: Way) -> float:
    """Of an open way and the trip that it leads to. A wait at a terminal or a station holds a driver."""
    weights = network.weights
    cost = weights.crewed * way.crewed_s + weights.deadhead * way.drive_s + weights.deadhead_km_s * way.km
    if way.parks and way.drive_s > 0:
        cost += weights.parking_s
    if len(network.peak_prices):
        cost += peak_cost(network, network.peak_prices, before, after, way)
    if after == HOME:
        return cost
    first, second = network.trips[before], network.trips[after]
    if before != HOME and weights.no_slack > 0:  # a late bus cuts its charge short, so the whole stay is slack
        cost += weights.no_slack * first["spread_s"] * math.exp(-way.stay_s / (first["spread_s"] + TURN_S))
        cost += weights.line_change_s * (first["line"] != second["line"])
    return cost + weights.trip_km_s * second["km"]


@inner_kernel
def linked(network: Network, before: int, after: int) -> bool:
    """Whether the clock leaves any way open."""
    for call in calls_between(network, before, after, ANY):
        if way_between(network, before, after, any_int(network.calls[call])).open:
            return True
    return False
