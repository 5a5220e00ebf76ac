"""The input's own columns, kept with the links and read only if somebody asks for one."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from weakspot.arrays import Integers
from weakspot.io.assemble.repeats import Links
from weakspot.io.draft import Draft
from weakspot.io.tables import names
from weakspot.io.tables.table import Table, as_text
from weakspot.lookup import OTHER_ID

_WITHIN_A_PAIR = ("key", "ckt")


class LazyColumn(Sequence[Any]):
    """Values that are fetched at their first use, and pickled as a plain tuple."""

    def __init__(self, count: int, fetch: Callable[[], Sequence[Any]]) -> None:
        self._count, self._fetch = count, fetch

    @cached_property
    def _values(self) -> tuple[Any, ...]:
        return tuple(self._fetch())

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, position: Any) -> Any:
        return self._values[position]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._values)

    def __eq__(self, other: object) -> bool:
        return self._values == other

    def __hash__(self) -> int:
        return hash(self._values)

    def __repr__(self) -> str:
        return repr(self._values)

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple, (self._values,)


def link_columns(draft: Draft, links: Links) -> dict[str, Sequence[Any]]:
    """Return each link's cells in every column but that of the probabilities."""
    table, count = draft.records.without([draft.columns.get("probability")]), len(links.records)
    fetchers = {name: partial(_cells, table, name, links.records) for name in table.columns}
    if (ids := draft.columns.get("link id")) and count < len(links.owners):
        merged = np.flatnonzero(links.owners != np.arange(len(links.owners)))
        if len(merged):
            last = np.arange(len(links.owners))
            last[links.owners[merged]] = merged
            fetchers[OTHER_ID] = partial(_texts, draft.records, ids, last[links.records])
    return {name: LazyColumn(count, fetch) for name, fetch in fetchers.items()}


def link_ids(draft: Draft, records: Integers) -> Sequence[str] | None:
    """Return the id of each of these records as text, if the input gives ids."""
    if (name := draft.columns.get("link id")) is None:
        return None
    return LazyColumn(len(records), partial(_texts, draft.records, name, records))


def id_column(table: Table) -> str | None:
    """Return the column that tells the links apart: a circuit's number or a road's name may not."""
    for name in table.find_all((*names.LINK_NAME, "osmid")):
        position = list(table.columns).index(name)
        sample = list(map(as_text, table.sample([position])[0][position]))
        given = [cell for cell in sample if cell]
        distinct = len(set(given))
        if names.key(name) in _WITHIN_A_PAIR:
            telling = distinct == len(sample) and not any(map(str.isdecimal, given))
        elif names.key(name).endswith("id"):
            # The sections of a line may share its id, but a multigraph's keys are mostly 0.
            telling = distinct == len(given) or 2 * given.count("0") < len(given)
        else:
            telling = 2 * distinct >= len(sample)
        if given and telling:
            return name
    return None


def _texts(table: Table, name: str, records: Integers) -> list[str]:
    return list(map(as_text, _cells(table, name, records)))


def _cells(table: Table, name: str, records: Integers) -> list[Any]:
    cells = table.objects(name)
    return [cells[record] for record in records.tolist()]
