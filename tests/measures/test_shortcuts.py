"""Supply, traffic and short paths by their definitions, and each shortcut against the long way."""

from dataclasses import replace

import brute
import brute_measures
import networkx as nx
import numpy as np
import pytest
from brute_measures import both_ways_of_measuring, weighted_network
from hypothesis import given
from hypothesis import strategies as st

from weakspot.measures.effects import Recounts
from weakspot.measures.gains import new_link_gains
from weakspot.measures.registry import choose_measure
from weakspot.measures.terminals import Terminals
from weakspot.worlds.model import Model

seeds = st.integers(0, 10**6)
each_measure = pytest.mark.parametrize(
    ("name", "limits"),
    [
        ("supply", {}),
        ("traffic", {}),
        ("epc", {}),
        ("largest-component", {}),
        ("epc", {"max_hops": 3}),
        ("epc", {"max_length": 3.5}),
        ("epc", {"max_hops": 2, "max_length": 2}),
    ],
)


@st.composite
def networks(draw, most_nodes=30):
    seed, nodes = draw(seeds), draw(st.integers(2, most_nodes))
    network = weighted_network(seed, nodes, draw(st.floats(0.5, 4)), False)
    two_way, zones = draw(st.sampled_from([1, 0.8, 0.4, 0])), draw(st.sampled_from([0, 0.3]))
    network = brute.mixed(network, seed, two_way, zones)
    return brute_measures.with_measure_data(network, seed, 3 * nodes)


@each_measure
@given(network=networks(most_nodes=90))
def test_the_value_of_a_world(name, limits, network):
    measure, oracle = choose_measure(name, network, limits), brute_measures.named
    ours, theirs = both_ways_of_measuring(network, measure, oracle(name, network, **limits))
    assert ours == theirs


@each_measure
@given(network=networks(), seed=seeds, with_links=st.booleans())
def test_single_losses_and_regains(name, limits, network, seed, with_links):
    model, measure = Model.of(network), choose_measure(name, network, limits)
    elements = np.arange(model.element_count if with_links else model.node_count)
    removal = np.random.default_rng(seed).permutation(elements)[: seed % 5]
    worlds = model.draw(seed, 0, 4)
    expected = Recounts(model, measure).values(worlds, removal, elements)
    found = measure.effects(model, with_links=with_links).values(worlds, removal, elements)
    assert found == pytest.approx(expected, abs=1e-9)
    assert not expected[:, measure.idle(model)[elements]].any()


@pytest.mark.parametrize("name", ["supply", "traffic", "epc"])
@given(network=networks(most_nodes=12), seed=seeds)
def test_the_gain_of_a_new_link(name, network, seed):
    model, measure = Model.of(network), choose_measure(name, network)
    worlds = model.draw(seed, 0, 4)
    tails, heads = np.nonzero(~np.eye(model.node_count, dtype=bool))
    both_ways = (np.arange(len(tails)) % 3 == 0) | (not model.directed)
    gains = new_link_gains(measure, model, worlds, tails, heads, both_ways)
    before = measure.values(model, worlds)
    for gain, tail, head, both in zip(gains.T, tails, heads, both_ways, strict=True):
        ends = np.uint32([[*model.tails, tail], [*model.heads, head]])
        up = np.column_stack([worlds.links, worlds.nodes[:, tail] & worlds.nodes[:, head]])
        longer = replace(
            model, tails=ends[0], heads=ends[1], two_way=np.append(model.both_ways, both)
        )
        assert gain == pytest.approx(measure.values(longer, worlds._replace(links=up)) - before)


@given(networks(most_nodes=8), st.integers(2, 8))
def test_terminals_route_through_no_zone(network, count):
    terminals = tuple(range(min(count, network.node_count)))

    def oracle(sources):
        return lambda graph: all(
            {*terminals} <= {*brute_measures.reached_from(graph, u)} for u in sources
        )

    named = oracle(terminals[:1] if network.directed else terminals)
    ours, theirs = both_ways_of_measuring(network, Terminals.named(network, terminals), named)
    assert ours == theirs
    everyone = Terminals.remaining(network, np.arange(len(terminals), network.node_count))
    ours, theirs = both_ways_of_measuring(network, everyone, oracle(terminals))
    assert ours == theirs


@pytest.mark.parametrize("limits", [{"max_hops": 2}, {"max_length": 2}])
def test_drawn_sources_have_no_bias(limits):
    network = brute_measures.with_measure_data(weighted_network(3, 40, 3, directed=False), 3)
    model, measure = Model.of(network), choose_measure("epc", network, limits)
    drawing, worlds = replace(measure, most_work=0), model.draw(1, 0, 200)
    errors = drawing.values(model, worlds) - measure.values(model, worlds)
    assert 0 < abs(errors.mean()) < 4 * errors.std() / np.sqrt(len(errors))


@pytest.mark.parametrize("seed", range(8))
def test_taking_out_bridges_keeps_the_demand_served(seed):
    chances = np.random.default_rng(seed).choice([1, 1, 0.7], 7)
    network = brute.random_network(seed, 7, 5 + seed % 3, node_probabilities=chances)
    network = brute_measures.with_measure_data(network, seed)
    measure = choose_measure("supply", network)
    rest, logs = measure.without_bridges(Model.of(network))
    nodes, links = rest.split(rest.probabilities)[:2]
    demands = network.demands * np.exp(logs)
    reduced = replace(network, node_probabilities=nodes, probabilities=links, demands=demands)
    means = [brute.mean(each, (), brute_measures.supply(each)) for each in (network, reduced)]
    assert 0 < means[0] == pytest.approx(means[1])
    # Only with seed 1 is nothing uncertain left once the bridges are taken out.
    radial = measure.closed_form(Model.of(network))
    assert (radial and radial.value) == (pytest.approx(means[0]) if seed == 1 else None)


@pytest.mark.parametrize("seed", range(4))
def test_a_tree_with_one_supply_has_a_closed_form(seed):
    rng = np.random.default_rng(seed)
    tails, heads = np.array(nx.from_prufer_sequence(rng.integers(7, size=5).tolist()).edges).T
    network = brute.random_network(seed, 7, 6, node_probabilities=rng.choice([1, 1, 0.7], 7))
    network = brute_measures.with_measure_data(replace(network, tails=tails, heads=heads), seed)
    network = replace(network, supplies=np.arange(7) == seed)
    served = brute.mean(network, (), brute_measures.supply(network))
    radial = choose_measure("supply", network).closed_form(Model.of(network))
    assert radial == pytest.approx((served, network.demands.sum() - served))
