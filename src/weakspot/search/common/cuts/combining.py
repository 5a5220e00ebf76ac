"""Choose the best combination from a pool of cuts, on the small graph that they leave."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from weakspot.arrays import Integers
from weakspot.kernels.anneal_cuts import CutGraph, combine_cuts, new_combination
from weakspot.kernels.components import label_components
from weakspot.problem import Problem
from weakspot.runtime.allowance import Allowance
from weakspot.search.common.cuts.cutter import Cut
from weakspot.search.common.cuts.parameters import CUTS

_VISIT_SECONDS = 3e-9
"""The nominal seconds of one visit to a vertex or an arc of the contracted graph."""
_VISITS_PER_REMOVED = 30
"""The visits that each removed element adds to one move of the annealing."""
_CONTRACTION_SECONDS = 1e-3
"""The nominal seconds to contract a network, however small it is."""
_ELEMENT_SECONDS = 3e-8
"""The nominal seconds that each node and link adds to a contraction."""


class _Entry(NamedTuple):
    """What a pool knows of one cut."""

    pairs: float
    """The fewest pairs left by a removal for which the cut was on offer; 0 if it was handed in."""
    merit: float
    """The pairs that the cut parts per unit of its cost."""


_HANDED_IN = _Entry(pairs=0.0, merit=math.inf)
"""The entry of a cut from an earlier search, which ranks it before all others."""
_UNKNOWN = _Entry(pairs=math.inf, merit=0.0)
"""The entry of a cut that is not in the pool, which any real entry replaces."""


class CutPool:
    """The cuts met so far. A cut ranks by the best removal for which it was on offer."""

    def __init__(self, problem: Problem, cuts: Iterable[frozenset[int]] = ()) -> None:
        self._problem = problem
        self._entries = dict.fromkeys(cuts, _HANDED_IN)
        self._worth = 0.0

    def add(self, cuts: Iterable[Cut], pairs: float) -> None:
        """Enter the cuts that were on offer while a removal that leaves `pairs` was made."""
        for cut in cuts:
            if pairs < self._entries.get(cut.elements, _UNKNOWN).pairs:
                merit = cut.gain / cut.cost if cut.cost else math.inf
                self._entries[cut.elements] = _Entry(pairs, merit)

    def best(self, most_elements: float) -> list[frozenset[int]]:
        """Return the most promising cuts, which together hold about this many elements."""
        chosen: list[frozenset[int]] = []
        elements: set[int] = set()
        for cut, entry in sorted(self._entries.items(), key=lambda item: item[1].pairs):
            if len(elements) > most_elements:
                break
            if entry.merit > CUTS.least_worth * self._worth:
                chosen.append(cut)
                elements |= cut
        return chosen

    def combine(
        self, start: Integers, budget: float, worth: float, key: int, allowance: Allowance
    ) -> list[Integers]:
        """Return the best removal of each of a few runs from a start.

        `worth` is about the pairs that a unit of the budget parts.
        """
        self._worth = worth
        handed_in = any(entry.pairs == _HANDED_IN.pairs for entry in self._entries.values())
        most = CUTS.pool_elements * (CUTS.handed_in_growth if handed_in else 1)
        cuts = [start, *(np.array(sorted(cut)) for cut in self.best(most))]
        elements = np.unique(np.concatenate(cuts))
        graph = _contract(self._problem, elements, cuts)
        random = np.random.default_rng(key)
        allowance.spend(_CONTRACTION_SECONDS + _ELEMENT_SECONDS * self._problem.model.element_count)
        visits = (
            2 * len(graph.neighbours) + 2 * len(graph.weights) + _VISITS_PER_REMOVED * len(start)
        )
        seconds = visits * _VISIT_SECONDS
        hot, cold = CUTS.first_heat, CUTS.last_heat
        found = []
        for runs_left in range(CUTS.pool_runs, 0, -1):
            state = new_combination(graph, np.isin(elements, start), int(random.integers(1 << 63)))
            price = worth * random.uniform(*CUTS.slack_prices)
            cooling = allowance.part(1 / runs_left)
            while (done := cooling.done) < 1:
                moves = int(1 + cooling.slice / seconds)
                heat = worth * hot * (cold / hot) ** done
                combine_cuts(graph, state, float(budget), price, heat, moves)
                cooling.spend(moves * seconds)
            found.append(elements[state.best])
        return found


def _contract(problem: Problem, elements: Integers, cuts: list[Integers]) -> CutGraph:
    """Return the graph of some elements and of the pieces between them."""
    model, count = problem.model, len(elements)
    vertices = np.full(model.element_count, -1)
    vertices[elements] = np.arange(count)
    of_nodes, of_links = vertices[: model.node_count], vertices[model.node_count :]
    possible = model.marginals > 0
    inner = possible & (of_links < 0) & (of_nodes[model.tails] < 0) & (of_nodes[model.heads] < 0)
    labels = np.empty(model.node_count, np.uint32)
    label_components(model.tails, model.heads, inner, labels)
    is_root = (labels == np.arange(model.node_count)) & (of_nodes < 0)
    of_nodes = np.where(of_nodes < 0, count + np.cumsum(is_root)[labels] - 1, of_nodes)
    weights = np.bincount(of_nodes, model.weights, count)

    links = np.flatnonzero(possible & ~inner)
    tails, heads, middles = (
        of_nodes[model.tails[links]],
        of_nodes[model.heads[links]],
        of_links[links],
    )
    has_middle = middles >= 0
    firsts = np.append(tails, middles[has_middle])
    seconds = np.append(np.where(has_middle, middles, heads), heads[has_middle])
    arcs = np.unique(np.append(firsts << 32 | seconds, seconds << 32 | firsts))
    return CutGraph(
        starts=np.searchsorted(arcs >> 32, np.arange(len(weights) + 1)).astype(np.uint32),
        neighbours=(arcs & 0xFFFFFFFF).astype(np.uint32),
        weights=weights.astype(np.float64),
        costs=problem.costs[elements],
        cut_starts=np.cumsum([0, *map(len, cuts)]).astype(np.uint32),
        cut_vertices=vertices[np.concatenate(cuts)].astype(np.uint32),
    )
