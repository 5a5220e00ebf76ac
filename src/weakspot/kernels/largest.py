"""The heaviest component of whole worlds."""

import numpy as np

from weakspot.arrays import Flags, Floats, Indices
from weakspot.kernels.compile import kernel
from weakspot.kernels.components import gather_masses, join_world

_CHUNK = 4096


@kernel
def weigh_largest(
    tails: Indices, heads: Indices, weights: Floats, nodes_up: Flags, up: Flags, largest: Floats
) -> None:
    """Fill `largest` with the weight of each world's heaviest component of working nodes."""
    mass, parent = np.empty(len(weights)), np.empty(len(weights), np.uint32)
    scratch = np.empty(_CHUNK, np.uint32)
    for world in range(len(up)):
        for node in range(len(mass)):
            mass[node] = weights[node] * nodes_up[world, node]
        join_world(tails, heads, up[world], parent, scratch)
        gather_masses(parent, mass)
        heaviest = 0.0
        for weight in mass:
            heaviest = max(heaviest, weight)
        largest[world] = heaviest
