"""Sums over the components of whole undirected worlds: demand served, traffic carried, gains."""

import numpy as np

from weakspot.arrays import FlagRows, Flags, FloatRows, Floats, Indices
from weakspot.kernels.compile import inner, kernel
from weakspot.kernels.components import join_world

_CHUNK = 4096


@inner
def _label(ends: tuple[Indices, Indices], up: Flags, labels: Indices, scratch: Indices) -> None:
    join_world(ends[0], ends[1], up, labels, scratch)
    for node in range(len(labels)):
        labels[node] = labels[labels[node]]


@kernel
def mark_served(
    ends: tuple[Indices, Indices], sources: Indices, up: tuple[FlagRows, FlagRows], served: FlagRows
) -> None:
    """Flag, per world, the nodes that share a component with a working source."""
    labels, scratch = np.empty(served.shape[1], np.uint32), np.empty(_CHUNK, np.uint32)
    for world in range(len(served)):
        _label(ends, up[1][world], labels, scratch)
        row = served[world]
        for source in sources:
            row[labels[source]] |= up[0][world, source]
        for node in range(len(labels)):
            row[node] = row[labels[node]]


@kernel
def weigh_rows(flags: FlagRows, weights: Floats, sums: Floats) -> None:
    """Sum the flagged weights of each row in one order, so that equal rows give equal sums."""
    for row in range(len(flags)):
        total = 0.0
        for column in range(len(weights)):
            total += weights[column] * flags[row, column]
        sums[row] = total


@kernel
def sum_connected(
    ends: tuple[Indices, Indices],
    node_count: int,
    trips: tuple[Indices, Indices],
    amounts: Floats,
    up: FlagRows,
    sums: Floats,
) -> None:
    """Sum, per world, the amounts whose origin and destination share a component."""
    labels, scratch = np.empty(node_count, np.uint32), np.empty(_CHUNK, np.uint32)
    for world in range(len(up)):
        _label(ends, up[world], labels, scratch)
        total = 0.0
        for row in range(len(amounts)):
            total += amounts[row] * (labels[trips[0][row]] == labels[trips[1][row]])
        sums[world] = total


@kernel
def fill_pair_gains(
    ends: tuple[Indices, Indices],
    weights: Floats,
    up: tuple[FlagRows, FlagRows],
    new_ends: tuple[Indices, Indices],
    gains: FloatRows,
) -> None:
    """Fill `gains[world, i]` with the pairs that a link between the `i`th new ends would join."""
    labels, scratch = np.empty(len(weights), np.uint32), np.empty(_CHUNK, np.uint32)
    for world in range(len(gains)):
        _label(ends, up[1][world], labels, scratch)
        masses = np.zeros(len(weights))
        for node in range(len(weights)):
            masses[labels[node]] += weights[node] * up[0][world, node]
        for i in range(gains.shape[1]):
            one, other = labels[new_ends[0][i]], labels[new_ends[1][i]]
            gains[world, i] = masses[one] * masses[other] * (one != other)


@kernel
def fill_traffic_gains(
    ends: tuple[Indices, Indices],
    trips: tuple[Indices, Indices],
    amounts: Floats,
    up: tuple[FlagRows, FlagRows],
    new_ends: tuple[Indices, Indices],
    between: FloatRows,
    gains: FloatRows,
) -> None:
    """Like `fill_pair_gains`, for the amounts between the two components.

    `between` is a square of zeros, with a row for each node that has trips and one more.
    """
    node_count = up[0].shape[1]
    labels, scratch = np.empty(node_count, np.uint32), np.empty(_CHUNK, np.uint32)
    for world in range(len(gains)):
        _label(ends, up[1][world], labels, scratch)
        places, count = np.zeros(node_count, np.uint32), 1  # Place 0 is for those without trips.
        for row in range(len(amounts)):
            origin, destination = trips[0][row], trips[1][row]
            one, other = labels[origin], labels[destination]
            if one != other and up[0][world, origin] and up[0][world, destination]:
                for label in (one, other):
                    if places[label] == 0:
                        places[label], count = count, count + 1
                between[places[one], places[other]] += amounts[row]
        for i in range(gains.shape[1]):
            one, other = places[labels[new_ends[0][i]]], places[labels[new_ends[1][i]]]
            gains[world, i] = between[one, other] + between[other, one]
        for one in range(count):
            for other in range(count):
                between[one, other] = 0
