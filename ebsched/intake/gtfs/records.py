"""One GTFS file as batches of columns of text, whatever its encoding, separator, quoting or ragged rows."""

import csv
import math
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice, zip_longest

from ebsched.errors import InputError
from ebsched.intake.archive import Member
from ebsched.intake.cells import SEPARATORS, header_name, number
from ebsched.intake.encoding import decoder_for
from ebsched.intake.limits import MAX_LINE_CHARACTERS, MAX_ROWS
from ebsched.intake.wording import quoted

BATCH_ROWS = 500  # few enough to be freed before the garbage collector looks at them
HEADER_WITHIN_LINES = 30
WIDEST_TABLE = 500

_FREE_TEXT = ("stop_name", "route_long_name", "trip_headsign", "stop_headsign", "agency_name")
_ALWAYS_NUMERIC = ("stop_lat", "route_type")
DECIMAL_COLUMNS = ("stop_lat", "stop_lon", "shape_pt_lat", "shape_pt_lon", "shape_dist_traveled")


class Records:
    """A file being read. `key` is a column that its header has; `on_bytes` hears of each block read."""

    def __init__(self, member: Member, key: str | None, on_bytes: Callable[[int], None] = lambda size: None) -> None:
        self.file_name = member.path.name
        blocks = self._line_blocks(member, on_bytes)
        top = next((lines for lines in blocks if any(line.strip() for line in lines)), [])
        self._separator, self.header, header_at = _find_header(top, key)
        self._blocks = chain([top[header_at + 1 :]], blocks)

    def batches(self) -> Iterator[list[Sequence[str]]]:
        """Some rows at a time, as one sequence of cells for each column of the header."""
        width, count = len(self.header), 0
        rows = filter(None, _reader(chain.from_iterable(self._with_closed_quotes()), self._separator))
        try:
            while batch := list(islice(rows, BATCH_ROWS)):
                count += len(batch)
                if count > MAX_ROWS:
                    raise InputError(f"{self.file_name} has over {MAX_ROWS:,} rows. Cut the feed down to fewer lines.")
                if max(map(len, batch)) > width:
                    batch = [self._fitted(row) if len(row) > width else row for row in batch]
                columns: list[Sequence[str]] = list(zip_longest(*batch, fillvalue=""))
                yield columns + [("",) * len(batch)] * (width - len(columns))
        except csv.Error:
            raise InputError(
                f"{self.file_name} cannot be read after row {count + 1:,}: a cell is far too long, or a quotation "
                "mark is never closed. Mend the file or export the feed again."
            ) from None

    def _line_blocks(self, member: Member, on_bytes: Callable[[int], None]) -> Iterator[list[str]]:
        decoder, rest = None, ""
        for block in member.blocks():
            on_bytes(len(block))
            try:
                decoder = decoder or decoder_for(block)
                text = rest + decoder.decode(block)
            except UnicodeError:
                raise InputError(f"{self.file_name} is not text. Export the feed again.") from None
            *lines, rest = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
            if len(rest) > MAX_LINE_CHARACTERS:
                raise InputError(f"{self.file_name} has a line of over a million characters. Export the feed again.")
            yield list(filter(None, lines))
        if rest := rest + (decoder.decode(b"", final=True) if decoder else ""):
            yield [rest]

    def _with_closed_quotes(self) -> Iterator[list[str]]:
        """The lines, less any stray quotation mark that would swallow the rows after it."""
        inside = None  # the line on which a cell of several lines began
        for lines in self._blocks:
            for at in [at for at, line in enumerate(lines) if '"' in line and line.count('"') % 2]:
                if inside is not None:
                    inside = None
                elif _ends_inside_quotes(lines[at], self._separator):
                    if all(line.count(self._separator) >= len(self.header) - 1 for line in lines[at : at + 2]):
                        lines[at] = "".join(lines[at].rsplit('"', 1))
                    else:
                        inside = lines[at]
                        lines[at] += " "
            yield lines
        if inside is not None:
            raise InputError(f"{self.file_name} has a quotation mark that is never closed: {quoted(inside)}. Close it.")

    def _fitted(self, row: list[str]) -> list[str]:
        """A row with too many cells, cut to the header: trailing separators, or an unquoted one inside a name."""
        width = len(self.header)
        overflows = any(cell.strip() for cell in row[width:])
        numeric = [row[at] for at, column in enumerate(self.header) if column in _ALWAYS_NUMERIC]
        if not overflows and not any(cell.strip() and math.isnan(number(cell)) for cell in numeric):
            return row[:width]
        name_at = next((at for at, column in enumerate(self.header) if column in _FREE_TEXT), width)
        end = name_at + 1
        while end <= name_at + len(row) - width and name_at < width and re.search(r"[^\W\d]|[\udc80-\udcff]", row[end]):
            end += 1
        if end > name_at + 1:
            return [*row[:name_at], f"{self._separator} ".join(row[name_at:end]), *row[end:]][:width]
        decimals = [row[at] for at, column in enumerate(self.header) if column in DECIMAL_COLUMNS]
        if self._separator == "," and decimals and all(re.fullmatch(r"-?[0-9]+", cell) for cell in decimals):
            raise InputError(
                f"{self.file_name} has a row with more cells than its header: {quoted(','.join(row))}. "
                "If its numbers have decimal commas, write them with points or separate the cells by semicolons."
            )
        return row[:width]


def _reader(lines: Iterator[str] | list[str], separator: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _ends_inside_quotes(line: str, separator: str) -> bool:
    return len(list(_reader([line, "next"], separator))) == 1


def _find_header(lines: list[str], key: str | None) -> tuple[str, list[str], int]:
    """The separator, the columns' names and the header's line. Failing the key column, the first line with text."""
    candidates = []
    for at, line in enumerate(lines[:HEADER_WITHIN_LINES]):
        separator = max(SEPARATORS, key=line.count)
        names = [header_name(cell) for cell in line[:20_000].split(separator)[:WIDEST_TABLE]]
        while names and not names[-1]:
            names.pop()
        if names and names != ["sep"]:
            candidates.append((separator, names, at))
    keyed = (found for found in candidates if key in found[1] or (key is None and len(found[1]) > 1))
    return next(keyed, candidates[0] if candidates else (",", [], len(lines)))
