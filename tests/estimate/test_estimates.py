"""Exact values against closed forms, and intervals where failures are rare."""

import brute
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from small_problems import network_of

import weakspot
from weakspot.estimate.sampled.moments import Moments, student_quantile


def cycle_pairs(count, p):
    gaps = np.arange(1, count)
    return count / 2 * np.sum(p**gaps + p ** (count - gaps) - p**count)


@pytest.mark.parametrize(
    ("graph", "p", "expected"),
    [
        (nx.path_graph(3000), 0.9, sum((3000 - gap) * 0.9**gap for gap in range(1, 3000))),
        (nx.star_graph(500), 0.3, 500 * 0.3 + 500 * 499 / 2 * 0.09),
        (nx.cycle_graph(12), 0.7, cycle_pairs(12, 0.7)),
        (nx.complete_graph(60), 1, 60 * 59 / 2),
        (nx.complete_graph(60), 0, 0),
    ],
)
def test_closed_forms_are_met_exactly(graph, p, expected):
    found = weakspot.evaluate(network_of(graph, p)).estimate
    assert found.exact
    assert found.low == found.high == pytest.approx(expected, rel=1e-12)


@given(st.integers(0, 2**32), st.integers(0, 6))
def test_sparse_networks_with_failing_nodes_match_brute_force(seed, links):
    random = np.random.default_rng(seed)
    nodes = {
        "node_probabilities": random.choice([0, 0.6, 1, 1], 6),
        "node_weights": random.random(6),
    }
    network = brute.random_network(seed, 6, links, **nodes)
    assert weakspot.evaluate(network).estimate.value == pytest.approx(brute.mean(network))


@pytest.mark.parametrize("p", [0.02, 0.8, 0.999, 0.999999])
def test_intervals_on_a_ring_cover_and_never_have_zero_width(p):
    network, truth = network_of(nx.cycle_graph(40), p), cycle_pairs(40, p)
    found = [weakspot.evaluate(network, samples=2000, seed=seed).estimate for seed in range(100)]
    assert all(not one.exact and one.low < one.high for one in found)
    assert sum(one.low <= truth <= one.high for one in found) >= 89


def test_the_pairs_lost_to_double_failures_are_found():
    lost = weakspot.evaluate(network_of(nx.cycle_graph(40), 0.9999), seed=1).lost
    assert lost.value == pytest.approx(780 - cycle_pairs(40, 0.9999), rel=0.05)


def test_a_loss_too_rare_to_meet_is_not_called_zero():
    found = weakspot.evaluate(network_of(nx.complete_graph(30), 0.9), seed=1).estimate
    assert not found.exact
    assert 434 < found.low < found.high == 435


@given(st.lists(st.floats(-1e6, 1e6), min_size=2, max_size=30), st.data())
def test_moments_merge_as_if_taken_together(values, data):
    values, cut = np.array(values), data.draw(st.integers(1, len(values) - 1))
    merged = Moments.of(values[:cut]).merge(Moments.of(values[cut:]))
    assert np.hstack(merged) == pytest.approx(np.hstack(Moments.of(values)), rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("samples", [2, 4, 5, 6, 16, 1000])
def test_students_quantile(samples):
    assert student_quantile(samples) == pytest.approx(stats.t.ppf(0.975, samples - 1), rel=2e-4)
