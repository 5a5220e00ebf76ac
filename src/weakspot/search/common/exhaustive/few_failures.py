"""Prove the worst removal of a reliable network, from the worlds in which few coins fail.

Every removal is measured in the world with no failure, then in those with one, and so on. The other
worlds leave at least nothing, and at most what the first does. A removal drops out once its lower
bound passes another's upper bound, so each further step is taken for fewer removals.
"""

import math
from dataclasses import replace
from itertools import combinations

import numpy as np

from weakspot.arrays import Flags, Floats, Integers
from weakspot.estimate.rounding import ROUNDING
from weakspot.estimate.sampled.moments import UNSEEN
from weakspot.problem import MOST_OTHERS, Answer, Problem
from weakspot.runtime.allowance import VISITS_PER_SECOND
from weakspot.runtime.run import Run
from weakspot.search.common.exhaustive.one_pass import Endings
from weakspot.search.common.exhaustive.optimum import lowest_of, plan_exact_means
from weakspot.worlds.worldset import WorldSet

_MOST_UNSEEN = 0.1
"""The route is taken only if it can afford, for all removals, worlds with all but this chance."""
_MOST_FAILURES = 4
_FLOOR_WORLDS = 160
_JOB_WORK = 4e6


def try_with_few_failures(problem: Problem, run: Run, most_work: float) -> Answer | None:
    """Return the best removal, proven or with a proven bound; None if that takes too long."""
    model = problem.model
    up = model.probabilities[model.uncertain]
    if not problem.measure.is_monotone or len(up) == 0 or up.min() < 0.5:
        return None
    sums = np.append(1.0, np.zeros(_MOST_FAILURES))
    for odds in (1 - up) / up:
        sums[1:] += odds * sums[:-1]
    unseen = np.maximum(0.0, 1 - np.cumsum(sums) * up.prod())
    if unseen[-1] > _MOST_UNSEEN:
        return None
    needed = sum(
        math.comb(len(up), count) for count in range(np.argmax(unseen <= _MOST_UNSEEN) + 1)
    )
    if (listed := Endings.listed(problem, most_work / needed)) is None:
        return None
    with run.interruptible():
        return _narrowed(*listed, unseen, run, most_work)
    return Answer(problem.top_degree())


def sampled_floor(problem: Problem, run: Run, most_work: float) -> float | None:
    """Return what every removal leaves at least, with 95% confidence; None if that is too slow.

    No removal does more damage than an attacker who first sees which coins have failed. That
    attacker's best is found in each of some worlds, and is close to the truth if failures are few.
    """
    worlds = WorldSet.independent(problem.model, run.key("floor"), _FLOOR_WORLDS)
    if not problem.measure.is_monotone:
        return None
    coins = np.vstack([np.hstack(some[:3]) for some, _ in worlds.draw()])
    coins, counts = np.unique(coins, axis=0, return_counts=True)
    if (listed := Endings.listed(problem, most_work / len(coins))) is None:
        return None
    with run.interruptible():
        least = np.repeat(run.map(_least_in_world, listed, list(coins)), counts)
        margin = 1.645 * least.std(ddof=1) / math.sqrt(len(least))
        # A kind of world that was not met may leave nothing.
        return float(least.mean() - margin - UNSEEN * least.max() / len(least))
    return None


def _least_in_world(listed: tuple[Endings, Integers], coins: Flags) -> float:
    endings, firsts = listed
    world = [(endings.problem.model.fixed(coins[np.newaxis]), np.ones(1))]
    size = max(1, int(_JOB_WORK / endings.work))
    parts = np.split(firsts, range(size, len(firsts), size))
    return min(float(endings.left(rows, world).min()) for rows in parts)


def _narrowed(
    endings: Endings, firsts: Integers, unseen: Floats, run: Run, most_work: float
) -> Answer:
    problem, spent = endings.problem, len(firsts) * endings.work
    coins, lows = len(problem.model.uncertain), _summed(endings, firsts, 0, run)
    # A last element that is among the first ones names a smaller removal, which another row has.
    lows[(firsts[:, :, np.newaxis] == endings.last).any(axis=1)] = np.inf
    intact, rest, others = lows / (1 - unseen[0]), unseen[0], list[Integers]()
    for count in range(1, _MOST_FAILURES + 2):
        highs = lows + np.where(np.isfinite(lows), intact, 0) * rest
        is_open = lows <= highs.min() * (1 + ROUNDING)
        if not others or count == 2:
            others = _removals(endings, firsts, highs, np.isfinite(highs), 1 + MOST_OTHERS)
        contenders = _removals(endings, firsts, highs, is_open, 1 + MOST_OTHERS)
        rows = is_open.any(axis=1)
        firsts, lows, intact = firsts[rows], lows[rows], intact[rows]
        work = math.comb(coins, count) * len(firsts) * endings.work
        is_last = count > min(coins, _MOST_FAILURES) or spent + work > most_work
        if len(contenders) == 1 or is_last or run.seconds_left == 0:
            break
        if rest <= _MOST_UNSEEN and (exact := _by_exact_means(problem, contenders, run, work)):
            return replace(exact, others=tuple(others[1:]), seconds=spent / VISITS_PER_SECOND)
        lows, rest, spent = lows + _summed(endings, firsts, count, run), unseen[count], spent + work
    is_proven = len(contenders) == 1 or count > coins
    found = None if is_proven else _by_exact_means(problem, contenders, run, most_work)
    found = found or Answer(contenders[0], optimal=is_proven, least_left=float(lows.min()))
    return replace(found, others=tuple(others[1:]), seconds=spent / VISITS_PER_SECOND)


def _removals(
    endings: Endings, firsts: Integers, values: Floats, wanted: np.ndarray, most: int
) -> list[Integers]:
    """Return up to `most` different removals among those that are wanted, lowest value first."""
    found: dict[bytes, Integers] = {}
    places = np.flatnonzero(wanted)
    for place in places[np.argsort(values.ravel()[places], kind="stable")]:
        row, column = divmod(int(place), len(endings.last))
        removal = endings.removal(firsts[row], endings.last[column])
        if len(found := found | {removal.tobytes(): removal}) == most:
            break
    return list(found.values())


def _by_exact_means(
    problem: Problem, contenders: list[Integers], run: Run, most_work: float
) -> Answer | None:
    """Return the best of the last few removals, if their exact means are within reach."""
    if len(contenders) > MOST_OTHERS:
        return None
    rows = np.full((len(contenders), max(map(len, contenders))), -1)
    for row, removal in zip(rows, contenders, strict=True):
        row[: len(removal)] = removal
    work, batches = plan_exact_means(problem, rows, run)
    found = lowest_of(problem, rows, batches, run) if work <= most_work else None
    return found if found and found.optimal else None


def _summed(endings: Endings, firsts: Integers, count: int, run: Run) -> Floats:
    """Return what each removal leaves in the worlds with `count` failures, times their chances."""
    run.progress("Trying every removal", count / (_MOST_FAILURES + 1))
    failing = np.array([*combinations(endings.problem.model.uncertain.tolist(), count)], np.int64)
    worlds = int(np.clip(_JOB_WORK / endings.work, 1, len(failing)))
    size = max(1, int(_JOB_WORK / (worlds * endings.work)))
    parts = np.split(failing, range(worlds, len(failing), worlds))
    jobs = [
        (rows, part) for rows in np.split(firsts, range(size, len(firsts), size)) for part in parts
    ]
    found = run.map(_in_worlds, endings, jobs)
    return np.vstack(
        [np.sum(found[at : at + len(parts)], 0) for at in range(0, len(jobs), len(parts))]
    )


def _in_worlds(endings: Endings, job: tuple[Integers, Integers]) -> Floats:
    firsts, failing = job
    up = (model := endings.problem.model).probabilities
    coins = np.tile(up > 0, (len(failing), 1))
    np.put_along_axis(coins, failing, False, axis=1)
    chances = up[model.uncertain].prod() * ((1 - up[failing]) / up[failing]).prod(axis=1)
    return endings.left(firsts, [(model.fixed(coins), chances)])
