"""Plan the starts of the search within a limit on hops or length."""

from dataclasses import replace
from typing import cast

import numpy as np

from weakspot.arrays import Flags, Integers
from weakspot.measures.short_paths import ShortPaths
from weakspot.problem import Answer, Problem
from weakspot.runtime.allowance import Allowance
from weakspot.runtime.run import Run
from weakspot.search.common.swaps.annealing import SwapAnnealing
from weakspot.search.common.swaps.restarts import StartJob, search_from_starts
from weakspot.search.hops.losses import BallLosses, setup_seconds, source_seconds
from weakspot.search.hops.parameters import HOPS
from weakspot.search.local import search as local
from weakspot.worlds.model import Worlds
from weakspot.worlds.worldset import WorldSet


def search(problem: Problem, start: Integers | None, run: Run, effort: float) -> Answer:
    """Return the best removal found, from a start if one is given."""
    measure = cast(ShortPaths, problem.measure)
    if measure.max_hops and measure.max_length:  # The best detour is then not a shortest one.
        return local.search(problem, start, run, effort)
    given = [local.best_against_pairs(problem, start, run, effort, HOPS.cuts_share).removal]
    given += [] if start is None else [problem.fitted(start)]
    allowance = Allowance.of(run, default=effort * HOPS.usual_seconds)
    repeats = HOPS.first_repeats if len(problem.model.uncertain) else 1
    overhead = HOPS.change_seconds * local.usual_size(problem)
    seconds = HOPS.first_changes * (overhead + repeats * _changes_seconds(problem))
    return search_from_starts(problem, _anneal, given, seconds, run, allowance)


def _anneal(problem: Problem, start: StartJob) -> list[Integers]:
    """Run one start. All but the first draw half of their first elements by chance."""
    allowance = start.allowance.renewed()
    size = local.usual_size(problem)
    given = problem.candidates[:0] if start.given is None else start.given
    worlds, sources = _sample(problem, allowance.left / _changes_seconds(problem), start.key, given)
    if np.count_nonzero(sources) < np.count_nonzero(problem.model.weights):
        # A drawn source stands for many, so to remove it would seem to gain far too much.
        costs = problem.costs.copy()
        costs[np.flatnonzero(sources.any(axis=0) & (costs[: sources.shape[1]] > 0))] = np.inf
        problem = replace(problem, costs=costs)
    losses = BallLosses(problem, cast(ShortPaths, problem.measure), worlds, sources, allowance)
    annealing = SwapAnnealing(problem, losses, start.key, allowance)
    heat = HOPS.polish_heat if start.polishing else 1.0
    return [annealing.improve(given, heat, by_chance=(size + 1) // 2 if start.number else 0)]


def _changes_seconds(problem: Problem) -> float:
    """Return the nominal time for one change per removed element, from all sources of a world."""
    model, measure = problem.model, cast(ShortPaths, problem.measure)
    count = int(np.count_nonzero(model.weights))
    each = source_seconds(problem, measure)
    change = setup_seconds(model) + each * min(count, HOPS.touched * measure.search_steps)
    return max(local.usual_size(problem) * change, count * each / 2)


def _sample(problem: Problem, changes: float, key: int, spared: Integers) -> tuple[Worlds, Flags]:
    """Return the worlds of a start, and the sources in each of them.

    The start has time for `changes` changes per removed element from all sources of one world. If
    only some sources are drawn, none of them is in `spared`.
    """
    model, measure = problem.model, cast(ShortPaths, problem.measure)
    nodes = np.random.default_rng(key).permutation(np.flatnonzero(model.weights))
    if changes < HOPS.fewest_changes:
        count = max(HOPS.fewest_sources, len(nodes) * changes / HOPS.changes_per_world)
        if count < HOPS.most_drawn * len(nodes):
            nodes = nodes[~np.isin(nodes, spared)][: int(count)]
    repeats = spread = 1
    if len(model.uncertain):
        repeats = int(np.clip(changes / HOPS.changes_per_world, 1, HOPS.most_repeats))
        searching = min(len(nodes), HOPS.touched * measure.search_steps) * measure.search_steps
        setups = searching / (HOPS.arcs_per_setup * model.element_count)
        spread = int(np.clip(setups, 1, HOPS.most_spread))
    batches = [worlds for worlds, _ in WorldSet.stratified(model, key, repeats * spread).draw()]
    sources = np.zeros((repeats, spread, model.node_count), np.bool_)
    sources[:, np.arange(len(nodes)) % spread, nodes] = True
    worlds = Worlds(*map(np.concatenate, zip(*batches, strict=True)))
    return worlds, sources.reshape(repeats * spread, -1)
