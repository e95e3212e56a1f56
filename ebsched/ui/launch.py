"""Start Streamlit's server on the dashboard, wherever the package is installed."""

import os
from pathlib import Path

from streamlit.web import cli

from ebsched.resources import APP_FOLDER
from ebsched.ui.compiling import warm_up


def serve(timetable: Path | None) -> None:
    """Run until interrupted. Streamlit reads `.streamlit/config.toml` beside app.py; STREAMLIT_* overrides it."""
    if timetable is not None:
        os.environ["EBSCHED_TIMETABLE"] = str(timetable.resolve())
    warm_up()
    cli.main(["run", str(APP_FOLDER / "app.py")], prog_name="streamlit")
