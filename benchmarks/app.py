"""The dashboard's speed as a person meets it: seconds from a command or a click until Chromium has drawn the result."""

import random
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import psutil
from playwright.sync_api import sync_playwright

import ebsched
from benchmarks.cases import Case
from ebsched.io.demo import DEMO_DAYS
from ebsched.model.scenario import Scenario
from ebsched.ui.navigation import HOME, PAGES
from ebsched.ui.state.address import to_query
from tests.browser.dashboard import Dashboard, launch_chromium, serving

QUIET_MS = 700
BATTERY = "Battery (kWh)"
SLIDER_SHARES = (0.2, 0.45, 0.28, 0.6)  # of its track: about 230, 410, 290 and 520 kWh
USERS = 5
# Resolves to the milliseconds until a frame shows the plan for `cause` with its chart, and until its solve has ended.
_UNTIL_ANSWERED = """cause => new Promise(resolve => {
    const start = performance.now(), has = selector => document.querySelector(selector);
    let buses = null;
    const look = () => {
        const shown = has(".st-key-what-changed")?.textContent.includes(cause)
            && !has(".stPlotlyChart:not(:has(.trace))") && !has("[data-stale=true] .stPlotlyChart");
        if (shown) buses ??= performance.now() - start;
        if (shown && !has(".st-key-job-solve")) resolve([buses, performance.now() - start]);
        else setTimeout(() => requestAnimationFrame(look), 20);
    };
    look();
})"""
# Makes `shown`, which resolves to the clock times of the frames that first showed these. Polling would slow the page.
_NOTE_THE_START = """window.shown = new Promise(resolve => {
    const at = {}, seen = new Set(), has = selector => document.querySelector(selector);
    const tests = {
        first_plan_s: () => has(".st-key-answer p") && has(".st-key-headline [data-testid=stMetricValue]"),
        chart_s: () => has(".st-key-day-profile .trace"),
        solved_s: () => tests.chart_s() && !has(".st-key-job-solve"),
    };
    const note = name => { at[name] = Date.now(); if (Object.keys(tests).every(name => at[name])) resolve(at); };
    new MutationObserver(() => {
        for (const name in tests) if (!seen.has(name) && tests[name]()) {
            seen.add(name);
            requestAnimationFrame(() => note(name));
        }
    }).observe(document, {childList: true, subtree: true});
})"""


def measure_start(first_run: bool) -> dict[str, float]:
    """From `ebsched app` to the demo's first answer, its chart and its final plan. A first run has to compile."""
    with _tab() as app, tempfile.TemporaryDirectory() as empty_cache:
        app.page.add_init_script(_NOTE_THE_START)
        time.sleep(2)  # Chromium's own start
        started = time.time()
        with serving(environment={"NUMBA_CACHE_DIR": empty_cache} if first_run else {}) as app.url:
            app.open(wait=False)
            return {name: at_ms / 1e3 - started for name, at_ms in app.page.evaluate("shown").items()}


def measure_sliders() -> Iterator[dict[str, Any]]:
    """On each demo line, from the release of the battery's slider to the new buses on screen, and to the drivers."""
    with _tab() as app, serving() as app.url:
        for line in DEMO_DAYS:
            app.open(query=f"service.lines={line}")
            for share in SLIDER_SHARES:
                battery_kwh = app.drag(BATTERY, share)
                buses_ms, drivers_ms = app.page.evaluate(_UNTIL_ANSWERED, f"battery {battery_kwh:g} kWh")
                yield {
                    "line": line,
                    "battery_kwh": battery_kwh,
                    "buses_s": buses_ms / 1e3,
                    "drivers_s": drivers_ms / 1e3,
                }
                app.settle(QUIET_MS)


def measure_users(seconds: float = 600) -> dict[str, Any]:
    """Five tabs, each on its own line, move a slider at once, again and again.

    The server's memory is noted each time that all five have their answers, and those are then held against the API's.
    """
    chance, answers, memory_mb = random.Random(0), set(), []
    with _tab() as first, serving() as url:
        server = next(child for child in psutil.Process().children() if "app" in child.cmdline())
        tabs = {line: Dashboard(first.page.context, url) for line in list(DEMO_DAYS)[:USERS]}
        for line, app in tabs.items():
            app.open(query=f"service.lines={line}")
        until = time.monotonic() + seconds
        while time.monotonic() < until:
            for _ in range(2):  # the second change overtakes the first
                batteries_kwh = {line: app.drag(BATTERY, chance.uniform(0.15, 0.8)) for line, app in tabs.items()}
            for line, app in tabs.items():
                app.settle(QUIET_MS)
                answers.add((line, batteries_kwh[line], app.figure("Buses"), app.figure("Drivers")))
            memory_mb.append(round(server.memory_info().rss / 2**20))
    wrong = [answer for answer in sorted(answers) if answer[2:] != _solved(*answer[:2])]
    return {"users": USERS, "seconds": seconds, "answers": len(answers), "wrong": wrong, "memory_mb": memory_mb}


def _solved(line: str, battery_kwh: float) -> tuple[int, int]:
    plan = ebsched.solve(ebsched.read_timetable(lines=[line]), Scenario(bus={"battery_kwh": battery_kwh}))
    return len(plan.buses), len(plan.duties)


def measure_large_plan(case: Case) -> dict[str, float]:
    """Cancel a network's solve, then time every page and some controls with that plan. "buses" is its size.

    Without a graphics card, the browser compiles the map's shaders whenever a map is opened. "renderer_s" is that
    start: what the map of one bus takes beyond a page without a chart. It is taken off the large map's time.
    """
    with _tab() as app, serving(*filter(None, [case.timetable])) as app.url:
        app.open(query=to_query(Scenario().changed(case.settings), None), wait=False)
        app.main.locator(".js-plotly-plot .trace").first.wait_for()
        cancel = app.main.get_by_role("button", name="Cancel")
        cancel.hover()
        started = time.perf_counter()
        cancel.click()
        app.main.get_by_text("Cancelled: best plan so far").first.wait_for()
        seconds = {"cancel_s": time.perf_counter() - started}
        app.settle(3000)  # the solver winds down
        seconds["buses"] = app.figure("Buses")
        for page in [*(page for page in PAGES if page != HOME), HOME]:
            seconds[f"page {page}"] = _timed(app, lambda page=page: app.click_page(page))
        for page, name, act in _controls(app):
            app.go(page)
            seconds[f"control {name}"] = _timed(app, act)
    with _tab() as app, serving() as app.url:
        app.open(query=f"service.lines={next(iter(DEMO_DAYS))}").go("vehicles")
        app.choose("Bus", "Bus B2", app.main)
        plain_s, map_s = (_timed(app, lambda page=page: app.click_page(page)) for page in ("export", "map"))
    seconds["renderer_s"] = map_s - plain_s
    seconds["page map"] -= seconds["renderer_s"]
    return seconds


def _controls(app: Dashboard) -> list[tuple[str, str, Callable[[], None]]]:
    def next_page() -> None:
        app.main.get_by_role("button", name="Next page").click()

    def pick_a_row() -> None:
        app.main.locator(".barlayer .point").nth(30).click(force=True)

    def bigger_battery() -> None:
        app.sidebar.get_by_test_id("stNumberInputStepUp").first.click()

    return [
        ("vehicles", "next buses", next_page),
        ("vehicles", "pick a bus", pick_a_row),
        ("vehicles", "battery", bigger_battery),
        ("drivers", "next duties", next_page),
        ("drivers", "pick a duty", pick_a_row),
        ("map", "deadheads", lambda: app.main.get_by_text("Deadheads", exact=True).click()),
        ("map", "clock", lambda: app.main.get_by_label("Time of day").fill(str(17 * 3600))),
    ]


def _timed(app: Dashboard, act: Callable[[], None]) -> float:
    started = time.perf_counter()
    act()
    return time.perf_counter() - started + app.settle(QUIET_MS)


@contextmanager
def _tab() -> Iterator[Dashboard]:
    with sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        yield Dashboard(browser.new_context(viewport={"width": 1366, "height": 768}), "")
        browser.close()
