"""The other measures of one world, by their definitions, for `brute.mean` and `brute.optimum`."""

import functools
import itertools
import math
from dataclasses import replace

import brute
import numpy as np
import pytest

from weakspot.network import Traffic
from weakspot.worlds.model import Model


def reached_from(graph, origin):
    """The nodes at the end of a route that passes through no zone, the origin among them."""
    waiting = [origin] if origin in graph else []
    reached = set(waiting)
    for node in waiting:
        if node == origin or not graph.nodes[node].get("zone"):
            waiting += graph[node].keys() - reached
            reached.update(graph[node])
    return reached


def reaching_pairs(graph):
    """Half the weight of the ordered pairs with a path; this needs no direction."""
    weight = dict(graph.nodes(data="weight"))
    return sum(weight[u] * weight[v] for u in graph for v in reached_from(graph, u) - {u}) / 2


def largest_component(graph):
    """The most weight that one node both reaches and is reached by. A zone holds only itself."""
    weight, reached = dict(graph.nodes(data="weight")), {u: reached_from(graph, u) for u in graph}
    around = ({u} if graph.nodes[u].get("zone") else reached[u] for u in graph)
    parts = ([v for v in near if u in reached[v]] for u, near in zip(graph, around, strict=True))
    return max((sum(weight[v] for v in part) for part in parts), default=0)


def average_flow(network):
    """Return the measure for this network: a flow is the least of all cuts between its ends."""
    count = network.node_count
    weight = [1] * count if network.node_weights is None else network.node_weights
    pairs = {(u, v): weight[u] * weight[v] for u, v in itertools.permutations(range(count), 2)}

    zones = [False] * count if network.zones is None else network.zones

    @functools.cache
    def cuts(arcs):
        sides = itertools.product((False, True), repeat=count)
        return {s: sum(capacity for u, v, capacity in arcs if s[u] and not s[v]) for s in sides}

    @functools.cache
    def of_arcs(arcs):
        usable = [
            tuple(arc for arc in arcs if arc[0] == u or not zones[arc[0]]) for u in range(count)
        ]
        return sum(
            worth * min(cut for side, cut in cuts(usable[u]).items() if side[u] and not side[v])
            for (u, v), worth in pairs.items()
        )

    def measure(graph):
        arcs = tuple(sorted(graph.to_directed(as_view=True).edges(data="capacity")))
        return of_arcs(arcs) / (sum(pairs.values()) or 1)

    return measure


def reliability(terminals, *, mutual=False):
    """Return the measure that is 1 if the first terminal, or every one, reaches the others."""

    def measure(graph):
        return all(
            {*terminals} <= reached_from(graph, u) for u in terminals[: None if mutual else 1]
        )

    return measure


def served_nodes(network, graph):
    supplies = [v for v in graph if network.supplies[v]]
    return set(supplies).union(*(reached_from(graph, v) for v in supplies))


def supply(network):
    return lambda graph: sum(network.demands[v] for v in served_nodes(network, graph))


def traffic(network):
    trips = network.traffic
    rows = list(
        zip(trips.origins.tolist(), trips.destinations.tolist(), trips.amounts, strict=True)
    )

    def measure(graph):
        reached = {u: reached_from(graph, u) for u in {row[0] for row in rows}}
        return sum(amount for u, v, amount in rows if v in reached[u])

    return measure


def close_pairs(max_hops=None, max_length=None):
    """Return the measure for a network whose capacities repeat its lengths."""

    def measure(graph):
        weight, total = dict(graph.nodes(data="weight")), 0
        arcs = list(graph.to_directed(as_view=True).edges(data="capacity"))
        for source in graph:
            best = {source: 0}
            for _ in range(max_hops or len(graph)):
                onward = {u for u in best if u == source or not graph.nodes[u].get("zone")}
                offers = [(best[u] + length, v) for u, v, length in arcs if u in onward]
                better = [(d, v) for d, v in offers if d < best.get(v, math.inf)]
                if not better:
                    break
                best |= {v: d for d, v in sorted(better, reverse=True)}
            close = (v for v, d in best.items() if d <= (max_length or math.inf) and v != source)
            total += weight[source] * sum(weight[v] for v in close) / 2
        return total

    return measure


def named(name, network, **limits):
    """Return the measure that users call by this name."""
    if limits:
        return close_pairs(**limits)
    plain = {"epc": reaching_pairs, "largest-component": largest_component}
    of_network = {"max-flow": average_flow, "supply": supply, "traffic": traffic}
    return plain.get(name) or of_network[name](network)


def weighted_network(seed, nodes, density, directed):
    rng, links = np.random.default_rng(seed), int(nodes * density)
    return brute.random_network(
        seed,
        nodes,
        links,
        directed=directed,
        node_weights=rng.integers(0, 4, nodes) + 0.5 * (np.arange(nodes) < 2),
        node_probabilities=rng.choice([1, 1, 0.7], nodes),
        capacities=rng.choice([0, 1, 1, 0.3, 2.7], links),
    )


def both_ways_of_measuring(network, measure, oracle):
    model = Model.of(network)
    worlds = model.draw(5, 0, 3)
    graphs = [
        brute.world_graph(network, set(np.flatnonzero(nodes)), np.flatnonzero(links))
        for nodes, links in zip(worlds.nodes, worlds.links, strict=True)
    ]
    return measure.values(model, worlds), pytest.approx([float(oracle(g)) for g in graphs])


def with_measure_data(network, seed, trips=8):
    """Add supplies, demands, traffic and lengths, with zeros and repeats among them."""
    rng, nodes = np.random.default_rng(seed), network.node_count
    origins = rng.integers(nodes, size=trips)
    destinations = (origins + rng.integers(1, nodes, size=trips)) % nodes
    lengths = rng.choice([0, 0.5, 1, 1.25, 2, 4], network.link_count)
    return replace(
        network,
        supplies=rng.permutation(nodes) < rng.integers(1, 2 + nodes // 3),
        demands=rng.uniform(0.5, 9, nodes) * (rng.permutation(nodes) > 0),
        traffic=Traffic(origins, destinations, rng.uniform(1, 9, trips) * (np.arange(trips) > 0)),
        link_lengths=lengths,
        capacities=lengths,
    )
