"""Stage 1 for the whole day, with a charger always free: the smallest fleet, its bound, and blocks for the crew."""

import math
from collections.abc import Callable
from dataclasses import replace

from ebsched.errors import NoPlanError
from ebsched.model.bound import Bound
from ebsched.model.problem import Problem
from ebsched.progress import Run
from ebsched.solver.buses.enrolment import enrolled
from ebsched.solver.buses.finishing import finished, reshaped, roughly_finished
from ebsched.solver.buses.fleet import Fleet
from ebsched.solver.buses.groups import Day, Groups, capacity, groups_for, groups_of, overfull, without_limits
from ebsched.solver.buses.legs import buses_of, chains_of, days_run_by
from ebsched.solver.buses.moves import scaled
from ebsched.solver.buses.obstacles import first_chains, none_found
from ebsched.solver.buses.repair import repair
from ebsched.solver.buses.shaping import shape
from ebsched.solver.buses.shortage import limited, refuse_empty_groups, too_few
from ebsched.solver.buses.sizing import Effort, Sizing
from ebsched.solver.jit import is_compiled


def whole_day_fleet(
    problem: Problem,
    run: Run,
    on_fleet: Callable[[Fleet], None] | None = None,
    start: Fleet | None = None,
    *,
    known_bound: int = 0,
    shaped: bool = True,
    steps: int = 3,
) -> Fleet:
    """The smallest fleet found, with a lower bound. Raises NoPlanError, with the cure, if there is none.

    `on_fleet` gets a first fleet at once, and smaller ones as they come. If buses can run the chains of `start`, a
    fleet from other settings, the result is no larger. `known_bound` must have been proven at settings that are no
    harder. Without `shaped`, the blocks are valid but only roughly suited to the crew. Of the three `steps`
    (the search, the proof, and more effort for a fleet above its bound), only so many are taken.
    """
    groups, seed = groups_of(problem), problem.scenario.solver.seed
    run.report(0, "Linking the trips")
    sizing = _first_fleet(problem, groups, run.part(0, 0.85), start, known_bound)

    def rough_fleet() -> Fleet:
        return Fleet(buses_of(problem, groups, roughly_finished(groups, sizing.best or [], seed)), sizing.bound)

    def show() -> None:
        if on_fleet:
            on_fleet(
                Fleet(buses_of(problem, groups, sizing.best or []), sizing.bound) if first_run() else rough_fleet()
            )

    shown = math.inf
    for step in (sizing.descend, sizing.prove, sizing.insist)[:steps]:
        if sizing.settled:
            break
        if sizing.size < shown:
            shown = sizing.size
            show()
        step()
    if not shaped:
        return rough_fleet()
    if sizing.size < shown:
        show()
    run.report(0.85, "Shaping the blocks")
    days = finished(problem, groups, sizing.best or [], seed, run.part(0.85, 1))
    return Fleet(buses_of(problem, groups, days), sizing.bound)


def first_run() -> bool:
    """Whether the kernels are still being compiled for this computer. A first look then does without the later ones."""
    return not is_compiled(shape)


def fleet_bound(problem: Problem, run: Run) -> Bound:
    """The whole day's lower bound alone. Raises NoPlanError as `whole_day_fleet` does."""
    sizing = _first_fleet(problem, groups_of(problem), run)
    sizing.descend()
    sizing.prove()
    return sizing.bound


def fleet_of_size(problem: Problem, buses: int, run: Run, start: Fleet | None = None) -> Fleet | None:
    """A fleet of at most so many buses, roughly shaped; None if none was found, or there is no plan at all."""
    groups = groups_of(problem)
    try:
        sizing = _sizing(problem, groups, run, start)
    except NoPlanError:
        return None
    if sizing is None:
        return None
    sizing.try_size(buses, searches_only=True)
    if sizing.best is None or sizing.size > buses:
        return None
    days = roughly_finished(groups, sizing.best, problem.scenario.solver.seed)
    return Fleet(buses_of(problem, groups, days), sizing.bound)


def shortfall_at_size_kwh(problem: Problem, like: Fleet) -> float:
    """What a short search, from the chains of a fleet of other settings, leaves missing on that many buses."""
    groups = groups_of(problem)
    days = enrolled(groups, chains_of(problem, like.buses))
    return repair(groups, days, scaled(Effort().quick_moves, len(days)), problem.scenario.solver.seed)[1]


def reshaped_fleet(problem: Problem, fleet: Fleet, variant: int, run: Run) -> Fleet:
    """Another fleet, no larger, shaped for the crew. Each `variant` gives its own."""
    groups, seed = groups_for(problem, fleet), (problem.scenario.solver.seed + 7919 * (variant + 1)) % 2**31
    days = reshaped(groups, days_run_by(problem, fleet.buses), seed, run)
    return replace(fleet, buses=buses_of(problem, groups, days))


def _first_fleet(
    problem: Problem, groups: Groups, run: Run, start: Fleet | None = None, known_bound: int = 0
) -> Sizing:
    """A search that has found some fleet. Raises NoPlanError, with the cure, if it finds none."""
    sizing = _sizing(problem, groups, run, start, known_bound)
    if sizing and sizing.climb():
        return sizing
    if not limited(groups):
        raise none_found(problem, groups)
    roomy = _first_fleet(problem, without_limits(groups), run)
    roomy.descend()
    if sizing and sizing.offer(roomy.best or []):
        return sizing
    days = enrolled(groups, [day.chain for day in roomy.best or []], beyond_limits=True)
    if sizing and sizing.offer(days):
        return sizing
    raise too_few(problem, groups, days, max(roomy.bound, sizing.bound if sizing else Bound()).value)


def _sizing(problem: Problem, groups: Groups, run: Run, start: Fleet | None, known_bound: int = 0) -> Sizing | None:
    """None if the clock alone takes more buses than the groups have places for."""
    refuse_empty_groups(groups)
    chains = first_chains(problem, groups)
    if len(chains) > capacity(groups):
        return None
    sizing = Sizing(problem, groups, chains, run, known_bound)
    if start is not None and (days := _carried_over(problem, groups, start)):
        sizing.offer(days)
    return sizing


def _carried_over(problem: Problem, groups: Groups, fleet: Fleet) -> list[Day] | None:
    """The days of a fleet from other settings, if it runs the same trips; in the same groups, if these still exist."""
    run = sorted(leg.trip_id for bus in fleet.buses for leg in bus.legs if leg.trip_id is not None)
    if run != sorted(trip.id for trip in problem.timetable.trips) or len(fleet.buses) > capacity(groups):
        return None
    known = all(bus.type in problem.bus_types and bus.depot in problem.sites for bus in fleet.buses)
    if known and not overfull(groups, days := days_run_by(problem, fleet.buses)):
        return days
    return enrolled(groups, chains_of(problem, fleet.buses))
