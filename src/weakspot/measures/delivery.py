"""What supply and traffic share: amounts that count while their sources reach them."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from weakspot.arrays import Floats, Indices, Integers
from weakspot.kernels.commodities import Commodities
from weakspot.kernels.dominators import add_effects, new_dominators
from weakspot.kernels.rooted import add_link_gains, new_search
from weakspot.measures.base import Measure
from weakspot.measures.effects import Effects
from weakspot.measures.routed import Routed
from weakspot.worlds.model import Model, Worlds, all_but


class Delivery(Measure):
    """A measure that sums what some commodities deliver."""

    @property
    @abstractmethod
    def commodities(self) -> Commodities:
        """What is to go from where to where."""

    def goods(self, model: Model) -> Commodities:
        """Return the commodities, which pass through none of the model's zones."""
        return self.commodities._replace(zones=model.is_zone)

    def full(self, model: Model) -> float:
        """Return all amounts, summed in the order in which a world sums them."""
        return float(np.cumsum(self.commodities.amounts)[-1])

    def routed(self, model: Model) -> Routed:
        """Return the commodities."""
        return Routed.of_commodities(self.goods(model))

    def effects(self, model: Model, *, with_links: bool) -> Effects:
        """Return the dominator trees that score all elements at once."""
        return DominatorTrees(model, self.goods(model))

    def link_gains(self, model: Model, worlds: Worlds, tails: Indices, heads: Indices) -> Floats:
        """Return what each link would deliver, from one search per commodity."""
        sides = 1 if model.directed else 2
        gains = np.zeros((len(worlds.links), sides * len(tails)))
        search = new_search(model.node_count, model.link_count, np.ones(model.element_count, bool))
        ends, up = (model.tails, model.heads), (worlds.nodes, worlds.links)
        new = np.array([[tails, heads], [heads, tails]], np.uint32)[:, :sides]
        new_ends = new[0].ravel(), new[1].ravel()
        add_link_gains(ends, model.both_ways, self.goods(model), up, new_ends, search, gains)
        summed: Floats = gains.reshape(len(gains), sides, len(tails)).sum(axis=1)
        return summed


@dataclass(frozen=True, eq=False)
class DominatorTrees(Effects):
    """Scores all elements from one search per commodity."""

    model: Model
    commodities: Commodities

    def values(self, worlds: Worlds, removal: Integers, elements: Integers) -> Floats:
        """Return a row per world and a column per element."""
        model, both_ways = self.model, self.model.both_ways
        effects = np.zeros((len(worlds.links), model.element_count))
        search = new_search(model.node_count, model.link_count, all_but(model, removal))
        tree = new_dominators(search, both_ways=bool(both_ways.all()))
        ends, up = (model.tails, model.heads), (worlds.nodes, worlds.links)
        removed = np.unique(removal).astype(np.int64)
        add_effects(ends, both_ways, self.commodities, up, removed, search, tree, effects)
        return effects.take(elements, axis=1)

    def work(self, count: int) -> float:
        """Return the cost of the searches."""
        searches = len(self.commodities.source_starts) - 1
        return (4.0 + 10.0 * searches) * self.model.element_count + len(self.commodities.targets)
