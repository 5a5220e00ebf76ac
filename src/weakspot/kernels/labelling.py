"""The pieces that a removal leaves with every link up, and which of them it touches."""

from typing import NamedTuple

import numpy as np

from weakspot.arrays import Flags, FloatRows, Indices, IntegerRows, Integers
from weakspot.kernels.compile import inner, kernel

_REMOVED, _UNSEEN = np.uint32(0xFFFFFFFF), np.uint32(0xFFFFFFFE)


class Neighbours(NamedTuple):
    """Element `x` touches `nodes[starts[x]:starts[x + 1]]`: a node's neighbours, a link's ends."""

    starts: Indices
    nodes: Indices
    links: Indices
    """Per entry of a node: the element of the link that leads there."""
    values: FloatRows
    """Per node: its weight, 1, and a random tag."""


@inner
def _spread(graph: Neighbours, gone: Flags, labels: Indices, queue: Indices) -> None:
    """Give the label of `queue[0]` to all that it reaches."""
    at, count, label = np.uint64(0), np.uint64(1), labels[queue[0]]
    while at < count:
        node, at = queue[at], at + np.uint64(1)
        for entry in range(graph.starts[node], graph.starts[node + np.uint32(1)]):
            other = graph.nodes[entry]
            if labels[other] == _UNSEEN and not gone[graph.links[entry]]:
                labels[other], queue[count], count = label, other, count + np.uint64(1)


@kernel
def find_pieces(
    graph: Neighbours, removal: Integers, labels: Indices, sums: FloatRows, contacts: IntegerRows
) -> tuple[int, int, float]:
    """Label each node, sum the values of each piece, and list each removed element's pieces.

    Return the number of pieces, the number of contacts, and the connected pairs.
    """
    gone, queue = np.zeros(len(graph.starts), np.bool_), np.empty(len(labels), np.uint32)
    for element in removal:
        gone[element] = True
    for node in range(len(labels)):
        labels[node] = _REMOVED if gone[node] else _UNSEEN
    pieces, pairs = 0, 0.0
    for root in range(len(labels)):
        if labels[root] == _UNSEEN:
            labels[root], queue[0] = pieces, root
            _spread(graph, gone, labels, queue)
            sums[pieces, 0] = sums[pieces, 1] = sums[pieces, 2] = 0.0
            pieces += 1
    for node in range(
        len(labels)
    ):  # In the order of the nodes, so that equal sets have equal tags.
        if labels[node] != _REMOVED:
            pairs += graph.values[node, 0] * sums[labels[node], 0]
            for column in range(3):
                sums[labels[node], column] += graph.values[node, column]
    touching = 0
    for place in range(len(removal)):
        for entry in range(graph.starts[removal[place]], graph.starts[removal[place] + 1]):
            contacts[touching, 0], contacts[touching, 1] = place, labels[graph.nodes[entry]]
            touching += labels[graph.nodes[entry]] != _REMOVED
    return pieces, touching, pairs
