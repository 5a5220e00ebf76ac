"""Each measure's kernel against NetworkX, on single worlds too large to enumerate."""

import itertools
from dataclasses import replace

import brute_measures
import networkx as nx
import numpy as np
import pytest
from brute_measures import both_ways_of_measuring, weighted_network
from hypothesis import given, settings
from hypothesis import strategies as st

from weakspot import Network
from weakspot.measures.directed import DirectedPairs
from weakspot.measures.flow import MaxFlow
from weakspot.measures.largest import LargestComponent
from weakspot.measures.terminals import Terminals
from weakspot.worlds.model import Model

seeds = st.integers(0, 10**6)


@given(seeds, st.integers(2, 200), st.floats(0, 4))
def test_directed_pairs(seed, nodes, density):
    network = weighted_network(seed, nodes, density, directed=True)
    ours, theirs = both_ways_of_measuring(network, DirectedPairs(), brute_measures.reaching_pairs)
    assert ours == theirs


@given(seeds, st.integers(2, 60), st.floats(0, 4), st.booleans())
def test_largest_component(seed, nodes, density, directed):
    network = weighted_network(seed, nodes, density, directed)
    oracle = brute_measures.largest_component
    ours, theirs = both_ways_of_measuring(network, LargestComponent(), oracle)
    assert ours == theirs


@given(seeds, st.integers(3, 30), st.booleans(), st.booleans())
def test_terminals(seed, nodes, directed, mutual):
    network, terminals = weighted_network(seed, nodes, 5, directed), (2, 0, 1)
    measure = Terminals(terminals) if mutual else Terminals.named(network, terminals)
    oracle = brute_measures.reliability(terminals, mutual=mutual)
    ours, theirs = both_ways_of_measuring(network, measure, oracle)
    assert ours == theirs


@settings(max_examples=15)
@given(seeds, st.integers(2, 11), st.floats(0, 5), st.booleans())
def test_max_flow(seed, nodes, density, directed):
    network = weighted_network(seed, nodes, density, directed)
    weights = network.node_weights
    pairs = {(u, v): weights[u] * weights[v] for u, v in itertools.permutations(range(nodes), 2)}

    def oracle(graph):
        merged = nx.DiGraph(dict.fromkeys(range(nodes), ()))
        for u, v, capacity in graph.to_directed().edges(data="capacity"):
            merged.add_edge(u, v, capacity=capacity + merged[u].get(v, {}).get("capacity", 0))
        flows = [worth * nx.maximum_flow_value(merged, *pair) for pair, worth in pairs.items()]
        return sum(flows) / sum(pairs.values())

    ours, theirs = both_ways_of_measuring(network, MaxFlow(), oracle)
    assert ours == theirs


@given(seeds, st.integers(2, 60), st.floats(0, 4))
def test_a_flow_tree_agrees_with_a_flow_for_every_pair(seed, nodes, density):
    model = Model.of(weighted_network(seed, nodes, density, directed=False))
    worlds = model.draw(1, 0, 2)
    doubled = replace(
        model,
        tails=np.append(model.tails, model.heads),
        heads=np.append(model.heads, model.tails),
        capacities=np.tile(model.capacities, 2),
        directed=True,
    )
    twice = worlds._replace(links=np.tile(worlds.links, 2))
    every_pair = MaxFlow(most_work=np.inf).values(doubled, twice)
    assert MaxFlow().values(model, worlds) == pytest.approx(every_pair)


@pytest.mark.parametrize(
    ("whole", "sampled", "directed"),
    [
        (MaxFlow(), MaxFlow(most_work=0), False),
        (MaxFlow(), MaxFlow(most_work=0), True),
        (DirectedPairs(), DirectedPairs(most_nodes=0), True),
    ],
)
def test_sampling_within_a_world_has_no_bias_and_keeps_under_the_maximum(whole, sampled, directed):
    model = Model.of(weighted_network(3, 15, 3, directed))
    worlds = model.draw(2, 0, 2000)
    values = sampled.values(model, worlds)
    errors = values - whole.values(model, worlds)
    assert errors.std() > 0
    assert abs(errors.mean()) < 3.5 * errors.std() / np.sqrt(len(errors))
    assert values.max() <= sampled.maximum(model)


def test_a_long_one_way_path_needs_no_recursion():
    count = 25_000
    links = np.arange(count - 1)
    fields = {"tails": links, "heads": links + 1, "probabilities": np.ones(count - 1)}
    model = Model.of(Network(nodes=tuple(range(count)), directed=True, **fields))
    assert DirectedPairs().maximum(model) == count * (count - 1) / 4
