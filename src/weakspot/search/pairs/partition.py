"""Find wide cuts by annealing a partition of the nodes, with every link taken as up."""

from typing import NamedTuple

import numpy as np

from weakspot.arrays import Integers
from weakspot.estimate.rounding import TINY_SECONDS
from weakspot.kernels.anneal_partition import OUT, new_colouring, recolour
from weakspot.runtime.allowance import Allowance
from weakspot.search.pairs.instance import Instance
from weakspot.search.pairs.parameters import WIDE, Cooling
from weakspot.worlds.effects import build_graph
from weakspot.worlds.pieces import piece_numbers

_MOVE_SECONDS = 2.2e-8
"""The nominal seconds of one move, on a network that fits the cache."""


class Partition(NamedTuple):
    """Nodes, or links, whose removal cuts the network up. They may cost more than the budget."""

    removal: Integers
    price: float
    """The pairs that a unit of cost was worth at the end."""


def find_partition(
    instance: Instance, start: Partition | None, cooling: Cooling, key: int, allowance: Allowance
) -> Partition:
    """Anneal from a start, or else from everything removed."""
    has_time = allowance.seconds > WIDE.passes_to_fold * instance.pass_seconds
    if not has_time or (folded := instance.without_trees) is None:
        return _anneal(instance, start, cooling, key, allowance)
    coarsening, smaller = folded
    if start is not None:
        start = start._replace(removal=coarsening.of_original(start.removal))
    found = _anneal(smaller, start, cooling, key, allowance)
    return found._replace(removal=coarsening.originals[found.removal])


def _anneal(
    instance: Instance, start: Partition | None, cooling: Cooling, key: int, allowance: Allowance
) -> Partition:
    problem, model = instance.problem, instance.model
    graph = instance.graph
    possible = np.flatnonzero(model.marginals > 0)
    link_costs = np.empty(0)
    if problem.removes_links:
        graph = build_graph(model, with_links=False, costs=problem.costs)
        graph.links[:] = np.searchsorted(possible, graph.links)
        if _links_are_cheaper(instance):
            link_costs = problem.costs[model.node_count + possible]
    tails, heads = model.tails[possible], model.heads[possible]
    state = new_colouring(graph, tails, heads, link_costs, problem.max_cost, key)
    state.tally["merging"] = cooling.merging
    steering = WIDE.steering
    if start is not None:
        is_link = start.removal >= model.node_count
        colours = piece_numbers(model, start.removal[is_link == (len(link_costs) > 0)])
        state.colours[:] = np.where(colours < 0, OUT, colours)
        state.tally["price"] = start.price
        steering = WIDE.warm_steering
    seconds_each = _MOVE_SECONDS * instance.slowness**0.5
    steering *= seconds_each / max(allowance.seconds, TINY_SECONDS)
    while (done := allowance.done) < 1:
        heat = cooling.heat + (WIDE.cold - cooling.heat) * done
        owed = cooling.surplus * max(0.0, 1 - done / WIDE.repaying)
        if state.tally["budget"][0] > problem.max_cost:
            state.tally["best_pairs"] = np.inf
        state.tally["budget"] = problem.max_cost * (1 + owed)
        work = allowance.slice / seconds_each
        allowance.spend(recolour(graph, state, heat, steering, int(work)) * seconds_each)
    price = float(state.tally["price"][0])
    if len(link_costs) == 0:
        return Partition(np.flatnonzero(state.best == OUT), price)
    cut = (state.best[tails] != state.best[heads]) & np.isfinite(link_costs)
    return Partition(possible[np.flatnonzero(cut)] + model.node_count, price)


def _links_are_cheaper(instance: Instance) -> bool:
    """Say whether cuts are likely to be cheaper in links than in nodes."""
    nodes, links, _ = instance.model.split(instance.problem.costs)
    return bool(np.mean(1 / links) > WIDE.links_per_node * np.mean(1 / nodes))
