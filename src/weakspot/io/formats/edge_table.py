"""Text tables with one link in each row: CSV, TSV, STRING, Gephi, SNAP, KONECT."""

import re
from dataclasses import replace

import polars as pl

from weakspot.io.draft import Draft, add_unlinked
from weakspot.io.formats import adjacency_list, adjacency_matrix, gmns, sif
from weakspot.io.formats.shared import draft_of_table
from weakspot.io.options import Options
from weakspot.io.source import limits
from weakspot.io.source.content import Content
from weakspot.io.tables.body import table_of_rows
from weakspot.io.tables.header import find_start
from weakspot.io.tables.rows import Rows
from weakspot.io.tables.separators import split_rows
from weakspot.io.tables.table import Table

_SAMPLE = 500
_KONECT = re.compile(r"\s*%\s*(sym|asym|bip)\s+(\w+)")
_KONECT_COLUMNS = ("source", "target", "weight", "time")


def parse(content: Content, options: Options) -> Draft:
    """Read a text table; or a matrix or a list of neighbours, which only its shape gives away."""
    rows, separator = split_rows(content, options.separator)
    if may_guess(options) and options.separator is None:
        sample = rows.sample(0, _SAMPLE)
        # Rows of one length are a table, unless the kinds have Cytoscape's two letters.
        tabular = len(set(map(len, sample))) == 1 and not all(map(_is_short_sif, sample))
        if separator in ("tabs", "spaces") and not tabular and sif.has_shape(sample):
            return replace(sif.parse(content, options), format="SIF")
        if adjacency_list.has_shape(sample):
            return replace(adjacency_list.parse(content, options), format="adjacency list")
    konect = _KONECT.match(content.head())
    # From here on the rows hold the text, and a large file need not be in memory twice.
    content.data = b""
    draft = draft_of_rows(rows, options, konect[1] if konect else None)
    draft.simple = bool(konect and konect[2] in ("unweighted", "posweighted", "signed", "weighted"))
    gmns.apply_config(draft, content.path)
    draft.format += f", separated by {separator}"
    return draft


def _is_short_sif(row: list[str]) -> bool:
    return len(row) == 3 and len(row[1]) == 2


def may_guess(options: Options) -> bool:
    """Tell whether the user has left it open what kind of table this is."""
    return not options.given("format", "source", "target", "first_row")


def draft_of_rows(rows: Rows, options: Options, konect: str | None = None) -> Draft:
    """Return the draft of the rows of a text file or a sheet. `konect` is KONECT's kind."""
    if may_guess(options) and not konect and (matrix := adjacency_matrix.recognise(rows)):
        return matrix
    limits.check_columns(max(map(len, rows.sample(0, 10)), default=0))
    start = find_start(rows, replace(options, first_row="link") if konect else options)
    table = table_of_rows(rows, start)
    if konect and not options.given("source", "target"):
        options = replace(options, source=1, target=2) if len(table.columns) > 1 else options
    draft = draft_of_table(_as_konect(table, konect) if konect else table, options)
    draft.format = "KONECT edge table" if konect else draft.format or "edge table"
    draft.notes[:0], draft.remarks[:0] = start.notes, start.remarks
    if konect:
        draft.one_way = konect == "asym"
    if konect == "bip":
        draft.remarks.append("The two sides of the network are named L1, L2... and R1, R2...")
    if start.claimed_nodes is not None:
        add_unlinked(draft, start.claimed_nodes)
    return draft


def _as_konect(table: Table, kind: str) -> Table:
    columns = dict(zip(_KONECT_COLUMNS, table.columns.values(), strict=False))
    if kind == "bip" and "target" in columns:
        left, right = columns["source"](), columns["target"]()
        columns["source"] = lambda: pl.select(pl.lit("L") + left).to_series()
        columns["target"] = lambda: pl.select(pl.lit("R") + right).to_series()
    return Table(columns, table.place)
