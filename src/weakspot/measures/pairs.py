"""The main measure: the connected pairs of an undirected network."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from weakspot.arrays import Flags, Floats, Indices, Integers
from weakspot.kernels.components import count_pairs
from weakspot.kernels.forest import peel_forest
from weakspot.measures.base import Measure
from weakspot.measures.effects import Effects
from weakspot.measures.routed import Routed
from weakspot.measures.sparse import ComponentSum, sparse_if_quicker
from weakspot.network import Network
from weakspot.worlds.enumeration import ExactMean
from weakspot.worlds.model import Model, Worlds

_MOST_WALKED = 4000
"""Up to this many elements, walks in batches beat labelling the worlds one by one."""


@dataclass(frozen=True)
class Pairs(Measure):
    """The connected pairs of an undirected world; a pair counts the product of its weights."""

    name = "epc"
    unit = "connected pairs"
    allows_csp = allows_frontier = allows_programs = True

    @classmethod
    def of(cls, network: Network, **options: Any) -> Measure:
        """Return the pairs that suit the network's links and the limits on a path."""
        if options:
            from weakspot.measures.short_paths import ShortPaths

            return ShortPaths.of(network, **options)
        if network.directed or (network.zones is not None and network.zones.any()):
            from weakspot.measures.directed import DirectedPairs

            return DirectedPairs()
        return cls()

    @sparse_if_quicker
    def values(self, model: Model, worlds: Worlds) -> Floats:
        """Return the connected pairs of each world."""
        pairs = np.empty(len(worlds.links))
        count_pairs(model.tails, model.heads, model.weights, worlds.links, pairs)
        return pairs

    def component_sum(self, model: Model) -> ComponentSum:
        """Return the pairs within each component."""
        return ComponentSum("pairs", model.weights)

    def full(self, model: Model) -> float:
        """Return the pairs of a fully connected network."""
        return all_pairs(model.weights)

    def routed(self, model: Model) -> Routed:
        """Return half of what each node reaches, by the weights of both."""
        return Routed.from_every_node(model.weights, 0.5, counts_sources=False)

    def node_worth(self, model: Model, value: float) -> float:
        """Return the pairs of the heaviest node."""
        return heaviest_pairs(model.weights, value)

    def closed_form(self, model: Model) -> ExactMean | None:
        """Return the EPC of a forest."""
        return forest_mean(model)

    def effects(self, model: Model, *, with_links: bool) -> Effects:
        """Return the walk that scores all elements at once."""
        from weakspot.measures.pair_effects import Walks

        return Walks(model, with_links)

    def regains(self, model: Model, removal: Integers) -> Effects:
        """Return a labelling of each world, on a network so large that this beats a walk."""
        from weakspot.measures.pair_effects import Labellings

        if model.element_count > _MOST_WALKED:
            return Labellings(model, removal)
        return super().regains(model, removal)

    def idle(self, model: Model) -> Flags:
        """Flag the links that never work, and the nodes that have no others."""
        possible = model.marginals > 0
        linked = np.zeros(model.node_count, np.bool_)
        linked[model.tails[possible]] = linked[model.heads[possible]] = True
        return ~np.append(linked, possible)

    def contracted(self, model: Model, owners: Integers, smaller: Model) -> tuple[Measure, Floats]:
        """Return the pairs between merged nodes, and those within each."""
        squares = np.bincount(owners, model.weights**2, smaller.node_count)
        return self, (smaller.weights**2 - squares) / 2

    def link_gains(self, model: Model, worlds: Worlds, tails: Indices, heads: Indices) -> Floats:
        """Return the product of the weights of the two components that each link would join."""
        from weakspot.kernels.served import fill_pair_gains

        gains, up = np.empty((len(worlds.links), len(tails))), (worlds.nodes, worlds.links)
        new_ends = (np.array(tails, np.uint32), np.array(heads, np.uint32))
        fill_pair_gains((model.tails, model.heads), model.weights, up, new_ends, gains)
        return gains


def all_pairs(weights: Floats) -> float:
    """Return the sum of w_u·w_v over all pairs of nodes."""
    return float(np.sum(weights[1:] * np.cumsum(weights)[:-1]))


def heaviest_pairs(weights: Floats, pairs: float) -> float:
    """Return the pairs between the heaviest node and the most that a world with `pairs` joins."""
    second, first = np.partition(np.append(weights, 0), -2)[-2:]
    return float(first * (second + np.sqrt(2 * pairs)))


def forest_mean(model: Model) -> ExactMean | None:
    """Return the EPC of a forest, parallel links allowed, whose links share no risk."""
    nodes_up, links_up, _ = model.split(model.probabilities)
    possible = np.flatnonzero(model.marginals > 0)
    if model.has_shared_risks or len(possible) >= 2 * model.node_count + 1000:
        return None
    tails, heads = model.tails[possible], model.heads[possible]
    codes = np.minimum(tails, heads).astype(np.int64) << 32 | np.maximum(tails, heads)
    if np.count_nonzero(np.diff(np.sort(codes))) + 1 >= model.node_count:
        return None
    _, first, pair = np.unique(codes, return_index=True, return_inverse=True)
    with np.errstate(divide="ignore"):
        all_down = np.bincount(pair, np.log1p(-links_up[possible]))
    links, sums = np.column_stack([-np.expm1(all_down), np.exp(all_down)]), np.zeros(2)
    is_forest = peel_forest(tails[first], heads[first], links, nodes_up, model.weights, sums)
    return ExactMean(*sums.tolist()) if is_forest else None
