"""Zones: nodes at which a trip may start or end, but through which none may pass."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from weakspot.arrays import Flags, Integers
from weakspot.errors import InputError
from weakspot.io.draft import Draft
from weakspot.io.tables.table import Table
from weakspot.io.wording import counted
from weakspot.spelling import switch


def drop_zones(draft: Draft) -> None:
    """Take the zones out of a draft, with the records at them."""
    if draft.zones is None:
        raise InputError(
            f"{switch('--drop-zones')} does not apply: only a TNTP file whose <FIRST THRU NODE> is "
            "above 1 has such zones. Leave it out."
        )
    zones = counted(int(draft.zones.sum()), "zone")
    connectors = _drop(draft, draft.zones)
    draft.notes.append(f"Dropped {zones} and {counted(connectors, 'connector')}.")


def _drop(draft: Draft, zones: Flags) -> int:
    if zones.all():
        raise InputError(
            f"Every node is a zone, so {switch('--drop-zones')} would leave none. Leave it out."
        )
    if draft.groups or draft.scenarios or draft.traffic or draft.routes:
        raise InputError(
            f"{switch('--drop-zones')} must come first. Give it when the file is read."
        )
    nodes, touching = np.flatnonzero(~zones), zones[draft.tails] | zones[draft.heads]
    records, positions = np.flatnonzero(~touching), (np.cumsum(~zones) - 1).astype(np.uint32)
    draft.nodes = [draft.nodes[node] for node in nodes.tolist()]
    draft.tails, draft.heads = positions[draft.tails[records]], positions[draft.heads[records]]
    draft.records, draft.node_table = _rows(draft.records, records), _rows(draft.node_table, nodes)
    draft.lengths = None if draft.lengths is None else draft.lengths[records]
    draft.zones = None
    return int(touching.sum())


def _rows(table: Table, rows: Integers) -> Table:
    def cells(name: str) -> list[Any]:
        column = table.objects(name)
        return [column[row] for row in rows.tolist()]

    columns = {name: partial(cells, name) for name in table.columns}
    return replace(table, columns=columns, place=lambda row: table.place(int(rows[row])))
