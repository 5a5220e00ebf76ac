"""The routing bound never passes the optimum, and comes near it."""

from dataclasses import replace

import brute
import brute_measures
import networkx as nx
import numpy as np
import pytest
import small_problems as small
from hypothesis import given, settings
from hypothesis import strategies as st

from weakspot.measures.registry import choose_measure
from weakspot.network import Network, RiskGroups, Scenarios, Traffic
from weakspot.programs.routing import bound as routing
from weakspot.programs.routing.parameters import ROUTING
from weakspot.runtime.allowance import Allowance
from weakspot.worlds.worldset import WorldSet

MEASURES = ("epc", "supply", "traffic", "largest-component")


@pytest.fixture(autouse=True)
def few_trees(monkeypatch):
    """Small samples are quicker, and the harder case for the margin."""
    monkeypatch.setattr(routing, "ROUTING", replace(ROUTING, fewest_trees=1500))


def bound_of(problem, seed=0, threads=1, seconds=1.0, **options):
    run = small.new_run(seed, threads)
    allowance = Allowance.of(run, default=seconds)
    found = routing.routing_bound(problem, problem.top_degree(), run, allowance, **options)
    return found and found.of(problem)


def varied(seed, probabilities=None):
    """Return a network and a problem with a random mix of all features."""
    rng, nodes, links = np.random.default_rng(seed), 6, 9
    name, is_certain = rng.choice(MEASURES), probabilities is None
    features = {
        "directed": name != "largest-component",
        "node_weights": rng.choice([0, 0.5, 1, 7], nodes) + (np.arange(nodes) < 2),
        "node_costs": rng.choice([0, 0.7, 1, 1.3, 5], nodes, p=[0.05, 0.3, 0.3, 0.3, 0.05]),
        "link_costs": rng.choice([0.8, 1.1], links),
        "zones": np.arange(nodes) == 2,
    }
    if not is_certain:
        rare = rng.choice([0.6, 0.99, 0.9999])
        features |= {
            "node_probabilities": np.where(np.arange(nodes) == 1, rare, 1),
            "groups": RiskGroups(("duct",), np.array([rare]), np.zeros(4), np.arange(4)),
            "scenarios": Scenarios(("a", "b"), [(1 - rare) / 2, 0.1], [0, 0, 1], [4, 5, 6]),
        }
    fields = {key: value for key, value in features.items() if rng.random() < 0.35}
    network = brute.random_network(seed, nodes, links, **fields)
    chances = np.ones(links) if is_certain else rng.choice(probabilities, links)
    network = brute_measures.with_measure_data(replace(network, probabilities=chances), seed)
    measure, elements = choose_measure(name, network), rng.choice(["nodes", "links", "both"])
    protected = [3] * (elements != "links" and rng.random() < 0.3)
    return network, small.problem_of(network, rng.choice([1, 2]), elements, protected, measure)


@settings(max_examples=80)
@given(st.integers(0, 10**6), st.booleans())
def test_with_certain_links_the_bound_is_proven_and_never_passes_the_optimum(seed, branches):
    network, problem = varied(seed)
    oracle = brute_measures.named(problem.measure.name, network)
    best = min(brute.mean(network, removal, oracle) for removal in small.full_removals(problem))
    bound = bound_of(problem, seed, seconds=0.05 if branches else 1, branches=branches)
    assert bound.confidence == 1
    assert 0 <= bound.value <= best


def test_an_estimated_bound_passes_the_optimum_in_at_most_one_case_of_twenty():
    ratios = []
    for seed in range(200):
        mix = [(0.3, 0.7, 1), (0.9, 0.999, 0.9999, 1), (0.5, 0.9999, 1)][seed % 3]
        _, problem = varied(seed, mix)
        worlds = WorldSet.every(problem.model)  # Other tests hold these means against brute force.
        removals = (np.array(removal, int) for removal in small.full_removals(problem))
        best = min(worlds.mean(problem.measure.values, removal) for removal in removals)
        bound = bound_of(problem, seed, branches=seed % 4 == 0, seconds=0.05)
        ratios.append(bound.value / best if best else 1 + bound.value)
    assert np.count_nonzero(np.array(ratios) > 1 + 1e-12) <= 10
    assert np.median(ratios) > 0.8


@pytest.mark.parametrize("name", ["traffic", "supply", "epc"])
def test_an_estimated_bound_holds_when_one_trip_demand_or_pair_is_nearly_everything(name):
    """Beside a light ring, the heavy part hangs on two weak links that are seldom both up."""
    ring = [(v, (v + 1) % 5, 0.95) for v in range(5)]
    network = Network.from_arrays(*zip(*ring, (0, 5, 0.05), (5, 6, 0.05), strict=True))
    heavy = np.array([1e3, 1, 1, 1, 1, 1, 1e3])
    network = replace(
        network,
        node_weights=heavy,
        supplies=np.arange(7) == 0,
        demands=np.append(np.ones(6), 1e4),
        traffic=Traffic(np.array([0, 1, 2]), np.array([6, 3, 4]), np.array([400, 1, 1])),
    )
    problem = small.problem_of(network, 1, "nodes", [0, 5, 6], choose_measure(name, network))
    worlds, removals = WorldSet.every(problem.model), problem.candidates[:, np.newaxis]
    best = min(worlds.mean(problem.measure.values, removal) for removal in removals)
    bounds = np.array([bound_of(problem, seed).value for seed in range(100)])
    assert np.count_nonzero(bounds > best) <= 5
    assert bounds.max() > 0


@pytest.mark.parametrize("elements", ["nodes", "links"])
def test_the_bound_finds_a_planted_cut(elements):
    graph = nx.disjoint_union(*(nx.random_regular_graph(8, 100, seed=seed) for seed in (1, 2)))
    graph.add_edges_from((v, 100 + v) for v in range(3))
    problem = small.problem_of(small.network_of(graph, 1), 3, elements)
    left = 9900 if elements == "links" else 99 * 98 / 2 + 98 * 97 / 2
    assert 0.97 * left < bound_of(problem).value <= left


def test_branching_closes_a_gap_that_the_relaxation_leaves():
    # Lengths can cut a ladder ring half through with two links, where it takes four.
    problem = small.problem_of(small.network_of(nx.circular_ladder_graph(6), 1), 2, "links")
    plain, branched = bound_of(problem), bound_of(problem, seconds=3, branches=True)
    assert plain.value < 0.8 * 66
    assert 0.99 * 66 < branched.value <= 66


def test_a_seed_gives_the_same_bound_on_any_number_of_threads():
    problem = small.problem_of(small.ring_with_shortcuts(80, 0.8), 4)
    assert bound_of(problem, 5, 1) == bound_of(problem, 5, 3) != bound_of(problem, 6, 1)


def test_ctrl_c_leaves_a_valid_bound_or_none():
    problem = small.problem_of(small.ring_with_shortcuts(80, 1), 4)
    best, values = problem.measure.best_value(problem.model.without(problem.top_degree())), []
    for after in (0, 2, 30):
        run = small.interrupting(small.new_run(), after)
        allowance = Allowance.of(run, default=5)
        found = routing.routing_bound(problem, problem.top_degree(), run, allowance, branches=True)
        assert run.halt.is_set()
        values.append(found and found.of(problem).value)
    assert values[0] is None
    assert 0 < values[-1] <= best
