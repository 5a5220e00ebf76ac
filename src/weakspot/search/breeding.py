"""What each generation of chains starts from."""

from dataclasses import replace

import numpy as np

from weakspot.search.chain import Plan, Recipe
from weakspot.search.contest import Contest

_EXPLORING = 0.45
"""For this share of the time, every chain is a fresh start."""
_LATE_STARTS, _SETTLING = 0.3, 0.85
"""After that, this share of the chains are, until this share of the time has passed."""
_HEAT, _SURPLUS = (0.08, 0.6), (0.1, 0.45)
_RELATED = 1.3
"""Two removals are crossed only if their union is at most this many times the budget."""


def breed(contest: Contest, number: int, done: float, seconds: float) -> Plan:
    """Return the plan of chain `number`, when the share `done` of the generations has run."""
    may_restart = done < _SETTLING and number % 2
    if done < _EXPLORING or (may_restart and contest.random.random() < 2 * _LATE_STARTS):
        return _fresh(contest, number, seconds)
    best, problem = contest.pool[0], contest.terrain.problem
    recipe = _mutated(contest, best.recipe)
    # The union of two good removals is over the budget just where they disagree.
    unions = [np.union1d(best.removal, other.removal) for other in contest.pool[1:]]
    unions = [union for union in unions if problem.cost(union) <= _RELATED * problem.budget + 2]
    if unions and number % 2 == 0:
        start = unions[int(len(unions) * contest.random.random() ** 2)]
        surplus = max(0.0, problem.cost(start) / problem.allowance - 1)
        gentle = replace(recipe, heat=0.6 * recipe.heat, surplus=surplus)
        return contest.plan("continue", start, gentle, seconds)
    kicked = replace(recipe, surplus=recipe.surplus * contest.random.random() ** 2)
    return contest.plan("continue", best.removal, kicked, seconds)


def _fresh(contest: Contest, number: int, seconds: float) -> Plan:
    terrain, everything = contest.terrain, contest.terrain.problem.candidates
    heat, surplus = (
        float(np.exp(contest.random.uniform(*np.log(span)))) for span in (_HEAT, _SURPLUS)
    )
    if number == 0:
        return contest.plan("reverse", everything, Recipe(), seconds)
    if contest.pieces_are_large and number % 3 == 1:
        return contest.plan("cuts", everything, Recipe(0.25, 0.0, blind=terrain.mostly_up), seconds)
    blind = contest.pieces_are_large and number % 3 == 2
    # Few worlds are a noise of their own, so uncertain links want less heat.
    heat = (heat * _HEAT[blind or terrain.doubt == 0]) ** 0.5
    return contest.plan("reverse", everything, Recipe(heat, surplus, blind), seconds)


def _mutated(contest: Contest, recipe: Recipe) -> Recipe:
    heat, surplus = np.exp(contest.random.normal(0, 0.35, 2)) * (recipe.heat, recipe.surplus)
    blind = recipe.blind and contest.random.random() < 0.5
    return Recipe(float(np.clip(heat, *_HEAT)), float(np.clip(surplus, *_SURPLUS)), blind)
