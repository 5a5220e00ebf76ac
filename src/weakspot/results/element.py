"""A node or a link, as results name it."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Literal

from weakspot.network import Network
from weakspot.results.removal import link_ends


@dataclass(frozen=True, kw_only=True)
class Element:
    """Something that can be removed."""

    kind: Literal["node", "link"]
    position: int
    """Where it stands among the network's nodes or links; this tells parallel links apart."""
    id: Hashable
    """The caller's own node object, or the two ends of a link."""
    label: str
    """What people are shown."""

    @classmethod
    def of(cls, network: Network, number: int) -> Element:
        """Return node `number`, or link `number - node_count`."""
        if number < network.node_count:
            node, label = network.nodes[number], network.label(number)
            return cls(kind="node", position=number, id=node, label=label)
        link = number - network.node_count
        ends = (network.label(int(end[link])) for end in (network.tails, network.heads))
        label = (" → " if network.directed else " – ").join(ends)
        return cls(kind="link", position=link, id=link_ends(network, link), label=label)

    def to_dict(self) -> dict[str, Any]:
        """Return the element as it appears in JSON, where a link's id is `[u, v]`."""
        ends = self.id if self.kind == "link" and isinstance(self.id, tuple) else None
        name = str(self.id) if ends is None else [str(end) for end in ends]
        return {"id": name, "label": self.label, "kind": self.kind, "position": self.position}
