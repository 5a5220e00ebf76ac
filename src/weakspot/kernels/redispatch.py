"""DC power flow after outages from one factorisation, and a dispatch that keeps to the ratings.

Each lost line is compensated in turn by its outage distribution factors (Wood and Wollenberg,
"Power Generation, Operation, and Control"). A line whose loss parts an island has none. It is left
in the equations, where it carries nothing once each island is balanced.

Overloads are relieved by the surrogate constraint method (Yang and Murty, 1992): the violated
limits are summed into one, and the injections are projected onto it. That is a heuristic, but a
dispatch that it finds is checked, and so proves that no more than its shed is needed.
"""

from typing import NamedTuple

import numpy as np

from weakspot.arrays import Flags, FloatRows, Floats, Indices, Integers
from weakspot.kernels.compile import inline, inner, kernel, signed

_OVERSHOOT, _MARGIN = 1.3, 0.01
"""A step aims to take this multiple of its excess off a line, and this share of its rating."""
_TOLERANCE = 1e-9
"""The share of all demand by which a flow, a balance or a shed may be off."""
_SURPLUS, _DOWN, _FREE, _PAID = range(4)
"""The columns of `Outage.sums`: an island's surplus, and its room to move as in `_rooms`."""


class Circuit(NamedTuple):
    """A grid, with the factors L D Lᵀ of its susceptance matrix. Its generation is finite."""

    tails: Indices
    heads: Indices
    susceptances: Floats
    """0 for a DC line."""
    ratings: Floats
    backwards: Floats
    demands: Floats
    generation: Floats
    supplies: Flags
    rows: Indices
    columns: Indices
    entries: Floats
    """The entries of L below its diagonal, in the order of elimination."""
    pivots: Floats


class Dispatch(NamedTuple):
    """What each node gives less what it takes, and what each link carries at equal angles."""

    injections: Floats
    pushes: Floats
    """The flow of a DC line, or that which a phase shift drives."""


class Outage(NamedTuple):
    """One world's islands, lost lines and flows."""

    working: Flags
    islands: Integers
    """Per node: the lowest node that working AC lines join it to."""
    joined: Integers
    is_alive: Flags
    lost: Integers
    """The number of compensated lines, and then those lines."""
    factors: FloatRows
    """Per compensated line: the angles for one unit sent along it, without the earlier ones."""
    gains: Floats
    injections: Floats
    angles: Floats
    flows: Floats
    sums: FloatRows


def new_outage(circuit: Circuit, most_lost: int) -> Outage:
    """Return room for worlds in which up to so many lines need compensating."""
    nodes, links = len(circuit.demands), len(circuit.tails)
    return Outage(
        np.empty(links, np.bool_),
        *(np.empty(nodes, np.int64), np.empty(nodes, np.int64), np.empty(nodes, np.bool_)),
        *(np.empty(most_lost + 1, np.int64), np.empty((most_lost, nodes)), np.empty(most_lost)),
        *(np.empty(nodes), np.empty(nodes), np.empty(links), np.empty((nodes, 4))),
    )


@inner
def _solve(circuit: Circuit, outage: Outage, vector: Floats) -> None:
    """Turn injections into angles, without the lines that have been compensated."""
    rows, columns, entries = circuit.rows, circuit.columns, circuit.entries
    for at in range(len(entries)):
        vector[rows[at]] -= entries[at] * vector[columns[at]]
    for node in range(len(vector)):
        vector[node] /= circuit.pivots[node]
    for at in range(len(entries) - 1, -1, -1):
        vector[columns[at]] -= entries[at] * vector[rows[at]]
    for at in range(outage.lost[0]):
        link = outage.lost[at + 1]
        sent = outage.gains[at] * (vector[circuit.tails[link]] - vector[circuit.heads[link]])
        for node in range(len(vector)):
            vector[node] += sent * outage.factors[at, node]


@inline
def _join(parents: Integers, one: int, other: int) -> bool:
    """Hang the higher of two nodes' roots below the lower, and say whether they were apart."""
    while parents[one] != parents[other]:
        if parents[one] < parents[other]:
            one, other = other, one
        above, parents[one] = parents[one], parents[other]
        if above == one:
            return True
        one = above
    return False


@inner
def _compensate(circuit: Circuit, outage: Outage, nodes_up: Flags, links_up: Flags) -> bool:
    """Find a world's islands and outage factors, and say whether there was room for them."""
    islands, tails, heads = outage.islands, circuit.tails, circuit.heads
    for node in range(len(islands)):
        islands[node], outage.is_alive[node] = node, False
    for link in range(len(tails)):
        outage.working[link] = links_up[link] and nodes_up[tails[link]] and nodes_up[heads[link]]
        if outage.working[link] and circuit.susceptances[link] != 0:
            _join(islands, signed(tails[link]), signed(heads[link]))
    for node in range(len(islands)):
        islands[node] = outage.joined[node] = islands[islands[node]]
        outage.is_alive[islands[node]] |= circuit.supplies[node] and nodes_up[node]
    outage.lost[0] = 0
    for link in range(len(tails)):
        if outage.working[link] or circuit.susceptances[link] == 0:
            continue
        tail, head, count = signed(tails[link]), signed(heads[link]), outage.lost[0]
        if _join(outage.joined, tail, head):
            continue
        if count == len(outage.gains):
            return False
        angles = outage.factors[count]
        for node in range(len(angles)):
            angles[node] = 0.0
        angles[tail], angles[head] = 1.0, -1.0
        _solve(circuit, outage, angles)
        outage.gains[count] = 1 / (1 / circuit.susceptances[link] - angles[tail] + angles[head])
        outage.lost[0], outage.lost[count + 1] = count + 1, link
    return True


@inner
def _find_flows(circuit: Circuit, outage: Outage, pushes: Floats) -> None:
    angles, tails, heads = outage.angles, circuit.tails, circuit.heads
    for node in range(len(angles)):
        angles[node] = outage.injections[node]
    for link in range(len(tails)):
        if pushes[link] != 0 and outage.working[link]:
            angles[tails[link]] -= pushes[link]
            angles[heads[link]] += pushes[link]
    _solve(circuit, outage, angles)
    for link in range(len(tails)):
        flow = circuit.susceptances[link] * (angles[tails[link]] - angles[heads[link]])
        outage.flows[link] = flow + pushes[link] if outage.working[link] else 0.0


@inline
def _rooms(circuit: Circuit, outage: Outage, node: int) -> tuple[float, float, float]:
    """Return how far a node can turn its generation down and up, and the load that it can shed."""
    given, most = outage.injections[node] + circuit.demands[node], circuit.generation[node]
    if given > most:  # It sheds already, and is left to do so.
        return 0.0, 0.0, most - outage.injections[node]
    return given, most - given, circuit.demands[node]


@inner
def _sum_islands(circuit: Circuit, outage: Outage, start: Dispatch) -> None:
    """Take the injections of the living islands from a dispatch, and fill in the islands' sums."""
    sums, islands = outage.sums, outage.islands
    for node in range(len(islands)):
        sums[node, _SURPLUS] = sums[node, _DOWN] = sums[node, _FREE] = sums[node, _PAID] = 0.0
        island, outage.injections[node] = islands[node], 0.0
        if outage.is_alive[island]:
            outage.injections[node] = start.injections[node]
            down, free, paid = _rooms(circuit, outage, node)
            sums[island, _SURPLUS] += start.injections[node]
            sums[island, _DOWN] += down
            sums[island, _FREE] += free
            sums[island, _PAID] += paid
    for link in range(len(start.pushes)):
        if circuit.susceptances[link] == 0 and outage.working[link]:
            sums[islands[circuit.tails[link]], _SURPLUS] -= start.pushes[link]
            sums[islands[circuit.heads[link]], _SURPLUS] += start.pushes[link]


@inner
def _balance(circuit: Circuit, outage: Outage) -> None:
    """Balance each island by its generators, and where they fall short by shedding evenly."""
    for node in range(len(outage.islands)):
        island = outage.islands[node]
        surplus = outage.sums[island, _SURPLUS]
        if not outage.is_alive[island] or surplus == 0:
            continue
        down, free, paid = _rooms(circuit, outage, node)
        if surplus > 0:
            outage.injections[node] -= down * surplus / max(surplus, outage.sums[island, _DOWN])
            continue
        outage.injections[node] -= free * surplus / max(-surplus, outage.sums[island, _FREE])
        lacking = -surplus - outage.sums[island, _FREE]
        if lacking > 0:
            outage.injections[node] += paid * lacking / max(lacking, outage.sums[island, _PAID])


@inner
def _shed(circuit: Circuit, outage: Outage) -> float:
    shed = 0.0
    for node in range(len(outage.islands)):
        own = circuit.generation[node] if outage.is_alive[outage.islands[node]] else 0.0
        shed += max(0.0, outage.injections[node] + circuit.demands[node] - own)
    return shed


@inner
def _is_balanced(circuit: Circuit, outage: Outage, tolerance: float) -> bool:
    """Check each node's balance, which also catches a factorisation that has lost its digits."""
    left = outage.angles
    for node in range(len(left)):
        left[node] = outage.injections[node]
    for link in range(len(outage.flows)):
        left[circuit.tails[link]] -= outage.flows[link]
        left[circuit.heads[link]] += outage.flows[link]
    error = 0.0
    for node in range(len(left)):
        error += abs(left[node])
    return error <= tolerance


@inner
def _sum_overloads(circuit: Circuit, outage: Outage, tolerance: float) -> tuple[float, float, int]:
    """Leave in the angles how a weighted sum of the overloaded flows moves with each injection.

    Return by how much that sum should fall, the highest loading, and the line that has it.
    """
    slopes, wanted, highest, worst = outage.angles, 0.0, 0.0, -1
    for link in range(len(outage.flows)):
        flow = outage.flows[link]
        if flow > circuit.ratings[link] + tolerance or -flow > circuit.backwards[link] + tolerance:
            if worst < 0:
                for node in range(len(slopes)):
                    slopes[node] = 0.0
            rating = tolerance + (circuit.ratings[link] if flow > 0 else circuit.backwards[link])
            weight = 1 - rating / abs(flow)
            wanted += weight * (_OVERSHOOT * (abs(flow) - rating) + _MARGIN * rating)
            slopes[circuit.tails[link]] += weight * np.sign(flow) * circuit.susceptances[link]
            slopes[circuit.heads[link]] -= weight * np.sign(flow) * circuit.susceptances[link]
            if abs(flow) / rating > highest:
                highest, worst = abs(flow) / rating, link
    return wanted, highest, worst


@inner
def _project(circuit: Circuit, outage: Outage, island: int, wanted: float, sheds: bool) -> bool:
    """Move an island's injections against the slopes, each in proportion to its room and slope.

    Say whether that achieves what is wanted. Loads move too if it `sheds`.
    """
    slopes, moves, count = outage.angles, outage.sums, 0
    for node in range(len(slopes)):
        down, free, paid = _rooms(circuit, outage, node)
        if outage.islands[node] == island and down + free + paid * sheds > 0:
            moves[count, 0], moves[count, 1] = down, free + paid * sheds
            moves[count, 2], outage.joined[count] = slopes[node], node
            count += 1
    # Find the slope at which as much moves up as down.
    middle = spread = 0.0
    for turn in range(4):
        total = moment = spread = 0.0
        for at in range(count):
            room = moves[at, 0] if moves[at, 2] > middle else moves[at, 1]
            room = room if turn else moves[at, 0] + moves[at, 1]
            total, moment = total + room, moment + room * moves[at, 2]
            spread = max(spread, abs(moves[at, 2] - middle) * (room > 0))
        middle = moment / total if total > 0 else middle
    step, relief, raised, lowered = 1 / max(spread, 1e-12), 0.0, 0.0, 0.0
    for _ in range(3):
        raised = lowered = gained = saved = 0.0
        for at in range(count):
            share = max(-1.0, min(step * (middle - moves[at, 2]), 1.0))
            move = moves[at, 3] = share * (moves[at, 1] if share > 0 else moves[at, 0])
            raised, gained = raised + max(move, 0.0), gained + max(move, 0.0) * moves[at, 2]
            lowered, saved = lowered - min(move, 0.0), saved - min(move, 0.0) * moves[at, 2]
        if min(raised, lowered) <= 0:
            return False
        relief = min(raised, lowered) * (saved / lowered - gained / raised)
        if relief >= wanted or relief <= 0:
            break
        step *= 2 * wanted / relief
    if relief <= 0:
        return False
    volume = min(raised, lowered) * min(1.0, wanted / relief)
    for at in range(count):
        move = moves[at, 3]
        outage.injections[outage.joined[at]] += move * volume / (raised if move > 0 else lowered)
    return relief >= wanted


@inner
def _relieve(
    circuit: Circuit, outage: Outage, start: Dispatch, allowed: float, steps: int
) -> float:
    """Look for a dispatch that sheds at most `allowed`.

    Return 0 if there is one, and else how far the flows were over their ratings at first.
    """
    total = 0.0
    for node in range(len(circuit.demands)):
        total += circuit.demands[node]
    tolerance, first, sheds = _TOLERANCE * total, 0.0, False
    _sum_islands(circuit, outage, start)
    _balance(circuit, outage)
    for _ in range(steps):
        shed = _shed(circuit, outage)
        if shed > allowed + tolerance:
            break
        _find_flows(circuit, outage, start.pushes)
        wanted, highest, worst = _sum_overloads(circuit, outage, tolerance)
        if worst < 0:
            return 0.0 if _is_balanced(circuit, outage, 10 * tolerance) else tolerance
        first = first or wanted
        factor = max(0.0, total - allowed) / (total - shed)
        if factor * highest < 1 and _scale_down(circuit, outage, start, factor):
            continue
        island = outage.islands[circuit.tails[worst]]
        if not outage.is_alive[island]:
            break
        _solve(circuit, outage, outage.angles)
        if not _project(circuit, outage, island, wanted, sheds):
            sheds = shed < allowed - tolerance
    return max(first, tolerance)


@inner
def _scale_down(circuit: Circuit, outage: Outage, start: Dispatch, factor: float) -> bool:
    """Shrink all injections alike, unless a DC line's fixed flow would then upset a balance."""
    for link in range(len(start.pushes)):
        is_between = outage.islands[circuit.tails[link]] != outage.islands[circuit.heads[link]]
        if start.pushes[link] != 0 and outage.working[link] and is_between:
            return False
    for node in range(len(outage.injections)):
        outage.injections[node] *= factor
    return True


class LostElements(NamedTuple):
    """A world, and some removals from it: number `i` is `elements[starts[i]:starts[i + 1]]`."""

    up: Flags
    """Per element."""
    starts: Integers
    elements: Integers


@kernel
def fill_overloads(
    circuit: Circuit,
    outage: Outage,
    start: Dispatch,
    losses: LostElements,
    allowed: Floats,
    steps: int,
    overloads: Floats,
) -> None:
    """Fill in 0 for each removal after which no more than is `allowed` must be shed, if that can be
    shown. Otherwise fill in a rough size of its overloads.
    """
    count, up = len(circuit.demands), losses.up.copy()
    for at in range(len(overloads)):
        for place in range(losses.starts[at], losses.starts[at + 1]):
            up[losses.elements[place]] = False
        overloads[at] = 1.0
        if _compensate(circuit, outage, up[:count], up[count:]):
            overloads[at] = _relieve(circuit, outage, start, allowed[at], steps)
        for place in range(losses.starts[at], losses.starts[at + 1]):
            up[losses.elements[place]] = losses.up[losses.elements[place]]


@kernel
def find_flows(
    circuit: Circuit, outage: Outage, dispatch: Dispatch, shares: Floats, up: Flags
) -> bool:
    """Find the flows of a dispatch in one world. Nodes balance their island by their `shares`.

    Say whether there was room for its outage factors.
    """
    count = len(circuit.demands)
    if not _compensate(circuit, outage, up[:count], up[count:]):
        return False
    for link in range(len(outage.working)):
        ends = outage.islands[circuit.tails[link]], outage.islands[circuit.heads[link]]
        outage.working[link] &= outage.is_alive[ends[0]] and outage.is_alive[ends[1]]
    _sum_islands(circuit, outage, dispatch)
    totals = np.zeros(count)
    for node in range(count):
        totals[outage.islands[node]] += shares[node]
    for node in range(count):
        island = outage.islands[node]
        if shares[node] > 0 and outage.is_alive[island]:
            outage.injections[node] -= outage.sums[island, _SURPLUS] * shares[node] / totals[island]
    _find_flows(circuit, outage, dispatch.pushes)
    return True
