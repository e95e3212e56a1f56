"""What a year of a plan costs and emits. A plan can be priced again at once, without a solve."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ebsched.model.amounts import money
from ebsched.model.figures import measure
from ebsched.model.plan import Figures, Plan
from ebsched.model.sections import Cost
from ebsched.studies.needs import BusKind, Needs, conventional_needs, needs_of, summed


@dataclass(frozen=True)
class CostItem:
    name: str
    per_year: float
    formula: str  # with the numbers put in


@dataclass(frozen=True)
class YearlyCost:
    """A year of days like the planned one, in the scenario's currency."""

    items: tuple[CostItem, ...]  # the same names in the same order for every plan, so some may be zero
    buses_to_buy: int  # with spares
    chargers: int  # at depots and stations
    stations: int
    investment: float  # the price of those buses, chargers and stations
    service_km: float
    co2_tonnes: float  # in operation: fuel burnt, and electricity drawn
    co2_formula: str

    @property
    def total(self) -> float:
        return sum(item.per_year for item in self.items)

    @property
    def per_service_km(self) -> float:
        return self.total / self.service_km if self.service_km else math.nan


class _Lot(NamedTuple):
    """So many of one thing at one price. A unit marks what is used each day, as against what is bought."""

    amount: float
    each: float
    unit: str = ""


def yearly_cost(plan: Plan, prices: Cost | None = None) -> YearlyCost:
    """Price a plan of any buses and sites, with its own `scenario.cost` or with other prices."""
    return price(needs_of(plan), prices or plan.scenario.cost)


def conventional_cost(plan: Plan, prices: Cost | None = None) -> YearlyCost | None:
    """The same for the conventional plan beside it, if it has one."""
    prices = prices or plan.scenario.cost
    return price(_cheapest_conventional(plan, plan.conventional, prices), prices) if plan.conventional else None


def cost_pair(plans: Sequence[Plan], prices: Cost) -> tuple[YearlyCost, YearlyCost] | None:
    """Conventional and electric, for plans that were made one at a time. None if one has no conventional plan."""
    twins = [_cheapest_conventional(plan, plan.conventional, prices) for plan in plans if plan.conventional]
    if len(twins) < len(plans):
        return None
    return price(summed(twins), prices), price(summed(list(map(needs_of, plans))), prices)


def _cheapest_conventional(plan: Plan, twin: Figures, prices: Cost) -> Needs:
    """The conventional plan's, or those of the plan's own days on conventional buses if they cost less.

    The search knows nothing of guaranteed hours, so a battery could else seem to save wages by luck.
    """
    like = (len(plan.buses), len(plan.duties)) == (twin.buses, twin.drivers)
    choices = map(conventional_needs, (twin, measure(plan)) if like else (twin,))
    return min(choices, key=lambda needs: price(needs, prices).total)


def price(needs: Needs, prices: Cost) -> YearlyCost:
    fleet = buses_to_buy(needs.buses, prices.spare_percent)
    buses = [_Lot(number, bus_price(kind, prices)) for kind, number in fleet.items()]
    batteries = [_Lot(number, (kind.battery_kwh or 0) * prices.battery_price_per_kwh) for kind, number in fleet.items()]
    at_stations = sum(needs.station_chargers.values())
    chargers = [_Lot(needs.depot_chargers, prices.charger_price)]
    stations = [
        _Lot(len(needs.station_chargers), prices.station_price),
        _Lot(at_stations, prices.station_charger_price),
    ]
    work = [_Lot(paid_hours(needs.duty_work_s, prices), prices.driver_price_per_hour, "h")]
    litres = needs.conventional_km * prices.diesel_litres_per_100_km / 100
    energy = [
        _Lot(needs.grid_kwh - needs.tariff_kwh, prices.electricity_price_per_kwh, "kWh"),
        _Lot(needs.tariff_kwh, needs.tariff_per_day / (needs.tariff_kwh or 1), "kWh"),
        _Lot(litres, prices.diesel_price_per_litre, "l"),
    ]
    upkeep = [
        _Lot(needs.electric_km, prices.electric_upkeep_per_km, "km"),
        _Lot(needs.conventional_km, prices.diesel_upkeep_per_km, "km"),
    ]
    co2_kg = [_Lot(needs.grid_kwh, prices.co2_g_per_kwh / 1000, "kWh"), _Lot(litres, prices.co2_kg_per_litre, "l")]
    co2_terms = [f"{lot.amount:,.0f} {lot.unit} × {lot.each:g} kg" for lot in co2_kg if lot.amount]
    bus_factor = annuity_factor(prices.interest_percent, prices.bus_life_years)
    battery_factor = annuity_factor(prices.interest_percent, min(prices.battery_life_years, prices.bus_life_years))
    charger_factor = annuity_factor(prices.interest_percent, prices.charger_life_years)
    days = prices.days_per_year
    return YearlyCost(
        items=(
            _item("Buses", buses, bus_factor, prices),
            _item("Chargers", chargers, charger_factor, prices),
            _item("Drivers", work, days, prices),
            _item("Energy", energy, days, prices),
            _item("Upkeep", upkeep, days, prices),
            # The bus's price spreads its first battery over the bus's life. This is the rest of a battery's annuity.
            _item("Replacement batteries", batteries, battery_factor - bus_factor, prices),
            _item("Stations", stations, charger_factor, prices),
            _demand_item(needs, prices),
        ),
        buses_to_buy=sum(fleet.values()),
        chargers=needs.chargers,
        stations=len(needs.station_chargers),
        investment=_worth([*buses, *chargers, *stations]),
        service_km=needs.service_km * days,
        co2_tonnes=_worth(co2_kg) * days / 1000,
        co2_formula=_product(co2_terms, f"{days:g} days"),
    )


def annuity_factor(interest_percent: float, years: float) -> float:
    """The share of a price that, paid each year, repays it with interest over its life."""
    rate = interest_percent / 100
    return 1 / years if rate < 1e-9 else rate / (1 - (1 + rate) ** -years)


def buses_to_buy(buses: Mapping[BusKind, int], spare_percent: float) -> dict[BusKind, int]:
    """The spares are rounded up once for the whole fleet, and each goes to the kind that is furthest from its share."""
    fleet = dict(buses)
    for _ in range(math.ceil(sum(buses.values()) * spare_percent / 100 - 1e-9)):
        fleet[max(fleet, key=lambda kind: buses[kind] * (1 + spare_percent / 100) - fleet[kind])] += 1
    return fleet


def paid_hours(duty_work_s: Sequence[int], prices: Cost) -> float:
    return sum(max(work_s / 3600, prices.guaranteed_hours) for work_s in duty_work_s)


def bus_price(kind: BusKind, prices: Cost) -> float:
    if kind.battery_kwh is None:
        return prices.diesel_bus_price
    extra_kwh = kind.battery_kwh - prices.priced_battery_kwh
    return max(0.0, prices.electric_bus_price + extra_kwh * prices.battery_price_per_kwh)


def _item(name: str, lots: Sequence[_Lot], factor: float, prices: Cost) -> CostItem:
    """`factor` makes a year of them: an annuity factor for what is bought, and the days for what is used."""

    def term(lot: _Lot) -> str:
        if not lot.unit:
            return f"{lot.amount:,} × {money(lot.each, prices.currency)}"
        decimals = 2 if round(lot.each, 2) == lot.each else 3
        return f"{lot.amount:,.1f} {lot.unit} × {money(lot.each, prices.currency, decimals)}"

    times = f"{factor:g} days" if any(lot.unit for lot in lots) else f"{factor:.4f}"
    return CostItem(
        name, _worth(lots) * factor, _product([term(lot) for lot in lots if lot.amount and lot.each], times)
    )


def _demand_item(needs: Needs, prices: Cost) -> CostItem:
    each = money(needs.demand_per_year / (needs.peak_kw or 1), prices.currency, 2)
    formula = f"{needs.peak_kw:,.0f} kW × {each}" if needs.demand_per_year else "none"
    return CostItem("Demand charge", needs.demand_per_year, formula)


def _worth(lots: Sequence[_Lot]) -> float:
    return sum(lot.amount * lot.each for lot in lots)


def _product(terms: Sequence[str], times: str) -> str:
    if not terms:
        return "none"
    return f"{terms[0]} × {times}" if len(terms) == 1 else f"({' + '.join(terms)}) × {times}"
