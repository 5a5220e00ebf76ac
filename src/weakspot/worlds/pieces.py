"""The pieces that a removal leaves when everything else that can be up is up."""

from dataclasses import replace

import numpy as np

from weakspot.arrays import Integers
from weakspot.kernels.components import label_components
from weakspot.worlds.model import Model


def piece_numbers(model: Model, removal: Integers) -> Integers:
    """Return each node's piece, counted from the largest, or -1 if it is removed.

    The directions of links are ignored.
    """
    roots = np.empty(model.node_count, np.uint32)
    left = (replace(model, has_valves=False) if model.has_valves else model).without(removal)
    label_components(model.tails, model.heads, left.marginals > 0, roots)
    gone = removal[removal < model.node_count]
    sizes = np.bincount(roots, minlength=model.node_count)
    sizes[gone] = 0
    used = np.flatnonzero(sizes)
    numbers = np.full(model.node_count, -1)
    numbers[used[np.argsort(-sizes[used], kind="stable")]] = np.arange(len(used))
    return numbers[roots]
