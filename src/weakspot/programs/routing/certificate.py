"""Grow the trees of many passes, and turn their mean weight and loads into a bound."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.programs.routing.parameters import ROUTING
from weakspot.programs.routing.sample import PassJob, PassTrees, RoutingSample, grow_pass
from weakspot.runtime.allowance import Allowance
from weakspot.runtime.run import Run


class Removals(NamedTuple):
    """The removals that a bound is to hold for."""

    costs: Floats
    """Per element of the sample, as a share of the budget; 0 if it cannot be removed."""
    touched: tuple[Integers, ...] = ()
    """Regions that share no element. Each of the removals takes an element of each region."""

    @property
    def spare(self) -> float:
        """The most of the budget that is left once each region is touched; below 0 if none is."""
        return 1 - sum(float(self.costs[region].min()) for region in self.touched)


class Certificate(NamedTuple):
    """The mean weight and loads of some passes. No removal leaves less than weight less loads."""

    weight: float
    loads: Floats
    lengths: Floats
    """The mean lengths. They are the fractional removal that these trees do worst against."""

    def bound(self, removals: Removals) -> float:
        """Return the least that any of some removals leaves on the sample."""
        costs, spare = removals.costs, removals.spare
        loads, lost = np.where(costs > 0, self.loads, 0), 0.0
        is_counted = np.ptp(costs[costs > 0]) == 0
        for region in removals.touched:
            heaviest = region[loads[region].argmax()]
            lost += loads[heaviest]
            # With unequal costs, a cheaper element may touch the region, and this one go as well.
            loads[heaviest] *= not is_counted
        loaded = np.flatnonzero(loads)
        loaded = loaded[np.argsort(-loads[loaded] / costs[loaded])]
        before = np.cumsum(costs[loaded]) - costs[loaded]
        shares = np.clip((spare - before) / costs[loaded], 0, 1)
        return self.weight - lost - float(np.sum(shares * loads[loaded]))

    def blended(self, other: Certificate, share: float) -> Certificate:
        """Return the certificate with a share of another's trees. Both must be of one sample."""
        weight = self.weight + share * (other.weight - self.weight)
        return self._replace(weight=weight, loads=self.loads + share * (other.loads - self.loads))


@dataclass
class Router:
    """Runs passes on all workers, and keeps the lengths that they learn together."""

    sample: RoutingSample
    removals: Removals
    lengths: Floats
    typical: float
    """About the weight of one pass."""
    trees: float = 0.0
    """How many trees each worker has grown, which sets the size of a step."""

    def run(
        self,
        numbers: range,
        run: Run,
        allowance: Allowance,
        whole: Allowance,
        record: Callable[[PassTrees], None] = lambda trees: None,
    ) -> tuple[Certificate, int]:
        """Return the certificate of some passes, and how many of them there was time for."""
        sample, costs, count = self.sample, self.removals.costs, 0
        weight, loads, lengths = 0.0, np.zeros(len(costs)), np.zeros(len(costs))
        while count < len(numbers) and not allowance.exhausted:
            run.progress("Bounding the damage", whole.done)
            start = self._fitted(self.lengths)
            step = ROUTING.first_step / math.sqrt(1 + self.trees / ROUTING.halving_trees)
            step *= sample.size / self.typical
            due = numbers[count : count + allowance.cores(run)]
            jobs = [PassJob(number, start, costs, step, self.removals.touched) for number in due]
            found = run.map(grow_pass, sample, jobs)
            for grown in found:
                record(grown)
                weight, loads = weight + grown.weight, np.add(loads, grown.loads, out=loads)
            lengths += len(found) * start
            count, self.trees = count + len(found), self.trees + sample.size
            self.lengths = np.mean([grown.lengths for grown in found], axis=0)
            latest = float(np.mean([grown.weight for grown in found]))
            self.typical = ROUTING.memory * self.typical + (1 - ROUTING.memory) * latest or 1.0
            visits = max(grown.visits for grown in found)
            allowance.spend(ROUTING.round_seconds + sample.seconds(visits))
        divisor = max(1, count)
        return Certificate(weight / divisor, loads / divisor, lengths / divisor), count

    def _fitted(self, lengths: Floats) -> Floats:
        """Return lengths that cost the budget, and add up to 1 or more in each touched region."""
        costs = self.removals.costs
        lengths = np.where(costs > 0, np.maximum(lengths, ROUTING.floor / costs.sum()), 0)
        lengths /= np.sum(costs * lengths)
        is_free = costs > 0
        for region in self.removals.touched:
            if (total := lengths[region].sum()) < 1:
                lengths[region], is_free[region] = lengths[region] / total, False
        if self.removals.touched and is_free.any():
            spent = costs * lengths
            lengths[is_free] *= max(ROUTING.floor, 1 - spent[~is_free].sum()) / spent[is_free].sum()
        return np.minimum(lengths, 1.0)
