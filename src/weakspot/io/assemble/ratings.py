"""The rating and the reactance of each link, for the measures that respect limits.

Most users never ask for those measures, so a faulty cell does not stop the reading. Its error is
kept in `Draft.faults`, and the measure that needs the column raises it.
"""

from dataclasses import replace

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.errors import InputError
from weakspot.grid import REVERSE_RATING, SCHEDULE, SHIFT, Grid
from weakspot.io.assemble.repeats import Links
from weakspot.io.draft import Draft
from weakspot.io.tables import names
from weakspot.io.wording import quoted

_EMERGENCY = ("rateb", "ratec")


def link_ratings(draft: Draft, links: Links) -> Floats | None:
    """Return the most that each link carries, which is infinite where it has no rating."""
    if (values := _listed_ratings(draft)) is None:
        return None
    forwards = np.where(draft.tails == draft.tails[links.owners], values, np.nan)
    ratings: Floats = np.nan_to_num(links.largest(forwards), nan=np.inf, posinf=np.inf)
    return ratings / circuits_in(draft.columns.get("rating", ""), draft, links)


def _listed_ratings(draft: Draft) -> Floats | None:
    """Return the rating of each record, which is NaN where it has none."""
    table = draft.records.without([draft.columns.get("probability")])
    name = draft.columns.get("capacity") or table.find(names.CAPACITY + names.RATING)
    if name is None:
        return None
    try:
        values = table.amounts(name, remedy="Give a number, or leave it blank for no limit.")
    except InputError as fault:
        draft.faults.setdefault("rating", str(fault))
        return np.full(len(draft.tails), np.nan)
    draft.columns["rating"] = name
    if names.key(name) in names.RATING + _EMERGENCY:
        # Power models write 0 for a line that has no limit, but a DC line's 0 is a limit.
        reactances = _numbers(draft, names.REACTANCE, "reactance")
        values = np.where((values == 0) & ~np.isinf(reactances), np.nan, values)
    return values


def reverse_ratings(draft: Draft, links: Links) -> Floats | None:
    """Return the most that each link carries from head to tail, where that has a limit of its own.

    A DC line may have one. So has a link that the input lists once in each direction.
    """
    if "rating" not in draft.columns:
        return None
    found = _numbers(draft, (names.key(REVERSE_RATING),), "reverse rating")
    merged = np.flatnonzero(draft.tails != draft.tails[links.owners])
    if len(merged) and (listed := _listed_ratings(draft)) is not None:
        found[links.owners[merged]] = np.nan_to_num(listed[merged], nan=np.inf, posinf=np.inf)
    found = np.abs(found[links.records]) / circuits_in(REVERSE_RATING, draft, links)
    return None if np.isnan(found).all() else found


def link_reactances(draft: Draft, links: Links) -> Floats | None:
    """Return each link's reactance times any tap ratio. It is NaN where it makes no sense."""
    table = draft.records
    # Beside a column y, a column x is a coordinate.
    name = table.find(names.REACTANCE) or (None if table.find(["y"]) else table.find(["x"]))
    if name is None:
        return None
    values = _numbers(draft, (names.key(name),), "reactance")[links.records]
    unusable = np.isnan(values) | (values == 0)
    if unusable.any():
        link = int(unusable.argmax())
        record, value = links.records[link], "0" if values[link] == 0 else "missing"
        draft.faults.setdefault(
            "reactance",
            f"The reactance {quoted(name)} of the link from {draft.describe(record)} is {value}. "
            "Give one that is not 0: a small one for a switch, or inf for a DC line.",
        )
    taps = np.nan_to_num(_numbers(draft, ("tap", "tapratio"), "tap ratio"))[links.records]
    values *= np.where(taps == 0, 1, taps)
    # Parts of a line lie in series, and circuits side by side.
    values *= 1 if draft.shares is None else draft.shares[links.records]
    return np.where(unusable, np.nan, values * circuits_in(name, draft, links))


def grid_of(draft: Draft, links: Links, known: Grid | None) -> Grid | None:
    """Return what is `known` of a grid, with its links' settings. The reactances come first."""
    if "reactance" not in draft.columns:
        return known
    shifts, schedules = (
        {link: value for link, value in enumerate(values[links.records].tolist()) if abs(value) > 0}
        for values in (
            _numbers(draft, (names.key(SHIFT), "shift", "shiftdegree"), SHIFT),
            _numbers(draft, (names.key(SCHEDULE),), SCHEDULE),
        )
    )
    return replace(known or Grid(), shifts=shifts, schedules=schedules)


def _numbers(draft: Draft, usual: tuple[str, ...], role: str) -> Floats:
    """Return the column that plays a role, which is all NaN if it is missing or faulty."""
    if name := draft.records.find(usual):
        try:
            values = draft.records.numbers(name).values
            draft.columns[role] = name
            return values.copy()
        except InputError as fault:
            draft.faults.setdefault("rating" if "rating" in role else "reactance", str(fault))
    return np.full(len(draft.tails), np.nan)


def circuits_in(column: str, draft: Draft, links: Links) -> Integers | int:
    """Return how many circuits each link's cell describes: all of its row, or one if it says so."""
    if draft.circuits is None or "circuit" in column.casefold():
        return 1
    return draft.circuits[links.records]
