"""The bound of the paper's Lemma 2: the linear relaxation of MIP_R."""

from weakspot.arrays import Integers
from weakspot.problem import Problem
from weakspot.programs.relaxation import Relaxation
from weakspot.results.estimate import LowerBound
from weakspot.runtime.allowance import Allowance
from weakspot.runtime.run import Run

SAFETY = 1 - 1e-10
"""Proven bounds are scaled by this, so that the last bits of a sum cannot lift them too high."""

_TOLERANCE = 1e-6
"""The relaxation counts as solved once its bound is within this share of its optimum."""
_DEFAULT_SECONDS = 35
"""The counted seconds that the relaxation may take without a time limit."""
_CUT_SHORT = (
    "The paper's relaxation was not solved within the limit. The bound holds, but the network "
    "may be too large for it to be useful."
)


def paper_bound(
    problem: Problem, incumbent: Integers, run: Run, share: float = 1.0
) -> tuple[LowerBound, tuple[str, ...]]:
    """Return the optimum of the relaxation, or what a share of the time proves of it."""
    run.progress("Bounding", 0.0)
    allowance = Allowance.of(run, share=share, default=share * _DEFAULT_SECONDS)
    relaxation = Relaxation(problem, None, incumbent, allowance)
    value = relaxation.solve(relaxation.whole, _TOLERANCE).bound
    bound = LowerBound(value=max(0.0, value * SAFETY), confidence=1.0, method="paper")
    return bound, (_CUT_SHORT,) if allowance.exhausted else ()
