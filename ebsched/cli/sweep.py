"""`ebsched sweep`: buses, drivers and cost against one or two settings, or the least battery or chargers."""

import threading
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from ebsched.cli.frames import Format, TableFormat, say_frame, say_sentences
from ebsched.cli.listing import read_feed
from ebsched.cli.options import Changes, Day, Lines, Presets, ScenarioPath, TimetablePath, scenario_from
from ebsched.cli.output import complain, long_work, warn
from ebsched.errors import CancelledError, InputError, NoPlanError

if TYPE_CHECKING:
    from ebsched.model.scenario import Scenario
    from ebsched.studies.least import Least
    from ebsched.studies.sweep_grid import Sweep


class Question(StrEnum):
    BATTERY = "battery"
    CHARGERS = "chargers"


Vary = Annotated[
    list[str] | None,
    typer.Option(
        "--vary",
        metavar="KEY[=VALUES]",
        help="A setting, as in bus.battery_kwh=250:700:50 (first:last:step) or =300,400; give two for a map. "
        "Left out: the battery.",
    ),
]
Find = Annotated[
    Question | None,
    typer.Option("--find", help="Instead of a sweep: the smallest battery or the fewest chargers for no extra bus."),
]
Buses = Annotated[int | None, typer.Option("--buses", min=1, metavar="N", help="With --find: allow this many buses.")]
Drivers = Annotated[bool, typer.Option(help="Whether to go on from the fleets to drivers, chargers and cost.")]


def sweep(
    timetable: TimetablePath = None,
    scenario: ScenarioPath = None,
    date: Day = None,
    line: Lines = None,
    changes: Changes = None,
    preset: Presets = None,
    vary: Vary = None,
    find: Find = None,
    buses: Buses = None,
    drivers: Drivers = True,
    format: Format = TableFormat.TEXT,
) -> None:
    """Solve under many values of a setting. Ctrl-C keeps the points that are finished."""
    if find and vary:
        raise InputError("--find chooses its own values to try. Leave out either --find or --vary.")
    if buses and not find:
        raise InputError("--buses goes with --find. Add --find battery or --find chargers, or leave it out.")
    settings = scenario_from(scenario, date, line, changes, preset)
    values = _values_of(vary or [], settings)
    trips = read_feed(timetable, settings).chosen(settings.service)

    with long_work() as (on_progress, cancel):
        from ebsched.studies import least, sweep

        if find:
            ask = least.smallest_battery if find is Question.BATTERY else least.fewest_chargers
            answer = ask(trips, settings, buses=buses, drivers=False, on_progress=on_progress, cancel=cancel)
        else:
            found = sweep.sweep(trips, values, settings, drivers=drivers, on_progress=on_progress, cancel=cancel)
    if find:
        _describe_answer(answer, find, format)
    else:
        _describe(found, format, cancel)


def _values_of(vary: list[str], scenario: "Scenario") -> dict[str, list[float]]:
    from ebsched.model.variants import bus_key
    from ebsched.studies.sweep_grid import axes_of, check_entry, stepped, sweepable, usual_ranges

    values: dict[str, list[float]] = {}
    for given in vary or [bus_key(scenario, "battery_kwh")]:
        key, _, text = (part.strip() for part in given.partition("="))
        sweepable(key)
        check_entry(scenario, key)
        if key in values:
            raise InputError(f"--vary names {key} twice. Give all its values at once, as in {key}=1,2,3.")
        usual = usual_ranges(scenario, for_map=len(vary) > 1).get(key)
        try:
            if ":" in text:
                first, last, step = map(float, text.split(":"))
                values[key] = stepped(first, last, step)
            else:
                values[key] = stepped(*usual) if usual and not text else list(map(float, text.split(",")))
        except ValueError:
            raise InputError(f"--vary {given} needs numbers. Write {key}=FIRST:LAST:STEP or {key}=A,B,C.") from None
    axes_of(values)  # wrong values are refused before a large feed is read
    return values


def _describe(found: "Sweep", format: TableFormat, cancel: threading.Event) -> None:
    from ebsched.present.sweep_findings import sweep_finding

    warn(found.notices)
    table, reasons = (
        found.table(),
        [f"{found.label(point)}: {point.no_plan}" for point in found.points if point.no_plan],
    )
    if len(reasons) == len(found.points):
        raise NoPlanError("\n".join(["No point has a plan.", *reasons]))
    if format is not TableFormat.CSV:
        idle = ["Why no plan", *(["Night shortfall (kWh)"] if not table["Night shortfall (kWh)"].any() else [])]
        table = table.drop(columns=idle).dropna(axis="columns", how="all")
    say_sentences([sweep_finding(found, found.scenario.cost)], format)
    say_frame(table, format, left=0)
    for reason in reasons:
        complain(f"Warning: {reason}")
    if cancel.is_set():
        raise CancelledError("Cancelled. The table holds the points that were finished.")


def _describe_answer(found: "Least", question: Question, format: TableFormat) -> None:
    import pandas as pd

    warn(found.notices)
    say_sentences([found.answer, found.proof], format)
    name = "Battery (kWh)" if question is Question.BATTERY else "Chargers"
    say_frame(pd.DataFrame([{name: found.value, "Buses": found.buses, "Proven": found.proven}]), format, left=0)
