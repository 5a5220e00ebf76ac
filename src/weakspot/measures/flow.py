"""The average maximum flow between pairs of nodes."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from weakspot.arrays import Flags, Floats, Indices, Integers
from weakspot.errors import InputError
from weakspot.kernels.arcs import new_arcs
from weakspot.kernels.flow_maximum import Residual, new_residual, sum_all_flows, sum_flows
from weakspot.measures.base import Measure
from weakspot.measures.directed import DirectedPairs
from weakspot.measures.pairs import Pairs, all_pairs, heaviest_pairs
from weakspot.network import Network
from weakspot.worlds.model import Model, Worlds

_SAMPLED_PAIRS = 32
_CERTAIN_ALLOWANCE = 25
"""A certain network has one world, on which this many times more work may be spent."""


@dataclass(frozen=True)
class MaxFlow(Measure):
    """The maximum flow from u to v, averaged over all pairs in proportion to w_u·w_v.

    A pair with a failed or removed node has no flow but still counts, so no loss raises the mean.
    """

    name = "max-flow"
    unit = "average maximum flow"

    most_work: float = 4e6
    """If all pairs of a world cost more than this, pairs are sampled."""

    @classmethod
    def of(cls, network: Network, **options: Any) -> Self:
        """Refuse a network whose column of capacities has a faulty cell."""
        if fault := dict(network.origin.faults).get("capacity"):
            raise InputError(fault)
        return cls(**options)

    def values(self, model: Model, worlds: Worlds) -> Floats:
        """Return the average flow of each world."""
        flows, pairs = np.zeros(len(worlds.links)), all_pairs(model.weights)
        if pairs == 0:
            return flows
        if self.is_noisy(model):
            return _sampled_flows(model, worlds)
        (ends, up, residual), ways = _network(model, worlds), model.ways
        if model.directed:
            picks = np.argwhere(~np.eye(model.node_count, dtype=np.bool_))
            worths = model.weights[picks].prod(axis=1) / 2
            picks = np.ascontiguousarray(np.column_stack([ways.exits[picks[:, 0]], picks[:, 1]]))
            sum_flows(ends, picks, worths, 0.0, up, residual, flows)
        else:
            sum_all_flows(ends, model.weights, up, residual, flows)
        return flows / pairs

    def maximum(self, model: Model) -> float:
        """Return a value that no world exceeds, whichever pairs are sampled."""
        if not self.is_noisy(model):
            return super().maximum(model)
        tails, heads, links = model.arcs(model.marginals > 0)
        usable, count = _capacities(model)[links], model.node_count
        out, into = (np.bincount(end, usable, count) for end in (tails, heads))
        return float(min(out.max(), into.max()) if model.directed else np.sort(out)[-2])

    def node_worth(self, model: Model, value: float) -> float:
        """Return the heaviest node's share of the pairs, at the widest link's capacity or more."""
        pairs, widest = all_pairs(model.weights), float(_capacities(model).max(initial=value))
        return widest * heaviest_pairs(model.weights, pairs) / pairs if pairs else 0.0

    def is_noisy(self, model: Model) -> bool:
        """Say whether pairs are sampled."""
        most = self.most_work * (1 if len(model.uncertain) else _CERTAIN_ALLOWANCE)
        return _all_flows(model) * _flow_work(model) > most

    def work(self, model: Model) -> float:
        """Return the rough cost of one world."""
        flows = _SAMPLED_PAIRS if self.is_noisy(model) else _all_flows(model)
        return (2 + flows) * _flow_work(model)

    def carried(self, model: Model) -> Floats:
        """Return the expected capacity of each link."""
        return model.marginals * _capacities(model)


def _all_flows(model: Model) -> int:
    """Return how many flows settle all pairs; without direction, a tree of them does."""
    return (model.node_count - 1) * (model.node_count if model.directed else 1)


def _flow_work(model: Model) -> float:
    return float(model.node_count + 2 * model.link_count)


def _capacities(model: Model) -> Floats:
    return np.ones(model.link_count) if model.capacities is None else model.capacities


def _network(model: Model, worlds: Worlds) -> tuple[tuple[Indices, Indices], Flags, Residual]:
    """Return the ends of the edges of `model.ways`, those that work, and their residual network."""
    ways = model.ways
    forwards = _capacities(model)[ways.links]
    ends = np.column_stack([ways.tails, ways.heads]).ravel()
    capacities = np.column_stack([forwards, forwards * ways.both_ways]).ravel()
    arcs = new_arcs(model.node_count + len(ways.zones), len(ends))
    up = worlds.links.take(ways.links, axis=1)
    return (ways.tails, ways.heads), up, new_residual(ends, capacities, arcs)


def _sampled_flows(model: Model, worlds: Worlds) -> Floats:
    """Estimate each world's average flow without bias.

    Every connected pair has at least the least capacity as its flow. That part is counted for all
    pairs, and only the flow above it is sampled, which takes out much of the noise.
    """
    capacities, (ends, up, residual) = _capacities(model), _network(model, worlds)
    counter, carrying = DirectedPairs() if model.directed else Pairs(), capacities > 0
    floor = 0.0
    flows, worths = np.empty(len(worlds.links)), np.full(_SAMPLED_PAIRS, 1 / _SAMPLED_PAIRS)
    if carrying.any() and not counter.is_noisy(model):
        floor = float(capacities[carrying].min())
    for row, picks in enumerate(_sample_pairs(model.weights, worlds)):
        picks[:, 0] = model.ways.exits[picks[:, 0]]
        sum_flows(ends, picks, worths, floor, up[row : row + 1], residual, flows[row:])
    if floor > 0:
        connected = counter.values(model, worlds._replace(links=worlds.links & carrying))
        flows += floor * connected / all_pairs(model.weights)
    return flows


def _sample_pairs(weights: Floats, worlds: Worlds) -> Integers:
    """Draw each world's ordered pairs of distinct nodes, in proportion to w_u·w_v."""
    shape = (3, _SAMPLED_PAIRS)
    later, earlier, turn = np.stack(
        [np.random.default_rng(key).random(shape) for key in worlds.keys], axis=1
    )
    running = np.cumsum(weights)
    pairs_up_to = np.cumsum(weights[1:] * running[:-1])
    # In (0, 1] and searched from the left, so that no draw falls on a node without weight.
    highs = 1 + np.searchsorted(pairs_up_to, (1 - later) * pairs_up_to[-1])
    lows = np.searchsorted(running, (1 - earlier) * running[highs - 1])
    ordered = (np.where(turn < 0.5, lows, highs), np.where(turn < 0.5, highs, lows))
    return np.stack(ordered, axis=-1)
