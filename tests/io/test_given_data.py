"""Data that the user gave is used, and a faulty value in it is an error."""

import io
import math

import openpyxl
import pandas as pd
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import weakspot

FEEDER = "id,from,to,p\nF1,S,A,1\nF2,A,B,1"
GMNS = "link_id,from_node_id,to_node_id,length,capacity,lanes\n7,1,2,2,900,{}\n8,2,3,1,500,"
KILOMETRES = {"m": 0.001, "km": 1, "ft": 0.0003048, "kft": 0.3048, "mi": 1.609344}


def workbook(**sheets):
    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def refused(network, **options):
    with pytest.raises(weakspot.InputError) as caught:
        weakspot.evaluate(network, **options)
    return str(caught.value)


@settings(max_examples=15)
@given(
    st.lists(st.tuples(st.integers(0, 900), st.sampled_from(list(KILOMETRES))), min_size=1),
    st.sampled_from(["Units", "length_unit", "UOM", "Unit of length"]),
)
def test_a_column_gives_each_length_its_unit(lengths, header):
    rows = "".join(f"n{at},n{at + 1},{size},1,{unit}\n" for at, (size, unit) in enumerate(lengths))
    network = weakspot.read(io.StringIO(f"from,to,Length,p,{header}\n{rows}"))
    expected = [size * KILOMETRES[unit] for size, unit in lengths]
    assert network.link_lengths == pytest.approx(expected)
    assert weakspot.read(network, probability=1).link_lengths == pytest.approx(expected)


@pytest.mark.parametrize(
    "text",
    [
        "u,v,mtbf,unit,mttr,unit\na,b,2,years,10,days",
        "u,v,mtbf,mttr,time_unit\na,b,730,10,days",
        "u,v,mtbf,unit,mttr\na,b,2,years,240",
        "u,v,mttr_units,mtbf_units,mttr,mtbf\na,b,days,years,10,2",
    ],
)
def test_a_column_gives_times_their_unit(read, text):
    assert read(text).probabilities[0] == pytest.approx(730 / 740)


def test_capacities_in_several_units_are_brought_to_one(read):
    text = "u,v,p,capacity,unit\na,b,1,10,Gbps\nb,c,1,500,Mbps"
    assert read(text).capacities.tolist() == [10, 0.5]
    assert read(text, ignore="unit").capacities.tolist() == [10, 500]


def test_a_unit_in_doubt_is_refused(refusal):
    text = "u,v,{},units\na,b,1,m\nb,c,2,{}"
    assert "'2 rods'" in refusal(text.format("length", "rods"), failure_per_km=1)
    assert "with no unit" in refusal(text.format("length", ""), failure_per_km=1)
    assert "beside it says 'm'" in refusal(text.format("length (km)", "m"), failure_per_km=1)


def test_other_units_change_nothing(read):
    text = "u,v,p,length,unit,business_unit\na,b,1,3,North,m"
    assert read(text).link_lengths.tolist() == [3]


@pytest.mark.parametrize("header", ["Max Flow (MW)", "thermal_rating_mva", "Transfer Capacity"])
def test_the_names_of_a_rating(read, header):
    assert read(f"u,v,p,{header}\na,b,1,30").ratings.tolist() == [30]


@pytest.mark.parametrize(
    ("columns", "cells", "message"),
    [
        ("Summer rating,Winter rating", "30,40", "--capacity 'Summer rating'"),
        ("capacity (kW)", "30", "different units"),
        ("rating (A)", "300", "different units"),
        ("capacity", "n/a", "not known"),
    ],
)
def test_a_limit_in_doubt_is_not_left_out(read, columns, cells, message):
    nodes = [{"id": "a", "supply": 1}, {"id": "b", "demand (MW)": 50}]
    assert message in refused(read(f"u,v,p,{columns}\na,b,1,{cells}", nodes=nodes))


@pytest.mark.parametrize("cell", ["40 Gb", "?", ""])
def test_a_faulty_capacity_stops_the_maximum_flow(read, cell):
    network = read(f"u,v,p,capacity\na,b,1,100\nb,c,1,{cell}")
    assert "'capacity'" in refused(network, measure="max-flow")


def test_a_faulty_cost_is_an_error_but_words_are_no_costs(read, refusal):
    assert "Line 3: 'cost' is 'tbd'" in refusal("u,v,p,cost\na,b,1,4\nb,c,1,tbd")
    assert read("u,v,p,cost\na,b,1,low\nb,c,1,high").link_costs is None


@pytest.mark.parametrize("cell", ["n/a", "?", "NULL", "#N/A", "many"])
def test_an_unknown_demand_is_not_zero(read, write, cell):
    table = "id,supply,load\nS,1,n/a\nA,0,5\nB,0,{}"
    assert "n.csv: Line 4" in refused(read(FEEDER, nodes=write(table.format(cell), "n.csv")))
    assert read(FEEDER, nodes=write(table.format("-"), "n.csv")).demands.tolist() == [0, 5, 0]


@pytest.mark.parametrize(
    "cells", [{"weight": "n/a"}, {"p": "?"}, {"supply": "maybe"}, {"generation": "5 MW"}]
)
def test_a_faulty_fact_of_a_node_is_refused(refusal, cells):
    assert "--ignore" in refusal(FEEDER, nodes=[{"id": "A", "label": "Ayr", **cells}])


@pytest.mark.parametrize("cells", [{"MTBF (days)": 365}, {"failure_rate": 1}])
def test_nodes_fail_by_their_statistics(read, refusal, cells):
    network = read(FEEDER, nodes=[{"id": "A", **cells, "mttr": 40}])
    assert network.node_probabilities == pytest.approx([1, 8760 / 8800, 1])
    assert "'mttr'" in refusal(FEEDER, nodes=[{"id": "A", **cells}])


def test_the_total_of_a_node_table_is_no_node(read, write):
    nodes = write("id,demand\nS,0\nA,2\nB,3\nTotal,5", "n.csv")
    assert read(FEEDER, nodes=nodes).demands.tolist() == [0, 2, 3]


def test_a_stray_zero_byte_makes_no_wide_encoding(refusal):
    for padding in ("", " "):
        assert "Line 2 holds a zero byte" in refusal(f"from,to\n{padding}a\0,b\nb,c\n")


def test_unknown_traffic_is_not_zero(refusal):
    assert "not known" in refusal(FEEDER, demands=[{"from": "S", "to": "B", "trips": "n/a"}])


def test_the_demand_is_named_where_several_columns_could_hold_it(read, refusal, write):
    buses = [["Bus", "P [kW]", "No of customers"], ["A", 7, 2], ["B", 9, 3]]
    nodes = write(workbook(Buses=buses), "buses.xlsx")
    assert "--demand 'P [kW]' or --demand 'No of customers'" in refusal(FEEDER, nodes=nodes)
    for name, demands, unit in (("P [kW]", 16, "kW"), ("no of customers", 5, "customers")):
        network = read(FEEDER, nodes=nodes, demand=name)
        assert (network.demands.sum(), network.demand_unit) == (demands, unit)
    assert "Did you mean 'P [kW]'" in refusal(FEEDER, nodes=nodes, demand="P [kWh]")
    assert "no column or attribute 'use'" in refusal(FEEDER, demand="use")
    assert read(FEEDER, nodes=[{"id": "B", "peak_load": 4}]).demands.tolist() == [0, 0, 4]


def test_the_demand_may_be_an_attribute_of_the_network_itself(read):
    text = "graph [ node [ id 1 demand 1 beds 30 ] node [ id 2 ] edge [ source 1 target 2 ] ]"
    assert read(text, probability=1, demand="beds").demands.tolist() == [30, 0]


def test_demands_on_links_are_not_passed_over(read):
    network = read("from,to,p,customers\nS,A,1,40", supply="S")
    assert "demands belong to nodes" in refused(network)


def test_gmns_gives_capacities_per_lane_and_units_in_a_file_beside(read, write):
    assert read(GMNS.format(2), probability=1).capacities.tolist() == [1800, 500]
    assert "lanes" in refused(read(GMNS.format("2;3"), probability=1), measure="max-flow")
    config = write("dataset_name,short_length,long_length\ntown,foot,mile", "config.csv")
    network = read(GMNS.format(2), failure_per_km=0.1)
    assert network.probabilities[1] == pytest.approx(math.exp(-0.1609344))
    assert str(config) in network.origin.files
    assert read("u,v,p,length\na,b,1,2").link_lengths.tolist() == [2]


@pytest.mark.parametrize(
    "text",
    [
        "p sp 3 4\na 1 2 1\na 2 1 1\na 2 3 1",
        "%%MatrixMarket matrix coordinate pattern general\n3 3 3\n1 2\n2 3",
        "<NUMBER OF LINKS> 3\n<END OF METADATA>\n1 2 9 1 ;\n2 3 9 1 ;",
        "4 3\n1 2 0.5\n2 3 0.5",
    ],
)
def test_a_file_that_is_cut_short_is_refused(refusal, text):
    assert "cut short" in refusal(text, probability=1)


def test_a_metis_file_that_is_cut_short_is_refused(refusal):
    assert "cut short" in refusal("3 3\n2 3\n1 3", probability=1, format="metis")


@pytest.mark.parametrize("column", ["hour", "departure_time", "mode_id", "Year"])
def test_what_describes_a_trip_is_no_amount(read, column):
    trips = [{"origin": "S", "destination": end, column: 7} for end in "BBA"]
    assert read(FEEDER, demands=trips).traffic.amounts.sum() == 3


def test_an_unknown_column_is_the_amount_only_if_each_pair_has_one_row(read, refusal):
    trips = [{"origin": "S", "destination": end, "Anzahl": 7} for end in "ABB"]
    assert read(FEEDER, demands=trips[:2]).traffic.amounts.sum() == 14
    assert "whether 'Anzahl' holds the traffic" in refusal(FEEDER, demands=trips)


def test_zones_are_not_taken_for_the_nodes_of_gmns(refusal):
    trips = [{"o_zone_id": 1, "d_zone_id": 3, "volume": 5}]
    assert "zone_id" in refusal(GMNS.format(1), probability=1, demands=trips)


@pytest.mark.parametrize("header", ["failed nodes", "Nodes down", "affected_sites"])
def test_a_scenario_takes_the_nodes_beside_its_links(read, header):
    events = [{"scenario": "storm", "probability": 0.1, "link": "F1", header: "B"}]
    scenarios = read(FEEDER, scenarios=events).scenarios
    assert (scenarios.links.tolist(), scenarios.nodes.tolist()) == ([0], [2])


def test_nodes_under_an_unknown_header_are_not_passed_over(refusal):
    events = [{"group": "duct", "p": 0.9, "link": "F1", "other nodes": "B"}]
    assert "'other nodes'" in refusal(FEEDER, groups=events)


@pytest.mark.parametrize(
    "table",
    [
        "link,p\nF2,0.8\nF1,0.9",
        "Cable ID;Availability (%)\nF1;90\nF2;80",
        "to,from,failure_probability\nS,A,0.1\nB,A,0.2",
        "id,mtbf,mttr\nF1,9,1\nF2,8,2",
        "pipe,score\nS-A,0.9\nF2,0.8",
    ],
)
def test_a_table_gives_the_links_their_probabilities(read, write, table):
    path = write(table, "chances.csv")
    for given_as in (path, str(path), io.StringIO(table)):
        assert read(FEEDER, probability=given_as).probabilities == pytest.approx([0.9, 0.8])


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_a_data_frame_gives_the_links_their_probabilities(read, frame):
    chances = frame({"source": ["B", "S"], "target": ["A", "A"], "p": [0.8, 0.9]})
    assert weakspot.read(read(FEEDER), probability=chances).probabilities.tolist() == [0.9, 0.8]


def test_each_direction_may_have_its_own_row(read):
    chances = [{"u": "b", "v": "a", "p": 0.2}, {"u": "a", "v": "b", "p": 0.7}]
    network = read("a,b\nb,a", probability=chances, directed=True)
    assert network.probabilities.tolist() == [0.7, 0.2]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("link,p\nF1,0.9", "missing or not a number for 1 link"),
        ("link,p\nF1,0.9\nF3,0.8", "Line 3: There is no link 'F3'"),
        ("link,p\nF1,0.9\nF2,high", "chances.csv: Line 3"),
        ("link,p\nF1,0.9\nF2,1\nF1,0.5", "line 2 gives this link another value"),
        ("link,a1,b2\nF1,0.9,1", "Give link,p"),
    ],
)
def test_a_faulty_table_of_probabilities_is_refused(refusal, write, table, message):
    assert message in refusal(FEEDER, probability=write(table, "chances.csv"))


def test_a_missing_table_of_probabilities_is_no_missing_column(refusal):
    assert "no such file" in refusal(FEEDER, probability="chances.csv")


def test_two_sheets_of_links_are_refused_but_side_tables_are_no_rivals(read, refusal):
    lines, others = ([["from", "to"], ends] for ends in (["Ayr", "Bath"], ["Bath", "Cork"]))
    assert "--sheet Lines" in refusal(workbook(Lines=lines, Transformers=others), probability=1)
    assert read(workbook(Traffic=others, Lines=lines), probability=1).nodes == ("Ayr", "Bath")


def test_a_point_between_semicolons_needs_proof(read, refusal):
    assert "decimals or thousands" in refusal("u;v;p;cost\na;b;1;1.234")
    assert read("u;v;p;cost\na;b;1;1.2340").link_costs.tolist() == [1.234]


def test_a_network_knows_every_file_that_it_was_read_from(write):
    links, nodes = write(FEEDER, "links.csv"), write("id,weight\nA,2", "nodes.csv")
    groups = write("group,p,link\nduct,0.9,F1", "groups.csv")
    with nodes.open() as stream:
        network = weakspot.read(weakspot.read(links, nodes=stream), groups=groups)
    assert set(network.origin.files) == set(map(str, (links, nodes, groups)))
    assert str(links.parent) not in str(weakspot.info(network).to_dict())


@pytest.mark.parametrize("content", [b"", b"MATLAB 5.0 MAT-file\0\1\2IM\x0f\0\0\0"])
def test_an_empty_or_binary_file_gets_no_remedy_for_tables(read, content):
    with pytest.raises(weakspot.InputError, match="again") as caught:
        read(content, "case.m")
    assert "CSV" not in str(caught.value)
