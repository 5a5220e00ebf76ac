"""Add a picture's areas, shading and highlights to the scene of its network."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.network import Network
from weakspot.report import words
from weakspot.report.picture import (
    CRITICAL_COLOUR,
    PIECE_COLOURS,
    SMALL,
    Highlight,
    Picture,
    Shading,
)
from weakspot.report.picture.marks import apart
from weakspot.report.picture.places import Canvas
from weakspot.report.picture.scene import Damage, Dot, LegendKey, Scene, Shape, halfway

_HIGHLIGHT_COLOURS = ("#7b2cbf", "#00857a", "#b8860b")
_SHADES = ("#c9d8e4", "#e8c25a", "#e8853a", "#c1391f", "#5e0f1c")
_CLASS_SHADES = (2, 4)
_MOST_HIGHLIGHTED, _MOST_NAMED = 500, 20
_MOST_STROKES, _MOST_HIGHEST = 12_000, 10
_WIDE_RANGE = 100


def overlaid(scene: Scene, damage: Damage, canvas: Canvas) -> Scene:
    """Return the scene with all else that the picture asks for."""
    picture = damage.picture
    if picture.areas and canvas.project:
        outlines = (canvas.project(area.outline).tolist() for area in picture.areas)
        names = words.listing(list(dict.fromkeys(area.label for area in picture.areas)))
        shapes = [Shape(outline, CRITICAL_COLOUR, "area") for outline in outlines]
        scene = _with(scene, shapes, [LegendKey("area", CRITICAL_COLOUR, names)])
    if picture.shading:
        scene = _shaded(scene, damage, picture.shading)
    for highlight, colour in _coloured(picture):
        scene = _highlighted(scene, damage, canvas, highlight, colour)
    if picture.areas:  # What an area takes must be seen to lie inside it.
        return scene
    return apart(scene, 0 if scene.is_summary else picture.network.node_count)


def outcome_colours(picture: Picture) -> set[str]:
    """Return the colours of what the removal brings about, which the view before it lacks."""
    return {*_SHADES, *(colour for each, colour in _coloured(picture) if each.is_outcome)}


def _coloured(picture: Picture) -> Iterator[tuple[Highlight, str]]:
    shown = (one for one in picture.highlights if len(one.elements))
    # The first colour is too like that of the nodes which are cut off.
    return zip(shown, cycle(_HIGHLIGHT_COLOURS[picture.shows_supply :]))


def _with(scene: Scene, shapes: list[Shape], keys: list[LegendKey]) -> Scene:
    return replace(scene, shapes=[*scene.shapes, *shapes], legend=[*scene.legend, *keys])


def _shaded(scene: Scene, damage: Damage, shading: Shading) -> Scene:
    """Colour each node and link by its value, or each square by its highest. Name the highest."""
    assert scene.dot_of_node is not None
    network, count = damage.network, int(scene.dot_of_node.max()) + 1
    of_nodes, of_links = np.split(shading.values, [network.node_count])
    values = np.full(count, np.nan)
    np.fmax.at(values, scene.dot_of_node, of_nodes)
    if scene.is_summary:
        np.fmax.at(values, scene.dot_of_node[network.tails[: len(of_links)]], of_links)
    else:
        values = np.append(values, of_links)
    least = int(len(damage.removal) > 0)  # The faintest shade would hide what a loss does.
    grades, names, keys = (
        _by_class(values, shading) if shading.classes else _by_amount(values, shading, least)
    )
    dots, strokes = list(scene.dots), []
    for place in np.argsort(values, kind="stable").tolist():
        is_shaded, shade = not np.isnan(values[place]), _SHADES[grades[place]]
        if place >= count:
            if is_shaded:
                strokes.append(Shape(scene.path(scene.lines[place - count]), shade, "stroke"))
        elif not (dot := dots[place]).critical:
            if is_shaded:
                dots[place] = replace(dot, colour=shade, detail=f"{dot.detail}; {names[place]}")
            else:
                dots[place] = replace(dot, colour=PIECE_COLOURS[SMALL])
    named = [dot for dot in scene.named if dots[dot].is_mark]
    for place in [] if scene.is_summary else _highest(network, values):
        named.append(place if place < count else len(dots))
        if place >= count:
            at = halfway(scene.path(scene.lines[place - count]))
            dot = _dot_on(damage, place, at, names[place], _SHADES[grades[place]])
            dots.append(replace(dot, radius=4))
    named = list(dict.fromkeys(named + ([] if strokes else scene.named)))
    return _with(replace(scene, dots=dots, named=named), strokes, keys)


def _highest(network: Network, values: Floats) -> list[int]:
    """Return the elements to name: by value and then demand, and of links one for each value."""
    demands = np.zeros(len(values))
    demands[: network.node_count] = 0 if network.demands is None else network.demands
    order = np.lexsort((-demands, -values))
    order = order[values[order] > 0]
    is_repeat = np.append(False, np.diff(values[order]) == 0)[: len(order)]
    kept = order[~(is_repeat & (order >= network.node_count))]
    return [int(element) for element in kept[:_MOST_HIGHEST]]


def _dot_on(damage: Damage, element: int, at: complex, detail: str, colour: str) -> Dot:
    """Return a coloured dot that bears the name of an element."""
    return replace(damage.mark(element, at, 5), critical=False, detail=detail, colour=colour)


def _by_class(values: Floats, shading: Shading) -> tuple[Integers, list[str], list[LegendKey]]:
    """Return each dot's shade and description, and the legend."""
    classes = np.nan_to_num(values).astype(np.int64)
    shown = np.unique(classes[~np.isnan(values)]).tolist()
    keys = [LegendKey("dot", _SHADES[_CLASS_SHADES[at]], shading.classes[at]) for at in shown]
    return np.take(_CLASS_SHADES, classes), [shading.classes[at] for at in classes], keys


def _by_amount(
    values: Floats, shading: Shading, least: int
) -> tuple[Integers, list[str], list[LegendKey]]:
    """Like `_by_class`, in the grades from `least` up, which go by ratios if the range is wide."""
    known = np.nan_to_num(values)
    high = known.max()
    low = known[known > 0].min(initial=high)
    edges = np.linspace(0, high, 6 - least)
    if high > _WIDE_RANGE * low:
        edges = np.geomspace(max(low, high / shading.span), high, 6 - least)
    grades = least + np.searchsorted(edges[1:-1], known)
    keys: list[LegendKey] = []
    for grade in np.unique(grades[~np.isnan(values)]).tolist():
        top = f"up to {words.number(float(known[grades == grade].max()))}"
        keys.append(LegendKey("dot", _SHADES[grade], top if keys else f"{shading.label}: {top}"))
    return grades, [f"{shading.label}: {words.number(value)}" for value in known.tolist()], keys


def _highlighted(
    scene: Scene, damage: Damage, canvas: Canvas, highlight: Highlight, colour: str
) -> Scene:
    """Add a named square on each node and link, and a stroke along each link."""
    network, details = damage.network, damage.picture.details

    def place(node: int) -> complex:
        dot = None if scene.is_summary else scene.dots[node]
        return complex(dot.x, dot.y) if dot else complex(canvas.points[node])

    paths: list[tuple[list[complex], int]] = []
    for element in highlight.elements[: _MOST_HIGHLIGHTED if highlight.is_named else _MOST_STROKES]:
        if (link := element - network.node_count) < 0:
            path = [place(element)]
        elif scene.is_summary:
            path = [place(network.tails[link]), place(network.heads[link])]
        else:
            path = scene.path(scene.lines[link])
        paths.append((path, element))
    shapes = [Shape(path, colour, "stroke") for path, _ in paths if len(path) > 1]
    marks = []
    for path, element in paths if highlight.is_named else ():
        at, is_large = halfway(path), len(path) == 1 and len(paths) <= _MOST_NAMED
        radius = 9 if is_large and highlight.is_labelled else 5
        dot = _dot_on(damage, element, at, details.get(element, highlight.label), colour)
        marks.append(replace(dot, radius=radius, highlighted=True))
    added = range(
        len(scene.dots), len(scene.dots) + min(len(marks), _MOST_NAMED * highlight.is_labelled)
    )
    covered = (
        set() if scene.is_summary else {e for e in highlight.elements if e < network.node_count}
    )
    others = [dot for dot in scene.named if dot not in covered]
    named = [*(dot for dot in others if scene.dots[dot].is_mark), *added]
    named += [dot for dot in others if not scene.dots[dot].is_mark]
    key = LegendKey(shapes[0].kind if shapes else "square", colour, highlight.label)
    return _with(replace(scene, dots=[*scene.dots, *marks], named=named), shapes, [key])
