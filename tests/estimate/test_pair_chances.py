"""Each pair's chance of being apart, exactly and from a sample."""

import itertools
from dataclasses import replace

import brute
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from small_problems import network_of, new_run

from weakspot.estimate.pair_chances import chances_apart
from weakspot.network import Scenarios
from weakspot.worlds.model import Model


@settings(max_examples=10, deadline=None)
@given(st.integers(0, 2**32), st.booleans())
def test_the_chances_match_brute_force(seed, is_mixed):
    rng = np.random.default_rng(seed)
    network = brute.random_network(
        seed,
        5,
        6,
        certain=0.4,
        node_probabilities=rng.choice([0, 0.6, 1, 1, 1, 1], 5),
        scenarios=Scenarios(("a", "b"), [0.2, 0.1], [0, 0, 1], [0, 1, 2]),
    )
    if is_mixed:
        network = replace(network, directed=True, two_way=np.arange(6) > 1)
    pairs, joined = np.array([*itertools.permutations(range(5), 2)]), np.zeros((5, 5))
    for chance, nodes, links in brute.worlds(network):
        graph = brute.world_graph(network, nodes, links)
        for node in graph:
            joined[node, [*nx.descendants(graph, node)]] += chance
    found = chances_apart(Model.of(network), pairs, new_run())
    assert found.exact.all()
    assert found.values == pytest.approx(1 - joined[*pairs.T])


def test_a_tiny_chance_keeps_its_digits():
    model = Model.of(network_of(nx.circular_ladder_graph(20), 0.9999))
    found = chances_apart(model, np.array([[0, 10], [3, 27]]), new_run())
    assert found.values == pytest.approx([2e-12, 2e-12], rel=0.01, abs=0)


def test_a_wide_network_gives_its_weakest_pairs_to_five_percent():
    """In a 14 × 14 grid a corner has two links, and its neighbour three."""
    model = Model.of(network_of(nx.grid_2d_graph(14, 14), 0.9999))
    found = chances_apart(model, np.array([[0, 195], [0, 100]]), new_run())
    assert not found.exact.any()
    assert np.all((found.lows <= [2.0004e-8, 1.0002e-8]) & (found.highs >= [2.0004e-8, 1.0002e-8]))
    assert np.all(found.highs - found.lows <= 0.1 * found.values)
