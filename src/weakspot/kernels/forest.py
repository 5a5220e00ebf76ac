"""The exact EPC of a forest, in one pass from the leaves inwards."""

import numpy as np

from weakspot.arrays import FloatRows, Floats, Indices
from weakspot.kernels.compile import kernel


@kernel
def peel_forest(
    tails: Indices,
    heads: Indices,
    links: FloatRows,
    nodes_up: Floats,
    weights: Floats,
    sums: Floats,
) -> bool:
    """Add the expected pairs connected and lost to `sums`; say whether the links hold no cycle.

    `links` has a row per link: the chances that it is up and that it is down.
    """
    # A leaf's one remaining link is the exclusive or of all its remaining links.
    degree, remaining = np.zeros(len(weights), np.int64), np.zeros(len(weights), np.int64)
    for link in range(len(tails)):
        for end in (tails[link], heads[link]):
            degree[end] += 1
            remaining[end] ^= link
    # The expected weight in its subtree that a working node reaches, and that it does not.
    reached, missed, peeled = weights.copy(), np.zeros(len(weights)), 0
    for start in range(len(weights)):
        leaf = start
        while degree[leaf] == 1:
            link = remaining[leaf]
            above = np.int64(tails[link]) + np.int64(heads[link]) - leaf
            offered = reached[leaf] * nodes_up[leaf] * links[link, 0]
            blocked = 1 - nodes_up[leaf] + nodes_up[leaf] * links[link, 1]
            withheld = missed[leaf] + reached[leaf] * blocked
            sums[0] += offered * nodes_up[above] * reached[above]
            sums[1] += offered * (missed[above] + (1 - nodes_up[above]) * reached[above])
            sums[1] += withheld * (reached[above] + missed[above])
            reached[above] += offered
            missed[above] += withheld
            degree[leaf] -= 1
            degree[above] -= 1
            remaining[above] ^= link
            leaf, peeled = int(above), peeled + 1
    return peeled == len(tails)
