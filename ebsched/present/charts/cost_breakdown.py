"""A year's cost of either fleet, item by item."""

from collections.abc import Mapping

import plotly.graph_objects as go

from ebsched.model.amounts import round_money
from ebsched.present.charts import palette
from ebsched.present.charts.style import escape, new_figure
from ebsched.present.costs import item_rows
from ebsched.studies.cost import YearlyCost


def cost_breakdown(diesel: YearlyCost, electric: YearlyCost, currency: str) -> go.Figure:
    rows = item_rows([diesel, electric])
    most = max((item.per_year for row in rows for item in row), default=0)
    figure = new_figure(
        50 + 50 * len(rows),
        barmode="group",
        bargap=0.25,
        xaxis={"range": [0, 1.3 * most or 1], "visible": False, "fixedrange": True},
        yaxis={"autorange": "reversed", "showgrid": False, "fixedrange": True},
    )
    for side, (name, colour) in enumerate((("Conventional", palette.CONVENTIONAL), ("Electric", palette.ELECTRIC))):
        items = [row[side] for row in rows]
        figure.add_bar(
            name=name,
            orientation="h",
            y=[item.name for item in items],
            x=[item.per_year for item in items],
            text=[escape(round_money(item.per_year, currency)) for item in items],
            textposition="outside",
            cliponaxis=False,
            hovertext=[f"<b>{name} · {item.name}</b><br>{escape(item.formula)}" for item in items],
            hoverinfo="text",
            marker_color=colour,
        )
    return figure


def extra_costs(diesel: YearlyCost, others: Mapping[str, YearlyCost], currency: str) -> go.Figure:
    """A bar for each of the others: what its items cost beyond the conventional fleet's, or save, and the balance."""
    names = list(map(escape, others))
    figure = new_figure(
        120 + 40 * len(others),
        barmode="relative",
        bargap=0.35,
        showlegend=True,
        xaxis={
            "title": {"text": f"Less and more than conventional buses ({escape(currency)} a year)"},
            "tickformat": "+~s",
            "zeroline": True,
            "zerolinecolor": palette.MUTED,
        },
        yaxis={"autorange": "reversed", "showgrid": False, "fixedrange": True},
    )
    for number, (own, colour) in enumerate(zip(diesel.items, palette.COST_ITEMS, strict=True)):
        extras = [cost.items[number].per_year - own.per_year for cost in others.values()]
        if any(extras):
            tooltips = [f"{own.name}: {escape(round_money(extra, currency))} a year" for extra in extras]
            figure.add_bar(name=own.name, orientation="h", y=names, x=extras, hovertext=tooltips, marker_color=colour)
    balances = [cost.total - diesel.total for cost in others.values()]
    figure.add_scatter(
        name="In all",
        y=names,
        x=balances,
        mode="markers",
        marker={"symbol": "diamond", "size": 12, "color": "white", "line": {"color": palette.INK, "width": 2}},
        hovertext=[f"In all: {escape(round_money(balance, currency))} a year" for balance in balances],
    )
    return figure.update_traces(hoverinfo="text")
