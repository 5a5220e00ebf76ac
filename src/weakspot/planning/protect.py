"""Choose what to protect: a plan must hit every known loss that is as bad as the best plan's worst.

If no plan within the budget does, none beats the best one. This is the implicit hitting set method
(Moreno-Centeno and Karp, Operations Research 61, 2013).
"""

from __future__ import annotations

import math

import highspy
import numpy as np

from weakspot.arrays import Flags, Floats, Integers
from weakspot.estimate.rounding import TINY_COST
from weakspot.planning.offers import Plan, as_array, as_plan
from weakspot.planning.parameters import PROTECTION
from weakspot.planning.pool import Pool
from weakspot.planning.question import room
from weakspot.runtime.allowance import Allowance


class ProtectionPlanner:
    """Proposes plans that the known losses cannot tell from an improvement."""

    def __init__(self, pool: Pool) -> None:
        self._pool = pool
        self._values = np.empty(0)

    def improve(self, budget: float, allowance: Allowance) -> float:
        """Attack one plan after another. Return a value that no plan exceeds, or infinity."""
        pool = self._pool
        while not allowance.exhausted:
            best = pool.best(budget, allowance)
            values = self._values_of_losses(allowance)
            bad = pool.losses.elements[~pool.beats(values, best.value)]
            plan, finished = self._hitting_set(bad, best.plan, budget, allowance)
            if plan is None:
                return best.value if finished else math.inf
            plan = self._filled(plan, values, budget)
            if self._survives(plan, best.value, allowance):
                pool.trial(plan, best, allowance)
                pool.add([pool.removal(pool.standing(plan, allowance))])
        return math.inf

    def _values_of_losses(self, allowance: Allowance) -> Floats:
        """Return what each known loss leaves when nothing is protected."""
        new = self._pool.losses[len(self._values) :]
        self._values = np.append(self._values, self._pool.judge.values((), new, allowance))
        return self._values

    def _survives(self, plan: Plan, level: float, allowance: Allowance) -> bool:
        """Say whether a plan lifts every known loss above a level.

        When a plan protects part of a known loss, the loss still takes its unprotected part. If
        that part leaves no more than the level, it is added to the pool as a loss of its own.
        """
        pool = self._pool
        rough = pool.screen.values(plan, pool.losses, allowance)
        worst = pool.losses[np.argsort(rough, kind="stable")[: PROTECTION.remains]]
        bad = worst[~pool.beats(pool.judge.values(plan, worst, allowance), level)]
        known = len(pool.losses)
        pool.add(row[row >= 0] for row in bad.removals(plan))
        return len(pool.losses) == known

    def _hitting_set(
        self, losses: Integers, near: Plan, budget: float, allowance: Allowance
    ) -> tuple[Plan | None, bool]:
        """Return a cheap plan with an element of each loss, and whether the search ran its course.

        The elements of `near` count as cheaper, so that what has worked is kept.
        """
        elements = np.unique(losses[losses >= 0])
        elements = elements[self._pool.question.offer.costs(elements) <= room(budget)]
        costs = self._pool.question.offer.costs(elements)
        hits = np.isin(losses, elements)
        if not hits.any(axis=1).all():
            return None, True
        weights = costs * np.where(np.isin(elements, as_array(near)), PROTECTION.discount, 1)
        columns = np.searchsorted(elements, losses[hits])
        chosen, finished = _cover(hits.sum(axis=1), columns, weights, costs, budget, allowance)
        return None if chosen is None else as_plan(elements[chosen]), finished

    def _filled(self, plan: Plan, values: Floats, budget: float) -> Plan:
        """Spend the rest of a budget on the elements of the worst losses that are least hit."""
        offer, losses = self._pool.question.offer, self._pool.losses.elements
        elements, places = np.unique(losses, return_inverse=True)
        places = places.reshape(losses.shape)
        costs = offer.costs(elements)
        costs[elements < 0] = np.inf
        harms = (values.max() - values) ** 2
        chosen = np.isin(elements, as_array(plan))
        while True:
            weights = harms * PROTECTION.fading ** chosen[places].sum(axis=1)
            merits = np.bincount(places.ravel(), weights.repeat(losses.shape[1]))
            fits = ~chosen & (costs <= room(budget) - costs[chosen].sum()) & (merits > 0)
            if not fits.any():
                return as_plan(elements[chosen])
            chosen[np.argmax(np.where(fits, merits / np.maximum(costs, TINY_COST), 0))] = True


def _cover(
    sizes: Integers,
    columns: Integers,
    weights: Floats,
    costs: Floats,
    budget: float,
    allowance: Allowance,
) -> tuple[Flags | None, bool]:
    """Solve a set cover within a budget by HiGHS. Row `i` has the next `sizes[i]` columns."""
    count = len(costs)
    highs = highspy.Highs()
    options = {
        "output_flag": False,
        "mip_rel_gap": PROTECTION.gap,
        "mip_max_nodes": PROTECTION.most_nodes,
        "mip_feasibility_tolerance": PROTECTION.feasibility,
        "time_limit": allowance.left if allowance.timed else np.inf,
    }
    for name, value in options.items():
        highs.setOptionValue(name, value)
    everyone = np.arange(count, dtype=np.int32)
    scale = budget or 1.0
    highs.addVars(count, np.zeros(count), np.ones(count))
    highs.changeColsCost(count, everyone, weights / scale)
    highs.changeColsIntegrality(count, everyone, np.ones(count, np.uint8))
    highs.addRow(-np.inf, budget / scale, count, everyone, costs / scale)
    starts = (np.cumsum(sizes) - sizes).astype(np.int32)
    ones = np.ones(len(sizes))
    entries = columns.astype(np.int32), np.ones(len(columns))
    highs.addRows(len(sizes), ones, np.inf * ones, len(columns), starts, *entries)
    highs.run()
    info = highs.getInfo()
    work = len(columns) * (PROTECTION.setup_iterations + max(0, info.simplex_iteration_count))
    allowance.spend(PROTECTION.call_seconds + work / PROTECTION.entries_per_second)
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        return np.array(highs.getSolution().col_value) > 0.5, True
    return None, highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible
