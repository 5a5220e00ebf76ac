"""A lower bound in words, as people read it: a ceiling on the damage."""

import math

from weakspot.report import parts, words
from weakspot.results.estimate import Estimate, LowerBound
from weakspot.results.measured import Measured


def claim(result: Measured, before: Estimate, bound: LowerBound) -> str:
    """Return what no loss can do: "cut more than 53.5% of the connected pairs"."""
    if result.wording.by_loss and result.full:
        return f"raise the expected loss above {most_lost(result.full, bound)} {result.unit}"
    share = words.rounded_percent(1 - bound.value / before.high, math.ceil)
    return f"cut more than {share} of the {result.unit}"


def most_lost(full: float, bound: LowerBound) -> str:
    """Return the most that can be lost of a whole, rounded up so that it still holds."""
    return words.number(words.rounded_up(max(0.0, full - bound.value)))


def reached(result: Measured, before: Estimate, after: Estimate) -> str:
    """Return what one loss does, in the terms of `claim`."""
    if result.wording.by_loss and result.full:
        return f"to {words.figure(parts.foremost(result, after))}"
    return words.percent(max(0.0, 1 - after.value / before.value))


def trust(bound: LowerBound, *figures: Estimate) -> str:
    """Say how far a ceiling can be trusted, which may also rest on some other figures."""
    if bound.confidence == 1 and all(figure.exact for figure in figures):
        return "proven"
    level = min([bound.confidence, *(f.confidence for f in figures if not f.exact)])
    return f"estimated, {words.confidence(level)} confidence"
