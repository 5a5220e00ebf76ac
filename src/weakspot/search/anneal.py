"""Improve a removal by annealing, on samples that grow as the temperature falls.

A start that is over the budget is the best way into a good answer: the network is then in small
pieces, moves are cheap, and the budget is lowered while the pieces rearrange themselves.
"""

from dataclasses import dataclass

import numpy as np

from weakspot.arrays import Integers
from weakspot.kernels.ledger import new_ledger, record_worlds
from weakspot.kernels.swap import anneal as anneal_slice
from weakspot.kernels.swap import new_chain
from weakspot.kernels.walk import new_walk
from weakspot.search.pace import Pace
from weakspot.search.reverse import keep_strongest
from weakspot.search.terrain import Terrain

_POLISH_SWEEPS, _MOST_WORLDS = 2, 4096


@dataclass(frozen=True)
class Stage:
    """A spell of annealing on one sample."""

    worlds: int
    """0 for a single world with every link up."""
    hot: float
    cold: float
    budget: float
    """What may be spent at the end; the excess at the start shrinks steadily."""
    settling: float = 0.1
    """The share of the stage that is left when the budget is reached."""


def anneal(terrain: Terrain, start: Integers, stage: Stage, key: int, pace: Pace) -> Integers:
    """Return the best removal within the stage's budget that annealing meets."""
    graph = terrain.graph
    if pace.left == 0:
        return keep_strongest(terrain, start, np.diff(graph.starts) / graph.costs, stage.budget)
    sample = terrain.draw(key, stage.worlds, start, pace)
    walk, ledger = new_walk(graph), new_ledger(graph, max(1, stage.worlds))
    chain = new_chain(graph, sample.removed, stage.budget, key)
    step = int(max(1, 0.02 / terrain.pass_seconds))
    for first in range(0, max(1, stage.worlds), step):
        if pace.left > 0:
            record_worlds(graph, sample, walk, ledger, first, step)
            pace.spend(min(step, max(1, stage.worlds) - first) * terrain.pass_seconds)
    excess, loan = max(0.0, terrain.problem.cost(start) - stage.budget), 0.0
    cooling = pace.part(1)
    while (done := cooling.done) < 1:
        owed = float(np.floor(excess * max(0.0, 1 - done / (1 - stage.settling))))
        chain.tally["slack"] += owed - loan
        loan, began = owed, int(walk.clock[0])
        temperature = stage.hot + (stage.cold - stage.hot) * done
        visits = int(cooling.slice / terrain.visit_seconds)
        anneal_slice(graph, sample, walk, ledger, chain, temperature, visits)
        cooling.spend((int(walk.clock[0]) - began) * terrain.visit_seconds)
        if loan > 0:
            chain.tally["best_pairs"] = np.inf
    if np.isfinite(chain.tally["best_pairs"][0]):
        return chain.best[: chain.tally["best_count"][0]].astype(np.int64)
    merits = chain.regains / graph.costs
    return keep_strongest(terrain, np.flatnonzero(sample.removed), merits, stage.budget)


def reach(terrain: Terrain, pairs: float) -> float:
    """Guess how many vertices one try walks in a world that has this many connected pairs."""
    nodes = terrain.model.node_count
    return min(1.3, 5 * (1 + 2 * pairs / nodes) / nodes) * terrain.vertex_count


def sweep_seconds(terrain: Terrain, removal: Integers, pairs: float) -> float:
    """Return the nominal time to try each vertex of a removal once in one world."""
    return max(1, len(removal)) * reach(terrain, pairs) * terrain.visit_seconds


def can_anneal(terrain: Terrain, sweep: float, seconds: float) -> bool:
    """Say whether there is time for annealing to do more good than its few worlds do harm."""
    return seconds > (1 + 24 * terrain.doubt) * (sweep + 3 * terrain.pass_seconds)


def polish_worlds(terrain: Terrain, sweep: float, seconds: float) -> int:
    """Return the most worlds on which cold annealing settles within this time."""
    each = _POLISH_SWEEPS * sweep + 3 * terrain.pass_seconds
    return terrain.worlds(min(_MOST_WORLDS, seconds / each))
