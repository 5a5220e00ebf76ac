"""What a format's parser hands over: nodes and records, before any rule has been applied.

`ends` makes a `Draft` of a table. `nodes`, `lengths` and `routes` read the facts that one holds.
"""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from weakspot.arrays import Flags, Floats, Indices, Integers
from weakspot.errors import InputError
from weakspot.grid import Grid
from weakspot.io.source import limits
from weakspot.io.tables.table import Table, numbered
from weakspot.io.wording import counted, quoted
from weakspot.network import Network, RiskGroups, Scenarios, Traffic

_PER_RECORD = (
    *("one_way", "closed", "routes", "lengths", "drawn_lengths", "shares", "circuits"),
    *("dropped", "standby", "ties"),
)


@dataclass(kw_only=True)
class Draft:
    """A network as its file lists it. A record is one listed link, or one direction of it."""

    nodes: Sequence[Hashable]
    tails: Indices
    heads: Indices
    records: Table
    node_table: Table = field(default_factory=lambda: Table({}, numbered("node")))
    one_way: bool | Flags | None = None
    """Whether the file as a whole is declared directed, as a mere drawing may be; or which records
    are arcs, which run only from tail to head. None if the file does not say."""
    physical: bool = False
    """Whether each record is a link of its own, even beside one in the opposite direction."""
    simple: bool = False
    """Whether the file declares that no pair has two links, so that a repeat is a duplicate."""
    mirrored: bool = False
    """Whether the format lists each link from both ends, so that merging them needs no note."""
    unnamed_values: str | None = None
    """A column with no telling name, which holds the probabilities if it lies in [0, 1]."""
    closed: Sequence[bool] | Flags | None = None
    """The records that are out of service, which are left out."""
    standby: Sequence[bool] | Flags | None = None
    """The records that are closed at the start but that the model can start, which are kept."""
    ties: Sequence[bool] | Flags | None = None
    """Those of the `closed` records that are sound, and that closing a switch would bring in."""
    closed_nodes: Flags | None = None
    """The nodes that are out of service, which are left out with their records."""
    closed_noun: str = "out-of-service link"
    """What a remark calls a record that is `closed`."""
    geographic: bool = False
    """Whether x and y are known to be longitude and latitude."""
    crs: str | None = None
    routes: Sequence[Floats | None] | None = None
    """Each record's points from its tail to its head, both included."""
    joined: bool = False
    """Whether the input names no nodes, which were made where its lines meet."""
    lengths: Floats | None = None
    """Each record's length in km, where the format has measured it."""
    lengths_account: str = "the length of each link's route"
    drawn_lengths: Floats | None = None
    """The length in km of each record's route, against which a column of lengths is checked."""
    shares: Floats | None = None
    """The share of its line that each record is, where lines were split. Columns and lengths still
    describe the whole line."""
    twins: Integers | None = None
    """For each record, the first one that is the same line, drawn in either direction."""
    circuits: Integers | None = None
    """How many parallel links each record stands for, if a column says so."""
    dropped: Flags | None = None
    """The records that become no link."""
    earlier: Network | None = None
    """The input, if it is a `Network`."""
    demand_unit: str = ""
    """The unit of the column "demand" in `node_table`, whose column "supply" marks supplies."""
    hydraulics: str | None = None
    """The text of an EPANET model."""
    grid: Grid | None = None
    traffic: Traffic | None = None
    zones: Flags | None = None
    zone_nodes: dict[str, list[int]] = field(default_factory=dict)
    """The nodes at which the trips of each traffic zone start and end."""
    groups: RiskGroups | None = None
    scenarios: Scenarios | None = None
    """Like `groups`, with records in place of links."""
    outage_times: bool = False
    """Whether the probabilities turned out to be shares of time."""
    per_km: bool = False
    """Whether failures go by length; see `Origin.per_km`."""
    format: str = ""
    """A closer description than the format's name, if there is one."""
    columns: dict[str, str] = field(default_factory=dict)
    """The column that played each role. A format that knows it sets "link id"."""
    faults: dict[str, str] = field(default_factory=dict)
    """The errors that only a measure with limits will raise; see `Origin.faults`."""
    used: list[str] = field(default_factory=list)
    """The columns of `records` that played a part, beside those in `columns`."""
    unused: list[str] = field(default_factory=list)
    """The sections of the input, and the columns outside `records`, that played no part."""
    notes: list[str] = field(default_factory=list)
    """What the user must know to trust a figure. Every result shows these."""
    remarks: list[str] = field(default_factory=list)
    """Mere information on the reading, which only `info` shows."""
    reading: list[str] = field(default_factory=list)
    """The phrases of `Origin.reading`."""

    @property
    def settled(self) -> bool:
        """Whether the input is a `Network`, whose values need no second guess."""
        return self.earlier is not None

    def flags(self, name: str) -> Flags:
        """Return a field that flags records, such as "closed"; all false where it is not set."""
        values = getattr(self, name)
        return np.zeros(len(self.tails), bool) if values is None else np.array(values, bool)

    def keep_nodes(self, kept: Flags) -> Flags:
        """Take some nodes out with the records at them, and flag the records that are left."""
        whole = kept[self.tails] & kept[self.heads]
        rows, nodes = np.flatnonzero(whole), np.flatnonzero(kept)
        positions = (np.cumsum(kept) - 1).astype(np.uint32)
        self.nodes = [self.nodes[node] for node in nodes.tolist()]
        self.tails, self.heads = positions[self.tails[rows]], positions[self.heads[rows]]
        self.records, self.node_table = self.records.where(rows), self.node_table.where(nodes)
        self.zones = None if self.zones is None else self.zones[nodes]
        self.closed_nodes = None if self.closed_nodes is None else self.closed_nodes[nodes]
        if self.twins is not None:
            _, firsts, lines = np.unique(self.twins[rows], return_index=True, return_inverse=True)
            self.twins = firsts[lines]
        for name in _PER_RECORD:
            if isinstance(values := getattr(self, name), np.ndarray):
                setattr(self, name, values[rows])
            elif isinstance(values, Sequence):
                setattr(self, name, [values[row] for row in rows.tolist()])
        return whole

    def describe(self, record: int | np.integer) -> str:
        """Return the two ends of a record and its place, for a message."""
        tail, head = self.nodes[self.tails[record]], self.nodes[self.heads[record]]
        return f"{quoted(tail)} to {quoted(head)} ({self.records.place(int(record))})"


class Collector:
    """Gathers a draft from a format that lists nodes and links one at a time."""

    def __init__(self, place: str = "line") -> None:
        self._place = place
        self._positions: dict[Hashable, int] = {}
        self._declared: dict[int, Mapping[str, Any]] = {}
        self._ends: list[int] = []
        self._records: list[Mapping[str, Any]] = []
        self._numbers: list[int] = []
        self._one_way: list[bool | None] = []
        self._routes: list[Floats | None] = []
        self.notes: list[str] = []
        self.remarks: list[str] = []

    def node(self, node: Hashable, attributes: Mapping[str, Any] | None = None) -> None:
        """Declare a node. Declaring it again adds to its attributes."""
        position = self._position(node)
        self._declared[position] = {**self._declared.get(position, {}), **(attributes or {})}

    def new_node(self, node: Hashable, attributes: Mapping[str, Any], place: str) -> None:
        """Declare a node of a format in which each has an id of its own."""
        if node is None or node == "":
            raise InputError(f"{place}: a node has no id. Give it one.")
        if self._positions.get(node) in self._declared:
            raise InputError(f"{place}: a second node has the id {quoted(node)}. Rename one.")
        self.node(node, attributes)

    def link(
        self,
        tail: Hashable,
        head: Hashable,
        attributes: Mapping[str, Any],
        number: int,
        one_way: bool | None = None,
        route: Floats | None = None,
    ) -> None:
        """Add a record. `number` is its line, or whatever else counts as its place."""
        if tail is None or head is None or tail == "" or head == "":
            raise InputError(
                f"{self._place.capitalize()} {number}: a link lacks its source or its target. "
                "Give it both."
            )
        self._ends += (self._position(tail), self._position(head))
        self._records.append(dict(attributes))
        self._numbers.append(number)
        self._one_way.append(one_way)
        self._routes.append(route)

    def draft(self, **facts: Any) -> Draft:
        """Return what was gathered, with further facts that the format knows."""
        nodes = list(self._positions)
        if 0 < len(self._declared) < len(nodes):
            stray = next(v for position, v in enumerate(nodes) if position not in self._declared)
            self.notes.append(
                f"Added {counted(len(nodes) - len(self._declared), 'node')} that links name but "
                f"the list of nodes does not, such as {quoted(stray)}."
            )
        ends = np.array(self._ends, dtype=np.uint32)
        attributes = [self._declared.get(position, {}) for position in range(len(nodes))]
        if any(way is not None for way in self._one_way):
            facts["one_way"] = np.array(self._one_way, dtype=bool)
        if any(route is not None for route in self._routes):
            facts["routes"] = self._routes
        return Draft(
            nodes=nodes,
            tails=ends[0::2],
            heads=ends[1::2],
            records=Table.of_rows(self._records, lambda row: f"{self._place} {self._numbers[row]}"),
            node_table=Table.of_rows(attributes, lambda row: f"node {quoted(nodes[row])}"),
            notes=self.notes,
            remarks=self.remarks,
            **facts,
        )

    def drawing(self, **facts: Any) -> Draft:
        """Like `draft`, for a format in which links that are all arcs may be a mere drawing."""
        draft = self.draft(**facts)
        if draft.one_way is not None and np.all(draft.one_way):
            draft.one_way = True
        return draft

    def _position(self, node: Hashable) -> int:
        return self._positions.setdefault(node, len(self._positions))


def traffic_between(
    origins: Indices, destinations: Indices, amounts: Floats, remarks: list[str], unit: str = ""
) -> Traffic | None:
    """Return the amounts that have to cross the network, if there are any."""
    positive, local = amounts > 0, origins == destinations
    if stays := amounts[positive & local].sum():
        remarks.append(f"Left out traffic of {stays:,.6g} that ends at the node where it starts.")
    kept = positive & ~local
    return Traffic(origins[kept], destinations[kept], amounts[kept], unit) if kept.any() else None


def add_unlinked(draft: Draft, claimed: int) -> None:
    """Add the nodes that a line of counts claims but no link names."""
    limits.check_claim(claimed, len(draft.tails))
    if claimed == len(draft.nodes):
        return
    known = set(draft.nodes)
    base = 0 if "0" in known else 1
    unlinked = [node for node in map(str, range(base, base + claimed)) if node not in known]
    if len(unlinked) + len(known) == claimed:
        draft.nodes = [*draft.nodes, *unlinked]
        draft.remarks.append(
            f"Added {counted(len(unlinked), 'node')} that the count claims, unlinked."
        )
    else:
        draft.remarks.append(f"The count claims {claimed:,} nodes, but links name {len(known):,}.")
