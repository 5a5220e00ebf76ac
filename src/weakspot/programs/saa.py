"""Sample average approximation: the integer program over a few worlds, then swap search."""

from weakspot.programs.effort import Effort
from weakspot.programs.limits import check_method
from weakspot.programs.polish import polish
from weakspot.programs.tree import Tree
from weakspot.programs.worlds import independent_worlds
from weakspot.runtime.run import Run
from weakspot.search import degree
from weakspot.search.problem import Answer, Problem
from weakspot.search.swap import SwapSearch

WORLDS = 30
_GAP = 1e-4
_DEFAULT_SECONDS = 10
_SWAP_EVERY = 4


def solve(problem: Problem, run: Run) -> Answer:
    """Return the best removal for the sample, improved by swaps, and the program's gap."""
    check_method(problem, "saa")
    removal, tree = degree.solve(problem, run).removal, None
    effort = Effort.of(run, share=0.8, default=_DEFAULT_SECONDS).start()
    try:
        mixture = independent_worlds(problem.model, run.key("saa"), WORLDS)
        swaps = SwapSearch(problem, list(mixture.batches(WORLDS)))
        removal = swaps.improve(removal, run)
        tree = Tree(problem, mixture, removal, effort, _GAP)
        while tree.grow():
            run.progress("Branching", 0.9 * effort.used)
            if tree.visits % _SWAP_EVERY == 1:
                tree.offer(swaps.improve(tree.latest, run))
    except KeyboardInterrupt:
        run.halt.set()
    if tree is None:
        return Answer(removal, gap=1.0)
    gap = 1 - tree.bound / tree.value if tree.value > 0 else 0.0
    note = (
        f"SAA stopped with a gap of {gap:.1%} on its {WORLDS} worlds. "
        "A longer --time-limit may narrow it."
    )
    return Answer(polish(problem, tree.removal, run), () if tree.solved else (note,), gap=gap)
