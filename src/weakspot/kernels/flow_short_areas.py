"""Grow areas that would fall short if their strongest feeders were lost.

An area falls short by its need, which is its demand less its generation, less the ratings of the
links that still feed it. In the flow that is given, each rating is clipped at the price of removing
its link, so a minimum cut weighs removing a link against leaving it. A growth makes its seed
insatiable, takes the minimum cut around it, pierces that cut at random and repeats, as FlowCutter
does (Hamann and Strasser, "Graph bisection with Pareto optimization", 2018).
"""

from typing import Annotated, NamedTuple

import numpy as np

from weakspot.arrays import FloatRows, Floats, Integers
from weakspot.kernels.compile import inner, kernel, signed
from weakspot.kernels.flow_repair import PULL, SEALED, VISITS, Flow, balance, change, undo, unseal

_INSATIABLE = 1 << 61


class Feeders(NamedTuple):
    """What the sides of a flow's links truly carry, and what it takes to remove them."""

    ratings: Integers
    merits: Floats
    """Per side: its rating per unit of cost; below 0 if it cannot be removed."""
    needs: Integers
    """Per node."""


class Grown(NamedTuple):
    """Per growth, and for each number of removed feeders, the area that falls shortest."""

    shortfalls: FloatRows
    sides: Annotated[Integers, 3]
    """The removed feeders; a row for `j + 1` of them is filled up to that length."""


@inner
def _note(
    feeders: Feeders, border: Integers, count: int, need: int, grown: Grown, row: int
) -> None:
    """Put a border in the order of merit, and note what removing each start of it sheds."""
    shortfall = float(need)
    for at in range(count):
        side, place = border[at], at
        shortfall -= feeders.ratings[side]
        while place > 0 and feeders.merits[border[place - 1]] < feeders.merits[side]:
            border[place] = border[place - 1]
            place -= 1
        border[place] = side
    for last in range(min(count, grown.shortfalls.shape[1])):
        if feeders.merits[border[last]] < 0:
            break
        shortfall += feeders.ratings[border[last]]
        if shortfall > grown.shortfalls[row, last]:
            grown.shortfalls[row, last] = shortfall
            for at in range(last + 1):
                grown.sides[row, last, at] = border[at]


@inner
def _new_border(flow: Flow, feeders: Feeders, border: Integers, count: int, added: int) -> int:
    """Update a border for the nodes that were just sealed. Return its length, or 0 if too long."""
    sealed, kept = flow.counters[SEALED], 0
    for at in range(count):
        if flow.stamps[flow.ends[border[at]]] != sealed:
            border[kept] = border[at]
            kept += 1
    for at in range(added):
        for arc in range(flow.arcs.starts[flow.queue[at]], flow.arcs.starts[flow.queue[at] + 1]):
            side = signed(flow.arcs.sides[arc]) ^ 1
            if flow.stamps[flow.arcs.heads[arc]] != sealed and feeders.ratings[side] > 0:
                if kept == len(border):
                    return 0
                border[kept] = side
                kept += 1
    return kept


@kernel
def grow_areas(
    flow: Flow, feeders: Feeders, seeds: Integers, dice: FloatRows, longest: int, grown: Grown
) -> None:
    """Grow an area from each seed, with a step for each of its dice or up to the longest border."""
    border = np.empty(longest, np.int64)
    for row in range(len(seeds)):
        unseal(flow)
        node, count, need = seeds[row], 0, 0
        for die in dice[row]:
            change(flow, len(flow.ends) + node, -_INSATIABLE)
            added = balance(flow, node, PULL)
            for at in range(added):
                need += feeders.needs[flow.queue[at]]
            count = _new_border(flow, feeders, border, count, added)
            if count == 0:
                break
            _note(feeders, border, count, need, grown, row)
            flow.counters[VISITS] += 6 * count
            node = signed(flow.ends[border[int(die * count)]])
        undo(flow)
