"""Choose and compose the picture of a removal."""

import numpy as np

from weakspot.report import words
from weakspot.report.picture import SMALL, STATES
from weakspot.report.picture.cells import cell_scene
from weakspot.report.picture.layout import lay_out
from weakspot.report.picture.overlays import overlaid
from weakspot.report.picture.overview import overview_scene
from weakspot.report.picture.places import Canvas, fitting, own_places
from weakspot.report.picture.scene import Damage, Scene
from weakspot.report.picture.whole import whole_scene

_MOST_NODES, _MOST_LINKS = 6000, 12000
_MOST_INK = 150_000.0
"""A layout whose links are longer than this in all, on a page 1,000 wide, is a hairball."""


def compose(damage: Damage) -> Scene:
    """Return the whole network if that can be read, else a summary of it."""
    network = damage.network
    fits = network.node_count <= _MOST_NODES and network.link_count <= _MOST_LINKS
    if (own := own_places(network)) is not None:
        places, missing, project = own
        caption = "Nodes stand at their coordinates."
        if missing:
            caption += f" Those without any ({missing:,}) stand beside their neighbours."
        routes = network.routes if fits and network.routes else ()
        drawn = [area.outline for area in damage.picture.areas]
        drawn += [route for route in routes if route is not None]
        fit, height = fitting(np.concatenate([places, *map(project, drawn)]))
        canvas = Canvas(fit(places), height, caption, lambda at: fit(project(at)))
        return overlaid((whole_scene if fits else cell_scene)(damage, canvas), damage, canvas)
    if fits:
        fit, height = fitting(places := lay_out(network))
        caption = "Linked nodes are drawn near each other; the positions are not geographic."
        canvas = Canvas(fit(places), height, caption)
        if np.abs(canvas.points[network.tails] - canvas.points[network.heads]).sum() <= _MOST_INK:
            return overlaid(whole_scene(damage, canvas), damage, canvas)
    return overview_scene(damage)


def piece_legend(
    scene: Scene, damage: Damage, view: str, prefix: str = ""
) -> list[tuple[int, str]]:
    """Return each colour of the view "before" or "after", and what it stands for."""
    if view == "after" and damage.picture.shading and scene.dot_of_node is not None:
        return []
    if damage.picture.shows_supply:
        counts = np.bincount(damage.palettes[view == "after"], minlength=SMALL + 1).tolist()
        return [
            (at, f"{words.count(counts[at], 'node')} {state}")
            for at, state in STATES.items()
            if counts[at]
        ]
    pieces = damage.before if view == "before" else damage.after
    sizes = np.bincount(pieces[pieces >= 0]).tolist()
    legend = [(i, prefix + words.count(size, "node")) for i, size in enumerate(sizes[:SMALL])]
    if rest := sizes[SMALL:]:
        nodes, further = words.count(sum(rest), "node"), words.count(len(rest), "further piece")
        legend.append((SMALL, f"{nodes} in {further}"))
    return legend


def link_legend(scene: Scene) -> list[tuple[float, str]]:
    """Return the thinnest and the thickest line, and the probability that each stands for."""
    chances = dict.fromkeys(scene.probability_range if scene.lines else ())
    noun = "links up with mean probability" if scene.is_summary else "link up with probability"
    return [(scene.thickness(chance), f"{noun} {words.number(chance)}") for chance in chances]
