"""A sheet as named columns: where its header is, and which rows lie below it."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import accumulate, zip_longest

from ebsched.io.tables.book import Sheet
from ebsched.io.tables.headers import header
from ebsched.io.tables.times import is_clock
from ebsched.io.tables.values import NO
from ebsched.io.tables.weekdays import read_weekdays

HEADER_WITHIN_ROWS = 100
TICKED_DAYS = "Ticked days"
_DITTO = frozenset(['"', "''", "„", "”", "〃", "ditto"])
_FIGURE = re.compile(r"[-+]?[0-9][0-9.,]*")


@dataclass(frozen=True)
class Table:
    title: str
    headers: tuple[str, ...]  # as written, so perhaps blank or alike
    numbers: tuple[int, ...]
    columns: tuple[tuple[str, ...], ...]
    above: tuple[str, ...]  # the titles above the header
    overlong: frozenset[int]  # the numbers of rows with more cells than the header, whose columns may have shifted

    @property
    def labels(self) -> tuple[str, ...]:
        """A name of its own for each column: its header, else with its letter, as a spreadsheet shows it."""
        uses = Counter(self.headers)
        return tuple(
            text if text and uses[text] == 1 else f"{text} ({letter(at)})" if text else letter(at)
            for at, text in enumerate(self.headers)
        )


def letter(position: int) -> str:
    return (letter(position // 26 - 1) if position >= 26 else "") + chr(ord("A") + position % 26)


def as_table(sheet: Sheet) -> Table:
    first, last = _header_rows(sheet.rows[:HEADER_WITHIN_ROWS])
    written = sheet.rows[first:last]
    headers = _joined(*written) if len(written) == 2 else written[0] if written else []
    # The header comes again on each printed page.
    below = [pair for pair in zip(sheet.numbers[last:], sheet.rows[last:], strict=True) if pair[1] not in written]
    overlong = [number for number, row in below if sheet.separated and headers and any(row[len(headers) :])]
    columns = list(zip_longest(headers, *(row for _, row in below), fillvalue=""))
    columns = columns[: len(headers)] if sheet.separated and headers else columns
    columns = [_without_ditto_marks(column) for column in columns]
    columns += _ticked_days(columns)
    return Table(
        sheet.title,
        tuple(" ".join(column[0].split()) for column in columns),
        tuple(number for number, _ in below),
        tuple(column[1:] for column in columns),
        tuple(cell for row in sheet.rows[:first] for cell in row if cell),
        frozenset(overlong),
    )


def _without_ditto_marks(column: tuple[str, ...]) -> tuple[str, ...]:
    if _DITTO.isdisjoint(column):
        return column
    return tuple(accumulate(column, lambda above, cell: above if cell in _DITTO else cell))


def _ticked_days(columns: list[tuple[str, ...]]) -> list[tuple[str, ...]]:
    """Columns such as "Mon-Fri", "Sat" and "Sun" with a tick for each trip, as one more that names each trip's days."""
    weekdays = read_weekdays([column[0] for column in columns])
    ticked = [column for column in columns if column[0] in weekdays and all(len(cell) < 7 for cell in set(column[1:]))]
    ticked = [column for column in ticked if len(set(column[1:])) <= 3]
    if len(ticked) < 2 or len(frozenset().union(*(weekdays[column[0]] for column in ticked))) < 5:
        return []
    rows = list(zip(*(column[1:] for column in ticked), strict=True))
    labels = {
        row: ", ".join(column[0] for column, cell in zip(ticked, row, strict=True) if cell.casefold() not in NO)
        for row in set(rows)
    }
    return [(TICKED_DAYS, *(labels[row] or "no day" for row in rows))]


def _header_rows(top: list[list[str]]) -> tuple[int, int]:
    """The row of words above the first trip that names most columns, and the next if that completes it."""
    timed = next((at for at, row in enumerate(top) if sum(map(is_clock, row)) > 1 and sum(map(bool, row)) > 3), None)
    wordy = [at for at, row in enumerate(top[:timed]) if _is_words(row)]
    if not wordy:
        return timed or 0, timed or 0
    at = max(wordy, key=lambda at: (_known(top[at]), sum(map(bool, top[at])), -at))
    for upper in (at - 1, at):
        if upper in wordy and upper + 1 in wordy and _are_two_storeys(top[upper], top[upper + 1]):
            return upper, upper + 2
    return at, at + 1


def _is_words(row: list[str]) -> bool:
    filled = [cell for cell in row if cell]
    figures = sum(bool(_FIGURE.fullmatch(cell)) or is_clock(cell) for cell in filled)
    return len(filled) > 1 and figures <= (len(filled) - 1) // 5


def _known(row: list[str]) -> int:
    return sum(bool(header(cell).meanings) and not any(map(str.isdigit, cell[:1])) for cell in row)


def _are_two_storeys(upper: list[str], lower: list[str]) -> bool:
    """As with "Departure" and "Arrival", each over a "Stop" and a "Time"."""
    ends = [cell for cell in upper if header(cell).says("from", "to")]
    named = Counter(cell for cell in lower if header(cell).says("time", "stop", "name", "lat", "lon"))
    return len(ends) == 2 and 2 in named.values()


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    joined, over = [], ""
    for top, bottom in zip_longest(upper, lower, fillvalue=""):
        over = top or (over if lower.count(bottom) > 1 else "")
        joined.append(" ".join(dict.fromkeys(filter(None, (over, bottom)))))
    return joined
