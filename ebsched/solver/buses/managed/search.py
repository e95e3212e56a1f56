"""From buses that charge at full power to the same buses with the lowest bill that is found.

A first LP plugs every bus in whenever it is at a site, and so gives the least cost and its load curves. The buses are
then plugged in to follow those curves on few chargers, and a second LP sets the powers. The charges as they were are
always one way to do it, so the bill never rises and the night never falls further short.
"""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ebsched.model.bill import yearly_bill
from ebsched.model.figures import peak_chargers_by_site
from ebsched.model.plan import Bus
from ebsched.model.sites import Site
from ebsched.model.world import World
from ebsched.progress import Run
from ebsched.solver.buses.charging.margins import lowest_kwh, wanted_kwh
from ebsched.solver.buses.charging.night_queue import pull_outs_taken_s
from ebsched.solver.buses.charging.occupancy import holds_of
from ebsched.solver.buses.charging.replay import without_night
from ebsched.solver.buses.charging.stays import long_enough, stays_of
from ebsched.solver.buses.charging.widening import occupancies, spans_by_stay, widened
from ebsched.solver.buses.managed.plugging import SERVED_KWH, served
from ebsched.solver.buses.managed.powers import Plugs, Powers, cheapest_powers
from ebsched.solver.buses.managed.profiles import at_full_power, with_profiles


class Tuning(NamedTuple):
    near: float = 0.01  # few chargers are preferred while they cost no more than this share above the least
    forgone: float = 0.3  # and no more than this share of what could be saved
    negligible: float = 0.002  # so small a share of the bill is not worth another charger
    negligible_peak: float = 0.15  # and nor is so small a share of the peak
    more_chargers: tuple[float, ...] = (1, 1.25, 2)  # are tried in turn where no number is set


TUNING = Tuning()


def managed(
    world: World, booked: Mapping[str, Site], buses: Sequence[Bus], day_is_fixed: bool, run: Run
) -> tuple[Bus, ...]:
    """The same trips and deadheads, with a profile for every charge. `booked` has the power at which they charge now.

    With `day_is_fixed`, the charges between trips keep their start and end. A stopped run moves no charge.
    """
    electric = [bus for bus in buses if world.type_of(bus).electric]
    if not electric:
        return tuple(buses)
    search = _Search(world, booked, electric, day_is_fixed, run)
    if powers := search.cheapest():
        changed = iter(with_profiles(world, electric, search.stays, powers, ~search.movable))
    else:
        changed = (at_full_power(world, booked, bus) for bus in electric)
    return tuple(next(changed) if world.type_of(bus).electric else bus for bus in buses)


class _Search:
    def __init__(
        self, world: World, booked: Mapping[str, Site], buses: list[Bus], day_is_fixed: bool, run: Run
    ) -> None:
        self.world, self.booked, self.buses, self.run = world, booked, buses, run
        self.stays = stays_of(world, world.sites, list(map(without_night, buses)), pull_outs_taken_s(buses))
        self.movable = self.stays.is_night | (not day_is_fixed)
        self.limits = {key: site.chargers for key, site in world.sites.items() if site.chargers is not None}

    def cheapest(self) -> Powers | None:
        """First the plugs at the sites that have so many chargers, and then few chargers for the others."""
        plugs = self._widened(self._as_booked, {})
        if (powers := self._powers(plugs, shared=True)) is None:
            return None
        saving = yearly_bill(self.world, self.buses).per_year - powers.cost
        near = max(min(TUNING.near * abs(powers.cost), TUNING.forgone * saving), 1e-6 * abs(powers.cost))
        if saving <= TUNING.negligible * abs(powers.cost) and (modest := self._on_booked_chargers(powers)):
            return modest
        if self.limits:
            following = self._following(plugs, powers, self.limits.keys())
            choices = [self._widened(each, self.limits) for each in (following, self._as_booked) if each]
            solved = [(found, each) for each in choices if (found := self._powers(each))]
            if not solved:
                return None
            powers, plugs = min(solved, key=lambda pair: (pair[0].lack_kwh, pair[0].cost))
        for few in self._on_few_chargers(plugs, powers):
            if (found := self._powers(few)) and found.lack_kwh <= powers.lack_kwh and found.cost <= powers.cost + near:
                return found
        return powers if self.limits else self._powers(plugs)

    def _on_booked_chargers(self, least: Powers) -> Powers | None:
        """With no more chargers than fast charging uses, if more would gain next to nothing."""
        booked = dict.fromkeys(self.stays.sites, 0) | peak_chargers_by_site(self.buses)
        found = self._powers(self._widened(self._as_booked, booked | self.limits))
        if found is None or found.lack_kwh > least.lack_kwh:
            return None
        as_cheap = found.cost <= least.cost + TUNING.negligible * abs(least.cost)
        return found if as_cheap and found.peak_kw <= (1 + TUNING.negligible_peak) * least.peak_kw else None

    def _on_few_chargers(self, plugs: Plugs, powers: Powers) -> Iterator[Plugs]:
        """For the sites without a number, the fewest first."""
        if following := self._following(plugs, powers, self.world.sites.keys() - self.limits.keys()):
            used = zip(self.stays.sites, occupancies(self.stays, following.spans), strict=True)
            booked = peak_chargers_by_site(self.buses)
            few = {site: max(busy.peak, booked.get(site, 0)) for site, busy in used}
            for more in TUNING.more_chargers:
                yield self._widened(following, {site: math.ceil(more * few[site]) for site in few} | self.limits)

    def _powers(self, plugs: Plugs, shared: bool = False) -> Powers | None:
        return cheapest_powers(self.world, self.stays, plugs, self._lowest_kwh, self.run, shared)

    def _widened(self, plugs: Plugs, chargers: Mapping[str, int]) -> Plugs:
        wide = widened(self.stays, plugs.spans, chargers, self.movable)
        kept = [
            [(start_s, end_s) for start_s, end_s in own if long_enough(stay, end_s - start_s) or not movable]
            for stay, own, movable in zip(self.stays.table, wide, self.movable, strict=True)
        ]
        return plugs._replace(spans=kept)

    @cached_property
    def _as_booked(self) -> Plugs:
        """Under a grid limit the steps end where the charges do, so that the present powers are among the choices."""
        table, spans = self.stays.table, spans_by_stay(self.stays, list(map(holds_of, self.buses)))
        tapers = table["taper_kwh"] < table["full_kwh"]
        taper_s = np.where(tapers & [not own for own in spans], table["arrive_s"], table["leave_s"]).tolist()
        cuts_s: list[list[int]] = [[] for _ in spans]
        charges = ((self.world.type_of(bus), leg) for bus in self.buses for leg in bus.legs if leg.kind == "charge")
        for stay, (bus_type, leg) in zip((stay for stay, own in enumerate(spans) for _ in own), charges, strict=True):
            site, flows_s = self.booked[leg.origin], leg.start_s + self.booked[leg.origin].setup_s
            if tapers[stay] and (leg.soc_end_kwh or 0.0) > bus_type.taper_kwh:
                below_s = bus_type.charging_s(site, leg.soc_start_kwh or 0.0, bus_type.taper_kwh)
                taper_s[stay] = min(taper_s[stay], flows_s + math.ceil(below_s) if below_s else table["arrive_s"][stay])
            if self.world.sites[leg.origin].grid_kw is not None:
                cuts_s[stay] += flows_s, leg.end_s
        return Plugs(spans, taper_s, cuts_s)

    def _following(self, plugs: Plugs, powers: Powers, sites: Collection[str]) -> Plugs | None:
        """These plugs, with new ones at those sites for the energy and the load of `powers`. None if none changes."""
        table, steps = self.stays.table, powers.steps
        anew = self.movable & np.isin(table["site"], [self.stays.sites.index(site) for site in sites])
        if not anew.any():
            return None
        spans, taper_s, cuts_s = list(plugs.spans), list(plugs.taper_s), list(plugs.cuts_s)
        below_kwh = np.bincount(steps["stay"], steps["kwh"] - steps["above_taper_kwh"], len(table))
        tapered = (table["taper_kwh"] < table["full_kwh"]) & (below_kwh < SERVED_KWH)
        for stay in np.flatnonzero(anew).tolist():
            spans[stay], cuts_s[stay], taper_s[stay] = [], [], table["arrive_s" if tapered[stay] else "leave_s"][stay]
        for site, busy in zip(self.world.sites.values(), occupancies(self.stays, spans), strict=True):
            own = steps[anew[steps["stay"]] & (table["site"][steps["stay"]] == self.stays.sites.index(site.key))]
            chargers, most_kw = (site.chargers or math.inf) - busy.peak, (site.grid_kw or math.inf) * site.efficiency
            for demand in served(table, own, chargers, most_kw):
                spans[demand.stay] = sorted(spans[demand.stay] + demand.spans)
                cuts_s[demand.stay] += [edge_s for span in demand.spans for edge_s in span if site.grid_kw]
                if demand.taper_s is not None:
                    taper_s[demand.stay] = min(taper_s[demand.stay], demand.taper_s)
        return Plugs(spans, taper_s, cuts_s)

    @cached_property
    def _lowest_kwh(self) -> NDArray[np.float64]:
        """By bus. A margin that it has and the aim wants is not sold for a cheaper hour."""
        return np.array([min(lowest_kwh(bus), wanted_kwh(self.world, bus)) for bus in self.buses])
