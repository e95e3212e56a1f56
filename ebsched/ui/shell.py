"""What happens around every page: take in finished work, draw the sidebar, keep the address bar current."""

import streamlit as st

from ebsched.ui.sidebar import panel
from ebsched.ui.state import address, deadhead_files, feeds, jobs, solving
from ebsched.ui.state.session import current
from ebsched.ui.widgets import table_dialog

DRAWN = "shell-drawn"  # in the session state, from the shell until the page starts


def draw(page_title: str) -> None:
    session = current()
    if not session.begun:
        session.begun = True
        feeds.open_first(session, address.read(session))
    jobs.begin_page()
    feeds.collect(session)
    deadhead_files.collect(session)
    solving.follow(session)
    solving.collect(session)
    with st.sidebar:
        panel.draw(session)
        address.write(session, page_title)
    table_dialog.draw(session)
    st.session_state[DRAWN] = True
