"""The traffic that still has a route from its origin to its destination."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from weakspot.arrays import Flags, Floats, Indices, Integers
from weakspot.errors import InputError
from weakspot.kernels.blocks import fill_trip_losses, new_block_tree
from weakspot.kernels.commodities import Commodities
from weakspot.kernels.rooted import new_search
from weakspot.kernels.served import fill_traffic_gains, sum_connected
from weakspot.measures.base import Measure
from weakspot.measures.delivery import Delivery
from weakspot.measures.effects import Effects, Recounts
from weakspot.measures.sparse import ComponentSum, sparse_if_quicker
from weakspot.network import Network
from weakspot.spelling import option
from weakspot.worlds.model import Model, Worlds, all_but, keeping

_MOST_TABULATED = 2000
"""Gains come from a table over pairs of components if no more nodes than this have traffic."""


@dataclass(frozen=True, eq=False)
class CarriedTraffic(Delivery):
    """The amounts whose origin has a working route to their destination, through no zone."""

    name = "traffic"

    origins: Indices
    """In ascending order."""
    destinations: Indices
    amounts: Floats
    zones: Flags
    unit: str = "units of traffic"

    @classmethod
    def of(cls, network: Network, **options: Any) -> CarriedTraffic:
        """Take the traffic and the zones of a network."""
        if (traffic := network.traffic) is None or not traffic.amounts.any():
            raise InputError(
                f"{option('--measure', 'traffic')} needs some traffic, and {network.origin.name} "
                f"has none. Give {option('--demands')} a table of origin, destination and amount, "
                "a matrix, or TNTP trips."
            )
        measure = cls.between(network, traffic.origins, traffic.destinations, traffic.amounts)
        return replace(measure, unit=traffic.unit or measure.unit)

    @classmethod
    def between(
        cls, network: Network, origins: Indices, destinations: Indices, amounts: Floats
    ) -> CarriedTraffic:
        """Return the measure for some amounts between the nodes of a network."""
        rows = np.flatnonzero(amounts)
        rows = rows[np.argsort(origins[rows], kind="stable")]
        zones = np.zeros(network.node_count, bool) if network.zones is None else network.zones
        return cls(origins[rows], destinations[rows], amounts[rows], zones.copy())

    @cached_property
    def commodities(self) -> Commodities:
        """A commodity for each origin."""
        sources, firsts = np.unique(self.origins, return_index=True)
        starts = np.append(firsts, len(self.origins))
        return Commodities(
            np.arange(len(starts)), sources, starts, self.destinations, self.amounts, self.zones
        )

    @property
    def inputs(self) -> tuple[np.ndarray, ...]:
        """The traffic and the zones."""
        return self.origins, self.destinations, self.amounts, self.zones

    @sparse_if_quicker
    def values(self, model: Model, worlds: Worlds) -> Floats:
        """Return the traffic that each world carries."""
        carried, trips = np.empty(len(worlds.links)), (self.origins, self.destinations)
        if model.directed:
            from weakspot.kernels.directed import new_reach, sum_reached

            sum_reached(model.ways, self.commodities, worlds.links, new_reach(model.ways), carried)
            return carried
        ends = (model.tails, model.heads)
        sum_connected(ends, model.node_count, trips, self.amounts, worlds.links, carried)
        return carried

    def component_sum(self, model: Model) -> ComponentSum:
        """Return the trips within each component."""
        trips = self.origins, self.destinations, self.amounts
        return ComponentSum("trips", self._volumes, trips=trips)

    def node_worth(self, model: Model, value: float) -> float:
        """Return the most traffic that starts or ends at one node."""
        return float(self._volumes.max())

    def work(self, model: Model) -> float:
        """Return the rough cost of one world."""
        passes = model.passes + model.directed * len(self.commodities.sources) / 200
        return super().work(model) * passes + len(self.amounts) / 3

    def effects(self, model: Model, *, with_links: bool) -> Effects:
        """Return one tree for all trips, or else one for each origin."""
        if model.directed:
            return super().effects(model, with_links=with_links)
        return BlockTrees(model, *self._either_way, Recounts(model, self))

    def regains(self, model: Model, removal: Integers) -> Effects:
        """Return one count per removed element, or a tree per origin if that is less work."""
        ways = (Recounts(model, self), super().effects(model, with_links=True))
        return min(ways, key=lambda way: way.work(len(removal)))

    def link_gains(self, model: Model, worlds: Worlds, tails: Indices, heads: Indices) -> Floats:
        """Return the traffic between the two components that each link would join."""
        places = np.count_nonzero(self._volumes)
        if model.directed or places > _MOST_TABULATED:
            return super().link_gains(model, worlds, tails, heads)
        gains, between = np.empty((len(worlds.links), len(tails))), np.zeros((places + 1,) * 2)
        ends, trips = (model.tails, model.heads), (self.origins, self.destinations)
        new_ends = (np.array(tails, np.uint32), np.array(heads, np.uint32))
        up = (worlds.nodes, worlds.links)
        fill_traffic_gains(ends, trips, self.amounts, up, new_ends, between, gains)
        return gains

    def proxy(self, model: Model) -> tuple[Model, Measure]:
        """Return pairs in which a node weighs as much as the traffic that starts or ends there."""
        return super().proxy(replace(model, weights=self._volumes / self._volumes.mean()))

    @cached_property
    def _volumes(self) -> Floats:
        ends = np.append(self.origins, self.destinations)
        return np.bincount(ends, np.tile(self.amounts, 2), len(self.zones)).astype(np.float64)

    @cached_property
    def _either_way(self) -> tuple[tuple[Indices, Indices], Floats]:
        """The pairs of nodes with traffic, and their amounts in both directions together."""
        ends = np.sort([self.origins, self.destinations], axis=0).astype(np.int64)
        pairs, rows = np.unique(ends[0] << 32 | ends[1], return_inverse=True)
        amounts = np.bincount(rows, self.amounts).astype(np.float64)
        return ((pairs >> 32).astype(np.uint32), pairs.astype(np.uint32)), amounts


@dataclass(frozen=True, eq=False)
class BlockTrees(Effects):
    """Scores all elements that are still there from one search of each world."""

    model: Model
    trips: tuple[Indices, Indices]
    amounts: Floats
    recounts: Recounts
    """Scores the removed ones."""

    def values(self, worlds: Worlds, removal: Integers, elements: Integers) -> Floats:
        """Return a row per world and a column per element."""
        model, kept = self.model, all_but(self.model, removal)
        left, losses = keeping(model, worlds, kept), np.zeros((len(worlds.links), len(kept)))
        ends, up = (model.tails, model.heads), (left.nodes, left.links)
        search = new_search(model.node_count, model.link_count, kept)
        tree = new_block_tree(model.node_count)
        fill_trip_losses(ends, self._roots, self.trips, self.amounts, up, search, tree, losses)
        return self.recounts.with_regains(losses, worlds, removal, elements)

    def work(self, count: int) -> float:
        """Return the cost of the search, and of a climb for each trip."""
        return 14.0 * self.model.element_count + 8.0 * len(self.amounts)

    @cached_property
    def _roots(self) -> Commodities:
        origins, zones = np.unique(self.trips[0]), np.zeros(self.model.node_count, np.bool_)
        starts, none = np.array([0, len(origins)]), np.zeros(2, np.int64)
        return Commodities(starts, origins, none, origins[:0], self.amounts[:0], zones)
