"""A new link between any two nodes, or any two within a distance.

The pairs of a large network are too many to score. Each round sees a shortlist that is bred from
the best pairs of the last one: their ends are recombined or moved a little, and strangers added.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from weakspot.arrays import Flags, Floats, Integers
from weakspot.estimate.rounding import LOOSE_ROUNDING
from weakspot.geometry.surfaces import Surface
from weakspot.io.side.candidates import NewLinks
from weakspot.planning.offers import Additions
from weakspot.planning.parameters import LINKS

_NEAREST = 48
"""Where distance counts, an end moves to one of this many nearest nodes. More moves it further."""
_STRANGER_DIVISOR = 3
"""Once there are good pairs, one in this many of a shortlist is a pair of strangers."""
_BRED_DIVISOR = 4
"""Each of the three ways to breed from good pairs gives one in this many of a shortlist."""
_PRICED_POWER = 3
"""A partner's distance is the reach times a uniform draw to this power, if links are priced by
length. It favours short links, which are cheap."""
_EVEN_POWER = 0.5
"""The power otherwise, which spreads partners evenly over the area within reach."""


@dataclass(frozen=True, eq=False)
class Distances:
    """How far apart nodes are as the crow flies; NaN if one has no coordinates."""

    surface: Surface
    coordinates: Floats
    km_per_unit: float

    def between(self, tails: Integers, heads: Integers) -> Floats:
        """Return the distance in km from each tail to its head."""
        places = self.coordinates
        return self.km_per_unit * self.surface.between(places[tails], places[heads])

    @cached_property
    def points(self) -> Floats:
        """The nodes in a space where no straight distance exceeds the true one."""
        return self.km_per_unit * self.surface.in_space(self.coordinates)


@dataclass(frozen=True, eq=False)
class AllPairs(Additions):
    """Change `u * node_count + v` adds a link from `u` to `v`; if two-way, `u` is the lower."""

    distances: Distances | None = None
    max_km: float | None = None
    cost_per_km: float | None = None

    def described(self, changes: Integers) -> NewLinks:
        """Return the links that some changes add."""
        links = NewLinks.between(*self.ends(changes), self.standards.one_way)
        return self.standards.completed(links._replace(lengths=self._lengths(changes)), changes)

    def _lengths(self, changes: Integers) -> Floats:
        if self.distances is None:
            return np.full(len(changes), np.nan)
        return self.distances.between(*self.ends(changes))

    def both_ways(self, changes: Integers) -> Flags:
        """Flag the new links that also run from head to tail."""
        return np.full(len(changes), not self.standards.one_way)

    def ends(self, changes: Integers) -> tuple[Integers, Integers]:
        """Return the tails and heads of the new links."""
        return np.divmod(changes, self.network.node_count)

    def chances(self, changes: Integers) -> Floats:
        """Return the probabilities of the new links."""
        if self.standards.hazard_per_km is None:
            return np.full(len(changes), self.standards.usual_probability)
        return self.standards.chances(self._lengths(changes))

    def costs(self, changes: Integers) -> Floats:
        """Return what each link costs: 1, unless it is priced by its length."""
        if self.cost_per_km is None:
            return np.ones(len(changes))
        return self.cost_per_km * self._lengths(changes)

    @property
    def is_counted(self) -> bool:
        """Whether every link costs 1."""
        return self.cost_per_km is None

    @cached_property
    def listed(self) -> Integers | None:
        """All pairs on offer, unless they are too many to list."""
        nodes = self._nodes
        most = LINKS.most_listed * (1 if self.standards.one_way else 2)
        if len(nodes) * (len(nodes) - 1) <= most:
            return self.between(*np.meshgrid(nodes, nodes))
        if self.distances is None or self.max_km is None:
            return None
        radius = self.max_km * (1 + LOOSE_ROUNDING)
        if self._tree.count_neighbors(self._tree, radius) - len(nodes) > most:
            return None
        tails, heads = nodes[self._tree.query_pairs(radius, output_type="ndarray")].T
        return self.between(np.append(tails, heads), np.append(heads, tails))

    def between(self, tails: Integers, heads: Integers) -> Integers:
        """Return the changes on offer among some pairs of nodes, each once."""
        voltages, terminals = self.standards.voltages, self.standards.terminals
        fits = (tails != heads) & (voltages[tails] == voltages[heads]) & terminals[tails]
        tails, heads = tails[fits], heads[fits]
        if not self.standards.one_way:
            tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
        changes = np.unique(tails * self.network.node_count + heads)
        if not self._is_local:
            return changes
        lengths = self._lengths(changes)
        return changes[lengths <= (np.inf if self.max_km is None else self.max_km)]

    def shortlist(self, good: Integers, count: int, rng: np.random.Generator) -> Integers:
        """Return the good pairs, and about `count` others of which most derive from them."""
        if self.listed is not None:
            return super().shortlist(good, count, rng)
        strangers = rng.choice(self._nodes, count // _STRANGER_DIVISOR if len(good) else count)
        found = [good, self.between(strangers, self._partners(strangers, rng))]
        if len(good):
            ends = np.stack(self.ends(rng.choice(good, count // _BRED_DIVISOR)))
            stay, move = rng.permuted(ends, axis=0)
            found.append(self.between(stay, rng.permutation(move)))
            found.append(self.between(stay, self._nearby(move, rng)))
            found.append(self.between(stay, self._partners(stay, rng)))
        return np.unique(np.concatenate(found))

    def _partners(self, nodes: Integers, rng: np.random.Generator) -> Integers:
        """Return another end for each node: anywhere, or at every scale of distance."""
        if self.distances is None or not self._is_local:
            return rng.choice(self._nodes, len(nodes))
        points = self.distances.points
        reach = float(np.linalg.norm(np.ptp(points[self._nodes], axis=0)))
        reach = min(reach, self.max_km or np.inf)
        steps = rng.normal(size=(len(nodes), points.shape[1]))
        sizes = reach * rng.random(len(nodes)) ** (
            _PRICED_POWER if self.cost_per_km else _EVEN_POWER
        )
        steps *= (sizes / np.linalg.norm(steps, axis=1))[:, np.newaxis]
        first, second = self._nodes[self._tree.query(points[nodes] + steps, 2)[1]].T
        partners: Integers = np.where(first == nodes, second, first)
        return partners

    def _nearby(self, nodes: Integers, rng: np.random.Generator) -> Integers:
        """Return a node near each one: on the map where distance counts, else a neighbour."""
        if self.distances is not None and self._is_local:
            nearest = self._tree.query(self.distances.points[nodes], _NEAREST)[1]
            return np.asarray(self._nodes[rng.permuted(nearest, axis=1)[:, 0]])
        network = self.network
        neighbours = np.arange(network.node_count)
        order = rng.permutation(2 * network.link_count)
        starts = np.append(network.tails, network.heads)[order]
        neighbours[starts] = np.append(network.heads, network.tails)[order]
        return np.asarray(neighbours[nodes])

    @property
    def _is_local(self) -> bool:
        return self.max_km is not None or self.cost_per_km is not None

    @cached_property
    def _nodes(self) -> Integers:
        """The nodes at which a link can end."""
        if self.distances is None or not self._is_local:
            return np.flatnonzero(self.standards.terminals)
        is_placed = np.isfinite(self.distances.points).all(axis=1)
        return np.flatnonzero(is_placed & self.standards.terminals)

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        assert self.distances is not None
        return KDTree(self.distances.points[self._nodes])
