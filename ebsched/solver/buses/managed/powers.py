"""The cheapest powers for buses that are plugged in at given times: one linear program.

Each plugged span is cut into steps at the quarter-hours, and each step has one power. The taper is not convex, so each
stay is told when its battery may pass it: until then the bus takes its full rate, and afterwards the tapered one.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ebsched.model.bill import QUARTER_S, QUARTERS, quarter_prices
from ebsched.model.sites import Site
from ebsched.model.timetable import DAY_S
from ebsched.model.world import World
from ebsched.progress import Run
from ebsched.solver.buses.charging.occupancy import Span
from ebsched.solver.buses.charging.sharing import intervals
from ebsched.solver.buses.charging.stays import Stays
from ebsched.solver.lp import Expression, Model, choose_engine

ROUNDING_KWH = 0.02  # by which a floor may be missed, since a plan that comes from a file has rounded figures
TIE_HOURS = 0.1  # a kW of connection costs so many hours' energy, so that of equal bills the flattest is taken
EARLY = 1e-5  # the share by which energy is dearer a day later, so that of equal bills the earliest is taken

STEP = np.dtype(
    [(name, np.int64) for name in ("row", "stay", "start_s", "end_s", "tapered")]
    + [(name, np.float64) for name in ("rate_kwh_per_s", "kwh", "above_taper_kwh")]
)
# A plugged span, or an empty one for a stay without any. `used_kwh` and `need_kwh` count from the end of the last.
ROW = np.dtype(
    [(name, np.int64) for name in ("stay", "start_s", "end_s")] + [("used_kwh", np.float64), ("need_kwh", np.float64)]
)


class Plugs(NamedTuple):
    """By stay."""

    spans: list[list[Span]]  # in order
    taper_s: list[int]  # from then on it charges at the tapered rate
    cuts_s: list[list[int]]  # where a step must end, besides


class Powers(NamedTuple):
    cost: float  # a year's bill, and a high price on what the night leaves short; without the terms that break ties
    lack_kwh: float  # what it leaves short, to a watt-hour
    peak_kw: float  # the sum of the sites' highest quarter-hours, at the batteries
    rows: NDArray[np.void]  # of ROW
    steps: NDArray[np.void]  # of STEP, row by row


def cheapest_powers(
    world: World, stays: Stays, plugs: Plugs, lowest_kwh: NDArray[np.float64], run: Run, shared: bool = False
) -> Powers | None:
    """None if these plugs cannot keep each bus above its `lowest_kwh`, or the run is stopped.

    With `shared`, more buses may be plugged in than a site has chargers: they share each quarter-hour's charger time.
    """
    rows = _rows(stays, plugs)
    steps = _steps(stays, plugs, rows)
    model = Model(choose_engine(world.scenario.solver.engine))
    kwh = model.variables(len(steps), upper=steps["rate_kwh_per_s"] * (steps["end_s"] - steps["start_s"]))
    level_kwh, lack_kwh = _keep_batteries(model, stays, rows, steps, kwh, lowest_kwh)

    scenario, sites = world.scenario, list(world.sites.values())
    at, quarter = stays.table["site"][steps["stay"]], steps["start_s"] // QUARTER_S % QUARTERS
    peak_kw = model.variables(len(sites))
    connection_kw = model.variables(len(sites), upper=[(site.grid_kw or np.inf) * site.efficiency for site in sites])
    for number, site in enumerate(sites):
        if len(here := np.flatnonzero(at == number)):
            _keep_limits(model, site, steps[here], kwh[here], connection_kw[number], shared)
    mean_kw = kwh.sum_by(at * QUARTERS + quarter, len(sites) * QUARTERS) * (3600 / QUARTER_S)
    model.add("peaks", mean_kw <= peak_kw[np.repeat(np.arange(len(sites)), QUARTERS)])

    prices = quarter_prices(scenario) * scenario.cost.days_per_year
    scale = np.abs(prices).max() or 1.0
    per_kw = scenario.tariff.demand_price_per_kw_year
    per_lacking_kwh = 10 * (scale + per_kw * 3600 / QUARTER_S)
    cost = (kwh * prices[quarter]).sum() + peak_kw.sum() * per_kw + lack_kwh * per_lacking_kwh
    ties = (peak_kw if shared else connection_kw).sum() * TIE_HOURS + (kwh * (EARLY * steps["start_s"] / DAY_S)).sum()
    model.minimise(cost * (1 / scale) + ties)
    solution = model.solve(run, interior_point=len(steps) > 5000)
    if not solution.optimal:
        return None
    steps["kwh"] = kwh.at(solution.values).clip(0, steps["rate_kwh_per_s"] * (steps["end_s"] - steps["start_s"]))
    given_kwh = np.cumsum(np.bincount(steps["row"], steps["kwh"], len(rows)))
    reached_kwh = (level_kwh.at(solution.values) - given_kwh)[steps["row"]] + np.cumsum(steps["kwh"])
    steps["above_taper_kwh"] = (reached_kwh - stays.table["taper_kwh"][steps["stay"]]).clip(0, steps["kwh"])
    (least,), (lacking_kwh,) = cost.at(solution.values), lack_kwh.at(solution.values)
    peaks_kw = mean_kw.at(solution.values).reshape(-1, QUARTERS).max(axis=1)
    return Powers(least / sites[0].efficiency, round(lacking_kwh, 3), peaks_kw.sum(), rows, steps)


def _keep_batteries(
    model: Model,
    stays: Stays,
    rows: NDArray[np.void],
    steps: NDArray[np.void],
    kwh: Expression,
    lowest_kwh: NDArray[np.float64],
) -> tuple[Expression, Expression]:
    """Returns the state of charge at the end of each row, and what the buses lack in all."""
    terms = stays.table[rows["stay"]]
    full_kwh, first, count = terms["full_kwh"], np.diff(terms["bus"], prepend=-1) != 0, len(rows)
    fills = (terms["must_fill"] > 0) & (rows["end_s"] > rows["start_s"])
    level, rounding = model.variables(count, upper=full_kwh), model.variables(count, upper=ROUNDING_KWH)
    before = level[np.arange(count) - 1] * ~first + full_kwh * first
    plugged_in = before - rows["used_kwh"]
    model.add("charge", level == plugged_in + kwh.sum_by(steps["row"], count))
    least_kwh = np.maximum(terms["floor_kwh"] + rows["need_kwh"], lowest_kwh[terms["bus"]] + rows["used_kwh"])
    model.add("floor", before + rounding >= least_kwh)
    model.add("policy", (level + rounding)[fills] >= full_kwh[fills])
    below = np.flatnonzero(steps["tapered"] == 0)
    bounded = np.unique(steps["row"][below])
    bounded = bounded[(terms["taper_kwh"] < full_kwh)[bounded]]
    a_second_kwh = terms["rate_kwh_per_s"] * terms["taper_share"]  # the moment of the taper is rounded up
    reached = plugged_in + kwh[below].sum_by(steps["row"][below], count)
    model.add("taper", reached[bounded] <= (terms["taper_kwh"] + a_second_kwh)[bounded])
    return level, (full_kwh - level)[np.roll(first, -1)].sum() + rounding.sum() * 2


def _keep_limits(
    model: Model, site: Site, steps: NDArray[np.void], kwh: Expression, connection_kw: Expression, shared: bool
) -> None:
    if shared and site.chargers is not None:
        held_s = (kwh * (1 / steps["rate_kwh_per_s"])).sum_by(steps["start_s"] // QUARTER_S % QUARTERS, QUARTERS)
        model.add(f"chargers of {site.key}", held_s <= site.chargers * QUARTER_S)
    if site.grid_kw is not None or not shared:
        edges_s, step, interval = intervals(steps["start_s"], steps["end_s"])
        rises = np.isin(edges_s, steps["start_s"] % DAY_S)  # the load can only rise where a step begins
        step, interval = step[rises[interval]], interval[rises[interval]]
        kw = kwh * (3600 / (steps["end_s"] - steps["start_s"]))
        model.add(f"grid of {site.key}", kw[step].sum_by(interval, len(edges_s)) <= connection_kw)


def _rows(stays: Stays, plugs: Plugs) -> NDArray[np.void]:
    rows, waited_kwh = [], 0.0
    columns = stays.table[["arrive_s", "leave_s", "used_kwh", "need_kwh", "idle_kwh_per_s"]].tolist()
    for stay, (free_s, leave_s, used_kwh, need_kwh, idle_kwh_per_s) in enumerate(columns):
        used_kwh, need_kwh = waited_kwh + used_kwh, waited_kwh + need_kwh
        for start_s, end_s in plugs.spans[stay] or [(free_s, free_s)]:
            rows.append((stay, start_s, end_s, used_kwh + idle_kwh_per_s * (start_s - free_s), need_kwh))
            free_s, used_kwh, need_kwh = end_s, 0.0, 0.0
        waited_kwh = idle_kwh_per_s * (leave_s - free_s)
    return np.array(rows, ROW)


def _steps(stays: Stays, plugs: Plugs, rows: NDArray[np.void]) -> NDArray[np.void]:
    steps, terms = [], stays.table[["setup_s", "rate_kwh_per_s", "taper_share"]].tolist()
    for row, (stay, start_s, end_s) in enumerate(rows[["stay", "start_s", "end_s"]].tolist()):
        (setup_s, rate, share), taper_s = terms[stay], plugs.taper_s[stay]
        flows_s = start_s + setup_s
        cuts_s = {flows_s, end_s, taper_s, *plugs.cuts_s[stay], *range(start_s - start_s % QUARTER_S, end_s, QUARTER_S)}
        for from_s, to_s in pairwise(sorted(cut_s for cut_s in cuts_s if flows_s <= cut_s <= end_s)):
            steps.append(
                (row, stay, from_s, to_s, from_s >= taper_s, rate * share if from_s >= taper_s else rate, 0, 0)
            )
    return np.array(steps, STEP)
