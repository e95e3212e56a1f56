"""The Depot page's part on power and the bill: fast against managed charging, and the tariff."""

from typing import Any

import streamlit as st

from ebsched.errors import InputError
from ebsched.model.plan import Plan
from ebsched.present import charging
from ebsched.present.charts.site_day import grid_power
from ebsched.present.list_rows import Row
from ebsched.present.site_load import SiteLoad, site_loads
from ebsched.ui import page
from ebsched.ui.text import plain
from ebsched.ui.widgets import controls, lists, tables

EXAMPLE = {"tariff.prices": (("06:00", 0.21), ("22:00", 0.12)), "tariff.demand_price_per_kw_year": 70.0}
MOST_BUSES_UNASKED = 120  # managing the charges of more would hold up the page
_PAGE = "depot"


def power(load: SiteLoad) -> None:
    """While the solve still runs, only the plan's own load is drawn."""
    plan, key = load.plan, load.site.key
    wanted = plan.report.stopped != "running" and _wants_both(plan)
    with st.spinner("Working out the other way to charge"):
        both = charging.both_controls(plan) if wanted else None
    other = both and site_loads(both.managed if both.fast is plan else both.fast)[key]
    if both:
        st.markdown(plain(charging.saving_sentence(both)))
    page.chart(grid_power(load, other, 290), "grid-power", "The power drawn from the grid through 24 hours")
    if both:
        tables.show(charging.controls_table(both, key), "This site's connection and bill under each control")
        _offer_other(plan)


def tariff() -> None:
    scenario = page.scenario()
    with lists.fold("Electricity prices", "price_change", "tariff") as is_open:
        if not is_open:
            return
        by_hour, flat = st.columns(2, gap="medium")
        with by_hour, st.container(gap="xsmall"):
            st.markdown("**Prices by hour.** Each holds from its time on, around the clock.")
            columns = {
                "from": st.column_config.TextColumn("From (hh:mm)", max_chars=5, width=130),
                "price": st.column_config.NumberColumn(f"Price ({scenario.cost.currency}/kWh)", format="%.10g"),
            }
            rows: list[Row] = [{"from": time, "price": price} for time, price in scenario.tariff.prices or ()]
            lists.editor("prices", rows, columns, price_settings)
        with flat, st.container(gap="xsmall"):
            controls.control("tariff.demand_price_per_kw_year", where=_PAGE)
            controls.control("cost.electricity_price_per_kwh", where=_PAGE, disabled=bool(scenario.tariff.prices))
            st.button(
                "Fill in an example",
                key="example-tariff",
                help="0.21 from 06:00, 0.12 from 22:00, and 70 a kW and year. It is made up: put in your own.",
                on_click=page.change_settings,
                args=(EXAMPLE,),
                kwargs={"solve": _is_managed()},
            )


def price_settings(rows: list[Row]) -> dict[str, Any]:
    if any("from" not in row or "price" not in row for row in rows):
        raise InputError("Every row needs a time, such as 06:00, and a price.")
    prices = sorted((str(row["from"]).strip().zfill(5), row["price"]) for row in rows)
    return {"tariff.prices": tuple(prices) or None}


def _wants_both(plan: Plan) -> bool:
    if len(plan.buses) <= MOST_BUSES_UNASKED or plan.scenario.charging.control == "managed":
        return True
    return st.toggle("Set managed charging beside it", key="both-controls", help="For so many buses it takes seconds.")


def _is_managed() -> bool:
    return page.scenario().charging.control == "managed"


def _offer_other(plan: Plan) -> None:
    control = "fast" if plan.scenario.charging.control == "managed" else "managed"
    if any(site.charger_limit == 0 for site in plan.sites.values()):
        return  # a connection that feeds no charger at full power
    st.button(
        f"Plan with {control} charging",
        key="other-control",
        icon=":material/bolt:",
        help="Sets the charging control in the sidebar and solves again.",
        on_click=page.change_settings,
        args=({"charging.control": control},),
        kwargs={"solve": True},
    )
