"""TNTP road networks: `<...>` metadata, `~` comments, and rows that end in a semicolon."""

import re
from dataclasses import replace

import numpy as np

from weakspot.errors import InputError
from weakspot.io.draft import Draft
from weakspot.io.formats.numbering import draft_of_numbered
from weakspot.io.options import Options
from weakspot.io.source.content import Content
from weakspot.io.tables import names
from weakspot.io.tables.numbers import to_number, to_numbers
from weakspot.io.tables.rows import SPACES, rows_of_text
from weakspot.io.tables.table import Table, distinct_names
from weakspot.io.wording import counted, quoted
from weakspot.spelling import option

_STANDARD = ["capacity", "length", "free_flow_time", "b", "power", "speed", "toll", "link_type"]


def parse(content: Content, options: Options) -> Draft:
    """Read the `_net` file of a network."""
    head = content.head()
    if is_trips(content) or re.search(r"^\s*node\s+x\s+y", head, re.IGNORECASE):
        raise InputError(
            f"This file lists trips or nodes, for {option('--demands')} or {option('--nodes')}. "
            "The links are in the _net.tntp file."
        )
    rows = rows_of_text(content.data.replace(b";", b" "), SPACES, quotes=False)
    rows = rows.where(~rows.matching(r"^[<~]"))
    if len(rows) and names.end_columns(rows.cells(0)):
        rows = rows.after(1)
    nodes, links = (_metadata(head, f"NUMBER OF {name}") for name in ("NODES", "LINKS"))
    columns = {name: at for at, name in enumerate(_with_length_unit(head), start=2)}
    draft = draft_of_numbered(rows, 0, columns, nodes, links, gaps=True)
    draft.one_way = np.ones(len(draft.tails), bool)
    unlinked = np.setdiff1d(np.arange(len(draft.nodes)), [draft.tails, draft.heads])
    if len(unlinked) and len(draft.tails):
        draft.notes.append(
            f"Kept {counted(len(unlinked), 'node')} that <NUMBER OF NODES> counts but no link "
            "names, "
            f"such as {quoted(draft.nodes[unlinked[0]])}. If those are only gaps in the numbering, "
            f"set it to {len(draft.nodes) - len(unlinked)}."
        )
    if nodes is not None and nodes != len(draft.nodes):
        draft.remarks.append(
            f"The header claims {nodes:,} nodes, but links name {len(draft.nodes):,}."
        )
    first_through = _metadata(head, "FIRST THRU NODE") or 1
    zones = np.array([int(str(node)) < first_through for node in draft.nodes])
    draft.zones = zones if first_through > 1 and zones.any() else None
    return draft


def without_line_ends(content: Content) -> Content:
    """Return a file of nodes as a plain table, less the semicolon that ends each of its rows."""
    if not re.match(
        r"(?i)[\s~]*node[ \t]+\w+[ \t]+\w+[ \t;]*\n\s*\d[^;,\n]*;[ \t]*(\n|$)", content.head()
    ):
        return content
    return replace(content, data=re.sub(rb"[ \t;~]+", b" ", content.data))


def is_trips(content: Content) -> bool:
    """Tell whether a file lists trips."""
    return bool(re.search(r"<TOTAL OD FLOW>|^\s*Origin\s+\d+\s*$", content.head(), re.I | re.M))


def read_trips(content: Content, notes: list[str]) -> Table:
    """Return the rows of a `_trips` file: `Origin 1`, then entries such as `2 : 100.0;`."""
    origin, trips, lines = None, [], []
    for number, line in content.lines():
        text = line.partition("~")[0].strip()
        if heading := re.match(r"(?i)origin\s+([^\s;]+)", text):
            origin, text = heading[1], text[heading.end() :]
        for entry in filter(str.strip, () if text.startswith("<") else text.split(";")):
            destination, colon, amount = map(str.strip, entry.partition(":"))
            if origin is None or not (colon and amount):
                raise InputError(
                    f"Line {number}: {quoted(entry.strip())} is no trip. After a line such as "
                    "`Origin 1`, write each as `2 : 100.0;`"
                )
            # A zone that sends and gets nothing need not be a node of the network.
            if to_number(amount) != 0:
                trips.append((origin, destination, amount))
                lines.append(number)
    roles = enumerate(("origin", "destination", "trips"))
    columns = {role: [trip[at] for trip in trips] for at, role in roles}
    total = np.nansum(to_numbers(columns["trips"], small=False).values)
    stated = re.search(r"(?i)<TOTAL OD FLOW>[ \t]*(\S+)", content.head())
    if stated and abs((to_number(stated[1]) or total) - total) > 1e-3 * total:
        cause = f"The trips sum to {total:,.6g}, but <TOTAL OD FLOW> says {quoted(stated[1])}."
        if total < (to_number(stated[1]) or 0):
            raise InputError(f"{cause} Is the file cut short? If not, correct that line.")
        notes.append(cause)
    return Table.of_columns(columns, lambda row: f"line {lines[row]}")


def _metadata(head: str, name: str) -> int | None:
    found = re.search(rf"<{name}>[ \t]*(\d{{1,18}})", head, re.IGNORECASE)
    return int(found[1]) if found else None


def _with_length_unit(head: str) -> list[str]:
    """Return the names of the columns. Often only the original header gives the unit of length."""
    unit = re.search(r"(?im)^[ \t]*(?:~|<ORIGINAL HEADER>).*?\blength[ \t]*(\([^()\n]+\))", head)
    columns = _column_names(head)
    return [f"{name} {unit[1]}" if unit and name.lower() == "length" else name for name in columns]


def _column_names(head: str) -> list[str]:
    """Return the names after the two ends: the file's own if tabs set them apart."""
    for comment in re.findall(r"^[ \t]*~(.*)", head, re.MULTILINE):
        cells = [cell.strip() for cell in comment.replace(";", "").split("\t") if cell.strip()]
        if names.end_columns(cells) == (0, 1):
            return distinct_names(cells[2:])
    return _STANDARD
