"""A measure as a sum over sources of what each reaches, which is what the routing bound needs."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from weakspot.arrays import Flags, Floats, Indices
from weakspot.kernels.commodities import Commodities


class Routed(NamedTuple):
    """In any world, the measure is at least the sum of multiplier × what a commodity reaches."""

    goods: Commodities
    weights: Floats
    """What each node is worth to every commodity, besides that commodity's own amounts."""
    counts_sources: bool
    """Whether a source's own weight counts."""
    multipliers: Floats
    sizes: Floats
    """Per commodity: the most that it can add to the measure."""
    two_way_only: bool = False
    """Whether the commodities must do without the links that run one way."""

    @classmethod
    def from_every_node(
        cls,
        weights: Floats,
        factor: Floats | float,
        zones: Flags | None = None,
        *,
        counts_sources: bool,
    ) -> Routed:
        """Return the sum of factor × w_u × w_v over all u that reach v through no zone."""
        count, nobody = len(weights), np.empty(0, np.uint32)
        goods = Commodities(
            source_starts=np.arange(count + 1),
            sources=np.arange(count, dtype=np.uint32),
            target_starts=np.zeros(count + 1, np.int64),
            targets=nobody,
            amounts=np.empty(0),
            zones=np.zeros(count, np.bool_) if zones is None else zones,
        )
        return cls(
            goods, weights, counts_sources, factor * weights, factor * weights * weights.sum()
        )

    @classmethod
    def of_commodities(cls, goods: Commodities) -> Routed:
        """Return the sum of all amounts that are delivered."""
        sizes = np.diff(np.append(0, np.cumsum(goods.amounts))[goods.target_starts])
        return cls(goods, np.zeros(len(goods.zones)), False, np.ones(len(sizes)), sizes)

    @property
    def total(self) -> float:
        """The most that all commodities can reach."""
        return float(self.sizes.sum())

    def renumbered(self, numbers: Indices) -> Routed:
        """Return the same with node `v` called `numbers[v]`."""
        goods, order = self.goods, np.argsort(numbers)
        goods = goods._replace(
            sources=numbers[goods.sources], targets=numbers[goods.targets], zones=goods.zones[order]
        )
        return self._replace(goods=goods, weights=self.weights[order])
