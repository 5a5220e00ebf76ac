"""Points describe the nodes: each is matched to one by its id, or else by its place."""

from collections import Counter
from collections.abc import Hashable
from pathlib import Path
from typing import Any

import numpy as np

from weakspot.arrays import Floats
from weakspot.errors import InputError
from weakspot.geometry import systems
from weakspot.geometry.segments import spell_point
from weakspot.geometry.surfaces import surface_of
from weakspot.io.draft import Draft
from weakspot.io.draft.nodes import DEMAND, GENERATION, SUPPLY, NodeFacts
from weakspot.io.geo.beside import system_beside
from weakspot.io.geo.columns import as_layer
from weakspot.io.geo.layer import Layer, Part, check_alike, is_absent
from weakspot.io.geo.ruler import Ruler
from weakspot.io.options import Options
from weakspot.io.tables import names
from weakspot.io.tables.table import Table, as_text
from weakspot.io.tables.words import NO, Words
from weakspot.io.wording import counted, quoted
from weakspot.spelling import option

Columns = dict[str, list[Any]]
_COORDINATES = (*names.X, *names.Y, *names.LONGITUDE, *names.LATITUDE)
_SAME_PLACE = 1e-8
"""Of the size of the coordinates, about 5 cm: what converting or rounding them may change."""


def coordinate_columns(points: Floats, geographic: bool) -> Columns:
    """Return points as the columns of a node table."""
    return dict(zip(("lon", "lat") if geographic else ("x", "y"), points.T.tolist(), strict=True))


def same_place(places: Floats, geographic: bool) -> float:
    """Return the distance within which a point is at a place, but for rounding."""
    return _SAME_PLACE * float(np.nanmax(np.abs(surface_of(geographic).in_space(places))))


def points_over(
    table: Table, places: Floats, system: str | None, geographic: bool
) -> tuple[Table, Floats] | None:
    """Return the rows of a side table with their points, in the system of a network's `places`.

    The points may be shapes or columns of coordinates. A table with neither gives None, and a row
    with no point gives NaN.
    """
    if not isinstance(table := as_layer(table), Layer):
        if (found := _coordinates(table)) is None:
            return None
        table, points, own = found
    elif table.of_kind("points"):
        own = table.system
        table, points = _points(table, shapeless=True)
    else:
        return None
    if own and (target := system or (systems.WGS84 if geographic else None)):
        return table, systems.convert(points, own, target)
    check_alike(points[np.isfinite(points[:, 0])], places, geographic)
    return table, points


def own_points(
    layer: Layer, draft: Draft, columns: Columns, places: Floats, options: Options, by_id: bool
) -> tuple[Columns, Floats]:
    """Add what the points in a network's own file say to the nodes' columns and places.

    With `by_id`, the column "id" names the nodes, and the rows that have no shape are nodes too.
    """
    table, points = _points(layer, shapeless=by_id)
    if ids := (by_id and table.find(["id"])) or _column_of_ids(table, points, draft, places, []):
        draft.used.append(ids)
        rows, nodes = _by_id(table, ids, draft)
    else:
        rows, nodes = _by_place(table, points, draft, places, options)
    added = len(draft.nodes) - len(places)
    places = np.concatenate([places, np.empty((added, 2))])
    places[nodes] = points[rows]
    columns = {name: cells + [None] * added for name, cells in columns.items()}
    for name in table.columns:
        cells, known = table.objects(name), columns.setdefault(name, [None] * len(places))
        for row, node in zip(rows, nodes, strict=True):
            known[node] = known[node] if is_absent(cells[row]) else cells[row]
    return columns, places


def as_node_table(table: Table, draft: Draft, facts: NodeFacts, options: Options) -> Table:
    """Return what `--nodes` gives as a table by id, with any places in the network's system."""
    places = facts.coordinates
    on_a_map = draft.routes is not None or draft.crs is not None
    if not isinstance(table := as_layer(table), Layer) and (draft.crs is not None or draft.joined):
        table = _layer_of_coordinates(table)
    if not isinstance(table, Layer):
        return table
    if not table.of_kind("points"):
        raise InputError("There are no points. Give a layer with a point for each node.")
    if places is not None and (on_a_map or facts.geographic):
        draft.geographic = facts.geographic
        table = table.laid_over(places, draft.crs, facts.geographic)
    elif options.crs is None:
        draft.crs, draft.geographic = table.system, table.geographic
    elif draft.crs:
        table = table.converted(draft.crs)
    table, points = _points(table, shapeless=True)
    ids = _column_of_ids(table, points, draft, places, table.find_all(names.NODE_ID))
    if ids or places is None:
        ids = ids or table.find((*names.NODE_ID, *names.LABEL))
        if ids is None:
            raise InputError("No property of the points holds the nodes' ids. Call one 'id'.")
        rows = list(range(len(points)))
        named = [as_text(cell) if type(cell) is float else cell for cell in table.objects(ids)]
    else:
        rows, nodes = _by_place(table, points, draft, places, options)
        named = [draft.nodes[node] for node in nodes]
    rest = table.without([ids, *table.find_all(["id"])])
    given = {name: rest.objects(name) for name in rest.columns}
    columns = {name: [cells[row] for row in rows] for name, cells in given.items()}
    return Table.of_columns(
        {"id": named, **columns, **coordinate_columns(points[rows], draft.geographic)},
        lambda row: table.place(rows[row]),
    )


def _coordinates(table: Table) -> tuple[Table, Floats, str | None] | None:
    """Return a table less its coordinates, those as points, and their system, if it has any."""
    count = max((len(table.cells(name)) for name in list(table.columns)[:1]), default=0)
    found = NodeFacts(count, [], {})
    used = found.take_coordinates(table, np.arange(count), False, True)
    if found.coordinates is None:
        return None
    return table.without(used), found.coordinates, systems.WGS84 if found.geographic else None


def with_system_beside(table: Table, path: Path | None) -> Table:
    """Return a side table as a layer, if it has places and a .prj beside it names their system."""
    if isinstance(table, Layer) or (system := system_beside(path)) is None:
        return table
    layer = as_layer(table, system)
    return layer if isinstance(layer, Layer) else _layer_of_coordinates(table, system)


def _layer_of_coordinates(table: Table, stated: str | None = None) -> Table:
    """Return a table as a layer of points, if it has coordinates."""
    if (found := _coordinates(table)) is None:
        return table
    rest, points, system = found
    placed = np.flatnonzero(np.isfinite(points[:, 0])).tolist()
    parts = [Part(row, "points", points[row : row + 1]) for row in placed]
    layer = Layer.of(rest, len(points), parts, system or stated)
    return layer.located() if stated else layer


def _points(layer: Layer, *, shapeless: bool = False) -> tuple[Table, Floats]:
    """Return the rows that have a point and, if asked, those with no shape at all."""
    points = {part.row: part.points[0] for part in reversed(layer.of_kind("points"))}
    empty = set(range(layer.size)) - {part.row for part in layer.parts} if shapeless else set()
    rows = sorted(points.keys() | empty)
    table, places = layer.take(rows), [points.get(row, (np.nan, np.nan)) for row in rows]
    return table.without(table.find_all(_COORDINATES)), np.array(places)


def _column_of_ids(
    table: Table, points: Floats, draft: Draft, places: Floats | None, trusted: list[str]
) -> str | None:
    """Return the property that names the most nodes, if at least half of its values do.

    Row numbers may pass for ids, so only a `trusted` one may put points far from their nodes.
    """
    if draft.joined:
        return None
    nodes, best, most = {as_text(node): at for at, node in enumerate(draft.nodes)}, None, 0
    usual = table.find_all((*names.NODE_ID, *names.LABEL)) + list(table.columns)[:1]
    for name in usual + [name for name in table.columns if name.lower().endswith("id")]:
        cells = enumerate(map(as_text, table.objects(name)))
        rows = {nodes[cell]: row for row, cell in cells if cell in nodes}
        if len(rows) <= most or 2 * len(rows) < min(len(points), len(nodes)):
            continue
        if places is None or name in trusted or _are_near(draft, places, rows, points):
            best, most = name, len(rows)
    return best


def _are_near(draft: Draft, places: Floats, rows: dict[int, int], points: Floats) -> bool:
    """Tell whether most nodes lie within half a link's length of the points in their rows."""
    between = surface_of(draft.geographic).between
    gaps = between(places[list(rows)], points[list(rows.values())])
    spans = between(places[draft.tails], places[draft.heads])
    gaps, spans = gaps[~np.isnan(gaps)], spans[~np.isnan(spans)]
    return not (len(gaps) and len(spans)) or bool(np.median(gaps) <= np.median(spans) / 2)


def _by_id(table: Table, ids: str, draft: Draft) -> tuple[list[int], list[int]]:
    """Return the rows and their nodes. A point that no line names becomes a node too."""
    known = {as_text(node): position for position, node in enumerate(draft.nodes)}
    rows: dict[int, int] = {}
    for row, name in enumerate(map(as_text, table.objects(ids))):
        if name and (earlier := rows.setdefault(known.setdefault(name, len(known)), row)) != row:
            raise table.error(
                row, ids, f"as in {table.place(earlier)}", "Give each node one point."
            )
    if added := list(known)[len(draft.nodes) :]:
        draft.nodes = [*draft.nodes, *added]
        draft.remarks.append(
            f"Added {counted(len(added), 'node')} for points that no line names, such as "
            f"{quoted(added[0])}."
        )
    return list(rows.values()), list(rows)


def _by_place(
    table: Table, points: Floats, draft: Draft, places: Floats, options: Options
) -> tuple[list[int], list[int]]:
    """Return the rows that are nearest to a node and near enough, and those nodes."""
    from weakspot.io.geo.nearest import nearest_nodes

    ruler = Ruler(places, draft.geographic, draft.crs)
    within = 0.0 if options.snap is None else ruler.read(options.snap, option("--snap"), [])
    nearest, gaps = nearest_nodes(points, places, draft.geographic)
    near = np.flatnonzero(gaps <= within + same_place(places, draft.geographic))
    near = near[np.argsort(gaps[near], kind="stable")]
    rows = np.sort(near[np.unique(nearest[near], return_index=True)[1]])
    nodes = nearest[rows]
    draft.remarks.append(
        f"Matched {len(rows):,} of {counted(len(points), 'point')} to nodes by place."
    )
    if len(left := np.setdiff1d(np.arange(len(points)), rows)):
        # Without a point that supplies or demands something, the answer would be wrong.
        vital = np.zeros(len(points), np.bool_)
        amounts = [*table.find_all((*SUPPLY, *GENERATION, *DEMAND)), options.demand]
        for name in filter(None, map(table.match, filter(None, amounts))):
            vital |= Words.of(table, name).decoded(dict.fromkeys(("", *NO.split()), 0), 1) > 0
        row = int(left[vital[left].argmax()])
        note = (
            f"{counted(len(left), 'point')} at no node, or at one with a nearer point, such as "
            f"{table.place(row)} at {spell_point(points[row])}, {ruler.spell(gaps[row])} from a "
            f"node. {option('--snap')} allows a gap, and {option('--attach')} adds up the points "
            f"of {option('--nodes')} at the nearest link."
        )
        if vital[row]:
            raise InputError(f"Supply or demand would be lost with {note}")
        draft.notes.append(f"Left out {note}")
    if draft.joined and (ids := table.find(names.NODE_ID)):
        cells = table.objects(ids)
        draft.used.append(ids)
        _rename(draft, {int(v): as_text(cells[row]) for row, v in zip(rows, nodes, strict=True)})
    return rows.tolist(), nodes.tolist()


def _rename(draft: Draft, ids: dict[int, str]) -> None:
    """Call nodes by the ids of their points, wherever those tell them apart."""
    uses: Counter[Hashable] = Counter(ids.values())
    ids = {node: name for node, name in ids.items() if name and uses[name] == 1}
    draft.nodes = [
        ids.get(node) or (f"{old}*" if old in uses else old) for node, old in enumerate(draft.nodes)
    ]
