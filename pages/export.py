"""The plan as files: for people, for other systems, and to open again."""

import streamlit as st

from ebsched.ui import downloads, page

session = page.start("Export", shows_plan=True)
plan = page.plan()

st.subheader("For people", anchor=False)
report, workbook, tables = st.columns(3, border=True)
with report:
    downloads.offer(plan, "html")
with workbook:
    downloads.offer(plan, "xlsx")
with tables:
    downloads.offer(plan, "csv")

systems, saved = st.columns([2, 1])
with systems:
    st.subheader("For other systems", anchor=False)
    fit = downloads.feed_fit(plan, session.feed)
    for column, format in zip(st.columns(2, border=True), ("gtfs", "tods"), strict=True):
        with column:
            downloads.offer(plan, format, fit.feed)
    downloads.explain(fit)
with saved:
    st.subheader("To open again", anchor=False)
    with st.container(border=True):
        downloads.offer_saved_work(plan)
