"""Which links run one way, whatever lists them."""

import io

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import weakspot
from weakspot.lookup import Lookup


def links_of(network):
    """Return each link as its ends: in their order with an arrow, or else sorted."""
    found = []
    for u, v, one_way in zip(network.tails, network.heads, network.one_way, strict=True):
        ends = [str(network.nodes[u]), str(network.nodes[v])]
        found.append(">".join(ends) if one_way else "".join(sorted(ends)))
    return sorted(found)


WRITERS = {
    "graphml": lambda graph: "\n".join(nx.generate_graphml(graph)),
    "gexf": lambda graph: "\n".join(nx.generate_gexf(graph)),
    "gml": lambda graph: "\n".join(nx.generate_gml(graph)),
    "gephi": lambda graph: (
        "Source,Target,Type\n" + "".join(f"{u},{v},Directed\n" for u, v in graph.edges)
    ),
}


@pytest.mark.parametrize("written", WRITERS.values(), ids=WRITERS)
def test_a_drawing_runs_both_ways_unless_some_link_has_its_reverse(read, written):
    graph = nx.DiGraph([(0, 1), (1, 2)])
    drawing = read(written(graph), probability=1)
    assert (links_of(drawing), drawing.notes) == (["01", "12"], ())
    assert "both ways" in drawing.origin.reading
    assert links_of(read(written(graph), probability=1, directed=True)) == ["0>1", "1>2"]
    graph.add_edge(1, 0)
    assert links_of(read(written(graph), probability=1)) == ["01", "1>2"]
    assert links_of(read(written(graph), probability=1, directed=True)) == ["0>1", "1>0", "1>2"]
    assert links_of(read(written(graph), probability=1, undirected=True)) == ["01", "12"]
    graph.add_edge(2, 1)
    assert not read(written(graph), probability=1).directed


@pytest.mark.parametrize(
    ("head", "row"),
    [("<NUMBER OF NODES> 3\n<END OF METADATA>\n", "{} {} 9 1 ;\n"), ("", "a {} {} 7\n")],
)
def test_the_arcs_of_a_road_model_are_no_drawing(read, head, row):
    text = head + row.format(1, 2) + row.format(2, 3)
    assert links_of(read(text, probability=1)) == ["1>2", "2>3"]
    assert links_of(read(text + row.format(2, 1), probability=1)) == ["12", "2>3"]


def test_what_openstreetmap_implies(read):
    rows = ["a,b,motorway,,", "b,c,motorway,,no", "c,d,primary,circular,", "d,e,primary,,"]
    text = "\n".join(["u,v,highway,junction,oneway", *rows, "e,f,construction,,"])
    network = read(text, probability=1)
    assert (links_of(network), network.nodes) == (["a>b", "bc", "c>d", "de"], tuple("abcde"))
    packed = [
        {"u": "a", "v": "b", "other_tags": '"lanes"=>"2","oneway"=>"-1"'},
        {"u": "b", "v": "c", "other_tags": None},
    ]
    assert links_of(weakspot.read(packed, probability=1)) == ["b>a", "bc"]


def test_the_costs_of_pgrouting(read):
    rows = ["1,a,b,5,5", "2,b,c,5,-1", "3,c,d,-1,5", "4,d,a,-1,-1", "5,a,c,5,1000000"]
    network = read("\n".join(["id,source,target,cost,reverse_cost", *rows]), probability=1)
    assert (links_of(network), network.link_costs) == (["a>c", "ab", "b>c", "d>c"], None)


@pytest.mark.parametrize(
    ("back", "count"),
    [
        ("2 0, 1 1, 0 0", 1),
        ("0 0, 1 1, 2 0", 1),
        ("2 0, 1.5 0.5, 1 1.001, 0 0", 1),
        ("2 0, 1 -1, 0 0", 2),
    ],
)
def test_two_rows_with_different_routes_are_two_links(read, back, count):
    text = f'from,to,geometry\na,b,"LINESTRING (0 0, 1 1, 2 0)"\nb,a,"LINESTRING ({back})"'
    assert read(text, probability=1).link_count == count
    assert read(text, probability=1, both_ways="min").link_count == 1


def test_a_link_is_found_by_the_ways_that_it_runs(read):
    lookup = Lookup(read("u,v,p,oneway\na,b,1,0\nb,c,1,1\nc,b,1,1\nc,d,1,1"))
    found = [lookup.links(*ends) for ends in ("ab", "ba", "bc", "cb", "cd", "dc")]
    assert found == [[0], [0], [1], [2], [3], [3]]


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    st.lists(
        st.tuples(st.permutations("abc"), st.booleans(), st.sampled_from([0.5, 0.9])),
        min_size=1,
        max_size=6,
    )
)
def test_mixed_links_come_back_from_networkx_and_from_our_files(rows):
    from weakspot.report.geojson import to_geojson
    from weakspot.report.graphml import to_graphml

    table = [
        {"id": f"L{at}", "from": ends[0], "to": ends[1], "oneway": one_way, "p": p}
        for at, (ends, one_way, p) in enumerate(rows)
    ]
    places = [{"id": node, "lon": x, "lat": x * x} for x, node in enumerate("abc")]
    network = weakspot.read(table, repeats="parallel", nodes=places)
    assert network.one_way.tolist() == [row["oneway"] for row in table]
    files = (to_graphml(network, {}), to_geojson(network, {}, None))
    for copy in (network, network.to_networkx(), *(io.BytesIO(b"".join(f)) for f in files)):
        again = weakspot.read(copy, missing=1)
        assert links_of(again) == links_of(network)
        assert sorted(again.probabilities) == sorted(network.probabilities)


def test_a_street_of_osmnx_is_one_link(data):
    path = data / "formats" / "osmnx_network.graphml"
    network = weakspot.read(path, probability=1)
    assert (network.link_count, network.one_way.sum()) == (99, 8)  # And one loop, listed twice.
    assert weakspot.read(path, probability=1, repeats="parallel").one_way.sum() == 190
