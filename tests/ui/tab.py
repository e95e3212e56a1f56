"""One browser tab of the real app, without the browser."""

import re

from streamlit.testing.v1 import AppTest

from ebsched.resources import APP_FOLDER
from ebsched.ui.navigation import script
from ebsched.ui.sidebar.panel import FOLDS

PATIENCE_S = 240  # the first solve may have to compile
SMALL_DEMO_LINE = {"service.lines": "120"}


class Tab:
    def __init__(self, query=None, *, wait=True):
        self.app = AppTest.from_file(APP_FOLDER / "app.py", default_timeout=PATIENCE_S)
        self.app.query_params.update(SMALL_DEMO_LINE if query is None else query)
        self.settle() if wait else self.run()

    @property
    def session(self):
        return self.app.session_state["session"]

    @property
    def jobs(self):
        return self.app.session_state["jobs"].by_name

    @property
    def text(self):
        """All that the page says, without Markdown's escapes."""
        kinds = ("title", "subheader", "markdown", "caption", "error", "warning", "info")
        said = "\n".join(element.value for kind in kinds for element in self.app.main.get(kind))
        return re.sub(r"\\(.)|\u2060", r"\1", said)

    def run(self):
        for fold in FOLDS:
            self.app.session_state[f"fold-{fold}"] = True
        self.app.run()
        assert not self.app.exception, self.app.exception[0].stack_trace
        return self

    def settle(self):
        """Redraw as the browser's polling would, until no job is left to wait for."""
        waited_for = set()
        while self.run() and (jobs := set(self.jobs.values()) - waited_for):
            assert all(job.wait(PATIENCE_S) for job in jobs)
            waited_for |= jobs
        return self

    def go(self, page):
        self.app.switch_page(script(page))
        return self.settle()

    def control(self, key):
        """The sidebar's widget for a setting."""
        widgets = (
            widget
            for kind in ("number_input", "selectbox", "multiselect", "text_input")
            for widget in self.app.sidebar.get(kind)
        )
        return next(widget for widget in widgets if f"{widget.key}:".startswith((f"sidebar:{key}:", f"{key}:")))

    def set(self, key, value):
        self.control(key).set_value(value)
        return self.run()

    def solve(self):
        """A line is solved by itself, and a network by the button."""
        for button in self.app.sidebar.button:
            if button.key == "solve":
                button.click()
        return self.settle()

    def upload(self, uploader, name, content):
        """`uploader` is "timetable" or "saved"."""
        next(widget for widget in self.app.file_uploader if widget.key.startswith(uploader)).upload(name, content)
        return self.settle()

    def metric(self, label):
        return next(metric for metric in self.app.metric if metric.label == label)
