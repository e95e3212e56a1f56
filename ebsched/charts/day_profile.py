"""How many buses do what through the day, under the line of the whole fleet."""

from collections.abc import Iterable

import numpy as np
import plotly.graph_objects as go
from numpy.typing import NDArray

from ebsched.charts import palette
from ebsched.charts.style import HOUR_S, day_span, new_figure, time_axis
from ebsched.figures import bus_waits
from ebsched.plan import Plan
from ebsched.timetable import clock
from ebsched.words import count

STEP_S = 60


def day_profile(plan: Plan, height_px: int = 300) -> go.Figure:
    """Stacked, minute by minute. What is left under the fleet's line is parked."""
    span_s = day_span(plan)
    axis = time_axis(span_s, every_hours=3)
    times_s = np.arange(axis["range"][0] * HOUR_S, axis["range"][1] * HOUR_S + 1, STEP_S)
    counts = activity_counts(plan, times_s)
    # Only the minutes at which something changes are drawn.
    changes = np.diff(np.array(list(counts.values())), prepend=-1).any(axis=0)
    changes[-1] = True
    fleet = len(plan.buses)
    figure = new_figure(
        height_px,
        xaxis=axis,
        yaxis={"title": {"text": "Buses"}, "range": [0, fleet * 1.12], "fixedrange": True} | _whole_ticks(fleet),
        hovermode="x",
    )
    colours = (palette.TRIP, palette.WAIT, palette.DEADHEAD, palette.CHARGE)
    hours = np.round(times_s[changes] / HOUR_S, 4)
    for (name, buses), colour in zip(counts.items(), colours, strict=True):
        if buses.any():
            figure.add_scatter(
                x=hours,
                y=buses[changes],
                name=name,
                mode="lines",
                stackgroup="buses",
                fillcolor=colour,
                line={"width": 0, "shape": "hv"},
                hoverinfo="skip",
            )
    tooltips = [
        "<br>".join([f"<b>{clock(times_s[at])}</b>", *(f"{name}: {n[at]}" for name, n in counts.items() if n.any())])
        for at in np.flatnonzero(changes)
    ]
    total = sum(buses[changes] for buses in counts.values())
    figure.add_scatter(
        x=hours, y=total, mode="lines", line={"width": 0}, hovertext=tooltips, hoverinfo="text", showlegend=False
    )
    figure.add_hline(
        fleet,
        line={"color": palette.MUTED, "dash": "dot", "width": 1.5},
        annotation={"text": f"Fleet: {count(fleet, 'bus', 'buses')}", "font": {"color": palette.MUTED}},
        annotation_position="top left",
    )
    return figure


def activity_counts(plan: Plan, times_s: NDArray[np.int64]) -> dict[str, NDArray[np.int64]]:
    """The buses at each of these times that are on a trip, waiting away from the depot, deadheading or charging."""
    legs = [leg for bus in plan.buses for leg in bus.legs]
    waits = [wait for bus in plan.buses for wait in bus_waits(plan, bus) if not wait.in_depot]

    def doing(kind: str) -> NDArray[np.int64]:
        return _under_way(((leg.start_s, leg.end_s) for leg in legs if leg.kind == kind), times_s)

    return {
        "In service": doing("trip"),
        "Waiting": _under_way(((wait.start_s, wait.end_s) for wait in waits), times_s),
        "Deadhead": doing("deadhead"),
        "Charging": doing("charge"),
    }


def _under_way(spans_s: Iterable[tuple[int, int]], times_s: NDArray[np.int64]) -> NDArray[np.int64]:
    starts_s, ends_s = np.sort(np.array(list(spans_s), dtype=np.int64).reshape(-1, 2), axis=0).T
    return np.searchsorted(starts_s, times_s, "right") - np.searchsorted(ends_s, times_s, "right")


def _whole_ticks(most: int) -> dict[str, int]:
    return {"dtick": 1} if most <= 6 else {}
