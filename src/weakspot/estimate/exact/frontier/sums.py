"""Carry probabilities through the states of a sweep, to get exact pairs or exact connection."""

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.estimate.exact.frontier.plan import WIDEST
from weakspot.kernels.frontier import Sweep, sweep_pairs

_MASK_BITS = WIDEST + 2
"""The bits that a mask of blocks needs: one per place, and one for a block that has left."""

_PAIRS_STEP_WORK = 10.0
"""The visits that one step of a sweep for connected pairs counts as, apart from its states."""
_PAIRS_ENTRY_WORK = 0.5
"""The visits that each pair of places in a state adds to a sweep for connected pairs."""
_CONNECTION_STEP_WORK = 2e4
"""The visits that one step of a sweep for terminals counts as. It runs in NumPy, and is slower."""
_CONNECTION_STATE_WORK = 200.0
"""The visits that each state adds to a sweep for terminals."""


def sweep_work(sweep: Sweep) -> float:
    """Return the rough cost of the pairs after one removal, in visits to a node or link."""
    states = _PAIRS_ENTRY_WORK * len(sweep.joins) * float(sweep.renames.shape[2]) ** 2
    return len(sweep.shares) * (_PAIRS_STEP_WORK * len(sweep.chances) + states)


def pairs_after(sweep: Sweep, removals: Integers) -> Floats:
    """Return the exact EPC after each removal. `removals` has one per row, padded with -1."""
    return swept_pairs(sweep, removals)[:, 0]


def swept_pairs(sweep: Sweep, removals: Integers) -> Floats:
    """Return a row per removal: the EPC, and the pairs of the best world that are lost."""
    side = sweep.renames.shape[2] + 1
    chances = np.tile(sweep.chances, (len(removals), 1))
    for column in removals.T:
        chances[np.any(sweep.elements == column[:, np.newaxis, np.newaxis], axis=2)] = 0
    scratch = np.zeros((2, np.diff(sweep.firsts).max(), side, side))
    total = np.zeros(1)
    for spared, share in zip(sweep.spared, sweep.shares, strict=True):
        sums = np.zeros((len(removals), 2))
        sweep_pairs(sweep, chances * spared, scratch, sums)
        total = total + share * sums
    return total


def chance_apart(sweep: Sweep, pair: Integers) -> float:
    """Return the chance that two nodes with weight, which the best world joins, are apart."""
    arrivals = ((sweep.arrivals > 0) & np.isin(sweep.elements[:, :2], pair)).astype(np.float64)
    alone = sweep._replace(arrivals=arrivals, ahead=2 - np.cumsum(arrivals.sum(axis=1)))
    return float(swept_pairs(alone, np.empty((1, 0), np.int64))[0, 1])


def connection_work(sweep: Sweep) -> float:
    """Return the rough cost of `connection_chances`, in visits to a node or link."""
    each = _CONNECTION_STEP_WORK * len(sweep.chances) + _CONNECTION_STATE_WORK * len(sweep.joins)
    return len(sweep.shares) * each


def connection_chances(sweep: Sweep, terminals: Integers) -> Floats:
    """Return the probabilities that two or more terminals are connected, and that they are not.

    The best world must connect them.
    """
    ends = sweep.elements[:, :2].ravel()
    nodes, firsts = np.unique(ends, return_index=True)
    marks = np.zeros(len(ends), np.int64)
    marks[firsts[np.isin(nodes, terminals)]] = 1
    arrivals = (marks.reshape(-1, 2) << sweep.places).sum(axis=1)
    outcomes = [_connection(sweep, sweep.chances * spared, arrivals) for spared in sweep.spared]
    chances: Floats = sweep.shares @ np.array(outcomes)
    return chances


def _connection(sweep: Sweep, chances: Floats, arrivals: Integers) -> tuple[float, float]:
    """Return the chances that the terminals are joined and parted, for one outcome of the groups.

    Each state carries a mask of its blocks that hold a terminal. The terminals are parted once such
    a block leaves the frontier, and joined once a single block holds them all.
    """
    states, masks, shares = np.zeros(1, np.int64), np.zeros(1, np.int64), np.ones(1)
    gone = sweep.renames.shape[2]  # A block gets this name when it leaves the frontier.
    last = np.flatnonzero(arrivals)[-1]
    joined = parted = 0.0
    for step, chance in enumerate(chances):
        states, masks = states + sweep.firsts[step], masks | arrivals[step]
        marked = masks[:, np.newaxis, np.newaxis] >> np.arange(gone) & 1
        renamed = np.bitwise_or.reduce(marked << sweep.renames[states], axis=2)
        split = np.outer(shares, [1 - chance, chance])
        a, b = 1 << sweep.joins[states].astype(np.int64).T
        won = np.outer((step >= last) & (a != b) & (masks == a | b), [False, True])
        lost = ~won & (renamed >> gone > 0)
        joined, parted = joined + split[won].sum(), parted + split[lost].sum()
        undecided = ~won & ~lost & (split > 0)
        codes = sweep.targets[states].astype(np.int64) << _MASK_BITS | renamed
        codes, same = np.unique(codes[undecided], return_inverse=True)
        states, masks = np.divmod(codes, 1 << _MASK_BITS)
        shares = np.bincount(same, split[undecided]).astype(np.float64)
    return joined, parted
