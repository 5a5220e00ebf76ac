"""Connected pairs where some links run one way, or some nodes are zones."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from weakspot.arrays import Flags, Floats, Indices, Integers
from weakspot.kernels.directed import count_reaching, fill_arc_gains, new_reach
from weakspot.measures.base import Measure
from weakspot.measures.effects import Effects, Recounts
from weakspot.measures.pairs import Pairs, all_pairs, heaviest_pairs
from weakspot.measures.routed import Routed
from weakspot.spelling import switch
from weakspot.worlds.model import Model, Worlds, all_but, keeping

_SAMPLED_TARGETS = 64
_FEW_ARCS = 500
"""With no more one-way arcs than this, all may be crossings without slowing a count."""
_TRIAL_WORK, _TRIAL_ELEMENTS = 1e8, 1024
"""The work of single losses is judged from as many as would take this work by recounts, or from
this many if that is fewer."""

_crossings: WeakKeyDictionary[Model, int] = WeakKeyDictionary()
_region_sizes: WeakKeyDictionary[Model, float] = WeakKeyDictionary()


@dataclass(frozen=True)
class DirectedPairs(Measure):
    """Half the ordered pairs (u, v) with a path from u to v; a pair counts w_u·w_v."""

    name = "epc"
    unit = "connected pairs"

    most_nodes: int = 30_000
    """If a world has more nodes than this, and as many arcs between its strong components, its
    one-way pairs are counted for sampled targets."""

    @property
    def flag(self) -> str:
        """What rules out the methods for undirected pairs, and how to leave it out."""
        return f"one-way links or zones (see {switch('--undirected')} and {switch('--drop-zones')})"

    def values(self, model: Model, worlds: Worlds) -> Floats:
        """Return the connected pairs of each world."""
        pairs = np.empty(len(worlds.links))
        picks = np.empty((len(pairs), _SAMPLED_TARGETS * self.is_noisy(model)), np.int64)
        if picks.size:
            shares = model.weights / model.weights.sum()
            for row, key in zip(picks, worlds.keys, strict=True):
                row[:] = np.random.default_rng(key).choice(len(shares), len(row), p=shares)
        up = (worlds.nodes, worlds.links)
        count_reaching(model.ways, model.weights, up, picks, new_reach(model.ways), pairs)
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
        return Routed.from_every_node(model.weights, 0.5, model.is_zone, counts_sources=False)

    def node_worth(self, model: Model, value: float) -> float:
        """Return the pairs of the heaviest node."""
        return heaviest_pairs(model.weights, value)

    def is_noisy(self, model: Model) -> bool:
        """Say whether targets are sampled."""
        is_large = model.node_count > self.most_nodes and bool(model.weights.any())
        return is_large and _usual_crossings(model) >= self.most_nodes

    def work(self, model: Model) -> float:
        """Return the rough cost of one world: strong components, then a pass per 64 targets."""
        crossings = _usual_crossings(model)
        passes = 1 if self.is_noisy(model) else min(crossings, model.node_count) / 64
        return super().work(model) * model.passes + passes * crossings / 2

    def as_pairs(self, model: Model) -> tuple[Model, float]:
        """Return the model itself."""
        return model, 1.0

    def effects(self, model: Model, *, with_links: bool) -> Effects:
        """Return the pass that counts again only what each loss strands."""
        return Recounts(model, self) if self.is_noisy(model) else StrandedRegions(model, self)

    def regains(self, model: Model, removal: Integers) -> Effects:
        """Return one count per removed element."""
        return Recounts(model, self)

    def idle(self, model: Model) -> Flags:
        """Flag the links that never work, and the nodes that have no others."""
        return Pairs().idle(model)

    def contracted(self, model: Model, owners: Integers, smaller: Model) -> tuple[Measure, Floats]:
        """Return the pairs between merged nodes, and those within each."""
        plain, inside = Pairs().contracted(model, owners, smaller)
        return self if smaller.directed else plain, inside

    def link_gains(
        self, model: Model, worlds: Worlds, tails: Indices, heads: Indices
    ) -> Floats | None:
        """Return the pairs that each arc would add, from a table of who reaches whom."""
        if self.is_noisy(model):
            return None
        gains, up = np.zeros((len(worlds.links), len(tails))), (worlds.nodes, worlds.links)
        new_ends = (np.array(tails, np.uint32), np.array(heads, np.uint32))
        fill_arc_gains(model.ways, model.weights, up, new_ends, new_reach(model.ways), gains)
        return gains


def _usual_crossings(model: Model) -> int:
    """Return about how many arcs run between the strong components of a world."""
    if len(model.ways.one_way) <= _FEW_ARCS:
        return len(model.ways.one_way)
    if model not in _crossings:
        world, reach, no_picks = model.draw(0, 0, 1), new_reach(model.ways), np.empty((1, 0), int)
        up, no_weights = (world.nodes, world.links), np.zeros(model.node_count)
        _crossings[model] = count_reaching(model.ways, no_weights, up, no_picks, reach, np.empty(1))
    return _crossings[model]


@dataclass(frozen=True, eq=False)
class StrandedRegions(Effects):
    """Scores each element that is still there by a count of the few nodes that its loss strands."""

    model: Model
    measure: DirectedPairs

    def values(self, worlds: Worlds, removal: Integers, elements: Integers) -> Floats:
        """Return a row per world and a column per element."""
        kept = all_but(self.model, removal)
        effects = self._losses(keeping(self.model, worlds, kept), elements)[0]
        if (removed := ~kept[elements]).any():
            recounts = Recounts(self.model, self.measure)
            effects[:, removed] = recounts.values(worlds, removal, elements[removed])
        return effects

    def work(self, count: int) -> float:
        """Return the cost of the two dominator trees, and of a region for each element."""
        model, each = self.model, self.measure.work(self.model)
        if model not in _region_sizes:
            step = 1 + int(model.element_count / np.clip(_TRIAL_WORK / each, 4, _TRIAL_ELEMENTS))
            elements = np.arange(0, model.element_count, step)
            _region_sizes[model] = self._losses(model.draw(0, 0, 1), elements)[1] / len(elements)
        return 2 * each + 40 * model.element_count + count * (10 + 15 * _region_sizes[model])

    def _losses(self, worlds: Worlds, elements: Integers) -> tuple[Floats, int]:
        from weakspot.kernels.directed_losses import fill_pair_losses, new_room

        ways, up = self.model.ways, (worlds.nodes, worlds.links)
        losses, wanted = np.empty((len(worlds.links), len(elements))), np.array(elements, np.int64)
        room = new_room(ways, self.model.weights)
        return losses, fill_pair_losses(ways, up, wanted, new_reach(ways), room, losses)
