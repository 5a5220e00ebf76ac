"""How sure a search is: the board of its independent starts, and the one rule for agreement."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from weakspot.problem import Answer
from weakspot.results.estimate import LowerBound
from weakspot.spelling import option


class Tolerance(NamedTuple):
    """How much more than the best removal a start may leave, and still agree with it.

    Both limits must hold. Where little is lost, any removal leaves nearly as much as the best, even
    the empty one. Where little is left, any fair removal does nearly as much damage.
    """

    of_remainder: float = math.inf
    """The limit as a share of what the best removal leaves."""
    of_damage: float = math.inf
    """The limit as a share of what the best removal takes."""


AGREEMENT = Tolerance(of_remainder=0.01, of_damage=0.01)
"""The tolerance behind every count that a user sees. A search may end early by one of its own."""

_NARROW = Tolerance(of_remainder=0.25, of_damage=0.1)
"""The gap between an answer and its ceiling is narrow within this tolerance. Answers that are the
best known mostly lie within it, as most of a gap is the slack of the bound."""
_CONVINCING = 3
"""With this many agreeing starts there is no warning, however many others fell short."""
_ADVISED_SECONDS = 120
"""The time limit that a warning advises, which is several times a default search."""


@dataclass
class StartBoard:
    """What each independent start of a search left, all scored on the same worlds."""

    intact: float = math.inf
    """What the empty removal leaves on those worlds; infinite if the scores are costs."""
    scores: list[float] = field(default_factory=list)

    def agreeing(self, best: float, tolerance: Tolerance = AGREEMENT) -> int:
        """Return how many starts agree with a removal that leaves `best`."""
        if not math.isfinite(best):
            return 0
        limits = zip(tolerance, (abs(best), max(0.0, self.intact - best)), strict=True)
        margin = min((share * of for share, of in limits if max(share, of) < math.inf), default=0)
        return sum(score <= best + margin for score in self.scores)


def has_narrow_gap(
    bound: LowerBound | None, before: float, after: float, tolerance: Tolerance = _NARROW
) -> bool:
    """Say whether a ceiling leaves no room for a loss that is much worse than an answer."""
    return bound is not None and StartBoard(before, [after]).agreeing(bound.value, tolerance) == 1


def doubts(answer: Answer, *, timed: bool) -> tuple[str, ...]:
    """Return a note if a search's starts disagree. It is for an answer with no narrow gap."""
    if answer.optimal or answer.starts is None:
        return ()
    if answer.agreeing >= _CONVINCING or answer.agreeing == answer.starts > 1:
        return ()
    cause = "The search had no time to check its answer from independent starts"
    if answer.starts > 1:
        cause = (
            f"Only {answer.agreeing} of {answer.starts} independent starts came within "
            f"{AGREEMENT.of_damage:.0%} of this answer"
        )
    remedy = (
        f"a longer {option('--time-limit')}" if timed else option("--time-limit", _ADVISED_SECONDS)
    )
    return (f"{cause}, so a worse loss may exist. Try {remedy}, and another {option('--seed')}.",)
