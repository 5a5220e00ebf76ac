"""The mean of a measure: exactly if that is quick, else sampled until its interval is narrow."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from weakspot.estimate.costly.mean import mean as costly_mean
from weakspot.estimate.exact.mean import CHEAP_WORK, SCENARIO_WORK, SWEEP_WORK, exact_figures
from weakspot.estimate.forecast import LEAST_EXACT_WORK, check_samples
from weakspot.estimate.queries import Value
from weakspot.estimate.rounding import TINY
from weakspot.estimate.sampled.cut_sets import CUT_SETS, find_cut_sets
from weakspot.estimate.sampled.first_order import single_losses, small_cuts
from weakspot.estimate.sampled.margins import Margins
from weakspot.estimate.sampled.moments import Moments
from weakspot.estimate.sampled.sampler import WorldSampler
from weakspot.estimate.sampled.stream import draw
from weakspot.measures.base import Measure
from weakspot.measures.bursts import costly_part
from weakspot.results.estimate import Estimate
from weakspot.runtime.allowance import visits_left
from weakspot.runtime.run import Run
from weakspot.worlds.enumeration import ExactMean
from weakspot.worlds.model import Model


@dataclass(frozen=True)
class RoundParameters:
    """How the rounds of sampling are sized. After each round the interval is looked at."""

    first_work: float = 1e8
    """The visits of the first round. More rarely need a second round, but slow an easy estimate."""
    fewest_first: int = 16
    """The fewest worlds of the first round, as fewer show no variance to plan the next by."""
    most_first: int = 4096
    """The most worlds of the first round, so that a small network can stop early."""
    saving_by_passes: int = 4
    """The first round is this many times smaller where passes have scored the rare failures."""
    first_sparse_work: float = 4e6
    """The sparse pass gets at least this many visits in the first round."""
    growth: int = 4
    """A round multiplies the sample by at most this factor, as an early forecast can be far off."""
    spare: float = 1.05
    """The forecast of the worlds needed is raised by this factor, which mostly saves a round."""
    widest_ratio: float = 1e6
    """A margin counts as at most this many times its aim, which keeps the forecast finite."""
    cut_set_work: float = 6e7
    cut_set_worlds: int = 40_000
    """A search of cut sets gets these visits, or those of so many worlds if that is more."""
    of_rare_loss: float = 0.04
    """The half-width that aimed worlds go for. More of them cannot show what the sets lack."""
    exact_share: float = 0.5
    """An exact value cannot stop halfway, so it may take only this share of the time left."""
    passes_share: float = 0.125
    """The passes of `first_order` are sized for a sample of at most this share of the time left."""


ROUNDS = RoundParameters()


@dataclass(frozen=True)
class Precision:
    """When sampling stops. It also stops at the run's deadline, with the interval it then has."""

    of_value: float = 0.004
    """The half-width aimed for, as a share of the value. Half of it takes four times the work."""
    of_loss: float = 0.02
    """The half-width aimed for, as a share of what failures take from the best world."""
    value_work: float = 1.5e9
    """The most visits that are spent to reach `of_value`. Beyond them the interval stays wider."""
    loss_work: float = 2e8
    """The most visits that are spent to reach `of_loss`, which is the lesser figure."""
    sweep_work: float = SWEEP_WORK
    """The most visits for an exact sweep in place of sampling. More make wider networks exact."""
    of_sparse_loss: float = 0.02
    """`of_loss` where the sparse pass serves."""
    cut_set_work: float = 0.0
    """The most visits for a search of cut sets, if the loss is too rare to reach `of_loss`."""


DEFAULT = Precision()
HEADLINE = Precision(of_sparse_loss=0.0025, cut_set_work=4e8)
"""For a figure that is the whole answer, and not one of many."""


class Figures(NamedTuple):
    """The mean of a measure, and what random failures take from its best world."""

    value: Estimate
    lost: Estimate

    @classmethod
    def of(cls, value: Estimate, maximum: float) -> Figures:
        """Return the figures that follow from a value alone."""
        return cls(value, value.short_of(maximum))

    @classmethod
    def exactly(cls, mean: ExactMean) -> Figures:
        """Return figures that are known without sampling."""
        return cls(Estimate.exactly(mean.value), Estimate.exactly(mean.lost))


def estimate(model: Model, measure: Measure, run: Run, precision: Precision = DEFAULT) -> Estimate:
    """Return the mean of a measure: exactly if that is quick, else from fresh worlds."""
    return figures(model, measure, run, precision).value


def estimate_from(model: Model, measure: Measure, run: Run, samples: int) -> Estimate:
    """Return the mean of a measure from a fixed number of worlds."""
    return figures_from(model, measure, run, samples).value


def figures(model: Model, measure: Measure, run: Run, precision: Precision = DEFAULT) -> Figures:
    """Return the mean as `estimate` does, and also what random failures take from it."""
    if costly_part(measure):
        return Figures(*costly_mean(model, measure, run, precision.value_work))
    most = visits_left(run, ROUNDS.exact_share) + LEAST_EXACT_WORK
    only_scenarios = np.all(model.uncertain >= model.first_scenario)
    work = min(most, SCENARIO_WORK if only_scenarios else CHEAP_WORK)
    if mean := exact_figures(model, measure, run, work, min(most, precision.sweep_work)):
        return Figures.exactly(mean)
    query = Value(model, measure)
    if query.maximum == 0:
        return Figures.exactly(ExactMean(0.0, 0.0))
    first = int(np.clip(ROUNDS.first_work / query.work, ROUNDS.fewest_first, ROUNDS.most_first))
    planned = first
    if query.sparse_work is not None:
        precision = replace(precision, of_loss=min(precision.of_loss, precision.of_sparse_loss))
        planned = max(first, int(precision.loss_work / query.sparse_work))
    sampler = _sampler(query, run, first, planned)
    if sampler.biasing is not None and sampler.singles is not None and sampler.singles.passes:
        first = max(ROUNDS.fewest_first, first // ROUNDS.saving_by_passes)
    if query.sparse_work is not None:
        first = max(first, int(ROUNDS.first_sparse_work / sampler.work))
    moments = draw(sampler, range(first), run, math.inf)
    if (aimed := _aimed(sampler, moments, run, precision)) is not None:
        sampler, moments = aimed, draw(aimed, range(ROUNDS.most_first), run, math.inf)
        precision = replace(precision, of_loss=ROUNDS.of_rare_loss, loss_work=ROUNDS.cut_set_work)
    margins = Margins(sampler)
    while True:
        value, lost = margins.estimates(moments)[0], margins.lost(moments)
        size = max(
            min(_needed(value, precision.of_value), precision.value_work / sampler.work),
            min(_needed(lost, precision.of_loss), precision.loss_work / sampler.work),
        )
        if int(size) <= moments.size or run.seconds_left == 0:
            return Figures(value, lost)
        more = range(moments.size, min(int(size), ROUNDS.growth * moments.size))
        moments = moments.merge(draw(sampler, more, run, size))


def figures_from(model: Model, measure: Measure, run: Run, samples: int) -> Figures:
    """Return the mean of a fixed number of worlds, and also what random failures take from it."""
    if costly_part(measure):
        check_samples(samples, measure.work(model), run)
        return Figures(*costly_mean(model, measure, run, 0, samples))
    query = Value(model, measure)
    if query.maximum == 0 or (len(model.uncertain) == 0 and not query.is_noisy):
        return Figures.exactly(ExactMean(measure.best_value(model), 0.0))
    sampler = _sampler(query, run, samples, samples)
    check_samples(samples, sampler.work, run)
    margins = Margins(sampler)
    moments = draw(sampler, range(samples), run)
    return Figures(margins.estimates(moments)[0], margins.lost(moments))


def _sampler(query: Value, run: Run, first: int, planned: int) -> WorldSampler:
    """Return the sampler for about `planned` worlds. Its passes are sized for the `first` ones."""
    most = visits_left(run, ROUNDS.passes_share)
    singles = single_losses(query, run, int(min(first, most / query.work)))
    work = min(most, planned * (query.sparse_work or 0))
    controls = None if singles is None else small_cuts(query, singles, work)
    return WorldSampler.of(query, run.key("score"), planned, singles, controls)


def _aimed(
    sampler: WorldSampler, moments: Moments, run: Run, precision: Precision
) -> WorldSampler | None:
    """Return a sampler that is aimed at cut sets, if the loss is too rare for the one at hand."""
    query = Value(sampler.query.model, sampler.query.measure)
    work = max(ROUNDS.cut_set_work, ROUNDS.cut_set_worlds * query.work)
    work = min(work, precision.cut_set_work, visits_left(run, ROUNDS.exact_share))
    if work == 0 or query.measure.component_sum(query.model) is None:
        return None
    lost = Margins(sampler).lost(moments)
    is_rare = sampler.controls is None or sampler.controls.chances.sum() <= CUT_SETS.rare
    if not is_rare or _needed(lost, precision.of_loss) * sampler.work <= precision.loss_work:
        return None
    likeliest = query.values(query.model.fixed(query.model.probabilities[np.newaxis] >= 0.5))
    if query.offsets(likeliest, query.maximum).any():
        return None
    if (sets := find_cut_sets(query, run.key("cut sets"), work)) is None or not sets.are_rare:
        return None
    controls = replace(sets, is_thorough=False)
    return WorldSampler.of(query, run.key("aimed"), moments.size, sampler.singles, controls, sets)


def _needed(found: Estimate, aim: float) -> float:
    """Return how many samples should bring both limits within the share `aim` of the value."""
    margin = max(found.high - found.value, found.value - found.low)
    if margin <= aim * found.value:
        return 0.0
    ratio = min(margin / max(aim * found.value, TINY), ROUNDS.widest_ratio)
    return ROUNDS.spare * found.samples * ratio**2
