"""Cut sets are found, and worlds that are aimed at them give true means and honest intervals."""

import itertools
from dataclasses import replace

import brute
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import weakspot
from weakspot.estimate.queries import Value
from weakspot.estimate.sampled.cut_sets import find_cut_sets
from weakspot.estimate.sampled.sampler import WorldSampler
from weakspot.measures.pairs import Pairs
from weakspot.network import RiskGroups
from weakspot.worlds.model import Model


def query_of(network):
    return Value(Model.of(network), Pairs())


def listed(sets):
    return {frozenset(row) for row in sets.members.tolist()}


def sampled_loss(query, sets, key, size=20_000):
    worlds, weights = WorldSampler.of(query, key, size, cut_sets=sets).worlds(0, size)
    return np.mean(weights * (query.maximum - query.values(worlds)[:, 0]))


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(0, 1000))
def test_the_sets_of_a_small_network_are_its_bonds(seed):
    graph = nx.connected_watts_strogatz_graph(7, 4, 0.5, seed=seed)
    graph.remove_edges_from(list(graph.edges)[:3])
    graph = graph.subgraph(max(nx.connected_components(graph), key=len))
    network = weakspot.read(graph, probability=0.999)
    ends = list(zip(network.tails.tolist(), network.heads.tolist(), strict=True))
    plain, bonds = nx.Graph(ends), set()
    for size in range(1, len(plain)):
        for side in map(set, itertools.combinations(plain, size)):
            if all(nx.is_connected(plain.subgraph(part)) for part in (side, set(plain) - side)):
                crossing = (at for at, (u, v) in enumerate(ends) if (u in side) != (v in side))
                bonds.add(frozenset(len(plain) + at for at in crossing))
    found = find_cut_sets(query_of(network), seed, 6e7)
    assert found.is_thorough
    assert {bond for bond in bonds if len(bond) <= 3} <= listed(found) <= bonds


@pytest.mark.parametrize("probability", [0.95, 0.999, 0.999999])
def test_aimed_worlds_give_the_loss_of_a_network_that_needs_three_failures(probability):
    network = weakspot.read(nx.petersen_graph(), probability=probability)
    query, truth = query_of(network), weakspot.evaluate(network, method="exact").lost.value
    assert sampled_loss(query, find_cut_sets(query, 1, 6e7), 2) == pytest.approx(truth, rel=0.02)


def test_the_mean_stays_right_if_most_sets_were_missed():
    ring = weakspot.read(nx.cycle_graph(6), probability=0.93)
    network = replace(
        ring,
        node_probabilities=np.array([0.999, 1, 1, 1, 0.9, 1]),
        groups=RiskGroups(("duct",), np.array([0.998]), np.zeros(2), np.array([0, 3])),
    )
    query = query_of(network)
    sets = find_cut_sets(query, 1, 6e7)
    assert frozenset([12]) in listed(sets)
    few = replace(sets, members=sets.members[:2], chances=sets.chances[:2], harms=sets.harms[:2])
    truth = 15 - brute.mean(network)
    assert sampled_loss(query, few, 3, 400_000) == pytest.approx(truth, rel=0.015)


def test_a_search_that_was_cut_short_allows_for_what_it_missed():
    query = query_of(weakspot.read(nx.cycle_graph(120), probability=0.9999))
    sets = find_cut_sets(query, 1, 4e5)
    missing = (120 * 119 // 2 - len(sets.chances)) * 1e-8
    assert not sets.is_thorough
    assert sets.missed >= missing > 0
