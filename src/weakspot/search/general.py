"""The slower search that serves every measure, by scoring removals on common worlds."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.estimate.largest import LargestComponent
from weakspot.runtime.run import Run
from weakspot.search.degree import expected_degrees
from weakspot.search.general_moves import Mover
from weakspot.search.general_scores import Contest, Effort, Jury, Scores
from weakspot.search.problem import Answer, Problem

_WORK = 4e9
"""The visits that a search spends when it has no time limit."""
_DISMANTLING_WORK = 1e9
_MOST_LISTED = 3000
_FINALISTS = 12
_STAGES = ((64, 1 / 2), (256, 3 / 4), (2048, 1))
"""The most worlds of each stage of the local search, and the share of the effort at its end."""


def improve(problem: Problem, starts: list[Integers], run: Run) -> Answer:
    """Return a removal that does at least as well as each start, on worlds common to all."""
    starts = [*starts, problem.take_best(_throughput(problem))]
    starts = [problem.take_best(_throughput(problem), start) for start in starts]
    effort = Effort(run, _WORK)
    judges = Jury.of(problem, effort.work / 200, 1 << 15, run.key("judge"))
    contest, optimal = Contest(judges, starts[0]), False
    try:
        contest.enter(starts, effort)
        if (everything := _list_removals(problem, effort)) is not None:
            optimal = _try_all(problem, everything, contest, effort)
        elif isinstance(problem.measure, LargestComponent) and not problem.model.directed:
            _dismantle(problem, starts, contest, run)
        else:
            _search(problem, contest, effort)
    except KeyboardInterrupt:
        run.halt.set()
    return Answer(problem.take_best(_throughput(problem), contest.best), optimal=optimal)


def greedy(problem: Problem, run: Run) -> Answer:
    """Remove the element whose loss lowers the measure most for its cost, and repeat.

    Where that would take too long, elements come from a shortlist and are removed in batches.
    """
    effort, size = Effort(run, _WORK), _size(problem)
    tries = size * min(len(problem.candidates), 200)
    jury = Jury.of(problem, effort.work / max(tries, 1), 4096, run.key("greedy"))
    built = _build(problem, jury, effort, 0.8, run.key("greedy", "moves"))
    return Answer(problem.take_best(_throughput(problem), built))


def _build(problem: Problem, jury: Jury, effort: Effort, share: float, key: int) -> Integers:
    """Return the greedy removal that a share of the effort pays for, or its beginning."""
    tries, size = share * effort.work / jury.work, _size(problem)
    width = int(max(24, tries / size, 3 * size / max(1, tries / 24)))
    mover = Mover(problem, jury, effort, width, key)
    steps = len(problem.candidates) if tries >= size * 24 else max(1, int(tries / width))
    try:
        return mover.grow(mover.latest, problem.budget, steps, mover.latest)
    except KeyboardInterrupt:
        effort.run.halt.set()
        return mover.latest


def _search(problem: Problem, contest: Contest, effort: Effort) -> None:
    """Search from the greedy removal and from the best one, then on more and more worlds."""
    run, scores = effort.run, _throughput(problem)
    tries = 8 * _size(problem) * min(len(problem.candidates), 96)
    for turn in itertools.count() if run.limited else range(len(_STAGES)):
        if effort.done >= 1 or contest.value == 0:
            return
        most, until = _STAGES[min(turn, len(_STAGES) - 1)]
        work = effort.work / min(max(tries, 1000), 8000) * min(4**turn, 8)
        jury = Jury.of(problem, work, most, run.key("search", turn))
        width = int(np.clip(effort.work / jury.work / 40, 12, 96))
        mover = Mover(problem, jury, effort, width, run.key("moves", turn))
        if turn == 0:
            built = problem.take_best(scores, _build(problem, jury, effort, 0.12, run.key("build")))
            contest.enter([built], effort)
            contest.enter([mover.wander(built, until / 2)], effort)
        contest.enter([mover.wander(contest.best, 0.95 * until)], effort)
        if effort.done >= 0.95:
            return


def _dismantle(problem: Problem, starts: list[Integers], contest: Contest, run: Run) -> None:
    """Anneal on a stand-in for the largest component, then polish a small removal on it itself."""
    from weakspot.search.general_largest import dismantle

    polished = _size(problem) * problem.model.element_count <= 20_000
    work = min(_DISMANTLING_WORK, 1e6 * _size(problem) * math.sqrt(problem.model.element_count))
    dismantle(problem, starts, contest, Effort(run, work, 0.6 if polished else 1))
    if polished:
        _search(problem, contest, Effort(run, _WORK / 4))


def _try_all(problem: Problem, removals: list[Integers], contest: Contest, effort: Effort) -> bool:
    """Score every removal, and say whether that was on every world, which proves the best."""
    jury = Jury.of(problem, effort.work / 2 / len(removals), 1 << 20, effort.run.key("all"))
    if jury.key is not None:
        jury = Jury.of(problem, effort.work / 8 / len(removals), 1 << 14, jury.key)
    values = Scores(jury)(removals, effort)
    if jury.key is None and np.isfinite(values).all():
        contest.best = removals[int(np.argmin(values))]
        return True
    contest.enter([removals[at] for at in np.argsort(values, kind="stable")[:_FINALISTS]], effort)
    return len(removals) == 1


def _list_removals(problem: Problem, effort: Effort) -> list[Integers] | None:
    """Return all removals to which nothing can be added, if there is time to score them."""
    worlds = 2 ** min(len(problem.model.uncertain), 7)
    most = min(_MOST_LISTED, effort.work / 8 / worlds / problem.measure.work(problem.model))
    if len(problem.candidates) > _MOST_LISTED:
        return None
    removals = list(itertools.islice(_full_removals(problem), max(1, int(most)) + 1))
    return removals if len(removals) <= max(1, most) else None


def _full_removals(problem: Problem) -> Iterator[Integers]:
    order = problem.candidates[np.argsort(-problem.costs[problem.candidates], kind="stable")]
    costs = problem.costs[order].tolist()
    rest = [*np.cumsum(costs[::-1])[::-1].tolist(), 0.0]
    # Each entry: the next element to decide on, the budget left, the cheapest one passed over.
    stack: list[tuple[int, float, float, tuple[int, ...]]] = [(0, problem.allowance, math.inf, ())]
    while stack:
        at, left, passed, taken = stack.pop()
        if left - rest[at] >= passed:
            continue
        if at == len(costs) or left < costs[-1]:
            yield order[list(taken)]
            continue
        stack.append((at + 1, left, costs[at], taken))
        if costs[at] <= left:
            stack.append((at + 1, left - costs[at], passed, (*taken, at)))


def _size(problem: Problem) -> int:
    """Return about how many elements the budget buys."""
    return max(1, len(problem.take_best(np.ones(len(problem.costs)))))


def _throughput(problem: Problem) -> Floats:
    """Score a node by what its links can carry both into and out of it, and a link by degree."""
    model, scores = problem.model, expected_degrees(problem.model)
    carried = model.marginals * (1 if model.capacities is None else model.capacities)
    if problem.measure.name != "max-flow":
        carried = model.marginals
    out, into = (np.bincount(end, carried, model.node_count) for end in (model.tails, model.heads))
    scores[: model.node_count] = np.sqrt(out * into) * 2 if model.directed else out + into
    return scores
