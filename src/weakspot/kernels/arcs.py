"""The working links of one world, listed by the node that they leave."""

from typing import NamedTuple

import numpy as np

from weakspot.arrays import Flags, Indices
from weakspot.kernels.compile import kernel


class Arcs(NamedTuple):
    """The arcs `starts[v]:starts[v + 1]` leave node `v`."""

    starts: Indices
    heads: Indices
    sides: Indices
    """Per arc: 2·link if it runs from the link's tail to its head, else 2·link + 1."""


class Ways(NamedTuple):
    """A network in which each zone is two vertices: its node, which edges only enter, and an exit.

    Edge `e` is link `e`. After those comes the way back of each two-way link at a zone.
    """

    tails: Indices
    heads: Indices
    links: Indices
    both_ways: Flags
    one_way: Indices
    """The edges that do not run both ways."""
    joins: Flags
    partners: Indices
    """Link `e` joins its ends both ways if `joins[e]`, while it and `partners[e]` work. The partner
    is a one-way link in the opposite direction, or else the link itself."""
    exits: Indices
    """Per node: the vertex that its edges leave. Exits of zones are numbered after the nodes."""
    zones: Indices


def new_arcs(nodes: int, most: int) -> Arcs:
    """Return room for the arcs of a world."""
    return Arcs(np.empty(nodes + 1, np.uint32), *np.empty((2, most), np.uint32))


@kernel
def list_arcs(tails: Indices, heads: Indices, both_ways: Flags, up: Flags, arcs: Arcs) -> None:
    """List the working links, by counting sort. If all run both ways, pass `up` twice."""
    starts = arcs.starts
    for node in range(len(starts)):
        starts[node] = 0
    for link in range(len(up)):
        starts[tails[link]] += up[link]
        starts[heads[link]] += up[link] & both_ways[link]
    for node in range(1, len(starts)):
        starts[node] += starts[node - 1]
    for link in range(len(up)):
        if up[link]:
            for side in range(1 + both_ways[link]):
                tail, head = (heads[link], tails[link]) if side else (tails[link], heads[link])
                starts[tail] -= 1
                arcs.heads[starts[tail]], arcs.sides[starts[tail]] = head, 2 * link + side
