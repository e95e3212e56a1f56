"""The map's clock: a play button and a slider through the day, which run in the browser."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import streamlit as st

from ebsched.model.plan import Plan
from ebsched.model.timetable import clock
from ebsched.present.charts.style import day_span
from ebsched.present.charts.whereabouts import ACTIVITIES, Sighting
from ebsched.present.reasons import busiest_moment
from ebsched.resources import ASSETS_FOLDER

KEY = "map-clock"
SPEED = 360  # times the real one, so a day of 20 hours plays in 200 seconds
FRAME_MS = 250  # the least time between two pictures
_SCRIPT = (ASSETS_FOLDER / "map_clock.js").read_text(encoding="utf-8")


class Frame(NamedTuple):
    time_s: int
    glide_ms: int = 0  # how long the buses may take to get there from the last picture


def draw(plan: Plan) -> Frame:
    """The picture that the clock asks for. It starts at the timetable's peak."""
    first_s, last_s = day_span(plan)
    asked = st.session_state.get(KEY, {}).get("frame")
    frame = (
        Frame(int(asked["time_s"]), int(asked["glide_ms"])) if asked else Frame(_next_minute(busiest_moment(plan)[1]))
    )
    day = {"first_s": first_s // 60 * 60, "last_s": _next_minute(last_s), "speed": SPEED, "frame_ms": FRAME_MS}
    component = st.components.v2.component("map_clock", js=_SCRIPT, isolate_styles=False)
    component(key=KEY, data=day | {"time_s": frame.time_s}, on_frame_change=lambda: None)
    return frame


def summary(time_s: int, buses: Sequence[Sighting]) -> str:
    """The time, and under it how many buses do what, as Markdown."""
    doing = Counter(bus.activity for bus in buses)
    return "  \n".join([f"**{clock(time_s)}**", *(f"{doing[name]:,} {name}" for name in ACTIVITIES if doing[name])])


def _next_minute(time_s: int) -> int:
    return -(-time_s // 60) * 60
