"""The sources and worlds of the routing bound, and the job that grows the trees of one pass."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from weakspot.arrays import Flags, Floats, Integers
from weakspot.kernels.arcs import Arcs, list_arcs, new_arcs
from weakspot.kernels.routing import Routes, fill_nearby_order, new_forest, route
from weakspot.measures.routed import Routed
from weakspot.problem import Problem
from weakspot.programs.routing.parameters import ROUTING
from weakspot.worlds.model import Model


@dataclass(frozen=True, eq=False)
class RoutingSample:
    """Passes of trees, on a network that is renumbered so that neighbours lie close in memory.

    A pass is an even spread of sources over the network, each in a world of its own or nearly so.
    """

    model: Model
    routed: Routed
    arcs: Arcs
    numbers: Integers
    """The number here of each element of the problem."""
    key: int
    cycle: int = 0
    """If not 0, so many passes in a row take each source once, and there is only one world."""

    @classmethod
    def of(cls, problem: Problem, routed: Routed, key: int) -> RoutingSample:
        """Return the sample of a problem, with its free elements removed."""
        model = problem.model.without(np.flatnonzero(problem.costs == 0))
        if routed.two_way_only:
            model = model.without(model.node_count + np.flatnonzero(~model.both_ways))
        order = np.empty(model.node_count, np.int64)
        fill_nearby_order(_arcs_of(model, np.ones(model.link_count, np.bool_)), order)
        of_nodes = np.argsort(order).astype(np.uint32)
        links = np.argsort(np.minimum(of_nodes[model.tails], of_nodes[model.heads]), kind="stable")
        of_links = np.argsort(links).astype(np.uint32)
        nodes_up, links_up, groups_up = model.split(model.probabilities)
        model = replace(
            model,
            tails=of_nodes[model.tails[links]],
            heads=of_nodes[model.heads[links]],
            weights=model.weights[order],
            probabilities=np.concatenate([nodes_up[order], links_up[links], groups_up]),
            member_nodes=of_nodes[model.member_nodes],
            member_links=of_links[model.member_links],
            two_way=model.both_ways[links],
            zones=model.is_zone[order],
        )
        numbers = np.append(of_nodes, of_links + np.int64(model.node_count)).astype(np.int64)
        arcs = _arcs_of(model, model.both_ways)
        return cls(model, routed.renumbered(of_nodes), arcs, numbers, key)

    def with_every_source(self) -> RoutingSample:
        """Return the sample that takes the sources in turn. With certain links it is exact."""
        return replace(self, cycle=math.ceil(len(self._goods) / self.size))

    @cached_property
    def size(self) -> int:
        """About the number of trees in a pass."""
        fitting = ROUTING.pass_elements / self.model.element_count
        return int(np.clip(fitting, ROUTING.fewest_in_pass, ROUTING.most_in_pass))

    @cached_property
    def world_count(self) -> int:
        """The number of worlds in a pass."""
        if len(self.model.uncertain) == 0:
            return 1
        return math.ceil(self.size / min(ROUTING.trees_per_world, len(self._goods)))

    def seconds(self, visits: float) -> float:
        """Return the counted work of a pass whose trees hold this many nodes."""
        model, arcs = self.model, int(self.arcs.starts[-1]) / self.model.node_count
        growing = visits * (ROUTING.node_seconds + arcs * ROUTING.arc_seconds)
        drawing = self.world_count * len(model.probabilities) * ROUTING.coin_seconds
        return growing + drawing + model.element_count * ROUTING.element_seconds

    def trees(self, number: int) -> tuple[Integers, Integers, Floats]:
        """Return the commodity, the world and the multiplier of each tree of a pass."""
        random, routed = (
            np.random.default_rng([self.key, number % (self.cycle or 1 << 62)]),
            self.routed,
        )
        if self.cycle:
            goods = self._goods[number % self.cycle :: self.cycle]
            repeats = max(1, self.size // len(goods))
            goods = random.permuted(np.tile(goods, (repeats, 1)), axis=1).ravel()
            multipliers = routed.multipliers[goods] * self.cycle / repeats
        else:
            # A systematic sample in proportion to size, along the order of the nodes.
            marks = (np.arange(self.size) + 1 - random.random()) * self._running[-1] / self.size
            goods = self._goods[np.searchsorted(self._running[:-1], random.permutation(marks))]
            multipliers = (
                routed.multipliers[goods] / routed.sizes[goods] * self._running[-1] / self.size
            )
        return goods, np.arange(len(goods)) % self.world_count, multipliers

    @cached_property
    def _goods(self) -> Integers:
        """The commodities that count, in the order of their first sources."""
        goods, counting = self.routed.goods, np.flatnonzero(self.routed.sizes)
        return counting[np.argsort(goods.sources[goods.source_starts[counting]], kind="stable")]

    @cached_property
    def _running(self) -> Floats:
        return np.cumsum(self.routed.sizes[self._goods])


class PassJob(NamedTuple):
    """The orders for one pass."""

    number: int
    lengths: Floats
    costs: Floats
    """Per element, as a share of the budget; 0 if it cannot be removed."""
    step: float
    """By which share a length grows for each unit of load, at the typical cost."""
    touched: tuple[Integers, ...] = ()
    """Regions whose lengths must add up to 1 or more."""


class PassTrees(NamedTuple):
    """The weight and the loads of a pass's trees, the lengths after them, and their nodes."""

    weight: float
    loads: Floats
    lengths: Floats
    visits: int


def grow_pass(sample: RoutingSample, job: PassJob) -> PassTrees:
    """Grow the trees of one pass, one after another."""
    model, routed, removable = sample.model, sample.routed, job.costs > 0
    paces = np.zeros(len(job.costs))
    if removable.any():
        typical = np.sum(job.costs * job.lengths) / job.lengths.sum()
        paces[removable] = typical / job.costs[removable]
    routes = Routes(
        arcs=sample.arcs,
        goods=routed.goods,
        weights=routed.weights,
        counts_sources=routed.counts_sources,
        costs=job.costs,
        paces=paces,
        region_starts=np.cumsum([0, *map(len, job.touched)]),
        regions=np.concatenate([np.empty(0, np.int64), *job.touched]),
    )
    forest = new_forest(
        routes, min(ROUTING.buckets_per_node * model.node_count, ROUTING.most_buckets)
    )
    worlds = model.draw(sample.key, job.number * sample.world_count, sample.world_count)
    lengths, loads = job.lengths.copy(), np.zeros(len(job.lengths))
    trees, up = sample.trees(job.number), (worlds.nodes, worlds.links)
    weight, visits = route(routes, forest, trees, up, job.step, lengths, loads)
    return PassTrees(weight, loads, lengths, visits)


def reach_pass(sample: RoutingSample, job: tuple[int, Flags]) -> tuple[float, int]:
    """Return all that the sources of a pass reach without some elements, and the work of that."""
    number, removed = job
    # A length of 1 bars an element, and with 0 on all others the trees reach everything.
    grown = grow_pass(
        sample, PassJob(number, removed.astype(np.float64), np.zeros(len(removed)), 0.0)
    )
    return grown.weight, grown.visits


def _arcs_of(model: Model, both_ways: Flags) -> Arcs:
    arcs = new_arcs(model.node_count, 2 * model.link_count)
    list_arcs(model.tails, model.heads, both_ways, model.marginals > 0, arcs)
    return arcs
