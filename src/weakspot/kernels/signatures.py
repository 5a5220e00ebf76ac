"""Read a kernel's signature from its annotations, so that it can be compiled before any call."""

from collections.abc import Callable
from typing import Annotated, Any, get_args, get_origin, get_type_hints

import numba
import numpy as np
from numba import types

_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean}


def signature_of(function: Callable[..., Any]) -> tuple[Any, ...]:
    """Return the types that Numba sees in a function's arguments, or in a named tuple's fields."""
    hints = get_type_hints(function, include_extras=True)
    return tuple(_numba_type(hint) for name, hint in hints.items() if name != "return")


def _numba_type(hint: Any) -> Any:
    """Return the type of a hint. `Annotated` adds an array's type of record, or its dimensions."""
    hint, *details = get_args(hint) if get_origin(hint) is Annotated else (hint,)
    dimensions = next((detail for detail in details if isinstance(detail, int)), 1)
    if details and isinstance(details[0], np.dtype):
        return types.Array(numba.from_dtype(details[0]), dimensions, "C")
    if get_origin(hint) is tuple:
        return types.BaseTuple.from_types([_numba_type(part) for part in get_args(hint)])
    if get_args(hint):  # The last argument of an array's type is, or holds, that of its entries.
        while get_args(hint):
            hint = get_args(hint)[-1]
        return types.Array(numba.from_dtype(np.dtype(hint)), dimensions, "C")
    if issubclass(hint, tuple):
        return types.BaseTuple.from_types(signature_of(hint), hint)
    return _SCALARS.get(hint) or numba.from_dtype(np.dtype(hint))
