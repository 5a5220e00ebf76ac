"""The picture that shows every node and link."""

from collections import defaultdict

import numpy as np

from weakspot.network import Network
from weakspot.report import words
from weakspot.report.picture import SMALL, STATES
from weakspot.report.picture.places import Canvas, unstacked
from weakspot.report.picture.scene import Damage, Dot, Line, Scene, halfway

_ALL_NAMED, _SOME_NAMED = 60, 1000
_MOST_NAMED_MARKS = 24
_BEND, _LEAST_CUT_OFF_RADIUS = 9.0, 3.2
_MOST_CORNERS, _LONGEST_ID = 60_000, 24


def whole_scene(damage: Damage, canvas: Canvas) -> Scene:
    """Return the scene in which dot `v` is node `v`, followed by the marks of removed links."""
    network, removal = damage.network, damage.removal.tolist()
    radius = float(np.clip(60 / np.sqrt(network.node_count), 1.8, 8))
    marked = float(np.clip(45 / np.sqrt(len(removal) + 1), 4, max(9, 1.4 * radius)))
    if areas := damage.picture.areas:  # What a disk takes lies close together, and would hide it.
        marked = min(marked, max(3.5, radius))
    points = unstacked(canvas.points, 1.6 * radius)
    dots = [
        damage.mark(node, at, marked) if damage.after[node] < 0 else _dot(damage, node, at, radius)
        for node, at in enumerate(points.tolist())
    ]
    named: list[int] = []
    lines, own = _lines(damage, canvas), np.arange(network.node_count)
    scene = Scene(canvas.height, dots, lines, canvas.caption, named, own)
    for element in removal:
        named.append(element if element < network.node_count else len(dots))
        if element >= network.node_count:
            middle = halfway(scene.path(lines[element - network.node_count]))
            dots.append(damage.mark(element, middle, 0.75 * marked))
    named[_MOST_NAMED_MARKS if network.node_count <= _SOME_NAMED else _MOST_NAMED_MARKS // 2 :] = []
    if areas:
        named[len(areas) :] = []
    if network.node_count <= _SOME_NAMED:
        named += _landmarks(damage)
    return scene


def _dot(damage: Damage, node: int, at: complex, radius: float) -> Dot:
    size = int(damage.sizes[damage.after[node]])
    detail = f"{words.count(int(damage.degrees[node]), 'link')}; left "
    detail += "alone" if size == 1 else f"in a piece of {size:,} nodes"
    if damage.picture.shows_supply:
        detail += f", {STATES[damage.colours(node)[1]]}"
    if 20 * size < damage.network.node_count:
        radius = max(radius, _LEAST_CUT_OFF_RADIUS)  # Else a small piece hides in a large network.
    return Dot(at.real, at.imag, radius, damage.name(node), detail, *damage.colours(node))


def _lines(damage: Damage, canvas: Canvas) -> list[Line]:
    network, removed = damage.network, set(damage.removal.tolist())
    ends = list(zip(network.tails.tolist(), network.heads.tolist(), strict=True))
    parallel = defaultdict(list)
    for link, (tail, head) in enumerate(ends):
        parallel[min(tail, head), max(tail, head)].append(link)
    bends = {
        link: (place - (len(links) - 1) / 2) * min(_BEND, 4 * _BEND / len(links))
        for links in parallel.values()
        for place, link in enumerate(links)
    }
    one_way = network.one_way.tolist()
    return [
        Line(
            tail,
            head,
            float(network.probabilities[link]),
            lost=bool(damage.lost_links[link]),
            critical=network.node_count + link in removed,
            bend=bends[link] if tail < head else -bends[link],
            via=_route(network, link, canvas, has_arrows=one_way[link]),
            one_way=one_way[link],
            name=words.shortened(network.link_id(link) or "", _LONGEST_ID),
        )
        for link, (tail, head) in enumerate(ends)
    ]


def _route(network: Network, link: int, canvas: Canvas, *, has_arrows: bool) -> tuple[complex, ...]:
    """Return the corners of a link's route, thinned so that the page stays small."""
    route = network.routes[link] if network.routes else None
    if route is None or canvas.project is None or len(route) < 3:
        return ()
    most = 3 if has_arrows else _MOST_CORNERS // network.link_count  # An arrow at each.
    kept = np.unique(np.linspace(0, len(route) - 1, most + 2).round().astype(int))[1:-1]
    return tuple(canvas.project(route[kept]).tolist())


def _landmarks(damage: Damage) -> list[int]:
    """Return the nodes to name: all of a small network, else the hubs of the coloured pieces."""
    nodes = np.argsort(-damage.degrees, kind="stable")
    nodes = nodes[damage.after[nodes] >= 0]
    if damage.network.node_count > _ALL_NAMED:
        hubs = [nodes[damage.after[nodes] == piece][:2] for piece in range(SMALL)]
        nodes = np.concatenate(hubs)
    return [int(node) for node in nodes]
