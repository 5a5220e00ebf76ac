"""What is known about nodes: labels, coordinates, weights, costs, probabilities, supply, demand."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from weakspot.arrays import Flags, Floats, Integers
from weakspot.errors import InputError
from weakspot.io.tables import names, units
from weakspot.io.tables.fractions import read_fractions
from weakspot.io.tables.numbers import is_blank, to_number, to_numbers
from weakspot.io.tables.table import Table, as_text
from weakspot.io.wording import counted, printable, quoted
from weakspot.spelling import option

_ROLES = {
    "weight": ("weight",),
    "cost": names.COST,
    "probability": names.PROBABILITY + names.FAILURE,
}
_NODE_RATES = ("failurerate", "outagerate")
_PAIRED = ("pos", "position", "coordinates", "coords")
SUPPLY = ("supply", "issupply")
GENERATION = ("generation", "maxgeneration", "generationcapacity", "supplylimit", "pmax")
DEMAND = ("demand", "basedemand", "load", "mwload", "customers", "population")
_LIKELY_DEMAND = re.compile(
    r"(peak|max|mean|avg|average|total|active|water)?(demand|load|consumption)p?|pd|pload"
    r"|(n|no|num|number)?(of)?(customers|households|inhabitants)|customercount"
)
_POSSIBLE_DEMAND = re.compile(
    r"(?!.*(pattern|categor|reactive|factor|mvar|type|id$))"
    r".*(demand|consum|customer|(^|peak)load).*|p[km]w|power"
)
_YES, _NO = ("true", "yes", "y", "t", "x"), ("false", "no", "n", "f")


@dataclass
class NodeFacts:
    """Facts about nodes, gathered from the network's own file and then from a node table."""

    count: int
    notes: list[str]
    columns: dict[str, str]
    faults: dict[str, str] = field(default_factory=dict)
    """As in `Draft`."""
    remarks: list[str] = field(default_factory=list)
    demand_name: str | None = None
    """The column that the user names as the demand."""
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

        A `strict` table is one that the user gave for this purpose. In any other, a node whose
        coordinates are no numbers just has none. Faulty demands stop only a measure that needs
        them, unless a `strict` table has nothing else to give.
        """
        used = self._take_labels(table, positions)
        used += self.take_coordinates(table, positions, geographic, strict)
        for role, usual in _ROLES.items():
            if name := table.find(usual):
                self._take_amounts(table, name, positions, role)
                used.append(name)
        if not table.find(_ROLES["probability"]):
            used += self._take_outages(table, positions)
        # Words in the network's own file, such as a generation "F1", mean something else.
        for usual, take in ((GENERATION, self._take_generation), (SUPPLY, self._take_supplies)):
            name = table.find(usual)
            if name and (strict or any(_mark(cell) is not None for cell in table.objects(name))):
                take(table, name, positions)
                used.append(name)
        try:
            if name := self._demand_column(table, strict):
                self._take_demands(table, name, positions)
                used.append(name)
        except InputError as error:
            if strict and not used:
                raise
            self.faults["demand"] = str(error)
        return used

    def _take_amounts(self, table: Table, name: str, positions: Integers, role: str) -> None:
        if role == "probability":
            values, account = read_fractions(table, name, remedy=remedy_for(name))
            table.refuse_unknown(name, np.isnan(values), remedy_for(name))
            self.remarks.append(f"Each node is up with the probability {account}.")
        else:
            most = np.inf if role == "cost" else 1e100
            values = table.amounts(
                name, remedy=remedy_for(name), most=most, optional=role == "cost"
            )
        self._set(role, name, positions, values)

    def _take_outages(self, table: Table, positions: Integers) -> list[str]:
        """Take each node's share of time up, from its MTBF or its failure rate and its MTTR."""
        name, repair = table.find(names.MTBF + _NODE_RATES), table.find(names.MTTR)
        if name is None:
            return []
        if repair is None:
            raise InputError(
                f"The nodes' {quoted(name)} needs the time that a repair takes. Add a column "
                f"'mttr', or give {option('--ignore', name)}."
            )
        up, down = (table.amounts(each, remedy=remedy_for(each)) for each in (name, repair))
        for row in np.flatnonzero(~np.isnan(up) & np.isnan(down))[:1]:
            raise InputError(f"{table.heading(int(row))}: {quoted(repair)} is blank. Fill it in.")
        with np.errstate(all="ignore"):
            if names.key(name) in names.MTBF:
                hourly = 1 / (up * units.hours(name))
            else:
                unit = units.rate(name)
                hourly = up * unit.size / (1 if unit.time else units.HOURS_A_YEAR)
            self._set("probability", name, positions, 1 / (1 + hourly * down * units.hours(repair)))
        return [name, repair]

    def _set(self, role: str, name: str, positions: Integers, values: Floats) -> None:
        if (given := ~np.isnan(values)).any():
            known = self.amounts.setdefault(role, np.full(self.count, np.nan))
            known[positions[given]] = values[given]
            self.columns[f"node {role}"] = name

    def filled(self, role: str) -> Floats | None:
        """Return each node's weight, cost or probability, with 1 where it has none."""
        if (values := self.amounts.get(role)) is None:
            return None
        if blank := int(np.isnan(values).sum()):
            told = self.remarks if role == "probability" else self.notes
            told.append(f"Gave {role} 1 to {counted(blank, 'node')} with none.")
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
        values = table.amounts(name, remedy=remedy_for(name), optional=True)
        if self.generation is None:
            self.generation = np.full(self.count, np.nan)
        if self.supplies is None:
            self.supplies = np.zeros(self.count, dtype=bool)
        given = ~np.isnan(values)
        self.generation[positions[given]] = values[given]
        self.supplies[positions[given]] = values[given] > 0
        self.columns["node generation"] = name

    def _take_supplies(self, table: Table, name: str, positions: Integers) -> None:
        cells, given = table.objects(name), {}
        marks = {text: _mark(text) for text in set(map(str, cells))}
        for row, cell in enumerate(cells):
            if marks[str(cell)] is not None:
                given[row] = marks[str(cell)]
            elif not is_blank(cell):
                raise table.error(row, name, "which is neither yes nor no", remedy_for(name))
        if self.supplies is None:
            self.supplies = np.zeros(self.count, dtype=bool)
        self.supplies[positions[list(given)]] = list(given.values())
        if not table.find(GENERATION):
            self.drop_generation(positions[[row for row in given if not given[row]]])
        self.columns["node supply"] = name

    def _demand_column(self, table: Table, strict: bool) -> str | None:
        """Return the column that was chosen, or else the one that can only be the demand."""
        if self.demand_name is not None:
            return table.match(self.demand_name)
        if name := table.find(DEMAND):
            return name
        found = [name for name in demand_columns(table) if _holds_numbers(table, name)]
        if len(found) == 1 and _LIKELY_DEMAND.fullmatch(names.key(found[0])):
            return found[0]
        if found and (strict or self.demands is None):
            offers = " or ".join(option("--demand", name) for name in found[:4])
            raise InputError(f"It is not clear which column holds the demand. Give {offers}.")
        return None

    def _take_demands(self, table: Table, name: str, positions: Integers) -> None:
        """Take demands. Those of a second table replace the first, whose unit may be another."""
        supplies = False if self.supplies is None else self.supplies[positions]
        values = table.amounts(name, remedy=remedy_for(name), optional=supplies)
        if self.demands is not None:
            self.remarks.append(f"The demands in {quoted(name)} replace all of the network's own.")
            self.demand_unit = ""
        self.faults.pop("demand", None)
        self.demands = np.zeros(self.count)
        self.demands[positions] = np.nan_to_num(values)
        self.demand_unit = self.demand_unit or unit_of_demand(name)
        self.columns["node demand"] = name

    def _take_labels(self, table: Table, positions: Integers) -> list[str]:
        for name in table.find_all((*names.LABEL, "busname", "sitename")):
            labels = list(map(as_text, table.objects(name)))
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


def demand_columns(table: Table) -> list[str]:
    """Return the columns whose names suggest a demand."""
    return [
        name
        for name, key in zip(table.columns, map(names.key, table.columns), strict=True)
        if key in DEMAND or _LIKELY_DEMAND.fullmatch(key) or _POSSIBLE_DEMAND.fullmatch(key)
    ]


def remedy_for(name: str) -> str:
    """Return what to do about a faulty cell of a column that was taken unasked."""
    return f"Correct it, or leave the column out with {option('--ignore', name)}."


def _holds_numbers(table: Table, name: str) -> bool:
    return not np.isnan(to_numbers(table.cells(name), small=True).values).all()


def _mark(cell: object) -> bool | None:
    """Read a mark of a supply, or an amount supplied; None for anything else."""
    if (word := str(cell).strip().casefold()) in _YES + _NO:
        return word in _YES
    amount = to_number(cell)
    return amount > 0 if amount is not None and amount >= 0 else None


def unit_of_demand(name: str) -> str:
    """Return the unit that a column's name gives.

    >>> [unit_of_demand(name) for name in ("Demand (l/s)", "load_MW", "population", "demand")]
    ['l/s', 'MW', 'people', '']
    """
    counted_in = {"population": "people", "mwload": "MW"}
    counted_in |= {name: name for name in ("trips", "passengers")}
    unit = re.search(r"[(\[](.+?)[)\]]|(?:demand|load)[ _](?!value)(.+)", name, re.IGNORECASE)
    if unit is None:
        return "customers" if "customer" in name.casefold() else counted_in.get(names.key(name), "")
    return printable((unit[1] or unit[2]).strip("()[] "))


def _point(cell: Any) -> Sequence[float]:
    if isinstance(cell, dict):
        cell = (cell.get("x"), cell.get("y"))
    elif isinstance(cell, str):
        cell = cell.strip("()[]!").replace(",", " ").split()
    if not isinstance(cell, list | tuple | np.ndarray) or len(cell) < 2:
        return (np.nan, np.nan)
    return [np.nan if (value := to_number(part)) is None else value for part in cell[:2]]
