"""The exact pairs of a narrow network with one-way links or zones.

The sweep chooses a source and a target as it meets the nodes, and sums over those choices as over
the coins. A state is eight bytes. Byte 0 has a bit for each place that the source reaches, and
bytes 1 to 6 the same for each place; bit 0 stands for the target. A node that cannot be passed does
not even reach itself. The last byte says which of the two have been chosen.
"""

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.estimate.exact.frontier.plan import STEP_WORK, assign_places, order_links
from weakspot.estimate.rounding import SINGLE_ROUNDING
from weakspot.kernels.frontier import Names
from weakspot.worlds.model import Model

_WIDEST, _CHOSEN = 6, 7
_SOURCE, _TARGET = 1, 2
_STATE_WORK, _ROW_WORK = 100, 4
"""The visits to a node or link that one state counts as, and that each removal adds to it."""

Branch = tuple[Names, Floats]
"""Some states, and their weights with a column for each removal."""


def swept_one_way(model: Model, removals: Integers, work: float) -> Floats | None:
    """Return the pairs that are left, and those lost, after each row of `removals`.

    Rows are padded with -1. Return None if that takes over `work`, if links share risks, or if the
    first loss is so slight that it would be mostly rounding.
    """
    links = np.flatnonzero(model.best_world().links[0])
    ends = np.column_stack([model.tails[links], model.heads[links]]).astype(np.int64)
    work -= STEP_WORK * (len(links) + model.node_count)
    each = _STATE_WORK + _ROW_WORK * len(removals)
    if model.has_shared_risks or len(links) == 0 or work < 0:
        return None
    if (order := order_links(ends, work / each)) is None:
        return None
    places, arriving, leaving = assign_places(ends[order])
    if places.max() > _WIDEST:
        return None
    chances = np.tile(np.append(model.probabilities, 0), (len(removals) + 1, 1))
    np.put_along_axis(chances[1:], removals, 0, axis=1)
    chances[0] = chances[0] > 0  # The best world, from which the losses are counted.
    states, sums = np.zeros((1, 8), np.uint8), np.ones((1, len(chances)))
    pairs = np.zeros(len(chances))
    for link, nodes, at, new, old in zip(
        links[order], ends[order], places.tolist(), arriving, leaving, strict=True
    ):
        for end in np.flatnonzero(new):
            branches = _arrivals(model, (states, sums), nodes[end], at[end], chances[:, nodes[end]])
            states, sums = _merged(branches)
        joined, chance = states.copy(), chances[:, model.node_count + link]
        for tail, head in (at, at[::-1])[: 1 + int(model.both_ways[link])]:
            joined[:, :_CHOSEN] |= (joined[:, :_CHOSEN] >> tail & 1) * joined[:, [head]]
        found = joined[:, 0] & 1 > 0
        pairs += sums[found].sum(axis=0) * chance / 2
        branches = [(states, sums * (1 - chance)), (joined[~found], sums[~found] * chance)]
        states, sums = _merged(branches, np.array(at)[old])
        if (work := work - each * len(states)) < 0:
            return None
    lost = pairs[0] - pairs[1:]
    return np.column_stack([pairs[1:], lost]) if lost[0] > SINGLE_ROUNDING * pairs[0] else None


def _arrivals(model: Model, before: Branch, node: int, place: int, chance: Floats) -> list[Branch]:
    """Let a node fail, or work as the source, the target or neither. A zone needs to be either."""
    (states, sums), working = before, before[0].copy()
    working[:, place] = 1 << place
    passable = chance * ~model.is_zone[node]
    branches = [(states, sums * (1 - passable)), (working, sums * passable)]
    for role, row, bit in ((_SOURCE, 0, 1 << place), (_TARGET, place, 1)):
        is_free = working[:, _CHOSEN] & role == 0
        chosen = working[is_free]
        chosen[:, _CHOSEN] |= role
        chosen[:, row] |= bit
        branches.append((chosen, sums[is_free] * chance * model.weights[node]))
    return branches


def _merged(branches: list[Branch], leaving: Integers | None = None) -> Branch:
    """Clear the places that leave, drop the states that can add no pair, and add up equal ones."""
    states, sums = (np.concatenate(parts) for parts in zip(*branches, strict=True))
    for place in () if leaving is None else leaving.tolist():
        states[:, place] = 0
        states[:, :_CHOSEN] &= 255 ^ 1 << place
    is_open = (states[:, 0] > 0) * _SOURCE + (states[:, :_CHOSEN] & 1).any(axis=1) * _TARGET
    rows = np.flatnonzero((is_open == states[:, _CHOSEN]) & sums.any(axis=1))
    codes = states.view(np.uint64)[:, 0]
    rows = rows[np.argsort(codes[rows], kind="stable")]
    firsts = np.flatnonzero(np.append(True, codes[rows[1:]] != codes[rows[:-1]]))
    return states[rows[firsts]], np.add.reduceat(sums[rows], firsts)
