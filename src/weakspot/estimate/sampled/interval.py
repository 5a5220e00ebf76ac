"""The mean of a measure: exactly if that is quick, else sampled until its interval is narrow."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from weakspot.estimate.costly.mean import mean as costly_mean
from weakspot.estimate.exact.mean import CHEAP_WORK, SCENARIO_WORK, SWEEP_WORK, exact_figures
from weakspot.estimate.forecast import LEAST_EXACT_WORK, check_samples
from weakspot.estimate.probes import Value
from weakspot.estimate.rounding import TINY
from weakspot.estimate.sampled.first_order import single_losses
from weakspot.estimate.sampled.margins import Margins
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
    growth: int = 4
    """A round multiplies the sample by at most this factor, as an early forecast can be far off."""
    spare: float = 1.15
    """The forecast of the worlds needed is raised by this factor, which mostly saves a round."""
    widest_ratio: float = 1e6
    """A margin counts as at most this many times its aim, which keeps the forecast finite."""
    tilt_work: int = 150
    """The visits that tilting adds to the cost of one world."""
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


DEFAULT = Precision()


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
    probe = Value(model, measure)
    if probe.maximum == 0:
        return Figures.exactly(ExactMean(0.0, 0.0))
    first = int(np.clip(ROUNDS.first_work / probe.work, ROUNDS.fewest_first, ROUNDS.most_first))
    sampler = _sampler(probe, run, first)
    if sampler.tilt is not None and sampler.singles is not None and sampler.singles.passes:
        first = max(ROUNDS.fewest_first, first // ROUNDS.saving_by_passes)
    margins = Margins(sampler)
    moments = draw(sampler, range(first), run, math.inf)
    work = probe.work + (0 if sampler.tilt is None else ROUNDS.tilt_work)
    while True:
        value, lost = margins.estimates(moments)[0], margins.lost(moments)
        size = max(
            min(_needed(value, precision.of_value), precision.value_work / work),
            min(_needed(lost, precision.of_loss), precision.loss_work / work),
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
    probe = Value(model, measure)
    if probe.maximum == 0 or (len(model.uncertain) == 0 and not probe.is_noisy):
        return Figures.exactly(ExactMean(measure.best_value(model), 0.0))
    check_samples(samples, probe.work, run)
    sampler = _sampler(probe, run, samples)
    margins = Margins(sampler)
    moments = draw(sampler, range(samples), run)
    return Figures(margins.estimates(moments)[0], margins.lost(moments))


def _sampler(probe: Value, run: Run, worlds: int) -> WorldSampler:
    worlds = int(min(worlds, visits_left(run, ROUNDS.passes_share) / probe.work))
    singles = single_losses(probe.model, probe.measure, run, worlds)
    return WorldSampler.of(probe, run.key("score"), worlds, singles)


def _needed(found: Estimate, aim: float) -> float:
    """Return how many samples should bring both limits within the share `aim` of the value."""
    margin = max(found.high - found.value, found.value - found.low)
    if margin <= aim * found.value:
        return 0.0
    ratio = min(margin / max(aim * found.value, TINY), ROUNDS.widest_ratio)
    return ROUNDS.spare * found.samples * ratio**2
