import csv
import gzip
import io
import json
import math
import re

import networkx as nx
import numpy as np
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st

import weakspot
from weakspot.cli.commands import app
from weakspot.io.formats import FORMATS

# The path 1 - 2 - 3, with an isolated node 4 where the format can hold one.
SAMPLES = {
    "table": "# links\nid,source,target,p,cost\nx,1,2,0.9,3\ny,2,3,0.8,4\nz,4,4,1,1\n",
    "matrix": ",1,2,3,4\n1,0,0.9,0,0\n2,0.9,0,0.8,0\n3,0,0.8,0,0\n4,,,,\n",
    "adjlist": "4\n1: 2\n2: 1 3\n3: 2\n4:\n",
    "edgelist": "1 2 {'p': 0.9}\n2 3 {'p': np.float64(0.8)}\n4 4 {}\n",
    "mtx": "%%MatrixMarket matrix coordinate real symmetric\n% x\n4 4 2\n2 1 .9\n3 2 .8\n",
    "dimacs": "c a path\np sp 4 3\nn 1 s\na 1 2 7\na 2 1 7\na 2 3 9\n",
    "pajek": '% x\n*Network n\n*Vertices 4\n1 "A b" 0.1 0.2\n*Arcs\n1 2 0.9\n*Edgeslist\n2 3\n',
    "metis": "% a path\n4 2\n2\n1 3\n2\n\n",
    "sif": "1\tpp\t2\n2\tpd\t3\n4\n",
    "gml": 'Creator "x"\ngraph [\n node [ id 1 label "A &amp; b" graphics [ x 1 y 2 ] ]\n'
    " node [ id 2 ] node [ id 3 ] node [ id 4 ]\n edge [ source 1 target 2 p 0.9 ]\n"
    " edge [ source 2 target 3 p 0.8 ]\n]\n",
    "graphml": '<?xml version="1.0"?>\n<graphml><key id="k" for="edge" attr.name="p"><default>0.8'
    '</default></key><graph edgedefault="undirected"><node id="1"/><node id="2"/><node id="3"/>'
    '<node id="4"/><edge source="1" target="2"><data key="k">0.9</data></edge>'
    '<edge source="2" target="3"/></graph></graphml>',
    "gexf": '<gexf><graph><attributes class="edge"><attribute id="0" title="p"><default>0.8'
    '</default></attribute></attributes><nodes><node id="1" label="A"><viz:position x="1" y="2"/>'
    '</node><node id="2"/><node id="3"/><node id="4"/></nodes><edges><edge source="1" target="2">'
    '<attvalues><attvalue for="0" value="0.9"/></attvalues></edge><edge source="2" target="3"/>'
    "</edges></graph></gexf>",
    "json": '{"nodes": [{"id": 1, "pos": [1, 2]}, {"id": 2}, {"id": 3}, {"id": 4}], "links": '
    '[{"source": 1, "target": "2", "p": 0.9}, {"source": 2, "target": 3, "p": 0.8}]}',
    "epanet": "[TITLE]\nx\n[JUNCTIONS]\n;ID\n1 0\n2 0\n4 0\n[TANKS]\n3 0\n[PIPES]\n"
    "a 1 2 500 1 1 0 Closed ;x\n[PUMPS]\nb 2 3 HEAD 1\n[OPTIONS]\nUnits LPS\n[END]\n",
    "matpower": "function mpc = x\nmpc.bus = [ % buses\n1 1;\n2 1; 3 1\n4 1];\nmpc.branch = [\n"
    "1, 2, 0 0 0 50 0 0 0 0 0;\n% 1 4 0\n2 3 0 0 0 70 ...\n 0 0 0 0 1;\n];\n",
    "psse": "0,100,33\n\n\n1,'A',1.0\n2\n3\n4\n0\n2,'1',1,1,1,5\n0\n0\n1\n0\n1,2,'1'\n0\n"
    "2,3,0,'1'\n0,1\n1\n1\n0\n0\nQ\n",
    "pandapower": '{"_class": "pandapowerNet", "_object": {"bus": {"_object": {"index": [1, 2, 3, '
    '4], "columns": ["geo"], "data": [[null], [null], [{"coordinates": [1, 2]}], [null]]}}, '
    '"line": {"from_bus": {"0": 1, "1": 2}, "to_bus": {"0": 2, "1": 3}, "parallel": {"0": 1}}, '
    '"load": {"bus": {"0": 1}, "p_mw": {"0": 2}}}}',
    "sndlib": "NODES (\n1 ( 0.5 1 )\n2\n3\n4\n)\nLINKS (\na ( 1 2 ) 5 0 0 0 ( )\nb ( 2 3 ) 0\n)\n"
    "DEMANDS (\nd ( 1 3 ) 1 7 UNLIMITED\n)\n",
    "tntp": "<NUMBER OF NODES> 4\n<NUMBER OF LINKS> 3\n<END OF METADATA>\n~ init term\n"
    "\t1\t2\t50\t3\t;\n\t2\t1\t50\t3\t;\n2 3 70 4;\n",
}


def pairs(network, name=str):
    ends = zip(network.tails, network.heads, strict=True)
    return sorted(sorted((name(network.nodes[u]), name(network.nodes[v]))) for u, v in ends)


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("how", ["content", "gzipped utf-16", "option"])
def test_each_format_is_known_by_its_content(read, name, how):
    text = SAMPLES[name]
    if how == "gzipped utf-16":
        text = gzip.compress(text.replace("\n", "\r\n").encode("utf-16"))
    network = read(
        text, probability=0.5, keep_closed=True, format=name if how == "option" else None
    )
    assert sorted(network.nodes) == ["1", "2", "3", "4"]
    assert pairs(network) == [["1", "2"], ["2", "3"]]


@pytest.mark.parametrize("name", ["table", "matrix", "edgelist", "gml", "graphml", "gexf", "json"])
def test_probabilities_are_found(read, name):
    assert read(SAMPLES[name]).probabilities.tolist() == [0.9, 0.8]


@pytest.mark.parametrize(("name", "column"), [("mtx", "value"), ("pajek", "weight")])
def test_weights_are_not_taken_unasked(read, refusal, name, column):
    assert f"-p {column}" in refusal(SAMPLES[name])
    assert read(SAMPLES[name], probability=column, missing=0.8).probabilities.tolist() == [0.9, 0.8]


@pytest.mark.parametrize(("name", "label"), [("gml", "A & b"), ("gexf", "A"), ("pajek", "A b")])
def test_labels_and_coordinates_are_kept(read, name, label):
    network = read(SAMPLES[name], probability=1)
    assert network.label(0) == label
    assert network.coordinates[0, 1] == 2 * network.coordinates[0, 0]
    assert np.isnan(network.coordinates[1]).all()


@pytest.mark.parametrize(
    ("name", "arcs", "both"),
    [
        ("gml", 0, 2),
        ("epanet", 1, 1),
        ("mtx", 0, 2),
        ("pajek", 1, 1),
        ("tntp", 3, 0),
        ("sif", 2, 0),
    ],
)
def test_undirected_formats_give_both_ways(read, name, arcs, both):
    one_way = read(SAMPLES[name], probability=1, directed=True, keep_closed=True).one_way
    assert (one_way.sum(), (~one_way).sum()) == (arcs, both)


@pytest.mark.parametrize("name", ["epanet", "matpower"])
def test_closed_links(read, name):
    network = read(SAMPLES[name], probability=1)
    assert "--keep-closed" in " ".join(network.origin.remarks)
    assert pairs(network) == [["2", "3"]]


def test_physical_links_in_opposite_directions_are_parallel(read):
    text = SAMPLES["epanet"].replace("b 2 3", "b 2 1")
    assert read(text, probability=1, keep_closed=True, undirected=True).link_count == 2


def test_units_and_capacities_of_infrastructure(read):
    water = read(SAMPLES["epanet"], failure_per_km=1, keep_closed=True)
    assert water.probabilities.tolist() == pytest.approx([math.exp(-0.5), 1])
    for name in ("matpower", "tntp"):
        assert read(SAMPLES[name], probability=1, keep_closed=True).capacities.tolist() == [50, 70]


def test_netjson_cost_is_an_etx_and_no_cost_of_removal(read, refusal):
    document = {"type": "NetworkGraph", "metric": "ETX", "nodes": [{"id": "a"}, {"id": "b"}]}
    document["links"] = [{"source": "a", "target": "b", "cost": 1.25}]
    network = read(json.dumps(document))
    assert (network.probabilities.tolist(), network.link_costs) == ([0.8], None)
    assert read(json.dumps(document), probability="cost").probabilities.tolist() == [0.8]
    assert "no probabilities" in refusal(json.dumps(document | {"metric": "hops"}))


@pytest.mark.parametrize(
    "text",
    [
        '{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 0, "target": 1}]}',
        '{"graph": {"nodes": {"a": {}, "b": {}}, "edges": [{"from": "a", "to": "b"}]}}',
        '[{"data": {"id": "a"}}, {"data": {"id": "e", "source": "a", "target": "b"}}]',
        '[{"src": "a", "dst": "b"}]',
        '[["a", "b"]]',
        '{"source": "a", "target": "b"}\n{"source": "b", "target": "a"}',
        "0 1\n1 0",
        "a b\n0 1\n1 0",
        "name,b,a\na,1,0\nb,0,1",
        "a: b\nb: a",
        "NODES 2\nlabel x y\nA 5 6\nB 7 8\n\nEDGES 2\nlabel src dest bw\ne0 0 1 9\ne1 1 0 9",
        '{"elements": [{"uid": "a"}, {"uid": "b"}], "connections": [{"from": "a", "to": "b"}]}',
        '[{"nodes": [{"@id": 0, "n": "x"}]}, {"edges": [{"@id": 5, "s": 0, "t": 1}]}]',
    ],
)
def test_dialects(read, text):
    assert pairs(read(text, probability=1)) in ([["a", "b"]], [["0", "1"]])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('*Vertices 2\n0 "a"\n14 "b"\n*Edges\n0 14', [["0", "14"]]),
        ("*Vertices 3 1\n*Matrix\n0 1\n*Partition x\n*Vertices 3\n1", [["1", "3"]]),
        ("<NUMBER OF NODES> 2\n<END OF METADATA>\n75 80 1;", [["75", "80"]]),
        ("3 2 1\n2 7\n1 7 3 9\n2 9", [["1", "2"], ["2", "3"]]),
        ("*Vector v\n*Vertices 2\n7\n8\n*Network n\n*Vertices 2\n*Edges\n1 2", [["1", "2"]]),
        ("*Vertices 3\n*Arcs\n7: 1 2 0.5\n8:2 3", [["1", "2"], ["2", "3"]]),
        ("c no counts\ne 1 2\ne 2 3\n", [["1", "2"], ["2", "3"]]),
        ("4 4\n2 4\n1 3\n2 4\n1 3\n", [["1", "2"], ["1", "4"], ["2", "3"], ["3", "4"]]),
        ("4 4\n1 2\n1 3\n2 3\n3 4\n", [["1", "2"], ["1", "3"], ["2", "3"], ["3", "4"]]),
        ("3 2 11\n5 2 7\n5 1 7 3 8\n5 2 8\n", [["1", "2"], ["2", "3"]]),
        (
            "%%MatrixMarket matrix array real skew-symmetric\n3 3\n0\n-2\n4",
            [["1", "3"], ["2", "3"]],
        ),
    ],
)
def test_unusual_numbering(read, text, expected):
    assert pairs(read(text, probability=1)) == expected


@pytest.mark.parametrize("name", ["metis", "pajek", "dimacs", "matpower"])
def test_long_comments_hide_no_format(read, name):
    network = read("% a long story\n" * 6000 + SAMPLES[name], probability=1)
    assert network.origin.format == FORMATS[name].title


def test_sif_ignores_repeats(read):
    text = "a pp b\na pp b\na pd b\n"
    counts = [read(text, probability=1, repeats=rule).link_count for rule in (None, "parallel")]
    assert counts == [2, 3]


def test_an_inner_graph_has_its_own_direction(read, links):
    inner = '<graph edgedefault="directed"><edge source="a" target="b"/></graph>'
    outer = '<edge source="b" target="c"/>'
    text = f'<graphml><graph><node id="g">{inner}</node>{outer}</graph></graphml>'
    network = read(text, probability=1)
    assert (links(network), network.one_way.tolist()) == ([("a", "b", 1), ("b", "c", 1)], [1, 0])


@pytest.mark.parametrize(
    "text",
    [
        "7 @Oslo,+NO + bb (1) -> <8> =r7 r0\n8 @Bergen,+NO (1) -> <7> =r8 r0",
        "1 Oslo\n2 Bergen\n#\n1 2",
        "# a\nb 0.5\nc 0.25\n# b\nc 0.5\n",
        "New Line.L1 bus1=a bus2=b\nNew Line.L2 bus1=b bus2=c",
        "01/01/01 TEST 100.0\nBUS DATA FOLLOWS 2 ITEMS\n1 A 1 1 3\n2 B 1 1 0\n-999",
        "NAME: t\nDIMENSION: 2\nNODE_COORD_SECTION\n1 5 6\n2 6 5",
    ],
)
def test_other_layouts_are_refused(refusal, text):
    assert "which is not read" in refusal(text, probability=1)


def dumped(convert):
    return lambda graph, file: file.write(json.dumps(convert(graph)).encode())


WRITERS = {
    "gml": nx.write_gml,
    "graphml": nx.write_graphml,
    "gexf": nx.write_gexf,
    "pajek": nx.write_pajek,
    "adjlist": nx.write_adjlist,
    "edgelist": nx.write_edgelist,
    "node-link": dumped(nx.node_link_data),
    "adjacency": dumped(nx.adjacency_data),
    "cytoscape": dumped(nx.cytoscape_data),
    "mtx": lambda graph, file: scipy.io.mmwrite(file, nx.to_scipy_sparse_array(graph)),
    "dense mtx": lambda graph, file: scipy.io.mmwrite(file, nx.to_numpy_array(graph)),
    "matrix": lambda graph, file: np.savetxt(file, nx.to_numpy_array(graph)),
    "labelled": lambda graph, file: nx.to_pandas_adjacency(graph).to_csv(file),
}


@pytest.mark.parametrize("writer", WRITERS)
@settings(max_examples=8)
@given(st.integers(4, 12), st.booleans(), st.integers(0, 1000))
def test_what_other_libraries_write_is_read_back(writer, size, directed, seed):
    graph = nx.gnp_random_graph(size, 0.3, seed=seed, directed=directed)
    nx.add_path(graph, range(size))
    WRITERS[writer](graph, file := io.BytesIO())
    network = weakspot.read(io.BytesIO(file.getvalue()), probability=1, directed=directed)
    first = min(map(int, network.nodes))
    assert network.node_count == size
    found = pairs(network, lambda node: int(node) - first)
    assert found == sorted(map(sorted, graph.edges))


DEBRIS = st.sampled_from(
    [
        *'\n\t ",;:#%*[]{}<>-.=~\\',
        "",
        "0",
        "1",
        "-1",
        "1e999",
        "nan",
        "9" * 30,
        "é",
        "null",
        "[]",
        "²",
    ]
)


@pytest.mark.parametrize("name", SAMPLES)
@given(st.data())
def test_a_damaged_file_gives_a_network_or_our_own_error(name, data):
    pieces = re.findall(r"\w+|\W", SAMPLES[name])
    for _ in range(data.draw(st.integers(1, 4))):
        start = data.draw(st.integers(0, len(pieces)))
        pieces[start : start + data.draw(st.sampled_from([0, 1, 1, 3, 99]))] = [data.draw(DEBRIS)]
    chosen = data.draw(st.sampled_from([name, None]))
    try:
        found = weakspot.info(io.StringIO("".join(pieces)), format=chosen)
    except weakspot.InputError as error:
        message = str(error)
    else:
        message = json.dumps(found.to_dict(), allow_nan=False)
    assert len(message) > 20


def test_the_help_lists_every_format():
    (flag,) = (flag for flag in app.commands["info"].params if flag.name == "format")
    listed = re.findall(r"\w+", flag.help.partition(":")[2])
    assert sorted(listed) == sorted(FORMATS)


def test_real_files_give_their_counts(data, reference):
    with (reference / "files.csv").open() as table:
        rows = list(csv.DictReader(table))
    found = {}
    for row in rows:
        words = row["options"].replace("-p", "--probability").split()
        options = {k[2:].replace("-", "_"): v for k, v in zip(words[::2], words[1::2], strict=True)}
        nameless = io.BytesIO((data / row["file"]).read_bytes())
        described = weakspot.info(weakspot.read(nameless, **options))
        found[row["file"]] = (described.nodes, described.linked_pairs)
    assert found == {row["file"]: (int(row["nodes"]), int(row["linked_pairs"])) for row in rows}
