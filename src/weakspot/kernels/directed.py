"""Who reaches whom along one-way links: strong components, then 64 targets to a machine word."""

from typing import NamedTuple

import numpy as np

from weakspot.arrays import FlagRows, Flags, Floats, Indices, IntegerRows, Integers, Words
from weakspot.kernels.arcs import ONE_WAY, Arcs, gather_arcs
from weakspot.kernels.compile import inline, inner, kernel

_OPEN = -1


class Condensation(NamedTuple):
    """The strong components of a world. Every arc between two leads to a lower number."""

    arcs: Arcs
    labels: Integers
    """Per node: its component."""
    members: Integers
    """The nodes, component by component."""
    masses: Floats
    ranks: Integers
    """This and the rest are scratch for Tarjan's algorithm."""
    lows: Integers
    cursors: Integers
    path: Integers
    waiting: Integers


def new_condensation(arcs: Arcs) -> Condensation:
    """Return room for the strong components of a world."""
    labels, members, *scratch = np.empty((7, len(arcs.starts) - 1), np.int64)
    return Condensation(arcs, labels, members, np.empty(len(labels)), *scratch)


@inner
def condense(parts: Condensation) -> int:
    """Label the strong components of `parts.arcs` by Tarjan's algorithm; return their number."""
    arcs, labels, ranks, lows = parts.arcs, parts.labels, parts.ranks, parts.lows
    for node in range(len(labels)):
        labels[node], ranks[node], parts.cursors[node] = _OPEN, _OPEN, arcs.starts[node]
    visited = closed = count = 0
    for root in range(len(labels)):
        parts.path[0], depth = root, 1 if ranks[root] == _OPEN else 0
        while depth:
            node = parts.path[depth - 1]
            if ranks[node] == _OPEN:
                ranks[node] = lows[node] = visited
                parts.waiting[visited - closed] = node
                visited += 1
            head = _next_unvisited(parts, node)
            if head != _OPEN:
                parts.path[depth] = head
                depth += 1
                continue
            depth -= 1
            if lows[node] == ranks[node]:
                while labels[node] == _OPEN:
                    member = parts.waiting[visited - closed - 1]
                    labels[member], parts.members[closed] = count, member
                    closed += 1
                count += 1
    return count


@inline
def _next_unvisited(parts: Condensation, node: int) -> int:
    """Advance to an arc with an unvisited head. It is read again once that head is finished."""
    for arc in range(parts.cursors[node], np.int64(parts.arcs.starts[node + 1])):
        head = parts.arcs.heads[arc]
        if parts.ranks[head] == _OPEN:
            parts.cursors[node] = arc
            return np.int64(head)  # type: ignore[return-value]
        if parts.labels[head] == _OPEN:
            parts.lows[node] = min(parts.lows[node], parts.lows[head])
    return _OPEN


@inner
def _weigh(parts: Condensation, weights: Floats, nodes_up: Flags) -> float:
    """Fill the masses of the components, and return the pairs within them."""
    for node in range(len(weights)):
        parts.masses[node] = 0
    pairs = 0.0
    for node in range(len(weights)):
        weight = weights[node] * nodes_up[node]
        pairs += weight * parts.masses[parts.labels[node]]
        parts.masses[parts.labels[node]] += weight
    return pairs


@inner
def list_crossings(parts: Condensation, crossings: Indices) -> int:
    """List the arcs between components, in the order of their tails; return their number."""
    count = 0
    for node in parts.members:
        for arc in range(parts.arcs.starts[node], parts.arcs.starts[node + 1]):
            tail, head = parts.labels[node], parts.labels[parts.arcs.heads[arc]]
            crossings[count, 0], crossings[count, 1] = tail, head
            count += tail != head
    return count


@inner
def _pairs_into(
    crossings: Indices, masses: Floats, marks: Words, worths: Floats, sums: Floats
) -> float:
    """Return the mass of each component times the worth of the targets beyond it, summed.

    `marks[0]` has bit `i` set at the component of target `i`; `marks[1]` is zero.
    """
    for i in range(len(crossings)):
        tail, head = crossings[i, 0], crossings[i, 1]
        marks[1, tail] |= marks[0, head] | marks[1, head]
    for target in range(len(worths)):  # The worth of every subset of each eight targets.
        row, bit = target >> 3, 1 << (target & 7)
        for subset in range(bit):
            sums[row, bit + subset] = sums[row, subset] + worths[target]
    pairs = 0.0
    for part in range(len(masses)):
        beyond, row = marks[1, part], 0
        marks[0, part] = marks[1, part] = 0
        while beyond:
            pairs += masses[part] * sums[row, beyond & np.uint64(255)]
            beyond, row = beyond >> np.uint64(8), row + 1
    return pairs


@inner
def _all_targets(crossings: Indices, masses: Floats, targets: Integers, worths: Floats) -> int:
    """List the components that an arc enters, each worth its mass; return their number."""
    for part in range(len(masses)):
        worths[part] = 0
    for i in range(len(crossings)):
        worths[crossings[i, 1]] = masses[crossings[i, 1]]
    count = 0
    for part in range(len(masses)):
        targets[count], worths[count] = part, worths[part]
        count += worths[count] > 0
    return count


@kernel
def count_reaching(
    ends: tuple[Indices, Indices],
    weights: Floats,
    up: tuple[FlagRows, FlagRows],
    picks: IntegerRows,
    parts: Condensation,
    pairs: Floats,
) -> None:
    """Fill `pairs` with half of each world's sum of w_u·w_v over u that reach another node v.

    `up` holds the nodes and the links. If `picks` has columns, they are nodes drawn in proportion
    to weight, and stand for all targets in the pairs that are connected one way only.
    """
    room = max(len(weights), picks.shape[1])
    targets, worths = np.empty(room, np.int64), np.empty(room)
    crossings, sums = np.empty((len(ends[0]) + 1, 2), np.uint32), np.zeros((8, 256))
    marks, total = np.zeros((2, len(weights)), np.uint64), weights.sum()
    for world in range(len(pairs)):
        gather_arcs(ends[0], ends[1], up[1][world], ONE_WAY, parts.arcs)
        masses = parts.masses[: condense(parts)]
        pairs[world] = _weigh(parts, weights, up[0][world])
        between = crossings[: list_crossings(parts, crossings)]
        count = picks.shape[1] or _all_targets(between, masses, targets, worths)
        for i in range(picks.shape[1]):
            targets[i], worths[i] = parts.labels[picks[world, i]], total / count
        for first in range(0, count, 64):
            stop = min(first + 64, count)
            for i in range(first, stop):
                marks[0, targets[i]] |= np.uint64(1) << np.uint64(i - first)
            pairs[world] += _pairs_into(between, masses, marks, worths[first:stop], sums) / 2


@kernel
def weigh_strongest(
    ends: tuple[Indices, Indices],
    weights: Floats,
    up: tuple[FlagRows, FlagRows],
    parts: Condensation,
    largest: Floats,
) -> None:
    """Fill `largest` with the weight of each world's heaviest strong component."""
    for world in range(len(largest)):
        gather_arcs(ends[0], ends[1], up[1][world], ONE_WAY, parts.arcs)
        count = condense(parts)
        _weigh(parts, weights, up[0][world])
        largest[world] = parts.masses[:count].max()
