"""Under `protect`, as much slack as a few more drivers will pay for.

Slack at a terminal is paid time, and no one price of a tight turn suits every network: where the peaks decide the
drivers, the hours between them are nearly free. So the blocks are shaped in rounds. After each, the price of a tight
turn follows the hours, and the price of a bus that is out at the peaks follows the peaks.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, repeat
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ebsched.model.delays import Days, steps_of
from ebsched.model.plan import Bus
from ebsched.model.problem import Problem
from ebsched.progress import Run
from ebsched.solver.buses.enrolment import in_first_types
from ebsched.solver.buses.fleet import Fleet
from ebsched.solver.buses.groups import Day, Groups, groups_of, reweighted, usable_kwh
from ebsched.solver.buses.legs import buses_of, days_run_by
from ebsched.solver.buses.network import stretch_limits
from ebsched.solver.buses.peaks import DAY_MINUTES, buses_out, peak_drivers, peak_shares
from ebsched.solver.buses.repair import repair
from ebsched.solver.buses.shaping import shape
from ebsched.solver.buses.weights import NO_SLACK


class Tuning(NamedTuple):
    """Noise and the peaks' prices are in seconds for each unit of `no_slack`, the price of a tight turn."""

    more_drivers: float = 0.03  # that slack may take, as a share of those without it
    more_at_peaks: float = 0.015  # less, since duties in full blocks seldom come down to the count at the peaks
    late_share: float = 0.4  # of the late departures without slack: until it is down to this, slack may take more
    duty_fill: float = 0.88  # while a mean duty has less of the longest work on a bus, more hours cost no driver
    steps: tuple[float, ...] = (2.0, 1.5, 1.25, 1.12, 1.06)  # by which `no_slack` moves between the first rounds
    halved: float = 0.48  # while a greater share is late, `no_slack` rises whatever it costs, and more rounds are run
    most_rounds: int = 12
    idle_rounds: int = 3  # without a gain, which end those
    relinking: float = 1.5  # times `no_slack` for stage 2, which gives away slack for a driver that it seldom saves
    dearest: float = 3 * NO_SLACK
    moves_per_bus: int = 25  # in a round
    noise: tuple[float, float] = (60.0, 2.0)
    peak_step: float = 300.0
    peak_softness: float = 1.5
    overdraft: float = 0.06  # the share of the usable battery that a search may borrow
    care: float = 1e-3  # for the ways' cost while it pays that back, at first


TUNING = Tuning()


class Measures(NamedTuple):
    late_percent: float
    out: NDArray[np.int64]  # the buses that hold a driver, by minute
    by_hours: float  # the drivers that those hours take
    by_peaks: int


class Budget(NamedTuple):
    """What slack may cost, and what it should gain, from the measures of the fleet without it."""

    plain: Measures
    counts_drivers: bool

    def late_share(self, found: Measures) -> float:
        return found.late_percent / max(self.plain.late_percent, 0.1)

    def hours_over(self, found: Measures) -> float:
        most = (1 + TUNING.more_drivers) * max(self.plain.by_hours, self.plain.by_peaks)
        return self.counts_drivers * max(0.0, found.by_hours / most - 1)

    def peaks_over(self, found: Measures) -> int:
        return self.counts_drivers * max(0, found.by_peaks - round((1 + TUNING.more_at_peaks) * self.plain.by_peaks))

    def regret(self, found: Measures) -> float:
        """Until its share is met, 2 % of the late departures are worth 1 % more drivers. After that, 20 % are."""
        over = max(self.hours_over(found), self.peaks_over(found) / max(1, found.by_peaks))
        late = self.late_share(found)
        return late + 9 * max(0.0, late - TUNING.late_share) + 20 * over

    def dearer(self, found: Measures, no_slack: float) -> bool:
        """Whether a tight turn should cost more in the next round."""
        late = self.late_share(found)
        owed = late > TUNING.halved or (late > TUNING.late_share and no_slack < NO_SLACK)
        return owed or not self.hours_over(found)


def with_slack(problem: Problem, start: Fleet, plain: Fleet, run: Run) -> Fleet:
    """The best of some rounds of shaping from `start`. `plain` is the fleet that gave no thought to delays."""
    scenario, groups, gauge = problem.scenario, groups_of(problem), _Gauge(problem)
    budget = Budget(gauge.measure(plain.buses), scenario.crew.rules != "none" and not scenario.delays.on_time_percent)
    days, no_slack, prices = days_run_by(problem, start.buses), groups.each["no_slack"].max(), np.zeros(DAY_MINUTES + 1)
    best, best_found, best_round, stuck = start, None, 0, False
    for number, step in zip(range(TUNING.most_rounds), chain(TUNING.steps, repeat(1.0)), strict=False):
        if run.should_stop():
            break
        run.report(number / TUNING.most_rounds, "Placing the slack")
        priced = reweighted(groups, no_slack=no_slack)._replace(peak_prices=prices if prices.any() else prices[:0])
        days = _shaped(priced, days, scenario.solver.seed + number, stuck and problem.electric, run)
        buses = buses_of(problem, priced, in_first_types(priced, days))
        found = gauge.measure(buses)
        if best_found is None or budget.regret(found) < budget.regret(best_found):
            best = replace(start, buses=buses, no_slack=TUNING.relinking * no_slack)
            best_found, best_round = found, number
        stuck = budget.late_share(found) > TUNING.late_share
        content = not (stuck or budget.hours_over(found) or budget.peaks_over(found)) and no_slack >= NO_SLACK
        hopeful = budget.late_share(best_found) > TUNING.halved and number - best_round < TUNING.idle_rounds
        if content or not (step > 1 or hopeful):
            break
        if budget.counts_drivers:
            shares = peak_shares(found.out, gauge.spread_s, softness=TUNING.peak_softness)
            prices[1:] += TUNING.peak_step * no_slack * budget.peaks_over(found) ** 0.5 * shares.cumsum()
            factor = min(step, TUNING.dearest / no_slack) if budget.dearer(found, no_slack) else 1 / step
            no_slack, prices = factor * no_slack, factor * prices
    return best


def _shaped(groups: Groups, days: Sequence[Day], seed: int, borrowing: bool, run: Run) -> list[Day]:
    """Tight batteries allow few rematches. So a search may borrow charge, if it can pay that back afterwards."""
    no_slack, moves = groups.each["no_slack"].max(), TUNING.moves_per_bus * len(days) * (1 + borrowing)
    noise_s = TUNING.noise[0] * no_slack, TUNING.noise[1] * no_slack
    if borrowing:
        lowered = reweighted(groups, floor_kwh=groups.each["floor_kwh"] - TUNING.overdraft * usable_kwh(groups))
        owing = shape(lowered, days, moves, seed, noise_s, run)
        for attempt in range(6):
            care = TUNING.care / no_slack / 2**attempt
            owing, short_kwh = repair(groups, owing, moves // 2, seed + attempt, 0.0, run, care)
            if short_kwh == 0:
                days = owing
                break
    return shape(groups, days, moves, seed, noise_s, run)


class _Gauge:
    def __init__(self, problem: Problem) -> None:
        trips, scenario = problem.timetable.trips, problem.scenario
        self.spread_s = 60 * scenario.crew.max_spread_minutes
        self._problem, self._trips = problem, {trip.id: trip for trip in trips}
        self._days = Days(trips, scenario.delays)
        self._duty_minutes = TUNING.duty_fill * max(1, stretch_limits(scenario)["max_work_minutes"])

    def measure(self, buses: Sequence[Bus]) -> Measures:
        late = self._days.punctuality((bus.id, steps_of(bus, self._trips)) for bus in buses).late_percent
        out = buses_out(*zip(*(span for bus in buses for span in self._crewed_s(bus)), strict=True))
        return Measures(late, out, out.sum() / self._duty_minutes, peak_drivers(out, self.spread_s))

    def _crewed_s(self, bus: Bus) -> Iterator[tuple[int, int]]:
        since_s = None
        for leg in bus.legs:
            if leg.kind != "charge":
                yield leg.start_s if since_s is None else since_s, leg.end_s
                since_s = None if self._problem.in_depot(leg.destination) else leg.end_s
