"""A fleet as links between trips, which `relink` can change under the drivers, and the way back to a fleet."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ebsched.crew.relink import LINKS, join
from ebsched.crew.rota import Prices, Rota, rota_of, seats_for
from ebsched.crew.rules import NONE, TASK, Integers, Records
from ebsched.crew.tasks import Roster, Workload, drivers_of, workable_roster
from ebsched.plan import Bus
from ebsched.problem import Problem
from ebsched.vehicles.legs import chains_of, visits_of
from ebsched.vehicles.network import HOME, Chain, Network


def linked_rota(
    problem: Problem, network: Network, buses: Sequence[Bus], workload: Workload, roster: Roster, prices: Prices
) -> tuple[Rota, Records]:
    """The buses' links, and their roster on the two tasks of each trip."""
    trips, count = network.trips, len(network.trips)
    tasks, seats, links = np.zeros(2 * count, TASK), seats_for(2 * count), np.zeros(count, LINKS)
    tasks["end_s"] = np.concatenate((trips["end_s"], trips["end_s"] + trips["in_s"]))
    tasks["destination"][:count] = tasks["origin"][count:] = trips["destination"]
    tasks["start_s"][count:], tasks["previous"][count:] = trips["end_s"], np.arange(count)
    seats["pull_in"][:count] = np.arange(count, 2 * count)
    by_trip = Workload(tasks, np.zeros(2 * count, np.int64), workload.travel_s, workload.limits)
    rota = rota_of(by_trip, seats, [()], prices)
    visits = [*visits_of(problem, buses).tolist(), True]  # the last is HOME's
    for chain in chains_of(problem, buses):
        for before, after in pairwise([HOME, *chain, HOME]):
            join(rota, network, links, before, after, visits[after])
    driver = np.arange(2 * count) + len(roster)  # a trip of no length may have had no task
    driver[slots_of(problem, buses, workload)] = drivers_of(roster, len(workload))
    driver[seats["needed"] == 0] = NONE
    return rota_of(by_trip, seats, workable_roster(by_trip, driver), prices), links


def chains_in(links: Records) -> list[Chain]:
    following = links["after"].tolist()
    chains = [[first] for first in np.flatnonzero(links["before"] == HOME).tolist()]
    for chain in chains:
        while following[chain[-1]] != HOME:
            chain.append(following[chain[-1]])
    return chains


def slots_of(problem: Problem, buses: Sequence[Bus], workload: Workload) -> Integers:
    """For each task of these buses, its number among the two tasks of each trip."""
    trips, chains = problem.timetable.trips, chains_of(problem, buses)
    arrivals = [[trips[trip].end_s for trip in chain] for chain in chains]
    slots = []
    for bus, end_s in zip(workload.bus.tolist(), workload.tasks["end_s"].tolist(), strict=True):
        ahead = bisect_left(arrivals[bus], end_s)
        ends_with_trip = ahead == 0 or arrivals[bus][ahead : ahead + 1] == [end_s]
        slots.append(chains[bus][ahead] if ends_with_trip else chains[bus][ahead - 1] + len(trips))
    return np.array(slots, np.int64)
