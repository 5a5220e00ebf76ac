"""Networks on which a plain sample is confidently wrong, and losses too small for a difference."""

from dataclasses import replace

import brute
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from small_problems import new_run

import weakspot
from benchmarks.worlds import sampled_chances
from weakspot.estimate.exact.frontier import connection_chances, plan_sweep, swept_pairs
from weakspot.estimate.queries import Value
from weakspot.estimate.sampled.interval import HEADLINE, figures
from weakspot.estimate.sampled.sampler import WorldSampler
from weakspot.estimate.sampled.survey import survey
from weakspot.estimate.single import Case, SingleEffects, with_sharp_leaders
from weakspot.measures.pairs import Pairs
from weakspot.measures.registry import choose_measure
from weakspot.worlds.model import Model


def build(links, weights=None):
    return weakspot.Network.from_arrays(*zip(*links, strict=True), node_weights=weights)


def ring(first, size, p):
    return [(first + i, first + (i + 1) % size, p) for i in range(size)]


def ring_loss(size, p):
    gaps = np.arange(1, size)
    return size / 2 * np.sum(np.expm1(gaps * np.log(p)) * np.expm1((size - gaps) * np.log(p)))


def two_rings(size, p, bridge, weight):
    """Return two rings, a bridge and a flaky leaf of weight 1, and the pairs that they lose."""
    links = [*ring(0, size, p), *ring(size, size, p), (0, size, bridge), (0, 2 * size, 0.5)]
    reach = size - 2 * ring_loss(size, p) / size
    between = size**2 - bridge * reach**2
    leaf = 2 * size - 0.5 * (1 + bridge) * reach
    lost = weight**2 * (2 * ring_loss(size, p) + between) + weight * leaf
    return build(links, [weight] * 2 * size + [1]), lost


def covered(network, truth, figure, runs=20, **options):
    """Return the share of seeds whose interval holds the truth, and the widest margin."""
    results = [weakspot.evaluate(network, seed=s, threads=1, **options) for s in range(runs)]
    found = [getattr(result, figure) for result in results]
    widest = max(one.high - one.low for one in found) / 2 / truth
    return np.mean([one.low <= truth <= one.high for one in found]), widest


@pytest.mark.parametrize(
    ("size", "p", "bridge", "weight"), [(14, 0.99999, 0.99999, 2e6), (200, 0.99999, 0.99995, 1)]
)
def test_a_flaky_leaf_hides_no_reliable_bridge(size, p, bridge, weight):
    network, lost = two_rings(size, p, bridge, weight)
    assert weakspot.evaluate(network).lost == weakspot.Estimate.exactly(pytest.approx(lost))
    share, widest = covered(network, lost, "lost", samples=2000)
    assert share >= 0.9
    assert widest < 0.1


def test_a_heavy_node_on_a_weak_link_is_counted():
    network = build([*ring(0, 26, 0.5), (0, 26, 2e-5)], [1] * 26 + [1e6])
    among = 26 * 25 / 2 - ring_loss(26, 0.5)
    truth = among + 20 * (1 + 2 * among / 26)
    assert weakspot.evaluate(network).estimate.value == pytest.approx(truth)
    share, widest = covered(network, truth, "estimate", samples=4000)
    assert share >= 0.9
    assert widest < 0.15


@pytest.mark.parametrize("measure", ["epc", "largest-component"])
def test_a_bridge_is_found_among_thousands_of_failures_that_hardly_matter(measure):
    """Two solid stars of 1,500 nodes, 3,000 light leaves, and one bridge."""
    solid = [(0, v, 1) for v in range(2, 1501)] + [(1, v, 1) for v in range(1501, 3000)]
    leaves = [(0, v, 0.9999) for v in range(3000, 6000)]
    network = build([(0, 1, 0.9999), *solid, *leaves], [1] * 3000 + [0.1] * 3000)
    lost = 1e-4 * {"epc": 1500 * 1800 + 300 * 3300, "largest-component": 1500 + 300}[measure]
    found = weakspot.evaluate(network, measure=measure, samples=1500, seed=1).lost
    assert found.low < lost < found.high < 1.5 * found.low


def test_rank_critical_and_explanations_see_the_bridge():
    network, _ = two_rings(14, 0.99999, 0.99999, 2e6)
    before = weakspot.evaluate(network).lost.value
    losses = weakspot.rank(network, elements="links", samples=4000, seed=1)
    for link in (1, 6, 20):
        without = weakspot.evaluate(network, remove_links=[(link, link + 1)]).lost.value
        found = losses.losses[list(losses.order).index(network.node_count + link)]
        assert found.low <= without - before <= found.high
    worst = weakspot.critical(network, 1, seed=1)
    assert worst.before.exact
    assert worst.after.exact
    regain = worst.explanation.contributions[0].regain
    assert regain.low <= worst.before.value - worst.after.value <= regain.high


@pytest.mark.parametrize(
    ("graph", "p", "lost"),
    [
        (nx.complete_graph(5), 0.999995, 5 * 5e-6**4),
        (nx.complete_graph(7), 0.9999, 7e-24),
        (nx.circular_ladder_graph(200), 0.9999, 400e-12),
    ],
)
def test_a_tiny_chance_of_a_split_keeps_its_digits(graph, p, lost):
    found = weakspot.evaluate(graph, probability=p, all_terminal=True).lost
    assert found.exact
    assert found.value == pytest.approx(lost, rel=0.01, abs=0)


@pytest.mark.parametrize("graph", [nx.path_graph(3), nx.complete_graph(3), nx.cycle_graph(40)])
def test_a_tiny_loss_of_pairs_keeps_its_digits(graph):
    p, size = 1 - 2.0**-50, len(graph)
    lost = 4 * (1 - p) if nx.is_tree(graph) else ring_loss(size, p)
    network = replace(weakspot.read(graph, probability=p), node_weights=np.full(size, 0.1))
    assert weakspot.evaluate(network).lost.value == pytest.approx(lost / 100, rel=1e-9, abs=0)


def test_a_loss_that_the_sample_cannot_support_is_a_bound_with_a_note():
    prism = nx.circular_ladder_graph(200)
    result = weakspot.evaluate(prism, probability=0.9999, all_terminal=True, samples=3000, seed=1)
    assert result.lost.is_bound
    assert result.lost.low <= 400e-12 <= result.lost.high < 1e-3
    assert f"at most {result.lost.high:.3g}" in result.notes[-1]
    assert not result.estimate.is_bound


@pytest.mark.parametrize(
    ("p", "terminals", "apart"),
    [(0.9, (23, 78), 2.132246e-04), (0.99, (23, 78), 2.001017e-08), (0.999, (), 4.040086e-06)],
)
def test_a_rare_disconnection_of_a_wide_grid_has_a_relative_error(p, terminals, apart):
    """The true values are from the decision diagrams of junkawahara/reliability_tdzdd."""
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(10, 10), first_label=1)
    asked = {"terminals": terminals, "all_terminal": not terminals}
    lost = weakspot.evaluate(grid, probability=p, seed=1, **asked).lost
    assert 0.95 * apart < lost.low <= apart <= lost.high < 1.05 * apart


@pytest.mark.parametrize("name", ["4-cube, all nodes", "complete graph of 8"])
def test_every_one_of_many_equal_cuts_is_counted(name):
    truth, found = sampled_chances(name, range(4))
    assert all(0.95 * truth < one.low <= truth <= one.high < 1.05 * truth for one in found)


@pytest.mark.parametrize("measure", ["epc", "supply"])
def test_a_reliable_network_gives_its_loss_to_a_quarter_percent(measure):
    """Rings of 12 in a row, with a leaf at every node. The sweep gives the true loss."""
    links = [link for first in range(0, 110, 11) for link in ring(first, 12, 0.999)]
    network = build([*links, *((node, 111 + node, 0.9995) for node in range(111))])
    network = replace(network, supplies=np.isin(np.arange(222), [0, 150]))
    model, chosen = Model.of(network), choose_measure(measure, network)
    truth = weakspot.evaluate(network, measure=measure, method="exact").lost.value
    sampled = replace(HEADLINE, sweep_work=0)
    found = [figures(model, chosen, new_run(seed), sampled).lost for seed in range(2)]
    assert all(one.low <= truth <= one.high for one in found)
    assert all(0.9975 * one.value <= one.low < one.high <= 1.0025 * one.value for one in found)


def test_the_worst_losses_of_a_ranking_are_sharpened_on_more_worlds():
    network, _ = two_rings(300, 0.999, 0.999, 1)
    model, links = Model.of(network), network.node_count + np.arange(network.link_count)
    effects = Pairs().effects(model, with_links=True)
    query = SingleEffects(model, Pairs(), (Case(links[:0], links),), effects)
    rough = survey(query, new_run(), 200)
    sharp = with_sharp_leaders(query, rough, new_run())[600]
    truth = (
        0.999 * (300 - 2 * ring_loss(300, 0.999) / 300) * (300.5 - 2 * ring_loss(300, 0.999) / 300)
    )
    assert sharp.low <= truth <= sharp.high
    assert sharp.high - sharp.low < (rough[600].high - rough[600].low) / 2


def test_biased_worlds_weigh_each_failure_by_its_true_chance():
    model = Model.of(build([(0, 1, 1e-7), (1, 2, 0.999), (2, 3, 1 - 1e-9), (3, 0, 0.5)]))
    worlds, weights = WorldSampler.of(Value(model, Pairs()), 1, 50_000).worlds(0, 50_000)
    failures = worlds.links != [False, True, True, True]
    assert weights.max() <= 2
    assert weights.mean() == pytest.approx(1, rel=0.02)
    assert weights @ failures / 50_000 == pytest.approx([1e-7, 1e-3, 1e-9, 0.5], rel=0.1, abs=0)


@settings(max_examples=20)
@given(st.integers(0, 2**32), st.integers(2, 6))
def test_the_sweep_matches_brute_force_for_losses_and_terminals(seed, terminals):
    random = np.random.default_rng(seed)
    nodes = {
        "node_probabilities": random.choice([0, 0.6, 1, 1, 1, 1], 6),
        "node_weights": random.random(6),
    }
    network = brute.random_network(seed, 6, 8, certain=0.4, **nodes)
    model, value = Model.of(network), brute.mean(network)
    if (sweep := plan_sweep(model)) is None:
        assert value == 0
        return
    found = swept_pairs(sweep, np.empty((1, 0), int))[0]
    assert found == pytest.approx([value, Pairs().maximum(model) - value], abs=1e-12)

    def joins(graph):
        return any(set(range(terminals)) <= part for part in nx.connected_components(graph))

    if chance := brute.mean(network, (), joins):
        assert connection_chances(sweep, np.arange(terminals)) == pytest.approx(
            [chance, 1 - chance]
        )


def test_the_sweep_joins_two_terminals_of_a_ring_by_either_arc():
    sweep = plan_sweep(Model.of(build(ring(0, 7, 0.8))))
    parted = (1 - 0.8**3) * (1 - 0.8**4)
    assert connection_chances(sweep, np.array([0, 3])) == pytest.approx([1 - parted, parted])


@pytest.mark.parametrize("size", [500, 60_000])
def test_a_bridge_that_few_worlds_miss_is_counted_or_on_a_large_network_noted(size):
    nodes = np.arange(1, 2 * size)
    tails, chances = np.where(nodes > size, size, 0), np.where(nodes == size, 0.99, 1)
    stars = weakspot.Network.from_arrays(tails, nodes, chances)
    result = weakspot.evaluate(stars, samples=10, seed=1)
    if size == 500:
        assert result.lost.value == pytest.approx(0.01 * size**2)
    assert any("--samples 500 " in note for note in result.notes) == (size > 500)
    assert result.lost.low <= 0.01 * size**2 <= result.lost.high * (1 + 1e-9)
