"""The picture of a large network with coordinates: one dot for the nodes of each small square."""

import numpy as np

from weakspot.report import words
from weakspot.report.picture import SMALL
from weakspot.report.picture.places import Canvas
from weakspot.report.picture.scene import Damage, Dot, Scene, bundles

_SIDE = 14.0
_MOST_MARKS, _MOST_NAMED = 150, 12
_MOST_LINES = 9000


def cell_scene(damage: Damage, canvas: Canvas) -> Scene:
    """Return the scene of squares, with the most important removed elements marked on it."""
    network, points, caption = damage.network, canvas.points, canvas.caption
    squares = (points.real // _SIDE).astype(np.int64) << 16 | (points.imag // _SIDE).astype(int)
    codes, cell, counts = np.unique(squares, return_inverse=True, return_counts=True)
    centres = ((codes >> 16) + 1j * (codes & 0xFFFF) + (0.5 + 0.5j)) * _SIDE
    radii = _SIDE * (0.12 + 0.17 * np.sqrt(counts / counts.max()))
    hubs = np.empty(len(codes), np.int64)
    by_degree = np.argsort(damage.degrees, kind="stable")
    hubs[cell[by_degree]] = by_degree
    colours = []
    for colour in damage.palettes:
        votes = np.bincount(cell * (SMALL + 1) + colour, minlength=len(codes) * (SMALL + 1))
        colours.append(votes.reshape(len(codes), -1).argmax(axis=1).tolist())
    rows = zip(centres, radii, hubs.tolist(), counts.tolist(), *colours, strict=True)
    dots = [
        Dot(
            at.real, at.imag, radius, f"Around {damage.name(hub)}", words.count(size, "node"), *both
        )
        for at, radius, hub, size, *both in rows
    ]
    lines = bundles(
        cell[network.tails], cell[network.heads], network.probabilities, damage.lost_links
    )
    lines.sort(key=lambda line: abs(centres[line.tail] - centres[line.head]))
    marks = damage.removal[:_MOST_MARKS].tolist()
    for element in marks:
        link = element - network.node_count
        ends = [element] if link < 0 else [network.tails[link], network.heads[link]]
        dots.append(
            damage.mark(element, complex(points[ends].mean()), 10 if len(marks) < 30 else 7)
        )
    caption += (
        " Each dot stands for the nodes in a small square, in the colour that most of them"
        " have, and each line for all links between two squares."
    )
    if len(marks) < len(damage.removal):
        caption += f" The first {len(marks)} of {len(damage.removal):,} removed are marked."
    if len(lines) > _MOST_LINES:
        caption += " The longest lines are left out."
    named = list(range(len(codes), len(dots)))[:_MOST_NAMED]
    return Scene(canvas.height, dots, lines[:_MOST_LINES], caption, named, cell, is_summary=True)
