"""The options of `evaluate`: what they refuse, and what they say."""

import json

import brute
import networkx as nx
import pytest

import weakspot
from weakspot import InputError, Network

GRID = weakspot.read(nx.convert_node_labels_to_integers(nx.grid_2d_graph(8, 8)), probability=0.5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"samples": 0}, "number of samples"),
        ({"samples": 10**12}, "hours.*--samples.*--time-limit"),
        ({"samples": 10**14, "method": "csp"}, "hours.*--samples"),
        ({"samples": 1.5}, "number of samples"),
        ({"samples": 10, "epsilon": 0.1}, "--samples.*--epsilon"),
        ({"samples": 10, "delta": 0.1}, "--samples.*--delta"),
        ({"delta": 0.1}, "--delta.*--epsilon"),
        ({"epsilon": 0}, "Epsilon"),
        ({"epsilon": float("nan")}, "Epsilon"),
        ({"epsilon": 0.1, "delta": 1}, "Delta"),
        ({"method": "rega"}, "auto, csp or exact"),
        ({"method": "exact", "measure": "largest-component"}, "allows 2. uncertain.*has 112"),
        ({"method": "exact", "samples": 5}, "exact.*--samples"),
        ({"method": "exact", "epsilon": 0.1}, "exact.*--epsilon"),
        ({"method": "csp", "measure": "max-flow"}, "csp.*--measure max-flow"),
        ({"method": "csp", "terminals": [0, 1]}, "csp.*--terminals"),
        ({"measure": "diameter"}, "epc, .*largest-component, max-flow"),
        ({"terminals": [3, 3]}, "two or more"),
        ({"terminals": [0, 99]}, "no node '99'"),
        ({"terminals": [0, 1], "all_terminal": True}, "--all-terminal.*--terminals"),
        ({"all_terminal": True, "measure": "max-flow"}, "--all-terminal.*--measure max-flow"),
        ({"all_terminal": "no"}, "True or False"),
        ({"remove_links": [(0, 63)]}, "no link"),
        ({"time_limit": -1}, "time limit"),
    ],
)
def test_a_bad_or_conflicting_option_is_refused_by_name(options, message):
    with pytest.raises(InputError, match=message):
        weakspot.evaluate(GRID, **options)


@pytest.mark.parametrize(
    ("fields", "options", "message"),
    [
        ({"directed": True}, {"method": "csp"}, "csp.*--undirected"),
        ({"node_weights": range(7)}, {"terminals": [0, 1]}, "--terminals.*weights"),
    ],
)
def test_an_option_that_does_not_suit_the_network_is_refused(fields, options, message):
    with pytest.raises(InputError, match=message):
        weakspot.evaluate(brute.random_network(1, **fields), **options)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    ("options", "value"),
    [
        ({}, 0),
        ({"epsilon": 0.1}, 0),
        ({"samples": 1}, 0),
        ({"measure": "max-flow"}, 0),
        ({"measure": "largest-component"}, 1),
        ({"measure": "largest-component", "remove": ["a"]}, 0),
        ({"all_terminal": True}, 1),
    ],
)
def test_a_lone_node(directed, options, value):
    network = Network(nodes=("a",), tails=[], heads=[], probabilities=[], directed=directed)
    result = weakspot.evaluate(network, **options)
    assert (result.estimate.value, result.estimate.exact) == (value, True)
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["estimate"]["value"] == value


def test_csp_with_nothing_left():
    assert weakspot.evaluate(GRID, method="csp", remove=range(64)).estimate.value == 0


def test_a_removed_terminal_is_pointed_out():
    result = weakspot.evaluate(GRID, terminals=[0, 9], remove=[9])
    assert (result.estimate.value, result.terminals) == (0, (0, 9))
    assert "'9' is removed" in result.notes[-1]


def test_certain_links_both_ways_give_the_undirected_value():
    graph = nx.gnm_random_graph(40, 35, seed=1)
    one_way = weakspot.read(graph.to_directed(), probability=1, directed=True)
    for measure in ("epc", "largest-component", "max-flow"):
        plain = weakspot.evaluate(weakspot.read(graph, probability=1), measure=measure)
        found = weakspot.evaluate(one_way, measure=measure)
        assert found.estimate.value == pytest.approx(plain.estimate.value)


def test_a_time_limit_that_leaves_a_wide_interval_is_noted():
    assert "time limit" in weakspot.evaluate(GRID, terminals=[0, 63], time_limit=1e-4).notes[-1]
    result = weakspot.evaluate(GRID, samples=10**12, time_limit=0.05)
    assert f"allowed {result.estimate.samples:,} of" in result.notes[-1]
    assert weakspot.evaluate(GRID).notes == GRID.notes


def test_sampled_pairs_are_neither_exact_nor_a_loss():
    ring = weakspot.read(nx.cycle_graph(3000), probability=0.99999)
    result = weakspot.evaluate(ring, measure="max-flow", samples=20, seed=1)
    assert result.estimate.low < 2 * 0.99999**1500 < result.estimate.high
    assert result.lost is None
    with pytest.raises(InputError, match="pairs are sampled"):
        weakspot.evaluate(ring, measure="max-flow", method="exact")


@pytest.mark.parametrize("options", [{"samples": 10**8}, {"epsilon": 0.001}, {"method": "csp"}])
def test_ctrl_c_ends_the_sampling(options):
    def interrupt(stage, done):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        weakspot.evaluate(GRID, progress=interrupt, **options)


def test_the_pieces_of_a_removal_are_listed():
    network = weakspot.read(nx.path_graph(9), probability=0.9)
    result = weakspot.evaluate(network, remove=[1], remove_links=[(6, 7)])
    assert [piece["size"] for piece in result.to_dict()["pieces"]] == [5, 2, 1]
    assert (result.piece_count, result.lone_nodes) == (3, 1)
    assert weakspot.evaluate(network).pieces == ()


def test_an_estimate_converts_and_formats_as_its_value():
    found = weakspot.Estimate(value=1234.5678, low=1200, high=1300, samples=9)
    assert float(found) == 1234.5678
    assert f"{found:>9,.1f}" == "  1,234.6"
    assert f"{found}" == str(found)
