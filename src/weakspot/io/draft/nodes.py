"""What is known about nodes: labels, coordinates, weights, costs, probabilities, supply, demand."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from weakspot.arrays import Flags, Floats, Integers
from weakspot.errors import InputError
from weakspot.io.tables import names
from weakspot.io.tables.fractions import read_fractions
from weakspot.io.tables.numbers import is_blank, to_number, to_numbers
from weakspot.io.tables.table import Table, as_text
from weakspot.io.wording import counted, printable, quoted
from weakspot.spelling import option

_ROLES = {
    "weight": (("weight",), "a pair counts the product of its two weights"),
    "cost": (names.COST, "a budget is spent on these costs"),
    "probability": (names.PROBABILITY + names.FAILURE, "nodes fail at random too"),
}
_PAIRED = ("pos", "position", "coordinates", "coords")
SUPPLY = ("supply", "issupply")
GENERATION = ("generation", "maxgeneration", "generationcapacity", "supplylimit", "pmax")
DEMAND = ("demand", "basedemand", "load", "mwload", "customers", "population")
_YES, _NO = ("true", "yes", "y", "t", "x"), ("false", "no", "n", "f")


@dataclass
class NodeFacts:
    """Facts about nodes, gathered from the network's own file and then from a node table."""

    count: int
    notes: list[str]
    columns: dict[str, str]
    faults: dict[str, str] = field(default_factory=dict)
    """As in `Draft`."""
    labels: list[str] | None = None
    coordinates: Floats | None = None
    geographic: bool = False
    amounts: dict[str, Floats] = field(default_factory=dict)
    supplies: Flags | None = None
    generation: Floats | None = None
    demands: Floats | None = None
    demand_unit: str = ""

    def take(
        self, table: Table, positions: Integers, *, geographic: bool = False, strict: bool = False
    ) -> list[str]:
        """Take what a table says about the nodes at `positions`; return the columns used.

        Unless `strict`, a node whose coordinates are no numbers just has none. A column of supplies
        or demands that cannot be read is left out with a note, and only a measure that needs it
        raises its error; but a `strict` table with nothing else to give is refused at once.
        """
        used = self._take_labels(table, positions)
        used += self.take_coordinates(table, positions, geographic, strict)
        for role, (usual, effect) in _ROLES.items():
            if not (name := table.find(usual)):
                continue
            remedy = f"Correct it, or leave the column out with {option('--ignore', name)}."
            if role == "probability":
                values, account, _ = read_fractions(table, name, remedy=remedy)
            else:
                most = np.inf if role == "cost" else 1e100
                values, account = table.amounts(name, remedy=remedy, most=most), quoted(name)
            given = ~np.isnan(values)
            if given.any():
                known = self.amounts.setdefault(role, np.full(self.count, np.nan))
                known[positions[given]] = values[given]
                self.columns[f"node {role}"] = name
                self.notes.append(f"Each node's {role} is {account}: {effect}.")
            used.append(name)
        if name := table.find(["demandunit"]):
            used.append(name)
            self.demand_unit = printable(next(filter(None, map(as_text, table.objects(name))), ""))
        if name := table.find(GENERATION):
            used.append(name)
            self._take_generation(table, name, positions)
        for usual, take in ((SUPPLY, self._take_supplies), (DEMAND, self._take_demands)):
            if name := table.find(usual):
                try:
                    take(table, name, positions)
                    used.append(name)
                    self.faults.pop(usual[0], None)
                except InputError as error:
                    if strict and not used:
                        raise
                    self.faults[usual[0]] = str(error)
                    self.notes.append(f"{quoted(name)} is not used as the {usual[0]}. {error}")
        return used

    def filled(self, role: str) -> Floats | None:
        """Return each node's weight, cost or probability, with 1 where it has none."""
        if (values := self.amounts.get(role)) is None:
            return None
        if blank := int(np.isnan(values).sum()):
            self.notes.append(f"Gave {role} 1 to {counted(blank, 'node')} with none.")
        return np.where(np.isnan(values), 1.0, values)

    def rearrange(self, old: Integers) -> None:
        """Follow a change of the nodes. `old` holds each one's old position; -1 if it is new."""

        def moved(values: Any, blank: object) -> Any:
            if values is None:
                return None
            return np.concatenate([values, np.full((1, *values.shape[1:]), blank)])[old]

        self.count = len(old)
        if labels := self.labels:
            self.labels = [labels[node] if node >= 0 else "" for node in old.tolist()]
        self.amounts = {role: moved(values, np.nan) for role, values in self.amounts.items()}
        self.coordinates = moved(self.coordinates, np.nan)
        self.generation = moved(self.generation, np.nan)
        self.supplies, self.demands = moved(self.supplies, False), moved(self.demands, 0.0)

    def drop_generation(self, nodes: Integers) -> None:
        """Take away the generation of nodes that the user says are no supplies."""
        if self.generation is not None:
            self.generation[nodes] = np.nan

    def _take_generation(self, table: Table, name: str, positions: Integers) -> None:
        """Take the supplies' limits. A column of supplies is read next, and has the last word."""
        try:
            values = table.amounts(name, remedy="Give the most that the node can supply.")
        except InputError as fault:
            self.faults["generation"] = str(fault)
            self.notes.append(f"{quoted(name)} is not used as the generation. {fault}")
            return
        if self.generation is None:
            self.generation = np.full(self.count, np.nan)
        if self.supplies is None:
            self.supplies = np.zeros(self.count, dtype=bool)
        given = ~np.isnan(values)
        self.generation[positions[given]] = values[given]
        self.supplies[positions[given]] = values[given] > 0
        self.columns["node generation"] = name

    def _take_supplies(self, table: Table, name: str, positions: Integers) -> None:
        marks: dict[str, bool | None] = {}
        given = {}
        for row, cell in enumerate(table.objects(name)):
            if (text := str(cell)) not in marks:
                marks[text] = _is_supply(table, name, row, cell)
            if marks[text] is not None:
                given[row] = marks[text]
        if self.supplies is None:
            self.supplies = np.zeros(self.count, dtype=bool)
        self.supplies[positions[list(given)]] = list(given.values())
        if not table.find(GENERATION):
            self.drop_generation(positions[[row for row in given if not given[row]]])
        self.columns["node supply"] = name

    def _take_demands(self, table: Table, name: str, positions: Integers) -> None:
        """Take demands. Those of a second table replace the first, whose unit may be another."""
        remedy = f"Correct it, or leave the column out with {option('--ignore', name)}."
        values = table.amounts(name, remedy=remedy)
        if self.demands is not None:
            self.notes.append(f"The demands in {quoted(name)} replace all of the network's own.")
            self.demand_unit = ""
        self.demands = np.zeros(self.count)
        self.demands[positions] = np.nan_to_num(values)
        self.demand_unit = self.demand_unit or unit_of_demand(name)
        self.columns["node demand"] = name

    def _take_labels(self, table: Table, positions: Integers) -> list[str]:
        for name in table.find_all((*names.LABEL, "busname", "sitename")):
            labels = ["" if _is_absent(cell) else str(cell).strip() for cell in table.objects(name)]
            if any(labels):
                self.labels = self.labels or [""] * self.count
                for position, label in zip(positions.tolist(), labels, strict=True):
                    self.labels[position] = label or self.labels[position]
                self.columns["node label"] = name
                return [name]
        return []

    def take_coordinates(
        self, table: Table, positions: Integers, geographic: bool, strict: bool
    ) -> list[str]:
        """Like `take`, for the coordinates alone."""
        lon, lat = table.find(names.LONGITUDE), table.find(names.LATITUDE)
        x, y = (lon, lat) if lon and lat else (table.find(names.X), table.find(names.Y))
        if x and y:
            used = [x, y]
            small = geographic or x == lon
            axes = [
                table.numbers(name, small=small)
                if strict
                else to_numbers(table.cells(name), small=small)
                for name in used
            ]
            points = np.column_stack([axis.values for axis in axes])
        elif paired := table.find(_PAIRED):
            used = [paired]
            points = np.array([_point(cell) for cell in table.objects(paired)]).reshape(-1, 2)
        else:
            return []
        placed = np.isfinite(points).all(axis=1)
        if placed.any():
            on_earth = bool(np.all(np.abs(points[placed]) <= (360, 90)))
            geographic = on_earth and (geographic or used == [lon, lat])
            if self.coordinates is None or geographic != self.geographic:
                self.coordinates = np.full((self.count, 2), np.nan)
            self.coordinates[positions[placed]] = points[placed]
            self.geographic = geographic
            self.columns["node coordinates"] = ", ".join(used)
        return used


def _is_supply(table: Table, name: str, row: int, cell: object) -> bool | None:
    """Read a mark, or an amount supplied; None for a blank."""
    if is_blank(cell):
        return None
    if (word := str(cell).strip().casefold()) in _YES + _NO:
        return word in _YES
    if (amount := to_number(cell)) is None or amount < 0:
        raise table.error(row, name, "which is neither yes nor no", "Write 1 or 0.")
    return amount > 0


def unit_of_demand(name: str) -> str:
    """Return the unit that a column's name gives.

    >>> [unit_of_demand(name) for name in ("Demand (l/s)", "load_MW", "population", "demand")]
    ['l/s', 'MW', 'people', '']
    """
    counted_in = {"customers": "customers", "population": "people", "mwload": "MW"}
    counted_in |= {name: name for name in ("trips", "passengers")}
    unit = re.search(r"[(\[](.+?)[)\]]|(?:demand|load)[ _](?!value)(.+)", name, re.IGNORECASE)
    if unit is None:
        return counted_in.get(names.key(name), "")
    return printable((unit[1] or unit[2]).strip("()[] "))


def _is_absent(cell: object) -> bool:
    return cell is None or (isinstance(cell, float) and np.isnan(cell))


def _point(cell: Any) -> Sequence[float]:
    if isinstance(cell, dict):
        cell = (cell.get("x"), cell.get("y"))
    elif isinstance(cell, str):
        cell = cell.strip("()[]!").replace(",", " ").split()
    if not isinstance(cell, list | tuple | np.ndarray) or len(cell) < 2:
        return (np.nan, np.nan)
    return [np.nan if (value := to_number(part)) is None else value for part in cell[:2]]
