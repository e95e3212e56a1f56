"""The command, run as a process: what it prints where, and its exit status."""

import subprocess
import sys

import pytest

import ebsched
from ebsched.cli.options import scenario_from
from ebsched.io.trip_table import trip_table_csv
from tests.builders import east, scenario, timetable

NAME = "[bold]Agora\x1b[31m"


def ebsched_command(*arguments):
    process = subprocess.run(
        [sys.executable, "-m", "ebsched", *arguments], capture_output=True, encoding="utf-8", timeout=300
    )
    assert "Traceback" not in process.stderr
    return process


@pytest.fixture
def files(tmp_path):
    """Two trips that one conventional bus could run, but that a 100 kWh battery cannot."""
    rows = ("6:00", "7:00", "A", "B", 60), ("7:10", "8:10", "B", "A", 60)
    table = trip_table_csv(timetable(*rows, places={"A": east(5, NAME), "B": east(15)}))
    (tmp_path / "trips.csv").write_text(table, encoding="utf-8")
    ebsched.save_scenario(scenario(), tmp_path / "scenario.toml")
    return tmp_path / "trips.csv", "--scenario", tmp_path / "scenario.toml"


def test_solve_answers_and_saves_a_plan_that_exports(files, tmp_path):
    solved = ebsched_command("solve", *files, "--fewest-chargers", "--json", tmp_path / "plan.json")
    assert (solved.returncode, solved.stderr) == (0, "")
    assert "needs 2 electric buses, 1 charger and 2 drivers" in solved.stdout
    assert "proven smallest" in solved.stdout
    assert ebsched.load_plan(tmp_path / "plan.json").conventional.buses == 1

    exported = ebsched_command("export", tmp_path / "plan.json", "--format", "xlsx", "--out", tmp_path / "plan.xlsx")
    assert exported.returncode == 0
    assert (tmp_path / "plan.xlsx").read_bytes().startswith(b"PK")


def test_the_printed_deadheads_read_back_as_they_are(files, tmp_path):
    printed = ebsched_command("deadheads", *files).stdout
    assert printed.splitlines()[:2] == ["from,to,km,minutes", "Depot,A,5.0,5"] and printed.count("\n") == 7
    (tmp_path / "d.csv").write_text(printed, encoding="utf-8")
    slower = "--set", "operations.deadhead_kmh=10", "--set", f"deadheads.table={tmp_path / 'd.csv'}"
    assert ebsched_command("deadheads", *files, *slower).stdout == printed


def test_presets_apply_in_turn_and_yield_to_set():
    settings = scenario_from(changes=["crew.sign_on_minutes=7"], presets=["18m-bus", "0C", "real-day"])
    assert (settings.bus.auxiliary_kw, settings.crew.sign_on_minutes, settings.crew.base) == (18.1, 7, "depot")
    assert "Signing on: 10 min" in ebsched_command("presets", "real-day").stdout


def test_no_plan_exits_with_3_and_names_stay_text(files):
    refused = ebsched_command("solve", *files, "--set", "bus.battery_kwh=70")
    assert (refused.returncode, refused.stdout) == (3, "")
    assert "80 kWh" in refused.stderr
    assert "\x1b" not in refused.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "absent.zip"], "absent.zip"),
        (["solve", "--set", "bus.batery_kwh=1"], "bus.battery_kwh"),
        (["solve", "--set", "bus.battery_kwh"], "has no value"),
        (["solve", "--json", "absent/plan.json"], "folder does not exist"),
        (["trips", "--line", "551"], "550"),
        (["lines", "--date", "tomorrow"], "2026-03-03"),
        (["app", "absent.zip"], "absent.zip"),
    ],
)
def test_input_that_cannot_be_used_exits_with_2(arguments, message):
    refused = ebsched_command(*arguments)
    assert (refused.returncode, refused.stdout) == (2, "")
    assert message in refused.stderr


def test_the_plan_is_never_written_over_its_timetable(files):
    before = files[0].read_bytes()
    assert ebsched_command("solve", *files, "--json", files[0]).returncode == 2
    assert files[0].read_bytes() == before


def test_the_demo_is_listed_and_labelled():
    lines, trips = ebsched_command("lines"), ebsched_command("trips", "--line", "120")
    assert [row.split()[0] for row in lines.stdout.splitlines()] == ["Line", "120", "122", "550", "608", "B9"]
    assert trips.stdout.startswith(
        "trip_id,line,departure,arrival,from_stop,from_lat,from_lon,to_stop,to_lat,to_lon,km"
    )
    assert len(trips.stdout.splitlines()) == 1 + 36
    assert "illustrative" in lines.stderr
    assert "illustrative" in trips.stderr


def test_help_imports_nothing_heavy():
    script = "import sys, ebsched.cli; print(*{'numpy', 'pandas', 'numba', 'streamlit', 'pydantic'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout == "\n"


def test_the_app_sends_a_table_with_unclear_columns_to_its_upload(tmp_path):
    (tmp_path / "trips.csv").write_text("Line;From;To;t1;t2;x\n5;Mill;Lake;06.05;06.45;11,2\n")
    process = ebsched_command("app", str(tmp_path / "trips.csv"))
    assert process.returncode == 2 and "upload it" in process.stderr
