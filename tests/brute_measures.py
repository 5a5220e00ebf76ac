"""The other measures of one world, by their definitions, for `brute.mean` and `brute.optimum`."""

import functools
import itertools

import networkx as nx


def reaching_pairs(graph):
    """Half the weight of the ordered pairs with a path; this needs no direction."""
    weight = dict(graph.nodes(data="weight"))
    return sum(weight[u] * weight[v] for u in graph for v in nx.descendants(graph, u)) / 2


def largest_component(graph):
    split = nx.strongly_connected_components if graph.is_directed() else nx.connected_components
    return max((sum(graph.nodes[v]["weight"] for v in part) for part in split(graph)), default=0)


def average_flow(network):
    """Return the measure for this network: a flow is the least of all cuts between its ends."""
    count = network.node_count
    weight = [1] * count if network.node_weights is None else network.node_weights
    pairs = {(u, v): weight[u] * weight[v] for u, v in itertools.permutations(range(count), 2)}

    @functools.cache
    def of_arcs(arcs):
        sides = itertools.product((False, True), repeat=count)
        cuts = {s: sum(capacity for u, v, capacity in arcs if s[u] and not s[v]) for s in sides}
        return sum(
            worth * min(cut for side, cut in cuts.items() if side[u] and not side[v])
            for (u, v), worth in pairs.items()
        )

    def measure(graph):
        arcs = tuple(sorted(graph.to_directed(as_view=True).edges(data="capacity")))
        return of_arcs(arcs) / (sum(pairs.values()) or 1)

    return measure


def reliability(terminals, *, mutual=False):
    """Return the measure that is 1 if the first terminal, or every one, reaches the others."""

    def measure(graph):
        return all(v in graph for v in terminals) and all(
            nx.has_path(graph, u, v) for u in terminals[: None if mutual else 1] for v in terminals
        )

    return measure


def named(name, network):
    """Return the measure that users call by this name."""
    table = {"epc": reaching_pairs, "largest-component": largest_component}
    return table.get(name) or average_flow(network)
