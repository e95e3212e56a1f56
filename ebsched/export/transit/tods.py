"""The plan in the Transit Operational Data Standard 2.1, to be read together with the source feed.

The standard has no times before a service day's midnight. A pull-out that early is written on the day before, past
23:00, as a short run and block of its own.
"""

import datetime
from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pandas as pd

from ebsched.export.download import Bundle
from ebsched.export.transit.days import block_days
from ebsched.export.transit.feed_files import ids, table_bytes
from ebsched.export.transit.gtfs import block_notes
from ebsched.export.transit.run_events import Event, deadhead_kind, duty_events
from ebsched.export.transit.source import PlanInFeed, seconds_of
from ebsched.export.transit.tods_ids import TodsIds, days_early
from ebsched.intake import Feed
from ebsched.plan import Leg, Plan
from ebsched.timetable import DAY_S, DEPOT, clock
from ebsched.words import count

_BUS = "3"
_MID_TRIP, _WHOLE = "1", "2"

Row = dict[str, object]


def tods_bundle(plan: Plan, feed: Feed) -> Bundle:
    return _Tods(PlanInFeed(plan, feed)).bundle()


class _Tods:
    def __init__(self, source: PlanInFeed) -> None:
        self.source, self.plan = source, source.plan
        self.days = block_days(source)
        self.ids = TodsIds(source, self.days)

    def bundle(self) -> Bundle:
        run_events = pd.DataFrame(self._run_events())
        tables = {
            "run_events": run_events,
            "trips_supplement": self._trips(),
            "stop_times_supplement": self._stop_times(),
            "stops_supplement": self._stops({*run_events["start_location"], *run_events["end_location"]}),
            "routes_supplement": pd.DataFrame([self._deadhead_route()]),
            "calendar_dates_supplement": pd.DataFrame(self._dates(), columns=["service_id", "date", "exception_type"]),
            "vehicles": pd.DataFrame(
                {"vehicle_id": bus.id, "vehicle_label": f"Bus {bus.id}"} for bus in self.plan.buses
            ),
            "vehicle_assignments": pd.DataFrame(self._assignments()),
        }
        return Bundle({f"{name}.txt": table_bytes(table) for name, table in tables.items()}, tuple(self._notes()))

    def _notes(self) -> Iterator[str]:
        yield from self.days.notes()
        yield from block_notes(self.source)
        yield (
            f"The runs have the service id {self.ids.service(0)}. Vehicles are assigned for {self.days.planned} only, "
            "since the next morning's pull-outs go to whichever buses are ready."
        )
        if early := sum(bus.legs[0].start_s < 0 for bus in self.plan.buses):
            yield (
                f"TODS has no times before midnight, so {count(early, 'early pull-out')} and the drivers' events then "
                f"are on the day before, under the service id {self.ids.service(1)}."
            )
        if not self.plan.scenario.crew.operational:
            yield "The duties follow the published rules, which know no breaks or travel: do not roster them."
        if not self.source.files.standard:
            yield "The feed is not standard GTFS (UTF-8, with commas). If a system rejects it, use the gtfs export."

    def _run_events(self) -> Iterator[Row]:
        zero_length_legs: set[int] = set()
        for duty in self.plan.duties:
            for sequence, event in enumerate(duty_events(self.plan, duty, self._locate, zero_length_legs), 1):
                early = days_early(event.leg.start_s if event.leg else event.start_s)
                starts_mid, ends_mid = _mid_trip(event)
                yield {
                    "service_id": self.ids.service(early),
                    "run_id": duty.id,
                    "event_sequence": 10 * sequence,
                    "piece_id": f"{duty.id}-{event.piece}" if event.piece else "",
                    "block_id": self.ids.block(event.bus, early if event.leg else 0) if event.bus else "",
                    "job_type": "Operator",
                    "event_type": event.kind,
                    "trip_id": self.ids.trip(event.leg) if event.leg else "",
                    "start_location": self.ids.stop(event.origin),
                    "start_time": _time(event.start_s, early),
                    "start_mid_trip": starts_mid,
                    "end_location": self.ids.stop(event.destination),
                    "end_time": _time(event.end_s, early),
                    "end_mid_trip": ends_mid,
                }

    def _locate(self, leg: Leg, time_s: int) -> str:
        """The stop between the trip's ends that is nearest in time; failing one, the nearer end."""
        if leg.trip_id is not None:
            source_id, shift_s = self.source.feed.source_trip(leg.trip_id)
            calls = self._planned_calls.loc[[source_id]]
            times_s = seconds_of(calls, "arrival_time").interpolate().to_numpy() + shift_s
            stops = ids(calls, "stop_id").tolist()
            gaps = [(abs(times_s[at] - time_s), at) for at in range(1, len(stops) - 1) if self.ids.is_stop(stops[at])]
            if timed := [gap for gap in gaps if np.isfinite(gap[0])]:
                return self.ids.place(stops[min(timed)[1]])
        return leg.origin if time_s - leg.start_s <= leg.end_s - time_s else leg.destination

    @cached_property
    def _planned_calls(self) -> pd.DataFrame:
        calls = self.source.stop_times(set(self.source.trips["source"]))
        return calls.set_axis(calls["source"].to_numpy())

    def _trips(self) -> pd.DataFrame:
        """Blocks for the feed's trips, runs in place of the frequency-based ones, and the deadheads."""
        planned = self.source.trips.drop(self.source.runs.index)
        parts = [pd.DataFrame({"trip_id": planned["trip"].map(self.ids.feed_trip), "block_id": planned["block"]})]
        if not self.source.runs.empty:
            templates = [self.ids.feed_trip(trip_id) for trip_id in self.source.runs["source"].unique()]
            parts += [pd.DataFrame({"trip_id": templates, "TODS_delete": "1"}), self.source.run_trips()]
        deadheads = pd.DataFrame(
            [
                (
                    *(self.ids.trip(leg), self.ids.deadhead_route, self.ids.service(days_early(leg.start_s))),
                    *(self.ids.block(bus_id, days_early(leg.start_s)), deadhead_kind(self.plan, leg)),
                )
                for bus_id, leg in self.ids.deadheads
            ],
            columns=["trip_id", "route_id", "service_id", "block_id", "TODS_trip_type"],
        )
        table = pd.concat([*parts, deadheads])
        return table[list(dict.fromkeys([*deadheads.columns, *table.columns]))]

    def _stop_times(self) -> pd.DataFrame:
        rows = [
            (self.ids.trip(leg), *[_time(time_s, days_early(leg.start_s))] * 2, self.ids.stop(place), str(sequence))
            for _, leg in self.ids.deadheads
            for sequence, time_s, place in ((1, leg.start_s, leg.origin), (2, leg.end_s, leg.destination))
        ]
        table = pd.DataFrame(rows, columns=["trip_id", "arrival_time", "departure_time", "stop_id", "stop_sequence"])
        if self.source.runs.empty:
            return table
        runs = self.source.run_stop_times()
        return pd.concat([table, runs.assign(stop_id=ids(runs, "stop_id").map(self.ids.feed_stop))])

    def _stops(self, used: set[str]) -> pd.DataFrame:
        depot = self.plan.places[DEPOT]
        garage = {
            "stop_id": self.ids.stop(DEPOT),
            "stop_name": "Depot (position guessed)" if self.plan.depot_guessed else "Depot",
            "stop_lat": f"{depot.lat:.6f}",
            "stop_lon": f"{depot.lon:.6f}",
            "TODS_location_type": "garage",
        }
        table = pd.DataFrame([garage])
        if self.source.files.standard:
            return table
        # Restated unchanged, for a system that cannot decode the feed's own stops.txt.
        stops = self.source.files.table("stops").drop_duplicates("stop_id")
        used |= set(self._stop_times()["stop_id"])
        return pd.concat([table, stops.loc[stops["stop_id"].isin(used), stops.columns.intersection(table.columns)]])

    def _deadhead_route(self) -> Row:
        trips, routes = self.source.files.table("trips"), self.source.files.table("routes")
        planned = set(ids(trips, "route_id")[ids(trips, "trip_id").isin(self.source.trips["source"])])
        agencies = routes.loc[ids(routes, "route_id").isin(planned), "agency_id"] if "agency_id" in routes else ()
        return {
            "route_id": self.ids.deadhead_route,
            "agency_id": next(iter(agencies), ""),
            "route_long_name": "Deadheads",
            "route_type": _BUS,
        }

    def _dates(self) -> Iterator[tuple[str, str, int]]:
        for early in sorted({0, *(days_early(bus.legs[0].start_s) for bus in self.plan.buses)}):
            if early or self.days.service_id is None:
                yield from ((self.ids.service(early), _date(day, early), 1) for day in self.days.exact)

    def _assignments(self) -> Iterator[Row]:
        for bus in self.plan.buses:
            for early in sorted({days_early(leg.start_s) for leg in bus.legs if leg.kind != "charge"}, reverse=True):
                yield {
                    "date": _date(self.days.planned, early),
                    "service_id": self.ids.service(early),
                    "block_id": self.ids.block(bus.id, early),
                    "vehicle_id": bus.id,
                }


def _mid_trip(event: Event) -> tuple[str, str]:
    if event.leg is None:
        return "", ""
    return (
        _WHOLE if event.start_s == event.leg.start_s else _MID_TRIP,
        _WHOLE if event.end_s == event.leg.end_s else _MID_TRIP,
    )


def _time(time_s: int, days_before: int) -> str:
    return clock(time_s + DAY_S * days_before, seconds=True)


def _date(day: datetime.date, days_before: int) -> str:
    return f"{day - datetime.timedelta(days_before):%Y%m%d}"
