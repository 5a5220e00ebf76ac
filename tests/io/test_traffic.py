import numpy as np
import pandas as pd
import pytest

import weakspot

ROADS = "u,v,p\n3,1,0.9\n1,2,0.9\n2,4,0.9"
TRIPS = {("1", "2"): 10, ("2", "1"): 5, ("3", "4"): 2.5}
SNDLIB = """?SNDlib native format; type: network; version: 1.0
META (
  unit = MBITPERSEC
)
NODES (
  1 ( 10.5 50.0 )
  2 ( 10.5 51.0 ) # a comment
  3 ( 11.5 51.0 )
  4 ( 12.5 51.0 )
)
LINKS (
  L1 ( 1 2 ) 40.00 0.00 0.00 0.00 ( 10.00 3.00 )
  L2 ( 2 1 ) 30.00 0.00 0.00 0.00 ( )
  L3 ( 3 4 ) 20.00 0.00 0.00 0.00 ( )
)
DEMANDS (
  D1 ( 1 2 ) 1 10.00 UNLIMITED
  D2 ( 2 1 ) 1 5.00 UNLIMITED
  D3 ( 3 4 ) 1 2.50 3
)
ADMISSIBLE_PATHS (
  D1 (
    P_0 ( L1 )
  )
)
"""
ZONES = """<NUMBER OF NODES> 4
<FIRST THRU NODE> 2
<ORIGINAL HEADER>~ Tail Head Capacity (veh/h) Length (ft)
<END OF METADATA>
1 2 9 100;
2 1 9 100;
1 4 9 100;
2 3 9 5000;
"""


def trips(network):
    traffic, nodes = network.traffic, network.nodes
    rows = zip(traffic.origins, traffic.destinations, traffic.amounts.tolist(), strict=True)
    return {(nodes[u], nodes[v]): amount for u, v, amount in rows}


@pytest.mark.parametrize(
    "text",
    [
        "origin,destination,amount\n1,2,10\n2,1,5\n3,4,2.5\n4,4,9\n4,1,0",
        "Morning peak\nid;From;To;Vehicles\n7;1;2;10\n8;2;1;5\n9;3;4;2,5",
        "o_zone_id,d_zone_id,volume\n1,2,10\n2,1,5\n3,4,2.5",
        "here,there,load\n1,2,10\n2,1,5\n3,4,2.5",
        "1 2 10\n2 1 5\n3 4 2.5",
        ",1,2,3,4\n1,-,10,0,0\n2,5,,0,0\n3,0,0,0,2.5\n4,0,0,0,0",
        "from/to,4,2,1\n3,2.5,0,0\n1,0,10,0\n2,0,0,5",
        "4,3,2,1\n0,0,0,0\n2.5,0,0,0\n0,0,0,5\n0,0,10,0",
        "Peak hour\n\nzone,1,2,4,Total\n1,0,10,0,10\n2,5,0,0,5\n3,0,0,2.5,2.5\nTotal,5,10,2.5,17.5",
        "0 10 0 0\n5 0 0 0\n0 0 0 2.5\n0 0 0 0",
        "<TOTAL OD FLOW> 17.5\n<END OF METADATA>\nOrigin 1\n2 : 10.0; 9 : 0.0;\n"
        "Origin\t2\n1 : 5;\n~ x\nOrigin 3\n4:2.5",
        SNDLIB,
    ],
)
def test_each_layout_of_a_file(read, write, text):
    assert trips(read(ROADS, demands=write(text, "demands.txt"))) == TRIPS


@pytest.mark.parametrize(
    "given",
    [
        TRIPS,
        pd.Series(TRIPS),
        {1: {2: 10}, 2: {1: 5}, 3: {4: 2.5}},
        [(*pair, amount) for pair, amount in TRIPS.items()],
        pd.Series(TRIPS).unstack(),
        pd.Series(TRIPS).rename_axis(["origin", "destination"]).reset_index(name="trips"),
        np.array([[0, 0, 0, 2.5], [0, 0, 10, 0], [0, 5, 0, 0], [0, 0, 0, 0]]),
    ],
)
def test_each_python_object(read, given):
    assert trips(read(ROADS, demands=given)) == TRIPS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,trips\n1,2,1\n1,7,1", "Line 3: There is no node '7'"),
        ("from,to,trips\n1,2,1\n\n1,3,-1", "Line 4: 'trips' is '-1', which is negative"),
        ("from,to,trips\n1,,1", "Line 2: 'to' is blank"),
        ("from,to,cars,vans\n1,2,1,1", "call it 'amount'"),
        (",1,2,4\n1,0,many,0", "Line 2, column '2'"),
        ("Origin 1\n2 = 5;", "Line 2"),
        ("from,to,trips\n1,1,5", "No amount between two nodes"),
        ("a\nb", "layout is not understood"),
    ],
)
def test_bad_traffic_names_its_row(refusal, write, text, message):
    found = refusal(ROADS, demands=write(text, "demands.txt"))
    assert "--demands" in found
    assert message in found


def test_nodes_may_be_called_as_columns_are(read, write):
    matrix = write(",a,b\na,0,3\nb,4,0", "demands.csv")
    assert trips(read("u,v,p\na,b,1", demands=matrix)) == {("a", "b"): 3, ("b", "a"): 4}


def test_sndlib_brings_its_own(read):
    network = read(SNDLIB, probability=1)
    assert (trips(network), network.traffic.unit) == (TRIPS, "Mbit/s")
    assert (network.link_ids, network.capacities.tolist()) == (("L1", "L2", "L3"), [40, 30, 20])
    assert network.link_lengths[0] == pytest.approx(111.19, abs=0.01)
    assert len(weakspot.read("sndlib:polska", probability=1).traffic.amounts) == 66


def test_topohub_says_what_it_lacks():
    assert "drops the nodes" in " ".join(weakspot.info("topozoo:TataNld").remarks)
    assert weakspot.read("sndlib:ta2", probability=1).link_lengths is None
    with pytest.raises(weakspot.InputError, match="not degrees"):
        weakspot.read("sndlib:ta2", failure_per_km=1e-4)


def test_zones_and_the_unit_of_length(read, refusal):
    network = read(ZONES, probability=1)
    assert network.zones.tolist() == [True, False, False, False]
    for inner in (
        read(ZONES, probability=1, drop_zones=True),
        weakspot.read(network, drop_zones=True),
    ):
        assert (inner.nodes, inner.zones) == (("2", "3", "4"), None)
        assert (inner.tails.tolist(), inner.heads.tolist()) == ([0], [1])
        assert inner.link_lengths.tolist() == pytest.approx([1.524])
    assert "only a TNTP file" in refusal(ROADS, drop_zones=True)


def test_real_trips(data):
    net, table = data / "formats/SiouxFalls_net.tntp", data / "infrastructure/SiouxFalls_trips.tntp"
    assert weakspot.info(net, demands=table).traffic == 360_600


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("   1 2 3 4\n1  0 7 0 0\n2    0 0 8\n3      0 9\n4        0", {"12": 7, "24": 8, "34": 9}),
        ("zone 1 2 3 4\n1 7 0 0\n2 0 8\n3 9", {"12": 7, "24": 8, "34": 9}),
        ("zone 1 2 3 4\n1 0\n2 7 0\n3 0 0 0\n4 0 8 9 0", {"21": 7, "42": 8, "43": 9}),
        ("origin,1,2,4,All\n1,0,7,0,7\n2,0,0,8,8\nAll,0,7,8,15", {"12": 7, "24": 8}),
        (";1;2;4\n1;0;2.500;30\n2;0;0;1.250", {"12": 2500, "14": 30, "24": 1250}),
        ("from;to;trips\n1;2;2.500\n1;4;0.125", {"12": 2.5, "14": 0.125}),
        ("1,2\n1,2\n3,4", {"12": 2, "34": 1}),
        ("trip_id,origin,destination,start_time,mode\n7,1,2,800,bus\n8,1,2,815,car", {"12": 2}),
    ],
)
def test_triangles_margins_thousands_and_lists_of_trips(read, write, text, expected):
    network, found = read(ROADS, demands=write(text, "demands.txt")), {}
    for u, v, amount in zip(
        network.traffic.origins, network.traffic.destinations, network.traffic.amounts, strict=True
    ):
        pair = network.nodes[u] + network.nodes[v]
        found[pair] = found.get(pair, 0) + amount
    assert found == expected


def test_a_short_row_that_is_no_triangle_is_refused(refusal, write):
    text = "zone 1 2 3 4\n1 0 7 0 0\n2 5 8\n3 0 0 0 9"
    assert "Write 0 for each blank" in refusal(ROADS, demands=write(text, "demands.txt"))


def test_trips_between_zones_start_at_the_nodes_of_those_zones(read, refusal):
    demands = [{"o_zone_id": 1, "d_zone_id": 2, "volume": 6}]
    nodes = [
        {"node_id": node, "zone_id": zone, "node_type": ""} for node, zone in ("41", "32", "12")
    ]
    assert trips(read(ROADS, nodes=nodes, demands=demands)) == {("4", "3"): 3, ("4", "1"): 3}
    nodes[1]["node_type"] = "centroid"
    assert trips(read(ROADS, nodes=nodes, demands=demands)) == {("4", "3"): 6}
    assert trips(read(ROADS, demands=demands)) == {("1", "2"): 6}
    assert "the zone of no node" in refusal(ROADS, nodes=nodes[:1], demands=demands)
