"""Duties as arrays that a search can redraft, price and commit.

A duty may break the limits at a price, which lets the search pass through tight spots.
It never holds two tasks that one driver cannot reach in turn.
"""

from typing import NamedTuple

import numpy as np

from ebsched.solver.buses.peaks import DAY_MINUTES
from ebsched.solver.drivers.duties import Duties
from ebsched.solver.drivers.rules import (
    IMPOSSIBLE,
    NONE,
    Floats,
    Integers,
    Records,
    Tally,
    Workload,
    commute_s,
    excess_s,
    extended,
    opened,
)
from ebsched.solver.drivers.tasks import driving_s
from ebsched.solver.jit import any_int, inner_kernel, lean_kernel

DUTY = np.dtype(
    [
        ("size", np.int64),
        ("cost", np.float64),
        ("excess_s", np.int64),
        ("driving_s", np.int64),
        ("strain", np.float64),  # the price of a second of excess
        ("squeeze", np.float64),  # the price of a second of driving, which empties a duty
    ]
)
SEAT = np.dtype(
    [
        ("duty", np.int64),  # NONE for a task that no bus needs at present
        ("position", np.int64),
        ("driven_s", np.int64),  # in its duty, up to its end
        ("pull_in", np.int64),  # the task that may follow a trip when buses are re-linked, or NONE
        ("needed", np.int64),
    ]
)
DRAFTS = 6  # the first rows of a table, where a move is tried out


class Costs(NamedTuple):
    """What counts against duties, in seconds of a driver's time. Drivers go by squeezing, so their price is modest."""

    driver: float = 5000.0
    piece: float = 300.0
    work: float = 0.5  # a second
    deadhead: float = 0.6  # a second, on top of its driver


COSTS = Costs()


class DutyTable(NamedTuple):
    workload: Workload
    seats: Records  # of SEAT, for each task
    duties: Records  # of DUTY
    members: Integers  # duty × position
    drafted: Integers  # room to note the duty that each draft row stands for
    peak_prices: Floats  # see `peaks`


def seats_for(tasks: int) -> Records:
    """Every task needed, and none driven yet."""
    seats = np.zeros(tasks, SEAT)
    seats["duty"], seats["pull_in"], seats["needed"] = NONE, NONE, True
    return seats


def table_of(workload: Workload, seats: Records, duties: Duties) -> DutyTable:
    """With room for as many tasks in a duty as could fit."""
    fitting = int(np.searchsorted(np.sort(driving_s(workload)).cumsum(), 1.25 * workload.limits.work_s))
    members = np.zeros((DRAFTS + len(duties), max(min(fitting + 8, 256), *map(len, duties))), np.int64)
    rows = np.zeros(len(members), DUTY)
    for row, duty in enumerate(duties, DRAFTS):
        members[row, : len(duty)], rows["size"][row], seats["duty"][list(duty)] = duty, len(duty), row
    return DutyTable(workload, seats, rows, members, np.zeros(DRAFTS, np.int64), np.zeros(DAY_MINUTES + 1))


@inner_kernel
def draft(table: DutyTable, row: int, duty: int, cut: int, donor: int, begin: int, end: int, resume: int) -> float:
    """Write duty[:cut] + donor[begin:end] + duty[resume:] into a draft row and return its cost, infinite if broken.

    Tasks that are no longer needed drop out, and a pull-in that nobody drives yet follows its trip.
    """
    workload, seats, duties, members, _, _ = table
    size = driven_s = over_s = 0
    last, tally = any_int(NONE), Tally(0, 0, 0, 0, 0)
    given = cut + end - begin
    count = given + duties[duty].size - resume
    step = 0
    task = NONE
    while step < count or task != NONE:
        if task == NONE:
            if step < cut:
                task = members[duty, step]
            elif step < given:
                task = members[donor, begin + step - cut]
            else:
                task = members[duty, resume + step - given]
            step += 1
        if seats[task].needed:
            if size == members.shape[1]:
                return np.inf
            tally = opened(workload, task) if last == NONE else extended(workload, tally, last, task)
            if tally.work_s == IMPOSSIBLE:
                return np.inf
            driven_s += workload.tasks[task].end_s - workload.tasks[task].start_s - workload.tasks[task].rest_s
            members[row, size] = last = task
            size += 1
        task = seats[task].pull_in
        if task != NONE and (not seats[task].needed or seats[task].duty != NONE):
            task = NONE
    cost = 0.0
    if size:
        over_s, work_s = excess_s(workload, tally, last), tally.work_s + commute_s(workload, tally.first, last)
        cost = COSTS.driver + COSTS.piece * (tally.pieces - 1) + COSTS.work * work_s
        cost += duties[duty].strain * over_s + duties[duty].squeeze * driven_s
    duties[row].size, duties[row].cost, duties[row].excess_s, duties[row].driving_s = size, cost, over_s, driven_s
    return cost


@inner_kernel
def commit(table: DutyTable, row: int, duty: int) -> None:
    """Make a draft the duty."""
    tasks, seats, duties, members = table.workload.tasks, table.seats, table.duties, table.members
    duties[duty].size, duties[duty].cost = duties[row].size, duties[row].cost
    duties[duty].excess_s, duties[duty].driving_s = duties[row].excess_s, duties[row].driving_s
    driven_s = 0
    for position in range(duties[row].size):
        task = members[duty, position] = members[row, position]
        driven_s += tasks[task].end_s - tasks[task].start_s - tasks[task].rest_s
        seats[task].duty, seats[task].position, seats[task].driven_s = duty, position, driven_s


@lean_kernel
def reprice(table: DutyTable) -> None:
    """Bring the costs of the duties up to date, after prices or members were set from outside."""
    for duty in range(DRAFTS, len(table.duties)):
        row, size = duty % DRAFTS, table.duties[duty].size
        draft(table, row, duty, size, duty, size, size, size)
        commit(table, row, duty)
