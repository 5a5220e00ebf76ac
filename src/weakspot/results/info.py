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
        }
