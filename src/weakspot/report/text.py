"""Lay a summary out as lines of text, for a terminal of any width."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence

from rich.cells import cell_len

from weakspot.report.blocks import Block, Column, Paragraph, SummaryTable, Tone
from weakspot.report.words import printable

Line = tuple[str, Tone]

_WIDEST_PROSE = 100
_NARROWEST_COLUMN = 24
_UNLIMITED = 1 << 30
_GAP = "  "


def as_text(blocks: Sequence[Block]) -> str:
    """Return a summary as one string."""
    return "\n".join(text for text, _ in as_lines(blocks, None))


def as_lines(blocks: Sequence[Block], width: int | None) -> Iterator[Line]:
    """Yield the lines of a summary. Without a width nothing is wrapped, which suits a pipe."""
    prose = min(width, _WIDEST_PROSE) if width else _UNLIMITED
    for position, block in enumerate(blocks):
        if position:
            yield "", "plain"
        if isinstance(block, Paragraph):
            yield from _toned(wrapped(block.text, prose), block.tone)
        else:
            yield from _toned(wrapped(block.title, prose), "strong")
            yield from _table(block, width or _UNLIMITED)
            yield from _toned(wrapped(block.remark, prose), "faint")


def wrapped(text: str, width: int, indent: str = "") -> list[str]:
    """Return harmless lines of at most `width`; all but the first begin with `indent`."""
    text = printable(text)
    if len(text) <= width:
        return [text] if text else []
    return textwrap.wrap(text, max(width, 8), subsequent_indent=indent, break_on_hyphens=False)


def _toned(lines: Iterable[str], tone: Tone) -> Iterator[Line]:
    return ((line, tone) for line in lines)


def _table(table: SummaryTable, width: int) -> Iterator[Line]:
    """Yield aligned rows, whose text wraps. Where even that is too wide, the rows stack."""
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    if not (columns := table.filled):
        return
    texts = [[printable(column.header), *_cells(column)] for column in columns]
    needs = [len(_GAP) + max(map(cell_len, cells)) for cells in texts]
    least = needs[-1] if columns[-1].numeric else min(needs[-1], _NARROWEST_COLUMN)
    if sum(needs[:-1]) + least > width:
        yield from _toned(_stacked(texts, width), "plain")
        return
    grid = Table.grid(padding=(0, 0, 0, len(_GAP)), collapse_padding=False, pad_edge=True)
    for column, cells, need in zip(columns, texts, needs, strict=True):
        grid.add_column(no_wrap=column is not columns[-1], overflow="fold")
        cells[:] = (cell.rjust((need - len(_GAP)) * column.numeric) for cell in cells)
    for row in zip(*texts, strict=True):
        grid.add_row(*map(Text, row))
    lines = Console(width=min(width, sum(needs)), height=1).render_lines(grid, pad=False)
    for position, line in enumerate(lines):
        if text := "".join(segment.text for segment in line).rstrip():
            yield text, "plain" if position else "faint"


def _cells(column: Column) -> list[str]:
    """Return harmless cells; numbers are padded so that their decimal points line up."""
    if not column.numeric:
        return [printable(cell) for cell in column.cells]
    tails = [len(cell.removeprefix("at most ").lstrip("0123456789,-")) for cell in column.cells]
    longest = max(tails)
    return [
        cell and cell + " " * (longest - n) for cell, n in zip(column.cells, tails, strict=True)
    ]


def _stacked(texts: Sequence[Sequence[str]], width: int) -> Iterator[str]:
    """Yield each row as a short paragraph that names its cells."""
    headers, *rows = zip(*texts, strict=True)
    for row in rows:
        cells = [
            f"{name} {cell.strip()}".strip()
            for name, cell in zip(headers, row, strict=True)
            if cell
        ]
        yield from wrapped(f"{_GAP}{cells[0]}: {'; '.join(cells[1:])}", width, 2 * _GAP)
