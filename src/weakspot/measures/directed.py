"""Connected pairs where links run one way."""

from dataclasses import dataclass

import numpy as np

from weakspot.arrays import Floats
from weakspot.kernels.arcs import new_arcs
from weakspot.kernels.directed import count_reaching, new_condensation
from weakspot.measures.base import Measure
from weakspot.measures.pairs import all_pairs, heaviest_pairs
from weakspot.measures.routed import Routed
from weakspot.spelling import switch
from weakspot.worlds.model import Model, Worlds

_SAMPLED_TARGETS = 64


@dataclass(frozen=True)
class DirectedPairs(Measure):
    """Half the ordered pairs (u, v) with a path from u to v; a pair counts w_u·w_v."""

    name = "epc"
    unit = "connected pairs"

    most_nodes: int = 30_000
    """With more nodes than this, each world's one-way pairs are counted for sampled targets."""

    @property
    def flag(self) -> str:
        """What the user typed to get this measure."""
        return switch("--directed")

    def values(self, model: Model, worlds: Worlds) -> Floats:
        """Return the connected pairs of each world."""
        pairs = np.empty(len(worlds.links))
        picks = np.empty((len(pairs), _SAMPLED_TARGETS * self.is_noisy(model)), np.int64)
        if picks.size:
            shares = model.weights / model.weights.sum()
            for row, key in zip(picks, worlds.keys, strict=True):
                row[:] = np.random.default_rng(key).choice(len(shares), len(row), p=shares)
        parts = new_condensation(new_arcs(model.node_count, model.link_count))
        up = (worlds.nodes, worlds.links)
        count_reaching((model.tails, model.heads), model.weights, up, picks, parts, pairs)
        return pairs

    def full(self, model: Model) -> float:
        """Return the pairs of a network in which every node reaches every other."""
        return all_pairs(model.weights)

    def maximum(self, model: Model) -> float:
        """Return a value that no world exceeds, whichever targets are sampled."""
        if not self.is_noisy(model):
            return super().maximum(model)
        return 2 * self.full(model) + float(np.sum(model.weights**2)) / 2

    def routed(self, model: Model) -> Routed:
        """Return half of what each node reaches, by the weights of both."""
        return Routed.from_every_node(model.weights, 0.5, counts_sources=False)

    def node_worth(self, model: Model, value: float) -> float:
        """Return the pairs of the heaviest node."""
        return heaviest_pairs(model.weights, value)

    def is_noisy(self, model: Model) -> bool:
        """Say whether targets are sampled."""
        return model.node_count > self.most_nodes and bool(model.weights.any())

    def work(self, model: Model) -> float:
        """Return the rough cost of one world: strong components, then a pass per 64 targets."""
        passes = 1 if self.is_noisy(model) else model.node_count / 64
        return super().work(model) * (6 + passes / 3)
