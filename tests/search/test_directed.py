"""The search by directed cuts finds what no undirected cut leads to."""

import networkx as nx
import numpy as np
import pytest
import small_problems as small

import weakspot
from weakspot.runtime.allowance import Allowance
from weakspot.search.common.cuts.cutter import Cutter, FlowNetwork


def one_way_in(probability):
    """Two towns with three roads from the second to the first, and twenty the other way."""
    graph = nx.disjoint_union(
        *(nx.random_regular_graph(6, 60, seed=s).to_directed() for s in (1, 2))
    )
    graph.add_edges_from((v, 80 + v) for v in range(20))
    graph.add_edges_from((60 + v, 40 + v) for v in range(3))
    return weakspot.read(graph, probability=probability, directed=True)


@pytest.mark.parametrize(
    ("measure", "elements", "probability"),
    [
        ("epc", "links", 1),
        ("epc", "nodes", 0.99),
        ("largest-component", "links", 0.99),
        ("largest-component", "nodes", 1),
    ],
)
def test_the_few_roads_back_are_found(measure, elements, probability):
    result = weakspot.critical(
        one_way_in(probability), 3, measure=measure, elements=elements, explain=False, seed=1
    )
    assert result.after.value < (0.76 if measure == "epc" else 0.51) * result.before.value
    assert result.agreeing_starts >= 2


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("elements", ["links", "both"])
def test_each_cut_parts_its_seeds_one_way(seed, elements):
    graph = nx.gnm_random_graph(25, 80, seed=seed, directed=True)
    nx.add_cycle(graph, range(25))
    graph.remove_edges_from([(0, 12)])
    network = weakspot.read(graph, probability=1, directed=True)
    problem = small.problem_of(network, 12, elements)
    allowance = Allowance.of(small.new_run(), default=1)
    cuts = Cutter(FlowNetwork.of(problem, 1e-8)).cuts(np.empty(0, int), (0, 12), 12, allowance)
    least = nx.edge_connectivity if elements == "links" else nx.node_connectivity
    assert cuts[0].cost == least(graph, 0, 12)
    for cut in cuts:
        rest = graph.copy()
        rest.remove_edges_from(
            (network.tails[e - 25], network.heads[e - 25]) for e in cut.elements if e >= 25
        )
        rest.remove_nodes_from(e for e in cut.elements if e < 25)
        assert not nx.has_path(rest, 0, 12)


def test_the_largest_component_and_the_hop_limits_report_their_starts():
    network = small.ring_with_shortcuts(300, 0.9)
    for options in ({"measure": "largest-component"}, {"max_hops": 3}):
        result = weakspot.critical(network, 40, time_limit=1.5, explain=False, seed=1, **options)
        assert result.starts >= 2 or result.in_doubt
