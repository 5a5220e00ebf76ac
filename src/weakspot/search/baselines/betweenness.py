"""The paper's baseline: remove the nodes of highest betweenness. It sees only the topology."""

import numpy as np

from weakspot.arrays import Floats, Indices
from weakspot.errors import InputError
from weakspot.kernels.betweenness import add_betweenness
from weakspot.problem import Answer, Problem
from weakspot.runtime.run import Run
from weakspot.spelling import option
from weakspot.worlds.model import Model

MOST_WORK = 5e9
"""The most nodes times elements without a time limit. That much work takes about a minute."""

_JOB_WORK = 5e6
"""The visits in one job: enough to outweigh handing it out, and few enough to meet a deadline."""


def solve(problem: Problem, run: Run) -> Answer:
    """Spend the budget on the highest betweenness per unit cost."""
    model = problem.model
    if not run.limited and model.node_count * model.element_count > MOST_WORK:
        raise InputError(
            f"{option('--method', 'betweenness')} takes networks whose nodes × (nodes + links) is "
            f"at most {MOST_WORK:,.0f}, and here it is {model.node_count * model.element_count:,}. "
            f"Use {option('--method', 'auto')}, or give a {option('--time-limit')} to estimate it "
            "from some of the nodes."
        )
    scores, sources = betweenness(model, run)
    note = f"Betweenness was estimated from {sources:,} of {model.node_count:,} source nodes."
    return Answer(problem.take_best(scores), (note,) if sources < model.node_count else ())


def betweenness(model: Model, run: Run) -> tuple[Floats, int]:
    """Return each element's shortest paths between ordered pairs, and the sources counted.

    Parallel links count as one, and share its paths. Sources are taken in random order, so a
    count that the deadline cuts short is a fair sample.
    """
    (tails, heads, links), count = model.arcs(model.marginals > 0), model.node_count
    codes = tails * count + heads
    arcs, arc_of, copies = np.unique(codes, return_inverse=True, return_counts=True)
    starts = np.searchsorted(arcs, count * np.arange(count + 1)).astype(np.uint32)
    totals, sources = _sum_over_sources((starts, (arcs % count).astype(np.uint32)), run)
    at_links = np.bincount(links, (totals[count:] / copies)[arc_of], model.link_count)
    return np.append(totals[:count], at_links), sources


def _sum_over_sources(arcs: tuple[Indices, Indices], run: Run) -> tuple[Floats, int]:
    count = len(arcs[0]) - 1
    totals = np.zeros(count + len(arcs[1]))
    done = 0
    order = np.random.default_rng(run.key("betweenness")).permutation(count).astype(np.uint32)
    size = max(1, int(_JOB_WORK / len(totals)))
    with run.interruptible():
        while done < count and (done == 0 or run.seconds_left > 0):
            run.progress("Counting shortest paths", done / count)
            wave = order[done : done + size * run.executor.workers]
            for part in run.map(_from_sources, arcs, np.split(wave, range(size, len(wave), size))):
                totals += part
            done += len(wave)
    return totals, done


def _from_sources(arcs: tuple[Indices, Indices], sources: Indices) -> Floats:
    count = len(arcs[0]) - 1
    totals = np.zeros(count + len(arcs[1]))
    add_betweenness(*arcs, sources, totals[:count], totals[count:])
    return totals
