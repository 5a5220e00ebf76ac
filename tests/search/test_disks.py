"""The tree of cells holds every set that a disk can hit, and the search finds the worst."""

import csv
import itertools

import networkx as nx
import numpy as np
import pyproj
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import weakspot
from weakspot.geometry.segments import Segments, segments_of
from weakspot.geometry.surfaces import Plane, Sphere
from weakspot.search.disks.cells import Target
from weakspot.search.disks.places import centred


def target_of(routes, radius, surface):
    routes = [np.array(route, float) for route in routes]
    elements = np.repeat(np.arange(len(routes)), [len(route) - 1 for route in routes])
    starts, ends = (np.concatenate([r[part] for r in routes]) for part in np.s_[:-1, 1:])
    return Target(surface, Segments(starts, ends, elements), radius)


def maximal_sets(target):
    """Return each maximal set in the whole tree, with a centre that hits it."""
    found, cells = {}, [target.everywhere()]
    while cells:
        cell = cells.pop()
        if cell.is_settled:
            found[frozenset(cell.at_middle().tolist())] = cell.middle
        else:
            cells += cell.parts
    return {hit: centre for hit, centre in found.items() if not any(hit < other for other in found)}


def sets_of(hits):
    return {frozenset(np.flatnonzero(row).tolist()) for row in np.unique(hits, axis=0)}


# Whole numbers make many routes share points, overlap, and lie exactly two radii apart.
POINTS = st.tuples(st.integers(0, 8), st.integers(0, 8))
ROUTES = st.lists(st.lists(POINTS, min_size=2, max_size=4), min_size=1, max_size=9)


@settings(max_examples=10)
@given(ROUTES, st.sampled_from([0.2, 0.5, 1, 1.3, 2.5]), st.sampled_from([0, 5e6]))
def test_no_centre_in_the_plane_hits_more_than_a_leaf(routes, radius, origin):
    target = target_of([np.add(route, origin) for route in routes], radius, Plane())
    lines = np.array([shapely.LineString(route) for route in routes])
    found = maximal_sets(target)
    grid = shapely.points(list(itertools.product(np.arange(-1, 9.1, 0.25), repeat=2)))
    for hit in sets_of(shapely.distance(grid[:, np.newaxis], lines) <= radius):
        assert any(hit <= other for other in found)
    for hit, centre in list(found.items())[:3]:
        for point in centre, centred(target, centre):
            distances = shapely.distance(shapely.Point(point - origin), lines)
            assert distances[list(hit)].max() <= radius + 1e-6


@pytest.mark.parametrize(
    ("middle", "spread", "radius"),
    [((180, 10), 4, 120), ((0, 88), 2, 40), ((-70, 45), 0.001, 0.02), ((170, -30), 50, 2500)],
    ids=["date line", "pole", "streets", "continents"],
)
def test_no_centre_on_the_sphere_hits_more_than_a_leaf(middle, spread, radius):
    rng, earth = np.random.default_rng(1), pyproj.Geod(a=6371, b=6371)
    width = (180 if middle[1] > 80 else spread, spread)
    routes = middle + rng.uniform(-1, 1, (9, 2, 2)) * width
    routes[..., 0] = (routes[..., 0] + 180) % 360 - 180
    arcs = np.array([earth.npts(*a, *b, 150, initial_idx=0, terminus_idx=0) for a, b in routes])

    def distances(centres):
        at, on = (Sphere().in_space(points) for points in (centres, arcs))
        chords = np.array([np.linalg.norm(at[:, np.newaxis] - arc, axis=-1).min(1) for arc in on])
        return 2 * 6371 * np.arcsin(chords.T / 2 / 6371)

    found = maximal_sets(target_of(routes, radius, Sphere()))
    grid = middle + np.array(list(itertools.product(np.linspace(-1, 1, 60), repeat=2))) * width
    on_grid = sets_of(distances(grid) <= radius)
    assert max(map(len, on_grid)) >= 3
    assert all(any(hit <= other for other in found) for hit in on_grid)
    for hit, row in zip(found, distances(np.array(list(found.values()))), strict=True):
        assert row[list(hit)].max() <= radius * 1.005


def test_many_borders_through_one_point_and_many_links_on_one_route_end():
    ring = [[(np.cos(a), np.sin(a))] * 2 for a in np.linspace(0, 2 * np.pi, 30, endpoint=False)]
    assert list(map(len, maximal_sets(target_of(ring, 1, Plane())))) == [30]
    duct = [[(0, 0), (3, 1)], [(3, 1), (0, 0)]] * 40 + [[(9, 9), (9, 9)]]
    assert sorted(map(len, maximal_sets(target_of(duct, 1, Plane())))) == [1, 80]


def test_a_tiny_disk_does_not_walk_along_long_routes():
    routes = [
        [(0, 0), (1e6, 0)],
        [(0, 0), (1e6, 0)],
        [(3e5, -1e6), (3e5, 1e6)],
        [(0, 9e5), (9, 1e6)],
    ]
    assert set(maximal_sets(target_of(routes, 1e-3, Plane()))) == {
        frozenset({0, 1, 2}),
        frozenset({3}),
    }


def test_the_published_link_sets_and_fewest_pairs(data, reference):
    rows = list(csv.DictReader((reference / "disks.csv").read_text().splitlines()))
    assert rows
    for row in rows:
        stem, radius = data / row["network"], float(row["radius"])
        network = weakspot.read(f"{stem}_links.csv", nodes=f"{stem}_nodes.csv", probability=1)
        segments = segments_of(network, "")
        links = segments.select(segments.elements >= network.node_count)
        assert len(maximal_sets(Target(Plane(), links, radius))) == int(row["maximal_link_sets"])
        assert weakspot.disaster(network, radius).after.value == int(row["fewest_pairs"])


@pytest.mark.parametrize(("seed", "k"), [(1, 2), (2, 2), (3, 3)])
def test_several_disks_are_the_best_of_all_combinations(seed, k):
    graph = nx.random_geometric_graph(16, 0.38, seed=seed)
    network = weakspot.read(graph, probability=1)
    ends = list(zip(network.tails.tolist(), network.heads.tolist(), strict=True))

    def pairs(hit):
        left = nx.Graph(e for at, e in enumerate(ends, network.node_count) if at not in hit)
        return sum(len(piece) * (len(piece) - 1) // 2 for piece in nx.connected_components(left))

    sets = maximal_sets(Target(Plane(), segments_of(network, ""), 0.04))
    fewest = min(pairs(set().union(*chosen)) for chosen in itertools.combinations(sets, k))
    result = weakspot.disaster(network, 0.04, k, seed=1)
    assert (result.after.value, result.optimal, len(result.disks)) == (fewest, True, k)
