"""How few buses are too few: values for the trips such that no bus's day is worth more than 1.

Their sum is then a lower bound on the fleet. Column generation looks for the values with the greatest sum, and its LP
also knows days that fit together, which a dive hands to the search.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ebsched.optimize.columns import SURE, TOLERANCE, Column, Master, Priced, generate, whole
from ebsched.optimize.engines import Engine
from ebsched.progress import Run
from ebsched.vehicles.network import Chain, Network
from ebsched.vehicles.pricing import Pricing
from ebsched.vehicles.repair import shortfalls_kwh

WINDOW_EDGES = 100
GRAIN = 0.015  # of the usable battery, for the days that only feed the LP
DIVE_ROUNDS = 12  # after each step of a dive


def window_values(network: Network) -> NDArray[np.float64]:
    """Values from an energy balance over the hours in which it bites hardest.

    Within any hours a bus has its usable battery and a charger's offer for all that time. A trip takes its own energy
    from this, and the offer for as long as it keeps the bus from the depot.
    """
    trips, battery = network.trips, network.battery
    length_s = trips["end_s"] - trips["start_s"]
    taken_kwh = trips["kwh"] + battery.rate_kwh_per_s * length_s
    edges_s = np.linspace(trips["start_s"].min() - 1, trips["end_s"].max() + 1, WINDOW_EDGES)
    done = np.clip((edges_s[:, None] - trips["start_s"]) / np.maximum(length_s, 1e-9), 0, 1)
    until_kwh = (done * taken_kwh).sum(axis=1)
    budget_kwh = battery.full_kwh - battery.floor_kwh + battery.rate_kwh_per_s * np.abs(edges_s - edges_s[:, None])
    first, last = divmod(int(((until_kwh - until_kwh[:, None]) / budget_kwh).argmax()), WINDOW_EDGES)
    return (done[last] - done[first]) * taken_kwh / budget_kwh[first, last]


class Relaxed:
    """The fleet problem with fractions of buses allowed."""

    def __init__(self, network: Network, engine: Engine, run: Run, chains: Sequence[Chain]) -> None:
        self._network, self._buses = network, len(chains)
        self._pricing = Pricing(network)
        self._master = Master(len(network.trips), engine, run)
        self._master.add(Column(tuple(chain)) for chain in chains if chain)
        self._values = window_values(network)
        self._values /= max(self._pricing.best_day(self._values, self._master.open_rows)[1], TOLERANCE)

    def bound(self, goal: int, rounds: int) -> int:
        """The lower bound after so many rounds at most. They end when it meets `goal`, or can rise no further."""
        first = whole(self._values.sum())
        if first >= goal or rounds == 0:
            return first
        relaxation = generate(self._master, self._price, rounds, centre=self._values, goal=goal)
        self._values = relaxation.duals
        return max(first, whole(relaxation.bound))

    def dive(self, buses: int, rounds: int) -> Iterator[list[Chain]]:
        """Ever more days that the LP can still complete to a fleet of this size. Bounds no longer hold afterwards."""
        master = self._master
        while master.open_rows.any() and not master.run.should_stop():
            self._values = generate(master, self._price, rounds, centre=self._values).duals
            for _ in range(3):
                if master.solve() and whole(master.value) > buses:
                    self._values = generate(master, self._price, DIVE_ROUNDS, centre=self._values).duals
            if not master.solve() or whole(master.value) > buses:
                return
            if master.fixed:
                yield [list(column.rows) for column in master.fixed]
            favourites = [index for index in self._favourites() if self._can_be_run(index)]
            if not favourites:
                return
            master.fix([index for index in favourites if master.values[index] >= SURE] or favourites[:1])
            rounds = DIVE_ROUNDS
        yield [list(column.rows) for column in master.fixed]

    def _favourites(self) -> list[int]:
        master = self._master
        used = np.flatnonzero(master.values > TOLERANCE).tolist()
        free = [index for index in used if master.open_rows[master.columns[index].rows[0]]]
        free.sort(key=lambda index: -round(master.values[index], 6))
        return free[: self._buses]

    def _can_be_run(self, index: int) -> bool:
        return not shortfalls_kwh(self._network, [list(self._master.columns[index].rows)]).any()

    def _price(self, values: NDArray[np.float64], open_trips: NDArray[np.bool_], exact: bool) -> Priced:
        """The best day, exactly, and then the best among the trips left, again and again."""
        battery, left = self._network.battery, open_trips.copy()
        chain, top = self._pricing.best_day(values, left)
        columns = [Column(tuple(chain))] if chain else []
        while chain and len(columns) < self._buses:
            left[chain] = False
            chain, value = self._pricing.best_day(values, left, GRAIN * (battery.full_kwh - battery.floor_kwh))
            if value < 1:
                break
            columns.append(Column(tuple(chain)))
        return Priced(columns, top, True)
