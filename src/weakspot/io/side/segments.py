"""Part a network into the segments that its valves enclose."""

from collections.abc import Callable, Hashable, Iterable
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from weakspot.arrays import Indices, Integers
from weakspot.network import Network, Valves

WHOLE_LINK = -1
"""In place of a node, for a link that is itself a valve."""
OfRecords = Callable[[Indices], tuple[Integers, Integers]]
"""Gives the links that some records became, and for each the position of its record."""


class Valve(NamedTuple):
    """A valve on a link, beside one of its ends."""

    name: str
    link: int
    node: int
    row: int = -1
    """Its row in a table of valves."""


def valves_of(network: Network, given: Iterable[Valve]) -> Valves:
    """Return the valves with their segments, which are numbered in the order of the elements."""
    count = network.node_count
    places: dict[tuple[int, int], str] = {}
    for name, link, node, _ in given:
        places.setdefault((link, node), name)
    links, nodes = np.array([*places], np.int64).reshape(-1, 2).T
    ends = np.array([network.tails, network.heads], np.int64)
    is_joined = np.ones(ends.shape, np.bool_)
    for side in range(len(ends)):
        is_joined[side, links[(nodes == ends[side, links]) | (nodes == WHOLE_LINK)]] = False
    own = count + np.arange(network.link_count)
    rows, columns = np.broadcast_to(own, ends.shape)[is_joined], ends[is_joined]
    size = count + network.link_count
    labels = connected_components(
        coo_array((np.ones(len(rows)), (rows, columns)), shape=(size, size)), directed=False
    )[1]
    is_member = np.ones(size, np.bool_)
    is_member[count + links[nodes == WHOLE_LINK]] = False
    segments = np.full(size, -1)
    segments[is_member] = np.unique(labels[is_member], return_inverse=True)[1]
    sides = np.where(nodes == WHOLE_LINK, ends[:, links], [count + links, nodes])
    return Valves(tuple(places.values()), links, nodes, segments[sides.T], segments)


def carried_over(earlier: Network, network: Network, of_records: OfRecords) -> list[Valve]:
    """Return the valves of a network that was read again."""
    if (valves := earlier.valves) is None:
        return []
    positions: dict[Hashable, int] = {node: at for at, node in enumerate(network.nodes)}
    found = []
    for link, at in zip(*of_records(valves.links.astype(np.uint32)), strict=True):
        node = int(valves.nodes[at])
        node = node if node == WHOLE_LINK else positions[earlier.nodes[node]]
        found.append(Valve(valves.names[at], int(link), node))
    return found
