"""The view of `info`."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np

from weakspot.report import parts, words
from weakspot.report.blocks import Block, Paragraph
from weakspot.report.frames import Columns
from weakspot.report.views.base import View
from weakspot.results.info import Info


class InfoView(View[Info]):
    """How a network was read."""

    shows = Info

    def summary(self, rows: int) -> list[Block]:
        """Return what was understood, one fact to a row."""
        result = self.result
        facts = {
            "format": result.format,
            "columns": ", ".join(f"{name} ({role})" for role, name in result.columns),
            "nodes": f"{result.nodes:,}, such as {words.listing(result.examples)}",
            "links": _links(result),
            "open ties": f"{result.open_ties:,}" if result.open_ties else "",
            "components": _components(result),
            "probabilities": _probabilities(result),
            "taken from": result.probabilities.source if result.probabilities else "",
            "link ids": f"such as {words.listing(ids)}" if (ids := result.link_examples) else "",
            "link columns": ", ".join(result.network.link_columns),
            "length": _length(result),
            "supplies": _supplies(result),
            "demand": _demand(result),
            "traffic": _traffic(result),
            "zones": f"{result.zones:,}, through which no route passes" if result.zones else "",
            "valve segments": f"{result.segments:,}" if result.segments else "",
            "scenarios": f"{result.scenarios:,}" if result.scenarios else "",
            "risk groups": f"{result.groups:,}" if result.groups else "",
            "also read": _extras(result),
            "unused": ", ".join(result.unused),
        }
        return [parts.fact_table(facts, result.name), *map(Paragraph, result.remarks)]

    def columns(self) -> Columns:
        """Return one row for each link, as it was read."""
        result = self.result
        network = result.network

        def ends(positions: np.ndarray) -> list[Hashable]:
            return [network.nodes[position] for position in positions.tolist()]

        values = {
            "probability": network.probabilities if result.probabilities else None,
            "cost": network.link_costs,
            "capacity": network.capacities,
            "link_id": [name or None for name in network.link_ids] if network.link_ids else None,
            "oneway": network.one_way if network.directed else None,
        }
        given = {name: array for name, array in values.items() if array is not None}
        return {"source": ends(network.tails), "target": ends(network.heads), **given}


def _links(result: Info) -> str:
    text = f"{result.links:,}"
    if result.directed:
        is_mixed = result.network.two_way is not None
        text += f", of which {result.one_way_links:,} one-way" if is_mixed else ", one-way"
    if result.linked_pairs != result.links:
        text += f", between {words.count(result.linked_pairs, 'pair')} of nodes"
    return text


def _components(result: Info) -> str:
    text = f"{result.components:,} with every link up"
    if result.components > 1:
        text += f"; the largest has {words.count(result.largest_component, 'node')}"
    if result.isolated_nodes:
        text += f"; {words.count(result.isolated_nodes, 'node')} without a link"
    return text


def _probabilities(result: Info) -> str:
    if (found := result.probabilities) is None:
        return "none"
    mean = f", mean {words.number(found.mean)}" if found.low < found.high else ""
    return f"{parts.probability_range(found.low, found.high)}{mean}"


def _length(result: Info) -> str:
    if not result.length_km:
        return ""
    return f"{words.number(result.length_km)} km in all, from {result.network.origin.lengths}"


def _supplies(result: Info) -> str:
    network = result.network
    if network.supplies is None or not result.supplies:
        return ""
    first = np.flatnonzero(network.supplies)[: len(result.examples)].tolist()
    return f"{result.supplies:,}, such as {words.listing(tuple(map(network.label, first)))}"


def _demand(result: Info) -> str:
    network = result.network
    if network.demands is None or not result.demand:
        return ""
    amount = f"{words.number(result.demand)} {network.demand_unit}".strip()
    return f"{amount} at {words.count(int(np.count_nonzero(network.demands)), 'node')}"


def _traffic(result: Info) -> str:
    if (traffic := result.network.traffic) is None or not result.traffic:
        return ""
    amount = f"{words.number(result.traffic)} {traffic.unit}".strip()
    return f"{amount} between {words.count(len(traffic.amounts), 'pair')} of origin and destination"


def _extras(result: Info) -> str:
    network = result.network
    extras = {
        "labels": network.labels,
        "coordinates": network.coordinates,
        "routes": network.routes,
        "node weights": network.node_weights,
        "node costs": network.node_costs,
        "node probabilities": network.node_probabilities,
        "link costs": network.link_costs,
        "capacities": network.capacities,
    }
    return ", ".join(name for name, values in extras.items() if values is not None)
