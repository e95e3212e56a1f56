"""`ebsched phase-in`: where a few electric buses go, and what each further one brings."""

from typing import Annotated

import typer

from ebsched.cli.frames import Format, TableFormat, say_frame, say_sentences
from ebsched.cli.keeping import PlanPath, check_plan_path, keeping
from ebsched.cli.listing import read_feed
from ebsched.cli.options import Changes, Day, Lines, Presets, ScenarioPath, TimetablePath, scenario_from
from ebsched.cli.output import long_work, say

Electric = Annotated[int, typer.Option(min=0, metavar="N", help="The electric buses that you get.")]
Curve = Annotated[bool, typer.Option(help="Whether to go on to other numbers of electric buses.")]


def phase_in(
    electric: Electric,
    timetable: TimetablePath = None,
    scenario: ScenarioPath = None,
    date: Day = None,
    line: Lines = None,
    changes: Changes = None,
    preset: Presets = None,
    curve: Curve = True,
    json: PlanPath = None,
    format: Format = TableFormat.TEXT,
) -> None:
    """Place N electric buses among conventional ones, for the most electric kilometres."""
    settings = scenario_from(scenario, date, line, changes, preset)
    check_plan_path(json, timetable, scenario)
    trips = read_feed(timetable, settings).chosen(settings.service)

    with long_work() as (on_progress, cancel):
        from ebsched.present.phasing import curve_finding, electric_days_table, phasing_finding
        from ebsched.studies import phasing

        found = phasing.phase_in(
            trips, settings, electric=electric, curve=curve, on_progress=on_progress, cancel=cancel
        )
    with keeping(found.plan, json, cancel):
        say_sentences([phasing_finding(found), curve_finding(found)], format)
        if found.plan and format is not TableFormat.CSV and len(days := electric_days_table(found.plan)):
            say_frame(days, format, left=2)
            say()
        say_frame(found.table(), format, left=0)
