"""The decorators that compile a function."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

from weakspot.kernels.cache import digest, fingerprint
from weakspot.kernels.crew import Kernel

Function = TypeVar("Function", bound=Callable[..., Any])

signed = cast(Callable[[Any], int], np.int64)
"""Widen to 64 bits with a sign. In a kernel, `int` would leave an unsigned number as it is."""

_OPTIONS: dict[str, Any] = {
    "nopython": True,
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}
_INNER_OPTIONS = {"_nrt": False, "no_cpython_wrapper": True, **_OPTIONS}
_INLINE_OPTIONS = {"forceinline": True, **_INNER_OPTIONS}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and may allocate arrays."""
    if numba.config.DISABLE_JIT:
        return function
    return cast(Function, Kernel(function, _source_hash(function), dict(_OPTIONS)))


def inner(function: Function) -> Function:
    """Compile a function that only kernels call.

    It counts no references, which makes a call with a tuple of arrays free. In return it can
    neither allocate nor return an array.
    """
    _source_hash(function)
    return cast(Function, numba.jit(**_INNER_OPTIONS)(function))


def inline(function: Function) -> Function:
    """Like `inner`, for a small function that is pasted into each caller."""
    _source_hash(function)
    return cast(Function, numba.jit(**_INLINE_OPTIONS)(function))


def _source_hash(function: Callable[..., Any]) -> str:
    """Hash a module while it is imported, as an upgrade may replace the file before its use."""
    source = fingerprint(Path(function.__code__.co_filename))
    return digest(source, _OPTIONS, _INNER_OPTIONS, _INLINE_OPTIONS)
