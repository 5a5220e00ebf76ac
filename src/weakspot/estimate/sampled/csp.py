"""The component sampling procedure (CSP): Algorithm 2 of Dinh and Thai, INFOCOM 2015.

One sample is the weight that a random source reaches in a world of its own, times half the weight
of all sources. Sources are drawn in proportion to their weight, so its mean is the EPC.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from weakspot.arrays import Floats, Indices
from weakspot.estimate.forecast import check_samples
from weakspot.estimate.rounding import ROUNDING
from weakspot.estimate.sampled.biasing import rare_coins
from weakspot.estimate.sampled.moments import UNSEEN, student_quantile
from weakspot.estimate.sampled.stream import draw
from weakspot.kernels.arcs import list_arcs, new_arcs
from weakspot.kernels.components import label_components
from weakspot.kernels.csp import Wiring, reach_from_sources
from weakspot.kernels.draw import ONE
from weakspot.results.estimate import Estimate
from weakspot.runtime.run import Run
from weakspot.worlds.model import Model, matches

_JOB_WORK = 2e6
"""The visits in one job: enough to outweigh handing it out, and few enough to meet a deadline."""
_PILOT_WORK = 1e5
"""The work of one sample is measured on a pilot of at least this many visits."""
_PILOT_GROWTH = 4
"""Each try at that pilot has this many times the samples of the last."""
_CROWDED_DEGREE = 5
"""Above this mean number of working links per source, the kernel skips known nodes first."""
_ENOUGH_EVENTS = 100
"""If all samples together reached less weight than this many of the heaviest node, the interval
allows for a far larger component that none of them met."""


@dataclass(frozen=True, eq=False)
class ComponentSampler:
    """A stream of CSP samples of an undirected model."""

    wiring: Wiring
    key: int
    scale: float
    """Half the weight of all sources, which turns the weight that one reaches into a sample."""
    maximum: float
    """The largest value that a sample can have."""
    work: float
    """The visits to a node or link that one sample takes on average."""

    @classmethod
    def of(cls, model: Model, run: Run) -> ComponentSampler:
        """Return the stream of a model."""
        wiring = _wiring(model)
        weights = model.weights[wiring.sources]
        scale = float(weights.sum()) / 2
        labels = np.empty(model.node_count, np.uint32)
        label_components(model.tails, model.heads, model.marginals > 0, labels)
        others = np.bincount(labels, model.weights)[labels[wiring.sources]] - weights
        maximum = scale * float(others.max())
        count, visits = _PILOT_GROWTH, 0.0
        while visits < _PILOT_WORK:
            count *= _PILOT_GROWTH
            visits = reach_from_sources(wiring, np.uint64(run.key("pace")), 0, np.empty(count))
        return cls(wiring, run.key("csp"), scale, maximum, visits / count)

    @property
    def job_size(self) -> int:
        """The samples in one job."""
        return max(1, int(max(_JOB_WORK, len(self.wiring.weights)) / self.work))

    def samples(self, first: int, count: int) -> Floats:
        """Return some samples of the stream, computed on this thread."""
        reached = np.empty(count)
        reach_from_sources(self.wiring, np.uint64(self.key), first, reached)
        reached *= self.scale
        return reached


def estimate_from_components(model: Model, samples: int, run: Run) -> Estimate:
    """Return the EPC from a fixed number of CSP samples, with a 95% interval.

    With N samples of mean v, the lower margin is Student's, after `UNSEEN` imagined samples of 0
    have been added to the squares. The upper margin is Student's, plus (maximum − v)·`UNSEEN`/N
    wherever the sample may have missed a much larger component.
    """
    stream = ComponentSampler.of(model, run)
    check_samples(samples, stream.work, run)
    moments = draw(stream, range(samples), run)
    size, maximum = moments.size, stream.maximum
    quantile = student_quantile(size)
    value = min(moments.mean.item(), maximum)
    # Reliable links rarely cut the source off, and weak ones rarely let it go far: allow for both.
    squares = moments.squares.item() + UNSEEN * value**2
    below = quantile * math.sqrt(squares / max(1, size - 1) / size)
    above = moments.noise.item()
    has_outliers = np.ptp(model.weights) > 0 or np.any(model.probabilities[rare_coins(model)] < 0.5)
    if (
        has_outliers
        or value * size < _ENOUGH_EVENTS * stream.scale * model.weights.max()
        or above <= ROUNDING * value
    ):
        above += (maximum - value) * UNSEEN / size
    low, high = max(0.0, value - below), min(maximum, value + above)
    return Estimate(value=value, low=low, high=high, samples=size)


def direct_pairs(model: Model, epsilon: float, delta: float) -> Estimate | None:
    """Return P_E, the expected pairs that one link joins, if it is proven to be within epsilon.

    Longer paths are bounded by all walks: with A the matrix of link probabilities and d < 1 its
    largest row sum, they add at most |A·w|² / 2(1 − d). This covers P_E < ε/2n², the paper's case.
    """
    tails, heads, weights = model.tails, model.heads, model.weights
    chances = model.split(model.probabilities)[1] * (model.marginals > 0)

    def spread(values: Floats) -> Floats:
        at_tails = np.bincount(tails, chances * values[heads], model.node_count)
        at_heads = np.bincount(heads, chances * values[tails], model.node_count)
        return np.add(at_tails, at_heads, dtype=np.float64)

    degree = float(spread(np.ones(model.node_count)).max())
    if degree >= 1:
        return None
    pair_weights = weights[tails] * weights[heads]
    direct = float(np.sum(pair_weights * model.marginals))
    high = direct + float(np.sum(spread(weights) ** 2)) / (2 * (1 - degree))
    # Parallel links count their pair twice when two are up (Bonferroni's inequality).
    codes = np.minimum(tails, heads).astype(np.int64) << 32 | np.maximum(tails, heads)
    pair = np.unique(codes, return_inverse=True)[1]
    beside = np.bincount(pair, chances)[pair] - chances
    low = direct - float(np.sum(pair_weights * chances * beside)) / 2
    if not 0 < high <= (1 + epsilon) * low:
        return None
    high = max(high, math.nextafter(direct, math.inf))
    return Estimate(value=direct, low=low, high=high, confidence=1 - delta, proven=True)


def _wiring(model: Model) -> Wiring:
    possible = model.marginals > 0
    arcs = new_arcs(model.node_count, 2 * int(np.count_nonzero(possible)))
    list_arcs(model.tails, model.heads, possible, possible, arcs)
    links = arcs.sides >> np.uint32(1)
    nodes_up = model.split(model.probabilities)[0]
    coins = np.ceil(model.probabilities * ONE).astype(np.uint64)
    sources = np.flatnonzero((nodes_up > 0) & (model.weights > 0)).astype(np.uint32)
    weights = model.weights[sources]
    risky = model.has_shared_risks or bool(np.any((nodes_up > 0) & (nodes_up < 1)))
    return Wiring(
        arcs.starts,
        arcs.heads,
        coins[model.node_count :][links],
        model.weights,
        sources,
        np.cumsum(weights) / weights.sum() if np.ptp(weights) else np.empty(0),
        bool(2 * model.marginals.sum() > _CROWDED_DEGREE * len(sources)),
        coins if risky else coins[:0],
        *_risks(model, links if risky else links[:0]),
    )


def _risks(model: Model, links: Indices) -> tuple[Indices, Indices]:
    """List the group coins of each of some links: where each list starts, and the coins."""
    groups, members = model.risks
    owners, risks = matches(links, members)
    starts = np.searchsorted(owners, np.arange(len(links) + 1))
    return starts.astype(np.uint32), groups[risks] + np.uint32(model.element_count)
