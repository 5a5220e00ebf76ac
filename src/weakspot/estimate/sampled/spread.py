"""How much a measure differs from world to world."""

import numpy as np

from weakspot.estimate.exact.mean import is_enumerable
from weakspot.estimate.probes import Value
from weakspot.estimate.sampled.sampler import WorldSampler
from weakspot.estimate.sampled.stream import summaries
from weakspot.measures.base import Measure
from weakspot.results.explanation import Spread
from weakspot.runtime.run import Run
from weakspot.worlds.enumeration import all_worlds, without_idle_coins
from weakspot.worlds.model import Model

_LEVELS = np.array([0.05, 0.5, 0.95])


def spread(model: Model, measure: Measure, run: Run, worlds: int, exact_work: float) -> Spread:
    """Return percentiles over all worlds if that takes at most `exact_work`, else over a sample.

    A percentile is the least value that at least that share of the worlds do not exceed.
    """
    probe = Value(model, measure)
    if exact := is_enumerable(probe, exact_work):
        every = all_worlds(without_idle_coins(model))
        batches = [(measure.values(model, some), chances) for some, chances in every]
        values, chances = map(np.concatenate, zip(*batches, strict=True))
    else:
        sampler = WorldSampler(probe, run.key("spread"))
        values = np.concatenate(list(summaries(sampler, range(worlds), run, np.ravel)))
        chances = np.full(len(values), 1 / len(values))
    order = np.argsort(values)
    ranks = np.searchsorted(np.cumsum(chances[order]), _LEVELS - 1e-12)
    p5, p50, p95 = values[order[ranks]].tolist()
    return Spread(p5=p5, p50=p50, p95=p95, samples=0 if exact else len(values), exact=exact)
