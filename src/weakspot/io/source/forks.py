"""Read in a forked child, where Polars would wait for ever on threads that the fork left behind.

There a file is read by a fresh interpreter, and columns that were read before are split by Python.
"""

import io
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from weakspot.errors import InputError, WeakspotError
from weakspot.io.source.content import name_of

_Result = TypeVar("_Result")
_FORKED_WITHOUT_EXEC = 0x40
_SERVE = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer);"
    "from weakspot.io.source.forks import serve; serve()"
)
_REMEDY = (
    "Polars cannot run in a process that was forked from one that had loaded it. Read the input "
    "before forking, or start workers with multiprocessing.get_context('spawn')."
)


def _is_fork() -> bool:
    if (multiprocessing := sys.modules.get("multiprocessing")) and multiprocessing.parent_process():
        return bool(multiprocessing.get_start_method(allow_none=True) != "spawn")
    try:
        flags = Path("/proc/self/stat").read_text().rpartition(")")[2].split()[6]
    except (OSError, IndexError):
        return False
    return bool(int(flags) & _FORKED_WITHOUT_EXEC)


def _note_fork() -> None:
    _state["inherited"] = "polars" in sys.modules


# This module may first be imported after the fork.
_state = {"inherited": "polars" in sys.modules and _is_fork()}
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_note_fork)


def polars_would_hang() -> bool:
    """Tell whether this process may have inherited Polars without its threads."""
    return _state["inherited"]


def require_polars() -> None:
    """Fail at once where Polars would hang."""
    if polars_would_hang():
        raise InputError(_REMEDY)


def call_afresh(function: Callable[..., _Result], *arguments: Any) -> _Result:
    """Return what a function returns in a new interpreter, or raise what it raises there."""
    try:
        request = pickle.dumps(sys.path) + pickle.dumps((function, arguments))
    except (pickle.PicklingError, TypeError, AttributeError):
        raise InputError(_REMEDY) from None
    # Not `multiprocessing`, since the workers of its pools may have no children.
    done = subprocess.run([sys.executable, "-c", _SERVE], input=request, capture_output=True)
    if done.returncode:
        reason = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise InputError(f"Reading in a new process failed ({reason}). {_REMEDY}")
    result: _Result | WeakspotError = pickle.loads(done.stdout)
    if isinstance(result, WeakspotError):
        raise result
    return result


def portable(given: Any) -> Any:
    """Return an input in a form that can be pickled, which open files and Polars data cannot."""
    if hasattr(type(given), "get_columns"):
        return {column.name: column.to_list() for column in given.get_columns()}
    if hasattr(type(given), "collect"):
        raise InputError(_REMEDY)
    if hasattr(type(given), "gather"):
        return given.to_list()
    if not hasattr(given, "read"):
        return given
    data = given.read()
    stream = io.StringIO(data) if isinstance(data, str) else io.BytesIO(data)
    stream.name = name_of(given)
    return stream


def serve() -> None:
    """Answer one `call_afresh`."""
    function, arguments = pickle.load(sys.stdin.buffer)
    try:
        result = function(*arguments)
    except WeakspotError as error:
        result = error
    pickle.dump(result, sys.stdout.buffer)
