"""The mean of a measure: exactly if that is quick, else sampled until its interval is narrow."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from weakspot.estimate.exact.mean import CHEAP_WORK, SCENARIO_WORK, SWEEP_WORK, exact_figures
from weakspot.estimate.forecast import check_samples
from weakspot.estimate.probes import Value
from weakspot.estimate.sampled.first_order import single_losses
from weakspot.estimate.sampled.margins import Margins
from weakspot.estimate.sampled.sampler import WorldSampler
from weakspot.estimate.sampled.stream import draw
from weakspot.measures.base import Measure
from weakspot.results.estimate import Estimate
from weakspot.runtime.allowance import visits_left
from weakspot.runtime.run import Run
from weakspot.worlds.enumeration import ExactMean
from weakspot.worlds.model import Model

_FIRST_WORK, _FEWEST_FIRST, _MOST_FIRST = 1e8, 16, 4096
_TILT_WORK = 150
"""What tilting adds to the cost of a world, in visits to a node or link."""
_EXACT_SHARE, _PASSES_SHARE = 0.5, 0.125
"""The shares of the time left for an exact value, and for the worlds that passes are sized by."""


@dataclass(frozen=True)
class Precision:
    """When to stop. Sampling also stops at the run's deadline, with the interval it then has."""

    of_value: float = 0.004
    """The half-width aimed for, relative to the value."""
    of_loss: float = 0.02
    """The same, relative to what failures take from the best world."""
    value_work: float = 1.5e9
    loss_work: float = 2e8
    """The most visits to a node or link that are spent on each aim."""
    sweep_work: float = SWEEP_WORK
    """The most that is spent on an exact sweep instead."""


DEFAULT = Precision()


class Figures(NamedTuple):
    """The mean of a measure, and what random failures take from its best world."""

    value: Estimate
    lost: Estimate

    @classmethod
    def of(cls, value: Estimate, ceiling: float) -> Figures:
        """Return the figures that follow from a value alone."""
        return cls(value, value.short_of(ceiling))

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
    """Like `estimate`, with the loss as well."""
    most = visits_left(run, _EXACT_SHARE) + 1e5
    only_scenarios = np.all(model.uncertain >= model.first_scenario)
    work = min(most, SCENARIO_WORK if only_scenarios else CHEAP_WORK)
    if mean := exact_figures(model, measure, run, work, min(most, precision.sweep_work)):
        return Figures.exactly(mean)
    probe = Value(model, measure)
    if probe.limits[1] == 0:
        return Figures.exactly(ExactMean(0.0, 0.0))
    first = int(np.clip(_FIRST_WORK / probe.work, _FEWEST_FIRST, _MOST_FIRST))
    sampler = _sampler(probe, run, first)
    if sampler.tilt is not None and sampler.singles is not None and sampler.singles.passes:
        first = max(_FEWEST_FIRST, first // 4)  # The passes have done most of the work.
    margins, moments = Margins(sampler), draw(sampler, range(first), run, math.inf)
    work = probe.work + (0 if sampler.tilt is None else _TILT_WORK)
    while True:
        value, lost = margins.estimates(moments)[0], margins.lost(moments)
        size = max(
            min(_needed(value, precision.of_value), precision.value_work / work),
            min(_needed(lost, precision.of_loss), precision.loss_work / work),
        )
        if int(size) <= moments.size or run.seconds_left == 0:
            return Figures(value, lost)
        more = range(moments.size, min(int(size), 4 * moments.size))
        moments = moments.merge(draw(sampler, more, run, size))


def figures_from(model: Model, measure: Measure, run: Run, samples: int) -> Figures:
    """Like `estimate_from`, with the loss as well."""
    probe = Value(model, measure)
    if probe.limits[1] == 0 or (len(model.uncertain) == 0 and not probe.is_noisy):
        return Figures.exactly(ExactMean(measure.best_value(model), 0.0))
    check_samples(samples, probe.work, run)
    sampler = _sampler(probe, run, samples)
    margins, moments = Margins(sampler), draw(sampler, range(samples), run)
    return Figures(margins.estimates(moments)[0], margins.lost(moments))


def _sampler(probe: Value, run: Run, worlds: int) -> WorldSampler:
    worlds = int(min(worlds, visits_left(run, _PASSES_SHARE) / probe.work))
    singles = single_losses(probe.model, probe.measure, run, worlds)
    return WorldSampler.of(probe, run.key("score"), worlds, singles)


def _needed(found: Estimate, aim: float) -> float:
    """Return the samples that should bring the farther limit within a relative distance."""
    margin = max(found.high - found.value, found.value - found.low)
    if margin <= aim * found.value:
        return 0.0
    return 1.15 * found.samples * min(margin / max(aim * found.value, 1e-300), 1e6) ** 2
