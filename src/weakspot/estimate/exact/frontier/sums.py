"""Carry out a sweep."""

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.estimate.exact.frontier.plan import WIDEST
from weakspot.kernels.frontier import Sweep, sweep_pairs

_MASK_BITS = WIDEST + 2


def sweep_work(sweep: Sweep) -> float:
    """Return the rough cost of the pairs after one removal, in visits to a node or link."""
    states = 0.5 * len(sweep.joins) * float(sweep.renames.shape[2]) ** 2
    return len(sweep.shares) * (10.0 * len(sweep.chances) + states)


def pairs_after(sweep: Sweep, removals: Integers) -> Floats:
    """Return the exact EPC after each removal: one per row, padded with -1."""
    return swept_pairs(sweep, removals)[:, 0]


def swept_pairs(sweep: Sweep, removals: Integers) -> Floats:
    """Return a row per removal: the EPC, and the pairs of the best world that are lost."""
    side, chances = sweep.renames.shape[2] + 1, np.tile(sweep.chances, (len(removals), 1))
    for column in removals.T:
        chances[np.any(sweep.elements == column[:, np.newaxis, np.newaxis], axis=2)] = 0
    scratch, total = np.zeros((2, np.diff(sweep.firsts).max(), side, side)), np.zeros(1)
    for spared, share in zip(sweep.spared, sweep.shares, strict=True):
        sums = np.zeros((len(removals), 2))
        sweep_pairs(sweep, chances * spared, scratch, sums)
        total = total + share * sums
    return total


def connection_work(sweep: Sweep) -> float:
    """Return the rough cost of `connection_chances`, in visits to a node or link."""
    return len(sweep.shares) * (2e4 * len(sweep.chances) + 200.0 * len(sweep.joins))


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
    """Follow each state with a mask of its blocks that hold a terminal, until it is decided."""
    states, masks, shares = np.zeros(1, np.int64), np.zeros(1, np.int64), np.ones(1)
    gone, last = sweep.renames.shape[2], np.flatnonzero(arrivals)[-1]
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
