import pandas as pd
import pytest

import weakspot

LINKS = "id,source,target,p\nL1,a,b,0.9\nL2,b,c,0.9\nL3,c,b,0.9\nL4,c,007,0.9"


@pytest.mark.parametrize(
    "table",
    [
        "id,label,weight,cost,p,lon,lat\nb,Bonn,1200.5,2,0.99,7.1,50.7\n007,,3,,50%,,",
        "Sites\n\nNode;Name;Weight;Cost;Availability;Longitude;Latitude\r\n"
        "b;Bonn;1.200,5;2;0,99;7,1;50,7\r\n007;;3;;0,5;;".encode("utf-16"),
        "# id label weight cost p_fail lng lat\n"
        'b Bonn "1,200.5" 2 0.01 7.1 50.7\n007 "" 3 NA 0.5 - -',
    ],
)
def test_a_node_table(read, write, table):
    network = read(LINKS, nodes=write(table, "nodes.csv"))
    assert network.node_weights.tolist() == [1, 1200.5, 1, 3]
    assert network.node_costs.tolist() == [1, 2, 1, 1]
    assert network.node_probabilities.tolist() == [1, 0.99, 1, 0.5]
    assert [network.label(node) for node in range(4)] == ["a", "Bonn", "c", "007"]
    assert network.geographic
    assert network.coordinates[1].tolist() == [7.1, 50.7]
    assert "Gave weight 1 to 2 nodes with none." in network.notes


@pytest.mark.parametrize(
    "table",
    [
        {"c": {"weight": 5}},
        {"id": ["c"], "weight": [5]},
        pd.DataFrame({"weight": [5]}, index=["c"]),
    ],
)
def test_a_node_table_from_python(read, table):
    assert read(LINKS, nodes=table).node_weights.tolist() == [1, 1, 5, 1]


def test_a_node_table_may_name_nodes_by_label(write):
    network = weakspot.read("sndlib:germany50", probability=1, nodes=write("city,weight\nBerlin,9"))
    assert network.label(int(network.node_weights.argmax())) == "Berlin"


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("id,weight\na,1\n0007,1", "Line 3: There is no node '0007'. Did you mean '007'?"),
        ("id,cost\na,1\n\nb,-2", "Line 4: 'cost' is '-2', which is negative"),
        ("id,p\na,2", "Line 2"),
        ("id,weight\na,heavy", "not a number"),
        ('id,weight\na,"1,200"', "decimals or thousands"),
        ("id,weight\na,1\na,2", "already on line 2"),
        ("id,lon,lat\na,7,north", "Line 2"),
        ("id,colour\na,1", "None of its columns"),
        ("a,1\nb,2", "no header"),
    ],
)
def test_a_bad_node_table(refusal, write, table, message):
    found = refusal(LINKS, nodes=write(table, "nodes.csv"))
    assert message in found
    assert "nodes.csv" in found


def test_attributes_in_the_file_are_noted_and_can_be_ignored(read, refusal):
    text = "graph [ node [ id 1 weight 4 p 250 ] node [ id 2 ] edge [ source 1 target 2 p 1 ] ]"
    assert "--ignore p" in refusal(text)
    network = read(text, probability=1, ignore=["p"])
    assert network.node_weights.tolist() == [4, 1]
    assert "weight" in network.notes[0]


def test_nodes_and_links_may_both_have_costs_and_accents_may_be_decomposed(read, write):
    network = read("u,v,p,cost\nZürich,b,1,7", nodes=write("id,cost\nZu\u0308rich,3", "nodes.csv"))
    assert (network.node_costs.tolist(), network.link_costs.tolist()) == ([3, 1], [7])


def test_link_costs_and_capacities(read, refusal):
    text = "u,v,p,cost,Capacity (MW),price\na,b,1,2,10,7\nb,a,1,3,10,7\nb,c,1,,5,8"
    network = read(text)
    assert (network.link_costs.tolist(), network.capacities.tolist()) == ([3, 1], [10, 5])
    assert "1 to 1 link with none" in " ".join(network.notes)
    assert read(text, link_cost="price").link_costs.tolist() == [7, 8]
    assert "Line 2: 'cost' is '-2', which is negative" in refusal("u,v,p,cost\na,b,1,-2")
    assert read("u,v,p,cost per km\na,b,1,2").link_costs is None
    worded = read("u,v,p,capacity\na,b,1,10G")
    assert worded.capacities is None
    assert "'10G'" in dict(worded.origin.faults)["capacity"]


@pytest.mark.parametrize(
    "table",
    [
        "group,p,source,target\ntrench,0.9,b,a\ntrench,,b,c\nbridge,0.5,c,007",
        "SRLG;Failure probability;Link\ntrench;0,1;L1\ntrench;0,1;L2\ntrench;0,1;L3\nbridge;0,5;L4",
        "group,probability,link\ntrench,90%,a-b\ntrench,90%,b c\nbridge,50%,c -> 007",
        "group,p,links\ntrench,0.9,L1;L2;L3\nbridge,0.5,L4",
    ],
)
def test_a_group_table(read, write, table):
    groups = read(LINKS, groups=write(table, "groups.csv")).groups
    assert groups.names == ("trench", "bridge")
    assert groups.probabilities.tolist() == [0.9, 0.5]
    assert (groups.groups.tolist(), groups.links.tolist()) == ([0, 0, 0, 1], [0, 1, 2, 3])


def test_a_group_takes_a_two_way_link_whole(read):
    table = [{"group": "g", "p": 0.5, "source": "1", "target": "2"}]
    network = read("p edge 3 2\ne 1 2\ne 2 3", probability=1, directed=True, groups=table)
    assert network.groups.links.tolist() == [0]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("group,p,u,v\ng,0.9,a,c", "Line 2: There is no link from 'a' to 'c'"),
        ("group,p,u,v\ng,0.9,a,z", "Line 2: There is no node 'z'"),
        ("group,p,link\ng,0.9,L9", "Line 2: There is no link 'L9'"),
        ("group,p,link\ng,0.9,L1\ng,0.8,L2", "Line 3"),
        ("group,p,link\ng,,L1", "has no probability"),
        ("group,p,link\ng,1.2,L1", "from 0 to 1"),
        ("group,p\ng,0.9", "It needs group,p,source,target"),
    ],
)
def test_a_bad_group_table(refusal, write, table, message):
    assert message in refusal(LINKS, groups=write(table, "groups.csv"))


def test_groups_with_no_probability_are_refused_unless_they_are_what_is_lost(write):
    network = weakspot.read(write(LINKS), groups=write("group,link\ng,L1", "groups.csv"))
    assert weakspot.critical(network, 1, elements="groups").removed_groups == ["g"]
    with pytest.raises(weakspot.InputError, match="Add a column p"):
        weakspot.evaluate(network)
