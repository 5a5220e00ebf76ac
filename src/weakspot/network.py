"""The immutable network that every function takes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from weakspot.arrays import Flags, Floats, Indices, Integers
from weakspot.errors import InputError
from weakspot.grid import Grid
from weakspot.stored import Stored

__all__ = ["Network"]

PER_LINK = (
    *("tails", "heads", "probabilities", "link_costs", "capacities", "link_ids", "link_lengths"),
    *("routes", "ratings", "reactances", "reverse_ratings"),
)
"""The fields of a `Network` with a value for each link, beside `two_way` and `link_columns`."""
PER_NODE = (
    *("nodes", "labels", "coordinates", "node_weights", "node_costs", "node_probabilities"),
    *("supplies", "demands", "zones", "generation"),
)
"""Its fields with a value for each node."""
GRID_SETTINGS = ("shifts", "schedules")
"""The fields of a `Grid` that go by the positions of links."""


def _nobody() -> Indices:
    return np.empty(0, dtype=np.uint32)


@dataclass(frozen=True, eq=False)
class RiskGroups(Stored):
    """Links and nodes that fail together. Each group is up with its probability, independently.

    Link `links[i]` belongs to group `groups[i]`, and node `nodes[i]` to group `node_groups[i]`.
    """

    names: tuple[str, ...]
    probabilities: Floats
    groups: Indices
    links: Indices
    node_groups: Indices = field(default_factory=_nobody)
    nodes: Indices = field(default_factory=_nobody)
    costs: Floats | None = None
    """What it costs to remove each group; None for 1 each."""


@dataclass(frozen=True, eq=False)
class Scenarios:
    """Events of which at most one happens. The probability that is left over is a quiet day.

    Scenario `scenarios[i]` takes down link `links[i]`, and `node_scenarios[i]` node `nodes[i]`.
    """

    names: tuple[str, ...]
    probabilities: Floats
    """The probability that each one happens."""
    scenarios: Indices
    links: Indices
    node_scenarios: Indices = field(default_factory=_nobody)
    nodes: Indices = field(default_factory=_nobody)
    return_periods: tuple[float, ...] = ()
    """Each one's return period in years, shortest first, if they are the levels of one hazard."""


@dataclass(frozen=True, eq=False)
class Traffic:
    """`amounts[i]` is to go from node `origins[i]` to another node, `destinations[i]`."""

    origins: Indices
    destinations: Indices
    amounts: Floats
    unit: str = ""


@dataclass(frozen=True, eq=False)
class Valves:
    """Isolation valves, and the segments into which they part a network.

    A burst anywhere in a segment takes all of its nodes and links.
    """

    names: tuple[str, ...]
    links: Integers
    """The link that each valve is on."""
    nodes: Integers
    """The end of that link at which it stands; -1 if the link is itself the valve."""
    sides: Integers
    """A row for each valve, with the segments on its two sides."""
    segments: Integers
    """The segment of each node and then of each link; -1 for a link that is itself a valve."""

    @cached_property
    def segment_count(self) -> int:
        """The number of segments."""
        return int(self.segments.max()) + 1

    @cached_property
    def to_close(self) -> list[tuple[str, ...]]:
        """For each segment, the valves that part it from the others."""
        found: list[dict[str, None]] = [{} for _ in range(self.segment_count)]
        for name, (one, other) in zip(self.names, self.sides.tolist(), strict=True):
            if one != other:
                found[one][name] = found[other][name] = None
        return list(map(tuple, found))

    def closed_by(self, bursts: Integers) -> Integers:
        """Return some elements and all others of their segments, in ascending order."""
        is_closed = np.isin(self.segments, self.segments[bursts]) & (self.segments >= 0)
        return np.union1d(np.flatnonzero(is_closed), bursts)


@dataclass(frozen=True)
class Origin:
    """Where a network came from, and how it was understood."""

    name: str = "network"
    format: str = "arrays"
    probabilities: str = "given by the caller"
    columns: tuple[tuple[str, str], ...] = ()
    """Pairs of a role, such as "source", and the column or attribute that played it."""
    lengths: str = "given by the caller"
    outage_times: bool = False
    """Whether the probabilities are shares of time, so that a chance is also hours a year."""
    advice: str = ""
    """How to give probabilities, if there are none."""
    faults: tuple[tuple[str, str], ...] = ()
    """Pairs of a role, such as "rating" or "demand", and the error for a measure that needs it."""
    unused: tuple[str, ...] = ()
    """The columns, properties and sections of the input that played no part."""
    remarks: tuple[str, ...] = ()
    """What was merged, left out or assumed as a matter of course. Only `info` shows these."""
    reading: str = ""
    """A few words for the heading of every result, such as "its arrows are read both ways"."""
    per_km: bool = False
    """Whether failures go by length, so that a longer link fails more often."""
    left_out: bool = False
    """Whether some link or node was left out because it is out of service."""
    closed_kept: bool = False
    """Whether the user asked that everything work, whatever its status in the input."""
    files: tuple[str, ...] = field(default=(), compare=False, repr=False)
    """The absolute paths of the files that were read. They are never saved or shown."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Network(Stored):
    """Nodes, and links that are each up with some probability.

    Build one with `weakspot.read` or a `from_...` method. Link `e` joins `nodes[tails[e]]` and
    `nodes[heads[e]]` and is up with `probabilities[e]`. Parallel links are separate links; there
    are no self-loops. Weights, costs, capacities and node probabilities that are None are all 1.

    Attributes:
        nodes: The ids of the nodes. All other fields go by their positions.
        tails: The position of the node at which each link starts.
        heads: The position of the node at which it ends.
        probabilities: The probability that each link is up.
        directed: Whether some link runs only from its tail to its head; see `two_way`.
        labels: What people call each node, if not its id.
        coordinates: One row of (x, y) or (longitude, latitude) per node; NaN where a node has none.
        geographic: Whether the coordinates are longitudes and latitudes.
        node_weights: How much each node counts; None for 1 each.
        node_costs: What it costs to remove each node; None for 1 each.
        node_probabilities: The probability that each node is up; None if all are certain.
        link_costs: What it costs to remove each link; None for 1 each.
        capacities: The capacity of each link, for maximum flows.
        groups: The shared-risk groups.
        scenarios: The events of which at most one happens.
        link_ids: The id that the input gives each link; "" where it gives none. Links may share
            one.
        link_lengths: In km; NaN where a link has none.
        link_columns: The input's other columns by name, with each link's cell as it was given.
        routes: Each link's points from its tail to its head, both included; None for a straight
            link.
        crs: The system of `coordinates` and `routes`, such as "EPSG:3089", where the input names
            it.
        supplies: Which nodes are supplies.
        demands: The demand of each node.
        demand_unit: The unit of the demands, if it is known.
        traffic: The amounts between origins and destinations.
        zones: Nodes at which a route may start or end, but through which none may pass.
        notes: What was merged, dropped or assumed on the way in.
        origin: Where the network came from, and how it was understood.
        generation: The most that each node can supply; NaN where none is given, and a supply has no
            limit.
        ratings: The most that each link carries, in the unit of the demand; infinite if it has no
            limit.
        reactances: Each link's reactance times its tap ratio; NaN where it has none, and infinite
            for a DC line, whose flow is controlled.
        valves: The isolation valves, with their segments.
        two_way: In a directed network, the links that also run from head to tail; None if no
            link does. Such a link is still one link, which fails and is lost as a whole.
        hydraulics: The text of the EPANET model, whose nodes and links have the same ids; None
            if the options have replaced its demands, supplies or directions.
        ties: The open ties, as a network of those links alone; see `with_ties_closed`.
        grid: The voltages, dispatch and phase shifts of a power grid.
        reverse_ratings: The most that a link carries from head to tail, where that direction has a
            limit of its own; NaN elsewhere.
    """

    nodes: tuple[Hashable, ...]
    tails: Indices
    heads: Indices
    probabilities: Floats
    directed: bool = False
    labels: tuple[str, ...] | None = None
    coordinates: Floats | None = None
    geographic: bool = False
    node_weights: Floats | None = None
    node_costs: Floats | None = None
    node_probabilities: Floats | None = None
    link_costs: Floats | None = None
    capacities: Floats | None = None
    groups: RiskGroups | None = None
    scenarios: Scenarios | None = None
    link_ids: Sequence[str] | None = None
    link_lengths: Floats | None = None
    link_columns: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    routes: Sequence[Floats | None] | None = None
    crs: str | None = None
    supplies: Flags | None = None
    demands: Floats | None = None
    demand_unit: str = ""
    traffic: Traffic | None = None
    zones: Flags | None = None
    notes: tuple[str, ...] = ()
    origin: Origin = field(default_factory=Origin)
    generation: Floats | None = None
    ratings: Floats | None = None
    reactances: Floats | None = None
    valves: Valves | None = None
    two_way: Flags | None = None
    hydraulics: str | None = None
    ties: Network | None = None
    grid: Grid | None = None
    reverse_ratings: Floats | None = None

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
        _freeze(self, "link_lengths", (links,), None)
        _freeze(self, "demands", (nodes,), 1e100)
        _freeze(self, "generation", (nodes,), None)
        _freeze(self, "ratings", (links,), np.inf)
        _freeze(self, "reactances", (links,), None)
        _freeze(self, "reverse_ratings", (links,), None)
        _freeze(self, "two_way", (links,), 1, np.bool_)
        for name in ("supplies", "zones"):
            _freeze(self, name, (nodes,), 1, np.bool_)
        if self.link_lengths is not None and np.any(self.link_lengths < 0):
            raise InputError("A link has a negative length. Use NaN where it is unknown.")
        if self.generation is not None and np.any(self.generation < 0):
            raise InputError("A node has a negative generation. Give it a demand instead.")
        if self.labels is not None and len(self.labels) != nodes:
            raise InputError(f"There are {len(self.labels)} labels for {nodes} nodes.")
        per_link = {**self.link_columns, "link_ids": self.link_ids, "routes": self.routes}
        for name, values in per_link.items():
            if values is not None and len(values) != links:
                raise InputError(f"{name} has {len(values)} values for {links} links.")
        self._freeze_parts()

    def _freeze_parts(self) -> None:
        nodes, links = self.node_count, self.link_count
        if self.routes is not None:
            object.__setattr__(self, "routes", tuple(map(_frozen_route, self.routes)))
        if self.groups is not None:
            _freeze_members(self.groups, "groups", nodes, links)
        if self.scenarios is not None:
            _freeze_members(self.scenarios, "scenarios", nodes, links)
            if (total := self.scenarios.probabilities.sum()) > 1 + 1e-9:
                raise InputError(f"The scenarios' probabilities sum to {total:.12g}, above 1.")
        if self.traffic is not None:
            _freeze_traffic(self.traffic, nodes)
        if self.valves is not None and len(self.valves.segments) != nodes + links:
            raise InputError(
                "The valves are those of another network. Read them again for this one."
            )

    @staticmethod
    def from_networkx(graph: Any, **options: Any) -> Network:
        """Build a network from any NetworkX graph, with the options of `weakspot.read`.

        >>> import networkx as nx
        >>> Network.from_networkx(nx.path_graph(3), probability=0.9).nodes
        (0, 1, 2)
        """
        from weakspot.io import read

        return read(graph, **options)

    @staticmethod
    def from_dataframe(frame: Any, **options: Any) -> Network:
        """Build a network from a pandas or Polars frame, with the options of `weakspot.read`."""
        from weakspot.io import read

        return read(frame, **options)

    @staticmethod
    def from_sparse(
        matrix: Any, *, names: Iterable[Hashable] | None = None, **options: Any
    ) -> Network:
        """Build a network from a sparse or dense square matrix of probabilities.

        `names` gives the node of each row; by default it is the row's number. The other options
        are those of `weakspot.read`.
        """
        from weakspot.io.objects.memory import network_of_matrix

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
        from weakspot.io.objects.memory import network_of_arrays

        of_links = {"probability": probability, "cost": link_costs, "capacity": capacities}
        of_nodes = {"weight": node_weights, "cost": node_costs, "probability": node_probabilities}
        return network_of_arrays(tails, heads, nodes, of_links, of_nodes, directed=directed)

    def to_networkx(self) -> Any:
        """Return a NetworkX graph; a multigraph if some links are parallel.

        Each edge has its probability as `p`, and any id, `length_km`, `cost`, `capacity` and
        column of the input. In a directed network, a two-way link is an edge in each direction
        with `oneway` false, as in OSMnx. Nodes have what is known of them. Groups, scenarios,
        traffic, zones and routes are left out.

        >>> list(Network.from_arrays(["a"], ["b"], 0.9).to_networkx().edges(data=True))
        [('a', 'b', {'p': 0.9})]
        """
        from weakspot.io.objects.again import graph_of_network

        return graph_of_network(self)

    def with_ties_closed(self) -> Network:
        """Return the network with its open ties as further links, after all others."""
        if (ties := self.ties) is None:
            return self
        added = ties.link_count
        values = {
            name: _joined(getattr(self, name), getattr(ties, name), added) for name in PER_LINK
        }
        two_way = ~np.append(self.one_way, ties.one_way)
        values["directed"] = directed = self.directed or ties.directed
        values["two_way"] = two_way if directed and two_way.any() else None
        values["link_columns"] = {
            name: _joined(cells, ties.link_columns.get(name), added)
            for name, cells in self.link_columns.items()
        }
        for kind in ("groups", "scenarios"):
            own, more = getattr(self, kind), getattr(ties, kind)
            if own and more and own.names == more.names:
                members = {kind: np.append(getattr(own, kind), getattr(more, kind))}
                links = np.append(own.links, more.links + self.link_count)
                values[kind] = replace(own, **members, links=links)
        if self.grid and ties.grid:
            settings: dict[str, Any] = {
                name: getattr(self.grid, name)
                | {self.link_count + tie: value for tie, value in getattr(ties.grid, name).items()}
                for name in GRID_SETTINGS
            }
            values["grid"] = replace(self.grid, **settings)
        if self.valves is not None:  # A tie is itself a switch, and so lies in no segment.
            segments = np.append(self.valves.segments, np.full(added, -1))
            values["valves"] = replace(self.valves, segments=segments)
        return replace(self, **values, ties=None)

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

    @property
    def one_way(self) -> Flags:
        """Which links run only from their tail to their head."""
        return np.full(self.link_count, self.directed) if self.two_way is None else ~self.two_way

    def label(self, position: int) -> str:
        """Return what people are shown for `nodes[position]`; a shared label gets the id added."""
        node = str(self.nodes[position])
        if self.labels is None or not self.labels[position]:
            return node
        label = self.labels[position]
        return f"{label} ({node})" if label in self._shared_labels else label

    def members_of(self, elements: Iterable[int]) -> list[int]:
        """Return some elements, with the nodes and links of each group in its place.

        Node `v` is element `v`, the links follow the nodes, and the groups follow the links.
        """
        found, first = list[int](), self.node_count + self.link_count
        for element in elements:
            if (groups := self.groups) is None or element < first:
                found.append(int(element))
                continue
            found += groups.nodes[groups.node_groups == element - first].tolist()
            found += (self.node_count + groups.links[groups.groups == element - first]).tolist()
        return list(dict.fromkeys(found))

    def link_id(self, position: int) -> str | None:
        """Return the id that the input gives the link at this position, if it gives one."""
        return None if self.link_ids is None else self.link_ids[position] or None

    @cached_property
    def _shared_labels(self) -> frozenset[str]:
        return frozenset(label for label, uses in Counter(self.labels or ()).items() if uses > 1)


def _joined(own: Any, more: Any, count: int) -> Any:
    """Return the values of a network's links, then those of `count` ties or else the default."""
    if isinstance(own, np.ndarray):
        return np.append(own, np.ones(count) if more is None else more)
    return None if own is None else (*own, *(more or [None] * count))


def _freeze_members(events: RiskGroups | Scenarios, kind: str, nodes: int, links: int) -> None:
    count = len(events.names)
    _freeze(events, "probabilities", (count,), 1)
    for owners, members, most in ((kind, "links", links), (f"node_{kind}", "nodes", nodes)):
        shape = (len(getattr(events, members)),)
        _freeze(events, owners, shape, count - 1, np.uint32)
        _freeze(events, members, shape, most - 1, np.uint32)


def _freeze_traffic(traffic: Traffic, nodes: int) -> None:
    shape = (len(traffic.amounts),)
    _freeze(traffic, "amounts", shape, 1e100)
    for name in ("origins", "destinations"):
        _freeze(traffic, name, shape, nodes - 1, np.uint32)
    if np.any(traffic.origins == traffic.destinations):
        raise InputError("Some traffic ends at the node where it starts. Leave it out.")


def _frozen_route(given: Floats | None) -> Floats | None:
    if given is None:
        return None
    # A route that is read-only has been checked already, in the network that this one copies.
    is_frozen = isinstance(given, np.ndarray) and not given.flags.writeable and given.base is None
    route = given if is_frozen else np.array(given, dtype=np.float64)
    if route.shape[1:] != (2,) or len(route) < 2 or not (is_frozen or np.isfinite(route).all()):
        raise InputError("A route must have two or more points, each a finite (x, y).")
    route.setflags(write=False)
    return route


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
