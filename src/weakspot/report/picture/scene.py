"""A picture of a removal as plain shapes, which the page and Matplotlib both draw."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from weakspot.arrays import Flags, Floats, Integers
from weakspot.network import Network
from weakspot.report import words
from weakspot.report.picture import CUT_OFF, SMALL, SUPPLIED, Picture
from weakspot.results.element import Element
from weakspot.worlds.model import Model
from weakspot.worlds.pieces import piece_numbers

WIDTH = 1000.0
"""Of every picture. Its y axis points down."""

_LONGEST_NAME = 60


@dataclass(frozen=True)
class Dot:
    """A node, a group of nodes, or the mark on a removed link."""

    x: float
    y: float
    radius: float
    name: str
    detail: str = ""
    before: int = SMALL
    after: int = SMALL
    """Its colour in each view."""
    critical: bool = False
    colour: str = ""
    """If set, in place of those of its pieces."""
    highlighted: bool = False
    short_name: str = ""
    """A link's id, which is label enough beside its ends."""
    element: int = -1
    """What it is the mark of."""

    @property
    def is_mark(self) -> bool:
        """Whether it is part of the answer, and so is drawn on top and named first."""
        return self.critical or self.highlighted


@dataclass(frozen=True)
class Line:
    """A link, or a bundle of links with their mean probability, between two dots."""

    tail: int
    head: int
    probability: float
    links: int = 1
    lost: bool = False
    critical: bool = False
    bend: float = 0.0
    """How far its middle lies to the side, which keeps parallel links apart."""
    via: tuple[complex, ...] = ()
    """The corners of its route."""
    name: str = ""
    one_way: bool = False


class Shape(NamedTuple):
    """The outline of an area, a stroke along a link, or a leader from a mark to its place."""

    points: Sequence[complex]
    colour: str
    kind: Literal["area", "stroke", "leader"]


class LegendKey(NamedTuple):
    """What a colour stands for, on a kind of shape, on a "dot" or on a highlight's "square"."""

    kind: str
    colour: str
    text: str


@dataclass(frozen=True)
class Scene:
    """Everything to draw."""

    height: float
    dots: list[Dot]
    lines: list[Line]
    caption: str
    named: list[int]
    """The dots to label where there is room, most important first."""
    dot_of_node: Integers | None = None
    is_summary: bool = False
    shapes: Sequence[Shape] = ()
    """Areas lie under the lines, and strokes over them."""
    legend: Sequence[LegendKey] = ()

    def path(self, line: Line) -> list[complex]:
        """Return the start of a line, its corners or else its middle, and its end."""
        start, end = (complex(self.dots[at].x, self.dots[at].y) for at in (line.tail, line.head))
        side = 1j * (end - start) / (abs(end - start) or 1)
        return [start, *(line.via or [(start + end) / 2 + line.bend * side]), end]

    def thickness(self, probability: float) -> float:
        """Return the width of a line. It follows the odds, so 0.99 and 0.9999 differ too."""
        low, high = map(_log_odds, self.probability_range)
        share = (_log_odds(probability) - low) / (high - low) if high - low > 1e-9 else 0.35
        return (0.8 + 2.6 * share) * (1.0 if len(self.lines) < 600 else 0.55)

    @cached_property
    def probability_range(self) -> tuple[float, float]:
        """The least and the greatest probability of a line."""
        chances = [line.probability for line in self.lines] or [1.0]
        return min(chances), max(chances)


def halfway(path: Sequence[complex]) -> complex:
    """Return the point in the middle of a path's length."""
    along = np.append(0, np.abs(np.diff(path)).cumsum())
    return complex(np.interp(along[-1] / 2, along, path))


def _log_odds(probability: float) -> float:
    return float(np.log((probability + 0.01) / (1 + 1e-5 - probability)))


@dataclass(frozen=True, eq=False)
class Damage:
    """A picture's removal, and the piece of each node before and after it."""

    picture: Picture
    network: Network
    removal: Integers
    before: Integers
    after: Integers

    @classmethod
    def of(cls, picture: Picture) -> Damage:
        """Return the damage that a picture shows."""
        model, removal = Model.of(picture.network), np.array(picture.removal, np.int64)
        before, after = piece_numbers(model, removal[:0]), piece_numbers(model, removal)
        return cls(picture, picture.network, removal, before, after)

    @cached_property
    def lost_links(self) -> Flags:
        """The links that are removed, or lose an end."""
        network = self.network
        lost: Flags = (self.after[network.tails] < 0) | (self.after[network.heads] < 0)
        lost[self.removal[self.removal >= network.node_count] - network.node_count] = True
        return lost

    @cached_property
    def degrees(self) -> Integers:
        """The number of links at each node."""
        ends = np.concatenate([self.network.tails, self.network.heads])
        return np.bincount(ends, minlength=self.network.node_count)

    @cached_property
    def sizes(self) -> Integers:
        """The nodes in each piece after the removal."""
        return np.bincount(self.after[self.after >= 0])

    @cached_property
    def palettes(self) -> tuple[Integers, Integers]:
        """The colour of each node before and after the removal."""
        if not self.picture.shows_supply:
            return np.minimum(self.before, SMALL), np.where(
                self.after < 0, SMALL, np.minimum(self.after, SMALL)
            )
        from weakspot.measures.supply import served_after

        before, after = (
            served_after(self.network, lost) for lost in (self.removal[:0], self.removal)
        )
        return np.where(before, SUPPLIED, SMALL), np.select(
            [after, before], [SUPPLIED, CUT_OFF], SMALL
        )

    def colours(self, node: int) -> tuple[int, int]:
        """Return the colour of a node before and after the removal."""
        return int(self.palettes[0][node]), int(self.palettes[1][node])

    def name(self, element: int) -> str:
        """Return what an element is called in the picture."""
        return words.shortened(words.element_name(self.network, element), _LONGEST_NAME)

    def mark(self, element: int, at: complex, radius: float) -> Dot:
        """Return the mark of a removed element."""
        detail = self.picture.details.get(element, "Removed")
        name, short = self.name(element), Element.of(self.network, element).link_id or ""
        return Dot(
            at.real, at.imag, radius, name, detail, critical=True, short_name=short, element=element
        )


def bundles(tails: Integers, heads: Integers, chances: Floats, lost: Flags) -> list[Line]:
    """Return one line for all links between two dots; it is lost if all of them are."""
    apart = tails != heads
    codes = np.minimum(tails, heads)[apart] << 32 | np.maximum(tails, heads)[apart]
    pairs, bundle, counts = np.unique(codes, return_inverse=True, return_counts=True)
    means = np.bincount(bundle, chances[apart], len(pairs)) / counts
    kept = np.bincount(bundle, ~lost[apart], len(pairs))
    rows = zip(pairs.tolist(), means.round(8).tolist(), counts.tolist(), kept, strict=True)
    return [Line(pair >> 32, pair & 0xFFFFFFFF, p, n, not left) for pair, p, n, left in rows]
