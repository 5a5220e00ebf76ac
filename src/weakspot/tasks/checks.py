"""Check the numbers that options give."""

import math
from numbers import Integral, Real

from weakspot.errors import InputError
from weakspot.estimate.accuracy import DEFAULT_DELTA, Accuracy
from weakspot.options.shared import Proving
from weakspot.spelling import option

_MOST_SAMPLES = 10**15


def whole_number(name: str, value: object, least: int, most: float = math.inf) -> int:
    """Return an option's value if it is a whole number in range."""
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not least <= int(value) <= most
    ):
        span = f"of {least} or more" if most == math.inf else f"from {least} to {most}"
        raise InputError(f"{name} is {value!r}. Give a whole number {span}.")
    return int(value)


def number_between(name: str, value: object, low: float, high: float) -> float:
    """Return an option's value if it is a number strictly between two limits."""
    if isinstance(value, bool) or not isinstance(value, Real) or not low < float(value) < high:
        span = f"above {low:g}" + (f" and below {high:g}" if high < math.inf else "")
        raise InputError(f"{name} is {value!r}. Give a number {span}.")
    return float(value)


def check_share(name: str, value: object) -> float:
    """Return an option's value if it is a number from 0 to 1."""
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= 1:
        raise InputError(f"{name} is {value!r}. Give a number from 0 to 1.")
    return float(value)


def check_accuracy(asked: Proving) -> Accuracy:
    """Return the accuracy that the options ask for. Epsilon alone implies a delta of 0.05."""
    samples, epsilon, delta = asked.samples, asked.epsilon, asked.delta
    if samples is not None:
        if epsilon is not None or delta is not None:
            raise InputError(
                f"{option('--samples')} fixes the number of samples, but {option('--epsilon')} and "
                f"{option('--delta')} choose it. Give one or the other."
            )
        return Accuracy(samples=whole_number("The number of samples", samples, 1, _MOST_SAMPLES))
    if epsilon is None:
        if delta is not None:
            raise InputError(
                f"{option('--delta')} is the chance of an error above {option('--epsilon')}, which "
                f"is missing. Add one, such as {option('--epsilon', 0.01)}."
            )
        return Accuracy()
    return Accuracy(
        epsilon=number_between("Epsilon", epsilon, 0, 1),
        delta=DEFAULT_DELTA if delta is None else number_between("Delta", delta, 0, 1),
    )
