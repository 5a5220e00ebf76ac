"""Intervals that allow for what a sample has not met.

Student's interval trusts that the sample has shown every kind of world that matters. A kind that
N samples have not shown may still have a chance of up to U/N, where U is `UNSEEN`, 3.7. So the
margin on each side of a mean v is

    margin = √(student² + (lopsided·U/N)²) + max(common · min(room, step, common_reach),
                                                 rare   · min(room, step),
                                                 split  · min(room, max(step, |v|)))

The first term is for what the sample has shown:

- `student` is the half-width of Student's 95% interval.
- `lopsided` is how much further from v the extreme sample on this side lies than the extreme one on
  the other side, or 0. A long tail is likely to go on beyond what was seen.

The second term is the chance of an event that was not met, times how far it could move a sample:

- `common` bounds the chance of an event made of common failures alone, `rare` that of an event
  that needs rare ones, and `split` that of a few particular rare failures which split the network.
  Each is the smaller of w·U/N and a bound from the coins' own probabilities, where w is the largest
  weight of a world with the event. Without failure biasing, w is 1 and the last two are 0.
  Where worlds are aimed at cut sets, N counts only the others. But if nothing can happen unless a
  cut set fails, no chance exceeds w·U/N for the aimed worlds plus that of the sets not found.
  Where every harmful pair of failures is a control variate, what two failures do beyond that is an
  overlap. So the largest of those harms stands in for |v|, and only three failures may split.
- `room` is the distance from v to the limit of the measure on this side.
- `step` is what `MARGINS.nodes` of the heaviest nodes are worth, but see `Margins._step`.
- `common_reach` is the difference between the worlds with all common coins up and all down.
  It is infinite where those two worlds bound nothing, as for a measure that a loss can raise.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from weakspot.arrays import Flags, Floats
from weakspot.estimate.sampled.biasing import BIASING, Biasing, unlikely_chances
from weakspot.estimate.sampled.moments import UNSEEN, Moments
from weakspot.estimate.sampled.sampler import WorldSampler
from weakspot.results.estimate import Estimate
from weakspot.results.estimates import Estimates


@dataclass(frozen=True)
class MarginParameters:
    """What the margins allow for. Higher values give wider intervals that miss less often."""

    nodes: float = 3.0
    """An ordinary event that was not met may be worth this many of the heaviest node."""
    splits: float = 3.0
    """This many sets of rare failures that were not met may each split the network."""
    meetings: float = 5.0
    """An event counts as met if the sample is expected to show it this many times."""


MARGINS = MarginParameters()


@dataclass(frozen=True, eq=False)
class Margins:
    """Turns the moments of a sampler's samples into 95% intervals."""

    sampler: WorldSampler

    def estimates(self, moments: Moments) -> Estimates:
        """Return the estimate of each column."""
        floor, maximum = self.sampler.query.limits
        values = np.clip(self.sampler.centre + moments.mean, floor, maximum)
        below, above = self._margins(moments, values)
        lows = np.maximum(floor, np.minimum(values - below, np.nextafter(values, -np.inf)))
        highs = np.minimum(maximum, np.maximum(values + above, np.nextafter(values, np.inf)))
        exact = np.full(len(values), maximum == 0)
        return Estimates(values=values, lows=lows, highs=highs, exact=exact, samples=moments.size)

    def lost(self, moments: Moments) -> Estimate:
        """Return how far a query's only column falls short of its maximum.

        The shortfall is worked out from the offsets, so that a tiny one keeps all its digits.
        """
        query, centre = self.sampler.query, self.sampler.centre
        maximum = query.maximum
        if self.sampler.is_plain:
            lost = -query.offsets(moments.mean, maximum)
        else:
            lost = -query.offsets(np.asarray(centre), maximum) - moments.mean
        lost = np.clip(lost, 0, maximum) + 0.0
        above, below = self._margins(moments, np.clip(centre + moments.mean, 0, maximum), lost)
        low, high = max(0.0, (lost - below).item()), min(maximum, (lost + above).item())
        return Estimate(value=lost.item(), low=low, high=high, samples=moments.size)

    def _margins(
        self, moments: Moments, values: Floats, lost: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """Return how far below and above its estimate each mean may be, by the module's formula."""
        query, controls, size = self.sampler.query, self.sampler.controls, moments.size
        floor, maximum = query.limits
        room_above = maximum - values if lost is None else lost
        if controls is not None:  # Two sets of failures may be credited with the same loss.
            room_above = room_above + controls.harms.max(initial=0)
        room_below, step = values - floor, self._step(moments, values)
        if maximum == np.inf:
            room_above = query.measure.reach(query.model) + moments.most - moments.least
            room_below = np.minimum(room_below, room_above)
        leap = np.maximum(step, np.abs(values))
        lopsided = (moments.most - moments.mean) - (moments.mean - moments.least)
        common, rare, split = self._chances(size * self.sampler.unaimed_share)
        if (sets := self.sampler.cut_sets) is not None:
            most = sets.heaviest * UNSEEN / size + sets.missed
            common, rare, split = (min(chance, most) for chance in (common, rare, split))
        triple = 0.0
        if controls is not None and controls.is_thorough:
            triple = MARGINS.splits * float(unlikely_chances(query.model).max()) ** 3
            leap = np.maximum(step, controls.harms.max(initial=0))
        margins = []
        for room, sign in ((room_below, -1), (room_above, 1)):
            seen = np.hypot(moments.noise, np.maximum(sign * lopsided, 0) * UNSEEN / size)
            reach = np.minimum(room, step)
            unseen = np.maximum(split * np.minimum(room, leap), rare * reach)
            unseen = np.maximum(unseen, common * np.minimum(reach, self._common_reach))
            margins.append(seen + np.maximum(unseen, min(triple, UNSEEN / size) * room))
        return margins[0], margins[1]

    def _step(self, moments: Moments, values: Floats) -> Floats:
        """Return how far an ordinary event that was not met may move each column.

        A jumpy column may double or vanish. A column that never varied may move by its maximum,
        unless passes have shown what single failures cost.
        """
        query, maximum = self.sampler.query, self.sampler.query.maximum
        if query.is_jumpy:
            return np.maximum(np.abs(values), query.node_worth(maximum))
        worth = MARGINS.nodes * query.node_worth(float(values.max()))
        # Where nothing at all has happened, the sample says nothing about what can.
        is_blank = query.offsets(moments.most, moments.least) == 0
        controls = self.sampler.controls
        return np.where(is_blank & (controls is None or not controls.harms.any()), maximum, worth)

    def _chances(self, size: float) -> tuple[float, float, float]:
        """Return the chances `common`, `rare` and `split` of the module's formula."""
        if (biasing := self.sampler.biasing) is None:
            return min(UNSEEN / size, self._common_chance), 0.0, 0.0
        common = min(biasing.jointly.weights[0] * UNSEEN / size, self._common_chance)
        rare, split = np.maximum(self._of_one(biasing, size), self._of_several(biasing, size))
        return common, rare, split

    def _of_one(self, biasing: Biasing, size: float) -> tuple[float, float]:
        """Return the chances `rare` and `split` for events that need one rare failure."""
        singles = self.sampler.singles
        chances, rates, weights = biasing.singly
        screened = (
            np.zeros(len(chances), bool) if singles is None else singles.screened[biasing.coins]
        )
        passes = screened * (0 if singles is None else singles.passes)
        is_met = (size * rates >= MARGINS.meetings) | (passes > 0)
        # A rare failure may do more damage together with a common one, in a combination that no
        # sample contained. `partners` is the chance of the likeliest such common failure.
        place = np.searchsorted(self._common_chances, UNSEEN / (size * rates + passes))
        partners = np.zeros(len(place))
        partners[place > 0] = self._common_chances[place[place > 0] - 1]

        def bound(chance: float, among: Flags) -> float:
            return min(chance, weights[among].max(initial=0) * UNSEEN / size)

        left = chances * np.where(is_met, partners, 1)
        hidden = ~is_met & ~screened
        split = MARGINS.splits * chances[hidden].max(initial=0)
        return bound(left.sum(), left > 0), bound(split, hidden)

    def _of_several(self, biasing: Biasing, size: float) -> tuple[float, float]:
        """Return the chances `rare` and `split` for events that need several rare failures.

        The smallest number of failures decides whose combinations were not all met.
        """
        chances, rates, weights = biasing.jointly
        for count in range(2, len(rates)):
            if size * rates[count] < MARGINS.meetings or count == BIASING.deepest:
                unseen = weights[count] * UNSEEN / size
                any_such = biasing.chances.sum() ** count / math.factorial(count)
                return min(unseen, any_such), min(unseen, MARGINS.splits * chances[count])
        return 0.0, 0.0

    @cached_property
    def _common_chances(self) -> Floats:
        """The chances of the failures that are not rare, in ascending order."""
        chances = unlikely_chances(self.sampler.query.model)
        chances.sort()
        return chances[np.searchsorted(chances, BIASING.rare) :]

    @cached_property
    def _common_chance(self) -> float:
        """A bound on the chance that a world with no rare failure is not the likeliest."""
        return 1.0 if self.sampler.query.is_noisy else float(self._common_chances.sum())

    @cached_property
    def _common_reach(self) -> Floats | float:
        """How far the common coins alone can move each column."""
        query, model = self.sampler.query, self.sampler.query.model
        if (
            self.sampler.biasing is None
            or not self._common_chance
            or query.is_jumpy
            or query.is_noisy
        ):
            return math.inf
        if not query.measure.is_monotone:  # The two extreme worlds then bound nothing.
            return math.inf
        is_common = unlikely_chances(model) >= BIASING.rare
        likely = model.probabilities >= 0.5
        extremes = np.array([likely & ~is_common, likely | is_common])
        extremes[1, model.first_scenario :] = True
        all_at_once = replace(model, scenario_count=0) if model.scenario_count else model
        worst, best = query.values(all_at_once.fixed(extremes))
        reach: Floats = np.abs(best - worst)
        return reach
