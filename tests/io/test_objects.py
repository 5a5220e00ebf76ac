import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import weakspot
from weakspot import InputError, Network
from weakspot.cli.commands import app

COLUMNS = {"source": [0, 1], "target": [1, 2], "p": [0.5, 1]}
MATRIX = np.array([[0, 0.5, 0], [0.5, 0, 1], [0, 1, 0]])


@pytest.mark.parametrize(
    "given",
    [
        [(0, 1, 0.5), (1, 2, 1)],
        [(0, 1, {"p": 0.5}), (1, 2, {"p": 1})],
        pd.DataFrame(COLUMNS).to_dict("records"),
        COLUMNS,
        pd.DataFrame(COLUMNS, index=[7, 3]),
        pd.DataFrame(COLUMNS).convert_dtypes(),
        pd.DataFrame(MATRIX),
        pl.DataFrame(COLUMNS, strict=False),
        pl.LazyFrame(COLUMNS, strict=False),
        np.array([[0, 1, 0.5], [1, 2, 1]]),
        MATRIX,
        sparse.csr_array(MATRIX),
        sparse.coo_matrix(np.triu(MATRIX)),
        nx.from_numpy_array(MATRIX, edge_attr="p"),
        nx.from_numpy_array(MATRIX, edge_attr="p", create_using=nx.DiGraph),
    ],
)
def test_every_kind_of_object(links, given):
    network = weakspot.read(given)
    assert links(network) == [(0, 1, 0.5), (1, 2, 1)]
    assert [type(node) for node in network.nodes] == [int] * 3


def test_networkx_keeps_nodes_parallel_links_and_attributes(links):
    odd = frozenset({1})
    graph = nx.MultiGraph([((0, 0), odd, {"up": 1}), (odd, (0, 0), {"up": 0}), (7, 7, {})])
    graph.add_node("7", weight=3, pos=(1, 2))
    network = Network.from_networkx(graph, probability="up")
    assert network.nodes == ((0, 0), odd, 7, "7")
    assert network.nodes[1] is odd
    assert links(network) == [((0, 0), odd, 1), ((0, 0), odd, 0)]
    assert network.node_weights.tolist() == [1, 1, 1, 3]
    assert network.coordinates[3].tolist() == [1, 2]


def test_arrays(links):
    network = Network.from_arrays(
        np.array([10, 30, 30]), [30, 10, 30], [1, 0, 1], nodes=[30, 20, 10], node_costs={20: 4}
    )
    assert links(network) == [(10, 30, 1), (30, 10, 0)]
    assert network.node_costs.tolist() == [1, 4, 1]
    assert links(Network.from_arrays([0], [1], "90%", nodes="xy")) == [("x", "y", 0.9)]
    assert Network.from_arrays([], [], 0.5, nodes=["alone"]).link_count == 0


def test_a_matrix_with_names(links):
    assert links(Network.from_sparse(MATRIX, names="abc")) == [("a", "b", 0.5), ("b", "c", 1)]


def test_a_network_can_be_read_again():
    network = Network.from_arrays("abb", "bcc", 0.5, link_costs=[1, 2, 3], node_weights=[4, 5, 6])
    assert weakspot.read(network) is network
    again = weakspot.read(network, probability=0.9)
    assert again.probabilities.tolist() == [0.9] * 3
    assert (again.link_costs.tolist(), again.node_weights.tolist()) == ([1, 2, 3], [4, 5, 6])


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: weakspot.read(nx.path_graph(3)), "no probabilities"),
        (lambda: weakspot.read(nx.karate_club_graph()), "-p weight"),
        (lambda: weakspot.read(sparse.csr_array(MATRIX > 0)), "no probabilities"),
        (lambda: weakspot.read(sparse.csr_array((2, 3))), "square"),
        (lambda: weakspot.read(nx.Graph()), "no nodes"),
        (lambda: weakspot.read(3), "cannot be read from 'int'"),
        (lambda: weakspot.read([([1], 2, 0.5)]), "hashable"),
        (lambda: weakspot.read(pd.DataFrame({"u": [1, None], "v": 2, "p": 1})), "Row 1"),
        (lambda: weakspot.read(MATRIX, sheet=1), "--sheet does not apply"),
        (lambda: weakspot.read(MATRIX, both_ways="sum"), "Choose mean, min, max"),
        (lambda: Network.from_arrays([0], [1], [1.5]), "Index 0"),
        (lambda: Network.from_arrays([0], [1], [95]), "from 0 to 1"),
        (lambda: Network.from_arrays([0], [1], [np.nan]), "not a number"),
        (lambda: Network.from_arrays([0], [1], None), "no probabilities"),
        (lambda: Network.from_arrays([0], [1, 2], 1), "1 tails for 2 heads"),
        (lambda: Network.from_arrays([0], [1], [1, 1]), "2 values"),
        (lambda: Network.from_arrays([0], [5], 1, nodes=[0, 1]), "not in `nodes`"),
        (lambda: Network.from_arrays([0], [1], 1, node_costs=[1, -1]), "negative"),
        (lambda: weakspot.read("topozoo:TataNl"), "Did you mean 'TataNld'"),
        (lambda: weakspot.read("topozoo:../sndlib/polska"), "has no network"),
    ],
)
def test_refusals(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_a_reference_network_needs_no_heavy_package():
    script = (
        "import sys, weakspot; network = weakspot.read('topozoo:tatanld', probability=0.9);"
        "print(network.label(0), network.geographic, network.link_count,"
        "{'polars', 'networkx', 'scipy', 'numba'} & set(sys.modules))"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert printed.split() == ["Varanasi", "True", "181", "set()"]


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), min_size=1, max_size=12))
def test_info_agrees_with_networkx(pairs):
    graph = nx.MultiGraph(pairs)
    found = weakspot.info(graph)
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    assert (found.nodes, found.links) == (len(graph), graph.number_of_edges())
    assert found.linked_pairs == nx.Graph(graph).number_of_edges()
    assert found.components == nx.number_connected_components(graph)
    assert found.isolated_nodes == nx.number_of_isolates(graph)


def test_info_says_what_was_understood(write):
    found = weakspot.info(write("From;To;Availability\na;b;0,5\nb;c;1")).to_dict()
    assert found["format"] == "edge table, separated by semicolons"
    assert found["columns"] == {"source": "From", "target": "To", "probability": "Availability"}
    assert found["probabilities"] == {
        "source": "'Availability'",
        "low": 0.5,
        "high": 1,
        "mean": 0.75,
    }


def test_info_describes_a_file_with_no_probabilities(write):
    found = weakspot.info(write("a b"))
    assert found.probabilities is None
    assert "-p 0.9" in found.notes[0]
    with pytest.raises(InputError, match="no probabilities"):
        weakspot.read(found.network)


def test_a_command_gets_the_options_that_were_set(monkeypatch):
    def info(**keywords):
        raise InputError(sorted(keywords.items()))

    monkeypatch.setattr(weakspot, "info", info)
    printed = CliRunner().invoke(app, ["info", "x", "-p", "0", "--repeats", "parallel", "--split"])
    given = [("network", "x"), ("probability", "0"), ("repeats", "parallel"), ("split", True)]
    assert str(given) in printed.stderr


def test_names_whose_hashes_collide_stay_distinct():
    # Among 300,000 names, about ten pairs share their 32 bits of hash.
    names = np.char.add("n", np.random.default_rng(1).permutation(300_000).astype(str)).tolist()
    network = weakspot.read(pl.DataFrame({"u": names[:-1], "v": names[1:]}), probability=1)
    assert list(network.nodes) == names
    assert np.array_equal(network.heads, network.tails + 1)
