"""The targets, and how the measured rows stand against each."""

from collections.abc import Callable, Iterable, Iterator
from statistics import median
from typing import Any, NamedTuple

Rows = list[dict[str, Any]]

NETWORK_TARGETS_S = {"southampton-network": 60, "vilnius-network": 180}
THOROUGH_TARGETS = {  # the most drivers, their gap in percent, and seconds
    "cairns-network": (88, 5, 300),
    "kingston-network": (130, 5, 300),
    "southampton-network": (347, 5, 300),
    "vilnius-network": (743, 8, 900),
}
DRIVERS_SHARE = 0.95  # of the references'
DEADHEAD_SHARE = 1.15
LINE_BOUNDS, LINES_PROVEN = 483, 30  # on the 33 reference lines


class Verdict(NamedTuple):
    work: str
    target: str
    measured: str
    met: bool | None  # None where there is no target, or no reference to set it by


def verdicts(results: dict[str, Rows]) -> Iterator[Verdict]:
    for part, judge in _JUDGES.items():
        if results.get(part):
            yield from judge(results[part])


def unmeasured(results: dict[str, Rows]) -> list[str]:
    return [part for part in _JUDGES if not results.get(part)]


def _total(rows: Rows, name: str) -> int:
    return sum(row[name] for row in rows)


def _reference(rows: Rows, name: str) -> int:
    return sum(row["reference"].get(name, 0) for row in rows)


def _above(rows: Rows, name: str, allowed: int) -> int:
    return sum(row[name] > row["reference"][name] + allowed for row in rows)


def _within(work: str, seconds: float, target_s: float) -> Verdict:
    return Verdict(work, f"{target_s:g} s", f"{seconds:.{2 if seconds < 1 else 1}f} s", seconds <= target_s)


def _quality(name: str, rows: Rows) -> Iterator[Verdict]:
    buses, drivers, deadhead_km = (_total(rows, figure) for figure in ("buses", "drivers", "deadhead_km"))
    proven = f"{sum(row['buses'] == row['buses_bound'] for row in rows)} of {len(rows)} proven"
    if not rows[0]["reference"]:
        yield Verdict(f"{name}: buses", "", f"{buses:,}, {proven}", None)
        yield Verdict(f"{name}: drivers", "", f"{drivers:,}", None)
        return
    above = _above(rows, "buses", 0)
    target = f"no case above its reference; {_reference(rows, 'buses'):,} in all"
    yield Verdict(f"{name}: buses", target, f"{buses:,}; {above} above; {proven}", not above)
    most, above = int(DRIVERS_SHARE * _reference(rows, "drivers")), _above(rows, "drivers", 1)
    target = f"{most:,}; no case over 1 above its reference"
    yield Verdict(f"{name}: drivers", target, f"{drivers:,}; {above} such cases", drivers <= most and not above)
    share = deadhead_km / _reference(rows, "deadhead_km")
    yield Verdict(f"{name}: deadhead", "115 % of the references'", f"{100 * share:.0f} %", share <= DEADHEAD_SHARE)


def _lines(rows: Rows) -> Iterator[Verdict]:
    yield from _quality("Lines", rows)
    if rows[0]["reference"]:
        bounds, proven = _total(rows, "buses_bound"), sum(row["buses"] == row["buses_bound"] for row in rows)
        met = bounds >= LINE_BOUNDS and proven >= LINES_PROVEN
        yield Verdict("Lines: bounds on buses", f"{LINE_BOUNDS}; {LINES_PROVEN} proven", f"{bounds}; {proven}", met)
    wide = sum(row["drivers"] - row["drivers_bound"] > max(2, 0.05 * row["drivers"]) for row in rows)
    measured = f"{len(rows) - wide} of {len(rows)}; {_total(rows, 'drivers_bound'):,} in all"
    yield Verdict("Lines: bounds on drivers", "each within 2 drivers or 5 %", measured, not wide)
    pieces = _total(rows, "pieces") / _total(rows, "drivers")
    yield Verdict("Lines: pieces a duty", "3", f"{pieces:.2f}", pieces <= 3)
    yield _within("Lines: first plan, at worst", max(row["first_plan_seconds"] for row in rows), 2)
    yield _within("Lines: finished, median", median(row["seconds"] for row in rows), 5)
    yield _within("Lines: finished, at worst", max(row["seconds"] for row in rows), 20)


def _large(row: dict[str, Any], target_s: float, target_mb: float) -> Verdict:
    met = row["seconds"] <= target_s and row["memory_mb"] <= target_mb
    measured = f"{row['seconds']:.0f} s, {row['memory_mb']:,} MB"
    return Verdict(f"`{row['case']}`, {row['trips']:,} trips", f"{target_s} s, {target_mb:,} MB", measured, met)


def _networks(rows: Rows) -> Iterator[Verdict]:
    yield from _quality("Networks", rows)
    yield from (_large(row, NETWORK_TARGETS_S[row["case"]], 2048) for row in rows if row["case"] in NETWORK_TARGETS_S)
    yield _within("Networks: first plan, at worst", max(row["first_plan_seconds"] for row in rows), 15)


def _contracts(rows: Rows) -> Iterator[Verdict]:
    default, contract, aboard = (
        [row for row in rows if row["rules"] == name] for name in ("default", "contract", "aboard")
    )
    work, drivers = "Lines with signing, a base and 3 pieces", _total(contract, "drivers")
    wide = sum(row["drivers"] - row["drivers_bound"] > max(2, 0.05 * row["drivers_bound"]) for row in contract)
    measured = (
        f"{len(contract) - wide} of {len(contract)}; {drivers} against {_total(contract, 'drivers_bound')} in all"
    )
    yield Verdict(f"{work}: drivers", "each within 2 or 5 % of its bound", measured, not wide)
    ratio = _total(contract, "seconds") / _total(default, "seconds")
    yield Verdict(f"{work}: time", "twice that of the default rules", f"{ratio:.2f} times", ratio <= 2)
    fewer = _total(aboard, "drivers")
    yield Verdict("The same with breaks aboard: drivers", f"{drivers}", f"{fewer}", fewer <= drivers)


def _thorough(rows: Rows) -> Iterator[Verdict]:
    for row in rows:
        most, percent, target_s = THOROUGH_TARGETS.get(row["case"], (row["drivers"], 8, 900))
        gap = 100 * (row["drivers"] / row["drivers_bound"] - 1)
        met = row["drivers"] <= most and gap <= percent and row["seconds"] <= target_s and row["memory_mb"] <= 4096
        target = f"{most} drivers, " if row["case"] in THOROUGH_TARGETS else ""
        target += f"within {percent} % of the bound, {target_s} s, 4,096 MB"
        measured = f"{row['drivers']} against {row['drivers_bound']}, {gap:.1f} %, "
        measured += f"{row['seconds']:.0f} s, {row['memory_mb']:,} MB"
        yield Verdict(f"`{row['case']}`, thorough", target, measured, met)


def _chargers(rows: Rows) -> Iterator[Verdict]:
    if rows[0]["reference"]:
        buses, known, above = _total(rows, "buses"), _reference(rows, "buses"), _above(rows, "buses", 1)
        target = f"within 1 % of {known}; no case over 1 above"
        measured = f"{buses}; {above} such cases"
        yield Verdict("Charger limits: buses", target, measured, buses <= 1.01 * known and not above)
    for name, on_networks, target_s in (("lines", False, 60), ("networks", True, 180)):
        if seconds := [row["seconds"] for row in rows if ("-network" in row["case"]) == on_networks]:
            yield _within(f"Charger limits: {name}, at worst", max(seconds), target_s)


def _km_share(row: dict[str, Any]) -> float:
    kind = "conventional_km" if "conventional_km" in row["reference"] else "deadhead_km"
    return row[kind] / row["reference"][kind]


def _scenarios(rows: Rows) -> Iterator[Verdict]:
    work, above = f"{len(rows) // 2} scenarios with sites, types or heating", _above(rows, "buses", 0)
    below = sum(row["buses"] < row["reference"]["buses"] for row in rows)
    yield Verdict(f"{work}: buses", "no run above its reference", f"{above} above and {below} below", not above)
    owed = [row for row in rows if row["reference"]["buses"] < row["reference"]["lp"] + 1]
    proven, unproven = (
        sum((row["buses"] == row["buses_bound"]) == is_so for row in own)
        for own, is_so in ((rows, True), (owed, False))
    )
    yield Verdict(f"{work}: proof", "wherever the reference has one", f"{proven} of {len(rows)} runs", not unproven)
    share = max(_km_share(row) for row in rows[1::2] if row["buses"] == row["reference"]["buses"])
    yield Verdict(
        f"{work}: kilometres without drivers, at worst",
        "105 % of the reference's",
        f"{100 * share:.1f} %",
        share <= 1.05,
    )
    yield _within(f"{work}: with drivers, at worst", max(row["seconds"] for row in rows[::2]), 20)


def _wen(rows: Rows) -> Iterator[Verdict]:
    above, below = _above(rows, "buses", 0), sum(row["buses"] < row["reference"]["buses"] for row in rows)
    yield Verdict(f"Wen, {len(rows)} instances: buses", "as published", f"{above} above and {below} below", not above)
    share = _total(rows, "deadhead_km") / _reference(rows, "deadhead_km")
    yield Verdict("Wen: deadhead in all", "102 % of the published best", f"{100 * share:.1f} %", share <= 1.02)
    for trips, target_s in ((100, 30), (500, 120)):
        yield _within(
            f"Wen: {trips} trips, at worst", max(row["seconds"] for row in rows if row["trips"] == trips), target_s
        )


def _bill(rows: Rows) -> Iterator[Verdict]:
    *lines, network = rows
    if network["least"]:
        above = 100 * max(row["bills"][1] / row["least"] - 1 for row in rows)
        yield Verdict("Managed charging: the bill above the least, at worst", "3 %", f"{above:.1f} %", above <= 3)
    saved = [100 * (1 - managed / fast) for fast, managed in (row["bills"] for row in rows)]
    yield Verdict("Managed charging: the saving on the bill", "", f"{min(saved):.0f} to {max(saved):.0f} %", None)
    yield _within("Managed charging: time added on a line, at worst", max(row["seconds"] for row in lines), 2)
    yield _within(f"Managed charging: time added on `{network['case']}`", network["seconds"], 30)


def _designs(rows: Rows) -> Iterator[Verdict]:
    seconds = [row["seconds"] for row in rows if "most" not in row]
    yield _within(f"`design` on {len(seconds)} lines, median", median(seconds), 60)
    for row in (row for row in rows if "most" in row):
        work, buses = f"`design --stations {row['most']}` on `{row['case']}`", row["buses"]
        if row["case"] == "athens-122":
            yield Verdict(work, "11 buses", f"{buses[-1]} buses, from {buses[0]}", buses[-1] <= 11)
        else:
            yield _within(f"{work} with 150 kWh: from {buses[0]} buses to {buses[-1]}", row["seconds"], 300)


def _design_grids(rows: Rows) -> Iterator[Verdict]:
    worst = max(row["design"]["cost"] / row["grid"]["cost"] - 1 for row in rows)
    work = f"`design` against {_total(rows, 'solves')} single solves on {len(rows)} lines, at worst"
    yield Verdict(work, "0.5 % dearer", f"{100 * worst:+.2f} %", worst <= 0.005)


def _first_answers(rows: Rows) -> Iterator[Verdict]:
    seconds = [row["seconds"] for row in rows]
    measured = f"{median(seconds):.1f} s at the median, {max(seconds):.1f} s at worst"
    yield Verdict(f"The What-if page's first answer on {len(rows)} lines, without the browser", "", measured, None)


def _feeds(rows: Rows) -> Iterator[Verdict]:
    *real, large = rows
    if real:
        yield _within(f"{len(real)} feeds: lines listed, at worst", max(row["lines_seconds"] for row in real), 5)
        yield _within(f"{len(real)} feeds: then one line's trips", max(row["trips_seconds"] for row in real), 2)
    measured = f"{large['lines_seconds']:.0f} s, {large['memory_mb']:,} MB"
    yield Verdict(f"A generated feed of {large['stop_times']:,} stop times", "60 s, 3,072 MB", measured, large["met"])


def _reading(rows: Rows) -> Iterator[Verdict]:
    worst = max(rows, key=lambda row: row["now_s"] / row["before_s"])
    ratio, in_all = worst["now_s"] / worst["before_s"], _total(rows, "now_s") / _total(rows, "before_s")
    work, measured = f"{len(rows)} feeds: a day's trips, against release e672470", f"{in_all:.2f} times as long in all"
    yield Verdict(work, "each at most 1.2 times as long", f"{measured}; {ratio:.2f} on `{worst['feed']}`", ratio <= 1.2)


def _refusals(rows: Rows) -> Iterator[Verdict]:
    seconds, memory_mb = (max(row[name] for row in rows) for name in ("seconds", "memory_mb"))
    refused = _total(rows, "refused")
    measured = f"{refused} refused; {seconds:.1f} s, {memory_mb:,} MB"
    met = refused == len(rows) and seconds <= 5 and memory_mb <= 1024
    yield Verdict(f"{len(rows)} files past a limit, at worst", "refused in 5 s, 1,024 MB", measured, met)


def _release(rows: Rows) -> Iterator[Verdict]:
    before, now = ([row[tree] for row in rows] for tree in ("before", "now"))
    work, seconds = (
        f"{len(rows)} lines, warm, against release e672470",
        [_total(own, "seconds") for own in (before, now)],
    )
    measured = f"{seconds[0] / seconds[1]:.1f} times: {seconds[1]:.1f} s against {seconds[0]:.1f} s"
    yield Verdict(f"{work}: speed", "2.5 times as fast", measured, seconds[0] >= 2.5 * seconds[1])
    for name in ("buses", "drivers"):
        old, new = _total(before, name), _total(now, name)
        yield Verdict(f"{work}: {name}", f"at most {old:,}", f"{new:,}", new <= old)
    old, new = (max(row["memory_mb"] for row in own) for own in (before, now))
    yield Verdict(f"{work}: memory", f"within 10 % of {old:,} MB", f"{new:,} MB", new <= 1.1 * old)


def _start(rows: Rows) -> Iterator[Verdict]:
    yield _within("`ebsched --help`", rows[0]["help_s"], 0.5)
    for name, run, target_s in (("The demo", "later_run", 5), ("The demo on the very first run", "first_run", 15)):
        yield _within(f"{name}: first answer on screen", rows[0][run]["first_plan_s"], target_s)
        later = f"{rows[0][run]['chart_s']:.1f} s and {rows[0][run]['solved_s']:.1f} s"
        yield Verdict(f"{name}: its chart, and the final plan", "", later, None)


def _sliders(rows: Rows) -> Iterator[Verdict]:
    for what, target_s in (("buses", 1), ("drivers", 2.5)):
        seconds = median(row[f"{what}_s"] for row in rows)
        yield _within(f"Demo lines: a slider's release to new {what} on screen, at the median", seconds, target_s)


def _users(rows: Rows) -> Iterator[Verdict]:
    row, memory_mb = rows[0], rows[0]["memory_mb"]
    work = f"{row['users']} users moving sliders for {row['seconds'] / 60:g} minutes"
    right = f"{row['answers'] - len(row['wrong'])} of {row['answers']} as the API gives them"
    yield Verdict(f"{work}: answers", "each their own", right, not row["wrong"])
    before, after = max(memory_mb[: 2 * len(memory_mb) // 3]), max(memory_mb)
    measured = f"{before:,} MB at most in the first two thirds, {after:,} MB in all"
    yield Verdict(f"{work}: memory", "levels off, within 5 %", measured, after <= 1.05 * before)


def _pages(rows: Rows) -> Iterator[Verdict]:
    for kind in ("page", "control"):
        timed = [(value, name.partition(" ")[2]) for name, value in rows[0].items() if name.startswith(kind)]
        slow = sorted((pair for pair in timed if pair[0] > 2), reverse=True)
        named = ", ".join(f"{name} {seconds:.2f} s" for seconds, name in slow or [max(timed)])
        measured = f"{len(timed) - len(slow)} of {len(timed)} within it; slowest: {named}"
        yield Verdict(f"With {rows[0]['buses']} buses: each {kind}", "2 s", measured, not slow)
    start_s = rows[0]["renderer_s"]
    whole = f"{start_s + rows[0]['page map']:.1f} s; that start takes {start_s:.1f} s on a map of one bus"
    yield Verdict("That map with the software renderer's start", "", whole, None)
    yield _within("Cancel on that network", rows[0]["cancel_s"], 2)


def _miqp(rows: Rows) -> Iterator[Verdict]:
    ratio, capped = min((row["miqp_seconds"] / row["seconds"], row["miqp_capped"]) for row in rows)
    worse = sum(row["miqp_buses"] is not None and row["buses"] > row["miqp_buses"] for row in rows)
    measured = f"{'at least ' * capped}{ratio:,.0f} times; {worse} with more"
    target = "100 times as fast; never more buses"
    yield Verdict("Whole day against the MIQP, at worst", target, measured, ratio >= 100 and not worse)


def _delays(rows: Rows) -> Iterator[Verdict]:
    for row in rows:
        late, buses = row["late_percent"], row["buses"]
        if operator := row.get("operator"):
            work, fewer = f"{operator['on_time_percent']} % on time, {row['case']}", buses < operator["buses"]
            met = fewer and 100 - late >= operator["on_time_percent"]
            yield Verdict(work, f"under {operator['buses']} buses", f"{buses} buses, {100 - late:.1f} %", met)
            continue
        plain = row["ignoring"]
        most = row["most_late_percent"] or plain["late_percent"] / 2
        drivers, times = 100 * (row["drivers"] / plain["drivers"] - 1), row["seconds"] / plain["seconds"]
        target, met = f"{plain['buses']} buses; {most:.1f} % late", buses <= plain["buses"] and late <= most
        if row["most_late_percent"]:
            target, met = f"{target}; 3 % more drivers; 1.5 times as long", met and drivers <= 3 and times <= 1.5
        measured = f"{buses}; {late:.1f} % (from {plain['late_percent']:.1f} %); {drivers:+.1f} %; {times:.2f} times"
        yield Verdict(f"Protect, {row['case']}", target, measured, met)
    largest = max(rows, key=lambda row: row["trips"])
    yield _within(f"Punctuality of {largest['trips']:,} trips", largest["punctuality_seconds"], 1)


def _roads(rows: Rows) -> Iterator[Verdict]:
    for row in rows:
        work = f"Roads of {row['case']}: {row['roads']:,} roads, {row['places']} places"
        measured = f"{row['seconds']:.1f} s, {row['memory_mb']:,} MB"
        if "error_percent" not in row:
            yield Verdict(work, "", measured, None)
            continue
        middle, ninth = row["error_percent"]
        target = "10 s; within 5 % of Valhalla at the median, 15 % at the ninth decile"
        met = row["seconds"] <= 10 and middle <= 5 and ninth <= 15
        yield Verdict(work, target, f"{measured}; {middle} %, {ninth} %", met)


_JUDGES: dict[str, Callable[[Rows], Iterable[Verdict]]] = {
    "lines": _lines,
    "networks": _networks,
    "city": lambda rows: [_large(rows[0], 600, 4096)],
    "slices": lambda rows: [_within("Lines as published, at worst", max(row["seconds"] for row in rows), 10)],
    "chargers": _chargers,
    "contracts": _contracts,
    "thorough": _thorough,
    "scenarios": _scenarios,
    "wen": _wen,
    "sites": lambda rows: [_large(rows[0], 300, 2048)],
    "bill": _bill,
    "delays": _delays,
    "roads": _roads,
    "sweeps": lambda rows: [
        _within(f"Sweep on {row['trips']} trips: {row['sweep']}", row["seconds"], row["target_seconds"]) for row in rows
    ],
    "design": _designs,
    "design-grid": _design_grids,
    "first-answer": _first_answers,
    "feeds": _feeds,
    "reading": _reading,
    "refusals": _refusals,
    "release": _release,
    "start": _start,
    "sliders": _sliders,
    "users": _users,
    "pages": _pages,
    "miqp": _miqp,
}
