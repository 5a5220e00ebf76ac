"""The worst losses that really differ, as a risk register needs them.

Two removals are variations of one loss if they share most of their elements, or most of their
damage. The damage that A and B share is damage(A) + damage(B) − damage(A and B together).
Where all removals are few, each of them is scored. Otherwise the default search runs again and
again, and more and more of the elements that it has found are barred.
"""

from dataclasses import dataclass, replace

import numpy as np

from weakspot.arrays import Flags, Floats, Integers
from weakspot.estimate.rounding import LOOSE_ROUNDING
from weakspot.problem import Answer, Problem
from weakspot.runtime.allowance import visits_left
from weakspot.runtime.run import Run
from weakspot.search import auto
from weakspot.search.common.exhaustive.removals import removals_up_to
from weakspot.search.common.scores import Scorer, affordable_worlds
from weakspot.worlds.model import Model


@dataclass(frozen=True)
class DistinctParameters:
    """More and longer searches miss fewer of the losses between the worst and the last."""

    most_shared: float = 0.5
    """Two removals differ if they share at most this much of their joint damage, and of the
    elements of the smaller one. More lists closer variations."""
    listing_work: float = 6e8
    """All removals are scored if that takes at most this many visits to a node or link."""
    listing_share: float = 0.25
    """Under a time limit, scoring all removals may also take at most this share of the time
    left."""
    call_work: float = 3e4
    """The visits that one listed removal counts as, however small the network."""
    fewest_listing_worlds: int = 32
    """All removals are scored only if each can have this many worlds. Fewer rank them by luck."""
    scoring_work: float = 2e6
    """The visits that score one removal that a search has found. More rank close ones better."""
    most_scoring_work: float = 2e7
    """The most visits that score one listed removal, however few of them there are."""
    most_worlds: int = 1 << 16
    """The most worlds on which a removal is scored, which bounds the work on a tiny network."""
    sampled_margin: float = 0.03
    """On a sample, a rival replaces the answer only if it does this share more damage. With less,
    one of many rivals would seem worse by chance."""
    searches: int = 10
    """The most searches for each further loss that is wanted."""
    effort: float = 0.04
    """The share of a default search that each of those searches gets."""
    widening: int = 2
    """After this many searches in a row that find only variations, the barred neighbourhood grows
    by one hop. Fewer move away sooner, and may skip a loss nearby."""


DISTINCT = DistinctParameters()


def distinct_losses(problem: Problem, answer: Answer, count: int, run: Run) -> list[Integers]:
    """Return up to `count` harmful removals, worst first, none a variation of a worse one.

    The first is the answer's, unless a worse one turns up.
    """
    each = DISTINCT.call_work + DISTINCT.fewest_listing_worlds * problem.measure.work(problem.model)
    affordable = min(DISTINCT.listing_work, visits_left(run, DISTINCT.listing_share))
    every = removals_up_to(problem, affordable / each)
    work = DISTINCT.scoring_work if every is None else affordable / len(every)
    worlds = affordable_worlds(
        problem, min(work, DISTINCT.most_scoring_work), DISTINCT.most_worlds, run.key("top")
    )
    register = _Register(Scorer(problem.measure, worlds, run), answer, count, worlds.is_exact)
    with run.interruptible():
        if every is not None:
            register.enter([row[row >= 0] for row in every])
        else:
            register.enter(list(answer.others))
            _search_elsewhere(problem, register, run)
    return register.chosen


class _Register:
    """The worst of the removals so far that differ from each other."""

    def __init__(self, scorer: Scorer, answer: Answer, count: int, is_exact: bool) -> None:
        self.count = count
        self.chosen = [answer.removal]
        self._scorer = scorer
        self._first = answer.removal
        self._others: list[Integers] = []
        sampled_margin = np.inf if answer.optimal else DISTINCT.sampled_margin
        self._margin = LOOSE_ROUNDING if is_exact else sampled_margin
        """The share by which a rival must exceed the answer's damage to take the first place."""

    def damages(self, removals: list[Integers]) -> Floats:
        """Return what each removal takes away; minus infinity if time ran out first."""
        intact, *left = self._scorer([self._first[:0], *removals])
        with np.errstate(invalid="ignore"):
            damages: Floats = intact - np.array(left)
        return np.where(np.isfinite(damages), damages, -np.inf)

    def enter(self, removals: list[Integers]) -> None:
        """Choose again, with some more removals to choose from."""
        self._others += removals
        rivals = [self._first, *self._others]
        damages = self.damages(rivals)
        order = np.argsort(-damages, kind="stable")
        first, worst = float(damages[0]), float(damages[order[0]])
        leader = order[0] if first > 0 and worst > first * (1 + self._margin) else 0
        chosen = [rivals[leader]]
        for at in order[damages[order] > LOOSE_ROUNDING * abs(damages[leader])].tolist():
            if len(chosen) == self.count:
                break
            if all(self._differ(rivals[at], other) for other in chosen):
                chosen.append(rivals[at])
        if len(chosen) >= len(self.chosen) or np.isfinite(damages).all():
            self.chosen = chosen

    def _differ(self, first: Integers, second: Integers) -> bool:
        both = np.union1d(first, second)
        shared = len(first) + len(second) - len(both)
        if shared > DISTINCT.most_shared * min(len(first), len(second)):
            return False
        one, other, together = self.damages([first, second, both])
        return bool(together > 0 and one + other - together <= DISTINCT.most_shared * together)


def _search_elsewhere(problem: Problem, register: _Register, run: Run) -> None:
    """Search again and again, until the finds are too mild to list.

    Before each search the most vital element of the latest find is barred: the one without which
    that removal does the least damage.
    """
    barred = np.zeros(len(problem.costs), np.bool_)
    latest = register.chosen[0]
    failures = 0
    most = DISTINCT.searches * (register.count - 1)
    for turn in range(most):
        if run.seconds_left == 0 or len(latest) == 0:
            return
        run.progress("Searching for other losses", turn / most)
        spared = register.damages([np.delete(latest, at) for at in range(len(latest))])
        vital = int(latest[spared.argmin()])
        barred |= _around(problem.model, vital, failures // DISTINCT.widening)
        rest = replace(problem, costs=np.where(barred, np.inf, problem.costs))
        step = replace(run.branch("top", turn), progress=lambda *_: None)
        answer = auto.search(
            rest, None, step.within(run.seconds_left / (most - turn)), DISTINCT.effort
        )
        latest = answer.removal
        register.enter([latest, *answer.others])
        failures = 0 if any(latest is chosen for chosen in register.chosen) else failures + 1
        found, mildest = register.damages([latest, register.chosen[-1]])
        if found <= 0 or (len(register.chosen) == register.count and found < mildest):
            return


def _around(model: Model, element: int, hops: int) -> Flags:
    """Flag an element, and the nodes and links within some hops of it."""
    flags = np.zeros(model.element_count, np.bool_)
    flags[element] = True
    nodes, links = flags[: model.node_count], flags[model.node_count :]
    for _ in range(hops):
        links |= nodes[model.tails] | nodes[model.heads]
        nodes[model.tails[links]] = nodes[model.heads[links]] = True
    return flags
