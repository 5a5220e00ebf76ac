"""A PyPSA network as `export_to_csv_folder` writes it: a table for each kind of component.

A value that changes with time has a table of its own, such as loads-p_set.csv, with a row for each
snapshot. The snapshot with the most load is read.
"""

import csv
import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from weakspot.arrays import Floats
from weakspot.errors import InputError
from weakspot.io.draft import Draft
from weakspot.io.draft.routes import route_of_geometry
from weakspot.io.formats.grid import Branch, PowerCase
from weakspot.io.options import Options
from weakspot.io.source.content import Content, load
from weakspot.io.tables.body import table_of_rows
from weakspot.io.tables.header import Start
from weakspot.io.tables.separators import split_rows
from weakspot.io.tables.table import Table, as_text, numbered
from weakspot.io.wording import quoted

_BASE_MVA = 100
_OHMS_PER_KM = {
    "Al/St 240/40 2-bundle 220.0": 0.301,
    "Al/St 240/40 3-bundle 300.0": 0.265,
    "Al/St 240/40 4-bundle 380.0": 0.246,
    "Al/St 490/64 4-bundle 380.0": 0.16,
    "Al/St 560/50 4-bundle 750.0": 0.276,
    "HTLS 4-bundle 380.0": 0.26,
}
"""The reactances of PyPSA's standard types of transmission line, which it does not export."""
_ELECTRIC = ("", "ac", "dc", "electricity", "low voltage")
_SHEDDING = ("load", "load shedding", "load_shedding")
"""The carriers of generators that only stand for load that is not served."""
_READ = (
    *("buses", "loads", "generators", "storage_units", "stores", "shunt_impedances", "lines"),
    *("line_types", "transformers", "links", "snapshots", "network"),
)


class _Components:
    """The components of one kind."""

    def __init__(self, folder: Path, kind: str, options: Options, snapshot: int = 0) -> None:
        self._folder, self._kind, self._options, self.snapshot = folder, kind, options, snapshot
        self.table = self._open(kind)
        self.names = self.texts(next(iter(self.table.columns))) if self.table.columns else []

    def _open(self, name: str) -> Table:
        if not (path := self._folder / f"{name}.csv").is_file():
            return Table({}, numbered("row"))
        try:
            rows = split_rows(load(path, self._options.encoding))[0]
            if len(rows) < 2:
                return Table({}, numbered("row"))
            table = table_of_rows(rows, Start(1, rows.cells(0)))
        except InputError as error:
            raise InputError(f"{path.name}: {error}") from None
        return replace(table, place=lambda row: f"{path.name}, {table.place(row)}")

    def texts(self, column: str) -> list[str]:
        """Return a column as text, which is blank if it is missing."""
        if column not in self.table.columns:
            return [""] * len(self.names)
        return list(map(as_text, self.table.objects(column)))

    def history(self, column: str, default: float) -> Floats:
        """Return a row of numbers for each snapshot, or just one if they do not change."""
        fixed = np.full(len(self.names), np.nan)
        if column in self.table.columns:
            fixed = self.table.numbers(column, small=True).values
        names, values = self._series(column)
        rows = np.tile(fixed, (max(1, len(values)), 1))
        for at, name in enumerate(self.names):
            if name in names and len(values):
                rows[:, at] = values[:, names[name]]
        return np.where(np.isnan(rows), default, rows)

    def _series(self, column: str) -> tuple[dict[str, int], Floats]:
        """Return the place of each component in a table of snapshots, and its numbers."""
        if not (path := self._folder / f"{self._kind}-{column}.csv").is_file():
            return {}, np.empty((0, 0))
        try:
            header, *lines = load(path, self._options.encoding).text().strip().split("\n")
            names = next(csv.reader([header]))[1:]
            cells = [[cell or "nan" for cell in row[1:]] for row in csv.reader(lines)]
            values = np.array(cells, np.float64).reshape(len(lines), len(names))
            if ";" in header and not names:
                raise ValueError("it has semicolons")
        except (ValueError, csv.Error, InputError) as error:
            raise InputError(
                f"{path.name} is not as PyPSA writes it, with commas between numbers ({error}). "
                "Export the network again."
            ) from None
        return {name: at for at, name in enumerate(names)}, values

    def numbers(self, column: str, default: float = 0.0) -> Floats:
        """Return a column at the snapshot that is read."""
        rows = self.history(column, default)
        values: Floats = rows[min(self.snapshot, len(rows) - 1)]
        return values

    def sizes(self, column: str) -> Floats:
        """Return the nominal powers: those that an optimisation chose, if one was run."""
        chosen = self.numbers(f"{column}_opt")
        return chosen if chosen.any() else self.numbers(column)

    def outputs(self, column: str = "p") -> Floats:
        """Return the powers that were solved for, or else those that are set."""
        solved = self.numbers(column)
        return solved if solved.any() else self.numbers("p_set")

    def active(self) -> list[bool]:
        """Flag those that are in service."""
        return [text.casefold() not in ("false", "0") for text in self.texts("active")]

    def at_buses(self) -> list[tuple[int, str, str]]:
        """Return the row, the bus and the place of each that is in service."""
        rows = enumerate(zip(self.texts("bus"), self.active(), strict=True))
        return [(row, bus, self.table.place(row)) for row, (bus, active) in rows if active]


def parse(content: Content, options: Options) -> Draft:
    """Read buses as nodes, and lines, transformers and links as links."""
    folder, case = content.path, PowerCase("link")
    assert folder is not None
    loads = _Components(folder, "loads", options)
    totals = loads.history("p_set", 0) @ np.array(loads.active(), float)
    tables = {kind: _Components(folder, kind, options, int(totals.argmax())) for kind in _READ}
    if len(totals) > 1:
        labels = tables["snapshots"].texts("snapshot")[totals.argmax() :]
        case.notes.append(
            f"Of {len(totals):,} snapshots, the one with the most load is read: "
            f"{quoted(next(iter(labels), '') or totals.argmax())}."
        )
    _add_buses(case, tables)
    _add_loads(case, tables)
    _add_generators(case, tables["generators"])
    _add_branches(case, tables)
    case.unused += sorted(p.name for p in folder.glob("*.csv") if p.stem.split("-")[0] not in _READ)
    return case.draft(_BASE_MVA)


def _add_buses(case: PowerCase, tables: dict[str, _Components]) -> None:
    buses, system = tables["buses"], tables["network"].texts("srid")
    if not buses.names:
        raise InputError("buses.csv lists no bus. Save the network with export_to_csv_folder.")
    voltages, x, y = buses.numbers("v_nom", 1), buses.numbers("x"), buses.numbers("y")
    on_earth = system in ([], [""], ["4326"]) and abs(x).max() <= 180 and abs(y).max() <= 90
    axes = (("lon", "lat") if on_earth else ("x", "y")) if x.any() or y.any() else ()
    for row, bus in enumerate(buses.names):
        place = dict(zip(axes, (x[row], y[row]), strict=False))
        case.bus(bus, place, buses.table.place(row), voltages[row], True)


def _add_loads(case: PowerCase, tables: dict[str, _Components]) -> None:
    """Add loads and shunts. A store is counted on for no more than it is set to give."""
    carriers = dict(zip(tables["buses"].names, tables["buses"].texts("carrier"), strict=True))
    loads, shunts = tables["loads"], tables["shunt_impedances"]
    powers = -loads.numbers("p_set") * loads.numbers("sign", -1)
    for row, bus, place in loads.at_buses():
        if carriers.get(bus, "").casefold() not in _ELECTRIC:
            raise InputError(
                f"{place}: this is a demand for {quoted(carriers[bus])}, which cannot be added to "
                "electric load. Export the electric part of the network alone."
            )
        case.load(bus, powers[row], place)
    conductances = shunts.numbers("g")
    for row, bus, place in shunts.at_buses():
        case.load(bus, conductances[row] * case.voltages.get(bus, 0) ** 2, place)
    for stores in (tables["storage_units"], tables["stores"]):
        powers = stores.outputs()
        for row, bus, place in stores.at_buses():
            case.generator(bus, place, powers[row], powers[row], is_supply=False)


def _add_generators(case: PowerCase, generators: _Components) -> None:
    """Make a supply of each generator, as PyPSA lets any of them balance an island."""
    signs, carriers = generators.numbers("sign", 1), generators.texts("carrier")
    limits = generators.sizes("p_nom") * generators.numbers("p_max_pu", 1) * signs
    outputs, controls = generators.outputs() * signs, generators.texts("control")
    running = [at for at in generators.at_buses() if carriers[at[0]].casefold() not in _SHEDDING]
    slacks = [bus for row, bus, _ in running if controls[row] == "Slack"]
    slacks = slacks or [bus for _, bus, _ in running[:1]]
    # A model for power flows alone gives no sizes: its slack gives any amount.
    is_sized = limits.any()
    for row, bus, place in running:
        limit = limits[row] if is_sized else math.inf if bus in slacks else outputs[row]
        case.generator(bus, place, limit, outputs[row], is_supply=limit > 0)
    case.slacks.update(slacks)


def _add_branches(case: PowerCase, tables: dict[str, _Components]) -> None:
    kinds = {
        "line": tables["lines"],
        "transformer": tables["transformers"],
        "link": tables["links"],
    }
    names = [name for table in kinds.values() for name in table.names]
    is_named, number = len(set(names)) == len(names), 0
    is_measured = tables["lines"].numbers("length").any()
    for kind, table in kinds.items():
        ends, active = (table.texts("bus0"), table.texts("bus1")), table.active()
        lengths, circuits = table.numbers("length"), table.numbers("num_parallel", 1)
        shapes = table.texts("geometry")
        if kind == "link":
            # What arrives is less than what is sent.
            sizes, schedules = table.sizes("p_nom"), table.outputs("p0")
            most = sizes * table.numbers("p_max_pu", 1) * table.numbers("efficiency", 1).clip(0, 1)
            least = sizes * table.numbers("p_min_pu")
        else:
            most = table.sizes("s_nom") * table.numbers("s_max_pu", 1)
            reactances, shifts = (
                _reactances(case, kind, table, tables),
                table.numbers("phase_shift"),
            )
        for row, name in enumerate(table.names):
            number += 1
            columns = {"length (km)": lengths[row]} if is_measured else {}
            columns |= {"num_parallel": circuits[row]} if circuits[row] != 1 else {}
            branch = Branch(name if is_named else f"{kind} {name}", kind, number, active[row])
            branch = replace(branch, columns=columns, route=route_of_geometry(shapes[row]))
            if kind == "link":
                case.dc_line(
                    ends[0][row], ends[1][row], branch, least[row], most[row], schedules[row]
                )
                continue
            # Where other branches have sizes, one of size 0 is a candidate that was not built.
            branch = replace(branch, in_service=active[row] and (most[row] > 0 or not most.any()))
            branch = replace(
                branch, ratings=[most[row]], reactance=reactances[row], shift=shifts[row]
            )
            case.branch(ends[0][row], ends[1][row], branch)


def _reactances(
    case: PowerCase, kind: str, table: _Components, tables: dict[str, _Components]
) -> Floats:
    """Return reactances in per unit. A line's is in ohms, and a transformer's on its own size."""
    own, types = tables["line_types"], table.texts("type")
    known = _OHMS_PER_KM | dict(zip(own.names, own.numbers("x_per_length").tolist(), strict=True))
    given, per_km = table.numbers("x"), np.array([known.get(name, np.nan) for name in types])
    with np.errstate(divide="ignore", invalid="ignore"):
        typical = per_km * table.numbers("length") / table.numbers("num_parallel", 1)
        found = np.where(np.isfinite(typical), typical, given)
        if kind == "line":
            scales = np.array([case.voltages.get(bus, np.nan) for bus in table.texts("bus0")]) ** -2
        else:
            scales = table.numbers("tap_ratio", 1) / table.numbers("s_nom")
    for row in np.flatnonzero((found == 0) | ~np.isfinite(scales))[:1].tolist():
        case.fault(
            "reactance",
            f"{table.table.place(row)}: the reactance of the {kind} {quoted(table.names[row])} is "
            "not known. Give its x and s_nom, or export after calculate_dependent_values().",
        )
    reactances: Floats = found * scales * _BASE_MVA
    return reactances
