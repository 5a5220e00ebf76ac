"""The rating and the reactance of each link, for the measures that respect limits.

Most users never ask for those measures, so a faulty cell does not stop the reading. Its error is
kept in `Draft.faults`, and the measure that needs the column raises it.
"""

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.errors import InputError
from weakspot.io.assemble.repeats import Links
from weakspot.io.draft import Draft
from weakspot.io.tables import names
from weakspot.io.wording import quoted


def link_ratings(draft: Draft, links: Links) -> Floats | None:
    """Return the most that each link carries, which is infinite where it has no rating."""
    table = draft.records.without([draft.columns.get("probability")])
    name = draft.columns.get("capacity") or table.find(names.CAPACITY + names.RATING)
    if name is None:
        return None
    try:
        values = table.amounts(name, remedy="Give a number, or leave it blank for no limit.")
    except InputError as fault:
        draft.faults.setdefault("rating", str(fault))
        return np.full(len(links.records), np.inf)
    draft.columns["rating"] = name
    if names.key(name) in names.RATING:  # Power models write 0 for a line that has no limit.
        values = np.where(values == 0, np.nan, values)
    ratings: Floats = np.nan_to_num(links.largest(values), nan=np.inf)
    return ratings / circuits_in(name, draft, links)


def link_reactances(draft: Draft, links: Links) -> Floats | None:
    """Return each link's reactance, which is NaN where it is missing or makes no sense."""
    table = draft.records
    # Beside a column y, a column x is a coordinate.
    name = table.find(names.REACTANCE) or (None if table.find(["y"]) else table.find(["x"]))
    if name is None:
        return None
    try:
        values = table.numbers(name).values[links.records]
    except InputError as fault:
        draft.faults.setdefault("reactance", str(fault))
        return np.full(len(links.records), np.nan)
    draft.columns["reactance"] = name
    unusable = np.isnan(values) | (values == 0)
    if unusable.any():
        link = int(unusable.argmax())
        record, value = links.records[link], "0" if values[link] == 0 else "missing"
        draft.faults.setdefault(
            "reactance",
            f"The reactance {quoted(name)} of the link from {draft.describe(record)} is {value}. "
            "Give one that is not 0: a small one for a switch, or inf for a DC line.",
        )
    # Parts of a line lie in series, and circuits side by side.
    values = values * (1 if draft.shares is None else draft.shares[links.records])
    return np.where(unusable, np.nan, values * circuits_in(name, draft, links))


def circuits_in(column: str, draft: Draft, links: Links) -> Integers | int:
    """Return how many circuits each link's cell describes: all of its row, or one if it says so."""
    if draft.circuits is None or "circuit" in column.casefold():
        return 1
    return draft.circuits[links.records]
