"""A table of links and their probabilities or failure statistics, for an input that has none."""

from dataclasses import replace

import numpy as np

from weakspot.errors import InputError
from weakspot.io.draft import Draft
from weakspot.io.options import Options
from weakspot.io.side.opener import side_table
from weakspot.io.side.resolver import Resolver
from weakspot.io.side.vocabulary import Header
from weakspot.io.source.content import is_file
from weakspot.io.tables import names
from weakspot.io.tables.fractions import read_fractions
from weakspot.io.tables.table import Table, as_text
from weakspot.io.wording import listed
from weakspot.network import Network
from weakspot.spelling import option

_CHANCES = (*names.LINK_PROBABILITY, *names.FAILURE)
_STATISTICS = (*names.MTBF, *names.OUTAGE_RATE)
_HEADER = Header("link,p or source,target,p", _CHANCES + _STATISTICS, links=True)


def join_probabilities(options: Options, draft: Draft, ids: str | None) -> str | None:
    """Put the table's columns in place of the draft's own, whose column `ids` names the links.

    Return the column of probabilities if only the user's choice of the table marks it as one.
    """
    flag = option("-p") if is_file(options.probability) else "probability"
    with side_table(options.probability, flag, _HEADER, draft.remarks) as table:
        table = table.without(map(table.match, options.ignore))
        records = np.flatnonzero(draft.tails != draft.heads)
        resolver = Resolver(_bare_network(draft, records, ids))
        columns = resolver.columns(table)
        rest, lone = table.without(columns.names), None
        used = rest.find_all(_CHANCES) or rest.find_all(_STATISTICS + names.MTTR)
        if not used and len(rest.columns) == 1:
            used = [lone := next(iter(rest.columns))]
        if not (used and (columns.ends or columns.links or columns.either)):
            raise InputError(f"Its columns are {listed(table.columns)}. Give {_HEADER.example}.")
        # The cells are checked here, where an error can name their line.
        for name in used:
            if lone or names.key(name) in _CHANCES:
                read_fractions(table, name, scale=options.scale)
            else:
                table.amounts(name, optional=True)
        cells = list(zip(*map(table.objects, used), strict=True))
        along: dict[int, int] = {}
        against: dict[int, int] = {}
        for row, named in enumerate(resolver.rows(table, columns._replace(nodes=[]), "links")):
            for record in records[named.links].tolist():
                # The two directions of a pair may each have a record and a row.
                turned = named.ends and draft.tails[record] != resolver.node(named.ends[0])
                earlier = (against if turned else along).setdefault(record, row)
                if cells[earlier] != cells[row]:
                    raise InputError(
                        f"{table.heading(row)}: {table.place(earlier)} gives this link another "
                        "value. List each link once, and name parallel links by their ids."
                    )
    rows = [along.get(record, against.get(record)) for record in range(len(draft.tails))]
    joined = {
        name: [None if row is None else cells[row][at] for row in rows]
        for at, name in enumerate(used)
    }
    replaced = (*_CHANCES, "etx", *_STATISTICS * bool(lone or rest.find(_CHANCES + _STATISTICS)))
    own = draft.records.without(
        draft.records.find_all(replaced + names.MTTR * bool(rest.find(names.MTTR)))
    )
    columns_now = {**own.columns, **Table.of_columns(joined, own.place).columns}
    draft.records, draft.unnamed_values = replace(own, columns=columns_now, excerpt=None), None
    draft.unused += rest.without(used).columns
    return lone


def _bare_network(draft: Draft, records: np.ndarray, ids: str | None) -> Network:
    """Return a network with a link for each of some records, in which names can be looked up."""
    table, label = draft.records.where(records), draft.node_table.find(names.LABEL)
    return Network(
        nodes=tuple(draft.nodes),
        labels=tuple(map(as_text, draft.node_table.objects(label))) if label else None,
        tails=draft.tails[records],
        heads=draft.heads[records],
        probabilities=np.ones(len(records)),
        link_ids=list(map(as_text, table.objects(ids))) if ids else None,
        link_columns={name: table.objects(name) for name in table.find_all(names.LINK_NAME)},
    )
