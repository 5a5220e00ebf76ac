"""The segments that a removal closes, and the nodes that are cut off behind them."""

import numpy as np

from weakspot.arrays import Integers
from weakspot.network import Network
from weakspot.results.element import Element
from weakspot.results.isolation import ClosedSegment, Isolation


def isolation_of(network: Network, removal: Integers) -> Isolation | None:
    """Return what a removal closes, if the network has valves and anything is removed."""
    if (valves := network.valves) is None or len(removal) == 0:
        return None
    removal = np.array(network.members_of(removal), np.int64)

    def named(elements: Integers) -> tuple[Element, ...]:
        return tuple(Element.of(network, element) for element in elements.tolist())

    def demand(nodes: Integers) -> float | None:
        return None if network.demands is None else float(f"{network.demands[nodes].sum():.12g}")

    closed, segments = valves.closed_by(removal), []
    for number in sorted({*valves.segments[removal].tolist()} - {-1}):
        members = closed[valves.segments[closed] == number]
        nodes, links = np.split(members, [np.searchsorted(members, network.node_count)])
        segments.append(
            ClosedSegment(
                number=number + 1,
                bursts=named(removal[valves.segments[removal] == number]),
                valves_to_close=valves.to_close[number],
                nodes=named(nodes),
                links=named(links),
                demand=demand(nodes),
            )
        )
    inside = closed[closed < network.node_count]
    has_supplies = network.supplies is not None and bool(network.supplies.any())
    behind = inside[:0]
    if has_supplies:
        from weakspot.measures.supply import served_after

        lost = served_after(network, closed[:0]) & ~served_after(network, closed)
        behind = np.setdiff1d(np.flatnonzero(lost), inside)
    return Isolation(
        segments=tuple(sorted(segments, key=lambda segment: -(segment.demand or 0))),
        behind=named(behind),
        demand_inside=demand(inside),
        demand_behind=demand(behind) if has_supplies else None,
    )
