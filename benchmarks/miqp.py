"""Stage 1 for the whole day against the paper's MIQP in 8-hour slices, both on HiGHS and with full charges."""

import time
from typing import Any

import ebsched
from benchmarks.cases import Case
from ebsched.assembly import refuse_faults
from ebsched.check import bus_faults
from ebsched.pipeline import plan_buses
from ebsched.posing import pose
from ebsched.progress import Run
from ebsched.vehicles.slices import sliced_fleet

SLICE_CAP_S = 120
SHARED = {"charging.policy": "full", "crew.rules": "published-depot"}


def race(case: Case) -> dict[str, Any]:
    problem = pose(*case.changed("", SHARED).read())
    plan_buses(problem, Run())  # loads the compiled code

    started = time.perf_counter()
    whole_day = plan_buses(problem, Run())
    whole_day_s = time.perf_counter() - started

    sliced, run = problem.changed({"solver.slice_hours": 8, "solver.formulation": "miqp"}), Run()
    started = time.perf_counter()
    try:
        buses = sliced_fleet(sliced, run, whole_day.lower_bound, SLICE_CAP_S).buses
    except ebsched.NoPlanError:
        buses = ()
    miqp_s = time.perf_counter() - started
    refuse_faults(bus_faults(sliced, buses) if buses else [])
    return {
        "case": case.name,
        "trips": len(problem.timetable.trips),
        "seconds": round(whole_day_s, 3),
        "buses": len(whole_day.buses),
        "miqp_seconds": round(miqp_s, 1),
        "miqp_buses": len(buses) or None,
        "miqp_capped": run.timed_out,
    }
