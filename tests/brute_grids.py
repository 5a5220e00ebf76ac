"""An independent oracle for the measures with limits: one dense linear program for each world."""

import functools
import itertools
from dataclasses import replace

import brute
import networkx as nx
import numpy as np
from scipy.optimize import linprog

from weakspot.grid import Grid


def random_grid(seed, nodes=5, links=7, certain=0.5, **fields):
    """Return a congested grid with an unrated link, and with supplies that also have demand."""
    rng = np.random.default_rng([seed, 1])
    generation = np.where(np.arange(nodes) % 3 == 0, rng.uniform(10, 40, nodes).round(1), np.nan)
    return replace(
        brute.random_network(seed, nodes, links, certain=certain),
        **{
            "demands": rng.uniform(1, 12, nodes).round(2),
            "supplies": generation > 0,
            "generation": generation,
            "ratings": np.append(np.inf, rng.uniform(2, 14, links - 1).round(1)),
            "reactances": rng.uniform(0.05, 1, links),
            **fields,
        },
    )


@functools.lru_cache(maxsize=100_000)
def delivered(network, measure, nodes, links):
    """Return the most demand that some working nodes and links deliver."""
    links = [e for e in links if {network.tails[e], network.heads[e]} <= nodes]
    two_way = np.full(network.link_count, not network.directed)
    two_way = two_way if network.two_way is None else network.two_way
    graph = nx.DiGraph([("grid", v) for v in nodes if network.supplies[v]])
    graph.add_node("grid")
    graph.add_edges_from((network.tails[e], network.heads[e]) for e in links)
    graph.add_edges_from((network.heads[e], network.tails[e]) for e in links if two_way[e])
    nodes = nx.descendants(graph, "grid")
    links = [e for e in links if {network.tails[e], network.heads[e]} <= nodes]
    n, m, up = network.node_count, len(links), [v in nodes for v in range(network.node_count)]
    incidence = np.zeros((n, m))
    incidence[network.tails[links], range(m)], incidence[network.heads[links], range(m)] = -1, 1
    # The variables are served demand, generation, flows and angles.
    rows = np.hstack([-np.eye(n), np.eye(n), incidence, np.zeros((n, n))])
    sides = np.zeros(n)
    if measure == "dc-flow":
        grid = network.grid or Grid()
        shifts = np.radians([grid.shifts.get(e, 0) for e in links]) * grid.base
        susceptances = 1 / network.reactances[links]
        laws = np.hstack([np.zeros((m, 2 * n)), np.eye(m), susceptances[:, None] * incidence.T])
        rows = np.vstack([rows, laws[susceptances != 0]])
        sides = np.append(sides, (-susceptances * shifts)[susceptances != 0])
    most = np.where(
        np.isnan(network.generation), np.where(network.supplies, 1e6, 0), network.generation
    )
    bounds = [(0, amount) for amount in np.append(network.demands * up, most * up)]
    back = network.ratings if network.reverse_ratings is None else network.reverse_ratings
    back = np.where(two_way, np.where(np.isnan(back), network.ratings, back), 0)
    bounds += zip(-back[links], network.ratings[links], strict=True)
    costs = np.append(-np.ones(n), np.zeros(2 * n + m))
    found = linprog(costs, A_eq=rows, b_eq=sides, bounds=bounds + [(None, None)] * n)
    assert found.success
    return -found.fun


def outcomes(network, measure, removal=()):
    """Yield the probability of each world, and what it delivers after a removal."""
    gone = {int(element) for element in removal}
    for chance, nodes, links in brute.worlds(network):
        links = frozenset(e for e in links if network.node_count + e not in gone)
        yield chance, delivered(network, measure, frozenset(nodes - gone), links)


def mean(network, measure, removal=()):
    return sum(chance * value for chance, value in outcomes(network, measure, removal))


def optimum(network, measure, costs, budget):
    """Return the least that any affordable removal leaves, whether or not it spends the budget."""
    elements = np.flatnonzero(costs <= budget).tolist()
    most = int(budget / costs.min())
    sets = (s for size in range(most + 1) for s in itertools.combinations(elements, size))
    return min(mean(network, measure, s) for s in sets if costs[list(s)].sum() <= budget + 1e-9)
