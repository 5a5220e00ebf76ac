"""Two quick ways to the effects of single elements on the connected pairs."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from weakspot.arrays import Flags, Floats, Integers
from weakspot.kernels.components import label_components
from weakspot.kernels.graph import Graph
from weakspot.measures.effects import Effects
from weakspot.worlds.effects import build_graph, element_effects
from weakspot.worlds.model import Model, Worlds

_MOST_LAID_OUT = 1 << 20
"""With more elements, a few links are scored without a graph of all, which takes much memory."""


def walk_work(model: Model, *, with_links: bool) -> float:
    """Return the cost of walking one world, in visits of a plain count."""
    return 3.0 * (model.node_count + model.link_count * (3 if with_links else 1))


@dataclass(frozen=True, eq=False)
class Walks(Effects):
    """Scores all elements from one depth-first walk over each world."""

    model: Model
    with_links: bool

    def values(self, worlds: Worlds, removal: Integers, elements: Integers) -> Floats:
        """Return a row per world and a column per element."""
        model = self.model
        is_huge = model.element_count > _MOST_LAID_OUT and len(removal) == 0
        if (
            is_huge
            and 0 < len(elements) < model.link_count / 2
            and elements.min() >= model.node_count
        ):
            return np.array(
                [self._of_links(up, elements - model.node_count) for up in worlds.links]
            )
        return element_effects(self._graph, worlds, removal).take(elements, axis=1)

    def work(self, count: int) -> float:
        """Return the cost of one walk."""
        return walk_work(self.model, with_links=self.with_links)

    @cached_property
    def _graph(self) -> Graph:
        return build_graph(self.model, with_links=self.with_links)

    def _of_links(self, up: Flags, links: Integers) -> Floats:
        """Return the effects of some links, from a walk in which all the others are contracted."""
        model, others = self.model, up.copy()
        others[links] = False
        labels = np.empty(model.node_count, np.uint32)
        label_components(model.tails, model.heads, others, labels)
        tails, heads = labels[model.tails[links]], labels[model.heads[links]]
        between = np.flatnonzero((tails != heads) & up[links])
        parts, ends = np.unique(np.append(tails[between], heads[between]), return_inverse=True)
        weights, nobody = np.bincount(labels, model.weights)[parts], labels[:0]
        certain = np.ones(len(parts) + len(between))
        tails, heads = ends.astype(np.uint32).reshape(2, -1)
        small = Model(tails, heads, weights.astype(np.float64), certain, nobody, nobody)
        effects = np.zeros(len(links))
        if len(between):
            graph = build_graph(small, with_links=True)
            effects[between] = element_effects(graph, small.best_world(), links[:0])[
                0, len(parts) :
            ]
        return effects


@dataclass(frozen=True, eq=False)
class Labellings(Effects):
    """Scores only the elements of one removal, from the components of each world."""

    model: Model
    removal: Integers

    def values(self, worlds: Worlds, removal: Integers, elements: Integers) -> Floats:
        """Return one column per removed element."""
        assert np.array_equal(removal, self.removal)
        assert np.array_equal(elements, self.removal)
        return np.array([self._regains(links) for links in worlds.links])

    def work(self, count: int) -> float:
        """Return the cost of about one count."""
        return 1.2 * self.model.element_count

    def _regains(self, up: Flags) -> Floats:
        model, count = self.model, len(self.removal)
        kept_links, columns, links, nodes = self._ties
        roots = np.empty(model.node_count, np.uint32)
        label_components(model.tails, model.heads, up & kept_links, roots)
        live = up[links]
        touched = np.sort(columns[live] << 32 | roots[nodes[live]])
        touched = touched[np.diff(touched, prepend=-1) != 0]
        masses = np.bincount(roots, model.weights)[touched & 0xFFFFFFFF]
        joined, squares = (np.bincount(touched >> 32, masses**power, count) for power in (1, 2))
        own = model.weights.take(self.removal, mode="clip") * (self.removal < model.node_count)
        regains: Floats = own * joined + np.maximum(0, joined**2 - squares) / 2
        return regains

    @cached_property
    def _ties(self) -> tuple[Flags, Integers, Integers, Integers]:
        """The links that stay; and each way for a column's element to reach a node by a link."""
        model = self.model
        column = np.full(model.element_count, -1, np.int32)
        column[self.removal] = np.arange(len(self.removal))
        parts = column[model.tails], column[model.heads], column[model.node_count :]
        losses = np.sum([part >= 0 for part in parts], axis=0, dtype=np.int8)
        links = np.flatnonzero(losses == 1)
        owners = np.max([part[links] for part in parts], axis=0).astype(np.int64)
        ends = np.concatenate([model.tails[links], model.heads[links]]).astype(np.int64)
        stays = column[ends] < 0
        return losses == 0, np.tile(owners, 2)[stays], np.tile(links, 2)[stays], ends[stays]
