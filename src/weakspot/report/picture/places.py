"""Put a network's own coordinates on the page."""

import numpy as np

from weakspot.arrays import Floats
from weakspot.network import Network
from weakspot.report.picture.layout import Points, adjacency
from weakspot.report.picture.scene import WIDTH

_MARGIN = 45.0
_LOWEST, _TALLEST = 260.0, 760.0
_FILLING_ROUNDS = 30
_GOLDEN_ANGLE = 2.399963


def own_places(network: Network) -> tuple[Points, int] | None:
    """Return the nodes' positions and how many had none, or None if most have none."""
    if network.coordinates is None:
        return None
    known = np.isfinite(network.coordinates).all(axis=1)
    if known.mean() < 0.5 or not np.ptp(network.coordinates[known], axis=0).any():
        return None
    x, y = network.coordinates[known].T / (1 if network.geographic else _unit(network))
    if network.geographic:
        x = _unwrapped(x) * max(0.2, np.cos(np.radians((y.min() + y.max()) / 2)))
    points = np.zeros(network.node_count, np.complex128)
    points[known] = x - 1j * y
    missing = int(np.count_nonzero(~known))
    if missing:
        matrix, placed = adjacency(network), known.copy()
        for _ in range(_FILLING_ROUNDS):
            neighbours = matrix @ placed.astype(float)
            moved = ~known & (neighbours > 0)
            points[moved] = np.asarray(matrix @ (points * placed))[moved] / neighbours[moved]
            placed |= moved
        below = -1j * (y.min() - 0.08 * max(np.ptp(x), np.ptp(y)))
        points[~placed] = np.linspace(x.min(), x.max(), np.count_nonzero(~placed)) + below
    return points, missing


def fitted(points: Points) -> tuple[Points, float]:
    """Scale positions to the page without distortion; return them and the page's height."""
    corner = complex(points.real.min(), points.imag.min())
    span = complex(points.real.max(), points.imag.max()) - corner
    shrink = max(span.real / (WIDTH - 4 * _MARGIN), span.imag / (_TALLEST - 2 * _MARGIN)) or 1.0
    height = max(_LOWEST, span.imag / shrink + 2 * _MARGIN)
    return (points - corner - span / 2) / shrink + complex(WIDTH, height) / 2, height


def unstacked(points: Points, gap: float) -> Points:
    """Spread nodes that would hide each other on a small spiral."""
    _, spot = np.unique(np.round(points / gap * 2), return_inverse=True)
    order = np.argsort(spot, kind="stable")
    turn = np.empty(len(points))
    turn[order] = np.arange(len(points)) - np.searchsorted(spot[order], spot[order])
    spread: Points = points + gap * np.sqrt(turn) * np.exp(1j * _GOLDEN_ANGLE * turn)
    return spread


def _unit(network: Network) -> float:
    """Return the largest coordinate, by which all are divided so that no sum overflows."""
    assert network.coordinates is not None
    return float(np.abs(network.coordinates[np.isfinite(network.coordinates)]).max())


def _unwrapped(longitudes: Floats) -> Floats:
    """Cut the globe at the widest empty stretch, so that a Pacific network stays in one part."""
    ordered = np.sort(longitudes)
    gaps = np.diff(ordered, append=ordered[0] + 360)
    return np.where(longitudes <= ordered[np.argmax(gaps)], longitudes + 360, longitudes)
