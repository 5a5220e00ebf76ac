"""Search for the most load shed under DC power flow, from the answers for capacities."""

from dataclasses import replace
from typing import cast

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.estimate.rounding import TINY_COST
from weakspot.measures.capacity import Capacity
from weakspot.measures.dc_flow import DcFlow
from weakspot.problem import Answer, Problem
from weakspot.runtime.allowance import VISITS_PER_SECOND, Allowance
from weakspot.runtime.run import Run
from weakspot.search.common.swaps.annealing import ScoredRemoval, SwapAnnealing
from weakspot.search.common.swaps.restarts import StartJob, search_from_starts
from weakspot.search.local.search import usual_size
from weakspot.search.shedding import capacity
from weakspot.search.shedding.parameters import DC
from weakspot.worlds.model import Worlds, all_but, keeping
from weakspot.worlds.worldset import WorldSet


def search(problem: Problem, start: Integers | None, run: Run, effort: float) -> Answer:
    """Return the best removal found, from a start if one is given. It need not spend the budget."""
    measure = cast(DcFlow, problem.measure)
    brief = run.branch("capacity").within(DC.start_share * run.seconds_left)
    relaxed = replace(problem, measure=measure.relaxed)
    found = capacity.search(relaxed, start, brief, DC.start_share * effort)
    given = [found.removal, *found.others[: DC.others]]
    given += [] if start is None else [problem.fitted(start)]
    allowance = Allowance.of(run, default=effort * DC.usual_seconds)
    solves = DC.first_scans * usual_size(problem) * DC.width
    seconds = DC.shortest_start + solves * measure.work(problem.model) / VISITS_PER_SECOND
    answer = search_from_starts(problem, _start, given, seconds, run, allowance)
    return replace(answer, seconds=answer.seconds + found.seconds)


def _start(problem: Problem, start: StartJob) -> list[Integers]:
    """Anneal the given removal, or else the worst for capacities with lower ratings."""
    allowance, random = start.allowance.renewed(), np.random.default_rng(start.key)
    measure = cast(DcFlow, problem.measure)
    ratings = random.uniform(*DC.deratings) * measure.limits.ratings
    derated = Capacity(replace(measure.limits, ratings=ratings), measure.unit)
    score = _ShortlistScorer(problem, derated, _worlds(problem, start), random, allowance)
    if (first := start.given) is None:
        cutting = allowance.part(DC.cuts_share)
        unions = capacity.worst_unions(replace(problem, measure=derated), None, start.key, cutting)
        first = min(unions, key=score.value)
    best = SwapAnnealing(problem, score, start.key, allowance).improve(first, DC.heat)
    fewer = [np.delete(best, place) for place in range(len(best))][: DC.width]
    return [min([best, *filter(len, fewer)], key=score.value), first]


def _worlds(problem: Problem, start: StartJob) -> Worlds:
    """Return the worlds that guide a start: on a reliable grid, only that with everything up."""
    model = problem.model
    if np.sum(1 - model.probabilities[model.uncertain]) <= DC.few_failures * usual_size(problem):
        return model.best_world()
    return WorldSet.stratified(model, start.key, DC.worlds).distinct[0]


class _ShortlistScorer:
    """Scores a removal, and the further loss of each of the elements that promise most.

    It has a program of its own, so that its flows do not depend on what its thread did before.
    """

    def __init__(
        self,
        problem: Problem,
        derated: Capacity,
        worlds: Worlds,
        random: np.random.Generator,
        allowance: Allowance,
    ) -> None:
        measure, model = cast(DcFlow, problem.measure), problem.model
        self._problem, self._worlds = problem, worlds
        self._random, self._allowance = random, allowance
        self._program = measure.new_program()
        self._measure, self._effects = measure, derated.effects(model, with_links=True)
        self._values: dict[bytes, float] = {}
        self._gains = np.zeros(model.element_count)
        """What the loss of each element added when it was last tried."""

    def value(self, removal: Integers) -> float:
        """Return what a removal leaves."""
        if (name := np.sort(removal).tobytes()) not in self._values:
            self._values[name] = self._solved(removal)
        return self._values[name]

    def __call__(self, removal: Integers, near: ScoredRemoval | None) -> ScoredRemoval | None:
        problem, losses = self._problem, np.zeros(len(self._gains))
        if self._allowance.exhausted:
            return None
        left, value = problem.max_cost - problem.cost(removal), self.value(removal)
        others = np.flatnonzero(all_but(problem.model, removal) & (problem.costs <= left))
        if len(others) == 0:  # The annealing takes its temperature from what is on offer.
            return ScoredRemoval(removal, value, self._gains.copy())
        for element in self._shortlist(removal, others).tolist():
            if not self._allowance.exhausted:
                loss = value - self.value(np.append(removal, element))
                losses[element] = self._gains[element] = loss
        return ScoredRemoval(removal, value, losses)

    def _shortlist(self, removal: Integers, others: Integers) -> Integers:
        """Take turns between capacities, heavy flows, earlier gains, and a draw by flow."""
        if len(others) <= DC.width:
            return others
        by_capacity = self._effects.values(self._worlds, removal, others).mean(axis=0)
        work = len(self._worlds.keys) * self._effects.work(len(others))
        self._allowance.spend(work / VISITS_PER_SECOND)
        carried = self._carried(removal)[others]
        drawn = carried / self._random.exponential(size=len(others))
        merits = np.array([by_capacity, carried, self._gains[others], drawn])
        merits /= np.maximum(self._problem.costs[others], TINY_COST)
        order = np.argsort(-merits, axis=1, kind="stable")[:, : DC.width]
        telling = np.take_along_axis(merits, order, axis=1) > 0
        return others[[*dict.fromkeys(order.T[telling.T].tolist())][: DC.width]]

    def _carried(self, removal: Integers) -> Floats:
        """Return the flow through each element. It counts more where prices differ across it."""
        model = self._problem.model
        self._solved(removal)
        found = self._program.dispatch()
        spread = np.abs(found.prices[model.tails] - found.prices[model.heads])
        links = np.abs(found.flows) * (1 + DC.price_weight * np.minimum(spread, 1))
        ends = np.append(model.tails, model.heads)
        return np.append(np.bincount(ends, np.tile(links, 2), model.node_count), links)

    def _solved(self, removal: Integers) -> float:
        model = self._problem.model
        left = keeping(model, self._worlds, all_but(model, removal))
        sheds = list(map(self._program.shed, left.nodes, left.links))
        self._allowance.spend(len(sheds) * self._measure.work(model) / VISITS_PER_SECOND)
        return float(np.mean(list(map(self._measure.delivered, sheds))))
