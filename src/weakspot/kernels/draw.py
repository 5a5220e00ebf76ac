"""Counter-based random numbers: coin `c` of world `t` depends on (key, t, c) and nothing else.

The mixing function is the finaliser of SplitMix64 (Steele, Lea and Flood, OOPSLA 2014).
"""

import numpy as np

from weakspot.arrays import FlagRows, Floats, Indices, Integers, Words
from weakspot.kernels.compile import inline, kernel

ONE = 2.0**53
"""A coin is up when 53 random bits are below its threshold, the probability times ONE."""

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


@inline
def random_word(key: np.uint64, counter: int) -> np.uint64:
    """Return word number `counter` of the stream `key`."""
    word = key + (np.uint64(counter) + np.uint64(1)) * _GOLDEN
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@inline
def next_word(stream: Words) -> np.uint64:
    """Advance a stream that is held in an array of one word."""
    stream[0] += _GOLDEN
    return random_word(stream[0], 0)


@inline
def next_fraction(stream: Words) -> float:
    """Return a uniform number in [0, 1)."""
    return float(np.int64(next_word(stream) >> np.uint64(11))) / ONE


@inline
def next_below(stream: Words, count: int) -> np.uint32:
    """Return a uniform whole number in [0, count)."""
    return np.uint32(((next_word(stream) >> np.uint64(32)) * np.uint64(count)) >> np.uint64(32))


@kernel
def fill_keys(key: np.uint64, first: int, keys: Words) -> None:
    """Give consecutive worlds their keys."""
    for world in range(len(keys)):
        keys[world] = random_word(key, first + world)


@kernel
def flip_coins(keys: Words, thresholds: Words, first: int, up: FlagRows) -> None:
    """Fill `up[world, i]` with the outcome of coin `first + i`."""
    for world in range(len(keys)):
        key, row = keys[world], up[world]
        for i in range(len(row)):
            row[i] = random_word(key, first + i) >> np.uint64(11) < thresholds[i]


@kernel
def deal_coins(keys: Words, quotas: Floats, left: int, up: FlagRows) -> None:
    """Fill the next worlds of a stratified sample, in which each coin is up its quota of times.

    `left` worlds are still to come, and `quotas` counts down the whole numbers still owed.
    """
    for world in range(len(keys)):
        key, row, scale = keys[world], up[world], (left - world) / ONE
        for i in range(len(row)):
            row[i] = np.int64(random_word(key, i) >> np.uint64(11)) * scale < quotas[i]
            quotas[i] -= row[i]


@kernel
def fail_together(nodes_up: FlagRows, ends: Indices, links: Indices, links_up: FlagRows) -> None:
    """Take `links[i]` down in every world where the node `ends[i]` is down."""
    for world in range(len(links_up)):
        for i in range(len(links)):
            links_up[world, links[i]] &= nodes_up[world, ends[i]]


@kernel
def fail_members(groups_up: FlagRows, starts: Integers, members: Indices, up: FlagRows) -> None:
    """Take down `members[starts[g]:starts[g + 1]]` in every world where group `g` is down."""
    for world in range(len(up)):
        for group in range(groups_up.shape[1]):
            if not groups_up[world, group]:
                for at in range(starts[group], starts[group + 1]):
                    up[world, members[at]] = False
