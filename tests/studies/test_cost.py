from dataclasses import replace

import pytest

from ebsched.model import amounts
from ebsched.model.figures import measure
from ebsched.model.sections import Cost
from ebsched.present.costs import cost_finding, cost_table
from ebsched.studies import cost
from ebsched.studies.needs import CONVENTIONAL, BusKind, Needs, needs_of, summed
from tests.hand_plan import hand_plan
from tests.mixed_plan import mixed_plan

# Ten buses drive 1,000 km in service and 100 empty, with duties of 8 and 2 hours.
DIESEL = Needs({CONVENTIONAL: 10}, 1000, (8 * 3600, 2 * 3600), conventional_km=1100)
ELECTRIC = replace(DIESEL, buses={BusKind(350): 10}, conventional_km=0, electric_km=1100, grid_kwh=1000)


def items(yearly):
    return {item.name: item.per_year for item in yearly.items if item.per_year}


@pytest.mark.parametrize(("interest_percent", "years"), [(4, 14), (4, 20), (0, 10), (50, 1)])
def test_an_annuity_repays_the_price_with_interest(interest_percent, years):
    debt = 1.0
    for _ in range(years):
        debt = debt * (1 + interest_percent / 100) - cost.annuity_factor(interest_percent, years)
    assert debt == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize(("buses", "percent", "to_buy"), [(10, 10, 11), (11, 10, 13), (50, 14, 57), (1, 0, 1)])
def test_spares_are_rounded_up_but_not_by_rounding_errors(buses, percent, to_buy):
    assert cost.buses_to_buy({CONVENTIONAL: buses}, percent) == {CONVENTIONAL: to_buy}


def test_a_diesel_year_by_hand():
    yearly = cost.price(DIESEL, Cost())
    expected = {
        "Buses": 11 * 275_000 * 0.094669,
        "Drivers": (8 + 6) * 25 * 310,
        "Energy": 495 * 1.0 * 310,
        "Upkeep": 1100 * 0.5 * 310,
    }
    assert items(yearly) == pytest.approx(expected, rel=1e-5)
    assert yearly.per_service_km == pytest.approx(sum(expected.values()) / 310_000, rel=1e-5)
    assert yearly.co2_tonnes == pytest.approx(495 * 2.68 * 0.310)


def test_an_electric_year_by_hand():
    needs = replace(ELECTRIC, grid_kwh=2000, depot_chargers=3, station_chargers={"station:A": 2, "station:B": 1})
    yearly = cost.price(needs, Cost())
    expected = {
        "Buses": 11 * 580_000 * 0.094669,
        "Replacement batteries": 11 * 350 * 190 / 1.04**7 * 0.094669,  # one more, bought in year 7
        "Chargers": 3 * 120_000 * 0.073582,
        "Stations": (2 * 270_000 + 3 * 300_000) * 0.073582,
        "Drivers": 14 * 25 * 310,
        "Energy": 2000 * 0.179 * 310,
        "Upkeep": 1100 * 0.35 * 310,
    }
    assert items(yearly) == pytest.approx(expected, rel=1e-5)
    assert yearly.co2_tonnes == pytest.approx(2000 * 0.252 * 0.310)
    assert yearly.investment == 11 * 580_000 + 3 * 120_000 + 2 * 270_000 + 3 * 300_000
    assert (yearly.chargers, yearly.stations) == (6, 2)
    assert "2,000.0 kWh × €0.179 × 310 days" in [item.formula for item in yearly.items]


@pytest.mark.parametrize("years", [14, 30])
def test_a_battery_that_lasts_as_long_as_its_bus_is_not_replaced(years):
    assert "Replacement batteries" not in items(cost.price(ELECTRIC, Cost(battery_life_years=years)))


def test_a_larger_battery_is_not_free():
    small, large = (cost.price(replace(ELECTRIC, buses={BusKind(kwh): 10}), Cost()) for kwh in (350, 450))
    assert large.investment - small.investment == 11 * 100 * 190


def test_a_mixed_fleet_shares_its_spares():
    assert cost.buses_to_buy({BusKind(350): 3, CONVENTIONAL: 7}, 10) == {BusKind(350): 3, CONVENTIONAL: 8}
    assert cost.buses_to_buy({BusKind(350): 9, CONVENTIONAL: 11}, 10) == {BusKind(350): 10, CONVENTIONAL: 12}


def test_a_mixed_plan_pays_for_each_kind_its_own_kilometres_and_for_its_station():
    plan = mixed_plan()
    needs, yearly = needs_of(plan), cost.yearly_cost(plan)
    assert needs.buses == {BusKind(100): 2, CONVENTIONAL: 1}
    assert 0 < needs.electric_share < 1
    assert needs.grid_kwh > needs.electric_km  # the heating
    litres = 0.45 * needs.conventional_km
    assert items(yearly)["Energy"] == pytest.approx(310 * (needs.grid_kwh * 0.179 + litres))
    assert items(yearly)["Stations"] == pytest.approx(570_000 * 0.073582, rel=1e-5)


def test_the_grid_is_paid_for_losses_by_the_hour_and_for_its_peak():
    # The buses take 150 kWh: 30 before 8:00 and 120 after. Both charge at 60 kW from 8:35 to 8:45.
    tariff = {"tariff.prices": [["00:00", 0.1], ["08:00", 0.2]], "tariff.demand_price_per_kw_year": 70}
    yearly = items(cost.yearly_cost(hand_plan(tariff | {"charging.efficiency_percent": 50})))
    assert yearly["Energy"] == pytest.approx(2 * (30 * 0.1 + 120 * 0.2) * 310)
    assert yearly["Demand charge"] == pytest.approx(2 * (60 + 40) * 70)


def test_plans_made_one_at_a_time_share_a_station_but_not_its_chargers():
    one = replace(ELECTRIC, station_chargers={"station:A": 1})
    both = cost.price(summed([one, one]), Cost())
    assert (both.buses_to_buy, both.stations, both.chargers, both.service_km) == (22, 1, 2, 620_000)


def test_every_price_moves_the_result():
    def results(prices):
        pair = cost.price(DIESEL, prices), cost.price(electric, prices)
        return cost_table(*pair, prices.currency)[["Conventional", "Electric"]]

    electric = replace(ELECTRIC, buses={BusKind(400): 10}, depot_chargers=2, station_chargers={"station:A": 1})
    for name, value in Cost():
        other = "£" if name == "currency" else value * 1.15
        assert not results(Cost(**{name: other})).equals(results(Cost())), name


def test_the_finding_gives_the_price_of_a_tonne_only_where_there_is_one():
    diesel, electric = cost.price(DIESEL, Cost()), cost.price(ELECTRIC, Cost())
    assert cost_finding(diesel, electric, "€") == (
        "Going electric costs €221,000 a year more (+31 %) and saves 333 t of CO₂ (−81 %): €664 a tonne."
    )
    coal = cost.price(ELECTRIC, Cost(co2_g_per_kwh=2000, electric_bus_price=0))
    assert " a year less " in cost_finding(diesel, coal, "€")
    assert cost_finding(diesel, coal, "€").endswith("adds 209 t of CO₂ (+51 %).")


def test_amounts_read_as_people_write_them():
    assert amounts.money(-1234.5, "CHF", 2) == "−CHF 1,234.50"
    assert amounts.round_money(3_421_000, "€") == "€3.42 million"
    assert amounts.difference(16, 19, "bus", "buses") == "+3 buses, +19 %"
    assert amounts.difference(40, 39, "driver", "drivers").startswith("−1 driver, ")
    assert amounts.value_text("charging.chargers", 1) == "1 charger"


@pytest.mark.parametrize(("duty_h", "taken"), [(0, "the twin"), (12, "its own days")])
def test_a_battery_never_seems_to_save_wages_that_conventional_buses_could_save_too(duty_h, taken):
    plan, prices = hand_plan(), Cost(guaranteed_hours=0)
    own = measure(plan)
    twin = own.model_copy(update={"duty_work_s": (duty_h * 3600,) * own.drivers})
    wages = items(cost.conventional_cost(plan.changed(conventional=twin), prices)).get("Drivers", 0)
    assert wages == (0 if taken == "the twin" else items(cost.yearly_cost(plan, prices))["Drivers"])
