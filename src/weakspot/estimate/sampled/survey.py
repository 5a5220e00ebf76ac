"""Estimate many means at once from the same worlds, each with its own interval."""

from collections.abc import Callable

import numpy as np

from weakspot.estimate.exact.mean import enumerated_means, is_enumerable
from weakspot.estimate.forecast import check_samples
from weakspot.estimate.queries import Query, Value
from weakspot.estimate.rounding import ROUNDING
from weakspot.estimate.sampled.cut_sets import CutSets
from weakspot.estimate.sampled.margins import Margins
from weakspot.estimate.sampled.sampler import WorldSampler
from weakspot.estimate.sampled.stream import draw, summaries
from weakspot.measures.base import Measure
from weakspot.results.estimates import Estimates
from weakspot.results.explanation import Spread
from weakspot.runtime.run import Run
from weakspot.worlds.enumeration import all_worlds, without_idle_coins
from weakspot.worlds.model import Model

__all__ = ["is_enumerable", "spread", "survey"]

_LEVELS = np.array([0.05, 0.5, 0.95])
"""The percentiles that a `Spread` holds."""
_FIRST_WORLDS = 2048
"""A survey that may stop early first looks at this many worlds, and then doubles them."""


def survey(
    query: Query,
    run: Run,
    worlds: int,
    *,
    exact_work: float = 0.0,
    enough: Callable[[Estimates], bool] | None = None,
    stage: str = "Sampling worlds",
    cut_sets: CutSets | None = None,
) -> Estimates:
    """Return the mean of each column of a query, exactly if that takes at most `exact_work`.

    Otherwise sample `worlds` worlds, or fewer if the estimates are `enough` or the deadline comes.
    """
    if is_enumerable(query, exact_work):
        return Estimates.exactly(enumerated_means(query, run))
    sampler = WorldSampler.of(query, run.key("survey"), worlds, cut_sets=cut_sets)
    if enough is None:
        check_samples(worlds, sampler.work, run)
    margins = Margins(sampler)
    first = worlds if enough is None else min(worlds, _FIRST_WORLDS)
    moments = draw(sampler, range(first), run, worlds, stage)
    while True:
        found = margins.estimates(moments)
        if moments.size == worlds or run.seconds_left == 0 or enough is None or enough(found):
            return found
        more = range(moments.size, min(worlds, 2 * moments.size))
        moments = moments.merge(draw(sampler, more, run, worlds, stage))


def spread(model: Model, measure: Measure, run: Run, worlds: int, exact_work: float) -> Spread:
    """Return percentiles over all worlds if that takes at most `exact_work`, else over a sample.

    A percentile is the least value that at least that share of the worlds do not exceed.
    """
    query = Value(model, measure)
    if exact := is_enumerable(query, exact_work):
        every = all_worlds(without_idle_coins(model))
        batches = [(measure.values(model, some), chances) for some, chances in every]
        values, chances = map(np.concatenate, zip(*batches, strict=True))
    else:
        sampler = WorldSampler(query, run.key("spread"))
        values = np.concatenate(list(summaries(sampler, range(worlds), run, np.ravel)))
        chances = np.full(len(values), 1 / len(values))
    order = np.argsort(values)
    ranks = np.searchsorted(np.cumsum(chances[order]), _LEVELS - ROUNDING)
    p5, p50, p95 = values[order[ranks]].tolist()
    return Spread(p5=p5, p50=p50, p95=p95, samples=0 if exact else len(values), exact=exact)
