"""The distance and time of an empty run between any two places. Nothing else works out a deadhead."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray
from pydantic import model_validator

from ebsched.model.geo import SAME_PLACE_KM, great_circle_km
from ebsched.model.sections import Operations
from ebsched.model.timetable import Place, Record

NEVER_S = 10**8  # the time of a pair that cannot be driven: longer than any day, yet safe to add up

Pair = tuple[str, str]  # from one place to another
Shape = tuple[tuple[float, float], ...]  # (lon, lat), thinned for drawing
Shapes = dict[str, dict[str, Shape]]  # by origin, then destination
Tracer = Callable[[Iterable[Pair]], dict[Pair, Shape]]


class Basis(IntEnum):
    """What a deadhead's figures rest on. The plan file holds these numbers."""

    STRAIGHT = 0
    ROAD = 1
    TABLE = 2
    KNOWN = 3  # the scenario's known_deadheads
    TRIP = 4  # a trip between the two places, where nothing else tells


class DeadheadTable(Record):
    """Travel as the plan file holds it, with None for a pair that cannot be driven."""

    places: tuple[str, ...]
    km: tuple[tuple[float | None, ...], ...]
    seconds: tuple[tuple[int | None, ...], ...]
    basis: tuple[str, ...] | None = None  # a digit for each pair; absent, all are from a table

    @model_validator(mode="after")
    def _basis_fits(self) -> Self:
        row = re.compile(f"[0-{max(Basis)}]{{{len(self.places)}}}")
        if self.basis is not None and (len(self.basis) != len(self.places) or not all(map(row.fullmatch, self.basis))):
            raise ValueError(f"basis must hold a digit from 0 to {max(Basis)} for each pair of places")
        return self


@dataclass(frozen=True, eq=False)
class Travel:
    """Square tables by index, and look-ups by place id. They may be asymmetric, and break the triangle inequality."""

    ids: tuple[str, ...]  # the sites first, in their order, so that a site's number is its place's
    table_km: NDArray[np.float64]  # inf where a pair cannot be driven
    table_s: NDArray[np.int64]  # NEVER_S there
    basis: NDArray[np.uint8] | None = None  # None under the default rule, which the places' positions give again
    trace: Tracer | None = None  # finds the roads of pairs whose basis they are

    @classmethod
    def straight(cls, places: Mapping[str, Place], sites: Sequence[str], operations: Operations) -> "Travel":
        """The default rule: straight lines times the detour factor. A place without a position is cut off."""
        ids = ordered_ids(places, sites)
        lat, lon = np.array([(places[place].lat, places[place].lon) for place in ids], float).T
        straight_km = np.nan_to_num(great_circle_km(lat[:, None], lon[:, None], lat, lon), nan=np.inf)
        np.fill_diagonal(straight_km, 0.0)
        km = np.where(straight_km <= SAME_PLACE_KM, 0.0, straight_km * operations.detour_factor)
        return cls(ids, km, driving_s(km, operations.deadhead_kmh))

    @classmethod
    def listed(cls, table: DeadheadTable, sites: Sequence[str]) -> "Travel":
        ids = ordered_ids(dict.fromkeys(table.places), sites)
        row = {place: number for number, place in enumerate(table.places)}
        order = np.ix_(*[[row[place] for place in ids]] * 2)
        km, seconds = (np.array(values, float)[order] for values in (table.km, table.seconds))
        missing = np.isnan(km) | np.isnan(seconds)
        digits = "".join(table.basis or [str(Basis.TABLE.value) * km.size]).encode()
        basis = (np.frombuffer(digits, np.uint8) - np.uint8(ord("0"))).reshape(km.shape)[order]
        return cls(ids, np.where(missing, np.inf, km), np.where(missing, NEVER_S, seconds).astype(np.int64), basis)

    @cached_property
    def index(self) -> dict[str, int]:
        return {place: number for number, place in enumerate(self.ids)}

    @cached_property
    def table(self) -> DeadheadTable | None:
        """For the plan file, which needs none under the default rule."""
        if self.basis is None:
            return None
        drivable = np.isfinite(self.table_km)
        km, seconds = (
            tuple(map(tuple, np.where(drivable, values.astype(object), np.array(None)).tolist()))
            for values in (self.table_km, self.table_s)
        )
        basis = tuple(row.tobytes().decode() for row in self.basis + np.uint8(ord("0")))
        return DeadheadTable.model_construct(places=self.ids, km=km, seconds=seconds, basis=basis)

    def km(self, origin: str, destination: str) -> float:
        return self.table_km.item(self.index[origin], self.index[destination])

    def seconds(self, origin: str, destination: str) -> int:
        return self.table_s.item(self.index[origin], self.index[destination])

    def basis_of(self, origin: str, destination: str) -> Basis:
        return Basis(0 if self.basis is None else self.basis.item(self.index[origin], self.index[destination]))

    def shapes(self, pairs: Iterable[Pair]) -> Shapes:
        """The roads of those pairs whose distance is a road map's."""
        shapes: Shapes = {}
        if self.trace:
            routed = sorted(pair for pair in set(pairs) if self.basis_of(*pair) == Basis.ROAD)
            for (origin, destination), shape in self.trace(routed).items():
                shapes.setdefault(origin, {})[destination] = shape
        return shapes

    def same(self, origin: str, destination: str) -> bool:
        """Whether a bus at the one is at the other too, as it is within 200 m by the default rule."""
        return self.km(origin, destination) == 0 and self.seconds(origin, destination) == 0


def ordered_ids(places: Mapping[str, object], sites: Sequence[str]) -> tuple[str, ...]:
    return (*sites, *sorted(places.keys() - set(sites)))


def driving_s(km: NDArray[np.float64], kmh: float) -> NDArray[np.int64]:
    """Rounded up to whole minutes."""
    return np.minimum(60 * np.ceil(km / kmh * 60 - 1e-9), NEVER_S).astype(np.int64)
