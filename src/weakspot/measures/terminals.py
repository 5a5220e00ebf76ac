"""Two-terminal, k-terminal and all-terminal reliability."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.measures.base import Measure
from weakspot.measures.largest import weigh_largest_components
from weakspot.measures.sparse import ComponentSum, sparse_if_quicker
from weakspot.measures.supply import Supply
from weakspot.network import Network
from weakspot.spelling import option, switch
from weakspot.worlds.model import Model, Worlds

if TYPE_CHECKING:
    from weakspot.measures.traffic import CarriedTraffic


@dataclass(frozen=True)
class Terminals(Measure):
    """One if all the terminals work and are connected, else zero."""

    name = "reliability"
    unit = "probability that the terminals are connected"

    nodes: tuple[int, ...]
    routes: CarriedTraffic | None = None
    """If given, one unit for each route that must exist, in place of one common component."""

    @classmethod
    def named(cls, network: Network, nodes: tuple[int, ...]) -> Terminals:
        """Return the measure for named terminals. Along one-way links, the first is the source."""
        if network.directed:
            return cls(nodes, _routes(network, [(nodes[0], other) for other in nodes[1:]]))
        return cls._mutual(network, nodes)

    @classmethod
    def remaining(cls, network: Network, removal: Integers) -> Terminals:
        """Return the measure whose terminals are all nodes that a removal leaves."""
        nodes = np.setdiff1d(np.arange(network.node_count), removal)
        return cls._mutual(network, tuple(nodes.tolist()))

    @classmethod
    def _mutual(cls, network: Network, nodes: tuple[int, ...]) -> Terminals:
        zones = network.zones
        if zones is None or not zones.any() or len(nodes) < 2:
            return cls(nodes)
        # All reach each other if they reach, and are reached by, one that routes may pass through.
        hubs = [node for node in nodes if not zones[node]][:1] or nodes
        pairs = [(hub, node) for hub in hubs for node in nodes if node != hub]
        return cls(nodes, _routes(network, sorted({*pairs, *((v, u) for u, v in pairs)})))

    @property
    def flag(self) -> str:
        """What the user typed to get this measure."""
        return f"{option('--terminals')} or {switch('--all-terminal')}"

    @sparse_if_quicker
    def values(self, model: Model, worlds: Worlds) -> Floats:
        """Return one for each world that connects the terminals."""
        if self.routes is not None:
            held, needed = self.routes.values(model, worlds), len(self.routes.amounts)
        else:
            marks = np.zeros(model.node_count)
            marks[list(self.nodes)] = 1
            held, needed = weigh_largest_components(model, marks, worlds), len(self.nodes)
        connected: Floats = (held == needed).astype(np.float64)
        return connected

    def component_sum(self, model: Model) -> ComponentSum:
        """Return whether one component holds all the terminals."""
        marks = np.bincount(self.nodes, minlength=model.node_count).astype(np.float64)
        return ComponentSum("largest", marks, needed=len(self.nodes))

    def full(self, model: Model) -> float:
        """Return certainty."""
        return 1.0

    def joined_nodes(self, model: Model) -> tuple[int, ...]:
        """Return the terminals, unless a zone or a link's direction can be in the way."""
        if not model.directed:
            return self.nodes
        if self.routes is None:
            return ()
        return () if self._from_first(model).with_fewest_directions(model).directed else self.nodes

    def as_pairs(self, model: Model) -> tuple[Model, float] | None:
        """Return the pairs of one route, if that is all that must exist."""
        is_one_route = self.routes is not None and len(self.routes.amounts) == 1
        return self._from_first(model).as_pairs(model) if is_one_route else None

    def _from_first(self, model: Model) -> Supply:
        """Return how many of the other terminals the first one reaches."""
        nodes = np.arange(model.node_count)
        return Supply(nodes == self.nodes[0], np.isin(nodes, self.nodes[1:]).astype(np.float64))

    def work(self, model: Model) -> float:
        """Return the rough cost of one world."""
        if self.routes is not None:
            return self.routes.work(model)
        return super().work(model) * model.passes


def _routes(network: Network, pairs: list[tuple[int, int]]) -> CarriedTraffic:
    from weakspot.measures.traffic import CarriedTraffic

    origins, destinations = np.array(pairs, np.uint32).T
    return CarriedTraffic.between(network, origins, destinations, np.ones(len(pairs)))
