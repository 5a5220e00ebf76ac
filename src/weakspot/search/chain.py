"""One job of the search: build or take a start, anneal it, and have it judged."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from weakspot.arrays import Integers
from weakspot.search.anneal import Stage, anneal, can_anneal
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
_POLISH_SWEEPS, _MOST_WORLDS = 5, 4096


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


def run_chain(terrain: Terrain, plan: Plan) -> Entry:
    """Carry out a plan."""
    pace = replace(plan.pace)  # A cluster may run a job twice.
    pace = pace.part(max(0.5, 1 - plan.judge.seconds(terrain) / max(pace.left, 1e-9)))
    keys = (int(key) for key in np.random.SeedSequence(plan.key).generate_state(16, np.uint64))
    budget, sweeps = terrain.problem.allowance, pace.left / plan.sweep_seconds
    worlds = terrain.worlds(min(_USUAL_WORLDS * terrain.doubt**0.5, sweeps / _SWEEPS_WANTED))
    # From a surplus, most sweeps are far cheaper than those of the best removal so far.
    eased = plan.sweep_seconds / (10 if plan.task == "reverse" else 1)
    annealed = plan.task != "trim" and can_anneal(terrain, eased, pace.left)
    removal = plan.start
    if plan.task == "cuts":
        removal = find_cuts(
            terrain,
            next(keys),
            pace.part(
                0.6
                if annealed
                else max(0.5, 0.97 - 5 * terrain.pass_seconds / max(pace.left, 1e-9))
            ),
        )
    if not annealed:
        many = terrain.worlds(min(64, pace.left / terrain.pass_seconds / 8))
        removal = trim(terrain, removal, budget, many, next(keys), pace)
    elif plan.task == "polish":
        stage = Stage(_polish_worlds(terrain, plan, pace.left), 0.015, 0.0, budget)
        removal = anneal(terrain, removal, stage, next(keys), pace)
    else:
        blind = plan.recipe.blind or terrain.doubt == 0
        peak = budget * (1 + plan.recipe.surplus) + 2 * (plan.recipe.surplus > 0)
        removal = trim(terrain, removal, peak, 0 if blind else worlds, next(keys), pace)
        if plan.task == "continue" and terrain.problem.cost(removal) < peak - 1:
            stage = Stage(0 if blind else worlds, plan.recipe.heat, plan.recipe.heat, peak)
            removal = anneal(terrain, removal, stage, next(keys), pace.part(0.1))
        removal = _cool(terrain, removal, plan, worlds, next(keys), pace)
    fresh = plan.task in ("reverse", "cuts")
    return Entry(removal, plan.judge.score(terrain, removal), plan.recipe, fresh)


def _polish_worlds(terrain: Terrain, plan: Plan, seconds: float) -> int:
    each = _POLISH_SWEEPS * plan.sweep_seconds + 3 * terrain.pass_seconds
    return terrain.worlds(min(_MOST_WORLDS, seconds / each))


def _cool(
    terrain: Terrain, removal: Integers, plan: Plan, worlds: int, key: int, pace: Pace
) -> Integers:
    """Anneal a removal down to the budget."""
    budget, heat, stages = terrain.problem.allowance, plan.recipe.heat, _STAGES
    if plan.recipe.blind or terrain.doubt == 0:
        share = 1.0 if terrain.doubt == 0 else 0.5
        removal = anneal(
            terrain, removal, Stage(0, heat, heat / 4, budget, 0.35), key, pace.part(share)
        )
        stages = _STAGES[4:] if terrain.doubt else ()
    excess = max(0.0, terrain.problem.cost(removal) - budget)
    for number, (share, factor, hot, cold, kept) in enumerate(stages, 1):
        part = pace.part(share)
        most = _polish_worlds(terrain, plan, 2 * part.left)
        stage = Stage(
            max(1, min(most, round(factor * worlds))),
            heat * hot,
            heat * cold,
            budget + kept * excess,
        )
        removal = anneal(terrain, removal, stage, key ^ number, part)
    return removal
