"""Lines as they are drawn: split at junctions, kept apart by level, with customers beside them."""

import re

import geopandas
import numpy as np
import pytest
import shapely

import weakspot

UTM = "EPSG:32633"
MAIN, SIDE, ACROSS = (
    [[0, 0], [100, 0], [400, 0]],
    [[300, 0], [300, 90]],
    [[100, -90], [100, 0], [100, 90]],
)


@pytest.fixture
def drawn(read, collection):
    def drawn(*features, **options):
        listed = (f if isinstance(f, tuple) else (f, {}) for f in features)
        return read(
            collection(*listed, crs=UTM),
            **(options if "failure_per_km" in options else {"probability": 1, **options}),
        )

    return drawn


def size(network):
    return network.link_count, weakspot.info(network).components


def notes(network):
    return " ".join([*network.notes, *network.origin.remarks])


def test_tees_and_shared_vertices_are_joined_and_mere_crossings_never(drawn):
    lines = MAIN, SIDE, ACROSS, [[200, -90], [200, 90]]
    assert size(drawn(*lines)) == size(drawn(*lines, split=True)) == (7, 2)
    assert size(drawn(*lines, no_split=True)) == (4, 4)
    assert drawn(*lines).notes == ()
    with pytest.raises(weakspot.InputError, match="contradicts"):
        drawn(*lines, split=True, no_split=True)


def test_cables_that_share_a_duct_for_a_while_do_not_join_but_roads_do(drawn):
    lines = [[[0, y], [100, 0], [200, 0], [300, y]] for y in (90, -90)]
    assert size(drawn(*lines)) == (2, 2)
    assert size(drawn(*lines, split=True)) == (6, 1)
    assert size(drawn(*((line, {"highway": "primary"}) for line in lines))) == (6, 1)


@pytest.mark.parametrize("y", [0.8, -0.8])
def test_an_end_that_misses_a_line_is_joined_within_the_suggested_snap(drawn, y):
    lines = MAIN, [[300, y], [300, 90]]
    with pytest.raises(weakspot.InputError, match="1 end nearly meets") as refused:
        drawn(*lines)
    snap = re.search(r"--snap (\S+) would join", str(refused.value))[1]
    assert (size(drawn(*lines, snap=0)), size(drawn(*lines, snap=snap))) == ((2, 2), (3, 1))


def test_a_street_that_is_drawn_once_each_way_stays_one_link_when_it_is_split(drawn):
    street = [[0.1, 0.3], [400.7, 300.9]]
    side = [np.average(street, axis=0, weights=[4, 3]).tolist(), [0, 300]]
    assert size(drawn(street, street[::-1], side)) == (3, 1)
    assert size(drawn([[0, 0], [400, 0]], [[400, 1], [0, 1]], snap=2)) == (2, 1)


def test_two_side_streets_that_nearly_face_each_other_meet_at_one_node(drawn):
    lines = MAIN, [[300, 0.9], [300, 90]], [[300.5, -0.9], [300, -90]]
    network = drawn(*lines, split=True, snap=1, probability=0.5)
    assert (size(network), network.probabilities[:2].prod()) == ((4, 1), pytest.approx(0.5))


def test_a_line_may_end_on_itself_and_a_copy_makes_no_junctions(drawn):
    lasso = drawn(
        [[0, 0], [200, 0], [200, 50], [100, 50], [100, 0]], [[200, 50], [300, 50]], split=True
    )
    assert size(lasso) == (4, 1)
    assert size(drawn(MAIN, MAIN, split=True)) == (2, 1)


@pytest.mark.parametrize(
    "level",
    [{"bridge": "yes"}, {"tunnel": "T"}, {"layer": -1}, {"bridge": "viaduct", "layer": "1"}],
)
def test_other_levels_stay_apart(drawn, level):
    assert size(drawn(MAIN, (ACROSS, level))) == (2, 2)
    assert size(drawn(MAIN, ([[90, 90], [100, 0], [110, 90]], level))) == (2, 2)
    assert size(drawn(MAIN, (ACROSS, level), ignore=list(level))) == (4, 1)
    halves = [MAIN[:2], MAIN[1:], (ACROSS[:2], level), (ACROSS[1:], level)]
    assert size(drawn(*halves)) == (4, 2)
    assert size(drawn(MAIN, *halves[2:])) == (3, 2)
    # A bridge does join the road on which it ends.
    assert size(drawn(MAIN, ([[400, 0], [500, 0]], level))) == (2, 1)
    assert size(drawn(MAIN, (SIDE, level))) == (3, 1)


@pytest.mark.parametrize(("height", "pieces"), [(7, 2), (1.5, 1)])
def test_heights_keep_lines_apart_that_run_through(drawn, height, pieces):
    low, high = ([[*point, z] for point in line] for line, z in ((MAIN, 20), (ACROSS, 20 + height)))
    assert size(drawn(low, high, split=True))[1] == pieces
    assert size(drawn(low[:2], low[1:], high[:2], high[1:]))[1] == pieces
    assert size(drawn(low[:2], low[1:], high[:2]))[1] == 1  # A drop into a sewer.


def test_the_parts_of_a_line_share_what_adds_up_along_it(drawn):
    facts = {"id": "main", "length_m": 440, "reactance": 2, "capacity": 30, "oneway": "yes"}
    lines = (MAIN, facts), (SIDE, {"id": "side", "length_m": 90, "reactance": 1, "oneway": "no"})
    network = drawn(*lines, split=True, probability=0.8)
    assert list(network.link_ids) == ["main", "main", "side"]
    assert network.probabilities == pytest.approx([0.8**0.75, 0.8**0.25, 0.8])
    assert network.link_lengths == pytest.approx([0.33, 0.11, 0.09])
    assert (network.reactances.tolist(), network.ratings[:2].tolist()) == ([1.5, 0.5, 1], [30, 30])
    assert drawn(*lines, split=True, directed=True).two_way.tolist() == [False, False, True]
    for options in ({}, {"mttr": 100}, {"ignore": "length_m"}):
        whole, parts = (
            drawn(*lines, failure_per_km=2, no_split=s, **options) for s in (True, False)
        )
        assert parts.probabilities[:2].prod() == pytest.approx(whole.probabilities[0])


@pytest.mark.parametrize("system", [UTM, "EPSG:4326"])
@pytest.mark.parametrize("seed", range(4))
def test_random_branches_split_into_one_piece_of_the_same_length(seed, system):
    random = np.random.default_rng(seed)
    scale = 1 if system == UTM else 1e-5
    lines = [shapely.LineString(scale * np.array([[0, 0], [300, 700], [1000, 900]]))]
    for _ in range(40):
        start = lines[random.integers(len(lines))].interpolate(
            random.uniform(0.1, 0.9), normalized=True
        )
        steps = scale * random.normal(0, 200, (random.integers(1, 4), 2))
        lines.append(shapely.LineString(np.cumsum([start.coords[0], *steps], axis=0)))
    frame = geopandas.GeoDataFrame(geometry=lines, crs=system).translate(
        *((5e5, 5e6) if system == UTM else (8, 47))
    )
    whole, parts = (weakspot.info(frame, no_split=s, probability=0.9) for s in (True, False))
    # Each branch starts on a line, and a far end may come within 5 cm of one by chance.
    tips = shapely.points([line.coords[end] for line in lines for end in (0, -1)])
    tees = np.sum(shapely.distance(tips[:, np.newaxis], lines) < 0.05 * scale) - len(tips)
    assert (parts.links, parts.nodes, parts.components) == (len(lines) + tees, len(tips), 1)
    assert parts.length_km == pytest.approx(whole.length_km)
    assert parts.network.probabilities.prod() == pytest.approx(0.9**41)


def test_soho_is_one_piece(data):
    assert weakspot.info(data / "geo/Soho_Network.shp").components == 1


def test_points_go_to_the_nearer_end_of_their_nearest_link(drawn, write, collection):
    lines = [[0, 0], [400, 0]], [[400, 0], [400, 40], [220, 40]]
    points = [
        ([0, 5], {"supply": 1, "generation": 7}),
        ([190, 8], {"demand": 1}),
        ([230, -5], {"demand": 2}),
        ([390, 3], {"demand": 4}),
        ([230, 36], {"demand": 8}),
        ([0, 99], {"demand": 16}),
    ]
    network = drawn(
        *lines, nodes=write(collection(*points, crs=UTM), "homes.geojson"), attach="10m"
    )
    assert (network.demands.tolist(), network.supplies.tolist()) == (
        [1, 6, 8],
        [True, False, False],
    )
    assert (network.generation[0], network.link_count) == (7, 2)
    assert "Left out 1 further than 10 m from any link, with a demand of 16" in notes(network)


def test_bare_points_count_as_customers_and_avoid_dropped_links(drawn, write):
    lines = (
        ([[0, 0], [400, 0]], {"status": "active"}),
        ([[0, 0], [0, 9], [400, 9]], {"status": "abandoned"}),
    )
    homes = write("x,y\n390,8\n395,7\n5,1", "homes.csv")
    assert drawn(*lines, nodes=homes, attach=20, keep_closed=True).demands.tolist() == [1, 0, 2]
    network = drawn(*lines, nodes=homes, attach=20)
    assert (network.demands.tolist(), network.demand_unit) == ([1, 2], "customers")


@pytest.mark.parametrize(
    ("nodes", "message"),
    [
        (None, "takes the points of --nodes"),
        ([{"id": "n1", "demand": 1}], "needs points"),
        ([{"x": 0, "y": 500, "demand": 1}], "No point lies within 5 m"),
        ([{"x": 0, "y": 0, "demand": "some"}], "not a number"),
    ],
)
def test_points_that_cannot_be_attached(drawn, nodes, message):
    with pytest.raises(weakspot.InputError, match=message):
        drawn(MAIN, nodes=nodes, attach=5)


def test_two_flags_are_not_the_ends_of_lines(drawn):
    lines = [[0, 0], [9, 0]], [[9, 0], [9, 9]]
    flags = {"bridge": "no", "oneway": "yes"}, {"bridge": "yes", "oneway": "no"}
    assert drawn(*zip(lines, flags, strict=True)).nodes == ("n1", "n2", "n3")
