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
_GAP = 1e-4
_DEFAULT_SECONDS = 10


def solve(problem: Problem, run: Run) -> Answer:
    """Return the best removal for the sample, improved by swaps, and the program's gap."""
    check_method(problem, "saa")
    allowance = Allowance.of(run, share=0.8, default=_DEFAULT_SECONDS)
    worlds = WorldSet.independent(problem.model, run.key("saa"), WORLDS)
    removal, gap = optimise(problem, worlds, _GAP, allowance, run)
    note = (
        f"SAA stopped with a gap of {gap:.2%} on its {WORLDS} worlds. A longer "
        f"{option('--time-limit')} may narrow it."
    )
    return Answer(polish(problem, removal, run), (note,) if gap > _GAP else (), gap=gap)
