"""Worlds as lists of their failures: to make them, to draw them, and to add up what they hold."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from weakspot.arrays import Flags, Floats, IndexRows, Integers
from weakspot.kernels.failures import Failures, Hazards, draw_failures, sum_failed_sets
from weakspot.worlds.model import Model

_LEAST_PROBABILITY = 1e-18
"""A scenario that is sure to happen is drawn as if its coin had this chance of being up."""


def failures_at(worlds: Integers, coins: Integers, count: int) -> Failures:
    """Return `count` worlds, given the world and the coin of each failure, sorted by world."""
    starts = np.append(0, np.cumsum(np.bincount(worlds, minlength=count)))
    return Failures(starts, coins.astype(np.uint32))


def failures_where(down: Flags) -> Failures:
    """Return a world for each row of flags."""
    return failures_at(*np.divmod(np.flatnonzero(down), down.shape[1]), len(down))


def failures_of(rows: Sequence[Integers] | Integers) -> Failures:
    """Return a world for each row of coins."""
    if isinstance(rows, np.ndarray):
        return Failures(np.arange(len(rows) + 1) * rows.shape[1], rows.astype(np.uint32).ravel())
    return Failures(np.cumsum([0, *map(len, rows)]), np.concatenate(rows).astype(np.uint32))


def failure_chances(model: Model) -> Floats:
    """Return the chance that each coin is down, or 0 if it is down even in the best world."""
    chances = 1 - model.probabilities
    chances[: model.first_scenario] *= model.probabilities[: model.first_scenario] > 0
    return chances


@dataclass(frozen=True, eq=False)
class FailureStream:
    """Draws worlds in a time that grows only with their failures."""

    hazards: Hazards
    mean: float
    """The failures in a world."""
    is_left: Flags | None
    """After a removal, the coins whose failures still count."""

    @classmethod
    def of(cls, model: Model) -> FailureStream:
        """Return the stream of a model in which some coin can fail.

        Removed coins are drawn too and then dropped, so that the others fall as they would have.
        """
        is_left = None
        if model.intact is not None and len(model.intact) == len(model.probabilities):
            is_left = model.probabilities > 0
            is_left[model.first_scenario :] = True
            model = replace(
                model, probabilities=np.where(is_left, model.probabilities, model.intact)
            )
        chances = failure_chances(model)
        coins = np.flatnonzero(chances).astype(np.uint32)
        stops = np.cumsum(-np.log(model.probabilities[coins].clip(_LEAST_PROBABILITY)))
        # The parts begin a little early, so that rounding cannot carry a point past its coin.
        parts = (np.arange(len(coins) + 1) - 0.01) * (stops[-1] / len(coins))
        guide = np.searchsorted(stops, parts).astype(np.uint32)
        return cls(Hazards(coins, stops, guide), float(chances.sum()), is_left)

    def draw(self, key: int, first: int, forced: Failures) -> Failures:
        """Return a world for each of `forced`, in which those coins are down as well."""
        room = int(1.25 * self.mean * len(forced.starts)) + len(forced.coins) + 64
        while True:
            drawn = Failures(np.empty_like(forced.starts), np.empty(room, np.uint32))
            if draw_failures(self.hazards, np.uint64(key), first, forced, drawn):
                break
            room *= 2
        if self.is_left is None:
            return drawn
        coins = drawn.coins[: drawn.starts[-1]]
        kept = self.is_left[coins]
        starts = drawn.starts - np.searchsorted(np.flatnonzero(~kept), drawn.starts)
        return Failures(starts, coins[kept])


@dataclass(frozen=True, eq=False)
class SetSums:
    """Adds up, for each world, the amounts of those sets of coins that are all down in it."""

    starts: Integers
    others: IndexRows
    amounts: Floats

    @classmethod
    def of(cls, members: Integers, amounts: Floats, coin_count: int) -> SetSums:
        """Take a row of coins, which may repeat, and an amount or a row of them for each set."""
        order = np.argsort(members[:, 0], kind="stable")
        starts = failures_at(members[:, 0], order, coin_count).starts
        others = np.ascontiguousarray(members[order, 1:], np.uint32)
        return cls(starts, others, np.ascontiguousarray(np.column_stack([amounts[order]])))

    def __call__(self, worlds: Failures) -> Floats:
        """Return a row of sums for each world."""
        sums = np.zeros((len(worlds.starts) - 1, self.amounts.shape[1]))
        sum_failed_sets(worlds, self.starts, self.others, self.amounts, sums)
        return sums
