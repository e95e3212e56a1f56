"""What a plan rests on: its warnings, its assumptions, and how it was solved."""

import pandas as pd
import streamlit as st

from ebsched.model.plan import Plan
from ebsched.model.timetable import Notice, clock
from ebsched.model.words import count
from ebsched.present.answer import ENGINE_NAMES, assumptions, driver_proof, proof
from ebsched.ui.state.session import current
from ebsched.ui.text import plain
from ebsched.ui.widgets import cures, depot_picker, tables

_SHOWN_BY_THE_HEADLINE = ("night-shortfall",)


def notices(plan: Plan, level: str) -> None:
    for number, notice in enumerate(plan.notices):
        if notice.level != level or notice.kind in _SHOWN_BY_THE_HEADLINE:
            continue
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
            show_notice(notice)
            if notice.kind == "guessed-depot":
                depot_picker.keep_or_move(current(), plan)
            elif level != "info":
                cures.offer(notice, str(number))


def show_notice(notice: Notice) -> None:
    if notice.level == "severe":
        st.error(plain(notice.message), icon=":material/report:")
    elif notice.level == "warning":
        st.warning(plain(notice.message), icon=":material/warning:")
    else:
        st.caption(f":material/info: {plain(notice.message)}")


def slices(plan: Plan) -> None:
    """Each slice's size and time, and the MIQP's size and gap."""
    if not plan.report.slices:
        return
    st.subheader("Slice by slice", anchor=False)
    st.caption("This is the paper's method, and not a reproduction of its results: its timetables are not public.")
    rows = [
        {
            "Slice": f"{clock(report.start_s)}–{clock(report.end_s)}",
            "Trips": report.trips,
            "Buses used": report.buses_used,
            "New buses": report.buses_new,
            "Variables": report.variables,
            "Constraints": report.constraints,
            "Gap (%)": None if report.gap is None else round(100 * report.gap, 2),
            "Time (s)": round(report.seconds, 2),
        }
        for report in plan.report.slices
    ]
    tables.show(pd.DataFrame(rows).dropna(axis="columns", how="all"), "Each slice's trips, buses and time")


def basis(plan: Plan) -> None:
    with st.expander("Assumptions, and how far the result is proven", icon=":material/fact_check:"):
        st.markdown(f"{plain(proof(plan))} {plain(driver_proof(plan))}")
        with st.grid(4, min_column_width=180, gap="xsmall"):
            for label, text in assumptions(plan):
                st.markdown(f":small[:gray[{plain(label)}]]  \n{plain(text)}")
        st.caption("Not modelled: traffic by hour, gradients and load, breakdowns, and drivers' rosters over a week.")
    if plan.report.stopped != "running":
        engine = f" with {ENGINE_NAMES[plan.report.engine]}" if plan.report.engine else ""
        took = f" in {plan.report.seconds:,.1f} s" if plan.report.seconds else ""
        st.caption(f"{count(len(plan.trips), 'trip')} planned{engine}{took}, and checked against every rule.")
