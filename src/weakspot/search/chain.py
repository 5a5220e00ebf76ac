"""One job of the search: build or take a start, anneal it, and have it judged."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from weakspot.arrays import Integers
from weakspot.search.anneal import Stage, anneal, can_anneal, polish_worlds
from weakspot.search.cuts import find_cuts
from weakspot.search.judge import Judge
from weakspot.search.pace import Pace
from weakspot.search.reverse import trim
from weakspot.search.terrain import Terrain

Task = Literal["trim", "reverse", "cuts", "continue", "polish"]

# Per stage on uncertain links: its share of the time left, its worlds as a multiple of the usual
# number, its temperatures as shares of the plan's heat, and the share of the surplus it keeps.
# Each stage draws its own worlds, so that no stage can fit their noise for long.
_STAGES: tuple[tuple[float, ...], ...] = (
    (0.22, 0.5, 1.0, 0.7, 0.4),
    (0.22, 1, 0.7, 0.55, 0),
    (0.20, 1, 0.55, 0.4, 0),
    (0.25, 1, 0.4, 0.3, 0),
    (0.45, 4, 0.3, 0.15, 0),
    (1.00, 12, 0.1, 0.0, 0),
)
_SWEEPS_WANTED, _USUAL_WORLDS = 200, 40
_FEW_WORLDS, _TRIMMING_WORLDS = 4, 32
_POLISH_HEAT = 0.015
_LINK_SURPLUS = 4
"""Reverse greedy wastes more on links, which it puts back one by one across wide borders."""


@dataclass(frozen=True)
class Recipe:
    """How a chain runs. A good removal hands its recipe on to the chains that start from it."""

    heat: float = 0.2
    surplus: float = 0.25
    """How far over the budget annealing starts, as a share of the budget."""
    blind: bool = False
    """Whether it first anneals with every link up, which is cheap and finds cuts."""


@dataclass(frozen=True, eq=False)
class Plan:
    """The orders for one chain."""

    task: Task
    start: Integers
    recipe: Recipe
    sweep_seconds: float
    """The nominal time to try each removed vertex once in one world."""
    judge: Judge
    key: int
    pace: Pace


@dataclass(frozen=True, eq=False)
class Entry:
    """A removal within the budget, with its mean pairs on the judge's worlds."""

    removal: Integers
    score: float
    recipe: Recipe = Recipe()
    fresh: bool = False
    """Whether it owes nothing to any other removal."""
    seconds: float = 0.0
    """How much of its pace it took."""


def run_chain(terrain: Terrain, plan: Plan) -> Entry:
    """Carry out a plan."""
    pace = replace(plan.pace)  # A cluster may run a job twice.
    pace = pace.part(max(0.5, 1 - plan.judge.seconds(terrain) / plan.pace.seconds))
    chain, removal = _Chain(terrain, plan, pace), plan.start
    # From a surplus, most sweeps are far cheaper than those of the best removal so far.
    eased = plan.sweep_seconds / (10 if plan.task == "reverse" else 1)
    annealed = plan.task != "trim" and can_anneal(terrain, eased, pace.left)
    if plan.task == "cuts":
        all_but_trimming = max(0.5, 0.97 - 5 * terrain.pass_seconds / plan.pace.seconds)
        removal = find_cuts(terrain, chain.key(), pace.part(0.6 if annealed else all_but_trimming))
    if not annealed:
        removal = chain.trimmed(removal)
    elif plan.task == "polish":
        removal = chain.polished(removal)
    else:
        removal = chain.cooled(chain.at_peak(removal))
    fresh = plan.task in ("reverse", "cuts")
    seconds = plan.pace.seconds - pace.left
    return Entry(removal, plan.judge.score(terrain, removal), plan.recipe, fresh, seconds)


class _Chain:
    """The steps of one plan, which share its pace and its random keys."""

    def __init__(self, terrain: Terrain, plan: Plan, pace: Pace) -> None:
        self._terrain, self._plan, self._pace = terrain, plan, pace
        self._random, self._budget = np.random.default_rng(plan.key), terrain.problem.allowance
        affordable = pace.left / plan.sweep_seconds / _SWEEPS_WANTED
        self._worlds = terrain.worlds(min(_USUAL_WORLDS * terrain.doubt**0.5, affordable))
        # Where most links are up, the intact network is a better guide than a world or two.
        starved = self._worlds < _FEW_WORLDS and terrain.mostly_up
        self._blind = plan.recipe.blind or terrain.doubt == 0 or starved

    def key(self) -> int:
        """Return the key of a new random stream."""
        return int(self._random.integers(1 << 63))

    def trimmed(self, removal: Integers) -> Integers:
        """Cut a removal down to the budget by reverse greedy alone."""
        terrain = self._terrain
        worlds = terrain.worlds(min(_TRIMMING_WORLDS, self._pace.left / terrain.pass_seconds / 12))
        return trim(terrain, removal, self._budget, worlds, self.key(), self._pace)

    def polished(self, removal: Integers) -> Integers:
        """Anneal a removal cold, on as many worlds as there is time for."""
        stage = Stage(self._most_worlds(self._pace.left), _POLISH_HEAT, 0.0, self._budget)
        return self._anneal(removal, stage, 1)

    def at_peak(self, removal: Integers) -> Integers:
        """Shrink or grow a removal to the recipe's surplus, and two elements more."""
        recipe, worlds = self._plan.recipe, 0 if self._blind else self._worlds
        surplus = recipe.surplus
        if self._plan.task == "reverse" and self._terrain.problem.removes_links:
            surplus *= _LINK_SURPLUS
        peak = self._budget * (1 + surplus) + 2 * (surplus > 0)
        removal = trim(self._terrain, removal, peak, worlds, self.key(), self._pace)
        if self._plan.task == "continue" and self._terrain.problem.cost(removal) < peak - 1:
            return self._anneal(removal, Stage(worlds, recipe.heat, recipe.heat, peak), 0.1)
        return removal

    def cooled(self, removal: Integers) -> Integers:
        """Anneal a removal down to the budget."""
        heat, stages = self._plan.recipe.heat, _STAGES
        if self._blind:
            stages = _STAGES[-2:] if self._terrain.doubt else ()
            stage = Stage(0, heat, heat / 4, self._budget, settling=0.35)
            removal = self._anneal(removal, stage, 0.5 if stages else 1)
        excess = max(0.0, self._terrain.problem.cost(removal) - self._budget)
        for share, factor, hot, cold, kept in stages:
            most = self._most_worlds(share * self._pace.left)
            worlds = max(1, min(most, round(factor * self._worlds)))
            stage = Stage(worlds, heat * hot, heat * cold, self._budget + kept * excess)
            removal = self._anneal(removal, stage, share)
        return removal

    def _anneal(self, removal: Integers, stage: Stage, share: float) -> Integers:
        return anneal(self._terrain, removal, stage, self.key(), self._pace.part(share))

    def _most_worlds(self, seconds: float) -> int:
        return polish_worlds(self._terrain, self._plan.sweep_seconds, seconds)
