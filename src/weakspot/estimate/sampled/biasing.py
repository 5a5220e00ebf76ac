"""Failure biasing: make rare failures common, and weigh each world so that means stay the same.

For a coin that is more likely down than up, read "failure" as its coming up. Whether a failure is
rare is a property of each coin, however often the others fail. Each world is drawn as usual and
then gets a Poisson number of extra failures, whose mean is picked at random from a few. One of
those means is 0, so no weight exceeds 1 ÷ the share of worlds with that mean (Hesterberg,
"Weighted average importance sampling and defensive mixture distributions", 1995).
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.estimate.rounding import TINY
from weakspot.kernels.failures import Failures
from weakspot.worlds.failures import SetSums
from weakspot.worlds.model import Model


@dataclass(frozen=True)
class BiasingParameters:
    """How worlds are biased."""

    rare: float = 0.005
    """A failure with a chance below this is biased. A higher limit costs ordinary networks
    precision, as their worlds then get unequal weights too."""
    extras: tuple[float, ...] = (0.0, 1.5, 4.0)
    """The mean numbers of extra failures in a world. More find larger cuts, but fewer small
    ones."""
    shares: tuple[float, ...] = (0.5, 0.3, 0.2)
    """The share of worlds that gets each mean of `extras`. A larger first share keeps more
    precision for the coins that are not biased."""
    quiet_shares: tuple[float, ...] = (0.1, 0.55, 0.35)
    """The shares on a quiet network, where a world without extras mostly has no failure at all,
    and so tells little."""
    quiet_failures: float = 0.5
    """A network is quiet if all its coins are rare, and a world has on average fewer failures than
    this."""
    deepest: int = 8
    """The margins never assume that all combinations of this many rare failures were met. A higher
    number can narrow the intervals of huge samples."""


BIASING = BiasingParameters()


def unlikely_chances(model: Model) -> Floats:
    """Return the chance of each coin's less likely side."""
    chances = 1 - model.probabilities
    return np.minimum(model.probabilities, chances, out=chances)


def rare_coins(model: Model) -> Integers:
    """Return the coins whose failures a plain sample would seldom meet."""
    chances = unlikely_chances(model)
    return np.flatnonzero((chances > 0) & (chances < BIASING.rare))


class Exposure(NamedTuple):
    """How well biased worlds show some events, each of which needs particular rare failures."""

    chances: Floats
    """The true chance of each event."""
    rates: Floats
    """For each event, the share of biased worlds that show it with no other extra failure."""
    weights: Floats
    """For each event, the largest weight of a world that shows it."""


@dataclass(frozen=True, eq=False)
class Biasing:
    """A mixture of ways to add failures to worlds."""

    coins: Integers
    """The rare coins, to which the other arrays refer."""
    chances: Floats
    """The true chance of each rare coin's failure."""
    aims: Floats
    """The share of the extra failures that falls on each rare coin."""
    shares: Floats
    """The share of worlds that gets each of the first means of `BIASING.extras`."""
    coin_count: int

    @classmethod
    def of(cls, model: Model, harms: Floats | None, *, is_noisy: bool) -> Biasing | None:
        """Return the biasing of a model, or None if no coin is rare.

        The extra failures are aimed in up to three equal parts. The first is spread evenly, with
        as much for all groups as for all elements. The second goes by each coin's chance. The third
        goes by its chance times its entry in `harms`, the damage that it is known to be able to do.
        """
        if len(coins := rare_coins(model)) == 0:
            return None
        chances = unlikely_chances(model)[coins]
        kinds = (coins >= model.element_count).astype(int)
        parts = [1 / np.bincount(kinds)[kinds], chances]
        parts += [] if harms is None else [chances * harms[coins]]
        aims = np.sum([part / part.sum() for part in parts if part.any()], axis=0)
        all_rare = len(coins) == len(model.uncertain)
        is_quiet = not is_noisy and all_rare and chances.sum() < BIASING.quiet_failures
        shares = np.array(BIASING.quiet_shares if is_quiet else BIASING.shares)
        return cls(coins, chances, aims / aims.sum(), shares, len(model.probabilities))

    def switched_off(self) -> Biasing:
        """Return the biasing that adds nothing. It still tells how well each event is met."""
        return replace(self, shares=np.ones(1))

    @property
    def is_on(self) -> bool:
        """Whether any world gets extra failures."""
        return len(self.shares) > 1

    def extra_failures(self, worlds: int, seed: list[int]) -> tuple[Integers, Integers]:
        """Draw the world and the coin of each extra failure."""
        generator = np.random.default_rng(seed)
        counts = generator.poisson(generator.choice(BIASING.extras, worlds, p=self.shares))
        picks = np.searchsorted(self._running_aims, generator.random(counts.sum()))
        return np.repeat(np.arange(worlds), counts), self.coins[picks]

    def weights(self, failures: Failures) -> Floats:
        """Return each world's true chance over its biased one, given a list of its failures."""
        return self._weights(self._lift_sums(failures).T)

    @cached_property
    def singly(self) -> Exposure:
        """The exposure of each rare coin's failure."""
        return self._exposure(np.log(self.chances), self._log_odds, self._lifts)

    @cached_property
    def jointly(self) -> Exposure:
        """The worst exposure of any 0, 1, 2, ... rare failures together."""

        def least_sums(terms: Floats) -> Floats:
            count = min(BIASING.deepest, terms.shape[-1])
            least = np.sort(np.partition(terms, count - 1)[..., :count])
            return np.insert(np.cumsum(least, axis=-1), 0, 0, axis=-1)

        log_chances = -least_sums(-np.log(self.chances))
        return self._exposure(log_chances, least_sums(self._log_odds), least_sums(self._lifts))

    def _exposure(self, log_chances: Floats, log_odds: Floats, lifts: Floats) -> Exposure:
        rates = self.shares @ np.exp(log_odds - self._extras)
        return Exposure(np.exp(log_chances), rates, self._weights(lifts))

    @property
    def _log_odds(self) -> Floats:
        log_odds: Floats = np.log(self.chances / (1 - self.chances)) + self._lifts
        return log_odds

    def _weights(self, lifts: Floats) -> Floats:
        terms = np.log(self.shares)[:, np.newaxis] + lifts - self._extras
        weights: Floats = np.exp(-np.logaddexp.reduce(terms))
        return weights

    @property
    def _extras(self) -> Floats:
        return np.array(BIASING.extras)[: len(self.shares), np.newaxis]

    @cached_property
    def _lifts(self) -> Floats:
        """For each mean and coin, the log of the coin's biased odds over its true odds."""
        chances = np.maximum(self.chances, TINY)
        lifts: Floats = np.log1p(np.expm1(self._extras * self.aims) / chances)
        return lifts

    @cached_property
    def _lift_sums(self) -> SetSums:
        return SetSums.of(self.coins[:, np.newaxis], self._lifts.T, self.coin_count)

    @cached_property
    def _running_aims(self) -> Floats:
        return np.append(np.cumsum(self.aims[:-1]), 1.0)
