"""The search under a costly measure: cheap measures propose removals, and the solver decides.

1. The worst losses under each of the measure's `proposers` are solved.
2. A greedy removal is grown. At each step the measure's outlook orders the further losses, and
   those are skipped that it bounds below the best one so far.
3. The best removals are improved by swaps, and a wider beam is grown, while that finds anything.
4. If there is time to solve or rule out every removal, that proves the answer.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.estimate.costly.solving import CostlyQuestion, Solving
from weakspot.estimate.costly.surprises import Surprises
from weakspot.estimate.rounding import TINY_COST
from weakspot.measures.costly import Outlook, Solution
from weakspot.problem import MOST_OTHERS, Answer, Problem, Search
from weakspot.runtime.allowance import NOMINAL_CORES, VISITS_PER_SECOND, Allowance
from weakspot.runtime.run import Run
from weakspot.search.common.exhaustive.removals import affordable_sets
from weakspot.worlds.model import Worlds
from weakspot.worlds.worldset import WorldSet

Removal = frozenset[int]

_PARTS = 64
"""A proof looks at the time about this often."""
_OVERRUN = 1.4
"""A proof is broken off after this many times the seconds that were allowed for it."""


@dataclass(frozen=True)
class CostlyParameters:
    """How the search spends its solves. Seconds are counted work on `NOMINAL_CORES` cores."""

    usual_seconds: float = 32.0
    """The most for the heuristics, without a time limit."""
    proof_seconds: float = 9.0
    """The most for trying every removal. For up to two losses that a quick test can rule out, the
    N − 2 criterion, it is `screened_seconds`."""
    screened_seconds: float = 30.0
    proposing_share: float = 0.25
    """The share of a time limit, and of a brief search's effort, for all the cheap searches."""
    proposals: int = 12
    """How many removals of each cheap search are solved."""
    greedy_share: float = 0.6
    """The share of the remaining time that growing a beam may take."""
    width: int = 24
    """How many further losses of a removal are solved in the first round of swaps."""
    batch: int = 8
    """The fewest further losses that are solved between two looks at the bounds."""
    few_failures: float = 0.5
    """With at most this many random failures in a world, only the likeliest world guides."""
    worlds: int = 8
    """Otherwise this many do, or all if there are at most `every_world`."""
    every_world: int = 64
    fewest_removals: int = 500
    """Fewer worlds guide if there would not be time to score this many removals."""


COSTLY = CostlyParameters()


def search(
    cheap: Search, problem: Problem, start: Integers | None, run: Run, effort: float
) -> Answer:
    """Return the best removal found. `cheap` searches under the measure's proposers."""
    allowance = Allowance.of(run, default=effort * COSTLY.usual_seconds)
    state = _Search(problem, run, allowance)
    given = [] if start is None else [problem.fitted(start)]
    is_complete = False
    with run.interruptible():
        proof = state.plan_proof(effort)
        if proof is not None and not state.is_screened:
            is_complete = state.solve_all(*proof)
        if not is_complete:
            given += _proposals(cheap, state.guiding, state.solving.question, start, run, effort)
            state.score([frozenset(), *(frozenset(removal.tolist()) for removal in given)])
            state.improve(once=proof is not None)
        if proof is not None and state.is_screened:
            is_complete = state.rule_out(*proof)
    optimal = is_complete and state.converged
    best, *others = [*map(_array, state.ranked()[: MOST_OTHERS + 1])] or given or [_array(())]
    seconds = state.solving.seconds / NOMINAL_CORES
    return Answer(best, optimal=optimal, others=tuple(others), seconds=seconds)


def _proposals(
    cheap: Search,
    problem: Problem,
    question: CostlyQuestion,
    start: Integers | None,
    run: Run,
    effort: float,
) -> list[Integers]:
    proposers, found = question.measure.proposers(problem.model), []
    share, seconds = COSTLY.proposing_share / len(proposers), run.seconds_left
    own_effort = 1.0 if effort >= 1 else share * effort  # Only a whole search runs its proof.
    for number, (model, measure) in enumerate(map(question.cheap, proposers)):
        brief = run.branch("proposer", number).within(share * seconds)
        answer = cheap(replace(problem, model=model, measure=measure), start, brief, own_effort)
        found += [answer.removal, *answer.others][: COSTLY.proposals]
    return found


def _array(removal: Removal | Sequence[int]) -> Integers:
    return np.array(sorted(removal), np.int64)


class _Search:
    """The removals that were solved so far, each with its mean over the guiding worlds."""

    def __init__(self, problem: Problem, run: Run, allowance: Allowance) -> None:
        self._problem, self._allowance = problem, allowance
        self.solving = Solving(problem.model, problem.measure, run, "Searching")
        self.solving.done = lambda _: allowance.done
        self._cores = allowance.cores(run)
        self._worlds, self._shares, self._is_exact = self._guides(run)
        self._values: dict[Removal, float] = {}
        self._outlooks: dict[Removal, Outlook] = {}
        self._gains = np.zeros(problem.model.element_count)
        """The most that the further loss of each element has added to any removal."""
        self.converged = True
        self._random = np.random.default_rng(run.key("shortlists"))
        question = self.solving.question
        self._screening = question.measure.screening_work(problem.model) / VISITS_PER_SECOND
        self.is_screened = (
            question.valves is None
            and len(self._worlds) == 1
            and self._screening < question.measure.work(problem.model) / VISITS_PER_SECOND
        )

    def _guides(self, run: Run) -> tuple[list[Worlds], Floats, bool]:
        """Return the worlds on which removals are compared, their shares, and if they are all."""
        model, seconds = self._problem.model, self._allowance.left * self._cores
        affordable = max(1, int(seconds / self.solving.each / COSTLY.fewest_removals))
        chosen, surprises = WorldSet.every(model), Surprises(model)
        if chosen.size > min(affordable, COSTLY.every_world):
            if surprises.chances.sum() <= COSTLY.few_failures or affordable == 1:
                return [surprises.likeliest], np.ones(1), False
            chosen = WorldSet.stratified(model, run.key("guides"), min(affordable, COSTLY.worlds))
        pairs = [
            (Worlds._make(part[at : at + 1] for part in worlds), share)
            for worlds, shares in chosen.batches()
            for at, share in enumerate(shares)
        ]
        return [world for world, _ in pairs], np.array([s for _, s in pairs]), chosen.is_exact

    @property
    def guiding(self) -> Problem:
        """The problem, made certain if only its likeliest world guides."""
        model = self._problem.model
        if len(self._worlds) > 1 or len(model.uncertain) == 0:
            return self._problem
        certain = replace(model, probabilities=(model.probabilities >= 0.5).astype(np.float64))
        return replace(self._problem, model=certain)

    def ranked(self) -> list[Removal]:
        """Return the removals, the worst loss first, and of equal ones the smallest."""
        return sorted(self._values, key=lambda removal: (self._values[removal], len(removal)))

    @property
    def _lowest(self) -> float:
        return min(self._values.values(), default=math.inf)

    def score(self, removals: Sequence[Removal], allowance: Allowance | None = None) -> Floats:
        """Return what each removal leaves, or infinity if the deadline came first."""
        new = [removal for removal in dict.fromkeys(removals) if removal not in self._values]
        arrays, before = list(map(_array, new)), self.solving.seconds
        solved = [self.solving.after(world, arrays) for world in self._worlds]
        (allowance or self._allowance).spend((self.solving.seconds - before) / NOMINAL_CORES)
        self.converged &= all(found.converged.all() for found in solved)
        means = (self._shares @ np.array([found.values for found in solved])).tolist()
        self._values |= {
            r: mean for r, mean in zip(new, means, strict=True) if not math.isnan(mean)
        }
        return np.array([self._values.get(removal, math.inf) for removal in removals])

    def improve(self, *, once: bool) -> None:
        """Grow and swap in rounds of more and more breadth, until a round finds nothing new."""
        allowance, breadth, lowest = self._allowance, 1, math.inf
        measure, model = self.solving.question.measure, self.solving.question.model
        nothing = measure.tolerance * measure.reach(model)
        while not allowance.exhausted and self._lowest > nothing:
            if self._lowest >= lowest and (not allowance.timed or breadth > len(self._values)):
                return
            lowest = self._lowest if breadth > 1 else math.inf
            proposed = self.ranked()[:breadth]
            grown = self._grow(breadth, allowance.part(COSTLY.greedy_share))
            starts = sorted(dict.fromkeys([*proposed, *grown]), key=self._values.__getitem__)
            for start in starts:
                self._swap(start, breadth * COSTLY.width)
            if once:
                return
            breadth *= 3

    def _grow(self, breadth: int, allowance: Allowance) -> list[Removal]:
        """Return the removals of a beam search, which keeps `breadth` of each size."""
        problem, beam = self._problem, [frozenset[int]()]
        while len(problem.candidates) and not self._allowance.exhausted:
            left = problem.max_cost - problem.cost(_array(beam[0]))
            steps = max(1.0, left / max(np.median(problem.costs[problem.candidates]), TINY_COST))
            step, grown = allowance.part(1 / math.floor(min(steps, 1e9))), set[Removal]()
            for place, removal in enumerate(beam):
                share = step.part(1 / (len(beam) - place))
                grown |= {*self._extend(removal, breadth, len(problem.candidates), share)}
            if not grown:
                break
            beam = sorted(grown, key=lambda r: (self._merit(r), sorted(r)))[:breadth]
        return [removal for removal in beam if removal in self._values]

    def _merit(self, removal: Removal) -> float:
        """Return minus the damage of a removal for its cost."""
        damage = self._values.get(frozenset(), 0.0) - self._values[removal]
        return -damage / max(self._problem.cost(_array(removal)), TINY_COST)

    def _swap(self, removal: Removal, width: int) -> None:
        """Replace one element at a time by others, for as long as less is left."""
        while not self._allowance.exhausted:
            value = self._values[removal]
            rests = [removal - {element} for element in sorted(removal)]
            order = np.argsort(self.score(rests), kind="stable")
            for rest in [removal, *(rests[at] for at in order)]:
                near = [rest, *self._extend(rest, 1, width, self._allowance, value)]
                best = min(near, key=lambda other: self._values.get(other, math.inf))
                if self._values.get(best, math.inf) < value:
                    removal = best
                    break
            else:
                return

    def _extend(
        self, removal: Removal, keep: int, width: int, allowance: Allowance, level: float = math.inf
    ) -> list[Removal]:
        """Solve up to `width` further losses that may be among the `keep` worst, below a level."""
        problem, found = self._problem, list[Removal]()
        room = problem.max_cost - problem.cost(_array(removal))
        others = np.setdiff1d(np.flatnonzero(problem.costs <= room), _array(removal))
        if len(others) == 0 or self._allowance.exhausted or removal not in self._values:
            return found
        value, outlook = self._values[removal], self._outlook(removal)
        waiting = self._by_promise(outlook, others)
        while len(found) < width and not (found and allowance.exhausted):
            if len(found) >= keep:
                level = min(level, sorted(self._values[other] for other in found)[keep - 1])
            waiting = waiting[value - outlook.most[waiting] < level]
            count = min(width - len(found), max(COSTLY.batch, self._cores, len(found) // 2))
            due, waiting = waiting[:count], waiting[count:]
            longer = [removal | {other} for other in due.tolist()]
            values = self.score(longer, allowance)
            self._gains[due] = np.maximum(self._gains[due], value - values)
            found += [other for other in longer if other in self._values]
            if len(due) == 0 or np.isinf(values).any():
                break
        return found

    def _outlook(self, removal: Removal) -> Outlook:
        """Return the mean outlook of the guiding worlds after a removal."""
        if removal not in self._outlooks:
            question, wanted = self.solving.question, self._problem.candidates
            left = (question.without(world, [_array(removal)]) for world in self._worlds)
            parts = [question.outlook(world, wanted) for world in left]
            likely, most, known = map(np.array, zip(*parts, strict=True))
            screening = self.is_screened * self._screening * len(wanted)
            self._allowance.spend(len(parts) * self.solving.each + screening)
            if len(self._outlooks) > MOST_OTHERS:
                self._outlooks.clear()
            known, likely = np.logical_and.reduce(known), self._shares @ likely
            most = np.where(known, likely, self._shares @ most)
            self._outlooks[removal] = Outlook(likely, most, known)
        return self._outlooks[removal]

    def _by_promise(self, outlook: Outlook, others: Integers) -> Integers:
        """Order some elements by turns: by the guess, the bound, earlier gains, and by lot."""
        bounds = np.nan_to_num(outlook.most[others], posinf=0.0)
        drawn = np.where(bounds > 0, bounds, 1.0) / self._random.exponential(size=len(others))
        merits = np.array([outlook.likely[others], bounds, self._gains[others], drawn])
        merits /= np.maximum(self._problem.costs[others], TINY_COST)
        order = np.argsort(-merits, axis=1, kind="stable")
        telling = np.take_along_axis(merits, order, axis=1) > 0
        return others[[*dict.fromkeys(order.T[telling.T].tolist())]]

    def plan_proof(self, effort: float) -> tuple[Integers, float] | None:
        """Return all removals and the seconds to try them in, if those are likely to be enough."""
        problem, allowance = self._problem, self._allowance
        is_two = self.is_screened and problem.budget < 3 * problem.cheapest
        seconds = effort * (COSTLY.screened_seconds if is_two else COSTLY.proof_seconds)
        seconds = allowance.left / 2 if allowance.timed else seconds
        each = self._screening if self.is_screened else self.solving.each * len(self._worlds)
        if not self._is_exact:
            return None
        most = max(1, seconds * self._cores / each)
        rows = affordable_sets(problem, problem.candidates, problem.max_cost, most)
        return None if rows is None else (rows, _OVERRUN * seconds)

    def solve_all(self, rows: Integers, seconds: float) -> bool:
        """Solve each removal, and say whether some seconds were enough for that."""
        solving, done = self.solving, self.solving.done
        allowance = Allowance(seconds, self._allowance.timed, solving.run.halt)
        parts = np.array_split(rows, min(_PARTS, 1 + len(rows) // COSTLY.width))
        solved = 0
        solving.done = lambda share: (solved + share * len(parts[0])) / len(rows)
        for part in parts:
            if not allowance.exhausted:
                removals = [frozenset(row) - {-1} for row in part.tolist()]
                solved += int(np.isfinite(self.score(removals, allowance)).sum())
        solving.done = done
        return solved == len(rows)

    def rule_out(self, rows: Integers, seconds: float) -> bool:
        """Put each removal to the quick test, solve the rest, and say whether all were."""
        solving, run = self.solving, self.solving.run
        solving.stage = "Trying every removal"
        until, jobs = solving.seconds + seconds * NOMINAL_CORES, self._families(rows)
        wave = max(COSTLY.batch, len(jobs) // _PARTS)
        for first in range(0, len(jobs), wave):
            if run.seconds_left == 0 or (not run.limited and solving.seconds > until):
                return False
            solving.done = lambda share, first=first: (first + share * wave) / len(jobs)  # type: ignore[misc]
            due = [(self._worlds[0], *job, self._lowest) for job in jobs[first : first + wave]]
            outcomes = list(solving.map(_doubtful, due))
            for (_, removal, _, _), (elements, solutions) in zip(due, outcomes, strict=False):
                solving.count(solutions)
                for element, found in zip(elements.tolist(), solutions, strict=True):
                    self.converged &= found.converged is not False
                    if found.value < due[0][3]:
                        self._values[frozenset([*removal.tolist(), element])] = found.value
            if len(outcomes) < len(due):
                return False
        return True

    def _families(self, rows: Integers) -> list[tuple[Integers, Integers]]:
        """Split each removal into its least harmful element and the rest, and group by the rest.

        A quick test starts from the solution of the rest, so that should hold most of the harm.
        """
        order = np.argsort(-self._gains, kind="stable")
        ranks = np.sort(np.append(np.argsort(order), -1)[rows[1:]], axis=1)
        if ranks.size == 0:
            return []
        ranks = ranks[np.lexsort(ranks.T[::-1])]
        breaks = np.flatnonzero(np.any(ranks[1:, :-1] != ranks[:-1, :-1], axis=1)) + 1
        return [
            (order[family[0, :-1][family[0, :-1] >= 0]], order[family[:, -1]])
            for family in np.split(ranks, breaks)
        ]


def _doubtful(
    question: CostlyQuestion, job: tuple[Worlds, Integers, Integers, float]
) -> tuple[Integers, list[Solution]]:
    """Solve those further losses after a removal that may leave less than a level."""
    world, removal, elements, level = job
    left = question.without(world, [removal])
    elements = elements[~question.measure.stays_above(question.model, left, elements, level)]
    if len(elements) == 0:
        return elements, []
    return elements, question.solutions(question.without(left, list(elements[:, np.newaxis])))
