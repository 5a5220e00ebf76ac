"""Rounding the Expected Graph Algorithm: Algorithm 1 of Dinh and Thai (INFOCOM 2015)."""

from collections.abc import Iterator

import numpy as np

from weakspot.arrays import Integers
from weakspot.estimate.rounding import LOOSE_ROUNDING
from weakspot.problem import Answer, Problem
from weakspot.programs.limits import check_method
from weakspot.programs.relaxation import Relaxation, rounded
from weakspot.programs.swap import PROGRESS_BEFORE_SWAPS, polish
from weakspot.runtime.allowance import Allowance
from weakspot.runtime.run import Run
from weakspot.worlds.degrees import expected_degrees

_TOLERANCE = 1e-3
"""Each relaxation is solved to this share of its optimum, as only its largest share is used."""
_DEFAULT_SECONDS = 100
"""The counted seconds that the rounding may take without a time limit."""
_ROUNDING_SHARE = 0.75
"""The share of a time limit for the rounding. The rest is for the swaps."""
_NUDGE = 1e-9
"""Degrees add up to this much to a share, which decides only between equal shares."""
_CUT_SHORT = "REGA reached its limit before the last round, and took the largest remaining shares."


def solve(problem: Problem, run: Run) -> Answer:
    """Round the relaxation MIP_R one element at a time, then swap to a local optimum."""
    check_method(problem, "rega")
    removal = problem.top_degree()
    allowance = Allowance.of(run, share=_ROUNDING_SHARE, default=_DEFAULT_SECONDS)
    with run.interruptible():
        for done, rounding in enumerate(_roundings(problem, removal, allowance), 1):
            removal = rounding
            share = min(1, done / max(1, len(removal)))
            run.progress("Rounding the relaxation", PROGRESS_BEFORE_SWAPS * share)
    notes = (_CUT_SHORT,) if allowance.exhausted else ()
    return Answer(polish(problem, removal, run), notes)


def _roundings(problem: Problem, start: Integers, allowance: Allowance) -> Iterator[Integers]:
    """Fix the largest share at 1, round after round. Each round yields a whole removal."""
    relaxation = Relaxation(problem, None, start, allowance)
    # Where the program is indifferent, as it often is at low probabilities, degrees decide.
    degrees = expected_degrees(problem.model)[problem.candidates]
    nudges = _NUDGE * degrees / (1 + degrees.max(initial=0))
    box = relaxation.whole
    point = None
    while box.free.any() and not allowance.exhausted:
        if point is None or np.any(
            (point < box.low - LOOSE_ROUNDING) | (point > box.high + LOOSE_ROUNDING)
        ):
            relaxation.solve(box, _TOLERANCE)
            point = relaxation.centre
        largest = int(np.argmax(np.where(box.free, point + nudges, -1)))
        box = box.fixing(largest, 1).affordable(relaxation.master.costs)
        yield rounded(problem, 2 * box.low + point + nudges)
