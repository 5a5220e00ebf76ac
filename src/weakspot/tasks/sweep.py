"""Read the link probabilities that a comparison sweeps through."""

import math
from collections.abc import Iterable
from numbers import Real

from weakspot.errors import InputError
from weakspot.tasks.elements import listed

MOST_STEPS = 1000
_FORMS = "Give FROM:TO:STEP such as 0.1:1:0.1, or a list such as 0.9,0.99."


def parse_sweep(sweep: str | float | Iterable[float]) -> tuple[float, ...]:
    """Return the distinct probabilities of a range or a list, in the order given.

    >>> parse_sweep("0.1:0.3:0.1"), parse_sweep("90%, 0.99")
    ((0.1, 0.2, 0.3), (0.9, 0.99))
    """
    if isinstance(sweep, str) and ":" in sweep:
        values = _steps(sweep)
    else:
        parts = sweep.split(",") if isinstance(sweep, str) else listed(sweep)
        values = [_probability(part) for part in parts]
    if not 0 < len(values) <= MOST_STEPS:
        raise InputError(f"A sweep takes from 1 to {MOST_STEPS} probabilities. {_FORMS}")
    return tuple(dict.fromkeys(values))


def _steps(text: str) -> list[float]:
    if text.count(":") != 2:
        raise InputError(f"The sweep is {text!r}. {_FORMS}")
    first, last, step = map(_probability, text.split(":"))
    if step == 0 or last < first:
        raise InputError(f"The sweep {text!r} never reaches its end. {_FORMS}")
    count = int(min((last - first) / step + 1e-9, MOST_STEPS)) + 1
    return [min(round(first + step * number, 12), last) for number in range(count)]


def _probability(given: object) -> float:
    text = given.strip() if isinstance(given, str) else ""
    try:
        value = float(given if isinstance(given, Real) else text.removesuffix("%"))
    except (ValueError, OverflowError):
        value = math.nan
    value = round(value / 100, 14) if text.endswith("%") else value
    if isinstance(given, bool) or not 0 <= value <= 1:
        raise InputError(f"The sweep holds {given!r}, which is not from 0 to 1. {_FORMS}")
    return value
