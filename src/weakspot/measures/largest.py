"""The weight of the largest component."""

from dataclasses import dataclass

import numpy as np

from weakspot.arrays import Floats
from weakspot.measures.base import Measure
from weakspot.measures.routed import Routed
from weakspot.measures.sparse import ComponentSum, sparse_if_quicker
from weakspot.worlds.model import Model, Worlds


@dataclass(frozen=True)
class LargestComponent(Measure):
    """The weight of the heaviest set of working nodes that all reach each other."""

    name = "largest-component"
    unit = "nodes in the largest component"

    @sparse_if_quicker
    def values(self, model: Model, worlds: Worlds) -> Floats:
        """Return the weight of each world's largest component."""
        return weigh_largest_components(model, model.weights, worlds)

    def component_sum(self, model: Model) -> ComponentSum:
        """Return the weight of the heaviest component."""
        return ComponentSum("largest", model.weights)

    def full(self, model: Model) -> float:
        """Return the weight of all nodes."""
        return float(model.weights.sum())

    def routed(self, model: Model) -> Routed | None:
        """Return the mean weight that a node reaches over two-way links, which the largest is
        never below. A zone may reach several components, so it counts as reaching nothing.
        """
        if not (model.weights.any() and model.both_ways.any()):
            return None
        factors = ~model.is_zone / model.weights.sum()
        routed = Routed.from_every_node(model.weights, factors, model.is_zone, counts_sources=True)
        return routed._replace(two_way_only=True) if routed.total > 0 else None

    def node_worth(self, model: Model, value: float) -> float:
        """Return the weight of the heaviest node."""
        return float(model.weights.max())

    def work(self, model: Model) -> float:
        """Return the rough cost of one world; strong components cost more than plain ones."""
        return super().work(model) * model.passes


def weigh_largest_components(model: Model, weights: Floats, worlds: Worlds) -> Floats:
    """Return the most weight in one component of each world: a strong one, if it is directed."""
    largest = np.empty(len(worlds.links))
    if model.directed:
        from weakspot.kernels.directed import new_reach, weigh_strongest

        up = (worlds.nodes, worlds.links)
        weigh_strongest(model.ways, weights, up, new_reach(model.ways), largest)
    else:
        from weakspot.kernels.components import weigh_largest

        weigh_largest(model.tails, model.heads, weights, worlds.nodes, worlds.links, largest)
    return largest
