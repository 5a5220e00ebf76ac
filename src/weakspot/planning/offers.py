"""The changes on offer, what each costs, and the network that a plan makes of them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from weakspot.arrays import Flags, Floats, Integers
from weakspot.io.side.candidates import NewLinks
from weakspot.network import Network
from weakspot.planning.standards import Standards, typical

Plan = tuple[int, ...]
"""The numbers of some changes, in ascending order."""


def as_plan(changes: Integers | list[int]) -> Plan:
    """Return the plan of these changes."""
    return tuple(sorted(map(int, changes)))


def as_array(plan: Plan) -> Integers:
    """Return the changes of a plan."""
    return np.array(plan, dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Offer(ABC):
    """Numbered changes to a network."""

    network: Network

    @abstractmethod
    def costs(self, changes: Integers) -> Floats:
        """Return what each change costs."""

    @abstractmethod
    def applied(self, network: Network, plan: Plan) -> Network:
        """Return the offer's network, or a barer copy of it, with a plan carried out."""

    @property
    @abstractmethod
    def listed(self) -> Integers | None:
        """All changes on offer, unless they are too many to list."""

    @property
    @abstractmethod
    def is_counted(self) -> bool:
        """Whether every change costs 1."""

    def cost(self, plan: Plan) -> float:
        """Return what a plan costs."""
        return float(self.costs(as_array(plan)).sum())


@dataclass(frozen=True, eq=False)
class PriceList(Offer):
    """An offer whose change `c` costs `prices[c]`. An infinite price withdraws it."""

    prices: Floats

    def costs(self, changes: Integers) -> Floats:
        """Return what each change costs."""
        return self.prices[changes]

    @cached_property
    def listed(self) -> Integers:
        """All changes on offer."""
        return np.flatnonzero(np.isfinite(self.prices))

    @property
    def is_counted(self) -> bool:
        """Whether every change costs 1."""
        return bool(np.all(self.prices[self.listed] == 1))


@dataclass(frozen=True, eq=False)
class Protections(PriceList):
    """Change `e` puts element `e` out of an attacker's reach. It can still fail by chance."""

    def applied(self, network: Network, plan: Plan) -> Network:
        """Return the network in which the protected elements cost infinitely much to remove."""
        changes, nodes = as_array(plan), network.node_count
        if (groups := network.groups) and len(self.prices) > (first := nodes + network.link_count):
            costs = _priceless(groups.costs, len(groups.names), changes - first)
            return replace(network, groups=replace(groups, costs=costs))
        return replace(
            network,
            node_costs=_priceless(network.node_costs, nodes, changes[changes < nodes]),
            link_costs=_priceless(
                network.link_costs, network.link_count, changes[changes >= nodes] - nodes
            ),
        )


class LinkOffer(Offer):
    """Changes that each give one link a further chance of being up."""

    @abstractmethod
    def ends(self, changes: Integers) -> tuple[Integers, Integers]:
        """Return the tails and heads of the changed links."""

    @abstractmethod
    def chances(self, changes: Integers) -> Floats:
        """Return the chance that a change brings its link up where it would have been down."""

    @abstractmethod
    def links(self, plan: Plan) -> Integers:
        """Return where the plan's links stand in the network that it makes."""

    @property
    @abstractmethod
    def first_element(self) -> int:
        """A loss names the link of change `c` as element `first_element + c`."""

    def shortlist(self, good: Integers, count: int, rng: np.random.Generator) -> Integers:
        """Return the good changes and about `count` others, in ascending order."""
        assert self.listed is not None
        others = rng.choice(self.listed, min(count, len(self.listed)), replace=False)
        return np.union1d(good, others)


@dataclass(frozen=True, eq=False)
class Upgrades(PriceList, LinkOffer):
    """Change `e` raises the probability of link `e` to `upgraded[e]`."""

    upgraded: Floats

    def applied(self, network: Network, plan: Plan) -> Network:
        """Return the network with the plan's links upgraded."""
        probabilities, links = network.probabilities.copy(), as_array(plan)
        probabilities[links] = self.upgraded[links]
        return replace(network, probabilities=probabilities)

    def ends(self, changes: Integers) -> tuple[Integers, Integers]:
        """Return the tails and heads of the changed links."""
        network = self.network
        return network.tails[changes].astype(np.int64), network.heads[changes].astype(np.int64)

    def chances(self, changes: Integers) -> Floats:
        """Return the share of each link's failures that its upgrade prevents."""
        now = self.network.probabilities[changes]
        return (self.upgraded[changes] - now) / (1 - now)

    def links(self, plan: Plan) -> Integers:
        """Return the upgraded links."""
        return as_array(plan)

    @property
    def first_element(self) -> int:
        """The network's first link."""
        return self.network.node_count


@dataclass(frozen=True, eq=False)
class Additions(LinkOffer):
    """Changes that each add a link. A new link belongs to no risk group or scenario.

    A plan makes a longer network that holds all that any measure needs of the new links, down to
    the text of an EPANET model. So a measure is simply built again, and knows nothing of plans.
    """

    standards: Standards = field(kw_only=True)

    @abstractmethod
    def described(self, changes: Integers) -> NewLinks:
        """Return the links that some changes add."""

    def applied(self, network: Network, plan: Plan) -> Network:
        """Return the network with the plan's links after its own."""
        new, count, pipes = self.described(as_array(plan)), len(plan), self.standards.pipes
        ids, valves = network.link_ids, network.valves
        if any(new.ids):
            ids = ids or [""] * network.link_count
        two_way = ~np.append(network.one_way, new.one_way)
        limits = np.where(np.isinf(new.capacities), typical(network.capacities), new.capacities)
        return replace(
            network,
            tails=np.append(network.tails, new.tails),
            heads=np.append(network.heads, new.heads),
            probabilities=np.append(network.probabilities, new.probabilities),
            two_way=two_way if network.directed and two_way.any() else None,
            link_costs=_longer(network.link_costs, np.full(count, self.removal_cost)),
            capacities=_longer(network.capacities, limits),
            ratings=_longer(network.ratings, new.capacities),
            reverse_ratings=_longer(network.reverse_ratings, np.full(count, np.nan)),
            reactances=_longer(network.reactances, new.reactances),
            hydraulics=None if pipes is None else pipes.added(new),
            valves=valves
            and replace(valves, segments=np.append(valves.segments, np.full(count, -1))),
            link_lengths=_longer(network.link_lengths, new.lengths),
            link_ids=None if ids is None else (*ids, *map(str, new.ids)),
            link_columns={name: (*c, *[None] * count) for name, c in network.link_columns.items()},
            routes=None if network.routes is None else (*network.routes, *[None] * count),
        )

    @cached_property
    def removal_cost(self) -> float:
        """What it costs an attacker to remove a new link: the median of the other links."""
        return typical(self.network.link_costs)

    @abstractmethod
    def both_ways(self, changes: Integers) -> Flags:
        """Flag the new links that also run from head to tail."""

    def links(self, plan: Plan) -> Integers:
        """Return the places after the network's own links."""
        return self.network.link_count + np.arange(len(plan))

    @property
    def first_element(self) -> int:
        """The number after the network's own elements."""
        return self.network.node_count + self.network.link_count


@dataclass(frozen=True, eq=False)
class ListedLinks(PriceList, Additions):
    """Change `c` adds row `c` of a table of links."""

    table: NewLinks

    def described(self, changes: Integers) -> NewLinks:
        """Return the links that some changes add."""
        return NewLinks._make(column[changes] for column in self.table)

    def ends(self, changes: Integers) -> tuple[Integers, Integers]:
        """Return the tails and heads of the new links."""
        return self.table.tails[changes], self.table.heads[changes]

    def chances(self, changes: Integers) -> Floats:
        """Return the probabilities of the new links."""
        return self.table.probabilities[changes]

    def both_ways(self, changes: Integers) -> Flags:
        """Flag the new links that also run from head to tail."""
        return ~self.table.one_way[changes]


def _priceless(costs: Floats | None, count: int, chosen: Integers) -> Floats | None:
    if len(chosen) == 0:
        return costs
    costs = np.ones(count) if costs is None else costs.copy()
    costs[chosen] = np.inf
    return costs


def _longer(values: Floats | None, more: Floats) -> Floats | None:
    return None if values is None else np.append(values, more)
