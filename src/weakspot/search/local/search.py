"""The slower search that serves every measure, by scoring removals on common worlds."""

import itertools
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.measures.effects import Effects
from weakspot.problem import Answer, Problem
from weakspot.runtime.allowance import VISITS_PER_SECOND, Allowance
from weakspot.runtime.run import Run
from weakspot.search.common.exhaustive.removals import removals_up_to
from weakspot.search.common.scores import Incumbent, Scorer, affordable_worlds
from weakspot.search.local.moves import LocalSearch
from weakspot.search.local.parameters import LOCAL
from weakspot.search.pairs.memetic import search_pairs
from weakspot.worlds.degrees import expected_degrees
from weakspot.worlds.worldset import WorldSet

Improvement = Callable[[Problem, Incumbent, Run, Allowance], None]


def search(
    problem: Problem, start: Integers | None, run: Run, effort: float, by: Improvement | None = None
) -> Answer:
    """Improve what is best against undirected pairs, which is a good start against any measure."""
    found = best_against_pairs(problem, start, run, effort, LOCAL.start_share)
    return improve(problem, starts_from(problem, found), run, effort, by)


def starts_from(problem: Problem, found: Answer) -> list[Integers]:
    """Return the answer to a simpler question, its runners-up, and the top degrees."""
    return [found.removal, *found.others[: LOCAL.other_starts], problem.top_degree()]


def best_against_pairs(
    problem: Problem, start: Integers | None, run: Run, effort: float, share: float
) -> Answer:
    """Search against the measure's proxy, undirected pairs, for a share of the time and effort."""
    model, measure = problem.measure.proxy(problem.model)
    proxy = replace(problem, model=model, measure=measure)
    brief = share * run.seconds_left
    return search_pairs(proxy, start, run.branch("cuts").within(brief), share * effort)


def improve(
    problem: Problem,
    starts: list[Integers],
    run: Run,
    effort: float = 1.0,
    by: Improvement | None = None,
) -> Answer:
    """Return a removal that does at least as well as each start, on worlds common to all.

    Without a deadline, this takes the share `effort` of the usual work. `by` replaces `descend` as
    the way to improve the starts.
    """
    guesses = _throughput(problem)
    allowance = Allowance.of(run, default=effort * LOCAL.usual_seconds)
    starts = [problem.take_best(guesses, start) for start in (*starts, None)]
    work = _work(allowance) / LOCAL.judge_tries
    worlds = affordable_worlds(problem, work, LOCAL.most_judge_worlds, run.key("judge"))
    incumbent = Incumbent(Scorer(problem.measure, worlds, run), starts[0])
    optimal = False
    with run.interruptible():
        incumbent.begin(starts)
        if (everything := _list_removals(problem, allowance)) is not None:
            optimal = _try_all(problem, everything, incumbent, run, allowance)
        else:
            (by or descend)(problem, incumbent, run, allowance)
    return Answer(
        problem.take_best(guesses, incumbent.best),
        optimal=optimal,
        starts=len(incumbent.board.scores) or None,
        agreeing=incumbent.board.agreeing(incumbent.value),
        seconds=allowance.seconds - allowance.left,
    )


def greedy(problem: Problem, run: Run) -> Answer:
    """Remove the element whose loss lowers the measure most for its cost, and repeat.

    Without a quick pass for all single losses, elements come from a shortlist, and if even that
    would take too long they are removed in batches.
    """
    allowance, measure = Allowance.of(run, default=LOCAL.usual_seconds), problem.measure
    effects = measure.effects(problem.model, with_links=problem.removes_links)
    if effects.in_one_pass and measure.is_monotone:
        each = usual_size(problem) * effects.work(len(problem.candidates))
        size = min(LOCAL.most_baseline_worlds, LOCAL.passes_share * _work(allowance) / each)
        if size >= (LOCAL.fewest_passes if len(problem.model.uncertain) else 1):
            worlds = WorldSet.at_most(problem.model, run.key("greedy"), size)
            return Answer(_by_single_losses(problem, effects, worlds, run))
    tries = usual_size(problem) * min(len(problem.candidates), LOCAL.baseline_width)
    work = _work(allowance) * LOCAL.baseline_share / max(tries, 1)
    worlds = affordable_worlds(problem, work, LOCAL.most_baseline_worlds, run.key("greedy"))
    return Answer(_build(problem, Scorer(problem.measure, worlds, run), run, allowance))


def _by_single_losses(problem: Problem, effects: Effects, worlds: WorldSet, run: Run) -> Integers:
    """Return the greedy removal, with every element scored in each step."""
    removal, others = np.flatnonzero(problem.costs == 0), problem.candidates
    guesses, costs = _throughput(problem), problem.costs
    with run.interruptible():
        while run.seconds_left > 0:
            others = np.setdiff1d(others, removal)
            others = others[costs[others] <= problem.max_cost - problem.cost(removal)]
            if len(others) == 0:
                break
            parts = (shares @ effects.values(w, removal, others) for w, shares in worlds.batches())
            best = np.lexsort([guesses[others], sum(parts) / costs[others]])[-1]
            removal = np.append(removal, others[best])
    return problem.take_best(guesses, removal)


def _build(problem: Problem, scorer: Scorer, run: Run, allowance: Allowance) -> Integers:
    """Return the greedy removal. What the allowance leaves no time for is guessed."""
    tries = LOCAL.greedy_planned_share * _work(allowance) / scorer.work
    size = usual_size(problem)
    width = int(tries / size)
    steps = len(problem.candidates)
    if width < LOCAL.narrowest:  # Too few tries for one element a step: balance width and steps.
        width = int(max(LOCAL.narrowest, min(tries, math.sqrt(tries * size))))
        steps = int(tries / width)
    local = LocalSearch(problem, scorer, run, allowance, width)
    with run.interruptible():
        local.grow(local.latest, problem.budget, steps, local.latest)
    return problem.take_best(_throughput(problem), local.latest)


def descend(problem: Problem, incumbent: Incumbent, run: Run, allowance: Allowance) -> None:
    """Search from the greedy removal and from the best one, then on more and more worlds."""
    shortlist = min(len(problem.candidates), LOCAL.most_width)
    wanted = LOCAL.planned_rounds * usual_size(problem) * shortlist
    tries = np.clip(wanted, LOCAL.fewest_tries, LOCAL.most_tries)
    whole = _work(allowance)
    for turn in itertools.count() if allowance.timed else range(len(LOCAL.stages)):
        most, until = LOCAL.stages[min(turn, len(LOCAL.stages) - 1)]
        if allowance.done >= LOCAL.stages[-1].until or incumbent.value == 0:
            return
        stage = run.branch("stage", turn)
        work = whole / tries * min(LOCAL.stage_growth**turn, LOCAL.most_growth)
        worlds = affordable_worlds(problem, work, most, stage.key("worlds"))
        scorer = Scorer(problem.measure, worlds, stage)
        affordable = whole / scorer.work / LOCAL.planned_shortlists
        width = int(np.clip(affordable, LOCAL.least_width, LOCAL.most_width))
        local = LocalSearch(problem, scorer, stage, allowance, width)
        if turn > 0:
            incumbent.enter([local.descend(incumbent.best, until)])
            continue
        given = incumbent.best
        built = _build(problem, scorer, run, allowance.part(LOCAL.greedy_share))
        board, is_first = incumbent.board, not incumbent.board.scores
        for start, end in ((built, until / 2), (given, until)):
            lowest = float(incumbent.enter([start, local.descend(start, end)]).min())
            # After other starts, the best removal is one of theirs, and so not a further start.
            board.scores += [lowest] * (is_first or start is built)


def _try_all(
    problem: Problem, removals: list[Integers], incumbent: Incumbent, run: Run, allowance: Allowance
) -> bool:
    """Score every removal, and say whether that proves the best."""
    if len(removals) == 1:
        return True
    work = _work(allowance) / len(removals)
    key = run.key("all")
    worlds = affordable_worlds(
        problem, work * LOCAL.exact_listing_share, LOCAL.most_exact_worlds, key
    )
    if not worlds.is_exact:
        worlds = affordable_worlds(
            problem, work * LOCAL.listing_share, LOCAL.most_listing_worlds, key
        )
    values = Scorer(problem.measure, worlds, run)(removals)
    if worlds.is_exact and np.isfinite(values).all():
        incumbent.best = removals[int(np.argmin(values))]
        return True
    incumbent.enter([removals[at] for at in np.argsort(values, kind="stable")[: LOCAL.finalists]])
    return False


def _list_removals(problem: Problem, allowance: Allowance) -> list[Integers] | None:
    """Return all removals to which nothing can be added, if there is time to score them."""
    model, measure = problem.model, problem.measure
    coins = LOCAL.listing_coins
    worlds = 2 ** (coins if measure.is_noisy(model) else min(len(model.uncertain), coins))
    affordable = _work(allowance) * LOCAL.listing_share / worlds / measure.work(model)
    most = max(1, min(LOCAL.most_listed, affordable))
    removals = removals_up_to(problem, most)
    return None if removals is None else [row[row >= 0] for row in removals]


def _work(allowance: Allowance) -> float:
    """Return about how many visits the rest of an allowance pays for."""
    return allowance.left * VISITS_PER_SECOND


def usual_size(problem: Problem) -> int:
    """Return about how many elements the budget buys."""
    return max(1, len(problem.take_best(np.ones(len(problem.costs)))))


def _throughput(problem: Problem) -> Floats:
    """Score a node by what its links can carry both into and out of it, and a link by degree."""
    model, scores = problem.model, expected_degrees(problem.model)
    tails, heads, links = model.arcs(np.ones(model.link_count, np.bool_))
    carried = problem.measure.carried(model)[links]
    out, into = (np.bincount(end, carried, model.node_count) for end in (tails, heads))
    scores[: model.node_count] = np.sqrt(out * into)
    return scores
