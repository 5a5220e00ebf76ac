"""The columns of the links: ids, costs and capacities, and the rest, which are read on demand."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.errors import InputError
from weakspot.io.assemble.ratings import circuits_in
from weakspot.io.assemble.repeats import Links
from weakspot.io.draft import Draft
from weakspot.io.draft.nodes import DEMAND, GENERATION, SUPPLY, remedy_for
from weakspot.io.options import Options
from weakspot.io.probabilities.given import is_table
from weakspot.io.tables import names, units
from weakspot.io.tables.numbers import to_numbers
from weakspot.io.tables.quantities import with_stated_units
from weakspot.io.tables.table import Table, as_text
from weakspot.io.wording import counted, listed, quoted
from weakspot.lookup import OTHER_ID
from weakspot.spelling import flag_of, option

_WITHIN_A_PAIR = ("key", "ckt")
_LIKE_A_LIMIT = re.compile(
    r"[ck]apa[cz]i[td](?!an|or|iv|y.?factor)|(?<![a-z])rating|(max|limit).*(?<![a-z])(mw|mva)|ampacity",
    re.IGNORECASE,
)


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


def complete_columns(draft: Draft, options: Options) -> Options:
    """Add to a draft's columns what is stated apart from them: units and probabilities.

    Return the options that are left to apply.
    """
    if not draft.settled:
        draft.records = with_stated_units(draft.records, options.ignore)
        draft.node_table = with_stated_units(draft.node_table, options.ignore)
        _doubt_unknown_columns(draft, options)
    if options.nodes is None and options.demand is not None:
        draft.node_table.require(options.demand, option("--demand"))
    if is_table(options.probability, draft.records):
        from weakspot.io.side.link_table import join_probabilities

        ids = draft.columns.get("link id")
        ids = ids if ids in draft.records.columns else id_column(draft.records)
        return replace(options, probability=join_probabilities(options, draft, ids))
    return options


def _doubt_unknown_columns(draft: Draft, options: Options) -> None:
    """Keep a measure from running without the data that a column of the links seems to hold."""
    table = draft.records.without(map(draft.records.match, options.ignore))
    if "source" not in draft.columns:
        return
    supplied = options.given("supply", "nodes") or draft.node_table.find(SUPPLY + GENERATION)
    if supplied and options.demand is None and (name := table.find(DEMAND)):
        draft.faults["demand"] = (
            f"{quoted(name)} is a column of the links, but demands belong to nodes. Give "
            f"{option('--nodes')} a table with the columns id and demand, or count each node "
            f"alike with {option('--ignore', name)}."
        )
    found = [name for name in table.columns if _LIKE_A_LIMIT.search(name)]
    if found and options.capacity is None and not table.find(names.CAPACITY + names.RATING):
        draft.faults["rating"] = draft.faults["capacity"] = (
            f"It is not clear whether {listed(found, 4)} limits the links. Give "
            f"{option('--capacity', found[0])} or {option('--ignore', found[0])}."
        )


def link_amounts(
    draft: Draft, links: Links, options: Options, keyword: str, usual: tuple[str, ...]
) -> Floats | None:
    """Return each link's cost or capacity, from the column that was named or has the name."""
    if (wanted := getattr(options, keyword)) is not None:
        name: str | None = draft.records.require(wanted, option(flag_of(keyword)))
    else:
        taken = [draft.columns.get("probability"), names.ETX_COST, names.ROUTING_COST]
        name = draft.records.without(taken).find(usual)
    if keyword == "capacity":
        return _capacities(draft, links, name, asked=wanted is not None)
    return _costs(draft, links, name) if name and (wanted or _are_costs(draft, name)) else None


def _capacities(draft: Draft, links: Links, name: str | None, *, asked: bool) -> Floats | None:
    """Return the capacities. Unless they were `asked` for, a fault stops only their measures."""
    if asked:
        draft.faults.pop("capacity", None)
        draft.faults.pop("rating", None)
    at_nodes = map(draft.columns.get, ("node demand", "node generation"))
    if clash := units.clash([name or draft.records.find(names.RATING), *at_nodes]):
        draft.faults["rating"] = clash
    if name is None:
        return None
    try:
        values = links.largest(draft.records.amounts(name, remedy=remedy_for(name)))
    except InputError as error:
        if asked:
            raise
        draft.faults["capacity"] = str(error)
        return None
    if (blank := np.isnan(values)).any():
        draft.faults["capacity"] = (
            f"{quoted(name)} is blank for {counted(int(blank.sum()), 'link')}, such as "
            f"{draft.describe(links.records[blank.argmax()])}. {remedy_for(name)}"
        )
    draft.columns["capacity"] = name
    return np.where(blank, 1.0, values / circuits_in(name, draft, links))


def _costs(draft: Draft, links: Links, name: str) -> Floats:
    listed_costs = draft.records.amounts(name, remedy=remedy_for(name), most=np.inf, optional=True)
    values = links.largest(listed_costs)
    if blank := int(np.isnan(values).sum()):
        draft.notes.append(f"Gave {quoted(name)} 1 to {counted(blank, 'link')} with none.")
    draft.columns["link cost"] = name
    return np.where(np.isnan(values), 1.0, values)


def _are_costs(draft: Draft, name: str) -> bool:
    """Tell the costs of removal from words, routing costs and tolls, which are mostly 0."""
    table = draft.records
    costs, unreadable, _ = to_numbers(table.cells(name), small=False, decimal=table.decimal)
    if unreadable is not None:
        return any(map(str.isdigit, "".join(map(as_text, table.objects(name)))))
    is_toll = 2 * np.sum(costs == 0) > len(costs)
    return draft.settled or not (is_toll or name in draft.used)


def unused_columns(draft: Draft) -> tuple[str, ...]:
    """Return the names of all that played no part."""
    unused = draft.records.without([*draft.columns.values(), *draft.used, OTHER_ID])
    return tuple(dict.fromkeys([*unused.columns, *draft.unused]))
