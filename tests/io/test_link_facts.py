"""What a network keeps beside ends and probabilities, through merging and reading again."""

import pickle
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import weakspot
from weakspot.io.tables.links import links_where
from weakspot.lookup import Lookup
from weakspot.network import RiskGroups, Scenarios, Traffic

LINKS = (
    "id,u,v,p,kv,length_m\nL0,a,a,1,1,1\nL1,a,b,0.9,110,500\nL2,b,c,0.8,20,\nL3,c,d,0.7,110.0,2000"
)
NODES = "id,supply,Load (kW),lon,lat\na,yes,,0,0\nb,0,5,1,0\nd,,2,3,0"
GML = """graph [
node [ id 1 Longitude 0 Latitude 0 ] node [ id 2 Longitude 2 Latitude 0 ]
edge [ source 2 target 1 id 7 points [ point [ Longitude 0 Latitude 0 ]
  point [ Longitude 0 Latitude 1 ] point [ Longitude 2 Latitude 0 ] ] ] ]"""
OSMNX = """<graphml><graph edgedefault="directed"><data key="crs">epsg:4326</data>
<node id="2" x="2" y="0"/><node id="1" x="0" y="0"/>
<edge source="2" target="1" id="0"><data key="geometry">LINESTRING (2 0, 0 1, 0 0)</data></edge>
<edge source="1" target="2" id="0"/></graph></graphml>"""


@pytest.fixture
def network(read, write):
    groups = write("group,p,link,node\nduct,0.9,L3,\nduct,,,b\nhut,0.8,,c;d", "groups.csv")
    return read(LINKS, nodes=write(NODES, "nodes.csv"), groups=groups, demands={("a", "d"): 4})


def facts(network):
    groups = network.groups
    return {
        "ids": list(network.link_ids),
        "lengths": np.nan_to_num(network.link_lengths, nan=-1).tolist(),
        "kv": list(network.link_columns["kv"]),
        "supplies": network.supplies.tolist(),
        "demands": (network.demands.tolist(), network.demand_unit),
        "traffic": network.traffic.amounts.tolist(),
        "groups": [a.tolist() for a in (groups.links, groups.node_groups, groups.nodes)],
    }


def test_the_facts_survive_dropping_pickling_and_reading_again(network):
    expected = {
        "ids": ["L1", "L2", "L3"],
        "lengths": [0.5, -1, 2],
        "kv": ["110", "20", "110.0"],
        "supplies": [True, False, False, False],
        "demands": ([0, 5, 0, 2], "kW"),
        "traffic": [4],
        "groups": [[2], [0, 1, 1], [1, 2, 3]],
    }
    assert facts(network) == expected
    assert facts(pickle.loads(pickle.dumps(network))) == expected
    assert facts(weakspot.read(network, probability=0.5)) == expected


def test_a_link_that_is_turned_round_keeps_its_id_groups_and_scenarios(network):
    network = replace(network, scenarios=Scenarios(("flood",), [0.1], [0], [0]))
    marked = replace(network, link_columns={"way": [0, 1, -1]})
    mixed = weakspot.read(marked, one_way="way")
    assert (mixed.one_way.tolist(), mixed.tails[2]) == ([0, 1, 1], network.heads[2])
    assert Lookup(mixed).links_with_id("L3") == mixed.groups.links.tolist() == [2]
    assert mixed.scenarios.links.tolist() == [0]


def test_links_are_found_by_id_and_by_column(network):
    lookup = Lookup(network)
    assert (lookup.links_with_id("L2"), links_where(network, {"KV": 110}, "")) == ([1], [0, 2])
    with pytest.raises(weakspot.InputError, match="Did you mean 'L2'"):
        lookup.links_with_id("l2")
    with pytest.raises(weakspot.InputError, match="Its values are: '110', '20'"):
        links_where(network, {"kv": 66}, "")


@pytest.mark.parametrize("column", ["key", "ckt", "line"])
def test_a_column_that_tells_no_links_apart_is_no_id(read, column):
    assert read(f"u,v,{column},p\na,b,1,0.9\nb,c,1,0.9\nc,d,1,0.9").link_ids is None


def test_named_supplies_replace_the_networks_own(network):
    assert weakspot.read(network, supply=["b", "c"]).supplies.tolist() == [0, 1, 1, 0]
    assert weakspot.read([((0, 0), (0, 1), 1)], supply=(0, 1)).supplies.tolist() == [0, 1]
    with pytest.raises(weakspot.InputError, match="There is no node 'z'"):
        weakspot.read(network, supply="z")


@pytest.mark.parametrize(
    ("table", "message"),
    [("id,demand\na,1\nb,-1", "Line 3: 'demand' is '-1'"), ("id,supply\na,maybe", "Line 2")],
)
def test_a_bad_supply_or_demand_names_its_row(refusal, write, table, message):
    assert message in refusal(LINKS, nodes=write(table, "nodes.csv"))


def test_a_space_of_another_kind_makes_no_second_group(read, write, refusal):
    text = "group,p,link\nold duct,0.9,L1\nold\xa0 duct,0.9,L2"
    assert read(LINKS, groups=write(text, "g.csv")).groups.names == ("old duct",)
    assert "one group or two" in refusal(LINKS, groups=write(text + "\nOld Duct,1,L3", "g.csv"))


@pytest.mark.parametrize("text", [GML, OSMNX])
def test_a_route_runs_from_tail_to_head_and_gives_the_length(read, text):
    network = read(text, probability=1)
    assert [route.tolist() for route in network.routes] == [[[2, 0], [0, 1], [0, 0]]]
    assert network.link_lengths[0] == pytest.approx(111.2 * (1 + 5**0.5), rel=1e-3)
    turned = weakspot.read(replace(network, link_columns={"way": [-1]}), one_way="way")
    assert turned.routes[0].tolist() == [[0, 0], [0, 1], [2, 0]]


def test_routes_go_when_a_node_table_moves_the_nodes(read):
    moved = {"1": {"x": 500, "y": 0}, "2": {"x": 900, "y": 0}}
    assert read(GML, probability=1, nodes=moved).routes is None


@pytest.mark.parametrize(
    "field",
    [
        {"link_ids": ["x"]},
        {"link_lengths": [1, 1, -1]},
        {"routes": [None, None, [[0, 0]]]},
        {"demands": [0, 0, 0, np.nan]},
        {"traffic": Traffic([0], [4], [1])},
        {"groups": RiskGroups(("g",), [0.5], [], [], [0], [4])},
        {"scenarios": Scenarios(("a", "b"), [0.6, 0.6], [], [])},
    ],
)
def test_an_inconsistent_network_is_refused(network, field):
    with pytest.raises(weakspot.InputError):
        replace(network, **field)


def test_to_networkx_reads_back(network, links):
    graph = network.to_networkx()
    assert type(graph) is nx.Graph
    assert graph.edges["a", "b"].items() >= {"id": "L1", "p": 0.9, "length_km": 0.5}.items()
    again = weakspot.read(graph)
    assert (links(again), again.link_ids) == (links(network), network.link_ids)
    assert (again.demands.tolist(), again.geographic) == (network.demands.tolist(), True)
    parallel = weakspot.read([(1, 2, {"p": 1, "key": 0})] * 2, directed=True).to_networkx()
    assert (type(parallel), parallel.number_of_edges()) == (nx.MultiDiGraph, 2)
