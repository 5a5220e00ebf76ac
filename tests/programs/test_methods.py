from dataclasses import replace

import brute
import networkx as nx
import numpy as np
import pytest
import small_problems as small
from hypothesis import given, settings
from hypothesis import strategies as st

from weakspot import InputError
from weakspot.measures.registry import choose_measure
from weakspot.programs import rega, saa
from weakspot.programs.swap import SwapSearch
from weakspot.search.baselines.betweenness import betweenness
from weakspot.search.baselines.pagerank import page_ranks
from weakspot.tasks.methods import load_method
from weakspot.worlds.model import Model
from weakspot.worlds.worldset import WorldSet

seeds, features = st.integers(0, 10**6), st.sampled_from(small.FEATURES)
METHODS = ("rega", "saa", "exact", "betweenness", "pagerank")


@given(seeds, features)
def test_swap_search_ends_at_a_local_optimum(seed, feature):
    network, problem = small.small_case(seed, feature)
    start = problem.take_best(np.zeros(len(problem.costs)))
    search = SwapSearch(problem, WorldSet.every(problem.model))
    removal = search.improve(start, small.new_run())
    small.assert_feasible(problem, removal)
    small.assert_no_swap_helps(network, problem, removal)
    assert small.pairs_left(network, removal) <= small.pairs_left(network, start) + 1e-9


@pytest.mark.parametrize("method", [rega, saa])
@settings(max_examples=25)
@given(seeds, features)
def test_rega_and_saa_end_where_no_swap_clearly_helps(method, seed, feature):
    network, problem = small.small_case(seed, feature)
    answer = method.solve(problem, small.new_run(seed))
    small.assert_feasible(problem, answer.removal)
    small.assert_no_swap_helps(network, problem, answer.removal, slack=0.05)
    assert (answer.notes, answer.optimal) == ((), False)


def test_rounding_alone_finds_a_cut_that_degrees_miss(monkeypatch):
    monkeypatch.setattr(rega, "polish", lambda problem, removal, run: removal)
    graph = nx.disjoint_union(nx.complete_graph(8), nx.complete_graph(8))
    graph.add_edges_from((gate, end) for gate in (16, 17) for end in (0, 1, 2, 8, 9, 10))
    problem = small.problem_of(small.network_of(graph, 0.99), 2)
    assert sorted(rega.solve(problem, small.new_run()).removal) == [16, 17]


def test_saa_is_optimal_when_links_are_certain():
    network = small.ring_with_shortcuts(16, 1)
    problem = small.problem_of(network, 3)
    answer = saa.solve(problem, small.new_run())
    assert answer.gap <= 1e-4
    assert small.pairs_left(network, answer.removal) == small.optimum(network, problem)


def test_saa_reports_its_gap_when_its_work_runs_out(monkeypatch):
    monkeypatch.setattr(saa, "_DEFAULT_SECONDS", 0.1)
    problem = small.problem_of(small.ring_with_shortcuts(60, 0.8), 6)
    one, two = (saa.solve(problem, small.new_run(1, threads)) for threads in (1, 2))
    assert 0.01 < one.gap < 1
    assert f"{one.gap:.2%}" in one.notes[0]
    assert (one.removal.tolist(), one.gap) == (two.removal.tolist(), two.gap)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("budget", "links"), [(0, 8), (6, 8), (2, 0)])
def test_extreme_budgets_and_no_links(method, budget, links):
    problem = small.problem_of(brute.random_network(0, 6, links), budget)
    assert len(set(load_method(method)(problem, small.new_run()).removal)) == budget


@pytest.mark.parametrize("method", METHODS[:4])
@pytest.mark.parametrize("stop", ["ctrl-c", "limit"])
def test_a_method_that_is_stopped_returns_a_whole_removal(method, stop):
    problem = small.problem_of(small.ring_with_shortcuts(60, 1), 5)
    run = small.interrupting(small.new_run()) if stop == "ctrl-c" else small.new_run().within(1e-9)
    answer = load_method(method)(problem, run)
    assert len(set(answer.removal)) == 5
    assert not answer.optimal
    assert run.halt.is_set() == (stop == "ctrl-c")


@pytest.mark.parametrize("method", METHODS[:4])
def test_a_large_network_is_refused_with_the_limit_and_the_remedy(method):
    problem = small.problem_of(small.network_of(nx.cycle_graph(60_000), 0.9), 50)
    with pytest.raises(InputError, match=r"at most [\d,]+.*--method auto"):
        load_method(method)(problem, small.new_run())


@pytest.mark.parametrize("method", [rega, saa])
def test_programs_refuse_other_measures_by_name(method):
    network, problem = small.small_case(0, "plain")
    with pytest.raises(InputError, match="--measure max-flow"):
        method.solve(replace(problem, measure=choose_measure("max-flow", network)), small.new_run())
    arcs = replace(network, directed=True)
    with pytest.raises(InputError, match=r"one-way links.*--undirected"):
        method.solve(
            small.problem_of(arcs, 2, measure=choose_measure("epc", arcs)), small.new_run()
        )


@given(seeds, st.booleans())
def test_centralities_agree_with_networkx(seed, directed):
    network = brute.random_network(seed, 12, 18, directed=directed)
    model, graph = Model.of(network), brute.world_graph(network, range(12), range(18))
    ranks = nx.pagerank(graph, alpha=0.85, weight=None, tol=1e-12, max_iter=1000)
    assert page_ranks(model, small.new_run())[:12] == pytest.approx([ranks[v] for v in range(12)])
    scores = betweenness(model, small.new_run(seed, 2))[0] / (1 if directed else 2)
    at_nodes = nx.betweenness_centrality(graph, normalized=False)
    at_links = nx.edge_betweenness_centrality(graph, normalized=False)
    ends = zip(network.tails, network.heads, strict=True)
    expected = [at_links.get((u, v, 0)) or at_links[v, u, 0] for u, v in ends]
    assert scores == pytest.approx([*(at_nodes[v] for v in range(12)), *expected])
