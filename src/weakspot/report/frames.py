"""Build the columns of a table, and turn them into a data frame or CSV."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from weakspot.errors import InputError
from weakspot.network import Network
from weakspot.report import words
from weakspot.results.element import Element
from weakspot.results.estimate import Estimate
from weakspot.results.removal import Removed

if TYPE_CHECKING:
    from weakspot.results.comparison import Trial

Columns = dict[str, Any]
"""A list or an array under each column's name."""

# What a spreadsheet would compute: a sign at the start, full-width too, unless a number follows.
_FORMULA = re.compile(r"(?!-\d+(\.\d+)?$)\s*[=+\-@\uff1d\uff0b\uff0d\uff20]")


def to_frame(columns: Columns, library: str = "polars") -> Any:
    """Return a data frame. Ids stay the caller's own, where the library allows."""
    if library not in ("polars", "pandas"):
        raise InputError(f"There is no library {library!r}. Choose polars or pandas.")
    if library == "pandas":
        import pandas

        return pandas.DataFrame(columns)
    import polars

    return polars.DataFrame({name: _of_one_type(cells) for name, cells in columns.items()})


def to_csv(columns: Columns) -> bytes:
    """Return CSV in which a spreadsheet finds no formula."""
    # Written here, as Polars hangs in a forked process and `csv` quotes an empty cell.
    fields = [[_field(name), *map(_field, _plain(cells))] for name, cells in columns.items()]
    text = "".join(f"{','.join(row)}\n" for row in zip(*fields, strict=True))
    # Without a byte-order mark, Excel reads what is not ASCII in the local code page.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _plain(cells: Any) -> Any:
    return _of_one_type(cells) if isinstance(cells, list) else cells.tolist()


def _field(cell: object) -> str:
    """Return a cell; text in quotes, with an apostrophe before a formula and no control codes."""
    if not isinstance(cell, str):
        return "" if cell is None else str(cell).lower()
    text = words.printable(cell).replace('"', '""')
    return f'"\'{text}"' if _FORMULA.match(text) else f'"{text}"'


def _of_one_type(cells: Any) -> Any:
    """Return a column as it is if Polars can hold it, and otherwise as text."""
    if not isinstance(cells, list):
        return cells
    types = {type(cell) for cell in cells} - {type(None)}
    if types <= {str} or types == {bool} or all(issubclass(kind, float) for kind in types):
        return cells
    if types == {int} and all(abs(cell or 0) < 2**63 for cell in cells):
        return cells
    return [None if cell is None else str(cell) for cell in cells]


def estimates(name: str, estimates: Sequence[Estimate | None]) -> Columns:
    """Return the columns of an estimate: its value, interval and kind."""

    def numbers(part: str) -> list[float | None]:
        return [float(getattr(found, part)) if found else None for found in estimates]

    return {
        name: numbers("value"),
        f"{name}_low": numbers("low"),
        f"{name}_high": numbers("high"),
        f"{name}_kind": [found and found.kind for found in estimates],
    }


def elements(network: Network, numbers: Sequence[int], kinds: str) -> Columns:
    """Return the columns that name elements: `id` for a node, `source` and `target` for a link."""
    elements = [Element.of(network, number) for number in numbers]
    columns: Columns = {"kind": [element.kind for element in elements]}
    if kinds != "links":
        columns["id"] = [element.id if element.kind != "link" else None for element in elements]
    if kinds in ("links", "both"):
        for name, ends in (("source", network.tails), ("target", network.heads)):
            columns[name] = [
                network.nodes[ends[e.position]] if e.kind == "link" else None for e in elements
            ]
        columns["link_position"] = [e.position if e.kind == "link" else None for e in elements]
    return {**columns, "label": [element.label for element in elements]}


def names(network: Network, removal: Removed | Trial) -> str:
    """Return the elements of a removal as one cell."""
    return "; ".join(Element.of(network, e).label for e in words.elements_of(network, removal))


def link_ids(network: Network, numbers: Sequence[int], kinds: str) -> Columns:
    """Return the column with the id of each element that is a link, if any may be."""
    links = (number - network.node_count for number in numbers)
    ids = [network.link_id(link) if 0 <= link < network.link_count else None for link in links]
    return {} if kinds in ("nodes", "groups") else {"link_id": ids}


def removed_link_ids(network: Network, removals: Sequence[Removed | Trial]) -> Columns:
    """Return the column with the ids of the links of each removal."""
    ids = (map(network.link_id, removal.link_positions) for removal in removals)
    return {"removed_link_ids": ["; ".join(filter(None, found)) or None for found in ids]}
