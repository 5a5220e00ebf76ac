"""Lengths, coordinate systems and the date line; and files that read back as they were written."""

import json
import sqlite3
from contextlib import closing
from dataclasses import replace

import geopandas
import numpy as np
import pyproj
import pytest
import shapely

import weakspot
from weakspot import Network

UTM = "EPSG:32633"
AB = {"from": "a", "to": "b", "p": 1}


def notes(network):
    return " ".join([*network.notes, *network.origin.remarks])


def box(left, bottom, right, top):
    return shapely.geometry.mapping(shapely.box(left, bottom, right, top)), {"probability": 0.5}


@pytest.mark.parametrize(
    ("column", "value", "km"),
    [
        ("length", 11.2, 11.2),
        ("length", 11_100, 11.1),
        ("length", 36_500, 11.125),
        ("distance_m", 6.9, 11.104),
        ("length (km)", 400, 400),
        ("length (m)", 0, 11.119),
    ],
)
def test_a_column_of_lengths_is_checked_against_the_routes(read, column, value, km):
    network = read(f'u,v,p,{column},wkt\na,b,1,{value},"LINESTRING (7 45, 7 45.1)"', crs=4326)
    assert (network.link_lengths[0], network.notes) == (pytest.approx(km, rel=1e-3), ())


@pytest.mark.parametrize(
    ("column", "value", "remedy", "km"),
    [("length (m)", 11, "length (m)", 0.011), ("length", 1_100_000, "length (ft)", 335.28)],
)
def test_lengths_in_a_doubtful_unit_are_not_used_unasked(read, refusal, column, value, remedy, km):
    text = f'u,v,{column},wkt\na,b,{value},"LINESTRING (7 45, 7 45.1)"'
    assert f"--length '{remedy}'" in refusal(text, crs=4326, failure_per_km=0.1)
    assert read(text, crs=4326, probability=1).link_lengths is None
    assert read(text, crs=4326, probability=1, length=remedy).link_lengths == pytest.approx([km])


def test_a_length_of_zero_beside_a_route_is_the_length_of_the_route(read, refusal, collection):
    lines = [
        ([[0, 0], [5000, 0]], {"from": "a", "to": "b", "length_km": 0}),
        ([[5000, 0], [9000, 0]], {"from": "b", "to": "c", "length_km": 4.5}),
        ([[9000, 0], [9000, 0]], {"from": "c", "to": "d", "length_km": 0}),
    ]
    network = read(collection(*lines, crs=UTM), failure_per_km=0.01)
    assert network.probabilities == pytest.approx(np.exp([-0.05, -0.045, 0]))
    assert "but the link has a route" in refusal(collection(*lines), failure_per_km=0.01)


def test_a_drawn_segment_is_straight_on_the_map_and_a_bare_link_is_not(read, write, collection):
    zones = write(collection(box(19.9, 59.9, 20.1, 60.1), box(19.9, 61.2, 20.1, 61.8)), "z.geojson")
    drawn = read(collection(([[0, 60], [40, 60]], AB)), hazard=zones)
    bare = read(
        "a,b,1",
        nodes=[{"id": "a", "lon": 0, "lat": 60}, {"id": "b", "lon": 40, "lat": 60}],
        hazard=zones,
    )
    assert (drawn.groups.groups.tolist(), bare.groups.groups.tolist()) == ([0], [1])


@pytest.mark.parametrize("system", ["EPSG:3832", "EPSG:32601", "EPSG:3995"])
def test_a_zone_keeps_its_own_straight_edges_at_the_date_line_and_the_pole(system):
    random = np.random.default_rng(3)
    places = np.column_stack([random.uniform(165, 195, 300), random.uniform(55, 84, 300)])
    places[:, 0] = (places[:, 0] + 180) % 360 - 180
    x, y = pyproj.Transformer.from_crs(4326, system, always_xy=True).transform(*places.T)
    corners = np.quantile([x, y], [0.2, 0.8], axis=1).ravel()
    zone = shapely.box(*([-2e6, -2e6, 2e6, 2e6] if system == "EPSG:3995" else corners))
    network = Network(
        nodes=tuple(range(300)),
        tails=[0],
        heads=[1],
        probabilities=[1],
        coordinates=places,
        geographic=True,
    )
    frame = geopandas.GeoDataFrame({"probability": [0.1]}, geometry=[zone], crs=system)
    struck = weakspot.read(network, hazard=frame).groups.nodes
    assert 50 < len(struck) < 250
    assert struck.tolist() == np.flatnonzero(shapely.contains_xy(zone, x, y)).tolist()


def test_a_line_that_is_cut_at_the_date_line_is_one_route(read, collection):
    network = read(collection(([[[-180, 0], [-170, 0]], [[170, 0], [180, 0]]], AB)))
    assert network.link_lengths == pytest.approx([2224], abs=1)
    assert "gaps" not in notes(network)


@pytest.mark.parametrize("gap", [0, 0.25])
def test_many_parts_in_any_order_are_chained(read, collection, gap):
    parts = [[[x, 0], [x + 1 - gap, 0]][:: (-1) ** x] for x in range(3000)]
    shuffled = [parts[at] for at in np.random.default_rng(1).permutation(len(parts))]
    route = read(collection((shuffled, AB), crs=UTM)).routes[0]
    assert np.abs(np.diff(route[:, 0])).sum() == 3000 - gap


def test_a_projection_on_wgs84_is_no_system_of_degrees(read, collection):
    text = collection(([[0, 0], [30, 40]], AB))
    assert read(text, crs="+proj=tmerc +lon_0=3 +datum=WGS84").link_lengths == pytest.approx([0.05])
    assert read(text, crs="+proj=longlat +datum=WGS84").geographic


def test_the_keys_of_a_geopackage_and_its_undefined_system(tmp_path):
    path, lines = tmp_path / "grid.gpkg", shapely.from_wkt(["LINESTRING (0 0, 50 0)"])
    points = geopandas.GeoDataFrame(
        {"no": [8, 4], "demand": [1, 2]}, geometry=shapely.points([[1, 0], [49, 0]]), crs=UTM
    )
    geopandas.GeoDataFrame({"id": [70], "u": [8], "v": [4]}, geometry=lines, crs=UTM).to_file(
        path, layer="lines", FID="id"
    )
    points.rename(columns={"no": "id"}).to_file(path, layer="points", FID="id")
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("UPDATE gpkg_geometry_columns SET srs_id = 0")
    network = weakspot.read(path, probability=1)
    assert (list(network.link_ids), network.demands.tolist()) == (["70"], [1, 2])
    assert (network.crs, network.geographic) == (None, False)


def test_ends_with_no_name_join_what_lies_there(read, collection):
    lines = [
        ([[0, 0], [9, 0]], "a", "b"),
        ([[20, 0], [9, 0]], "b", None),
        ([[20, 0], [30, 0]], "N/A", "c"),
        ([[0, 0], [0, 9]], None, "d"),
    ]
    network = read(
        collection(*((line, {"from": u, "to": v, "p": 1}) for line, u, v in lines), crs=UTM)
    )
    assert network.nodes == ("a", "b", "unnamed 1", "c", "d")
    assert (network.tails.tolist(), network.heads.tolist()) == ([0, 1, 2, 0], [1, 2, 3, 4])


def test_a_street_that_is_drawn_once_each_way_is_one_link_whatever_its_ids(read, collection):
    there, detour = [[0, 0], [9, 0]], [[20, 0], [15, 5], [9, 0]]
    lines = [there, there[::-1], [[9, 0], [20, 0]], detour, [[20, 0], [30, 0]]]
    network = read(
        collection(*((line, {"id": n, "p": 1}) for n, line in enumerate(lines)), crs=UTM)
    )
    assert list(network.link_ids) == ["0", "2", "3", "4"]


def random_network(seed):
    random = np.random.default_rng(seed)
    crs, corner, size = [(None, (0, 0), 50), (UTM, (5e5, 5e6), 900), ("EPSG:4326", (150, 10), 60)][
        seed % 3
    ]
    places = (corner + random.uniform(0, size, (6, 2))).round(2)
    if crs == "EPSG:4326":
        places[:, 0] = (places[:, 0] + 180) % 360 - 180
    tails, heads = np.array([[0, 1], [1, 0], [1, 2], [2, 1], [2, 3], [3, 4], [3, 4]]).T
    network = Network(
        nodes=tuple("abcdef"),
        tails=tails,
        heads=heads,
        probabilities=random.uniform(0.5, 1, 7),
        directed=seed % 2 == 1,
        coordinates=places,
        geographic=crs == "EPSG:4326",
        crs=crs,
        link_lengths=random.uniform(1, 9, 7),
        link_ids=[f"L{link}" for link in range(7)],
        supplies=np.arange(6) == 0,
        generation=np.array([9, *[np.nan] * 5]),
        demands=random.uniform(0, 5, 6),
        demand_unit="MW",
        ratings=np.array([np.inf, *random.uniform(1, 9, 6)]),
        reactances=np.array([*random.uniform(0.1, 1, 6), np.inf]),
    )
    if seed >= 6:
        places[5] = np.nan
        return replace(network, coordinates=places)
    return replace(
        network,
        routes=[
            np.array([places[u], places[5], places[v]]) for u, v in zip(tails, heads, strict=True)
        ],
    )


@pytest.mark.parametrize("suffix", ["geojson", "graphml"])
@pytest.mark.parametrize("seed", range(12))
def test_what_is_written_reads_back_as_the_same_network(tmp_path, seed, suffix):
    network, path = random_network(seed), tmp_path / f"out.{suffix}"
    weakspot.info(network).save(path)
    again = weakspot.read(path, directed=network.directed)
    assert (again.nodes, list(again.link_ids)) == (network.nodes, network.link_ids)
    assert again.demand_unit == "MW"
    for name in [
        "tails",
        "heads",
        "probabilities",
        "link_lengths",
        "supplies",
        "generation",
        "demands",
        "ratings",
        "reactances",
    ]:
        np.testing.assert_array_equal(getattr(again, name), getattr(network, name), name)
    if suffix == "graphml" or network.crs != UTM:
        np.testing.assert_allclose(again.coordinates, network.coordinates)
        assert again.geographic == network.geographic
    if suffix == "geojson":
        weakspot.info(again).save(second := tmp_path / "again.geojson")
        first, second = (
            [f["geometry"] for f in json.loads(p.read_text())["features"]] for p in (path, second)
        )
        assert first == second


def test_a_bare_column_of_lengths_that_the_routes_overrule_is_pointed_out(read, collection):
    same, other = (
        collection(([[0, 0], [900, 0]], {**AB, "length": n}), crs=UTM) for n in (905, 1400)
    )
    assert (read(same).notes, read(same).origin.unused) == ((), ("length",))
    assert "--length 'length (m)'" in notes(read(other))
    assert read(other, length="length (m)").link_lengths == pytest.approx([1.4])


def test_many_nodes_with_no_link_read_back_too(tmp_path):
    places = np.column_stack([np.arange(9.0), np.zeros(9)])
    network = Network(
        nodes=tuple("abcdefghi"),
        tails=[0],
        heads=[1],
        probabilities=[1],
        coordinates=places,
        routes=[places[[5, 8]]],
    )
    weakspot.info(network).save(tmp_path / "out.geojson")
    assert weakspot.read(tmp_path / "out.geojson").nodes == network.nodes
