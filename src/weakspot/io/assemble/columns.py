"""The columns of the links: ids, costs and capacities, and the rest, which are read on demand."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.io.assemble.ratings import circuits_in
from weakspot.io.assemble.repeats import Links
from weakspot.io.draft import Draft
from weakspot.io.draft.nodes import DEMAND
from weakspot.io.options import Options
from weakspot.io.tables import names
from weakspot.io.tables.numbers import to_numbers
from weakspot.io.tables.table import Table, as_text
from weakspot.io.wording import counted, quoted
from weakspot.lookup import OTHER_ID
from weakspot.spelling import flag_of, option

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


def link_amounts(
    draft: Draft, links: Links, options: Options, keyword: str, usual: tuple[str, ...]
) -> Floats | None:
    """Return each link's cost or capacity, from the column that was named or has the name."""
    table, role = draft.records, keyword.replace("_", " ")
    if (wanted := getattr(options, keyword)) is not None:
        name = table.require(wanted, option(flag_of(keyword)))
    else:
        free = table.without([draft.columns.get("probability")])
        found = [
            name
            for name in free.find_all(usual)
            if name not in (names.ETX_COST, names.ROUTING_COST)
        ]
        if not found:
            return None
        name = found[0]
        numbers, row, _ = to_numbers(table.cells(name), small=False, decimal=table.decimal)
        if row is not None:
            draft.notes.append(
                f"{quoted(name)} is not used as the {role}: {quoted(table.cells(name)[row])} "
                f"({table.place(row)}) is not a plain number."
            )
            return None
        if keyword == "link_cost" and _are_mostly_free(draft, name, numbers):
            return None
    remedy = f"Correct it, or leave the column out with {option('--ignore', name)}."
    most = np.inf if keyword == "link_cost" else 1e100
    listed_values = table.amounts(name, remedy=remedy, most=most)
    values = links.largest(listed_values)
    if unequal := np.count_nonzero(values > -links.largest(-listed_values)):
        draft.notes.append(
            f"Took the larger {role} of {counted(int(unequal), 'link')} with unequal ones."
        )
    values = values / circuits_in(name, draft, links) if keyword == "capacity" else values
    blank = np.isnan(values)
    draft.columns[role] = name
    use = "links are removed" if keyword == "link_cost" else "the maximum flow is measured"
    filled = f"; it is 1 for {counted(int(blank.sum()), 'link')} with none" if blank.any() else ""
    if filled or name != "capacity":  # That a column of this very name is used is no news.
        draft.notes.append(f"Where {use}, the {role} is {quoted(name)}{filled}.")
    return np.where(blank, 1.0, values)


def _are_mostly_free(draft: Draft, name: str, costs: Floats) -> bool:
    """Tell a column of tolls from the costs of removal: any budget would buy every free link."""
    free = int(np.sum(costs == 0))
    if draft.settled or 2 * free <= len(costs):
        return False
    draft.notes.append(
        f"{quoted(name)} is not used as the cost of removing a link, since it is 0 for "
        f"{counted(free, 'link')}, as a toll would be; {option('--link-cost', name)} uses it."
    )
    return True


def unused_columns(draft: Draft) -> tuple[str, ...]:
    """Return the names of all that played no part, and point out demands that lie on links."""
    unused = draft.records.without([*draft.columns.values(), *draft.used, OTHER_ID])
    if "node demand" not in draft.columns and (name := unused.find(DEMAND)):
        draft.notes.append(
            f"{quoted(name)} is not used, as demands belong to nodes and not to links. Give "
            f"{option('--nodes')} a table with the columns id and demand."
        )
    return tuple(dict.fromkeys([*unused.columns, *draft.unused]))
