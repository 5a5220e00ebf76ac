"""The single losses of the pairs within a limit, renewed only near a change."""

import math

import numpy as np

from weakspot.arrays import Flags, Floats, Integers
from weakspot.kernels.arcs import new_arcs
from weakspot.kernels.balls import new_ball, new_tree
from weakspot.kernels.detours import Paths, add_sources, mark_near, new_layers
from weakspot.measures.short_paths import ShortPaths
from weakspot.problem import Problem
from weakspot.runtime.allowance import Allowance
from weakspot.search.common.swaps.annealing import ScoredRemoval
from weakspot.search.hops.parameters import HOPS
from weakspot.worlds.model import Model, Worlds, all_but, keeping


class BallLosses:
    """Scores removals from some sources in each of some worlds."""

    def __init__(
        self,
        problem: Problem,
        measure: ShortPaths,
        worlds: Worlds,
        sources: Flags,
        allowance: Allowance,
    ) -> None:
        """`sources` has a row per world. Each source counts the same."""
        model = self._model = problem.model
        self._worlds, self._sources, self._allowance = worlds, sources, allowance
        self._share = np.count_nonzero(model.weights) / max(1, int(sources.sum()))
        self._columns = model.element_count if problem.removes_links else model.node_count
        self._source_seconds = source_seconds(problem, measure)
        room = model.node_count, 2 * model.link_count
        ball = new_ball(new_arcs(*room))
        incoming = ball.arcs if model.both_ways.all() else new_arcs(*room)
        self._paths = Paths(
            tails=model.tails,
            heads=model.heads,
            both_ways=model.both_ways,
            by_hops=measure.max_length is None,
            weights=model.weights,
            limit=measure.limit(model),
            ball=ball,
            tree=new_tree(incoming),
            layers=new_layers(model.node_count),
        )

    def __call__(self, removal: Integers, near: ScoredRemoval | None) -> ScoredRemoval | None:
        """Return a removal with its score, or None if the time ran out."""
        self._allowance.spend(HOPS.change_seconds + len(self._sources) * setup_seconds(self._model))
        touched = self._sources if near is None else self._touched(near.removal, removal)
        if near is None or 2 * np.count_nonzero(touched) >= np.count_nonzero(self._sources):
            losses = np.zeros(self._columns)
            value = self._add(removal, self._sources, self._share, losses)
        else:
            losses = near.losses.copy()
            value = near.value + self._add(near.removal, touched, -self._share, losses)
            value += self._add(removal, touched, self._share, losses)
        return None if math.isnan(value) else ScoredRemoval(removal, value, losses)

    def _touched(self, old: Integers, new: Integers) -> Flags:
        """Flag the sources whose paths may differ between two removals."""
        model, changed = self._model, np.setxor1d(old, new, assume_unique=True)
        links = changed[changed >= model.node_count] - model.node_count
        nodes = np.concatenate(
            [changed[changed < model.node_count], model.tails[links], model.heads[links]]
        )
        near = np.zeros_like(self._sources)
        both = np.intersect1d(old, new, assume_unique=True)
        mark_near(self._paths, self._up(both), np.unique(nodes), near)
        return near & self._sources

    def _add(self, removal: Integers, chosen: Flags, share: float, losses: Floats) -> float:
        """Add the losses from some sources, and return their pairs; NaN if the time ran out."""
        allowance = self._allowance
        up = self._up(removal)
        pairs = 0.0
        worlds, sources = np.divmod(np.flatnonzero(chosen), chosen.shape[1])
        count = max(1, int(allowance.slice / self._source_seconds))
        for first in range(0, len(sources), count):
            if allowance.exhausted:
                return math.nan
            due = slice(first, first + count)
            added, work = add_sources(self._paths, up, worlds[due], sources[due], share, losses)
            allowance.spend(work * _arc_seconds(self._columns > self._model.node_count))
            pairs += added
        return pairs

    def _up(self, removal: Integers) -> Flags:
        return keeping(self._model, self._worlds, all_but(self._model, removal)).links


def setup_seconds(model: Model) -> float:
    """Return the nominal seconds that one change spends on listing the arcs of one world."""
    return HOPS.world_seconds + HOPS.element_seconds * model.element_count


def source_seconds(problem: Problem, measure: ShortPaths) -> float:
    """Return the nominal time for the losses from one source."""
    return HOPS.detour_arcs * measure.search_steps * _arc_seconds(problem.removes_links)


def _arc_seconds(with_links: bool) -> float:
    return HOPS.arc_seconds * (HOPS.link_slowdown if with_links else 1)
