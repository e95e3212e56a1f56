"""Stage 2 under the operational rules: a first answer at once, and the best that the counted effort finds.

An attempt fits the buses' links to the drivers by annealing, solves the LP of the duties on those blocks, and dives
from it. The best attempt gets a bound.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from ebsched.model.problem import Problem
from ebsched.progress import Run
from ebsched.solver.buses.fleet import Fleet
from ebsched.solver.buses.night import refills_as_well
from ebsched.solver.buses.whole_day import reshaped_fleet
from ebsched.solver.drivers.annealing import Annealer, Schedule, annealed
from ebsched.solver.drivers.bounds import lenient, priced_bound, simple_bound
from ebsched.solver.drivers.candidate import Candidate
from ebsched.solver.drivers.dive import dived
from ebsched.solver.drivers.duties import cut_to_fit, drivers_in, illegal, plan_duties
from ebsched.solver.drivers.effort import FIRST_ANSWER, effort_for
from ebsched.solver.drivers.linked import Relinker
from ebsched.solver.drivers.obstacles import refuse_illegal, refuse_long_tasks
from ebsched.solver.drivers.relaxation import Relaxation
from ebsched.solver.drivers.shifts import shift_bound
from ebsched.solver.drivers.staffing import Staffing
from ebsched.solver.drivers.tasks import workload_of
from ebsched.solver.lp import choose_engine
from ebsched.solver.lp.columns import whole


def quick_staffing(problem: Problem, fleet: Fleet, run: Run) -> Staffing:
    """Legal duties, as a rule for the fleet as it is. Raises NoPlanError, with the cure, if none are found."""
    first = _first_candidate(problem, fleet, run.silent())
    if first.duties and illegal(first.workload, first.duties):
        return best_staffing(problem, fleet, run.silent())
    return _staffing(problem, first)


def best_staffing(
    problem: Problem,
    fleet: Fleet,
    run: Run,
    on_staffing: Callable[[Staffing], None] | None = None,
    start: Staffing | None = None,
) -> Staffing:
    """The fewest drivers found, then the least work and deadhead. `on_staffing` gets each better answer on the way.

    The buses may be re-linked but never become more, and a fleet that is fixed stays as it is. Given duties for this
    fleet to `start` from, the answer is no worse. A run that is stopped returns the best so far.
    """
    first = _first_candidate(problem, fleet, run.part(0, 0.05), start)
    if not first.duties:
        return _staffing(problem, first)
    search = _Search(problem, first, on_staffing)
    attempts = search.effort.attempts
    for number in range(attempts):
        search.attempt(number, run.part(0.05, 0.85).part(number / attempts, (number + 1) / attempts))
    refuse_illegal(problem, search.best)
    return _staffing(problem, search.bounded(run.part(0.85, 1)))


class _Search:
    def __init__(self, problem: Problem, first: Candidate, on_staffing: Callable[[Staffing], None] | None) -> None:
        self._problem, self._on_staffing = problem, on_staffing
        self._relinker = None if first.fleet.fixed else Relinker(problem, first.fleet)
        self._relaxation: Relaxation | None = None  # of the best candidate's blocks
        self.effort = effort_for(len(first.workload.tasks), thorough=problem.scenario.solver.effort == "thorough")
        self.best = self._with_links_cost(first)
        self._show(first)

    def attempt(self, number: int, run: Run) -> None:
        """Even attempts go on from the best so far, and odd ones from other blocks."""
        if run.should_stop():
            return
        effort, seed = self.effort, self._problem.scenario.solver.seed + 1000 * (number + 1)
        candidate = self._reshaped(number, run) if number % 2 else self.best
        message = "Fitting buses and duties to each other"
        squeeze = partial(Annealer.squeeze, annealing=effort.squeeze, run=run.part(0, 0.3), message=message)
        candidate = self._annealed(candidate, squeeze, seed, run)
        self._keep(candidate)
        if run.should_stop():
            return
        run.report(0.3, "Working out how few drivers could do")
        relaxation = self._relaxed(candidate, seed, run)
        candidate = self._dived(candidate, relaxation, seed, run.part(0.5, 0.9))
        message = "Trimming waits and changes of bus"
        tidy = partial(Annealer.tidy, annealing=effort.tidy, run=run.part(0.9, 1), message=message)
        if effort.network:  # its bound seldom needs the LP of these blocks, so they may change again
            candidate = candidate.or_better(self._annealed(candidate, tidy, seed, run))
        else:
            candidate = candidate.or_with(annealed(candidate.workload, candidate.duties, tidy, seed))
        self._keep(candidate)
        if self.best.workload is relaxation.workload:
            self._relaxation = relaxation

    def bounded(self, run: Run) -> Candidate:
        """The best candidate, with the strongest bound that the effort allows."""
        best, effort, solver = self.best, self.effort, self._problem.scenario.solver
        drivers, bound = len(best.duties), max(best.bound, simple_bound(best.workload))
        if bound.value < drivers and not run.should_stop():
            run.report(0, "Proving how few drivers could do")
            if effort.network:
                bound = max(bound, shift_bound(best.workload, choose_engine(solver.engine), run))
            if effort.certifying.rounds and bound.value < drivers * (1 - effort.certifying.gap):
                relaxation = self._relaxation or self._relaxed(best, solver.seed, run)
                relaxation = relaxation.carried_to(lenient(self._problem, best), solver.seed)
                bound = priced_bound(relaxation, bound, drivers, effort.certifying, run)
        return replace(best, bound=bound)

    def _dived(self, candidate: Candidate, relaxation: Relaxation, seed: int, run: Run) -> Candidate:
        """Dive for as long as the LP leaves room for the best plan so far to be beaten."""
        fewest, dives = max(whole(relaxation.value * 0.9995), simple_bound(candidate.workload).value), self.effort.dives
        for dive in range(dives):
            rank = min(candidate.rank, self.best.rank)
            if run.should_stop() or (rank.drivers <= fewest and not rank.illegal):
                break
            part = run.part(dive / dives, (dive + 1) / dives)
            duties = dived(relaxation, self.effort.diving, seed + dive, part)
            if duties and illegal(candidate.workload, duties):  # other drivers may have room for what was left over
                mend = partial(Annealer.tidy, annealing=self.effort.tidy, run=run.silent(), message="")
                duties = annealed(candidate.workload, duties, mend, seed)
            candidate = candidate.or_with(duties)
        return candidate

    def _keep(self, candidate: Candidate) -> None:
        if candidate.rank < self.best.rank:
            if candidate.rank[:2] < self.best.rank[:2]:
                self._show(candidate)
            if candidate.workload is not self.best.workload:
                self._relaxation = None
            self.best = candidate

    def _show(self, candidate: Candidate) -> None:
        if self._on_staffing and not candidate.rank.illegal:
            self._on_staffing(_staffing(self._problem, candidate))

    def _reshaped(self, number: int, run: Run) -> Candidate:
        """Other blocks to start from, unless they are fixed, hold booked chargers, or were chosen for a mixed fleet."""
        problem, fleet = self._problem, self.best.fleet
        if fleet.fixed or problem.limits_chargers or problem.mixed:
            return self.best
        other = reshaped_fleet(problem, fleet, number, run.silent())
        if not refills_as_well(problem, other, fleet, run):
            return self.best
        return self._with_links_cost(_first_candidate(problem, other, run.silent()))

    def _with_links_cost(self, candidate: Candidate) -> Candidate:
        cost = self._relinker.links_cost(candidate.fleet, candidate.workload) if self._relinker else 0.0
        return replace(candidate, links_cost=cost)

    def _annealed(self, candidate: Candidate, schedule: Schedule, seed: int, run: Run) -> Candidate:
        """With the buses re-linked where that is allowed and works out, and else on the same blocks."""
        if run.should_stop():
            return candidate
        relinked = self._relinker and self._relinker.relinked(candidate, schedule, seed, run)
        if relinked and relinked.rank.illegal <= candidate.rank.illegal:
            return relinked
        return candidate.or_with(annealed(candidate.workload, candidate.duties, schedule, seed))

    def _relaxed(self, candidate: Candidate, seed: int, run: Run) -> Relaxation:
        relaxation, unworkable = (
            Relaxation(candidate.workload, seed),
            set(illegal(candidate.workload, candidate.duties)),
        )
        relaxation.add([duty for duty in candidate.duties if duty not in unworkable], used=1.0)
        relaxation.improve(self.effort.relaxing, run)
        return relaxation


def _first_candidate(problem: Problem, fleet: Fleet, run: Run, start: Staffing | None = None) -> Candidate:
    """Each driver stays on one bus for as long as the rules allow, and a short annealing improves on that."""
    workload = workload_of(problem, fleet.buses)
    refuse_long_tasks(problem, fleet.buses, workload)
    if start:
        duties = cut_to_fit(workload, drivers_in(workload, start.duties, fleet.buses))
        return Candidate(fleet, workload, duties, bound=start.bound)
    candidate = Candidate(fleet, workload, cut_to_fit(workload, workload.tasks["bus"].astype("int64")))
    if not candidate.duties or run.should_stop():
        return candidate
    squeeze = partial(Annealer.squeeze, annealing=FIRST_ANSWER, run=run, message="Cutting the blocks into duties")
    return candidate.or_with(annealed(workload, candidate.duties, squeeze, problem.scenario.solver.seed))


def _staffing(problem: Problem, candidate: Candidate) -> Staffing:
    duties = plan_duties(problem, candidate.workload, candidate.duties, candidate.fleet.buses)
    return Staffing(candidate.fleet, duties, max(candidate.bound, simple_bound(candidate.workload)))
