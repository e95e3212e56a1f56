"""`ebsched solve`: one plan."""

from typing import TYPE_CHECKING, Annotated

import typer

from ebsched.cli.keeping import PlanPath, check_plan_path
from ebsched.cli.listing import read_feed
from ebsched.cli.options import Changes, Day, Lines, Presets, ScenarioPath, TimetablePath, scenario_from
from ebsched.cli.output import long_work, say, say_table, warn

if TYPE_CHECKING:
    from ebsched.model.plan import Plan

FewestChargers = Annotated[
    bool,
    typer.Option("--fewest-chargers", help="Go on to find the fewest chargers that keep the fleet, as the app does."),
]


def solve(
    timetable: TimetablePath = None,
    scenario: ScenarioPath = None,
    date: Day = None,
    line: Lines = None,
    changes: Changes = None,
    preset: Presets = None,
    fewest_chargers: FewestChargers = False,
    json: PlanPath = None,
) -> None:
    """Plan buses and drivers. Ctrl-C keeps the best plan so far."""
    settings = scenario_from(scenario, date, line, changes, preset)
    check_plan_path(json, timetable, scenario)
    trips = read_feed(timetable, settings).chosen(settings.service)
    warn(trips.notices)

    with long_work() as (on_progress, cancel):
        from ebsched import pipeline
        from ebsched.io.plan_file import save_plan

        plan = pipeline.solve(trips, settings, on_progress=on_progress, cancel=cancel)
        if fewest_chargers and not cancel.is_set():
            from ebsched.progress import Run
            from ebsched.studies.chargers import with_fewest_chargers

            def show(done: float, message: str) -> None:
                if on_progress:
                    on_progress(pipeline.Progress(done, message, None))

            plan = with_fewest_chargers(plan, Run(show, cancel))
    if json is not None:
        save_plan(plan, json)
    _describe(plan)
    warn(notice for notice in plan.notices if notice.about == "plan")


def _describe(plan: "Plan") -> None:
    from ebsched.model.timetable import clock
    from ebsched.model.words import count
    from ebsched.present import answer
    from ebsched.present.reasons import reasons

    say(f"{answer.subject(plan)}: {count(len(plan.trips), 'trip')}{', depot guessed' if plan.depot_guessed else ''}")
    say()
    for sentence in (answer.answer(plan), answer.proof(plan), answer.driver_proof(plan)):
        say(sentence)
    say()
    for topic, text in reasons(plan):
        say(f"{topic}: {text}")
    say()
    figures = [(figure.label, figure.value, figure.conventional or "") for figure in answer.headline_figures(plan)]
    say_table(("", plan.scenario.bus.kind.capitalize(), "Conventional" if plan.conventional else ""), figures)
    if plan.report.slices:
        say()
        header = ["Slice", "Trips", "Buses", "New", "Seconds", "Variables", "Constraints", "Gap"]
        rows = [
            [
                f"{clock(part.start_s)}–{clock(part.end_s)}",
                *map(str, (part.trips, part.buses_used, part.buses_new, f"{part.seconds:.1f}")),
                *("" if size is None else f"{size:,}" for size in (part.variables, part.constraints)),
                "" if part.gap is None else f"{100 * part.gap:.2f} %",
            ]
            for part in plan.report.slices
        ]
        shown = len(header) if plan.scenario.solver.formulation == "miqp" else header.index("Variables")
        say_table(header[:shown], [row[:shown] for row in rows])
    say()
    say(f"Solved in {plan.report.seconds:.1f} s on {answer.ENGINE_NAMES[plan.report.engine or 'highs']}.")
