"""A site's two curves through 24 hours: the grid's power, and the buses that stand there."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np
import plotly.graph_objects as go
from numpy.typing import NDArray

from ebsched.model.amounts import money
from ebsched.model.bill import QUARTER_S, QUARTERS, quarter_prices
from ebsched.model.timetable import DAY_S, clock
from ebsched.model.words import count
from ebsched.present.charts import palette
from ebsched.present.charts.charger_gantt import BY_DAY, BY_NIGHT
from ebsched.present.charts.style import HOUR_S, escape, new_figure, time_axis
from ebsched.present.site_load import SiteLoad

Layers = Mapping[str, tuple[NDArray[np.float64], str]]  # name: a value for each second, and a colour


def grid_power(load: SiteLoad, other: SiteLoad | None = None, height_px: int = 250) -> go.Figure:
    """Over the prices by hour, if there are any. `other` is the same site under the other control, drawn as a line."""
    layers = {BY_DAY: (load.grid_kw(False), palette.CHARGE), BY_NIGHT: (load.grid_kw(True), palette.NIGHT_CHARGE)}
    (peak_kw, peak_s), site = load.peak, load.site
    limit_kw = min(site.grid_kw or np.inf, (site.chargers or np.inf) * site.grid_kw_per_charger)
    shown_limit_kw = limit_kw if peak_kw + 0.5 < limit_kw <= 2 * peak_kw else 0  # a far one would flatten the curve
    top_kw = max(peak_kw, shown_limit_kw, other.peak[0] if other else 0)
    figure = _stacked(load, layers, " kW", top_kw * (1.1 if load.plan.scenario.tariff.prices else 1), height_px)
    at_limit = ", the limit" if abs(limit_kw - peak_kw) <= 0.5 else ""
    line_kw = _quarters_kw(other) if other else np.zeros(QUARTERS)
    side = _clear_side(line_kw, peak_kw, right_is_free=not shown_limit_kw)
    _guide(figure, peak_kw, f"Peak: {peak_kw:,.0f} kW{at_limit}, first at {clock(peak_s)}", palette.MUTED, side)
    if shown_limit_kw:
        _guide(figure, limit_kw, f"Limit: {limit_kw:,.0f} kW", palette.LIMIT, "top right")
    if other:
        _add_line(figure, line_kw, other.window_s[0], f"With {'fast' if site.managed else 'managed'} charging")
    if load.plan.scenario.tariff.prices:
        _shade_prices(figure, load)
    return figure.update_yaxes(tickformat=",")


def buses_parked(load: SiteLoad, height_px: int = 250) -> go.Figure:
    standing = "Parked" if load.site.is_depot else "Standing"
    layers = {"On a charger": (load.charging, palette.CHARGE), standing: (load.parked - load.charging, palette.WAIT)}
    most = max(load.sleepers, load.parked.max(), 1)
    figure = _stacked(load, layers, "", most, height_px)
    if load.sleepers:
        whose = "Fleet" if load.sleepers == len(load.plan.buses) else "Sleeping here"
        _guide(figure, load.sleepers, f"{whose}: {count(load.sleepers, 'bus', 'buses')}", palette.MUTED, "top left")
    return figure.update_yaxes(dtick=1 if most <= 6 else None)


def _quarters_kw(load: SiteLoad) -> NDArray[np.float64]:
    """The mean of each quarter-hour, which is what the demand charge looks at."""
    return np.asarray((load.grid_kw(False) + load.grid_kw(True)).reshape(QUARTERS, QUARTER_S).mean(axis=1).round(1))


def _clear_side(line_kw: NDArray[np.float64], height_kw: float, right_is_free: bool) -> str:
    """Where a label above this height meets the least of the line."""
    above = (line_kw > height_kw + 0.5).reshape(3, -1).sum(axis=1)
    return ("top left", "top", "top right")[above[: 2 + right_is_free].argmin()]


def _add_line(figure: go.Figure, mean_kw: NDArray[np.float64], opens_s: int, name: str) -> None:
    figure.add_scatter(
        x=(opens_s + QUARTER_S * np.arange(QUARTERS + 1)) / HOUR_S,
        y=np.append(mean_kw, mean_kw[-1]),
        name=f"{name}, by quarter-hour",
        mode="lines",
        line={"shape": "hv", "width": 2, "color": palette.ELECTRIC},
        hovertemplate=f"{name}: %{{y:,.0f}} kW<extra></extra>",
    )


def _shade_prices(figure: go.Figure, load: SiteLoad) -> None:
    """The dearer an hour, the darker its band. A band that is wide enough bears its price."""
    scenario, opens_s = load.plan.scenario, load.window_s[0]
    prices = np.roll(quarter_prices(scenario), -(opens_s % DAY_S // QUARTER_S))
    low, span, bands, labels = prices.min(), np.ptp(prices) or 1, [], []
    for first, end in pairwise([0, *(1 + np.flatnonzero(np.diff(prices))).tolist(), QUARTERS]):
        price, (from_h, to_h) = float(prices[first]), ((opens_s + at * QUARTER_S) / HOUR_S for at in (first, end))
        shade = palette.faded(palette.CONVENTIONAL, round(0.2 * (price - low) / span, 3))
        bands.append({"x0": from_h, "x1": to_h, "y0": 0, "y1": 1, "fillcolor": shade, "line_width": 0})
        if to_h - from_h >= 1:
            text = escape(money(price, scenario.cost.currency, 2 if round(price, 2) == price else 3))
            labels.append({"x": (from_h + to_h) / 2, "text": text + " a kWh" * (to_h - from_h >= 3)})
    behind = {"type": "rect", "yref": "paper", "layer": "below"}
    on_top = {"y": 1, "yref": "paper", "yanchor": "top", "showarrow": False, "font": {"color": palette.MUTED}}
    figure.layout.shapes += tuple(behind | band for band in bands)
    figure.layout.annotations += tuple(on_top | label for label in labels)


def _stacked(load: SiteLoad, layers: Layers, unit: str, top: float, height_px: int) -> go.Figure:
    """Exact steps, with a point each quarter-hour besides so that the tooltip follows the pointer."""
    shown = {name: layer for name, layer in layers.items() if layer[0].any()}
    figure = new_figure(
        height_px,
        xaxis=time_axis(load.window_s),
        yaxis={"range": [0, 1.16 * top], "fixedrange": True},
        hovermode="x",
        showlegend=True,
    )
    changes = [1 + np.flatnonzero(np.diff(values)) for values, _ in shown.values()]
    day_s = load.window_s[1] - load.window_s[0]
    seconds = np.unique(np.concatenate([np.arange(0, day_s, 900), [day_s - 1], *changes]))
    tooltips = [
        f"<b>{clock(load.window_s[0] + int(second))}</b>"
        + "".join(f"<br>{name}: {values[second]:,.0f}{unit}" for name, (values, _) in shown.items())
        for second in seconds
    ]
    for position, (name, (values, colour)) in enumerate(shown.items(), 1):
        figure.add_scatter(
            x=((load.window_s[0] + seconds) / HOUR_S).round(5),
            y=values[seconds],
            name=name,
            mode="lines",
            stackgroup="depot",
            fillcolor=colour,
            line={"shape": "hv", "width": 0, "color": colour},
            hovertext=tooltips if position == len(shown) else None,
            hoverinfo="text" if position == len(shown) else "skip",
        )
    return figure


def _guide(figure: go.Figure, height: float, text: str, colour: str, position: str) -> None:
    figure.add_hline(
        height,
        line={"color": colour, "dash": "dot", "width": 1.5},
        annotation={"text": text, "font": {"color": colour}},
        annotation_position=position,
    )
