"""Cuts by flow, folding, and the search for a few losses in a large network."""

import itertools
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from small_problems import network_of, new_run, pairs_left, problem_of

import weakspot
from weakspot.problem import Answer
from weakspot.runtime.allowance import Allowance
from weakspot.runtime.run import Halt
from weakspot.search.common.cuts.combining import CutPool
from weakspot.search.common.cuts.cutter import Cutter, FlowNetwork
from weakspot.search.common.cuts.pieces import Pieces
from weakspot.search.common.starts import doubts
from weakspot.search.pairs import memetic
from weakspot.search.pairs.coarsening import coarsen
from weakspot.worlds.worldset import WorldSet

seeds = st.integers(0, 10**6)
NOTHING = np.empty(0, np.int64)


def ample(seconds=1e9):
    return Allowance(seconds, False, Halt())


def random_problem(seed, elements, budget=1e9):
    """Return a connected graph, and its problem with random costs, some of them infinite."""
    graph = nx.connected_watts_strogatz_graph(24, 4, 0.2, seed=seed)
    network, random = network_of(graph, 1), np.random.default_rng(seed)
    costs = random.choice([0.5, 1, 1, 2.25, np.inf], network.node_count + network.link_count)
    costs[: network.node_count] += np.inf if elements == "links" else 0
    costs[network.node_count :] += np.inf if elements == "nodes" else 0
    return network, replace(problem_of(network, budget), costs=costs)


def left_graph(network, removal):
    graph, count = nx.empty_graph(network.node_count), network.node_count
    links = enumerate(zip(network.tails.tolist(), network.heads.tolist(), strict=True))
    graph.add_edges_from(ends for link, ends in links if count + link not in removal)
    graph.remove_nodes_from(removal)
    return graph


def two_towns(bridges, side=14):
    """Return two grids that only some bridges join, with hubs far from those."""
    west, east = (nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side)) for _ in "we")
    graph, count = nx.disjoint_union(west, east), side * side
    ends = [(2 * side * (1 + at) + 5, count + 2 * side * (1 + at) + 8) for at in range(bridges)]
    graph.add_edges_from(ends)
    for hub in (0, count - 1, count, 2 * count - 1):
        graph.add_edges_from((hub, f"{hub}.{leaf}") for leaf in range(6))
    return nx.convert_node_labels_to_integers(graph), ends


@given(seeds, st.sampled_from(["nodes", "links", "both"]))
def test_each_cut_parts_its_seeds_and_the_first_is_a_minimum(seed, elements):
    network, problem = random_problem(seed, elements)
    cuts = Cutter(FlowNetwork.of(problem, 1e-9)).cuts(NOTHING, (0, 12), 1e9, ample())
    flows = nx.DiGraph()
    for element, cost in enumerate(problem.costs):
        capacity = {"capacity": cost} if np.isfinite(cost) else {}
        if (link := element - network.node_count) < 0:
            flows.add_edge(("in", element), ("out", element), **capacity)
        else:
            for u, v in itertools.permutations((network.tails[link], network.heads[link])):
                flows.add_edge(("out", u), ("in", v), **capacity)
    try:
        least = nx.minimum_cut_value(flows, ("out", 0), ("in", 12))
    except nx.NetworkXUnbounded:
        least = None
    assert (cuts[0].cost if cuts else None) == pytest.approx(least)
    assert all(a.cost <= b.cost and a.gain < b.gain for a, b in itertools.pairwise(cuts))
    for cut in cuts:
        assert not nx.has_path(left_graph(network, cut.elements), 0, 12)


@given(seeds)
def test_pieces_agree_with_networkx(seed):
    network, problem = random_problem(seed, "both")
    removal = np.random.default_rng(seed).permutation(problem.candidates)[:25]
    pieces = Pieces.of(FlowNetwork.of(problem, 1e-9), removal)
    parts = list(nx.connected_components(left_graph(network, set(removal.tolist()))))
    assert sorted(pieces.sizes) == sorted(map(len, parts))
    assert pieces.pairs == pairs_left(network, removal)


def test_combining_finds_the_best_union_of_cuts():
    network = network_of(nx.circular_ladder_graph(30), 1)
    rungs = [frozenset((at, 30 + at)) for at in range(30)]
    pool = CutPool(problem_of(network, 6), rungs)
    found = pool.combine(np.array([0, 30, 1, 31, 2, 32]), 6, 100.0, 1, ample(0.02))
    assert min(pairs_left(network, removal) for removal in found) == 3 * 18 * 17 / 2


@settings(max_examples=6)
@given(seeds, st.sampled_from(["nodes", "links"]))
def test_folding_keeps_the_value_of_a_removal(seed, elements):
    random, graph = np.random.default_rng(seed), nx.Graph()
    for u, v in nx.random_regular_graph(3, 12, seed=seed).edges:
        nx.add_path(graph, [u, *((u, v, at) for at in range(random.integers(30, 150))), v])
    problem = problem_of(network_of(graph, 0.999), 3, elements=elements)
    folded = coarsen(problem, 3.0)
    assert folded.problem.model.node_count < 0.5 * problem.model.node_count
    removal = random.permutation(folded.problem.candidates)[:3]
    rough, true = (
        WorldSet.independent(each.model, 1, 2000).mean(problem.measure.values, elements)
        for each, elements in ((folded.problem, removal), (problem, folded.originals[removal]))
    )
    assert rough == pytest.approx(true, rel=0.04)


def test_folding_keeps_the_only_removable_node_of_a_series():
    problem = problem_of(network_of(nx.cycle_graph(200), 0.99), 2)
    costs = np.where(np.isin(np.arange(400), [17, 120]), 1.0, np.inf)
    folded = coarsen(replace(problem, costs=costs), 10.0)
    assert sorted(folded.originals[folded.problem.candidates]) == [17, 120]


@pytest.mark.parametrize(("elements", "seed"), [("links", 1), ("nodes", 2), ("both", 3)])
def test_the_bridges_between_two_towns_are_found(elements, seed):
    graph, _ = two_towns(5)
    network = network_of(graph, 0.99)
    found = memetic.search_pairs(problem_of(network, 5, elements), None, new_run(seed), 0.3)
    assert max(map(len, nx.connected_components(left_graph(network, found.removal)))) <= 208
    assert doubts(found, timed=False) == ()


def test_a_protected_or_dear_bridge_is_cut_elsewhere():
    graph, ends = two_towns(3)
    network = network_of(graph, 0.99)
    costs = np.ones(network.node_count)
    costs[ends[1][0]] = 9
    problem = problem_of(replace(network, node_costs=costs), 3)
    problem.costs[ends[0][1]] = np.inf
    found = memetic.search_pairs(problem, None, new_run(), 0.3).removal
    assert {ends[0][0], ends[1][1]} < set(found.tolist())


def test_uncertainty_decides_between_cuts():
    """With every link up the three bridges are best; but the frail pair is mostly down already."""
    sizes, graph = (110, 100, 90), nx.Graph()
    for town, size in enumerate(sizes):
        graph.add_edges_from(
            ((town, u), (town, v)) for u, v in nx.random_regular_graph(8, size, seed=town).edges
        )
    graph.add_edges_from(((0, at), (1, at)) for at in range(5))
    graph.add_edges_from(((1, 50 + at), (2, at)) for at in range(3))
    nx.set_edge_attributes(graph, 0.999, "p")
    graph.edges[(0, 0), (1, 0)]["p"] = graph.edges[(0, 1), (1, 1)]["p"] = 0.01
    network = weakspot.read(graph)
    found = memetic.search_pairs(problem_of(network, 3, "links"), None, new_run(), 0.3).removal
    ends = np.column_stack([network.tails, network.heads])[found - network.node_count]
    assert {network.nodes[u] for u in ends.ravel()} == set(itertools.product((0, 1), (2, 3, 4)))


def test_cuts_give_one_answer_on_any_number_of_threads():
    problem = problem_of(network_of(nx.grid_2d_graph(8, 30), 0.98), 12)
    first, second = (
        memetic.search_pairs(problem, None, new_run(4, threads=count), 0.1) for count in (1, 3)
    )
    assert (first.removal.tolist(), first.agreeing) == (second.removal.tolist(), second.agreeing)


def test_a_weak_spot_is_seen_however_short_the_time():
    graph = nx.barbell_graph(12, 1)
    result = weakspot.critical(network_of(graph, 0.999), 1, elements="links", time_limit=1e-6)
    assert result.after.value < 0.55 * result.before.value


@pytest.mark.parametrize(
    ("starts", "agreeing", "warned"),
    [(None, 0, False), (0, 0, True), (1, 1, True), (2, 2, False), (9, 2, True), (40, 3, False)],
)
def test_starts_that_disagree_give_a_warning(starts, agreeing, warned):
    answer = Answer(NOTHING, starts=starts, agreeing=agreeing)
    assert ("a worse loss may exist" in "".join(doubts(answer, timed=False))) == warned
    assert doubts(replace(answer, optimal=True), timed=False) == ()


def test_ten_lines_halve_the_western_grid(data):
    network = weakspot.read(data / "cnp" / "powergrid.txt", probability=0.99)
    result = weakspot.critical(network, 10, elements="links", seed=7, explain=False)
    assert result.after.value < 0.51 * result.before.value
    assert 3 <= result.agreeing_starts <= result.starts == result.to_dict()["starts"]
