"""Belief propagation for a cheap set of nodes that meets every cycle.

Each node is removed, the root of a tree, or the child of one neighbour (Zhou, "Spin glass approach
to the feedback vertex set problem", European Physical Journal B 86, 2013). Only the 2-core matters.
"""

from typing import NamedTuple

import numpy as np

from weakspot.arrays import Flags, FloatRows, Floats, Indices, Integers
from weakspot.kernels.compile import kernel


class Core(NamedTuple):
    """What is left of a graph, and the messages along its slots."""

    starts: Indices
    neighbours: Indices
    twins: Indices
    """Per slot: the one that runs the other way."""
    inside: Flags
    degrees: Integers
    """Per node inside: its neighbours inside."""
    messages: FloatRows
    """Per slot, of the neighbour were this link not there: the chance that it has no parent, and
    the chance that it stays divided by that. A node that is not inside sends 1 and 0."""


@kernel
def peel(core: Core, leaving: Integers, count: int) -> int:
    """Take out the first nodes of `leaving`, then append and take out all that are on no cycle.

    Return the new count. The appended nodes form a forest, and each comes before its parent.
    """
    for at in range(count):
        core.inside[leaving[at]] = False
    at = 0
    while at < count:
        node, at = leaving[at], at + 1
        for slot in range(core.starts[node], core.starts[node + 1]):
            other = core.neighbours[slot]
            core.messages[core.twins[slot], 0], core.messages[core.twins[slot], 1] = 1.0, 0.0
            core.degrees[other] -= 1
            if core.inside[other] and core.degrees[other] < 2:
                core.inside[other], leaving[count], count = False, other, count + 1
    return count


@kernel
def propagate(core: Core, nodes: Integers, odds: Floats, beliefs: Floats) -> None:
    """Renew the messages from some nodes, and the belief that each is removed.

    `odds` holds the prior weight of removing each node, against 1 for keeping it.
    """
    messages = core.messages
    for node in nodes:
        product, total = 1.0, 1.0
        for slot in range(core.starts[node], core.starts[node + 1]):
            product *= messages[slot, 0]
            total += messages[slot, 1]
        # As log odds, which tell apart the nodes that are all but sure to be removed.
        beliefs[node] = np.log(odds[node] / (product * total))
        for slot in range(core.starts[node], core.starts[node + 1]):
            if core.inside[core.neighbours[slot]]:
                root = product / messages[slot, 0]
                stays = root * max(1.0, total - messages[slot, 1])
                sent = messages[core.twins[slot]]
                sent[0] = (sent[0] + (odds[node] + root) / (odds[node] + stays)) / 2
                sent[1] = (sent[1] + stays / (odds[node] + root)) / 2
