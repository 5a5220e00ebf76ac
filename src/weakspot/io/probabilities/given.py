"""A value for each link that a Python caller gives as an array, a Series or a mapping."""

import os
import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from weakspot.errors import InputError
from weakspot.io.draft import Draft
from weakspot.io.source.content import is_file
from weakspot.io.tables import names
from weakspot.io.tables.numbers import to_number
from weakspot.io.tables.table import Table, as_list
from weakspot.io.wording import counted, quoted

_FILE_NAME = re.compile(r"\.(csv|tsv|txt|xlsx?|ods|parquet|feather|gz|zip)$", re.IGNORECASE)


def is_per_link(given: object) -> bool:
    """Tell values for each link from one number or the name of a column."""
    several = isinstance(given, Iterable) and getattr(given, "ndim", 1) > 0
    return several and not isinstance(given, str)


def is_table(given: Any, records: Table) -> bool:
    """Tell a file or a data frame from a number, the name of a column, or a value for each link."""
    if isinstance(given, str):
        # A column's name may end in a word such as "csv", so only its exact spelling comes first.
        like_a_file = given == "-" or _FILE_NAME.search(given) or os.path.isfile(given)  # noqa: PTH113
        is_column = given.casefold() in map(str.casefold, records.columns)
        return bool(like_a_file) and not is_column and to_number(given) is None
    if isinstance(given, Mapping):
        return bool(given) and all(isinstance(cells, list) for cells in given.values())
    of_rows = isinstance(given, list) and given[:1] and isinstance(given[0], Mapping)
    return bool(of_rows) or is_file(given) or hasattr(type(given), "columns")


def table_of_values(draft: Draft, given: Any, option: str, *, directed: bool = False) -> Table:
    """Return a table whose one column, called `option`, holds a value for each record."""
    if isinstance(given, Mapping) or _is_keyed(draft, given):
        cells: Any = _by_key(draft, given, option, directed)
    elif getattr(given, "ndim", 1) != 1:
        raise InputError(f"{option} has shape {given.shape}. Give one value for each link.")
    else:
        cells = given if isinstance(given, np.ndarray) else as_list(given)
    if len(cells) != len(draft.tails):
        raise InputError(
            f"{option} has {counted(len(cells), 'value')}, but the input lists "
            f"{counted(len(draft.tails), 'link')}. Give one for each, in the input's order."
        )
    return Table.of_columns({option: cells}, draft.records.place)


def _is_keyed(draft: Draft, given: Any) -> bool:
    """Tell whether the index of a pandas Series says which link each value belongs to."""
    if not hasattr(given, "iloc") or given.ndim != 1:
        return False
    if (labels := draft.records.labels) is not None:
        fresh = list(given.index) == list(range(len(given))) and set(given.index) != set(labels)
        return not fresh and list(given.index) != list(labels)
    return given.index.dtype.kind not in "iu" or given.index.name is not None


def _by_key(draft: Draft, given: Any, option: str, directed: bool) -> list[Any]:
    """Find each key as a row's label, a link's id, or a pair of ends in either order."""
    table = draft.records
    named: dict[Hashable, list[int]] = defaultdict(list)
    if table.labels is not None:
        for record, label in enumerate(table.labels):
            named[label].append(record)
    ids: dict[str, list[int]] = defaultdict(list)
    if column := draft.columns.get("link id") or table.find(names.LINK_NAME):
        for record, link_id in enumerate(table.objects(column)):
            ids[str(link_id)].append(record)
    between: dict[Hashable, list[int]] = defaultdict(list)
    for record, ends in enumerate(zip(draft.tails.tolist(), draft.heads.tolist(), strict=True)):
        between[tuple(draft.nodes[end] for end in ends)].append(record)
    own: dict[int, Any] = {}
    reverse: dict[int, Any] = {}
    for key, value in given.items():
        along, against = named.get(key) or ids.get(str(key), []), []
        if not along and isinstance(key, tuple) and len(key) == 2:
            # The nodes of a file are text.
            ends = key if key in between or key[::-1] in between else (str(key[0]), str(key[1]))
            along, against = between.get(ends, []), between.get(ends[::-1], [])
        if not along and not against:
            raise InputError(
                f"{option} has a value for {quoted(key)}, which is no link. Name each link by its "
                "two ends, as in ('a', 'b'), or by its id."
            )
        own |= dict.fromkeys(along, value)
        reverse |= dict.fromkeys([] if directed and along else against, value)
    return [own.get(record, reverse.get(record)) for record in range(len(draft.tails))]
