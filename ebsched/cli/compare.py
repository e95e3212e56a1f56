"""`ebsched compare`: conventional against electric, by the best plan and by the published method."""

from typing import TYPE_CHECKING, Annotated

import typer

from ebsched.cli.frames import Format, TableFormat, say_frame, say_sentences
from ebsched.cli.listing import read_feed
from ebsched.cli.options import Changes, Day, Lines, Presets, ScenarioPath, TimetablePath, scenario_from
from ebsched.cli.output import complain, long_work, say, warn
from ebsched.errors import CancelledError, InputError, NoPlanError

if TYPE_CHECKING:
    from ebsched.studies.comparison_table import Comparison

Together = Annotated[bool, typer.Option("--together", help="Plan the lines as one network, not one at a time.")]
Summary = Annotated[bool, typer.Option("--summary", help="Print only the table with one row for each line.")]
Paper = Annotated[bool, typer.Option("--paper", help="With the demo, add the paper's own figures in brackets.")]


def compare(
    timetable: TimetablePath = None,
    scenario: ScenarioPath = None,
    date: Day = None,
    line: Lines = None,
    changes: Changes = None,
    preset: Presets = None,
    together: Together = False,
    summary: Summary = False,
    paper: Paper = False,
    format: Format = TableFormat.TEXT,
) -> None:
    """Compare conventional and electric buses. With no timetable: the six demo lines, each on its own day."""
    from ebsched.io.demo import DEMO_DAYS

    settings = scenario_from(scenario, date, line, changes, preset)
    if paper and (timetable is not None or together or summary):
        raise InputError("--paper goes with the full tables of the demo's lines, one at a time. Leave it out.")
    feed, (lines, day) = read_feed(timetable, settings), (settings.service.lines, settings.service.date)
    if timetable is None and day is None and not together:
        timetables = [feed.timetable([name], DEMO_DAYS.get(name)) for name in lines or DEMO_DAYS]
    else:
        timetables = [feed.timetable(lines, day)]

    with long_work() as (on_progress, cancel):
        from ebsched.present.comparison_summary import line_troubles
        from ebsched.studies import comparison

        found = comparison.compare(timetables, settings, together=together, on_progress=on_progress, cancel=cancel)
    warn(found.notices)
    if not any(line.plans for line in found.lines) and not cancel.is_set():
        raise NoPlanError("\n".join(line_troubles(found.lines)))
    _describe(found, format, summary, paper)
    for trouble in line_troubles(found.lines):
        complain(f"Warning: {trouble}")
    if cancel.is_set():
        raise CancelledError("Cancelled. The tables hold what was finished.")


def _describe(found: "Comparison", format: TableFormat, summary: bool, paper: bool) -> None:
    from ebsched.present.comparison_summary import COLUMN_NOTES, NOT_LIKE_FOR_LIKE, beyond_paper_note, summary_table
    from ebsched.present.paper_tables import PAPER_CREDIT, with_paper_figures

    table = with_paper_figures(found.table()) if paper else found.table()
    if paper:
        complain(f"Note: In brackets: {PAPER_CREDIT}")
    if summary or format is TableFormat.CSV:
        say_frame(summary_table(found) if summary else table, format)
        return
    say_sentences(_findings(found), format)
    say_frame(summary_table(found), format)
    say()
    say_frame(table.drop(columns="Note"), format, left=3)
    say()
    say(f"{beyond_paper_note(found) or NOT_LIKE_FOR_LIKE} {COLUMN_NOTES}")


def _findings(found: "Comparison") -> list[str]:
    from ebsched.present import findings
    from ebsched.present.comparison_summary import BEST_PLAN, best_costs, pairs, subject_of
    from ebsched.present.costs import cost_finding
    from ebsched.studies.comparison_table import growth_steps

    best, prices = pairs(found.lines).get(BEST_PLAN), found.scenario.cost
    if best is None:
        return []
    sentences = [findings.pair_finding(subject_of(found.lines), best), findings.proof_finding(best)]
    sentences.append(findings.growth_finding(growth_steps(found.lines)))
    if costs := best_costs(found.lines, prices):
        sentences.append(cost_finding(*costs, prices.currency))
    return sentences
