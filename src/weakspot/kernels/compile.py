"""The decorators that compile a function, and a disk cache that cannot go stale.

Numba's own cache misses a change in a function that another file calls. Here each module is
cached under a hash of its source and of every kernel module that it imports.
"""

import functools
import hashlib
import logging
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event

from weakspot.errors import InputError
from weakspot.kernels.cache import KernelCache
from weakspot.kernels.crew import CREW, compile_ahead
from weakspot.runtime import clock

Function = TypeVar("Function", bound=Callable[..., Any])

signed = cast(Callable[[Any], int], np.int64)
"""Widen to 64 bits with a sign. In a kernel, `int` would leave an unsigned number as it is."""

_IMPORTED = re.compile(r"^from weakspot\.kernels\.(\w+) import", re.MULTILINE)
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_CACHED: list[Any] = []
"""The kernels that have been imported, and that have a place in the cache."""


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and may allocate arrays."""
    module = function.__module__.rpartition(".")[2]
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(_cache_root() / f"{module}-{_fingerprint(module)}")
    try:
        compiled = numba.njit(**_OPTIONS)(function)
        if _is_writable(Path(numba.config.CACHE_DIR)):
            with suppress(RuntimeError):  # Numba found no folder that takes a file.
                compiled._cache = KernelCache(function, functools.partial(_from_helper, compiled))
                _CACHED.append(compiled)
        return cast(Function, compiled)
    finally:
        numba.config.CACHE_DIR = users_folder


def inner(function: Function) -> Function:
    """Compile a function that only kernels call.

    It counts no references, which makes a call with a tuple of arrays free. In return it can
    neither allocate nor return an array.
    """
    options = {"_nrt": False, "no_cpython_wrapper": True, **_OPTIONS}
    return cast(Function, numba.njit(**options)(function))


def inline(function: Function) -> Function:
    """Like `inner`, for a small function that is pasted into each caller."""
    options = {"_nrt": False, "no_cpython_wrapper": True, "forceinline": True, **_OPTIONS}
    return cast(Function, numba.njit(**options)(function))


def compile_all(cores: int, progress: Callable[[str, float], None] | None) -> tuple[int, Path]:
    """Put every kernel into the cache. Return how many there are, and the cache's folder."""
    for module in Path(__file__).parent.glob("[a-z]*.py"):
        import_module(f"weakspot.kernels.{module.stem}")
    CREW.cores = cores
    for done, each in enumerate(_CACHED):
        compile_ahead(each)
        if progress is not None:
            progress("Compiling", (done + 1) / len(_CACHED))
    if not _CACHED or any(each._cache.is_empty for each in _CACHED):
        raise InputError(
            f"The compiled code cannot be kept in {_cache_root()}. Make room there, or set "
            "NUMBA_CACHE_DIR to a folder that takes files."
        )
    return len(_CACHED), _cache_root()


def _from_helper(missed: Any) -> bool:
    """Set helpers to work once a kernel is missed. Return whether one has now stored that one."""
    if _WATCH.depth:
        return False
    with _WATCH.compiling():
        CREW.offer([each for each in _CACHED if each._cache.is_empty], but=missed)
        return CREW.wait_for(missed)


def _cache_root() -> Path:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return Path(chosen) / "weakspot"
    base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or "~/.cache"
    return Path(os.path.expanduser(base)) / "weakspot"  # noqa: PTH111 (never raises)


@functools.cache
def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return False
    return os.access(folder, os.W_OK)


@functools.cache
def _fingerprint(module: str) -> str:
    source = Path(__file__).with_name(f"{module}.py").read_text(encoding="utf-8")
    parts = [source, numba.__version__, str(numba.config.BOUNDSCHECK)]
    parts += [_fingerprint(imported) for imported in _IMPORTED.findall(source)]
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()[:16]


class _CompilationWatch(event.Listener):  # type: ignore[misc]
    """Announces the first compilation, and keeps compilation off the clock of a time limit."""

    def __init__(self) -> None:
        self.depth = 0  # Numba compiles under one lock, so a single count serves all threads.
        self._announced = False

    def on_start(self, started: Any) -> None:
        if _is_ours(started):
            self._begin()

    def on_end(self, ended: Any) -> None:
        if _is_ours(ended):
            self._end()

    @contextmanager
    def compiling(self) -> Iterator[None]:
        """Count a block as compilation, though another process may do the work."""
        self._begin()
        try:
            yield
        finally:
            self._end()

    def _begin(self) -> None:
        if not self._announced:
            self._announced = True
            logging.getLogger("weakspot").info("Compiling for this machine; later runs skip this.")
        self.depth += 1
        if self.depth == 1:
            clock.pause()

    def _end(self) -> None:
        self.depth -= 1
        if self.depth == 0:
            clock.resume()


def _is_ours(compilation: Any) -> bool:
    return str(compilation.data["dispatcher"].py_func.__module__).startswith("weakspot.")


_WATCH = _CompilationWatch()
event.register("numba:compile", _WATCH)
