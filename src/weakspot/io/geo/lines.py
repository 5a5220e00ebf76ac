"""Make a draft of a layer: its lines are the links, and its points describe the nodes."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import replace
from itertools import groupby

import numpy as np

from weakspot.arrays import Floats
from weakspot.errors import InputError
from weakspot.geometry import systems
from weakspot.geometry.libraries import INSTALL, is_installed
from weakspot.geometry.surfaces import surface_of
from weakspot.io.draft import Draft
from weakspot.io.draft.ends import draft_of_ends
from weakspot.io.draft.nodes import NodeFacts
from weakspot.io.geo.columns import layer_of_column
from weakspot.io.geo.layer import Layer, is_absent
from weakspot.io.geo.named import chained, end_properties, place_nodes, tips_of
from weakspot.io.geo.points import coordinate_columns, own_points
from weakspot.io.options import Options
from weakspot.io.tables import names, units
from weakspot.io.tables.table import Table, as_text
from weakspot.io.wording import counted, quoted
from weakspot.spelling import option


def draft_of_shapes(table: Table, column: str, options: Options) -> Draft:
    """Return the draft of a table with a column of shapes. It stays a table if it names ends."""
    has_ends = options.given("source", "target") or names.end_columns(list(table.columns))
    if has_ends and not is_installed("shapely"):
        draft = draft_of_ends(table, options)
        draft.notes.append(f"The routes in {quoted(column)} are left out without: {INSTALL}")
        return draft
    layer = layer_of_column(table, column, None, options.crs)
    if has_ends and not layer.of_kind("lines"):
        return draft_of_ends(table, options)
    return draft_of_layer(layer, options, is_table=True)


def draft_of_layer(
    layer: Layer, options: Options, *, is_table: bool = False, from_python: bool = False
) -> Draft:
    """Return the draft of a layer. Only nodes `from_python` need not be text."""
    lines = {
        row: [part.points for part in parts]
        for row, parts in groupby(layer.of_kind("lines"), key=lambda part: part.row)
    }
    others = {part.row for part in layer.parts} - lines.keys()
    rows = [row for row in range(layer.size) if row not in others]
    table, notes = layer.take(rows), layer.notes
    if polygons := len(layer.of_kind("polygons")):
        notes.append(f"Left out {counted(polygons, 'polygon')}; {option('--hazard')} takes zones.")
    tips = tips_of([np.vstack(lines[row]) if row in lines else None for row in rows])
    if ends := end_properties(table, tips, options, notes):
        table = table if is_table or from_python else _with_text(table, ends)
        draft = _with_named_ends(table, ends, [lines.get(row) for row in rows], options)
    elif lines:
        draft = _joined(layer, len(rows) - len(lines), options)
    else:
        raise InputError(
            "There are no lines, and no properties that name the ends of links. Give a layer of "
            f"lines; points go to {option('--nodes')}, and polygons to {option('--hazard')}."
        )
    draft.geographic, draft.crs, draft.format = layer.geographic, layer.system, layer.format
    draft.notes[:0] = notes
    _describe_nodes(draft, layer, options)
    if not (is_table and ends):
        draft.physical = not _lists_both_ways(draft)
    draft.lengths = _lengths(draft, is_table)
    return draft


def _with_text(table: Table, ends: tuple[str, str]) -> Table:
    """Spell the ends as text, as the nodes of every file are."""
    spelled = {name: [as_text(cell) or None for cell in table.objects(name)] for name in ends}
    return replace(table, columns={**table.columns, **Table.of_columns(spelled, str).columns})


def _with_named_ends(
    table: Table, ends: tuple[str, str], lines: list[list[Floats] | None], options: Options
) -> Draft:
    source, target = ends
    if options.snap is not None and options.nodes is None:
        raise InputError(
            f"{option('--snap')} does not apply: {quoted(source)} and {quoted(target)} name the "
            f"ends. To join lines where they meet, add {option('--ignore', source)} "
            f"{option('--ignore', target)}."
        )
    draft = draft_of_ends(table, replace(options, source=source, target=target))
    chains = [chained(parts) if parts else (None, False) for parts in lines]
    draft.routes = [route for route, _ in chains]
    if broken := [row for row, (_, jumps) in enumerate(chains) if jumps]:
        draft.notes.append(
            f"The route runs straight across the gaps in {counted(len(broken), 'line')} whose "
            f"parts do not meet, such as {draft.describe(broken[0])}."
        )
    draft.node_table = _nested_in_ends(draft, source, target)
    return draft


def _nested_in_ends(draft: Draft, source: str, target: str) -> Table:
    """Move what the lines say of their ends, such as start.name, from the links to the nodes."""
    rows: list[dict[str, object]] = [{} for _ in draft.nodes]
    for end, nodes in ((source, draft.tails), (target, draft.heads)):
        prefix = end.partition(".")[0] + "."
        nested = [name for name in draft.records.columns if name.startswith(prefix)]
        for name in nested:
            key = name.removeprefix(prefix).replace("location", "coordinates")
            for node, cell in zip(nodes.tolist(), draft.records.objects(name), strict=True):
                if not is_absent(cell):
                    rows[node].setdefault(key, cell)
        draft.records = draft.records.without(nested)
    return Table.of_rows(rows, lambda node: f"node {quoted(draft.nodes[node])}")


def _joined(layer: Layer, shapeless: int, options: Options) -> Draft:
    from weakspot.io.geo.joined import join_lines

    notes: list[str] = []
    joined = join_lines(layer, options.snap, notes)
    rows = [line.row for line in joined.lines]
    if shapeless:
        notes.append(f"Left out {counted(shapeless, 'feature')} with no geometry.")
    if split := [row for row, parts in Counter(rows).items() if parts > 1]:
        notes.append(
            f"Made a link of each part of {counted(len(split), 'feature')}, such as "
            f"{layer.place(split[0])}. The parts share its properties and fail independently."
        )
    nodes: list[Hashable] = [f"n{number}" for number in range(1, len(joined.places) + 1)]
    return Draft(
        nodes=nodes,
        tails=joined.ends[:, 0].astype(np.uint32),
        heads=joined.ends[:, 1].astype(np.uint32),
        records=layer.take(rows),
        routes=[line.points for line in joined.lines],
        node_table=Table.of_columns(coordinate_columns(joined.places, False), str),
        joined=True,
        notes=notes,
    )


def _describe_nodes(draft: Draft, layer: Layer, options: Options) -> None:
    """Give the nodes their places, and the properties of the points that stand for them."""
    stated = NodeFacts(len(draft.nodes), [], {})
    used = stated.take_coordinates(draft.node_table, np.arange(stated.count), False, False)
    places = (
        np.full((stated.count, 2), np.nan) if stated.coordinates is None else stated.coordinates
    )
    if not draft.joined:
        if not draft.geographic:  # Nested places are in degrees, whatever the lines are in.
            places[:] = np.nan
        places = place_nodes(draft, places)
    columns = {
        name: draft.node_table.objects(name) for name in draft.node_table.without(used).columns
    }
    if layer.of_kind("points"):
        columns, places = own_points(layer, draft, columns, places, options)
    draft.node_table = Table.of_columns(
        columns | coordinate_columns(places, draft.geographic),
        lambda node: f"node {quoted(draft.nodes[node])}",
    )


def _lists_both_ways(draft: Draft) -> bool:
    """Tell whether some line is there again in reverse, as in roads exported from a router."""
    ends = zip(draft.tails.tolist(), draft.heads.tolist(), strict=True)
    drawn = [(*pair, r) for pair, r in zip(ends, draft.routes or (), strict=True) if r is not None]
    forwards = {(tail, head, route.tobytes()) for tail, head, route in drawn if tail != head}
    return any((head, tail, route[::-1].tobytes()) in forwards for tail, head, route in drawn)


def _lengths(draft: Draft, is_table: bool) -> Floats | None:
    """Return the lengths of the routes, unless a column gives lengths in a known unit."""
    if column := draft.records.find(names.LENGTH):
        unit = units.unit_of(column)
        if is_table or (unit is not None and unit.length):
            return None
    routes = [route for route in draft.routes or () if route is not None]
    if not routes or draft.crs is None or not (draft.geographic or is_installed("pyproj")):
        return None
    points, geographic, km = np.concatenate(routes), draft.geographic, 1.0
    if not geographic:
        scale = systems.scale_around(points, draft.crs)
        if scale.nominal:
            km = scale.km
        else:
            points, geographic = systems.convert(points, draft.crs, systems.WGS84), True
    steps = np.append(surface_of(geographic).between(points[:-1], points[1:]), 0)
    lasts = np.cumsum([len(route) for route in routes]) - 1
    steps[lasts] = 0
    lengths = np.full(len(draft.tails), np.nan)
    drawn = [route is not None for route in draft.routes or ()]
    lengths[drawn] = km * np.add.reduceat(steps, np.append(0, lasts[:-1] + 1))
    return lengths
