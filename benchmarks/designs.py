"""How long a design takes, and how its cost stands against a grid of single solves over the same choices."""

import time
from collections.abc import Iterator, Sequence
from itertools import combinations, product
from threading import Event
from typing import Any

import ebsched
from benchmarks.cases import Case
from ebsched.io.posing import pose
from ebsched.model.plan import Plan
from ebsched.pipeline import plan_buses, plan_drivers
from ebsched.progress import Run
from ebsched.studies.chargers import on_few_chargers
from ebsched.studies.design.menu import menu_of
from ebsched.studies.workers import as_they_finish

GRID_STATIONS = 2
NEAR = 1.04  # a point that is dearer than this, against the best, does not win by having fewer chargers
STATION_CASES = {"athens-122": (1, {}), "kingston-network": (5, {"bus.battery_kwh": 150})}

Row = dict[str, Any]


def measure_designs(lines: Sequence[Case], others: Sequence[Case]) -> Iterator[Row]:
    """A row for each line's design, and one for each case of STATION_CASES."""
    for case in lines:
        timetable, scenario = case.read()
        started = time.perf_counter()
        found = ebsched.design(timetable, scenario)
        yield {"case": case.name, "seconds": round(time.perf_counter() - started, 1), **_winner(found.plan)}
    for case in (case for case in (*lines, *others) if case.name in STATION_CASES):
        most, settings = STATION_CASES[case.name]
        timetable, scenario = case.changed("", settings).read()
        started = time.perf_counter()
        curve = ebsched.best_stations(timetable, scenario, most=most)
        seconds = round(time.perf_counter() - started, 1)
        yield {"case": case.name, "most": most, "seconds": seconds, "buses": [step.buses for step in curve.steps]}


def measure_grids(lines: Sequence[Case]) -> Iterator[Row]:
    for case in lines:
        timetable, scenario = case.read()
        plans = _grid(timetable, scenario)
        best, found = min(plans, key=_cost), ebsched.design(timetable, scenario)
        yield {"case": case.name, "solves": len(plans), "grid": _winner(best), "design": _winner(found.plan)}


def _grid(timetable: ebsched.Timetable, scenario: ebsched.Scenario) -> list[Plan]:
    """Every battery with every set of up to GRID_STATIONS terminals, and for the likely ones the fewest chargers."""
    menu = menu_of(pose(timetable, scenario), Event())
    sets = [stops for size in range(GRID_STATIONS + 1) for stops in combinations(menu.names, size)]

    def solve(choice: tuple[float, tuple[str, ...]]) -> Plan:
        problem = menu.problem(choice[1], {"bus.battery_kwh": choice[0]})
        return plan_drivers(problem, plan_buses(problem, Run()), Run())

    solved = as_they_finish(solve, product(scenario.design.batteries_kwh, sets), Event())
    plans = [plan for _, plan in solved if isinstance(plan, Plan) and not plan.summary.night_shortfall_kwh]
    least = min(map(_cost, plans))
    return [on_few_chargers(plan, Run()) if _cost(plan) <= NEAR * least else plan for plan in plans]


def _cost(plan: Plan) -> float:
    return ebsched.yearly_cost(plan).total


def _winner(plan: Plan | None) -> Row:
    assert plan is not None
    cost = ebsched.yearly_cost(plan)
    bought = {"buses": len(plan.buses), "stations": cost.stations, "chargers": cost.chargers}
    return {"battery_kwh": plan.scenario.bus.battery_kwh, **bought, "cost": round(cost.total)}
