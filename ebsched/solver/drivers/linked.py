"""A fleet as links between trips, which `relink` can change under the drivers, and the way back to a fleet."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ebsched.model.plan import Bus
from ebsched.model.problem import Problem
from ebsched.progress import Run
from ebsched.solver.buses.battery import battery_at
from ebsched.solver.buses.calls import plan_calls
from ebsched.solver.buses.chargers import rebooked
from ebsched.solver.buses.fleet import Fleet
from ebsched.solver.buses.groups import Day, groups_for, network_in, reweighted
from ebsched.solver.buses.legs import buses_calling, days_run_by, sites_called_at
from ebsched.solver.buses.network import HOME, usable_seconds
from ebsched.solver.buses.night import refills_as_well
from ebsched.solver.drivers.annealing import Annealer, Linking, Schedule
from ebsched.solver.drivers.candidate import Candidate
from ebsched.solver.drivers.duties import cut_to_fit, drivers_of
from ebsched.solver.drivers.relink import LINKS, join_all
from ebsched.solver.drivers.rules import NONE, TASK, Floats, Integers, Records, Workload
from ebsched.solver.drivers.table import COSTS, DutyTable, seats_for, table_of
from ebsched.solver.drivers.tasks import lengths_s, workload_of

_BUS_STEP_S = 2**32  # keeps the buses apart in one sorted key


class Relinker:
    """Anneals duties and their buses' links together, for the fleets of one problem."""

    def __init__(self, problem: Problem, fleet: Fleet) -> None:
        self._problem, self._groups = problem, groups_for(problem, fleet)
        self._priced = reweighted(self._groups, crewed=0.0, deadhead=COSTS.deadhead)  # the duties price the drivers
        if problem.limits_chargers:  # a limited site offers only what is booked
            unlimited = [[site.charger_limit is None] for site in problem.sites.values()]
            self._priced = self._priced._replace(usable_s=usable_seconds(unlimited, len(unlimited)))

    def links_cost(self, fleet: Fleet, workload: Workload) -> float:
        return _cost(self._linked(fleet.buses, workload)[1].links)

    def relinked(self, candidate: Candidate, schedule: Schedule, seed: int, run: Run) -> Candidate | None:
        """With as many buses as before.

        None if the new blocks find no place on limited chargers, would leave the night's charge further short, or
        go too long without a relief point.
        """
        problem, before = self._problem, candidate.fleet
        undriven, linking = self._linked(before.buses, candidate.workload)
        by_trip, seats = undriven.workload, undriven.seats
        task = _containing(candidate.workload.tasks, by_trip.tasks)
        driver = drivers_of(candidate.duties, len(candidate.workload.tasks))[task]
        driver = np.where(task == NONE, len(candidate.duties) + np.arange(len(task)), driver)
        duties = cut_to_fit(by_trip, np.where(seats["needed"], driver, NONE))
        found = schedule(Annealer(table_of(by_trip, seats, duties), seed, linking))

        days = _days_in(found.links, linking.group)
        calls = plan_calls(self._groups, days, found.links["site"].reshape(2, -1).T)
        if np.isinf(calls.costs).any():
            return None
        buses = rebooked(problem, buses_calling(problem, self._groups, days, calls), run)
        if buses is None or not refills_as_well(problem, fleet := replace(before, buses=buses), before, run):
            return None
        workload = workload_of(problem, buses)
        if lengths_s(workload).max() > workload.limits.stretch_s:
            return None
        slots = self._slots(found.tasks, days_run_by(problem, buses))
        task, driver = _containing(workload.tasks, slots), np.full(len(workload.tasks) + 1, NONE)
        driven = (found.driver != NONE) & (slots["end_s"] > slots["start_s"])
        driver[task[driven]] = found.driver[driven]
        driver[driver == NONE] = driver.max() + 1
        return Candidate(fleet, workload, cut_to_fit(workload, driver[:-1]), _cost(found.links))

    def _linked(self, buses: Sequence[Bus], workload: Workload) -> tuple[DutyTable, Linking]:
        """The buses' links, and the two tasks of each trip with no drivers yet."""
        problem, trips = self._problem, self._groups.trips[0]
        count, days = len(trips), days_run_by(problem, buses)
        tasks, seats, links = np.zeros(2 * count, TASK), seats_for(2 * count), np.zeros(2 * count, LINKS)
        tasks["end_s"] = np.tile(trips["end_s"], 2)
        tasks["destination"][:count] = tasks["origin"][count:] = trips["destination"]
        tasks["start_s"][count:], tasks["previous"][count:] = trips["end_s"], np.arange(count)
        tasks["held_after"][:count] = tasks["held_before"][count:] = trips["mid_stretch"]
        seats["pull_in"][:count] = np.arange(count, 2 * count)
        links["site"], group = sites_called_at(problem, buses).T.ravel(), np.zeros(count, np.int64)
        if problem.limits_chargers:
            links["booked_kwh"] = _booked_kwh(problem, buses, days)
        for day in days:
            links["before"][day.chain], links["after"][day.chain] = [HOME, *day.chain[:-1]], [*day.chain[1:], HOME]
            group[day.chain] = day.group
        table = table_of(workload._replace(tasks=self._slots(tasks, days)), seats, [()])
        for number in np.unique(group).tolist():
            join_all(table, network_in(self._priced, number), links, np.flatnonzero(group == number))
        return table, Linking(self._priced, group, links)

    def _slots(self, tasks: Records, days: Sequence[Day]) -> Records:
        """The two tasks of each trip, marked with their bus among these."""
        for number, day in enumerate(days):
            tasks["bus"].reshape(2, -1)[:, day.chain] = number
        return tasks


def _containing(tasks: Records, slots: Records) -> Integers:
    """For each slot, the task on its bus in which it ends, or NONE."""
    ends, wanted = (each["bus"].astype(np.int64) * _BUS_STEP_S + each["end_s"] for each in (tasks, slots))
    order = np.argsort(ends)
    task = order[np.minimum(np.searchsorted(ends[order], wanted), len(order) - 1)]
    within = (wanted <= ends[task]) & (ends[task] - wanted <= tasks["end_s"][task] - tasks["start_s"][task])
    return np.where(within, task, NONE)


def _cost(links: Records) -> float:
    into, homeward = links.reshape(2, -1)
    return float(into["cost"].sum() + homeward["cost"][into["after"] == HOME].sum())


def _booked_kwh(problem: Problem, buses: Sequence[Bus], days: Sequence[Day]) -> Floats:
    """What the charges at limited sites offer, for each link."""
    count = len(problem.timetable.trips)
    offered_kwh = np.zeros(2 * count)
    for bus, day in zip(buses, days, strict=True):
        links, passed = [*day.chain, day.chain[-1] + count], 0
        for leg in bus.legs:
            passed += leg.kind == "trip"
            if leg.kind == "charge" and (site := problem.sites[leg.origin]).charger_limit is not None:
                battery = battery_at(problem.scenario, problem.type_of(bus), site)
                offered_kwh[links[passed]] += battery.rate_kwh_per_s * max(0, leg.end_s - leg.start_s - battery.setup_s)
    return offered_kwh


def _days_in(links: Records, group: Integers) -> list[Day]:
    following = links["after"].tolist()
    chains = [[first] for first in np.flatnonzero(links["before"][: len(group)] == HOME).tolist()]
    for chain in chains:
        while following[chain[-1]] != HOME:
            chain.append(following[chain[-1]])
    return [Day(int(group[chain[0]]), chain) for chain in chains]
