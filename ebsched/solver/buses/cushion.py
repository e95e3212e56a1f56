"""Under `protect`, a fleet of the same size whose buses stay clear of the floor, since late arrivals cut charges short.

Both stages then plan with the floor raised, so their plan keeps the real one all the more.
"""

from dataclasses import replace

from ebsched.model.problem import Problem
from ebsched.progress import Run
from ebsched.solver.buses.fleet import Fleet
from ebsched.solver.buses.whole_day import fleet_of_size

CUSHIONS = (0.1, 0.04)  # of the usable battery, tried in turn
HIGHEST_FLOOR_PERCENT = 95


def with_cushion(problem: Problem, cushion: float) -> Problem:
    if not cushion:
        return problem
    scenario = problem.scenario
    floors = {f"bus_types.{own.name}": own.min_soc_percent for own in scenario.bus_types}
    return problem.changed(
        {
            f"{bus}.min_soc_percent": min(floor + cushion * (100 - floor), HIGHEST_FLOOR_PERCENT)
            for bus, floor in (floors | {"bus": scenario.bus.min_soc_percent}).items()
            if floor is not None
        }
    )


def cushioned_fleet(problem: Problem, fleet: Fleet, run: Run) -> Fleet:
    """With the largest cushion that costs no bus. Its bound stays that of the real floor."""
    for cushion in CUSHIONS if problem.electric else ():
        if run.should_stop():
            break
        if found := fleet_of_size(with_cushion(problem, cushion), len(fleet.buses), run, fleet):
            return replace(found, bound=fleet.bound, cushion=cushion)
    return fleet
