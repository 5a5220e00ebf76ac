"""Find where lines meet away from their ends, and split them there.

A *place* on the lines is a number: that of a vertex, counted through all lines, plus the share of
the way to the next vertex.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from weakspot.arrays import Flags, Floats, Integers
from weakspot.errors import InputError
from weakspot.geometry.surfaces import surface_of
from weakspot.geometry.systems import the_short_way
from weakspot.io.geo.layer import Part
from weakspot.io.geo.levels import CLEARANCE
from weakspot.io.geo.nearest import Stretches
from weakspot.spelling import option

_MOST_PAIRS = 50_000_000
_BATCH = 1 << 16


class Meetings(NamedTuple):
    """Places at which a line is met by another, which ends there or has a vertex there too."""

    places: Floats
    gaps: Floats
    level: Flags
    """Whether the two lines are on one level."""


class Drawing:
    """All vertices of some lines. `levels` has a number for each line, equal on one level."""

    def __init__(self, lines: list[Part], levels: Integers, geographic: bool) -> None:
        self._lines, self._levels, self._geographic = lines, levels, geographic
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

    def tees(self, within: float) -> Meetings:
        """Return the places, away from its ends, at which a line is met by the end of a line."""
        stretches = Stretches([line.points for line in self._lines], self._geographic)
        found, pairs = [], 0
        for batch in np.array_split(self.tips.ravel(), 1 + self.tips.size // _BATCH):
            tree, reach = KDTree(self.spots[batch]), within + stretches.reach
            if within > stretches.reach:
                _check_pairs(pairs := pairs + int(tree.count_neighbors(stretches.tree, reach)))
            near = tree.sparse_distance_matrix(stretches.tree, reach, output_type="ndarray")
            tips, close = batch[near["i"]], near["j"]
            gaps, along = stretches.measure(self.spots[tips], close)
            hit = gaps <= within
            tips, close, gaps, along = tips[hit], close[hit], gaps[hit], along[hit]
            low, high = stretches.fractions[close].T
            places, lines = (
                stretches.vertices[close] + low + along * (high - low),
                stretches.lines[close],
            )
            to_ends = np.linalg.norm(self.spots[self.tips[lines]] - self.spots[tips, None], axis=-1)
            # A line meets itself only by coming back, and ends that are this close join anyway.
            is_own = lines == self.owners[tips]
            returns = np.abs(self._distance(places) - self._along[tips]) > 4 * within
            apart = np.where(is_own, to_ends.max(axis=1), to_ends.min(axis=1)) > within
            kept = np.flatnonzero(apart & (returns | ~is_own))
            kept = kept[np.argsort(gaps[kept], kind="stable")]
            kept = kept[np.unique(tips[kept] << 32 | lines[kept], return_index=True)[1]]
            found.append((places[kept], gaps[kept], self._on_one_level(places[kept], tips[kept])))
        return Meetings(*map(np.concatenate, zip(*found, strict=True)))

    def shared_vertices(self, within: float) -> Meetings:
        """Return the inner vertices that two lines share, unless they run on side by side there."""
        inner = np.delete(np.arange(len(self.points)), self.tips.ravel())
        tree = KDTree(self.spots[inner], balanced_tree=False)
        _check_pairs(int(tree.count_neighbors(tree, within)) - len(inner))
        one, other = inner[tree.query_pairs(within, output_type="ndarray").T]

        def gaps(step: int, other_step: int) -> Floats:
            return np.asarray(
                np.linalg.norm(self.spots[one + step] - self.spots[other + other_step], axis=1)
            )

        along, against = (np.maximum(gaps(-1, -way), gaps(1, way)) <= within for way in (1, -1))
        neighbours = (self.owners[one] == self.owners[other]) & (
            np.abs(self._along[one] - self._along[other]) <= 4 * within
        )
        kept = ~(along | against | neighbours)
        level = self._on_one_level(one[kept].astype(np.float64), other[kept])
        places = np.append(one[kept], other[kept]).astype(np.float64)
        return Meetings(places, np.tile(gaps(0, 0)[kept], 2), np.tile(level, 2))

    def at(self, places: Floats) -> Floats:
        """Return the points at some places."""
        before = places.astype(np.int64)
        steps = self.points[np.minimum(before + 1, len(self.points) - 1)] - self.points[before]
        steps = the_short_way(steps) if self._geographic else steps
        return np.asarray(self.points[before] + (places - before)[:, np.newaxis] * steps)

    def split(self, places: Floats, rounding: float) -> list[Part]:
        """Return the lines, cut at these places. Places closer than `rounding` are one."""
        vertices = np.round(places)
        places = np.unique(
            np.where(
                np.abs(self._distance(vertices) - self._distance(places)) <= rounding,
                vertices,
                places,
            )
        )
        owners, along = self.owners[places.astype(np.int64)], self._distance(places)
        to_ends = np.abs(self._along[self.tips[owners]] - along[:, np.newaxis]).min(axis=1)
        places, along = places[to_ends > rounding], along[to_ends > rounding]
        places = places[np.diff(along, prepend=-np.inf) > rounding]
        every = np.union1d(places, np.arange(len(self.points)))
        points, heights = self.at(every), self._height(every)
        stops = np.searchsorted(every, np.union1d(places, self.tips.ravel()))
        lines = self.owners[every[stops].astype(np.int64)].tolist()
        parts = []
        for (start, stop), (line, following) in zip(
            pairwise(stops.tolist()), pairwise(lines), strict=True
        ):
            if line == following:
                own = None if self._lines[line].heights is None else heights[start : stop + 1]
                parts.append(
                    Part(self._lines[line].row, "lines", points[start : stop + 1], (), own)
                )
        return parts

    def _distance(self, places: Floats) -> Floats:
        return np.asarray(np.interp(places, np.arange(len(self._along)), self._along))

    def _height(self, places: Floats) -> Floats:
        before, after = np.floor(places).astype(np.int64), np.ceil(places).astype(np.int64)
        return np.asarray(
            self.heights[before] + (places - before) * (self.heights[after] - self.heights[before])
        )

    def _on_one_level(self, places: Floats, vertices: Integers) -> Flags:
        levels = self._levels[self.owners[places.astype(np.int64)]]
        passes = np.abs(self._height(places) - self.heights[vertices]) > CLEARANCE
        return np.asarray((levels == self._levels[self.owners[vertices]]) & ~passes)


def _check_pairs(pairs: int) -> None:
    if pairs > _MOST_PAIRS:
        raise InputError(
            f"Most lines lie on top of each other. Lower {option('--snap')}, or remove the copies."
        )
