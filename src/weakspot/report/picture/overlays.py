"""Add a picture's areas, shading and highlights to the scene of its network."""

from dataclasses import replace
from itertools import cycle

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.report import words
from weakspot.report.picture import CRITICAL_COLOUR, PIECE_COLOURS, SMALL, Highlight, Shading
from weakspot.report.picture.places import Canvas
from weakspot.report.picture.scene import Damage, Dot, LegendKey, Scene, Shape, halfway

_HIGHLIGHT_COLOURS = ("#7b2cbf", "#00857a", "#b8860b")
_SHADES = ("#c9d8e4", "#e8c25a", "#e8853a", "#c1391f", "#5e0f1c")
_CLASS_SHADES = (2, 4)
_MOST_HIGHLIGHTED, _MOST_NAMED = 500, 20
_MOST_STROKES = 12_000
_WIDE_RANGE, _WIDEST_RANGE = 100, 1e5


def overlaid(scene: Scene, damage: Damage, canvas: Canvas) -> Scene:
    """Return the scene with all else that the picture asks for."""
    picture = damage.picture
    if picture.areas and canvas.project:
        outlines = (canvas.project(area.outline).tolist() for area in picture.areas)
        names = words.listing(list(dict.fromkeys(area.label for area in picture.areas)))
        shapes = [Shape(outline, CRITICAL_COLOUR, "area") for outline in outlines]
        scene = _with(scene, shapes, [LegendKey("area", CRITICAL_COLOUR, names)])
    if picture.shading:
        scene = _shaded(scene, picture.shading)
    shown = (one for one in picture.highlights if len(one.elements))
    # The first colour is too like that of the nodes which are cut off.
    for highlight, colour in zip(shown, cycle(_HIGHLIGHT_COLOURS[picture.shows_supply :])):
        scene = _highlighted(scene, damage, canvas, highlight, colour)
    return scene


def _with(scene: Scene, shapes: list[Shape], keys: list[LegendKey]) -> Scene:
    return replace(scene, shapes=[*scene.shapes, *shapes], legend=[*scene.legend, *keys])


def _shaded(scene: Scene, shading: Shading) -> Scene:
    """Colour each dot by the highest value among its nodes."""
    assert scene.dot_of_node is not None
    values = np.full(int(scene.dot_of_node.max()) + 1, np.nan)
    np.fmax.at(values, scene.dot_of_node, shading.values)
    grades, names, keys = (_by_class if shading.classes else _by_amount)(values, shading)
    dots = list(scene.dots)
    for place, (value, grade) in enumerate(zip(values.tolist(), grades.tolist(), strict=True)):
        if np.isnan(value):
            dots[place] = replace(dots[place], colour=PIECE_COLOURS[SMALL])
        elif not dots[place].critical:
            detail = f"{dots[place].detail}; {names[place]}"
            dots[place] = replace(dots[place], colour=_SHADES[grade], detail=detail)
    return _with(replace(scene, dots=dots), [], keys)


def _by_class(values: Floats, shading: Shading) -> tuple[Integers, list[str], list[LegendKey]]:
    """Return each dot's shade and description, and the legend."""
    classes = np.nan_to_num(values).astype(np.int64)
    shown = np.unique(classes[~np.isnan(values)]).tolist()
    keys = [LegendKey("dot", _SHADES[_CLASS_SHADES[at]], shading.classes[at]) for at in shown]
    return np.take(_CLASS_SHADES, classes), [shading.classes[at] for at in classes], keys


def _by_amount(values: Floats, shading: Shading) -> tuple[Integers, list[str], list[LegendKey]]:
    """Like `_by_class`, in five grades, which go by ratios if the range is wide."""
    known = np.nan_to_num(values)
    high = known.max()
    low = known[known > 0].min(initial=high)
    edges = np.linspace(low, high, 6)
    if high > _WIDE_RANGE * low:
        edges = np.geomspace(max(low, high / _WIDEST_RANGE), high, 6)
    grades = np.searchsorted(edges[1:-1], known)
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

    paths: list[tuple[list[complex], str, str]] = []
    for element in highlight.elements[: _MOST_HIGHLIGHTED if highlight.is_named else _MOST_STROKES]:
        if (link := element - network.node_count) < 0:
            path = [place(element)]
        elif scene.is_summary:
            path = [place(network.tails[link]), place(network.heads[link])]
        else:
            path = scene.path(scene.lines[link])
        paths.append((path, damage.name(element), details.get(element, highlight.label)))
    shapes = [Shape(path, colour, "stroke") for path, _, _ in paths if len(path) > 1]
    marks = []
    for path, name, detail in paths if highlight.is_named else ():
        at, radius = halfway(path), 9 if len(path) == 1 and len(paths) <= _MOST_NAMED else 5
        marks.append(Dot(at.real, at.imag, radius, name, detail, colour=colour, highlighted=True))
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
