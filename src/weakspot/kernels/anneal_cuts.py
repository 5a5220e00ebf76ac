"""Anneal over a pool of cuts: add one, then put back the cheapest borders until the budget holds.

The graph is small, as all that no cut touches is contracted. Its first vertices are the elements
of the cuts.
"""

import math
from typing import NamedTuple

import numpy as np

from weakspot.arrays import Flags, Floats, Indices, Integers, Words
from weakspot.kernels.compile import inline, inner, kernel, signed
from weakspot.kernels.draw import next_below, next_fraction, random_word

_HASHES = 1 << 16


class CutGraph(NamedTuple):
    """A graph in which `v` has `neighbours[starts[v]:starts[v + 1]]`, and cuts listed likewise."""

    starts: Indices
    neighbours: Indices
    weights: Floats
    costs: Floats
    cut_starts: Indices
    cut_vertices: Indices


class Combination(NamedTuple):
    """The state of one annealing run. Each removal is a row of flags, one per element."""

    current: Flags
    trial: Flags
    best: Flags
    figures: Floats
    """The pairs of the current removal, its cost, and the pairs of the best."""
    labels: Integers
    """Per vertex: its piece, or -1."""
    aliases: Integers
    """Per piece: the piece that it was merged into, or itself."""
    masses: Floats
    members: Integers
    """The removed vertices."""
    borders: Integers
    """Per member: a hash of the pieces beside it, which all of one border share."""
    border_costs: Floats
    """Scratch by hash, zero between uses."""
    regains: Floats
    scratch: Integers
    stream: Words


def new_combination(graph: CutGraph, start: Flags, key: int) -> Combination:
    """Return a run whose first move is to fit `start` to the budget."""
    labels, aliases, members, borders, scratch = np.empty((5, len(graph.weights) + 1), np.int64)
    masses, regains = np.empty((2, len(labels)))
    return Combination(
        current=start.copy(),
        trial=start.copy(),
        best=start.copy(),
        figures=np.array([np.inf, 0.0, np.inf]),
        labels=labels,
        aliases=aliases,
        masses=masses,
        members=members,
        borders=borders,
        border_costs=np.zeros(_HASHES),
        regains=regains,
        scratch=scratch,
        stream=np.array([key], np.uint64),
    )


@inner
def _label(graph: CutGraph, state: Combination) -> int:
    """Find the pieces that the trial leaves, and return their number."""
    labels, stack, pieces = state.labels, state.scratch, 0
    for vertex in range(len(graph.weights)):
        labels[vertex] = -1 if vertex < len(state.trial) and state.trial[vertex] else -2
    for root in range(len(graph.weights)):
        if labels[root] == -2:
            labels[root], stack[0], depth, mass = pieces, root, 1, 0.0
            while depth:
                depth -= 1
                top = np.uint64(stack[np.uint64(depth)])
                mass += graph.weights[top]
                for slot in range(graph.starts[top], graph.starts[top + np.uint64(1)]):
                    other = graph.neighbours[slot]
                    if labels[other] == -2:
                        labels[other], stack[np.uint64(depth)] = pieces, other
                        depth += 1
            state.aliases[pieces], state.masses[pieces] = pieces, mass
            pieces += 1
    return pieces


@inline
def _piece(state: Combination, vertex: np.uint32) -> int:
    piece = state.labels[vertex]
    while piece >= 0 and state.aliases[piece] != piece:
        piece = state.aliases[piece]
    return signed(piece)


@inner
def _survey(graph: CutGraph, state: Combination, place: int) -> int:
    """Note what a member would join. Return the number of those pieces, listed in `scratch`."""
    vertex, count, border = state.members[place], 0, np.uint64(0)
    mass, pairs = graph.weights[vertex], 0.0
    for slot in range(graph.starts[vertex], graph.starts[vertex + 1]):
        piece, known = _piece(state, graph.neighbours[slot]), 0
        while known < count and state.scratch[known] != piece:
            known += 1
        if piece >= 0 and known == count:
            state.scratch[count], count = piece, count + 1
            pairs, mass = pairs + mass * state.masses[piece], mass + state.masses[piece]
            border += random_word(np.uint64(0), piece)
    state.regains[place], state.borders[place] = pairs, border % np.uint64(_HASHES)
    return count


@inner
def _weakest(graph: CutGraph, state: Combination, count: int, excess: float) -> int:
    """Return about the member whose border gives back the fewest pairs for the cost it frees."""
    weakest, lowest = 0, np.inf
    for place in range(count):
        state.border_costs[state.borders[place]] += graph.costs[state.members[place]]
    for place in range(count):
        freed, luck = state.border_costs[state.borders[place]], next_fraction(state.stream)
        state.border_costs[state.borders[place]] = 0.0
        if freed == 0:  # Its border has had its turn.
            continue
        merit = state.regains[place] / min(freed, excess + luck * freed) * (1 + 2 * luck**4)
        merit *= 1 + 0.5 * next_fraction(state.stream)
        weakest, lowest = (place, merit) if merit < lowest else (weakest, lowest)
    return weakest


@inner
def _fit(graph: CutGraph, state: Combination, budget: float, idle: float) -> tuple[float, float]:
    """Fit the trial to the budget, and put back what regains under `idle` pairs per unit cost.

    Return half the sum of its pieces' squared masses, and its cost.
    """
    pieces, count, cost, pairs = _label(graph, state), 0, 0.0, 0.0
    for vertex in range(len(state.trial)):
        if state.trial[vertex]:
            state.members[count], count, cost = vertex, count + 1, cost + graph.costs[vertex]
            pairs += graph.weights[vertex] ** 2 / 2
    for piece in range(pieces):
        pairs += state.masses[piece] ** 2 / 2
    place, chosen, changed = 0, -1, False
    while place < count:
        joined, vertex = _survey(graph, state, place), state.members[place]
        if place == chosen or state.regains[place] < idle * graph.costs[vertex]:
            state.trial[vertex], state.labels[vertex] = False, pieces
            state.aliases[pieces], state.masses[pieces] = pieces, graph.weights[vertex]
            for at in range(joined):
                state.aliases[state.scratch[at]] = pieces
                state.masses[pieces] += state.masses[state.scratch[at]]
            pairs, cost, pieces = (
                pairs + state.regains[place],
                cost - graph.costs[vertex],
                pieces + 1,
            )
            count, chosen, changed = count - 1, -1, True
            state.members[place] = state.members[count]
        else:
            place += 1
        if place >= count and changed:
            place, changed = 0, False
        elif place >= count and cost > budget:
            place = chosen = _weakest(graph, state, count, cost - budget)
    return pairs, cost


@inner
def _add_cut(graph: CutGraph, state: Combination, slack: float) -> None:
    """Add a random cut to the trial; of a few that are drawn, the first that the slack pays for."""
    cut = 0
    for _ in range(8 if slack > 0 and next_fraction(state.stream) < 0.5 else 1):
        cut, missing = signed(next_below(state.stream, len(graph.cut_starts) - 1)), 0.0
        for at in range(graph.cut_starts[cut], graph.cut_starts[cut + 1]):
            missing += graph.costs[graph.cut_vertices[at]] * (
                not state.trial[graph.cut_vertices[at]]
            )
        if 0 < missing <= slack:
            break
    for at in range(graph.cut_starts[cut], graph.cut_starts[cut + 1]):
        state.trial[graph.cut_vertices[at]] = True


@kernel
def combine_cuts(
    graph: CutGraph, state: Combination, budget: float, price: float, heat: float, moves: int
) -> None:
    """Make some moves. A unit of the budget that is not spent is worth `price` pairs."""
    figures = state.figures
    for _ in range(moves):
        for vertex in range(len(state.trial)):
            state.trial[vertex] = state.current[vertex]
        more = figures[0] < np.inf
        while more:
            _add_cut(graph, state, budget - figures[1])
            more = next_fraction(state.stream) < 0.25
        pairs, cost = _fit(graph, state, budget, 0.25 * price)
        rise = pairs - figures[0] + price * (cost - figures[1])
        accepted = rise <= -heat * math.log(1 - next_fraction(state.stream))
        if accepted:
            figures[0], figures[1] = pairs, cost
        for vertex in range(len(state.trial) * (accepted or pairs < figures[2])):
            state.current[vertex] = state.trial[vertex] if accepted else state.current[vertex]
            state.best[vertex] = state.trial[vertex] if pairs < figures[2] else state.best[vertex]
        figures[2] = min(pairs, figures[2])
