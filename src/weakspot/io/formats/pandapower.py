"""pandapower's JSON: a table for each kind of element, as pandas writes it."""

import json
import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from weakspot.errors import InputError
from weakspot.io.draft import Draft
from weakspot.io.draft.routes import route_of_points
from weakspot.io.formats.grid import Branch, Grid
from weakspot.io.formats.pandapower_ratings import rated_branch, rated_windings
from weakspot.io.options import Options
from weakspot.io.source.content import Content
from weakspot.io.source.json_text import load_json
from weakspot.io.tables.numbers import to_number
from weakspot.io.tables.table import as_text
from weakspot.io.wording import counted, listed
from weakspot.lookup import OTHER_ID
from weakspot.spelling import option

_FROM_TO = ("from_bus", "to_bus")
_ENDS = {
    **dict.fromkeys(("line", "impedance", "tcsc", "dcline"), _FROM_TO),
    "trafo": ("hv_bus", "lv_bus"),
    "trafo3w": ("hv_bus", "mv_bus", "lv_bus"),
    "switch": ("bus", "element"),
    "line_dc": ("from_bus_dc", "to_bus_dc"),
    "vsc": ("bus", "bus_dc"),
}
_SWITCHED = {"l": "line", "t": "trafo", "t3": "trafo3w"}
_GENERATORS = ("ext_grid", "gen", "sgen", "asymmetric_sgen")
_LOADS = {
    "load": ("p_mw",),
    "asymmetric_load": ("p_a_mw", "p_b_mw", "p_c_mw"),
    "ward": ("ps_mw", "pz_mw"),
    "xward": ("ps_mw", "pz_mw"),
    "motor": ("pn_mech_mw",),
    "load_dc": ("p_dc_mw",),
}
_READ = ("bus", "bus_dc", "bus_geodata", "line_geodata", *_ENDS, *_GENERATORS, *_LOADS)
_NOT_READ = ("storage", "source_dc", "b2b_vsc", "bi_vsc", "vsc_stacked", "vsc_bipolar")
"""The tables that are not read although they hold links, loads or supplies."""
_KEPT = ("name", "std_type", "max_i_ka", "sn_mva")
_MOST_PARALLEL = 1000

_Row = dict[str, Any]
_Net = dict[str, dict[str, _Row]]


def parse(content: Content, options: Options) -> Draft:
    """Read buses as nodes, and lines, transformers and switches between buses as links."""
    net, grid = _tables(load_json(content.text())), Grid("link")
    if not net["bus"]:
        raise InputError("There are no buses. Save the network with pandapower.to_json.")
    for bus, row in net["bus"].items():
        drawn = net["bus_geodata"].get(bus, {})
        place = _coordinates(row) or (drawn.get("x"), drawn.get("y"))
        facts = {"name": as_text(row.get("name"))} | dict(zip("xy", place, strict=False))
        grid.bus(bus, facts, f"Bus {bus}", _in_service(row))
    for bus, row in net["bus_dc"].items():
        facts = {"name": as_text(row.get("name"))} | dict(
            zip("xy", _coordinates(row), strict=False)
        )
        grid.bus(f"dc {bus}", facts, f"DC bus {bus}", _in_service(row))
    _add_loads(grid, net)
    _add_generators(grid, net)
    _add_branches(grid, net)
    if unread := [name for name in _NOT_READ if net[name]]:
        grid.notes.append(
            f"Left out the tables {listed(unread)}. To count them, write their elements as loads, "
            "slack generators or DC lines."
        )
    grid.unused += [name for name, rows in net.items() if rows and name not in _READ]
    return grid.draft(stated=False)


def _tables(document: Any) -> _Net:
    """Return the rows of each table by their index."""
    try:
        net = _decoded(document.get("_object", document))
        others = [
            name
            for name, table in net.items()
            if isinstance(table, dict)
            and table.get("orient") == "split"
            and not name.startswith(("res_", "_"))
        ]
        return {
            name: _rows(net.get(name, {})) for name in dict.fromkeys((*_READ, *_NOT_READ, *others))
        }
    except (AttributeError, TypeError, ValueError, KeyError, RecursionError):
        raise InputError(
            "Its tables are not as pandapower writes them. Save it with pandapower.to_json."
        ) from None


def _decoded(value: Any) -> Any:
    return json.loads(value) if isinstance(value, str) else value


def _rows(table: Any) -> dict[str, _Row]:
    frame = _decoded(table.get("_object", table))
    if "data" in frame and "columns" in frame:
        rows = zip(frame["index"], frame["data"], strict=True)
        return {
            as_text(index): dict(zip(frame["columns"], row, strict=True)) for index, row in rows
        }
    if "features" in frame:
        features = frame["features"]
        return {as_text(feature["id"]): dict(feature["properties"]) for feature in features}
    found: dict[str, _Row] = {}
    for column, cells in frame.items():
        for index, cell in cells.items():
            found.setdefault(index, {})[column] = cell
    return found


def _in_service(row: _Row) -> bool:
    return row.get("in_service") not in (False, 0)


def _number(row: _Row, column: str, default: float) -> float:
    value = to_number(row.get(column))
    return default if value is None or value != value else value


def _coordinates(row: _Row) -> list[Any]:
    """Return the coordinates in the GeoJSON of the column "geo", which version 3 brought."""
    try:
        return list(_decoded(row["geo"])["coordinates"])
    except (KeyError, TypeError, ValueError, RecursionError):
        return []


def _running(net: _Net, table: str) -> Iterator[tuple[str, _Row, str]]:
    """Yield the bus, the row and the place of each element that is in service."""
    for index, row in net[table].items():
        if _in_service(row):
            bus = _bus(row, "bus_dc" if table.endswith("_dc") else "bus")
            yield bus, row, f"{table.capitalize()} {index}"


def _bus(row: _Row, column: str) -> str:
    """Return the node in a column. DC buses are numbered apart from the others."""
    return "dc " * column.endswith("_dc") + as_text(row.get(column))


def _add_loads(grid: Grid, net: _Net) -> None:
    for table, columns in _LOADS.items():
        for bus, row, place in _running(net, table):
            # Before version 2, power was in kW.
            power = sum(_number(row, c, _number(row, c[:-2] + "kw", 0) / 1000) for c in columns)
            if table == "motor":
                efficiency = _number(row, "efficiency_percent", 100) or 100
                power *= _number(row, "loading_percent", 100) / efficiency
            grid.load(bus, power * _number(row, "scaling", 1), place)


def _add_generators(grid: Grid, net: _Net) -> None:
    """Make supplies of what can hold up an island, which in pandapower only a slack can."""
    slacks, others = set(), set()
    for table in _GENERATORS:
        for bus, row, place in _running(net, table):
            if table == "ext_grid" or row.get("slack") is True:
                grid.generator(bus, place, _limit(table, row))
                slacks.add(bus)
                continue
            if math.isnan(limit := _limit(table, row)):
                grid.fault("generation", f"{place}: it has no largest output. Give max_p_mw.")
            grid.follower(bus, limit)
            others.add(bus)
    if others := others - slacks:
        grid.notes.append(
            f"The generators at {counted(len(others), 'node')} are no supply: as in pandapower, "
            "only an ext_grid or a slack gen holds up an island, and an sgen that is not "
            "controllable gives no generation. To count others, name all supplies with "
            f"{option('--supply')}."
        )


def _limit(table: str, row: _Row) -> float:
    """Return the most that a generator can be counted on for."""
    if table == "ext_grid" or row.get("slack") is True:
        return _number(row, "max_p_mw", math.inf)
    if table != "gen" and row.get("controllable") is not True:
        return 0.0  # Its output follows the weather, and it trips when it is left in an island.
    return _number(row, "max_p_mw", _number(row, "p_mw", math.nan) * _number(row, "scaling", 1))


def _add_branches(grid: Grid, net: _Net) -> None:
    opened = {
        (_SWITCHED.get(str(row.get("et"))), as_text(row.get("element")), as_text(row.get("bus")))
        for row in net["switch"].values()
        if not row.get("closed", True)
    }
    rows = [
        (table, index, row)
        for table in _ENDS
        for index, row in net[table].items()
        if table != "switch" or row.get("et") == "b"
    ]
    given = [as_text(row.get("name")) for *_, row in rows]
    named = len(set(given) - {""}) == len(rows)
    for number, (table, index, row) in enumerate(rows, start=1):
        buses = [_bus(row, end) for end in _ENDS[table]]
        working = _in_service(row) and bool(row.get("closed", True))
        states = [working and (table, index, bus) not in opened for bus in buses]
        key = f"{table} {index}"
        columns = {column: row[column] for column in _KEPT if row.get(column) is not None}
        columns["length (km)"] = row.get("length_km", 0)
        if named:
            columns[OTHER_ID] = key
        drawn = net["line_geodata"].get(index, {}).get("coords") if table == "line" else None
        route = route_of_points(_coordinates(row) or drawn or ())
        name = given[number - 1] if named else key
        branch = Branch(name, table, number, all(states), None, columns, route)
        if table == "trafo3w":
            arms = [replace(branch, in_service=state) for state in states]
            grid.star(key, buses, rated_windings(arms, partial(_number, row)))
            continue
        at = buses[table == "trafo"]
        bus = (
            net["bus_dc"].get(at.removeprefix("dc ")) if table == "line_dc" else net["bus"].get(at)
        )
        kilovolts = _number(bus or {}, "vn_kv", math.nan)
        branch = rated_branch(branch, partial(_number, row), kilovolts)
        if not 0 <= (parallel := _number(row, "parallel", 1)) <= _MOST_PARALLEL:
            raise InputError(f"{key.capitalize()}: 'parallel' is {parallel:g}. Correct it.")
        for _ in range(max(int(parallel), 1)):
            grid.branch(buses[0], buses[1], branch)
