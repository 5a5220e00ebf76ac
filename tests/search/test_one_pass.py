"""Trying every removal, with the last element from one pass."""

import itertools

import networkx as nx
import numpy as np
import pytest
import small_problems as small
from hypothesis import given, settings
from hypothesis import strategies as st

import weakspot
from weakspot.search.common.exhaustive.one_pass import try_every_removal
from weakspot.search.common.exhaustive.removals import affordable_sets


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.sampled_from(small.FEATURES))
def test_it_finds_the_optimum_with_every_feature(seed, feature):
    network, problem = small.small_case(seed, feature, nodes=6, links=7)
    answer = try_every_removal(problem, small.new_run(), 1e9)
    small.assert_feasible(problem, answer.removal)
    assert answer.optimal
    best = small.optimum(network, problem)
    assert small.pairs_left(network, answer.removal) == pytest.approx(best, abs=1e-9)


@given(st.lists(st.sampled_from([0.5, 1, 2, 3.5]), min_size=1, max_size=7), st.floats(0, 6))
def test_all_affordable_sets_are_listed_once(costs, budget):
    network = small.network_of(nx.path_graph(7), 1)
    problem = small.problem_of(network, 9)
    problem.costs[: len(costs)] = costs
    rows = affordable_sets(problem, np.arange(len(costs)), budget, 1000)
    sizes = range(len(costs) + 1)
    subsets = (s for size in sizes for s in itertools.combinations(range(len(costs)), size))
    wanted = [list(s) for s in subsets if sum(costs[at] for at in s) <= budget]
    assert sorted(sorted(row[row >= 0].tolist()) for row in rows) == sorted(wanted)


@pytest.mark.parametrize("elements", ["nodes", "links"])
@pytest.mark.parametrize("method", ["auto", "exact"])
def test_two_certain_losses_in_a_large_network_are_proven(elements, method):
    ring = small.network_of(nx.cycle_graph(3000 if method == "exact" else 1000), 1)
    result = weakspot.critical(ring, 2, elements=elements, method=method, explain=False)
    half = ring.node_count // 2 - (elements == "nodes")
    assert (result.optimal, result.after.value) == (True, half * (half - 1))


def test_a_deadline_takes_the_proof_away():
    problem = small.problem_of(small.network_of(nx.cycle_graph(3000), 1), 2)
    answer = try_every_removal(problem, small.new_run().within(0), 1e12)
    assert (answer.optimal, len(answer.removal)) == (False, 2)
