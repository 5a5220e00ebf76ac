"""OpenStreetMap: which ways count, where they join, and extracts as they really come."""

import bz2
from collections import Counter
from itertools import pairwise
from xml.sax.saxutils import quoteattr

import numpy as np
import osmium
import pytest

import weakspot

STREET = {"highway": "residential"}
TEE = ([1, 2, 3], STREET), ([2, 12], STREET)


def osm(*ways, missing=(), nodes_last=False):
    """Return a map. Node 23 lies 3 steps east and 2 north of the equator, at 111 m a step."""
    nodes = [
        f'<node id="{node}" lat="{abs(node) // 10 / 1000}" lon="{abs(node) % 10 / 1000}"/>'
        for node in sorted({node for stops, _ in ways for node in stops} - set(missing))
    ]
    lines = [
        f'<way id="{number}">'
        + "".join(f'<nd ref="{node}"/>' for node in stops)
        + "".join(f'<tag k="{key}" v={quoteattr(value)}/>' for key, value in tags.items())
        + "</way>"
        for number, (stops, tags) in enumerate(ways, start=101)
    ]
    body = "\n".join(lines + nodes if nodes_last else nodes + lines)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">\n{body}\n</osm>'


@pytest.fixture
def pairs(read, links):
    return lambda text, **options: [
        (u, v) for u, v, _ in links(read(text, probability=1, **options))
    ]


def test_links_run_between_junctions_with_their_routes_and_names(read, links):
    main, side = {**STREET, "name": "Rue de l'Été, 100%20% 東"}, {**STREET, "name": "Mews"}
    network = read(osm(([1, 2, 3, 13], main), ([2, 12], side)), probability=0.9)
    assert links(network) == [("1", "2", 0.9), ("2", "13", 0.9), ("2", "12", 0.9)]
    assert list(network.link_ids) == ["101", "101", "102"]
    assert network.link_lengths == pytest.approx([0.1112, 0.2224, 0.1112], abs=1e-4)
    assert network.routes[1].tolist() == [[0.002, 0], [0.003, 0], [0.003, 0.001]]
    assert (network.labels[1], network.geographic) == (f"{main['name']} / Mews", True)


def test_every_way_of_saving_a_map_reads_the_same(pairs, write, tmp_path):
    text = osm(*TEE)
    with osmium.SimpleWriter(tmp_path / "tee.pbf") as writer:
        osmium.apply(write(text, "tee.osm"), writer)
    placed = osm(*TEE, missing=[12]).replace('ref="12"', 'ref="12" lat="0.001" lon="0.002"')
    for saved in (
        (tmp_path / "tee.pbf").read_bytes(),
        bz2.compress(text.encode()),
        text.replace("UTF-8", "UTF-16").encode("utf-16"),
        text.replace('"', "'"),
        osm(*TEE, nodes_last=True),
        placed,
        osm(*TEE, ([3, 12], STREET)).replace('id="103"', 'id="103" action="delete"'),
        osm(*TEE, ([3, 12], STREET)).replace('id="103"', 'id="103" visible="false"'),
        osm(*TEE, TEE[1]).replace('id="103"', 'id="102"'),
    ):
        assert pairs(saved) == [("1", "2"), ("2", "3"), ("2", "12")]
    assert pairs(osm(([-1, -2, 3], STREET))) == [("-1", "3")]


def test_only_a_shared_node_is_a_junction(pairs):
    bridge = [2, -12, 22], {**STREET, "bridge": "yes"}
    assert pairs(osm(([11, 12, 13], STREET), bridge)) == [("11", "13"), ("2", "22")]
    assert pairs(osm(*TEE), no_split=True) == [("1", "3"), ("2", "12")]


def test_one_way_streets_are_marked_or_implied(read, links):
    tags = {"oneway": "-1"}, {"junction": "roundabout"}, {"highway": "motorway"}, {"oneway": "no"}
    ways = (([node, node + 1], STREET | own) for node, own in enumerate(tags, start=1))
    network = read(osm(*ways), probability=1)
    assert [link[:2] for link in links(network)] == [("2", "1"), ("2", "3"), ("3", "4"), ("4", "5")]
    assert network.two_way.tolist() == [False, False, False, True]


@pytest.mark.parametrize(
    ("tags", "default", "kept"),
    [
        ({"highway": "motorway_link"}, True, True),
        ({**STREET, "access": "destination"}, True, True),
        ({**STREET, "access": "no", "motor_vehicle": "yes"}, True, True),
        ({**STREET, "construction": "minor"}, True, True),
        ({**STREET, "access": "private"}, False, True),
        ({**STREET, "motor_vehicle": "no"}, False, True),
        ({**STREET, "disused": "yes"}, False, True),
        ({"highway": "construction", "construction": "primary"}, False, True),
        ({"highway": "proposed", "proposed": "cycleway"}, False, False),
        ({"highway": "footway"}, False, False),
        ({"highway": "service"}, False, False),
        ({**STREET, "area": "yes"}, False, False),
        ({"building": "yes"}, False, False),
    ],
)
def test_public_roads_in_service_count(pairs, tags, default, kept):
    text = osm(TEE[0], ([2, 12], tags))
    assert len(pairs(text)) == (3 if default else 1)
    assert len(pairs(text, keep_closed=True)) == (3 if kept else 1)


def test_layers(pairs, refusal):
    pipe, path = ([5, 6], {"man_made": "pipeline"}), ([2, 12], {"highway": "path"})
    assert pairs(osm(pipe)) == pairs(osm(*TEE, pipe), layer="pipelines") == [("5", "6")]
    assert len(pairs(osm(TEE[0], path), layer="Roads, paths")) == 3
    assert "are 'paths', 'pipelines'" in refusal(osm(pipe, path))
    assert "are 'roads'" in refusal(osm(*TEE), layer="power")


def test_power_lines_join_at_their_substation(pairs, read):
    line, fence = {"power": "line"}, ([2, 6, 26, 22, 2], {"power": "substation", "name": "Mill"})
    text = osm(([10, 13], line), ([15, 18], line), ([14, 15], line), fence)
    assert pairs(text) == [("10", "w104"), ("w104", "18")]
    assert read(text, probability=1).labels[1] == "Mill"


def test_an_extract_may_lack_nodes(pairs):
    text = osm(([1, 2, 3, 4, 5], STREET), ([4, 14], STREET), missing=[1, 3, 14])
    assert pairs(text) == [("2", "5")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (osm(*TEE)[:-30], "damaged"),
        (osm(*TEE).replace('lat="0.0"', 'lat="north"'), "damaged"),
        (osm(*TEE).replace('ref="2"', 'ref="two"'), "damaged"),
        (b"\0\0\0\r\n\tOSMHeader\x18\x55cut", "damaged"),
        (osm(*TEE, missing=[1, 2, 3, 12]), "Export the nodes too"),
        (osm(([], STREET)), "Export the nodes too"),
        (osm(([1, 2], {**STREET, "access": "no"})), "No way is in service"),
        (osm(), "no roads"),
        (osm(*TEE).replace('lat="0.001"', 'lat="95"'), "Node 12 is not on the earth"),
        (osm(*TEE).replace("</osm>", "<remark> runtime error: slow</remark></osm>"), "not whole"),
        ('{"version": 0.6, "generator": "Overpass API 0.7", "elements": []}', "out:xml"),
    ],
    ids=range(11),
)
def test_refusals(refusal, text, message):
    assert message in refusal(text, probability=1)


@pytest.mark.parametrize("seed", range(5))
def test_random_maps_agree_with_a_plain_count(pairs, seed):
    random = np.random.default_rng(seed)
    ways = [random.choice(99, random.integers(2, 7), replace=False).tolist() for _ in range(25)]
    uses, wanted = Counter(node for way in ways for node in way), []
    for way in ways:
        cuts = [str(node) for node in way if uses[node] > 1 or node in (way[0], way[-1])]
        wanted += pairwise(cuts)
    assert pairs(osm(*((way, STREET) for way in ways))) == wanted


def test_real_maps(data):
    found = [
        weakspot.info(data / "maps" / name) for name in ("West-Oakland.osm.bz2", "test.osm.pbf")
    ]
    assert [(map_.links, round(map_.length_km, 1)) for map_ in found] == [(33, 6.7), (307, 44.6)]
