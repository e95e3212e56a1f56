"""Puts the report together. The template escapes every value; only the project's own code goes in unescaped."""

from importlib.metadata import version
from importlib.resources import files
from typing import Any

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from ebsched.export.report import cards
from ebsched.export.report.figures import Charts
from ebsched.export.sheets import NOTICE_LABELS, assumptions, costs, delays, prices, summary_table
from ebsched.export.site_tables import deadheads_table, sites_table
from ebsched.model.amounts import money, round_money, signed
from ebsched.model.plan import Plan
from ebsched.present import answer
from ebsched.present.costs import cost_finding, item_rows
from ebsched.present.punctuality import turns_table
from ebsched.present.reasons import reasons
from ebsched.present.tables import groups_table

NOT_MODELLED = (
    "A deadhead takes the same time all day.",
    "Consumption does not follow gradients, load or traffic, unless the timetable gives each trip's energy.",
    "One day is planned, and is taken to repeat. Spare buses, leave and rosters are not part of the counts.",
)
MOST_DEADHEADS = 8


def report_bytes(plan: Plan) -> bytes:
    templates = Environment(
        loader=PackageLoader(__package__, "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    assets = files(__package__) / "templates"
    page = templates.get_template("report.html").render(
        plan=plan,
        kind="Bus and driver plan" if plan.duties else "Bus plan",
        subject=answer.subject(plan),
        answer=answer.answer(plan),
        proofs=(answer.proof(plan), answer.driver_proof(plan)),
        headline=answer.headline_figures(plan),
        reasons=reasons(plan),
        delays=delays(plan),
        listings=_listings(plan),
        notice_labels=NOTICE_LABELS,
        totals=_totals(plan),
        cost=_cost(plan),
        charts=Charts(plan),
        assumptions=assumptions(plan),
        prices=prices(plan),
        not_modelled=NOT_MODELLED,
        bus_cards=cards.bus_cards(plan),
        duty_cards=cards.duty_cards(plan),
        wide_cards=cards.needs_full_width(plan),
        hours=cards.hour_marks(plan),
        colours=cards.COLOURS,
        version=version("ebsched"),
        style=(assets / "report.css").read_text(encoding="utf-8"),
        script=(assets / "report.js").read_text(encoding="utf-8"),
        plotly=get_plotlyjs(),
    )
    return page.encode(errors="replace")


def _totals(plan: Plan) -> dict[str, Any]:
    """What has no conventional counterpart is left out: the headline and the warnings have it."""
    table = summary_table(plan).dropna()
    rows = []
    for label, *values in table.itertuples(index=False):
        decimals = int(isinstance(values[0], float))
        cells = ["" if value is None else f"{value:,.{decimals}f}" for value in values[:2]]
        cells += ["" if value is None else signed(value, decimals) for value in values[2:]]
        rows.append((label, cells))
    return {"columns": list(table.columns[1:]), "rows": rows}


def _listings(plan: Plan) -> list[tuple[str, dict[str, Any], str]]:
    """Title, table and caption. One group or one site needs no table."""
    fleet, sites = groups_table(plan), sites_table(plan).drop(columns=["Latitude", "Longitude"])
    deadheads = deadheads_table(plan).head(MOST_DEADHEADS)
    listings = [
        ("Buses by type and depot", fleet if len(fleet) > 1 else None, ""),
        ("Depots and stations", sites if len(sites) > 1 else None, ""),
        ("The deadheads that are driven most often", deadheads, "Check these first: the fleet rests on them."),
        ("The turns that pass on the most delay", turns_table(plan), ""),
    ]
    return [(title, _as_text(table), caption) for title, table, caption in listings if table is not None and len(table)]


def _as_text(table: pd.DataFrame) -> dict[str, Any]:
    def cells(column: pd.Series) -> list[str]:
        if pd.api.types.is_string_dtype(column):
            return list(column)
        decimals = int(bool((column.dropna() % 1).any()) and column.max() < 100)
        return ["" if pd.isna(value) else f"{value:,.{decimals}f}" for value in column]

    columns = [(name, pd.api.types.is_string_dtype(table[name])) for name in table]
    return {"columns": columns, "rows": list(zip(*(cells(table[name]) for name in table), strict=True))}


def _cost(plan: Plan) -> dict[str, Any]:
    currency = plan.scenario.cost.currency
    ours, theirs = costs(plan)
    fleets = [ours, theirs] if theirs else [ours]

    def row(label: str, amounts: list[float], unit: str | None = None, strong: bool = False) -> dict[str, Any]:
        """Without a unit, the amounts are money."""
        cells = [money(amount, currency) if unit is None else f"{amount:,.0f}{unit}" for amount in amounts]
        if len(amounts) > 1:
            more = round(amounts[0]) - round(amounts[1])
            cells.append(f"{signed(more)}{unit}" if unit is not None else "+" * (more > 0) + money(more, currency))
        return {"label": label, "cells": cells, "strong": strong}

    alone = f"The plan costs about {round_money(ours.total, currency)} a year."
    return {
        "sentence": cost_finding(theirs, ours, currency) if theirs and ours.chargers else alone,
        "rows": [
            *(row(same[0].name, [item.per_year for item in same]) for same in item_rows(fleets)),
            row("Total a year", [fleet.total for fleet in fleets], strong=True),
            row("Buses and spares", [fleet.buses_to_buy for fleet in fleets], ""),
            row("Chargers to buy", [fleet.chargers for fleet in fleets], ""),
            row("Purchase", [fleet.investment for fleet in fleets], strong=True),
            row("CO₂ a year", [fleet.co2_tonnes for fleet in fleets], " t"),
        ],
    }
