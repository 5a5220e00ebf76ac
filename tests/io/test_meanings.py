"""Each column that bears on the answer is used, or is pointed out."""

import io
import zipfile

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import weakspot
from weakspot.io.side.candidates import Conventions, read_links

ROW_OF_FOUR = [("a", "b"), ("b", "c"), ("c", "d"), ("d", "e")]


def table(header, *cells):
    rows = [f"{u},{v},0.9,{cell}" for (u, v), cell in zip(ROW_OF_FOUR, cells, strict=False)]
    return "\n".join([f"from,to,p,{header}", *rows])


def arcs(network):
    """Return each link as its ends, with an arrow if it is one-way."""
    ends = zip(network.tails, network.heads, network.one_way.tolist(), strict=True)
    return sorted(network.nodes[u] + ">" * one_way + network.nodes[v] for u, v, one_way in ends)


def notes(network):
    return " ".join(network.notes)


@pytest.mark.parametrize(
    ("header", "both", "forward", "backward"),
    [
        ("oneway", "no", "yes", "-1"),
        ("One Way", "", "FT", "TF"),
        ("oneway", "B", "F", "T"),
        ("is_oneway", "False", "True", "reverse"),
        ("direction", "0", "1.0", "-1"),
        ("DIR_TRAVEL", "B", "F", "T"),
        ("flow_dir", "two-way", "Forward", "backward"),
    ],
)
def test_directions(read, header, both, forward, backward):
    text = table(header, both, forward, backward)
    network = read(text)
    assert arcs(network) == ["ab", "b>c", "d>c"]
    assert arcs(weakspot.read(network, probability=0.5)) == arcs(network)
    assert arcs(weakspot.read(network.to_networkx())) == arcs(network)
    assert arcs(read(text, directed=True)) == ["ab" if both else "a>b", "b>c", "d>c"]
    assert arcs(read(text, undirected=True)) == ["ab", "bc", "cd"]
    assert (network.origin.unused, network.notes) == ((), ())


def test_a_column_of_directions_can_be_named_and_one_in_doubt_is_refused(read, refusal):
    assert arcs(read(table("sens", 0, 1), one_way="sens")) == ["ab", "b>c"]
    assert arcs(read(table("two_way", "yes", "no"))) == ["ab", "b>c"]
    assert "contradict" in refusal(table("sens", 0, 1), one_way="sens", undirected=True)
    assert "Line 2: 'sens' is '2'" in refusal(table("sens", 2, 1), one_way="sens")
    for cells in ((1, 2, 3), ("T", "F"), ("no", "no", "yes;no")):
        assert "no clear direction" in refusal(table("oneway", *cells))
        assert not read(table("oneway", *cells), undirected=True).directed
    compass = read(table("direction", "N", "SW"))
    assert (compass.notes, compass.directed) == ((), False)


@pytest.mark.parametrize("directed", [False, True])
def test_two_way_streets_that_are_listed_each_way_are_one_link(read, directed):
    text = "u,v,p,oneway\na,b,1,False\nb,a,1,False\nb,c,1,True\nc,b,1,True"
    assert arcs(read(text, directed=directed)) == ["ab", "b>c", "c>b"]


def test_the_order_of_ends_in_an_undirected_graph_is_no_direction():
    network = weakspot.read(nx.Graph([("a", "b", {"oneway": True})]), probability=1, directed=True)
    assert (arcs(network), "has no effect" in notes(network)) == (["ab"], True)


@pytest.mark.parametrize(
    ("header", "working", "out"),
    [
        ("status", "1", "0"),
        ("In Service", "TRUE", "FALSE"),
        ("BR_STATUS", "1.0", "0.0"),
        ("lifecycle_status", "In service", "Abandoned"),
        ("under_construction", "f", "t"),
        ("normally_open", "", "yes"),
        ("state", "active", "planned"),
        ("from_status,to_status", "1,1", "1,0"),
        ("status,kv", "closed,11", "open,11"),
        ("status,diameter", "Open,80", "Closed,80"),
        ("closed,lanes", "no,2", "yes,2"),
        ("switch_closed", "true", "false"),
        ("status", "closed", "open"),
        ("num_parallel", "1", "0"),
    ],
)
def test_statuses(read, header, working, out):
    text = table(header, working, out, working, working)
    assert arcs(read(text)) == arcs(read(text, drop_closed=True)) == ["ab", "cd", "de"]
    kept = read(text, keep_closed=True)
    assert arcs(kept) == arcs(weakspot.read(kept, probability=1)) == ["ab", "bc", "cd", "de"]


@pytest.mark.parametrize("cells", [(1, 2, 0), ("A", "P", "A"), ("open", "closed")])
def test_a_status_in_doubt_comes_with_a_remedy_that_works(read, refusal, cells):
    text = table("status", *cells)
    condition = refusal(text).partition("--drop-where ")[2].split(",")[0]
    assert read(text, drop_where=condition).link_count < len(cells)
    assert read(text, keep_closed=True).link_count == len(cells)


def test_a_state_may_be_a_part_of_a_country(read):
    network = read(table("state", "OH", "IN"))
    assert (network.notes, network.origin.unused) == ((), ("state",))


def test_circuits_share_the_rating_and_the_admittance_of_their_row(read, refusal):
    text = table("circuits,capacity,reactance", "3,90,0.2", ",50,0.1", "2.5,10,0.4")
    network = read(text, groups=[{"group": "tower", "p": 0.5, "link": "a-b"}])
    for same in (
        network,
        weakspot.read(network, probability=1),
        weakspot.read(network.to_networkx()),
    ):
        assert arcs(same) == ["ab"] * 3 + ["bc"] + ["cd"] * 2
        assert same.ratings.tolist() == same.capacities.tolist() == [30, 30, 30, 50, 5, 5]
        assert same.reactances == pytest.approx([0.6, 0.6, 0.6, 0.1, 0.8, 0.8])
    assert weakspot.read(network, probability=1).groups.links.tolist() == [0, 1, 2]
    assert read(text, ignore="circuits").link_count == 3
    each = read(table("circuits,MW per circuit", "2,40"), capacity="MW per circuit")
    assert each.ratings.tolist() == [40, 40]
    assert read("u,v,p,circuits\na,b,1,2\na,b,1,2\nb,c,1,1").link_count == 3
    assert "'circuits' is '2;1'" in refusal(table("circuits", "2;1"))


@pytest.mark.parametrize(
    ("where", "meeting"),
    [
        ("kv<110", ["ab"]),
        ("kv >= 110", ["bc", "de"]),
        (["kv>200", "kv=20.0"], ["ab", "de"]),
        ({"kv": [20, 110]}, ["ab", "bc"]),
        ("kv>900", []),
    ],
)
def test_conditions_drop_remove_and_protect_the_same_links(read, where, meeting):
    text = table("kv", 20, 110, "", 400)
    network, others = read(text), sorted({"ab", "bc", "cd", "de"} - set(meeting))
    assert arcs(read(text, drop_where=where)) == others
    removed = weakspot.evaluate(network, remove_where=where).removed_links
    assert sorted(map("".join, removed)) == meeting
    ranked = weakspot.rank(network, elements="links", protect_where=where).to_frame()
    assert sorted(map("".join, ranked.select("source", "target").rows())) == others


def test_dropped_links_take_bare_nodes_along_and_need_no_probability(read, refusal):
    text = "u,v,p,kind\na,b,1,road\nb,c,,path\nb,d,,path"
    network = read(text, drop_where="kind=path", nodes=[{"id": "d", "demand": 4}])
    assert (network.nodes, network.demands.tolist()) == (("a", "b", "d"), [0, 0, 4])
    assert "leaves no link" in refusal(text, drop_where=["kind=path", "kind!=path"])
    assert "Line 2: 'kind' is 'road'" in refusal(text, drop_where="kind>1")
    assert "no plain number" in refusal(text, drop_where="p<1,000")
    assert "Give a column and a value" in refusal(text, drop_where="path")


@given(st.sets(st.sampled_from(["owner", "laid", "load", "speed", "cost", "length", "oneway"])))
def test_each_column_is_used_or_listed(names):
    found = weakspot.info(
        io.StringIO(table(",".join(sorted(names)), *[",".join("1" * len(names))] * 3))
    )
    assert set(found.unused) == names - {"cost", "length", "oneway"}
    assert found.to_dict()["unused"] == list(found.unused)


def test_a_column_of_tolls_is_no_cost_of_removal(read):
    text = table("cost", 0, 0, 2.5)
    assert read(text).link_costs is None
    asked = read(text, link_cost="cost")
    assert weakspot.read(asked, probability=1).link_costs.tolist() == [0, 0, 2.5]


@pytest.mark.parametrize("word", ["NOT AVAILABLE", "Not known", "#REF!"])
def test_a_phrase_for_a_missing_end_joins_nothing(read, word):
    assert arcs(read(f"from,to,p\na,b,1\nb,{word},1\n{word},c,1\nc,d,1")) == ["ab", "cd"]


def test_placeholders_that_may_be_names_are_kept_with_a_note(read):
    assert read("u,v,p\n?,-,1\n-,NULL,1").link_count == 2
    assert "'Unknown' as a node" in notes(read("u,v,p\na,Unknown,1\nUnknown,b,1"))


@pytest.mark.parametrize(
    "amount", ["8,760h", "8,760", "4-8h", "4 to 8 h", "2h30", "2h 30min", "1h+2", "3 d 12"]
)
def test_an_amount_is_read_whole_or_refused(refusal, amount):
    assert "--mttr" in refusal("a,b", mtbf="1 year", mttr=amount)


@pytest.mark.parametrize("rate", ["2 per 100 km", "0,02/km", "2e-2 km-1", "20 per 1000km"])
def test_a_unit_may_hold_a_power_of_ten(read, rate):
    network = read("u,v,length\na,b,50", failure_per_km=rate)
    assert network.probabilities[0] == pytest.approx(0.367879, abs=1e-6)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ('{"network": {"caseid": {"fields": ["ic"], "data": [0]}}}', "RAWX"),
        (
            '{"_module": "pandapipes.pandapipes_net", "_object": {"_class": "DataFrame"}}',
            "pandapipes",
        ),
        ("trip_id,arrival_time,stop_id,stop_sequence\n1,08:00:00,7,1\n1,08:05:00,9,2", "GTFS"),
        ("stop_id,stop_name,stop_lat,stop_lon\n1,Quay,50,8", "GTFS"),
    ],
)
def test_a_relative_of_a_format_is_refused_by_name(refusal, text, name):
    assert name in refusal(text, probability=1)


def test_a_whole_timetable_is_refused_by_name(refusal):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name in ("stops.txt", "stop_times.txt"):
            archive.writestr(name, "a,b")
    assert "GTFS" in refusal(packed.getvalue())


def test_a_road_model_with_a_gap_in_its_numbers_and_its_file_of_nodes(read, write):
    text = "<NUMBER OF NODES> {}\n<END OF METADATA>\n1 2 9 1 ;\n2 5 9 1 ;\n"
    assert "set it to 3" in notes(read(text.format(5), probability=1))
    places = write("node\tX\tY\t;\n1  \t0.5 \t \t7\t;\n2\t1.5\t \t8\t; \n5\t2.5\t9\t;", "n.tntp")
    network = read(text.format(3), probability=1, nodes=places)
    assert network.coordinates.tolist() == [[0.5, 7], [1.5, 8], [2.5, 9]]


def test_a_faulty_demand_stops_only_the_measure_that_needs_it(read, write):
    nodes = write("id,weight,supply,load\na,2,1,heavy\nb,3,0,7", "nodes.csv")
    network = read("a,b,1", nodes=nodes)
    pairs = weakspot.evaluate(network, measure="epc").estimate.value
    assert (pairs, network.origin.unused) == (6, ("load",))
    with pytest.raises(weakspot.InputError, match="'load' is 'heavy'"):
        weakspot.evaluate(network, measure="supply")


def test_a_node_table_that_lists_every_node_may_list_more(read):
    rows = [{"node_id": node, "x_coord": x, "y_coord": 0} for x, node in enumerate("zab")]
    network = read("a,b,1", nodes=rows)
    assert (network.nodes, network.coordinates[:, 0].tolist()) == (("a", "b", "z"), [1, 2, 0])


def test_a_unit_stays_text(read):
    assert read("a,b,1", nodes=[{"id": "a", "demand (\x1b[2J)": 1}]).demand_unit == "\\x1b[2J"


def test_a_price_per_length_is_multiplied_by_the_length(read):
    network = read("a,b,1\nb,c,1")
    for price, cost in {"cost_mile": 10, "Price (EUR/m)": 16093.44, "cost_m": 5}.items():
        offers = [{"from": "a", "to": "c", price: 5, "length (mi)": 2}]
        assert read_links(
            offers,
            network,
            [],
            Conventions(one_way=False, voltages=np.zeros(3), is_metric=True, wants_unit=False),
        )[1] == pytest.approx([cost])


def test_a_node_table_gives_statuses_and_demands(read):
    rows = [{"id": "a", "in_service": 1, "Pd": 5}, {"id": "b", "in_service": 0, "Pd": 7}]
    network = read("a,b,1\nb,c,1\nc,a,1", nodes=rows)
    assert (arcs(network), network.demands.tolist()) == (["ca"], [5, 0])
    assert read("a,b,1\nb,c,1\nc,a,1", nodes=rows, keep_closed=True).link_count == 3
