"""The table of --candidates."""

import numpy as np
import pytest

import weakspot
from weakspot import InputError
from weakspot.io.side.candidates import Conventions, read_elements, read_links

LINKS = "id,source,target,p\nL1,a,b,0.9\nL2,a,b,0.8\nL3,b,c,0.7\n"
PLAIN = Conventions(one_way=False, voltages=np.zeros(3), is_metric=True, wants_unit=False)


@pytest.fixture
def network(tmp_path):
    (tmp_path / "net.csv").write_text(LINKS)
    return weakspot.read(tmp_path / "net.csv")


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "offer.csv").write_text(text)
        return tmp_path / "offer.csv"

    return write


@pytest.mark.parametrize(
    ("text", "kinds", "costs"),
    [
        ("Site;Cost (EUR)\nc;1,5\na;2\n", "nodes", {2: 1.5, 0: 2}),
        ("link,price\nL2,4\n", "links", {4: 4}),
        ("from,to,upgrade cost\nb,a,4\n", "links", {3: 4, 4: 4}),
        ("from,to,cost\na,b,4\na,b,5\n", "links", {3: 4, 4: 5}),
        ("id,source,target,cost\nL2,a,b,4\nL1,a,b,5\n", "links", {4: 4, 3: 5}),
        ("node,link,cost\nb,,1\n,L3,2\n", "both", {1: 1, 5: 2}),
    ],
)
def test_rows_name_nodes_and_links(network, file, text, kinds, costs):
    found = read_elements(file(text), network, kinds, False, [])
    assert dict(zip(found.elements.tolist(), found.costs.tolist(), strict=True)) == costs


def test_python_has_short_forms(network):
    assert read_elements(["c", "a"], network, "nodes", False, []).elements.tolist() == [2, 0]
    assert read_elements({("b", "c"): 7}, network, "links", False, []).costs.tolist() == [7]
    links, _ = read_links([("a", "c", {"p": 0.5})], network, [], PLAIN)
    assert links.probabilities.tolist() == [0.5]


def test_new_links_keep_their_units_and_ids(network, file):
    notes = []
    text = (
        "Name,From,To,Length (m),Availability (%),Capex,Owner\nN1,a,c,1500,99.5,20,x\nN2,c,b,,,3,y"
    )
    found, costs = read_links(file(text), network, notes, PLAIN)
    assert (found.tails.tolist(), found.heads.tolist()) == ([0, 2], [2, 1])
    assert (found.ids.tolist(), costs.tolist()) == (["N1", "N2"], [20, 3])
    np.testing.assert_allclose(
        [found.lengths, found.probabilities], [[1.5, np.nan], [0.995, np.nan]]
    )
    assert notes == ["Unused columns of --candidates: 'Owner'."]


@pytest.mark.parametrize(("cell", "served"), [("0.6", 40), ("", 60), ("0.1", 90), ("inf", 90)])
def test_a_new_link_takes_its_share_of_the_flow_by_its_reactance(file, cell, served):
    old = [{"source": "a", "target": "b", "p": 1, "capacity": 30, "reactance": 0.2}]
    nodes = [{"id": "a", "supply": 1}, {"id": "b", "demand": 100}]
    offer = file(f"source,target,p,capacity,Reactance\na,b,1,60,{cell}\n")
    plan = weakspot.harden(old, "build", 1, nodes=nodes, candidates=offer, measure="dc-flow")
    assert plan.after.value == pytest.approx(served)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,c\nb,c\n", "no header"),
        ("source,target\na,d\n", "Line 2: There is no node 'd'"),
        ("source,target\na,a\n", "Line 2 joins a node to itself"),
        ("source,target,cost\na,c,-1\n", "negative"),
        ("source,target,cost\na,c,1\nb,c,\n", "Line 3 has no 'cost'"),
        ("source,target,cost per km\na,c,1\n", "for each unit of length"),
        ("source,target,build cost,running cost\na,c,1,2\n", "Several columns"),
        ("source,target,reactance\na,c,0\n", "Line 2: 'reactance' is .*inf for a DC line"),
        ("source,target,p\na,c,1.5\n", "a probability lies from 0 to 1"),
    ],
)
def test_a_bad_table_of_links_is_refused(network, file, text, message):
    with pytest.raises(InputError, match=f"--candidates .*offer.csv: .*{message}"):
        read_links(file(text), network, [], PLAIN)


def test_a_repeated_row_is_refused(network, file):
    with pytest.raises(InputError, match="Line 3 repeats line 2"):
        read_elements(file("node,cost\na,1\na,2\n"), network, "nodes", False, [])
