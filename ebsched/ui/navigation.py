"""The pages, their addresses and their order. An address is a promise: links to it are out there."""

from typing import NamedTuple

import streamlit as st

from ebsched.resources import APP_FOLDER, ASSETS_FOLDER


class Entry(NamedTuple):
    group: str
    title: str
    icon: str
    help: str


HOME = "plan"
PAGES = {
    "plan": Entry("", "Plan", "flag", "Start here: the buses, chargers and drivers that the line needs."),
    "vehicles": Entry("", "Vehicles", "directions_bus", "Each bus's day and its battery."),
    "drivers": Entry("", "Drivers", "badge", "Each driver's duty, against the limits."),
    "depot": Entry("", "Depot", "ev_station", "Chargers and grid power around the clock."),
    "map": Entry("", "Map", "map", "Routes, terminals, the depot and deadheads."),
    "compare": Entry("Explore", "Compare", "compare_arrows", "Conventional against electric: fleet, cost and CO₂."),
    "what_if": Entry("Explore", "What-if", "tune", "Which battery, chargers and stations to buy, and in what steps."),
    "method": Entry("Explore", "Method", "school", "How a plan is made, on a timetable of a few trips."),
    "data": Entry("Data and export", "Data", "table_view", "What was read from the timetable, and every warning."),
    "export": Entry("Data and export", "Export", "download", "A report, a workbook, or files for other systems."),
}


def choose_page() -> st.Page:
    """Draw the logo, the navigation and the style sheet, and return the page that the address asks for."""
    icon = str(ASSETS_FOLDER / "icon.svg")
    st.set_page_config(page_icon=icon, layout="wide", initial_sidebar_state=340)
    st.logo(str(ASSETS_FOLDER / "logo.svg"), size="large", icon_image=icon)
    groups: dict[str, list[st.Page]] = {}
    for name, entry in PAGES.items():
        groups.setdefault(entry.group, []).append(_page(name))
    page = st.navigation(groups, position="top")
    st.set_page_config(page_title=f"{page.title} · ebsched")
    st.html(ASSETS_FOLDER / "app.css")
    return page


def script(name: str) -> str:
    """The page's file, as `st.switch_page` and `st.page_link` take it."""
    return f"pages/{name}.py"


def link(name: str, label: str | None = None) -> None:
    """A link to one of PAGES."""
    st.page_link(_page(name), label=label)


def _page(name: str) -> st.Page:
    entry = PAGES[name]
    icon = f":material/{entry.icon}:"
    return st.Page(APP_FOLDER / script(name), title=entry.title, icon=icon, help=entry.help, default=name == HOME)
