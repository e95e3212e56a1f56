import json

import pytest

from ebsched.errors import InputError
from ebsched.ui.views.bill import price_settings
from tests.ui.tab import SMALL_DEMO_LINE, Tab

BUSES_ONLY = SMALL_DEMO_LINE | {"crew.rules": "none"}


def test_a_tariff_shows_the_saving_and_one_click_takes_it():
    tab = Tab(BUSES_ONLY).go("depot")
    assert "Managed charging saves no money" in tab.text
    tab.app.session_state["fold-list-tariff"] = True
    tab.run().app.button("example-tariff").click()
    assert "Managed charging saves €" in tab.settle().text
    tab.app.button("other-control").click()
    charges = [leg for bus in tab.settle().session.plan.buses for leg in bus.legs if leg.kind == "charge"]
    assert charges
    assert all(leg.profile for leg in charges)


def test_each_site_can_be_shown():
    depots = [{"name": name, "lat": 37.9, "lon": 23.75, "buses": 3} for name in ("North", "*South*")]
    tab = Tab(BUSES_ONLY | {"depots": json.dumps(depots)}).go("depot")
    for key in tab.session.plan.sites:
        tab.app.session_state["site"] = key
        sleepers = sum(bus.depot == key for bus in tab.session.plan.buses)
        assert int(tab.run().metric("Parking places").value) >= sleepers > 0


def test_the_page_opens_on_the_depot_where_most_buses_sleep():
    depots = [{"name": name, "lat": 37.9, "lon": 23.75, "buses": room} for name, room in (("Shed", 1), ("Yard", 30))]
    assert Tab(BUSES_ONLY | {"depots": json.dumps(depots)}).go("depot").app.session_state["site"] == "depot:Yard"


def test_a_large_fleet_is_set_beside_managed_charging_only_when_asked(monkeypatch):
    monkeypatch.setattr("ebsched.ui.views.bill.MOST_BUSES_UNASKED", 2)
    tab = Tab(BUSES_ONLY).go("depot")
    assert "Managed charging saves" not in tab.text
    tab.app.toggle("both-controls").set_value(True)
    assert "Managed charging saves" in tab.settle().text


def test_the_price_table_is_put_in_order_and_must_be_filled_in():
    rows = [{"from": "22:00", "price": 0.1}, {"from": " 6:00", "price": 0.2}]
    assert price_settings(rows) == {"tariff.prices": (("06:00", 0.2), ("22:00", 0.1))}
    assert price_settings([]) == {"tariff.prices": None}
    with pytest.raises(InputError, match="Every row needs a time"):
        price_settings([{"from": "06:00"}])
