import io
import itertools
from dataclasses import replace

import brute
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure

import weakspot
from weakspot.report.picture import Area, Highlight, Picture, Shading
from weakspot.report.picture.compose import compose
from weakspot.report.picture.drawing import draw
from weakspot.report.picture.layout import lay_out
from weakspot.report.picture.scene import WIDTH, Damage
from weakspot.report.views import view_of


def scene_of(network, nodes=(), links=()):
    result = weakspot.evaluate(network, remove=nodes, remove_links=links, samples=2, seed=1)
    return compose(Damage.of(view_of(result).picture()))


def drawn(result):
    ax = result.plot(Figure().subplots())
    ax.figure.savefig(io.BytesIO(), format="png", dpi=40)
    return ax


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.integers(2, 30), st.integers(0, 40), st.floats(0, 1))
def test_every_node_lies_on_the_page(seed, nodes, links, known):
    rng = np.random.default_rng(seed)
    places = rng.integers(0, 4, (nodes, 2)) * 10.0 ** rng.integers(-200, 300)
    places[rng.random(nodes) > known] = np.nan
    scene = scene_of(brute.random_network(seed, nodes, links, coordinates=places), [0])
    assert (len(scene.dots), len(scene.lines)) == (nodes, links)
    assert [dot.critical for dot in scene.dots] == [True] + [False] * (nodes - 1)
    assert all(0 <= dot.x <= WIDTH and 0 <= dot.y <= scene.height for dot in scene.dots)


@pytest.mark.parametrize("side", [6, 30])
def test_a_grid_is_laid_out_as_a_grid(side):
    network = weakspot.read(nx.grid_2d_graph(side, side), probability=1)
    points, true = lay_out(network), np.array(network.nodes) @ [1, 1j]
    apart = [np.abs(p[:, np.newaxis] - p).ravel() for p in (points, true)]
    assert np.corrcoef(*apart)[0, 1] > 0.98


def test_a_pacific_network_stays_in_one_part():
    places = [[170, 0], [179, 5], [-175, 0]]
    network = brute.random_network(1, 3, 3, coordinates=places, geographic=True)
    west, middle, east = scene_of(network).dots
    assert west.x < middle.x < east.x
    assert middle.y < west.y


def test_parallel_links_lie_apart_and_reliable_ones_are_thicker():
    scene = scene_of(weakspot.read([("a", "b", 0.99), ("a", "b", 0.9999)]))
    weak, strong = sorted(scene.lines, key=lambda line: line.probability)
    assert abs(scene.path(weak)[1] - scene.path(strong)[1]) > 5
    assert scene.thickness(strong.probability) > 2 * scene.thickness(weak.probability)


@pytest.mark.parametrize("removed", [0, 3, 200])
def test_the_summary_of_a_hairball_accounts_for_every_node(removed):
    network = weakspot.read(nx.gnm_random_graph(7000, 7000, seed=1), probability=0.9)
    scene = scene_of(network, range(removed))
    discs = [dot.name.split()[0].replace(",", "") for dot in scene.dots if not dot.critical]
    assert scene.is_summary
    assert sum(map(int, discs)) == 7000 - removed
    assert len(scene.dots) < 40


def test_a_large_map_is_drawn_in_squares():
    network = weakspot.read(nx.grid_2d_graph(90, 90), probability=0.9)
    network = replace(network, coordinates=np.array(network.nodes, float))
    scene = scene_of(network, [(30, y) for y in range(90)])
    squares = [dot for dot in scene.dots if not dot.critical]
    assert sum(int(dot.detail.split()[0]) for dot in squares) == 8100
    assert {dot.before for dot in squares} == {0}
    assert max(d.x for d in squares if d.after == 1) <= min(d.x for d in squares if d.after == 0)


def square(**more):
    """Four corners of a square, linked in a path."""
    path = weakspot.read([(0, 1), (1, 2), (2, 3)], probability=0.9)
    return replace(path, coordinates=np.array([(0, 0), (1, 0), (1, 1), (0, 1)], float), **more)


def test_a_link_follows_its_route_and_is_marked_halfway_along_it():
    routes = [np.array([(0, 0), (0, -2), (1, -2), (1, 0)], float), None, None]
    scene = compose(Damage.of(Picture(square(routes=routes), [4])))
    start, down, across, end = scene.path(scene.lines[0])
    assert down - start == pytest.approx(2j * (end - start))
    assert down.imag < scene.height
    assert complex(scene.dots[-1].x, scene.dots[-1].y) == pytest.approx((down + across) / 2)


def test_overlays_stand_where_their_coordinates_say():
    network = square()
    picture = Picture(
        network,
        highlights=[Highlight("protected", [0, 5])],
        areas=[Area("disk", np.array([(1, 1), (3, 1), (3, 3)], float))],
        shading=Shading("risk", np.array([1e-6, 1e-3, 0.5, np.nan])),
    )
    scene = compose(Damage.of(picture))
    at = [complex(dot.x, dot.y) for dot in scene.dots]
    shapes = {shape.kind: shape.points for shape in scene.shapes}
    assert shapes["stroke"][::2] == [at[1], at[2]]
    assert shapes["area"][0] == pytest.approx(at[2])
    assert all(0 <= point.real <= WIDTH and point.imag >= 0 for point in shapes["area"])
    assert len({dot.colour for dot in scene.dots[:4]}) == 4
    ax = Figure().subplots()
    draw(picture, ax)
    keys = {text.get_text() for text in ax.get_legend().get_texts()}
    assert {"protected", "disk", "up to 0.5"} <= keys


def test_names_stay_text_in_plots(hostile):
    ranked = drawn(weakspot.rank(hostile, seed=1)).get_yticklabels()
    mapped = drawn(weakspot.critical(hostile, 1, seed=1)).texts
    for labels in (ranked, mapped):
        assert {"$a_b$", "$\\broken{$", "</script><b>x"} <= {text.get_text() for text in labels}
        assert not any(text.get_parse_math() for text in labels)


def test_the_curve_plot_shows_the_figures(hostile):
    curve = weakspot.curve(hostile, 2, seed=1)
    best = drawn(curve).lines[0]
    assert list(best.get_ydata()) == [point.after.value / 28 for point in curve.points]


def test_comparisons_are_bars_or_lines(hostile):
    methods = ["degree", "greedy"]
    assert len(drawn(weakspot.compare(hostile, 1, methods=methods, seed=1)).patches) == 2
    swept = drawn(weakspot.compare(hostile, 1, methods=methods, sweep=[0.5, 1], seed=1))
    assert [line.get_label() for line in swept.lines] == methods


def test_other_results_are_refused_by_name(hostile):
    with pytest.raises(weakspot.InputError, match="no plot of Info"):
        weakspot.info(hostile).plot()


def test_marks_at_one_place_are_moved_apart():
    bundle = replace(weakspot.read([("a", "b", 0.9)] * 5), coordinates=np.eye(2))
    marks = [dot for dot in compose(Damage.of(Picture(bundle, range(2, 7)))).dots if dot.is_mark]
    assert len(marks) == 5
    for a, b in itertools.combinations(marks, 2):
        assert np.hypot(a.x - b.x, a.y - b.y) >= a.radius + b.radius
