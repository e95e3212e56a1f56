"""Direct answers: the smallest battery, and the fewest chargers, that a fleet of a given size can do with.

Both plan the whole day at once, whatever the scenario's slices: in slices a larger battery can cost a bus.
"""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass, replace

from ebsched.analysis import chargers
from ebsched.analysis.caveats import notices_of
from ebsched.analysis.reuse import carried_fleet, with_bound
from ebsched.analysis.workers import as_they_finish, own_run
from ebsched.assembly import conventional_figures, refuse_faults
from ebsched.check import bus_faults
from ebsched.errors import CancelledError, InputError, NoPlanError
from ebsched.pipeline import WITHOUT_BATTERY, plan_buses, plan_drivers
from ebsched.plan import Plan
from ebsched.posing import pose
from ebsched.problem import Problem
from ebsched.progress import Run
from ebsched.scenario import SETTINGS, Scenario
from ebsched.timetable import Notice, Timetable
from ebsched.vehicles.fleet import Fleet
from ebsched.vehicles.night import close_night
from ebsched.vehicles.whole_day import fleet_of_size
from ebsched.words import count

BATTERY = "bus.battery_kwh"
_WHOLE_DAY = {**WITHOUT_BATTERY, "bus.kind": "electric"}


@dataclass(frozen=True)
class Least:
    """The least value found of one setting. While the search runs, only `done` and `message` are set."""

    value: float | None = None  # kWh, or chargers
    buses: int | None = None
    proven: bool = False  # a lower bound shows that one step less needs more buses
    answer: str = ""  # in a sentence
    proof: str = ""
    notices: tuple[Notice, ...] = ()  # about the timetable and the depot
    plan: Plan | None = None  # once the drivers are found
    done: float = 1.0
    message: str = "Done"


def smallest_battery(
    timetable: Timetable,
    scenario: Scenario | None = None,
    *,
    buses: int | None = None,
    step_kwh: float = 10,
    drivers: bool = True,
    on_progress: Callable[[Least], None] | None = None,
    cancel: threading.Event | None = None,
) -> Least:
    """The smallest battery found, in steps of `step_kwh`, that needs no more buses than the conventional fleet.

    Give `buses` to allow more. `drivers=False` leaves out the plan. Raises NoPlanError if no battery would do.
    """
    if not 1 <= step_kwh <= 1000:
        raise InputError(f"The battery's step is {step_kwh:g} kWh, but must be from 1 to 1,000.")
    asking = _Asking(pose(timetable, scenario).changed(_WHOLE_DAY), drivers, on_progress, cancel or threading.Event())
    asking.tell(0, "Planning the conventional fleet")
    conventional = asking.fleet(asking.problem.changed(WITHOUT_BATTERY))
    fewest = len(conventional.buses)
    if buses is not None and buses < fewest:
        raise NoPlanError(f"Even conventional buses need {fewest}, so no battery does with {buses}. Allow more buses.")
    search = _BatterySearch(asking, step_kwh, buses or fewest, conventional)
    search.narrow()
    problem = search.at(search.steps)
    fleet = with_bound(close_night(problem, search.fleet, Run()), fewest)
    refuse_faults(bus_faults(problem, fleet.buses))
    bus, size = problem.scenario.bus, count(len(fleet.buses), "bus", "buses")
    outcome = f"keeps the conventional fleet of {size}" if search.target == fewest else f"does with {size}"
    answer = f"At {bus.kwh_per_km:g} kWh/km, a battery of {bus.battery_kwh:,g} kWh {outcome}."
    proof = " ".join([search.proof(), *(notice.message for notice in fleet.notices)])
    found = Least(bus.battery_kwh, len(fleet.buses), search.proven, answer, proof)
    return asking.staffed(found, problem, fleet)


def fewest_chargers(
    timetable: Timetable,
    scenario: Scenario | None = None,
    *,
    buses: int | None = None,
    drivers: bool = True,
    on_progress: Callable[[Least], None] | None = None,
    cancel: threading.Event | None = None,
) -> Least:
    """The fewest chargers found that keep the smallest fleet, or `buses`, running and refill it each night."""
    unlimited = pose(timetable, scenario).changed(_WHOLE_DAY | {"charging.chargers": None, "charging.grid_kw": None})
    asking = _Asking(unlimited, drivers, on_progress, cancel or threading.Event())
    asking.tell(0, "Planning the smallest fleet")
    smallest = asking.fleet(unlimited)
    if buses is not None and buses < len(smallest.buses):
        raise NoPlanError(
            f"With a charger always free, the smallest fleet found has {len(smallest.buses)} buses. "
            "Allow at least that many, or choose a larger battery."
        )
    asking.tell(0.2, "Taking chargers away")
    found = chargers.fewest_chargers(unlimited, smallest, own_run(unlimited, asking.cancel), buses)
    asking.stop_if_cancelled()
    if found.chargers is None:
        raise NoPlanError(
            "No number of chargers refills these buses: they are not in the depot for long enough. "
            "Raise the charge rate, or allow more buses."
        )
    problem, size = unlimited.changed({"charging.chargers": found.chargers}), len(found.fleet.buses)
    grid_kw, proven = chargers.grid_connection_kw(problem.scenario, found.chargers), found.chargers == found.lower_bound
    answer = (
        f"{count(found.chargers, 'charger')} {'keeps' if found.chargers == 1 else 'keep'} "
        f"{count(size, 'bus', 'buses')} running and full again each morning, on a connection of {grid_kw:,.0f} kW."
    )
    proof = "Proven fewest." if proven else f"These are the fewest found; no plan has under {found.lower_bound}."
    return asking.staffed(Least(found.chargers, size, proven, answer, proof), problem, found.fleet)


@dataclass(frozen=True)
class _Asking:
    """What both questions share: progress, Cancel, and the drivers for the answer."""

    problem: Problem
    drivers: bool
    on_progress: Callable[[Least], None] | None
    cancel: threading.Event

    def tell(self, done: float, message: str, found: Least | None = None) -> None:
        if self.on_progress:
            self.on_progress(replace(found or Least(), done=done, message=message))

    def stop_if_cancelled(self) -> None:
        if self.cancel.is_set():
            raise CancelledError("The search was cancelled before it had an answer.")

    def fleet(self, problem: Problem, start: Fleet | None = None) -> Fleet:
        try:
            return plan_buses(problem, own_run(problem, self.cancel), start)
        finally:
            self.stop_if_cancelled()

    def staffed(self, found: Least, problem: Problem, fleet: Fleet) -> Least:
        found = replace(found, notices=notices_of(problem))
        if not self.drivers:
            return found
        self.tell(0.8, "Planning the drivers", found)

        def plan(electric: bool) -> Plan:
            own = problem if electric else problem.changed(WITHOUT_BATTERY)
            return plan_drivers(own, fleet if electric else self.fleet(own), own_run(own, self.cancel))

        plans = dict(as_they_finish(plan, (True, False), self.cancel))
        electric, twin = plans.get(True), plans.get(False)
        if not isinstance(electric, Plan):
            return replace(found, proof=f"{found.proof} {electric or ''}".strip())
        figures = conventional_figures(electric, twin if isinstance(twin, Plan) else None)
        return replace(found, plan=electric.changed(conventional=figures))


class _BatterySearch:
    """Bisection on whole steps. `fleet` always runs with `steps`, and has no more buses than the target."""

    def __init__(self, asking: _Asking, step_kwh: float, target: int, conventional: Fleet) -> None:
        self._asking, self._step_kwh, self.target = asking, step_kwh, target
        self._below: Fleet | str = "There is no smaller step."  # what the full solve found one step down
        self.steps = math.ceil(_battery_for_a_day_kwh(asking.problem, conventional) / step_kwh) or 1
        if self.steps * step_kwh > (SETTINGS[BATTERY].high or math.inf):
            raise NoPlanError("No battery is large enough for these days. Check the consumption and the floor.")
        self.fleet = carried_fleet(self.at(self.steps), conventional, 0) or asking.fleet(self.at(self.steps))
        self._tried = 0

    def at(self, steps: int) -> Problem:
        return self._asking.problem.changed({BATTERY: steps * self._step_kwh})

    def narrow(self) -> None:
        """The quick search comes close; the full solve, which also proves, then tries ever longer steps below it."""
        if self._asking.problem.scenario.charging.charger_limit is not None:
            self._bisect(0, self._solves)
            return
        self._bisect(0, self._finds)
        stride = 1
        while self.steps > stride and self._solves(self.steps - stride):
            stride *= 2
        self._bisect(max(0, self.steps - stride), self._solves)

    @property
    def proven(self) -> bool:
        return isinstance(self._below, str) or self._below.lower_bound > self.target

    def proof(self) -> str:
        less = f"{(self.steps - 1) * self._step_kwh:,g} kWh"
        if self.steps == 1:
            return "There is no smaller step to try."
        if isinstance(self._below, str):
            return f"Proven smallest: with {less} there is no plan at all."
        if self.proven:
            return f"Proven smallest to {self._step_kwh:g} kWh: {less} needs at least {self._below.lower_bound} buses."
        return f"With {less} the search found no fewer than {len(self._below.buses)} buses, but could not rule it out."

    def _bisect(self, fails: int, works: Callable[[int], bool]) -> None:
        while self.steps - fails > 1:
            middle = (fails + self.steps) // 2
            if not works(middle):
                fails = middle

    def _finds(self, steps: int) -> bool:
        problem = self._announce(steps)
        fleet = fleet_of_size(problem, self.target, own_run(problem, self._asking.cancel), self.fleet)
        self._asking.stop_if_cancelled()
        if fleet is not None:
            self.steps, self.fleet = steps, fleet
        return fleet is not None

    def _solves(self, steps: int) -> bool:
        problem = self._announce(steps)
        try:
            fleet = self._asking.fleet(problem, self.fleet)
        except CancelledError:
            raise
        except NoPlanError as error:
            self._below = str(error)
            return False
        if len(fleet.buses) > self.target:
            self._below = fleet
            return False
        self.steps, self.fleet = steps, fleet
        return True

    def _announce(self, steps: int) -> Problem:
        self._tried += 1
        self._asking.tell(0.8 * self._tried / (self._tried + 3), f"Trying {steps * self._step_kwh:,g} kWh")
        return self.at(steps)


def _battery_for_a_day_kwh(problem: Problem, conventional: Fleet) -> float:
    """A battery on which every conventional bus's day can be run without a charge."""
    trip_km = {trip.id: trip.km for trip in problem.timetable.trips}
    longest_km = max(
        sum(trip_km.get(leg.trip_id or "", problem.deadheads.km(leg.origin, leg.destination)) for leg in bus.legs)
        for bus in conventional.buses
    )
    bus = problem.scenario.bus
    return longest_km * bus.kwh_per_km * bus.battery_kwh / (bus.full_kwh - bus.floor_kwh)
