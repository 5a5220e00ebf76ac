"""How a network was read."""

from dataclasses import asdict, dataclass
from typing import Any

from weakspot.results.base import Result

__all__ = ["Info", "Probabilities"]


@dataclass(frozen=True)
class Probabilities:
    """Where the link probabilities came from, and their range."""

    source: str
    low: float
    high: float
    mean: float


@dataclass(frozen=True, kw_only=True)
class Info(Result):
    """What was understood of an input. All counts are exact.

    If `probabilities` is None the input has none, and `network` holds 1 for each link only so
    that it can be described: a note says how to give them.
    """

    name: str
    format: str
    nodes: int
    links: int
    """Parallel links are counted apart."""
    linked_pairs: int
    """Unordered pairs of nodes that at least one link joins."""
    components: int
    """With every link up, and directions ignored."""
    largest_component: int
    isolated_nodes: int
    directed: bool
    groups: int
    """The number of shared-risk groups."""
    probabilities: Probabilities | None
    columns: tuple[tuple[str, str], ...]
    """Pairs of a role, such as "source", and the column or attribute that played it."""
    examples: tuple[str, ...]
    """The first few nodes, as people are shown them."""
    link_examples: tuple[str, ...] = ()
    """The ids of the first few links, if links have ids."""
    length_km: float | None = None
    """The sum of the lengths that are known; `network.origin.lengths` says where they are from."""
    supplies: int = 0
    demand: float | None = None
    """The sum over all nodes, in `network.demand_unit`."""
    traffic: float | None = None
    """The sum over all origins and destinations."""
    zones: int = 0
    """Nodes through which no route may pass."""
    scenarios: int = 0
    unused: tuple[str, ...] = ()
    """The columns, properties and sections of the input that played no part."""

    def _fields(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "format": self.format,
            "nodes": self.nodes,
            "links": self.links,
            "linked_pairs": self.linked_pairs,
            "components": self.components,
            "largest_component": self.largest_component,
            "isolated_nodes": self.isolated_nodes,
            "directed": self.directed,
            "groups": self.groups,
            "probabilities": asdict(self.probabilities) if self.probabilities else None,
            "columns": dict(self.columns),
            "examples": list(self.examples),
            "link_examples": list(self.link_examples),
            "link_columns": list(self.network.link_columns),
            "length_km": self.length_km,
            "supplies": self.supplies,
            "demand": self.demand,
            "demand_unit": self.network.demand_unit or None,
            "traffic": self.traffic,
            "zones": self.zones,
            "scenarios": self.scenarios,
            "unused": list(self.unused),
        }
