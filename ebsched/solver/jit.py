"""The decorators for inner loops: compiled by numba, free of the GIL, and cached on disk."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import caching

from ebsched.solver import linking
from ebsched.solver.kernel_cache import fingerprint, folder_for

Function = TypeVar("Function", bound=Callable[..., Any])

_LEAN: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_INNER: dict[str, Any] = {**_LEAN, "no_cpython_wrapper": True, **linking.PART}
_kernels: dict[str, list[Any]] = {}  # by module
config: Any = numba.config  # its names are made at run time

# numba compiles a kernel anew for each literal or narrow integer that it is passed. This makes them all one type.
any_int = cast(Callable[[Any], int], np.int64)


def kernel(function: Function) -> Function:
    """Compile `function` on its first call. Import a kernel by name: `from ebsched.solver.buses.x import y`."""
    return _cached(function)


def lean_kernel(function: Function) -> Function:
    """A kernel that neither makes nor returns an array, and in which a division by zero raises nothing.

    It counts no references, which is half the work of a loop that passes tuples of arrays around.
    """
    return _linked(function)


def inline_kernel(function: Function) -> Function:
    """A lean kernel that is copied into its callers, for the few on which the innermost loops spend their time."""
    return _linked(function, forceinline=True)


def inner_kernel(function: Function) -> Function:
    """A lean kernel that only other kernels may call."""
    return cast(Function, numba.njit(nogil=True, **_INNER)(function))


def is_compiled(function: Callable[..., Any]) -> bool:
    """Whether the kernels in this function's module can run without compiling first."""
    kernels = _kernels.get(function.__module__, ())
    return all(each.signatures or Path(each._cache.cache_path).is_dir() for each in kernels)


def _linked(function: Function, **options: Any) -> Function:
    compiled = _cached(function, **_LEAN)
    if linking.TESTED and not config.DISABLE_JIT:
        linking.link_as(compiled, numba.njit(nogil=True, **_INNER, **options)(function))
    return compiled


def _cached(function: Function, **options: Any) -> Function:
    compiled: Any = numba.njit(nogil=True, **linking.WHOLE, **options)(function)
    if not config.DISABLE_JIT:
        compiled._cache = _OptionalCache(function)  # as `cache=True` does with numba's own
        _kernels.setdefault(function.__module__, []).append(compiled)
    return cast(Function, compiled)


class _SourceKeyedLocator(caching.InTreeCacheLocator):
    @classmethod
    def from_function(cls, py_func: Callable[..., Any], py_file: str) -> "_SourceKeyedLocator":
        return cls(py_func, py_file)  # numba's would write a file to try the folder, and give up reading it as well

    def get_cache_path(self) -> str:
        return str(folder_for(Path(self._py_file), config.CACHE_DIR))

    def get_source_stamp(self) -> str:
        return fingerprint(Path(self._py_file))


class _CacheFormat(caching.CompileResultCacheImpl):
    _locator_classes = (_SourceKeyedLocator,)  # type: ignore[assignment]


class _OptionalCache(caching.FunctionCache):
    """A cache that only saves time. On a full or read-only disk, or with a damaged file, the kernel is compiled."""

    _impl_class = _CacheFormat

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):  # saving reads the index too
            super().save_overload(sig, data)
