"""The buses of a small plan with their trips named, as far as one slice has settled their days."""

import plotly.graph_objects as go

from ebsched.charts import palette
from ebsched.charts.style import HOUR_S, Span, escape
from ebsched.charts.vehicle_gantt import vehicle_gantt
from ebsched.plan import Bus, Plan


def slice_gantt(plan: Plan, span_s: Span, number: int | None = None) -> go.Figure:
    """Slice `number`, counted from 0, is shaded, and what later slices decide is left out. None shows the whole day."""
    slices = plan.report.slices
    until_s = slices[number].end_s if number is not None and number < len(slices) - 1 else None
    buses = [shown for bus in plan.buses if (shown := _settled(bus, until_s))]
    figure = vehicle_gantt(plan, buses, span_s=span_s, row_px=40)
    trips = [(row, leg) for row, bus in enumerate(buses) for leg in bus.legs if leg.trip_id is not None]
    figure.add_scatter(
        x=[(leg.start_s + leg.end_s) / 2 / HOUR_S for _, leg in trips],
        y=[row for row, _ in trips],
        text=[escape(leg.trip_id) for _, leg in trips],
        mode="text",
        textfont={"color": "white", "size": 11},
        hoverinfo="skip",
        showlegend=False,
    )
    if number is not None:
        band = {"x0": slices[number].start_s / HOUR_S, "x1": slices[number].end_s / HOUR_S, "fillcolor": palette.PICKED}
        figure.add_shape(type="rect", yref="paper", y0=0, y1=1, layer="below", line_width=0, **band)
    return figure


def _settled(bus: Bus, until_s: int | None) -> Bus | None:
    """The bus up to its last trip that departs before `until_s`, or without one up to its last pull-in."""
    if until_s is None:
        kept = [index for index, leg in enumerate(bus.legs) if leg.kind != "charge"]
    else:
        kept = [index for index, leg in enumerate(bus.legs) if leg.kind == "trip" and leg.start_s < until_s]
    return Bus(id=bus.id, legs=bus.legs[: kept[-1] + 1]) if kept else None
