"""Take a part of a finished network, which all that names its nodes and links has to follow."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from weakspot.arrays import Flags, Integers
from weakspot.io.assemble.columns import LazyColumn
from weakspot.network import GRID_SETTINGS, PER_LINK, PER_NODE, Network, RiskGroups, Scenarios

_Events = TypeVar("_Events", RiskGroups, Scenarios)


def with_links(network: Network, kept: Flags) -> Network:
    """Return the network with only some of its links, and no valves."""
    rows = np.flatnonzero(kept)
    values = {name: _taken(getattr(network, name), rows) for name in PER_LINK}
    two_way = ~network.one_way[rows]
    values |= {"directed": not two_way.all(), "two_way": mixed_only(two_way)}
    if (grid := network.grid) is not None:
        positions = (np.cumsum(kept) - 1).tolist()
        settings: dict[str, Any] = {
            name: {positions[e]: value for e, value in getattr(grid, name).items() if kept[e]}
            for name in GRID_SETTINGS
        }
        values["grid"] = replace(grid, **settings)
    return replace(
        network,
        **values,
        link_columns={name: _taken(cells, rows) for name, cells in network.link_columns.items()},
        groups=events_of_links(network.groups, kept),
        scenarios=events_of_links(network.scenarios, kept),
        valves=None,
    )


def with_nodes(network: Network, kept: Flags) -> Network:
    """Return the network less some nodes, at which no link and no traffic ends."""
    rows, positions = np.flatnonzero(kept), (np.cumsum(kept) - 1).astype(np.uint32)
    values = {name: _taken(getattr(network, name), rows) for name in PER_NODE}
    values |= {name: tuple(values[name]) for name in ("nodes", "labels") if values[name]}
    if (traffic := network.traffic) is not None:
        origins, destinations = positions[traffic.origins], positions[traffic.destinations]
        values["traffic"] = replace(traffic, origins=origins, destinations=destinations)
    for kind in ("groups", "scenarios"):
        values[kind] = _with_members(getattr(network, kind), f"node_{kind}", "nodes", kept)
    return replace(
        network, **values, tails=positions[network.tails], heads=positions[network.heads]
    )


def mixed_only(two_way: Flags) -> Flags | None:
    """Return the flags as `Network.two_way` holds them: None unless links are of both kinds."""
    return two_way if two_way.any() and not two_way.all() else None


def events_of_links(events: _Events | None, kept: Flags) -> _Events | None:
    """Return groups or scenarios for a network that has only some of their links."""
    owners = "groups" if isinstance(events, RiskGroups) else "scenarios"
    return _with_members(events, owners, "links", kept)


def _with_members(events: _Events | None, owners: str, members: str, kept: Flags) -> _Events | None:
    if events is None:
        return None
    stays, positions = kept[getattr(events, members)], np.cumsum(kept) - 1
    left = {
        owners: getattr(events, owners)[stays],
        members: positions[getattr(events, members)[stays]],
    }
    return replace(events, **left)


def _taken(values: Any, rows: Integers) -> Any:
    if isinstance(values, Sequence):
        return LazyColumn(len(rows), lambda: [values[row] for row in rows.tolist()])
    return None if values is None else values[rows]
