"""What a file that holds the whole network says of each node and link."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from weakspot.io.assemble.build import NO_PROBABILITIES
from weakspot.io.objects.again import link_limits
from weakspot.network import Network
from weakspot.report import words
from weakspot.results.removal import Removed

Attributes = dict[str, list[Any]]
"""Under each name, one value for each node, link or element; None or NaN where there is none."""


def of_nodes_and_links(network: Network, findings: Attributes) -> tuple[Attributes, Attributes]:
    """Return what the network holds about its nodes and its links, with a view's findings."""
    of_nodes, of_links = _node_attributes(network), _link_attributes(network)
    for name, values in findings.items():
        of_nodes[name], of_links[name] = values[: network.node_count], values[network.node_count :]
    return of_nodes, of_links


def per_element(network: Network, values: Mapping[int, Any], default: Any = None) -> list[Any]:
    """Return a value for every element, given those of some. A group gives its to its members."""
    first = network.node_count + network.link_count
    groups = [element for element in values if element >= first]
    values = {m: values[g] for g in groups[::-1] for m in network.members_of([g])} | dict(values)
    return [values.get(e, default) for e in range(first)]


def of_removal(removal: Removed, flag: str) -> Attributes:
    """Return a flag on what is removed, and each node's piece, the largest being 1."""
    from weakspot.worlds.model import Model
    from weakspot.worlds.pieces import piece_numbers

    network, removed = removal.network, words.elements_of(removal.network, removal)
    lost = np.array(removed, dtype=np.int64)
    numbers = piece_numbers(
        Model.of(network), network.valves.closed_by(lost) if network.valves else lost
    )
    pieces = {node: number + 1 for node, number in enumerate(numbers.tolist()) if number >= 0}
    marks = per_element(network, dict.fromkeys(removed, True), False)
    return {flag: marks, "piece": per_element(network, pieces)}


def listed(arrays: Mapping[str, np.ndarray | None]) -> Attributes:
    """Return those of some arrays that exist, as lists."""
    return {name: array.tolist() for name, array in arrays.items() if array is not None}


def _node_attributes(network: Network) -> Attributes:
    arrays = {
        "weight": network.node_weights,
        "cost": network.node_costs,
        "p": network.node_probabilities,
        "supply": network.supplies,
        "demand": network.demands,
        "generation": network.generation,
    }
    if network.coordinates is not None:
        axes = ("lon", "lat") if network.geographic else ("x", "y")
        arrays.update(zip(axes, network.coordinates.T, strict=True))
    unit = (
        {"demand_unit": [network.demand_unit] * network.node_count} if network.demand_unit else {}
    )
    return {"label": list(map(network.label, range(network.node_count))), **listed(arrays), **unit}


def _link_attributes(network: Network) -> Attributes:
    known = network.origin.probabilities != NO_PROBABILITIES
    probabilities = network.probabilities if known else None
    arrays: dict[str, Any] = {"probability": probabilities, "cost": network.link_costs}
    arrays |= {**link_limits(network), "length_km": network.link_lengths}
    arrays["oneway"] = network.one_way if network.directed else None
    ids = {"link_id": [name or None for name in network.link_ids]} if network.link_ids else {}
    return {**listed(arrays), **ids}
