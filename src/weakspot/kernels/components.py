"""The connected components of whole worlds, by union-find."""

import numpy as np

from weakspot.arrays import FlagRows, Flags, Floats, Indices
from weakspot.kernels.compile import inline, inner, kernel

_CHUNK = 4096


@inline
def _unite(parent: Indices, u: np.uint32, v: np.uint32) -> None:
    """Join two trees by Rem's algorithm with splicing, which keeps `parent[v] <= v`."""
    above_u, above_v = parent[u], parent[v]
    while above_u != above_v:
        higher = u if above_u > above_v else v
        v = v if above_u > above_v else u
        above_higher, above_v = max(above_u, above_v), min(above_u, above_v)
        parent[higher] = above_v
        if above_higher == higher:
            return
        u, above_u = above_higher, parent[above_higher]


@inner
def join_world(tails: Indices, heads: Indices, up: Flags, parent: Indices, live: Indices) -> None:
    """Make `parent` a forest of the world's components, in which no parent exceeds its child.

    `live` is scratch of any length: live links are gathered there without a branch, then united.
    """
    for node in range(len(parent)):
        parent[node] = node
    for first in range(0, len(up), len(live)):
        count = np.uint64(0)
        for link in range(np.uint64(first), np.uint64(min(first + len(live), len(up)))):
            live[count] = link
            count += np.uint64(up[link])
        for i in range(count):
            _unite(parent, tails[live[i]], heads[live[i]])


@inner
def gather_masses(parent: Indices, mass: Floats) -> float:
    """Turn node weights into component masses at the roots; return the connected pairs."""
    pairs = 0.0
    for i in range(len(parent)):
        node = np.uint64(len(parent) - 1 - i)
        above = parent[node]
        moved = mass[node] * (above != node)
        pairs += moved * mass[above]
        mass[above] += moved
    return pairs


@kernel
def count_pairs(
    tails: Indices, heads: Indices, weights: Floats, up: FlagRows, pairs: Floats
) -> None:
    """Fill `pairs` with each world's sum of w_u·w_v over its connected pairs."""
    parent, live = np.empty(len(weights), np.uint32), np.empty(_CHUNK, np.uint32)
    mass = np.empty(len(weights))
    for world in range(len(up)):
        join_world(tails, heads, up[world], parent, live)
        for node in range(len(mass)):
            mass[node] = weights[node]
        pairs[world] = gather_masses(parent, mass)


@kernel
def label_components(tails: Indices, heads: Indices, up: Flags, labels: Indices) -> None:
    """Label each node of one world by the first node of its component."""
    join_world(tails, heads, up, labels, np.empty(_CHUNK, np.uint32))
    for node in range(len(labels)):
        labels[node] = labels[labels[node]]


@kernel
def weigh_largest(
    tails: Indices,
    heads: Indices,
    weights: Floats,
    nodes_up: FlagRows,
    up: FlagRows,
    largest: Floats,
) -> None:
    """Fill `largest` with the weight of each world's heaviest component of working nodes."""
    mass, parent = np.empty(len(weights)), np.empty(len(weights), np.uint32)
    scratch = np.empty(_CHUNK, np.uint32)
    for world in range(len(up)):
        for node in range(len(mass)):
            mass[node] = weights[node] * nodes_up[world, node]
        join_world(tails, heads, up[world], parent, scratch)
        gather_masses(parent, mass)
        heaviest = 0.0
        for weight in mass:
            heaviest = max(heaviest, weight)
        largest[world] = heaviest
