"""What the loss of each single element takes from one world, from far fewer solves than elements.

The measure's outlook settles some elements, and the others are solved one by one. A measure with a
tolerance has them tested in groups first: if many elements can be lost together with no more harm
than was guessed, none of them does more alone. A group that fails is halved until one culprit is
solved, and the groups are sized by how often they fail (Hwang, "A method for detecting all
defective members in a population by group testing", 1972).
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from weakspot.arrays import Flags, Floats, Integers
from weakspot.estimate.costly.solving import Solving
from weakspot.results.estimates import Estimates
from weakspot.worlds.model import Worlds

_QUICK_SECONDS = 1.5
"""Under a measure with a tolerance, every element is solved if that takes no longer than this."""
_LEADERS = 20
"""This many of the worst losses are always solved."""
_TESTS = 12
"""The groups that are tested side by side. It ignores the workers, so that results do too."""
_LARGEST_GROUP = 32
_CLEAN = 0.3
"""A group passes only within this share of the tolerance, as one loss can hide part of another."""
_CHECK_SECONDS = 10.0
"""The counted seconds for testing again, in other groups, the elements that passed."""
_PATIENCE = 2.5
"""A group fails once it has taken this many times the work of the world without a further loss."""
_ROUGH = 10
"""The loss of an unbalanced run is lent to others in series only up to this many tolerances."""
_MEMORY = 0.6
"""The weight that the earlier tests keep after each batch, in the rate at which groups fail."""


@dataclass(frozen=True, eq=False)
class Singles:
    """The loss of each of some elements from one world."""

    losses: Estimates
    settled: Flags
    """Where the loss is solved, proven or within the tolerance. The others are only guessed."""


def single_losses(
    solving: Solving, world: Worlds, elements: Integers, seconds: float = math.inf
) -> Singles:
    """Return the losses, as far as the deadline and some counted seconds allow."""
    question, firsts, same = solving.question, *_distinct(solving, elements)
    search = _Screening(solving, world, elements[firsts], solving.seconds + seconds)
    if not question.measure.tolerance:
        search.solve(search.by_bound(~search.settled))
    elif len(firsts) * solving.each <= min(seconds, _QUICK_SECONDS):
        search.solve(search.by_bound(~search.exact))
    else:
        search.test_groups_twice()
        leaders = np.argsort(-search.values, kind="stable")[:_LEADERS]
        search.solve(leaders[~search.exact[leaders]])
    return Singles(search.estimates().take(same), search.settled[same])


def _distinct(solving: Solving, elements: Integers) -> tuple[Integers, Integers]:
    """Return the place of one element of each segment, and which of those stands for each."""
    owners = elements
    if (valves := solving.question.valves) is not None:
        owners = np.where(valves.segments[elements] < 0, -1 - elements, valves.segments[elements])
    _, firsts, same = np.unique(owners, return_index=True, return_inverse=True)
    return firsts, same


class _Screening:
    """What is known so far of each element's loss. All arrays go by places in `elements`."""

    def __init__(self, solving: Solving, world: Worlds, elements: Integers, until: float) -> None:
        self._solving, self._world, self._elements, self._until = solving, world, elements, until
        question = solving.question
        self._base = solving.base(world)
        self._reach = question.measure.reach(question.model)
        self._slack = question.measure.tolerance * self._reach
        likely, most, known = solving.outlook(world, elements)
        is_down = ~np.hstack(world[:2])[0, elements]
        self._most = np.minimum(most, self._base.value)
        self.values: Floats = np.where(is_down, 0.0, np.minimum(likely, self._most))
        self.settled: Flags = known | is_down
        self.exact: Flags = (known & (self._slack == 0)) | is_down
        self._cleared = np.zeros(len(elements), np.bool_)
        """The places that have passed in a group."""
        self._converged = np.full(len(elements), self._base.converged is not False)

    def estimates(self) -> Estimates:
        """Return the losses. One that is not settled may be anything within the outlook's bound."""
        values, slack = self.values, np.where(self.exact, 0.0, self._slack)
        floor = np.minimum(values, self._base.value - self._reach)
        lows = np.where(self.settled, np.maximum(values - slack, floor), floor)
        highs = np.where(self.settled, values + slack, np.maximum(values + slack, self._most))
        converged = self._converged if self._solving.can_diverge else None
        return Estimates(
            values=values, lows=lows, highs=highs, exact=self.exact, samples=0, converged=converged
        )

    def by_bound(self, wanted: Flags) -> Integers:
        """Return some places, first those that could lose most."""
        order = np.lexsort((-self.values, -self._most))
        return order[wanted[order]]

    def solve(self, places: Integers) -> None:
        """Solve some elements one by one."""
        affordable = max(0.0, self._until - self._solving.seconds) / self._solving.each
        places = places[: int(min(len(places), affordable))]
        solved = self._solving.after(self._world, list(self._elements[places, np.newaxis]))
        done = np.isfinite(solved.values)
        self._enter(places[done], self._base.value - solved.values[done], solved.converged[done])
        self.exact[places[done]] = True

    def _enter(self, places: Integers, losses: Floats | float, converged: Flags | bool) -> None:
        self.values[places], self.settled[places] = losses, True
        self._converged[places] = converged & (self._base.converged is not False)

    def _test(self, groups: list[Integers]) -> list[bool]:
        """Solve the world without each group, and say which do no other harm than was guessed."""
        removals = [self._elements[group] for group in groups]
        solved = self._solving.groups(
            self._world, removals, _PATIENCE * (self._base.work or math.inf)
        )
        passed = []
        for group, value, converged in zip(groups, *solved, strict=True):
            loss = self._base.value - value
            is_sound = converged or self._base.converged is False
            surplus = abs(loss - self.values[group].sum())
            passed.append(bool(is_sound and surplus <= _CLEAN * self._slack))
            if len(group) == 1 and not math.isnan(value):
                self._enter(group, loss, converged)
                self.exact[group] = True
                if converged or abs(loss) <= _ROUGH * self._slack:
                    self._enter(self._in_series(int(removals[len(passed) - 1][0])), loss, converged)
            self.settled[group] |= passed[-1]
            self._cleared[group] |= passed[-1]
        return passed

    def _in_series(self, element: int) -> Integers:
        """Return the unsettled places whose loss is that of an element."""
        question = self._solving.question
        if question.valves is not None:
            return self._elements[:0]
        alike = question.measure.in_series(question.model, self._world, element)
        return np.flatnonzero(alike[self._elements] & ~self.settled)

    def test_groups_twice(self) -> None:
        """Settle all elements, those that could lose most first, and check some in other groups.

        One loss can hide the harm of another, but seldom in two groups that share little else.
        """
        solving, order = self._solving, self.by_bound(~self.settled)
        grouping = _Grouping(solving, self._world, self._elements, self.values.copy(), self._slack)
        whole = solving.done
        solving.done = lambda _: whole(0.9 * self.settled[order].mean())
        self._test_groups(grouping, order, self._until)
        settled, has_room = self.settled.copy(), self._most - self.values > 2 * self._slack
        cleared = np.flatnonzero(self._cleared & ~self.exact & has_room)
        lots = np.random.default_rng(solving.run.key("groups")).exponential(size=len(cleared))
        solving.done = lambda _: whole(0.9 + 0.1 * self.settled[cleared].mean())
        self.settled[cleared] = False
        order = cleared[np.argsort(-self._most[cleared] / lots)]
        self._test_groups(grouping, order, min(self._until, solving.seconds + _CHECK_SECONDS))
        self.settled |= settled
        solving.done = whole

    def _test_groups(self, grouping: _Grouping, order: Integers, until: float) -> None:
        """Settle some places in order, until the counted seconds have reached `until`."""
        solving, suspects = self._solving, list[Integers]()
        failures, tested = 1.0, 2.0
        while (
            not self.settled[order].all() and solving.run.seconds_left and solving.seconds < until
        ):
            waiting = ~self.settled
            for group in suspects:
                waiting[group] = False
            # A group of this size passes about every second time.
            size = min(_LARGEST_GROUP, int(math.log(2) * tested / failures))
            fresh = grouping.groups(order[waiting[order]], max(1, size), _TESTS - len(suspects))
            halves = [group[: (len(group) + 1) // 2] for group in suspects]
            passed = self._test([*fresh, *halves])
            failures, tested = max(_MEMORY * failures, 0.1), _MEMORY * tested
            still = []
            for group, is_harmless in zip(fresh, passed, strict=False):
                failures += not is_harmless
                tested += len(group) if is_harmless else (len(group) + 1) / 2
                still += [] if is_harmless else [group]
            for group, half, is_harmless in zip(
                suspects, halves, passed[len(fresh) :], strict=True
            ):
                still.append(group[len(half) :] if is_harmless else half)
            # A group is no suspect once a member is settled, as that may have been the culprit.
            suspects = [group for group in still if len(group) and not self.settled[group].any()]


class _Grouping:
    """Picks elements that cut off no more together than apart, under each cheap measure."""

    def __init__(
        self, solving: Solving, world: Worlds, elements: Integers, guesses: Floats, slack: float
    ) -> None:
        question = solving.question
        cheap = map(question.cheap, question.measure.proposers(question.model))
        self._effects = [measure.effects(model, with_links=True) for model, measure in cheap]
        self._world, self._elements, self._guesses, self._slack = world, elements, guesses, slack
        self._alone = self._losses(elements[:0], elements)

    def groups(self, waiting: Integers, size: int, count: int) -> list[Integers]:
        """Return up to `count` groups from the front of the waiting places."""
        groups: list[Integers] = []
        while len(waiting) and len(groups) < count:
            group, others = waiting[:1], waiting[1:]
            while len(group) < size and len(others):
                # Demand that is cut off relieves the rest, which could hide harm there.
                room = 2 * self._slack - self._guesses[group].sum()
                losses = self._losses(self._elements[group], self._elements[others])
                fits = np.isclose(losses, self._alone[:, others]).all(axis=0)
                others = others[fits & (self._guesses[others] <= room)]
                group, others = np.append(group, others[:1]), others[1:]
            groups.append(group)
            waiting = waiting[~np.isin(waiting, group)]
        return groups

    def _losses(self, removal: Integers, elements: Integers) -> Floats:
        return np.vstack([e.values(self._world, removal, elements) for e in self._effects])
