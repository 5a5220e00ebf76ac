"""Turn a saved result back into the options of `evaluate`."""

from __future__ import annotations

import json
import sys
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from weakspot.errors import InputError
from weakspot.lookup import Lookup
from weakspot.measures.registry import DEFAULT_MEASURE, choose_measure, option_names
from weakspot.network import Network
from weakspot.report.words import count
from weakspot.results.base import FORMAT_VERSION, identify

_REMEDY = "Give the JSON that `critical`, `disaster` or `evaluate` wrote with -o or --json."
_WHAT_IS_MEASURED = {"measure", "terminals", "all_terminal"}


@dataclass(frozen=True)
class SavedRemoval:
    """What a saved result removed and measured, and the network that it was about."""

    path: str
    nodes: list[str]
    labels: list[str]
    links: list[list[str]]
    link_positions: list[int]
    measured: dict[str, Any]
    network: dict[str, Any]
    measure_fingerprint: object = None

    @classmethod
    def load(cls, path: str) -> SavedRemoval:
        """Read a saved result from a file, or from standard input."""
        name = "standard input" if path == "-" else path
        try:
            return cls._of(name, _document(path))
        except InputError as error:
            raise InputError(f"{name}: {error} {_REMEDY}") from None

    @classmethod
    def _of(cls, name: str, saved: dict[str, Any]) -> SavedRemoval:
        nodes, links = _list(saved, "removed_nodes", str), _list(saved, "removed_links", list)
        if any(len(ends) != 2 or not all(isinstance(end, str) for end in ends) for ends in links):
            raise InputError('Each of "removed_links" must be a pair of ids in quotes.')
        positions = _list(saved, "removed_link_positions", int)
        if positions and len(positions) != len(links):
            raise InputError('"removed_link_positions" and "removed_links" differ in length.')
        labels, network = _list(saved, "removed_labels", str), saved.get("network")
        labels = labels if len(labels) == len(nodes) else nodes
        network = network if isinstance(network, dict) else {}
        measured, fingerprint = _measured(saved), saved.get("measure_fingerprint")
        return cls(name, nodes, labels, links, positions, measured, network, fingerprint)

    def replay(self, network: Network, asked: dict[str, Any]) -> tuple[Network, dict[str, Any]]:
        """Return the network, with a note if it has changed, and the options for `evaluate`.

        What was asked on the command line is removed as well, and its measure comes first.
        """
        now, lookup = identify(network), Lookup(network)
        changed = self.network.get("fingerprint", now["fingerprint"]) != now["fingerprint"]
        try:
            if self.network.get("directed", network.directed) != network.directed:
                remedy = "Leave out" if network.directed else "Add"
                raise InputError(f"Only one of them has one-way links. {remedy} --directed.")
            nodes = self._nodes(network, changed)
            links = self._links(lookup)
        except InputError as error:
            raise InputError(f"{self.path} does not fit {network.origin.name}. {error}") from None
        if changed:
            network = replace(network, notes=(*network.notes, self._change(now)))
        measured = {} if {*_WHAT_IS_MEASURED, *option_names()} & asked.keys() else self.measured
        if "measure" in measured and self.measure_fingerprint:
            network = replace(network, notes=(*network.notes, *self._other_inputs(network)))
        return network, {
            **measured,
            "remove": [*nodes, *asked.get("remove", ())],
            "remove_links": [*links, *asked.get("remove_links", ())],
        }

    def _nodes(self, network: Network, changed: bool) -> list[str]:
        """Return the saved ids. In another network, the same id may be another place."""
        positions = {str(node): position for position, node in enumerate(network.nodes)}
        for node, label in zip(self.nodes, self.labels, strict=True):
            if node not in positions:
                raise InputError(f"There is no node with the id {node!r}. Give the same network.")
            here = network.label(positions[node])
            if changed and node not in (label, here) and label != here:
                raise InputError(
                    f"Node {node!r} was {label!r}, and is {here!r} here. Give the same network."
                )
        return self.nodes

    def _links(self, lookup: Lookup) -> list[tuple[Any, ...]]:
        """Return each link as its ends, and which of their parallel links if that matters."""
        named: list[tuple[Any, ...]] = []
        between = [lookup.links(u, v) for u, v in self.links]
        mentions = Counter(parallel[0] for parallel in between)
        for number, ((u, v), parallel) in enumerate(zip(self.links, between, strict=True)):
            if not self.link_positions or mentions[parallel[0]] >= len(parallel):
                named.append((u, v))
            elif self.link_positions[number] in parallel:
                named.append((u, v, parallel.index(self.link_positions[number])))
            else:
                raise InputError(
                    f"The {len(parallel)} parallel links from {u!r} to {v!r} have moved, so it is "
                    "not known which was removed. Keep the rows in order and add new ones last."
                )
        return named

    def _other_inputs(self, network: Network) -> list[str]:
        """Return a note if the measure finds other supplies, demands or lengths than it did."""
        measure = choose_measure(self.measured["measure"], network, self.measured)
        if measure.fingerprint == self.measure_fingerprint:
            return []
        return [
            f"The supplies, demands or lengths are not those that {self.path} was saved for, so "
            "values may differ. Give the same --supply, --nodes, --demands and --length."
        ]

    def _change(self, now: dict[str, Any]) -> str:
        size = [self.network.get(key) for key in ("nodes", "links")]
        how = "its links, probabilities or weights differ"
        if size != [now["nodes"], now["links"]] and all(isinstance(x, int) for x in size):
            nodes, links = (
                count(self.network["nodes"], "node"),
                count(self.network["links"], "link"),
            )
            how = f"that had {nodes} and {links}"
        return (
            f"This is not the network that {self.path} was saved for ({how}), so values may differ."
        )


def _document(path: str) -> dict[str, Any]:
    try:
        data = sys.stdin.buffer.read() if path == "-" else Path(path).expanduser().read_bytes()
    except (OSError, RuntimeError, ValueError) as error:
        raise InputError(f"It cannot be read ({getattr(error, 'strerror', error)}).") from None
    try:
        saved = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise InputError(f"This is not JSON ({error}).") from None
    if not isinstance(saved, dict) or not {"removed_nodes", "removed_links"} & saved.keys():
        raise InputError('It holds no "removed_nodes" or "removed_links".')
    if (version := saved.get("format_version", FORMAT_VERSION)) != FORMAT_VERSION:
        raise InputError(f"Its format is version {version!r}; this weakspot reads version 1.")
    return saved


def _list(saved: dict[str, Any], key: str, kind: type) -> list[Any]:
    values = saved.get(key, [])
    if not isinstance(values, list) or any(type(value) is not kind for value in values):
        example = {str: "ids in quotes", list: "pairs of ids", int: "whole numbers"}[kind]
        raise InputError(f'"{key}" must be a list of {example}.')
    return values


def _measured(saved: dict[str, Any]) -> dict[str, Any]:
    """Return the options of `evaluate` that choose the saved measure."""
    measure = saved.get("measure", DEFAULT_MEASURE)
    if not isinstance(measure, str):
        raise InputError('"measure" must be a name in quotes.')
    if saved.get("all_terminal") is True:
        return {"all_terminal": True}
    terminals = _list(saved, "terminals", str)
    options = saved.get("measure_options", {})
    if not isinstance(options, dict) or not options.keys() <= option_names():
        raise InputError(f'"measure_options" may hold only {", ".join(sorted(option_names()))}.')
    return {"terminals": terminals} if terminals else {"measure": measure, **options}
