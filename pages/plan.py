"""The answer, in a sentence and a few figures."""

import streamlit as st

from ebsched.analysis.answer import answer
from ebsched.ui import page
from ebsched.ui.text import plain

page.start("Plan", shows_plan=True)
plan = page.plan()
st.subheader(plain(answer(plan)), anchor=False)
