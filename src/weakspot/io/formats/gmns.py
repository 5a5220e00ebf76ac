"""What GMNS, a standard for road models, adds to its table of links."""

import csv
from pathlib import Path

from weakspot.io.draft import Draft
from weakspot.io.options import Options
from weakspot.io.source.content import load
from weakspot.io.tables import units
from weakspot.io.tables.numbers import is_blank, to_number
from weakspot.io.tables.table import Table

TITLE = "GMNS link table"


def fits(table: Table) -> bool:
    """Tell whether a table has the columns that GMNS requires."""
    return {"link_id", "from_node_id", "to_node_id"} <= set(map(str.casefold, table.columns))


def with_whole_capacities(table: Table, options: Options) -> Table:
    """Return the table with the capacity of each link, where GMNS gives that of one lane."""
    heeded = table.without(map(table.match, options.ignore))
    capacity, lanes = heeded.find(["capacity"]), heeded.find(["lanes"])
    if not (capacity and lanes):
        return table

    def whole(cell: object, count: object) -> object:
        if is_blank(cell) or is_blank(count):
            return cell
        each, times = to_number(cell, table.decimal), to_number(count)
        # A faulty cell stays one, for the measure that needs the column.
        return f"{cell} times {count} lanes" if each is None or times is None else each * times

    cells = list(map(whole, table.objects(capacity), table.objects(lanes)))
    return table.changed(capacity, capacity, cells)


def apply_config(draft: Draft, path: Path | None) -> None:
    """Give the lengths the unit that config.csv, beside the table of links, states."""
    name = draft.records.find(["length"])
    if draft.format != TITLE or not (path and name) or units.unit_of(name) != units.Unit():
        return
    if (config := path.with_name("config.csv")).is_file() and config.stat().st_size:
        lines = [line[:10_000] for line in load(config).text().strip().split("\n")[:2]]
        rows = csv.reader(lines, delimiter=";" if ";" in lines[0] else ",")
        settings = {key.strip().casefold(): rest for key, *rest in zip(*rows, strict=False)}
        if unit := "".join(settings.get("long_length", ())).strip():
            draft.records = draft.records.changed(name, f"{name} ({unit})")
            draft.remarks.append(f"Took the unit of {name!r} from config.csv.")
