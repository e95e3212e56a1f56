"""Stage 1: the smallest fleet for the whole day."""

from collections.abc import Callable

from ebsched.errors import NoPlanError
from ebsched.model.problem import Problem
from ebsched.model.words import count
from ebsched.progress import Run
from ebsched.solver.buses.chargers import limited_fleet
from ebsched.solver.buses.cushion import cushioned_fleet, with_cushion
from ebsched.solver.buses.fleet import Fleet
from ebsched.solver.buses.punctual import punctual_fleet
from ebsched.solver.buses.slack import with_slack
from ebsched.solver.buses.whole_day import whole_day_fleet


def smallest_fleet(
    problem: Problem,
    run: Run,
    on_fleet: Callable[[Fleet], None] | None = None,
    start: Fleet | None = None,
    known_bound: int = 0,
) -> Fleet:
    """The smallest fleet found that is as punctual as was asked, without the night's charges.

    `start` is a fleet from other settings to build on, and `known_bound` was proven at settings that are no harder.
    """
    if (target_percent := problem.scenario.delays.on_time_percent) is None:
        return _smallest(problem, run, on_fleet, start, known_bound)
    fleet = _smallest(problem, run.part(0, 0.5, run.seconds_left / 2), on_fleet, start, known_bound)
    return punctual_fleet(problem, fleet, target_percent, run.part(0.5, 1))


def _smallest(
    problem: Problem, run: Run, on_fleet: Callable[[Fleet], None] | None, start: Fleet | None, known_bound: int
) -> Fleet:
    if problem.limits_chargers:
        unlimited = whole_day_fleet(
            problem, run.part(0, 0.3, run.seconds_left / 3), start=start, known_bound=known_bound
        )
        fleet = limited_fleet(problem, unlimited, run.part(0.3, 1), on_fleet, start)
    elif problem.scenario.delays.protects and not problem.mixed:  # there, the electric kilometres come first
        heedless = problem.changed({"delays.aim": "ignore", "delays.on_time_percent": None})
        plain = whole_day_fleet(heedless, run.part(0, 0.6), on_fleet, start, known_bound=known_bound)
        fleet = cushioned_fleet(heedless, plain, run.silent())
        fleet = with_slack(with_cushion(problem, fleet.cushion), fleet, plain, run.part(0.6, 1))
    else:
        fleet = whole_day_fleet(problem, run, on_fleet, start, known_bound=known_bound)
    return available_fleet(problem, fleet)


def available_fleet(problem: Problem, fleet: Fleet) -> Fleet:
    """The same fleet. Raises NoPlanError, with the cure, if it has more buses than are available."""
    if not within_available(problem, fleet):
        raise NoPlanError(_too_few_buses(problem, fleet))
    return fleet


def within_available(problem: Problem, fleet: Fleet) -> bool:
    available = problem.scenario.bus.available
    return available is None or len(fleet.buses) <= available


def _too_few_buses(problem: Problem, fleet: Fleet) -> str:
    available, found = problem.scenario.bus.available or 0, len(fleet.buses)
    limit = f"only {available} {'is' if available == 1 else 'are'} available"
    cure = f"Raise bus.available to {found}, or plan fewer trips."
    if fleet.bound.value == found:
        return f"These trips need {count(found, 'bus', 'buses')}, but {limit}. {cure}"
    if fleet.bound.value > available:
        return f"These trips need at least {fleet.bound.value} buses and {found} would do, but {limit}. {cure}"
    return f"The smallest fleet found has {found} buses, but {limit}. {cure} Another seed may find a smaller one."
