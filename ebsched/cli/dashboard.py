"""`ebsched app`: the dashboard."""

from ebsched.cli.listing import read_feed
from ebsched.cli.options import TimetablePath


def app(timetable: TimetablePath = None) -> None:
    """Open the dashboard. Streamlit's STREAMLIT_* variables set its port and address."""
    if timetable is not None:
        read_feed(timetable)  # an unusable file is refused here, not later in the browser

    from ebsched.ui.state import compiling

    compiling.start_if_first_run()

    from ebsched.ui.launch import serve

    serve(timetable)
