"""Betweenness by Brandes's method (Journal of Mathematical Sociology, 2001)."""

import numpy as np

from weakspot.arrays import Floats, Indices, Integers
from weakspot.kernels.compile import inner, kernel


@inner
def _count_paths(
    starts: Indices, heads: Indices, queue: Indices, depths: Integers, log_paths: Floats
) -> int:
    """Search breadth first from `queue[0]`. Counts are logarithms, as a grid's would overflow."""
    depths[queue[0]], log_paths[queue[0]] = 0, 0.0
    done, count = 0, 1
    while done < count:
        node = queue[done]
        done += 1
        for arc in range(starts[node], starts[node + 1]):
            head = heads[arc]
            if depths[head] < 0:
                depths[head], log_paths[head] = depths[node] + 1, log_paths[node]
                queue[count] = head
                count += 1
            elif depths[head] == depths[node] + 1:
                log_paths[head] = np.logaddexp(log_paths[head], log_paths[node])
    return count


@kernel
def add_betweenness(
    starts: Indices, heads: Indices, sources: Indices, at_nodes: Floats, at_arcs: Floats
) -> None:
    """Add the shortest paths from some sources that pass through each node and along each arc."""
    queue, depths = np.empty(len(at_nodes), np.uint32), np.full(len(at_nodes), -1)
    log_paths, beyond = np.empty(len(at_nodes)), np.empty(len(at_nodes))
    for source in sources:
        queue[0] = source
        count = _count_paths(starts, heads, queue, depths, log_paths)
        for i in range(count - 1, -1, -1):
            node, total = queue[i], 0.0
            for arc in range(starts[node], starts[node + 1]):
                head = heads[arc]
                if depths[head] == depths[node] + 1:
                    flow = np.exp(log_paths[node] - log_paths[head]) * (1 + beyond[head])
                    at_arcs[arc] += flow
                    total += flow
            beyond[node] = total
            at_nodes[node] += total * (i > 0)
        for i in range(count):
            depths[queue[i]] = -1
