"""A node or a link, as results name it."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Literal

from weakspot.network import Network


@dataclass(frozen=True, kw_only=True)
class Element:
    """Something that can be removed.

    Attributes:
        kind: "node", "link" or "group".
        position: Where it stands among the network's nodes or links; this tells parallel links
            apart.
        id: The caller's own node object, the two ends of a link, or a group's name.
        label: The node's label, or those of the link's ends.
        link_id: The id that the input gives a link.
    """

    kind: Literal["node", "link", "group"]
    position: int
    id: Hashable
    label: str
    link_id: str | None = None

    @property
    def name(self) -> str:
        """What people are shown: the label, after a link's id if it has one."""
        return f"{self.link_id} ({self.label})" if self.link_id else self.label

    @classmethod
    def of(cls, network: Network, number: int) -> Element:
        """Return an element by its number: first come the nodes, then the links and the groups."""
        if number < network.node_count:
            node, label = network.nodes[number], network.label(number)
            return cls(kind="node", position=number, id=node, label=label)
        link = number - network.node_count
        if network.groups is not None and (group := link - network.link_count) >= 0:
            name = network.groups.names[group]
            return cls(kind="group", position=group, id=name, label=name)
        ends = (network.label(int(end[link])) for end in (network.tails, network.heads))
        is_one_way = network.directed and (network.two_way is None or not network.two_way[link])
        label = (" → " if is_one_way else " – ").join(ends)
        pair, link_id = link_ends(network, link), network.link_id(link)
        return cls(kind="link", position=link, id=pair, label=label, link_id=link_id)

    def to_dict(self) -> dict[str, Any]:
        """Return the element as it appears in JSON, where a link's id is `[u, v]`."""
        ends = self.id if self.kind == "link" and isinstance(self.id, tuple) else None
        name = str(self.id) if ends is None else [str(end) for end in ends]
        return {
            "id": name,
            "label": self.label,
            "kind": self.kind,
            "position": self.position,
            "link_id": self.link_id,
        }


def link_ends(network: Network, link: int) -> tuple[Hashable, Hashable]:
    """Return the two nodes of a link."""
    return network.nodes[network.tails[link]], network.nodes[network.heads[link]]
