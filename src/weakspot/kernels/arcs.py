"""The working links of one world, listed by the node that they leave."""

from typing import NamedTuple, cast

import numpy as np

from weakspot.arrays import Flags, Indices
from weakspot.kernels.compile import kernel

ONE_WAY, BOTH_WAYS = cast(bool, np.False_), cast(bool, np.True_)
"""For kernels that call `gather_arcs`. Numba would compile it again for a plain True or False."""


class Arcs(NamedTuple):
    """The arcs `starts[v]:starts[v + 1]` leave node `v`."""

    starts: Indices
    heads: Indices
    sides: Indices
    """Per arc: 2·link if it runs from the link's tail to its head, else 2·link + 1."""


def new_arcs(nodes: int, most: int) -> Arcs:
    """Return room for the arcs of a world."""
    return Arcs(np.empty(nodes + 1, np.uint32), *np.empty((2, most), np.uint32))


@kernel
def gather_arcs(tails: Indices, heads: Indices, up: Flags, both_ways: bool, arcs: Arcs) -> None:
    """List the working links, by counting sort."""
    starts = arcs.starts
    for node in range(len(starts)):
        starts[node] = 0
    for link in range(len(up)):
        starts[tails[link]] += up[link]
        starts[heads[link]] += up[link] & both_ways
    for node in range(1, len(starts)):
        starts[node] += starts[node - 1]
    for link in range(len(up)):
        if up[link]:
            for side in range(1 + both_ways):
                tail, head = (heads[link], tails[link]) if side else (tails[link], heads[link])
                starts[tail] -= 1
                arcs.heads[starts[tail]], arcs.sides[starts[tail]] = head, 2 * link + side
