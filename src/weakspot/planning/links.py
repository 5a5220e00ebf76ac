"""Choose which links to upgrade or to build."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.planning.link_search import Round, propose
from weakspot.planning.losses import Losses
from weakspot.planning.offers import Additions, LinkOffer, Plan, as_array, as_plan
from weakspot.planning.parameters import LINKS, PLANNING, REGIONS
from weakspot.planning.pool import Pool, Standing
from weakspot.planning.question import room
from weakspot.planning.regions import Regions
from weakspot.runtime.allowance import Allowance


class LinkPlanner:
    """Tries all plans where they are few, and else proposes some by regions and by local search."""

    def __init__(self, pool: Pool) -> None:
        question = pool.question
        assert isinstance(question.offer, LinkOffer)
        self._pool, self._offer = pool, question.offer
        self._good = np.empty(0, np.int64)
        self._bounds: dict[Plan, dict[int, float]] = {}
        self._rounds = 0
        self._regions: Regions | None = None
        if isinstance(question.offer, Additions) and question.k and not question.is_costly:
            self._regions = Regions(question)
            pool.on_attack = self._regions.add

    def improve(self, budget: float, allowance: Allowance) -> float:
        """Attack one plan after another. Return a value that no plan exceeds, or infinity."""
        if (maximum := self._try_all(budget, allowance.part(LINKS.listing_share))) < math.inf:
            return maximum
        if self._regions:
            self._cover(self._regions, budget, allowance)
        self._search(budget, allowance)
        return math.inf

    def _cover(self, regions: Regions, budget: float, allowance: Allowance) -> None:
        """Link up the regions that attacks cut off, for as long as that finds better plans."""
        pool = self._pool
        latest, idle = pool.best(budget, allowance).plan, 0
        while idle <= REGIONS.patience * max(1, len(latest)) and not allowance.exhausted:
            best, key = pool.best(budget, allowance), self._next_key()
            changes = self._shortlist(latest, budget, REGIONS.shortlist, REGIONS.shortlist, key)
            damage = max(0.0, regions.intact - best.value)
            latest = regions.propose(latest, changes, budget, damage, key, allowance)
            self._good = as_array(latest)
            pool.trial(latest, best, allowance)
            if pool.standing(latest, allowance).value < best.value - REGIONS.setback * damage:
                latest = best.plan
            idle = idle + 1 if pool.best(budget, allowance) is best else 0

    def _search(self, budget: float, allowance: Allowance) -> None:
        """Attack the plans that do best against the known losses, while there are new ones."""
        pool, failures = self._pool, 0
        worlds = LINKS.first_worlds if pool.question.cut_sets is None else LINKS.aimed_worlds
        latest = pool.best(budget, allowance).plan
        while failures < LINKS.patience and not allowance.exhausted:
            best = pool.best(budget, allowance)
            plans = self._proposals([latest, best.plan], budget, worlds, allowance)
            tried = [plan for plan in plans if self._try(plan, best, allowance)]
            latest = tried[0] if tried else plans[0]
            failures = 0 if tried else failures + 1
            worlds = worlds if tried else min(2 * worlds, PLANNING.most_worlds)

    def _try(self, plan: Plan, best: Standing, allowance: Allowance) -> bool:
        """Attack a plan, if it is new and the known losses leave it better than the best one."""
        pool = self._pool
        if pool.was_attacked(plan) or not pool.beats(
            pool.standing(plan, allowance).value, best.value
        ):
            return False
        pool.trial(plan, best, allowance)
        return True

    def _proposals(
        self, starts: list[Plan], budget: float, worlds: int, allowance: Allowance
    ) -> list[Plan]:
        """Run one round on each core. The last start is the best plan."""
        pool, question = self._pool, self._pool.question
        jobs = []
        rounds = LINKS.fewest_random_rounds if question.k is None else LINKS.fewest_rounds
        rounds = rounds if question.has_gains else min(rounds, LINKS.recounted_rounds)
        seconds = min(allowance.left, allowance.seconds / rounds)
        most = max(LINKS.most_listed, self._offer.network.link_count)
        for lane in range(allowance.cores(pool.run)):
            start, key, losses = starts[lane % len(starts)], self._next_key(), pool.losses
            changes = self._shortlist(start, budget, LINKS.shortlist, most, key)
            if not question.has_gains:
                order = np.argsort(pool.screen.values(start, losses, allowance), kind="stable")
                losses = losses[order[: LINKS.recounted_losses]]
                changes = self._few(start, losses, changes, budget, seconds, key)
            size = min(
                worlds, self._affordable_worlds(changes, len(losses), budget, start, seconds)
            )
            size, share = 0 if pool.ignores_chance else size, allowance.for_job(seconds)
            known = losses.elements, losses.pieces
            jobs.append(Round(*known, start, starts[-1], changes, budget, size, key, share))
        found = pool.run.map(propose, pool.question, jobs)
        allowance.spend(sum(proposal.seconds for proposal in found))
        self._good = np.unique(np.concatenate([proposal.good for proposal in found]))
        return [proposal.plan for proposal in found]

    def _next_key(self) -> int:
        self._rounds += 1
        return self._pool.run.key("round", self._rounds)

    def _shortlist(self, start: Plan, budget: float, count: int, most: int, key: int) -> Integers:
        """Return the changes that a round may make: all up to `most`, and else about `count`."""
        offer, changes, rng = self._offer, self._offer.listed, np.random.default_rng(key)
        if changes is None or len(changes) > most:
            good = rng.permutation(self._good)[:count]
            changes = offer.shortlist(np.union1d(good, as_array(start)), count, rng)
        return changes[offer.costs(changes) <= room(budget)]

    def _few(
        self,
        start: Plan,
        losses: Losses,
        changes: Integers,
        budget: float,
        seconds: float,
        key: int,
    ) -> Integers:
        """Return as many of some changes as a round can score one by one, with the start's own."""
        from weakspot.planning.leads import leads

        question, rng = self._pool.question, np.random.default_rng(key)
        each = self._pool.screen.gains_seconds(1) - question.setup_seconds
        each *= min(len(losses), LINKS.recounted_sieves[0].most_losses)
        additions = 1 + self._lacking(changes, budget, start)
        count = int(
            np.clip(seconds / each / additions / 2, LINKS.fewest_recounted, LINKS.recounted)
        )
        if len(changes) <= count:
            return changes
        failures = question.worst_failures[question.worst_failures < len(question.costs)]
        removals = [row[row >= 0] for row in losses.removals(start)[: math.ceil(additions)]]
        led = leads(question, start, [*removals, *failures[:, np.newaxis]], changes, rng)
        led = led[(self._offer.costs(led) <= room(budget)) & ~np.isin(led, start)]
        led = led[: int(LINKS.led_share * count)]
        good = rng.permutation(np.intersect1d(self._good, changes))[: (count - len(led)) // 2]
        others = rng.choice(changes, count - len(led) - len(good), replace=False)
        return np.unique(np.concatenate([led, good, others, as_array(start)]))

    def _lacking(self, changes: Integers, budget: float, start: Plan) -> float:
        """Return about how many changes it takes to fill a plan."""
        price = np.median(self._offer.costs(changes)) if len(changes) else 0.0
        return float(min((budget - self._offer.cost(start)) / price if price else 0, len(changes)))

    def _affordable_worlds(
        self, changes: Integers, losses: int, budget: float, start: Plan, seconds: float
    ) -> int:
        """Return on how many worlds a round can fill its plan, and then make some moves."""
        world = self._pool.question.world_seconds
        most = LINKS.promising if self._pool.question.k is None else LINKS.sieves[1].most_changes
        gains = self._pool.question.gains_seconds(min(len(changes), most))
        step = losses * world + min(losses, LINKS.sieves[-1].most_losses) * gains
        steps = self._lacking(changes, budget, start) + LINKS.fewest_steps
        return max(LINKS.fewest_worlds, int(seconds / step / steps))

    def _try_all(self, budget: float, allowance: Allowance) -> float:
        """Bound every plan by the known losses, and attack those that could be the best.

        A prefix is a plan without its last change. All prefixes are listed, and one pass gives the
        gains of all last changes after a prefix.
        """
        pool, changes = self._pool, self._offer.listed
        if changes is None:
            return math.inf
        changes = changes[self._offer.costs(changes) <= room(budget)]
        each = pool.judge.gains_seconds(len(changes)) * LINKS.prefix_gains + LINKS.prefix_seconds
        prefixes = _prefixes(self._offer.costs(changes), room(budget), allowance.left / each)
        if prefixes is None:
            return math.inf
        maximum = -math.inf
        for prefix in prefixes:
            plan = as_plan(changes[list(prefix)])
            rest = changes[prefix[-1] + 1 :] if prefix else changes
            maximum = max(maximum, self._try_each(plan, rest, budget, allowance))
            if allowance.exhausted:
                return math.inf
        return maximum

    def _try_each(
        self, prefix: Plan, changes: Integers, budget: float, allowance: Allowance
    ) -> float:
        """Try a plan with each one of some further changes. Return a value that none exceeds.

        The bounds of these plans are kept for the smaller budgets, which have the same prefixes.
        """
        pool, best = self._pool, self._pool.best(budget, allowance)
        changes = changes[self._offer.costs(changes) <= room(budget) - self._offer.cost(prefix)]
        known = self._bounds.setdefault(prefix, {})
        bounds = np.array([known.get(change, math.inf) for change in changes.tolist()])
        row, level = best.loss, best.value
        met: set[int] = set()
        waiting = pool.beats(bounds, level)
        while waiting.any() and not allowance.exhausted:
            if row not in met:
                met.add(row)
                loss = pool.losses[row : row + 1]
                gains = pool.judge.gains(prefix, loss, changes[waiting], allowance)[0]
                lifted = pool.judge.values(prefix, loss, allowance) + gains
                bounds[waiting] = np.minimum(bounds[waiting], lifted)
            at = np.argmax(np.where(waiting, bounds, -math.inf))
            if pool.beats(bounds[at], level):
                plan = as_plan([*prefix, changes[at]])
                self._try(plan, best, allowance)
                row = pool.standing(plan, allowance).loss
                best = pool.best(budget, allowance)
            level = max(level, best.value)
            waiting[at] = False
            waiting &= pool.beats(bounds, level)
        if not allowance.exhausted:
            known.update(zip(changes.tolist(), bounds.tolist(), strict=True))
        return level


def _prefixes(costs: Floats, budget: float, most: float) -> list[tuple[int, ...]] | None:
    """Return every ascending choice that a later item can extend, unless there are over `most`."""
    cheapest_after = np.append(np.minimum.accumulate(costs[::-1])[::-1], np.inf)[1:]

    def longer(prefix: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
        first = prefix[-1] + 1 if prefix else 0
        left = budget - costs[list(prefix)].sum()
        fitting = first + np.flatnonzero(costs[first:] + cheapest_after[first:] <= left)
        return ((*prefix, item) for item in fitting.tolist())

    prefixes: list[tuple[int, ...]] = [()]
    for prefix in prefixes:  # The list grows while it is read.
        prefixes.extend(longer(prefix))
        if len(prefixes) > most:
            return None
    return prefixes
