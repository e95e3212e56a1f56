"""Managed charging and margins: by hand, and through the checker on random days with several sites."""

import threading

import pytest

from ebsched import check
from ebsched.model.bill import yearly_bill
from ebsched.model.figures import peak_chargers, peak_chargers_by_site
from ebsched.pipeline import plan_buses, plan_drivers
from ebsched.present import charging
from ebsched.present.charts.site_day import grid_power
from ebsched.present.site_load import site_loads
from ebsched.progress import Run
from ebsched.solver.buses.night import close_night
from ebsched.studies.bill import under_both_controls
from ebsched.studies.chargers import on_few_chargers
from tests.builders import at, problem, random_timetable, timetable
from tests.solver.buses.charging_days import random_day, site

MANAGED = {"charging.control": "managed", "crew.rules": "none", "cost.days_per_year": 1}
NIGHT_RATE = {"tariff.prices": [["06:00", 0.3], ["22:00", 0.1]]}
FOUR_BUSES = timetable(*[("6:00", "18:00", "G", "G", 60)] * 4)  # 240 kWh to put back in 12 hours


def solved(table, settings):
    posed = problem(table, MANAGED | settings)
    return plan_drivers(posed, plan_buses(posed, Run()), Run(), quick=True)


def bill_of(plan):
    return yearly_bill(plan, plan.buses)


def charges(plan):
    return [leg for bus in plan.buses for leg in bus.legs if leg.kind == "charge"]


@pytest.mark.parametrize(
    ("settings", "energy", "peak_kw"),
    [
        (NIGHT_RATE, 24, 30),  # all in the eight cheap hours, as flat as can be
        (NIGHT_RATE | {"tariff.demand_price_per_kw_year": 2}, 40, 20),  # a kW less saves 2 and costs 8 × 0.2
        (NIGHT_RATE | {"tariff.demand_price_per_kw_year": 1}, 24, 30),
        (NIGHT_RATE | {"charging.grid_kw": 25}, 32, 25),  # less than one charger, which fast control refuses
        (NIGHT_RATE | {"charging.grid_kw": 31.25, "charging.efficiency_percent": 80}, 40, 31.25),
        (NIGHT_RATE | {"charging.chargers": 1, "charging.power_kw": 24}, 33.6, 24),
        ({"cost.electricity_price_per_kwh": 0.2}, 48, 20),  # at a flat price, the smallest connection
    ],
)
def test_the_least_bill_by_hand(settings, energy, peak_kw):
    plan = solved(FOUR_BUSES, settings)
    assert (bill_of(plan).energy_per_year, bill_of(plan).peak_kw) == pytest.approx((energy, peak_kw), rel=0.01)
    assert site_loads(plan)["depot"].peak[0] == pytest.approx(peak_kw, rel=0.02)
    assert all(leg.profile for leg in charges(plan))
    assert plan.summary.night_shortfall_kwh == 0


def test_a_flat_load_needs_no_charger_for_each_bus():
    plan = solved(FOUR_BUSES, NIGHT_RATE)
    assert (peak_chargers(plan.buses), len(charges(plan))) == (1, 4)


def test_setup_and_taper_are_kept_in_a_cheap_hour():
    cheap_hour = {"tariff.prices": [["22:00", 0.0], ["23:00", 1.0]], "charging.setup_minutes": 10}
    plan = solved(timetable(("6:00", "22:00", "G", "G", 50)), cheap_hour | {"charging.taper_soc_percent": 80})
    assert charges(plan)[0].profile[0] == (at("22:10"), 60)
    assert bill_of(plan).energy_per_year == pytest.approx(10, abs=0.05)  # 30 kWh at 60 kW, 10 at 30 kW, and 10 left


def test_managing_uses_all_of_a_connection_that_feeds_no_whole_number_of_chargers():
    table = timetable(*[("6:00", "27:00", "G", "G", 97.5)] * 2)  # 65 kW for three hours
    assert solved(table, {"charging.grid_kw": 65}).summary.night_shortfall_kwh == 0
    assert solved(table, {"charging.grid_kw": 65, "charging.control": "fast"}).summary.night_shortfall_kwh > 14


def test_a_stopped_run_still_gives_profiles_within_the_connection():
    posed, cancel = problem(FOUR_BUSES, MANAGED | {"charging.grid_kw": 25}), threading.Event()
    cancel.set()
    buses = close_night(posed, plan_buses(posed, Run()), Run(cancel=cancel)).buses
    assert check.bus_faults(posed, buses) == []
    assert all(leg.profile for bus in buses for leg in bus.legs if leg.kind == "charge")


@pytest.mark.parametrize("control", ["fast", "managed"])
def test_either_control_shows_the_other_beside_it(control):
    both = under_both_controls(
        solved(FOUR_BUSES, NIGHT_RATE | {"charging.control": control, "cost.days_per_year": 100})
    )
    assert [bill_of(plan).per_year for plan in both] == pytest.approx([7200, 2400])
    assert charging.saving_sentence(both) == (
        "Managed charging saves €4,800 a year (67 %). "
        "It needs 1 charger on 30 kW, where fast charging needs 1 charger on 60 kW."
    )


def test_the_moves_that_one_charger_takes():
    load = site_loads(solved(FOUR_BUSES, {"charging.control": "fast"}))["depot"]
    assert [(move.time_s, bool(move.off), bool(move.on)) for move in load.moves] == [
        (at(time), True, True) for time in ("19:00", "20:00", "21:00")
    ]
    assert (load.buses_moved, load.plugs_without_moves) == (6, 4)
    assert site_loads(solved(FOUR_BUSES, {"charging.control": "fast", "charging.chargers": 4}))["depot"].moves == []


@pytest.mark.parametrize("control", ["fast", "managed"])
@pytest.mark.parametrize(("aim", "lowest_kwh"), [("ignore", 5), ("protect", 15)])
def test_spare_time_on_a_charger_buys_a_margin(control, aim, lowest_kwh):
    table = timetable(("6:00", "9:00", "G", "G", 50), ("9:10", "12:00", "G", "G", 45))
    plan = solved(table, NIGHT_RATE | {"charging.control": control, "delays.aim": aim})
    assert min(leg.soc_end_kwh for leg in plan.buses[0].legs) == pytest.approx(lowest_kwh, abs=0.03)


@pytest.mark.parametrize("seed", (1, 3, 4, 6, 7, 8))
def test_random_days_with_limits_at_several_sites_keep_every_rule(seed):
    table, settings = random_day(seed, trips=10)
    plan = solved(table, settings)
    both = under_both_controls(plan)
    assert check.faults(both.fast) == check.faults(both.managed) == []
    assert both.managed.summary.night_shortfall_kwh <= both.fast.summary.night_shortfall_kwh + 0.1
    if both.fast.summary.night_shortfall_kwh == 0:
        assert bill_of(both.managed).per_year <= 1.001 * bill_of(both.fast).per_year


def test_a_tight_station_does_not_buy_the_depot_a_charger_for_each_bus():
    halves = [("6:00", "9:00", "G", "A", 80), ("11:00", "18:00", "A", "G", 60)] * 3  # each lacks 40 kWh
    plan = solved(timetable(*halves), NIGHT_RATE | {"stations": [site("Agora", 5, chargers=1)]})
    assert (len(plan.buses), peak_chargers_by_site(plan.buses)) == (3, {"station:Agora": 1, "depot": 1})


def test_the_load_is_drawn_over_the_prices_beside_the_other_control():
    both = under_both_controls(solved(FOUR_BUSES, NIGHT_RATE))
    figure = grid_power(site_loads(both.managed)["depot"], site_loads(both.fast)["depot"])
    assert [max(trace.y) for trace in figure.data] == pytest.approx([30, 60])
    assert [(band.x0, band.x1) for band in figure.layout.shapes if band.type == "rect"] == [(6, 22), (22, 30)]
    assert [note.text for note in figure.layout.annotations[1:]] == ["€0.30 a kWh", "€0.10 a kWh"]


@pytest.mark.parametrize(("back_at", "anchor"), [("8:00", "center"), ("18:00", "left")])
def test_the_peaks_label_stands_clear_of_the_other_controls_line(back_at, anchor):
    both = under_both_controls(solved(timetable(*[("6:00", back_at, "G", "G", 60)] * 4), NIGHT_RATE))
    label = grid_power(site_loads(both.managed)["depot"], site_loads(both.fast)["depot"]).layout.annotations[0]
    assert (label.text[:4], label.xanchor) == ("Peak", anchor)


@pytest.mark.parametrize("seed", [0, 1])
def test_with_nothing_to_save_managing_takes_no_more_chargers_for_a_slightly_smaller_connection(seed):
    plan = solved(random_timetable(seed, 24, 14), {"charging.control": "fast"})
    fast, managed = under_both_controls(on_few_chargers(plan, Run()))
    assert peak_chargers(managed.buses) == peak_chargers(fast.buses) == 1
