"""DIMACS: a `p` line with the counts, if any, then `a` lines of arcs or `e` lines of edges."""

import numpy as np

from weakspot.errors import InputError
from weakspot.io.draft import Draft
from weakspot.io.formats.numbering import draft_of_numbered, read_count
from weakspot.io.options import Options
from weakspot.io.source.content import Content
from weakspot.io.tables.rows import SPACES, rows_of_text

_COLUMNS = {"max": {"capacity": 3}, "min": {"lower bound": 3, "capacity": 4, "flow cost": 5}}


def parse(content: Content, options: Options) -> Draft:
    """Read the shortest-path, flow, colouring and PACE variants."""
    rows = rows_of_text(content.data, SPACES, quotes=False)
    rows = rows.where(~rows.marked & ~rows.matching(r"(?i)^(c|[nvdx][^a-z])"))
    problem = rows.cells(0) if len(rows) else []
    nodes = links = None
    if len(problem) >= 4 and problem[0].lower() == "p":
        nodes, links = (read_count(cell, rows.place(0)) for cell in problem[2:4])
        rows = rows.after(1)
    elif len(problem) < 3 or problem[0].lower() not in ("a", "e"):
        raise InputError("The problem line is missing. Before the links, add: p edge NODES LINKS")
    lettered = rows.matching(r"(?i)^[ae][^a-z]").any()
    columns = _COLUMNS.get(problem[1].lower(), {"weight": 3 if lettered else 2})
    draft = draft_of_numbered(rows, int(lettered), columns, nodes, links)
    draft.one_way = np.asarray(rows.matching(r"(?i)^a"))
    # The opposite arcs of a flow problem have capacities of their own.
    draft.physical = problem[1].lower() in _COLUMNS and not options.undirected
    return draft
