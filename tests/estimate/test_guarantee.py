"""The (epsilon, delta) guarantee, interval coverage and CSP."""

import logging
import math
from contextlib import closing

import brute
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import weakspot
from weakspot import InputError, Network
from weakspot.estimate import forecast
from weakspot.estimate.proven.betting import Bets
from weakspot.estimate.sampled.csp import ComponentSampler, direct_pairs
from weakspot.estimate.sampled.interval import Precision, estimate
from weakspot.estimate.sampled.moments import Moments
from weakspot.estimate.sampled.stream import draw
from weakspot.measures.pairs import Pairs
from weakspot.runtime.executor import Threads
from weakspot.runtime.run import Run
from weakspot.worlds.model import Model

# Computed with Graphillion 2.1: two-terminal reliability, summed over all pairs.
EXACT = [
    ("topozoo:Abilene", 0.5, 19.29443359375),
    ("topozoo:Abilene", 0.9, 52.90426341467785),
    ("topozoo:Abilene", 0.9999, 54.99999807973708),
    ("topozoo:Geant2009", 0.5, 194.7966091252935),
    ("topozoo:Geant2009", 0.9, 538.2839372798118),
    ("topozoo:Geant2009", 0.9999, 560.986791349277),
]
seeds = st.integers(0, 10**6)


def grid(side, probability):
    return weakspot.read(nx.grid_2d_graph(side, side), probability=probability)


def estimates(name, probability, runs, **options):
    network = weakspot.read(name, probability=probability)
    return [weakspot.evaluate(network, seed=s, threads=1, **options).estimate for s in range(runs)]


@pytest.mark.parametrize(
    ("name", "probability", "exact", "options"),
    [(*row, options) for row in EXACT for options in ({}, {"method": "exact"})]
    + [(*row, {"epsilon": 0.1}) for row in EXACT[:3]],
)
def test_a_backbone_is_exact(name, probability, exact, options):
    [found] = estimates(name, probability, 1, **options)
    assert found.exact
    assert found.value == pytest.approx(exact, rel=1e-12)


@pytest.mark.parametrize(("name", "probability", "exact"), EXACT[3:])
@pytest.mark.parametrize("method", ["auto", "csp"])
def test_the_guarantee_holds(name, probability, exact, method):
    found = estimates(name, probability, 30, method=method, epsilon=0.03, delta=0.1)
    assert all(e.proven and e.confidence == 0.9 and e.low < e.high for e in found)
    assert all(e.high - e.low <= 2 * 0.03 * e.value for e in found)
    assert sum(abs(e.value - exact) > 0.03 * exact for e in found) <= 3
    assert sum(not e.low <= exact <= e.high for e in found) <= 3


@pytest.mark.parametrize(("name", "probability", "exact"), EXACT[3:])
@pytest.mark.parametrize("method", ["auto", "csp"])
def test_intervals_cover_95_times_in_100(name, probability, exact, method):
    found = estimates(name, probability, 150, method=method, samples=1500)
    covered = sum(e.low <= exact <= e.high for e in found)
    assert all(e.samples == 1500 and e.low < e.high for e in found)
    assert covered >= 135
    assert covered < 150 or probability > 0.99


@pytest.mark.parametrize(("name", "probability", "exact"), EXACT[3:])
def test_the_default_interval_is_half_a_percent(name, probability, exact):
    model = Model.of(weakspot.read(name, probability=probability))
    with closing(Threads(1)) as threads:
        sampled = Precision(sweep_work=0, loss_work=1e7)
        found = [estimate(model, Pairs(), Run(seed, threads), sampled) for seed in range(4)]
    assert all(0 < e.high - e.low <= 0.01 * e.value for e in found)
    assert sum(e.low <= exact <= e.high for e in found) >= 3


@pytest.mark.parametrize(
    ("values", "chances"),
    [
        ((0, 1), (0.5, 0.5)),
        ((0, 1), (0.02, 0.98)),
        ((0.01, 1), (0.995, 0.005)),
        ((0.3, 0.31, 0, 1), (0.5, 0.48, 0.01, 0.01)),
    ],
)
def test_bets_hold_at_every_round_at_once_even_with_rare_extremes(values, chances):
    rng, mean, misses = np.random.default_rng(1), np.dot(values, chances), 0
    for _ in range(100):
        rounds = (Moments.of(rng.choice(values, 16 << size, p=chances)) for size in range(11))
        bets, missed = Bets(1.0, 0.1, 0.2, next(rounds)), False
        for fresh in rounds:
            bets.add(fresh)
            low, _, high = bets.interval()
            missed |= not low <= mean <= high
        misses += missed
        assert high - low < 0.6 * mean
    assert misses <= 20


def test_a_proof_adapts_to_the_variance():
    [found] = estimates("topozoo:Geant2009", 0.9, 1, epsilon=0.005, delta=0.01)
    hoeffding = math.log(2 / 0.01) / 2 / 0.005**2
    assert found.samples < hoeffding / 10


@pytest.mark.parametrize("method", ["auto", "csp"])
@pytest.mark.parametrize("options", [{}, {"epsilon": 0.02}, {"samples": 30_000}])
def test_a_seed_gives_one_result_on_any_number_of_threads(method, options):
    network = grid(10, 0.4)
    one, three = (
        weakspot.evaluate(network, method=method, seed=3, threads=threads, **options).estimate
        for threads in (1, 3)
    )
    assert one == three


def test_weak_links_are_left_to_component_sampling():
    network = grid(25, 0.05)
    automatic, sampled = (
        weakspot.evaluate(network, method=method, epsilon=0.05, seed=1).estimate
        for method in ("auto", "csp")
    )
    assert automatic == sampled


@pytest.mark.parametrize("method", ["auto", "csp"])
def test_a_time_limit_leaves_a_wider_proven_interval(method):
    name, probability, exact = EXACT[3]
    network = weakspot.read(name, probability=probability)
    result = weakspot.evaluate(network, method=method, epsilon=1e-6, time_limit=0.2, seed=1)
    assert result.estimate.proven
    assert result.estimate.low < exact < result.estimate.high
    assert "time limit" in result.notes[-1]


def test_hours_of_work_are_refused_and_minutes_are_announced(caplog, monkeypatch):
    with pytest.raises(InputError, match=r"hours.*--epsilon.*--time-limit"):
        weakspot.evaluate(grid(10, 0.5), epsilon=1e-7)
    with pytest.raises(InputError, match="samples were zero"):
        weakspot.evaluate(grid(10, 0.1), all_terminal=True, epsilon=1e-4)
    monkeypatch.setattr(forecast, "_WARNING_SECONDS", 0)
    with caplog.at_level(logging.WARNING, "weakspot"):
        weakspot.evaluate(grid(10, 0.5), epsilon=0.02)
    assert len([record for record in caplog.records if "will take" in record.message]) == 1


def simple_network(seed, scale):
    graph = nx.gnm_random_graph(6, 7, seed=seed)
    tails, heads = np.array(graph.edges).T
    chances = scale * np.random.default_rng(seed).random(7)
    return Network(nodes=tuple(range(6)), tails=tails, heads=heads, probabilities=chances)


@given(seeds, st.floats(1e-6, 1))
def test_proposition_1_bounds_the_epc(seed, scale):
    network = simple_network(seed, scale)
    direct, links = network.probabilities.sum(), network.link_count
    found = weakspot.evaluate(network, method="exact", threads=1).estimate.value
    assert direct * (1 - 1e-12) <= found <= (1 + direct / links) ** links


@given(seeds, st.floats(0.001, 0.9))
def test_the_shortcut_applies_wherever_the_papers_does(seed, epsilon):
    network = simple_network(seed, epsilon / 2 / 6**2 / 7)
    found = weakspot.evaluate(network, method="csp", epsilon=epsilon, threads=1).estimate
    assert (found.samples, found.proven) == (0, True)
    assert found.value == pytest.approx(network.probabilities.sum())


@given(seeds, st.floats(1e-4, 0.1))
def test_the_shortcut_brackets_the_epc_with_parallel_links_weights_and_failing_nodes(seed, scale):
    rng, plain = np.random.default_rng(seed), brute.random_network(seed, 4, 5)
    network = Network(
        nodes=plain.nodes,
        tails=plain.tails,
        heads=plain.heads,
        probabilities=scale * plain.probabilities,
        node_weights=rng.uniform(1, 3, 4),
        node_probabilities=[1, 1, 0.8, 0.9],
    )
    found = direct_pairs(Model.of(network), 100, 0.05)
    assert found.low * (1 - 1e-9) <= brute.mean(network) <= found.high * (1 + 1e-9)


def test_csp_samples_have_the_papers_variance():
    """On one link among n nodes, S − 1 is a coin of bias 2p/n, and a sample is n/2 times that."""
    network = Network(nodes=tuple(range(10)), tails=[0], heads=[1], probabilities=[0.5])
    with closing(Threads(1)) as threads:
        run = Run(1, threads)
        moments = draw(ComponentSampler.of(Model.of(network), run), range(200_000), run)
    assert moments.size == 200_000
    assert (moments.mean, moments.variance) == pytest.approx((0.5, 25 * 0.1 * 0.9), rel=0.02)
