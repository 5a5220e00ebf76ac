"""Lines whose properties name their ends: find those properties, and where each node lies."""

import re
from collections.abc import Sequence

import numpy as np

from weakspot.arrays import Flags, Floats, Integers
from weakspot.geometry.surfaces import Surface, surface_of
from weakspot.io.draft import Draft
from weakspot.io.geo.ruler import Ruler
from weakspot.io.options import Options
from weakspot.io.tables import names
from weakspot.io.tables.choice import choose_ends
from weakspot.io.tables.table import Table, as_text
from weakspot.io.wording import counted, quoted
from weakspot.spelling import option

_CLEARLY_NODES = re.compile(
    r"^(source|src|from|origin|tail|[aiu])$|node|vertex|junction|bus|site|station|city", re.I
)
_LEAST_AGREEMENT = 0.8


def end_properties(
    table: Table, tips: Floats, options: Options, notes: list[str]
) -> tuple[str, str] | None:
    """Return the two properties that name the ends, if any do.

    `tips` holds both ends of each row's line. They expose pairs such as from_date and to_date.
    """
    table = table.without(map(table.match, options.ignore))
    if options.given("source", "target"):
        return choose_ends(table, options, notes)
    while found := names.end_columns(list(table.columns)):
        source, target = (list(table.columns)[position] for position in found)
        owners = [name.rpartition(".")[0] for name in (source, target)]
        if nested := all(owner in table.columns for owner in owners):
            source, target = owners  # Each stands for its id, where start.name may be shared.
        cells = _texts(table, (source, target))
        if np.any(cells != ""):
            if nested or _CLEARLY_NODES.search(source) or _agree(cells, tips):
                return source, target
            notes.append(
                f"{quoted(source)} and {quoted(target)} do not name the places where lines meet; "
                f"{option('--source')} and {option('--target')} would take them as the ends all "
                "the same."
            )
        table = table.without([source, target])
    first = list(table.columns)[:2]
    return (first[0], first[1]) if len(first) == 2 and _agree(_texts(table, first), tips) else None


def _texts(table: Table, columns: Sequence[str]) -> np.ndarray:
    return np.array([list(map(as_text, table.objects(name))) for name in columns], dtype=str).T


def _agree(cells: np.ndarray, tips: Floats) -> bool:
    """Tell whether lines that meet share a name, and lines that share a name are near."""
    drawn = np.isfinite(tips).all(axis=(1, 2))
    cells, tips = cells[drawn], tips[drawn]
    if np.any(cells == "") or not np.isin(cells[:, 0], cells[:, 1]).any():
        return False
    _, codes = np.unique(cells, return_inverse=True)
    _, spots = np.unique(tips.reshape(-1, 2), axis=0, return_inverse=True)
    ends = codes.reshape(-1, 2)
    rows, others = _sharing(spots.ravel())
    named_alike = (ends[rows, :, np.newaxis] == ends[others, np.newaxis]).any(axis=(1, 2))
    rows, others = _sharing(ends.ravel())
    gaps = np.linalg.norm(tips[rows, :, np.newaxis] - tips[others, np.newaxis], axis=-1)
    near = gaps.min(axis=(1, 2)) <= np.linalg.norm(tips[rows, 0] - tips[rows, 1], axis=-1) / 4
    return all(len(test) == 0 or test.mean() > _LEAST_AGREEMENT for test in (named_alike, near))


def _sharing(codes: Integers) -> tuple[Integers, Integers]:
    """Return each line that repeats the code of an end, and the first line that had it."""
    _, firsts, groups = np.unique(codes, return_index=True, return_inverse=True)
    repeats = np.flatnonzero(firsts[groups] != np.arange(len(codes)))
    return repeats // 2, firsts[groups][repeats] // 2


def tips_of(routes: Sequence[Floats | None]) -> Floats:
    """Return the first and last point of each route, or NaN."""
    nowhere = np.full((2, 2), np.nan)
    tips = [nowhere if route is None else route[:: len(route) - 1] for route in routes]
    return np.array(tips).reshape(-1, 2, 2)


def place_nodes(draft: Draft, known: Floats) -> Floats:
    """Return where each node lies: where `known` says, or else at an end of its first line."""
    routes, surface = list(draft.routes or ()), surface_of(draft.geographic)
    drawn = np.flatnonzero([route is not None for route in routes])
    tips, places = tips_of(routes)[drawn], known.copy()
    ends = np.column_stack([draft.tails, draft.heads])[drawn].astype(np.int64)
    nodes, firsts = np.unique(ends, return_index=True)
    unknown = np.isnan(known[nodes, 0])
    nodes, lines, sides = nodes[unknown], *np.divmod(firsts[unknown], 2)
    # Of the two ends of that line, the node is the one at which its other lines end too.
    misses = []
    for side in (1 - sides, sides):
        places[nodes] = tips[lines, side]
        gaps = surface.between(places[ends][:, :, np.newaxis], tips[:, np.newaxis]).min(axis=2)
        misses.append(np.bincount(ends.ravel(), gaps.ravel(), len(places))[nodes])
    places[nodes] = tips[lines, np.where(misses[0] < misses[1], 1 - sides, sides)]
    sure = np.ones(len(places), np.bool_)
    sure[nodes] = np.abs(misses[0] - misses[1]) > surface.between(*tips[lines].swapaxes(0, 1)) / 2
    backwards = _is_backwards(surface, places[ends], tips, sure[ends])
    tips[backwards] = tips[backwards, ::-1]
    places[nodes] = tips[lines, sides]
    _note_strays(draft, drawn, surface.between(places[ends], tips).max(axis=1, initial=0), tips)
    return places


def _is_backwards(surface: Surface, places: Floats, tips: Floats, sure: Flags) -> Flags:
    forwards, backwards = (surface.between(places, way) * sure for way in (tips, tips[:, ::-1]))
    return np.asarray(backwards.sum(axis=1) < forwards.sum(axis=1))


def _note_strays(draft: Draft, records: Integers, gaps: Floats, tips: Floats) -> None:
    if len(records) == 0:
        return
    spans = surface_of(draft.geographic).between(tips[:, 0], tips[:, 1])
    if (strays := gaps > np.maximum(spans, np.median(spans)) / 2).any():
        worst = int(np.argmax(gaps * strays))
        ruler = Ruler(tips[:, 0], draft.geographic, draft.crs)
        draft.notes.append(
            f"{counted(int(strays.sum()), 'line')} stop far from a node that they name, such as "
            f"{draft.describe(records[worst])}, by {ruler.spell(gaps[worst])}. The names decide "
            "what is linked; check that no two nodes share one."
        )


def chained(parts: list[Floats]) -> tuple[Floats, bool]:
    """Return the parts of a line as one route, nearest ends first, and whether it jumps a gap."""
    route, rest, jumps = parts[0], parts[1:], False
    tips = tips_of(rest)
    for _ in rest:
        gaps = np.linalg.norm(tips - route[[-1, 0], np.newaxis, np.newaxis], axis=-1)
        at_start, part, side = np.unravel_index(gaps.argmin(), gaps.shape)
        touching = bool(gaps.min() == 0)
        onward = (rest[part][::-1] if side else rest[part])[int(touching) :]
        route = np.concatenate([onward[::-1], route] if at_start else [route, onward])
        tips[part], jumps = np.inf, jumps or not touching
    return route, jumps
