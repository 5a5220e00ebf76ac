import itertools

import brute
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import weakspot


def never_rises(curve):
    return all(b.after.value <= a.after.value for a, b in itertools.pairwise(curve.points))


@settings(max_examples=4)
@given(st.integers(0, 10**6), st.sampled_from(["nodes", "links"]))
def test_each_point_is_the_optimum(seed, kind):
    network = brute.random_network(seed, 6, 7)
    costs = dict.fromkeys(range(6) if kind == "nodes" else range(6, 13), 1)
    curve = weakspot.curve(network, 3, elements=kind, seed=seed)
    assert [point.budget for point in curve.points] == [0, 1, 2, 3]
    for point in curve.points:
        assert point.after.exact
        assert point.after.value == pytest.approx(brute.mean(network, brute.elements_of(point)))
        assert point.after.value == pytest.approx(brute.optimum(network, costs, point.budget))


def test_random_removal_is_the_mean_over_all_removals():
    network = brute.random_network(5, 6, 7)
    points = weakspot.curve(network, 5, protect=[0], seed=1).points
    for size, point in enumerate(points):
        removals = itertools.combinations(range(1, 6), size)
        truth = np.mean([brute.mean(network, removal) for removal in removals])
        assert point.random.value == pytest.approx(
            truth, abs=point.random.high - point.random.low + 1e-9
        )
        assert point.random.exact == (size in (0, 5))
        assert 0 not in point.node_positions


def test_costs_are_respected():
    network = brute.random_network(2, 6, 7, node_costs=[0, 0.5, 1.5, 1, 2.5, 0.7])
    curve = weakspot.curve(network, 2.2, seed=1)
    assert (curve.points[0].budget, curve.points[-1].budget) == (0, 2.2)
    assert curve.before.value == pytest.approx(brute.mean(network))
    assert never_rises(curve)
    for point in curve.points:
        assert network.node_costs[list(point.node_positions)].sum() <= point.budget + 1e-9


def test_a_large_budget_is_spread_and_scored_truly():
    network = weakspot.read(nx.barabasi_albert_graph(80, 2, seed=1), probability=0.7)
    curve = weakspot.curve(network, "50%", seed=1, time_limit=2)
    assert curve.points[-1].budget == 40
    assert len(curve.points) <= 21
    assert never_rises(curve)
    point = curve.points[1]
    check = weakspot.evaluate(network, remove=point.removed_nodes, seed=2).estimate
    assert point.after.value == pytest.approx(
        check.value, abs=point.after.high - point.after.low + check.high - check.low
    )
    assert point.after.value <= point.top_degree.high < point.random.low


def test_a_seed_gives_one_curve_on_any_threads():
    network = weakspot.read(nx.grid_2d_graph(5, 5), probability=0.8)
    one, three = (weakspot.curve(network, 3, seed=2, threads=count) for count in (1, 3))
    assert one.points == three.points


def test_a_budget_of_zero_gives_one_point():
    curve = weakspot.curve(brute.random_network(1), 0, seed=1)
    assert [point.after for point in curve.points] == [curve.before]


@pytest.mark.parametrize("stage", ["Searching smaller", "Searching larger", "Scoring"])
def test_an_interrupted_curve_is_whole(stage):
    pressed = []

    def press(doing, done):
        if doing.startswith(stage) and not pressed:
            pressed.append(doing)
            raise KeyboardInterrupt

    network = weakspot.read(nx.grid_2d_graph(5, 5), probability=0.8)
    with pytest.raises(KeyboardInterrupt) as caught:
        weakspot.curve(network, 3, seed=1, progress=press)
    curve = caught.value.result
    assert (curve.interrupted, len(curve.points), never_rises(curve)) == (True, 4, True)
    assert all(point.cost <= point.budget for point in curve.points)


def test_the_curve_of_a_result_ends_in_it_and_keeps_its_protection():
    network = weakspot.read("topozoo:Abilene", probability=0.9)
    first = weakspot.critical(network, 1, seed=1).removed_nodes
    result = weakspot.critical(network, 3, protect=first, seed=1, curve=True)
    points = result.curve.points
    assert (points[0].after, points[-1].after) == (result.before, result.after)
    assert points[-1].node_positions == result.node_positions
    assert not any(first[0] in point.removed_nodes for point in points)
