"""Maximum flows by shortest augmenting paths, which are searched for from both ends at once.

The search that runs dry first has explored one side of a minimum cut, usually the smaller.
"""

from typing import NamedTuple

import numpy as np

from weakspot.arrays import Flags, Floats, Indices, Integers
from weakspot.kernels.arcs import Arcs, gather_arcs
from weakspot.kernels.compile import inline, inner, kernel

_NONE = -1


class Pipes(NamedTuple):
    """A network with capacities, and scratch for flows through it."""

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
    queues: Indices
    used: Indices
    """The sides that carry flow, while there is room to list them."""
    counters: Integers


_CLOCK, _USED, _DRY_END = range(3)


def new_pipes(ends: Indices, capacities: Floats, arcs: Arcs) -> Pipes:
    """Return a network with no flow."""
    nodes = len(arcs.starts) - 1
    stamps, counters = np.zeros(nodes, np.int64), np.zeros(3, np.int64)
    entries, used = np.empty((2, nodes), np.uint32)
    queues = np.empty((2, nodes), np.uint32)
    return Pipes(ends, capacities, arcs, capacities.copy(), stamps, entries, queues, used, counters)


@inline
def _widen(pipes: Pipes, end: int, first: int, stop: int) -> tuple[int, int]:
    """Search a level further from one end; return its new count, and any bridge found."""
    arcs, count = pipes.arcs, stop
    own, other = pipes.counters[_CLOCK] + end, pipes.counters[_CLOCK] + 1 - end
    for at in range(first, stop):
        node = pipes.queues[end, at]
        for arc in range(arcs.starts[node], arcs.starts[node + 1]):
            side, head = np.uint32(arcs.sides[arc] ^ end), arcs.heads[arc]
            if pipes.stamps[head] != own and pipes.spare[side] > 0:
                if pipes.stamps[head] == other:
                    return count, np.int64(side)  # type: ignore[return-value]
                pipes.stamps[head], pipes.entries[head], pipes.queues[end, count] = own, side, head
                count += 1
    return count, _NONE


@inner
def _find_bridge(pipes: Pipes, source: int, sink: int) -> int:
    """Return the side at which the two searches meet, if they do."""
    pipes.counters[_CLOCK] += 2
    pipes.stamps[source], pipes.stamps[sink] = pipes.counters[_CLOCK], pipes.counters[_CLOCK] + 1
    pipes.queues[0, 0], pipes.queues[1, 0] = source, sink
    end, level, other_level = 0, (0, 1), (0, 1)
    while True:
        if level[1] - level[0] > other_level[1] - other_level[0]:
            end, level, other_level = 1 - end, other_level, level
        count, bridge = _widen(pipes, end, level[0], level[1])
        if bridge != _NONE or count == level[1]:
            pipes.counters[_DRY_END] = end
            return bridge
        level = (level[1], count)


@inline
def _push(pipes: Pipes, side: int, amount: float) -> float:
    """Send flow along a side, and return what it had to spare before."""
    spare = float(pipes.spare[side])
    if amount > 0:
        pipes.spare[side] -= amount
        pipes.spare[side ^ 1] += amount
        pipes.used[min(pipes.counters[_USED], len(pipes.used) - 1)] = side
        pipes.counters[_USED] += 1
    return spare


@inner
def _push_path(pipes: Pipes, source: int, sink: int, bridge: int, amount: float) -> float:
    """Send flow along the path through a bridge, and return the path's bottleneck before."""
    least = _push(pipes, bridge, amount)
    for end, goal in ((0, source), (1, sink)):
        node = pipes.ends[bridge ^ end]
        while node != goal:
            side = int(pipes.entries[node])
            least = min(least, _push(pipes, side, amount))
            node = pipes.ends[side ^ end]
    return least


@inner
def _max_flow(pipes: Pipes, source: int, sink: int) -> float:
    """Return the maximum flow, and leave the pipes empty and the stamps on a minimum cut."""
    flow, bridge = 0.0, _find_bridge(pipes, source, sink)
    while bridge != _NONE:
        amount = _push_path(pipes, source, sink, bridge, 0.0)
        flow += _push_path(pipes, source, sink, bridge, amount)
        bridge = _find_bridge(pipes, source, sink)
    listed = pipes.counters[_USED] <= len(pipes.used)
    for at in range(pipes.counters[_USED] if listed else len(pipes.spare) // 2):
        side = int(pipes.used[at]) if listed else 2 * at
        pipes.spare[side] = pipes.capacities[side]
        pipes.spare[side ^ 1] = pipes.capacities[side ^ 1]
    pipes.counters[_USED] = 0
    return flow


@inner
def _grow_flow_tree(pipes: Pipes, parents: Integers, flows: Floats) -> None:
    """Build a tree whose weakest link between two nodes is their flow (Gusfield, 1990)."""
    for node in range(len(parents)):
        parents[node] = 0
    for node in range(1, len(parents)):
        parent = parents[node]
        flows[node] = _max_flow(pipes, node, parent)
        end = pipes.counters[_DRY_END]
        dry = pipes.counters[_CLOCK] + end
        for later in range(node + 1, len(parents)):
            beside_node = (pipes.stamps[later] == dry) == (end == 0)
            parents[later] = node if beside_node and parents[later] == parent else parents[later]


@kernel
def sum_all_flows(
    ends: tuple[Indices, Indices], weights: Floats, up: Flags, pipes: Pipes, totals: Floats
) -> None:
    """Fill `totals` with each undirected world's sum of w_u·w_v·flow(u, v) over all pairs."""
    parents, flows = np.empty(len(weights), np.int64), np.empty(len(weights))
    weakest = np.empty(len(weights))
    for world in range(len(up)):
        gather_arcs(ends[0], ends[1], up[world], True, pipes.arcs)
        _grow_flow_tree(pipes, parents, flows)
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
    pairs: Integers,
    worths: Floats,
    floor: float,
    up: Flags,
    pipes: Pipes,
    totals: Floats,
) -> None:
    """Fill `totals` with each world's sum of worth·(flow above `floor`) over some pairs."""
    for world in range(len(up)):
        gather_arcs(ends[0], ends[1], up[world], True, pipes.arcs)
        totals[world] = 0
        for i in range(len(pairs)):
            flow = _max_flow(pipes, pairs[i, 0], pairs[i, 1])
            totals[world] += worths[i] * max(0.0, flow - floor)
