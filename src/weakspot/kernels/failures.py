"""Worlds as lists of the coins that are down, which is short where failures are few."""

import math
from typing import NamedTuple

import numpy as np

from weakspot.arrays import FloatRows, Floats, IndexRows, Indices, Integers
from weakspot.kernels.compile import kernel
from weakspot.kernels.draw import ONE, random_word


class Failures(NamedTuple):
    """The coins `coins[starts[i]:starts[i + 1]]` are down in world `i`, in any order."""

    starts: Integers
    coins: Indices


class Hazards(NamedTuple):
    """The coins that can fail, side by side on a line. Each has the length −log(probability)."""

    coins: Indices
    stops: Floats
    """Where each ends."""
    guide: Indices
    """For each of some equal parts of the line, a coin that is not beyond its start."""


@kernel
def draw_failures(
    hazards: Hazards, key: np.uint64, first: int, forced: Failures, drawn: Failures
) -> bool:
    """Fill `drawn` with some worlds that hold their `forced` coins; say whether there was room.

    A coin fails if a point of a Poisson process falls on it. So one exponential number skips to
    the next failure, and a guide table finds its coin (Chen and Asau, 1974).
    """
    length, count = hazards.stops[-1], 0
    scale = (len(hazards.guide) - 1) / length
    for world in range(len(drawn.starts) - 1):
        drawn.starts[world], world_key, point = count, random_word(key, first + world), 0.0
        while True:
            word = random_word(world_key, count - drawn.starts[world]) >> np.uint64(11)
            point -= math.log((np.int64(word) + 1) / ONE)
            if point >= length:
                break
            at = np.uint64(hazards.guide[np.uint64(point * scale)])
            while hazards.stops[at] <= point:
                at += np.uint64(1)
            if count == len(drawn.coins):
                return False
            drawn.coins[count], point = hazards.coins[at], hazards.stops[at]
            count += 1
        for extra in range(forced.starts[world], forced.starts[world + 1]):
            if count == len(drawn.coins):
                return False
            is_new = True
            for other in range(drawn.starts[world], count):
                is_new &= drawn.coins[other] != forced.coins[extra]
            drawn.coins[count] = forced.coins[extra]
            count += is_new
    drawn.starts[-1] = count
    return True


@kernel
def sum_failed_sets(
    worlds: Failures, starts: Integers, others: IndexRows, amounts: FloatRows, sums: FloatRows
) -> None:
    """Add to each world's row of `sums` the `amounts` of the sets whose coins are all down in it.

    The sets `starts[c]:starts[c + 1]` have the coin `c`, and the coins in their row of `others`.
    """
    stamps = np.zeros(len(starts), np.uint32)
    for world in range(len(sums)):
        first, stop = np.uint64(worlds.starts[world]), np.uint64(worlds.starts[world + 1])
        for at in range(first, stop):
            stamps[worlds.coins[at]] = world + 1
        for at in range(first, stop):
            coin = worlds.coins[at]
            for row in range(np.uint64(starts[coin]), np.uint64(starts[coin + np.uint32(1)])):
                for column in range(others.shape[1]):
                    if stamps[others[row, column]] != world + 1:
                        break
                else:
                    for column in range(amounts.shape[1]):
                        sums[world, column] += amounts[row, column]
