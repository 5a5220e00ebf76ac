"""Find the nodes and links that a user names."""

import difflib
import unicodedata
from collections import defaultdict
from collections.abc import Hashable, Iterable
from functools import cached_property
from itertools import islice

import numpy as np

from weakspot.errors import InputError
from weakspot.network import Network

OTHER_ID = "other id"
"""The link column with a second id: that of the row which was merged into the link."""
_MOST_NAMES_COMPARED = 20_000


class Lookup:
    """Resolves a name to a position: as the node itself, then as its spelling, then as a label."""

    def __init__(self, network: Network) -> None:
        self._network = network

    def node(self, name: Hashable) -> int:
        """Return the position of a node, or raise an error that suggests the nearest name."""
        try:
            return self._by_node[name]
        except (KeyError, TypeError):
            text = str(name)
        found = self._by_spelling.get(text) or self._by_label.get(text) or self._composed(text)
        if not found:
            raise InputError(f"There is no node {text!r}. {self._suggestion(text)}")
        if len(found) > 1:
            ids = ", ".join(repr(self._network.nodes[position]) for position in found[:6])
            raise InputError(f"{len(found)} nodes are called {text!r}. Use an id: {ids}.")
        return found[0]

    def knows(self, text: str) -> bool:
        """Tell whether some node is spelled or labelled like this."""
        return text in self._by_spelling or text in self._by_label

    def links(self, tail: Hashable, head: Hashable) -> list[int]:
        """Return the positions of all links that lead from one node to another, in their order.

        Among two-way links, a one-way link may be named from its head if no link leads that way.
        """
        network = self._network
        u, v = self.node(tail), self.node(head)
        keys, order = self._sorted_links
        for key in (u * network.node_count + v, v * network.node_count + u):
            found = np.sort(order[np.searchsorted(keys, key) : np.searchsorted(keys, key, "right")])
            if len(found) or network.two_way is None:
                break
        if len(found) == 0:
            raise InputError(
                f"There is no link from {network.label(u)!r} to {network.label(v)!r}. "
                "Name the two ends of one link."
            )
        return [int(link) for link in found]

    def links_with_id(self, link_id: object) -> list[int]:
        """Return the positions of the links with this id, or suggest the nearest id."""
        text = str(link_id).strip()
        if found := self._by_link_id.get(text):
            return found
        if not self._by_link_id:
            raise InputError(f"There is no link {text!r}: the links have no ids. Name its ends.")
        examples = ", ".join(map(repr, islice(self._by_link_id, 3)))
        advice = _nearest(text, self._by_link_id) or f"Links have ids such as {examples}."
        raise InputError(f"There is no link {text!r}. {advice}")

    def knows_link(self, link_id: str) -> bool:
        """Tell whether some link has this id."""
        return link_id in self._by_link_id

    @cached_property
    def _by_link_id(self) -> dict[str, list[int]]:
        positions = defaultdict(list)
        for ids in (self._network.link_ids, self._network.link_columns.get(OTHER_ID)):
            for position, link_id in enumerate(ids or ()):
                if link_id:
                    positions[link_id].append(position)
        return {link_id: sorted(set(found)) for link_id, found in positions.items()}

    def _composed(self, text: str) -> list[int]:
        """Find a name whose accents are encoded the other way, or whose spaces do not break."""
        spellings = {unicodedata.normalize(form, text) for form in ("NFC", "NFD")}
        spellings |= {" ".join(name.split()) for name in spellings}
        tables = (self._by_spelling, self._by_label)
        return sorted({at for name in spellings for table in tables for at in table.get(name, ())})

    @cached_property
    def _by_node(self) -> dict[Hashable, int]:
        return {node: position for position, node in enumerate(self._network.nodes)}

    @cached_property
    def _by_spelling(self) -> dict[str, list[int]]:
        positions = defaultdict(list)
        for position, node in enumerate(self._network.nodes):
            positions[str(node)].append(position)
        return positions

    @cached_property
    def _by_label(self) -> dict[str, list[int]]:
        positions = defaultdict(list)
        for position, label in enumerate(self._network.labels or ()):
            for name in {label, self._network.label(position)}:
                positions[name].append(position)
        return positions

    @cached_property
    def _sorted_links(self) -> tuple[np.ndarray, np.ndarray]:
        network = self._network
        tails, heads = network.tails.astype(np.int64), network.heads.astype(np.int64)
        back = np.flatnonzero(~network.one_way)
        keys = np.append(tails, heads[back]) * network.node_count + np.append(heads, tails[back])
        order = np.argsort(keys)
        return keys[order], np.append(np.arange(network.link_count), back)[order]

    def _suggestion(self, text: str) -> str:
        if nearest := _nearest(text, (*self._by_spelling, *self._by_label)):
            return nearest
        shown = range(min(3, self._network.node_count))
        return f"Nodes have names such as {', '.join(repr(self._network.label(v)) for v in shown)}."


def _nearest(text: str, known: Iterable[str]) -> str:
    """Return a question that offers the nearest name, or nothing."""
    names = {name.casefold(): name for name in known if name}
    wanted = text.casefold()
    pool = list(names)
    if len(pool) > _MOST_NAMES_COMPARED:
        pool = [name for name in pool if name[:3] == wanted[:3]][:_MOST_NAMES_COMPARED]
    nearest = difflib.get_close_matches(wanted, pool, n=1, cutoff=0.5)
    return f"Did you mean {names[nearest[0]]!r}?" if nearest else ""
