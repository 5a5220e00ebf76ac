"""What each generation of chains starts from."""

from dataclasses import replace

import numpy as np

from weakspot.search.chain import Plan, Recipe
from weakspot.search.contest import Contest

_EXPLORING = 0.45
"""Until this share of the generations, every chain is a fresh start."""
_LATE_STARTS, _CROSSINGS = 0.15, 0.6
_HEAT, _SURPLUS = (0.08, 0.6), (0.03, 0.4)
_RELATIVES = 1.5
"""A removal is bred from only if it leaves at most this many times the pairs of the best."""


def breed(contest: Contest, number: int, done: float, seconds: float) -> Plan:
    """Return the plan of chain `number`, when the share `done` of the generations has run."""
    luck = contest.random.random()
    if done < _EXPLORING or luck < _LATE_STARTS * (done < 0.8):
        return _fresh(contest, number, seconds)
    best = contest.pool[0]
    others = [entry for entry in contest.pool[1:] if entry.score <= _RELATIVES * best.score]
    recipe = _mutated(contest, best.recipe)
    if others and (number % 2 == 0 or luck < _CROSSINGS):
        # The union of two good removals is over the budget just where they disagree.
        other = others[int(len(others) * contest.random.random() ** 2)]
        start = np.union1d(best.removal, other.removal)
        surplus = contest.terrain.problem.cost(start) / contest.terrain.problem.allowance - 1
        gentle = replace(recipe, heat=0.6 * recipe.heat, surplus=min(surplus, _SURPLUS[1]))
        return contest.plan("continue", start, gentle, seconds)
    return contest.plan(
        "continue", best.removal, replace(recipe, surplus=recipe.surplus / 2), seconds
    )


def _fresh(contest: Contest, number: int, seconds: float) -> Plan:
    terrain, random = contest.terrain, contest.random
    everything = terrain.problem.candidates
    pieces_are_large = contest.sweep_seconds > 200 * terrain.visit_seconds * len(
        contest.pool[0].removal
    )
    if number == 0:
        return contest.plan("reverse", everything, Recipe(), seconds)
    if pieces_are_large and number % 3 == 1:
        return contest.plan("cuts", everything, Recipe(0.1, 0.0), seconds)
    heat, surplus = (float(np.exp(random.uniform(*np.log(span)))) for span in (_HEAT, _SURPLUS))
    blind = pieces_are_large and number % 3 == 2
    if terrain.doubt > 0 and not blind:
        heat = (heat * _HEAT[0]) ** 0.5
    return contest.plan("reverse", everything, Recipe(heat, surplus, blind), seconds)


def _mutated(contest: Contest, recipe: Recipe) -> Recipe:
    heat, surplus = np.exp(contest.random.normal(0, 0.35, 2)) * (recipe.heat, recipe.surplus)
    blind = recipe.blind and contest.random.random() < 0.5
    return Recipe(float(np.clip(heat, *_HEAT)), float(np.clip(surplus, *_SURPLUS)), blind)
