"""Annealing of a partition: each node has a colour, and what joins two colours is removed.

A move costs one look at a node's neighbours however large the pieces are, so this finds the wide
cuts that swaps cannot. It treats every link as up. It minimises the pairs within colours plus a
price times the cost removed, and the price is steered until that cost meets the budget.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np

from weakspot.arrays import Flags, Floats, Indices, Words
from weakspot.kernels.compile import inline, inner, kernel, signed
from weakspot.kernels.components import gather_masses, join_world
from weakspot.kernels.draw import next_below, next_fraction, random_word
from weakspot.kernels.graph import Graph

OUT = np.uint32(0xFFFFFFFF)
"""The colour of a removed node."""

_TALLY = np.dtype(
    [
        ("budget", np.float64),
        ("spent", np.float64),
        ("price", np.float64),  # In pairs per unit of cost.
        ("stiffness", np.float64),  # How fast the price rises with each unit over the budget.
        ("merging", np.bool_),  # Whether whole borders are given up, in place of node by node.
        ("best_pairs", np.float64),
        ("stale", np.int64),  # The work done since the last repaint.
        ("fresh", np.uint32),  # The next unused colour.
    ],
    align=True,
)
_MERGE_CAUTION = 3.0
"""No move undoes a merge, so one is made only when it is this many times cheaper."""
_BORDER_CAUTION = 1.2
"""The same for a merge that is judged by the whole border, and so less blindly."""
_SEED_SPACING = 50
"""About one node in this many is offered a colour of its own in a sweep."""


class Colouring(NamedTuple):
    """The state of one annealing run. Colours from the node count on are handed out fresh."""

    colours: Indices
    best: Indices
    """The best colours within the budget so far, or else recent ones."""
    aliases: Indices
    """Per colour: the colour that it was merged into, or itself."""
    masses: Floats
    pending: Floats
    """Scratch per colour: its mass if the move under study is made, or -1."""
    borders: Floats
    """Scratch: what the border between two colours costs, by a hash of the two."""
    tails: Indices
    heads: Indices
    link_costs: Floats
    """Empty when nodes are removed, and not links."""
    intact: Flags
    scratch: Indices
    tally: Annotated[np.ndarray, _TALLY]
    stream: Words


def new_colouring(
    graph: Graph, tails: Indices, heads: Indices, link_costs: Floats, budget: float, key: int
) -> Colouring:
    """Return a run that starts with everything removed that can be."""
    count, tally = len(graph.weights), np.zeros(1, _TALLY)
    colours = np.arange(count, dtype=np.uint32)
    if len(link_costs) == 0:
        colours[np.isfinite(graph.costs)] = OUT
    tally["budget"], tally["price"], tally["best_pairs"], tally["stale"] = (
        budget,
        5,
        np.inf,
        1 << 62,
    )
    tally["stiffness"] = 0.2 / math.sqrt(budget)
    return Colouring(
        colours=colours,
        best=colours.copy(),
        aliases=np.arange(2 * count, dtype=np.uint32),
        masses=np.zeros(2 * count),
        pending=np.full(2 * count, -1.0),
        borders=np.zeros(count),
        tails=tails,
        heads=heads,
        link_costs=link_costs,
        intact=np.zeros(len(tails), np.bool_),
        scratch=np.zeros(max(count, len(tails)), np.uint32),
        tally=tally,
        stream=np.array([key], np.uint64),
    )


@inline
def _colour(state: Colouring, node: np.uint32) -> np.uint32:
    colour = state.colours[node]
    while colour != OUT and state.aliases[colour] != colour:
        state.aliases[colour] = state.aliases[state.aliases[colour]]
        colour = state.colours[node] = state.aliases[colour]
    return np.uint32(colour)


@inner
def _find_intact(state: Colouring) -> float:
    """Mark the links that are neither cut nor at a removed node; return the cost of those cut."""
    cost = 0.0
    for link in range(len(state.tails)):
        first, second = _colour(state, state.tails[link]), _colour(state, state.heads[link])
        state.intact[link] = (first != OUT) & (second != OUT)
        if len(state.link_costs) and first != second and state.link_costs[link] < np.inf:
            state.intact[link] = False
            cost += state.link_costs[link]
    return cost


@inner
def _repaint(graph: Graph, state: Colouring, live: Indices) -> None:
    """Give each connected piece its own colour, as moves do not see a colour come apart."""
    tally, count = state.tally[0], len(state.colours)
    tally.spent, tally.fresh, tally.stale = _find_intact(state), count, 0
    parents = state.aliases[:count]
    join_world(state.tails, state.heads, state.intact, parents, live)
    for node in range(count):
        out = state.colours[node] == OUT
        tally.spent += graph.costs[node] if out else 0.0
        state.masses[node], parents[node] = graph.weights[node] * (not out), parents[parents[node]]
        state.colours[node] = OUT if out else parents[node]
    pairs = gather_masses(parents, state.masses)
    if tally.best_pairs == np.inf or (tally.spent <= tally.budget and pairs < tally.best_pairs):
        tally.best_pairs = pairs if tally.spent <= tally.budget else np.inf
        for node in range(count):
            state.best[node] = state.colours[node]


@inline
def _price(state: Colouring) -> float:
    tally = state.tally[0]
    pressure = max(-0.7, min(0.7, tally.stiffness * (tally.spent - tally.budget)))
    return float(tally.price * (1 + pressure))


@inline
def _fresh_colour(state: Colouring) -> np.uint32:
    colour = np.uint32(state.tally[0].fresh)
    state.aliases[colour], state.masses[colour] = colour, 0.0
    return colour


@inline
def _paint(graph: Graph, state: Colouring, node: np.uint32, colour: np.uint32) -> None:
    old, tally = _colour(state, node), state.tally[0]
    if old == OUT:
        tally.spent -= graph.costs[node]
    else:
        state.masses[old] -= graph.weights[node]
    if colour == OUT:
        tally.spent += graph.costs[node]
    else:
        state.masses[colour] += graph.weights[node]
    state.colours[node] = colour
    tally.fresh += colour == tally.fresh


@inline
def _merge(state: Colouring, colour: np.uint32, into: np.uint32) -> None:
    state.aliases[colour] = into
    state.masses[into] += state.masses[colour]


@inline
def _accepts(state: Colouring, rise: float, heat: float) -> bool:
    return rise <= 0 or (rise < 16 * heat and next_fraction(state.stream) < math.exp(-rise / heat))


@inner
def _plan(graph: Graph, state: Colouring, node: np.uint32, colour: np.uint32) -> tuple[float, int]:
    """Return the rise from painting a node, and how many neighbours of other colours it has.

    These are listed in `scratch`. Each is removed or, if its `pending` is 0, merged in.
    """
    price, old, weight = _price(state), _colour(state, node), graph.weights[node]
    mass, rise, count = state.masses[colour] + weight, weight * state.masses[colour], 0
    rise -= price * graph.costs[node] if old == OUT else weight * (state.masses[old] - weight)
    for slot in range(graph.starts[node], graph.starts[node + np.uint32(1)]):
        other = graph.neighbours[slot]
        theirs = _colour(state, other)
        if theirs in (OUT, colour) or state.pending[theirs] == 0:
            continue
        first = state.pending[theirs] < 0
        left = state.masses[theirs] - weight * (theirs == old) if first else state.pending[theirs]
        removing = price * graph.costs[other] - graph.weights[other] * (left - graph.weights[other])
        if (first and _MERGE_CAUTION * mass * left < removing) or removing == np.inf:
            rise, mass, state.pending[theirs] = rise + mass * left, mass + left, 0.0
        else:
            rise, state.pending[theirs] = rise + removing, max(left - graph.weights[other], 1e-30)
        state.scratch[count], count = other, count + 1
    return rise, count


@inner
def _try_node(
    graph: Graph, state: Colouring, node: np.uint32, colour: np.uint32, heat: float
) -> None:
    """Paint a node, and remove or merge in its neighbours of other colours."""
    rise, count = _plan(graph, state, node, colour)
    accepted = _accepts(state, rise, heat)
    if accepted:
        _paint(graph, state, node, colour)
    for i in range(count):
        theirs = _colour(state, state.scratch[i])
        if theirs in (OUT, colour):
            continue
        if accepted and state.pending[theirs] == 0:
            _merge(state, theirs, colour)
        elif accepted:
            _paint(graph, state, state.scratch[i], OUT)
        state.pending[theirs] = -1.0


@inner
def _try_links(
    graph: Graph, state: Colouring, node: np.uint32, colour: np.uint32, heat: float
) -> None:
    """Paint a node, which cuts its links to its old colour and restores those to the new.

    If the links restored would pay for merging the two colours, that is done instead.
    """
    old, weight, cut, restored = _colour(state, node), graph.weights[node], 0.0, 0.0
    for slot in range(graph.starts[node], graph.starts[node + np.uint32(1)]):
        theirs, cost = _colour(state, graph.neighbours[slot]), state.link_costs[graph.links[slot]]
        cut += cost if theirs == old else 0.0
        restored += cost if theirs == colour else 0.0
    rise = weight * (state.masses[colour] - state.masses[old] + weight)
    if _MERGE_CAUTION * state.masses[old] * state.masses[colour] < _price(state) * restored:
        _merge(state, old, colour)
        state.tally[0].spent -= restored
    elif _accepts(state, rise + _price(state) * (cut - restored), heat):
        _paint(graph, state, node, colour)
        state.tally[0].spent += cut - restored


@inner
def _sweep(graph: Graph, state: Colouring, heat: float) -> int:
    """Offer each node on a border the colour of a neighbour; return the work done."""
    cutting, work, count = len(state.link_costs) > 0, 0, len(state.colours)
    seed = next_below(state.stream, _SEED_SPACING)
    for node in range(np.uint32(count)):
        if not (cutting or node == seed or state.colours[node] == OUT):
            continue
        first, degree = graph.starts[node], graph.starts[node + np.uint32(1)] - graph.starts[node]
        colour, work = OUT, work + 1
        if node == seed:
            seed = np.uint32(seed + 1 + next_below(state.stream, 2 * _SEED_SPACING))
        elif degree:
            colour = _colour(state, graph.neighbours[first + next_below(state.stream, degree)])
        if colour == OUT and state.tally[0].fresh < len(state.masses):
            colour = _fresh_colour(state)
        if colour not in (OUT, _colour(state, np.uint32(node))):
            work += signed(degree)
            if cutting:
                _try_links(graph, state, np.uint32(node), colour, heat)
            else:
                _try_node(graph, state, np.uint32(node), colour, heat)
    return work + count // 16 + 1


@inline
def _two_colours(graph: Graph, state: Colouring, node: int) -> tuple[np.uint32, np.uint32]:
    """Return the two colours beside a node, lower first, or else OUT as the higher."""
    low = high = OUT
    for slot in range(graph.starts[node], graph.starts[node + 1]):
        colour = _colour(state, graph.neighbours[slot])
        if colour not in (OUT, low, high):
            if high != OUT:
                return low, OUT
            low, high = min(low, colour), max(low, colour)
    return low, high


@inner
def _merge_across_borders(graph: Graph, state: Colouring) -> None:
    """Merge two colours where the removed nodes between them cost more than they part.

    Single moves cannot do that where the nodes on both sides are densely linked.
    """
    tally, count = state.tally[0], len(state.colours)
    for at in range(count):
        state.borders[at] = 0.0
    for step in range(2 * count):  # First sum the cost of each border by a hash, then decide.
        node = step % count
        if state.colours[node] != OUT:
            continue
        low, high = _two_colours(graph, state, node)
        slot = random_word(np.uint64(low), signed(high)) % np.uint64(count)
        joined = state.masses[low] + state.masses[high] if high != OUT else np.inf
        if step < count:
            state.borders[slot] += max(
                0.0, tally.price * graph.costs[node] - graph.weights[node] * joined
            )
        elif (
            high != OUT
            and _BORDER_CAUTION * state.masses[low] * state.masses[high] < state.borders[slot]
        ):
            _merge(state, high, low)
            _paint(graph, state, np.uint32(node), low)


@kernel
def recolour(graph: Graph, state: Colouring, temperature: float, steering: float, work: int) -> int:
    """Sweep for about this much work, and return the work done.

    Each unit of work moves the price by up to the share `steering`.
    """
    tally, done, live = state.tally[0], 0, np.empty(1024, np.uint32)
    repainting = (len(state.tails) + len(state.colours)) // 2
    while done < work:
        if tally.stale > 4 * repainting:
            _repaint(graph, state, live)
            if len(state.link_costs) == 0 and tally.merging:
                _merge_across_borders(graph, state)
            done += repainting
        swept = _sweep(graph, state, temperature * tally.price)
        done, tally.stale = done + swept, tally.stale + swept
        urge = max(-1.0, min(1.0, 20 * (tally.spent / tally.budget - 1)))
        tally.price = max(
            1e-6, min(tally.price * math.exp(min(0.5, steering * swept) * urge), 1e15)
        )
    return done
