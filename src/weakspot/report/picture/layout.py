"""Lay out a network so that distances on the page follow distances along links.

Each component starts from pivot scaling (Brandes and Pich, 2006) and is relaxed by stress
majorisation (Gansner, Koren and North, 2004) against its links and a few pivots, so that the time
is about linear. Positions are complex numbers.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from weakspot.arrays import Floats, Integers
from weakspot.network import Network

Points = NDArray[np.complex128]

_PIVOT_TERMS = 200_000
_FEWEST_PIVOTS = 40
_ROUNDS = 100
_ASPECT = 1.5


def adjacency(network: Network) -> csr_array:
    """Return a symmetric matrix with a 1 for each linked pair."""
    ends = np.array([network.tails, network.heads], np.int32)
    rows, columns = np.hstack([ends, ends[::-1]])
    matrix = csr_array((np.ones(len(rows)), (rows, columns)), shape=(network.node_count,) * 2)
    matrix.data[:] = 1
    return matrix


def lay_out(network: Network) -> Points:
    """Return a position for each node, with links about 1 long and components side by side."""
    matrix = adjacency(network)
    _, component = connected_components(matrix, directed=False)
    members = np.split(np.argsort(component, kind="stable"), np.cumsum(np.bincount(component))[:-1])
    members.sort(key=len, reverse=True)
    shapes = [_component(matrix, nodes) for nodes in members]
    points = np.empty(network.node_count, np.complex128)
    points[np.concatenate(members)] = np.concatenate(_shelved(shapes))
    return points


def _component(matrix: csr_array, nodes: Integers) -> Points:
    if len(nodes) <= 3:
        turns = np.arange(len(nodes)) / len(nodes)
        return np.asarray(0.55 * np.exp(2j * np.pi * turns), np.complex128)
    matrix = matrix[nodes][:, nodes]
    generator = np.random.default_rng(0)
    pivots = generator.permutation(len(nodes))[: max(_FEWEST_PIVOTS, _PIVOT_TERMS // len(nodes))]
    hops = dijkstra(matrix, indices=pivots, unweighted=True).T
    points = _scaled(hops) + generator.normal(0, 0.1, (len(nodes), 2)) @ np.array([1, 1j])
    points = _relaxed(points, matrix, pivots, hops)
    points -= points.mean()
    level: Points = points * np.exp(-0.5j * np.angle(np.sum(points**2)))
    return level


def _scaled(hops: Floats) -> Points:
    """Return the two main axes of the centred squared distances."""
    centred = hops**2 - (hops**2).mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    _, axes = np.linalg.eigh(centred.T @ centred)
    points: Points = centred @ (axes[:, -1] + 1j * axes[:, -2])
    return points * float(hops.max() / (2 * np.abs(points).max()))


def _relaxed(points: Points, matrix: csr_array, pivots: Integers, hops: Floats) -> Points:
    """Move each node, again and again, to where its neighbours and the pivots would have it."""
    rows, columns = matrix.nonzero()
    # A distant pivot speaks for the nodes around it that are not pivots.
    weights = (hops > 1) * np.minimum(hops, len(points) / len(pivots)) / np.maximum(hops, 1) ** 2
    pushes, totals = weights * hops, weights.sum(axis=1) + matrix.sum(axis=1)
    for _ in range(min(_ROUNDS, 5 * len(points))):
        gaps, spans = points[:, np.newaxis] - points[pivots], points[rows] - points[columns]
        wanted = weights @ points[pivots].real + 1j * (weights @ points[pivots].imag)
        wanted += (gaps * (pushes / (np.abs(gaps) + 1e-9))).sum(axis=1)
        np.add.at(wanted, rows, points[columns] + spans / (np.abs(spans) + 1e-9))
        points = 0.1 * points + 0.9 * wanted / totals
    return points


def _shelved(shapes: list[Points]) -> list[Points]:
    """Put shapes in rows, left to right."""
    shapes = [shape - complex(shape.real.min(), shape.imag.min()) for shape in shapes]
    boxes = [(shape.real.max() + 1, shape.imag.max() + 1) for shape in shapes]
    width = max(boxes[0][0], np.sqrt(_ASPECT * sum(w * h for w, h in boxes)))
    placed, x, y, bottom = [], 0.0, 0.0, 0.0
    for shape, (w, h) in zip(shapes, boxes, strict=True):
        if x > 0 and x + w > width:
            x, y = 0.0, bottom
        placed.append(shape + complex(x, y))
        x, bottom = x + w, max(bottom, y + h)
    return placed
