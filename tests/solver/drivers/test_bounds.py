"""The rules, the pricing and the three bounds against brute force, on tiny fleets under all sorts of rules."""

from functools import cache
from itertools import combinations

import numpy as np
import pytest

from ebsched.progress import Run
from ebsched.solver.buses.whole_day import whole_day_fleet
from ebsched.solver.drivers.bounds import lenient, priced_bound, simple_bound
from ebsched.solver.drivers.candidate import Candidate
from ebsched.solver.drivers.dive import dived
from ebsched.solver.drivers.duties import cut_to_fit, illegal
from ebsched.solver.drivers.effort import effort_for
from ebsched.solver.drivers.labels import best_duties
from ebsched.solver.drivers.relaxation import Relaxation
from ebsched.solver.drivers.shifts import shift_bound
from ebsched.solver.drivers.tasks import workload_of
from tests.builders import PLACES, east, problem, timetable
from tests.solver.drivers.contracts import contract
from tests.solver.drivers.oracle import every_duty, fewest_drivers

NORMAL = effort_for(10, thorough=False)
LOOSER = {
    "crew.max_work_minutes": 600,
    "crew.max_spread_minutes": 700,
    "crew.max_stretch_minutes": 300,
    "crew.sign_on_minutes": 0,
    "crew.base": "anywhere",
    "crew.breaks": "anywhere",
    "crew.max_pieces": None,
    "crew.relief_stops": None,
}


def by_bus(posed, fleet=None):
    fleet = fleet or whole_day_fleet(posed, Run(), shaped=False)
    workload = workload_of(posed, fleet.buses)
    return Candidate(fleet, workload, cut_to_fit(workload, workload.tasks["bus"]))


def conventional(table, values):
    posed = problem(table, {"bus.kind": "conventional"} | values)
    return posed, by_bus(posed)


@cache
def tiny(seed):
    posed = contract(seed)
    candidate = by_bus(posed)
    return posed, candidate, set(every_duty(posed, candidate.fleet.buses, candidate.workload))


def relaxed(workload):
    relaxation = Relaxation(workload, 0)
    relaxation.improve(NORMAL.relaxing, Run())
    return relaxation


def bound_of(posed, candidate):
    workload = lenient(posed, candidate)
    return priced_bound(relaxed(workload), simple_bound(workload), len(workload.tasks), NORMAL.certifying, Run()).value


@pytest.mark.parametrize("seed", range(60))
def test_the_solver_calls_legal_what_the_rules_do(seed):
    posed, candidate, allowed = tiny(seed)
    every = [duty for size in range(1, 5) for duty in combinations(range(len(candidate.workload.tasks)), size)]
    legal = set(every) - set(illegal(candidate.workload, every))
    assert legal <= allowed
    if (
        posed.scenario.crew.max_pieces is None
    ):  # else it may pay to sit out a break on a parked bus, which it does not try
        assert legal == allowed & set(every)


@pytest.mark.parametrize("seed", range(60))
def test_exact_pricing_finds_the_most_valuable_duty(seed):
    _, candidate, allowed = tiny(seed)
    dice = np.random.default_rng(seed)
    for lowest in (-0.2, -0.2, -1.0, 0.0):
        shares = dice.uniform(lowest, 1, len(candidate.workload.tasks))
        best = max(shares[list(duty)].sum() for duty in allowed)
        for floor in (-1.0, best - 0.01):
            priced = best_duties(candidate.workload, shares, floor, Run())
            assert priced.top == pytest.approx(best)
            assert set(priced.duties) <= allowed


@pytest.mark.parametrize("seed", range(60))
def test_no_bound_is_above_brute_force(seed):
    posed, candidate, _ = tiny(seed)
    fewest = fewest_drivers(posed, candidate.fleet.buses, candidate.workload)
    assert 0 < simple_bound(candidate.workload).value <= fewest <= len(candidate.duties)
    assert fewest - 1 <= bound_of(posed, candidate) <= fewest
    if seed % 5 == 0:
        assert 0 < shift_bound(candidate.workload, "highs", Run()).value <= fewest


@pytest.mark.parametrize("seed", range(15))
def test_a_looser_rule_never_raises_the_bound(seed):
    posed, candidate, _ = tiny(seed)
    bound = bound_of(posed, candidate)
    for key, value in LOOSER.items():
        looser = posed.changed({key: value})
        assert bound_of(looser, by_bus(looser, candidate.fleet)) <= bound


@pytest.mark.parametrize("seed", range(20))
def test_a_dive_covers_every_task_once_with_allowed_duties(seed):
    posed, candidate, allowed = tiny(seed)
    duties = dived(relaxed(candidate.workload), NORMAL.diving, seed, Run())
    assert sorted(task for duty in duties for task in duty) == list(range(len(candidate.workload.tasks)))
    assert set(duties) <= allowed
    assert len(duties) <= fewest_drivers(posed, candidate.fleet.buses, candidate.workload) + 1


def test_a_dive_ends_with_legal_duties_however_low_the_shares_have_fallen():
    _, candidate, allowed = tiny(0)
    sunk = Relaxation(candidate.workload, 0, np.full(len(candidate.workload.tasks), -1000.0))
    duties = dived(sunk, NORMAL.diving, 0, Run())
    assert set(duties) <= allowed
    assert len(duties) <= len(candidate.duties)


def test_pricing_sees_that_trips_cannot_be_split():
    """Three trips of 100 minutes are two duties' worth of 150, yet no driver can take two."""
    table = timetable(("6:00", "7:40", "G", "G", 9), ("8:20", "10:00", "G", "G", 9), ("10:40", "12:20", "G", "G", 9))
    posed, candidate = conventional(table, {"crew.max_work_minutes": 150})
    assert (simple_bound(candidate.workload).value, bound_of(posed, candidate)) == (2, 3)


def test_peaks_a_spread_apart_share_no_driver():
    rows = [(start, end, "G", "G", 9) for start, end in (("6:00", "6:30"), ("15:45", "16:01")) for _ in range(2)]
    assert simple_bound(conventional(timetable(*rows), {})[1].workload).value == 4
    assert simple_bound(conventional(timetable(*rows), {"crew.max_spread_minutes": 601})[1].workload).value == 2


def test_the_shift_bound_sees_that_breaks_need_cover():
    """One bus is out for eight hours: one driver's work, but not without a break."""
    stops = "GAAAAAAAG"
    table = timetable(*((f"{6 + n}:00", f"{7 + n}:00", stops[n], stops[n + 1], 9) for n in range(8)))
    workload = conventional(table, {})[1].workload
    assert (simple_bound(workload).value, shift_bound(workload, "highs", Run()).value) == (1, 2)


def test_the_bound_allows_for_a_short_cut_by_way_of_a_parked_bus():
    places = PLACES | {"D": east(5.05)}  # five minutes from the gate, and six from the depot
    table = timetable(("6:00", "6:30", "A", "G", 9), ("6:40", "7:00", "G", "D", 9), places=places)
    posed, candidate = conventional(table, {})
    way = posed.travel.index["D"], posed.travel.index["depot"]
    assert (candidate.workload.travel_s[way], lenient(posed, candidate).travel_s[way]) == (360, 300)
