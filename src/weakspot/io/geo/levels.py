"""The levels on which lines lie, so that a bridge or a tunnel does not join what it crosses."""

from collections.abc import Iterable

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.io.geo.junctions import Drawing
from weakspot.io.tables.numbers import to_numbers
from weakspot.io.tables.table import Table
from weakspot.io.tables.words import NO, Words

_CLEARANCE = 4.0
"""Lines that differ by more than this in height, in the heights' own unit, pass each other."""
_NUMBERED = ("layer", "level", "zlevel", "zlev", "gradelevel", "verticallevel")
_STRUCTURES = ("bridge", "isbridge", "tunnel", "istunnel", "viaduct", "brunnel")
_ON_THE_GROUND = ("", *NO.split(), "ford", "buildingpassage")
_OPPOSITE = -0.5
"""The cosine below which two lines leave a place in about opposite directions."""


def read_levels(table: Table, size: int, ignored: Iterable[str]) -> tuple[Integers, list[str]]:
    """Return a number for each row, equal on one level, and the columns that say so."""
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
        return np.zeros(size, np.int64), []
    _, codes = np.unique(np.column_stack(list(marks.values())), axis=0, return_inverse=True)
    return codes.ravel(), list(marks)


def apart_by_level(
    clusters: Integers, drawing: Drawing, levels: Integers
) -> tuple[Integers, list[int]]:
    """Part the clusters of ends in which lines only pass each other; also return a vertex of each.

    Levels stay apart only if each of them runs through, since a bridge does join the road at its
    end, as a drop does a sewer.
    """
    tips, rows = drawing.tips.ravel(), np.repeat(drawing.rows, 2)
    heights, codes, order = drawing.heights[tips], levels[rows], np.argsort(clusters, kind="stable")
    starts = np.flatnonzero(np.diff(clusters[order], prepend=-1))
    sizes, marks = np.diff(starts, append=len(order)), np.column_stack([codes, heights])[order]
    spreads = np.maximum.reduceat(marks, starts) - np.minimum.reduceat(marks, starts)
    mixed = (sizes >= 4) & np.any(spreads > (0, _CLEARANCE), axis=1)
    ways = drawing.spots[(drawing.tips + np.array([1, -1])).ravel()] - drawing.spots[tips]
    ways /= np.maximum(np.linalg.norm(ways, axis=1, keepdims=True), 1e-300)
    clusters, passes = clusters.copy(), []
    for start, size in zip(starts[mixed].tolist(), sizes[mixed].tolist(), strict=True):
        ends = order[start : start + size]
        ends = ends[np.argsort(heights[ends])]
        steps = np.cumsum(np.diff(heights[ends], prepend=-np.inf) > _CLEARANCE)
        _, own = np.unique(codes[ends] * (size + 1) + steps, return_inverse=True)
        sides = [ends[own == level] for level in range(own.max() + 1)]
        if sides[1:] and all(_runs_through(ways[side], rows[side]) for side in sides):
            clusters[ends] += len(tips) * own
            passes.append(int(tips[ends[0]]))
    return clusters, passes


def _runs_through(ways: Floats, rows: Integers) -> bool:
    """Tell whether two of the ends at a place leave it in opposite directions, or are one line."""
    return bool((ways @ ways.T).min() <= _OPPOSITE) or len(set(rows.tolist())) < len(rows)
