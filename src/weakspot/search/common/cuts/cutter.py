"""Turn a problem into a flow graph, and find the balanced cuts of one of its pieces."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from weakspot.arrays import Integers
from weakspot.estimate.rounding import SINGLE_ROUNDING
from weakspot.kernels.flow_balanced_cuts import FlowGraph, Singles, grow_flow, new_growth
from weakspot.kernels.labelling import Neighbours
from weakspot.problem import Problem
from weakspot.runtime.allowance import Allowance
from weakspot.search.common.cuts.parameters import CUTS
from weakspot.search.common.cuts.residual import with_twins

_CALL_SECONDS = 1.5e-4
"""The nominal seconds to set up one flow, however small the network."""
_RESET_SHARE = 0.25
"""Resetting an arc before a flow takes this share of the time that the flow takes to look at it."""


class Cut(NamedTuple):
    """Elements whose loss parts a piece."""

    elements: frozenset[int]
    cost: float
    gain: float
    """About how many pairs the cut parts."""


@dataclass(frozen=True, eq=False)
class FlowNetwork:
    """A problem as a flow graph in which an arc's capacity is the cost of its element.

    If nodes can be removed, node `v` is an entry `2v` and an exit `2v + 1`, joined by an arc.
    """

    problem: Problem
    graph: FlowGraph
    elements: Integers
    """The element that each arc belongs to."""
    capacities: Singles
    """The capacity of each arc in the first row, and that of its twin in the second."""
    arcs: Integers
    """For each element, the two arcs that carry its capacity, which may be the same."""
    points_per_node: int
    """The points of the flow graph for each node: 2 if nodes can be removed, and otherwise 1."""
    arc_seconds: float
    """The nominal seconds for a flow to look at one arc."""

    @classmethod
    def of(cls, problem: Problem, arc_seconds: float) -> FlowNetwork:
        """Return the flow graph of the links that can work. No flow leaves a zone."""
        model, count = problem.model, problem.model.node_count
        split = bool(np.isfinite(problem.costs[:count]).any())
        tails, heads, links = model.arcs(model.marginals > 0)
        is_open = ~model.is_zone[tails]
        if split:
            nodes = np.arange(count)
            tails, heads = np.append(2 * tails + 1, 2 * nodes), np.append(2 * heads, 2 * nodes + 1)
            owners, is_open = np.append(count + links, nodes), np.append(is_open, nodes >= 0)
            forward, backward = np.where(is_open, problem.costs[owners], 0), np.zeros(len(owners))
            weights = np.zeros((2, 2 * count))
            weights[0, 1::2] = weights[1, 0::2] = model.weights
        else:  # The way back along a link is then the twin of its arc.
            ahead = slice(np.count_nonzero(model.marginals))
            tails, heads, links, is_open = tails[ahead], heads[ahead], links[ahead], is_open[ahead]
            owners, weights = count + links, np.tile(model.weights, (2, 1))
            runs_back = model.both_ways[links] & ~model.is_zone[heads]
            forward, backward = np.where([is_open, runs_back], problem.costs[owners], 0)
        starts, entered, twins, order = with_twins(tails, heads, weights.shape[1])
        graph = FlowGraph(starts=starts, heads=entered, twins=twins, weights=weights)
        capacities = np.append(forward, backward)[order].astype(np.float32)
        elements = np.tile(owners, 2)[order]
        open_arcs = np.flatnonzero(capacities > 0)
        arcs = np.full((model.element_count, 2), -1)
        arcs[elements[open_arcs], 0] = open_arcs
        arcs[elements[open_arcs[::-1]], 1] = open_arcs[::-1]
        both_sides = np.stack([capacities, capacities[graph.twins]])
        return cls(problem, graph, elements, both_sides, arcs, 1 + split, arc_seconds)

    @cached_property
    def neighbours(self) -> Neighbours:
        """The nodes that each element touches by links that can work."""
        model = self.problem.model
        links = np.tile(model.node_count + np.flatnonzero(model.marginals > 0), 2)
        ends = np.stack([model.tails, model.heads])[:, model.marginals > 0]
        owners = np.append(ends, links)
        order = np.argsort(owners, kind="stable")
        counts = np.bincount(owners, minlength=model.element_count)
        tags = np.random.default_rng(0).random(model.node_count)
        return Neighbours(
            starts=np.append(0, np.cumsum(counts)).astype(np.uint32),
            nodes=np.append(ends[::-1], ends)[order],
            links=np.tile(links, 2)[order].astype(np.uint32),
            values=np.column_stack([model.weights, np.ones(model.node_count), tags]),
        )

    @cached_property
    def contact_counts(self) -> Integers:
        """How many entries each element has in `neighbours`."""
        return np.diff(self.neighbours.starts).astype(np.int64)


class Cutter:
    """Grows flows through one network. It holds scratch, so each job has its own."""

    def __init__(self, network: FlowNetwork) -> None:
        self._network, self._arc_seconds = network, network.arc_seconds
        self._growth = new_growth(network.graph, network.capacities, CUTS.widest)

    def cuts(
        self, removal: Integers, seeds: tuple[int, int], budget: float, allowance: Allowance
    ) -> list[Cut]:
        """Return ever dearer and more balanced cuts between two nodes, while a removal holds."""
        network, growth, graph = self._network, self._growth, self._network.graph
        closed = network.arcs[removal].ravel()
        closed = closed[closed >= 0]
        growth.spare[:] = network.capacities
        growth.spare[0, closed] = growth.spare[1, graph.twins[closed]] = 0
        for scratch in (growth.marks, growth.leanings, growth.tally):
            scratch.fill(0)
        source = network.points_per_node * (seeds[0] + 1) - 1
        sink = network.points_per_node * seeds[1]
        allowance.spend(_CALL_SECONDS + len(graph.heads) * self._arc_seconds * _RESET_SHARE)
        work = int(allowance.slice / self._arc_seconds)
        counted = 0
        more = True
        while more and not allowance.exhausted:
            more = grow_flow(graph, growth, source, sink, budget * (1 + SINGLE_ROUNDING), work)
            done = int(growth.tally["work"][0])
            allowance.spend((done - counted) * self._arc_seconds)
            counted = done
        count = int(growth.tally["cuts"][0])
        found = []
        for arcs, size, gain in zip(growth.cuts[:count], growth.sizes, growth.gains, strict=False):
            elements = network.elements[arcs[:size]]
            found.append(
                Cut(frozenset(elements.tolist()), network.problem.cost(elements), float(gain))
            )
        return [cut for cut in found if 0 < cut.cost <= budget]
