"""Lines whose properties name their ends: find those properties, and where each node lies."""

import re
from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from weakspot.arrays import Flags, Floats, Integers
from weakspot.geometry.surfaces import Surface, surface_of
from weakspot.io.draft import Draft
from weakspot.io.geo.ruler import Ruler
from weakspot.io.options import Options
from weakspot.io.tables import names
from weakspot.io.tables.choice import choose_ends
from weakspot.io.tables.profiles import PLACEHOLDERS
from weakspot.io.tables.table import Table, as_text
from weakspot.io.tables.words import NO, YES
from weakspot.io.wording import counted, quoted
from weakspot.spelling import option

_CLEARLY_NODES = re.compile(
    r"^(source|src|from|origin|tail|parent|[aiu])$|node|vertex|junction|bus|site|station|city", re.I
)
_LEAST_AGREEMENT = 0.8


def end_properties(
    table: Table, tips: Floats, options: Options, remarks: list[str]
) -> tuple[str, str] | None:
    """Return the two properties that name the ends, if any do.

    `tips` holds both ends of each row's line. They expose pairs such as from_date and to_date.
    """
    table = table.without(map(table.match, options.ignore))
    if options.given("source", "target"):
        return choose_ends(table, options, remarks)
    while found := names.end_columns(list(table.columns)):
        source, target = (list(table.columns)[position] for position in found)
        owners = [name.rpartition(".")[0] for name in (source, target)]
        if nested := all(owner in table.columns for owner in owners):
            source, target = owners  # Each stands for its id, where start.name may be shared.
        cells = _texts(table, (source, target))
        if np.any(cells != ""):
            if nested or _CLEARLY_NODES.search(source) or _agree(cells, tips):
                return source, target
            remarks.append(
                f"{quoted(source)} and {quoted(target)} do not name the places where lines meet; "
                f"{option('--source')} and {option('--target')} would take them as the ends all "
                "the same."
            )
        table = table.without([source, target])
    first = list(table.columns)[:2]
    if len(first) < 2 or names.is_attribute(first[1]):
        return None
    cells = _texts(table, first)
    # Two columns of flags share their values as ends do.
    are_flags = set(np.char.lower(np.unique(cells)).tolist()) <= {*f"{YES} {NO} -1".split()}
    return (first[0], first[1]) if not are_flags and _agree(cells, tips) else None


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


def with_blind_ends(table: Table, ends: tuple[str, str], tips: Floats, remarks: list[str]) -> Table:
    """Name the ends that a drawn line leaves blank: by the node that lies there, or else anew."""
    cells = [table.objects(name) for name in ends]
    blind = [
        (row, side)
        for side, column in enumerate(cells)
        for row, cell in enumerate(column)
        if (not as_text(cell) or as_text(cell) in PLACEHOLDERS) and np.isfinite(tips[row]).all()
    ]
    if not blind:
        return table
    for row, side in blind:
        cells[side][row] = None
    # A node lies where most of its lines have a tip; in a tie, where they were drawn from or to.
    votes: dict[Any, dict[tuple[float, ...], float]] = defaultdict(lambda: defaultdict(float))
    for side, column in enumerate(cells):
        for name, pair in zip(column, tips.tolist(), strict=True):
            for at, tip in enumerate(pair if as_text(name) else ()):
                votes[name][tuple(tip)] += 1.001 if at == side else 1
    spots = {name: max(counts, key=counts.__getitem__) for name, counts in votes.items()}
    named, known = {spot: name for name, spot in spots.items()}, len(set(spots.values()))
    for row, side in sorted(blind):
        own, other = tuple(tips[row, side].tolist()), tuple(tips[row, 1 - side].tolist())
        spot = other if spots.get(cells[1 - side][row]) == own else own
        cells[side][row] = named.setdefault(spot, f"unnamed {len(named) - known + 1}")
    remarks.append(
        f"{counted(len(blind), 'end')} with no name, as on {table.place(min(blind)[0])}, joined "
        f"whatever ends at the very same place; that added {counted(len(named) - known, 'node')}."
    )
    filled = Table.of_columns(dict(zip(ends, cells, strict=True)), str)
    return replace(table, columns={**table.columns, **filled.columns}, excerpt=None)


def chained(parts: list[Floats], geographic: bool) -> tuple[Floats, bool]:
    """Return the parts of a line as one route, nearest ends first, and whether it jumps a gap."""
    if len(parts) == 1:
        return parts[0], False
    # Part i has the tips 2i and 2i + 1. Those of a part that is in the route are moved far away.
    spots = surface_of(geographic).in_space(tips_of(parts).reshape(-1, 2)).T
    free, rounding = spots.copy(), 1e-12 * float(np.abs(spots).max())
    pieces, outer, tip, jumps = deque([parts[0]]), [1, 0], 0, False
    for _ in parts[1:]:
        free[:, [tip, tip ^ 1]] = np.inf
        squares = np.square(free[:, np.newaxis] - spots[:, outer, np.newaxis]).sum(axis=0)
        at_start, tip = divmod(int(squares.argmin()), 2 * len(parts))
        meets = bool(squares[at_start, tip] <= rounding**2)
        onward = (parts[tip // 2][::-1] if tip % 2 else parts[tip // 2])[int(meets) :]
        pieces.appendleft(onward[::-1]) if at_start else pieces.append(onward)
        outer[at_start], jumps = tip ^ 1, jumps or not meets
    return np.concatenate(pieces), jumps
