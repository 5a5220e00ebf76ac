"""What is out of service is out, what a model can start is in, and open ties are set aside."""

import pickle

import networkx as nx
import pytest

import weakspot

RING = """id,from_bus,to_bus,p,state,rating,reactance,shift
tie,c,d,0.7,open,40,0.4,5
L1,s,a,0.9,closed,10,0.1,0
old,s,c,0.5,retired,99,,0
L2,a,c,0.8,closed,20,0.2,3
L3,s,d,0.6,closed,30,0.3,0
"""
PUMPED = """[JUNCTIONS]
A 0 5
[RESERVOIRS]
R 9
[PUMPS]
U1 R A POWER 1
U2 R A POWER 1 {}
[PATTERNS]
never 0 0
night 0 1
"""
SHUT = "[STATUS]\nU2 Closed\n"
RULE = "[RULES]\nRULE 1\nIF LINK U1 STATUS IS CLOSED\n"


def test_open_ties_come_last_when_they_are_closed(read):
    groups = [{"group": "duct", "p": 0.9, "link": link} for link in ("old", "tie", "L2")]
    first = read(RING, groups=groups)
    for network in (first, weakspot.read(first, missing=1), pickle.loads(pickle.dumps(first))):
        assert (list(network.link_ids), network.groups.links.tolist()) == (["L1", "L2", "L3"], [1])
        assert (network.grid.shifts, network.origin.faults) == ({1: 3}, ())
        closed = network.with_ties_closed()
        assert (closed.nodes, list(closed.link_ids)) == (network.nodes, ["L1", "L2", "L3", "tie"])
        assert closed.probabilities.tolist() == [0.9, 0.8, 0.6, 0.7]
        assert (closed.ratings[3], closed.reactances[3]) == (40, 0.4)
        assert (closed.grid.shifts, sorted(closed.groups.links)) == ({1: 3, 3: 5}, [1, 3])
        assert closed.with_ties_closed() is closed
    assert weakspot.read(first, probability=0.5).ties.probabilities.tolist() == [0.5]
    assert weakspot.read(first, probability=[1, 1, 0.5]).link_count == 3
    assert read(RING, keep_closed=True).ties is None


def test_what_was_left_out_cannot_be_brought_back(read, refusal):
    with pytest.raises(weakspot.InputError, match="when the file is read"):
        weakspot.read(read(RING), keep_closed=True)
    assert "Every link is out of service" in refusal("u,v,p,status\na,b,1,planned")
    dry = read(PUMPED.format("") + SHUT + "U1 Closed", probability=1)
    assert (dry.link_count, weakspot.evaluate(dry, measure="supply").estimate.value) == (0, 0)


def test_a_node_that_is_out_of_service_goes_with_its_links():
    graph = nx.cycle_graph("abcd")
    nx.set_node_attributes(graph, {"a": 1, "b": 2, "c": 4, "d": 8}, "demand")
    graph.nodes["b"]["status"] = "decommissioned"
    groups = [{"group": "g", "p": 0.5, "node": node} for node in "bd"]
    network = weakspot.read(graph, probability=[0.1, 0.2, 0.3, 0.4], groups=groups)
    assert (network.nodes, network.demands.tolist()) == (("a", "c", "d"), [1, 4, 8])
    assert (network.probabilities.tolist(), network.groups.nodes.tolist()) == ([0.2, 0.4], [2])
    assert network.origin.reading == "without 1 node out of service"
    trips = weakspot.read(graph, probability=1, demands={("a", "b"): 3, ("a", "c"): 5})
    assert weakspot.evaluate(trips, measure="traffic").estimate.value == 5
    assert weakspot.read(graph, probability=1, keep_closed=True).link_count == 4


def test_the_status_of_a_person_takes_nobody_out():
    graph = nx.path_graph(3)
    nx.set_node_attributes(graph, {0: "pupil", 1: "teacher", 2: "pupil"}, "status")
    assert weakspot.read(graph, probability=1).node_count == 3
    graph.nodes[0]["status"] = "retired"
    with pytest.raises(weakspot.InputError, match=r"'teacher'.* is not clear"):
        weakspot.read(graph, probability=1)


@pytest.mark.parametrize(
    ("pump", "more", "can_start"),
    [
        ("", SHUT, False),
        ("SPEED 0", "[CONTROLS]\nLINK U2 1.2 AT TIME 3", True),
        ("", SHUT + "[CONTROLS]\nLink U2 open IF NODE A BELOW 3", True),
        ("", SHUT + "[CONTROLS]\nLINK U2 CLOSED AT TIME 3\nLINK U2 0 AT TIME 4", False),
        ("", SHUT + "[CONTROLS]\nLINK U2 OPEN AT TIME 3 DISABLED", False),
        ("", SHUT + RULE + "THEN PUMP U1 STATUS IS CLOSED\nAND PUMP U2 STATUS IS OPEN", True),
        ("", SHUT + RULE + "AND PUMP U2 STATUS IS OPEN\nTHEN PUMP U1 STATUS IS OPEN", False),
        ("PATTERN never", "", False),
        ("PATTERN night", SHUT, True),
    ],
)
def test_a_pump_is_in_if_the_model_can_start_it(read, pump, more, can_start):
    text = PUMPED.format(pump) + more
    network = read(text, probability=1)
    assert (list(network.link_ids), network.notes) == (["U1", "U2"][: 1 + can_start], ())
    assert weakspot.read(network, probability=0.5).hydraulics == text
    assert read(text, probability=1, drop_closed=True).link_count == 1
    assert read(text, probability=1, keep_closed=True).link_count == 2


def test_a_model_is_not_solved_for_demands_or_supplies_that_the_user_replaced(read):
    text = PUMPED.format("")
    assert read(text, probability=1, nodes=[{"id": "A", "label": "Mill"}]).hydraulics == text
    rows = [{"id": "A", "demand": 7}]
    for options in ({"nodes": rows}, {"supply": "A"}, {"base_demands": True}, {"undirected": True}):
        assert read(text, probability=1, **options).hydraulics is None


def test_an_empty_tank_and_a_slight_inflow_supply_nobody(read):
    def supplies(text, **options):
        network = read(text, probability=1, **options)
        return "".join(v for v, mark in zip(network.nodes, network.supplies, strict=True) if mark)

    text = "[JUNCTIONS]\nA 0 5\nW 0 -1\n[TANKS]\nE 9 2 2 5 9\nF 9 3 2 5 9\n[PIPES]\nP W A 1 1 1\n"
    assert supplies(text) == "WF"
    text += "[RESERVOIRS]\nR 9\n"
    assert (supplies(text), supplies(text.replace("-1", "-5"))) == ("RF", "WRF")
    assert supplies(text, keep_closed=True) == "WREF"


def test_links_that_last_only_for_a_time_are_not_counted_together(read, refusal):
    text = '<gexf><graph><edges><edge source="a" target="b" end="3"/></edges></graph></gexf>'
    assert "lasts only for a time" in refusal(text, probability=1)
    assert read(text, probability=1, keep_closed=True).link_count == 1
