"""Find where lines meet away from their ends, and split them there.

A *place* on the lines is a number: that of a vertex, counted through all lines, plus the share of
the way to the next vertex.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from weakspot.arrays import Floats, Integers
from weakspot.errors import InputError
from weakspot.geometry.surfaces import surface_of
from weakspot.geometry.systems import the_short_way
from weakspot.io.geo.layer import Part
from weakspot.io.geo.nearest import Stretches
from weakspot.spelling import option

_MOST_PAIRS = 20_000_000
_BATCH = 1 << 16


class Contacts(NamedTuple):
    """Ends that lie near lines. Line i has the ends 2i and 2i + 1."""

    ends: Integers
    lines: Integers
    places: Floats
    """The nearest place on the line."""
    gaps: Floats
    to_ends: Floats
    """The distances to the two ends of the line."""


class Drawing:
    """All vertices of some lines."""

    def __init__(self, lines: list[Part], geographic: bool) -> None:
        self.lines, self._geographic = lines, geographic
        self.rows: Integers = np.array([line.row for line in lines])
        sizes = np.array([len(line.points) for line in lines])
        self.owners: Integers = np.repeat(np.arange(len(lines)), sizes)
        self.tips: Integers = np.column_stack([np.cumsum(sizes) - sizes, np.cumsum(sizes) - 1])
        """The first and the last vertex of each line."""
        self.points: Floats = np.concatenate([line.points for line in lines])
        self.spots = surface_of(geographic).in_space(self.points)
        self.heights: Floats = np.full(len(self.points), np.nan)
        for line, (first, last) in zip(lines, self.tips.tolist(), strict=True):
            if line.heights is not None:
                self.heights[first : last + 1] = line.heights
        steps = np.linalg.norm(np.diff(self.spots, axis=0), axis=1)
        self._along = np.append(0, np.cumsum(np.where(np.diff(self.owners), 0, steps)))

    def lengths(self) -> Floats:
        """Return the length of each line."""
        return np.asarray(np.diff(self._along[self.tips]).ravel())

    def near_lines(self, ends: Integers, within: float) -> Contacts:
        """Return the lines that come this close to some ends. An end's own line must come back."""
        stretches = Stretches([line.points for line in self.lines], self._geographic)
        found, pairs, tips = [], 0, self.tips.ravel()
        for batch in np.array_split(ends, 1 + len(ends) // _BATCH):
            tree, reach = KDTree(self.spots[tips[batch]]), within + stretches.reach
            if within > stretches.reach:
                check_pairs(pairs := pairs + int(tree.count_neighbors(stretches.tree, reach)))
            near = tree.sparse_distance_matrix(stretches.tree, reach, output_type="ndarray")
            own, close = batch[near["i"]], near["j"]
            gaps, along = stretches.measure(self.spots[tips[own]], close)
            lines, (low, high) = stretches.lines[close], stretches.fractions[close].T
            places = stretches.vertices[close] + low + along * (high - low)
            returns = np.abs(self._distance(places) - self._along[tips[own]]) > 4 * within
            kept = np.flatnonzero((gaps <= within) & (returns | (lines != own // 2)))
            kept = kept[np.argsort(gaps[kept], kind="stable")]
            kept = kept[np.unique(own[kept] << 32 | lines[kept], return_index=True)[1]]
            found.append((own[kept], lines[kept], places[kept], gaps[kept]))
        own, lines, places, gaps = map(np.concatenate, zip(*found, strict=True))
        offsets = self.spots[self.tips[lines]] - self.spots[tips[own], np.newaxis]
        return Contacts(own, lines, places, gaps, np.linalg.norm(offsets, axis=-1))

    def tees(self, within: float) -> Floats:
        """Return the places, away from its ends, at which a line is met by the end of a line."""
        ends, lines, places, _, to_ends = self.near_lines(np.arange(self.tips.size), within)
        # Ends that are this close to each other join anyway.
        gaps = np.where(lines == ends // 2, to_ends.max(axis=1), to_ends.min(axis=1))
        return np.compress(gaps > within, places)

    def shared_vertices(self, within: float, parting: bool) -> Floats:
        """Return the shared vertices at which lines cross or, with `parting`, stop overlapping."""
        inner = np.delete(np.arange(len(self.points)), self.tips.ravel())
        tree = KDTree(self.spots[inner], balanced_tree=False)
        check_pairs(int(tree.count_neighbors(tree, within)) - len(inner))
        one, other = inner[tree.query_pairs(within, output_type="ndarray").T]

        steps = np.array([[-1], [1]])
        offsets = self.spots[one + steps][:, np.newaxis] - self.spots[other + steps]
        behind, ahead = np.linalg.norm(offsets, axis=-1).min(axis=1) <= within
        neighbours = (self.owners[one] == self.owners[other]) & (
            np.abs(self._along[one] - self._along[other]) <= 4 * within
        )
        kept = ~((behind & ahead if parting else behind | ahead) | neighbours)
        return np.append(one[kept], other[kept]).astype(np.float64)

    def split(self, places: Floats, rounding: float) -> "Drawing":
        """Return the lines, cut at these places. Places closer than `rounding` are one."""
        if len(places) == 0:
            return self
        at_vertex = np.abs(self._distance(np.round(places)) - self._distance(places)) <= rounding
        places = np.unique(np.where(at_vertex, np.round(places), places))
        owners, along = self.owners[places.astype(np.int64)], self._distance(places)
        to_ends = np.abs(self._along[self.tips[owners]] - along[:, np.newaxis]).min(axis=1)
        places, along = places[to_ends > rounding], along[to_ends > rounding]
        places = places[np.diff(along, prepend=-np.inf) > rounding]
        every = np.union1d(places, np.arange(len(self.points)))
        before, after = np.floor(every).astype(np.int64), np.ceil(every).astype(np.int64)
        steps = self.points[after] - self.points[before]
        steps = the_short_way(steps) if self._geographic else steps
        points = self.points[before] + (every - before)[:, np.newaxis] * steps
        heights = self.heights[before] + (every - before) * (
            self.heights[after] - self.heights[before]
        )
        stops = np.searchsorted(every, np.union1d(places, self.tips.ravel()))
        cuts = pairwise(zip(stops.tolist(), self.owners[before[stops]].tolist(), strict=True))
        parts = [
            Part(
                self.lines[line].row,
                "lines",
                points[start : stop + 1],
                (),
                heights[start : stop + 1],
            )
            for (start, line), (stop, following) in cuts
            if line == following
        ]
        return Drawing(parts, self._geographic)

    def _distance(self, places: Floats) -> Floats:
        return np.asarray(np.interp(places, np.arange(len(self._along)), self._along))


def check_pairs(pairs: int) -> None:
    """Refuse a drawing with more pairs of neighbours than memory would hold."""
    if pairs > _MOST_PAIRS:
        raise InputError(
            f"Most lines lie on top of each other. Lower {option('--snap')}, or remove the copies."
        )
