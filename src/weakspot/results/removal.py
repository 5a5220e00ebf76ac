"""What results about one removal have in common."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

from weakspot.network import Network
from weakspot.results.base import Result
from weakspot.results.element import link_ends
from weakspot.results.measured import Measured
from weakspot.results.shortage import Shortage


@dataclass(frozen=True, kw_only=True)
class Removed:
    """Some nodes and links of a network."""

    network: Network = field(repr=False, compare=False)
    node_positions: tuple[int, ...]
    link_positions: tuple[int, ...]
    """Where the removed elements stand in the network; this tells parallel links apart."""

    @property
    def removed_nodes(self) -> list[Hashable]:
        """The removed nodes, as the caller's own objects."""
        return [self.network.nodes[node] for node in self.node_positions]

    @property
    def removed_links(self) -> list[tuple[Hashable, Hashable]]:
        """The two ends of each removed link."""
        return [link_ends(self.network, link) for link in self.link_positions]

    @property
    def removed_link_ids(self) -> list[str | None]:
        """The id that the input gives each removed link, or None."""
        return list(map(self.network.link_id, self.link_positions))


@dataclass(frozen=True, kw_only=True)
class RemovalResult(Removed, Measured, Result):
    """A result about a network with some nodes and links taken out."""

    seed: int
    seconds: float
    shortages: tuple[Shortage, ...] = ()
    """Under a measure with limits: the areas that then fall short, the largest shed first."""

    def _fields(self) -> dict[str, Any]:
        return {
            "removed_nodes": [str(node) for node in self.removed_nodes],
            "removed_labels": [self.network.label(node) for node in self.node_positions],
            "removed_links": [[str(u), str(v)] for u, v in self.removed_links],
            "removed_link_ids": self.removed_link_ids,
            "removed_link_positions": list(self.link_positions),
            **self._measure_fields(),
            **(
                {"shortages": [area.to_dict() for area in self.shortages]} if self.shortages else {}
            ),
            "seed": self.seed,
            "seconds": self.seconds,
        }
