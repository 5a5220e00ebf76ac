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
from weakspot.estimate.probes import Value
from weakspot.estimate.rounding import TINY
from weakspot.worlds.model import matches


@dataclass(frozen=True)
class CutSetParameters:
    """Cut sets are sought in *rounds* of worlds, in which ever more coins fail."""

    aimed: float = 0.75
    """The share of the worlds that are aimed. The others look out for what the sets lack."""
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
    meetings: float = 3.0
    """A set counts as met if the search is expected to have shown it this many times."""
    unmet: float = 3.0
    """The search is taken to have missed this many sets of the least size that it has not met, and
    this many times as much as its finds suggest."""


CUT_SETS = CutSetParameters()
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

    def aim(self, coins: Flags, seed: list[int]) -> int:
        """Let one set fail in each of the first worlds, and return how many worlds those are.

        Each set gets its due share of the worlds, side by side.
        """
        points = (np.arange(len(coins)) + np.random.default_rng(seed).random()) / len(coins)
        points = points[points < CUT_SETS.aimed] / CUT_SETS.aimed
        picks = np.searchsorted(np.cumsum(self._aims[:-1]), points)
        coins[np.arange(len(picks))[:, np.newaxis], self.members[picks]] = False
        return len(picks)

    def weights(self, coins: Flags, unaimed: Floats) -> Floats:
        """Return the weight of each world, given the weight that it would have without aiming."""
        worlds, sets = self.within(~coins)
        lifts = np.bincount(worlds, (self._aims / self.chances)[sets], len(coins))
        weights: Floats = unaimed / (1 - CUT_SETS.aimed + CUT_SETS.aimed * lifts * unaimed)
        return weights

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


def find_cut_sets(probe: Value, key: int, work: float) -> CutSets | None:
    """Return the cut sets that about `work` visits find, or None if they find none."""
    return None if probe.is_noisy else _Finder(probe, key, work).find()


class _Finder:
    def __init__(self, probe: Value, key: int, work: float) -> None:
        self._probe, self._model, self._rng = probe, probe.model, np.random.default_rng(key)
        self._likely = self._model.probabilities >= 0.5
        self._risks = (1 - self._model.probabilities) * self._likely
        self._worlds_left = work / (2 * probe.work + CUT_SETS.world_visits)
        self._intact = probe.values(self._model.fixed(self._likely[np.newaxis]))[0, 0]
        self._harms: dict[tuple[int, ...], float] = {}
        self._rounds: list[tuple[int, Floats]] = []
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
        return self._assessed() if self._harms else None

    def _add_single_losses(self) -> None:
        """Enter every node and link that does harm alone, if one pass finds them all."""
        model = self._model
        elements = np.flatnonzero(self._risks[: model.element_count])
        effects = self._probe.measure.effects(model, with_links=True)
        if effects.in_one_pass and len(elements):
            world = model.fixed(self._likely[np.newaxis])
            losses = effects.values(world, elements[:0], elements)[0]
            harms = -self._probe.offsets(self._intact - losses, self._intact)
            found = zip(elements.tolist(), harms.tolist(), strict=True)
            self._harms |= {(element,): harm for element, harm in found if harm > 0}
            self._has_singles = not self._risks[model.element_count :].any()

    def _round(self, chances: Floats, count: int) -> int:
        """Enter the new sets of some worlds, and return how many there are."""
        failed = self._rng.random((count, len(chances))) < chances
        if self._harms:  # One coin of each known set is mended, so that others show.
            known = self._sets()
            worlds, sets = known.within(failed)
            places = self._rng.integers(known.members.shape[1], size=len(sets))
            failed[worlds, known.members[sets, places]] = False
        is_harmful = self._harm(failed) > 0
        self._rounds.append((count - int(is_harmful.sum()), failed.mean(axis=0)))
        failed = failed[is_harmful]
        failed = failed[np.cumsum(failed.sum(axis=1)) <= self._worlds_left]
        self._thin(failed)
        before = len(self._harms)
        for row, harm in zip(failed, self._harm(failed).tolist(), strict=True):
            self._harms[tuple(np.flatnonzero(row).tolist())] = harm
        return len(self._harms) - before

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
        values = self._probe.values(self._model.fixed(self._likely & ~failed))[:, 0]
        return -self._probe.offsets(values, self._intact)

    def _sets(self) -> CutSets:
        width = max(map(len, self._harms))
        members = np.array([coins + coins[:1] * (width - len(coins)) for coins in self._harms])
        chances = _products(self._risks, members).clip(TINY**0.5)
        return CutSets(members, chances, np.fromiter(self._harms.values(), float))

    def _assessed(self) -> CutSets:
        """Return the sets that matter most, with an allowance for those that were not found.

        A set that the search had a chance c to find stands for (1 − c) ÷ c more like it.
        """
        found, fragile = self._sets(), self._risks > 0
        meetings = np.zeros(len(found.chances))
        by_size = np.zeros(found.members.shape[1] + 1)
        for worlds, rates in self._rounds:
            meetings += worlds * _products(rates, found.members)
            by_size += worlds * rates[fragile].mean() ** np.arange(1, len(by_size) + 1)
        if self._has_singles:
            meetings[np.all(found.members == found.members[:, :1], axis=1)] = by_size[0] = np.inf
        met = np.count_nonzero(by_size >= CUT_SETS.meetings)
        odds = np.exp(-meetings) / -np.expm1(-meetings.clip(TINY))
        unmet = np.sort(self._risks)[-met - 1 :].prod() + found.chances @ odds
        kept, rest = np.split(
            np.argsort(-found.chances * found.harms, kind="stable"), [CUT_SETS.most]
        )
        missed = float(CUT_SETS.unmet * unmet + found.chances[rest].sum())
        return CutSets(
            found.members[kept], found.chances[kept], found.harms[kept], bool(met >= 2), missed
        )


def _products(of_coins: Floats, members: Integers) -> Floats:
    """Multiply the values of each set's coins."""
    is_repeat = (members == members[:, :1]) & (np.arange(members.shape[1]) > 0)
    return np.asarray(np.where(is_repeat, 1, of_coins[members]).prod(axis=1))
