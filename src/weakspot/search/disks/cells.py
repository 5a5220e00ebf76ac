"""A tree of ever smaller cells that holds every centre that a disk can have.

A disk hits an element when its centre lies within the radius of it. Those regions are bordered by
circles and parallels, and a set that no other centre improves on is hit where two borders cross
or, if its region has no corner, from a point of a route. A cell that many borders pass through
is quartered. One with few is resolved into the maximal sets at their crossings.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from weakspot.arrays import Flags, Floats, Integers
from weakspot.estimate.rounding import LOOSE_ROUNDING
from weakspot.geometry.segments import Segments
from weakspot.geometry.surfaces import Surface

_FEW_BORDERS = 24
"""A cell with up to this many borders is resolved into their crossings. The crossings grow as the
square of the borders, while a lower limit takes more cells."""
_WIDEST_RESOLVED = 100
"""A cell wider than this many radii is never resolved, as a circle's equation loses too many
digits."""
_OVERLAP = 1 + 1e-6
"""Cells overlap by this factor, so that rounding loses no crossing on an edge between them."""
_COORDINATE_ROUNDING = 1e-14
"""A distance may be off by this share of the largest coordinate."""
_NEAR_SLACK = 1.1
"""A quick test for nearby segments allows this factor on the distance, so that it misses none."""
_CHART_SLACK = 1.05
"""Borders within this factor of a cell's size count as passing it, as its chart distorts
lengths."""
_FARTHEST = 1e100
"""A crossing further away than this comes from parallel borders, and is dropped."""
_PAIRS_AT_ONCE = 20_000
"""The most centres times segments whose distances are worked out at once, to bound the memory."""
_NO_SIZE = np.zeros(2)
_HALFWAY = np.array([0.5])
_NO_SEGMENTS = Segments(np.empty((0, 2)), np.empty((0, 2)), np.empty(0, np.int64))


@dataclass(frozen=True, eq=False)
class Target:
    """What disks of one radius are aimed at."""

    surface: Surface
    segments: Segments
    radius: float

    @cached_property
    def reach(self) -> float:
        """The radius with room for rounding, so that a disk hits what it just touches."""
        size = np.abs(self.surface.in_space(self.segments.starts)).max()
        return self.radius * (1 + LOOSE_ROUNDING) + _COORDINATE_ROUNDING * float(size)

    def distances(self, centres: Floats, segments: Segments) -> Floats:
        """Return the distance from each centre, in rows, to each segment."""
        return self.surface.to_segments(centres, segments.starts, segments.ends)

    def near(self, centres: Floats, distance: float) -> Segments:
        """Return the segments within a distance of any of some centres, and perhaps a few more."""
        starts, lengths = self._starts_and_lengths
        gaps = starts - self.surface.in_space(centres)[:, :, np.newaxis]
        nearest = np.einsum("ijk,ijk->ik", gaps, gaps).min(axis=0)
        return self.segments.select(nearest <= (_NEAR_SLACK * (distance + lengths)) ** 2)

    @cached_property
    def _starts_and_lengths(self) -> tuple[Floats, Floats]:
        starts, ends, _ = self.segments
        return self.surface.in_space(starts).T.copy(), self.surface.between(starts, ends)

    def hit_from(self, centre: Floats) -> Integers:
        """Return the elements that a disk with this centre hits."""
        return self.at(centre[np.newaxis])[0].at_middle()

    def at(self, centres: Floats) -> list[Cell]:
        """Return for each centre the cell that is just that point."""
        cells = []
        step = max(1, _PAIRS_AT_ONCE // len(self.segments.elements))
        for some in np.split(centres, range(step, len(centres), step)):
            segments = self.near(some, self.reach)
            for centre, hit in zip(some, self.distances(some, segments) <= self.reach, strict=True):
                cells.append(_point(self, centre, (distinct(segments.elements[hit]),)))
        return cells

    def on_element(self, element: int) -> Cell:
        """Return a centre at a node, or about halfway along a link."""
        starts, ends, elements = self.segments
        at = [int(np.searchsorted(elements, [element, element + 1]).sum()) // 2]
        return self.at(self.surface.part_way(starts[at], ends[at], _HALFWAY))[0]

    def everywhere(self) -> Cell:
        """Return the root of the tree."""
        points = np.concatenate([self.segments.starts, self.segments.ends])
        middle, half = self.surface.box_around(points, self.reach)
        return Cell(self, middle, half, (), self.segments, self.hit_from(middle))


@dataclass(frozen=True, eq=False)
class Cell:
    """A box of centres, or a single centre."""

    target: Target
    middle: Floats
    half: Floats
    """Half the length of each side of the box."""
    certain: tuple[Integers, ...]
    """The elements that every centre hits, in portions that are shared with larger cells."""
    doubtful: Segments
    """The segments of other elements that some centre may hit."""
    from_middle: Integers
    """The doubtful elements that the middle hits."""

    @cached_property
    def size(self) -> float:
        """A distance from the middle within which the whole cell lies."""
        return _size(self.target.surface, self.middle, self.half)

    @cached_property
    def _doubted(self) -> Integers:
        return distinct(self.doubtful.elements)

    @property
    def is_settled(self) -> bool:
        """Whether the middle hits all that any centre in the cell does."""
        return len(self.from_middle) == len(self._doubted)

    @property
    def is_split(self) -> bool:
        """Whether `parts` has been worked out."""
        return "parts" in vars(self)

    def as_point(self) -> Cell:
        """Return the cell that is just the middle."""
        return _point(self.target, self.middle, (*self.certain, self.from_middle))

    def at_least(self) -> Integers:
        """Return the elements that every centre in the cell hits."""
        return np.concatenate([*self.certain, _NO_SEGMENTS.elements])

    def at_most(self) -> Integers:
        """Return the elements that any centre in the cell may hit."""
        return np.concatenate([*self.certain, self._doubted])

    def at_middle(self) -> Integers:
        """Return the elements that the middle hits."""
        return np.concatenate([*self.certain, self.from_middle])

    @cached_property
    def parts(self) -> list[Cell]:
        """Smaller cells, among which is a centre that hits whatever a centre of this one does."""
        surface, radius = self.target.surface, self.target.radius
        if self.size <= min(_WIDEST_RESOLVED * radius, surface.widest_chart):
            borders = surface.borders(self.middle, self.doubtful.starts, self.doubtful.ends, radius)
            borders = passing_within(borders, _CHART_SLACK * self.size)
            if len(borders) <= _FEW_BORDERS:
                return self._maximal_centres(surface.from_chart(self.middle, crossings(borders)))
        elif not self.certain and len(self.doubtful.elements) <= _FEW_BORDERS:
            # Spare the many cells along a long route, if one point of it hits all that they could.
            on_route = surface.part_way(self.doubtful.starts[:1], self.doubtful.ends[:1], _HALFWAY)
            _, distances = self.doubtful.nearest(self.target.distances(on_route, self.doubtful))
            if distances.max() <= self.target.reach:
                return self.target.at(on_route)
        return self._quarters()

    def _quarters(self) -> list[Cell]:
        target, middles, half = self.target, self.middle[np.newaxis], self.half
        for _ in range(2):
            longer = np.arange(2) == target.surface.on_ground(self.middle, half).argmax()
            half = np.where(longer, half / 2, half)
            middles = np.concatenate([middles - half * longer, middles + half * longer])
        distances = target.distances(middles, self.doubtful)
        elements, nearest = self.doubtful.nearest(distances)
        owners = np.searchsorted(elements, self.doubtful.elements)
        quarters = []
        for middle, to_segments, to_elements in zip(middles, distances, nearest, strict=True):
            size = _size(target.surface, middle, half)
            certain = to_elements + size <= target.reach
            # Halfway to `reach`, so that a cell smaller than the room for rounding has no doubt.
            possible = to_segments - size <= (target.radius + target.reach) / 2
            doubtful = possible & ~certain[owners]
            hit = distinct(self.doubtful.elements[doubtful & (to_segments <= target.reach)])
            known = (*self.certain, elements[certain]) if certain.any() else self.certain
            if known or doubtful.any():
                quarters.append(
                    Cell(target, middle, half, known, self.doubtful.select(doubtful), hit)
                )
        return quarters

    def _maximal_centres(self, corners: Floats) -> list[Cell]:
        doubtful = self.doubtful
        routes = self.target.surface.normal(np.concatenate([doubtful.starts, doubtful.ends]))
        centres = np.concatenate([[self.middle], routes, corners])
        centres = centres[np.all(np.abs(centres - self.middle) <= self.half * _OVERLAP, axis=1)]
        elements, nearest = doubtful.nearest(self.target.distances(centres, doubtful))
        hits = nearest <= self.target.reach
        return [
            _point(self.target, centres[row].copy(), (*self.certain, elements[hits[row]]))
            for row in maximal_rows(hits)
        ]


def _point(target: Target, centre: Floats, hit: tuple[Integers, ...]) -> Cell:
    return Cell(target, centre, _NO_SIZE, hit, _NO_SEGMENTS, _NO_SEGMENTS.elements)


def distinct(ordered: Integers) -> Integers:
    """Return the distinct values of sorted numbers, many times as fast as `np.unique`."""
    is_first = np.ones(len(ordered), np.bool_)
    is_first[1:] = ordered[1:] != ordered[:-1]
    return ordered[is_first]


def _size(surface: Surface, middle: Floats, half: Floats) -> float:
    return math.hypot(*surface.on_ground(middle, half * _OVERLAP))


def passing_within(borders: Floats, distance: float) -> Floats:
    """Return the distinct borders that come this near the middle of their chart, normalised."""
    a, b, c, d = borders.T
    with np.errstate(invalid="ignore", divide="ignore"):
        scale = np.sqrt(b * b + c * c - 4 * a * d)
        near = 2 * np.abs(d) <= distance * (scale + np.hypot(b, c))
    # Links that share a route have the same borders, but for their sign if they are opposed.
    scale = np.copysign(scale, d)
    return np.unique(borders[near] / scale[near, np.newaxis], axis=0)


def crossings(borders: Floats) -> Floats:
    """Return where borders cross or, for two that miss each other, where they come closest."""
    borders = borders[np.argsort(-np.abs(borders[:, 0]))]
    rounder, flatter = (borders[side] for side in np.triu_indices(len(borders), 1))
    with np.errstate(invalid="ignore", divide="ignore"):
        # Taking one border from the other leaves the straight line through their crossings.
        ratio = np.where(rounder[:, :1] != 0, flatter[:, :1] / rounder[:, :1], 0)
        line = (flatter - ratio * rounder)[:, 1:]
        line /= np.hypot(line[:, :1], line[:, 1:2])
        foot, way = -line[:, 2:] * line[:, :2], line[:, 1::-1] * (1, -1)
        a, slope, d = rounder[:, 0], rounder[:, 1:3], rounder[:, 3]
        b, c = np.sum(slope * way, axis=1), a * line[:, 2] ** 2 + np.sum(slope * foot, axis=1) + d
        q = -(b + np.copysign(np.sqrt(np.maximum(b * b - 4 * a * c, 0)), b)) / 2
        found = np.concatenate([foot + step[:, np.newaxis] * way for step in (q / a, c / q)])
    return np.asarray(found[np.all(np.abs(found) < _FARTHEST, axis=1)])


def maximal_rows(sets: Flags) -> Integers:
    """Return the first row of each set that lies within no other."""
    packed = np.ascontiguousarray(np.packbits(sets, axis=1))
    _, rows = np.unique(packed.view(f"V{packed.shape[1]}"), return_index=True)
    members = sets[rows].astype(np.float32)
    within = members @ members.T == members.sum(axis=1, keepdims=True)
    return np.sort(rows[within.sum(axis=1) == 1])
