"""The browser takes seconds to load its code for charts. It can do that while the server imports and solves."""

import streamlit as st

_DONE = "preloaded"


def draw() -> None:
    """The style sheet hides the box. It stays when it is empty, so that what follows keeps its place."""
    with st.container(key="preload"):
        if _DONE not in st.session_state:
            st.session_state[_DONE] = True
            st.plotly_chart({"data": [{"type": "bar"}], "layout": {"template": {}}}, config={"staticPlot": True})
            st.metric("Loading", None)
