"""Turn a saved result back into the options of `evaluate`."""

from __future__ import annotations

import json
import os
import sys
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from weakspot.errors import InputError
from weakspot.lookup import Lookup
from weakspot.measures.registry import choose_measure, option_names
from weakspot.network import Network
from weakspot.options import given
from weakspot.options.questions import EvaluateQuestion
from weakspot.options.shared import Measuring
from weakspot.report.words import count
from weakspot.results.base import FORMAT_VERSION, Result, identify
from weakspot.spelling import file_name, option, switch
from weakspot.tasks.elements import listed

_REMEDY = "Give the JSON of a result of `critical`, `disaster` or `evaluate`."


def replayed(network: Network, asked: EvaluateQuestion) -> tuple[Network, EvaluateQuestion]:
    """Return the network, with a note if it has changed, and the question with the saved removal.

    What was asked beside the saved result is removed as well, and its measure comes first.
    """
    sources = asked.remove_from
    source, *others = sources if isinstance(sources, list | tuple) and sources else [sources]
    if others:
        raise InputError(
            f"Give {option('--remove-from')} once. Add to it with {option('--remove')} and "
            f"{option('--remove-link')}."
        )
    return SavedRemoval.load(source).replay(network, asked)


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
    def load(cls, source: Any) -> SavedRemoval:
        """Take a result, or read one from a file or from standard input."""
        is_path = isinstance(source, str | os.PathLike)
        name = file_name(os.fspath(source)) if is_path else "the result"
        name = "standard input" if name == "-" else name
        try:
            saved = source.to_dict() if isinstance(source, Result) else source
            return cls._of(name, _checked(_document(os.fspath(source)) if is_path else saved))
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

    def replay(self, network: Network, asked: EvaluateQuestion) -> tuple[Network, EvaluateQuestion]:
        """Return the network with any notes, and the question that removes the same elements."""
        now, lookup = identify(network), Lookup(network)
        changed = self.network.get("fingerprint", now["fingerprint"]) != now["fingerprint"]
        try:
            if self.network.get("directed", network.directed) != network.directed:
                raise InputError(
                    f"Only one of them has one-way links. Read it as before, with "
                    f"{switch('--directed')}, {switch('--undirected')} or neither."
                )
            nodes = self._nodes(network, changed)
            links = self._links(lookup)
        except InputError as error:
            raise InputError(f"{self.path} does not fit {network.origin.name}. {error}") from None
        if changed:
            network = replace(network, notes=(*network.notes, self._change(now)))
        has_own = given(asked, Measuring) or asked.all_terminal or listed(asked.terminals)
        measured = {} if has_own else self.measured
        if measured.get("measure", "").endswith("()"):
            raise InputError(
                f"{self.path} was measured by the function {measured['measure']}. Give it again, "
                f"or another {option('--measure')}."
            )
        if "measure" in measured and self.measure_fingerprint:
            network = replace(network, notes=(*network.notes, *self._other_inputs(network)))
        removed, cut = [*nodes, *listed(asked.remove)], [*links, *asked.remove_links]
        return network, replace(asked, **measured, remove=removed, remove_links=cut)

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
            "values may differ. Read the network with the same options."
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


def _document(path: str) -> Any:
    try:
        data = sys.stdin.buffer.read() if path == "-" else Path(path).expanduser().read_bytes()
    except (OSError, RuntimeError, ValueError) as error:
        raise InputError(f"It cannot be read ({getattr(error, 'strerror', error)}).") from None
    try:
        return json.loads(data)
    except (ValueError, RecursionError) as error:
        raise InputError(f"This is not JSON ({error}).") from None


def _checked(saved: Any) -> dict[str, Any]:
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
    measure = saved.get("measure", "epc")
    if not isinstance(measure, str):
        raise InputError('"measure" must be a name in quotes.')
    if saved.get("all_terminal") is True:
        return {"all_terminal": True}
    terminals = _list(saved, "terminals", str)
    options = saved.get("measure_options", {})
    if not isinstance(options, dict) or not options.keys() <= option_names():
        raise InputError(f'"measure_options" may hold only {", ".join(sorted(option_names()))}.')
    return {"terminals": terminals} if terminals else {"measure": measure, **options}
