"""Lines become links: by the ends that they name, or where they meet."""

import json
import re
import sys

import numpy as np
import pytest

import weakspot

UTM = "urn:ogc:def:crs:EPSG::32633"


def utm(*points):
    return [[500_000 + x, 5_000_000 + y] for x, y in points]


def notes(network):
    return " ".join([*network.notes, *network.origin.remarks])


@pytest.fixture
def without_the_extra(monkeypatch):
    for name in ("shapely", "pyproj", "pyogrio", "pyogrio.raw"):
        monkeypatch.setitem(sys.modules, name, None)


@pytest.mark.usefixtures("without_the_extra")
def test_named_ends_need_no_library(read, refusal, collection, links):
    lines = [
        ([[0, 0], [0.5, 1], [1, 0]], {"id": "L1", "from": 1, "to": "b", "p": 0.9}),
        ([[2, 0], [1, 0]], {"id": "L2", "from": "b", "to": "c", "p": 0.8}),
    ]
    network = read(collection(*lines))
    assert links(network) == [("1", "b", 0.9), ("b", "c", 0.8)]
    assert network.coordinates.tolist() == [[0, 0], [1, 0], [2, 0]]
    assert network.routes[1].tolist() == [[1, 0], [2, 0]]
    assert (network.geographic, list(network.link_ids)) == (True, ["L1", "L2"])
    assert network.link_lengths == pytest.approx([248.6, 111.2], abs=0.1)
    projected = read(collection((utm((0, 0), (9, 0)), lines[0][1]), crs="EPSG:25833"))
    assert (projected.geographic, projected.link_lengths) == (False, None)
    table = read('from,to,p,wkt\na,b,1,"LINESTRING (0 0, 1 1)"')
    assert (table.link_count, ".[geo]" in notes(table)) == (1, True)
    assert read(collection(([[0, 0], [1, 0]], {"p": 1}))).node_count == 2
    assert 'pip install ".[geo]"' in refusal('p,wkt\n1,"LINESTRING (0 0, 1 1)"')


def test_nested_ends_give_ids_labels_and_places(read, collection):
    def end(number, name, x):
        return {"name": name, "id": number, "location": {"type": "Point", "coordinates": [x, 0.1]}}

    network = read(
        collection(
            ([[0, 0], [1, 0]], {"start": end(7, "Mill", 0), "end": end(8, "Ford", 1)}),
            ([[1, 0], [2, 0]], {"start": end(8, "Ford", 1), "end": end(9, "Mill", 2)}),
        ),
        probability=1,
    )
    assert (network.nodes, network.labels) == (("7", "8", "9"), ("Mill", "Ford", "Mill"))
    assert network.coordinates[:, 1].tolist() == [0.1] * 3


def test_a_pair_of_properties_that_names_no_nodes_is_passed_over(read, collection):
    lines = [(utm((x, 0), (x + 9, 0)), {"from_year": 1990, "to_year": 2020}) for x in (0, 9, 18)]
    network = read(collection(*lines, crs=UTM), probability=1)
    assert (network.node_count, network.link_count) == (4, 3)
    assert "'from_year' and 'to_year' do not name" in notes(network)


def test_one_name_for_two_places_is_noted(read, collection):
    named = [(0, "a", "b"), (9, "b", "c"), (900, "d", "a")]
    lines = [(utm((x, 0), (x + 9, 0)), {"from": u, "to": v}) for x, u, v in named]
    assert "far from a node" in notes(read(collection(*lines, crs=UTM), probability=1))


@pytest.mark.parametrize("geographic", [False, True])
def test_a_gap_is_refused_and_the_suggested_snap_closes_it(read, refusal, collection, geographic):
    lines = [[(0, 0), (100, 0)], [(100, 0), (200, 0)], [(201.2, 0), (300, 0)]]
    lines = [(np.array(line) / 111_195).tolist() if geographic else utm(*line) for line in lines]
    text = collection(*((line, {"p": 1}) for line in lines), crs=None if geographic else UTM)
    split = read(text, snap=0)
    assert split.node_count == 5
    assert "2 ends nearly meet" in refusal(text)
    assert "2 ends nearly meet" in notes(split)
    snap = re.search(r"--snap (\S+) would join 2 of them and leave 1", notes(split))[1]
    assert snap == ("1.5m" if geographic else "1.5")
    assert [read(text, snap=given).node_count for given in (snap, "1m", "2 m")] == [4, 5, 4]
    assert split.link_lengths == pytest.approx([0.1, 0.1, 0.0988], rel=1e-4)


def test_ends_meet_across_the_date_line(read, collection):
    text = collection(([[179, 5], [180, 5]], {"p": 1}), ([[-180, 5], [-179, 5]], {"p": 1}))
    assert read(text).node_count == 3


def test_a_gap_on_which_little_depends_is_a_note(read, collection):
    ring = [(0, 0), (100, 0)], [(100, 0), (50, 80)], [(50, 80), (25, 40)], [(25, 40), (0.5, 0.5)]
    network = read(collection(*((utm(*line), {"p": 1}) for line in ring), crs=UTM))
    assert (network.node_count, network.notes[0][:18]) == (5, "2 ends nearly meet")


def test_the_parts_of_a_line(read, collection):
    parts = [utm((0, 0), (10, 0)), utm((10, 0), (20, 0))]
    whole = read(collection((parts, {"p": 0.9}), crs=UTM))
    assert (whole.link_count, whole.link_lengths.tolist()) == (1, [0.02])
    text = collection((parts, {"p": 0.81}), (utm((10, 0), (10, 9)), {"p": 1}), crs=UTM)
    assert (read(text).node_count, read(text).probabilities) == (4, pytest.approx([0.9, 0.9, 1]))
    assert read(text, no_split=True).probabilities.tolist() == [0.81, 0.81, 1]
    jumbled = [utm((10, 0), (20, 0)), utm((30, 0), (21, 0)), utm((0, 0), (10, 0))]
    named = read(collection((jumbled, {"from": "a", "to": "b", "p": 1}), crs=UTM))
    assert (named.routes[0][:, 0] - 500_000).tolist() == [0, 10, 20, 21, 30]
    assert "across the gaps in 1 line" in notes(named)


def test_a_line_listed_in_both_directions_is_one_link_and_another_route_is_two(read, collection):
    there, back = {"u": 1, "v": 2, "p": 0.9}, {"u": 2, "v": 1, "p": 0.9}
    assert read(collection(([[0, 0], [1, 0]], there), ([[1, 0], [0, 0]], back))).link_count == 1
    detour = [[1, 0], [0.5, 1], [0, 0]]
    assert read(collection(([[0, 0], [1, 0]], there), (detour, back))).link_count == 2


def test_lengths_are_true_in_web_mercator_and_a_column_needs_a_unit_to_win(read, collection):
    line = [[0, 8399737.9], [2000, 8399737.9]]  # 60° north
    for extra, km in ({"length": 2000}, 1), ({"length_m": 1500}, 1.5):
        network = read(collection((line, {"p": 1, **extra}), crs="EPSG:3857"))
        assert network.link_lengths == pytest.approx([km], rel=0.005)


def test_points_describe_nodes_by_id_or_by_place(read, write, collection):
    ends = [{"from": "a", "to": "b"}, {"from": "b", "to": "c"}]
    lines = [utm((0, 0), (100, 0)), utm((100, 0), (200, 0))]
    points = [
        (utm((0, 0))[0], {"id": "a", "weight": 5}),
        (utm((201, 0))[0], {"id": "c", "weight": 7}),
    ]
    named = read(collection(*zip(lines, ends, strict=True), *points, crs=UTM), probability=1)
    assert (named.node_weights.tolist(), named.coordinates[2, 0]) == ([5, 1, 7], 500_201)
    bare = collection(*((line, {"p": 1}) for line in lines), crs=UTM)
    second = write(collection(*points, crs=UTM), "nodes.geojson")
    assert "Left out 1 point at no node" in notes(read(bare, nodes=second))
    snapped = read(bare, nodes=second, snap=2)
    assert (snapped.nodes, snapped.node_weights.tolist()) == (("a", "n2", "c"), [5, 1, 7])
    in_degrees = write("name,lon,lat,demand\nwell,15,45.153477183,3", "nodes.csv")
    assert read(bare, nodes=in_degrees).demands.tolist() == [3, 0, 0]
    with pytest.raises(weakspot.InputError, match="would be lost with 1 point at no node"):
        read(bare, nodes=write("x,y,demand\n500000,5000000,1\n500050,5000009,2", "homes.csv"))
    table = read("a,b,1\nb,c,1", nodes=second)
    assert (table.crs, table.coordinates[0].tolist()) == ("EPSG:32633", [500_000, 5_000_000])


def test_points_whose_numbers_only_look_like_the_nodes_are_matched_by_place(collection):
    lines = [(utm((x, 0), (x + 9, 0)), {"from": x // 9, "to": x // 9 + 1}) for x in (0, 9)]
    trees = [(utm((x, y))[0], {"id": n, "weight": 5}) for n, x, y in [(0, 18, 0), (1, 90, 90)]]
    network = weakspot.read(json.loads(collection(*lines, *trees, crs=UTM)), probability=1)
    assert (network.nodes, network.node_weights.tolist()) == ((0, 1, 2), [1, 1, 5])


@pytest.mark.parametrize(
    ("text", "nodes", "crs"),
    [
        ('WKT,p\n"LINESTRING (8.1 50, 8.2 50)",0.9\n"LINESTRING (8.2\xa050, 8.3 50)",0.8', 3, 4326),
        ("p;geom\n0,9;SRID=27700;LINESTRING(0 0,9 0)".replace("SRID", '"SRID') + '"', 2, 27700),
        ('a,b,p,geometry\nx,y,0.9,"LINESTRING Z (0 0 1, 900 0 1)"\ny,z,0.8,', 3, None),
        ("p,geom\n0.9,0102000020E610000002000000" + "0" * 44 + "F03F" + "0" * 16, 2, 4326),
    ],
)
def test_a_column_of_shapes(read, text, nodes, crs):
    network = read(text)
    assert (network.node_count, network.probabilities[0]) == (nodes, 0.9)
    assert (network.crs, len(network.routes[0])) == (crs and f"EPSG:{crs}", 2)


def test_geopandas_keeps_the_callers_nodes_and_its_system():
    geopandas = pytest.importorskip("geopandas")
    shapes = geopandas.GeoSeries.from_wkt(["LINESTRING (0 0, 9 0)", "LINESTRING (9 0, 9 9)"])
    frame = geopandas.GeoDataFrame({"u": [1, 2], "v": [2, 3]}, geometry=shapes, crs=27700)
    points = geopandas.GeoDataFrame(
        {"weight": [4]}, [3], geometry=shapes.boundary.explode().values[-1:]
    )
    network = weakspot.read(frame.rename_geometry("course"), probability=1, nodes=points)
    assert (network.nodes, network.crs) == ((1, 2, 3), "EPSG:27700")
    assert network.node_weights.tolist() == [1, 1, 4]
    assert weakspot.read(frame.set_index(["u", "v"]), probability=1).nodes == (1, 2, 3)
    assert weakspot.read(frame.geometry, probability=1).node_count == 3


LINE = [[0.1, 0.1], [1.1, 0.1]], {"from": "a", "to": "b", "p": 1}


@pytest.mark.parametrize(
    ("features", "options", "message"),
    [
        ([LINE, (utm((0, 0), (9, 0)), LINE[1])], {}, "mix degrees, as in feature 1"),
        ([(utm((0, 0), (9, 0)), LINE[1])], {"crs": 4326}, "no longitude and latitude"),
        ([([[0, 0], [1, "x"]], {})], {}, "Feature 1: the geometry"),
        ([([[0, 0]], {})], {}, "Feature 1: the geometry"),
        ([([[0, 0], [1, None]], {})], {}, "is not a place"),
        ([([0, 0], {})], {}, "There are no lines"),
        ([], {}, "There are no lines"),
        ([LINE, (LINE[0], {"from": "a"})], {}, "such as 'a' to 'b' (feature 2)"),
        ([LINE, (None, {"from": "a"})], {}, "Feature 2: a link needs two ends"),
        ([LINE], {"split": True}, "'from' and 'to' name the ends"),
        ([LINE], {"snap": 1}, "'from' and 'to' name the ends"),
        ([LINE], {"crs": "EPSG:1"}, "no known coordinate system"),
    ],
)
def test_refusals(refusal, collection, features, options, message):
    assert message in refusal(collection(*features), **options)


def test_points_in_degrees_do_not_mix_with_unknown_lengths(refusal, write, collection):
    text = collection((utm((0, 0), (9, 0)), LINE[1]))
    assert "Degrees are mixed" in refusal(
        text, nodes=write(collection(([15.1, 45.2], {"id": "a"})), "n")
    )


def test_real_files(data):
    def size(name, **options):
        network = weakspot.read(data / "geo" / name, probability=1, **options)
        return network.node_count, network.link_count

    assert size("ky4_pipes.geojson") == (964, 1156)
    assert size("eletronet_spans.geojson") == (162, 169)
    assert size("base_network.gpkg")[1] == 2121 - 1  # One row is a loop.
    assert size("test_network_domrep.shp")[1] == 95
    ends = ["start_node_name", "end_node_name"]
    with pytest.raises(weakspot.InputError, match=r"--snap \d+ would join [\d,]+ .* leave 1\."):
        size("ky4_disconnected_pipes.geojson", ignore=ends)
