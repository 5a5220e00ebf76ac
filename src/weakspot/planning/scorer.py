"""Score plans under known losses, all on the same worlds."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from weakspot.arrays import Flags, Floats, Integers
from weakspot.estimate.queries import Value
from weakspot.estimate.sampled.sampler import WorldSampler
from weakspot.measures.gains import new_link_gains
from weakspot.planning.losses import Losses
from weakspot.planning.offers import Additions, LinkOffer, Plan, as_array, as_plan
from weakspot.planning.parameters import PLANNING
from weakspot.planning.question import Question
from weakspot.problem import Problem
from weakspot.runtime.allowance import VISITS_PER_SECOND, Allowance
from weakspot.worlds.enumeration import world_count
from weakspot.worlds.model import Model, Worlds, keeping
from weakspot.worlds.worldset import WorldSet

_MOST_GAINS = 1 << 19
"""The most worlds times candidates whose gains are held at once, which bounds the memory."""
_FEWEST_BIASED = 64
"""A sample of at least this many worlds is biased if it would miss some failures."""
_FEWEST_FOR_COSTLY = 512
"""Under a costly measure, a few chosen worlds do better than a sample of fewer than this."""
_FEWEST_MEETINGS = 2
"""A sample may miss a failure that it is expected to meet fewer times than this."""
_NEARBY_WORLDS = 64
"""The outcomes of a change's coin are shuffled among about this many worlds in a row."""
_MOST_COINS = 64
"""The outcomes of at most this many coins of a plan are counted, as more could never be listed."""
_SHORTCUT_CALLS = 2
"""The gains of all changes by one pass count as this many calls of a scorer."""
_SHORTCUT_COUNTS = 2
"""That pass counts as this many counts of the measure in each world."""


@dataclass(frozen=True, eq=False)
class PlanScorer:
    """Scores plans on worlds of the network as it stands. Each change of a plan adds a coin."""

    question: Question
    worlds: Worlds
    shares: Floats
    key: int | None
    """The key of the sample; None if these are all worlds, and a plan's coins fall every way
    too."""
    is_guide: bool = False
    """Whether these are the likeliest world and a few with one failure, in place of a sample."""
    host: Plan = ()
    """If given, new links that include those of every plan. One solver then serves all plans, with
    the other links down."""
    _coins: dict[int, Flags] = field(default_factory=dict)

    @classmethod
    def of(cls, question: Question, key: int, size: float, exact_size: float = 0) -> PlanScorer:
        """Return a scorer on all worlds, or on a sample of `size` worlds.

        All worlds are used if they number no more than the larger of `size` and `exact_size`.
        """
        model, measure = question.unchanged.model, question.unchanged.measure
        count = world_count(model)
        size = max(1, int(size))
        is_few = count << min(question.most_coins, _MOST_COINS) <= max(size, exact_size)
        if is_few and not measure.is_noisy(model):
            return cls(question, *_joined(WorldSet(model, "every", count)), None)
        if question.is_costly and question.fails_seldom and size < _FEWEST_FOR_COSTLY:
            return cls.guide(question, key)
        chances = model.probabilities[model.uncertain]
        meetings = size * np.minimum(chances, 1 - chances)
        sees_all = question.cut_sets is None and np.all(meetings >= _FEWEST_MEETINGS)
        if size < _FEWEST_BIASED or sees_all:
            return cls(question, *_joined(WorldSet.stratified(model, key, size)), key)
        sampler = WorldSampler.of(Value(model, measure), key, size, cut_sets=question.cut_sets)
        worlds, weights = sampler.worlds(0, size)
        return cls(question, worlds, weights / weights.sum(), key)

    @classmethod
    def guide(cls, question: Question, key: int) -> PlanScorer:
        """Return a scorer on the likeliest world, and on those with one of the worst failures."""
        coins = question.worst_failures
        odds = np.append(1.0, 1 / question.unchanged.model.probabilities[coins] - 1)
        return cls(question, question.failing(coins), odds / odds.sum(), key, is_guide=True)

    def thinned(self, size: int, rng: np.random.Generator) -> PlanScorer:
        """Return a rougher scorer, on about `size` evenly spread worlds of a sample."""
        step = len(self.shares) // size
        if self.key is None or self.is_guide or step < 2:
            return self
        rows = slice(rng.integers(step), None, step)
        worlds = Worlds._make(np.ascontiguousarray(part[rows]) for part in self.worlds)
        return PlanScorer(self.question, worlds, step * self.shares[rows], self.key, host=self.host)

    @property
    def is_exact(self) -> bool:
        """Whether the scorer's means are those over all worlds."""
        return self.key is None

    @property
    def size(self) -> int:
        """The most worlds on which a plan is measured."""
        return len(self.shares) << (self.question.most_coins if self.key is None else 0)

    def values(self, plan: Plan, losses: Losses, allowance: Allowance) -> Floats:
        """Return the mean measure that each loss leaves of the network with a plan."""
        problem = self.question.problem(self.host or plan)
        values = np.zeros(len(losses))
        model, measure = problem.model, problem.measure
        for rows, worlds, shares in self._blocks(problem, plan, losses, model.batch_size):
            found = self.question.above_reference(measure.values(model, worlds))
            values[rows] += found.reshape(-1, len(shares)) @ shares
            allowance.spend(len(worlds.keys) * self.question.world_seconds)
        is_new = bool(plan) and not self.host
        allowance.spend(PLANNING.call_seconds + self.question.setup_seconds * is_new)
        return values

    def gains(self, plan: Plan, losses: Losses, changes: Integers, allowance: Allowance) -> Floats:
        """Return, per loss, what each one of some further changes would add to a plan's value.

        The changes are ascending, and none is in the plan.
        """
        if not self.question.has_gains:
            return self.recounted_gains(plan, losses, changes, allowance)
        offer, problem = self._offer, self.question.problem(plan)
        model = problem.model
        gains = np.zeros((len(losses), len(changes)))
        size = max(1, min(model.batch_size, _MOST_GAINS // len(changes)))
        for rows, worlds, shares in self._blocks(problem, plan, losses, size):
            found, work = self._gains_in(problem, worlds, changes)
            gains[rows] += shares @ found.reshape(-1, len(shares), len(changes))
            allowance.spend(len(found) * work / VISITS_PER_SECOND)
        allowance.spend(PLANNING.call_seconds)
        # A link that the loss takes gains nothing.
        lost = losses.elements - offer.first_element
        places = np.searchsorted(changes, lost).clip(max=len(changes) - 1)
        gains[np.nonzero(changes[places] == lost)[0], places[changes[places] == lost]] = 0
        return gains * offer.chances(changes)

    def recounted_gains(
        self, plan: Plan, losses: Losses, changes: Integers, allowance: Allowance
    ) -> Floats:
        """Return what `gains` does, by scoring the plan with each change while there is time."""
        base = self.values(plan, losses, allowance)
        gains = np.zeros((len(losses), len(changes)))
        for column, change in enumerate(changes.tolist()):
            if not allowance.exhausted:
                gains[:, column] = self.values(as_plan([*plan, change]), losses, allowance) - base
        return gains

    def gains_seconds(self, count: int) -> float:
        """Return the counted seconds to find the gains of `count` changes under one loss."""
        calls = _SHORTCUT_CALLS if self.question.has_gains else count
        each = PLANNING.call_seconds + self.question.setup_seconds
        return calls * each + self.size * self.question.gains_seconds(count)

    def _gains_in(
        self, problem: Problem, worlds: Worlds, changes: Integers
    ) -> tuple[Floats, float]:
        """Return what each change adds to each world if its coin comes up, and a world's work."""
        offer, model, measure = self._offer, problem.model, problem.measure
        counts = _SHORTCUT_COUNTS + self.question.recounts(len(changes))
        work = counts * (measure.work(model) + PLANNING.world_visits) + len(changes)
        if isinstance(offer, Additions):
            tails, heads = (end.astype(np.uint32) for end in offer.ends(changes))
            new_gains = new_link_gains(
                measure, model, worlds, tails, heads, offer.both_ways(changes)
            )
            assert new_gains is not None
            return new_gains, work
        gains = measure.repair_gains(model, worlds, changes)
        if worlds.groups.size:
            gains *= model.settle(worlds._replace(links=np.ones_like(worlds.links))).links[
                :, changes
            ]
        now = offer.network.probabilities[changes]
        cut_sets = self.question.cut_sets
        sees_all = self.key is None or (cut_sets is not None and cut_sets.is_thorough)
        if sees_all or np.median(1 - now) > PLANNING.seldom:
            return gains, work
        # A reliable link is seldom down in a sample, but every world tells what it would cost if
        # it were. That is its Birnbaum importance, and the upgrade gains in proportion.
        effects = measure.effects(model, with_links=True)
        if not effects.in_one_pass:
            return gains, work
        gains += effects.values(worlds, changes[:0], model.node_count + changes)
        return gains * (1 - now), work + effects.work(len(changes))

    def _blocks(
        self, problem: Problem, plan: Plan, losses: Losses, size: int
    ) -> Iterator[tuple[slice, Worlds, Floats]]:
        """Yield some losses, some worlds under each of them in turn, and those worlds' shares."""
        model, removals = problem.model, losses.removals(plan)
        if self.host:
            first = len(self.question.costs)
            new_links = first + np.searchsorted(self.host, plan)
            removals = np.concatenate([np.arange(first), new_links, [-1]])[removals]
        for worlds, shares in self._with(plan, model, size):
            step = max(1, size // len(shares))
            for first in range(0, len(removals), step):
                rows = slice(first, first + step)
                yield rows, _under_each(model, worlds, removals[rows]), shares

    def _with(self, plan: Plan, model: Model, size: int) -> Iterator[tuple[Worlds, Floats]]:
        """Yield the worlds of the network that a plan makes, some at a time, with their shares."""
        offer, count = self.question.offer, len(self.shares)
        if not ((plan or self.host) and isinstance(offer, LinkOffer)):
            for first in range(0, count, size):
                rows = slice(first, first + size)
                yield Worlds._make(part[rows] for part in self.worlds), self.shares[rows]
            return
        origins, coins, shares = self._outcomes(plan)
        links = self.question.links(self.host or plan)[np.searchsorted(self.host or plan, plan)]
        for first in range(0, len(origins), size):
            rows = slice(first, first + size)
            worlds = Worlds._make(part.take(origins[rows], axis=0) for part in self.worlds)
            yield changed(worlds, model, links, coins[rows]), shares[rows]

    def _outcomes(self, plan: Plan) -> tuple[Integers, Flags, Floats]:
        """Return, for each world with a plan: the world without it, its coins and its share."""
        chances, count = self._offer.chances(as_array(plan)), len(self.shares)
        if self.is_guide:  # The likeliest outcome, and each doubtful coin the other way.
            doubtful = np.minimum(chances, 1 - chances) > PLANNING.seldom
            flips = np.eye(1 + len(plan), len(plan), -1, np.bool_)[np.append(True, doubtful)]
            coins = (chances >= 0.5) ^ flips
        elif self.key is None:
            uncertain = np.flatnonzero(chances < 1)
            numbers = np.arange(1 << len(uncertain))[:, np.newaxis]
            coins = np.ones((len(numbers), len(plan)), np.bool_)
            coins[:, uncertain] = numbers >> np.arange(len(uncertain)) & 1
        else:
            coins = np.array([*map(self._coin, plan, chances)], np.bool_).reshape(-1, count).T
            return np.arange(count), coins, self.shares
        odds = np.where(coins, chances, 1 - chances).prod(axis=1)
        shares = np.outer(odds / odds.sum() if self.is_guide else odds, self.shares)
        return np.tile(np.arange(count), len(coins)), coins.repeat(count, axis=0), shares.ravel()

    def _coin(self, change: int, chance: float) -> Flags:
        """Return the worlds in which a change works: the same in any plan.

        It works in its due share of all worlds, and nearly so of those aimed at any one cut set.
        """
        if change not in self._coins:
            rng = np.random.default_rng([self.key or 0, change])
            rows = np.arange(len(self.shares))
            evenly = np.diff(np.floor(chance * (rows + 1) + 0.5), prepend=0) > 0
            order = np.argsort(rows + _NEARBY_WORLDS * rng.random(len(rows)))
            self._coins[change] = np.roll(evenly, rng.integers(len(rows)))[order]
        return self._coins[change]

    @property
    def _offer(self) -> LinkOffer:
        assert isinstance(self.question.offer, LinkOffer)
        return self.question.offer


def changed(worlds: Worlds, model: Model, links: Integers, coins: Flags) -> Worlds:
    """Turn worlds of the network as it stands into worlds of `model`, which a plan has made.

    `coins` says in which worlds the plan brings each of its `links` up.
    """
    up = np.zeros((len(coins), model.link_count), np.bool_)
    up[:, : worlds.links.shape[1]] = worlds.links
    up[:, links] |= coins
    return model.settle(worlds._replace(links=up))


def _under_each(model: Model, worlds: Worlds, removals: Integers) -> Worlds:
    """Return all the worlds under the first removal, then under the second, and so on."""
    if len(removals) == 1 and removals.max() < 0:
        return worlds
    kept = np.ones((len(removals), 1, model.element_count + 1), np.bool_)
    kept[np.arange(len(removals))[:, np.newaxis], 0, removals] = False
    left = keeping(model, worlds, kept[:, :, :-1])
    rows = len(removals) * len(worlds.keys)
    tiled = Worlds._make(np.concatenate([part] * len(removals)) for part in worlds)
    return tiled._replace(nodes=left.nodes.reshape(rows, -1), links=left.links.reshape(rows, -1))


def _joined(worlds: WorldSet) -> tuple[Worlds, Floats]:
    batches, shares = zip(*worlds.draw(), strict=True)
    joined = Worlds._make(map(np.concatenate, zip(*batches, strict=True)))
    # A measure that samples within a world needs a key of its own for each.
    keys = np.random.default_rng(worlds.key).integers(1 << 63, size=worlds.size, dtype=np.uint64)
    return joined._replace(keys=keys), np.concatenate(shares)
