"""A lower bound in words, as people read it: a ceiling on the damage."""

import math

from weakspot.report import words
from weakspot.results.estimate import LowerBound
from weakspot.results.measured import Measured


def claim(result: Measured, bound: LowerBound, subject: str) -> str:
    """Return what no loss can do to the subject, on the base of the other figures."""
    if not result.full:
        return f"leave fewer than {words.number(words.rounded_down(bound.value))} {result.unit}"
    if result.wording.by_loss:
        return f"raise the expected loss above {most_lost(result.full, bound)} {result.unit}"
    return f"bring {subject} below {words.rounded_percent(bound.value / result.full, math.floor)}"


def most_lost(full: float, bound: LowerBound) -> str:
    """Return the most that can be lost of a whole, rounded up so that it still holds."""
    return words.number(words.rounded_up(max(0.0, full - bound.value)))


def trust(bound: LowerBound) -> str:
    """Say how far a ceiling can be trusted."""
    level = bound.confidence
    return "proven" if level == 1 else f"estimated, {words.confidence(level)} confidence"
