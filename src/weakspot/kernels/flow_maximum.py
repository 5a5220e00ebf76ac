"""Maximum flows by shortest augmenting paths, which are searched for from both ends at once.

The search that runs dry first has explored one side of a minimum cut, usually the smaller.
"""

from typing import NamedTuple

import numpy as np

from weakspot.arrays import FlagRows, Floats, IndexRows, Indices, IntegerRows, Integers
from weakspot.kernels.arcs import Arcs, list_arcs
from weakspot.kernels.compile import inline, inner, kernel

_NONE = -1


class Residual(NamedTuple):
    """A residual network: capacities, what a flow leaves of them, and scratch."""

    ends: Indices
    """Side `s` of a link runs from `ends[s]` to `ends[s ^ 1]`; its even side runs forwards."""
    capacities: Floats
    """Per side."""
    arcs: Arcs
    spare: Floats
    """Per side: the capacity that the flow leaves."""
    stamps: Integers
    """Per node: the clock of the last search to see it, plus 1 if from the sink's end."""
    entries: Indices
    """Per node: the side that joins it to its search, in the direction of the flow."""
    queues: IndexRows
    used: Indices
    """The sides that carry flow, while there is room to list them."""
    counters: Integers


_CLOCK, _USED, _DRY_END = range(3)


def new_residual(ends: Indices, capacities: Floats, arcs: Arcs) -> Residual:
    """Return a network with no flow."""
    nodes = len(arcs.starts) - 1
    stamps, counters = np.zeros(nodes, np.int64), np.zeros(3, np.int64)
    entries, used = np.empty((2, nodes), np.uint32)
    queues = np.empty((2, nodes), np.uint32)
    return Residual(
        ends, capacities, arcs, capacities.copy(), stamps, entries, queues, used, counters
    )


@inline
def _widen(residual: Residual, end: int, first: int, stop: int) -> tuple[int, int]:
    """Search a level further from one end; return its new count, and any bridge found."""
    arcs, count = residual.arcs, stop
    own, other = residual.counters[_CLOCK] + end, residual.counters[_CLOCK] + 1 - end
    for at in range(first, stop):
        node = residual.queues[end, at]
        for arc in range(arcs.starts[node], arcs.starts[node + 1]):
            side, head = np.uint32(arcs.sides[arc] ^ end), arcs.heads[arc]
            if residual.stamps[head] != own and residual.spare[side] > 0:
                if residual.stamps[head] == other:
                    return count, np.int64(side)  # type: ignore[return-value]
                residual.stamps[head], residual.entries[head], residual.queues[end, count] = (
                    own,
                    side,
                    head,
                )
                count += 1
    return count, _NONE


@inner
def _find_bridge(residual: Residual, source: int, sink: int) -> int:
    """Return the side at which the two searches meet, if they do."""
    residual.counters[_CLOCK] += 2
    residual.stamps[source], residual.stamps[sink] = (
        residual.counters[_CLOCK],
        residual.counters[_CLOCK] + 1,
    )
    residual.queues[0, 0], residual.queues[1, 0] = source, sink
    end, level, other_level = 0, (0, 1), (0, 1)
    while True:
        if level[1] - level[0] > other_level[1] - other_level[0]:
            end, level, other_level = 1 - end, other_level, level
        count, bridge = _widen(residual, end, level[0], level[1])
        if bridge != _NONE or count == level[1]:
            residual.counters[_DRY_END] = end
            return bridge
        level = (level[1], count)


@inline
def _push(residual: Residual, side: int, amount: float) -> float:
    """Send flow along a side, and return what it had to spare before."""
    spare = float(residual.spare[side])
    if amount > 0:
        residual.spare[side] -= amount
        residual.spare[side ^ 1] += amount
        residual.used[min(residual.counters[_USED], len(residual.used) - 1)] = side
        residual.counters[_USED] += 1
    return spare


@inner
def _push_path(residual: Residual, source: int, sink: int, bridge: int, amount: float) -> float:
    """Send flow along the path through a bridge, and return the path's bottleneck before."""
    least = _push(residual, bridge, amount)
    for end, goal in ((0, source), (1, sink)):
        node = residual.ends[bridge ^ end]
        while node != goal:
            side = int(residual.entries[node])
            least = min(least, _push(residual, side, amount))
            node = residual.ends[side ^ end]
    return least


@inner
def _max_flow(residual: Residual, source: int, sink: int) -> float:
    """Return the maximum flow, and leave the residual empty and the stamps on a minimum cut."""
    flow, bridge = 0.0, _find_bridge(residual, source, sink)
    while bridge != _NONE:
        amount = _push_path(residual, source, sink, bridge, 0.0)
        flow += _push_path(residual, source, sink, bridge, amount)
        bridge = _find_bridge(residual, source, sink)
    listed = residual.counters[_USED] <= len(residual.used)
    for at in range(residual.counters[_USED] if listed else len(residual.spare) // 2):
        side = int(residual.used[at]) if listed else 2 * at
        residual.spare[side] = residual.capacities[side]
        residual.spare[side ^ 1] = residual.capacities[side ^ 1]
    residual.counters[_USED] = 0
    return flow


@inner
def _grow_flow_tree(residual: Residual, parents: Integers, flows: Floats) -> None:
    """Build a tree whose weakest link between two nodes is their flow (Gusfield, 1990)."""
    for node in range(len(parents)):
        parents[node] = 0
    for node in range(1, len(parents)):
        parent = parents[node]
        flows[node] = _max_flow(residual, node, parent)
        end = residual.counters[_DRY_END]
        dry = residual.counters[_CLOCK] + end
        for later in range(node + 1, len(parents)):
            beside_node = (residual.stamps[later] == dry) == (end == 0)
            parents[later] = node if beside_node and parents[later] == parent else parents[later]


@kernel
def sum_all_flows(
    ends: tuple[Indices, Indices], weights: Floats, up: FlagRows, residual: Residual, totals: Floats
) -> None:
    """Fill `totals` with each undirected world's sum of w_u·w_v·flow(u, v) over all pairs."""
    parents, flows = np.empty(len(weights), np.int64), np.empty(len(weights))
    weakest = np.empty(len(weights))
    for world in range(len(up)):
        list_arcs(ends[0], ends[1], up[world], up[world], residual.arcs)
        _grow_flow_tree(residual, parents, flows)
        totals[world] = _sum_over_tree(parents, flows, weights, weakest)


@inner
def _sum_over_tree(parents: Integers, flows: Floats, weights: Floats, weakest: Floats) -> float:
    """Sum the weakest link between all pairs of a tree in which parents precede their children."""
    total = 0.0
    for node in range(1, len(parents)):
        for earlier in range(node):
            weakest[earlier] = -1
        above, least = node, np.inf
        while above:
            above, least = parents[above], min(least, flows[above])
            weakest[above] = least
        for earlier in range(node):
            if weakest[earlier] < 0:
                weakest[earlier] = min(weakest[parents[earlier]], flows[earlier])
            total += weights[node] * weights[earlier] * weakest[earlier]
    return total


@kernel
def sum_flows(
    ends: tuple[Indices, Indices],
    pairs: IntegerRows,
    worths: Floats,
    floor: float,
    up: FlagRows,
    residual: Residual,
    totals: Floats,
) -> None:
    """Fill `totals` with each world's sum of worth·(flow above `floor`) over some pairs."""
    for world in range(len(up)):
        list_arcs(ends[0], ends[1], up[world], up[world], residual.arcs)
        totals[world] = 0
        for i in range(len(pairs)):
            flow = _max_flow(residual, pairs[i, 0], pairs[i, 1])
            totals[world] += worths[i] * max(0.0, flow - floor)
