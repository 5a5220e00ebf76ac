"""The sparse pass, which measures a world of a reliable network from its few failures.

A measure that depends only on the components of a world says how, in `Measure.component_sum`, and
puts `@sparse_if_quicker` on its `values`. The method is in `kernels/fragments.py`.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeVar, get_args
from weakref import WeakKeyDictionary

import numpy as np

from weakspot.arrays import Flags, Floats, Indices, Integers, Words
from weakspot.kernels.arcs import list_arcs, new_arcs
from weakspot.kernels.failures import Failures
from weakspot.kernels.fragments import SpanningForest, Tally, grow_forest, measure_failures
from weakspot.worlds.failures import failure_chances, failures_at, failures_where
from weakspot.worlds.model import Model, Worlds

if TYPE_CHECKING:
    from weakspot.measures.base import Measure

SomeMeasure = TypeVar("SomeMeasure", bound="Measure")
Kind = Literal["pairs", "supply", "largest", "trips"]

_WORLD_WORK, FAILURE_WORK, _ONE_WAY_WORK = 10, 20, 8
"""The visits that a world, each of its failed links and each one-way link count as."""
_FEWEST_WORLDS, _FEWEST_COINS = 8, 1 << 17
"""Fewer worlds, or fewer coins in all, do not repay the layout of a forest."""
_ROUNDING = 1e-13
"""A value is a difference, so below this share of the best value it is taken to be 0."""
NO_REMOVAL = Failures(np.zeros(2, np.int64), np.empty(0, np.uint32))


class ComponentSum(NamedTuple):
    """A measure as a function of the components of a world.

    "pairs" is the sum of w_u·w_v over the pairs in one component, "supply" the weight of the
    components with a working source, "largest" the most weight of working nodes in one component,
    and "trips" the amounts whose two ends are in one component.
    """

    kind: Kind
    weights: Floats
    """Per node. For "trips", the amounts that start or end there."""
    sources: Flags | None = None
    trips: tuple[Indices, Indices, Floats] | None = None
    """The origins, destinations and amounts."""
    needed: float | None = None
    """If given, the measure is 1 where the sum reaches this number, and else 0."""


@dataclass(frozen=True, eq=False)
class SparsePass:
    """A measure, made ready for the worlds of one model."""

    forest: SpanningForest
    tally: Tally
    groups: tuple[Integers, Indices, int]
    counted: ComponentSum
    present: Flags
    """The elements that work in the best world."""
    work: float
    """The visits that an average world counts as."""

    def values(self, worlds: Failures, removals: Failures = NO_REMOVAL) -> Floats:
        """Return a row for each world, with a column for each removal."""
        values = np.empty((len(worlds.starts) - 1, len(removals.starts) - 1))
        measure_failures(self.forest, self.tally, self.groups, worlds, removals, values)
        if self.counted.needed is not None:
            return (values >= self.counted.needed).astype(np.float64)
        values[values < _ROUNDING * self.tally.best] = 0
        return values

    def failures(self, worlds: Worlds) -> Failures | None:
        """Return the failures of some worlds, or None if something works that never should."""
        changed = np.hstack([worlds.nodes, worlds.links])
        changed ^= self.present
        found = failures_where(changed)
        return found if self.present[found.coins].all() else None

    def work_with(self, removals: Failures) -> float:
        """Return the visits that an average world counts as under all of some removals."""
        starts = self.forest.arcs.starts
        nodes = removals.coins[removals.coins < len(starts) - 1]
        links = len(removals.coins) + int(np.sum(starts[nodes + 1] - starts[nodes]))
        return self.work * (len(removals.starts) - 1) + FAILURE_WORK * links

    def cut_labels(self) -> Words:
        """Label the links, so that two have one label if together they cut something off.

        A link that does so alone has the label 0. Each chord gets a random label, and a link of
        the forest the XOR of the chords that bypass it (Pritchard and Thurimella, 2011). Sources
        count as joined by links that never fail.
        """
        forest, random = self.forest, np.random.default_rng(0).bit_generator.random_raw
        labels, count = random(len(forest.lower_ends)), len(forest.positions)
        at_chords = np.insert(labels[forest.chords[: forest.chord_starts[-1], 1]], 0, 0)
        before = np.bitwise_xor.accumulate(at_chords)[forest.chord_starts]
        if self.counted.sources is not None:
            sources = np.sort(forest.positions[self.counted.sources & self.present[:count]])
            to_next = np.zeros(len(sources) + 1, np.uint64)
            to_next[1:-1] = random(len(to_next[1:-1])) * (np.diff(forest.roots[sources]) == 0)
            before ^= to_next[np.searchsorted(sources, np.arange(count + 1))]
        in_forest = forest.lower_ends < count
        tops = forest.lower_ends[in_forest]
        labels[in_forest] = before[tops] ^ before[forest.stops[tops]]
        return np.asarray(labels, np.uint64)


_PASSES: WeakKeyDictionary[Model, dict[Measure, SparsePass | None]] = WeakKeyDictionary()


def sparse_pass(measure: Measure, model: Model) -> SparsePass | None:
    """Return the sparse pass, if the measure has one and it beats the full pass on this model."""
    if model.has_valves or (counted := measure.component_sum(model)) is None:
        return None
    if model.directed and (counted.kind != "supply" or model.is_zone.any()):
        return None
    known = _PASSES.setdefault(model, {})
    if measure not in known:
        is_quicker = 2 * _work(model) < measure.work(model)
        known[measure] = lay_out(measure, model, counted) if is_quicker else None
    return known[measure]


def sparse_if_quicker(
    full_pass: Callable[[SomeMeasure, Model, Worlds], Floats],
) -> Callable[[SomeMeasure, Model, Worlds], Floats]:
    """Let a measure's `values` take the sparse pass for many worlds with few failures.

    The choice depends on the arguments alone, so that a seed always gives the same last digits.
    """

    @functools.wraps(full_pass)
    def values(measure: SomeMeasure, model: Model, worlds: Worlds) -> Floats:
        count, links = len(worlds.links), worlds.links[-1:]
        if (
            count >= max(_FEWEST_WORLDS, _FEWEST_COINS / len(model.probabilities))
            and 2 * FAILURE_WORK * (links.size - np.count_nonzero(links)) < measure.work(model)
            and (sparse := sparse_pass(measure, model)) is not None
            and (failures := sparse.failures(worlds)) is not None
        ):
            return sparse.values(failures)[:, 0]
        return full_pass(measure, model, worlds)

    return values


def lay_out(measure: Measure, model: Model, counted: ComponentSum) -> SparsePass:
    """Return the sparse pass of a measure, however many links fail."""
    count, best = model.node_count, model.best_world()
    nodes, links, two_way = best.nodes[0], best.links[0], model.both_ways
    arcs = new_arcs(count, 2 * model.link_count)
    list_arcs(model.tails, model.heads, links, links, arcs)
    positions, stops, roots = np.empty((3, count), np.uint32)
    forest = SpanningForest(
        arcs=arcs,
        positions=positions,
        lower_ends=np.empty(model.link_count, np.uint32),
        stops=stops,
        roots=roots,
        is_anchor=np.empty(count, np.bool_),
        sums=np.empty((count, 3)),
        chord_starts=np.empty(count + 1, np.uint32),
        chords=np.empty((2 * model.link_count, 2), np.uint32),
    )
    sources = np.zeros(count) if counted.sources is None else counted.sources
    weights = counted.weights * nodes
    coarse = (weights + 2 * weights.sum()) - 2 * weights.sum()
    grow_forest(forest, two_way, np.column_stack([coarse, weights - coarse, sources * nodes]))
    one_way = np.flatnonzero(links & ~two_way).astype(np.uint32)
    ends = positions[model.tails[one_way]], positions[model.heads[one_way]]
    feeding = np.column_stack([*ends, one_way])
    if counted.kind == "supply":
        feeding = _drop_unsupplied(forest, feeding)
    tops = np.flatnonzero(roots == np.arange(count)).astype(np.uint32)
    heaviest = tops[np.argsort(-forest.sums[tops, :2].sum(axis=1))]
    # The full pass gives the best value, so that the two agree on it to the last digit.
    value = measure.best_value(model) if counted.needed is None else forest.sums[heaviest[0], 0]
    kind = get_args(Kind).index(counted.kind)
    tally = Tally(kind, float(value), heaviest, feeding, *_listed_trips(forest, counted))
    owners = np.append(model.node_groups, model.member_groups).astype(np.int64)
    members = np.append(model.member_nodes, count + model.member_links.astype(np.int64))
    group_count = len(model.probabilities) - model.element_count
    groups = failures_at(owners, members[np.argsort(owners)].astype(np.int64), group_count)
    present = np.append(nodes, links)
    return SparsePass(
        forest, tally, (*groups, model.first_scenario), counted, present, _work(model)
    )


def _work(model: Model) -> float:
    """Return the visits that an average world counts as, with those for drawing it."""
    nodes, _, groups = model.split(failure_chances(model))
    links = np.sum(1 - model.marginals, where=model.marginals > 0)
    one_way = model.link_count - np.count_nonzero(model.both_ways)
    failures = float(nodes.sum() + links + groups.sum())
    return _WORLD_WORK + FAILURE_WORK * failures + _ONE_WAY_WORK * int(one_way)


def _drop_unsupplied(forest: SpanningForest, one_way: Indices) -> Indices:
    """Take the weight off the trees that no source reaches, and return the links that matter."""
    supplied, tails, heads = forest.sums[:, 2] > 0, *forest.roots[one_way[:, :2]].T
    while not supplied[fed := heads[supplied[tails]]].all():
        supplied[fed] = True
    forest.sums[~supplied[forest.roots], :2] = 0
    return np.compress(supplied[tails], one_way, axis=0)


def _listed_trips(forest: SpanningForest, counted: ComponentSum) -> tuple[Indices, Indices, Floats]:
    """List each trip that can be made at the positions of both its ends."""
    if counted.trips is None:
        return forest.roots[:0], forest.roots[:0], np.empty(0)
    origins, destinations = (forest.positions[nodes] for nodes in counted.trips[:2])
    made = forest.roots[origins] == forest.roots[destinations]
    origins, destinations, amounts = origins[made], destinations[made], counted.trips[2][made]
    here, there = np.append(origins, destinations), np.append(destinations, origins)
    order = np.argsort(here, kind="stable")
    starts, ends = failures_at(here, there[order], len(forest.roots))
    return starts.astype(np.uint32), ends, np.tile(amounts, 2)[order]
