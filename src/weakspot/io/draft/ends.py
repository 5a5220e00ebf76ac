"""Make a draft of a table that has one link in each row."""

import math
import re
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from weakspot.arrays import Floats, Indices
from weakspot.errors import InputError
from weakspot.io.draft import Draft
from weakspot.io.options import Options
from weakspot.io.tables import names
from weakspot.io.tables.choice import choose_ends
from weakspot.io.tables.profiles import MISSING_WORDS, PLACEHOLDERS, profiles
from weakspot.io.tables.table import Cells, Table, as_list, as_text
from weakspot.io.wording import counted, listed

_WHOLE = re.compile(r"(0|[1-9]\d*)(\.0)?")
_DOUBTFUL = frozenset(
    {"-1", "-99", "-999", "-9999"}
    | {
        spell(word)
        for word in ("unknown", "undefined", "missing", "tbd")
        for spell in (str, str.upper, str.title)
    }
)
"""Names that often stand for a missing end, but that are kept as nodes."""
_CYTOSCAPE_NAME = re.compile(r"(.+) \([^()]+\) (.+)")


def draft_of_ends(
    table: Table, options: Options, routes: Sequence[Floats | None] | None = None
) -> Draft:
    """Find the two end columns, and number the nodes in the order of their first mention."""
    notes: list[str] = []
    table = _with_cytoscape_ends(table, options)
    source, target = choose_ends(table, options, notes)
    link_id = _unnamed_ids(table, (source, target))
    nodes, tails, heads = number_nodes(table.cells(source), table.cells(target), table)
    records = table.without([source, target])
    unnamed = next(iter(records.columns), None)
    nameless = (not table.named or unnamed == "column 3") and unnamed != link_id
    draft = Draft(
        nodes=nodes,
        tails=tails,
        heads=heads,
        records=records,
        unnamed_values=unnamed if nameless else None,
        columns={"source": source, "target": target} | ({"link id": link_id} if link_id else {}),
        routes=routes,
        notes=notes,
    )
    _drop_placeholders(draft)
    return draft


def unusual_ends(table: Table, options: Options) -> tuple[str, str] | None:
    """Return two columns that no header calls ends, if their names leave little doubt of it."""
    try:
        source, target = choose_ends(table, options, [])
    except InputError:
        return None
    tails, heads = (list(map(as_text, table.objects(name))) for name in (source, target))
    pairs = {pair for pair in zip(tails, heads, strict=True) if all(pair) and pair[0] != pair[1]}
    meet = not set(tails).isdisjoint(heads) or 1 in (len(set(tails)), len(set(heads)))
    distinct = len(pairs) > 0.9 * len(tails) > 1
    return (source, target) if meet and distinct and not names.is_attribute(target) else None


def number_nodes(
    tails: Cells, heads: Cells, table: Table
) -> tuple[Sequence[Hashable], Indices, Indices]:
    """Return the distinct nodes, and the position among them of each tail and head."""
    if all(type(ends).__module__.startswith("polars") for ends in (tails, heads)):
        if tails.dtype == heads.dtype and tails.dtype.to_python() in (str, int):
            return _number_series(tails, heads, table)
    elif all(isinstance(ends, np.ndarray) and ends.dtype.kind == "i" for ends in (tails, heads)):
        nodes, positions = np.unique([tails, heads], return_inverse=True)
        return nodes.tolist(), positions[0].astype(np.uint32), positions[1].astype(np.uint32)
    known: dict[Hashable, int] = {}
    ends = np.empty((len(tails), 2), dtype=np.uint32)
    for row, pair in enumerate(zip(as_list(tails), as_list(heads), strict=True)):
        if any(_is_missing(node) for node in pair):
            raise _lacks_end(table, row, pair)
        try:
            ends[row] = [known.setdefault(node, len(known)) for node in pair]
        except TypeError:
            raise InputError(
                f"{table.heading(row)}: {listed(pair)} cannot be nodes. Use hashable values."
            ) from None
    return list(known), ends[:, 0], ends[:, 1]


def _number_series(
    tails: Cells, heads: Cells, table: Table
) -> tuple[Sequence[Hashable], Indices, Indices]:
    from weakspot.io.tables.mentions import number_mentions

    if tails.has_nulls() or heads.has_nulls():
        row = (tails.is_null() | heads.is_null()).arg_max()
        raise _lacks_end(table, row, (tails[row], heads[row]))
    nodes, positions = number_mentions(tails, heads)
    return nodes.to_list(), positions[0::2], positions[1::2]


def _with_cytoscape_ends(table: Table, options: Options) -> Table:
    """Split the names "a (pp) b", which are all that Cytoscape's edge table has of the ends."""
    name = table.find(["sharedname", "name"])
    if name is None or options.given("source", "target") or names.end_columns(list(table.columns)):
        return table
    cells = list(map(str, table.objects(name)))
    column = table.find(["interaction", "sharedinteraction"])
    kinds = table.objects(column) if column else [None] * len(cells)
    shared = names.key(name) == "sharedname" and cells and _CYTOSCAPE_NAME.fullmatch(cells[0])
    if not (shared or (cells and f" ({kinds[0]}) " in cells[0])):
        return table
    pairs = []
    for row, (cell, kind) in enumerate(zip(cells, kinds, strict=True)):
        if len(ends := cell.split(f" ({kind}) ")) != 2:
            if not (found := _CYTOSCAPE_NAME.fullmatch(cell)):
                raise table.error(row, name, "which names no two ends", "Write it as: a (pp) b")
            ends = list(found.groups())
        pairs.append(ends)
    sides = {"source": [pair[0] for pair in pairs], "target": [pair[1] for pair in pairs]}
    columns = {**table.columns, **Table.of_columns(sides, table.place).columns}
    return replace(table, columns=columns, excerpt=None)


def _unnamed_ids(table: Table, ends: tuple[str, str]) -> str | None:
    """Return a first column that tells the rows apart, if no column is named as the ids."""
    name = next(iter(table.columns))
    if name in ends or (table.named and (names.is_attribute(name) or table.find(names.LINK_NAME))):
        return None
    first = profiles(table.sample([0])[0])[0]
    return name if first.counts_rows or (first.unique and first.numbers is None) else None


def _drop_placeholders(draft: Draft) -> None:
    """Leave out the rows with - or the like for an end, which would join all of them in a hub."""
    found = (PLACEHOLDERS | MISSING_WORDS | _DOUBTFUL).intersection(draft.nodes)
    if not found:
        return
    numbered = all(node in found or _WHOLE.fullmatch(str(node)) for node in draft.nodes[:1000])
    dropped = found & (PLACEHOLDERS | MISSING_WORDS if numbered else PLACEHOLDERS)
    real = np.array([node not in dropped for node in draft.nodes])
    whole = real[draft.tails] & real[draft.heads]
    if not whole.any():  # Where every row has such an end, they can only be names.
        dropped = frozenset()
    if words := sorted(found - dropped):
        draft.notes.append(
            f"Read {listed(words)} as a node. If it stands for a missing end, it joins links that "
            "do not meet: remove its rows."
        )
    if dropped:
        draft.notes.append(
            f"Left out {counted(int(np.sum(~whole)), 'row')} with a placeholder for an end, such "
            f"as {draft.describe(whole.argmin())}. If that is a node, give it another name."
        )
        draft.keep_nodes(real)


def _is_missing(node: object) -> bool:
    is_nan = isinstance(node, float) and math.isnan(node)
    return is_nan or node is None or type(node).__name__ in ("NAType", "NaTType")


def _lacks_end(table: Table, row: int, ends: Sequence[object]) -> InputError:
    found = listed(node for node in ends if not _is_missing(node))
    return InputError(
        f"{table.heading(row)}: a link needs two ends, but this has "
        f"{f'only {found}' if found else 'none'}. Complete or remove it. "
        "A node with no links can be listed as a link to itself."
    )
