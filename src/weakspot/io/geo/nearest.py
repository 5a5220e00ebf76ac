"""Find the node or the line that lies nearest to each of many points.

Distances are in km on longitudes and latitudes, and else in the unit of the coordinates.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from weakspot.arrays import Floats, Integers
from weakspot.geometry.surfaces import repeated, surface_of
from weakspot.geometry.systems import the_short_way

_BATCH = 1 << 19
"""How many pairs of a point and a stretch of line are measured at once."""
_LONGEST_STRETCH_KM = 0.5
"""On the sphere a stretch is taken for straight, which at this length is off by under 1 cm."""


class NearestLines(NamedTuple):
    """For each point its nearest line, which is -1 if none is within reach."""

    lines: Integers
    gaps: Floats
    shares: Floats
    """How far along the line its nearest place lies: 0 at its start, and 1 at its end."""


def nearest_nodes(points: Floats, places: Floats, geographic: bool) -> tuple[Integers, Floats]:
    """Return the nearest of some places to each point, and the gap. Places may be NaN."""
    surface, placed = surface_of(geographic), np.flatnonzero(np.isfinite(places[:, 0]))
    tree = KDTree(surface.in_space(places[placed]))
    gaps, nearest = tree.query(np.nan_to_num(surface.in_space(points), nan=1e99))
    return placed[nearest], np.asarray(gaps)


def nearest_lines(
    points: Floats, lines: Sequence[Floats | None], geographic: bool, within: float = np.inf
) -> NearestLines:
    """Return the nearest line to each point, such as those of `geometry.lines.link_lines`.

    >>> lines = [np.array([[0, 0], [10.0, 0]]), np.array([[0, 3], [10.0, 3]])]
    >>> [found.tolist() for found in nearest_lines(np.array([[4, 2.0]]), lines, False)]
    [[1], [1.0], [0.4]]
    """
    found = NearestLines(
        np.full(len(points), -1), np.full(len(points), np.inf), np.zeros(len(points))
    )
    if all(line is None for line in lines):
        return found
    stretches, spots = Stretches(lines, geographic), surface_of(geographic).in_space(points)
    pending, count = np.flatnonzero(np.isfinite(spots).all(axis=1)), 6
    while len(pending):
        unsure = []
        for batch in np.array_split(pending, 1 + len(pending) * count // _BATCH):
            reach = within + stretches.reach
            middles, near = stretches.tree.query(spots[batch], count, distance_upper_bound=reach)
            near = np.minimum(near, stretches.tree.n - 1)
            gaps, along = stretches.measure(spots[batch, np.newaxis], near)
            best = np.arange(len(batch)), gaps.argmin(axis=1)
            found.lines[batch], found.gaps[batch] = stretches.lines[near[best]], gaps[best]
            found.shares[batch] = stretches.share(near[best], along[best])
            # A stretch whose middle is further off than all of these may still be nearer.
            unsure.append(batch[np.asarray(middles)[:, -1] - stretches.reach < gaps[best]])
        pending, count = np.concatenate(unsure), 4 * count
    found.lines[found.gaps > within] = -1
    return found


class Stretches:
    """Lines cut into short, straight stretches, with a tree of their middles."""

    def __init__(self, lines: Sequence[Floats | None], geographic: bool) -> None:
        drawn = [line for line in lines if line is not None]
        owners = np.repeat(
            np.flatnonzero([line is not None for line in lines]), list(map(len, drawn))
        )
        points, surface = np.concatenate(drawn), surface_of(geographic)
        firsts = np.flatnonzero(owners[:-1] == owners[1:])
        starts, steps = points[firsts], points[firsts + 1] - points[firsts]
        if geographic:
            steps = the_short_way(steps)
        lengths = surface.between(starts, starts + steps)
        longest = max(float(lengths.mean()), 1e-300)
        if geographic:
            longest = min(longest, max(_LONGEST_STRETCH_KM, lengths.sum() / _BATCH))
        counts = np.maximum(np.ceil(lengths / longest), 1).astype(np.int64)
        segments, ranks = repeated(counts)
        self.lines: Integers = owners[firsts][segments]
        self.vertices: Integers = firsts[segments]
        """For each stretch the vertex before it, counted through all lines."""
        self.fractions: Floats = np.column_stack([ranks, ranks + 1]) / counts[segments, np.newaxis]
        """Where each stretch starts and ends, between that vertex and the next."""
        self._starts, ends = (
            surface.in_space(starts[segments] + share[:, np.newaxis] * steps[segments])
            for share in self.fractions.T
        )
        self._steps = ends - self._starts
        self._lengths = np.linalg.norm(self._steps, axis=1)
        self.reach = float(self._lengths.max()) / 2 * (1 + 1e-9) + 1e-300
        """The furthest that any place on a stretch is from its middle."""
        self.tree = KDTree(self._starts + self._steps / 2, balanced_tree=False)
        before = np.cumsum(self._lengths) - self._lengths
        self._before = before - before[np.searchsorted(self.lines, self.lines)]
        self._totals = np.maximum(np.bincount(self.lines, self._lengths), 1e-300)

    def measure(self, spots: Floats, stretches: Integers) -> tuple[Floats, Floats]:
        """Return the gap from each spot in space to its stretch, and how far along that it is."""
        offsets, steps = spots - self._starts[stretches], self._steps[stretches]
        squares = np.maximum(self._lengths[stretches] ** 2, 1e-300)
        along = np.clip(np.einsum("...i,...i->...", offsets, steps) / squares, 0, 1)
        return np.linalg.norm(offsets - along[..., np.newaxis] * steps, axis=-1), along

    def share(self, stretches: Integers, along: Floats) -> Floats:
        """Return how far along their whole lines some places on stretches are."""
        lengths = self._before[stretches] + along * self._lengths[stretches]
        return np.asarray(lengths / self._totals[self.lines[stretches]])
