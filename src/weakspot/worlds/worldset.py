"""A fixed set of worlds, on which changes are compared without the noise of separate samples."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.kernels.draw import deal_coins, fill_keys
from weakspot.worlds.enumeration import all_worlds, without_idle_coins, world_count
from weakspot.worlds.model import Model, Worlds, all_but, usable

MOST_HELD_COINS = 3e7
"""A set with more worlds times coins than this is drawn again for each use, and not kept."""
_MOST_UNUSUAL_COINS = 1 << 22

Batch = tuple[Worlds, Floats]
"""Some worlds, and the share of each in the mean."""


@dataclass(frozen=True, eq=False)
class WorldSet:
    """All the worlds of a model, or a sample of them. It travels as a description alone."""

    model: Model
    kind: Literal["every", "independent", "stratified"]
    size: int
    key: int = 0
    merged: bool = False
    """Whether equal worlds are scored once. That suits measures of the working links alone."""

    @classmethod
    def every(cls, model: Model) -> WorldSet:
        """Return all worlds, each with its probability."""
        plain = without_idle_coins(model)
        return cls(plain, "every", world_count(plain))

    @classmethod
    def independent(cls, model: Model, key: int, size: int) -> WorldSet:
        """Return a plain random sample. Models that differ in a few coins share all the rest."""
        return cls(model, "independent", size, key)

    @classmethod
    def stratified(cls, model: Model, key: int, size: int) -> WorldSet:
        """Return a Latin hypercube sample: each coin is up in its due share of the worlds.

        Each world is still a fair draw, so means are unbiased.
        """
        return cls(model, "stratified", size, key)

    @classmethod
    def with_unusual(cls, model: Model, key: int, count: int) -> WorldSet:
        """Return a stratified sample in which about `count` worlds are not the likeliest one."""
        if len(model.uncertain) == 0:
            return cls.every(model)
        most = max(count, _MOST_UNUSUAL_COINS // len(model.probabilities))
        size = min(count / max(chance_of_unusual_world(model), 1e-12), most)
        return cls.stratified(model, key, int(size))

    @classmethod
    def at_most(cls, model: Model, key: int, size: float) -> WorldSet:
        """Return all worlds if there are no more than `size`, else an independent sample."""
        size, every = int(max(1, size)), cls.every(model)
        return every if every.size <= size else cls.independent(model, key, size)

    def __reduce__(self) -> tuple[object, ...]:
        return WorldSet, (self.model, self.kind, self.size, self.key, self.merged)

    @property
    def is_exact(self) -> bool:
        """Whether a mean over the set is the mean over all worlds."""
        return self.kind == "every"

    def mean(self, values: Callable[[Model, Worlds], Floats], removal: Integers) -> float:
        """Return the mean of `values`, such as those of a measure, with some elements removed."""
        nodes, links = usable(self.model, all_but(self.model, removal))
        return sum(
            float(np.sum(values(self.model, worlds.among(nodes, links)) * shares))
            for worlds, shares in self.batches()
        )

    def batches(self) -> Iterable[Batch]:
        """Return the worlds, some at a time."""
        if self.merged:
            return [self.distinct]
        held = self.size * len(self.model.probabilities) <= MOST_HELD_COINS
        return self._held if held else self.draw()

    def draw(self) -> Iterator[Batch]:
        """Yield the worlds, some at a time, without keeping them."""
        model = self.model
        if self.kind == "every":
            yield from all_worlds(model)
            return
        stratified = self._stratified() if self.kind == "stratified" else None
        for first in range(0, self.size, model.batch_size):
            count = min(model.batch_size, self.size - first)
            worlds = next(stratified) if stratified else model.draw(self.key, first, count)
            yield worlds, np.full(count, 1 / self.size)

    @cached_property
    def distinct(self) -> Batch:
        """All the worlds in one batch, with those merged that have the same working links."""
        batches, shares = zip(*self.draw(), strict=True)
        worlds = Worlds(*map(np.concatenate, zip(*batches, strict=True)))
        packed = np.packbits(np.pad(worlds.links, ((0, 0), (0, 1))), axis=1)
        codes = packed.view(f"V{packed.shape[1]}").ravel()
        _, first, same = np.unique(codes, return_index=True, return_inverse=True)
        merged = np.bincount(same, np.hstack(shares)).astype(np.float64)
        return Worlds._make(part[first] for part in worlds), merged

    @cached_property
    def _held(self) -> list[Batch]:
        return list(self.draw())

    def _stratified(self) -> Iterator[Worlds]:
        model = self.model
        offsets = np.random.default_rng(self.key).random(len(model.probabilities))
        quotas = np.floor(model.probabilities * self.size + offsets)
        for first in range(0, self.size, model.batch_size):
            keys = np.empty(min(model.batch_size, self.size - first), np.uint64)
            coins = np.empty((len(keys), len(quotas)), np.bool_)
            fill_keys(np.uint64(self.key), first, keys)
            deal_coins(keys, quotas, self.size - first, coins)
            yield model.fixed(coins)


def chance_of_unusual_world(model: Model) -> float:
    """Return the probability that a world is not the likeliest one."""
    chances = model.probabilities[model.uncertain]
    return -math.expm1(np.log1p(-np.minimum(chances, 1 - chances)).sum())
