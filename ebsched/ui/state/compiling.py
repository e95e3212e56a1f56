"""The very first run: telling whether numba is at work, and giving it the second core."""

import os
import subprocess
import sys
from functools import cache
from typing import Any

from ebsched.solver.kernel_cache import file_of, folder_for

_FIRST_KERNEL = "solver.buses.repair"  # the module that every solve compiles first
_compiles: list[None] = []  # one entry for each that is under way; they nest


def under_way() -> bool:
    """True only on the first run after installing: afterwards the code comes from a cache."""
    return bool(_compiles)


def start_if_first_run() -> None:
    """For the command's first moments, in which the second core has nothing else to do."""
    if not folder_for(file_of(_FIRST_KERNEL), os.environ.get("NUMBA_CACHE_DIR")).is_dir():
        _compile_ahead()


@cache
def watch() -> None:
    """Start following numba's compiles. This imports numba, so call it from a worker thread."""
    from numba.core import event

    class Listener(event.Listener):
        def on_start(self, started: Any) -> None:
            _compiles.append(None)
            if started.data["dispatcher"].py_func.__module__ == f"ebsched.{_FIRST_KERNEL}":
                _compile_ahead()

        def on_end(self, _: Any) -> None:
            del _compiles[-1:]

    event.register("numba:compile", Listener())


@cache
def _compile_ahead() -> "subprocess.Popen[bytes]":
    """A process compiles one kernel at a time. So another starts on the later ones, and leaves them in the cache."""
    quiet = subprocess.DEVNULL  # if it fails, this process compiles them too
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "ebsched.ui.precompile"], stdin=quiet, stdout=quiet, stderr=quiet
    )
