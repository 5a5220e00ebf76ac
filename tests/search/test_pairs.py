"""The heuristic search against brute force and against networks whose answer is known."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from small_problems import (
    FEATURES,
    assert_feasible,
    network_of,
    new_run,
    optimum,
    pairs_left,
    problem_of,
    ring_with_shortcuts,
    small_case,
)

import weakspot
from weakspot.measures.pairs import Pairs
from weakspot.search import auto
from weakspot.search.pairs import forward_greedy as greedy
from weakspot.search.pairs import memetic
from weakspot.search.pairs.path_counts import path_losses
from weakspot.worlds.worldset import WorldSet


@pytest.mark.parametrize("feature", FEATURES)
@pytest.mark.parametrize("seed", range(3))
def test_annealing_alone_reaches_the_optimum(seed, feature):
    network, problem = small_case(seed, feature, nodes=8, links=10)
    removal = memetic.search_pairs(problem, None, new_run(seed), 1.0).removal
    assert_feasible(problem, removal)
    assert pairs_left(network, removal) <= 1.01 * optimum(network, problem) + 1e-9


@pytest.mark.parametrize("seed", range(8))
def test_auto_finds_the_optimum_of_a_small_network(seed):
    network, problem = small_case(seed, "plain", nodes=9, links=14)
    result = weakspot.critical(network, 2, seed=seed, explain=False)
    assert result.after.value == pytest.approx(optimum(network, problem))


def test_greedy_takes_the_best_single_node_at_each_step():
    graph = nx.gnm_random_graph(30, 40, seed=3)
    network = network_of(graph, 1)
    removal = greedy.greedy(problem_of(network, 4), new_run()).removal.tolist()
    assert len(removal) == 4
    for step, node in enumerate(removal):
        best = min(pairs_left(network, [*removal[:step], other]) for other in graph)
        assert pairs_left(network, [*removal[:step], node]) == best


@pytest.mark.parametrize(("elements", "p"), [("nodes", 1), ("nodes", 0.9), ("links", 0.9)])
def test_a_cut_that_pays_only_when_whole_is_found(elements, p):
    graph = nx.disjoint_union(*(nx.random_regular_graph(8, 60, seed=seed) for seed in (1, 2)))
    graph.add_edges_from((node, 60 + node) for node in range(4))
    graph.add_edges_from(
        (50 + hub, 100 + 20 * hub + leaf + 20) for hub in range(4) for leaf in range(3)
    )
    network = network_of(graph, p)
    problem = problem_of(network, 4, elements)
    found = memetic.search_pairs(problem, None, new_run(1), 0.3).removal
    myopic = greedy.greedy(problem, new_run(1)).removal
    worlds = WorldSet.independent(problem.model, 1, 200)
    assert worlds.mean(Pairs().values, found) < 0.7 * worlds.mean(Pairs().values, myopic)


def test_a_grid_is_cut_as_well_as_by_straight_lines():
    result = weakspot.critical(network_of(nx.grid_2d_graph(21, 21), 1), 41, seed=1)
    assert result.after.value <= 4 * 100 * 99 / 2


@pytest.mark.parametrize("effort", [0.01, 0.03, 0.3])
def test_partitions_split_dense_communities_with_any_effort(effort):
    network = network_of(nx.planted_partition_graph(4, 30, 0.5, 0.003, seed=1), 1)
    problem = problem_of(network, 30, "links")
    removal = memetic.search_pairs(problem, None, new_run(1), effort).removal
    assert_feasible(problem, removal)
    assert pairs_left(network, removal) <= (4 * 435 if effort > 0.1 else 7140 - 2700)


def test_a_seed_gives_one_answer_on_any_number_of_threads():
    network = ring_with_shortcuts(60, 0.6)
    results = [
        weakspot.critical(network, 8, seed=5, threads=count).to_dict() for count in (1, 2, 5)
    ]
    assert all(result | {"seconds": 0} == results[0] | {"seconds": 0} for result in results)


@pytest.mark.parametrize("budget", [2, 12])
def test_a_removal_is_fitted_to_another_budget(budget):
    network = network_of(nx.path_graph(13 * 3 - 1), 1)
    problem = problem_of(network, budget)
    removal = auto.search(problem, np.array([1, 2, 3, 20, 30]), new_run(), 0.5).removal
    assert sorted(removal) == list(range(39 // (budget + 1) - 1, 38, 39 // (budget + 1)))


def test_a_batch_of_greedy_does_not_spend_itself_on_one_path(monkeypatch):
    monkeypatch.setattr(greedy, "GREEDY", replace(greedy.GREEDY, seconds=0.002))
    network = network_of(nx.disjoint_union_all([nx.path_graph(21)] * 100), 1)
    result = weakspot.critical(network, 100, method="greedy", explain=False)
    assert result.after.value == 200 * 45


@pytest.mark.parametrize(("name", "k", "best"), [("Circuit", 25, 2099), ("USAir97", 33, 4336)])
def test_the_best_known_values_of_standard_instances(data, name, k, best):
    network = weakspot.read(data / "cnp" / f"{name}.txt", probability=1)
    assert weakspot.critical(network, k, seed=1).after.value <= 1.01 * best


def test_walks_count_the_losses_of_a_shallow_tree_exactly():
    network = network_of(nx.Graph([(0, 1), (1, 2), (2, 3), (1, 4), (2, 5), (5, 6)]), 0.4)
    losses = path_losses(problem_of(network, 1).model, np.array([6]))
    left = [pairs_left(network, [6, element]) for element in range(13)]
    assert losses == pytest.approx(pairs_left(network, [6]) - np.array(left))
