"""Compile kernels on all cores.

Numba compiles under one lock, so the other cores need processes of their own. When a run misses a
kernel in the cache, helpers start on the other kernels that it has imported, largest first, and
store them in the cache. A helper that fails only costs time: the run then compiles for itself.
"""

from __future__ import annotations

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

from weakspot.kernels.signatures import signature_of

_MOST_HELPERS = 7
"""More helpers would mostly wait for the largest kernel, and each takes about 200 MB."""
_NICENESS = 10
"""Helpers yield this much to other processes, such as a search under a time limit."""


class Crew:
    """Hands out kernels, which are Numba's dispatchers, to helpers and to this process."""

    def __init__(self) -> None:
        self.cores = 1
        """How many cores the latest run may use."""
        self._lock = threading.Lock()
        self._seen: set[Any] = set()
        self._waiting: list[Any] = []
        self._begun: dict[Any, threading.Event] = {}
        self._helpers = 0

    def offer(self, kernels: list[Any], *, but: Any = None) -> None:
        """Let helpers compile those of some kernels that were not offered before."""
        can_start = "python" in Path(sys.executable or "").name and not hasattr(sys, "frozen")
        with self._lock:
            self._waiting += [kernel for kernel in kernels if kernel not in self._seen]
            self._waiting = sorted({*self._waiting} - {but}, key=_size)
            self._seen.update(kernels)
            most = min(self.cores - 1, _MOST_HELPERS, len(self._waiting)) * can_start
            for _ in range(self._helpers, most):
                self._helpers += 1
                threading.Thread(target=self._keep_a_helper, daemon=True).start()

    def wait_for(self, kernel: Any) -> bool:
        """Compile small kernels while a helper has this one. Return whether a helper had it."""
        if (done := self._begun.get(kernel)) is None:
            return False
        while not done.is_set() and (other := self._take(0)) is not None:
            compile_ahead(other)
        done.wait()
        return True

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


def compile_ahead(kernel: Any) -> None:
    """Compile a kernel for the types in its annotations, or load it from the cache."""
    kernel.compile(signature_of(kernel.py_func))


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
        compile_ahead(getattr(import_module(module), name))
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
