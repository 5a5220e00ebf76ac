"""The course that each link takes between its ends."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from weakspot.arrays import Floats, Indices

_LINE = re.compile(r"\s*LINESTRING\s*(?:Z|M|ZM)?\s*\(([^()]*)\)\s*", re.IGNORECASE)


def route_of_points(points: Iterable[Sequence[Any] | None]) -> Floats | None:
    """Return points as a route, or None if one is unknown: a drawing is no reason to refuse."""
    try:
        route = np.array([(point or ())[:2] for point in points], dtype=np.float64)
    except (TypeError, ValueError, KeyError, OverflowError):
        return None
    return (
        route if route.shape[1:] == (2,) and len(route) > 1 and np.isfinite(route).all() else None
    )


def route_of_geometry(cell: Any) -> Floats | None:
    """Return the route of a line in well-known text, or of a Shapely line.

    >>> route_of_geometry("LINESTRING (0 0, 1 2)").tolist()
    [[0.0, 0.0], [1.0, 2.0]]
    """
    found = _LINE.fullmatch(str(getattr(cell, "wkt", cell)))
    return route_of_points(point.split() for point in found[1].split(",")) if found else None


def joined(route: Floats | None) -> Floats | None:
    """Tidy a route made of a link's two ends and the points between, drawn from either end."""
    if route is None:
        return None
    ends, inner = route[[0, -1]], route[[1, -2]]
    if np.abs(ends - inner[::-1]).sum() < np.abs(ends - inner).sum() / 2:
        route = np.vstack([route[0], route[-2:0:-1], route[-1]])
    moves = np.append(True, np.diff(route, axis=0).any(axis=1))
    return route[moves] if moves.sum() > 1 else None


def from_tail_to_head(
    routes: Iterable[Floats | None], tails: Indices, heads: Indices, places: Floats | None
) -> list[Floats | None]:
    """Return routes, each turned round if it was drawn from the head of its link."""
    found = list(routes)
    if places is None:
        return found
    drawn = [link for link, route in enumerate(found) if route is not None]
    ends = np.array([route[:: len(route) - 1] for route in found if route is not None]).reshape(
        -1, 2, 2
    )
    nodes = np.stack([places[tails[drawn]], places[heads[drawn]]], axis=1)
    along, against = (np.abs(ends - order).sum(axis=(1, 2)) for order in (nodes, nodes[:, ::-1]))
    for at in np.flatnonzero(against < along).tolist():
        found[drawn[at]] = np.flipud(np.asarray(found[drawn[at]]))
    return found
