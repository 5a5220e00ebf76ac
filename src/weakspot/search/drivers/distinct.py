"""The worst losses that really differ, as a risk register needs them.

Two removals are variations of one loss if they share most of their elements, or most of their
damage. The damage that they share is what each does alone, added, less what they do together.
Candidates are all removals where those are few. Otherwise the default search runs again and
again, with more and more of what it has found put out of its reach.
"""

from dataclasses import dataclass, replace

import numpy as np

from weakspot.arrays import Flags, Floats, Integers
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
    """Of the damage that two removals do together, and of the elements of the smaller one."""
    listing_work: float = 6e8
    """All removals are scored if that takes no more visits to a node or link."""
    listing_share: float = 0.25
    """Under a time limit, that may also take no more than this share of the time left."""
    scoring_work: float = 2e6
    """The visits that score one removal otherwise."""
    searches: int = 10
    effort: float = 0.04
    """The most searches for each loss that is wanted, and the share of a default search of each."""
    widening: int = 2
    """After so many searches that find only variations, a wider neighbourhood is barred."""


DISTINCT = DistinctParameters()


def distinct_losses(problem: Problem, answer: Answer, count: int, run: Run) -> list[Integers]:
    """Return up to `count` harmful removals, worst first, none a variation of a worse one.

    The first is the answer's, unless a worse one turns up.
    """
    each = 3e4 + 32 * problem.measure.work(problem.model)
    affordable = min(DISTINCT.listing_work, visits_left(run, DISTINCT.listing_share))
    every = removals_up_to(problem, affordable / each)
    work = DISTINCT.scoring_work if every is None else affordable / len(every)
    worlds = affordable_worlds(
        problem, min(work, 10 * DISTINCT.scoring_work), 1 << 16, run.key("top")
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
        self.count, self.chosen = count, [answer.removal]
        self._scorer, self._first, self._others = scorer, answer.removal, list[Integers]()
        # On a sample, many rivals would let one seem worse than the answer by chance.
        self._margin = 1e-9 if is_exact else np.inf if answer.optimal else 0.03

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
        for at in order[damages[order] > 1e-9 * abs(damages[leader])].tolist():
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
    """Bar the heart of the latest find and search again, until the finds are too mild to list."""
    barred = np.zeros(len(problem.costs), np.bool_)
    latest, failures, most = register.chosen[0], 0, DISTINCT.searches * (register.count - 1)
    for turn in range(most):
        if run.seconds_left == 0 or len(latest) == 0:
            return
        run.progress("Searching for other losses", turn / most)
        spared = register.damages([np.delete(latest, at) for at in range(len(latest))])
        heart = int(latest[spared.argmin()])
        barred |= _around(problem.model, heart, failures // DISTINCT.widening)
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
