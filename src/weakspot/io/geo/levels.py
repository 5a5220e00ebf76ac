"""The levels on which lines lie, so that a bridge or a tunnel does not join what it crosses."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.io.tables.numbers import to_numbers
from weakspot.io.tables.table import Table
from weakspot.io.tables.words import NO, Words

CLEARANCE = 4.0
"""Lines that differ by more than this in height, in the heights' own unit, pass each other."""
_NUMBERED = ("layer", "level", "zlevel", "zlev", "gradelevel", "verticallevel")
_STRUCTURES = ("bridge", "isbridge", "tunnel", "istunnel", "viaduct", "brunnel")
_ON_THE_GROUND = ("", *NO.split(), "ford", "buildingpassage")
_OPPOSITE = -0.5
"""The cosine below which two lines leave a place in about opposite directions."""


class Levels(NamedTuple):
    """A number for each row, equal for rows on one level, and the columns that gave them."""

    codes: Integers
    columns: list[str]


def read_levels(table: Table, size: int, ignored: Iterable[str]) -> Levels:
    """Return the levels that columns such as bridge, tunnel and layer give."""
    table = table.without(map(table.match, ignored))
    marks = {}
    for name in table.find_all(_NUMBERED):
        values, unreadable, _ = to_numbers(table.cells(name), small=True)
        if unreadable is None:  # In a drawing, a layer is a name.
            marks[name] = np.nan_to_num(values)
    for name in table.find_all(_STRUCTURES):
        words = Words.of(table, name)
        marks[name] = words.decoded(dict.fromkeys(_ON_THE_GROUND, 0), 1).astype(np.float64)
    if not (marks := {name: values for name, values in marks.items() if np.ptp(values) > 0}):
        return Levels(np.zeros(size, np.int64), [])
    _, codes = np.unique(np.column_stack(list(marks.values())), axis=0, return_inverse=True)
    return Levels(codes.ravel(), list(marks))


def passing(codes: Integers, heights: Floats, ways: Floats) -> Integers:
    """Return a number for each line that ends at one place, equal for those that join there.

    `ways` holds the direction in which each leaves. Levels stay apart only if each of them runs
    through, since a bridge does join the road at its end, as a drop does a sewer.
    """
    order = np.argsort(heights)
    steps = np.zeros(len(order), np.int64)
    if not np.isnan(heights).any():
        steps[order[1:]] = np.cumsum(np.diff(heights[order]) > CLEARANCE)
    _, levels = np.unique(codes * len(order) + steps, return_inverse=True)
    ways = ways / np.maximum(np.linalg.norm(ways, axis=1, keepdims=True), 1e-300)
    for level in range(levels.max() + 1):
        if (ways[levels == level] @ ways[levels == level].T).min() > _OPPOSITE:
            return np.zeros(len(order), np.int64)
    return levels
