"""Make a draft of a layer: its lines are the links, and its points describe the nodes."""

from collections import defaultdict
from dataclasses import replace
from itertools import groupby

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.errors import InputError
from weakspot.io.draft import Draft
from weakspot.io.draft.ends import draft_of_ends, unusual_ends
from weakspot.io.draft.lengths import route_lengths
from weakspot.io.draft.nodes import NodeFacts
from weakspot.io.geo.columns import layer_of_column
from weakspot.io.geo.layer import Layer, Part, is_absent
from weakspot.io.geo.named import chained, end_properties, place_nodes, tips_of, with_blind_ends
from weakspot.io.geo.points import coordinate_columns, own_points
from weakspot.io.options import Options
from weakspot.io.tables import names, units
from weakspot.io.tables.table import Table, as_text
from weakspot.io.wording import counted, listed, quoted
from weakspot.spelling import option, switch

_ROUNDING = 1e-7


def draft_of_shapes(
    table: Table, column: str, options: Options, system: str | None = None
) -> Draft:
    """Return the draft of a table with a column of shapes. It stays a table if it names ends."""
    named = options.given("source", "target") or names.end_columns(list(table.columns))
    plain = table.without([column, *map(table.match, options.ignore)])
    try:
        layer = layer_of_column(table, column, system, options.crs)
    except InputError as error:
        if options.crs is not None or not (named or unusual_ends(plain, options)):
            raise
        draft = draft_of_ends(table, options)
        draft.remarks.append(f"The routes in {quoted(column)} are left out. {error}")
        return draft
    drawn = {part.row for part in layer.of_kind("lines")}
    # Joining by geometry would lose the rows that have no line.
    if not named and len(drawn) < layer.size and (ends := unusual_ends(plain, options)):
        layer.remarks.append(f"Took {listed(ends)} as the ends of links, since some have no line.")
        named, options = list(ends), replace(options, source=ends[0], target=ends[1])
    if named and not drawn:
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
    own = _own_kinds(layer)
    others = {part.row for part in layer.parts} - lines.keys()
    others |= {row for row, kind in enumerate(own) if kind == "node"}
    rows = [row for row in range(layer.size) if row not in others]
    tips = tips_of([_outer_parts(lines[row]) if row in lines else None for row in rows])
    if ends := end_properties(layer.take(rows), tips, options, layer.remarks):
        if drawn_otherwise := _links_among(others, layer, ends):
            rows = sorted([*rows, *drawn_otherwise])
            layer = replace(layer, parts=[p for p in layer.parts if p.row not in drawn_otherwise])
        table = layer.take(rows) if is_table or from_python else _with_text(layer.take(rows), ends)
        draft = _with_named_ends(
            table, ends, [lines.get(row) for row in rows], layer.geographic, options
        )
    elif lines:
        from weakspot.io.geo.joined import join_lines

        draft = join_lines(layer, options)
        if shapeless := len(rows) - len(lines):
            draft.remarks.append(f"Left out {counted(shapeless, 'feature')} with no geometry.")
    else:
        raise InputError(
            "There are no lines, and no properties that name the ends of links. Give a layer of "
            f"lines; points go to {option('--nodes')}, and polygons to {option('--hazard')}."
        )
    if polygons := len(layer.of_kind("polygons")):
        draft.remarks.append(f"Left out {counted(polygons, 'polygon')}, as zones are no links.")
    draft.geographic, draft.crs, draft.format = layer.geographic, layer.system, layer.format
    draft.remarks[:0] = layer.remarks
    _describe_nodes(draft, layer, set(rows) if own else None, options)
    draft.twins = _twins(draft)
    if own:
        draft.physical = "directed" not in layer.columns
        draft.used.append("kind")
    elif not (is_table and ends):
        draft.physical = draft.twins is None
    _measure(draft, is_table)
    return draft


def _outer_parts(parts: list[Floats]) -> Floats:
    return parts[0] if len(parts) == 1 else np.concatenate([parts[0], parts[-1]])


def _own_kinds(layer: Layer) -> list[object]:
    """Return what each feature is, if weakspot wrote the file: then each link is listed once."""
    if not {"kind", "source", "target"} <= layer.columns.keys():
        return []
    kinds = layer.objects("kind")
    return kinds if all(kind in ("node", "link", "area") for kind in kinds) else []


def _links_among(rows: set[int], layer: Layer, ends: tuple[str, str]) -> set[int]:
    """Return the rows that name two ends although they are no lines, as a pump is drawn."""
    tails, heads = (list(map(as_text, layer.objects(name))) if rows else [] for name in ends)
    return {row for row in rows if tails[row] and heads[row] and tails[row] != heads[row]}


def _with_text(table: Table, ends: tuple[str, str]) -> Table:
    """Spell the ends as text, as the nodes of every file are."""
    spelled = {name: [as_text(cell) or None for cell in table.objects(name)] for name in ends}
    return replace(table, columns={**table.columns, **Table.of_columns(spelled, str).columns})


def _with_named_ends(
    table: Table,
    ends: tuple[str, str],
    lines: list[list[Floats] | None],
    geographic: bool,
    options: Options,
) -> Draft:
    source, target = ends
    if options.split or (options.snap is not None and options.nodes is None):
        flag = switch("--split") if options.split else option("--snap")
        raise InputError(
            f"{flag} does not apply: {quoted(source)} and {quoted(target)} name the "
            f"ends. To join lines where they meet, add {option('--ignore', source)} "
            f"{option('--ignore', target)}."
        )
    chains = [chained(parts, geographic) if parts else (None, False) for parts in lines]
    routes, remarks = [route for route, _ in chains], list[str]()
    table = with_blind_ends(table, ends, tips_of(routes), remarks)
    draft = draft_of_ends(table, replace(options, source=source, target=target), routes)
    draft.remarks += remarks
    if broken := [row for row, (_, jumps) in enumerate(chains) if jumps]:
        draft.remarks.append(
            f"The route runs straight across the gaps in {counted(len(broken), 'line')} whose "
            f"parts do not meet, such as {table.place(broken[0])}."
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


def _describe_nodes(draft: Draft, layer: Layer, links: set[int] | None, options: Options) -> None:
    """Give the nodes their places, and the properties of the points that stand for them.

    If the rows that are `links` are given, all other rows with no shape are nodes.
    """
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
        # A line with no points keeps a link's row from being taken for a node with no shape.
        lines = [Part(row, "lines", np.empty((0, 2))) for row in links or ()]
        layer = replace(layer, parts=[*layer.parts, *lines])
        columns, places = own_points(layer, draft, columns, places, options, links is not None)
    draft.node_table = Table.of_columns(
        columns | coordinate_columns(places, draft.geographic),
        lambda node: f"node {quoted(draft.nodes[node])}",
    )


def _twins(draft: Draft) -> Integers | None:
    """Return each line's first listing, if some are there again in reverse, as a road may be."""
    twins, drawn = np.arange(len(draft.tails)), defaultdict[int, dict[int, Floats]](dict)
    tails, heads = draft.tails.astype(np.int64), draft.heads.astype(np.int64)
    there, back = tails << 32 | heads, heads << 32 | tails
    for record in np.flatnonzero(np.isin(there, back) & (there != back)).tolist():
        if draft.routes and (route := draft.routes[record]) is not None:
            # The place at which a line was split depends, by rounding, on its direction.
            for first, other in drawn[back[record]].items():
                if other.shape == route.shape and np.abs(other - route[::-1]).max() < _ROUNDING:
                    twins[record] = first
                    del drawn[back[record]][first]
                    break
            else:
                drawn[there[record]][record] = route
    return twins if np.any(twins != np.arange(len(twins))) else None


def _measure(draft: Draft, is_table: bool) -> None:
    """Measure the routes. They give the lengths, unless a column does in a known unit."""
    lengths = route_lengths(draft)
    if lengths is not None and draft.shares is not None:
        lengths = lengths / np.maximum(draft.shares, 1e-300)
    draft.drawn_lengths = draft.lengths = lengths
    if column := draft.records.find(names.LENGTH):
        unit = units.unit_of(column)
        if is_table or (unit is not None and unit.length):
            draft.lengths = None
