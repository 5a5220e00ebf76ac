"""The chance that no route joins each of some pairs of nodes."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from weakspot.arrays import Flags, Floats, Integers
from weakspot.estimate.exact import frontier
from weakspot.estimate.queries import Query, Value
from weakspot.estimate.sampled.cut_sets import find_cut_sets
from weakspot.estimate.sampled.survey import survey
from weakspot.kernels.components import label_components
from weakspot.measures.pairs import Pairs
from weakspot.measures.supply import Supply
from weakspot.results.estimates import Estimates
from weakspot.runtime.allowance import visits_left
from weakspot.runtime.run import Run
from weakspot.worlds.model import Model, Worlds

_WORK, _CUT_SET_WORK = 1e9, 6e7
"""The most visits for all pairs together, and for the cut sets at which their worlds are aimed."""
_FEWEST_WORLDS, _MOST_WORLDS = 64, 1 << 20
_HALF_WIDTH = 0.05
"""Sampling ends once every chance is known to this relative error."""
_EXACT_SHARE = 0.5
"""Work that cannot stop halfway may take this share of the time left."""


@dataclass(frozen=True, eq=False)
class _Apart(Query):
    """One for each pair whose first node does not reach its second."""

    pairs: Integers

    def values(self, worlds: Worlds) -> Floats:
        """Return one column per pair."""
        model, (sources, targets) = self.model, self.pairs.T
        if not model.directed:
            labels = np.empty(worlds.nodes.shape, np.uint32)
            for up, row in zip(worlds.links, labels, strict=True):
                label_components(model.tails, model.heads, up, row)
            return np.asarray(labels[:, sources] != labels[:, targets], np.float64)
        apart = np.empty((len(worlds.keys), len(sources)))
        for source in np.unique(sources):
            supply = Supply(np.arange(model.node_count) == source, np.ones(model.node_count))
            reached: Flags = supply.served(model, worlds)
            apart[:, sources == source] = ~reached[:, targets[sources == source]]
        return apart

    @cached_property
    def work(self) -> float:
        """One pass, or along one-way links one for each source, and a column per pair."""
        passes = 2 * len(np.unique(self.pairs[:, 0])) if self.model.directed else 1
        return passes * len(self.model.probabilities) + 2.0 * len(self.pairs) + 300

    @cached_property
    def limits(self) -> tuple[float, float]:
        """Those of a chance."""
        return 0.0, 1.0

    def node_worth(self, value: float) -> float:
        """Return 1, as one failure can part a pair."""
        return 1.0


def chances_apart(model: Model, pairs: Integers, run: Run, samples: int | None = None) -> Estimates:
    """Return, for each row of two different nodes, the chance that the first misses the second.

    A narrow undirected network is exact unless `samples` are asked for. Otherwise all pairs share
    one sample of worlds. The model must have no valves.
    """
    model = replace(model, weights=np.isin(np.arange(model.node_count), pairs).astype(np.float64))
    never = _Apart(model, Pairs(), pairs).values(model.best_world())[0] > 0
    found, exact, drawn = np.ones((3, len(pairs))), np.ones(len(pairs), np.bool_), 0
    if not never.all():
        others = _of_joined(_Apart(model, Pairs(), pairs[~never]), run, samples)
        found[:, ~never] = others.values, others.lows, others.highs
        exact[~never], drawn = others.exact, others.samples
    return Estimates(values=found[0], lows=found[1], highs=found[2], exact=exact, samples=drawn)


def _of_joined(query: _Apart, run: Run, samples: int | None) -> Estimates:
    """Return the chances of pairs that the best world joins."""
    model, work = query.model, min(_WORK, visits_left(run, _EXACT_SHARE))
    if samples is not None:
        return survey(query, run, samples)
    sweep = None if model.directed else frontier.plan_sweep(model, work)
    if sweep is not None and len(query.pairs) * frontier.sweep_work(sweep) <= work:
        return Estimates.exactly(np.array(run.map(frontier.chance_apart, sweep, [*query.pairs])))
    sets = None
    if not model.directed and model.probabilities[model.uncertain].min(initial=1) >= 0.5:
        sets = find_cut_sets(Value(model, Pairs()), run.key("cut sets"), min(work, _CUT_SET_WORK))
    worlds = int(np.clip(_WORK / query.work, _FEWEST_WORLDS, _MOST_WORLDS))
    aims = sets if sets is not None and sets.are_rare else None
    return survey(query, run, worlds, exact_work=work / 4, enough=_are_known, cut_sets=aims)


def _are_known(chances: Estimates) -> bool:
    return bool(np.all(chances.highs - chances.lows <= 2 * _HALF_WIDTH * chances.values))
