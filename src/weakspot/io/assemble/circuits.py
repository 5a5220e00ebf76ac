"""How many parallel circuits each record stands for, as a column says."""

import numpy as np

from weakspot.io.assemble.repeats import has_opposite, pair_keys
from weakspot.io.draft import Draft
from weakspot.io.tables import names
from weakspot.io.wording import counted, quoted
from weakspot.spelling import option

_CIRCUITS = (
    *("numparallel", "nparallel", "circuits", "numcircuits", "ncircuits", "noofcircuits"),
    *("numberofcircuits", "nocircuits", "circuitcount", "parallelcircuits", "parallellines"),
    "parallel",
)
_MOST_CIRCUITS = 100


def read_circuits(draft: Draft) -> None:
    """Take the number of parallel links that each record stands for. With 0 it is not built."""
    table = draft.records
    if draft.settled or (name := table.find(_CIRCUITS)) is None:
        return
    remedy = (
        f"Write a number of circuits up to {_MOST_CIRCUITS}, or keep one link for each row with "
        f"{option('--ignore', name)}."
    )
    values = table.numbers(name, small=True, remedy=remedy).values
    for row in np.flatnonzero((values < 0) | (values > _MOST_CIRCUITS))[:1]:
        raise table.error(int(row), name, "which is no number of circuits", remedy)
    draft.columns["circuits"] = name
    if (unbuilt := values == 0).any() and names.key(name) != "parallel" and not unbuilt.all():
        draft.closed, draft.ties = draft.flags("closed") | unbuilt, draft.flags("ties") & ~unbuilt
    circuits = np.fmax(np.floor(values + 1e-9), 1).astype(np.int64)
    if not (several := circuits > 1).any():
        return
    _, pairs, rows = np.unique(
        pair_keys(draft.tails, draft.heads), return_inverse=True, return_counts=True
    )
    mirrored = has_opposite(draft.tails, draft.heads).all()
    if np.array_equal(rows[pairs][several], circuits[several]) and not mirrored:
        draft.remarks.append(f"Each circuit that {quoted(name)} counts has a row of its own.")
        return
    draft.circuits = circuits
    rounded = ", rounded down" if np.any(values % 1 > 1e-9) else ""
    draft.remarks.append(
        f"Made as many parallel links as {quoted(name)} says{rounded} of "
        f"{counted(int(several.sum()), 'row')}. They fail independently, and a row's capacity and "
        f"reactance are those of all its circuits together. {option('--ignore', name)} keeps one "
        "link for each row."
    )
