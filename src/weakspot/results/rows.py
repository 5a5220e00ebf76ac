"""Long lists of elements and estimates as they appear in JSON, without an object for each."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from weakspot.arrays import Integers
from weakspot.network import Network
from weakspot.results.element import Element
from weakspot.results.estimate import Estimate
from weakspot.results.estimates import Estimates


def estimate_rows(estimates: Estimates) -> Iterator[dict[str, Any]]:
    """Yield what `to_dict` gives for each estimate."""
    if estimates.converged is not None:
        yield from (estimates[at].to_dict() for at in range(len(estimates)))
        return
    known = Estimate.exactly(0.0).to_dict()
    sampled = known | {"samples": estimates.samples, "exact": False}
    arrays = (estimates.values, estimates.lows, estimates.highs, estimates.exact)
    for value, low, high, exact in zip(*(array.tolist() for array in arrays), strict=True):
        if exact:
            yield {**known, "value": value, "low": value, "high": value}
        else:
            yield {**sampled, "value": value, "low": low, "high": high}


def element_rows(network: Network, elements: Integers) -> Iterator[dict[str, Any]]:
    """Yield what `Element.to_dict` gives for each element."""
    count, one_way = network.node_count, network.one_way.tolist()
    ids, labels = list(map(str, network.nodes)), list(map(network.label, range(count)))
    tails, heads = network.tails.tolist(), network.heads.tolist()
    for element in elements.tolist():
        if (link := element - count) < 0:
            name, label = ids[element], labels[element]
            yield {"id": name, "label": label, "kind": "node", "position": element, "link_id": None}
            continue
        if link >= len(tails):
            yield Element.of(network, element).to_dict()
            continue
        yield {
            "id": [ids[tails[link]], ids[heads[link]]],
            "label": labels[tails[link]]
            + (" → " if one_way[link] else " – ")
            + labels[heads[link]],
            "kind": "link",
            "position": link,
            "link_id": network.link_id(link),
        }


def segment_rows(network: Network, elements: Integers) -> Iterator[dict[str, Any]]:
    """Yield each element's segment, the valves around it, and the demand inside it."""
    valves = network.valves
    assert valves is not None
    demands: list[float | None] = [None] * valves.segment_count
    if network.demands is not None:
        sums = np.bincount(valves.segments[: network.node_count], network.demands, len(demands))
        demands = [float(f"{amount:.12g}") for amount in sums]
    # A group, which follows the nodes and links, lies in no one segment.
    for segment in np.append(valves.segments, -1).take(elements, mode="clip").tolist():
        if segment < 0:
            yield {"segment": None, "valves_to_close": [], "demand_inside": None}
            continue
        names = list(valves.to_close[segment])
        yield {"segment": segment + 1, "valves_to_close": names, "demand_inside": demands[segment]}
