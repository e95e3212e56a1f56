"""The paper's own Tables 4–6, to show beside the demo's."""

from functools import cache

import pandas as pd

from ebsched.resources import ASSETS_FOLDER
from ebsched.studies.comparison_table import CASE_NAMES, COUNTS, TOTAL, Comparison

PAPER_CREDIT = (
    "Tables 4–6 of Triommati, Rizopoulos, Merakou and Gkiotsalitis, Appl. Sci. 2025, 15, 9658. They come from other "
    "timetables, which are not public, and count blocks differently. They are not reproduced here."
)
_OUR_NAMES = {
    "trips": "Trips",
    "vehicles": "Buses",
    "blocks": "Blocks",
    "parts": "Parts",
    "eight_hour_parts": "8-hour parts",
    "drivers": "Drivers",
    "parts_up_to_120_minutes": "Short parts",
}


@cache
def paper_figures() -> pd.DataFrame:
    """Under our names for the cases and the columns, indexed by (case, line)."""
    table = pd.read_csv(ASSETS_FOLDER / "paper-tables.csv", comment="#", dtype={"line": str})
    table["case"] = table["case"].map(CASE_NAMES)
    return table.set_index(["case", "line"]).rename(columns=_OUR_NAMES)[list(_OUR_NAMES.values())]


def has_paper_figures(comparison: Comparison) -> bool:
    """Only the demo's lines, one at a time, stand for the paper's."""
    names = set(paper_figures().index.get_level_values("line"))
    demo = all(line.problem.timetable.source.illustrative and line.name in names for line in comparison.lines)
    return demo and not comparison.beyond_paper


def with_paper_figures(table: pd.DataFrame) -> pd.DataFrame:
    """A comparison's table with its counts as text, and the paper's in brackets where it has any."""
    paper, rows = paper_figures(), table.to_dict("records")
    for row in rows:
        lines = table.loc[table["Case"] == row["Case"], "Line"] if row["Line"] == TOTAL else [row["Line"]]
        theirs = paper[paper.index.isin([(row["Case"], line) for line in lines])]
        for name in COUNTS:
            ours = "–" if pd.isna(row[name]) else f"{row[name]}"
            row[name] = f"{ours} ({theirs[name].sum()})" if len(theirs) and name in theirs else ours
    return pd.DataFrame(rows, columns=table.columns)
