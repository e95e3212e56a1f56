"""Start Streamlit's server on the dashboard, wherever the package is installed."""

import os
import sys
import threading
import time
from pathlib import Path

from streamlit import runtime
from streamlit.web import cli

from ebsched.resources import APP_FOLDER

SWITCH_S = 0.0005  # after each read or write the server waits this long for a solver to let go of the GIL


def serve(timetable: Path | None) -> None:
    """Run until interrupted. Streamlit reads `.streamlit/config.toml` beside app.py; STREAMLIT_* overrides it."""
    if timetable is not None:
        os.environ["EBSCHED_TIMETABLE"] = str(timetable.resolve())
    sys.setswitchinterval(SWITCH_S)
    threading.Thread(target=_head_start, name="ebsched-head-start", daemon=True).start()
    cli.main(["run", str(APP_FOLDER / "app.py")], prog_name="streamlit")


def _head_start() -> None:
    """Not before the server is up: the browser has the longer way to go, and cannot set out until then."""
    while not runtime.exists() or runtime.get_instance().state is runtime.RuntimeState.INITIAL:
        time.sleep(0.02)

    from ebsched.ui.state import feeds

    feeds.solve_first_screen()
