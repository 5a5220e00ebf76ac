"""pandapower's JSON: a table for each kind of element, as pandas writes it."""

import json
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from weakspot.errors import InputError
from weakspot.io.draft import Draft
from weakspot.io.draft.routes import route_of_points
from weakspot.io.formats.grid import Branch, PowerCase
from weakspot.io.formats.pandapower_ratings import BASE_MVA, cell, rated_branch, rated_windings
from weakspot.io.options import Options
from weakspot.io.source.content import Content
from weakspot.io.source.json_text import load_json
from weakspot.io.tables.table import as_text
from weakspot.io.wording import counted, quoted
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
_GENERATORS = ("ext_grid", "gen", "sgen", "asymmetric_sgen", "source_dc")
_LOADS = {
    "load": ("p_mw",),
    "asymmetric_load": ("p_a_mw", "p_b_mw", "p_c_mw"),
    "ward": ("ps_mw", "pz_mw"),
    "xward": ("ps_mw", "pz_mw"),
    "motor": ("pn_mech_mw",),
    "load_dc": ("p_dc_mw",),
    "storage": ("p_mw",),
    "shunt": ("p_mw",),
}
_PHASES = ("p_mw", "p_a_mw", "p_b_mw", "p_c_mw")
_REFUSED = ("b2b_vsc", "bi_vsc", "vsc_stacked", "vsc_bipolar")
_TAP_STEPS = "trafo_characteristic_table"
_READ = ("bus", "bus_dc", "bus_geodata", "line_geodata", *_ENDS, *_GENERATORS, *_LOADS, _TAP_STEPS)
_KEPT = ("name", "std_type", "max_i_ka", "sn_mva")
_MOST_PARALLEL = 1000

_Row = dict[str, Any]
_Net = dict[str, dict[str, _Row]]


def parse(content: Content, options: Options) -> Draft:
    """Read buses as nodes, and lines, transformers and switches between buses as links."""
    net, case = _tables(load_json(content.text())), PowerCase("link")
    if not net["bus"]:
        raise InputError("There are no buses. Save the network with pandapower.to_json.")
    for table in _REFUSED:
        if any(map(_in_service, net[table].values())):
            raise InputError(
                f"The converters in the table {quoted(table)} cannot be read. Write each as a vsc "
                "or a dcline."
            )
    for table, prefix in (("bus", ""), ("bus_dc", "dc ")):
        for index, row in net[table].items():
            bus, drawn = prefix + index, net["bus_geodata"].get(prefix + index, {})
            place = _coordinates(row) or (drawn.get("x"), drawn.get("y"))
            facts = {"name": as_text(row.get("name"))} | dict(zip("xy", place, strict=False))
            case.bus(bus, facts, f"Bus {bus}", cell(row, "vn_kv"), _in_service(row))
    _add_loads(case, net)
    _add_generators(case, net)
    _add_branches(case, net)
    case.unused += [name for name, rows in net.items() if rows and name not in _READ]
    return case.draft(BASE_MVA, stated=False)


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
            name: _rows(net.get(name, {})) for name in dict.fromkeys((*_READ, *_REFUSED, *others))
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
        for index, value in cells.items():
            found.setdefault(index, {})[column] = value
    return found


def _in_service(row: _Row) -> bool:
    return row.get("in_service") not in (False, 0)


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


def _power(row: _Row, columns: tuple[str, ...]) -> float:
    """Return the sum of some columns in MW, scaled. Before version 2, power was in kW."""
    power = sum(cell(row, name, cell(row, name[:-2] + "kw", 0) / 1000) for name in columns)
    return power * cell(row, "scaling", 1)


def _add_loads(case: PowerCase, net: _Net) -> None:
    for table, columns in _LOADS.items():
        for bus, row, place in _running(net, table):
            power = _power(row, columns)
            if table == "motor":
                efficiency = cell(row, "efficiency_percent", 100) or 100
                power *= cell(row, "loading_percent", 100) / efficiency
            elif table == "shunt":
                ratio = case.voltages.get(bus, math.nan) / (cell(row, "vn_kv") or math.nan)
                power *= cell(row, "step", 1) * (ratio * ratio if ratio > 0 else 1)
            if table == "storage" and power < 0:
                case.generator(bus, place, -power, -power, is_supply=False)
            else:
                case.load(bus, power, place)


def _add_generators(case: PowerCase, net: _Net) -> None:
    """Make supplies of what can keep an island alive, which in pandapower only a slack can."""
    others, case.negative_loads_supply = set(), False
    for table in _GENERATORS:
        for bus, row, place in _running(net, table):
            output = _power(row, _PHASES)
            if table in ("ext_grid", "source_dc") or row.get("slack") is True:
                case.generator(bus, place, cell(row, "max_p_mw", math.inf), output, is_supply=True)
                case.slacks.add(bus)
                continue
            is_free = table == "gen" or row.get("controllable") is True
            limit = cell(row, "max_p_mw", output) if is_free else output
            if limit < 0:
                case.load(bus, -output, place)
            else:
                case.generator(bus, place, limit, output, is_supply=False)
                others.add(bus)
    if others := others - case.slacks:
        case.remarks.append(
            f"The generators at {counted(len(others), 'node')} give power only while an ext_grid "
            f"or a slack gen is in reach, as in pandapower. {option('--supply')} names others that "
            "keep an island alive."
        )


def _add_branches(case: PowerCase, net: _Net) -> None:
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
    steps = {(cell(r, "id_characteristic"), cell(r, "step")): r for r in net[_TAP_STEPS].values()}
    for number, (table, index, row) in enumerate(rows, start=1):
        buses = [_bus(row, end) for end in _ENDS[table]]
        voltages = [case.voltages.get(bus, math.nan) for bus in buses]
        gaps = [not row.get("closed", True) or (table, index, bus) in opened for bus in buses]
        key = f"{table} {index}"
        columns = {column: row[column] for column in _KEPT if row.get(column) is not None}
        columns["length (km)"] = row.get("length_km", 0)
        if named:
            columns[OTHER_ID] = key
        drawn = net["line_geodata"].get(index, {}).get("coords") if table == "line" else None
        route = route_of_points(_coordinates(row) or drawn or ())
        name = given[number - 1] if named else key
        branch = Branch(
            name, table, number, _in_service(row), any(gaps), columns=columns, route=route
        )
        if row.get("tap_dependency_table") is True:
            step = steps.get((cell(row, "id_characteristic_table"), cell(row, "tap_pos")), {})
            row.update({column: value for column, value in step.items() if value is not None})
        if table == "trafo3w":
            arms = [replace(branch, is_open=gap) for gap in gaps]
            case.star(key, buses, rated_windings(arms, row, voltages))
        elif table == "dcline":  # It runs the way in which it is set.
            flow = _power(row, _PHASES)
            most = math.copysign(cell(row, "max_p_mw", flow), flow)
            case.dc_line(buses[0], buses[1], branch, min(most, 0), max(most, 0), flow)
        elif 0 <= (parallel := cell(row, "parallel", 1)) <= _MOST_PARALLEL:
            for _ in range(max(int(parallel), 1)):
                case.branch(buses[0], buses[1], rated_branch(branch, row, voltages))
        else:
            raise InputError(f"{key.capitalize()}: 'parallel' is {parallel:g}. Correct it.")
