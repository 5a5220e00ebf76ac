"""Traffic within capacities against a program with a flow for each pair on each link."""

import itertools
from dataclasses import replace

import brute
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import weakspot
from weakspot import InputError, Network
from weakspot.measures.throughput import Throughput
from weakspot.network import Traffic
from weakspot.worlds.model import Model

FEATURES = {
    "plain": {},
    "failing nodes": {"node_probabilities": [1, 0.8, 1, 1, 1]},
    "one-way links": {"directed": True, "two_way": np.arange(8) % 3 > 0},
    "a capacity for each direction": {"reverse_ratings": [3, np.nan, 9, 1, np.nan, 4, 4, 4]},
    "zones": {"zones": [False, True, False, False, False]},
}


def backbone(seed, nodes=5, links=8, certain=0.6, **fields):
    rng = np.random.default_rng([seed, 2])
    origins = rng.integers(0, nodes, 7)
    traffic = Traffic(origins, (origins + rng.integers(1, nodes, 7)) % nodes, rng.uniform(1, 6, 7))
    ratings = np.append(np.inf, rng.uniform(1, 7, links - 1))
    network = brute.random_network(seed, nodes, links, certain=certain)
    return replace(network, traffic=traffic, ratings=ratings, **fields)


def carried(network, nodes, links):
    """Return the most traffic that some working nodes and links carry."""
    n, m, traffic = network.node_count, network.link_count, network.traffic
    count = len(traffic.amounts)
    tails, heads = np.append(network.tails, network.heads), np.append(network.heads, network.tails)
    is_open = np.tile([e in links and {tails[e], heads[e]} <= set(nodes) for e in range(m)], 2)
    is_open[m:] &= True if network.two_way is None else network.two_way
    at = np.eye(n)
    wanted = np.kron(np.eye(count), np.ones((n, 1)))
    wanted *= (at[traffic.origins] - at[traffic.destinations]).reshape(-1, 1)
    balance = np.hstack([wanted, np.kron(np.eye(count), (at[heads] - at[tails]).T)])
    back = np.full(m, np.nan) if network.reverse_ratings is None else network.reverse_ratings
    shared = np.diag(np.isnan(back))
    loads = np.block([[np.eye(m), shared], [np.zeros((m, m)), np.eye(m) - shared]])
    zones = np.zeros(n, bool) if network.zones is None else network.zones
    usable = [is_open & (~zones[tails] | (tails == origin)) for origin in traffic.origins]
    found = linprog(
        np.append(-np.ones(count), np.zeros(2 * m * count)),
        np.hstack([np.zeros((2 * m, count)), np.tile(loads, count)]),
        np.nan_to_num(np.append(network.ratings, back), posinf=1e4),
        balance,
        np.zeros(len(balance)),
        [(0, most) for most in np.append(traffic.amounts, 1e4 * np.ravel(usable))],
    )
    assert found.success
    return -found.fun


def mean(network, gone=()):
    return sum(p * carried(network, v, set(e) - set(gone)) for p, v, e in brute.worlds(network))


@pytest.mark.parametrize("feature", FEATURES)
def test_the_mean_over_all_worlds_and_each_single_loss(feature):
    network = backbone(len(feature), certain=0.75, **FEATURES[feature])
    result, intact = weakspot.evaluate(network, measure="capacity"), mean(network)
    assert (result.estimate.exact, result.estimate.value) == (True, pytest.approx(intact))
    ranking = weakspot.rank(network, measure="capacity", elements="links")
    losses = [intact - mean(network, [element - 5]) for element in ranking.order]
    assert ranking.losses.values == pytest.approx(losses, abs=1e-6)


@given(st.integers(0, 10_000), st.integers(3, 9))
@settings(max_examples=10)
def test_a_warm_program_is_right_and_no_loss_takes_more_than_it_carried(seed, nodes):
    network = backbone(seed, nodes, 2 * nodes, 0.3)
    model, measure = Model.of(network), Throughput.of(network)
    worlds = model.draw(seed, 0, 3)
    truth = [carried(network, range(nodes), np.flatnonzero(up)) for up in worlds.links]
    assert measure.values(model, worlds) == pytest.approx(truth, abs=1e-6)
    most = measure.outlook(model, model.best_world()).most
    left = [measure.best_value(model.without(np.array([at]))) for at in range(len(most))]
    assert np.all(measure.best_value(model) - np.array(left) <= most + 1e-6)


def test_the_worst_pair_is_proven():
    network = backbone(3, certain=1.0)
    result = weakspot.critical(network, 2, elements="links", seed=1)
    least = min(mean(network, pair) for pair in itertools.combinations(range(8), 2))
    assert (result.measure, result.optimal) == ("capacity", True)
    assert result.after.value == pytest.approx(least)


def test_the_full_links_are_named_and_a_road_has_no_hard_capacity():
    rows = [("a", "b", 50), ("a", "c", 8), ("c", "b", 30), ("c", "d", 5)]
    links = [{"source": u, "target": v, "capacity": most} for u, v, most in rows]
    trips = [
        {"origin": u, "destination": v, "amount": x} for u, v, x in [("a", "b", 20), ("c", "d", 5)]
    ]
    network = weakspot.read(links, demands=trips, probability=1)
    (area,) = weakspot.evaluate(network, remove_links=[("a", "b")]).shortages
    assert (area.shed, [link.id for link in area.full_links]) == (12, [("a", "c")])
    roads = weakspot.read([row | {"lanes": 2} for row in links], demands=trips, probability=1)
    assert weakspot.evaluate(roads).measure == "traffic"


def test_too_many_pairs_are_refused():
    origins, destinations = np.nonzero(~np.eye(150, dtype=bool))
    line = Network.from_arrays(range(149), range(1, 150), 1, capacities=np.ones(149))
    network = replace(line, traffic=Traffic(origins, destinations, np.ones(len(origins))))
    with pytest.raises(InputError, match=r"up to 20,000 pairs.*--measure traffic"):
        weakspot.evaluate(network)
