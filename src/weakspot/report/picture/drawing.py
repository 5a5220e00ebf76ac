"""Draw the picture of a removal on Matplotlib axes."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import Collection, EllipseCollection, LineCollection, PolyCollection
from matplotlib.colors import to_rgba_array
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke

from weakspot.report.picture import CRITICAL_COLOUR, INK, LINK_COLOUR, PIECE_COLOURS, Picture
from weakspot.report.picture.compose import compose, link_legend, piece_legend
from weakspot.report.picture.labels import place_labels
from weakspot.report.picture.scene import WIDTH, Damage, Scene
from weakspot.report.words import printable, shortened
from weakspot.spelling import file_name

_DIAMOND = np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])
_SQUARE = np.array([(1, 1), (1, -1), (-1, -1), (-1, 1)]) * 0.8
_KEYS: dict[str, dict[str, Any]] = {
    "stroke": {"lw": 3},
    "area": {"ls": "", "marker": "o", "mfc": "none", "ms": 10},
    "dot": {"ls": "", "marker": "o"},
    "square": {"ls": "", "marker": "s"},
}


def draw(picture: Picture, ax: Axes) -> None:
    """Draw the network after a removal, with its legend below."""
    damage = Damage.of(picture)
    title = f"{shortened(file_name(picture.network.origin.name), 60)} {picture.title}".split("\n")
    heading = "\n".join(textwrap.fill(printable(line), 110) for line in title)
    ax.set_title(heading, fontsize="medium", parse_math=False, usetex=False)
    scene = compose(damage)
    ax.set(xlim=(0, WIDTH), ylim=(scene.height, 0), aspect="equal")
    ax.set_axis_off()
    box = ax.get_window_extent()
    scale = 72 / ax.figure.dpi * min(box.width / WIDTH, box.height / scene.height)
    _draw_lines(scene, ax, scale)
    _draw_shapes(scene, ax, scale)
    _draw_dots(scene, ax, scale)
    _draw_labels(scene, ax, scale)
    keys = [
        Line2D([], [], ls="", marker="o", color=PIECE_COLOURS[colour], label=text)
        for colour, text in piece_legend(scene, damage, "after", "piece of ")
    ]
    keys += [
        Line2D([], [], lw=width * scale, color=LINK_COLOUR, label=text)
        for width, text in link_legend(scene)
    ]
    keys += [Line2D([], [], color=c, label=text, **_KEYS[kind]) for kind, c, text in scene.legend]
    if len(damage.removal):
        keys.insert(0, Line2D([], [], ls="", marker="D", color=CRITICAL_COLOUR, label="removed"))
    legend = ax.legend(
        handles=keys,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncols=4,
        frameon=False,
        fontsize=13 * scale,
    )
    for entry in legend.get_texts():
        entry.set(parse_math=False, usetex=False)


def _draw_lines(scene: Scene, ax: Axes, scale: float) -> None:
    for lost in (False, True):
        if lines := [line for line in scene.lines if line.lost == lost]:
            collection = LineCollection(
                [[(at.real, at.imag) for at in scene.path(line)] for line in lines],
                linewidths=[scene.thickness(line.probability) * scale for line in lines],
                colors=CRITICAL_COLOUR if lost else LINK_COLOUR,
                linestyles="dashed" if lost else "solid",
                alpha=0.7,
                zorder=1,
            )
            ax.add_collection(collection, autolim=False)


def _draw_shapes(scene: Scene, ax: Axes, scale: float) -> None:
    for kind in dict.fromkeys(shape.kind for shape in scene.shapes):
        shapes = [shape for shape in scene.shapes if shape.kind == kind]
        paths = [[(at.real, at.imag) for at in shape.points] for shape in shapes]
        colours = [shape.colour for shape in shapes]
        drawn: Collection
        if kind == "area":
            wash = to_rgba_array(colours, 0.12)
            drawn = PolyCollection(paths, facecolors=wash, edgecolors=colours, zorder=0.5)
        else:
            width = 4 if kind == "stroke" else 1.2
            drawn = LineCollection(paths, colors=colours, lw=width * scale, zorder=1.5)
        ax.add_collection(drawn, autolim=False)


def _draw_dots(scene: Scene, ax: Axes, scale: float) -> None:
    if plain := [dot for dot in scene.dots if not dot.is_mark]:
        sizes = [2 * dot.radius for dot in plain]
        discs = EllipseCollection(
            sizes,
            sizes,
            0,
            units="xy",
            offsets=[(dot.x, dot.y) for dot in plain],
            offset_transform=ax.transData,
            facecolors=[dot.colour or PIECE_COLOURS[dot.after] for dot in plain],
            zorder=2,
        )
        ax.add_collection(discs, autolim=False)
    dots = sorted((dot for dot in scene.dots if dot.is_mark), key=lambda dot: dot.critical)
    shapes = [(_DIAMOND if d.critical else _SQUARE) * d.radius + (d.x, d.y) for d in dots]
    colours = [CRITICAL_COLOUR if dot.critical else dot.colour for dot in dots]
    marks = PolyCollection(shapes, facecolors=colours, edgecolors=INK, linewidths=scale, zorder=3)
    ax.add_collection(marks, autolim=False)


def _draw_labels(scene: Scene, ax: Axes, scale: float) -> None:
    for label in place_labels(scene):
        x, y = label.dot.x, label.dot.y
        if label.leader is not None:
            ends = [x, x + label.leader.real], [y, y + label.leader.imag]
            ax.plot(*ends, color=INK, lw=0.7 * scale, zorder=2.5)
        ax.text(
            x + label.offset.real,
            y + label.offset.imag,
            label.text,
            fontsize=0.9 * label.size * scale,
            fontweight="bold" if label.dot.is_mark else "normal",
            color=INK,
            ha="center",
            va="center",
            parse_math=False,
            usetex=False,
            path_effects=[withStroke(linewidth=3 * scale, foreground="white")],
            zorder=4,
        )
