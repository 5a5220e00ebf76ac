"""A confidence interval for a bounded mean that holds whenever sampling stops.

To rule out a mean as low as m, a gambler stakes a share b of their capital on each sample x and
has it multiplied by 1 + b·(x/m − 1). At the true mean the game is fair, so by Ville's inequality
the capital ever reaches 1/risk with probability at most `risk` (Waudby-Smith and Ramdas,
"Estimating means of bounded random variables by betting", 2024). Stakes are set once per round,
from earlier rounds alone, and the capital is bounded from the round's moments by
log(1 + b·z) ≥ b·z + (log(1 − b) + b)·z² for z ≥ −1 (Fan, Grama and Liu, 2015).
"""

import math

import numpy as np

from weakspot.arrays import Floats
from weakspot.estimate.rounding import TINY
from weakspot.estimate.sampled.moments import Moments

# One gambler aims at the error that was asked for and carries most of the risk. The others aim at
# fixed errors, and give the better interval when a time limit ends the sampling early.
_OTHER_AIMS = 0.3 / 4.0 ** np.arange(7)
"""The relative errors at which the other gamblers aim."""
_RISK_SHARES = np.array([0.86] + 7 * [0.02])
"""Each gambler's share of the risk, with the main gambler's first. The shares sum to 1."""
_HIGHEST_STAKE = 0.8
"""The most of its capital that a gambler stakes. The bound on the capital fails as this nears 1."""
_LEAST_GAP = 1e-150
"""The error aimed at is at least this share of the maximum, so that its square is not 0."""


class Bets:
    """Bounds the mean of independent samples in [0, maximum], aiming at a relative error."""

    def __init__(self, maximum: float, epsilon: float, delta: float, pilot: Moments) -> None:
        self.moments = pilot
        self._maximum, self._epsilon, self._delta = maximum, epsilon, delta
        self._rounds: list[tuple[float, float, float]] = []
        self._stakes: list[Floats] = []

    def add(self, fresh: Moments) -> None:
        """Bet on a round of fresh samples."""
        mean, _ = self._scaled(self.moments)
        gaps = np.append(self._gap, self._level * _OTHER_AIMS)
        stakes = [self._stake(side, gaps) for side in (mean, 1 - mean)]
        self._stakes.append(np.array(stakes))
        self._rounds.append((fresh.size, *self._scaled(fresh)))
        self.moments = self.moments.merge(fresh)

    def interval(self) -> tuple[float, float, float]:
        """Return the lower limit, the mean of all samples and the upper limit."""
        mean, _ = self._scaled(self.moments)
        below, above = mean, 1 - mean
        if self._rounds:
            sizes, means, squares = np.array(self._rounds).T
            on_low, on_high = np.moveaxis(np.array(self._stakes), 0, -1)
            below = self._margin(mean, on_low, sizes, means - mean, squares)
            above = self._margin(1 - mean, on_high, sizes, mean - means, squares)
        maximum = self._maximum
        return maximum * (mean - below), maximum * mean, maximum * min(1.0, mean + above)

    def is_settled(self) -> bool:
        """Say whether every value in the interval is within the relative error of the mean."""
        low, mean, high = self.interval()
        return 0 < mean <= (1 + self._epsilon) * low and high <= (1 + self._epsilon) * mean

    def forecast(self) -> float:
        """Return roughly how many samples are needed in all before the interval is settled."""
        squares = self._scaled(self.moments)[1]
        spread = 2 * squares / self.moments.size / self._gap
        return self._targets[0] * (spread + 1) / self._gap

    @property
    def _level(self) -> float:
        """The mean as a share of the maximum, or 1/N as a guess while all N samples are zero."""
        return self._scaled(self.moments)[0] or 1 / self.moments.size

    @property
    def _gap(self) -> float:
        """The error aimed at, as a share of the maximum."""
        return max(self._level * self._epsilon / (1 + self._epsilon), _LEAST_GAP)

    @property
    def _targets(self) -> list[float]:
        """The logarithm of the capital that each gambler has to reach."""
        return [math.log(2 / share) - math.log(self._delta) for share in _RISK_SHARES]

    def _scaled(self, moments: Moments) -> tuple[float, float]:
        mean = min(max(moments.mean.item() / self._maximum, 0.0), 1.0)
        return mean, moments.squares.item() / self._maximum / self._maximum

    def _stake(self, mean: float, gaps: Floats) -> Floats:
        """Return the stakes that gain fastest against a mean that is lower by each gap."""
        # One imagined sample at the maximum keeps the stakes modest until rare values have shown.
        variance = (self._scaled(self.moments)[1] + (1 - mean) ** 2) / self.moments.size
        gaps = np.minimum(gaps, mean / 2)
        edge = gaps * (mean - gaps)
        return np.minimum(edge / (edge + variance + gaps**2 + TINY), _HIGHEST_STAKE)

    def _margin(
        self, mean: float, stakes: Floats, sizes: Floats, offsets: Floats, squares: Floats
    ) -> float:
        """Return how far below `mean` the true mean can be, given each round's offset from it."""
        if mean <= 0:
            return 0.0
        # Against m = mean / (1 + t), a gambler's log capital is at least a + b·t − c·t².
        first, second = sizes * offsets / mean, (squares + sizes * offsets**2) / mean / mean
        penalties = -np.log1p(-stakes) - stakes
        a = stakes @ first - penalties @ second
        b = stakes @ (sizes + first) - 2 * penalties @ (first + second)
        c = penalties @ (sizes + 2 * first + second)
        short = np.maximum(np.array(self._targets) - a, 0)
        room = b * b - 4 * c * short
        won = (b > 0) & (room >= 0)
        if not won.any():
            return mean
        t = float(np.min(2 * short[won] / (b[won] + np.sqrt(room[won]))))
        return mean * t / (1 + t)
