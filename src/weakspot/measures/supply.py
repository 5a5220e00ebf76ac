"""The demand that working supplies can reach."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from weakspot.arrays import Flags, Floats, Integers
from weakspot.errors import InputError
from weakspot.kernels.commodities import Commodities
from weakspot.kernels.dominators import Dominators, add_effects, new_dominators, sum_from_above
from weakspot.kernels.rooted import NO_LINK, DepthFirst, new_search
from weakspot.kernels.served import mark_served, weigh_rows
from weakspot.measures.base import Measure
from weakspot.measures.delivery import Delivery
from weakspot.measures.service import Service
from weakspot.measures.sparse import ComponentSum, sparse_if_quicker
from weakspot.network import Network
from weakspot.results.measured import demand_in
from weakspot.spelling import option
from weakspot.worlds.enumeration import ExactMean
from weakspot.worlds.model import Model, Worlds

_OVERWHELMING = 2.0**300


@dataclass(frozen=True, eq=False)
class Supply(Delivery):
    """The demand of the working nodes that a path of working links joins to a working supply."""

    name = "supply"

    supplies: Flags
    demands: Floats
    """One per node."""
    unit: str = "units of demand"

    @classmethod
    def of(cls, network: Network, **options: Any) -> Supply:
        """Take the supplies and demands of a network. Without demands, its weights stand in."""
        for role, fault in network.origin.faults:
            if role in ("supply", "demand"):
                raise InputError(f"The {role} of the nodes cannot be read. {fault}")
        if network.supplies is None or not network.supplies.any():
            raise InputError(
                f"{option('--measure', 'supply')} needs a supply, and {network.origin.name} has "
                f"none. Name each with {option('--supply', placeholder='ID')}, or give "
                f"{option('--nodes')} a table with a column 'supply'."
            )
        if network.demands is not None:
            demands, unit = network.demands, demand_in(network.demand_unit)
        elif network.node_weights is not None:
            demands, unit = network.node_weights, "units of weight"
        else:
            demands, unit = np.ones(network.node_count), "nodes"
        if not demands.any():
            raise InputError(
                f"{option('--measure', 'supply')} needs some demand, and every node of "
                f"{network.origin.name} has 0. Give {option('--nodes')} a table with a column "
                "'demand'."
            )
        return cls(network.supplies.copy(), demands.copy(), unit)

    @cached_property
    def commodities(self) -> Commodities:
        """One commodity, which any supply can deliver."""
        sources, targets = np.flatnonzero(self.supplies), np.flatnonzero(self.demands)
        return Commodities(
            source_starts=np.array([0, len(sources)]),
            sources=sources.astype(np.uint32),
            target_starts=np.array([0, len(targets)]),
            targets=targets.astype(np.uint32),
            amounts=self.demands[targets],
            zones=np.zeros(len(self.demands), np.bool_),
        )

    @property
    def inputs(self) -> tuple[np.ndarray, ...]:
        """The supplies and demands."""
        return self.supplies, self.demands

    @sparse_if_quicker
    def values(self, model: Model, worlds: Worlds) -> Floats:
        """Return the demand that each world serves."""
        served = np.empty(len(worlds.links))
        weigh_rows(self.served(model, worlds), self.demands, served)
        return served

    def component_sum(self, model: Model) -> ComponentSum:
        """Return the demand of the components that hold a supply."""
        return ComponentSum("supply", self.demands, sources=self.supplies)

    def served(self, model: Model, worlds: Worlds) -> Flags:
        """Flag, per world, the nodes that a supply reaches."""
        served, sources = np.zeros(worlds.nodes.shape, np.bool_), self.commodities.sources
        up = (worlds.nodes, worlds.links)
        if model.directed:
            from weakspot.kernels.directed import mark_reached, new_reach

            mark_reached(model.ways, sources, up, new_reach(model.ways), served)
        else:
            mark_served((model.tails, model.heads), sources, up, served)
        return served

    def node_worth(self, model: Model, value: float) -> float:
        """Return the largest demand."""
        return float(self.demands.max())

    def work(self, model: Model) -> float:
        """Return the rough cost of one world."""
        return super().work(model) * model.passes

    def closed_form(self, model: Model) -> ExactMean | None:
        """Return the mean demand served by a radial network."""
        if np.count_nonzero(model.marginals) >= model.node_count:
            return None
        rest, logs = self.without_bridges(model)
        if len(rest.uncertain):
            return None
        demands = self.demands * self.served(rest, rest.best_world())[0]
        return ExactMean(float(demands @ np.exp(logs)), abs(float(demands @ np.expm1(logs))))

    def service(self, model: Model) -> Service:
        """Return who is served, with the bridges worked out exactly."""
        return Service(self.demands, *self.without_bridges(model), self.served)

    def without_bridges(self, model: Model) -> tuple[Model, Floats]:
        """Take out the coins that are the only way to all that they matter to.

        Those are the bridges, whichever way they run, the nodes that they lead to, and a sole
        supply. Return the model in which they are certain, and per node the logarithm of the
        chance that all such coins on its way are up. A node's chance of supply is that chance
        times its chance in the returned model.
        """
        logs, count = np.zeros(model.node_count), model.node_count
        reached = self.served(model, model.best_world())[0]
        rest = model.without(np.flatnonzero(~reached))
        search, tree = _dominators(rest, self.supplies, np.zeros(count, np.bool_))
        numbers = np.arange(1, np.count_nonzero(reached) + 1)
        bridged = numbers[tree.bridges[numbers] != NO_LINK]
        gates = np.append(bridged, numbers[:1]) if np.sum(self.supplies & reached) == 1 else bridged
        nodes, links = search.nodes[gates], count + tree.bridges[bridged].astype(np.int64)
        on_the_way, probabilities = np.zeros(len(numbers) + 1), model.probabilities.copy()
        on_the_way[gates] += np.log(probabilities[nodes])
        on_the_way[bridged] += np.log(probabilities[links])
        sum_from_above(tree.above, on_the_way)
        logs[search.nodes[numbers]] = on_the_way[numbers]
        probabilities[nodes] = probabilities[links] = 1
        probabilities[: model.element_count][rest.probabilities[: model.element_count] == 0] = 0
        return replace(model, probabilities=probabilities), logs

    def as_pairs(self, model: Model) -> tuple[Model, float] | None:
        """Join the supplies to one more node, so heavy that only its own pairs count."""
        model, total = self.with_fewest_directions(model), self.demands.sum()
        sources = np.flatnonzero(self.supplies).astype(np.uint32)
        nodes, links, groups = model.split(model.probabilities)
        rooted = replace(
            model,
            tails=np.append(model.tails, np.full_like(sources, model.node_count)),
            heads=np.append(model.heads, sources),
            weights=np.append(self.demands / total, _OVERWHELMING),
            probabilities=np.concatenate([nodes, [1], links, np.ones(len(sources)), groups]),
            two_way=np.append(model.both_ways, np.zeros(len(sources), np.bool_)),
            zones=np.append(model.is_zone & ~self.supplies, False),
        )
        # A pair that is connected one way counts half.
        return rooted, (1 + model.directed) * total / _OVERWHELMING

    def with_fewest_directions(self, model: Model) -> Model:
        """Return the model with each link made two-way that no supply would take backwards.

        That holds for a pump that draws from a reservoir. In general a link's tail must be a supply
        or lie on every path to its head, or its head must lie on every path from there to a demand.
        """
        if not model.directed or model.is_zone.any():
            return model
        tails, heads, supplies = model.tails, model.heads, self.supplies
        two_way = model.both_ways | (model.marginals == 0) | supplies[tails]
        from_supplies = supplies, model.is_zone, tails, heads
        from_demands = (self.demands > 0) & ~supplies, supplies, heads, tails
        for sources, barred, near, far in (from_supplies, from_demands):
            search, tree = _dominators(model, sources, barred)
            gates, behind = search.numbers[near], search.numbers[far]
            two_way |= (behind == 0) | ((gates > 0) & (tree.above[behind] == gates))
        return replace(model, directed=not two_way.all(), two_way=two_way)

    def idle(self, model: Model) -> Flags:
        """Flag what no supply can ever reach, and the links that never work."""
        reached = self.served(model, model.best_world())[0]
        return ~np.append(reached, reached[model.tails] & (model.marginals > 0))

    def contracted(self, model: Model, owners: Integers, smaller: Model) -> tuple[Measure, Floats]:
        """Return the supply of merged nodes."""
        supplies, demands = (
            np.bincount(owners, values, smaller.node_count)
            for values in (self.supplies, self.demands)
        )
        return Supply(supplies > 0, demands.astype(float), self.unit), np.zeros(smaller.node_count)

    def proxy(self, model: Model) -> tuple[Model, Measure]:
        """Return pairs in which the supplies together weigh as much as all demand."""
        weights = self.demands / self.demands.sum() + self.supplies / self.supplies.sum()
        return super().proxy(replace(model, weights=weights * model.node_count / 2))


def _dominators(model: Model, sources: Flags, barred: Flags) -> tuple[DepthFirst, Dominators]:
    """Search the best world from some nodes, both ways along each link and through none barred."""
    search = new_search(model.node_count, model.link_count, np.ones(model.element_count, np.bool_))
    tree, best = new_dominators(search, both_ways=True), model.best_world()
    starts, none = np.flatnonzero(sources).astype(np.uint32), np.zeros(2, np.int64)
    goods = Commodities(np.array([0, len(starts)]), starts, none, starts[:0], np.empty(0), barred)
    ends, up = (model.tails, model.heads), (best.nodes, best.links)
    both_ways, effects = np.ones(model.link_count, np.bool_), np.zeros((1, model.element_count))
    add_effects(ends, both_ways, goods, up, none[:0], search, tree, effects)
    return search, tree


def served_after(network: Network, lost: Integers) -> Flags:
    """Flag the nodes that a supply reaches when just these elements are down."""
    assert network.supplies is not None
    model = replace(Model.of(network), has_valves=False).without(lost)
    supply = Supply(network.supplies.copy(), np.ones(network.node_count))
    served: Flags = supply.served(model, model.best_world())[0]
    return served
