"""Find where a table starts: after comments, a title, a line of counts or a header."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np
import polars as pl

from weakspot.errors import InputError
from weakspot.io.options import Options
from weakspot.io.source import limits
from weakspot.io.tables import names
from weakspot.io.tables.numbers import is_blank, to_number
from weakspot.io.tables.rows import Rows
from weakspot.io.wording import counted, quoted
from weakspot.spelling import option

HEAD = 50
"""How many rows may stand above a table."""
_SAMPLE = 300
_WIDEST, _MOST_TYPES, _FEWEST_TO_TELL = 40, 6, 5
_UNLIKELY = 0.01
"""A first row is a header if a row of data would be so unlike the rest less often than this."""


@dataclass
class Start:
    """The top of a table."""

    body: int = 0
    """The first row after the header."""
    header: list[str] | None = None
    claimed_nodes: int | None = None
    remarks: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def find_named_start(rows: Rows, is_header: Callable[[list[str]], bool]) -> Start | None:
    """Return the start of a table that must have a header, if there is one."""
    for row in range(min(HEAD, len(rows))):
        cells = _header_cells(rows, row)
        if sum(map(bool, cells)) > 1 and is_header(cells) and _fits(rows, row, cells):
            return Start(row + 1, cells, remarks=_skipped(rows, row))
    return None


def find_lone_start(rows: Rows, is_header: Callable[[list[str]], bool]) -> Start | None:
    """Return the start of a table of one column, if its first row is such a header."""
    first = int(rows.marked.argmin()) if len(rows) else 0
    if len(rows) > first + 1 and len(cells := rows.cells(first)) == 1 and is_header(cells):
        return Start(first + 1, cells)
    return None


def find_start(rows: Rows, options: Options) -> Start:
    """Return the start of an edge table, which may have no header."""
    first = _first_full_row(rows)
    if first is None:
        return Start()
    if options.first_row == "header":
        return Start(first + 1, rows.cells(first), remarks=_skipped(rows, first))
    if options.first_row is None and (start := _usual_header(rows, first, options)):
        return start
    start = _after_counts(rows, first, options) or Start(first, remarks=_skipped(rows, first))
    if start.body == first and options.first_row is None:
        if _is_other_header(rows, first, start):
            return Start(first + 1, rows.cells(first), remarks=start.remarks)
        start.header = _commented_header(rows, first, options)
    if start.body == first:
        # Rows that begin like comments may be links all the same; the body decides.
        while start.body and rows.marked[start.body - 1]:
            start.body -= 1
    return start


class _Below:
    """What the rows under a given one look like."""

    def __init__(self, rows: Rows, row: int) -> None:
        self.rows = rows.sample(row + 1, _SAMPLE)
        widths = Counter(map(len, self.rows))
        self.width = max(widths, key=lambda width: (widths[width], width), default=0)
        self.widest = max(widths, default=0)

    def cells(self, column: int) -> list[str]:
        return [row[column] for row in self.rows if column < len(row) and row[column]]

    def is_numeric(self, column: int) -> bool:
        cells = self.cells(column)[:20]
        return 2 * sum(map(_is_number, cells)) > len(cells)

    def names(self, columns: tuple[int, int]) -> set[str]:
        return {*self.cells(columns[0]), *self.cells(columns[1])}

    def repeats(self, words: set[str]) -> bool:
        return any(not words.isdisjoint(row) for row in self.rows)

    def has_lone_row(self) -> bool:
        mentions = Counter(cell for row in self.rows for cell in row)
        return any(all(mentions[cell] == 1 for cell in row) for row in self.rows)

    def chance(self, cells: list[str]) -> float:
        """Estimate how often a row of data would bring such new shapes, or new types.

        By Good and Turing, the chance of something unseen is the share that was seen just once.
        """
        chance = 1.0
        for at, cell in enumerate(cells[:_WIDEST]):
            seen = Counter(column := self.cells(at))
            if len(seen) > min(_MOST_TYPES, len(column) / 3):
                cell, seen = _shape(cell), Counter(map(_shape, column))
            if cell and cell not in seen:
                chance *= (list(seen.values()).count(1) + 1) / (len(column) + 1)
        return chance

    def contrast(self, cells: list[str]) -> int:
        """Count the words that stand above numbers, less the numbers that do."""
        numeric = [
            c for at, c in enumerate(cells[:_WIDEST]) if not is_blank(c) and self.is_numeric(at)
        ]
        return sum(-1 if _is_number(cell) else 1 for cell in numeric)


def _shape(cell: str) -> str:
    """Return what is left of a name when runs of digits, capitals and small letters are alike."""
    kinds = (
        "9" if c.isdigit() else "A" if c.isupper() else "a" if c.isalpha() else c for c in cell
    )
    return "".join(kind for kind, _ in groupby(kinds))


def _is_number(cell: str) -> bool:
    return to_number(cell) is not None


def _header_cells(rows: Rows, row: int) -> list[str]:
    cells = rows.cells(row)
    if not rows.marked[row] or not cells:
        return cells
    first = cells[0].lstrip("#%/ ")
    if len(cells) == 1:
        return first.split()
    return [first, *cells[1:]] if first or not rows.spaced else cells[1:]


def _fits(rows: Rows, row: int, cells: list[str]) -> bool:
    """Tell a header from a sentence that happens to hold the words "from" and "to"."""
    below = _Below(rows, row)
    if not below.rows or not (rows.spaced or rows.marked[row]):
        return True
    return below.width - (not rows.marked[row]) <= len(cells) <= below.widest


def _skipped(rows: Rows, start: int) -> list[str]:
    titles = np.flatnonzero(~rows.marked[:start])
    if len(titles) == 0:
        return []
    return [f"Skipped {counted(len(titles), rows.noun)} of title: {quoted(rows.text(titles[0]))}."]


def _first_full_row(rows: Rows) -> int | None:
    """Return the first row that is neither a comment nor a title."""
    plain = np.flatnonzero(~rows.marked)[:HEAD].tolist()
    for row in plain:
        cells, below = [cell for cell in rows.cells(row) if cell], _Below(rows, row)
        if len(cells) < 2:
            continue
        if not below.rows or any(map(_is_number, cells[:3:2])):
            return int(row)
        apart = rows.numbers[row + 1] > rows.numbers[row] + 1
        wordy = rows.spaced and len(cells) > below.widest and not _is_number(cells[-1])
        narrow = len(cells) < below.width and (apart or cells[0].endswith(":"))
        if not (wordy or narrow) or below.names((0, 1)).issuperset(cells[:2]):
            return int(row)
    return int(plain[0]) if plain else None


def _ends_of(cells: list[str], options: Options) -> tuple[int, int] | None:
    """Return the end columns of a header, by the user's names or by the usual ones."""
    wanted = [str(name).casefold() for name in (options.source, options.target) if name is not None]
    folded = [cell.casefold() for cell in cells]
    if found := [folded.index(n) for n in wanted if n in folded and not n.isdecimal()]:
        return found[0], found[-1]
    return names.end_columns(cells)


def _usual_header(rows: Rows, first: int, options: Options) -> Start | None:
    """Find a header that names its end columns. Links such as a,b or n1,n2 look like one."""
    for row in (np.flatnonzero(~rows.marked[first : first + HEAD]) + first).tolist():
        cells = rows.cells(row)
        if not (ends := _ends_of(cells, options)) or not _fits(rows, row, cells):
            continue
        below = _Below(rows, row)
        contrast, nodes = below.contrast(cells), below.names(ends)
        source, target = cells[ends[0]], cells[ends[1]]
        alike = [above for above in rows.sample(first, row - first) if len(above) == len(cells)]
        if any((nodes | {source, target}).intersection(above[:2]) for above in alike):
            return None
        named = any(names.key(cell) in (*names.PROBABILITY, "weight") for cell in cells[2:])
        asked = ends != names.end_columns(cells)
        if named or asked or (contrast >= 0 and not _could_be_nodes(source, target)):
            return Start(row + 1, cells, remarks=_skipped(rows, row))
        if contrast < 0 or {source, target} & nodes or any(map(_is_number, cells)):
            continue
        if contrast > 0 or (row == first and not _resembles(source, nodes)):
            return Start(row + 1, cells, remarks=_skipped(rows, row))
    return None


def _could_be_nodes(source: str, target: str) -> bool:
    """Tell whether two names differ only in their last character, as n1 and n2 do."""
    return source[:-1].casefold() == target[:-1].casefold()


def _resembles(name: str, nodes: set[str]) -> bool:
    if len(name) == 1:
        return name not in "ui"
    return any(node.startswith(name[:-1]) for node in nodes) or not nodes


def _is_other_header(rows: Rows, row: int, start: Start) -> bool:
    """Tell whether a row with no usual names is a header: by how unlike the rest it is."""
    cells, below = rows.cells(row), _Below(rows, row)
    if cells == ["", *map(str, range(len(cells) - 1))]:
        return True
    words = set(filter(None, cells))
    if any(map(_is_number, cells)) or words & below.names((0, 1)):
        return False
    telling = any(map(names.is_column_word, cells))
    if below.contrast(cells) > 0 or (telling and below.rows and not below.repeats(words)):
        return True
    if not below.rows or below.repeats(words) or _recurs(rows.after(row + 1), words):
        return False
    # As a link, this row would be cut off from all others.
    place, chance = f"{rows.place(row)}, {quoted(rows.text(row))}", below.chance(cells)
    alone = len(below.rows) >= _FEWEST_TO_TELL and not below.has_lone_row()
    if chance < _UNLIKELY or (alone and names.end_pairs(cells) and not _has_digit(cells)):
        start.remarks.append(f"Read {place}, as a header.")
        return True
    if alone and not (_has_digit(cells) and chance == 1):
        raise InputError(
            f"It is not clear whether {place}, is a header or a link, as no other row has these "
            f"names. Say which: {option('--first-row', 'header')}, or "
            f"{option('--first-row', 'link')}."
        )
    start.notes.append(
        f"Read {place}, as a link; if it is a header, give {option('--first-row', 'header')}."
    )
    return False


def _recurs(rows: Rows, cells: set[str]) -> bool:
    edge = rf"[\s\x{ord(rows.separator):02x}]"
    spelled = "|".join(pl.escape_regex(cell) for cell in sorted(cells, key=len)[:_WIDEST])
    return bool(rows.matching(f"(^|{edge})({spelled})({edge}|$)").any())


def _has_digit(cells: list[str]) -> bool:
    return any(character.isdigit() for cell in cells for character in cell)


def _commented_header(rows: Rows, first: int, options: Options) -> list[str] | None:
    for row in reversed(range(max(0, first - HEAD), first)):
        cells = _header_cells(rows, row)
        ends = _ends_of(cells, options)
        if rows.marked[row] and ends and not any(map(_is_number, cells)):
            nodes = _Below(rows, row).names(ends)
            if _fits(rows, row, cells) and not {cells[ends[0]], cells[ends[1]]} & nodes:
                return cells
    above = _header_cells(rows, first - 1) if first and rows.marked[first - 1] else []
    worded = above and not any(map(_is_number, above)) and len(rows.cells(first - 1)) > 1
    if worded and not rows.spaced and len(above) == len(rows.cells(first)):
        below = _Below(rows, first - 1)
        return above if below.contrast(above) > 0 and "," not in rows.separator else None
    return None


def _after_counts(rows: Rows, first: int, options: Options) -> Start | None:
    """Recognise a first line of `nodes`, `nodes links` or `nodes nodes links`."""
    top = int(np.argmin(rows.marked))
    words = rows.text(top).split()
    forced = options.first_row == "counts"
    if not 0 < len(words) <= 3 or not all(re.fullmatch(r"[0-9]{1,18}", word) for word in words):
        if forced:
            raise InputError(
                f"{option('--first-row', 'counts')}: {quoted(rows.text(top))} is not a line of "
                "counts."
            )
        return None
    counts, start = [int(word) for word in words], max(first, top + 1)
    body = rows.after(start)
    body = body.where(~body.marked)
    if options.first_row == "link":
        return None
    remarks = [f"Read {rows.place(top)}, {quoted(rows.text(top))}, as counts."]
    if _lists_nodes_first(counts, body):
        links = int(np.flatnonzero(~rows.marked[start:])[counts[0]]) + start
        return Start(links, None, counts[0], remarks)
    if not (forced or _counts_fit(counts, body)):
        return None
    try:
        notes = limits.miscount(counts[-1] if len(counts) > 1 else None, len(body))
    except InputError as error:
        raise InputError(
            f"{error} If {rows.place(top)} is a link, give {option('--first-row', 'link')}."
        ) from None
    return Start(start, None, counts[0], remarks, notes)


def _lists_nodes_first(counts: list[int], body: Rows) -> bool:
    """Tell whether a row for each node, in order, comes before a row for each link."""
    nodes, links = counts[0], counts[-1]
    if (
        len(counts) != 2
        or nodes < 3
        or links < 1
        or len(body) not in (nodes + links, nodes + 2 * links)
    ):
        return False
    ids = body.column(0)[:nodes].to_list()
    return any(ids == list(map(str, range(base, base + nodes))) for base in (0, 1))


def _counts_fit(counts: list[int], body: Rows) -> bool:
    nodes, links = counts[0], counts[-1]
    if not len(body) or (len(counts) == 3 and counts[1] != nodes):
        return False
    narrower = len(counts) < len(body.cells(0))
    if len(counts) > 1 and links != len(body) and not narrower and links <= max(nodes, len(body)):
        return False
    ends = pl.concat([body.column(0), body.column(1)])
    numbers = ends.cast(pl.Int64, strict=False)
    if numbers.has_nulls():
        return ends.n_unique() == nodes and (len(counts) == 1 or links == len(body))
    highest = int(numbers.to_numpy().max())
    if len(counts) == 1 or links == len(body):
        return highest <= nodes or (narrower and ends.n_unique() == nodes)
    if narrower:
        return highest <= nodes and links > min(highest, len(body))
    return links > highest and nodes >= highest >= nodes - 1 > 8
