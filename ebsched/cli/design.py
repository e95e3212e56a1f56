"""`ebsched design`: what to buy."""

from typing import TYPE_CHECKING, Annotated

import typer

from ebsched.cli.frames import Format, TableFormat, say_frame, say_sentences
from ebsched.cli.keeping import PlanPath, check_plan_path, keeping
from ebsched.cli.listing import read_feed
from ebsched.cli.options import Changes, Day, Lines, Presets, ScenarioPath, TimetablePath, scenario_from
from ebsched.cli.output import long_work, say

if TYPE_CHECKING:
    from ebsched.studies.design.result import Designs
    from ebsched.studies.design.stations import StationCurve

Stations = Annotated[
    int | None,
    typer.Option(min=0, metavar="N", help="Keep the scenario's bus, and add at most N stations for the fewest buses."),
]


def design(
    timetable: TimetablePath = None,
    scenario: ScenarioPath = None,
    date: Day = None,
    line: Lines = None,
    changes: Changes = None,
    preset: Presets = None,
    stations: Stations = None,
    json: PlanPath = None,
    format: Format = TableFormat.TEXT,
) -> None:
    """Find the battery, stations and chargers of the least yearly cost. Ctrl-C keeps the best so far."""
    settings = scenario_from(scenario, date, line, changes, preset)
    check_plan_path(json, timetable, scenario)
    trips = read_feed(timetable, settings).chosen(settings.service)

    with long_work() as (on_progress, cancel):
        from ebsched.studies.design import cheapest
        from ebsched.studies.design.stations import best_stations

        if stations is None:
            designs = cheapest.design(trips, settings, on_progress=on_progress, cancel=cancel)
        else:
            curve = best_stations(trips, settings, most=stations, on_progress=on_progress, cancel=cancel)
    with keeping(designs.plan if stations is None else curve.plan, json, cancel):
        if stations is None:
            _describe_designs(designs, format)
        else:
            _describe_stations(curve, format)


def _describe_designs(found: "Designs", format: TableFormat) -> None:
    from ebsched.present import designs

    say_sentences([designs.design_finding(found), designs.break_even_finding(found)], format)
    say_frame(found.table() if format is TableFormat.CSV else designs.side_by_side(found), format)
    if format is not TableFormat.CSV:
        say()
        say(designs.searched_text(found))


def _describe_stations(curve: "StationCurve", format: TableFormat) -> None:
    from ebsched.present import designs

    say_sentences([designs.stations_finding(curve), designs.stations_searched_text(curve)], format)
    say_frame(curve.table(), format, left=2)
