"""Three pieces of work from start to end, as planners and a lecturer would do them, each on another screen."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.dashboard import NO_PLAN
from tests.ui.town import town_feed

pytestmark = pytest.mark.browser

# One bus, which must charge between its two trips. With the charge its day is 9 h 08 min, and without it 7 h 46 min.
TWO_LONG_TRIPS = b"""trip_id,line,departure,arrival,from_stop,from_lat,from_lon,to_stop,to_lat,to_lon,km
morning,1,06:00:00,10:00:00,Square,37.99,23.7039,Square,37.99,23.7039,150
afternoon,1,11:30:00,15:00:00,Square,37.99,23.7039,Square,37.99,23.7039,150
"""
# Two lines that never meet, as a spreadsheet holds them: no ids, no positions, and some headers that tell nothing.
NO_POSITIONS = b"""Line;From;To;t1;t2;x
5;Mill;Lake;06.05;06.45;11,2
5;Lake;Mill;06.50;07.30;11,6
6;Farm;Quay;07.00;07.30;8
6;Quay;Farm;07.40;08.10;8
"""


@pytest.mark.screen(width=1920, height=1080, theme="dark")
def test_a_planner_designs_a_line_for_a_real_winter_day_and_sends_a_report(app):
    app.open(query=f"{NO_PLAN}&design.batteries_kwh=[250,350]").upload("feed.zip", town_feed())
    app.type("Battery (kWh)", 350)
    expect(app.answer).to_contain_text("Line 7 needs")
    app.press("Keep it")
    expect(app.main.get_by_text("Depot guessed")).to_have_count(0)

    app.press("Plan for a real day")
    expect(app.main.get_by_text("A real day takes")).to_be_visible()
    mild_kwh = app.figure("Energy")
    app.choose("Weather", "−10 °C")
    assert app.figure("Energy") > 1.2 * mild_kwh
    in_the_depot_alone = app.figure("Buses")

    app.press("Add a charger at a terminal")
    app.press("standing", app.page)
    expect(app.main.get_by_text("at a station").first).to_be_visible()
    assert app.figure("Buses") < in_the_depot_alone

    app.go("what_if")
    app.main.get_by_role("tab", name="What to buy").click()
    app.press("Find the cheapest design")
    buses, battery_kwh = re.search(r"(\d+) buses (?:of|with) (\d+) kWh", app.answer.inner_text()).groups()
    app.press("Use this design")
    expect(app.answer).to_contain_text(f"Line 7 needs {buses} electric buses")
    expect(app.field("Battery (kWh)")).to_have_value(battery_kwh)
    needs = app.answer.locator("strong").inner_text().rstrip(":")

    app.go("export")
    report = app.download("Download the report").decode()
    assert all(text in report for text in (needs, f"{battery_kwh} kWh", "29.9 kW"))


def test_a_planner_gets_from_a_table_without_positions_to_an_answer(app):
    app.open(query=NO_PLAN).upload("trips.csv", NO_POSITIONS)
    dialog = app.page.get_by_role("dialog")
    expect(dialog).to_contain_text("Which column is which?")
    for role, column in (("Departure", "t1"), ("Arrival", "t2"), ("Length", "x")):
        app.choose(role, column, dialog)
    app.press("Use this table", dialog)
    app.type("Battery (kWh)", 350)

    expect(app.main.get_by_text("How far is the depot?")).to_be_visible()
    app.press("Assume this")
    expect(app.answer).to_contain_text("2 electric buses")
    expect(app.main.get_by_text("no position").first).to_be_visible()
    app.go("map")
    expect(app.main.get_by_test_id("stDeckGlJsonChart")).to_have_count(0)  # no false map


@pytest.mark.screen(theme="dark")
def test_a_lecturer_shows_the_papers_method_its_two_scenarios_and_the_whole_day(app):
    app.open(query="service.lines=120")
    app.choose("Method", "The paper's setting")
    in_slices = app.figure("Buses")
    expect(app.field("Consumption (kWh/km)")).to_have_value("2")
    expect(app.main.get_by_role("heading", name="Slice by slice")).to_be_visible()
    expect(app.main.get_by_text("not a reproduction")).to_be_visible()
    app.go("vehicles")
    expect(app.main.get_by_text("Slice boundary")).to_be_visible()
    app.go("method")
    expect(app.main.get_by_text("Slicing costs 1 bus here")).to_be_visible()

    app.go("plan")
    app.choose("Method", "Scenario 2")
    expect(app.field("Consumption (kWh/km)")).to_have_value("2")
    assert app.figure("Buses") == in_slices  # the two scenarios share their buses
    app.type("Slice length (h)", 0)
    expect(app.main.get_by_text("Proven smallest").first).to_be_visible()
    assert app.figure("Buses") < in_slices

    app.upload("two trips.csv", TWO_LONG_TRIPS)
    app.type("Consumption (kWh/km)", 1.3)
    assert (app.figure("Buses"), app.figure("Drivers")) == (1, 1)
    app.choose("Method", "As published")
    assert (app.figure("Buses"), app.figure("Drivers")) == (1, 2)
