"""Which few new links to score, under a measure that must be taken anew for each of them.

A cheap measure proposes the links that rejoin what a loss cuts off. It cannot see a loss of
pressure or an overload, so the links that run beside the lost or the busiest ones are scored too.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from weakspot.arrays import Floats, Integers
from weakspot.estimate.rounding import TINY_COST
from weakspot.measures.gains import new_link_gains
from weakspot.planning.all_pairs import AllPairs
from weakspot.planning.offers import Additions, Plan
from weakspot.planning.parameters import LINKS
from weakspot.planning.question import Question
from weakspot.problem import Problem


def leads(
    question: Question,
    plan: Plan,
    removals: list[Integers],
    changes: Integers,
    rng: np.random.Generator,
) -> Integers:
    """Return changes against some removals from the network with a plan, the likeliest first.

    They come from `changes`, and from all pairs near the removals if any pair is on offer.
    """
    offer, problem = question.offer, question.problem(plan)
    assert isinstance(offer, Additions)
    orders: list[Integers] = []
    for removal in removals:
        orders += _rejoining(offer, problem, removal, changes, rng)
        orders += [_beside(offer, problem, element, changes, rng) for element in removal.tolist()]
    orders += [_beside(offer, problem, element, changes, rng) for element in question.busiest]
    turns = np.concatenate([np.arange(len(order)) for order in orders])
    merged = np.concatenate(orders)[np.argsort(turns, kind="stable")]
    return merged[np.sort(np.unique(merged, return_index=True)[1])]


def _rejoining(
    offer: Additions,
    problem: Problem,
    removal: Integers,
    changes: Integers,
    rng: np.random.Generator,
) -> Iterator[Integers]:
    """Yield the changes that gain most under the cheap measure, if any gains."""
    model, measure = problem.measure.proxy(problem.model)
    tails, heads = (end.astype(np.uint32) for end in offer.ends(changes))
    world = model.without(removal).best_world()
    gains = new_link_gains(measure, model, world, tails, heads, offer.both_ways(changes))
    if gains is not None and len(gaining := rng.permutation(np.flatnonzero(gains[0] > 0))):
        yield _best(offer, changes[gaining], gains[0, gaining])


def _beside(
    offer: Additions, problem: Problem, element: int, changes: Integers, rng: np.random.Generator
) -> Integers:
    """Return the changes whose ends are the fewest hops from an element. Its twin comes first."""
    model, link = problem.model, element - problem.model.node_count
    shape = (model.node_count, model.node_count)
    graph = sparse.csr_array((np.ones(model.link_count), (model.tails, model.heads)), shape)
    ends = [element] if link < 0 else [model.tails[link], model.heads[link]]
    hops = csgraph.dijkstra(graph, directed=False, indices=ends, unweighted=True, min_only=True)
    if link < 0:
        hops[element] = np.inf  # A link to a lost node is lost with it.
    if isinstance(offer, AllPairs):
        near = np.argsort(hops, kind="stable")[: LINKS.near_nodes]
        changes = np.union1d(changes, offer.between(*np.meshgrid(near, near)))
    tails, heads = offer.ends(changes := rng.permutation(changes))
    return _best(offer, changes, 1 / (1 + hops[tails] + hops[heads]))


def _best(offer: Additions, changes: Integers, merits: Floats) -> Integers:
    merits = merits / np.sqrt(np.maximum(offer.costs(changes), TINY_COST))
    return changes[np.argsort(-merits, kind="stable")[: LINKS.recounted]]
