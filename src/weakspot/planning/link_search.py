"""Search for the links that do best against known losses.

A move takes a few links out of the plan, perhaps forces one in, and spends the rest greedily.
Plans are steered by a soft minimum over the losses, since the worst loss alone is flat: it does
not change until all losses that tie with it are repaired.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.estimate.rounding import LOOSE_ROUNDING, TINY_COST
from weakspot.planning.losses import Losses
from weakspot.planning.offers import LinkOffer, Plan, as_array, as_plan
from weakspot.planning.parameters import LINKS, PLANNING
from weakspot.planning.question import Question, room
from weakspot.planning.scorer import PlanScorer
from weakspot.runtime.allowance import Allowance

_LEAST_SOFTNESS = 1e-100
"""The floor on the softness of the minimum, which is a divisor, in case every value is 0."""
_FORCED_KINDS = ("gaining", "touching", "any")
"""The kinds of link that a move may force in, each as likely as the others."""


class Round(NamedTuple):
    """The orders for one job of the search between two attacks."""

    losses: Integers
    pieces: np.ndarray
    start: Plan
    rival: Plan
    """The best plan so far."""
    changes: Integers
    """The shortlist, ascending."""
    budget: float
    worlds: int
    """The size of the sample; 0 for the likeliest world alone."""
    key: int
    allowance: Allowance


class Proposal(NamedTuple):
    """The best plan of a round, and the changes that promised most on the way."""

    plan: Plan
    good: Integers
    seconds: float


def propose(question: Question, job: Round) -> Proposal:
    """Return the plan whose worst known loss is least bad, as far as one round finds."""
    return _LinkSearch(question, job).run()


class _Candidate(NamedTuple):
    """A plan, with the hard and the soft minimum of what the known losses leave under it."""

    worst: float
    soft: Floats
    plan: Plan


class _LinkSearch:
    def __init__(self, question: Question, job: Round) -> None:
        assert isinstance(question.offer, LinkOffer)
        self._offer, self._job = question.offer, job
        self._allowance = job.allowance.renewed()
        self._losses = Losses(question, job.losses, job.pieces)
        self._scorer = (
            PlanScorer.of(question, job.key, job.worlds)
            if job.worlds
            else PlanScorer.guide(question, job.key)
        )
        if question.setup_seconds:
            host = as_plan(np.union1d(job.changes, as_array(job.rival)))
            self._scorer = replace(self._scorer, host=host)
        self._rng = np.random.default_rng(job.key)
        self._costs = self._offer.costs(job.changes)
        self._good: list[int] = []
        self._softness = 1.0
        self._level = 0.0
        """The value that a plan must exceed under every known loss to beat the rival."""

    def run(self) -> Proposal:
        rng = self._rng
        plan = self._job.start
        values = self._values(plan)
        share = math.exp(rng.uniform(*np.log(LINKS.softness)))
        self._softness = max(
            share * float(np.ptp(values)), LOOSE_ROUNDING * values.max(), _LEAST_SOFTNESS
        )
        self._level = self._values(self._job.rival).min() * (1 + PLANNING.tolerance)
        plan, values = self._filled(plan, values, ())
        best = _Candidate(values.min(), self._soft(values), plan)
        idle = 0
        while not self._allowance.exhausted and idle < self._patience(best.worst):
            count = min(len(plan), rng.geometric(LINKS.last_dropped), LINKS.most_dropped)
            dropped = as_plan(rng.choice(as_array(plan), count, replace=False))
            kept = as_plan([change for change in plan if change not in dropped])
            left = self._values(kept)
            trial, found = self._filled(kept, left, dropped, forced=rng.random() < LINKS.forcing)
            worth = max(0.0, float(self._soft(values) - self._soft(left)))
            if self._soft(found) >= self._soft(values) - LINKS.heat * worth * rng.exponential():
                plan, values = trial, found
            idle = 0 if found.min() > best.worst else idle + 1
            latest = _Candidate(found.min(), self._soft(found), trial)
            best = max(best, latest, key=lambda each: (each.worst, each.soft))
        good = np.unique(as_array((*best.plan, *self._good[-LINKS.parents :])))
        return Proposal(best.plan, good, self._allowance.seconds - self._allowance.left)

    def _patience(self, best: float) -> int:
        """Return how many moves may fail. A plan that beats the rival is better attacked soon."""
        is_ahead = best > self._level and self._scorer.question.k is not None
        return LINKS.moves_ahead if is_ahead else LINKS.moves

    def _filled(
        self, plan: Plan, values: Floats, barred: Plan, *, forced: bool = False
    ) -> tuple[Plan, Floats]:
        """Add the best link for its cost until the money ends. The first is not a barred one."""
        changes = self._job.changes
        thrift = self._rng.choice(LINKS.thrifts)
        while not self._allowance.exhausted:
            fits = self._costs <= room(self._job.budget) - self._offer.cost(plan)
            fits[np.searchsorted(changes, as_array(plan + barred))] = False
            if not fits.any():
                break
            ahead, merits = self._merits(plan, values, np.flatnonzero(fits), thrift)
            if forced:
                chosen = self._forced(plan, changes[fits], changes[ahead], merits)
            elif merits.max() > 0:
                chosen = self._rng.choice(
                    changes[ahead][merits >= merits.max() * (1 - LOOSE_ROUNDING)]
                )
                self._good.append(int(chosen))
            else:
                break
            plan = as_plan([*plan, chosen])
            barred, forced = (), False  # Both apply to the first addition only.
            near = np.argsort(values, kind="stable")[: LINKS.watched]
            values = values.copy()
            values[near] = self._scorer.values(plan, self._losses[near], self._allowance)
        return plan, values

    def _forced(self, plan: Plan, changes: Integers, ahead: Integers, merits: Floats) -> int:
        """Return a change at random: one that gains, one that touches the plan, or any."""
        rng = self._rng
        kind = _FORCED_KINDS[rng.integers(len(_FORCED_KINDS))]
        if kind == "gaining" and merits.max() > 0:
            weights = (merits.clip(0) / merits.max()) ** 2
            return int(rng.choice(ahead, p=weights / weights.sum()))
        used = np.zeros(self._offer.network.node_count, np.bool_)
        used[np.append(*self._offer.ends(as_array(plan)))] = kind == "touching"
        touching = changes[used[np.stack(self._offer.ends(changes))].any(axis=0)]
        return int(rng.choice(touching if len(touching) else changes))

    def _merits(
        self, plan: Plan, values: Floats, places: Integers, thrift: float
    ) -> tuple[Integers, Floats]:
        """Return the best of some changes, and how far each lifts the soft minimum for its cost.

        All changes meet a few losses, and only the better ones go on to meet more.
        """
        if self._scorer.question.k is None:
            places = self._promising(plan, places, thrift)
        order = np.argsort(values, kind="stable")
        aim = max(self._level, values.min()) + LINKS.near_softnesses * self._softness
        self._rng.shuffle(order[1 : np.count_nonzero(values < aim)])
        lifted, merits = np.empty((0, len(places))), np.zeros(len(places))
        sieves = LINKS.sieves if self._scorer.question.has_gains else LINKS.recounted_sieves
        for most_changes, most_losses in sieves:
            if len(rows := order[len(lifted) : most_losses]) == 0:
                break
            if len(places) > most_changes:
                ahead = self._highest(merits, most_changes)
                places, lifted = places[ahead], lifted[:, ahead]
            losses = self._losses[rows]
            gains = self._scorer.gains(plan, losses, self._job.changes[places], self._allowance)
            gains[losses.would_take(plan)] *= LINKS.hope
            lifted = np.vstack([lifted, values[rows, np.newaxis] + gains])
            self._allowance.spend(lifted.size / LINKS.exponentials_per_second)
            rises = self._soft(lifted) - self._soft(values[order[: len(lifted)]])
            merits = rises / np.maximum(self._costs[places], TINY_COST) ** thrift
        return places, merits

    def _promising(self, plan: Plan, places: Integers, thrift: float) -> Integers:
        """Return the changes that gain most on a few worlds, if there are many changes."""
        if len(places) <= 2 * LINKS.promising:
            return places
        rough = self._scorer.thinned(LINKS.rough_worlds, self._rng)
        gains = rough.gains(plan, self._losses, self._job.changes[places], self._allowance)[0]
        merits = gains / np.maximum(self._costs[places], TINY_COST) ** thrift
        return places[self._highest(merits, LINKS.promising)]

    def _highest(self, merits: Floats, count: int) -> Integers:
        """Return the places of the highest merits, ascending. Ties fall at random."""
        shuffled = self._rng.permutation(len(merits))
        return np.sort(shuffled[np.argpartition(-merits[shuffled], count)[:count]])

    def _values(self, plan: Plan) -> Floats:
        return self._scorer.values(plan, self._losses, self._allowance)

    def _soft(self, values: Floats) -> Floats:
        """Return a minimum over the first axis, which the next lowest values pull down a little."""
        least = values.min(axis=0)
        if len(values) == 1:
            return np.asarray(least)
        nearness = np.exp(((least - values) / self._softness).astype(np.float32))
        return np.asarray(least - self._softness * np.log(nearness.sum(axis=0), dtype=np.float64))
