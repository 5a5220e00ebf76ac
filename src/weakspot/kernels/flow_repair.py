"""Repair a maximum flow from supplies to demands after some links and nodes are lost.

The flow is a pseudoflow (Hochbaum, Operations Research 56, 2008): it keeps to the ratings, and each
node holds a *surplus*, which is its generation and inflow less its demand and outflow. Once no
spare capacity leads from a positive surplus to a negative one, the negative ones add up to the
least load that must be shed. So to lose a link is only to hand its flow back to its two ends, and
the repair is a search around those ends. The nodes from which spare capacity leads to a negative
surplus are *short*: all their generation is in use, and all links into them are full.

Amounts are whole numbers, so that equal sheds are equal to the last digit.
"""

from typing import NamedTuple

import numpy as np

from weakspot.arrays import FlagRows, Flags, Floats, Indices, Integers
from weakspot.kernels.arcs import Arcs, list_arcs, new_arcs
from weakspot.kernels.compile import inline, inner, kernel, signed

PULL, PUSH = 1, 0
"""A search pulls flow into a node that lacks some, or pushes flow out of one that has too much."""
SHED, VISITS, CHANGED, CLOCK, SEALED = range(5)
"""The places in `Flow.counters`."""


class Flow(NamedTuple):
    """A flow, the changes since it was last kept, and scratch for searches."""

    ends: Indices
    """Side `s` of a link runs from `ends[s]` to `ends[s ^ 1]`; its even side runs forwards."""
    arcs: Arcs
    ratings: Integers
    """Per side."""
    demands: Integers
    state: Integers
    """The spare capacity of each side, and then the surplus of each node."""
    kept: Integers
    """The state that `_undo` goes back to."""
    is_changed: Flags
    changed: Integers
    """The places at which the state may differ from the kept one."""
    short: Flags
    """Per node, in the kept state."""
    stamps: Integers
    """Per node: the clock of the last search to see it, or `counters[SEALED]` once it is sealed."""
    entries: Indices
    """Per node: the side by which its search reached it, in the direction of the flow."""
    queue: Indices
    counters: Integers


def new_flow(ends: Indices, ratings: Integers, generation: Integers, demands: Integers) -> Flow:
    """Return a maximum flow through a network in which everything is up."""
    count = len(demands)
    arcs, state = new_arcs(count, len(ends)), np.append(ratings, generation - demands)
    every = np.ones(len(ends) // 2, np.bool_)
    list_arcs(ends[0::2].copy(), ends[1::2].copy(), every, every, arcs)
    flow = _with_scratch(ends, arcs, ratings, demands, state, np.ones(count, np.bool_))
    flow.counters[SHED] = np.maximum(demands - generation, 0).sum()
    _solve(flow)
    return flow


def copy_of(flow: Flow) -> Flow:
    """Return a kept flow with scratch of its own, for one thread to change."""
    fixed = flow.ends, flow.arcs, flow.ratings, flow.demands
    copy = _with_scratch(*fixed, flow.kept.copy(), flow.short.copy())
    copy.counters[SHED] = flow.counters[SHED]
    return copy


def _with_scratch(
    ends: Indices, arcs: Arcs, ratings: Integers, demands: Integers, state: Integers, short: Flags
) -> Flow:
    journal = state.copy(), np.zeros(len(state), np.bool_), np.empty(len(state), np.int64)
    entries, queue = np.empty((2, len(short)), np.uint32)
    scratch = np.zeros(len(short), np.int64), entries, queue
    return Flow(
        ends, arcs, ratings, demands, state, *journal, short, *scratch, np.zeros(5, np.int64)
    )


@inline
def _change(flow: Flow, place: int, amount: int) -> None:
    """Add to one place of the state, so that it can be undone."""
    if not flow.is_changed[place]:
        flow.is_changed[place] = True
        flow.changed[flow.counters[CHANGED]] = place
        flow.counters[CHANGED] += 1
    flow.state[place] += amount


@inner
def _undo(flow: Flow) -> None:
    """Go back to the kept state."""
    for at in range(flow.counters[CHANGED]):
        place = flow.changed[at]
        flow.state[place], flow.is_changed[place] = flow.kept[place], False
    flow.counters[CHANGED] = 0


@inner
def _shed(flow: Flow) -> int:
    """Return the sum of the negative surpluses."""
    shed = signed(flow.counters[SHED])
    for at in range(flow.counters[CHANGED]):
        place = flow.changed[at]
        if place >= len(flow.ends):
            shed += max(0, -flow.state[place]) - max(0, -flow.kept[place])
    return shed


@inner
def _keep(flow: Flow) -> None:
    """Make the present state the kept one, and find its short nodes."""
    flow.counters[SHED] = _shed(flow)
    for at in range(flow.counters[CHANGED]):
        flow.kept[flow.changed[at]] = flow.state[flow.changed[at]]
    _undo(flow)
    count = done = 0
    for node in range(len(flow.short)):
        flow.short[node] = flow.state[len(flow.ends) + node] < 0
        if flow.short[node]:
            flow.queue[count] = node
            count += 1
    while done < count:
        for arc in range(
            flow.arcs.starts[flow.queue[done]], flow.arcs.starts[flow.queue[done] + 1]
        ):
            other = flow.arcs.heads[arc]
            if not flow.short[other] and flow.state[flow.arcs.sides[arc] ^ 1] > 0:
                flow.short[other], flow.queue[count] = True, other
                count += 1
        done += 1
    flow.counters[VISITS] += len(flow.short) + 3 * count


@inner
def _send(flow: Flow, root: int, partner: int, way: int) -> bool:
    """Move all that can move between a search's root and a node. Say whether that filled a link."""
    nodes, sign = len(flow.ends), 1 - 2 * way
    wanted = amount = min(sign * flow.state[nodes + root], -sign * flow.state[nodes + partner])
    node = partner
    while node != root:
        side = signed(flow.entries[node])
        amount, node = min(amount, flow.state[side]), signed(flow.ends[side ^ way])
        flow.counters[VISITS] += 2
    if amount > 0:
        node = partner
        while node != root:
            side = signed(flow.entries[node])
            _change(flow, side, -amount)
            _change(flow, side ^ 1, amount)
            node = signed(flow.ends[side ^ way])
        _change(flow, nodes + root, -sign * amount)
        _change(flow, nodes + partner, sign * amount)
    return bool(amount < wanted)


@inline
def _unseal(flow: Flow) -> None:
    """Open all nodes to the searches again."""
    flow.counters[CLOCK] += 1
    flow.counters[SEALED] = flow.counters[CLOCK]


@inner
def _balance(flow: Flow, root: int, way: int) -> None:
    """Bring a node's surplus to 0 from the nearest nodes, as far as the ratings allow.

    If they do not allow it, seal all nodes within reach against later searches. Pushes stay among
    the short nodes.
    """
    nodes, sign, arcs = len(flow.ends), 1 - 2 * way, flow.arcs
    sealed, never = flow.counters[SEALED], 2 * len(flow.queue) + 1
    while sign * flow.state[nodes + root] > 0 and flow.stamps[root] != sealed:
        flow.counters[CLOCK] += 1
        clock, done, count, restart_at = flow.counters[CLOCK], 0, 1, never
        flow.stamps[root], flow.queue[0] = clock, root
        while done < min(count, restart_at):
            node = flow.queue[done]
            done += 1
            flow.counters[VISITS] += 1 + arcs.starts[node + 1] - arcs.starts[node]
            for arc in range(arcs.starts[node], arcs.starts[node + 1]):
                side, other = signed(arcs.sides[arc]) ^ way, signed(arcs.heads[arc])
                is_open = flow.stamps[other] != clock and flow.stamps[other] != sealed
                if is_open and flow.state[side] > 0 and (way == PULL or flow.short[other]):
                    flow.stamps[other], flow.entries[other], flow.queue[count] = clock, side, other
                    count += 1
                    if sign * flow.state[nodes + other] < 0 and _send(flow, root, other, way):
                        # The tree now has a full link. Going on for a while spreads the cost of
                        # a new search over more paths.
                        restart_at = min(restart_at, done + done // 2)
                    if flow.state[nodes + root] == 0:
                        return
        if restart_at == never:
            for at in range(count):
                flow.stamps[flow.queue[at]] = sealed


@inner
def _repair(flow: Flow) -> int:
    """Make the flow a maximum one again after some losses, and return the shed.

    No spare capacity enters the short nodes, so only a new surplus among them can help them.
    """
    touched = flow.counters[CHANGED]
    for way in (PUSH, PULL):
        _unseal(flow)
        for at in range(touched):
            node = flow.changed[at] - len(flow.ends)
            if node >= 0 and flow.short[node] == (way == PUSH):
                _balance(flow, node, way)
    return _shed(flow)


@inline
def _lose_link(flow: Flow, link: int) -> None:
    side, nodes = 2 * link, len(flow.ends)
    if flow.state[side] + flow.state[side + 1] > 0:
        carried = flow.ratings[side] - flow.state[side]
        _change(flow, side, -flow.state[side])
        _change(flow, side + 1, -flow.state[side + 1])
        if carried != 0:
            _change(flow, nodes + signed(flow.ends[side]), carried)
            _change(flow, nodes + signed(flow.ends[side + 1]), -carried)


@inner
def _lose(flow: Flow, element: int) -> None:
    """Take out a link, or a node with its links and its generation."""
    if element >= len(flow.short):
        _lose_link(flow, element - len(flow.short))
        return
    for arc in range(flow.arcs.starts[element], flow.arcs.starts[element + 1]):
        _lose_link(flow, signed(flow.arcs.sides[arc]) >> 1)
    place = len(flow.ends) + element
    _change(flow, place, -flow.demands[element] - flow.state[place])


@inner
def _lose_world(flow: Flow, nodes_up: Flags, links_up: Flags) -> int:
    """Take out what a world has down, and return its shed."""
    for link in range(len(links_up)):
        if not links_up[link]:
            _lose_link(flow, link)
    for node in range(len(nodes_up)):
        if not nodes_up[node]:
            _lose(flow, node)
    return _repair(flow)


@kernel
def _solve(flow: Flow) -> None:
    for node in range(len(flow.short)):
        _change(flow, len(flow.ends) + node, 0)
    _repair(flow)
    _keep(flow)


@kernel
def keep_world(flow: Flow, nodes_up: Flags, links_up: Flags) -> None:
    """Take out for good what a world has down."""
    _lose_world(flow, nodes_up, links_up)
    _keep(flow)


@kernel
def fill_sheds(flow: Flow, nodes_up: FlagRows, links_up: FlagRows, sheds: Integers) -> None:
    """Fill in what each world sheds."""
    for world in range(len(sheds)):
        sheds[world] = _lose_world(flow, nodes_up[world], links_up[world])
        _undo(flow)


@kernel
def fill_losses(flow: Flow, elements: Integers, losses: Floats) -> None:
    """Fill in how much more is shed without each single element."""
    for at in range(len(elements)):
        _lose(flow, elements[at])
        losses[at] = _repair(flow) - flow.counters[SHED]
        _undo(flow)
