"""A question of delivery as a graph in which only links are removed."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from weakspot.arrays import Flags, Floats, Indices, Integers
from weakspot.measures.limits import Limits
from weakspot.problem import Problem


@dataclass(frozen=True, eq=False)
class LinkGraph:
    """The network with everything up that can be. Whatever has no limit is infinite.

    If nodes can be removed, each is two vertices with a one-way link between them, whose loss is
    that of the node: generation and inflow arrive at the first, and demand and outflow leave the
    second. A two-way link of the network is then two one-way links of one element.
    """

    ends: Indices
    """Side `s` of a link runs from `ends[s]` to `ends[s ^ 1]`; its even side runs forwards."""
    ratings: Floats
    elements: Integers
    costs: Floats
    """Per side: what it carries, its element, and that element's cost if the budget allows it."""
    demands: Floats
    generation: Floats
    supplies: Flags

    @classmethod
    def of(cls, problem: Problem, limits: Limits) -> LinkGraph:
        """Return the graph of a problem."""
        model, count = problem.model, problem.model.node_count
        best = model.best_world()
        links = np.flatnonzero(best.links[0])
        tails, heads, elements = model.tails[links], model.heads[links], count + links
        ratings, backwards = limits.ratings[links], limits.backwards[links]
        demands, generation = limits.demands, np.where(best.nodes[0], limits.generation, 0)
        supplies = limits.supplies & best.nodes[0]
        if len(problem.candidates) and problem.candidates[0] < count:
            nodes, nothing, back = np.arange(count), np.zeros(count), backwards > 0
            tails, heads = np.append(tails, heads[back]), np.append(heads, tails[back])
            tails, heads = np.append(count + tails, nodes), np.append(heads, count + nodes)
            ratings = np.concatenate([ratings, backwards[back], nothing + np.inf])
            elements = np.concatenate([elements, elements[back], nodes])
            demands, generation = np.append(nothing, demands), np.append(generation, nothing)
            backwards, supplies = np.zeros(len(ratings)), np.append(supplies, nothing > 0)
        costs = np.where(problem.costs <= problem.max_cost, problem.costs, np.inf)
        return cls(
            ends=np.column_stack([tails, heads]).ravel().astype(np.uint32),
            ratings=np.column_stack([ratings, backwards]).ravel(),
            elements=elements.repeat(2),
            costs=costs[elements].repeat(2),
            demands=demands,
            generation=generation,
            supplies=supplies,
        )
