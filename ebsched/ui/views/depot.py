"""The top of the Depot page: which site, its figures, and what a planner can do about the number of chargers."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ebsched.model.bound import Bound
from ebsched.model.plan import Plan
from ebsched.model.shortfall import setting_key
from ebsched.model.words import count
from ebsched.present import charging
from ebsched.present.site_load import SiteLoad, site_loads
from ebsched.ui import page
from ebsched.ui.state import jobs, solving
from ebsched.ui.text import plain
from ebsched.ui.widgets import tables

_MOST_PILLS = 6


def choose_site(plan: Plan) -> SiteLoad:
    """With several sites, a table of them all and a choice of the one that the page shows."""
    loads = site_loads(plan)
    first = max(loads, key=lambda key: loads[key].sleepers)
    if len(loads) == 1:
        return loads[first]
    tables.show(charging.sites_overview(plan), "The buses, chargers, connection and bill of each site")
    if st.session_state.get("site") not in loads:
        st.session_state["site"] = first
    if len(loads) > _MOST_PILLS:
        return loads[
            st.selectbox("Site", list(loads), format_func=lambda key: plan.sites[key].name, key="site", width=320)
        ]
    chosen = st.segmented_control(
        "Site",
        list(loads),
        format_func=lambda key: plain(plan.sites[key].name),
        key="site",
        required=True,
        label_visibility="collapsed",
    )
    return loads[chosen or first]


def figures(load: SiteLoad) -> None:
    with st.container(border=True, key="minor-figures"):
        *electric, parking = st.columns(5 if load.plan.electric else 1)
        if electric:
            _electric_figures(load, *electric)
        parking.metric(
            "Parking places" if load.site.is_depot else "Buses at once",
            f"{load.parked.max():,.0f}",
            delta_description=f"emptiest: {load.parked.min():,.0f} parked"
            if load.site.is_depot
            else "standing or charging",
            help="The most buses here at once, without spares.",
        )


def advice(load: SiteLoad) -> None:
    """Say how the chargers shown stand to those needed, and offer the better numbers as the limits."""
    plan, summary = load.plan, load.plan.summary
    used = sum(each.chargers_used for each in site_loads(plan).values())
    if summary.night_shortfall_kwh or not plan.electric:
        return
    if summary.chargers_needed is None and _searching():
        st.caption(
            "Looking for the fewest chargers." + " The charges will be re-timed onto them." * (not load.site.managed)
        )
    elif summary.chargers_needed is not None and summary.chargers_needed < used:
        price = "a higher bill" if load.site.managed else "more drivers"
        st.info(
            f"The plan shown uses {used:,} chargers{' in all' * (len(plan.sites) > 1)}. **{summary.chargers_needed:,} "
            f"would do** for as many buses with other charging times or blocks, which may mean {price}.",
            icon=":material/lightbulb:",
        )
        _offer(plan, summary.chargers_by_site or {plan.depots[0].key: summary.chargers_needed})


def moves(load: SiteLoad) -> None:
    if not load.site.is_depot:
        return
    st.markdown(charging.moves_sentence(load))
    if load.moves:
        fold = st.expander("The moves, in order of time", icon=":material/swap_horiz:", key="moves", on_change="rerun")
        if fold.open:
            with fold:
                tables.show(charging.moves_table(load), "One row for each time that a charger changes hands")


def _electric_figures(load: SiteLoad, *columns: DeltaGenerator) -> None:
    site, (peak_kw, _), (chargers, grid, use, energy) = load.site, load.peak, columns
    chargers.metric(
        "Chargers used",
        f"{load.chargers_used:,}",
        delta_description=_standing(load),
        help="The most buses that charge at once in this plan, counted around the clock.",
    )
    by_chargers = f"Chargers used × {site.power_kw:,g} kW ÷ {100 * site.efficiency:g} % efficiency."
    limit = "no limit set" if site.grid_kw is None else f"limit: {site.grid_kw:,g} kW"
    grid.metric(
        "Grid connection",
        f"{load.connection_kw:,.0f} kW",
        delta_description=limit if site.managed else f"peak drawn: {peak_kw:,.0f} kW",
        help="The most that the managed chargers draw at any moment." if site.managed else by_chargers,
    )
    use.metric(
        "Chargers busy",
        f"{100 * load.chargers_busy_share:.0f} %",
        delta_description=count(len(load.charges), "charge"),
        help="The share of the 24 hours in which a charger has a bus on it, on average.",
    )
    total_kwh = load.grid_kwh(False) + load.grid_kwh(True)
    energy.metric(
        "From the grid",
        f"{total_kwh:,.0f} kWh",
        delta_description=f"{100 * load.grid_kwh(True) / (total_kwh or 1):.0f} % by night"
        if site.is_depot
        else "a day",
        help="In one day, losses included. A charge is by night if it follows its bus's last pull-in.",
    )


def _standing(load: SiteLoad) -> str:
    plan, site = load.plan, load.site
    summary, used = plan.summary, sum(each.chargers_used for each in site_loads(plan).values())
    if summary.chargers_needed == used and not summary.night_shortfall_kwh:
        if Bound(summary.chargers_lower_bound or 0, holds_for="fleet").proves(used):
            return "proven fewest" + " in all" * (len(plan.sites) > 1)
        return "fewest found" + f"; at least {summary.chargers_lower_bound or 1:,}" * (len(plan.sites) == 1)
    limit = site.chargers if site.managed else site.charger_limit
    return "no limit set" if limit is None else f"limit: {limit:,}"


def _searching() -> bool:
    return any((job := jobs.get(name)) and job.running for name in (solving.SOLVE, solving.CHARGERS))


def _offer(plan: Plan, chargers: dict[str, int]) -> None:
    settings = {setting_key(plan.sites[key], "chargers"): number for key, number in chargers.items() if number}
    st.button(
        f"Plan with {count(sum(chargers.values()), 'charger')}",
        icon=":material/ev_station:",
        help="Sets the limit at each site and solves again.",
        on_click=page.change_settings,
        args=(settings,),
        kwargs={"solve": True},
    )
