"""Independent starts, each of which grows cuts, packs them, and swaps on sampled worlds."""

from functools import partial
from typing import ClassVar, Protocol

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.problem import Answer, Problem
from weakspot.runtime.allowance import Allowance
from weakspot.runtime.run import Run
from weakspot.search.common.swaps.annealing import ScoredRemoval, SwapAnnealing
from weakspot.search.common.swaps.restarts import StartJob, search_from_starts
from weakspot.search.delivery.packing import Packings, pack
from weakspot.search.delivery.parameters import DELIVERY
from weakspot.search.delivery.pool import IsolatingCut
from weakspot.search.local.search import usual_size
from weakspot.worlds.model import all_but
from weakspot.worlds.worldset import MOST_HELD_COINS, WorldSet


class CutSource(Protocol):
    """The cuts of one start."""

    shortest_start: ClassVar[float]
    """The seconds that any start gets. Shorter ones could all miss the worst cut, and agree."""
    amounts: Floats
    """The demand of each node, or the amount of each trip, that can be behind a cut."""

    def __init__(self, problem: Problem, worlds: WorldSet, key: int) -> None: ...

    def grow(self, best: Integers, allowance: Allowance) -> list[IsolatingCut]:
        """Grow cuts for a while, some of them near the best removal, and return the best so far."""


def search_by_cuts(
    problem: Problem, new_cuts: type[CutSource], given: list[Integers], run: Run, effort: float
) -> Answer:
    """Return the best of the given removals and of some starts that each pack their own cuts."""
    allowance = Allowance.of(run, default=effort * DELIVERY.usual_seconds)
    seconds = DELIVERY.first_seconds * usual_size(problem) * problem.model.element_count
    seconds += new_cuts.shortest_start
    return search_from_starts(problem, partial(_start, new_cuts), given, seconds, run, allowance)


def _start(new_cuts: type[CutSource], problem: Problem, start: StartJob) -> list[Integers]:
    """Run one start, and return its annealed removal followed by its best proposals."""
    allowance = start.allowance.renewed()
    is_certain = len(problem.model.uncertain) == 0
    share = DELIVERY.swap_share_if_certain if is_certain else DELIVERY.swap_share_if_uncertain
    if only_swaps := start.polishing and not is_certain:
        share = 1.0
    changes = DELIVERY.changes_per_world * usual_size(problem) * _pass_seconds(problem)
    most = min(DELIVERY.most_worlds, MOST_HELD_COINS / len(problem.model.probabilities))
    worlds = WorldSet.at_most(problem.model, start.key, min(most, share * allowance.left / changes))
    if not worlds.is_exact:
        worlds = WorldSet.stratified(problem.model, start.key, worlds.size)
    finalists = [] if start.given is None else [start.given]
    if not only_swaps and problem.cost(problem.candidates) > 0 and not allowance.exhausted:
        finalists += _best_packings(new_cuts, problem, worlds, start, allowance.part(1 - share))
    if len(finalists) > 1 and not allowance.exhausted:
        finalists.sort(key=lambda removal: worlds.mean(problem.measure.values, removal))
        allowance.spend(len(finalists) * worlds.size * _count_seconds(problem))
    swapping = allowance.part(1)
    annealing = SwapAnnealing(
        problem, _OnePassScorer(problem, worlds, swapping), start.key, swapping
    )
    best = finalists[0] if finalists else problem.candidates[:0]
    return [annealing.improve(best, DELIVERY.swap_heat), *finalists[: DELIVERY.handed_in]]


def _best_packings(
    new_cuts: type[CutSource],
    problem: Problem,
    worlds: WorldSet,
    start: StartJob,
    allowance: Allowance,
) -> list[Integers]:
    """Grow and pack cuts in turn."""
    growing = new_cuts(problem, worlds, start.key)
    packings: Packings = {}
    best = problem.candidates[:0] if start.given is None else start.given
    for number in range(DELIVERY.rounds):
        turn = allowance.part(1 / (DELIVERY.rounds - number))
        if cuts := growing.grow(best, turn.part(1 - DELIVERY.packing_share)):
            packings |= pack(problem, cuts, growing.amounts, start.key ^ number, turn)
        if allowance.exhausted:
            break
        if packings and (start.given is None or number > 0):
            best = np.array(_best_of(packings)[0], np.int64)
    return [np.array(removal, np.int64) for removal in _best_of(packings)]


def _best_of(packings: Packings) -> list[tuple[int, ...]]:
    return sorted(packings, key=packings.__getitem__, reverse=True)[: DELIVERY.finalists]


def _pass_seconds(problem: Problem) -> float:
    """Return the nominal time for the single losses of one world."""
    effects = problem.measure.effects(problem.model, with_links=problem.removes_links)
    return DELIVERY.visit_seconds * effects.work(len(problem.candidates))


def _count_seconds(problem: Problem) -> float:
    return DELIVERY.count_seconds * problem.measure.work(problem.model)


class _OnePassScorer:
    """Scores a removal afresh, with one pass over each world."""

    def __init__(self, problem: Problem, worlds: WorldSet, allowance: Allowance) -> None:
        self._problem, self._worlds, self._allowance = problem, worlds, allowance
        self._effects = problem.measure.effects(worlds.model, with_links=problem.removes_links)
        self._seconds = _pass_seconds(problem)

    def __call__(self, removal: Integers, near: ScoredRemoval | None) -> ScoredRemoval | None:
        problem, allowance = self._problem, self._allowance
        losses = np.zeros(len(problem.costs))
        candidates = problem.candidates[all_but(problem.model, removal)[problem.candidates]]
        for batch, shares in self._worlds.batches():
            if allowance.left <= self._seconds:
                return None
            effects = self._effects.values(batch, removal, candidates)
            losses[candidates] += np.einsum("w,we->e", shares, effects)
            allowance.spend(DELIVERY.change_seconds + len(shares) * self._seconds)
        return ScoredRemoval(removal, self._worlds.mean(problem.measure.values, removal), losses)
