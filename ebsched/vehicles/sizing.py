"""The search for the fewest electric buses: up from the bound until a fleet works, then down until the bound meets it.

All effort is counted in moves and rounds, so one input and seed give one fleet.
"""

import math
from collections.abc import Sequence

import numpy as np

from ebsched.optimize.columns import whole
from ebsched.optimize.engines import choose_engine
from ebsched.problem import Problem
from ebsched.progress import Run
from ebsched.vehicles.bound import Relaxed, window_values
from ebsched.vehicles.conventional import StrandedError, fewest_chains
from ebsched.vehicles.moves import GROUP
from ebsched.vehicles.network import Chain, Network, with_trips
from ebsched.vehicles.obstacles import none_found, split_short
from ebsched.vehicles.repair import repair, shortfalls_kwh
from ebsched.words import count

# Moves of one search, for each GROUP buses.
QUICK, PATIENT, STUBBORN = 150, 3000, 12_000
STALLS = 8  # steps up without less shortfall, before more buses are given up on
MOST_JOINS = 40_000_000  # priced by the stubborn searches of a line; a network gets more by the root of its size
LP_TRIPS = 900  # above this, column generation would take minutes


class Sizing:
    """The best fleet so far and the best bound, and the steps that bring them together."""

    def __init__(self, problem: Problem, network: Network, conventional: list[Chain], run: Run, bound: int = 0) -> None:
        self.best: list[Chain] | None = None
        self.bound = max(bound, len(conventional), whole(window_values(network).sum()))
        self._problem, self._network, self._run = problem, network, run
        self._failed = {len(conventional): conventional}  # by size: chains that keep the clock, to start again from
        self._seeds = np.random.default_rng(problem.scenario.solver.seed)
        self._relaxed: Relaxed | None = None

    @property
    def size(self) -> int:
        return len(self._network.trips) + 1 if self.best is None else len(self.best)

    @property
    def settled(self) -> bool:
        return self.size <= self.bound or self._run.should_stop()

    def offer(self, chains: Sequence[Chain]) -> bool:
        """Take these chains if buses can run them. Returns whether they can."""
        used = [chain for chain in chains if chain]
        if shortfalls_kwh(self._network, used).any():
            return False
        if len(used) < self.size:
            self.best = used
        return True

    def climb(self) -> list[Chain]:
        """Add buses until a quick search succeeds. Not even a stopped run leaves without a fleet."""
        battery, size, least_kwh, stalls = self._network.battery, self.bound, math.inf, 0
        while size < self.size:
            hurry = self._run.should_stop()
            short_kwh = self._search(size, QUICK * 2 ** (stalls // 2) // (4 if hurry else 1), heat=0.3)
            if short_kwh == 0:
                break
            stalls, least_kwh = (0, short_kwh) if short_kwh < least_kwh - 1e-3 else (stalls + 1, least_kwh)
            if stalls == STALLS:
                self.offer(split_short(self._network, self._failed[size]) or self._failed[size])
                break
            step = math.ceil(short_kwh / (battery.full_kwh - battery.floor_kwh) / (1 if hurry else 3))
            size = min(size + step, len(self._network.trips))
        if self.best is None:
            raise none_found(self._problem, self._network)
        return self.best

    def descend(self) -> None:
        """Take buses away for as long as a patient search succeeds; on a network, several at a time."""
        step = max(1, (self.size - self.bound) // 4) if self.size > 2 * GROUP else 1
        while step and not self.settled:
            size = max(self.bound, self.size - step)
            self._run.report(0.1, f"Looking for a plan with {count(size, 'bus', 'buses')}")
            if self._search(size, PATIENT, heat=1.0) > 0:
                step //= 2

    def prove(self, goal: int) -> None:
        """Raise the bound towards `goal`, if it can be raised."""
        trips = len(self._network.trips)
        if self.bound >= goal or self._run.should_stop() or trips > LP_TRIPS:
            return
        self._run.report(0.3, f"Checking whether fewer than {count(goal, 'bus', 'buses')} could do")
        engine = choose_engine(self._problem.scenario.solver.engine)
        self._relaxed = Relaxed(self._network, engine, self._run, self.best or [[]] * goal)
        self.bound = max(self.bound, self._relaxed.bound(goal, rounds=max(200, min(600, 24_000_000 // trips**2))))

    def dive(self, size: int) -> None:
        """Fix the LP's days one by one, and let the search try to run the other trips with the buses that are left."""
        relaxed, self._relaxed = self._relaxed, None
        if relaxed is None or self.settled:
            return
        self._run.report(0.6, f"Looking for a plan with {count(size, 'bus', 'buses')}")
        for fixed in relaxed.dive(size, rounds=30):
            left = np.setdiff1d(np.arange(len(self._network.trips)), np.concatenate(fixed))
            rest = self._completion(left.tolist(), size - len(fixed)) if len(left) else []
            if rest is not None and self.offer(fixed + rest):
                return

    def insist(self, size: int | None = None) -> None:
        """Spend what is left of the effort on one bus fewer, and again; or on a fleet of `size`."""
        joins = MOST_JOINS * math.sqrt(max(1, self.size / GROUP))
        while not self.settled and (size is None or self.size > size) and joins > 0:
            target = size or self.size - 1
            self._run.report(0.8, f"Trying harder for {count(target, 'bus', 'buses')}")
            self._search(target, STUBBORN, heat=1.0)
            joins -= STUBBORN * max(target, 16) * min(max(target, 16), GROUP)

    def try_size(self, size: int) -> None:
        """Everything that is known to help, for one size."""
        for moves, heat in ((QUICK, 0.3), (PATIENT, 1.0)):
            if self.bound <= size < self.size:
                self._search(size, moves, heat)
        if self.bound <= size < self.size:
            self.prove(size + 1)
        if self.bound <= size < self.size:
            self.dive(size)

    def _completion(self, trips: list[int], buses: int) -> list[Chain] | None:
        """The search's best chains for these trips alone; None if the clock leaves too few buses."""
        network = with_trips(self._network, trips)
        try:
            chains = fewest_chains(network)
        except StrandedError:
            return None
        if len(chains) > buses:
            return None
        chains, _ = repair(network, _with_spares(chains, buses), PATIENT // 3, self._seed(), heat=1.0)
        return [[trips[trip] for trip in chain] for chain in chains]

    def _search(self, size: int, moves: int, heat: float) -> float:
        """One search at this size, from the nearest earlier one below. Returns the shortfall that is left."""
        chains = _with_spares(self._failed[max(known for known in self._failed if known <= size)], size)
        chains, short_kwh = repair(
            self._network, chains, round(moves * max(1, size / GROUP)), self._seed(), heat, self._run
        )
        if short_kwh == 0:
            self.offer(chains)
        else:
            self._failed[size] = chains
        return short_kwh

    def _seed(self) -> int:
        return int(self._seeds.integers(2**31))


def _with_spares(chains: list[Chain], size: int) -> list[Chain]:
    return chains + [[] for _ in range(size - len(chains))]
