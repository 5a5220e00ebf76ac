"""Every header and every spelling of a node or link, through every side table."""

import io
from typing import get_args

import numpy as np
import pytest
import shapely

import weakspot
from weakspot.io.formats import FORMATS
from weakspot.io.geo.nearest import nearest_lines
from weakspot.io.side import vocabulary
from weakspot.io.side.candidates import read_elements
from weakspot.io.side.orders import read_order
from weakspot.options.reading import FormatName

LINKS = "id,source,target,p\nL1,a,b,0.9\nL2,b,New York,0.9\nL3,New York,7,0.9"
LABELS = [{"id": "b", "label": "Bonn"}]
NETWORK = weakspot.read(io.StringIO(LINKS), nodes=LABELS)
FIRST_LINK = NETWORK.node_count


def elements(events):
    return [*events.nodes.tolist(), *(FIRST_LINK + events.links).tolist()]


def of_groups(file, kinds):
    return elements(weakspot.read(NETWORK, groups=file("group,p", "g,0.5")).groups)


def of_scenarios(file, kinds):
    return elements(weakspot.read(NETWORK, scenarios=file("scenario,p", "s,0.5")).scenarios)


def of_candidates(file, kinds):
    return read_elements(file("cost", "2"), NETWORK, kinds, False, []).elements.tolist()


def of_order(file, kinds):
    return read_order(file("rank", "1"), NETWORK, kinds, np.ones(7)).tolist()


def of_nodes(file, kinds):
    weights = weakspot.read(NETWORK, nodes=file("weight", "5")).node_weights
    return np.flatnonzero(weights == 5).tolist()


def named(table, header, cells, kinds):
    def file(own_header, own_cells):
        return io.StringIO(f"{own_header},{header}\n{own_cells},{cells}\n")

    return table(file, kinds)


def headers(words):
    return [h for word in words for h in (word, f"{word.title()} ID", f"{word}_name", f"{word}s")]


TABLES = [of_groups, of_scenarios, of_candidates, of_order]
ENDS = ["source,target", "From Bus,To Bus", "u,v", "o,d", "origin,destination", "node1,node2"]


@pytest.mark.parametrize("table", [*TABLES, of_nodes])
def test_every_header_and_spelling_of_a_node(table):
    for header in [*headers(vocabulary.NODES), *vocabulary.EITHER]:
        assert named(table, header, "New York", "nodes") == [2], header
    for cell, node in {"Bonn": 1, "b": 1, "7": 3, '" a "': 0}.items():
        assert named(table, "node", cell, "nodes") == [node], cell


@pytest.mark.parametrize("table", TABLES)
def test_every_header_and_spelling_of_a_link(table):
    for header in [*headers(vocabulary.LINKS), *vocabulary.EITHER]:
        assert named(table, header, "L2", "links") == [FIRST_LINK + 1], header
    for cell in ("b-New York", "New York -> Bonn", "b:New York", '"(b, New York)"', "b New York"):
        for header in ("link", "element"):
            assert named(table, header, cell, "links") == [FIRST_LINK + 1], cell
    for header in ENDS:
        assert named(table, header, "7,New York", "links") == [FIRST_LINK + 2], header
    assert named(table, "links", "L1;L3", "links") == [FIRST_LINK, FIRST_LINK + 2]
    assert named(table, "pipe,pump", "L1,L3", "links") == [FIRST_LINK, FIRST_LINK + 2]
    assert named(table, "nodes", "a;7", "nodes") == [0, 3]


@pytest.mark.parametrize("header", ENDS)
def test_traffic_takes_the_same_ends(header):
    traffic = weakspot.read(NETWORK, demands=io.StringIO(f"trips,{header}\n3,7,Bonn")).traffic
    assert (traffic.origins.tolist(), traffic.destinations.tolist()) == ([3], [1])


@pytest.mark.parametrize("table", TABLES)
def test_a_column_that_only_describes_names_nothing(table):
    assert named(table, "link,site,name,street", "L1,a,old duct,High St", "both") == [FIRST_LINK]
    assert named(table, "node,street", "a,High St", "both") == [0]


@pytest.mark.parametrize("name", ["site", "duct", "cable", "id", "name"])
def test_any_other_column_may_name_the_groups(name):
    table = io.StringIO(f"{name},p,link,remark\nNorth,0.5,L1,old")
    if name == "id":
        table = io.StringIO("id,p,link\nNorth,0.5,L1")
    assert weakspot.read(NETWORK, groups=table).groups.names == ("North",)


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\nrank;node\n2;a\n1;New York",
        "Plan\n\nrank,node\n2,a\n1,New York",
        "node\nNew York\na",
    ],
)
def test_an_order_is_opened_like_any_table(text):
    assert read_order(io.StringIO(text), NETWORK, "nodes", np.ones(7)).tolist() == [2, 0]


def test_candidates_may_be_one_column():
    found = read_elements(io.StringIO("site\nNew York\na"), NETWORK, "nodes", False, [])
    assert found.elements.tolist() == [2, 0]


@pytest.mark.parametrize("seed", range(5))
def test_the_nearest_line_is_the_one_that_shapely_finds(seed):
    random = np.random.default_rng(seed)
    lines = [
        random.uniform(0, 100, 2) + random.normal(0, random.choice([0.1, 20]), (size, 2))
        for size in random.integers(2, 6, 40)
    ]
    points, shapes = random.uniform(-50, 150, (300, 2)), list(map(shapely.LineString, lines))
    gaps = shapely.distance(shapely.points(points)[:, np.newaxis], shapes)
    found = nearest_lines(points, lines, False, 30)
    near = gaps.min(axis=1) <= 30
    assert found.lines.tolist() == np.where(near, gaps.argmin(axis=1), -1).tolist()
    along = shapely.line_locate_point(
        np.take(shapes, found.lines[near]), shapely.points(points[near]), normalized=True
    )
    assert found.shares[near] == pytest.approx(along)


def test_every_format_is_a_choice():
    assert set(get_args(FormatName)) == set(FORMATS)


def test_a_total_is_no_event_and_a_space_need_not_break():
    table = io.StringIO("scenario,probability,node\nfire,0.1,New\xa0York\nflood,0.2,a\nTotal,0.3,")
    found = weakspot.read(NETWORK, scenarios=table).scenarios
    assert (found.names, found.nodes.tolist()) == (("fire", "flood"), [2, 0])
