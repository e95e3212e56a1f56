"""Where compiled kernels are kept. This file needs no numba, so a first run can be told at once.

numba's own cache misses a change to a kernel that is called from another file, and would go on running the old code
after an upgrade. So the cache is keyed by the text of a kernel's module and of the solver modules that it imports.
"""

import hashlib
import re
from functools import cache
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).resolve().parents[1]
_SOLVER_IMPORT = re.compile(r"^from ebsched\.((?:solver|paper)\.[\w.]+) import", re.MULTILINE)


def folder_for(module: Path, cache_folder: str | None) -> Path:
    """In the user's cache folder unless another is given, so the install may be read-only."""
    return Path(cache_folder or platformdirs.user_cache_dir("ebsched")) / f"{module.stem}-{fingerprint(module)}"


def file_of(name: str) -> Path:
    """Of a module, by its name below `ebsched`."""
    return _PACKAGE / f"{name.replace('.', '/')}.py"


@cache
def fingerprint(module: Path) -> str:
    text = module.read_text(encoding="utf-8")
    fingerprints = "".join(fingerprint(path) for path in map(file_of, _SOLVER_IMPORT.findall(text)) if path.exists())
    return hashlib.sha256((text + fingerprints).encode()).hexdigest()[:16]
