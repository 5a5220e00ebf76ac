"""Keep the single losses of the pairs within a limit up to date, from the sources near a change."""

from typing import NamedTuple

import numpy as np

from weakspot.arrays import FlagRows, Flags, Floats, Indices, Integers
from weakspot.kernels.arcs import list_arcs
from weakspot.kernels.balls import (
    NOBODY,
    Ball,
    Limit,
    PathTree,
    add_source,
    list_branch,
    relax,
    weigh_stranded,
)
from weakspot.kernels.compile import inner, kernel, signed


class Layers(NamedTuple):
    """Scratch for a search by hops. Nodes are numbered as they are met, the source first."""

    numbers: Indices
    """Per node. The others are per number."""
    above: Indices
    """The nearest node that all shortest paths pass through."""
    rims: Floats
    """The weight at the limit whose shortest paths all pass through the node."""


def new_layers(nodes: int) -> Layers:
    """Return room for a search by hops."""
    return Layers(np.empty(nodes, np.uint32), np.empty(nodes, np.uint32), np.empty(nodes))


class Paths(NamedTuple):
    """What a search for short paths needs, besides the links that are up."""

    tails: Indices
    heads: Indices
    both_ways: Flags
    by_hops: bool
    weights: Floats
    limit: Limit
    ball: Ball
    tree: PathTree
    layers: Layers


@kernel
def mark_near(paths: Paths, up: FlagRows, nodes: Integers, near: FlagRows) -> None:
    """Flag, per world, the sources that reach one of some distinct nodes within the limit.

    Zones are ignored, which can only flag more sources.
    """
    ball, no_zones = paths.ball, np.zeros(len(paths.weights), np.bool_)
    limit = Limit(paths.limit.lengths, paths.limit.length, paths.limit.hops, no_zones)
    for world in range(len(up)):
        list_arcs(paths.heads, paths.tails, paths.both_ways, up[world], ball.arcs)
        for at in range(len(nodes)):
            ball.frontier[at], ball.distances[nodes[at]] = nodes[at], 0
        for at in range(relax(ball, limit, signed(NOBODY), len(nodes))[0]):
            near[world, ball.members[at]], ball.distances[ball.members[at]] = True, np.inf
        for node in nodes:
            near[world, node], ball.distances[node] = True, np.inf


@inner
def _search_layers(paths: Paths, source: int) -> tuple[int, int, int]:
    """Search breadth first. Return the nodes within the limit, those short of it, and the arcs."""
    arcs, distances, tree = paths.ball.arcs, paths.ball.distances, paths.tree
    numbers, above, members = paths.layers.numbers, paths.layers.above, paths.tree.members
    members[0], distances[source], at, count, tried = source, 0, 0, 1, 0
    while at < count and distances[members[at]] < paths.limit.length:
        node = members[at]
        further = distances[node] + 1
        stop = arcs.starts[node if at and paths.limit.zones[node] else node + 1]
        tried += signed(stop - arcs.starts[node])
        for arc in range(arcs.starts[node], stop):
            head = arcs.heads[arc]
            if distances[head] > further:
                distances[head], tree.entries[head] = further, arcs.sides[arc] >> 1
                members[count], numbers[head], above[count], count = head, count, at, count + 1
            elif distances[head] == further:
                one, other, tree.entries[head] = above[numbers[head]], np.uint32(at), NOBODY
                while one and one != other:
                    one, other = (above[one], other) if one > other else (one, above[other])
                above[numbers[head]] = one
        at += 1
    return count, at, tried


@inner
def _add_by_hops(paths: Paths, source: int, worth: float, losses: Floats) -> int:
    """Do what `add_source` does, faster, for a limit on hops.

    A node can be stranded only by one that is on all its shortest paths. At the limit it then
    always is, so detours are sought only for the few nodes short of the limit.
    """
    ball, tree, weights, (_, above, rims) = paths.ball, paths.tree, paths.weights, paths.layers
    count, inside, work = _search_layers(paths, source)
    limit, with_links, reached = paths.limit, len(losses) > len(weights), 0.0
    for number in range(inside):
        rims[number], tree.distances[tree.members[number]] = 0, ball.distances[tree.members[number]]
    for number in range(count - 1, 0, -1):
        node, parent = tree.members[number], tree.members[above[number]]
        has_bridge, reached = with_links and tree.entries[node] != NOBODY, reached + weights[node]
        rim = without_node = without_link = weights[node] if number >= inside else rims[number]
        if number < inside:
            size = list_branch(tree, node)
            if size == 1:
                without_node += weights[node]
            else:
                without_node += weigh_stranded(ball, tree, limit, weights, source, size, signed(1))
            if has_bridge:
                without_link += weigh_stranded(ball, tree, limit, weights, source, size, signed(0))
            tree.siblings[node], tree.children[parent] = tree.children[parent], node
            work += 6 * size
        rims[above[number]] += rim
        losses[node] += worth * without_node
        if has_bridge:
            losses[len(weights) + tree.entries[node]] += worth * without_link
    losses[source] += worth * reached
    for node in tree.members[:count]:
        ball.distances[node], tree.children[node] = np.inf, NOBODY
    return work + 3 * count


@kernel
def add_sources(
    paths: Paths, up: FlagRows, worlds: Integers, sources: Integers, share: float, losses: Floats
) -> tuple[float, int]:
    """Add `share` of the single losses from each source in its world. Return pairs and work."""
    ball, tree, pairs, work = paths.ball, paths.tree, 0.0, 0
    is_symmetric = paths.both_ways.all()
    for at in range(len(sources)):
        world, source = worlds[at], sources[at]
        if at == 0 or world != worlds[at - 1]:
            list_arcs(paths.tails, paths.heads, paths.both_ways, up[world], ball.arcs)
            if not is_symmetric:
                list_arcs(paths.heads, paths.tails, paths.both_ways, up[world], tree.incoming)
        before, worth = losses[source], share * paths.weights[source] / 2
        if paths.by_hops:
            work += _add_by_hops(paths, source, worth, losses)
        else:
            work += add_source(ball, tree, paths.limit, paths.weights, source, worth, losses)
        pairs += losses[source] - before
    return pairs, work
