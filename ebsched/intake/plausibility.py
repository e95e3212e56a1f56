"""Notices about trips that can be planned, but whose length or time is doubtful."""

from collections.abc import Mapping, Sequence

import numpy as np

from ebsched.geo import great_circle_km
from ebsched.intake.wording import EXAMPLES
from ebsched.timetable import Notice, Place, Trip
from ebsched.words import count

FASTEST_KMH = 110.0
SLOWEST_KMH = 3.0
CLOCK_ROUNDING_S = 60  # timetables round to the minute, which must not make a short trip look fast
LONGEST_KM = 5000
ESTIMATE_FACTOR = 1.15  # road distance over the straight lines from stop to stop
LEAST_SHARE_OF_STRAIGHT = 0.95


def doubts(trips: Sequence[Trip], places: Mapping[str, Place]) -> list[Notice]:
    notices = []
    if estimated := [trip for trip in trips if trip.length_source == "estimate"]:
        reason = (
            f"an estimated length, for want of a usable shape or distance: the straight lines from stop to stop "
            f"× {ESTIMATE_FACTOR}. Their energy is as uncertain."
        )
        notices.append(_notice("estimated-lengths", estimated, len(trips), reason))
    if odd := [trip for trip in trips if not _plausible_speed(trip)]:
        reason = (
            f"an implausible average speed, over {FASTEST_KMH:g} or under {SLOWEST_KMH:g} km/h. "
            "They are planned as given, so check their times and lengths."
        )
        notices.append(_notice("implausible-speed", odd, len(trips), reason))
    if short := _shorter_than_straight(trips, places):
        reason = (
            "a length shorter than the straight line between the terminals. "
            "Check that lengths are in kilometres and that the positions are right."
        )
        notices.append(_notice("implausible-length", short, len(trips), reason))
    return notices


def _plausible_speed(trip: Trip) -> bool:
    duration_s = trip.end_s - trip.start_s
    least_kmh = 3600 * trip.km / (duration_s + CLOCK_ROUNDING_S)
    return least_kmh <= FASTEST_KMH and SLOWEST_KMH * (duration_s - 5 * CLOCK_ROUNDING_S) <= 3600 * trip.km


def _shorter_than_straight(trips: Sequence[Trip], places: Mapping[str, Place]) -> list[Trip]:
    ends = [(places[trip.origin], places[trip.destination]) for trip in trips]
    straight_km = great_circle_km(*np.array([(a.lat, a.lon, b.lat, b.lon) for a, b in ends]).reshape(-1, 4).T)
    return [trip for trip, km in zip(trips, straight_km.tolist(), strict=True) if trip.km < 0.9 * km - 0.1]


def _notice(kind: str, behind: Sequence[Trip], total: int, reason: str) -> Notice:
    examples = "; ".join(
        f"{trip.id} ({trip.km:,.1f} km in {(trip.end_s - trip.start_s) / 60:,.0f} min)" for trip in behind[:EXAMPLES]
    )
    verb = "has" if len(behind) == 1 else "have"
    message = f"{len(behind):,} of {count(total, 'trip')} {verb} {reason} For example: {examples}."
    return Notice(kind=kind, message=message, trip_ids=tuple(trip.id for trip in behind))
