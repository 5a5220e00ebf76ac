"""Exact means, where they are affordable: by a formula, over all worlds, or by a sweep."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.estimate.exact import frontier
from weakspot.estimate.queries import Query, Value
from weakspot.estimate.rounding import ROUNDING
from weakspot.measures.base import Measure
from weakspot.results.estimates import Estimates
from weakspot.runtime.allowance import visits_left
from weakspot.runtime.run import Run
from weakspot.worlds.enumeration import ExactMean, all_worlds, without_idle_coins, world_count
from weakspot.worlds.model import Model, Worlds

CHEAP_WORK = 3e7
"""Going through all worlds is the default up to this many visits, about the cost of sampling."""
SWEEP_WORK = 6e7
"""A sweep is the default up to this many visits, which take a few tenths of a second."""
SCENARIO_WORK = 3e9
"""Where only scenarios are uncertain, all of them are measured up to this many visits."""
MOST_WORK = 2e10
"""The most visits for an exact value that the user asked for, which take a minute or two."""
_SLIGHT_WORK = 1e6
"""Up to this many visits, going through all worlds is quicker than laying out a sweep."""
_SWEEP_SHARE = 0.5
"""A sweep for many removals may take this share of the time left."""
_NOTHING = 1e-80
"""A swept sum below this share of the value plus the loss is set to 0. Such a sum comes only from
the pairs that `Measure.as_pairs` gives a negligible weight."""


def exact_mean(model: Model, measure: Measure, run: Run, work: float = CHEAP_WORK) -> float | None:
    """Return the exact mean, by a formula or by enumeration within `work`, or None."""
    mean = exact_figures(model, measure, run, work, sweep_work=0)
    return None if mean is None else mean.value


def exact_figures(
    model: Model, measure: Measure, run: Run, work: float, sweep_work: float
) -> ExactMean | None:
    """Return the exact mean and what failures take from it, or None if that costs too much.

    Going through all worlds may take `work` visits, and a sweep `sweep_work`.
    """
    if measure.is_noisy(model):
        return None
    if len(model.uncertain) == 0:
        return ExactMean(measure.best_value(model), 0.0)
    if (mean := measure.closed_form(model)) is not None:
        return mean
    query = _ValueAndLoss(model, measure)
    is_cheap = is_enumerable(query, min(work, _SLIGHT_WORK))
    sums = None if is_cheap else _by_sweep(query, sweep_work)
    if sums is None and is_enumerable(query, work):
        sums = enumerated_means(query, run)
    if sums is None:
        return None
    value, lost = sums.tolist()
    return ExactMean(value if value < lost else query.maximum - lost, lost)


def swept_remains(
    model: Model, measure: Measure, removals: Sequence[Integers], run: Run
) -> list[float] | None:
    """Return the exact mean that each removal leaves, if one quick sweep serves them all.

    Return None if none does, or if the network is so small that `exact_mean` is quicker.
    """
    padded = np.full((len(removals), max(map(len, removals), default=0)), -1)
    for row, removal in zip(padded, removals, strict=True):
        row[: len(removal)] = removal
    sums = _swept_after(model, measure, padded, run)
    return None if sums is None else [*sums[:, 0].tolist()]


def swept_losses(model: Model, measure: Measure, elements: Integers, run: Run) -> Estimates | None:
    """Return what the loss of each single element costs, if one quick sweep serves them all.

    Each cost is a difference of two sums. One that is below their rounding is given as a bound.
    """
    if (sums := _swept_after(model, measure, np.append(-1, elements)[:, np.newaxis], run)) is None:
        return None
    # Of the value and the loss, the smaller keeps more digits, unless it is itself a difference.
    side = 0 if model.directed else int(np.argmin(sums[0]))
    losses = np.abs(sums[1:, side] - sums[0, side])
    noise = ROUNDING * sums[0, side]
    exact = losses >= noise
    losses, highs = losses * exact, np.maximum(losses, noise)
    return Estimates(values=losses, lows=losses, highs=highs, exact=exact, samples=0)


def _swept_after(model: Model, measure: Measure, removals: Integers, run: Run) -> Floats | None:
    """Return the value and the loss after each row of `removals`, which is padded with -1."""
    work = min(SWEEP_WORK, visits_left(run, _SWEEP_SHARE))
    if is_enumerable(Value(model, measure), _SLIGHT_WORK / len(removals)):
        return None
    return _swept_as_pairs(model, measure, removals, work)


def is_enumerable(query: Query, work: float) -> bool:
    """Say whether there is one world only, or all of them can be measured within `work`."""
    count = world_count(query.model)
    if count > 1 and query.work <= work:
        count = world_count(without_idle_coins(query.model))
    return not query.is_noisy and count <= max(1.0, work / query.work)


def enumerated_means(query: Query, run: Run) -> Floats:
    """Return the mean of each column of a query over all worlds."""
    model = without_idle_coins(query.model)
    firsts = range(0, world_count(model), query.job_size)
    return reduce(np.add, run.map(_weighted_sums, (query, model), firsts))


def _weighted_sums(question: tuple[Query, Model], first: int) -> Floats:
    query, model = question
    batches = all_worlds(model, first, query.job_size)
    terms = (query.values(worlds) * chances[:, np.newaxis] for worlds, chances in batches)
    sums: Floats = reduce(np.add, (term.sum(axis=0) for term in terms))
    return sums


@dataclass(frozen=True, eq=False)
class _ValueAndLoss(Value):
    """The measure, and its shortfall from the best world."""

    def values(self, worlds: Worlds) -> Floats:
        values = super().values(worlds)
        return np.hstack([values, np.abs(self.offsets(values, self.maximum))])


def _by_sweep(query: Query, work: float) -> Floats | None:
    """Return the value and the loss, if the measure and the network suit a sweep."""
    model, measure = query.model, query.measure
    if work == 0 or query.maximum == 0:
        return None
    if len(terminals := measure.joined_nodes(model)) < 2:
        sums = _swept_as_pairs(model, measure, np.empty((1, 0), np.int64), work)
        return None if sums is None else sums.ravel()
    sweep = frontier.plan_sweep(model, work)
    if sweep is None or frontier.connection_work(sweep) > work:
        return None
    return frontier.connection_chances(sweep, np.array(terminals))


def _swept_as_pairs(
    model: Model, measure: Measure, removals: Integers, work: float
) -> Floats | None:
    if (equivalent := measure.as_pairs(model)) is None:
        return None
    other, factor = equivalent
    added_nodes = other.node_count - model.node_count
    elements = removals + added_nodes * (removals >= model.node_count)
    sums = None
    if other.directed:
        sums = frontier.swept_one_way(other, elements, work)
    elif (sweep := frontier.plan_sweep(other, work)) is not None:
        is_quick = len(removals) * frontier.sweep_work(sweep) <= work
        sums = frontier.swept_pairs(sweep, elements) if is_quick else None
    if sums is None:
        return None
    sums[sums < _NOTHING * sums.sum(axis=1, keepdims=True)] = 0
    return sums * factor
