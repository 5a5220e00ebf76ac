"""Place labels so that none covers another."""

import cmath
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from weakspot.arrays import Floats
from weakspot.report.picture.scene import WIDTH, Dot, Scene
from weakspot.report.words import shortened

_LONGEST = 34
_DIRECTIONS = [
    cmath.exp(1j * cmath.pi * turn / 6) for turn in (0, 6, 9, 3, 11, 1, 7, 5, 10, 2, 8, 4)
]
_NEAR, _FAR = (3.0,), (3.0, 18.0, 36.0, 60.0, 90.0)
_MOST_HIDDEN = 20.0
"""The most that covering plain nodes costs, so that a mark in a dense place is still named."""
_MOST_UNCROWDED, _CLEARING, _CROWDED_COST = 1000, 26.0, 10.0
"""Among more dots than this, a label pays that cost for lying within that distance of the cut."""
_BESIDE, _MISLEADING = 12.0, 12.0
"""A label that lies this near to another mark would seem to name it, and pays that cost."""
_BURYING = 40.0
"""The cost of covering a mark. A label that would cost this much is dropped."""


@dataclass(frozen=True)
class Label:
    """Text whose middle lies at `offset` from its dot."""

    dot: Dot
    text: str
    size: float
    offset: complex
    leader: complex | None = None
    """Where a line from the dot ends, if the text had to move away."""

    @property
    def inside(self) -> bool:
        """Whether the text lies on its dot."""
        return self.offset == 0


def place_labels(scene: Scene) -> list[Label]:
    """Give each named dot in turn the free spot that hides least; drop it if there is none."""
    dots = np.array([(dot.x, dot.y, dot.radius, dot.radius) for dot in scene.dots])
    harm = np.array(
        [_BURYING if dot.is_mark else min(1.0, dot.radius / 5) ** 3 for dot in scene.dots]
    )
    paths = np.array([(path[0], path[-1]) for path in map(scene.path, scene.lines[:2000])]).reshape(
        -1, 2
    )
    along = (paths[:, :1] + np.diff(paths) * np.linspace(0, 1, 24)).ravel()
    strokes = np.column_stack([along.real, along.imag, np.zeros((len(along), 2))])
    strokes = strokes[:: max(1, len(strokes) // 8000)]
    # The cut is what the picture is for, so a wide margin around each of its marks stays clear.
    cut = dots[[dot.critical for dot in scene.dots]] * (1, 1, 0, 0) + (0, 0, _CLEARING, _CLEARING)
    crowding = _CROWDED_COST * (len(scene.dots) > _MOST_UNCROWDED)
    labels, taken = [], np.empty((0, 4))
    for index in scene.named:
        dot, best = scene.dots[index], None
        others = harm * (np.arange(len(harm)) != index)
        rivals = dots[others == _BURYING]
        for penalty, label, box in _spots(dot, scene):
            if not _overlaps(taken, box).any():
                crossed = min(2.0, 0.1 * _overlaps(strokes, box).sum())
                hidden = min(_MOST_HIDDEN, (others * (others < _BURYING)) @ _overlaps(dots, box))
                buried = (others * (others == _BURYING)) @ _overlaps(dots, box)
                cost = penalty + hidden + buried + crossed + crowding * _overlaps(cut, box).any()
                cost += _MISLEADING * _misleads(label, box, rivals)
                if best is None or cost < best[0]:
                    best = cost, label, box
        if best is not None and best[0] < _BURYING:
            labels.append(best[1])
            taken = np.vstack([taken, best[2]])
    return labels


def _misleads(label: Label, box: Floats, rivals: Floats) -> bool:
    """Tell whether a label lies beside another mark, or its leader runs through one."""
    leader = complex(label.dot.x, label.dot.y) + (label.leader or 0) * np.linspace(0.3, 1, 8)
    gaps = np.abs(leader[:, np.newaxis] - (rivals[:, 0] + 1j * rivals[:, 1]))
    is_beside = _overlaps(rivals, box + np.array([0, 0, _BESIDE, _BESIDE])).any()
    return bool(is_beside or (label.leader is not None and (gaps < rivals[:, 2] + 2).any()))


def _spots(dot: Dot, scene: Scene) -> Iterator[tuple[float, Label, Floats]]:
    """Yield a penalty, a label and its box (middle and half sizes) for each spot on the page."""
    # A bare number would be taken for a node's.
    name = f"link {dot.short_name}" if dot.short_name.isdigit() else dot.short_name or dot.name
    text, size = shortened(name, _LONGEST), 15.0 if dot.is_mark else 13.0
    letters = sum(1.7 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)
    letters += 0.25 * sum(map(str.isupper, text))
    across, down = (0.31 if dot.is_mark else 0.28) * size * letters + 2, 0.62 * size
    if scene.is_summary and across < 0.95 * dot.radius and not dot.is_mark:
        yield -100.0, Label(dot, text, size, 0j), np.array([dot.x, dot.y, across, down])
    for gap in _FAR if dot.is_mark or scene.is_summary else _NEAR:
        for turn, direction in enumerate(_DIRECTIONS):
            edge = (dot.radius + gap) * direction
            sides = np.clip([2 * direction.real, 2 * direction.imag], -1, 1)
            offset = edge + complex(across * sides[0], down * sides[1])
            x, y = dot.x + offset.real, dot.y + offset.imag
            if across <= x <= WIDTH - across and down <= y <= scene.height - down:
                label = Label(dot, text, size, offset, edge if gap > _NEAR[0] else None)
                yield gap / 12 + turn / 100, label, np.array([x, y, across, down])


def _overlaps(boxes: Floats, box: Floats) -> np.ndarray:
    across = np.abs(boxes[:, 0] - box[0]) < boxes[:, 2] + box[2]
    return np.asarray(across & (np.abs(boxes[:, 1] - box[1]) < boxes[:, 3] + box[3]))
