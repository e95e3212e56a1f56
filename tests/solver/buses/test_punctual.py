"""Slack in the right places, and buses that are added for it."""

import threading

import pytest

import ebsched
from ebsched import NoPlanError
from ebsched.pipeline import plan_buses
from ebsched.present.answer import proof
from ebsched.progress import Run
from ebsched.solver.buses.punctual import on_time_percent, punctual_fleet
from ebsched.solver.buses.slack import Budget, Measures
from tests.builders import problem, random_timetable, scenario, timetable

# Two arrivals at Agora, 10 minutes apart, and two departures. Last in, first out leaves one bus no time at all.
CROSSING = timetable(
    *(("6:00", "7:00", "B", "A", 9), ("6:10", "7:10", "B", "A", 9)),
    *(("7:10", "8:00", "A", "B", 9), ("7:20", "8:10", "A", "B", 9)),
)
# One bus can run all three, but the first turn has no slack and the second has 5 minutes.
BACK_TO_BACK = timetable(("6:00", "7:00", "A", "B", 9), ("7:00", "8:00", "B", "A", 9), ("8:05", "9:00", "A", "B", 9))


@pytest.mark.parametrize("rules", ["none", "operational"])
def test_protect_shares_out_the_slack_of_the_smallest_fleet(rules):
    plan = ebsched.solve(CROSSING, scenario({"delays.aim": "protect", "crew.rules": rules}))
    assert [turn.spare_s for turn in plan.punctuality.turns] == [600, 600] and plan.summary.buses_proven


@pytest.mark.parametrize("seed", range(4))
def test_protect_keeps_the_fleet_and_its_bound_and_leaves_fewer_departures_late(seed):
    posed = problem(random_timetable(seed, 60), {"delays.spread_percent": 25})
    plain, protected = (plan_buses(posed.changed({"delays.aim": aim}), Run()) for aim in ("ignore", "protect"))
    assert (len(protected.buses), protected.bound) == (len(plain.buses), plain.bound)
    assert on_time_percent(posed, protected) > on_time_percent(posed, plain)


def test_slack_may_pass_the_limit_on_drivers_only_until_its_share_of_late_departures_is_met():
    def measures(late_percent, by_hours, by_peaks=100):
        return Measures(late_percent, None, by_hours, by_peaks)

    budget = Budget(measures(10, 90), counts_drivers=True)
    free, halved, lavish, peaked = measures(6, 103), measures(4, 105), measures(3, 107), measures(4, 103, 110)
    assert min(free, halved, lavish, peaked, key=budget.regret) is halved
    assert [budget.dearer(found, 10) for found in (free, halved, lavish)] == [True, False, False]
    assert min(free, halved, lavish, key=budget._replace(counts_drivers=False).regret) is lavish


@pytest.mark.parametrize(("target", "buses"), [(80, 1), (95, 2), (100, 2)])
def test_buses_are_added_until_the_share_is_met_and_never_called_proven(target, buses):
    plan = ebsched.solve(BACK_TO_BACK, scenario({"delays.on_time_percent": target}))
    summary = plan.summary
    assert (summary.buses, summary.buses_lower_bound, summary.buses_for_punctuality) == (buses, 1, buses - 1)
    assert plan.punctuality.on_time_percent >= target and plan.conventional.buses == buses
    assert summary.buses_proven == (buses == 1) == ("not proven" not in proof(plan))


def test_a_share_that_the_available_buses_cannot_meet_names_one_that_they_can():
    with pytest.raises(NoPlanError, match=r"With 1 bus, .* Lower delays.on_time_percent to 8\d\.?\d?,"):
        ebsched.solve(BACK_TO_BACK, scenario({"delays.on_time_percent": 95, "bus.available": 1}))


def test_a_search_that_is_stopped_says_that_it_fell_short():
    posed, cancel = problem(BACK_TO_BACK), threading.Event()
    cancel.set()
    fleet = punctual_fleet(posed, plan_buses(posed, Run()), 95, Run(cancel=cancel))
    assert len(fleet.buses) == 1 and "short of 95 %" in fleet.notices[-1].message


@pytest.mark.parametrize(
    "values",
    [
        {"charging.chargers": 2},
        {"depot": {}, "depots": [{"name": "West", "stop": "C", "buses": 3}, {"name": "East", "stop": "B"}]},
        {"bus_types": [{"name": "Few", "available": 3}, {"name": "Diesel", "kind": "conventional"}]},
    ],
)
def test_the_share_is_met_within_every_limit(values):
    posed = problem(random_timetable(3, 30), values | {"delays.on_time_percent": 99, "delays.spread_percent": 40})
    fleet = plan_buses(posed, Run())  # which checks it
    assert on_time_percent(posed, fleet) >= 99 and fleet.for_punctuality > 0


@pytest.mark.parametrize(("battery_kwh", "cushion"), [(120, 0.1), (106, 0.04), (101, 0)])
def test_protect_keeps_the_largest_cushion_that_costs_no_bus(battery_kwh, cushion):
    trips = timetable(("6:00", "7:00", "G", "G", 50), ("7:00", "8:00", "G", "G", 50))
    fleet = plan_buses(problem(trips, {"delays.aim": "protect", "bus.battery_kwh": battery_kwh}), Run())
    assert (len(fleet.buses), fleet.bound.value, fleet.cushion) == (1, 1, cushion)


def test_protect_takes_a_charge_that_only_the_margin_needs():
    trips = timetable(("6:00", "7:00", "A", "A", 44), ("8:00", "9:00", "A", "A", 44))
    settings = [scenario({"delays.aim": aim, "crew.rules": "none"}) for aim in ("ignore", "protect")]
    tight, safe = (ebsched.solve(trips, each).battery_margin.consumption_percent for each in settings)
    assert tight == 2 and safe > 30


def test_the_curve_rises_from_the_smallest_fleet():
    curve = ebsched.punctuality_curve(BACK_TO_BACK, scenario())
    assert [point.buses for point in curve.points] == [1, 2] and curve.points[0] == curve.unprotected
    assert curve.points[0].on_time_percent < 90 and curve.points[1].on_time_percent == 100 and curve.operator is None
