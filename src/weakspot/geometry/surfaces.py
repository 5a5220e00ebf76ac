"""The plane and the sphere. A point is a row (x, y) or (longitude, latitude).

A *segment* is the shortest way between two points: a straight line, or an arc of a great circle.

A *border* is a circle or a line on a flat chart around some point, as the row (a, b, c, d) of
a(x² + y²) + bx + cy + d = 0. The sphere's chart is stereographic, which keeps circles circles, so
one formula crosses the borders of both surfaces.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from weakspot.arrays import Floats, Integers

EARTH_RADIUS_KM = 6371.0


@dataclass(frozen=True)
class Surface(ABC):
    """Measures distances, in km on the sphere and in the coordinates' own unit in the plane."""

    widest_chart: ClassVar[float]
    """How far from its middle a chart stretches lengths by less than 2%."""

    @abstractmethod
    def in_space(self, points: Floats) -> Floats:
        """Return coordinates in which short straight distances are true."""

    @abstractmethod
    def between(self, starts: Floats, ends: Floats) -> Floats:
        """Return the distance from each start to its end. The two arrays broadcast."""

    @abstractmethod
    def to_segments(self, points: Floats, starts: Floats, ends: Floats) -> Floats:
        """Return the distance from each point, in rows, to each segment, in columns."""

    @abstractmethod
    def box_around(self, points: Floats, margin: float) -> tuple[Floats, Floats]:
        """Return the middle and half sides of a box that holds all within a margin of points."""

    @abstractmethod
    def on_ground(self, middle: Floats, half: Floats) -> Floats:
        """Return the half sides of a box as distances, where it is widest."""

    @abstractmethod
    def borders(self, middle: Floats, starts: Floats, ends: Floats, radius: float) -> Floats:
        """Return the circles around the ends of segments, and the two parallels beside each."""

    @abstractmethod
    def from_chart(self, middle: Floats, charted: Floats) -> Floats:
        """Return the points that lie at these places of the chart around `middle`."""

    def part_way(self, starts: Floats, ends: Floats, shares: Floats) -> Floats:
        """Return a point on each segment, about this share of the way along."""
        return starts + shares[:, np.newaxis] * (ends - starts)

    def normal(self, points: Floats) -> Floats:
        """Return points in their usual spelling, with longitudes from −180 to 180."""
        return points

    def circle(self, centre: Floats, radius: float, corners: int = 96) -> Floats:
        """Return a closed ring around a centre, anticlockwise."""
        angles = np.linspace(0, 2 * np.pi, corners + 1)
        angles[-1] = 0
        around = np.column_stack([np.cos(angles), np.sin(angles)])
        return self.from_chart(centre, self._on_chart(radius) * around)

    def _on_chart(self, distance: float) -> float:
        return distance


@dataclass(frozen=True)
class Plane(Surface):
    """Coordinates that are lengths."""

    widest_chart = math.inf

    def in_space(self, points: Floats) -> Floats:
        return points

    def between(self, starts: Floats, ends: Floats) -> Floats:
        return _length(ends - starts)

    def to_segments(self, points: Floats, starts: Floats, ends: Floats) -> Floats:
        dx, dy = (ends - starts).T
        x, y = points[:, :1] - starts[:, 0], points[:, 1:] - starts[:, 1]
        along = np.clip((x * dx + y * dy) / np.maximum(dx * dx + dy * dy, 1e-300), 0, 1)
        return np.asarray(np.sqrt((x - along * dx) ** 2 + (y - along * dy) ** 2))

    def box_around(self, points: Floats, margin: float) -> tuple[Floats, Floats]:
        low, high = points.min(axis=0), points.max(axis=0)
        return (low + high) / 2, (high - low) / 2 + margin

    def on_ground(self, middle: Floats, half: Floats) -> Floats:
        return half

    def borders(self, middle: Floats, starts: Floats, ends: Floats, radius: float) -> Floats:
        centres = np.concatenate([starts, ends]) - middle
        circles = [np.ones(len(centres)), -2 * centres, _dot(centres, centres) - radius**2]
        long = np.any(starts != ends, axis=1)
        normals = _unit((ends - starts)[long, ::-1] * (1, -1))
        offsets = _dot(normals, middle - starts[long])
        parallels = [[np.zeros(len(normals)), normals, offsets + r] for r in (radius, -radius)]
        return np.concatenate([np.column_stack(part) for part in (circles, *parallels)])

    def from_chart(self, middle: Floats, charted: Floats) -> Floats:
        return middle + charted


@dataclass(frozen=True)
class Sphere(Surface):
    """Longitudes and latitudes in degrees, on a round earth."""

    widest_chart = 3000.0

    def in_space(self, points: Floats) -> Floats:
        return EARTH_RADIUS_KM * _vectors(points)

    def between(self, starts: Floats, ends: Floats) -> Floats:
        return _arc(_length(_vectors(ends) - _vectors(starts)))

    def to_segments(self, points: Floats, starts: Floats, ends: Floats) -> Floats:
        at, first, last = _vectors(points), _vectors(starts), _vectors(ends)
        poles = _unit(_cross(first, last - first))
        beside = (at @ _cross(poles, first).T > 0) & (at @ _cross(last, poles).T > 0)
        across = EARTH_RADIUS_KM * np.arcsin(np.minimum(np.abs(at @ poles.T), 1))
        chords = np.minimum(_length(at[:, np.newaxis] - first), _length(at[:, np.newaxis] - last))
        return np.where(beside, across, _arc(chords))

    def box_around(self, points: Floats, margin: float) -> tuple[Floats, Floats]:
        # The whole earth, so that neither the date line nor a pole is a special case.
        return np.zeros(2), np.array([180.0, 90.0])

    def on_ground(self, middle: Floats, half: Floats) -> Floats:
        nearest_to_equator = max(0.0, abs(middle[1]) - half[1])
        shrinking = (math.cos(math.radians(nearest_to_equator)), 1)
        return np.asarray(EARTH_RADIUS_KM * np.radians(half) * shrinking)

    def borders(self, middle: Floats, starts: Floats, ends: Floats, radius: float) -> Floats:
        up, east, north = _compass(middle)
        first, last, angle = _vectors(starts), _vectors(ends), radius / EARTH_RADIUS_KM
        centres = np.concatenate([first, last])
        poles = _unit(_cross(first, last - first))[np.any(starts != ends, axis=1)]
        # Each border is where a plane, normal·point = level, cuts the sphere. Its height is
        # normal·up − level, which for small circles only chords give with enough digits.
        normals = np.concatenate([centres, poles, poles])
        around = 2 * math.sin(angle / 2) ** 2 - _dot(centres - up, centres - up) / 2
        beside = [_dot(poles, up) + side * math.sin(angle) for side in (1, -1)]
        heights = np.concatenate([around, *beside])
        bends = (heights - 2 * _dot(normals, up)) / (2 * EARTH_RADIUS_KM) ** 2
        slopes = [_dot(normals, way) / EARTH_RADIUS_KM for way in (east, north)]
        return np.column_stack([bends, *slopes, heights])

    def from_chart(self, middle: Floats, charted: Floats) -> Floats:
        up, east, north = _compass(middle)
        u, v = charted[:, :1] / (2 * EARTH_RADIUS_KM), charted[:, 1:] / (2 * EARTH_RADIUS_KM)
        points = _degrees((1 - u * u - v * v) * up + 2 * u * east + 2 * v * north)
        points[:, 0] += 360 * np.round((middle[0] - points[:, 0]) / 360)
        return points

    def part_way(self, starts: Floats, ends: Floats, shares: Floats) -> Floats:
        return _degrees(super().part_way(_vectors(starts), _vectors(ends), shares))

    def normal(self, points: Floats) -> Floats:
        longitudes = points[:, 0]
        wrapped = np.where(np.abs(longitudes) > 180, (longitudes + 180) % 360 - 180, longitudes)
        return np.column_stack([wrapped, points[:, 1]])

    def _on_chart(self, distance: float) -> float:
        return 2 * EARTH_RADIUS_KM * math.tan(distance / (2 * EARTH_RADIUS_KM))


def surface_of(geographic: bool) -> Surface:
    """Return the sphere for longitudes and latitudes, and the plane for all else."""
    return Sphere() if geographic else Plane()


def repeated(counts: Integers) -> tuple[Integers, Integers]:
    """Return each position as often as its count says, and the rank of each copy.

    >>> [part.tolist() for part in repeated(np.array([2, 0, 1]))]
    [[0, 0, 2], [0, 1, 0]]
    """
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]


def _dot(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.einsum("...i,...i->...", first, second))


def _cross(first: Floats, second: Floats) -> Floats:
    """Like `np.cross`, at a fifth of its cost on short arrays."""
    (a, b, c), (x, y, z) = first.T, second.T
    return np.array([b * z - c * y, c * x - a * z, a * y - b * x]).T


def _length(vectors: Floats) -> Floats:
    return np.sqrt(_dot(vectors, vectors))


def _unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.maximum(_length(vectors), 1e-300)[:, np.newaxis])


def _arc(chords: Floats) -> Floats:
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chords / 2, 1)))


def _vectors(points: Floats) -> Floats:
    longitudes, latitudes = np.radians(points[..., 0]), np.radians(points[..., 1])
    ring = np.cos(latitudes)
    return np.stack([ring * np.cos(longitudes), ring * np.sin(longitudes), np.sin(latitudes)], -1)


def _degrees(vectors: Floats) -> Floats:
    x, y, z = vectors.T
    angles = np.column_stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
    return np.asarray(np.degrees(angles))


def _compass(point: Floats) -> Floats:
    """Return the unit vectors that point up, east and north."""
    longitude, latitude = point
    return _vectors(np.array([point, (longitude + 90, 0), (longitude, latitude + 90)]))
