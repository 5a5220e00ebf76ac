"""Shrink the largest component, by annealing on the sum of a high power of all components' masses.

That *load* stands in for the largest mass. It is smooth, and a sum over components, so a move
needs to walk only the components that it touches.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from weakspot.arrays import Flags, Floats, Indices, Integers, Words
from weakspot.kernels.compile import inline, inner, kernel, signed
from weakspot.kernels.draw import next_below, next_fraction
from weakspot.kernels.graph import Graph, Sample, toggle
from weakspot.kernels.walk import Walk, explore

_PLACE = np.dtype(
    [
        ("component", np.int64),  # The clock of the walk that last found it.
        ("mass", np.float64),  # Of the component.
        ("gain", np.float64),  # About the load that removing the vertex would shed.
    ]
)
_TALLY = np.dtype(
    [
        ("power", np.int64),  # A component's load is (mass·scale)² to this power.
        ("scale", np.float64),
        ("count", np.int64),  # Of removed vertices.
        ("slack", np.float64),  # The budget that is not spent.
        ("load", np.float64),  # Summed over worlds, less what it was at the start.
        ("rate", np.float64),  # A running mean of the lowest price on offer.
        ("moves", np.int64),  # The length of the journal.
        ("best_load", np.float64),
        ("best_mass", np.float64),
    ]
)
_LONGEST_MOVE = 256
"""The most flips that the journal can undo. A longer move is kept."""
_WAVER = 0.3
"""A choice between vertices whose merits are within this share of each other is left to chance."""


class VertexLoads(NamedTuple):
    """What each vertex adds to the load, and the removal that is being annealed."""

    places: Annotated[np.ndarray, _PLACE, 2]
    """[vertex, world]"""
    gains: Floats
    """Per present vertex: summed over worlds."""
    prices: Floats
    """Per removed vertex: the load that putting it back would add, or NaN once that has changed."""
    merits: Floats
    """The reciprocal of the cost of a vertex that can be removed now, else 0."""
    members: Indices
    """The vertices that are removed at a cost, the first `count` of them."""
    best: Flags
    journal: Indices
    """The vertices that the current move has flipped."""
    met: Integers
    """Scratch: the components beside one vertex."""
    tally: Annotated[np.ndarray, _TALLY]
    stream: Words


def new_loads(
    graph: Graph, sample: Sample, slack: float, power: int, mass: float, key: int
) -> VertexLoads:
    """Return the state for a sample's removal, in which a component of this mass has load 1."""
    count, tally = len(graph.weights), np.zeros(1, _TALLY)
    paid = np.flatnonzero(sample.removed & (graph.costs > 0))
    tally["power"], tally["scale"] = power, 1 / mass
    tally["count"], tally["slack"] = len(paid), slack
    tally["best_load"] = tally["best_mass"] = np.inf
    return VertexLoads(
        places=np.zeros((count, sample.live.shape[1]), _PLACE),
        gains=np.zeros(count),
        prices=np.full(count, np.nan),
        merits=np.divide(1, graph.costs, out=np.zeros(count), where=~sample.removed),
        members=np.resize(paid, count).astype(np.uint32),
        best=sample.removed.copy(),
        journal=np.empty(_LONGEST_MOVE, np.uint32),
        met=np.empty(len(graph.neighbours) + 1, np.int64),
        tally=tally,
        stream=np.array([key], np.uint64),
    )


class LoadState(NamedTuple):
    """Everything that a move reads and changes."""

    graph: Graph
    sample: Sample
    walk: Walk
    loads: VertexLoads


@inline
def _load(loads: VertexLoads, square: float) -> float:
    tally = loads.tally[0]
    load = factor = square * tally.scale * tally.scale
    for _ in range(1, tally.power):
        load *= factor
    return float(load)


@inner
def _survey(state: LoadState, world: np.uint32, root: np.uint32) -> None:
    """Walk one component, and renew its vertices' gains and its removed neighbours' prices."""
    graph, sample, walk, loads = state
    component, count = walk.clock[0], explore(graph, sample, world, root, walk)
    mass = walk.visits[0].mass
    load = _load(loads, mass * mass)
    for i in range(count):
        vertex = walk.visits[i].vertex
        # The pairs lost give the sum of the pieces' squares; it is taken for one piece's square.
        squares = mass * mass - graph.weights[vertex] ** 2 - 2 * walk.visits[i].loss
        place, gain = loads.places[vertex, world], load - _load(loads, squares)
        loads.gains[vertex] += gain - place.gain
        place.component, place.mass, place.gain = component, mass, gain
        for word in range(graph.words[vertex], graph.words[vertex + np.uint32(1)]):
            bits = np.uint32(sample.live[word, world] & ~sample.present[word])
            while bits:
                slot = graph.word_slots[word] + trailing_zeros(bits)
                loads.prices[graph.neighbours[slot]] = np.nan
                bits = np.uint32(bits & (bits - np.uint32(1)))


@inner
def _gather_beside(state: LoadState, world: np.uint32, vertex: np.uint32) -> int:
    """List a vertex's present neighbours in one world in `met`, and return their number."""
    graph, sample, count = state.graph, state.sample, 0
    for word in range(graph.words[vertex], graph.words[vertex + np.uint32(1)]):
        bits = np.uint32(sample.live[word, world] & sample.present[word])
        while bits:
            state.loads.met[count] = graph.neighbours[graph.word_slots[word] + trailing_zeros(bits)]
            bits, count = np.uint32(bits & (bits - np.uint32(1))), count + 1
    return count


@inner
def _price(state: LoadState, vertex: np.uint32) -> float:
    """Return the load that putting a removed vertex back would add."""
    loads, price = state.loads, 0.0
    if not math.isnan(loads.prices[vertex]):
        return float(loads.prices[vertex])
    for world in range(loads.places.shape[1]):
        joined, parts = state.graph.weights[vertex], 0
        for i in range(_gather_beside(state, np.uint32(world), vertex)):
            place, known = loads.places[loads.met[i], world], 0
            while known < parts and loads.met[known] != place.component:
                known += 1
            if known == parts:  # The neighbours that were read make room for their components.
                loads.met[parts], parts = place.component, parts + 1
                joined += place.mass
                price -= _load(loads, place.mass * place.mass)
            state.walk.clock[0] += known >> 4
        price += _load(loads, joined * joined)
    state.walk.clock[0] += loads.places.shape[1]
    loads.prices[vertex] = price
    return price


@inline
def _enrol(loads: VertexLoads, vertex: np.uint32, returning: bool) -> None:
    """Add a vertex to the members, or strike it off."""
    tally, at = loads.tally[0], 0
    if returning:
        while loads.members[at] != vertex:
            at += 1
        tally.count -= 1
        loads.members[at] = loads.members[tally.count]
    else:
        loads.members[tally.count] = vertex
        tally.count += 1


@inner
def _flip(state: LoadState, vertex: np.uint32) -> None:
    """Remove a vertex or put it back, and enter that in the journal."""
    graph, sample, walk, loads = state
    tally, returning = loads.tally[0], sample.removed[vertex]
    tally.load += _price(state, vertex) if returning else 0.0
    toggle(graph, sample, vertex)
    for world in range(loads.places.shape[1]):
        began = walk.clock[0]
        loads.met[0] = vertex
        for i in range(1 if returning else _gather_beside(state, np.uint32(world), vertex)):
            if walk.stamps[loads.met[i]] < began:
                _survey(state, np.uint32(world), np.uint32(loads.met[i]))
    for slot in range(graph.starts[vertex], graph.starts[vertex + 1]):
        loads.prices[graph.neighbours[slot]] = np.nan
    loads.prices[vertex], loads.merits[vertex] = np.nan, returning / graph.costs[vertex]
    tally.load -= 0.0 if returning else _price(state, vertex)
    tally.slack += graph.costs[vertex] if returning else -graph.costs[vertex]
    _enrol(loads, vertex, returning)
    loads.journal[min(tally.moves, _LONGEST_MOVE - 1)] = vertex
    tally.moves += 1


@inner
def _strongest(state: LoadState, first: int, stop: int, most_cost: float, barred: int) -> int:
    """Return about the best vertex to remove among some, or -1 if none would help."""
    loads, best, highest = state.loads, -1, 0.0
    for vertex in range(np.uint64(first), np.uint64(stop)):
        merit = loads.gains[vertex] * loads.merits[vertex]
        if merit > highest and state.graph.costs[vertex] <= most_cost and vertex != barred:
            merit *= 1 - _WAVER * next_fraction(loads.stream)
            best, highest = (signed(vertex), merit) if merit > highest else (best, highest)
    state.walk.clock[0] += 1 + (stop - first) // 32
    return best


@inner
def _weakest(state: LoadState, barred: int) -> np.uint32:
    """Return about the best vertex to put back. It is the barred one only if there is no other."""
    loads, tally = state.loads, state.loads.tally[0]
    best, lowest = loads.members[0], np.inf
    for vertex in loads.members[: tally.count]:
        price = loads.prices[vertex]
        merit = (_price(state, vertex) if math.isnan(price) else price) / state.graph.costs[vertex]
        if merit < lowest and vertex != barred:
            merit *= 1 + _WAVER * next_fraction(loads.stream)
            best, lowest = (vertex, merit) if merit < lowest else (best, lowest)
    state.walk.clock[0] += 1 + tally.count // 8
    price = _price(state, best)
    tally.rate = min(price, tally.rate * 1.05) if tally.rate > 0 else price
    return np.uint32(best)


@inner
def _perturb(state: LoadState) -> int:
    """Put a few vertices back, or remove a few too many. Return one that may not flip back."""
    loads, count = state.loads, len(state.graph.weights)
    tally, vertex = loads.tally[0], -1
    if tally.count > 0 and next_fraction(loads.stream) < 0.5:
        vertex = signed(loads.members[next_below(loads.stream, tally.count)])
        while True:
            _flip(state, np.uint32(vertex))
            if tally.count == 0 or tally.moves > 8 or next_fraction(loads.stream) < 0.5:
                return vertex
            vertex = signed(_touched_member(state))
    span = 1 + int(count ** next_fraction(loads.stream))
    while vertex < 0 or (tally.moves < 16 and next_fraction(loads.stream) < 0.6):
        first = signed(next_below(loads.stream, count)) if vertex < 0 else vertex
        found = _strongest(state, max(0, first - span), min(count, first + span), np.inf, -1)
        if found < 0:
            break
        vertex = found
        _flip(state, np.uint32(vertex))
    return vertex


@inner
def _touched_member(state: LoadState) -> np.uint32:
    """Return a random removed vertex: if there is one, beside a component that has just changed."""
    loads, count = state.loads, state.loads.tally[0].count
    first = np.int64(next_below(loads.stream, count))
    for at in range(first, first + count):
        if math.isnan(loads.prices[loads.members[at % count]]):
            return np.uint32(loads.members[at % count])
    return np.uint32(loads.members[first])


@inner
def _keep_if_best(state: LoadState) -> None:
    """With a single world, the largest mass itself decides before the load."""
    loads, tally, mass = state.loads, state.loads.tally[0], 0.0
    for vertex in range(len(loads.best) if loads.places.shape[1] == 1 else 0):
        mass = max(mass, loads.places[vertex, 0].mass * (not state.sample.removed[vertex]))
    state.walk.clock[0] += len(loads.best) // 32
    if mass < tally.best_mass or (mass == tally.best_mass and tally.load < tally.best_load):
        tally.best_mass, tally.best_load = mass, tally.load
        for vertex in range(len(loads.best)):
            loads.best[vertex] = state.sample.removed[vertex]


@kernel
def survey_world(state: LoadState, world: int) -> None:
    """Walk every component of one world."""
    began = state.walk.clock[0]
    for root in range(len(state.graph.weights)):
        if not state.sample.removed[root] and state.walk.stamps[root] < began:
            _survey(state, np.uint32(world), np.uint32(root))


@kernel
def anneal_load(state: LoadState, temperature: float, cheapest: float, work: int) -> None:
    """Make moves for about `work` visits. The temperature is a share of the going price."""
    loads, tally, until = state.loads, state.loads.tally[0], state.walk.clock[0] + work
    while state.walk.clock[0] < until:
        before, tally.moves = tally.load, 0
        barred = _perturb(state)
        barred = barred if next_fraction(loads.stream) < 0.5 else -1
        while tally.slack < 0 and tally.count > 0:
            _flip(state, _weakest(state, barred))
        while tally.slack >= cheapest and tally.moves < _LONGEST_MOVE // 8:
            vertex = _strongest(state, 0, len(loads.gains), tally.slack, barred)
            if vertex < 0:
                break
            _flip(state, np.uint32(vertex))
        leeway = -temperature * tally.rate * math.log(1 - next_fraction(loads.stream))
        if tally.load - before > leeway and tally.moves < _LONGEST_MOVE:
            for at in range(tally.moves - 1, -1, -1):
                tally.moves = at
                _flip(state, loads.journal[at])
            tally.load = before
        elif tally.load != before:
            _keep_if_best(state)
        state.walk.clock[0] += 1
