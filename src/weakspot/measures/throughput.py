"""The most traffic that can be routed at once within the links' capacities.

Traffic may split over any routes, so this is the maximum multicommodity flow. The two directions of
a link share its capacity, unless the input gives each one of its own.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from weakspot.arrays import Flags, Integers
from weakspot.errors import InputError
from weakspot.measures.base import Measure
from weakspot.measures.costly import Costly, Outlook, Solution
from weakspot.measures.limits import LimitedDelivery, Limits, ShortArea, link_limits, refuse_faults
from weakspot.measures.traffic import CarriedTraffic
from weakspot.network import Network, Traffic
from weakspot.spelling import option
from weakspot.worlds.model import Model, Worlds

if TYPE_CHECKING:
    from weakspot.measures.route_program import RouteProgram

MOST_PAIRS, MOST_LINKS = 20_000, 2_000
_SOLVE_WORK, _WORK_PER_PAIR = 2e5, 1.5e4
"""The visits of a warm solve where many links are full. With room to spare it takes a fifth."""
_ROOM = 1 + 1e-5
_DIGITS = 9
"""A value is rounded to this many digits of all traffic, which hides the solver's own rounding."""


@dataclass(frozen=True, eq=False)
class Throughput(Costly["RouteProgram"], LimitedDelivery):
    """Its limits give as each node's demand the traffic that ends there."""

    name = "capacity"
    is_monotone = True

    traffic: Traffic
    """With each pair once."""
    is_duplex: Flags
    """Per link: whether each direction has a capacity of its own."""
    unlimited: Measure
    """The traffic that has any route."""

    @classmethod
    def of(cls, network: Network, **options: Any) -> Throughput:
        """Take the traffic and the capacities of a network."""
        needs, other = option("--measure", cls.name), option("--measure", "traffic")
        unlimited, given, count = CarriedTraffic.of(network), network.traffic, network.node_count
        refuse_faults(network, "rating")
        ratings, backwards = link_limits(network)
        if given is None or np.isinf(ratings).all():
            raise InputError(
                f"{needs} needs limits, and {network.origin.name} has none. Give the links a "
                f"column 'capacity', in the unit of the traffic, or use {other}."
            )
        codes = given.origins.astype(np.int64) * count + given.destinations
        pairs, places = np.unique(codes, return_inverse=True)
        if len(pairs) > MOST_PAIRS or network.link_count > MOST_LINKS:
            raise InputError(
                f"Traffic can be routed within capacities for up to {MOST_PAIRS:,} pairs and "
                f"{MOST_LINKS:,} links, and {network.origin.name} has {len(pairs):,} and "
                f"{network.link_count:,}. {other} counts all traffic that has a route."
            )
        origins, destinations = (ends.astype(np.uint32) for ends in np.divmod(pairs, count))
        traffic = Traffic(origins, destinations, np.bincount(places, given.amounts).astype(float))
        demands, own = (
            np.bincount(destinations, traffic.amounts, count).astype(float),
            network.reverse_ratings,
        )
        ends, none = (network.tails.copy(), network.heads.copy()), np.zeros(count)
        limits = Limits(*ends, demands, none > 0, none, ratings, backwards)
        is_duplex = np.zeros(network.link_count, np.bool_) if own is None else ~np.isnan(own)
        return cls(limits, unlimited.unit, traffic, is_duplex, unlimited)

    @property
    def inputs(self) -> tuple[np.ndarray, ...]:
        """The traffic and the limits."""
        return *super().inputs, *self.unlimited.inputs, self.is_duplex

    def full(self, model: Model) -> float:
        """Return all traffic."""
        return float(self.traffic.amounts.sum())

    def maximum(self, model: Model) -> float:
        """Return what is carried with everything up that can be."""
        return self.best_value(model)

    def work(self, model: Model) -> float:
        """Return the cost of one warm solve."""
        return _SOLVE_WORK + _WORK_PER_PAIR * len(self.traffic.amounts)

    def proxy(self, model: Model) -> tuple[Model, Measure]:
        """Return the traffic that has any route."""
        return model, self.unlimited

    def new_solver(self, model: Model) -> RouteProgram:
        """Return a linear program for one thread. Only now is HiGHS loaded."""
        from weakspot.measures.route_program import RouteProgram

        return RouteProgram(model, self.limits, self.is_duplex, self.traffic)

    def solve(self, solver: RouteProgram, nodes: Flags, links: Flags) -> Solution:
        """Return the most that one world carries."""
        whole = float(self.traffic.amounts.sum())
        shed = round(whole - solver.carried(links), _DIGITS - int(np.ceil(np.log10(whole))))
        return Solution(whole - shed if shed < whole * (1 - 10.0 ** (1 - _DIGITS)) else 0.0)

    def outlook(self, model: Model, world: Worlds, wanted: Integers | None = None) -> Outlook:
        """Return what each element carries in a best routing, as its loss takes no more."""
        # A warm start could end in another routing of equal worth.
        program = self.new_solver(model)
        program.carried(world.links[0])
        routing, count = program.routing(), model.node_count
        ends = np.concatenate(
            [model.tails, model.heads, self.traffic.origins, self.traffic.destinations]
        )
        amounts = np.concatenate([routing.flows, routing.flows, routing.carried, routing.carried])
        most = np.append(np.bincount(ends, amounts, count) / 2, routing.flows)
        parted = Outlook.guessed(model, self.unlimited, world).likely
        # What runs over a full link is the hardest to route another way.
        likely = np.minimum(
            parted + most * np.append(np.ones(count), routing.is_full + 1) / 4, most
        )
        return Outlook(likely, most, most == 0)

    def short_areas(self, model: Model, most: int) -> list[ShortArea]:
        """Return the destinations that do not get all their traffic, and the full links."""
        if (shed := self.full(model) - self.best_value(model)) == 0:
            return []
        # With a little more room, a link that is only just full is not taken to hold any back.
        ratings, backwards = _ROOM * self.limits.ratings, _ROOM * self.limits.backwards
        roomy = replace(self, limits=replace(self.limits, ratings=ratings, backwards=backwards))
        program = roomy.new_solver(model)
        program.carried(model.best_world().links[0])
        routing = program.routing()
        nodes: Integers = np.unique(self.traffic.destinations[routing.is_short]).astype(np.int64)
        return [ShortArea(nodes, np.flatnonzero(routing.is_full), float(f"{shed:.{_DIGITS}g}"))]
