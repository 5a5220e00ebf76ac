"""Shortest paths from many sources at once, and the weight of the pairs that each link carries.

Each source has a *lane*, and every step treats all lanes alike, so the loops vectorise. Paths
are found by Bellman and Ford's method, in sweeps up and down a fixed order of the nodes.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from weakspot.arrays import FlagRows, Flags, FloatRows, Floats, IndexRows, Indices
from weakspot.kernels.compile import inline, inner, kernel

LANES = 64
_NO_LINK = np.uint32(0xFFFFFFFF)

Singles = NDArray[np.float32]


class Roads(NamedTuple):
    """Node `v` has the slots `starts[v]:starts[v + 1]`. Paths of length 1 or more do not count."""

    starts: Indices
    neighbours: Indices
    links: Indices
    weights: Floats
    order: Indices
    """All nodes, with neighbours close together."""
    lengths: Singles
    """Per link. Rounding may pick a path that is not quite the shortest, but never a false one."""
    tolls: Singles
    """Per node: what a path pays for ending there."""


class Lanes(NamedTuple):
    """Scratch with a column per source. Between worlds, distances are 1 and nothing is pending."""

    distances: Annotated[Singles, 2]
    via: IndexRows
    """The last link of the path to each node."""
    pending: FloatRows
    """The weight that is still to be carried from each node towards the source."""
    stale: Flags
    seen: Flags
    """The nodes that some path has reached, and whose weight has not been carried yet."""


class Loads(NamedTuple):
    """Per source, over all worlds: the weight reached at each node and carried by each link."""

    reached: FloatRows
    carried: FloatRows


def new_lanes(nodes: int) -> Lanes:
    """Return scratch for a network of this many nodes."""
    shape, (stale, seen) = (nodes, LANES), np.zeros((2, nodes), np.bool_)
    via = np.full(shape, _NO_LINK)
    return Lanes(np.ones(shape, np.float32), via, np.zeros(shape), stale, seen)


@inline
def _shorten(roads: Roads, lanes: Lanes, node: np.uint32, slot: int) -> bool:
    """Extend the paths at a node by one link, and say whether any was an improvement."""
    link, neighbour = roads.links[slot], roads.neighbours[slot]
    here, there, via = lanes.distances[node], lanes.distances[neighbour], lanes.via[neighbour]
    length, improved = roads.lengths[link], np.uint32(0)
    for lane in range(np.uint64(len(here))):
        offer, known, last = here[lane] + length, there[lane], via[lane]
        there[lane] = offer if offer < known else known
        via[lane] = link if offer < known else last
        improved = np.uint32(improved | np.uint32(offer < known))
    return bool(improved)


@inline
def _carry(roads: Roads, lanes: Lanes, node: np.uint32, slot: int, carried: Floats) -> bool:
    """Move the weight whose path uses a link across it, and say whether there was any."""
    link, via = roads.links[slot], lanes.via[node]
    users = np.uint32(0)
    here, there, load = lanes.pending[node], lanes.pending[roads.neighbours[slot]], carried[link]
    for lane in range(np.uint64(len(here))):
        weight = here[lane]
        moved = weight if via[lane] == link else 0.0
        here[lane] = weight - moved
        there[lane] += moved
        load[lane] += moved
        users = np.uint32(users | np.uint32(moved > 0))
    return bool(users)


@inner
def _settle(roads: Roads, up: Flags, lanes: Lanes, carried: Floats, carrying: np.bool_) -> int:
    """Shorten or carry along the links of stale nodes until none is left; count the steps."""
    steps, last, upwards, changed = 0, len(roads.order) - 1, True, True
    while changed:
        upwards, changed = not upwards, False
        for i in range(last + 1):
            node = roads.order[i if upwards else last - i]
            if not lanes.stale[node]:
                continue
            lanes.stale[node], lanes.seen[node] = False, not carrying
            for slot in range(roads.starts[node], roads.starts[node + 1]):
                if not up[roads.links[slot]]:
                    continue
                steps += 1
                if (
                    _carry(roads, lanes, node, slot, carried)
                    if carrying
                    else _shorten(roads, lanes, node, slot)
                ):
                    lanes.stale[roads.neighbours[slot]] = changed = True
        steps += last >> 4
    return steps


@inline
def _load_ends(roads: Roads, lanes: Lanes, node: int, chance: float, reached: Floats) -> None:
    """Make a node's weight pending in each lane that reaches it, and reset its distances."""
    distances, pending, total = lanes.distances[node], lanes.pending[node], reached[node]
    weight, limit = roads.weights[node] * chance, np.float32(1) - roads.tolls[node]
    for lane in range(np.uint64(len(distances))):
        pending[lane] = weight if distances[lane] < limit else 0.0
        total[lane] += pending[lane]
        distances[lane] = 1


@kernel
def route(
    roads: Roads, sources: Indices, up: FlagRows, chances: Floats, lanes: Lanes, loads: Loads
) -> int:
    """Add the loads of some sources in some worlds, and return the steps that it took."""
    steps = 0
    for world in range(len(up)):
        for lane, source in enumerate(sources):
            lanes.distances[source, lane], lanes.via[source, lane] = roads.tolls[source], _NO_LINK
            lanes.stale[source] = True
        steps += _settle(roads, up[world], lanes, loads.carried, np.bool_(False))
        for lane, source in enumerate(sources):
            lanes.distances[source, lane] = 1  # A node makes no pair with itself.
        for node in range(len(lanes.seen)):
            if lanes.seen[node]:
                _load_ends(roads, lanes, node, chances[world], loads.reached)
                lanes.stale[node] = True
                steps += 2
        steps += _settle(roads, up[world], lanes, loads.carried, np.bool_(True))
    return steps


@kernel
def drain(loads: FloatRows, shares: Floats, rows: Indices, totals: FloatRows) -> None:
    """Add `loads[i, lane]·shares[lane]` to `totals[i, rows[lane]]`, and clear the loads."""
    for i in range(len(loads)):
        for lane in range(len(rows)):
            if loads[i, lane] != 0:
                totals[i, rows[lane]] += loads[i, lane] * shares[lane]
                loads[i, lane] = 0
