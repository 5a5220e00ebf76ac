"""Find the small sets of failures that do harm together, and aim worlds at them.

A *cut set* is some coins whose failing together lowers the measure, while the failing of only a
part of them does not. A reliable network loses nearly all that it loses to a few such sets, each
too rare for a sample to meet. An *aimed* world is drawn as usual, and then gets one cut set. Its
weight undoes that (Karp and Luby, "Monte-Carlo algorithms for enumeration and reliability
problems", 1983). Some worlds are not aimed, so means stay right even if a cut set was not found.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from weakspot.arrays import Flags, Floats, Integers
from weakspot.estimate.queries import Value
from weakspot.estimate.rounding import TINY
from weakspot.kernels.failures import Failures
from weakspot.worlds.failures import SetSums
from weakspot.worlds.model import matches


@dataclass(frozen=True)
class CutSetParameters:
    """Cut sets are sought in *rounds* of worlds, in which ever more coins fail."""

    aimed: float = 0.75
    """The share of the worlds that are aimed. The others look out for what the sets lack."""
    rare: float = 0.1
    """Sets are rare if the chance that one of them fails is below this."""
    most: int = 4000
    """The most sets that are kept, by their chance times their harm. More slow every weight."""
    first_failures: float = 2.0
    """The mean number of failures in a world of the first round."""
    growth: float = 1.5
    """That number grows by this factor after a round in which few worlds showed a new set."""
    few: float = 0.1
    """The share of a round's worlds that counts as few."""
    most_failed: float = 0.7
    """The search ends before more than this share of the coins would fail."""
    rounds: int = 60
    """A round's worlds take this divisor of the work. Most of the rest goes to thinning them."""
    most_worlds: int = 2048
    """The most worlds of a round."""
    world_visits: int = 100
    """The visits that each world counts as, on top of twice those of the measure."""
    set_visits: int = 6
    """The visits that it counts as to test a known set whose first coin has failed."""
    meetings: float = 3.0
    """A set counts as met if the search is expected to have shown it this many times."""
    shown: float = 0.3
    """The chance that a set which fails is also found. Another that overlaps it often hides it."""
    many: int = 40
    mended: float = 0.2
    tries: int = 8
    """A world with more than `many` failures tries to mend this share at once, until so many tries
    in a row have left no harm."""
    followed: float = 2e-5
    neighbour_share: float = 0.4
    """The neighbours of each set with this share of the chance of all are tried, for up to this
    share of the work on top."""
    unmet: float = 3.0
    """The search is taken to have missed this many sets of the least size that it has not met, and
    this many times as much as its finds suggest."""


CUT_SETS = CutSetParameters()
Coins = tuple[int, ...]
_FLATTENING = 0.95
"""To fail more coins, all chances of failure are raised to this power, as often as it takes."""


@dataclass(frozen=True, eq=False)
class CutSets:
    """Some cut sets of one model."""

    members: Integers
    """The coins of each set, in a row that is filled up with repeats of its first coin."""
    chances: Floats
    """The chance that all coins of a set fail."""
    harms: Floats
    """What each set takes from the likeliest world."""
    coin_count: int
    is_thorough: bool = False
    """Whether the sets of one and two coins can be taken to be all there."""
    missed: float = math.inf
    """An allowance for the chance that a set fails which is not among these."""

    def within(self, failed: Flags) -> tuple[Integers, Integers]:
        """Return each pair of a world, which is a row of `failed`, and a set that fails in it."""
        worlds, coins = np.nonzero(failed)
        at, sets = matches(coins, self.members[:, 0])
        worlds = worlds[at]
        for column in self.members.T[1:]:
            holds = failed[worlds, column[sets]]
            worlds, sets = worlds[holds], sets[holds]
        return worlds, sets

    def aim(self, count: int, seed: list[int]) -> Integers:
        """Return the coins of a set for each of the first of `count` worlds.

        Each set gets its due share of the worlds, side by side.
        """
        points = (np.arange(count) + np.random.default_rng(seed).random()) / count
        points = points[points < CUT_SETS.aimed] / CUT_SETS.aimed
        return self.members[np.searchsorted(np.cumsum(self._aims[:-1]), points)]

    def weights(self, failures: Failures, unaimed: Floats) -> Floats:
        """Return the weight of each world, given the weight that it would have without aiming."""
        lifts = self._lifts(failures)[:, 0]
        weights: Floats = unaimed / (1 - CUT_SETS.aimed + CUT_SETS.aimed * lifts * unaimed)
        return weights

    @cached_property
    def harm_in(self) -> SetSums:
        """Gives each world the harms of the sets that fail in it. Their mean is known exactly."""
        return SetSums.of(self.members, self.harms, self.coin_count)

    @cached_property
    def _lifts(self) -> SetSums:
        return SetSums.of(self.members, self._aims / self.chances, self.coin_count)

    @property
    def are_rare(self) -> bool:
        """Whether aiming pays. Where the sets are common, or most are missing, it wastes worlds."""
        return max(float(self.chances.sum()), self.missed) <= CUT_SETS.rare

    @property
    def heaviest(self) -> float:
        """The most weight of a world in which one of the sets fails."""
        return float(np.max(self.chances / self._aims)) / CUT_SETS.aimed

    @cached_property
    def _aims(self) -> Floats:
        """The share of the aimed worlds for each set.

        Half goes by expected harm. The rest is spread more evenly, as the lesser sets are all that
        is left once a plan has mended the greater ones.
        """
        risks = self.chances * self.harms
        parts = risks, risks, np.sqrt(risks), np.ones(len(risks))
        aims: Floats = np.mean([part / part.sum() for part in parts], axis=0)
        return aims


def find_cut_sets(query: Value, key: int, work: float) -> CutSets | None:
    """Return the cut sets that about `work` visits find, or None if they find none."""
    return None if query.is_noisy else _Finder(query, key, work).find()


class _Finder:
    def __init__(self, query: Value, key: int, work: float) -> None:
        self._query, self._model, self._rng = query, query.model, np.random.default_rng(key)
        self._likely = self._model.probabilities >= 0.5
        self._risks = (1 - self._model.probabilities) * self._likely
        self._world_work = 2 * query.work + CUT_SETS.world_visits
        self._worlds = self._worlds_left = work / self._world_work
        self._intact = query.values(self._model.fixed(self._likely[np.newaxis]))[0, 0]
        self._harms: dict[Coins, float] = {}
        self._stars: dict[int, set[int]] = {}
        self._rounds: list[tuple[float, Floats]] = []
        """For each round, the worlds that were free to show a set, and each coin's failure rate."""
        self._has_singles = False

    def find(self) -> CutSets | None:
        self._add_single_losses()
        count = int(np.clip(self._worlds_left / CUT_SETS.rounds, 1, CUT_SETS.most_worlds))
        chances, fragile = self._risks, self._risks > 0
        failures = CUT_SETS.first_failures
        while self._worlds_left > 0 and failures <= CUT_SETS.most_failed * fragile.sum():
            while chances.sum() < failures:
                chances = chances**_FLATTENING
            if self._round(chances, count) < CUT_SETS.few * count:
                failures = CUT_SETS.growth * chances.sum()
        if not self._harms:
            return None
        drawn = self._sets()
        missed, is_thorough = self._allowance(drawn, self._add_neighbours())
        found = self._sets()
        order = np.argsort(-found.chances * found.harms, kind="stable")
        kept, missed = order[: CUT_SETS.most], missed + found.chances[order[CUT_SETS.most :]].sum()
        parts = found.members[kept], found.chances[kept], found.harms[kept]
        return CutSets(*parts, found.coin_count, is_thorough, float(missed))

    def _add_neighbours(self) -> dict[Coins, float]:
        """Enter the cuts that arise from the likelier ones when a node changes sides.

        Return the sets that were reached so, unless the work ran out. With each comes its chance if
        it was too unlikely to be followed up, and else 0.
        """
        model, self._worlds_left = self._model, self._worlds * CUT_SETS.neighbour_share
        reached: dict[Coins, float] = {}
        followed: set[Coins] = set()
        while True:
            chances = dict(zip(self._harms, self._sets().chances.tolist(), strict=True))
            least = CUT_SETS.followed * sum(chances.values())
            if not (due := [s for s in chances if chances[s] >= least and s not in followed]):
                return {coins: chances[coins] * (coins not in followed) for coins in reached}
            followed.update(due)
            links = [(coins, coin - model.node_count) for coins in due for coin in coins]
            moves = {
                (coins, int(ends[link]))
                for coins, link in links
                for ends in (model.tails, model.heads)
                if 0 <= link < model.link_count
            }
            if len(moves) > self._worlds_left:
                return {}
            moved = {tuple(sorted(self._links_at(node) ^ {*coins})) for coins, node in moves}
            reached |= dict.fromkeys(moved & self._harms.keys(), 0.0)
            new = sorted(moved - self._harms.keys())
            if sum(map(len, new)) > self._worlds_left:
                return {}
            failed = np.zeros((len(new), len(self._risks)), np.bool_)
            for row, coins in zip(failed, new, strict=True):
                row[list(coins)] = True
            failed &= self._risks > 0
            reached |= dict.fromkeys(self._enter(failed[self._harm(failed) > 0]), 0.0)

    def _links_at(self, node: int) -> set[int]:
        if node not in self._stars:
            model = self._model
            links = np.flatnonzero((model.tails == node) ^ (model.heads == node))
            self._stars[node] = set((model.node_count + links).tolist())
        return self._stars[node]

    def _add_single_losses(self) -> None:
        """Enter every node and link that does harm alone, if one pass finds them all."""
        model = self._model
        elements = np.flatnonzero(self._risks[: model.element_count])
        effects = self._query.measure.effects(model, with_links=True)
        if effects.in_one_pass and len(elements):
            world = model.fixed(self._likely[np.newaxis])
            losses = effects.values(world, elements[:0], elements)[0]
            harms = -self._query.offsets(self._intact - losses, self._intact)
            found = zip(elements.tolist(), harms.tolist(), strict=True)
            self._harms |= {(element,): harm for element, harm in found if harm > 0}
            self._has_singles = not self._risks[model.element_count :].any()

    def _round(self, chances: Floats, count: int) -> int:
        """Enter the new sets of some worlds, and return how many there are."""
        failed = self._rng.random((count, len(chances))) < chances
        if self._harms:  # One coin of each known set is mended, so that others show.
            known = self._sets()
            worlds, sets = known.within(failed)
            tried = count * chances[known.members[:, 0]].sum()
            self._worlds_left -= tried * CUT_SETS.set_visits / self._world_work
            places = self._rng.integers(known.members.shape[1], size=len(sets))
            failed[worlds, known.members[sets, places]] = False
        is_harmful = self._harm(failed) > 0
        rates, failed = failed.mean(axis=0), failed[is_harmful]
        self._thin_quickly(failed)
        is_affordable = np.cumsum(failed.sum(axis=1)) <= self._worlds_left
        free = (count - len(failed)) * (is_affordable.mean() if len(failed) else 1.0)
        self._rounds.append((CUT_SETS.shown * free, rates))
        before = len(self._harms)
        self._enter(failed[is_affordable])
        return len(self._harms) - before

    def _enter(self, failed: Flags) -> list[Coins]:
        """Thin some harmful worlds to cut sets, and enter and return those."""
        self._thin(failed)
        sets = [tuple(np.flatnonzero(row).tolist()) for row in failed]
        self._harms.update(zip(sets, self._harm(failed).tolist(), strict=True))
        return sets

    def _thin_quickly(self, failed: Flags) -> None:
        """Mend, in place, whole shares of the failures while there are many and harm remains."""
        tries = np.full(len(failed), CUT_SETS.tries)
        while len(rows := np.flatnonzero((failed.sum(axis=1) > CUT_SETS.many) & (tries > 0))):
            fewer = failed[rows]
            fewer[failed[rows]] = self._rng.random(np.count_nonzero(fewer)) > CUT_SETS.mended
            stays = self._harm(fewer) > 0
            failed[rows[stays]] = fewer[stays]
            tries[rows] = np.where(stays, CUT_SETS.tries, tries[rows] - 1)

    def _thin(self, failed: Flags) -> None:
        """Mend, in place and in random order, each failure without which harm remains."""
        worlds, coins = np.nonzero(failed)
        coins = coins[np.argsort(worlds + self._rng.random(len(worlds)))]
        turns = np.arange(len(worlds)) - np.searchsorted(worlds, worlds)
        for turn in range(turns.max(initial=-1) + 1):
            rows, columns = worlds[turns == turn], coins[turns == turn]
            failed[rows, columns] = False
            failed[rows, columns] = self._harm(failed[rows]) <= 0

    def _harm(self, failed: Flags) -> Floats:
        if len(failed) == 0:
            return np.empty(0)
        self._worlds_left -= len(failed)
        values = self._query.values(self._model.fixed(self._likely & ~failed))[:, 0]
        return -self._query.offsets(values, self._intact)

    def _sets(self) -> CutSets:
        width = max(map(len, self._harms))
        members = np.array([coins + coins[:1] * (width - len(coins)) for coins in self._harms])
        chances = _products(self._risks, members).clip(TINY**0.5)
        return CutSets(members, chances, np.fromiter(self._harms.values(), float), len(self._risks))

    def _allowance(self, found: CutSets, reached: dict[Coins, float]) -> tuple[float, bool]:
        """Return an allowance for the sets that were not found, and whether all pairs were.

        A set that the rounds had a chance c to find stands for (1 − c) ÷ c more like it. That does
        not hold for one that was `reached` from a neighbour, as its like were reached as well.
        """
        fragile = self._risks > 0
        meetings = np.zeros(len(found.chances))
        by_size = np.zeros(found.members.shape[1] + 1)
        for worlds, rates in self._rounds:
            meetings += worlds * _products(rates, found.members)
            by_size += worlds * rates[fragile].mean() ** np.arange(1, len(by_size) + 1)
        if self._has_singles:
            meetings[np.all(found.members == found.members[:, :1], axis=1)] = by_size[0] = np.inf
        met = np.count_nonzero(by_size >= CUT_SETS.meetings)
        odds = np.exp(-meetings) / -np.expm1(-meetings.clip(TINY))
        odds *= [coins not in reached for coins in self._harms][: len(odds)]
        unmet = np.sort(self._risks)[-met - 1 :].prod() + found.chances @ odds
        return CUT_SETS.unmet * float(unmet + sum(reached.values())), bool(met >= 2)


def _products(of_coins: Floats, members: Integers) -> Floats:
    """Multiply the values of each set's coins."""
    is_repeat = (members == members[:, :1]) & (np.arange(members.shape[1]) > 0)
    return np.asarray(np.where(is_repeat, 1, of_coins[members]).prod(axis=1))
