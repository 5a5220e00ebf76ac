"""The weight of the largest component."""

from dataclasses import dataclass

import numpy as np

from weakspot.arrays import Floats
from weakspot.measures.base import Measure
from weakspot.measures.routed import Routed
from weakspot.worlds.model import Model, Worlds


@dataclass(frozen=True)
class LargestComponent(Measure):
    """The weight of the heaviest set of working nodes that all reach each other."""

    name = "largest-component"
    unit = "nodes in the largest component"

    def values(self, model: Model, worlds: Worlds) -> Floats:
        """Return the weight of each world's largest component."""
        return weigh_largest_components(model, model.weights, worlds)

    def full(self, model: Model) -> float:
        """Return the weight of all nodes."""
        return float(model.weights.sum())

    def routed(self, model: Model) -> Routed | None:
        """Return the mean weight of a node's component, which the largest is never below."""
        if model.directed or not model.weights.any():
            return None
        return Routed.from_every_node(model.weights, 1 / model.weights.sum(), counts_sources=True)

    def node_worth(self, model: Model, value: float) -> float:
        """Return the weight of the heaviest node."""
        return float(model.weights.max())

    def work(self, model: Model) -> float:
        """Return the rough cost of one world; strong components cost more than plain ones."""
        return super().work(model) * (4 if model.directed else 1)


def weigh_largest_components(model: Model, weights: Floats, worlds: Worlds) -> Floats:
    """Return the most weight in one component of each world: a strong one, if it is directed."""
    largest = np.empty(len(worlds.links))
    if model.directed:
        from weakspot.kernels.arcs import new_arcs
        from weakspot.kernels.directed import new_condensation, weigh_strongest

        parts = new_condensation(new_arcs(model.node_count, model.link_count))
        up = (worlds.nodes, worlds.links)
        weigh_strongest((model.tails, model.heads), weights, up, parts, largest)
    else:
        from weakspot.kernels.components import weigh_largest

        weigh_largest(model.tails, model.heads, weights, worlds.nodes, worlds.links, largest)
    return largest
