"""Stage 2 under the operational rules: a first answer at once, and the best that the counted effort finds."""

from collections.abc import Callable
from dataclasses import replace

from ebsched.crew.bounds import simple_bound
from ebsched.crew.linked import chains_in, linked_rota, slots_of
from ebsched.crew.rota import rota_of, seats_for
from ebsched.crew.search import Search, prices_for
from ebsched.crew.staffing import Staffing
from ebsched.crew.tasks import Roster, Workload, duties_of, workable_roster, workload_of
from ebsched.problem import Problem
from ebsched.progress import Run
from ebsched.vehicles.fleet import Fleet
from ebsched.vehicles.legs import buses_of
from ebsched.vehicles.network import network_of


def quick_staffing(problem: Problem, fleet: Fleet, run: Run) -> Staffing:
    """Workable duties for the fleet as it is."""
    workload = workload_of(problem, fleet.buses)
    return _staffing(fleet, workload, _annealed(problem, workload, 40, 30, run))


def best_staffing(
    problem: Problem, fleet: Fleet, run: Run, on_staffing: Callable[[Staffing], None] | None = None
) -> Staffing:
    """The fewest drivers found. The buses may be re-linked, but never become more."""
    workload = workload_of(problem, fleet.buses)
    run.report(0, "Cutting the blocks into duties")
    if fleet.slices or problem.scenario.charging.charger_limit is not None or not len(workload):
        return _staffing(fleet, workload, _annealed(problem, workload, 200, 50, run))
    roster = _annealed(problem, workload, 40, 30, run)
    if on_staffing:
        on_staffing(_staffing(fleet, workload, roster))
    network = network_of(problem)
    rota, links = linked_rota(problem, network, fleet.buses, workload, roster, prices_for(workload.limits))
    found = Search(rota, problem.scenario.solver.seed, network, links).anneal(200, 50 * len(links), run)
    assert found.links is not None
    buses = buses_of(problem, network, chains_in(found.links), via_depot=found.links["visit"] != 0)
    workload = workload_of(problem, buses)
    driver = found.driver[slots_of(problem, buses, workload)]
    driver[driver < 0] = 0
    return _staffing(replace(fleet, buses=buses), workload, workable_roster(workload, driver))


def _annealed(problem: Problem, workload: Workload, rounds: int, moves: int, run: Run) -> Roster:
    if not len(workload):
        return []
    rota = rota_of(
        workload, seats_for(len(workload)), workable_roster(workload, workload.bus), prices_for(workload.limits)
    )
    found = Search(rota, problem.scenario.solver.seed).anneal(rounds, moves * len(workload), run)
    return workable_roster(workload, found.driver)


def _staffing(fleet: Fleet, workload: Workload, roster: Roster) -> Staffing:
    return Staffing(fleet, duties_of(workload, roster, fleet.buses), simple_bound(workload))
