"""Stage 1 for the whole day, with a charger always free."""

from collections.abc import Callable

from ebsched.problem import Problem
from ebsched.progress import Run
from ebsched.vehicles.conventional import fewest_chains
from ebsched.vehicles.fleet import Fleet
from ebsched.vehicles.legs import buses_of, chains_of
from ebsched.vehicles.network import network_of
from ebsched.vehicles.repair import repair
from ebsched.vehicles.shaping import shape


def whole_day_fleet(
    problem: Problem,
    run: Run,
    on_fleet: Callable[[Fleet], None] | None = None,
    start: Fleet | None = None,
    *,
    known_bound: int = 0,
    shaped: bool = True,
) -> Fleet:
    network, seed = network_of(problem), problem.scenario.solver.seed
    chains = fewest_chains(network)
    bound = max(len(chains), known_bound)
    while True:
        chains, short_kwh = repair(network, chains, 2000, seed)
        if short_kwh == 0:
            break
        chains.append([])
    chains = shape(network, chains, 2000 if shaped else 0, seed)
    fleet = Fleet(buses_of(problem, network, chains), bound)
    if on_fleet:
        on_fleet(fleet)
    return fleet


def fleet_bound(problem: Problem, run: Run) -> int:
    return len(fewest_chains(network_of(problem)))


def reshaped_fleet(problem: Problem, fleet: Fleet, variant: int, run: Run) -> Fleet:
    network = network_of(problem)
    chains = shape(network, chains_of(problem, fleet.buses), 2000, variant + 1)
    return Fleet(buses_of(problem, network, chains), fleet.lower_bound)
