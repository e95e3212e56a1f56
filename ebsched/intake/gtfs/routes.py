"""From a feed's routes to the lines that a planner knows, and from a typed name back to routes."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import Literal

from ebsched.errors import InputError
from ebsched.intake.cells import number
from ebsched.intake.gtfs.tables import Table
from ebsched.intake.names import folded, natural_order, nearest
from ebsched.intake.wording import quoted, some
from ebsched.timetable import Notice
from ebsched.words import count

ROUTE_ID_PREFIX = "id:"  # picks a route whose id is also some line's name

_OTHER_MODES = {0: "tram", 1: "metro", 2: "rail", 4: "ferry", 5: "cable tram", 6: "aerial lift", 7: "funicular"}
_OTHER_FAMILIES = {1: "rail", 3: "rail", 4: "metro", 9: "tram", 10: "ferry", 12: "ferry", 13: "aerial lift", 15: "taxi"}


@dataclass(frozen=True)
class Route:
    id: str
    agency: str
    short_name: str
    long_name: str
    mode: str

    @property
    def name(self) -> str:
        return self.short_name or self.long_name or self.id


@dataclass(frozen=True)
class LineRoutes:
    key: str
    name: str
    mode: Literal["bus", "trolleybus"]
    routes: tuple[int, ...]


class Routes:
    """Routes by number. One agency's bus routes of one name are a line; each trolleybus route is a line of its own."""

    def __init__(self, table: Table, agencies: Table, feed_name: str) -> None:
        self._feed_name = feed_name
        names = dict(agencies.rows("agency_id", "agency_name"))
        sole = next(iter(names.values())) if len(names) == 1 else ""
        rows = sorted(table.rows("route_id", "agency_id", "route_short_name", "route_long_name", "route_type"))
        rows = list({row[0]: row for row in rows if row[0]}.values())
        self.all = [
            Route(route_id, names.get(agency) or sole or agency, short, long, _mode(route_type))
            for route_id, agency, short, long, route_type in rows
        ]
        self.index = {route.id: at for at, route in enumerate(self.all)}
        self.lines = self._lines()
        self.line_of = {route: line for line in self.lines for route in line.routes}
        untyped = [row[0] for row in rows if math.isnan(number(row[4])) and _mode(row[4]) == "bus"]
        message = f"routes.txt has no route_type for {count(len(untyped), 'route')}, taken as buses: {some(untyped)}."
        self.notices = [Notice(kind="untyped-routes", message=message)] if untyped else []

    def choose(self, asked: tuple[str, ...] | None) -> list[int]:
        """The routes behind some names, keys or route ids; of every bus line for None."""
        if asked is not None:
            return sorted({route for typed in asked for route in self._find(typed)})
        buses = [at for at, route in enumerate(self.all) if route.mode == "bus"]
        if not buses:
            modes = some((route.mode for route in self.all), 6)
            cure = "Ask for a trolleybus by its route id." if self.lines else "Choose a feed with buses."
            raise InputError(f"{self._feed_name} has no bus routes (route_type 3), only {modes}. {cure}")
        return buses

    def _lines(self) -> list[LineRoutes]:
        groups = defaultdict(list)
        for at, route in enumerate(self.all):
            if route.mode == "bus":
                groups[route.name, route.agency].append(at)
        namesakes = Counter(name for name, _ in groups)
        taken = {name for name, agencies in namesakes.items() if agencies == 1}
        lines = []
        for (name, agency), routes in groups.items():
            key = name if namesakes[name] == 1 else _unused(f"{name} ({agency or 'no agency'})", taken)
            lines.append(LineRoutes(key, key, "bus", tuple(routes)))
        for at, route in enumerate(self.all):
            if route.mode == "trolleybus":
                key = route.id if route.id not in taken | namesakes.keys() else ROUTE_ID_PREFIX + route.id
                lines.append(LineRoutes(key, f"{route.name} (trolleybus)", "trolleybus", (at,)))
        return sorted(lines, key=lambda line: (line.mode, natural_order(line.name), line.key))

    def _find(self, typed: str) -> tuple[int, ...]:
        if exact := [line for line in self.lines if typed in (line.key, line.name)]:
            keyed = [line for line in exact if line.key == typed]
            return tuple(route for line in keyed or exact for route in line.routes)
        buses = [line for line in self.lines if line.mode == "bus"]
        alike = [line for line in buses if self.all[line.routes[0]].name == typed]
        by_id = self.index.get(typed, self.index.get(typed.removeprefix(ROUTE_ID_PREFIX)))
        if not alike and by_id in self.line_of:
            return (by_id,)
        wanted = folded(typed)
        alike = (
            alike
            or [line for line in buses if wanted in (folded(line.name), folded(self.all[line.routes[0]].name))]
            or [line for line in buses if any(folded(self.all[at].long_name) == wanted != "" for at in line.routes)]
        )
        if len(alike) == 1:
            return alike[0].routes
        if alike:
            keys = some((quoted(line.key) for line in alike), 12)
            raise InputError(f"{len(alike)} different lines are called {quoted(typed)}. Choose among {keys}.")
        raise InputError(self._explain_miss(typed))

    def _explain_miss(self, typed: str) -> str:
        others = [route for route in self.all if folded(typed) in (folded(route.name), folded(route.id))]
        if trolleys := [self.line_of[self.index[route.id]].key for route in others if route.mode == "trolleybus"]:
            return f"Line {quoted(typed)} is a trolleybus. To plan it, ask for its route id: {some(trolleys, 8)}."
        if others and others[0].mode != "bus":
            return f"Line {quoted(typed)} is not a bus line: its route_type says {others[0].mode}. Choose a bus line."
        names = ", ".join(map(quoted, nearest(typed, (line.key for line in self.lines))))
        return f"{self._feed_name} has no line {quoted(typed)}. The nearest names are {names or 'none'}."


def _unused(name: str, taken: set[str]) -> str:
    while name in taken:
        name += "+"
    taken.add(name)
    return name


def _mode(route_type: str) -> str:
    code = number(route_type)
    if math.isnan(code):
        word = route_type.lower()
        return word if word in {"trolleybus", *_OTHER_MODES.values()} else "bus"
    if code == 3 or 200 <= code <= 299 or 700 <= code <= 799:
        return "bus"
    if code in (11, 800):
        return "trolleybus"
    return _OTHER_MODES.get(int(code)) or _OTHER_FAMILIES.get(int(code) // 100) or f"type {route_type}"
