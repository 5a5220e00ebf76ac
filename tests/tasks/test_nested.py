"""One order of removal, and the area under its curve."""

from itertools import permutations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import weakspot
from weakspot.measures.along_order import has_one_pass, left_after_steps
from weakspot.measures.registry import choose_measure
from weakspot.worlds.model import Model, all_but, keeping


def area_of(network, order, measure, **more):
    """The trapezoid rule over separate evaluations, from the first removal."""
    results = [
        weakspot.evaluate(network, remove=order[:step], measure=measure, **more)
        for step in range(1, len(order) + 1)
    ]
    return np.trapezoid([result.estimate.value / result.full for result in results])


@given(st.integers(0, 10**6), st.sampled_from(["epc", "supply", "largest-component"]))
def test_one_pass_gives_what_each_step_leaves(seed, name):
    random = np.random.default_rng(seed)
    tails, heads = random.integers(0, 8, (2, 14))
    values = {"node_weights": random.integers(1, 5, 8), "node_probabilities": np.full(8, 0.9)}
    network = weakspot.Network.from_arrays(tails, heads, 0.7, nodes=range(8), **values)
    network = weakspot.read(network, supply=[0, 5])
    model, measure = Model.of(network), choose_measure(name, network)
    order, worlds = random.permutation(model.element_count)[:9], model.draw(seed, 0, 5)
    steps = [keeping(model, worlds, all_but(model, order[:step])) for step in range(10)]
    assert has_one_pass(model, measure)
    expected = np.column_stack([measure.values(model, step) for step in steps])
    assert left_after_steps(model, measure, worlds, order) == pytest.approx(expected)


@pytest.mark.parametrize("measure", ["epc", "largest-component"])
@pytest.mark.parametrize("seed", [1, 2])
def test_no_other_order_of_the_same_nodes_falls_faster(measure, seed):
    graph = nx.connected_watts_strogatz_graph(18, 2, 0.3, seed=seed)
    network = weakspot.read(graph, probability=1)
    found = weakspot.curve(network, 4, nested=True, measure=measure, seed=1)
    order = [element.id for element in found.nested.order]
    assert found.nested.area.exact
    assert found.nested.area.value == pytest.approx(area_of(network, order, measure))
    assert [point.removed_nodes for point in found.points] == [order[:k] for k in range(5)]

    def total(nodes):
        left = (nx.restricted_view(graph, nodes[:step], []) for step in range(1, 4))
        sizes = [np.array([*map(len, nx.connected_components(part))]) for part in left]
        return sum((s * (s - 1)).sum() if measure == "epc" else s.max() for s in sizes)

    assert total(order) == min(map(total, permutations(order)))


def test_a_level_ends_both_orders_and_scores_are_taken_highest_first():
    graph = nx.path_graph(15)
    asked = {"nested": True, "beta": 0.2, "measure": "largest-component", "probability": 1}
    found = weakspot.curve(graph, order=nx.betweenness_centrality(graph), **asked, seed=1)
    assert found.to_dict()["nested"]["order"][0] == "7"
    assert {element.id for element in found.nested.order} == {3, 7, 11}
    assert found.nested.area.value == pytest.approx((7 + 5) / 15)
    assert [element.id for element in found.own_order.order[:3]] == [7, 6, 8]
    assert len(found.own_order.order) == 9
    assert found.own_order.area.value > found.nested.area.value
    assert "The area under its curve is 0.8 (exact)" in str(found)


@pytest.mark.parametrize("reading", [{}, {"directed": True}])
def test_the_area_is_a_mean_over_worlds(reading):
    links = [(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (4, 5), (5, 3), (5, 6)]
    network = weakspot.read(links, probability=0.8, **reading)
    found = weakspot.curve(network, 3, nested=True, seed=1)
    order = [element.id for element in found.nested.order]
    assert found.nested.area.value == pytest.approx(area_of(network, order, "epc"))


def test_links_are_ordered_too():
    found = weakspot.curve(nx.path_graph(9), 2, nested=True, elements="links", probability=1)
    assert [element.kind for element in found.nested.order] == ["link", "link"]
    assert [point.after.value for point in found.points] == [36, 18, 9]


def test_a_level_needs_one_order():
    with pytest.raises(weakspot.InputError, match="--nested"):
        weakspot.curve(nx.path_graph(4), beta=0.5, probability=1)
