"""Sample average approximation: the integer program over a few worlds, then swap search."""

from weakspot.problem import Answer, Problem
from weakspot.programs.limits import check_method
from weakspot.programs.optimise import optimise
from weakspot.programs.swap import polish
from weakspot.runtime.allowance import Allowance
from weakspot.runtime.run import Run
from weakspot.spelling import option
from weakspot.worlds.worldset import WorldSet

WORLDS = 30
"""The worlds of the sample, as in the paper. More fit less noise, and make the program slower."""
_GAP = 1e-4
"""The program counts as solved within this relative gap."""
_DEFAULT_SECONDS = 10
"""The counted seconds that the program may take without a time limit."""
_PROGRAM_SHARE = 0.8
"""The share of a time limit for the program. The rest is for the swaps."""


def solve(problem: Problem, run: Run) -> Answer:
    """Return the best removal for the sample, improved by swaps, and the program's gap."""
    check_method(problem, "saa")
    allowance = Allowance.of(run, share=_PROGRAM_SHARE, default=_DEFAULT_SECONDS)
    worlds = WorldSet.independent(problem.model, run.key("saa"), WORLDS)
    removal, gap = optimise(problem, worlds, _GAP, allowance, run)
    note = (
        f"SAA stopped with a gap of {gap:.2%} on its {WORLDS} worlds. A longer "
        f"{option('--time-limit')} may narrow it."
    )
    return Answer(polish(problem, removal, run), (note,) if gap > _GAP else (), gap=gap)
