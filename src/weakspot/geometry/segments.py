"""A network's nodes and routes as segments, each belonging to an element."""

from typing import NamedTuple

import numpy as np

from weakspot.arrays import Flags, Floats, Integers
from weakspot.errors import InputError
from weakspot.geometry.lines import in_steps
from weakspot.geometry.surfaces import Plane
from weakspot.geometry.systems import the_short_way
from weakspot.network import Network
from weakspot.spelling import option

_LONGEST_ARC = 0.25
"""In degrees. An arc of this length strays under 30 m from a line that is straight on the map."""


class Segments(NamedTuple):
    """Segments in the order of their elements. A node's one segment ends where it starts."""

    starts: Floats
    ends: Floats
    elements: Integers

    def select(self, chosen: Flags) -> "Segments":
        """Return some of the segments."""
        return Segments(self.starts[chosen], self.ends[chosen], self.elements[chosen])

    def nearest(self, distances: Floats) -> tuple[Integers, Floats]:
        """Turn columns of distances to segments into the elements, and the distances to them."""
        firsts = np.flatnonzero(np.diff(self.elements, prepend=-1))
        return self.elements[firsts], np.minimum.reduceat(distances, firsts, axis=-1)


def placed_nodes(network: Network, purpose: str) -> Floats:
    """Return the coordinates of the nodes, or say that `purpose` needs them all."""
    remedy = (
        f"Give them with {option('--nodes')}: a table of id, lon and lat (or x and y), or a GIS "
        "file."
    )
    if network.coordinates is None:
        raise InputError(f"The nodes have no coordinates, which {purpose} needs. {remedy}")
    if len(lacking := np.flatnonzero(~np.isfinite(network.coordinates).all(axis=1))):
        examples = ", ".join(repr(network.label(node)) for node in lacking[:3])
        raise InputError(
            f"{len(lacking):,} of the {network.node_count:,} nodes, such as {examples}, "
            f"{'has' if len(lacking) == 1 else 'have'} no coordinates, which {purpose} needs. "
            f"{remedy}"
        )
    if mixed := degrees_among_lengths(network.coordinates):
        first, second = (
            f"{network.label(node)!r} at {spell_point(network.coordinates[node])}" for node in mixed
        )
        raise InputError(
            f"The coordinates mix degrees, as for node {first}, with lengths, as for {second}. "
            "Convert them all to one coordinate system."
        )
    return network.coordinates


def degrees_among_lengths(points: Floats) -> tuple[int, int] | None:
    """Return a point that looks like degrees and one on a far-off grid, if there are only such."""
    sizes = np.abs(points).max(axis=1)
    degrees, far = (sizes <= 360) & np.all(points % 1 != 0, axis=1), sizes > 50_000
    if degrees.any() and far.any() and np.all(far | (sizes <= 360)):
        return int(degrees.argmax()), int(far.argmax())
    return None


def spell_point(point: Floats) -> str:
    """Return a point for a message."""
    return f"({point[0]:.9g}, {point[1]:.9g})"


def segments_of(network: Network, purpose: str) -> Segments:
    """Return every node and link. A link with no route runs straight between its ends."""
    points = placed_nodes(network, purpose)
    routes = {e: route for e, route in enumerate(network.routes or ()) if route is not None}
    if network.geographic:
        routes = {link: _in_short_arcs(route) for link, route in routes.items()}
    straight = np.ones(network.link_count, np.bool_)
    straight[list(routes)] = False
    starts = [points, points[network.tails[straight]], *(route[:-1] for route in routes.values())]
    ends = [points, points[network.heads[straight]], *(route[1:] for route in routes.values())]
    bent = np.repeat(np.array(list(routes), np.int64), [len(r) - 1 for r in routes.values()])
    links = np.concatenate([np.flatnonzero(straight), bent])
    elements = np.concatenate([np.arange(network.node_count), network.node_count + links])
    order = np.argsort(elements, kind="stable")
    return Segments(np.concatenate(starts)[order], np.concatenate(ends)[order], elements[order])


def _in_short_arcs(route: Floats) -> Floats:
    """Add vertices to a route in degrees, so that great circles between them stay on its course."""
    steps = np.diff(route, axis=0)
    if np.abs(steps).max() <= _LONGEST_ARC:
        return route
    inner = in_steps(Plane(), route[:-1], route[:-1] + the_short_way(steps), _LONGEST_ARC)
    return np.concatenate([inner, route[-1:]])
