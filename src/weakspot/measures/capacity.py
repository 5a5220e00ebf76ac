"""The demand that can be delivered within the supplies' limits and the links' ratings."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.kernels.flow_repair import (
    SHED,
    VISITS,
    Flow,
    copy_of,
    fill_losses,
    fill_sheds,
    keep_world,
    new_flow,
)
from weakspot.measures.base import Measure
from weakspot.measures.effects import Effects, Recounts
from weakspot.measures.limits import LimitedDelivery, Limits, ShortArea
from weakspot.measures.supply import Supply
from weakspot.network import Network
from weakspot.worlds.model import Model, Worlds, all_but, keeping
from weakspot.worlds.pieces import piece_numbers

_DIGITS = 12
"""The kernels count in whole parts, with this many decimal digits for the total demand."""
_REPAIR_WORK = 12.0
"""The visits that one failure adds to a world, per square root of the number of elements."""
_CALL_WORK = 4000
"""What Python adds to each world of a pass, in visits."""
_PASS_SAMPLE = 256
"""The work of a pass over all elements is judged from this many."""


@dataclass(frozen=True, eq=False)
class Capacity(LimitedDelivery):
    """The maximum flow from the working supplies to the demands of the working nodes."""

    name = "capacity"

    @classmethod
    def of(cls, network: Network, **options: Any) -> Measure:
        """Take the demands and limits of a network, or else its traffic and capacities."""
        if network.traffic is not None and (network.demands is None or network.supplies is None):
            from weakspot.measures.throughput import Throughput

            return Throughput.of(network)
        return cls(Limits.of(network, cls.name), f"{network.demand_unit or 'units'} of demand")

    @cached_property
    def scale(self) -> float:
        """How many whole parts make one unit. It is a power of ten, so decimals stay exact."""
        return float(10.0 ** (_DIGITS - math.ceil(math.log10(self.limits.demands.sum()))))

    @cached_property
    def total(self) -> int:
        """All demand, in whole parts."""
        return int(np.rint(self.limits.demands * self.scale).astype(np.int64).sum())

    def in_parts(self, amounts: Floats) -> Integers:
        """Return amounts in whole parts. More than all demand is as good as no limit."""
        return np.rint(np.minimum(amounts * self.scale, self.total)).astype(np.int64)

    @cached_property
    def intact(self) -> Flow:
        """The flow with everything up. Each world repairs a copy of it."""
        limits = self.limits
        ratings = self.in_parts(np.column_stack([limits.ratings, limits.backwards]).ravel())
        ends = np.column_stack([limits.tails, limits.heads]).ravel()
        return new_flow(ends, ratings, *map(self.in_parts, (limits.generation, limits.demands)))

    @cached_property
    def following(self) -> Supply | None:
        """The generation that is no supply, as a demand for one; None if there is none."""
        limits = self.limits
        followers = np.minimum(limits.followers, limits.demands.sum())
        return Supply(limits.supplies, followers) if followers.any() else None

    def living(self, model: Model, worlds: Worlds) -> Worlds:
        """Return the worlds without the islands that have generation but no supply."""
        if self.following is None:
            return worlds
        nodes = self.following.served(model, worlds)
        return worlds.among(nodes, nodes.take(model.tails, 1) & nodes.take(model.heads, 1))

    def flow_for(self, worlds: Worlds) -> Flow:
        """Return a flow to change, already repaired for what all of some worlds have down."""
        flow = copy_of(self.intact)
        keep_world(flow, worlds.nodes.max(axis=0), worlds.links.max(axis=0))
        return flow

    def values(self, model: Model, worlds: Worlds) -> Floats:
        """Return the demand that each world delivers."""
        sheds, worlds = np.empty(len(worlds.links), np.int64), self.living(model, worlds)
        fill_sheds(self.flow_for(worlds), worlds.nodes, worlds.links, sheds)
        return (self.total - sheds) / self.scale

    def full(self, model: Model) -> float:
        """Return all demand."""
        return self.total / self.scale

    def work(self, model: Model) -> float:
        """Return the cost of a look at each element, and of a repair for each failure."""
        failures = float(np.sum(1 - model.probabilities[model.uncertain]))
        return super().work(model) + _REPAIR_WORK * math.sqrt(model.element_count) * (1 + failures)

    def effects(self, model: Model, *, with_links: bool) -> Effects:
        """Return the pass that repairs one flow for each element in turn."""
        return Repairs(model, self)

    @cached_property
    def repair_work(self) -> float:
        """The mean number of visits that the loss of one element takes to repair."""
        flow, count = copy_of(self.intact), len(self.limits.demands) + len(self.limits.tails)
        elements = np.arange(0, count, 1 + count // _PASS_SAMPLE)
        fill_losses(flow, elements, np.empty(len(elements)))
        return 10 + float(flow.counters[VISITS]) / len(elements)

    def short_areas(self, model: Model, most: int) -> list[ShortArea]:
        """Return each connected set of short nodes, with the full links that enter it."""
        best = model.best_world()
        flow, working, limits = self.flow_for(self.living(model, best)), best.links[0], self.limits
        if flow.counters[SHED] == 0:
            return []
        idle = model.node_count + np.flatnonzero(
            ~working | (limits.ratings + limits.backwards == 0)
        )
        certain = replace(model, probabilities=np.ones(len(model.probabilities)))
        numbers = piece_numbers(certain, np.append(np.flatnonzero(~flow.short), idle))
        sheds = np.maximum(-flow.kept[len(flow.ends) :], 0)
        at_tail, at_head = numbers[model.tails], numbers[model.heads]
        enters = ((at_tail < 0) & (limits.ratings > 0)) | ((at_head < 0) & (limits.backwards > 0))
        entered = np.where(enters & working, np.maximum(at_tail, at_head), -1)
        totals = np.bincount(numbers[flow.short], sheds[flow.short])
        return [
            ShortArea(
                nodes=np.flatnonzero(numbers == number),
                full_links=np.flatnonzero(entered == number),
                shed=float(totals[number]) / self.scale,
            )
            for number in np.argsort(-totals, kind="stable")[:most]
        ]


@dataclass(frozen=True, eq=False)
class Repairs(Effects):
    """Scores all elements from one flow per world, which is repaired around each in turn."""

    model: Model
    measure: Capacity

    def values(self, worlds: Worlds, removal: Integers, elements: Integers) -> Floats:
        """Return a row per world and a column per element."""
        model, measure = self.model, self.measure
        left = measure.living(model, keeping(model, worlds, all_but(model, removal)))
        common, wanted = measure.flow_for(left), np.array(elements, np.int64)
        losses, found = np.zeros((len(left.links), model.element_count)), np.empty(len(wanted))
        rows: dict[bytes, int] = {}
        for row, (nodes, links) in enumerate(zip(left.nodes, left.links, strict=True)):
            if (same := rows.setdefault(nodes.tobytes() + links.tobytes(), row)) != row:
                losses[row] = losses[same]
                continue
            flow = copy_of(common)
            keep_world(flow, nodes, links)
            fill_losses(flow, wanted, found)
            losses[row, wanted] = found / measure.scale
        if measure.following is not None:
            self._add_dead_islands(measure.following, left, wanted, losses)
        return Recounts(model, measure).with_regains(losses, worlds, removal, elements)

    def _add_dead_islands(
        self, following: Supply, worlds: Worlds, elements: Integers, losses: Floats
    ) -> None:
        """Count again each loss that parts some generation from every supply."""
        model, before = self.model, self.measure.values(self.model, worlds)
        parted = following.effects(model, with_links=True).values(worlds, elements[:0], elements)
        rows, columns = np.nonzero(parted > 0)
        for first in range(0, len(rows), model.batch_size):
            row, lost = (a[first : first + model.batch_size] for a in (rows, elements[columns]))
            kept = np.ones((len(row), model.element_count), np.bool_)
            kept[np.arange(len(row)), lost] = False
            after = keeping(model, Worlds._make(part[row] for part in worlds), kept)
            losses[row, lost] = before[row] - self.measure.values(model, after)

    def work(self, count: int) -> float:
        """Return the cost of one world's flow, and of a repair for each element."""
        setup = _CALL_WORK + 4 * self.measure.work(self.model)
        return setup + count * self.measure.repair_work
