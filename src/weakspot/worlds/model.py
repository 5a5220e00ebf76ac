"""A network as plain arrays, and the worlds that are drawn from it.

Each node, link and shared-risk group is a *coin* that is up with some probability. Coins are
numbered nodes first, then links, then groups. Nodes and links are the *elements*: node `v` is
element `v`, and link `e` is element `node_count + e`. A *removal* is an array of elements.

Coins are independent. Scenarios, of which at most one happens, are the last groups: only the first
of them that is down counts, and each one's coin has its chance given that no earlier one happened.
So any fair way to flip the coins gives fair worlds, once they have been through `Model.settle`.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from weakspot.arrays import Flags, Floats, Indices, Integers, Words
from weakspot.kernels.arcs import Ways
from weakspot.kernels.draw import ONE, fail_members, fail_together, fill_keys, flip_coins
from weakspot.network import Network

_BATCH_COINS = 1 << 19
_ROUNDING = 1e-14


class Worlds(NamedTuple):
    """Some worlds, one per row."""

    nodes: Flags
    links: Flags
    groups: Flags
    keys: Words
    """One random key per world, for a measure that samples within a world."""

    def among(self, nodes: Flags, links: Flags) -> Worlds:
        """Return the worlds with all other nodes and links down."""
        return self._replace(nodes=self.nodes & nodes, links=self.links & links)


def _nobody() -> Indices:
    return np.empty(0, np.uint32)


@dataclass(frozen=True, eq=False)
class Model:
    """What is needed to draw and measure worlds. It holds no names, so it travels lightly."""

    tails: Indices
    heads: Indices
    weights: Floats
    probabilities: Floats
    """One per coin."""
    member_groups: Indices
    member_links: Indices
    directed: bool = False
    """Whether some link runs one way or some node is a zone, so that components do not tell who
    reaches whom. If it is not set, `two_way` and `zones` are ignored."""
    capacities: Floats | None = None
    node_groups: Indices = field(default_factory=_nobody)
    member_nodes: Indices = field(default_factory=_nobody)
    """Node `member_nodes[i]` is in group `node_groups[i]`, and the same for links."""
    scenario_count: int = 0
    has_valves: bool = False
    """If set, worlds say what has burst, and a link does not go down with its ends. The measure
    works out what follows (`measures/bursts.py`), as a valve may stand between the two."""
    two_way: Flags | None = None
    """In a directed model, the links that also run from head to tail; None if no link does."""
    intact: Floats | None = None
    """The probabilities before any removal, so that all removals can meet the same worlds."""
    zones: Flags | None = None
    """The nodes at which a path may start or end, but through which none may pass."""

    @classmethod
    def of(cls, network: Network) -> Model:
        """Return the model of a network."""
        ones, groups, scenarios = np.ones(network.node_count), network.groups, network.scenarios
        nodes_up = ones if network.node_probabilities is None else network.node_probabilities
        coins, members, scenario_count = [nodes_up, network.probabilities], [[_nobody()] * 4], 0
        if groups is not None:
            coins.append(groups.probabilities)
            members.append([groups.groups, groups.links, groups.node_groups, groups.nodes])
        if scenarios is not None:
            first = np.uint32(0 if groups is None else len(groups.names))
            of_links, of_nodes = first + scenarios.scenarios, first + scenarios.node_scenarios
            coins.append(_scenario_coins(scenarios.probabilities))
            members.append([of_links, scenarios.links, of_nodes, scenarios.nodes])
            # A lone scenario excludes nothing, so it is a group like any other.
            scenario_count = len(coins[-1]) if np.count_nonzero(coins[-1] < 1) > 1 else 0
        link_groups, links, node_groups, nodes = map(np.concatenate, zip(*members, strict=True))
        zones = network.zones if network.zones is not None and network.zones.any() else None
        two_way = network.two_way if network.directed else np.ones(network.link_count, np.bool_)
        directed = network.directed or zones is not None
        # Copies, because Numba would compile each kernel a second time for read-only arrays.
        return cls(
            tails=network.tails.copy(),
            heads=network.heads.copy(),
            weights=ones if network.node_weights is None else network.node_weights.copy(),
            probabilities=np.concatenate(coins),
            member_groups=link_groups,
            member_links=links,
            node_groups=node_groups,
            member_nodes=nodes,
            scenario_count=scenario_count,
            directed=directed,
            two_way=two_way.copy() if directed and two_way is not None else None,
            zones=None if zones is None else zones.copy(),
            has_valves=network.valves is not None,
            capacities=None if network.capacities is None else network.capacities.copy(),
        )

    @property
    def node_count(self) -> int:
        """The number of nodes."""
        return len(self.weights)

    @property
    def link_count(self) -> int:
        """The number of links."""
        return len(self.tails)

    @property
    def element_count(self) -> int:
        """The number of nodes and links."""
        return self.node_count + self.link_count

    @cached_property
    def both_ways(self) -> Flags:
        """Per link: whether it also runs from head to tail."""
        if self.directed and self.two_way is not None:
            return self.two_way
        return np.full(self.link_count, not self.directed)

    @cached_property
    def is_zone(self) -> Flags:
        """Per node: whether only a path that starts there may leave it."""
        if self.directed and self.zones is not None:
            return self.zones
        return np.zeros(self.node_count, np.bool_)

    def arcs(self, usable: Flags) -> tuple[Integers, Integers, Integers]:
        """Return the tail, head and link of each direction in which some links run."""
        ahead, back = np.flatnonzero(usable), np.flatnonzero(usable & self.both_ways)
        tails = np.append(self.tails[ahead], self.heads[back]).astype(np.int64)
        heads = np.append(self.heads[ahead], self.tails[back]).astype(np.int64)
        return tails, heads, np.append(ahead, back)

    @cached_property
    def ways(self) -> Ways:
        """The same links in a graph that has no zones, as each is split in two."""
        count, zones = self.node_count, np.flatnonzero(self.is_zone).astype(np.uint32)
        exits = np.arange(count, dtype=np.uint32)
        exits[zones] = count + np.arange(len(zones))
        at_zone = self.is_zone[self.tails] | self.is_zone[self.heads]
        back = np.flatnonzero(self.both_ways & at_zone)
        both_ways = np.append(self.both_ways & ~at_zone, np.zeros(len(back), np.bool_))
        joins, partners = both_ways[: self.link_count].copy(), np.arange(self.link_count)
        single = np.flatnonzero(~self.both_ways & ~at_zone)
        tails, heads = (end[single].astype(np.int64) for end in (self.tails, self.heads))
        codes, firsts = np.unique(heads * count + tails, return_index=True)
        found = np.searchsorted(codes, tails * count + heads).clip(max=len(codes) - 1)
        paired = (codes[found] == tails * count + heads) & (tails < heads)
        joins[single[paired]], partners[single[paired]] = True, single[firsts[found[paired]]]
        return Ways(
            tails=exits[np.append(self.tails, self.heads[back])],
            heads=np.append(self.heads, self.tails[back]),
            links=np.append(np.arange(self.link_count), back).astype(np.uint32),
            both_ways=both_ways,
            one_way=np.flatnonzero(~both_ways).astype(np.uint32),
            joins=joins,
            partners=partners.astype(np.uint32),
            exits=exits,
            zones=zones,
        )

    @cached_property
    def passes(self) -> float:
        """About how many passes over a world it takes to find its strong components."""
        if not self.directed:
            return 1.0
        unpaired = len(self.ways.one_way) - 2 * np.count_nonzero(self.ways.joins & ~self.both_ways)
        return 1.5 + 4 * max(0, int(unpaired)) / max(1, self.link_count)

    @property
    def batch_size(self) -> int:
        """How many worlds to hold at once, so that they stay in the processor's cache."""
        return max(1, _BATCH_COINS // len(self.probabilities))

    def split(self, per_coin: np.ndarray) -> list[np.ndarray]:
        """Split an array over coins, along its last axis, into nodes, links and groups."""
        return np.split(per_coin, [self.node_count, self.element_count], axis=-1)

    @cached_property
    def uncertain(self) -> Integers:
        """The coins that can fall either way."""
        return np.flatnonzero((self.probabilities > 0) & (self.probabilities < 1))

    @property
    def first_scenario(self) -> int:
        """The coin of the first scenario, or the number of coins if there are none."""
        return len(self.probabilities) - self.scenario_count

    @cached_property
    def scenario_chances(self) -> Floats:
        """The probability of each scenario, and last that of a quiet day."""
        coins = self.probabilities[self.first_scenario :]
        chances: Floats = np.cumprod(np.append(1.0, coins)) * np.append(1 - coins, 1.0)
        return chances

    @cached_property
    def risks(self) -> tuple[Indices, Indices]:
        """Each pair of a group and a link that it takes down, as a member or through an end."""
        groups, links = self.member_groups, self.member_links
        if len(self.member_nodes) and not self.has_valves:
            ends = np.append(self.tails, self.heads)
            members, at = matches(self.member_nodes, ends)
            groups = np.append(groups, self.node_groups[members])
            links = np.append(links, at % max(1, self.link_count))
        codes = np.unique(groups.astype(np.int64) << 32 | links)
        return (codes >> 32).astype(np.uint32), codes.astype(np.uint32)

    @property
    def has_shared_risks(self) -> bool:
        """Whether a group or scenario can take anything down. Few formulas hold if one can."""
        groups_up = self.split(self.probabilities)[2]
        return bool(np.any(groups_up[np.append(self.member_groups, self.node_groups)] < 1))

    @cached_property
    def marginals(self) -> Floats:
        """The probability that each link works: it, its ends and its groups are all up."""
        nodes, links, groups_up = self.split(self.probabilities)
        nodes = np.ones_like(nodes) if self.has_valves else nodes
        working: Floats = links * nodes[self.tails] * nodes[self.heads]
        groups, members = self.risks
        scenarios = groups.astype(np.int64) - (len(groups_up) - self.scenario_count)
        alone = scenarios < 0
        np.multiply.at(working, members[alone], groups_up[groups[alone]])
        if self.scenario_count:
            chances = self.scenario_chances[scenarios[~alone]]
            working *= np.maximum(0, 1 - np.bincount(members[~alone], chances, self.link_count))
        return working

    def without(self, removal: Integers) -> Model:
        """Return the model with some elements removed. The same key still draws the same worlds."""
        if len(removal) == 0:
            return self
        probabilities = self.probabilities.copy()
        probabilities[removal] = 0
        nodes, links, _ = self.split(probabilities)
        present = (nodes > 0) | self.has_valves
        links *= present[self.tails] & present[self.heads]
        intact = self.probabilities if self.intact is None else self.intact
        rest = replace(self, probabilities=probabilities, intact=intact)
        if self.directed:  # The layout does not depend on the probabilities, so it is shared.
            vars(rest)["ways"] = self.ways
        return rest

    def draw(self, key: int, first: int, count: int) -> Worlds:
        """Return worlds `first` to `first + count` of the stream `key`."""
        return self.settle(self.flip(key, first, count))

    def flip(self, key: int, first: int, count: int) -> Worlds:
        """Return the coins of some worlds as they fall, before `settle`."""
        keys = np.empty(count, np.uint64)
        fill_keys(np.uint64(key), first, keys)
        parts, coin = [], 0
        for thresholds in self._thresholds:
            parts.append(np.empty((count, len(thresholds)), np.bool_))
            flip_coins(keys, thresholds, coin, parts[-1])
            coin += len(thresholds)
        return Worlds(parts[0], parts[1], parts[2], keys)

    def fixed(self, coins: Flags) -> Worlds:
        """Return the worlds in which the coins fall as given, one row of outcomes per world."""
        nodes, links, groups = (np.array(part, order="C") for part in self.split(coins))
        return self.settle(Worlds(nodes, links, groups, np.arange(len(coins), dtype=np.uint64)))

    def best_world(self) -> Worlds:
        """Return the one world in which everything that can be up is up, on a quiet day."""
        coins = self.probabilities[np.newaxis] > 0
        coins[:, self.first_scenario :] = True
        return self.fixed(coins)

    def settle(self, worlds: Worlds) -> Worlds:
        """Take down, in place, the members of failed groups and the links at failed nodes."""
        if self.scenario_count:
            scenarios, rows = worlds.groups[:, -self.scenario_count :], np.arange(len(worlds.keys))
            first = scenarios.argmin(axis=1)
            quiet = scenarios[rows, first]
            scenarios[:] = True
            scenarios[rows, first] = quiet
        if len(self.member_nodes):
            fail_members(worlds.groups, *self._held_nodes, worlds.nodes)
        if len(self.member_links):
            fail_members(worlds.groups, *self._held_links, worlds.links)
        if not self.has_valves and len(self._fragile_ends[0]):
            fail_together(worlds.nodes, *self._fragile_ends, worlds.links)
        return worlds

    def struck(self, worlds: Worlds, group: int) -> Worlds:
        """Return a copy of some worlds in which the members of one group are down as well."""
        nodes, links = worlds.nodes.copy(), worlds.links.copy()
        for up, (starts, members) in ((nodes, self._held_nodes), (links, self._links_at_risk)):
            up[:, members[starts[group] : starts[group + 1]]] = False
        return worlds._replace(nodes=nodes, links=links)

    @cached_property
    def _links_at_risk(self) -> tuple[Integers, Indices]:
        return self._by_group(*self.risks)

    @cached_property
    def _held_nodes(self) -> tuple[Integers, Indices]:
        return self._by_group(self.node_groups, self.member_nodes)

    @cached_property
    def _held_links(self) -> tuple[Integers, Indices]:
        return self._by_group(self.member_groups, self.member_links)

    def _by_group(self, groups: Indices, members: Indices) -> tuple[Integers, Indices]:
        """Return where each group's members start, and the members in that order."""
        sizes = np.bincount(groups, minlength=len(self.probabilities) - self.element_count)
        return np.append(0, np.cumsum(sizes)), members[np.argsort(groups)]

    @cached_property
    def _thresholds(self) -> list[Words]:
        return self.split(np.ceil(self.probabilities * ONE).astype(np.uint64))

    @cached_property
    def _fragile_ends(self) -> tuple[Indices, Indices]:
        """Pairs of a node that can fail and a link at it that can be up."""
        nodes, links, _ = self.split(self.probabilities)
        fragile, possible = nodes < 1, links > 0
        fragile[self.member_nodes] = True
        at_tail = np.flatnonzero(fragile[self.tails] & possible)
        at_head = np.flatnonzero(fragile[self.heads] & possible)
        ends = np.concatenate([self.tails[at_tail], self.heads[at_head]])
        return ends, np.concatenate([at_tail, at_head]).astype(np.uint32)


def all_but(model: Model, removal: Integers) -> Flags:
    """Flag the elements that a removal leaves."""
    kept = np.ones(model.element_count, np.bool_)
    kept[removal] = False
    return kept


def keeping(model: Model, worlds: Worlds, kept: Flags) -> Worlds:
    """Return the worlds with only the kept elements: one row of flags, or one per world."""
    return worlds.among(*usable(model, kept))


def usable(model: Model, kept: Flags) -> tuple[Flags, Flags]:
    """Flag the kept nodes, and the kept links between them."""
    nodes, links = np.split(kept, [model.node_count], axis=-1)
    if model.has_valves:
        return nodes, links
    return nodes, links & nodes.take(model.tails, -1) & nodes.take(model.heads, -1)


def matches(wanted: np.ndarray, keys: np.ndarray) -> tuple[Integers, Integers]:
    """Return all pairs (i, j) for which `wanted[i] == keys[j]`, in the order of i."""
    order = np.argsort(keys, kind="stable")
    firsts, stops = (np.searchsorted(keys[order], wanted, side) for side in ("left", "right"))
    owners = np.repeat(np.arange(len(wanted)), stops - firsts)
    return owners, order[(stops - np.cumsum(stops - firsts))[owners] + np.arange(len(owners))]


def _scenario_coins(chances: Floats) -> Floats:
    """Return the probability that each scenario does not happen, given that no earlier one did."""
    quiet = 1 - chances.sum()
    left = np.append(np.cumsum(chances[::-1])[::-1], 0) + (quiet if quiet > _ROUNDING else 0)
    coins: Floats = np.divide(left[1:], left[:-1], out=np.ones(len(chances)), where=chances > 0)
    return coins
