from dataclasses import replace

import brute
import networkx as nx
import numpy as np
import pytest
import small_problems as small
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import t as student

from weakspot.programs import paper_bound, sampled_bound
from weakspot.programs.bound import lower_bound


def bound_of(problem, run, method="sampled"):
    return lower_bound(problem, run, method=method, incumbent=problem.top_degree())


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.sampled_from(small.FEATURES))
def test_with_few_worlds_the_bound_is_the_proven_optimum(seed, feature):
    network, problem = small.small_case(seed, feature)
    bound, notes = bound_of(problem, small.new_run(seed))
    best = small.optimum(network, problem)
    assert (bound.confidence, notes) == (1, ())
    assert best * (1 - 1e-5) - 1e-9 <= bound.value <= best


@pytest.mark.parametrize("probability", [0.05, 0.6, 0.9999])
def test_the_bound_exceeds_the_optimum_no_more_often_than_its_confidence_allows(
    probability, monkeypatch
):
    monkeypatch.setattr(sampled_bound, "_MOST_WORLDS", 16)  # Small samples are the harder case.
    monkeypatch.setattr("weakspot.worlds.worldset._MOST_UNUSUAL_COINS", 1 << 12)
    network = small.network_of(nx.gnm_random_graph(7, 10, seed=2), probability)
    problem = small.problem_of(network, 1)
    best = small.optimum(network, problem)
    values = np.array([bound_of(problem, small.new_run(seed))[0].value for seed in range(40)])
    assert np.count_nonzero(values > best) <= 5  # More has a chance of 1.4% at a rate of 5%.
    assert np.median(values) > 0.85 * best


@pytest.mark.parametrize("feature", ["plain", "mixed"])
def test_the_sampled_bound_is_tight_and_the_same_on_any_number_of_threads(feature):
    network = small.small_case(1, feature, nodes=8, links=12)[0]
    network = replace(network, probabilities=np.minimum(network.probabilities, 0.9))
    problem = small.problem_of(network, 2)
    (one, _), (three, _) = (bound_of(problem, small.new_run(4, threads)) for threads in (1, 3))
    assert one == three
    assert (one.confidence, one.method) == (0.95, "sampled")
    assert 0.97 < one.value / small.optimum(network, problem) < 1.002
    assert one.value >= bound_of(problem, small.new_run(), "paper")[0].value


def test_student_quantiles():
    for samples, quantile in sampled_bound._STUDENT.items():
        assert quantile == pytest.approx(student.ppf(0.95, samples - 1), abs=1e-4)


@pytest.mark.parametrize("budget", [0, 9])
@pytest.mark.parametrize("links", [0, 12])
def test_extreme_budgets_and_no_links(budget, links):
    network = brute.random_network(1, 9, links, certain=0)
    problem = small.problem_of(network, budget)
    truth = small.pairs_left(network, range(budget))
    assert bound_of(problem, small.new_run())[0].value == pytest.approx(truth, rel=0.02)


@pytest.mark.parametrize("scale", [1e-40, 1e40])
def test_the_scale_of_weights_and_costs_does_not_matter(scale):
    network, problem = small.small_case(2, "plain")
    scaled = replace(network, node_weights=np.full(6, scale), node_costs=np.full(6, scale))
    bound, _ = bound_of(small.problem_of(scaled, 2 * scale), small.new_run())
    assert bound.value / scale**2 == pytest.approx(small.optimum(network, problem), rel=1e-5)


def test_a_short_limit_gives_a_valid_bound_and_says_so(monkeypatch):
    problem = small.problem_of(small.ring_with_shortcuts(200, 0.9), 20)
    known = 9893  # Some removal leaves this many pairs.
    # Counted work stops at the same point on any machine, so there is always a bound to check.
    monkeypatch.setattr(paper_bound, "_DEFAULT_SECONDS", 3)
    monkeypatch.setattr(sampled_bound, "_DEFAULT_SECONDS", 0.05)
    bound, (note,) = bound_of(problem, small.new_run())
    assert 0 < bound.value < known
    assert "The bound holds" in note

    bound, (note,) = bound_of(problem, small.new_run().within(0))
    assert bound is None
    assert "The bound holds" not in note
    assert "may raise it" not in note


@pytest.mark.parametrize("after", [0, 1])
def test_ctrl_c_ends_the_bound_without_an_error(after):
    problem = small.problem_of(small.ring_with_shortcuts(100, 0.7), 10)
    run = small.interrupting(small.new_run(), after)
    bound, notes = bound_of(problem, run)
    assert run.halt.is_set()
    assert "interrupted" in notes[0]
    assert (bound and bound.method) == (None, "paper")[after]


def test_a_huge_network_gets_a_note_at_once():
    problem = small.problem_of(small.network_of(nx.path_graph(20_000), 0.9), 5)
    bound, (note,) = bound_of(problem, small.new_run())
    assert bound is None
    assert "too large for a useful bound" in note
