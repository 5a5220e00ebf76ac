"""The pairs that depend on each node and link of a world in which some links run one way.

Within each strong component, two dominator trees, from a root and towards it, tell which nodes a
loss strands: it parts them from the root's *core* (Italiano, Laura and Santaroni, "Finding strong
bridges and strong articulation points in linear time", 2012). A link that strands nothing and joins
no two components costs nothing.

For any other element, the pairs are counted with and without it in a small *region*. That holds the
stranded nodes, and as single vertices the components that crossings lead to from there. It stops at
one core, its *anchor*, which stands for all the rest of the world. The anchor is the element's own
core if no stranded node has a crossing, and else the core of the largest component, the *hub*.
"""

from typing import NamedTuple

import numpy as np

from weakspot.arrays import FlagRows, Flags, FloatRows, Floats, Indices, IntegerRows, Integers
from weakspot.kernels.arcs import Arcs, Ways, list_arcs, new_arcs
from weakspot.kernels.commodities import Commodities
from weakspot.kernels.compile import inline, inner, kernel, signed
from weakspot.kernels.directed import (
    Condensation,
    Reach,
    condense,
    condense_world,
    new_condensation,
    spread,
    weigh_beyond,
    weigh_world,
)
from weakspot.kernels.dominators import Dominators, dominate, new_dominators
from weakspot.kernels.rooted import DepthFirst, begin, end, new_search

_NONE = -1
_CHILD, _SIBLING, _BRIDGE = 0, 2, 4
"""Rows of `Survey.trees`, each of which is followed by the same for the tree towards the root."""


class Survey(NamedTuple):
    """What is known of a world before any element is taken out."""

    weights: Floats
    """Per vertex."""
    trees: IntegerRows
    """Per vertex: its first child, its next sibling and the link that dominates it."""
    has_crossing: Flags
    outgoing: Arcs
    incoming: Arcs
    crossings: Arcs
    """Per component: the edges that enter or leave it."""
    totals: FloatRows
    """Per component: the weight that it reaches, and the weight that reaches it."""
    with_hub: FlagRows
    """Per component: whether the hub reaches it, and whether it reaches the hub."""


class Region(NamedTuple):
    """A small graph. A member is a vertex, or a component plus the number of vertices."""

    members: Integers
    numbers: Integers
    """Per possible member: its place in `members`, or `_NONE`."""
    sizes: Integers
    """The number of members and of arcs."""
    weights: Floats
    twins: Integers
    beyond: Floats
    graph: Condensation


class Room(NamedTuple):
    """All that `fill_pair_losses` works in."""

    survey: Survey
    region: Region
    search: DepthFirst
    tree: Dominators
    roots: Commodities


def new_room(ways: Ways, weights: Floats) -> Room:
    """Return room for the losses of a network."""
    weights, edges = np.append(weights, weights[ways.zones]), len(ways.links)
    count, none = len(weights), np.zeros(len(weights), np.bool_)
    search = new_search(count, edges, np.ones(count + edges, np.bool_))
    tree = new_dominators(search, both_ways=False)
    arcs = search.arcs, tree.incoming, new_arcs(count, 2 * edges)
    by_component = np.empty((2, count + 1)), np.empty((2, count + 1), np.bool_)
    survey = Survey(weights, np.empty((6, count), np.int64), none.copy(), *arcs, *by_component)
    members, numbers, twins = np.full((3, 2 * count + 1), _NONE)
    sizes, (masses, beyond) = np.zeros(2, np.int64), np.empty((2, 2 * count + 1))
    graph = new_condensation(2 * count + 1, 4 * edges)
    region = Region(members, numbers, sizes, masses, twins, beyond, graph)
    sources, (starts, no_targets) = np.empty(count, np.uint32), np.zeros((2, 2), np.int64)
    roots = Commodities(starts, sources, no_targets, sources[:0], weights[:0], none)
    return Room(survey, region, search, tree, roots)


@kernel
def fill_pair_losses(
    ways: Ways,
    up: tuple[FlagRows, FlagRows],
    elements: Integers,
    reach: Reach,
    room: Room,
    losses: FloatRows,
) -> int:
    """Fill a column of `losses` for each element. Return the size of all regions together."""
    survey, places, nodes, visits = room.survey, reach.places, len(ways.exits), 0
    working, crossing = np.empty(len(ways.links), np.bool_), np.empty(len(ways.links), np.bool_)
    tails, heads = np.empty(len(working), np.uint32), np.empty(len(working), np.uint32)
    everyone, within = np.ones(len(places), np.bool_), room.search.kept[len(places) :]
    for world in range(len(losses)):
        size = condense_world(ways, up[1][world], reach)
        weigh_world(ways, survey.weights[:nodes], up[0][world], reach)
        for vertex in range(len(places)):
            survey.has_crossing[vertex] = False
        for edge in range(len(working)):
            tails[edge], heads[edge] = places[ways.tails[edge]], places[ways.heads[edge]]
            working[edge], within[edge] = up[1][world, ways.links[edge]], tails[edge] == heads[edge]
            crossing[edge] = working[edge] and not within[edge]
            survey.has_crossing[ways.tails[edge]] |= crossing[edge]
            survey.has_crossing[ways.heads[edge]] |= crossing[edge]
        list_arcs(tails, heads, crossing, crossing, survey.crossings)
        hub = _survey_components(reach, size, survey)
        for side in range(1, -1, -1):  # This order leaves the arcs as `Survey` names them.
            near, far = (ways.heads, ways.tails) if side else (ways.tails, ways.heads)
            list_arcs(near, far, ways.both_ways, working, room.search.arcs)
            list_arcs(far, near, ways.both_ways, working, room.tree.incoming)
            if side:
                _choose_roots(places, size[0], survey, room.roots)
            _grow_trees(room, everyone, side)
        for column in range(len(elements)):
            element, loss = elements[column], 0.0
            if up[0][world, element] if element < nodes else working[element - nodes]:
                loss = _loss(ways, reach, survey, room.region, hub, element)
                visits += room.region.sizes[1] * (1 + room.region.sizes[0] // 256)
            losses[world, column] = loss
    return visits


@inner
def _survey_components(reach: Reach, size: tuple[int, int], survey: Survey) -> int:
    """Fill `totals` and `with_hub`. Return the hub; with only lone vertices, the spare one."""
    parts, hub = reach.parts, size[0]
    counts, marks = parts.scratch[0], parts.marks
    for component in range(size[0] + 1):
        counts[component] = component == hub
    for component in reach.places:
        counts[component] += 1
    for component in range(size[0]):
        hub = component if counts[component] > counts[hub] else hub
    for side in range(2):
        weigh_beyond(parts, size, side, parts.masses, survey.totals[side])
        survey.totals[side, size[0]], marks[hub] = 0, 1
        spread(parts.crossings, size[1], 1 - side, marks)
        for component in range(size[0] + 1):
            survey.totals[side, component] += parts.masses[component]
            survey.with_hub[side, component], marks[component] = marks[component] != 0, 0
    return hub


@inner
def _choose_roots(places: Indices, components: int, survey: Survey, roots: Commodities) -> None:
    """Root each component at its vertex with most arcs, which is seldom stranded with a few."""
    most, roots.source_starts[1] = survey.trees[0], components
    for component in range(components):
        most[component] = -1
    for vertex in range(len(places)):
        out = survey.outgoing.starts[vertex + 1] - survey.outgoing.starts[vertex]
        into = survey.incoming.starts[vertex + 1] - survey.incoming.starts[vertex]
        if signed(out) * signed(into) > most[places[vertex]]:
            most[places[vertex]], roots.sources[places[vertex]] = signed(out) * signed(into), vertex


@inner
def _grow_trees(room: Room, everyone: Flags, side: int) -> None:
    search, tree, trees = room.search, room.tree, room.survey.trees
    count = begin(search, room.roots, signed(0), everyone)
    dominate(search, room.roots.zones, count, tree)
    for number in range(1, count):
        vertex, above = search.nodes[number], search.nodes[tree.above[number]]
        trees[_CHILD + side, vertex], trees[_BRIDGE + side, vertex] = _NONE, tree.bridges[number]
        if tree.above[number]:
            trees[_SIBLING + side, vertex] = trees[_CHILD + side, above]
            trees[_CHILD + side, above] = vertex
    end(search, room.roots, signed(0), count)


@inline
def _join(region: Region, member: int) -> int:
    """Return the number of a member, which is added if it is new."""
    if region.numbers[member] == _NONE:
        region.numbers[member], region.members[region.sizes[0]] = region.sizes[0], member
        region.sizes[0] += 1
    return region.numbers[member]  # type: ignore[no-any-return]


@inline
def _holder(region: Region, places: Indices, vertex: int) -> int:
    """Return the number of a vertex if it is stranded, and else that of its component."""
    is_stranded = region.numbers[vertex] != _NONE
    return _join(region, signed(vertex) if is_stranded else len(places) + signed(places[vertex]))


@inner
def _strand(region: Region, trees: IntegerRows, link: int, tail: int, head: int) -> None:
    """Add the vertices that a link dominates in either tree, or a node if `link` is negative."""
    stack = region.twins
    for side in range(2):
        stack[0] = head if link < 0 or trees[_BRIDGE + side, head] == link else tail
        depth = 1 if link < 0 or trees[_BRIDGE + side, stack[0]] == link else 0
        while depth:
            depth -= 1
            _join(region, stack[depth])
            child = trees[_CHILD + side, stack[depth]]
            while child != _NONE:
                stack[depth], child, depth = child, trees[_SIBLING + side, child], depth + 1


@inner
def _loss(
    ways: Ways, reach: Reach, survey: Survey, region: Region, hub: int, element: int
) -> float:
    """Return the pairs that need a working element."""
    places, members, link = reach.places, region.members, element - len(ways.exits)
    for member in members[: region.sizes[0]]:
        region.numbers[member] = _NONE
    region.sizes[0] = region.sizes[1] = 0
    tail = signed(ways.exits[element] if link < 0 else ways.tails[link])
    head = element if link < 0 else signed(ways.heads[link])
    home = signed(places[head])
    if places[tail] == home:
        _strand(region, survey.trees, link, tail, head)
        if region.sizes[0] == 0:
            return 0.0
    stranded, weight = region.sizes[0], 0.0
    is_open = stranded == 0
    for vertex in members[:stranded]:
        weight, is_open = weight + survey.weights[vertex], is_open | survey.has_crossing[vertex]
    if link < 0 and stranded == 1 and not is_open:
        return weight * float(survey.totals[0, home] + survey.totals[1, home] - 2 * weight) / 2
    anchor = hub if is_open else home
    _join(region, len(places) + anchor)
    _holder(region, places, tail)
    _holder(region, places, head)
    _list_region(ways, reach, survey, region, stranded, element)
    reached, reaching = survey.totals[0, anchor], survey.totals[1, anchor]
    before = reached * reaching
    for number in range(region.sizes[0]):
        component, mass, twin = members[number] - len(places), 0.0, number
        if number < stranded:
            component, mass = home, survey.weights[members[number]]
        elif number > stranded:
            mass = reach.parts.masses[component] - weight * (component == home)
            twin = region.numbers[len(places) + reach.parts.twins[component]]
        region.weights[number], region.twins[number] = mass, twin
        reached -= mass * (component == anchor or survey.with_hub[0, component])
        reaching -= mass * (component == anchor or survey.with_hub[1, component])
    after = _count(region, stranded, reached, reaching)
    if is_open:
        for arc in range(region.sizes[1]):
            region.graph.usable[0, arc] = True
        before = _count(region, stranded, reached, reaching)
    return max(0.0, before - after) / 2


@inner
def _list_region(
    ways: Ways, reach: Reach, survey: Survey, region: Region, stranded: int, element: int
) -> None:
    """List the arcs at each member but the anchor, and add the components that they lead to."""
    places, number = reach.places, 0
    while number < region.sizes[0]:
        member = region.members[number]
        if number < stranded:
            for side in range(2):
                arcs = survey.incoming if side else survey.outgoing
                for arc in range(arcs.starts[member], arcs.starts[member + 1]):
                    other = _holder(region, places, arcs.heads[arc])
                    if not side or other >= stranded:
                        ends = (other, number) if side else (number, other)
                        _add_arc(ways, region, ends, arcs.sides[arc] >> 1, element)
        elif number > stranded:
            arcs, component = survey.crossings, member - len(places)
            _join(region, len(places) + reach.parts.twins[component])
            for arc in range(arcs.starts[component], arcs.starts[component + 1]):
                edge = arcs.sides[arc] >> 1
                tail = _holder(region, places, ways.tails[edge])
                ends = tail, _holder(region, places, ways.heads[edge])
                if tail in (number, stranded):
                    _add_arc(ways, region, ends, edge, element)
        number += 1


@inline
def _add_arc(ways: Ways, region: Region, ends: tuple[int, int], edge: int, element: int) -> None:
    """Add an arc, which is usable unless it goes with the element."""
    graph, arc, nodes = region.graph, region.sizes[1], len(ways.exits)
    if element < nodes:
        is_lost = ways.heads[edge] == element or ways.tails[edge] == ways.exits[element]
    else:
        is_lost = ways.links[edge] == element - nodes
    graph.ends[0, arc], graph.ends[1, arc], graph.usable[0, arc] = ends[0], ends[1], not is_lost
    region.sizes[1] += 1


@inner
def _count(region: Region, anchor: int, reached: float, reaching: float) -> float:
    """Return the ordered pairs of a region, with each vertex and itself as a pair.

    The anchor weighs as much as it reaches outside the region, or as reaches it from there.
    """
    graph, labels = region.graph, region.graph.labels
    size = condense(graph, region.sizes[0], region.sizes[1])
    for number in range(region.sizes[0]):
        graph.masses[labels[number]] += region.weights[number]
        graph.twins[labels[number]] = labels[region.twins[number]]
    graph.masses[labels[anchor]] += reached
    weigh_beyond(graph, size, signed(0), graph.masses, region.beyond)
    pairs = 0.0
    for component in range(size[0]):
        mass = graph.masses[component]
        as_source = mass + (reaching - reached) * (component == labels[anchor])
        pairs += as_source * (mass + region.beyond[component])
    return pairs
