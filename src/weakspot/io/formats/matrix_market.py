"""Matrix Market. SciPy's reader refuses common edits, such as a commented-out size line."""

import re

import numpy as np

from weakspot.errors import InputError
from weakspot.io.draft import Draft
from weakspot.io.formats.numbering import draft_of_numbered, read_count
from weakspot.io.formats.shared import draft_of_matrix
from weakspot.io.options import Options
from weakspot.io.source.content import Content
from weakspot.io.tables.rows import SPACES, Rows, rows_of_text
from weakspot.io.tables.table import Table
from weakspot.io.wording import counted

_COMMENTED_SIZE = re.compile(r"^%[ \t]*(\d{1,18})[ \t]+\1[ \t]+(\d{1,18})[ \t]*$", re.MULTILINE)


def parse(content: Content, options: Options) -> Draft:
    """Read a square matrix. Its values are not taken for probabilities unless asked."""
    head = content.head()
    banner = head.lstrip().partition("\n")[0].lower()
    rows = rows_of_text(content.data, SPACES, quotes=False)
    rows = rows.where(~rows.marked)
    size = rows.cells(0) if len(rows) else []
    symmetric = "symmetric" in banner or "hermitian" in banner
    sized = len(size) == 3 and size[0] == size[1] and size[2].isdecimal()
    commented = None if sized or "array" in banner else _COMMENTED_SIZE.search(head)
    if commented:
        nodes, links = int(commented[1]), int(commented[2])
    else:
        nodes, links = _size(rows, size, 2 if "array" in banner else 3)
        rows = rows.after(1)
    if "array" in banner:
        return _dense(rows, nodes, symmetric, skew="skew" in banner)
    draft = draft_of_numbered(rows, 0, {"value": 2}, nodes, links)
    draft.one_way, draft.mirrored = (False if symmetric else None), True
    if draft.records.columns and (zeros := np.sum(draft.records.numbers("value").values == 0)):
        draft.remarks.append(
            f"Kept {counted(int(zeros), 'link')} that the file lists with value 0."
        )
    return draft


def _size(rows: Rows, size: list[str], width: int) -> tuple[int, int]:
    if len(size) != width:
        raise InputError("The size line is missing. After the comments, add: rows columns entries")
    counts = [read_count(cell, rows.place(0)) for cell in size]
    if counts[0] != counts[1]:
        raise InputError(f"The matrix is {size[0]} by {size[1]}. An adjacency matrix is square.")
    return counts[0], counts[-1]


def _dense(rows: Rows, nodes: int, symmetric: bool, *, skew: bool) -> Draft:
    """Read the values column by column; of a symmetric matrix only the lower triangle is given.

    That of a skew-symmetric matrix leaves out the diagonal, which is 0.
    """
    expected = nodes * (nodes + (-1 if skew else 1)) // 2 if symmetric else nodes * nodes
    if len(rows) != expected:
        raise InputError(f"The matrix needs {expected:,} values but has {len(rows):,}. Correct it.")
    values = Table({"value": lambda: rows.column(0)}, rows.place).numbers("value").values
    matrix = np.zeros((nodes, nodes))
    given = np.ones_like(matrix, dtype=bool)
    matrix.T[np.triu(given, int(skew)) if symmetric else given] = values
    draft = draft_of_matrix(matrix, map(str, range(1, nodes + 1)))
    draft.one_way, draft.unnamed_values, draft.format = (False if symmetric else None), None, ""
    return draft
