"""`ebsched app`: the dashboard."""

from pathlib import Path

from ebsched.cli.listing import read_feed
from ebsched.cli.options import TimetablePath
from ebsched.errors import InputError


def app(timetable: TimetablePath = None) -> None:
    """Open the dashboard. Streamlit's STREAMLIT_* variables set its port and address."""
    if timetable is not None:
        _refuse_unusable(timetable)

    from ebsched.ui.state import compiling

    compiling.start_if_first_run()

    from ebsched.ui.launch import serve

    serve(timetable)


def _refuse_unusable(timetable: Path) -> None:
    """Here, and not later in the browser."""
    from ebsched.io.tables.sheets import UntoldTableError

    try:
        read_feed(timetable)
    except UntoldTableError as error:
        raise InputError(f"{error}\nOr leave the file out and upload it: the app then asks about it.") from None
