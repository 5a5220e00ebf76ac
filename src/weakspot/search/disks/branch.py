"""Branch and bound over the cells in which some disks may lie."""

import heapq
import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from weakspot.arrays import Flags, Integers
from weakspot.runtime.allowance import Allowance
from weakspot.search.common.scores import Scorer
from weakspot.search.disks.cells import Cell, distinct
from weakspot.search.disks.parameters import DISKS

Cells = tuple[Cell, ...]
"""One cell for each disk."""

_SECONDS_TO_SPLIT = 8e-4
"""The nominal seconds to split one cell, however few segments pass near it."""
_SECONDS_PER_SEGMENT = 5e-7
"""The nominal seconds that each doubtful segment adds to a split."""


class Placement(NamedTuple):
    """Disks at the middles of some cells, and the mean measure that they leave."""

    value: float
    cells: Cells


class Found(NamedTuple):
    """The best placements that were seen, best first."""

    placements: list[Placement]
    complete: bool
    """Whether every placement was ruled out that could beat the first on the scorer's worlds."""


def removal_of(cells: Cells) -> Integers:
    """Return what disks at the middles of these cells hit."""
    return _union([cell.at_middle() for cell in cells])


def scored(candidates: Sequence[Cells], scorer: Scorer, allowance: Allowance) -> list[Placement]:
    """Return some placements with their values."""
    values = scorer([removal_of(cells) for cells in candidates], allowance)
    return list(map(Placement, values.tolist(), candidates))


def best_of(placements: Sequence[Placement], count: int = DISKS.finalists) -> list[Placement]:
    """Return the best placements with different values; of equal ones, the earliest."""
    distinct = {placement.value: placement for placement in reversed(placements)}
    return [distinct[value] for value in sorted(distinct)[:count]]


def branch_and_bound(
    start: Cells,
    known: Sequence[Placement],
    scorer: Scorer,
    allowance: Allowance,
    *,
    avoided: Flags | None = None,
    on_round: Callable[[], None] = lambda: None,
) -> Found:
    """Return the best placements within the cells of `start`, or among the `known` ones.

    A disk that hits an element flagged as `avoided` does not count.
    """
    best = best_of(known)
    complete = True
    order = itertools.count()
    queue: list[tuple[float, int, Cells]] = [(-np.inf, 0, start)]
    while queue := _promising(queue, best):
        if allowance.exhausted:
            return Found(best, False)
        due = [heapq.heappop(queue) for _ in range(min(DISKS.width, len(queue)))]
        pressed = allowance.done > DISKS.narrowing or len(queue) > DISKS.most_queued
        if pressed and _promising(queue, best):
            queue = []
            complete = False
        split = [cells for bound, _, cells in due if not best or bound < best[0].value]
        parts = [part for cells in split for part in _parts(cells, allowance)]
        parts = [cells for cells in parts if _avoids(cells, Cell.at_least, avoided)]
        bounds = scorer([_union([cell.at_most() for cell in cells]) for cells in parts], allowance)
        complete &= bool(np.isfinite(bounds).all())
        settled = [cells for cells in parts if all(cell.is_settled for cell in cells)]
        tried = [cells for cells in split + settled if _avoids(cells, Cell.at_middle, avoided)]
        best = best_of([*best, *scored(tried, scorer, allowance)])
        for bound, cells in zip(bounds.tolist(), parts, strict=True):
            if not all(cell.is_settled for cell in cells):
                # Of equal bounds the latest goes first, which reaches a leaf soonest.
                heapq.heappush(queue, (bound, -next(order), cells))
        on_round()
    return Found(best, complete)


def _promising(
    queue: list[tuple[float, int, Cells]], best: list[Placement]
) -> list[tuple[float, int, Cells]]:
    """Return the queue, or nothing once its best bound is no better than the best placement."""
    return queue if queue and (not best or queue[0][0] < best[0].value) else []


def _parts(cells: Cells, allowance: Allowance) -> Iterator[Cells]:
    """Split the largest cell that is in doubt. Disks that share it are interchangeable."""
    largest = max(cells, key=lambda cell: (not cell.is_settled, cell.size))
    if largest.is_settled:
        return
    if not largest.is_split:
        allowance.spend(_SECONDS_TO_SPLIT + _SECONDS_PER_SEGMENT * len(largest.doubtful.elements))
    others = tuple(cell for cell in cells if cell is not largest)
    for chosen in itertools.combinations_with_replacement(largest.parts, len(cells) - len(others)):
        yield others + chosen


def _avoids(cells: Cells, hit: Callable[[Cell], Integers], avoided: Flags | None) -> bool:
    return avoided is None or not any(avoided[hit(cell)].any() for cell in cells)


def _union(sets: list[Integers]) -> Integers:
    return sets[0] if len(sets) == 1 else distinct(np.sort(np.concatenate(sets)))
