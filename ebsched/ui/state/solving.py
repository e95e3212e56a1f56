"""The session's solve: started by a change or by Solve, run in the background, and taken in as its plans come."""

import math
import time
from contextlib import suppress
from functools import partial
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING

from ebsched.model.plan import Plan
from ebsched.solver.memory import Memory
from ebsched.ui.state import compiling, jobs, service
from ebsched.ui.state.jobs import Job
from ebsched.ui.state.request import Request
from ebsched.ui.state.session import Session

if TYPE_CHECKING:
    from ebsched.pipeline import Progress

SOLVE = "solve"
CHARGERS = "chargers"
FIRST_PLAN_S = 0.6  # most lines have their buses by then, which saves the page a redraw
BETWEEN_PLANS_S = 2.0  # a redraw takes its time from the solver, and a count that flickers is of no use
WIND_DOWN_S = 0.4

_ahead: SimpleQueue[tuple[Job, Memory]] = SimpleQueue()


def follow(session: Session) -> None:
    """Keep the result in step with the settings, where a solve is quick. A newer change cancels an older solve."""
    _end_longer_search(session)
    wanted, job = session.asking(), jobs.get(SOLVE)
    if session.conflict or (job and wanted.plans_like(job.about)):
        return
    if session.plan and session.plan.report.stopped != "running" and wanted.plans_like(session.request):
        if job and job.about.live:
            jobs.forget(SOLVE)  # the change was taken back
    elif not wanted.plans_like(session.cancelled) and wanted.live:
        _start(session)


def start(session: Session) -> None:
    session.forget_errors()
    _start(session)


def can_search_longer(session: Session) -> bool:
    """Whether the plan on screen is the finished answer to the settings, and a longer search has not been tried."""
    plan, solver = session.plan, session.scenario.solver
    finished = plan is not None and plan.report.stopped != "running" and not session.changes()
    return finished and solver.effort == "normal" and not solver.published and session.source is not None


def search_longer(session: Session) -> None:
    """Go on from the plan on screen with `solver.effort = "thorough"`, until the next change of a setting."""
    if can_search_longer(session):
        session.change({"solver.effort": "thorough"})
        session.searching_longer = session.asking()
        _start(session)


def replanning(session: Session) -> bool:
    """Whether a solve that started by itself is running behind a plan on screen."""
    return jobs.drawn_running(SOLVE) and session.plan is not None and session.asking().live


def start_ahead(request: Request) -> None:
    """Start a solve that belongs to no tab yet. The first tab to solve takes it over, or else cancels it."""
    memory = Memory()
    _ahead.put((_job_for(request, memory, first=True), memory))


def adopt(session: Session, plan: Plan, plan_file: str | None = None) -> None:
    """Show a plan that was made elsewhere, and put its settings in the sidebar."""
    jobs.forget(SOLVE)
    jobs.forget(CHARGERS)
    session.keep_deadheads(plan)
    session.change(plan.scenario.values() | service.follow_plan(session, plan))
    session.show(plan, session.asking(), plan_file)
    if plan_file is None:
        _count_chargers(session)


def collect(session: Session) -> None:
    """Take in the best plan so far, and once the solve has ended, look for the fewest chargers."""
    if job := jobs.get(SOLVE):
        if job.cancelled:
            session.cancelled = job.about
            job.wait(WIND_DOWN_S)  # most solvers stop at once, with a later plan than the last one shown
        running = jobs.note(SOLVE)
        plan = job.result
        if plan is not None:
            if job.cancelled and plan.report.stopped == "running":
                plan = plan.changed(report=plan.report.model_copy(update={"stopped": "cancelled"}))
            if not job.error:
                session.show(plan, job.about)
            elif session.request is job.about:
                session.plan = session.request = None
        if not running and not job.error:
            jobs.forget(SOLVE)
            if not job.cancelled:
                _count_chargers(session)
    if (job := jobs.get(CHARGERS)) and not jobs.note(CHARGERS):
        jobs.forget(CHARGERS)
        if job.result is not None:
            session.show(job.result, session.request)
        elif job.error:
            session.tell("warning", f"The fewest chargers could not be found. {job.error}")


def _start(session: Session) -> None:
    if session.source is not None and session.conflict is None:
        jobs.forget(CHARGERS)
        jobs.forget(SOLVE)
        session.cancelled = None
        job = _taken_over(session) or _job_for(session.asking(), session.memory, first=session.plan is None)
        jobs.keep(SOLVE, job).wait_for_a_result(FIRST_PLAN_S)


def _end_longer_search(session: Session) -> None:
    """A slider must not take ten times as long because the last plan was worth it."""
    if session.searching_longer and not session.asking().plans_like(session.searching_longer):
        session.searching_longer = None
        session.change({"solver.effort": "normal"})


def _taken_over(session: Session) -> Job | None:
    with suppress(Empty):
        job, memory = _ahead.get_nowait()
        if job.about == session.asking():
            session.memory = memory
            return job
        job.cancel()
    return None


def _job_for(request: Request, memory: Memory, first: bool) -> Job:
    """A tab's `first` solve has no earlier plan to stand in for it, so it shows the first that it finds."""
    return Job(partial(_solve, request, memory, first), "Reading the trips", request)


def _solve(request: Request, memory: Memory, first: bool, job: Job) -> Plan:
    from ebsched.pipeline import solve  # numba and the solvers load here, behind the progress bar

    compiling.watch()
    offered_at, buses_offered = -math.inf if first else time.monotonic(), False

    def on_progress(progress: "Progress") -> None:
        """The buses as soon as they are settled, and other plans now and then."""
        nonlocal offered_at, buses_offered
        job.report(progress.done, progress.message)
        if progress.best is None or progress.best is job.result or progress.best.report.stopped != "running":
            return
        if time.monotonic() > offered_at + BETWEEN_PLANS_S or (progress.buses_settled and not buses_offered):
            offered_at, buses_offered = time.monotonic(), progress.buses_settled
            job.publish(progress.best)

    timetable = request.timetable()
    return solve(timetable, request.scenario, on_progress=on_progress, cancel=job.cancel_event, memory=memory)


def _count_chargers(session: Session) -> None:
    plan = session.plan
    if plan and plan.electric and plan.summary.chargers_needed is None:
        jobs.start(CHARGERS, partial(_fewest_chargers, plan), "Looking for the fewest chargers")


def _fewest_chargers(plan: Plan, job: Job) -> Plan:
    from ebsched.studies.chargers import with_fewest_chargers

    return with_fewest_chargers(plan, job.run)
