"""The effects of single elements on traffic that may take any undirected route."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from weakspot.arrays import Floats, Indices, Integers
from weakspot.kernels.blocks import fill_trip_losses, new_block_tree
from weakspot.kernels.rooted import Commodities, new_search
from weakspot.measures.effects import Effects, Recounts
from weakspot.worlds.model import Model, Worlds, all_but, keeping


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
