"""Explain a removal, on worlds that did not choose it."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from weakspot.arrays import Integers
from weakspot.estimate.queries import Query, Remains
from weakspot.estimate.sampled.biasing import rare_coins
from weakspot.estimate.sampled.interval import estimate_from
from weakspot.estimate.sampled.survey import is_enumerable, spread, survey
from weakspot.estimate.scoring import SCORING, difference
from weakspot.estimate.single import Case, Exchanges, SingleEffects
from weakspot.measures.effects import Effects
from weakspot.network import Network
from weakspot.problem import Problem
from weakspot.results.element import Element
from weakspot.results.estimate import Estimate
from weakspot.results.estimates import Estimates
from weakspot.results.explanation import (
    NEARLY,
    Alternative,
    Contribution,
    Explanation,
    Spread,
)
from weakspot.runtime.allowance import visits_left
from weakspot.runtime.run import Run
from weakspot.tasks.pieces import list_pieces

_MOST_REPLACED, _SHORTLIST, _MOST_ALTERNATIVES = 10, 5, 3

_MOST_SHARPENED, _SHARPENING_WORLDS = 30, 1024
"""Where failures are rare, this many regains are also worked out from values on so many worlds."""

# Work is counted in visits to a node or link.
_FREE_WORK = 5e5
"""So little that it is done even when the time is up."""
_EXACT_WORK = 2e6


@dataclass(frozen=True)
class _WorldLimits:
    """The worlds for one part: `usual` work's worth, within a range, and never over `utmost`."""

    usual: float
    fewest: int
    most: int
    utmost: float


_REGAINS = _WorldLimits(usual=1.5e7, fewest=16, most=4096, utmost=3e8)
_SPREAD = _WorldLimits(usual=6e6, fewest=20, most=2000, utmost=1e8)
_SCREENING = _WorldLimits(usual=5e6, fewest=8, most=256, utmost=1e7)
_JUDGING = _WorldLimits(usual=1e7, fewest=16, most=1024, utmost=2e7)


def explain_removal(
    network: Network, problem: Problem, removal: Integers, run: Run
) -> Explanation | None:
    """Return the explanation of a removal, or None if there is no time for any of it."""
    if 10 * problem.model.element_count > _affordable(run):
        return None
    run.progress("Explaining the answer", 0.0)
    explainer = _Explainer(network, problem, removal, run.branch("explain"))
    pieces, piece_count, lone_nodes = list_pieces(network, problem.model, problem.measure, removal)
    regains = explainer.regains()
    before, after = explainer.spreads()
    return Explanation(
        contributions=() if regains is None else explainer.contributions(regains),
        pieces=pieces,
        piece_count=piece_count,
        lone_nodes=lone_nodes,
        spread_before=before,
        spread_after=after,
        notes=tuple(explainer.notes),
    )


def _affordable(run: Run) -> float:
    return visits_left(run, SCORING.exact_time_share) + _FREE_WORK


@dataclass(frozen=True, eq=False)
class _Explainer:
    """Does each part that its limits and the deadline allow, and notes the others."""

    network: Network
    problem: Problem
    removal: Integers
    run: Run
    notes: list[str] = field(default_factory=list)

    def regains(self) -> Estimates | None:
        """Return what putting back each removed element alone would give."""
        if len(self.removal) == 0:
            return None
        model, measure = self.problem.model, self.problem.measure
        cases = (Case(self.removal, self.removal),)
        query = SingleEffects(model, measure, cases, measure.regains(model, self.removal))
        if (regains := self._survey(query, _REGAINS, "regains")) is None:
            self._omit("The contributions of single elements")
            return None
        return self._sharpened(regains)

    def _sharpened(self, regains: Estimates) -> Estimates:
        """Return the regains, each as a difference of two values where that is more precise.

        Where failures are rare, passes over whole worlds account for every single one in a value.
        A survey of differences has no such passes, and must allow for all that it has not met.
        """
        model, measure, removal = self.problem.model, self.problem.measure, self.removal
        each = _SHARPENING_WORLDS * measure.work(model)
        count = min(
            _MOST_SHARPENED, int(min(_REGAINS.utmost, _affordable(self.run) / 2) / each) - 1
        )
        if regains.exact.all() or len(rare_coins(model)) == 0 or count < 1:
            return regains

        def left(lost: Integers) -> Estimate:
            return estimate_from(model.without(lost), measure, self.run, _SHARPENING_WORLDS)

        after, found = left(removal), np.array([regains.values, regains.lows, regains.highs])
        for at in np.argsort(-regains.values, kind="stable")[:count]:
            apart = difference(left(np.delete(removal, at)), after)
            if apart.value > 0 and apart.high - apart.low < found[2, at] - found[1, at]:
                found[:, at] = apart.value, apart.low, apart.high
        return replace(regains, values=found[0], lows=found[1], highs=found[2])

    def spreads(self) -> tuple[Spread | None, Spread | None]:
        """Return the spread over worlds before and after the removal."""
        model, measure = self.problem.model, self.problem.measure
        query = Remains(model, measure, (self.removal,))
        if query.is_noisy or not (worlds := self._worlds(query, _SPREAD)):
            self._omit("The percentiles over worlds")
            return None, None
        work = min(_EXACT_WORK, _affordable(self.run))
        before = spread(model, measure, self.run, worlds, work)
        return before, spread(model.without(self.removal), measure, self.run, worlds, work)

    def contributions(self, regains: Estimates) -> tuple[Contribution, ...]:
        """Return the removed elements by regain, the first of them with their alternatives."""
        order = np.argsort(-regains.values, kind="stable")
        elements, regains = self.removal[order].tolist(), regains.take(order)
        alternatives = self._alternatives(elements[:_MOST_REPLACED], regains)
        return tuple(
            Contribution(
                element=Element.of(self.network, element),
                regain=regains[place],
                alternatives=alternatives[place] if place < len(alternatives) else None,
            )
            for place, element in enumerate(elements)
        )

    def _alternatives(self, chosen: list[int], regains: Estimates) -> list[tuple[Alternative, ...]]:
        """Return the alternatives to as many of the first chosen elements as are affordable."""
        cases, changes = self._shortlists(chosen), None
        while cases and changes is None:
            model, measure = self.problem.model, self.problem.measure
            query = Exchanges(model, measure, tuple(cases), self._effects)
            if (changes := self._survey(query, _JUDGING, "judging")) is None:
                cases.pop()
        if changes is None:
            self._omit("The alternatives to the chosen elements")
            return []
        found, first = [], 0
        for place, case in enumerate(cases):
            others = case.elements[1:].tolist()
            rows = [(changes[first + i], other) for i, other in enumerate(others)]
            slack = (1 - NEARLY) * regains.values[place] * (1 + 1e-9)
            near = sorted((row for row in rows if row[0].value <= slack), key=lambda r: r[0].value)
            found.append(
                tuple(
                    Alternative(element=Element.of(self.network, other), change=change)
                    for change, other in near[:_MOST_ALTERNATIVES]
                )
            )
            first += len(others)
        return found

    def _shortlists(self, chosen: list[int]) -> list[Case]:
        """Return for each chosen element the rest of the removal, itself, and its best rivals.

        The measure's proxy picks the rivals, unless the measure can score them all in one pass.
        """
        problem, model, measure = self.problem, self.problem.model, self.problem.measure
        worlds = _SCREENING.fewest if len(model.uncertain) else 2
        work = min(_SCREENING.utmost, _affordable(self.run) / 4) / worlds
        if work < model.element_count:
            return []
        if not (effects := self._effects).in_one_pass:
            model, measure = measure.proxy(model)
            effects = measure.effects(model, with_links=self._removes_links)
        if not (chosen := chosen[: int(work / effects.work(len(problem.candidates)))]):
            return []
        free = np.setdiff1d(problem.candidates, self.removal, assume_unique=True)
        rests = [self.removal[self.removal != element] for element in chosen]
        rooms = [problem.max_cost - problem.cost(rest) for rest in rests]
        cases = [
            Case(rest, free[problem.costs[free] <= room])
            for rest, room in zip(rests, rooms, strict=True)
        ]
        query = SingleEffects(model, measure, tuple(cases), effects)
        if (losses := self._survey(query, _SCREENING, "screening")) is None:
            return []
        parts = np.split(losses.values, np.cumsum([len(case.elements) for case in cases])[:-1])
        return [
            Case(rest, np.append(element, rivals[np.argsort(-part, kind="stable")[:_SHORTLIST]]))
            for element, (rest, rivals), part in zip(chosen, cases, parts, strict=True)
        ]

    def _survey(self, query: Query, limits: _WorldLimits, purpose: str) -> Estimates | None:
        if not (worlds := self._worlds(query, limits)):
            return None
        work = min(limits.usual, _affordable(self.run) / 2)
        run = self.run.branch(purpose)
        return survey(query, run, worlds, exact_work=work, stage="Explaining the answer")

    def _worlds(self, query: Query, limits: _WorldLimits) -> int:
        """Return how many worlds to query; 0 if too few are affordable."""
        limit = min(limits.utmost, _affordable(self.run) / 2) / query.work
        if is_enumerable(query, 0.0):
            return int(limit >= 1)
        wanted = np.clip(limits.usual / query.work, limits.fewest, limits.most)
        return int(min(wanted, limit)) if limit >= limits.fewest else 0

    def _omit(self, what: str) -> None:
        reason = "in the time left" if self.run.limited else "for a network of this size"
        self.notes.append(f"{what} were left out: they take too long {reason}.")

    @property
    def _removes_links(self) -> bool:
        removed = np.any(self.removal >= self.problem.model.node_count)
        return self.problem.removes_links or bool(removed)

    @cached_property
    def _effects(self) -> Effects:
        return self.problem.measure.effects(self.problem.model, with_links=self._removes_links)
