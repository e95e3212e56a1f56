"""Re-time the charges of finished blocks. Every trip and deadhead stays as it is, and so do the duties on them."""

from collections.abc import Sequence

from ebsched.plan import Bus
from ebsched.problem import Problem
from ebsched.progress import Run
from ebsched.vehicles.charging.booking import Bookings
from ebsched.vehicles.charging.occupancy import Span, charge_spans
from ebsched.vehicles.charging.replay import with_charges, with_night, without_night
from ebsched.vehicles.charging.sharing import share
from ebsched.vehicles.charging.stays import stays_of


def day_on(
    problem: Problem, buses: Sequence[Bus], chargers: int, run: Run, start: Sequence[Sequence[Span]] | None = None
) -> tuple[Bus, ...] | None:
    """The buses with their day's charges on so many chargers, if that was found. It sets out from their own."""
    stays = stays_of(problem, buses)
    if share(stays, chargers, night=False).short_kwh > 0:
        return None
    bookings = Bookings(stays, chargers, problem.scenario.solver.seed, start or list(map(charge_spans, buses)))
    if bookings.cover_day(run):
        return None
    bookings.tidy(run, night=False)
    return _replayed(problem, buses, bookings)


def day_and_night_on(
    problem: Problem, buses: Sequence[Bus], chargers: int, run: Run, patience: int = 2
) -> tuple[Bus, ...] | None:
    """The same with the night, as full in the morning as was found; None if not even the day fits."""
    stays = stays_of(problem, list(map(without_night, buses)))
    bookings = Bookings(stays, chargers, problem.scenario.solver.seed, list(map(charge_spans, buses)))
    if bookings.cover_day(run, patience):
        return None
    bookings.cover_night(run, patience)
    bookings.tidy(run, night=True, rounds=patience)
    return _replayed(problem, buses, bookings)


def night_on(problem: Problem, buses: Sequence[Bus], chargers: int, run: Run, patience: int = 2) -> tuple[Bus, ...]:
    """The night's charges alone re-timed, around the day's as they are."""
    days = list(map(without_night, buses))
    stays = stays_of(problem, days)
    nights = stays.table[stays.is_night]
    nights["used_kwh"] = [stays.battery.full_kwh - (bus.legs[-1].soc_end_kwh or 0.0) for bus in days]
    nights["need_kwh"] = 0
    start = [charge_spans(bus)[len(charge_spans(day)) :] for bus, day in zip(buses, days, strict=True)]
    taken = [span for day in days for span in charge_spans(day)]
    bookings = Bookings(stays._replace(table=nights), chargers, problem.scenario.solver.seed, start, taken)
    bookings.cover_night(run, patience)
    bookings.tidy(run, night=True, rounds=patience)
    return tuple(with_night(stays.battery, day, spans) for day, spans in zip(days, bookings.spans(), strict=True))


def might_refill(problem: Problem, buses: Sequence[Bus], chargers: int) -> bool:
    """A quick guess that spares hopeless searches: the flow, with the quick rule's choice of pull-outs."""
    return share(stays_of(problem, list(map(without_night, buses))), chargers, night=True).short_kwh == 0


def _replayed(problem: Problem, buses: Sequence[Bus], bookings: Bookings) -> tuple[Bus, ...]:
    return tuple(with_charges(problem, bus, spans) for bus, spans in zip(buses, bookings.spans(), strict=True))
