"""Annealing by swaps: put one removed vertex back, and take out whichever then cuts the most.

The choice is noisy in proportion to the temperature, and may be the same vertex again.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np

from weakspot.arrays import Flags, Floats, Indices, Words
from weakspot.kernels.compile import inline, inner, kernel, signed
from weakspot.kernels.draw import next_below, next_fraction
from weakspot.kernels.graph import Graph, Sample
from weakspot.kernels.ledger import Ledger, exchange, preview, strongest
from weakspot.kernels.walk import Walk

_TALLY = np.dtype(
    [
        ("count", np.int64),  # Of removed vertices.
        ("slack", np.float64),  # The budget that is not spent.
        ("pairs", np.float64),  # Summed over worlds, less what they were at the start.
        ("best_pairs", np.float64),
        ("best_count", np.int64),
        ("price", np.float64),  # The best loss per unit cost that is usually on offer.
        ("cheapest", np.float64),  # The lowest cost of any vertex.
        ("wanted", np.int64),  # The vertex to spend the slack on, or -1.
    ]
)
_REACH = 12.0
"""A vertex that is this many temperatures behind the leader is not worth drawing noise for."""
_LEAST_CHANCE = 0.05


class SwapState(NamedTuple):
    """The state of one annealing run."""

    members: Indices
    """The removed vertices, the first `count` of them."""
    best: Indices
    regains: Floats
    """Per removed vertex: the pairs it would reconnect, when last tried."""
    leads: Floats
    """Per removed vertex: by how much it then beat the best vertex near it."""
    tally: Annotated[np.ndarray, _TALLY]
    stream: Words


def new_swap_state(graph: Graph, removed: Flags, budget: float, key: int) -> SwapState:
    """Return the state for a start, which may be over or under the budget."""
    members, tally = np.zeros(len(removed), np.uint32), np.zeros(1, _TALLY)
    tally["count"] = count = np.count_nonzero(removed)
    members[:count] = np.flatnonzero(removed)
    tally["slack"], tally["best_pairs"] = budget - graph.costs[removed].sum(), np.inf
    tally["cheapest"] = graph.costs.min()
    regains, leads = np.zeros((2, len(removed)))
    return SwapState(members, members.copy(), regains, leads, tally, np.array([key], np.uint64))


@inline
def _noise(stream: Words) -> float:
    """Return Gumbel noise, which makes the highest noisy score a draw from the Boltzmann law."""
    return -math.log(-math.log(next_fraction(stream) + 1e-300))


@inline
def _slack_worth(state: SwapState, freed: float) -> float:
    """Return what the slack is worth after a swap frees this cost: nothing if it buys nothing."""
    tally = state.tally[0]
    slack = max(tally.slack, 0.0) + freed
    return 0.0 if 0 <= slack < tally.cheapest else float(tally.price * slack)


@inner
def _successor(
    graph: Graph, ledger: Ledger, state: SwapState, vertex: np.uint32, top: int, heat: float
) -> int:
    """Choose who is out once `vertex` is back: it again, a vertex near it, or `top`."""
    cost, staying = graph.costs[vertex], state.regains[vertex] + _slack_worth(state, 0.0)
    chosen, score = signed(vertex), staying + heat * _noise(state.stream)
    # Among a few members, a dear one can block two cheap ones, so at times it may not stay.
    if heat > 0 and next_fraction(state.stream) * state.tally[0].count ** 3 < 0.2:
        score = -np.inf
    if top >= 0 and not ledger.is_touched[top]:
        rival = ledger.totals[top] + _slack_worth(state, cost - graph.costs[top])
        rival += heat * _noise(state.stream)
        chosen, score = (top, rival) if rival > score else (chosen, score)
    nearby = -np.inf
    for i in range(ledger.touched_count[0]):
        other = ledger.touched[i]
        if ledger.merits[other] > 0:
            rival = ledger.totals[other] + ledger.changes[other]
            rival += _slack_worth(state, cost - graph.costs[other])
            nearby = max(nearby, rival)
            if rival + _REACH * heat >= score:
                rival += heat * _noise(state.stream)
                chosen, score = (signed(other), rival) if rival >= score else (chosen, score)
    state.leads[vertex] = staying - nearby
    return chosen


@inner
def _move(
    graph: Graph, sample: Sample, walk: Walk, ledger: Ledger, state: SwapState, place: int, out: int
) -> None:
    """Replace the member at `place`, just previewed, by `out`. Either may be -1, for none."""
    tally, back = state.tally[0], signed(-1)
    if place >= 0:
        back = signed(state.members[place])
        tally.pairs += state.regains[back]
        tally.slack += graph.costs[back]
        tally.count -= 1
        state.members[place] = state.members[tally.count]
    if out >= 0:
        state.regains[out] = ledger.totals[out] + ledger.changes[out] * (place >= 0)
        state.leads[out] = 0.0
        tally.pairs -= state.regains[out]
        tally.slack -= graph.costs[out]
        state.members[tally.count] = out
        tally.count += 1
    exchange(graph, sample, walk, ledger, back, out)


@inner
def _weakest(graph: Graph, state: SwapState) -> int:
    """Return the place of a member that reconnected few pairs for its cost, among some drawn."""
    count, weakest, lowest = state.tally[0].count, 0, np.inf
    for _ in range(min(2 * count, 512)):
        place = signed(next_below(state.stream, count))
        merit = state.regains[state.members[place]] / graph.costs[state.members[place]]
        weakest, lowest = (place, merit) if merit < lowest else (weakest, lowest)
    return weakest


@inner
def _affordable(graph: Graph, sample: Sample, ledger: Ledger, slack: float, top: int) -> int:
    """Return the vertex with the highest loss per unit cost that fits the slack, or -1."""
    if top < 0 or graph.costs[top] <= slack:
        return top
    best, highest = -1, 0.0
    for vertex in range(len(ledger.totals)):
        merit = ledger.totals[vertex] * ledger.merits[vertex]
        if merit > highest and graph.costs[vertex] <= slack and not sample.removed[vertex]:
            best, highest = vertex, merit
    return best


@inner
def _keep_if_best(state: SwapState) -> None:
    tally = state.tally[0]
    if tally.pairs < tally.best_pairs:
        tally.best_pairs, tally.best_count = tally.pairs, tally.count
        for place in range(tally.count):
            state.best[place] = state.members[place]


@inline
def _is_due(state: SwapState, vertex: np.uint32, cost: float, temperature: float) -> bool:
    """Try a vertex seldom if it was far ahead of every rival the last time."""
    going_rate = state.tally[0].price * cost
    lead = min(state.leads[vertex], state.regains[vertex] - going_rate)
    chance = 3 * math.exp(-lead / (max(temperature, 0.05) * going_rate + 1e-300))
    return next_fraction(state.stream) < max(_LEAST_CHANCE, chance)


@inner
def _take_stock(graph: Graph, sample: Sample, walk: Walk, ledger: Ledger, state: SwapState) -> int:
    """After a change: update the price, the best and what is wanted; return the strongest."""
    tally = state.tally[0]
    top = strongest(sample, ledger)
    walk.clock[0] += len(ledger.bounds) // 16
    offer = ledger.totals[top] * ledger.merits[top] if top >= 0 else 0.0
    # The price follows falls at once and rises slowly, as a passing gap makes the offer leap.
    tally.price = min(offer, tally.price * 1.002) if tally.price > 0 else offer
    tally.wanted = -1
    if tally.slack >= tally.cheapest:
        tally.wanted = _affordable(graph, sample, ledger, tally.slack, top)
    if tally.slack >= 0:
        _keep_if_best(state)
    return top


@kernel
def anneal(
    graph: Graph,
    sample: Sample,
    walk: Walk,
    ledger: Ledger,
    state: SwapState,
    temperature: float,
    visits: int,
) -> None:
    """Go on for about this many visits. The temperature is a share of the going price."""
    tally, until = state.tally[0], walk.clock[0] + visits
    top = _take_stock(graph, sample, walk, ledger, state)
    while walk.clock[0] < until:
        walk.clock[0] += 1
        place, out, over = signed(-1), tally.wanted, tally.slack < 0
        if out < 0 and tally.count > 0:
            drawn = signed(next_below(state.stream, tally.count))
            place = _weakest(graph, state) if over else drawn
            vertex = state.members[place]
            cost, expected = graph.costs[vertex], state.regains[vertex]
            if not (over or _is_due(state, vertex, cost, temperature)):
                continue
            state.regains[vertex] = preview(graph, sample, walk, ledger, vertex)
            # Over the budget the weakest goes without a successor, unless it proves stronger.
            if not over or state.regains[vertex] > 1.01 * expected:
                out = _successor(
                    graph, ledger, state, vertex, top, temperature * tally.price * cost
                )
            if out == vertex:
                continue
        if place >= 0 or out >= 0:
            _move(graph, sample, walk, ledger, state, place, out)
            top = _take_stock(graph, sample, walk, ledger, state)
