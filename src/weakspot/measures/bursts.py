"""Any measure on a network with valves, where a burst takes its whole segment.

The model's worlds say only what has burst, by chance or by a removal. `Bursts` closes the segments
around those elements and hands the rest to the plain measure. No shortcut of the plain measure is
used by default, as each would take a lost pipe for just one link. Where a measure can treat a
segment as one node (`Measure.contracted`), its single pass and its search run on the segments.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from weakspot.arrays import Flags, Floats, Indices, Integers
from weakspot.measures.base import Measure
from weakspot.measures.costly import Costly
from weakspot.measures.effects import Effects, Recounts, recounted_repairs
from weakspot.measures.service import Service
from weakspot.network import Valves
from weakspot.spelling import option
from weakspot.worlds.model import Model, Worlds, all_but, keeping
from weakspot.worlds.segments import SegmentGraph, closed_worlds

_CLOSING_WORK = 2
"""Closing the segments of a world takes this many visits for each element."""


@dataclass(frozen=True, eq=False)
class Bursts(Measure):
    """A plain measure of what is left once the valves around each burst are closed."""

    inner: Measure
    valves: Valves

    def __post_init__(self) -> None:
        for name in ("name", "unit", "is_monotone", "sheds"):
            object.__setattr__(self, name, getattr(self.inner, name))

    def values(self, model: Model, worlds: Worlds) -> Floats:
        """Return the plain measure of each world, with the segments of its bursts closed."""
        return self.inner.values(model, closed_worlds(model, self.valves, worlds))

    def without_valves(self, model: Model) -> tuple[Model, Measure]:
        """Return the model with the segments of its removals taken out, and the plain measure."""
        up = np.hstack(closed_worlds(model, self.valves, model.best_world())[:2])[0]
        return replace(model, has_valves=False).without(np.flatnonzero(~up)), self.inner

    def full(self, model: Model) -> float | None:
        """Return that of the plain measure."""
        return self.inner.full(model)

    def maximum(self, model: Model) -> float:
        """Return a value that no world exceeds."""
        return self.inner.maximum(self.without_valves(model)[0])

    def is_noisy(self, model: Model) -> bool:
        """Say whether the plain measure is."""
        return self.inner.is_noisy(model)

    def work(self, model: Model) -> float:
        """Return the cost of closing the segments, and of the plain measure."""
        return self.inner.work(model) + _CLOSING_WORK * model.element_count

    def node_worth(self, model: Model, value: float) -> float:
        """Return about the most that one segment adds."""
        if (contraction := self.contraction(model)) is not None:
            parts = float(contraction.graph.part_counts.max())
            return parts * contraction.measure.node_worth(contraction.graph.model, value)
        largest = np.bincount(self.valves.segments[: model.node_count]).max()
        return float(largest) * self.inner.node_worth(model, value)

    @property
    def options(self) -> dict[str, Any]:
        """Those of the plain measure."""
        return self.inner.options

    @property
    def flag(self) -> str:
        """The option that rules out the methods for plain pairs."""
        return option("--valves")

    @property
    def inputs(self) -> tuple[np.ndarray, ...]:
        """Those of the plain measure, and the segments."""
        return *self.inner.inputs, self.valves.segments

    def effects(self, model: Model, *, with_links: bool) -> Effects:
        """Return one pass over the segments if there is one, and else one count for each."""
        if (contraction := self.contraction(model)) is not None:
            effects = contraction.measure.effects(contraction.graph.model, with_links=True)
            if effects.in_one_pass:
                return _SegmentPass(Recounts(model, self), contraction, effects)
        return _SegmentRecounts(Recounts(model, self), SegmentGraph.of(model, self.valves))

    def contraction(self, model: Model) -> SegmentQuestion | None:
        """Return the same question with a node for each segment, if the measure allows that."""
        if model.is_zone.any():
            return None
        graph = SegmentGraph.of(self.inner.with_fewest_directions(model), self.valves)
        found = self.inner.contracted(model, graph.places, graph.model)
        return None if found is None else SegmentQuestion(graph, *found)

    def link_gains(
        self, model: Model, worlds: Worlds, tails: Indices, heads: Indices
    ) -> Floats | None:
        """Return what each new link would add. It has a valve at either end."""
        closed = closed_worlds(model, self.valves, worlds)
        return self.inner.link_gains(model, closed, tails, heads)

    def repair_gains(self, model: Model, worlds: Worlds, links: Integers) -> Floats:
        """Return what each burst takes that the others in its world do not."""
        return recounted_repairs(self, model, worlds, links)

    def service(self, model: Model) -> Service | None:
        """Return who is served, if the plain measure can tell."""
        if (plain := self.inner.service(self.without_valves(model)[0])) is None:
            return None
        served = partial(_served, plain, self.valves)
        return Service(plain.demands, model, np.zeros(model.node_count), served)

    def carried(self, model: Model) -> Floats:
        """Return that of the plain measure."""
        return self.inner.carried(model)

    def proxy(self, model: Model) -> tuple[Model, Measure]:
        """Return the plain measure's proxy, with the same valves."""
        simpler, measure = self.inner.proxy(model)
        return simpler, Bursts(measure, self.valves)


def costly_part(measure: Measure) -> Costly[Any] | None:
    """Return a measure without its valves, if it runs a solver for each world."""
    plain = measure.inner if isinstance(measure, Bursts) else measure
    return plain if isinstance(plain, Costly) else None


def _served(plain: Service, valves: Valves, model: Model, worlds: Worlds) -> Flags:
    return plain.served(model, closed_worlds(model, valves, worlds))


@dataclass(frozen=True, eq=False)
class SegmentQuestion:
    """A measure on the graph of segments."""

    graph: SegmentGraph
    measure: Measure
    inside: Floats
    """What each open segment adds within itself, which that measure does not see."""


@dataclass(frozen=True, eq=False)
class _SegmentPass(Effects):
    """Gives each element the effect of its segment, from one pass over the graph of segments."""

    recounts: Recounts
    question: SegmentQuestion
    effects: Effects

    def values(self, worlds: Worlds, removal: Integers, elements: Integers) -> Floats:
        model, graph = self.recounts.model, self.question.graph
        left = graph.worlds(keeping(model, worlds, all_but(model, removal)))
        losses = self.effects.values(left, removal[:0], np.arange(graph.model.element_count))
        losses[:, : graph.model.node_count] += left.nodes * self.question.inside
        losses = losses.take(graph.owners, axis=1)
        if len(split := elements[graph.part_counts[graph.owners[elements]] > 1]):
            losses[:, split] = _SegmentRecounts(self.recounts, graph).values(worlds, removal, split)
        return self.recounts.with_regains(losses, worlds, removal, elements)

    def work(self, count: int) -> float:
        closing = 2 * _CLOSING_WORK * self.recounts.model.element_count
        if further := int(np.sum(1 - 1 / self.question.graph.part_counts).round()):
            closing += int(self.recounts.work(further))
        return closing + self.effects.work(self.question.graph.model.element_count)


@dataclass(frozen=True, eq=False)
class _SegmentRecounts(Effects):
    """Takes the measure once more for each segment, and not for each of its elements."""

    recounts: Recounts
    graph: SegmentGraph

    in_one_pass = False

    def values(self, worlds: Worlds, removal: Integers, elements: Integers) -> Floats:
        # A removed element stands for itself alone, as its segment may hold another burst.
        removed = np.isin(elements, removal)
        kinds = np.where(removed, -1 - elements, self.graph.owners[elements])
        _, firsts, same = np.unique(kinds, return_index=True, return_inverse=True)
        return self.recounts.values(worlds, removal, elements[firsts]).take(same, axis=1)

    def work(self, count: int) -> float:
        return self.recounts.work(min(count, self._distinct))

    @cached_property
    def _distinct(self) -> int:
        return len(np.unique(self.graph.owners))
