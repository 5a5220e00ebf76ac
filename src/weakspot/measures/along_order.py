"""What each step of one order of removal leaves, and the area under that curve."""

from dataclasses import dataclass

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.kernels.orders import LARGEST, PAIRS, SUPPLY, Remnants, fill_steps
from weakspot.measures.base import Measure
from weakspot.worlds.model import Model, Worlds, all_but, keeping

_KINDS = {"pairs": PAIRS, "supply": SUPPLY, "largest": LARGEST}
_PASS_WORK = 10
"""The one pass over all steps of a world costs as much as measuring it this many times."""


@dataclass(frozen=True, eq=False)
class AlongOrder(Measure):
    """A weighted mean of another measure over the steps of an order."""

    name = unit = "area"

    measure: Measure
    order: Integers
    shares: Floats
    """The weight of what is left after 0, 1, 2 and more steps. They sum to 1."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "is_monotone", self.measure.is_monotone)

    def values(self, model: Model, worlds: Worlds) -> Floats:
        """Return the mean height of each world's curve."""
        return left_after_steps(model, self.measure, worlds, self.order) @ self.shares

    def maximum(self, model: Model) -> float:
        """Return a value that no world exceeds."""
        return self.best_value(model) if self.is_monotone else self.measure.maximum(model)

    def is_noisy(self, model: Model) -> bool:
        """Say whether the other measure is."""
        return self.measure.is_noisy(model)

    def work(self, model: Model) -> float:
        """Return the cost of one pass, or else of measuring each step."""
        passes = _PASS_WORK if has_one_pass(model, self.measure) else len(self.shares)
        return passes * self.measure.work(model)

    def node_worth(self, model: Model, value: float) -> float:
        """Return that of the other measure, in the intact network."""
        return self.measure.node_worth(model, self.measure.maximum(model))


def has_one_pass(model: Model, measure: Measure) -> bool:
    """Say whether all steps follow from putting the elements back one by one."""
    if model.directed or model.has_valves or (counted := measure.component_sum(model)) is None:
        return False
    return counted.kind in _KINDS and counted.needed is None


def left_after_steps(model: Model, measure: Measure, worlds: Worlds, order: Integers) -> Floats:
    """Return a row per world, with the measure after 0, 1, 2 and more steps of an order."""
    if has_one_pass(model, measure):
        left = np.empty((len(worlds.keys), len(order) + 1))
        fill_steps(remnants(model, measure, worlds, order), np.arange(len(order)), left)
        return left
    kept = (all_but(model, order[:step]) for step in range(len(order) + 1))
    return np.column_stack([measure.values(model, keeping(model, worlds, flags)) for flags in kept])


def remnants(model: Model, measure: Measure, worlds: Worlds, removal: Integers) -> Remnants:
    """Return some worlds with each component that a removal leaves as one vertex."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    counted, left = measure.component_sum(model), keeping(model, worlds, all_but(model, removal))
    assert counted is not None
    count, nodes, steps = len(worlds.keys), model.node_count, len(removal)
    rows, links = np.nonzero(left.links)
    ends = rows * nodes + model.tails[links], rows * nodes + model.heads[links]
    joined = coo_array((np.ones(len(rows), np.bool_), ends), shape=(count * nodes,) * 2)
    vertices = np.full((count, model.element_count), -1)
    labels = connected_components(joined.tocsr(), directed=False)[1]
    vertices[:, :nodes] = count * steps + labels.reshape(count, nodes)
    vertices[:, removal] = np.arange(count * steps).reshape(count, steps)
    # A removed link is a weightless vertex between its ends. Another link joins its ends directly.
    rows, links = np.nonzero(worlds.links & ~left.links)
    tails, heads = vertices[rows, model.tails[links]], vertices[rows, model.heads[links]]
    middles = np.where((own := vertices[rows, nodes + links]) < 0, heads, own)
    arcs = np.hstack([[tails, middles], [middles, tails], [heads, middles], [middles, heads]])
    owners, others = np.unique(arcs[:, (arcs[0] < count * steps) & (arcs[0] != arcs[1])], axis=1)
    touched = np.union1d(np.arange(count * steps), others)
    sources = np.zeros(nodes) if counted.sources is None else counted.sources
    places, size = vertices[:, :nodes].ravel(), count * (steps + nodes)
    weights, supplies = (
        np.bincount(places, (worlds.nodes * part).ravel(), size)[touched].astype(np.float64)
        for part in (counted.weights, sources)
    )
    starts = np.asarray(np.searchsorted(owners, np.arange(count * steps + 1)))
    neighbours, bases = np.asarray(np.searchsorted(touched, others)), measure.values(model, left)
    return Remnants(_KINDS[counted.kind], starts, neighbours, weights, supplies, bases)
