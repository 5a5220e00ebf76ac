"""Links as the lines that a GIS draws, which run straight in longitude and latitude."""

import itertools

import numpy as np

from weakspot.arrays import Floats
from weakspot.geometry.surfaces import Sphere, Surface, repeated
from weakspot.network import Network

_LONGEST_STRAIGHT_KM = 500.0


def link_lines(network: Network) -> list[Floats | None]:
    """Return each link's route or else the line between its ends; None if an end has no place."""
    if network.coordinates is None:
        return [None] * network.link_count
    straight = network.coordinates[np.column_stack([network.tails, network.heads])]
    placed = np.asarray(np.isfinite(straight).all(axis=(1, 2)))
    routes = network.routes or [None] * network.link_count
    return [
        route if route is not None else line if is_placed else None
        for route, line, is_placed in zip(routes, straight, placed, strict=True)
    ]


def lines_on_the_map(network: Network) -> list[list[Floats]]:
    """Return each link as the lines that a GIS would draw; none if an end has no place.

    A route is drawn as it is. On the earth, a link with no route follows its great circle.
    """
    routes = network.routes or [None] * network.link_count
    return [
        []
        if line is None
        else on_the_map(line, drawn=route is not None)
        if network.geographic
        else [line]
        for line, route in zip(link_lines(network), routes, strict=True)
    ]


def on_the_map(line: Floats, *, drawn: bool = True) -> list[Floats]:
    """Return a line in degrees as pieces within ±180°. Unless `drawn`, it follows great circles.

    >>> [piece.tolist() for piece in on_the_map(np.array([[179.0, 0], [-179, 2]]))]
    [[[179.0, 0.0], [180.0, 1.0]], [[-180.0, 1.0], [-179.0, 2.0]]]
    """
    if np.abs(line - line[0]).max() < 1 and abs(line[0, 0]) < 179:
        return [line]
    if not drawn:
        steps = in_steps(Sphere(), line[:-1], line[1:], _LONGEST_STRAIGHT_KM)
        line = np.concatenate([steps, line[-1:]])
    line = Sphere().normal(line)
    pieces, start = [], np.empty((0, 2))
    cuts = np.flatnonzero(np.abs(np.diff(line[:, 0])) > 180) + 1
    if len(cuts) == 0:
        return [line]
    for first, stop in zip([0, *cuts], cuts, strict=False):
        (x, y), (next_x, next_y) = line[stop - 1], line[stop]
        edge = np.copysign(180, x)
        latitude = y + (next_y - y) * (edge - x) / ((next_x + 2 * edge - x) or 1)
        pieces.append(np.concatenate([start, line[first:stop], [[edge, latitude]]]))
        start = np.array([[-edge, latitude]])
    pieces.append(np.concatenate([start, line[cuts[-1] :]]))
    pieces = [piece[np.append(True, np.diff(piece, axis=0).any(axis=1))] for piece in pieces]
    return [piece for piece in pieces if len(piece) > 1] or [line[[0, 0]]]


def ring_on_the_map(ring: Floats) -> list[Floats]:
    """Return a closed, convex ring in degrees as rings within ±180°. It may go round a pole."""
    turned = np.unwrap(ring[:, 0], period=360)
    if abs(turned[-1] - turned[0]) > 180:
        longitudes, latitudes = Sphere().normal(ring[:-1]).T
        longitudes, order = np.unique(longitudes, return_index=True)
        x = np.unique([-180, *longitudes, 180])
        edge = np.column_stack([x, np.interp(x, longitudes, latitudes[order], period=360)])
        pole = np.copysign(90, latitudes.mean())
        return [np.concatenate([edge, [(180, pole), (-180, pole)], edge[:1]])]
    shifted = (np.column_stack([turned + shift, ring[:, 1]]) for shift in (0, -360, 360))
    return [_clipped(points) for points in shifted if np.any(np.abs(points[:, 0]) < 180)]


def _clipped(ring: Floats) -> Floats:
    """Return the part of a closed ring that lies within ±180°."""
    kept = []
    for (x, y), (next_x, next_y) in itertools.pairwise(ring.tolist()):
        if abs(x) <= 180:
            kept.append((x, y))
        for edge in (-180, 180):
            if min(x, next_x) < edge < max(x, next_x):
                kept.append((edge, y + (next_y - y) * (edge - x) / (next_x - x)))
    return np.array([*kept, kept[0]], dtype=np.float64)


def in_steps(surface: Surface, starts: Floats, ends: Floats, step: float) -> Floats:
    """Return the start of each segment, and points along it that are at most about `step` apart."""
    counts = 1 + (surface.between(starts, ends) / step).astype(np.int64)
    segments, ranks = repeated(counts)
    shares = ranks / counts[segments]
    between = surface.part_way(starts[segments], ends[segments], shares)
    return np.where(shares[:, np.newaxis] == 0, starts[segments], between)
