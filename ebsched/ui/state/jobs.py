"""Long work in a background thread, with progress, partial results and Cancel. Each browser tab has its own jobs."""

import logging
import threading
import time
import weakref
from collections.abc import Callable
from typing import Any

import streamlit as st

from ebsched.errors import CancelledError, EbschedError, InvalidPlanError
from ebsched.progress import Run
from ebsched.ui.state import compiling
from ebsched.ui.text import plain

# A poll costs the browser up to 0.15 s, which a small computer takes from the solver. So only a young job is polled
# eagerly, and a poll waits at the server for news rather than asking more often.
EAGER_POLL_S, POLL_S, COMPILING_POLL_S = 0.4, 1.0, 4.0
EAGER_FOR_S = 5.0
LOOK_UP_S = 0.2  # from a wait, so that a click is not kept waiting too

_log = logging.getLogger(__name__)
# A poll that is on its way when its job ends finds no fragment. That is expected, and no news for the terminal.
logging.getLogger("streamlit.runtime.app_session").addFilter(
    lambda record: "does not exist anymore" not in str(record.msg)
)


class Job:
    """`work(job)` runs in a thread and must not call Streamlit.

    It hands `job.run` to the solvers, may `publish` results as they come, and returns the final one.
    """

    def __init__(self, work: Callable[["Job"], Any], message: str, about: Any = None) -> None:
        self.about = about  # whatever tells its page what this job was started for
        self.started_at = time.monotonic()
        self.done = 0.0
        self.message = message
        self.result: Any = None  # the latest published, then the final one
        self.error: str | None = None  # plain text
        self.updates = 0
        self.cancel_event = threading.Event()
        self.run = Run(self.report, self.cancel_event)
        self._ended = threading.Event()
        self._news = threading.Condition()  # a result, or the end
        threading.Thread(target=self._work, args=(work,), name="ebsched-job", daemon=True).start()

    @property
    def cancelled(self) -> bool:
        return self.cancel_event.is_set()

    @property
    def running(self) -> bool:
        """False from the moment of Cancel, though a solver may still be winding down."""
        return not (self._ended.is_set() or self.cancelled)

    def report(self, done: float, message: str) -> None:
        self.done, self.message = min(max(done, 0.0), 1.0), message

    def publish(self, result: Any) -> None:
        """Offer a result so far. Give a new object each time: the page reads it from another thread."""
        if not self.cancelled:
            self.result = result
            self.updates += 1
            self._tell()

    def cancel(self) -> None:
        if self.running:
            self.cancel_event.set()

    def wait(self, seconds: float | None = None) -> bool:
        """Whether the thread ended within this time."""
        return self._ended.wait(seconds)

    def wait_for_a_result(self, seconds: float, seen: int = 0) -> bool:
        """Whether the job ends, or has more results than the `seen` ones, within this time."""
        with self._news:
            return self._news.wait_for(lambda: self.updates > seen or not self.running, seconds)

    def _tell(self) -> None:
        with self._news:
            self._news.notify_all()

    def _work(self, work: Callable[["Job"], Any]) -> None:
        try:
            if (result := work(self)) is not None:
                self.result = result  # also after Cancel: it is the best so far
                self.updates += 1
        except CancelledError:
            self.cancel_event.set()
        except MemoryError:
            self.error = "This needs more memory than the computer has free. Choose fewer lines."
        except Exception as error:
            if isinstance(error, EbschedError) and not isinstance(error, InvalidPlanError):
                self.error = str(error)
            else:
                _log.exception("A background job failed")
                opening = "This is a bug in ebsched, not in your input. Please report it: "
                self.error = str(error) if isinstance(error, InvalidPlanError) else f"{opening}{error}"
        finally:
            self._ended.set()
            self._tell()


class _Jobs:
    """One tab's jobs. When Streamlit drops the closed tab's state, they are cancelled."""

    def __init__(self) -> None:
        self.by_name: dict[str, Job] = {}
        self.drawn: dict[str, tuple[int, bool]] = {}  # each job's state when this run of the page began
        weakref.finalize(self, _cancel_all, self.by_name)


def start(name: str, work: Callable[[Job], Any], message: str = "Starting", about: Any = None) -> Job:
    """Start a job, cancelling this tab's earlier one of that name."""
    return keep(name, Job(work, message, about))


def keep(name: str, job: Job) -> Job:
    """Make a job this tab's, in place of its earlier one of that name."""
    forget(name)
    _jobs().by_name[name], _jobs().drawn[name] = job, (0, True)
    return job


def get(name: str) -> Job | None:
    """This tab's latest job of that name, running or ended. It outlives a change of page."""
    return _jobs().by_name.get(name)


def forget(name: str) -> None:
    if job := _jobs().by_name.pop(name, None):
        job.cancel()


def begin_page() -> None:
    """Note every job's state before anything is drawn from it, so that no later change goes unseen."""
    _jobs().drawn = {}
    for name in _jobs().by_name:
        note(name)


def note(name: str) -> bool:
    """Note one job's state again, just before its result is read. Returns whether it is running."""
    job = _jobs().by_name[name]
    running = job.running
    _jobs().drawn[name] = (job.updates, running)
    return running


def drawn_running(name: str) -> bool:
    """Whether this run of the page shows the job as running. Unlike `Job.running`, it holds for the whole run."""
    return get(name) is not None and _jobs().drawn[name][1]


def watch(name: str, *, quiet: bool = False) -> Job | None:
    """Show the job's progress and Cancel, or its error, and redraw the page when it has a new result.

    A `quiet` watch only redraws.
    """
    job = get(name)
    if job is None:
        return None
    if job.running or _jobs().drawn[name][1]:
        every_s = EAGER_POLL_S if time.monotonic() < job.started_at + EAGER_FOR_S else POLL_S
        every_s = COMPILING_POLL_S if compiling.under_way() else every_s
        st.fragment(_poll, run_every=every_s)(name, quiet, time.monotonic(), every_s)
    elif job.error and not quiet:
        st.error(plain(job.error), icon=":material/error:")
    return job


def _poll(name: str, quiet: bool, drawn_at: float, every_s: float) -> None:
    job = get(name)
    if job is None:
        return
    if not quiet:
        with st.container(horizontal=True, vertical_alignment="center", key=f"job-{name}"):
            once = " · compiling the solver for this computer, on the first run only" if compiling.under_way() else ""
            st.progress(job.done, plain(job.message + once))
            st.button("Cancel", key=f"cancel-{name}", icon=":material/stop_circle:", on_click=job.cancel)
    if _polled(name, drawn_at):  # never during the page's own run: the widgets further down would lose their state
        until = time.monotonic() + 0.9 * every_s / _watched()
        while (left_s := until - time.monotonic()) > 0:
            # Streamlit ends this run at a look at the session's state, if the planner has done something.
            if job.wait_for_a_result(min(left_s, LOOK_UP_S), _jobs().drawn[name][0]):
                st.rerun()


def _watched() -> int:
    """A tab's polls run one after another, so they share the time until the next."""
    return max(1, sum(running for _, running in _jobs().drawn.values()))


def _polled(name: str, drawn_at: float) -> bool:
    """Whether the fragment has run before since the page was drawn."""
    before = st.session_state.get(f"polled-{name}") == drawn_at
    st.session_state[f"polled-{name}"] = drawn_at
    return before


def _jobs() -> _Jobs:
    if "jobs" not in st.session_state:
        st.session_state["jobs"] = _Jobs()
    return st.session_state["jobs"]


def _cancel_all(jobs: dict[str, Job]) -> None:
    for job in jobs.values():
        job.cancel()
