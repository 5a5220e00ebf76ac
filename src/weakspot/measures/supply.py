"""The demand that working supplies can reach."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from weakspot.arrays import Flags, Floats, Integers
from weakspot.errors import InputError
from weakspot.kernels.arcs import new_arcs
from weakspot.kernels.commodities import Commodities
from weakspot.kernels.dominators import add_effects, new_dominators, sum_from_above
from weakspot.kernels.rooted import NO_LINK, mark_reached, new_search
from weakspot.kernels.served import mark_served, weigh_rows
from weakspot.measures.base import Measure
from weakspot.measures.delivery import Delivery
from weakspot.measures.service import Service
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

    def values(self, model: Model, worlds: Worlds) -> Floats:
        """Return the demand that each world serves."""
        served = np.empty(len(worlds.links))
        weigh_rows(self.served(model, worlds), self.demands, served)
        return served

    def served(self, model: Model, worlds: Worlds) -> Flags:
        """Flag, per world, the nodes that a supply reaches."""
        served, sources = np.zeros(worlds.nodes.shape, np.bool_), self.commodities.sources
        ends, up = (model.tails, model.heads), (worlds.nodes, worlds.links)
        if model.directed:
            mark_reached(ends, sources, up, new_arcs(model.node_count, model.link_count), served)
        else:
            mark_served(ends, sources, up, served)
        return served

    def node_worth(self, model: Model, value: float) -> float:
        """Return the largest demand."""
        return float(self.demands.max())

    def work(self, model: Model) -> float:
        """Return the rough cost of one world."""
        return super().work(model) * (2 if model.directed else 1)

    def closed_form(self, model: Model) -> ExactMean | None:
        """Return the mean demand served by a radial network."""
        if model.directed or np.count_nonzero(model.marginals) >= model.node_count:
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

        Those are the bridges of an undirected network, the nodes that they lead to, and a sole
        supply. Return the model in which they are certain, and per node the logarithm of the
        chance that all such coins on its way are up. A node's chance of supply is that chance
        times its chance in the returned model.
        """
        logs, count = np.zeros(model.node_count), model.node_count
        if model.directed:
            return model, logs
        search = new_search(count, model.link_count, np.ones(model.element_count, np.bool_))
        tree, best = new_dominators(search, both_ways=True), model.best_world()
        ends, up = (model.tails, model.heads), (best.nodes, best.links)
        effects, nothing = np.zeros((1, model.element_count)), np.empty(0, np.int64)
        add_effects(ends, True, self.commodities, up, nothing, search, tree, effects)
        reached = self.served(model, best)[0]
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
        probabilities[: model.element_count][~np.append(reached, reached[model.tails])] = 0
        return replace(model, probabilities=probabilities), logs

    def as_pairs(self, model: Model) -> tuple[Model, float] | None:
        """Join the supplies to one more node, so heavy that only its own pairs count."""
        if model.directed:
            return None
        sources, total = np.flatnonzero(self.supplies).astype(np.uint32), self.demands.sum()
        nodes, links, groups = model.split(model.probabilities)
        rooted = replace(
            model,
            tails=np.append(model.tails, sources),
            heads=np.append(model.heads, np.full_like(sources, model.node_count)),
            weights=np.append(self.demands / total, _OVERWHELMING),
            probabilities=np.concatenate([nodes, [1], links, np.ones(len(sources)), groups]),
        )
        return rooted, total / _OVERWHELMING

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


def served_after(network: Network, lost: Integers) -> Flags:
    """Flag the nodes that a supply reaches when just these elements are down."""
    assert network.supplies is not None
    model = replace(Model.of(network), has_valves=False).without(lost)
    supply = Supply(network.supplies.copy(), np.ones(network.node_count))
    served: Flags = supply.served(model, model.best_world())[0]
    return served
