"""Plans do not hang on the seed, and their figures agree with each other and with the truth."""

import itertools

import networkx as nx
import numpy as np
import pytest

import weakspot
from weakspot.estimate.sampled import interval
from weakspot.planning import judge
from weakspot.planning.question import Question
from weakspot.planning.scorer import PlanScorer


@pytest.fixture(autouse=True)
def brief_planning(monkeypatch):
    monkeypatch.setattr(Question, "usual_seconds", 1.0)


def lost(network):
    return weakspot.evaluate(network, measure="epc", method="exact").lost.value


def assert_tables_agree(result):
    gains = [plan.gain.value for plan in result.by_budget]
    assert gains == sorted(gains)
    assert gains[-1] == result.gain.value
    for plan in result.by_budget:
        assert plan.after.value == pytest.approx(result.before.value + plan.gain.value, rel=1e-3)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_double_failures_of_a_reliable_backbone_are_seen(seed):
    network = weakspot.read("sndlib:cost266", probability=0.999)
    result = weakspot.harden(network, "upgrade", 4, upgrade_to=1, measure="epc", seed=seed)
    shares = [plan.gain.value / lost(network) for plan in result.by_budget]
    assert (shares[0], shares[-1]) == pytest.approx((0.29, 0.525), abs=0.006)
    assert result.gain.value == pytest.approx(lost(network) - lost(result.improved), rel=1e-6)
    assert f"That removes {shares[-1]:.1%} of the expected loss (exact)" in " ".join(
        str(result).split()
    )
    assert_tables_agree(result)


def test_a_loss_below_the_rounding_of_the_value_is_seen():
    # Three links must fail to cut node 8 off, and five to cut any other.
    graph = nx.complete_graph(8)
    graph.remove_edges_from([(0, 1), (2, 3), (4, 5), (6, 7)])
    graph.add_edges_from([(8, 0), (8, 2), (8, 4)])
    result = weakspot.harden(graph, "upgrade", 1, upgrade_to=1, probability=1 - 1e-6, seed=1)
    assert 8 in result.upgraded_links[0]
    assert result.gain.value == pytest.approx(8e-18, rel=1e-3)


@pytest.mark.parametrize("probability", [0.99, 0.9999])
def test_sampled_gains_are_sharp_and_hold_the_truth(probability, monkeypatch):
    network = weakspot.read("sndlib:nobel-eu", probability=probability)
    with monkeypatch.context() as wide:  # The network is treated as too wide to sweep.
        wide.setattr(interval, "exact_figures", lambda *_: None)
        wide.setattr(judge, "_SweepingScorer", PlanScorer)
        result = weakspot.harden(network, "build", 2, measure="epc", seed=1)
    truth = lost(network) - lost(result.improved)
    assert not result.gain.exact
    assert 0.95 * truth < result.gain.low <= truth <= result.gain.high < 1.05 * truth
    assert result.after.high <= result.full
    assert_tables_agree(result)


def test_no_plan_without_proof_is_not_advice_to_spend_nothing():
    # Each new link would double one inside a clique, and the offers are too many to try them all.
    graph = nx.barbell_graph(12, 1)
    offered = list(itertools.combinations(range(12), 2))
    result = weakspot.harden(graph, "build", 5, 1, candidates=offered, probability=1, seed=1)
    text = " ".join(str(result).split())
    assert (result.changes, result.optimal) == ((), False)
    assert "could not tell" in text
    assert "Spend nothing" not in text


def test_the_spectral_rule_links_the_ends_of_a_ladder():
    result = weakspot.harden(nx.ladder_graph(10), "build", 1, 2, probability=1, seed=1)
    (link,) = result.spectral.elements
    assert sorted(node % 10 for node in link.id) == [1, 8]
    assert result.after.value >= result.spectral.after.value
    assert result.to_dict()["spectral"]["cost"] == 1
    assert "link across the bottleneck" in result.details()


def test_only_building_on_two_way_links_has_a_spectral_plan():
    ring = nx.cycle_graph(6, nx.DiGraph)
    assert weakspot.harden(ring, "build", 1, 1, probability=1, directed=True).spectral is None
    assert weakspot.harden(nx.path_graph(6), "protect", 1, 1, probability=1).spectral is None


@pytest.mark.parametrize("seed", [1, 2])
def test_a_large_network_gets_a_better_plan_than_the_spectral_rule(seed, monkeypatch):
    monkeypatch.setattr(Question, "usual_seconds", 2.5)
    places = np.random.default_rng(0).random((500, 2))
    graph = nx.random_geometric_graph(500, 0.066, pos=dict(enumerate(places)))
    graph = nx.Graph(graph.subgraph(max(nx.connected_components(graph), key=len)).edges)
    result = weakspot.harden(graph, "build", 8, 4, probability=1, seed=seed, no_bound=True)
    assert result.after.value > 1.01 * result.spectral.after.value > 1.5 * result.before.value
    assert_tables_agree(result)
