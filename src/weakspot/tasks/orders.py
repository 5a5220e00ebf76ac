"""Read, find and score single orders of removal."""

import math
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.errors import InputError
from weakspot.estimate.scoring import FreshScorer
from weakspot.io.side.orders import read_order
from weakspot.io.source.content import is_file, load
from weakspot.measures.along_order import AlongOrder
from weakspot.network import Network
from weakspot.problem import Problem
from weakspot.results.curve import RemovalOrder
from weakspot.results.element import Element
from weakspot.results.estimate import Estimate
from weakspot.runtime.run import Run
from weakspot.search import auto
from weakspot.search.drivers.beta import cheapest
from weakspot.search.drivers.nested import fastest_order
from weakspot.tasks.elements import group_numbers
from weakspot.tasks.task import Task

_SET_SHARE = 0.6
"""The share of a time limit for choosing the elements. The rest is for ordering them."""
_SET_EFFORT = 0.4
"""An area depends little on the last few elements, so they get this share of the usual work."""
_SCORING_WORK, _MOST_WORLDS = 2e8, 20_000


def own_order(given: Any, network: Network, elements: str, costs: Floats) -> Integers:
    """Return the elements of a user's order. Of a mapping to scores, the highest goes first."""
    if isinstance(given, Mapping) and all(isinstance(score, Real) for score in given.values()):
        if unknown := [name for name, score in given.items() if math.isnan(score)]:
            raise InputError(f"The score of {unknown[0]!r} is NaN. Give a number, or leave it out.")
        given = sorted(given, key=given.__getitem__, reverse=True)
    if elements == "groups":
        return np.array(group_numbers(network, _group_names(given)), np.int64)
    return read_order(given, network, elements, costs)


def _group_names(given: Any) -> list[Any]:
    """Return the distinct names in a list, or on the lines of a file."""
    lines = map(str.strip, load(given).text().splitlines()) if is_file(given) else given
    return list(dict.fromkeys(filter(None, lines)))


def nested_order(problem: Problem, beta: float | None, run: Run) -> Integers:
    """Return the worst removal within the budget, or the cheapest down to `beta`, in order."""
    choosing = run.branch("search").within(_SET_SHARE * run.seconds_left)
    if beta is None:
        return fastest_order(problem, auto.solve(problem, choosing).removal, None, run)
    return fastest_order(
        problem, cheapest(problem, beta, auto.solve, choosing, _SET_EFFORT).removal, beta, run
    )


def with_area(task: Task, costs: Floats, order: Integers, before: Estimate) -> RemovalOrder:
    """Return an order with the area under its curve, from worlds that did not choose it."""
    halves, area = costs[order[1:]] / 2, Estimate.exactly(0.0)
    whole = task.measure.full(task.model) or before.value
    if whole and (width := 2 * float(halves.sum())):
        shares = (np.pad(halves, (1, 1)) + np.pad(halves, (2, 0))) / width
        height = AlongOrder(task.measure, order, shares)
        worlds = min(_SCORING_WORK / height.work(task.model), _MOST_WORLDS)
        scorer = FreshScorer(replace(task.run, progress=lambda *_: None))
        area = scorer.side_figure(task.model, height, worlds, share=0.5).times(width / whole)
    elements = tuple(Element.of(task.network, element) for element in order.tolist())
    return RemovalOrder(order=elements, area=area)
