"""Forward greedy: remove the element whose loss costs the most pairs, and repeat."""

import numpy as np

from weakspot.estimate.effects import build_graph, element_effects
from weakspot.runtime.run import Run
from weakspot.search.problem import Answer, Problem


def solve(problem: Problem, run: Run) -> Answer:
    """Return the greedy removal."""
    graph = build_graph(problem.model, with_links=problem.removes_links)
    worlds, removal = problem.model.draw(run.key("greedy"), 0, 64), np.empty(0, np.int64)
    while True:
        grown = problem.take_best(element_effects(graph, worlds, removal).sum(axis=0), removal)
        if len(grown) == len(removal):
            return Answer(removal)
        removal = grown[: len(removal) + 1]
