"""A lower bound on the pairs that any removal within the budget leaves, by a program."""

from weakspot.arrays import Integers
from weakspot.problem import Problem
from weakspot.results.estimate import LowerBound
from weakspot.runtime.run import Run

MOST_NODES = 10_000
"""A network with more nodes gets no bound from a program, as none of use could be had in time."""
MOST_LINKS = 50_000
"""A network with more links gets no such bound either."""


def lower_bound(
    problem: Problem, run: Run, *, method: str, incumbent: Integers
) -> tuple[LowerBound | None, tuple[str, ...]]:
    """Return a bound and notes on it. It is valid whenever it stops, also on Ctrl-C.

    `incumbent` is a good removal. It speeds the work up, and the bound does not rest on it.
    """
    nodes, links = problem.model.node_count, problem.model.link_count
    if nodes > MOST_NODES or links > MOST_LINKS:
        return None, (
            f"The network is too large for a useful bound: it has {nodes:,} nodes and {links:,} "
            f"links, and the limits are {MOST_NODES:,} and {MOST_LINKS:,}.",
        )
    if run.seconds_left == 0:
        return None, ("No time was left for the bound.",)
    bound = None
    with run.interruptible():
        from weakspot.programs.paper_bound import paper_bound
        from weakspot.programs.sampled_bound import sampled_bound

        prove = paper_bound if method == "paper" else sampled_bound
        bound, notes = prove(problem, incumbent, run)
    if bound is None:
        return None, ("The bound was interrupted before it had proven anything.",)
    if run.halt.is_set():
        return bound, ("The bound was interrupted. It holds, but a full run may raise it.",)
    if bound.value == 0 and notes:
        return None, ("The network is too large for a useful bound in the time given.",)
    return bound, notes
