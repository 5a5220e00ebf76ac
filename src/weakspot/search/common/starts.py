"""How sure a search is: the independent starts that came close to its answer."""

from collections.abc import Sequence

from weakspot.problem import Answer
from weakspot.spelling import option

_CONVINCING = 3
"""So many agreeing starts need no warning, however many others fell short."""

AGREEMENT = 0.01
"""A start agrees with the answer if it is within this share of it."""


def agreeing_with_best(values: Sequence[float], best: float | None = None) -> int:
    """Return how many values are close to the best, which is the lowest unless it is given."""
    best = min(values, default=0.0) if best is None else best
    return sum(value <= best + AGREEMENT * abs(best) for value in values)


def doubts(answer: Answer, *, timed: bool) -> tuple[str, ...]:
    """Return a note if a search's own starts give reason to doubt that it found the worst loss."""
    if answer.optimal or answer.starts is None:
        return ()
    if answer.agreeing >= _CONVINCING or answer.agreeing == answer.starts > 1:
        return ()
    cause = "The search had no time to check its answer from independent starts"
    if answer.starts > 1:
        cause = (
            f"Only {answer.agreeing} of {answer.starts} independent starts came within "
            f"{AGREEMENT:.0%} of this answer"
        )
    remedy = f"a longer {option('--time-limit')}" if timed else option("--time-limit", 120)
    return (f"{cause}, so a worse loss may exist. Try {remedy}, and another {option('--seed')}.",)
