"""The annealing schedules: squeeze duties out, or tidy what is left."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ebsched.progress import Run
from ebsched.solver.buses.groups import Groups, network_in
from ebsched.solver.buses.network import Network
from ebsched.solver.buses.peaks import buses_out, peak_shares
from ebsched.solver.drivers.dice import dice_for
from ebsched.solver.drivers.duties import Duties, cut_to_fit
from ebsched.solver.drivers.nearby import Nearby, nearby_of, zones_of
from ebsched.solver.drivers.relink import join_all, relink_buses
from ebsched.solver.drivers.rematch import rematch_duties
from ebsched.solver.drivers.rules import Floats, Integers, Records, Workload
from ebsched.solver.drivers.table import DRAFTS, DutyTable, reprice, seats_for, table_of

MOVES_AT_ONCE = 500_000  # between two looks at Cancel


class Annealing(NamedTuple):
    """Temperatures and prices are in seconds of a driver's time, and go from the first to the last in equal ratios."""

    rounds: int
    moves: int  # in a round, for each task
    temperatures: tuple[float, float] = (800.0, 180.0)
    strains: tuple[float, float] = (3.0, 10.0)  # the price of a second over a limit
    first_squeeze: float = 1.0  # the price of a second of driving in a duty that is to go
    most_squeeze: float = 1000.0
    squeezed_share: float = 0.03  # of the duties at once, early on
    peak_price: float = 100_000.0  # of a driver that the peaks demand, spread over the minutes that come close
    peak_memory: float = 0.8  # the share of the peaks' prices that is kept from round to round
    relink_share: float = 0.3  # of the moves
    next_trip_s: int = 2 * 3600  # how far ahead a bus looks for another trip
    next_task_s: int = 3 * 3600  # and a driver for another task, unless the rules allow or demand longer gaps


class Linking(NamedTuple):
    groups: Groups
    group: Integers  # of each trip's bus, which re-linking never changes
    links: Records


class Found(NamedTuple):
    driver: Integers  # the duty of each task, which may still need cutting to keep the limits
    tasks: Records
    links: Records


class Annealer:
    """Anneals a table of duties in place. Given their links, it re-links the buses too."""

    def __init__(self, table: DutyTable, seed: int, linking: Linking | None = None) -> None:
        self._table, self._linking, self._dice = table, linking, dice_for(seed)
        self._duties, self._zones = table.duties[DRAFTS:], zones_of(table.workload.travel_s)

    def squeeze(self, annealing: Annealing, run: Run, message: str) -> Found:
        """The fewest duties seen, counting one more for each that breaks a limit.

        Driving in the lightest duties costs more each round until they are empty. That overloads others, and the
        price of excess rises in each duty for as long as it has any, which drives the excess to where there is room.
        """
        duties, stubborn = self._duties, np.ones(len(self._duties))
        best, fewest = self._found(), self._drivers()
        for done in self._rounds(annealing, run, message, stubborn):
            broken = duties["excess_s"] > 0
            np.clip(stubborn * np.where(broken, 1.1, 0.95), 1, 50, out=stubborn)
            if (drivers := self._drivers()) <= fewest:
                best, fewest = self._found(), drivers
            duties["squeeze"] = np.minimum(1.3 * duties["squeeze"], annealing.most_squeeze) * (duties["size"] > 0)
            spared = np.flatnonzero((duties["size"] > 0) & (duties["squeeze"] == 0))
            wanted = len(spared) - fewest + max(1, int(fewest * annealing.squeezed_share * (1 - done)))
            if wanted > 0 and done > 0.04:
                lightest = spared[np.argsort(duties["driving_s"][spared], kind="stable")[:wanted]]
                duties["squeeze"][lightest] = annealing.first_squeeze
        return best

    def tidy(self, annealing: Annealing, run: Run, message: str) -> Found:
        """The least work, pieces and deadhead seen, with no more duties and none that breaks a limit."""
        best = self._found()
        for _ in self._rounds(annealing, run, message):
            if not self._duties["excess_s"].any():
                best = self._found()
        return best

    def _found(self) -> Found:
        table, links = self._table, self._linking.links if self._linking else np.zeros(0)
        return Found(table.seats["duty"].copy(), table.workload.tasks.copy(), links.copy())

    def _drivers(self) -> int:
        return int(np.count_nonzero(self._duties["size"]) + np.count_nonzero(self._duties["excess_s"]))

    def _groups(self, annealing: Annealing, linking: Linking) -> Iterator[tuple[Network, Nearby, Records]]:
        for group in np.unique(linking.group).tolist():
            network, own = network_in(linking.groups, group), np.flatnonzero(linking.group == group)
            yield network, nearby_of(network.trips, own, self._zones, annealing.next_trip_s), linking.links

    def _price_peaks(self, annealing: Annealing, groups: list[tuple[Network, Nearby, Records]]) -> None:
        table, limits = self._table, self._table.workload.limits
        tasks = table.workload.tasks[table.seats["needed"] != 0]
        by_hours = (tasks["end_s"] - tasks["start_s"] - tasks["rest_s"]).sum() / limits.work_s
        out = buses_out(tasks["start_s"], tasks["end_s"])
        prices = annealing.peak_price * peak_shares(out, limits.spread_s, by_hours).cumsum()
        table.peak_prices[1:] += (1 - annealing.peak_memory) * (prices - table.peak_prices[1:])
        for network, trips, links in groups:
            join_all(table, network, links, trips.items)

    def _rounds(self, annealing: Annealing, run: Run, message: str, stubborn: Floats | float = 1.0) -> Iterator[float]:
        """Anneal, and yield the share that is done after each round. `stubborn` multiplies each duty's strain."""
        table, limits, linking = self._table, self._table.workload.limits, self._linking
        ahead_s = max(annealing.next_task_s, max(limits.break_s, limits.spread_s - limits.work_s) + 3600)
        groups = list(self._groups(annealing, linking)) if linking else []
        temperatures, strains = (
            np.geomspace(*ends, annealing.rounds) for ends in (annealing.temperatures, annealing.strains)
        )
        for number, temperature in enumerate(temperatures.tolist()):
            if number % 10 == 0:
                run.report(number / annealing.rounds, message)
            self._duties["strain"] = strains[number] * stubborn
            if groups:
                self._price_peaks(annealing, groups)
            reprice(table)
            if number == 0 or (groups and number % 3 == 0):
                nearby = nearby_of(table.workload.tasks, np.flatnonzero(table.seats["needed"]), self._zones, ahead_s)
            for moved in range(0, moves := annealing.moves * len(nearby.items), MOVES_AT_ONCE):
                if run.should_stop():
                    return
                batch = min(moves - moved, MOVES_AT_ONCE)
                relinks = int(batch * annealing.relink_share) if groups else 0
                rematch_duties(table, nearby, batch - relinks, temperature, self._dice)
                for network, trips, links in groups:
                    share = relinks * len(trips.items) // len(network.trips)
                    relink_buses(table, network, links, trips, share, temperature, self._dice)
            yield (number + 1) / annealing.rounds


Schedule = Callable[[Annealer], Found]


def annealed(workload: Workload, duties: Duties, schedule: Schedule, seed: int) -> Duties:
    """Other duties on blocks that stay as they are."""
    table = table_of(workload, seats_for(len(workload.tasks)), duties)
    return cut_to_fit(workload, schedule(Annealer(table, seed)).driver)
