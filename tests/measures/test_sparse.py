"""The sparse pass gives what the full pass gives on the same failures, and its worlds are fair."""

from dataclasses import replace

import brute
import brute_measures
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from small_problems import network_of

from weakspot.measures import sparse
from weakspot.measures.pairs import Pairs
from weakspot.measures.registry import choose_measure
from weakspot.measures.terminals import Terminals
from weakspot.network import RiskGroups, Scenarios
from weakspot.worlds.failures import FailureStream, SetSums, failures_of, failures_where
from weakspot.worlds.model import Model, all_but, keeping

NAMES = ("epc", "supply", "mixed supply", "traffic", "largest-component", "terminals")


def varied(seed, name):
    """Return a model with a random mix of all features, and a measure on it."""
    rng = np.random.default_rng(seed)
    nodes = int(rng.choice([5, 12, 90]))
    links = int(nodes * rng.uniform(0.8, 1.9))
    some = rng.integers(links, size=4), rng.integers(nodes, size=2)
    features = {
        "node_weights": rng.choice([0, 0.1, 1, 7e3], nodes) + (np.arange(nodes) < 2),
        "node_probabilities": rng.choice([0, 0.7, 1, 1, 1, 1, 1], nodes),
        "groups": RiskGroups(
            ("a", "b"), np.array([0.7, 0.9]), [0, 0, 1, 1], some[0], [1], some[1][:1]
        ),
        "scenarios": Scenarios(("c", "d"), [0.3, 0.4], [0, 1, 1], some[0][:3], [0], some[1][1:]),
    }
    fields = {key: value for key, value in features.items() if rng.random() < 0.5}
    network = brute.random_network(seed, nodes, links, **fields)
    chances = rng.choice([0, 1, rng.choice([0.6, 0.9, 0.97])], links, p=[0.05, 0.15, 0.8])
    network = brute_measures.with_measure_data(replace(network, probabilities=chances), seed)
    if name == "mixed supply":
        network, name = replace(network, directed=True, two_way=rng.random(links) < 0.7), "supply"
    if name == "terminals":
        terminals = rng.permutation(nodes)[: rng.choice([1, 2, 3, nodes])]
        return Model.of(network), Terminals(tuple(terminals.tolist()))
    return Model.of(network), choose_measure(name, network)


@pytest.mark.parametrize("name", NAMES)
@settings(max_examples=60, deadline=None)
@given(seed=st.integers(0, 2**32))
def test_the_sparse_pass_equals_the_full_pass_on_the_same_failures(name, seed):
    model, measure = varied(seed, name)
    rng = np.random.default_rng(seed)
    coins = rng.random((40, len(model.probabilities))) < model.probabilities
    removals = [rng.permutation(model.element_count)[:size] for size in (0, 1, 3)]
    worlds, quick = model.fixed(coins), sparse.lay_out(measure, model, measure.component_sum(model))
    left = [keeping(model, worlds, all_but(model, removal)) for removal in removals]
    expected = np.column_stack([measure.values.__wrapped__(measure, model, each) for each in left])
    for failures in (failures_where(~coins), quick.failures(worlds)):
        found = quick.values(failures, failures_of(removals))
        assert found == pytest.approx(expected, rel=0, abs=1e-13 * measure.best_value(model))
        assert np.array_equal(found == 0, expected == 0)


@pytest.mark.parametrize(("p", "is_sparse"), [(0.9999, True), (0.99, True), (0.9, False)])
def test_the_choice_of_a_pass_follows_the_failures_and_changes_no_value(p, is_sparse):
    graph = nx.random_geometric_graph(5000, 0.018, seed=1)
    model, pairs = Model.of(network_of(graph, p)), Pairs()
    worlds = model.draw(1, 0, 30)
    found = pairs.values(model, worlds)
    assert (sparse._PASSES.get(model, {}).get(pairs) is not None) == is_sparse
    assert np.array_equal(found, pairs.values.__wrapped__(pairs, model, worlds))


@pytest.mark.parametrize("name", ["epc", "supply"])
@settings(max_examples=30, deadline=None)
@given(seed=st.integers(0, 2**32))
def test_two_links_that_do_harm_only_together_have_one_label(name, seed):
    model, measure = varied(seed, name)
    quick = sparse.lay_out(measure, model, measure.component_sum(model))
    labels, count = quick.cut_labels(), model.link_count
    pairs = np.column_stack(np.triu_indices(count, 1))
    alone, together = (
        quick.values(failures_of(model.node_count + links))[:, 0] < quick.tally.best * (1 - 1e-12)
        for links in (np.arange(count)[:, np.newaxis], pairs)
    )
    assert not labels[alone].any()
    cuts = pairs[together & ~alone[pairs].any(axis=1)]
    assert np.array_equal(labels[cuts[:, 0]], labels[cuts[:, 1]])


def test_a_link_that_never_works_counts_in_a_world_that_has_it_repaired():
    model = Model.of(network_of(nx.path_graph(5000), 1)).without(np.array([7000]))
    worlds = model.draw(1, 0, 30)
    worlds.links[0] = True
    assert Pairs().values(model, worlds)[:2].tolist() == [12_497_500, 12_497_500 - 2001 * 2999]


def test_drawn_failures_have_their_chances_and_are_independent():
    chances = np.array([0.999, 1, 0.3, 0, 0.9, 0.99])
    model = Model.of(replace(network_of(nx.cycle_graph(6), 1), probabilities=chances))
    stream, count = FailureStream.of(model), 400_000
    worlds = stream.draw(5, 0, failures_of(np.empty((count, 0))))
    sets = 6 + np.array([*[(link, link) for link in range(6)], (2, 4), (4, 5)])
    shares = SetSums.of(sets, np.eye(8), 12)(worlds).mean(axis=0)
    expected = np.array([0.001, 0, 0.7, 0, 0.1, 0.01, 0.07, 0.001])
    assert np.all(np.abs(shares - expected) <= 4 * np.sqrt(expected / count))

    forced = stream.draw(5, 0, failures_of(np.full((1000, 2), 8)))
    assert np.all(SetSums.of(sets[2:3], np.ones(1), 12)(forced) == 1)


@settings(max_examples=20, deadline=None)
@given(st.integers(0, 2**32))
def test_a_few_links_of_a_huge_network_are_scored_with_the_others_contracted(seed):
    model, pairs = varied(seed, "epc")
    links = model.node_count + np.arange(1, model.link_count - 1, 3)
    walks, worlds = pairs.effects(model, with_links=True), model.draw(seed, 0, 3)
    expected = walks.values(worlds, links[:0], links)
    found = [walks._of_links(up, links - model.node_count) for up in worlds.links]
    assert np.array(found) == pytest.approx(expected, abs=1e-13 * model.weights.sum() ** 2)
