"""Each node's chance of being cut off, and what supply and traffic say of themselves."""

from dataclasses import replace

import brute
import brute_measures
import networkx as nx
import numpy as np
import pytest

import weakspot
from weakspot import InputError, Network
from weakspot.network import RiskGroups, Scenarios, Traffic

NODES = 6
FEATURES = {
    "plain": {},
    "directed": {"directed": True},
    "failing nodes": {"node_probabilities": [0.9, 1, 0.7, 1, 1, 0.8]},
    "groups": {"groups": RiskGroups(("a", "b"), [0.6, 0.9], [0, 0], [0, 3], [1, 1], [0, 4])},
    "scenarios": {"scenarios": Scenarios(("a", "b"), [0.2, 0.1], [0, 0], [1, 2], [1], [3])},
}


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("feature", FEATURES)
def test_the_chances_are_those_of_all_worlds(feature, seed):
    network = brute.random_network(seed, NODES, 5 + seed, certain=0.5, **FEATURES[feature])
    network, removed = brute_measures.with_measure_data(network, seed), [5] * (seed % 2)
    served = brute.mean(
        network,
        removed,
        lambda graph: np.isin(range(NODES), [*brute_measures.served_nodes(network, graph)]),
    )
    result = weakspot.evaluate(network, measure="supply", remove=removed)
    assert result.cut_off.chances.values == pytest.approx(1 - served, abs=1e-12)
    assert result.cut_off.chances.exact.all()
    assert result.estimate.value == pytest.approx(served @ network.demands)


def test_a_long_feeder_is_exact_however_reliable():
    up = 1 - 2.0**-40
    feeder = weakspot.read(nx.path_graph(500), probability=up, supply=[0])
    result = weakspot.evaluate(feeder, measure="supply")
    assert result.lost.exact
    assert result.lost.value == pytest.approx(2.0**-40 * 499 * 250, rel=1e-8)
    assert result.cut_off.chances.values == pytest.approx(2.0**-40 * np.arange(500), rel=1e-8)


@pytest.mark.parametrize("up", [0.99, 0.99999])
def test_the_intervals_on_a_ring_hold_the_chances(up):
    ring, steps = weakspot.read(nx.cycle_graph(60), probability=up, supply=[0]), np.arange(60)
    truth = (1 - up**steps) * (1 - up ** (60 - steps))
    result = weakspot.evaluate(ring, measure="supply", samples=20_000, seed=1)
    chances = result.cut_off.chances
    assert np.flatnonzero(chances.exact).tolist() == [0]
    assert np.mean((chances.lows <= truth) & (truth <= chances.highs)) >= 0.8
    assert chances.highs[30] < 1.3 * truth[30]


def test_hours_a_year_need_outage_times():
    line = weakspot.read([("plant", "town")], probability=0.99, supply=["plant"])
    assert weakspot.evaluate(line, measure="supply").cut_off.hours is None
    timed = replace(line, origin=replace(line.origin, outage_times=True))
    first = weakspot.evaluate(timed, measure="supply").to_dict()["cut_off"][0]
    assert (first["id"], first["hours_a_year"]["value"]) == ("town", pytest.approx(87.6))


def test_a_worst_loss_at_the_supplies_says_how_to_look_past_them():
    line = weakspot.read(nx.path_graph(5), probability=1, supply=[0])
    result = weakspot.critical(line, 1, measure="supply")
    assert result.removed_nodes == [0]
    assert "protect" in " ".join(result.notes)
    further = weakspot.critical(line, 1, measure="supply", elements="both", protect_supplies=True)
    assert further.removed_nodes == [1]
    assert [(p.demand, p.cut_off) for p in further.explanation.pieces] == [(3, 3), (1, 0)]
    assert "protect" not in " ".join(further.notes)


def test_the_measure_is_the_one_that_the_file_is_for():
    line = weakspot.read(nx.path_graph(3), probability=1)
    assert weakspot.rank(line).measure == "epc"
    assert weakspot.rank(line, supply=[0]).measure == "supply"
    assert weakspot.rank(replace(line, traffic=Traffic([0], [2], [1]))).measure == "traffic"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"measure": "supply"}, "needs a supply"),
        ({"measure": "traffic"}, "needs some traffic"),
        ({"max_length": 3}, "needs the lengths"),
        ({"max_length": float("nan")}, "number of km above 0"),
        ({"max_hops": 0}, "whole number of 1 or more"),
        ({"max_hops": 2.5}, "whole number of 1 or more"),
        ({"max_hops": 2, "measure": "max-flow"}, "goes with --measure epc"),
        ({"max_hops": 2, "terminals": [0, 2]}, "either it or --max-hops"),
        ({"max_hops": 2, "method": "csp"}, "--max-hops"),
    ],
)
def test_what_a_measure_lacks_is_named(options, message):
    with pytest.raises(InputError, match=message):
        weakspot.evaluate(Network.from_arrays([0, 1], [1, 2], 0.9), **options)


@pytest.mark.parametrize(
    ("name", "cutting", "worst", "loss", "demand"),
    [("ky4", 365, "P-435", 50.17, 1040.59), ("Net6", 924, "LINK-1525", 846.6, 51_924.64)],
)
def test_the_pipes_of_a_real_network(data, name, cutting, worst, loss, demand):
    path = data / "infrastructure" / f"{name}.inp"
    as_listed = {"base_demands": True, "undirected": True, "keep_closed": True}
    ranking = weakspot.rank(path, probability=1, measure="supply", elements="links", **as_listed)
    assert np.count_nonzero(ranking.losses.values) == cutting
    assert ranking.top(1)[0].element.link_id == worst
    assert (ranking.losses.values[0], ranking.full) == pytest.approx((loss, demand), abs=0.05)
