"""The immutable network that every function takes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from weakspot.arrays import Floats, Indices
from weakspot.errors import InputError

if TYPE_CHECKING:
    from weakspot.io.options import ReadingOptions

__all__ = ["Network"]


@dataclass(frozen=True, eq=False)
class RiskGroups:
    """Groups of links that fail together: link `links[i]` belongs to group `groups[i]`."""

    names: tuple[str, ...]
    probabilities: Floats
    groups: Indices
    links: Indices


@dataclass(frozen=True)
class Origin:
    """Where a network came from, and how it was understood."""

    name: str = "network"
    format: str = "arrays"
    probabilities: str = "given by the caller"
    columns: tuple[tuple[str, str], ...] = ()
    """Pairs of a role, such as "source", and the column or attribute that played it."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Network:
    """Nodes, and links that are each up with some probability.

    Build one with `weakspot.read` or a `from_...` method. Link `e` joins `nodes[tails[e]]` and
    `nodes[heads[e]]` and is up with `probabilities[e]`. Parallel links are separate links; there
    are no self-loops. An optional array that is None stands for all ones.
    """

    nodes: tuple[Hashable, ...]
    tails: Indices
    heads: Indices
    probabilities: Floats
    directed: bool = False
    labels: tuple[str, ...] | None = None
    coordinates: Floats | None = None
    """One row of (x, y) or (longitude, latitude) per node; NaN where a node has none."""
    geographic: bool = False
    node_weights: Floats | None = None
    node_costs: Floats | None = None
    node_probabilities: Floats | None = None
    link_costs: Floats | None = None
    capacities: Floats | None = None
    groups: RiskGroups | None = None
    notes: tuple[str, ...] = ()
    """What was merged, dropped or assumed on the way in."""
    origin: Origin = field(default_factory=Origin)

    def __post_init__(self) -> None:
        # Kernels check no bounds, so nothing inconsistent may get past this point.
        nodes, links = len(self.nodes), len(self.tails)
        if nodes == 0:
            raise InputError("The network has no nodes. Give it at least one.")
        for name in ("tails", "heads"):
            _freeze(self, name, (links,), nodes - 1, np.uint32)
        if np.any(self.tails == self.heads):
            raise InputError("A link joins a node to itself. Use Network.from_arrays to drop it.")
        _freeze(self, "probabilities", (links,), 1)
        _freeze(self, "node_probabilities", (nodes,), 1)
        _freeze(self, "node_weights", (nodes,), 1e100)
        _freeze(self, "node_costs", (nodes,), np.inf)
        _freeze(self, "link_costs", (links,), np.inf)
        _freeze(self, "capacities", (links,), 1e100)
        _freeze(self, "coordinates", (nodes, 2), None)
        if self.labels is not None and len(self.labels) != nodes:
            raise InputError(f"There are {len(self.labels)} labels for {nodes} nodes.")
        if self.groups is not None:
            count, members = len(self.groups.names), len(self.groups.links)
            _freeze(self.groups, "probabilities", (count,), 1)
            _freeze(self.groups, "groups", (members,), count - 1, np.uint32)
            _freeze(self.groups, "links", (members,), links - 1, np.uint32)

    @staticmethod
    def from_networkx(graph: Any, **options: Unpack[ReadingOptions]) -> Network:
        """Build a network from any NetworkX graph, with the options of `weakspot.read`.

        >>> import networkx as nx
        >>> Network.from_networkx(nx.path_graph(3), probability=0.9).nodes
        (0, 1, 2)
        """
        from weakspot.io import read

        return read(graph, **options)

    @staticmethod
    def from_dataframe(frame: Any, **options: Unpack[ReadingOptions]) -> Network:
        """Build a network from a pandas or Polars frame, with the options of `weakspot.read`."""
        from weakspot.io import read

        return read(frame, **options)

    @staticmethod
    def from_sparse(
        matrix: Any, *, names: Iterable[Hashable] | None = None, **options: Unpack[ReadingOptions]
    ) -> Network:
        """Build a network from a sparse or dense square matrix of probabilities.

        `names` gives the node of each row; by default it is the row's number. The other options
        are those of `weakspot.read`.
        """
        from weakspot.io.memory import network_of_matrix

        return network_of_matrix(matrix, names, options)

    @staticmethod
    def from_arrays(
        tails: Any,
        heads: Any,
        probability: Any,
        *,
        nodes: Iterable[Hashable] | None = None,
        directed: bool = False,
        node_weights: Any = None,
        node_costs: Any = None,
        node_probabilities: Any = None,
        link_costs: Any = None,
        capacities: Any = None,
    ) -> Network:
        """Build a network in which each entry is a link of its own; self-loops are dropped.

        `probability` is one number, or one for each link. `nodes` sets the order of the nodes and
        may add isolated ones; without it, integers are sorted and other nodes stand in the order
        of their first mention. Values for nodes follow that order, or are mappings by node.

        >>> Network.from_arrays(["a", "b"], ["b", "c"], [0.9, 1], nodes="abcd").node_count
        4
        """
        from weakspot.io.memory import network_of_arrays

        of_links = {"probability": probability, "cost": link_costs, "capacity": capacities}
        of_nodes = {"weight": node_weights, "cost": node_costs, "probability": node_probabilities}
        return network_of_arrays(tails, heads, nodes, of_links, of_nodes, directed=directed)

    def __repr__(self) -> str:
        return f"<Network {self.origin.name!r}: {self.node_count} nodes, {self.link_count} links>"

    @property
    def node_count(self) -> int:
        """The number of nodes."""
        return len(self.nodes)

    @property
    def link_count(self) -> int:
        """The number of links, parallel links counted apart."""
        return len(self.tails)

    def label(self, position: int) -> str:
        """Return what people are shown for `nodes[position]`; a shared label gets the id added."""
        node = str(self.nodes[position])
        if self.labels is None or not self.labels[position]:
            return node
        label = self.labels[position]
        return f"{label} ({node})" if label in self._shared_labels else label

    @cached_property
    def _shared_labels(self) -> frozenset[str]:
        return frozenset(label for label, uses in Counter(self.labels or ()).items() if uses > 1)


def _freeze(
    owner: object, name: str, shape: tuple[int, ...], most: float | None, dtype: Any = np.float64
) -> None:
    """Replace an array field by a read-only copy, checked for its shape and the range 0..most."""
    if (given := getattr(owner, name)) is None:
        return
    given = np.asarray(given)
    if given.shape != shape:
        raise InputError(f"{name} has shape {given.shape}; it must have shape {shape}.")
    if most is not None and len(bad := np.flatnonzero(~((given >= 0) & (given <= most)))):
        raise InputError(f"{name}[{bad[0]}] is {given[bad[0]]}; it must be from 0 to {most:g}.")
    array = np.array(given, dtype=dtype, order="C")
    array.setflags(write=False)
    object.__setattr__(owner, name, array)
