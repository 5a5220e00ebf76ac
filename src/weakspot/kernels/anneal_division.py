"""Anneal a division of a network into pieces that each stay under a limit on their weight.

Every node is removed or belongs to a piece, and a link between two pieces is cut. A move looks
only at one node's neighbours: pieces that it joins are merged at once, but a piece that it splits
keeps its whole weight until the next sweep. So a weight is never too low, and the limit holds.
"""

import math
from typing import NamedTuple

import numpy as np

from weakspot.arrays import Flags, Floats, Indices, Integers, Words
from weakspot.kernels.compile import inline, inner, kernel, signed
from weakspot.kernels.draw import next_below, next_fraction

REMOVED = -1


class CostGraph(NamedTuple):
    """Node `v` has the slots `starts[v]:starts[v + 1]`, one for each neighbour."""

    starts: Indices
    neighbours: Indices
    link_costs: Floats
    """Per slot: what it costs to cut all links to that neighbour."""
    node_costs: Floats
    weights: Floats


class Division(NamedTuple):
    """The pieces, as a union-find forest, and scratch for a move."""

    pieces: Integers
    """Per node: its piece, or REMOVED."""
    parents: Integers
    masses: Floats
    """Per piece that is its own parent: at least its weight."""
    partings: Floats
    """Per piece: what it costs to keep it apart from the moving node; 0 between moves."""
    beside: Integers
    """The pieces beside the moving node."""
    border: Integers
    """The first `counts[0]` include every node that is removed or has a cut link."""
    listed: Flags
    counts: Integers
    """Of nodes in the border, and of pieces."""
    stream: Words


def new_division(graph: CostGraph, pieces: Integers, key: int) -> Division:
    """Return the state for these pieces, which are numbered below the number of nodes."""
    count = len(pieces)
    return Division(
        pieces=pieces.copy(),
        parents=np.arange(2 * count),
        masses=np.zeros(2 * count),
        partings=np.zeros(2 * count),
        beside=np.empty(count, np.int64),
        border=np.empty(count, np.int64),
        listed=np.zeros(count, np.bool_),
        counts=np.array([0, count]),
        stream=np.array([key], np.uint64),
    )


@inline
def _find(parents: Integers, piece: int) -> int:
    while parents[piece] != piece:
        parents[piece] = parents[parents[piece]]
        piece = parents[piece]
    return piece


@inline
def _list(division: Division, node: int) -> None:
    if not division.listed[node]:
        division.listed[node] = True
        division.border[division.counts[0]] = node
        division.counts[0] += 1


@inner
def _gather(graph: CostGraph, division: Division, node: int) -> tuple[int, float]:
    """List the pieces beside a node. Return their number, and what the node's place costs now."""
    pieces, count, paid = division.pieces, 0, 0.0
    own = REMOVED if pieces[node] == REMOVED else _find(division.parents, pieces[node])
    for slot in range(graph.starts[node], graph.starts[node + 1]):
        other = graph.neighbours[slot]
        if pieces[other] != REMOVED:
            piece = pieces[other] = _find(division.parents, pieces[other])
            if division.partings[piece] == 0:
                division.beside[count], count = piece, count + 1
            division.partings[piece] += min(graph.link_costs[slot], graph.node_costs[other])
            if piece != own:
                paid += graph.link_costs[slot]
    pieces[node] = own
    return count, graph.node_costs[node] if own == REMOVED else paid


@inner
def _choose(division: Division, count: int, room: float, funds: float) -> int:
    """Put the pieces to join first in `beside`, and return their number, or -1 if it is too dear.

    Pieces are left out, those first that shed the most weight for their cost, until the rest fit.
    """
    beside, excess = division.beside, -room
    for at in range(count):
        excess += division.masses[beside[at]]
    while excess > 0 and (count > 0 or room < 0):
        choice, highest = -1, 0.0
        for at in range(count):
            if division.partings[beside[at]] <= funds:
                merit = min(excess, division.masses[beside[at]]) / division.partings[beside[at]]
                merit *= next_fraction(division.stream)
                if merit > highest:
                    choice, highest = at, merit
        if choice < 0:
            return -1
        piece, count = beside[choice], count - 1
        beside[choice], beside[count] = beside[count], piece
        excess, funds = excess - division.masses[piece], funds - division.partings[piece]
    return count


@inner
def _join(graph: CostGraph, division: Division, node: int, count: int) -> None:
    """Merge a node with the first pieces in `beside`, and part it from its other neighbours."""
    pieces, parents, masses = division.pieces, division.parents, division.masses
    if count == 0:
        home = division.counts[1]
        parents[home], masses[home] = home, 0.0
        division.counts[1] += 1
    else:
        home = division.beside[0]
    for at in range(1, count):
        parents[division.beside[at]] = home
        masses[home] += masses[division.beside[at]]
    pieces[node] = home
    masses[home] += graph.weights[node]
    for slot in range(graph.starts[node], graph.starts[node + 1]):
        other = signed(graph.neighbours[slot])
        if pieces[other] != REMOVED and parents[pieces[other]] != home:
            _list(division, other)
            if graph.node_costs[other] <= graph.link_costs[slot]:
                masses[pieces[other]] -= graph.weights[other]
                pieces[other] = REMOVED


@inner
def _move(graph: CostGraph, division: Division, node: int, limit: float, leeway: float) -> float:
    """Give a node a new place if that costs at most `leeway` more. Return what the old one cost."""
    count, paid = _gather(graph, division, node)
    own, weight = division.pieces[node], graph.weights[node]
    if paid > 0:
        if own != REMOVED:
            division.masses[own] -= weight
        joined = _choose(division, count, limit - weight, paid + leeway)
        if graph.node_costs[node] < paid:
            division.pieces[node] = REMOVED
        elif joined >= 0:
            _join(graph, division, node, joined)
        elif own != REMOVED:
            division.masses[own] += weight
    for at in range(count):
        division.partings[division.beside[at]] = 0.0
    return paid


@kernel
def put_back(graph: CostGraph, division: Division, order: Integers, limit: float) -> None:
    """Put removed nodes back in this order: each that fits, and each that may not stay out."""
    for node in order:
        if division.pieces[node] == REMOVED:
            cost = graph.node_costs[node]
            _move(graph, division, node, limit, 0.0 if math.isinf(cost) else -cost)


@kernel
def renumber(graph: CostGraph, division: Division) -> tuple[float, float]:
    """Split the pieces into their components. Return the division's cost and largest weight."""
    pieces, queue, count = division.pieces, division.beside, len(division.pieces)
    old = np.empty(count, np.int64)
    for node in range(count):
        old[node] = REMOVED if pieces[node] == REMOVED else _find(division.parents, pieces[node])
        pieces[node], division.listed[node] = REMOVED, False
    division.counts[0], division.counts[1], cost, largest = 0, count, 0.0, 0.0
    for root in range(count):
        if old[root] == REMOVED:
            cost += graph.node_costs[root]
            _list(division, root)
        elif pieces[root] == REMOVED:
            pieces[root], queue[0], at, end, mass = root, root, 0, 1, 0.0
            while at < end:
                node, at = queue[at], at + 1
                mass += graph.weights[node]
                for slot in range(graph.starts[node], graph.starts[node + 1]):
                    other = graph.neighbours[slot]
                    if old[other] == old[root]:
                        if pieces[other] == REMOVED:
                            pieces[other], queue[end], end = root, other, end + 1
                    elif old[other] != REMOVED:
                        cost += graph.link_costs[slot] / 2
                        _list(division, node)
            division.parents[root], division.masses[root] = root, mass
            largest = max(largest, mass)
    return cost, largest


@kernel
def sweep(graph: CostGraph, division: Division, limit: float, heat: float, work: int) -> int:
    """Move random nodes of the border for about `work` slots, and return the slots it took."""
    counts, border, done = division.counts, division.border, 0
    while done < work and counts[0] > 0 and counts[1] < len(division.parents):
        at = next_below(division.stream, counts[0])
        node, leeway = border[at], -heat * math.log(1 - next_fraction(division.stream))
        done += 4 + signed(graph.starts[node + 1] - graph.starts[node])
        if _move(graph, division, node, limit, leeway) == 0:
            counts[0] -= 1
            border[at], division.listed[node] = border[counts[0]], False
    return done
