"""How a network was read."""

from dataclasses import dataclass
from typing import Any

from weakspot.results.base import Result
from weakspot.results.plain import Plain

__all__ = ["Info", "Probabilities"]


@dataclass(frozen=True)
class Probabilities(Plain):
    """Where the link probabilities came from, and their range.

    Attributes:
        source: Where they came from.
        low: The lowest.
        high: The highest.
        mean: Their mean.
    """

    source: str
    low: float
    high: float
    mean: float

    _keys = "source low high mean"


@dataclass(frozen=True, kw_only=True)
class Info(Result):
    """What was understood of an input. All counts are exact.

    If `probabilities` is None the input has none, and `network` holds 1 for each link only so
    that it can be described: a note says how to give them.

    Attributes:
        name: The name of the input.
        format: The format that it was read as.
        nodes: The number of nodes.
        links: Parallel links are counted apart.
        linked_pairs: Unordered pairs of nodes that at least one link joins.
        components: With every link up, and directions ignored.
        largest_component: The nodes in the largest component.
        isolated_nodes: The nodes that have no link.
        directed: Whether some link runs one way.
        groups: The number of shared-risk groups.
        probabilities: The source and range of the probabilities; None if there are none.
        columns: Pairs of a role, such as "source", and the column or attribute that played it.
        examples: The first few nodes, as people are shown them.
        link_examples: The ids of the first few links, if links have ids.
        length_km: The sum of the lengths that are known; `network.origin.lengths` says where they
            are from.
        supplies: The number of supplies.
        demand: The sum over all nodes, in `network.demand_unit`.
        traffic: The sum over all origins and destinations.
        zones: Nodes through which no route may pass.
        scenarios: The number of scenarios.
        unused: The columns, properties and sections of the input that played no part.
        segments: The parts that valves can close off; None without valves.
        remarks: What was merged, left out or assumed as a matter of course.
        one_way_links: The links that run only from their tail to their head.
        open_ties: The links that closing a switch would add; `links` does not count them.
    """

    name: str
    format: str
    nodes: int
    links: int
    linked_pairs: int
    components: int
    largest_component: int
    isolated_nodes: int
    directed: bool
    groups: int
    probabilities: Probabilities | None
    columns: tuple[tuple[str, str], ...]
    examples: tuple[str, ...]
    link_examples: tuple[str, ...] = ()
    length_km: float | None = None
    supplies: int = 0
    demand: float | None = None
    traffic: float | None = None
    zones: int = 0
    scenarios: int = 0
    unused: tuple[str, ...] = ()
    segments: int | None = None
    remarks: tuple[str, ...] = ()
    one_way_links: int = 0
    open_ties: int = 0

    _keys = (
        "name format nodes links linked_pairs components largest_component isolated_nodes "
        "directed groups probabilities examples link_examples length_km supplies demand traffic "
        "zones scenarios segments unused remarks open_ties"
    )

    def _other_keys(self) -> dict[str, Any]:
        return {
            "columns": dict(self.columns),
            "link_columns": list(self.network.link_columns),
            "demand_unit": self.network.demand_unit or None,
            "one_way_links": int(self.network.one_way.sum()),
        }
