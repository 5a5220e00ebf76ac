"""The paper's baseline: remove the nodes of highest PageRank. It sees only the topology."""

import numpy as np

from weakspot.arrays import Floats
from weakspot.problem import Answer, Problem
from weakspot.runtime.run import Run
from weakspot.worlds.model import Model

DAMPING = 0.85
"""The chance that the random surfer follows a link and does not jump, at its customary value."""
_TOLERANCE = 1e-10
"""The iteration ends once all ranks together change by no more than this."""


def solve(problem: Problem, run: Run) -> Answer:
    """Spend the budget on the highest PageRanks per unit cost."""
    return Answer(problem.take_best(page_ranks(problem.model, run)))


def page_ranks(model: Model, run: Run) -> Floats:
    """Return the PageRank of each node, then the rank that flows along each link."""
    (tails, heads, links), count = model.arcs(model.marginals > 0), model.node_count
    exits = np.maximum(1, np.bincount(tails, minlength=count))
    ranks = np.full(count, 1 / count)
    change = 1.0
    with run.interruptible():
        while change > _TOLERANCE:
            followed = DAMPING * np.bincount(heads, (ranks / exits)[tails], count)
            earlier, ranks = ranks, followed + (1 - followed.sum()) / count
            change = float(np.abs(ranks - earlier).sum()) if run.seconds_left > 0 else 0.0
    return np.append(ranks, np.bincount(links, DAMPING * (ranks / exits)[tails], model.link_count))
