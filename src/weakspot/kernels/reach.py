"""The traffic that whole worlds carry along one-way links, for 64 origins at a time."""

import numpy as np

from weakspot.arrays import FlagRows, Floats, Indices
from weakspot.kernels.arcs import ONE_WAY, gather_arcs
from weakspot.kernels.commodities import Commodities
from weakspot.kernels.compile import kernel
from weakspot.kernels.directed import Condensation, condense, list_crossings


@kernel
def sum_reached(
    ends: tuple[Indices, Indices],
    goods: Commodities,
    up: FlagRows,
    parts: Condensation,
    sums: Floats,
) -> None:
    """Sum, per world, the amounts that their commodity's one source reaches. Zones are ignored."""
    crossings = np.empty((len(ends[0]) + 1, 2), np.uint32)
    marks, labels = np.empty(len(parts.labels), np.uint64), parts.labels
    for world in range(len(up)):
        gather_arcs(ends[0], ends[1], up[world], ONE_WAY, parts.arcs)
        components = condense(parts)
        count, total = list_crossings(parts, crossings), 0.0
        for first in range(0, len(goods.sources), 64):
            stop = min(first + 64, len(goods.sources))
            for component in range(components):
                marks[component] = 0
            for origin in range(first, stop):
                marks[labels[goods.sources[origin]]] |= np.uint64(1) << np.uint64(origin - first)
            for i in range(count - 1, -1, -1):
                marks[crossings[i, 1]] |= marks[crossings[i, 0]]
            for origin in range(first, stop):
                bit = np.uint64(1) << np.uint64(origin - first)
                for row in range(goods.target_starts[origin], goods.target_starts[origin + 1]):
                    total += goods.amounts[row] * (marks[labels[goods.targets[row]]] & bit != 0)
        sums[world] = total
