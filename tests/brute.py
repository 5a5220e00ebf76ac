"""An independent oracle: plain Python over all worlds and all removals of a small network."""

import itertools
import math
from dataclasses import replace

import networkx as nx
import numpy as np

from weakspot import Network


def random_network(seed, nodes=7, links=10, *, certain=0.2, **fields):
    """Return a small network with parallel links and some links that are always up."""
    rng = np.random.default_rng(seed)
    tails = rng.integers(nodes, size=links)
    heads = (tails + rng.integers(1, nodes, size=links)) % nodes
    chances = np.where(rng.random(links) < certain, 1.0, rng.uniform(0.1, 0.95, links))
    return Network(
        nodes=tuple(range(nodes)), tails=tails, heads=heads, probabilities=chances, **fields
    )


def mixed(network, seed, two_way=0.6, zones=0.0):
    """Return a network in which about these shares of the links run both ways, and of the nodes
    are zones. The first link always runs one way, unless all run both ways.
    """
    rng = np.random.default_rng(seed)
    flags = (rng.random(network.link_count) < two_way) & (np.arange(network.link_count) > 0)
    barred = rng.permutation(network.node_count) < zones * network.node_count
    return replace(
        network,
        directed=two_way < 1,
        two_way=flags if two_way < 1 and flags.any() else None,
        zones=barred if barred.any() else None,
    )


def worlds(network):
    """Yield (probability, working nodes, working links) for every possible world."""
    nodes, links, groups = network.node_count, network.link_count, network.groups
    chances = [1.0] * nodes if network.node_probabilities is None else network.node_probabilities
    chances = [*chances, *network.probabilities, *(groups.probabilities if groups else ())]
    sides = [[(up, q) for up, q in ((True, p), (False, 1 - p)) if q > 0] for p in chances]
    members = []
    if groups:
        members += zip(groups.node_groups, groups.nodes, strict=True)
        members += zip(groups.groups, nodes + groups.links, strict=True)
    for (share, struck), *outcome in itertools.product(_scenarios(network), *sides):
        up = [side for side, _ in outcome]
        cut = struck | {element for group, element in members if not up[nodes + links + group]}
        yield (
            share * math.prod(chance for _, chance in outcome),
            {v for v in range(nodes) if up[v] and v not in cut},
            {e for e in range(links) if up[nodes + e] and nodes + e not in cut},
        )


def _scenarios(network):
    """Yield (probability, elements taken down) for each scenario and for a quiet day."""
    events = network.scenarios
    for number, chance in enumerate(events.probabilities if events else ()):
        links = network.node_count + events.links[events.scenarios == number]
        yield chance, {*events.nodes[events.node_scenarios == number], *links}
    yield 1 - (sum(events.probabilities) if events else 0), set()


def world_graph(network, nodes, links):
    """Return the working part of one world, with weights, zones and capacities.

    In a directed network, a two-way link is two arcs.
    """
    graph = nx.MultiDiGraph() if network.directed else nx.MultiGraph()
    for v in nodes:
        weight = 1 if network.node_weights is None else network.node_weights[v]
        graph.add_node(v, weight=weight, zone=network.zones is not None and network.zones[v])
    for e in links:
        u, v = int(network.tails[e]), int(network.heads[e])
        capacity = 1 if network.capacities is None else network.capacities[e]
        if u in nodes and v in nodes:
            graph.add_edge(u, v, capacity=capacity)
            if network.directed and network.two_way is not None and network.two_way[e]:
                graph.add_edge(v, u, capacity=capacity)
    return graph


def connected_pairs(graph):
    weight = dict(graph.nodes(data="weight"))
    parts = nx.connected_components(graph)
    return sum(weight[u] * weight[v] for part in parts for u, v in itertools.combinations(part, 2))


def mean(network, removal=(), measure=connected_pairs):
    """Return the exact mean of a measure; link e is element node_count + e."""
    gone_nodes = {int(element) for element in removal}
    gone_links = {element - network.node_count for element in gone_nodes}
    return sum(
        chance * measure(world_graph(network, nodes - gone_nodes, links - gone_links))
        for chance, nodes, links in worlds(network)
    )


def removals(costs, budget):
    """Yield each removal within the budget to which nothing can be added; costs is a dict."""
    for size in range(len(costs) + 1):
        for removal in itertools.combinations(costs, size):
            left = budget + 1e-9 - sum(costs[element] for element in removal)
            if left >= 0 and all(costs[e] > left for e in costs if e not in removal):
                yield removal


def optimum(network, costs, budget, measure=connected_pairs):
    """Return the lowest mean that any removal within the budget leaves."""
    return min(mean(network, removal, measure) for removal in removals(costs, budget))


def elements_of(result):
    """Return a result's removal as elements."""
    return [*result.node_positions, *(result.network.node_count + e for e in result.link_positions)]
