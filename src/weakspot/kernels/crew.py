"""Load kernels from the cache, or compile them on all cores.

Numba compiles under one lock, so the other cores need processes of their own. When a run misses a
kernel in the cache, helpers start on the other kernels that it has imported, largest first, and
store them in the cache. A helper that fails only costs time: the run then compiles for itself.
"""

from __future__ import annotations

import functools
import logging
import os
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from queue import SimpleQueue
from typing import Any

import numba
import numpy as np
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys

from weakspot.errors import InputError
from weakspot.kernels import cache
from weakspot.kernels.signatures import signature_of
from weakspot.runtime import clock

_MOST_HELPERS = 7
"""More helpers would mostly wait for the largest kernel, and each takes about 200 MB."""
_NICENESS = 10
"""Helpers yield this much to other processes, such as a search under a time limit."""


KERNELS: list[Kernel] = []
"""The kernels that have been imported."""


class Kernel(CPUDispatcher):  # type: ignore[misc]
    """A compiled function, which Numba asks to `compile` itself for each new kind of arguments."""

    def __init__(self, function: Any, source_hash: str, options: dict[str, bool]) -> None:
        super().__init__(function, targetoptions=options)
        self.targetctx: Any = _LoadingContext(self.targetctx)
        self.source_hash = source_hash
        KERNELS.append(self)

    def compile(self, signature: tuple[Any, ...]) -> Any:
        """Return the code for some types: from the cache, from a helper, or compiled here."""
        with global_compiler_lock:
            if signature in self.overloads:
                return self.overloads[signature].entry_point
            folder = self._folder(signature)
            if cache.is_intact(folder):
                return self._through(folder, signature)
            _announce()
            is_nested = clock.is_paused()
            with clock.paused():
                if not cache.is_writable():
                    return self._through(None, signature)
                if not is_nested:
                    CREW.offer(KERNELS, but=self)
                    CREW.wait_for(self)
                if cache.is_intact(folder):
                    return self._through(folder, signature)
                with cache.replacing(folder) as draft:
                    return self._through(draft, signature)

    def compile_ahead(self) -> None:
        """Compile for the types in the annotations, or load that code from the cache."""
        self.compile(signature_of(self.py_func))

    def is_stored(self) -> bool:
        """Say whether the cache holds the code for the types in the annotations."""
        return cache.is_intact(self._folder(signature_of(self.py_func)))

    def _folder(self, signature: tuple[Any, ...]) -> Path:
        versions = (sys.implementation.cache_tag, numba.__version__, np.__version__)
        settings = (numba.config.BOUNDSCHECK, numba.config.OPT, sys.flags.optimize)
        processor = self.targetctx.codegen().magic_tuple()
        key = cache.digest(self.source_hash, *signature, *versions, *settings, processor)
        return cache.cache_root() / f"{self.py_func.__name__}-{key}"

    def _through(self, folder: Path | None, signature: tuple[Any, ...]) -> Any:
        """Let Numba load the code from a folder, or else compile it and store it there."""
        if folder is not None:
            cache.use_folder(self, folder)
        try:
            return super().compile(signature)
        except OSError:  # The code was compiled, but the disk did not take it.
            if signature not in self.overloads:
                raise
            return self.overloads[signature].entry_point


class _LoadingContext:
    """Numba's target context, as a kernel shows it to the cache.

    Before it loads code, Numba would import all that it can compile, which takes nearly as long as
    `import numba`. Compiled code needs only the runtime, and the compiler does its own imports.
    """

    def __init__(self, context: Any) -> None:
        self._context = context

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def refresh(self) -> None:
        rtsys.initialize(self._context)


@functools.cache
def _announce() -> None:
    logging.getLogger("weakspot").info("Compiling for this machine; later runs skip this.")


class Crew:
    """Hands out kernels to helpers and to this process."""

    def __init__(self) -> None:
        self.cores = 1
        """How many cores the latest run may use."""
        self._lock = threading.Lock()
        self._seen: set[Any] = set()
        self._waiting: list[Any] = []
        self._begun: dict[Any, threading.Event] = {}
        self._helpers = 0

    def offer(self, kernels: list[Any], *, but: Any = None) -> None:
        """Let helpers compile those of some kernels that are new to them and to the cache."""
        can_start = "python" in Path(sys.executable or "").name and not hasattr(sys, "frozen")
        with self._lock:
            fresh = (kernel for kernel in kernels if kernel not in self._seen)
            self._waiting += [kernel for kernel in fresh if not kernel.is_stored()]
            self._waiting = sorted({*self._waiting} - {but}, key=_size)
            self._seen.update(kernels)
            most = min(self.cores - 1, _MOST_HELPERS, len(self._waiting)) * can_start
            for _ in range(self._helpers, most):
                self._helpers += 1
                threading.Thread(target=self._keep_a_helper, daemon=True).start()

    def wait_for(self, kernel: Any) -> None:
        """Compile small kernels for as long as a helper has this one."""
        if (done := self._begun.get(kernel)) is not None:
            while not done.is_set() and (other := self._take(0)) is not None:
                other.compile_ahead()
            done.wait()

    def _take(self, place: int, *, by_helper: bool = False) -> Any:
        with self._lock:
            kernel = self._waiting.pop(place) if self._waiting else None
            if by_helper and kernel is not None:
                self._begun[kernel] = threading.Event()
            return kernel

    def _keep_a_helper(self) -> None:
        code = (
            "import sys; sys.path[:] = sys.argv[1:]; import weakspot.kernels.crew as c; c.serve()"
        )
        command = [sys.executable, "-c", code, *map(str, sys.path)]
        pipes: dict[str, Any] = {
            "stdin": subprocess.PIPE,
            "stdout": subprocess.PIPE,
            "stderr": subprocess.DEVNULL,
        }
        with suppress(OSError), subprocess.Popen(command, text=True, bufsize=1, **pipes) as helper:
            assert helper.stdout is not None
            is_alive = True
            while is_alive and (kernel := self._take(-1, by_helper=True)) is not None:
                try:
                    print(kernel.__module__, kernel.__name__, file=helper.stdin, flush=True)
                    is_alive = bool(helper.stdout.readline())
                finally:
                    self._begun[kernel].set()
            if is_alive:  # One that has died keeps its place, so that no other is started.
                with self._lock:
                    self._helpers -= 1


def compile_all(cores: int, progress: Callable[[str, float], None] | None) -> tuple[int, Path]:
    """Put every kernel into the cache. Return how many there are, and the cache's folder."""
    for module in Path(__file__).parent.glob("[a-z]*.py"):
        import_module(f"weakspot.kernels.{module.stem}")
    CREW.cores = cores
    for done, kernel in enumerate(KERNELS):
        if not kernel.is_stored() and cache.is_writable():
            kernel.compile_ahead()
        if not kernel.is_stored():
            raise InputError(
                f"The compiled code cannot be kept in {cache.cache_root()}. Make room there, or "
                "set NUMBA_CACHE_DIR to a folder that takes files."
            )
        if progress is not None:
            progress("Compiling", (done + 1) / len(KERNELS))
    return len(KERNELS), cache.cache_root()


def serve() -> None:
    """Be a helper: compile each kernel that standard input names, and end as soon as it closes."""
    import gc

    def listen() -> None:
        for line in sys.stdin:
            orders.put(line.split())
        os._exit(0)

    orders: SimpleQueue[list[str]] = SimpleQueue()
    threading.Thread(target=listen, daemon=True).start()
    gc.disable()
    with suppress(AttributeError, OSError):
        os.nice(_NICENESS)
    # Numba would import SciPy's linear algebra just to see if it is there. This makes that fail.
    sys.modules["scipy.linalg.cython_blas"] = None  # type: ignore[assignment]
    while True:
        module, name = orders.get()
        getattr(import_module(module), name).compile_ahead()
        print(flush=True)


def _size(kernel: Any) -> tuple[int, str]:
    """Return the length of a kernel's bytecode with that of all that it calls, and its name."""
    functions: list[Callable[..., Any]] = [kernel.py_func]
    for function in functions:  # The list grows while it is read.
        named = (function.__globals__.get(name) for name in function.__code__.co_names)
        functions += {each.py_func for each in named if hasattr(each, "py_func")} - {*functions}  # type: ignore[union-attr]
    return sum(len(function.__code__.co_code) for function in functions), kernel.__name__


CREW = Crew()
if hasattr(os, "register_at_fork"):  # A forked child has none of the threads that keep helpers.
    os.register_at_fork(after_in_child=lambda: vars(CREW).update(vars(Crew())))
