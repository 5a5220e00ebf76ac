"""Check the options that say how accurately a value is wanted."""

from weakspot.errors import InputError
from weakspot.estimate.accuracy import DEFAULT_DELTA, Accuracy
from weakspot.spelling import option
from weakspot.tasks.options import number_between, whole_number

_MOST_SAMPLES = 10**15


def check_accuracy(samples: int | None, epsilon: float | None, delta: float | None) -> Accuracy:
    """Return the accuracy that the options ask for. Epsilon alone implies a delta of 0.05."""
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
