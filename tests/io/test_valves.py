"""Every way to give valves, and the segments beside those of WNTR."""

import json
import pickle

import numpy as np
import pytest

import weakspot
from weakspot import InputError

MODEL = """
[JUNCTIONS]
A 0 1
B 0 2
C 0 4
D 0 8
[RESERVOIRS]
R 50
[PIPES]
P1 R A 100 12 100
P2 B C 100 12 100
P3 C D 100 12 100
P4 D A 100 12 100 0 CLOSED
[VALVES]
V1 A B 12 TCV 0
[COORDINATES]
R 0 0
A 100 0
B 110 0
C 210 0
D 210 100
"""


@pytest.fixture
def model(tmp_path):
    (path := tmp_path / "town.inp").write_text(MODEL)
    return path


def read(model, valves, **options):
    if isinstance(valves, str) and valves not in ("all", "none"):
        (path := model.with_name("valves.geojson" if "{" in valves else "valves.csv")).write_text(
            valves
        )
        valves = path
    return weakspot.read(model, probability=1, valves=valves, **options)


def segments(network):
    """Return the names in each segment."""
    names = np.array([*network.nodes, *network.link_ids])
    numbers = network.valves.segments
    return {frozenset(names[numbers == number]) for number in range(numbers.max() + 1)}


def parts(*texts):
    return {frozenset(text.split()) for text in texts}


def points(*places):
    shapes = [{"type": "Point", "coordinates": place} for place in places]
    features = [{"type": "Feature", "geometry": shape, "properties": {}} for shape in shapes]
    return json.dumps({"type": "FeatureCollection", "features": features})


@pytest.mark.parametrize("valves", ["all", "V1\n", "valve\nV1\n", "link,node\nV1,\n", ["V1"]])
def test_links_that_are_valves(model, valves):
    network = read(model, valves, drop_closed=True)
    assert segments(network) == parts("R A P1", "B C D P2 P3")
    assert network.valves.to_close == [("V1",), ("V1",)]


@pytest.mark.parametrize(
    "valves",
    [
        ",link,node\n0,P3,C\n1,P4,A\n",
        "Pipe ID;Junction\nP3;C\nP4;A\n",
        "source,target,node\nC,D,C\nA,D,A\n",
        "x,y\n210.5,20\n120,19\n",
        points([210, 5], [111, 10]),
        {"link": ["P3", "P4"], "node": ["C", "A"]},
    ],
)
def test_valves_beside_nodes(model, valves):
    assert segments(read(model, valves)) == parts("R A B C P1 P2 V1", "D P3")
    network = read(model, valves, keep_closed=True)
    assert segments(network) == parts("R A B C P1 P2 V1", "D P3 P4")
    assert not any("Unused" in note for note in network.notes)


def test_a_valve_in_doubt_is_left_out_with_a_note(model):
    network = read(model, "id,x,y\ngood,210,100\nfar,900,900\ntee,100,0\n", keep_closed=True)
    assert set(network.valves.names) == {"good"}
    notes = " ".join(network.notes)
    assert "1 valve further than" in notes
    assert "'far'" in notes
    assert "1 valve right on a junction, such as 'tee'" in notes
    assert "The valves part nothing" in notes


@pytest.mark.parametrize("valves", ["link\nP3\n", "link,node\nP3,\n"])
def test_a_pipe_with_no_node_gets_a_note(model, valves):
    assert any("1 pipe with no node, such as 'P3'" in note for note in read(model, valves).notes)
    assert not any("with no node" in note for note in read(model, "all").notes)


def test_a_valve_that_is_a_node(model):
    network = read(model, "node\nC\n", drop_closed=True)
    assert segments(network) == parts("R A B C P1 P2 V1", "D P3")


def test_a_valve_on_a_dropped_link_is_no_error(model):
    network = read(model, "link,node\nP3,C\nP4,A\n", drop_closed=True)
    assert segments(network) == parts("R A B C P1 P2 V1", "D P3")
    assert "Left out 1 valve on links that were left out." in network.origin.remarks


def test_both_directions_of_a_pipe_lie_in_one_segment(model):
    network = read(model, "link,node\nP3,C\nP3,D\nP4,A\n", directed=True, keep_closed=True)
    assert segments(network) == parts("R A B C P1 P2 V1", "P3", "D P4")
    assert network.link_ids.count("P3") == 1


@pytest.mark.parametrize(
    ("valves", "message"),
    [
        ("link,node\nP9,C\n", r"valves.csv: Line 2: There is no link 'P9'"),
        ("link,node\nP3,Z\n", r"Line 2: There is no node 'Z'"),
        (
            "link,node\nP3,C\nP3,A\n",
            r"Line 3: The node 'A' is no end of the link 'P3'.*'C' and 'D'",
        ),
        ("link,node\n", "no rows"),
        ("P9\n", "There is no link 'P9'"),
        ("A\nB\n", "This is a node"),
        ("x,y\n400,400\n", "No valve lies within"),
    ],
)
def test_errors_name_the_place_and_a_remedy(model, valves, message):
    with pytest.raises(InputError, match=message):
        read(model, valves)


def test_all_needs_a_model_with_valves():
    with pytest.raises(InputError, match="--valves all takes the links of the type 'valve'"):
        weakspot.read([("a", "b")], probability=1, valves="all")


def test_a_models_isolation_valves_are_used_unasked_but_not_a_few_throttles(model):
    throttled = weakspot.read(model, probability=1)
    assert throttled.valves is None
    assert any("takes only itself" in remark for remark in throttled.origin.remarks)
    model.write_text(
        MODEL + "[JUNCTIONS]\nE 0 1\nF 0 1\n[PIPES]\nP5 E F 9 9 9\n[VALVES]\nV2 D E 9 TCV 0"
    )
    network = weakspot.read(model, probability=1)
    assert segments(network) == parts("R A P1", "B C D P2 P3", "E F P5")
    assert read(model, "none").valves is weakspot.read(network, valves="none").valves is None
    assert weakspot.read(read(model, "none"), probability=0.5).valves is None
    model.write_text(model.read_text().replace("TCV", "PRV"))
    assert weakspot.read(model, probability=1).valves is None


@pytest.mark.parametrize("place", ["link,node|P2,B|P3,C", "x,y|120,0|210,10"])
@pytest.mark.parametrize(
    ("column", "works", "state", "expected"),
    [
        ("Status", "Open", "Closed", ("R A B P1 V1", "C P2", "D")),
        ("normally_open", "1", "0", ("R A B P1 V1", "C P2", "D")),
        ("operable", "yes", "no", ("R A B P1 V1", "C D P2 P3")),
        ("valve_status", "", "stuck open", ("R A B P1 V1", "C D P2 P3")),
    ],
)
def test_a_valve_that_is_shut_or_inoperable(model, place, column, works, state, expected):
    table = "\n".join(map(",".join, zip(place.split("|"), (column, works, state), strict=True)))
    network = read(model, table)
    assert (segments(network), network.notes) == (parts(*expected), ())
    assert len(read(model, table, keep_closed=True).valves.names) == 2
    with pytest.raises(InputError, match=r"Line 3.*'half', which is no clear state"):
        read(model, table.removesuffix(state) + "half")


def test_valves_outlast_reading_again_and_pickling(model):
    network = read(model, "link,node\nP3,C\nP4,A\nP2,B\n", keep_closed=True)
    again = weakspot.read(pickle.loads(pickle.dumps(network)), probability=0.9)
    assert segments(again) == segments(network) == parts("R A B P1 V1", "C P2", "D P3 P4")
    fewer = weakspot.read(network, drop_where="id=P4")
    assert segments(fewer) == parts("R A B P1 V1", "C P2", "D P3")


@pytest.mark.parametrize(
    ("name", "count"), [("Net1", 6), ("Net2", 25), ("Net3", 40), ("Net3", 160)]
)
@pytest.mark.parametrize("seed", range(2))
def test_the_segments_are_those_of_wntr(name, count, seed):
    import wntr

    path = wntr.library.model_library.get_filepath(name)
    water = wntr.network.WaterNetworkModel(path)
    layer = wntr.network.generate_valve_layer(water, "random", count, seed=seed)
    of_nodes, of_links, _ = wntr.metrics.valve_segments(water.to_graph(), layer)
    network = weakspot.read(path, probability=1, valves=layer)
    theirs = [*of_nodes[list(network.nodes)], *of_links[list(network.link_ids)]]
    pairs = set(zip(network.valves.segments.tolist(), theirs, strict=True))
    assert len(pairs) == len(set(theirs)) == network.valves.segment_count


@pytest.mark.parametrize(("layer", "count"), [("random", 23), ("strategic", 119)])
def test_the_layers_of_net3(data, layer, count):
    valves = data / "water" / f"Net3_valves_{layer}.csv"
    assert (
        weakspot.info(data / "formats" / "Net3.inp", valves=valves).to_dict()["segments"] == count
    )
