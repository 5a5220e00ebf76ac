"""Small problems with every feature that the programs take, and the means to judge answers."""

import functools
import itertools
from dataclasses import replace

import brute
import networkx as nx
import numpy as np

from weakspot import Network
from weakspot.measures.pairs import Pairs
from weakspot.network import RiskGroups
from weakspot.options.shared import Protecting
from weakspot.problem import Problem
from weakspot.runtime.executor import Threads
from weakspot.runtime.run import Run
from weakspot.tasks.elements import removal_costs
from weakspot.worlds.model import Model

FEATURES = ("plain", "links", "both", "weights", "costs", "protected", "fragile", "groups", "mixed")
THREADS = {count: Threads(count) for count in (1, 2, 3)}


def new_run(seed=0, threads=1):
    return Run(seed, THREADS[threads])


def problem_of(network, budget, elements="nodes", protect=(), measure=None):
    costs = removal_costs(network, elements, Protecting(protect=protect))
    return Problem(Model.of(network), measure or Pairs(), costs, budget)


def small_case(seed, feature, nodes=6, links=7):
    """Return a random network with a feature, and a problem on it."""
    rng, fields = np.random.default_rng(seed), {}
    if feature in ("weights", "mixed"):
        fields["node_weights"] = rng.choice([0, 0.5, 1, 7], nodes)
    if feature in ("costs", "mixed"):
        fields["node_costs"] = rng.choice([0, 0.7, 1, 1.3, 5], nodes, p=[0.05, 0.3, 0.3, 0.3, 0.05])
        fields["link_costs"] = rng.choice([0.8, 1.1], links)
    if feature == "fragile":
        fields["node_probabilities"] = np.append([0.6], np.ones(nodes - 1))
    if feature == "groups":
        fields["groups"] = RiskGroups(("duct",), np.array([0.7]), np.zeros(3), np.arange(3))
    network = brute.random_network(seed, nodes, links, certain=0.3, **fields)
    elements = {"links": "links", "both": "both", "mixed": "both"}.get(feature, "nodes")
    return network, problem_of(network, 2, elements, [0, 1] if feature == "protected" else [])


def network_of(graph, probability):
    tails, heads = np.array(nx.convert_node_labels_to_integers(graph).edges).T
    chances = np.full(len(tails), float(probability))
    return Network(nodes=tuple(graph), tails=tails, heads=heads, probabilities=chances)


def ring_with_shortcuts(nodes, probability):
    return network_of(nx.watts_strogatz_graph(nodes, 4, 0.3, seed=42), probability)


def full_removals(problem):
    """Return each removal to which nothing can be added, growing them one element at a time."""
    costs = {int(element): problem.costs[element] for element in problem.candidates}
    full, growing = [], {frozenset()}
    while growing:
        grown = set()
        for removal in growing:
            left = problem.budget + 1e-9 - sum(costs[element] for element in removal)
            larger = {removal | {e} for e in costs if e not in removal and costs[e] <= left}
            grown |= larger
            full += [] if larger else [sorted(removal)]
        growing = grown
    return sorted(full)


def pairs_left(network, removal, up=None):
    """Return the EPC by Warshall's closure in every world, or the mean over given link states."""
    chances, up = _states(network) if up is None else (np.full(len(up), 1 / len(up)), up)
    count, gone = network.node_count, {int(element) for element in removal}
    joined = np.zeros((len(up), count, count), bool)
    for link, (u, v) in enumerate(zip(network.tails, network.heads, strict=True)):
        if not gone & {u, v, count + link}:
            joined[:, u, v] = joined[:, v, u] = joined[:, u, v] | up[:, link]
    for middle in range(count):
        joined |= joined[:, :, [middle]] & joined[:, [middle], :]
    weights = np.ones(count) if network.node_weights is None else network.node_weights
    return float(chances @ (joined * np.triu(np.outer(weights, weights), 1)).sum(axis=(1, 2)))


def optimum(network, problem, up=None):
    return min(pairs_left(network, removal, up) for removal in full_removals(problem))


def assert_feasible(problem, removal):
    assert len(set(removal.tolist())) == len(removal)
    assert problem.cost(removal) <= problem.budget + 1e-9


def assert_no_swap_helps(network, problem, removal, up=None, slack=1e-9):
    value = pairs_left(network, removal, up)
    for old, new in itertools.product(removal, set(problem.candidates) - set(removal)):
        swapped = np.where(removal == old, new, removal)
        if problem.cost(swapped) <= problem.budget:
            assert pairs_left(network, swapped, up) >= value * (1 - slack) - 1e-12


def interrupting(run, after=0):
    """Return a run in which Ctrl-C arrives with one of the progress reports."""
    reports = itertools.count()

    def progress(stage, done):
        if next(reports) == after:
            raise KeyboardInterrupt

    return replace(run, progress=progress)


@functools.lru_cache(maxsize=4)
def _states(network):
    chances, rows = [], []
    for chance, nodes, links in brute.worlds(network):
        ends = enumerate(zip(network.tails, network.heads, strict=True))
        chances.append(chance)
        rows.append([link in links and {u, v} <= nodes for link, (u, v) in ends])
    return np.array(chances), np.array(rows, bool)
