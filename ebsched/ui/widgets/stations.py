"""Adding a charger at a terminal, from a ranked list or from the map."""

import streamlit as st

from ebsched.model.plan import Plan
from ebsched.model.terminals import Terminal, terminals_by_standing_time, with_station, without_station
from ebsched.model.words import count
from ebsched.present.charts.style import duration
from ebsched.ui import page
from ebsched.ui.text import plain

TITLE = "Add a charger at a terminal"
ICON = ":material/ev_station:"
_MOST_BUTTONS = 6


def offer(plan: Plan, where: str) -> None:
    """A menu of the terminals, and of the stations to remove. `where` tells apart the menus of different pages."""
    if not plan.electric:
        return
    key, refusal = f"add-station-{where}", why_not()
    menu = st.popover(
        TITLE, type="tertiary", icon=ICON, help=refusal, disabled=bool(refusal), key=key, on_change="rerun"
    )
    if not menu.open:
        return

    def choose(terminal: Terminal | None) -> None:
        if terminal:
            st.session_state[key] = False
            add(terminal.place, terminal.name)

    def remove(name: str) -> None:
        st.session_state[key] = False
        page.change_settings(without_station(page.scenario(), name), solve=True)

    terminals, scenario = terminals_by_standing_time(plan), page.scenario()
    with menu, st.container(gap="xsmall", key=f"terminal-menu-{where}"):
        st.caption(
            f"Of {scenario.design.station_kw:,g} kW. The terminals where buses stand longest come first."
            if terminals
            else "Every terminal has a depot or a station already."
        )
        for number, terminal in enumerate(terminals[:_MOST_BUTTONS]):
            label = f"**{plain(terminal.name)}** :gray[· {_use(terminal)}]"
            st.button(label, f"{key}-{number}", width="stretch", on_click=choose, args=(terminal,))
        if others := terminals[_MOST_BUTTONS:]:
            st.selectbox(
                "Another terminal",
                others,
                index=None,
                format_func=lambda terminal: f"{terminal.name} · {_use(terminal)}",
                placeholder="Another terminal",
                label_visibility="collapsed",
                key=f"{key}-other",
                on_change=lambda: choose(st.session_state[f"{key}-other"]),
            )
        for number, name in enumerate(station.name for station in scenario.stations[-_MOST_BUTTONS:]):
            label = f"Remove the station {plain(name)}"
            st.button(
                label, f"{key}-remove-{number}", type="tertiary", icon=":material/close:", on_click=remove, args=(name,)
            )


def add(place: str, name: str) -> None:
    """For a widget's callback."""
    page.change_settings(with_station(page.scenario(), place, name), solve=True)


def why_not() -> str | None:
    scenario = page.scenario()
    if scenario.solver.published or scenario.crew.published:
        return "The published method knows no chargers at terminals. Set Method to Best plan first."
    return None


def _use(terminal: Terminal) -> str:
    arrivals = count(terminal.arrivals, "arrival") if terminal.arrivals else "trips only start here"
    return f"{duration(terminal.standing_s)} standing, {arrivals}"
