"""The nodes within a length of one source, and which of them each single loss puts beyond it.

Paths are found by Bellman and Ford's method, a hop per round, so the hops can be limited as well.
"""

from typing import NamedTuple

import numpy as np

from weakspot.arrays import FlagRows, Flags, FloatRows, Floats, Indices, Integers
from weakspot.kernels.arcs import Arcs, list_arcs
from weakspot.kernels.compile import inner, kernel, signed

NOBODY = -1


class Limit(NamedTuple):
    """What a path may take."""

    lengths: Floats
    """Per link."""
    length: float
    hops: int
    zones: Flags
    """Per node: whether only a path that starts there may leave it."""


class Ball(NamedTuple):
    """The shortest paths from one source. Between searches every distance is infinite."""

    arcs: Arcs
    distances: Floats
    parents: Indices
    entries: Indices
    """The last link of the path to each node."""
    members: Indices
    frontier: Indices
    """This and the rest are scratch."""
    senders: Indices
    offers: Floats
    queued: Flags


def new_ball(arcs: Arcs) -> Ball:
    """Return room for the searches of a network."""
    nodes = len(arcs.starts) - 1
    parents, entries, members, frontier, senders = np.empty((5, nodes), np.uint32)
    distances, offers, queued = np.full(nodes, np.inf), np.empty(nodes), np.zeros(nodes, np.bool_)
    return Ball(arcs, distances, parents, entries, members, frontier, senders, offers, queued)


@inner
def relax(ball: Ball, limit: Limit, source: int, count: int) -> tuple[int, int]:
    """Extend paths from `count` frontier nodes. Return the new members and the arcs tried."""
    arcs, distances, members, tried = ball.arcs, ball.distances, 0, 0
    for hop in range(limit.hops + 1):
        for i in range(count):
            node = ball.senders[i] = ball.frontier[i]
            ball.offers[i], ball.queued[node] = distances[node], False
        if hop == limit.hops or count == 0:
            break
        sending, count = count, 0
        for i in range(sending):
            node = ball.senders[i]
            if limit.zones[node] and node != source:
                continue
            for arc in range(arcs.starts[node], arcs.starts[node + 1]):
                head, link = arcs.heads[arc], arcs.sides[arc] >> 1
                distance, tried = ball.offers[i] + limit.lengths[link], tried + 1
                if distance > limit.length or distance >= distances[head]:
                    continue
                if distances[head] == np.inf:
                    ball.members[members], members = head, members + 1
                distances[head], ball.parents[head], ball.entries[head] = distance, node, link
                if not ball.queued[head]:
                    ball.frontier[count], ball.queued[head], count = head, True, count + 1
    return members, tried


@kernel
def count_within_length(
    ends: tuple[Indices, Indices],
    both_ways: Flags,
    weights: Floats,
    starts: tuple[Indices, Floats],
    limit: Limit,
    up: FlagRows,
    ball: Ball,
    pairs: Floats,
) -> int:
    """Sum, per world, each source's worth times the weight of the others that it reaches.

    `starts` holds the sources and their worths. Return how many arcs were tried.
    """
    (sources, worths), steps = starts, 0
    for world in range(len(up)):
        list_arcs(ends[0], ends[1], both_ways, up[world], ball.arcs)
        pairs[world] = 0
        for i in range(len(sources)):
            ball.frontier[0], ball.distances[sources[i]] = sources[i], 0
            members, tried = relax(ball, limit, signed(sources[i]), signed(1))
            reached, ball.distances[sources[i]], steps = 0.0, np.inf, steps + tried
            for at in range(members):
                reached += weights[ball.members[at]]
                ball.distances[ball.members[at]] = np.inf
            pairs[world] += worths[i] * reached
    return steps


class PathTree(NamedTuple):
    """A ball's tree of shortest paths, which stays while parts of the ball are searched again."""

    incoming: Arcs
    members: Integers
    entries: Integers
    children: Integers
    """Per node: its first child."""
    siblings: Integers
    branch: Integers
    """The nodes whose paths pass through one node."""
    distances: Floats


def new_tree(incoming: Arcs) -> PathTree:
    """Return room for the tree of a ball."""
    nodes = len(incoming.starts) - 1
    members, entries, children, siblings, branch = np.full((5, nodes), NOBODY)
    return PathTree(incoming, members, entries, children, siblings, branch, np.empty(nodes))


@inner
def list_branch(tree: PathTree, top: int) -> int:
    tree.branch[0], at, count = top, 0, 1
    while at < count:
        child, at = tree.children[tree.branch[at]], at + 1
        while child != NOBODY:
            tree.branch[count], child, count = child, tree.siblings[child], count + 1
    return count


@inner
def weigh_stranded(
    ball: Ball, tree: PathTree, limit: Limit, weights: Floats, source: int, size: int, kept: int
) -> float:
    """Return the weight of a branch that has no short detour around its top's entry.

    The nodes from place `kept` on may be used: 0 if the link is lost, 1 if the top node is.
    """
    distances, incoming, top = ball.distances, tree.incoming, tree.branch[0]
    for at in range(size):
        distances[tree.branch[at]] = np.inf
    count = 0
    for at in range(kept, size):
        node, best = tree.branch[at], np.inf
        for arc in range(incoming.starts[node], incoming.starts[node + 1]):
            tail, link = incoming.heads[arc], incoming.sides[arc] >> 1
            offer = distances[tail] + limit.lengths[link]
            leads_on = tail == source or not limit.zones[tail]
            if offer < best and link != tree.entries[top] and leads_on:
                best = offer
        if best <= limit.length:
            distances[node], ball.frontier[count], count = best, node, count + 1
    if kept:
        distances[top] = -1.0  # No path improves on that, so none goes through it.
    if count < size - kept:
        relax(ball, limit, source, count)
    stranded = weights[top] * kept
    for at in range(size):
        node = tree.branch[at]
        stranded += weights[node] * (distances[node] == np.inf)
        distances[node] = tree.distances[node]
    return stranded  # type: ignore[no-any-return]


@inner
def add_source(
    ball: Ball,
    tree: PathTree,
    limit: Limit,
    weights: Floats,
    source: int,
    worth: float,
    losses: Floats,
) -> int:
    """Add one source's pairs to each element that they need. Return about the arcs it took."""
    ball.frontier[0], ball.distances[source] = source, 0
    members, work = relax(ball, limit, source, signed(1))
    for at in range(members):
        node = tree.members[at] = ball.members[at]
        tree.entries[node], tree.distances[node] = ball.entries[node], ball.distances[node]
        parent = ball.parents[node]
        tree.siblings[node], tree.children[parent] = tree.children[parent], node
    for at in range(members):
        node = tree.members[at]
        size = list_branch(tree, node)
        work += 6 * size
        losses[source] += worth * weights[node]
        for kept in range(1 if len(losses) == len(weights) else 0, 2):
            element = node if kept else len(weights) + tree.entries[node]
            stranded = weigh_stranded(ball, tree, limit, weights, source, size, kept)
            losses[element] += worth * stranded
    ball.distances[source], tree.children[source] = np.inf, NOBODY
    for at in range(members):
        ball.distances[tree.members[at]], tree.children[tree.members[at]] = np.inf, NOBODY
    return work


@kernel
def add_losses(
    ends: tuple[Indices, Indices],
    both_ways: Flags,
    weights: Floats,
    limit: Limit,
    up: FlagRows,
    room: tuple[Ball, PathTree],
    losses: FloatRows,
) -> None:
    """Add to `losses[world, element]` half the ordered pairs that are close only with it.

    Links are left out if `losses` has no columns for them. The limit on hops must follow from
    that on length, as the best detour is then a shortest one.
    """
    (ball, tree), is_symmetric = room, both_ways.all()
    for world in range(len(up)):
        list_arcs(ends[0], ends[1], both_ways, up[world], ball.arcs)
        if not is_symmetric:
            list_arcs(ends[1], ends[0], both_ways, up[world], tree.incoming)
        for source in range(len(weights)):
            if weights[source] > 0:
                add_source(ball, tree, limit, weights, source, weights[source] / 2, losses[world])
