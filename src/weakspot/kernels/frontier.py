"""The exact EPC of a narrow network, by one sweep over its links.

The nodes that have links both behind and ahead of the sweep form the *frontier*; each holds a
*place*, numbered from 1. A *state* says which places are joined into *blocks*, each named by its
first place. With x = (1, the weight in each block), a state keeps the moments E[x·xᵀ; state], so
a link that joins two blocks adds one of them to the pairs.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from weakspot.arrays import Floats, Indices, Integers
from weakspot.kernels.compile import inline, inner, kernel

Names = NDArray[np.uint8]


class Sweep(NamedTuple):
    """Step `t` takes one link, and starts from the states `firsts[t]:firsts[t + 1]`."""

    elements: Integers
    """Per step: the link's two ends, and the link itself."""
    chances: Floats
    places: Integers
    arrivals: Floats
    """Per step and end: the node's weight if this is its first link, else 0."""
    firsts: Integers
    joins: Names
    """Per state: the blocks of the two ends."""
    targets: Indices
    """Per state, with the link down and up: the next state, counted within its step."""
    renames: Names
    """The same: the new name of each block, or one past the last place if it has left."""


@inline
def _arrive(moments: Floats, place: int, weight: float) -> None:
    for other in range(len(moments) - 1):
        moments[place, other] += weight * moments[0, other]
        moments[other, place] += weight * moments[other, 0]


@inline
def _pass_on(moments: Floats, chance: float, names: Names, target: Floats) -> None:
    for i in range(np.uint64(len(names))):
        if moments[i, 0] != 0:
            row = target[names[i]]
            for j in range(np.uint64(len(names))):
                row[names[j]] += chance * moments[i, j]


@inner
def _take_step(sweep: Sweep, step: int, chance: float, before: Floats, after: Floats) -> float:
    """Move the moments across one link, leaving `before` clear; return the pairs that it joins."""
    pairs, first = 0.0, sweep.firsts[step]
    for state in range(first, sweep.firsts[step + 1]):
        moments = before[state - first]
        if moments[0, 0] == 0:
            continue
        for end in range(2):
            _arrive(moments, sweep.places[step, end], sweep.arrivals[step, end])
        if sweep.joins[state, 0] != sweep.joins[state, 1]:
            pairs += chance * moments[sweep.joins[state, 0], sweep.joins[state, 1]]
        for up in range(2):
            if (share := chance if up else 1 - chance) > 0:
                _pass_on(moments, share, sweep.renames[state, up], after[sweep.targets[state, up]])
        for i in range(len(moments)):
            for j in range(len(moments)):
                moments[i, j] = 0
    return pairs


@kernel
def sweep_pairs(sweep: Sweep, removals: Integers, moments: Floats, pairs: Floats) -> None:
    """Fill `pairs` with the EPC after each removal. `moments` is clear scratch for two steps."""
    for number in range(len(removals)):
        moments[0, 0, 0, 0], total = 1, 0.0
        for step in range(len(sweep.chances)):
            chance = sweep.chances[step]
            for removed in removals[number]:
                for element in sweep.elements[step]:
                    chance *= removed != element
            total += _take_step(sweep, step, chance, moments[step & 1], moments[~step & 1])
        pairs[number] = total
        moments[len(sweep.chances) & 1, 0, 0, 0] = 0
