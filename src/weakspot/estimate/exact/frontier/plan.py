"""Lay out a sweep: an order of the links that keeps the frontier narrow, and all its states."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np

from weakspot.arrays import Flags, Floats, Indices, Integers
from weakspot.kernels.frontier import Names, Sweep
from weakspot.worlds.enumeration import all_worlds, without_idle_coins, world_count
from weakspot.worlds.model import Model

WIDEST = 9
"""The most nodes on the frontier. Their states grow as the Bell numbers: 21,147 for nine."""
STEP_WORK = 3e4
"""The visits to a node or link that laying out one step counts as."""
_STATE_WORK = 200.0
"""The visits to a node or link that laying out one state counts as."""

_MOST_LINKS = 3000
"""A network with more links is not swept, as its links are ordered in plain Python."""
_MOST_STATES = 2.2e7
"""The most states of all steps together, which bounds the memory of a sweep."""
_MOST_SPARED = 1e7
"""The most links times outcomes of the groups and scenarios, which bounds `Sweep.spared`."""
_STARTS = 24
"""Greedy orders are tried from up to this many first nodes. More may find a narrower frontier."""
_PLACING_STATES = 15
"""Placing one node in an order costs as much as laying out this many states."""
_HOPELESS_SHARE = 1 / 16
"""If no order fits after this share of the allowed work, the network is taken to be too wide."""
_GROWTH = 3
"""One more node on the frontier multiplies the number of states by about this factor."""
_CODE_BASE = 16
"""A state is coded as a number with one digit per place, in this base, which exceeds any place."""


def plan_sweep(model: Model, work: float = math.inf) -> Sweep | None:
    """Return a sweep over an undirected model, or None if laying it out takes over `work`."""
    links = np.flatnonzero(model.best_world().links[0])
    if not 0 < len(links) <= min(_MOST_LINKS, work / STEP_WORK):
        return None
    risks = _groups_alone(model)
    most = min(_MOST_STATES, (work - STEP_WORK * len(links)) / _STATE_WORK)
    ends = np.column_stack([model.tails[links], model.heads[links]]).astype(np.int64)
    if world_count(risks) * len(links) > _MOST_SPARED or (order := order_links(ends, most)) is None:
        return None
    elements = _steps(model, np.column_stack([ends, model.node_count + links])[order])
    places, arriving, leaving = assign_places(elements[:, :2])
    states = np.arange(places.max() + 1, dtype=np.uint8)[np.newaxis]
    joins, targets, renames = [], [], []
    for at, leaves in zip(places, leaving, strict=True):
        if (most := most - len(states)) < 0:
            return None
        blocks = states[:, at]
        joins.append(blocks * blocks.all(axis=1, keepdims=True))
        states, target, rename = _transitions(states, joins[-1], at, at[leaves])
        targets.append(target)
        renames.append(rename)
    arrivals = model.weights[elements[:, :2]] * arriving
    outcomes = [(np.hstack(worlds[:2]), shares) for worlds, shares in all_worlds(risks)]
    return Sweep(
        elements=elements,
        chances=model.probabilities[elements[:, 2]],
        places=places,
        arrivals=arrivals,
        ahead=_weight_ahead(arrivals, np.cumsum(arriving.sum(axis=1) - leaving.sum(axis=1))),
        firsts=np.cumsum([0, *map(len, joins)]),
        joins=np.ascontiguousarray(np.concatenate(joins)),
        targets=np.concatenate(targets),
        renames=np.ascontiguousarray(np.concatenate(renames)),
        spared=np.concatenate([up.take(elements[:, 2], axis=1) for up, _ in outcomes]),
        shares=np.concatenate([shares for _, shares in outcomes]),
    )


def _groups_alone(model: Model) -> Model:
    """Return the model in which nothing fails but through its groups and scenarios."""
    probabilities = without_idle_coins(model).probabilities
    probabilities[: model.element_count] = 1
    return replace(model, probabilities=probabilities)


def order_links(ends: Integers, most_states: float) -> Integers | None:
    """Return the links in the order, of several greedy ones, that keeps the frontier smallest."""
    neighbours: dict[int, set[int]] = {}
    for u, v in ends.tolist():
        neighbours.setdefault(u, set()).add(v)
        neighbours.setdefault(v, set()).add(u)
    least, nodes = most_states, None
    for tried, start in enumerate(sorted(neighbours)[:: 1 + len(neighbours) // _STARTS], 1):
        least, nodes = _greedy_order(neighbours, start, least) or (least, nodes)
        spent = tried * len(neighbours) * _PLACING_STATES
        if spent > (least if nodes else most_states * _HOPELESS_SHARE):
            break  # Looking further is not worth what a better order could save.
    if nodes is None:
        return None
    ranks = np.zeros(max(nodes) + 1, np.int64)
    ranks[nodes] = np.arange(len(nodes))
    return np.lexsort(np.sort(ranks[ends], axis=1).T)


def _greedy_order(
    neighbours: dict[int, set[int]], start: int, most_states: float
) -> tuple[float, list[int]] | None:
    """Order the nodes, each time adding the one that grows the frontier least.

    Return the rough number of states and the order, or None if the frontier gets too wide or the
    states reach `most_states`.
    """
    unplaced = set(neighbours)
    order: list[int] = []
    states = 0
    waiting: dict[int, set[int]] = {}  # Per frontier node: its neighbours that are not placed.

    def growth(node: int) -> tuple[int, int, int]:
        ahead = len(neighbours[node] & unplaced)
        freed = sum(others == {node} for others in waiting.values())
        return (ahead > 0) - freed, 2 * ahead - len(neighbours[node]), node

    while unplaced:
        options = set[int]().union(*waiting.values()) or {min(unplaced) if order else start}
        node = min(options, key=growth)
        states += _GROWTH ** len(waiting)
        if len(waiting) >= WIDEST or states >= most_states:
            return None
        order.append(node)
        unplaced.remove(node)
        waiting = {v: left for v in (*waiting, node) if (left := neighbours[v] & unplaced)}
    return states, order


def _steps(model: Model, links: Integers) -> Integers:
    """Put a step for each node that can fail before its first link."""
    nodes, firsts = np.unique(links[:, :2], return_index=True)
    failing = model.probabilities[nodes] < 1
    return np.insert(links, firsts[failing] // 2, nodes[failing, np.newaxis], axis=0)


def assign_places(ends: Integers) -> tuple[Integers, Flags, Flags]:
    """Return, per step and end: the node's place, and whether this is its first and last step."""
    left, held = Counter(ends.ravel().tolist()), dict[int, int]()
    places, (arriving, leaving) = np.empty_like(ends), np.zeros((2, *ends.shape), np.bool_)
    for step, pair in enumerate(ends.tolist()):
        for end, node in enumerate(pair):
            arriving[step, end] = node not in held
            vacant = min(set(range(1, len(held) + 2)) - set(held.values()))
            places[step, end] = held.setdefault(node, vacant)
            left[node] -= 1
            leaving[step, end] = left[node] == 0
        held = {node: place for node, place in held.items() if left[node]}
    return places, arriving, leaving


def _weight_ahead(arrivals: Floats, widths: Integers) -> Floats:
    """Return the weight to arrive after each step, until the frontier is next empty."""
    components = np.split(arrivals.sum(axis=1), np.flatnonzero(widths == 0)[:-1] + 1)
    return np.concatenate([np.append(np.cumsum(part[:0:-1])[::-1], 0) for part in components])


def _transitions(
    states: Names, joins: Names, ends: Integers, leaving: Integers
) -> tuple[Names, Indices, Names]:
    """Return the states after one step, and the targets and renames that lead to them."""
    count, width = states.shape
    names, rows = np.arange(width, dtype=np.uint8), np.arange(2 * count)[:, np.newaxis]
    merged = np.tile(names, (2 * count, 1))  # Two rows for each state: coin down, then up.
    merged[rows[1::2, 0], joins[:, 0]] = joins[:, 1]
    members = merged[rows, np.repeat(states, 2, axis=0)]
    if ends[0] == ends[1]:
        members[::2, ends[0]] = 0
    first = np.full(members.shape, width, np.uint8)
    for place in sorted({*range(width)} - {*leaving.tolist()}, reverse=True):
        first[rows[:, 0], members[:, place]] = place
    following = first[rows, members]
    following[:, leaving] = leaving
    codes = following @ _CODE_BASE ** np.arange(width)
    _, distinct, targets = np.unique(codes, return_index=True, return_inverse=True)
    renames = first[rows, merged].reshape(count, 2, width)
    return following[distinct], targets.reshape(count, 2).astype(np.uint32), renames
