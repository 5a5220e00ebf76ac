"""The kernels against NetworkX, on random small worlds."""

import brute
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from small_problems import network_of, problem_of

from weakspot.kernels.anneal_partition import OUT, new_colouring, recolour
from weakspot.kernels.anneal_swaps import anneal, new_swap_state
from weakspot.kernels.ledger import new_ledger, record_worlds
from weakspot.kernels.walk import fill_effects, new_walk
from weakspot.measures.pairs import Pairs
from weakspot.runtime.allowance import Allowance
from weakspot.runtime.run import Halt
from weakspot.search.pairs.instance import Instance
from weakspot.worlds.effects import build_graph, element_effects
from weakspot.worlds.model import Model

seeds = st.integers(0, 2**32)
NOTHING = np.empty(0, np.int64)


def weighted_network(seed, nodes, links):
    weights = np.random.default_rng(seed).choice([0, 0.5, 1, 3], nodes)
    return brute.random_network(seed, nodes, links, node_weights=weights + (weights.sum() == 0))


def pairs_in(network, up, removal=()):
    count = network.node_count
    nodes = set(range(count)) - set(removal)
    links = {link for link in np.flatnonzero(up) if count + link not in removal}
    return brute.connected_pairs(brute.world_graph(network, nodes, links))


def unhurried():
    return Allowance(1e9, False, Halt())


@given(seeds, st.integers(2, 30), st.integers(0, 50))
def test_the_pairs_of_a_world(seed, nodes, links):
    network = weighted_network(seed, nodes, links)
    worlds = (model := Model.of(network)).draw(seed, 0, 3)
    assert Pairs().values(model, worlds) == pytest.approx(
        [pairs_in(network, up) for up in worlds.links]
    )


@given(seeds, st.sampled_from([(9, 12), (3, 80)]), st.booleans())
def test_one_walk_gives_the_effect_of_every_element(seed, size, with_links):
    network = weighted_network(seed, *size)
    graph = build_graph(model := Model.of(network), with_links=with_links)
    removal = set(np.random.default_rng(seed).choice(len(graph.weights), 2).tolist())
    worlds = model.draw(seed, 0, 1)
    expected = [
        pairs_in(network, worlds.links[0], removal - {v})
        - pairs_in(network, worlds.links[0], removal | {v})
        for v in range(len(graph.weights))
    ]
    assert element_effects(graph, worlds, np.array([*removal]))[0] == pytest.approx(expected)


def test_a_path_of_a_million_nodes_neither_recurses_nor_overflows():
    count = 1_000_001
    ends = np.arange(count, dtype=np.uint32)
    model = Model(
        ends[:-1].copy(),
        ends[1:].copy(),
        np.ones(count),
        np.ones(2 * count - 1),
        ends[:0],
        ends[:0],
    )
    effects = element_effects(build_graph(model, with_links=False), model.best_world(), NOTHING)
    assert Pairs().maximum(model) == count * (count - 1) // 2
    assert effects[0, count // 2] == (count // 2) ** 2 + count - 1


def test_a_world_depends_only_on_its_key_and_number():
    model = Model.of(brute.random_network(1, 40, 200))
    together = model.draw(7, 0, 2000).links
    assert np.array_equal(together[1500:1503], model.draw(7, 1500, 3).links)
    assert not np.array_equal(together[:3], model.draw(8, 0, 3).links)
    assert together.mean(axis=0) == pytest.approx(model.marginals, abs=0.045)
    correlations = np.corrcoef(together[:, model.marginals < 1].T)
    assert np.abs(np.triu(correlations, 1)).max() < 0.11


@given(seeds, st.integers(1, 40))
def test_a_stratified_sample_has_each_link_up_its_share_of_worlds(seed, worlds):
    instance = Instance.of(problem_of(brute.random_network(seed, 2, 20), 1))
    live = instance.draw(seed, worlds, NOTHING, unhurried()).live[0]
    ups = np.array([np.count_nonzero(live >> link & 1) for link in range(20)])
    assert np.all(np.abs(ups - worlds * instance.model.marginals) < 1)


@given(seeds, st.sampled_from(["nodes", "links", "both"]))
def test_annealing_keeps_its_books(seed, elements):
    costs = np.random.default_rng(seed).choice([0.5, 1, 2.5], 20)
    network = brute.random_network(seed, 20, 35, node_costs=costs)
    instance = Instance.of(problem := problem_of(network, 4, elements))
    graph, start = instance.graph, problem.candidates[:7]
    sample, walk, ledger = (
        instance.draw(seed, 5, start, unhurried()),
        new_walk(graph),
        new_ledger(graph, 5),
    )
    record_worlds(graph, sample, walk, ledger, 0, 5)
    chain = new_swap_state(graph, sample.removed, instance.problem.max_cost, seed)
    anneal(graph, sample, walk, ledger, chain, 0.5, 20_000)

    tally, effects = chain.tally[0], np.empty((5, len(graph.weights)))
    fill_effects(graph, sample, walk, effects)
    assert ledger.totals[~sample.removed] == pytest.approx(effects.sum(axis=0)[~sample.removed])
    assert sorted(chain.members[: tally["count"]]) == np.flatnonzero(sample.removed).tolist()
    assert np.isfinite(tally["best_pairs"])
    assert problem.cost(chain.best[: tally["best_count"]]) <= problem.max_cost


@given(seeds)
def test_no_link_joins_two_colours(seed):
    network = network_of(nx.gnm_random_graph(40, 80, seed=seed), 1)
    instance = Instance.of(problem_of(network, 12, protect=[0, 1, 2]))
    model = instance.model
    state = new_colouring(instance.graph, model.tails, model.heads, np.empty(0), 12.0, seed)
    recolour(instance.graph, state, 0.3, 1e-3, 50_000)
    removal = set(np.flatnonzero(state.best == OUT).tolist())
    assert len(removal) <= 12
    assert not removal & {0, 1, 2}
    assert state.tally["best_pairs"][0] == pairs_in(network, np.ones(80), removal)
    assert state.tally["spent"][0] == np.count_nonzero(state.colours == OUT)
    assert np.all(state.pending == -1)
