"""Hand a problem with valves to the usual searches, with one candidate for each segment."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple, cast

import numpy as np

from weakspot.arrays import Integers
from weakspot.measures.bursts import Bursts, SegmentQuestion
from weakspot.measures.pairs import Pairs
from weakspot.problem import Answer, Problem, Search
from weakspot.runtime.run import Run
from weakspot.search.local import search as local
from weakspot.search.local.parameters import LOCAL
from weakspot.search.pairs.memetic import search_pairs
from weakspot.worlds.model import matches
from weakspot.worlds.segments import SegmentGraph


def by_segments(
    search: Search, problem: Problem, start: Integers | None, run: Run, effort: float
) -> Answer:
    """Search the graph of segments if that is the same question, and else the network itself.

    Where one-way links split a segment, the graph offers each part at a share of the cost. An
    answer that takes only some parts may then cost too much, and is only a start.
    """
    measure = cast(Bursts, problem.measure)
    question = measure.contraction(problem.model)
    if question is not None and not question.inside.any():
        is_split = question.graph.part_counts.max() > 1
        first = run.within(run.seconds_left / 2) if is_split else run
        found = _on_graph(search, problem, question, start, first, effort)
        if problem.cost(found.removal) <= problem.max_cost:
            return found
        start = problem.fitted(found.removal)
    graph = SegmentGraph.of(problem.model, measure.valves)
    chosen, costs = _representatives(problem, graph), np.full(len(problem.costs), np.inf)
    costs[chosen[chosen >= 0]] = problem.costs[chosen[chosen >= 0]]
    start = None if start is None else _distinct(chosen[_lost(graph, chosen, start)])
    return search(replace(problem, costs=costs), start, run, effort)


def improve(problem: Problem, start: Integers | None, run: Run, effort: float) -> Answer:
    """Improve, by the local search, what is best against the pairs of the graph of segments."""
    model, measure = problem.model, problem.measure
    while model.directed or not (
        (question := cast(Bursts, measure).contraction(model))
        and isinstance(question.measure, Pairs)
    ):
        model, measure = measure.proxy(model)
    brief = run.branch("cuts").within(LOCAL.start_share * run.seconds_left)
    simpler = replace(problem, model=model)
    found = _on_graph(search_pairs, simpler, question, start, brief, LOCAL.start_share * effort)
    starts = local.starts_from(problem, found)
    starts += [] if start is None else [problem.fitted(start)]
    return local.improve(problem, starts, run, effort)


class SegmentProblem(NamedTuple):
    """A problem on the graph of segments, and the way there for a removal."""

    problem: Problem
    lost: Callable[[Integers], Integers]


def on_segments(problem: Problem) -> SegmentProblem:
    """Return a problem without valves whose measure is never higher, or else the problem itself."""
    measure = problem.measure
    if not isinstance(measure, Bursts) or (question := measure.contraction(problem.model)) is None:
        return SegmentProblem(problem, lambda removal: removal)
    return _smaller(problem, question, _representatives(problem, question.graph))


def _smaller(problem: Problem, question: SegmentQuestion, chosen: Integers) -> SegmentProblem:
    costs = np.where(chosen >= 0, problem.costs[chosen], np.inf) / question.graph.part_counts
    smaller = Problem(question.graph.model, question.measure, costs, problem.budget)
    return SegmentProblem(smaller, partial(_lost, question.graph, chosen))


def _on_graph(
    search: Search,
    problem: Problem,
    question: SegmentQuestion,
    start: Integers | None,
    run: Run,
    effort: float,
) -> Answer:
    chosen = _representatives(problem, question.graph)
    smaller, lost = _smaller(problem, question, chosen)
    found = search(smaller, None if start is None else lost(start), run, effort)
    removal, *others = (_distinct(chosen[each]) for each in (found.removal, *found.others))
    affordable = tuple(other for other in others if problem.cost(other) <= problem.max_cost)
    return replace(found, removal=removal, others=affordable)


def _representatives(problem: Problem, graph: SegmentGraph) -> Integers:
    """Return the candidate that stands for each element of the graph, or -1 if there is none.

    That is the cheapest. Of equal ones it is the likeliest to burst, and a link before a node.
    """
    model, candidates = problem.model, problem.candidates
    keys = candidates < model.node_count, model.probabilities[candidates], problem.costs[candidates]
    candidates = candidates[np.lexsort(keys)]
    owners, firsts = np.unique(graph.owners[candidates], return_index=True)
    chosen = np.full(graph.model.element_count, -1)
    chosen[owners] = candidates[firsts]
    return chosen[graph.segments]


def _lost(graph: SegmentGraph, chosen: Integers, removal: Integers) -> Integers:
    """Return the elements of the graph that a removal takes, as far as they are candidates."""
    lost = matches(_distinct(graph.owners[removal]), graph.segments)[1]
    return lost[chosen[lost] >= 0]


def _distinct(elements: Integers) -> Integers:
    return np.array([*dict.fromkeys(elements.tolist())], np.int64)
