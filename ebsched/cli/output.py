"""Results go to standard output; warnings and progress go to standard error. Users' text is never read as markup."""

import io
import re
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ebsched.model.timetable import Notice

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_NOTICE_LABELS = {"severe": "WARNING", "warning": "Warning", "info": "Note"}


def use_utf8() -> None:
    """Names come in every script, and a pipe's default code page may have no place for them."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")


def plain(text: str) -> str:
    """The text with its control characters spelled out, so that a name cannot steer the terminal."""
    return _CONTROL_CHARACTERS.sub(lambda found: f"\\x{ord(found[0]):02x}", text)


def say(text: str = "") -> None:
    print(plain(text))


def complain(text: str) -> None:
    sys.stdout.flush()  # keeps the order when both streams go to one file
    print(plain(text), file=sys.stderr)


def warn(notices: Iterable["Notice"]) -> None:
    for notice in notices:
        complain(f"{_NOTICE_LABELS[notice.level]}: {notice.message}")


def say_table(header: Sequence[str], rows: Iterable[Sequence[str]], *, left: int = 1) -> None:
    """Aligned columns that are never cut or wrapped: the first `left` of them flush left, the rest flush right."""
    from rich.cells import cell_len

    lines = [[" ".join(plain(cell).split()) for cell in row] for row in (header, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        pads = [" " * (width - cell_len(cell)) for cell, width in zip(line, widths, strict=True)]
        cells = [cell + pads[index] if index < left else pads[index] + cell for index, cell in enumerate(line)]
        print("  ".join(cells).rstrip())


@contextmanager
def progress_bar() -> Iterator[Callable[[float, str], None] | None]:
    """A callback that moves a bar, or None when standard error is not a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = (BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False))
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Starting", total=1.0)
        yield lambda done, message: bar.update(task, completed=done, description=plain(message))


@contextmanager
def long_work() -> Iterator[tuple[Callable[[Any], None] | None, threading.Event]]:
    """The `on_progress` and `cancel` that a solve or a study takes: a progress bar, and Ctrl-C."""
    with _cancel_on_interrupt() as cancel, progress_bar() as show:
        yield (lambda so_far: show(so_far.done, so_far.message)) if show else None, cancel


@contextmanager
def _cancel_on_interrupt() -> Iterator[threading.Event]:
    """The first Ctrl-C sets the event, so that the best result so far is kept; the second ends the program."""
    cancel = threading.Event()

    def interrupted(*_: object) -> None:
        cancel.set()
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    before = signal.signal(signal.SIGINT, interrupted)
    try:
        yield cancel
    finally:
        signal.signal(signal.SIGINT, before)
