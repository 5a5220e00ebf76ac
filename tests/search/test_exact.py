import csv
from dataclasses import replace

import brute
import brute_measures
import networkx as nx
import numpy as np
import pytest
import small_problems as small
from hypothesis import given
from hypothesis import strategies as st

import weakspot
from weakspot.estimate.exact.frontier import pairs_after, plan_sweep
from weakspot.measures.registry import choose_measure
from weakspot.search.common.exhaustive import optimum as exact
from weakspot.search.common.exhaustive.removals import full_removals, most_removals
from weakspot.worlds.model import Model

seeds, features = st.integers(0, 10**6), st.sampled_from(small.FEATURES)
INTACT = np.full((1, 1), -1)


@pytest.mark.parametrize("route", ["_JOB_WORK", "_QUICK_WORK", None])
@given(seeds, features)
def test_every_route_finds_the_optimum(route, seed, feature):
    network, problem = small.small_case(seed, feature)
    with pytest.MonkeyPatch.context() as patch:
        if route:
            patch.setattr(exact, route, 1)  # This forces the sweep, or the program.
        else:
            patch.setattr(exact, "plan_sweep", lambda model: None)
        answer = exact.solve(problem, small.new_run())
    small.assert_feasible(problem, answer.removal)
    assert answer.optimal
    assert small.pairs_left(network, answer.removal) == pytest.approx(
        small.optimum(network, problem)
    )


@pytest.mark.parametrize("name", ["epc", "largest-component", "max-flow"])
@pytest.mark.parametrize("directed", [False, True])
def test_every_measure(name, directed):
    network = brute.random_network(3, 5, 7, certain=0.5, directed=directed)
    problem = small.problem_of(network, 1, "both", measure=choose_measure(name, network))
    measure, answer = brute_measures.named(name, network), exact.solve(problem, small.new_run())
    best = min(brute.mean(network, [element], measure) for element in range(12))
    assert brute.mean(network, answer.removal, measure) == pytest.approx(best)


@given(st.lists(st.sampled_from([0, 0.1, 0.2, 1, 1, 2.5]), min_size=7, max_size=7), st.floats(0, 6))
def test_all_full_removals_are_listed(costs, budget):
    network = brute.random_network(0, node_costs=np.array(costs))
    problem = small.problem_of(network, round(budget, 1))
    listed = sorted(sorted(row[row >= 0].tolist()) for row in full_removals(problem))
    expected = brute.removals(dict(enumerate(costs)), problem.budget)
    assert listed == sorted(map(list, expected))
    assert len(listed) <= most_removals(problem)


@given(seeds, st.sampled_from(["plain", "weights", "fragile", "groups"]), st.integers(2, 9))
def test_the_sweep_gives_the_exact_epc(seed, feature, nodes):
    network, problem = small.small_case(seed, feature, nodes, links=10)
    removals = np.random.default_rng(seed).integers(-1, nodes + 10, size=(5, 2))
    expected = [small.pairs_left(network, row[row >= 0]) for row in removals]
    assert pairs_after(plan_sweep(problem.model), removals) == pytest.approx(expected)


def test_the_sweep_reproduces_reference_values(reference):
    rows = list(csv.DictReader((reference / "exact.csv").read_text().splitlines()))
    assert rows
    for row in rows:
        sweep = plan_sweep(Model.of(weakspot.read(row["network"], probability=float(row["p"]))))
        assert pairs_after(sweep, INTACT)[0] == pytest.approx(float(row["epc"]), rel=1e-12)


def test_a_ring_of_sixty_links_is_cut_into_equal_arcs():
    network = small.network_of(nx.cycle_graph(60), 0.95)
    answer = exact.solve(small.problem_of(network, 3), small.new_run(threads=2))
    assert answer.optimal
    assert np.diff(np.sort(answer.removal)).tolist() == [20, 20]


def test_a_wide_network_is_refused_with_the_limit():
    network = small.network_of(nx.complete_graph(14), 0.5)
    with pytest.raises(weakspot.InputError, match=r"20,000,000,000 .* 2\^91 worlds.*auto"):
        exact.solve(small.problem_of(network, 2), small.new_run())
    certain = replace(network, probabilities=np.ones(91))
    assert exact.solve(small.problem_of(certain, 2), small.new_run()).optimal
