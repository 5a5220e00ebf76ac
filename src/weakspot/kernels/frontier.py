"""The exact EPC of a narrow network, by one sweep over its links.

The nodes that have links both behind and ahead of the sweep form the *frontier*; each holds a
*place*, numbered from 1. A *state* says which places are joined into *blocks*, each named by its
first place; a failed node is in block 0. With x = (1, the weight in each block), a state keeps the
moments E[x·xᵀ; state]. A link that joins two blocks adds one of them to the connected pairs, and a
block that leaves the frontier adds some to the lost pairs. Neither sum has a negative term.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from weakspot.arrays import FlagRows, FloatRows, Floats, IndexRows, IntegerRows, Integers
from weakspot.kernels.compile import inner, kernel

Names = NDArray[np.uint8]


class Sweep(NamedTuple):
    """Step `t` flips a link or a node, and starts from the states `firsts[t]:firsts[t + 1]`."""

    elements: IntegerRows
    """Per step: the link's two ends and the link itself, or three times the node."""
    chances: Floats
    places: IntegerRows
    arrivals: FloatRows
    """Per step and end: the node's weight if this is its first step, else 0."""
    ahead: Floats
    """Per step: the weight that is still to arrive in the same component of the best world."""
    firsts: Integers
    joins: Annotated[Names, 2]
    """Per state: the blocks of the two ends; both 0 if one has failed."""
    targets: IndexRows
    """Per state, with the coin down and up: the next state, counted within its step."""
    renames: Annotated[Names, 3]
    """The same: the new name of each block, or one past the last place if it has left."""
    spared: FlagRows
    """Per outcome of the groups and scenarios: the steps whose element it leaves alone."""
    shares: Floats
    """The probability of each such outcome."""


@inner
def _pass_on(moments: Floats, chance: float, names: Names, target: Floats) -> None:
    for i in range(np.uint64(len(names))):
        if moments[i, 0] != 0:
            for j in range(np.uint64(len(names))):
                target[names[i], names[j]] += chance * moments[i, j]


@inner
def _cut_off(moments: Floats, block: int, names: Names, ahead: float) -> float:
    """Return the pairs between a block and all that is still open, if the block leaves."""
    pairs = 0.0
    if names[block] == len(names):
        pairs = moments[block, 0] * ahead
        for other in range(1, len(names)):
            pairs += moments[block, other] * (names[other] != len(names))
    return pairs


@kernel
def sweep_pairs(
    sweep: Sweep, chances: FloatRows, scratch: Annotated[Floats, 4], sums: FloatRows
) -> None:
    """Add to each row of `sums` the pairs connected and lost with one row of `chances`.

    `scratch` is clear room for the moments of two steps.
    """
    gone = sweep.renames.shape[2]
    for row in range(len(chances)):
        scratch[0, 0, 0, 0] = 1
        for step in range(chances.shape[1]):
            chance, first, ahead = chances[row, step], sweep.firsts[step], sweep.ahead[step]
            for state in range(first, sweep.firsts[step + 1]):
                moments = scratch[step & 1, state - first]
                if moments[0, 0] == 0:
                    continue
                for end in range(2):
                    place, weight = sweep.places[step, end], sweep.arrivals[step, end]
                    for other in range(gone):
                        moments[place, other] += weight * moments[0, other]
                        moments[other, place] += weight * moments[other, 0]
                a, b = sweep.joins[state, 0], sweep.joins[state, 1]
                between = moments[a, b] if a != b else 0.0
                sums[row, 0] += chance * between
                for up in range(2):
                    share, names = chance if up else 1 - chance, sweep.renames[state, up]
                    if share > 0:
                        lost = between * (up == 0 and names[a] == gone and names[b] == gone)
                        for block in range(1, gone):
                            lost += _cut_off(moments, block, names, ahead)
                        sums[row, 1] += share * lost
                        target = scratch[~step & 1, sweep.targets[state, up]]
                        _pass_on(moments, share, names, target)
                for i in range(len(moments)):
                    for j in range(len(moments)):
                        moments[i, j] = 0
        scratch[chances.shape[1] & 1, 0, 0, 0] = 0
