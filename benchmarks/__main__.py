"""Measure ebsched against its targets, on HiGHS. Run nothing else meanwhile; all the parts take one to two hours.

Each part's rows are kept in build/benchmarks.json, so the parts can be run one by one.
"""

import argparse
import json
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from statistics import median
from typing import Any

import ebsched
from benchmarks import (
    app,
    bill,
    cases,
    designs,
    drivers,
    feeds,
    miqp,
    real_day,
    refusals,
    release,
    report,
    sites,
    sweeps,
)
from benchmarks.solving import measure_case

BUILD = Path(__file__).resolve().parent.parent / "build"
RESULTS = BUILD / "benchmarks.json"
SWEEP_TRIPS = 200

Row = dict[str, Any]


def start_up(_: Path | None) -> Iterator[Row]:
    def help_s() -> float:
        started = time.perf_counter()
        subprocess.run([sys.executable, "-m", "ebsched", "--help"], capture_output=True, check=True)
        return time.perf_counter() - started

    def start_s(first_run: bool, times: int) -> Row:
        runs = [app.measure_start(first_run) for _ in range(times)]
        return {name: median(run[name] for run in runs) for name in runs[0]}

    yield {
        "help_s": median(help_s() for _ in range(5)),
        "first_run": start_s(first_run=True, times=3),
        "later_run": start_s(first_run=False, times=5),
    }


def large_plan(folder: Path | None) -> Iterator[Row]:
    yield app.measure_large_plan(cases.network_cases(folder, BUILD)[-1])


def reading(folder: Path | None) -> Iterator[Row]:
    if folder is not None:
        yield from feeds.measure_feeds(folder.parent / "feeds")
    yield feeds.measure_large_feed()


def sweeping(folder: Path | None) -> Iterator[Row]:
    timetable, scenario = min(
        (case.read() for case in cases.line_cases(folder)), key=lambda read: abs(len(read[0].trips) - SWEEP_TRIPS)
    )
    return sweeps.measure_sweeps(timetable, scenario)


PARTS: dict[str, Callable[[Path | None], Iterable[Row]]] = {
    "lines": lambda folder: map(measure_case, cases.line_cases(folder)),
    "networks": lambda folder: map(measure_case, cases.network_cases(folder, BUILD)),
    "city": lambda folder: map(measure_case, cases.city_cases(folder, BUILD)),
    "slices": lambda folder: map(measure_case, cases.published_cases(folder)),
    "chargers": lambda folder: map(measure_case, cases.charger_cases(folder)),
    "scenarios": lambda folder: map(measure_case, sites.scenario_cases(folder)),
    "wen": lambda folder: map(measure_case, sites.wen_cases(folder, BUILD)),
    "sites": lambda folder: [measure_case(sites.city_case(folder, BUILD))],
    "bill": lambda folder: bill.measure_bills(
        [*cases.default_line_cases(folder), cases.network_cases(folder, BUILD)[-1]], folder
    ),
    "contracts": drivers.measure_contracts,
    "thorough": lambda folder: drivers.measure_thorough(folder, BUILD),
    "delays": lambda folder: real_day.measure_delays(folder, BUILD),
    "roads": lambda folder: real_day.measure_roads(folder, BUILD),
    "sweeps": sweeping,
    "design": lambda folder: designs.measure_designs(
        cases.default_line_cases(folder), cases.network_cases(folder, BUILD) if folder else ()
    ),
    "first-answer": lambda folder: map(sweeps.measure_first_answer, cases.default_line_cases(folder)),
    "design-grid": lambda folder: designs.measure_grids(cases.default_line_cases(folder)),
    "feeds": reading,
    "reading": lambda folder: feeds.measure_against_release(folder and folder.parent / "feeds"),
    "refusals": lambda _: refusals.measure_refusals(),
    "release": lambda folder: release.measure_against_release(cases.default_line_cases(folder)),
    "start": start_up,
    "sliders": lambda _: app.measure_sliders(),
    "users": lambda _: [app.measure_users()],
    "pages": large_plan,
    "miqp": lambda _: miqp.race(cases.demo_cases()),
}


def warm_up() -> None:
    """Compile every solver first, so that no case pays for it."""
    timetable = ebsched.read_timetable(lines=["120"])
    published = {"solver.slice_hours": 8, "crew.rules": "published-depot"}
    for settings in ({}, published, {"charging.chargers": 1}):
        ebsched.solve(timetable, ebsched.Scenario(bus={"kwh_per_km": 2.3}).changed(settings))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("cases", nargs="?", type=Path, help="the cases' folder; else the demo and generated timetables")
    parser.add_argument("--parts", nargs="*", choices=PARTS, default=list(PARTS), help="measure only these")
    parser.add_argument("--publish", action="store_true", help="rewrite the figures and chart of docs/benchmarks.md")
    arguments = parser.parse_args()
    folder = arguments.cases and arguments.cases.resolve()
    if folder and not (folder / "reference.csv").exists():
        parser.error(f"{folder} has no reference.csv. Give the cases' folder, or none.")

    BUILD.mkdir(exist_ok=True)
    kept = json.loads(RESULTS.read_text(encoding="utf-8")) if RESULTS.exists() else {}
    results = kept.setdefault(str(folder or "generated"), {})
    if arguments.parts:
        warm_up()
    for part in arguments.parts:
        results[part] = []
        for row in PARTS[part](folder):
            print(part, json.dumps(row), file=sys.stderr, flush=True)
            results[part].append(row)
        RESULTS.write_text(json.dumps(kept, indent=1), encoding="utf-8")
    print(report.figures(results))
    if arguments.publish:
        report.publish(results)


if __name__ == "__main__":
    main()
