"""What results about one removal have in common."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

from weakspot.network import Network
from weakspot.results.base import Result
from weakspot.results.deficits import Deficits
from weakspot.results.documented import Documented
from weakspot.results.element import link_ends
from weakspot.results.estimate import Estimate
from weakspot.results.gate import Gate
from weakspot.results.isolation import Isolation
from weakspot.results.measured import Measured
from weakspot.results.plain import Plain
from weakspot.results.shortage import Overload, Shortage, overload_fields


@dataclass(frozen=True, kw_only=True)
class Removed(Documented, Plain):
    """Some nodes and links of a network.

    Attributes:
        network: The network that the result is about.
        node_positions: The places of the removed nodes in `network.nodes`.
        link_positions: Where the removed elements stand in the network; this tells parallel links
            apart.
        group_positions: The places of the removed groups. Their members are removed too.
    """

    network: Network = field(repr=False, compare=False)
    node_positions: tuple[int, ...]
    link_positions: tuple[int, ...]
    group_positions: tuple[int, ...] = ()

    @property
    def removed_groups(self) -> list[str]:
        """The names of the removed shared-risk groups."""
        groups = self.network.groups
        return [groups.names[group] for group in self.group_positions] if groups else []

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

    _keys = "removed_link_ids"
    _keys_if_any = "removed_groups"

    def _other_keys(self) -> dict[str, Any]:
        return {
            "removed_nodes": [str(node) for node in self.removed_nodes],
            "removed_labels": [self.network.label(node) for node in self.node_positions],
            "removed_links": [[str(u), str(v)] for u, v in self.removed_links],
            "removed_link_positions": list(self.link_positions),
        }


@dataclass(frozen=True, kw_only=True)
class RemovalResult(Removed, Measured, Result):
    """A result about a network with some nodes and links taken out.

    Attributes:
        seed: The seed, as it was given or drawn.
        seconds: The time taken, without reading and compilation.
        shortages: Under a measure with limits: the areas that then fall short, the largest shed
            first.
        isolation: On a network with valves: the segments that are closed, and the demand in and
            behind them.
        deficits: Under pressure: who loses water, how much, and from which hour.
        overloads: Under DC power flow: the links that are then above their rating at the case's own
            dispatch.
        gate: With `fail_above`: the verdict.
        ties_closed: On a network with open ties: what is left once they are all closed.
    """

    seed: int
    seconds: float
    shortages: tuple[Shortage, ...] = ()
    isolation: Isolation | None = None
    deficits: Deficits | None = None
    overloads: tuple[Overload, ...] | None = None
    ties_closed: Estimate | None = None
    gate: Gate | None = None

    _keys = "seed seconds"
    _keys_if_any = "shortages isolation ties_closed gate"

    def _other_keys(self) -> dict[str, Any]:
        deficits = {"deficits": self.deficits.to_dict(self.network)} if self.deficits else {}
        return deficits | overload_fields(self.overloads)
