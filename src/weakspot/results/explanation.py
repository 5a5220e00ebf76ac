"""Why a removal hurts."""

from dataclasses import dataclass
from typing import Any

from weakspot.results.element import Element
from weakspot.results.estimate import Estimate
from weakspot.results.plain import Plain

NEARLY = 0.8
"""An alternative does at least this share of the damage of the element that it replaces."""


@dataclass(frozen=True, kw_only=True)
class Alternative(Plain):
    """An element that would do nearly the same damage in the place of a chosen one.

    Attributes:
        element: The node or link.
        change: How much more the removal leaves after the exchange; below 0 if it leaves less.
    """

    element: Element
    change: Estimate

    _keys = "change"

    def _other_keys(self) -> dict[str, Any]:
        return self.element.to_dict()


@dataclass(frozen=True, kw_only=True)
class Contribution(Plain):
    """The part that one chosen element plays.

    Attributes:
        element: The node or link.
        regain: What its loss adds to that of the others: what comes back if it alone is restored.
        alternatives: Best first; None if none were looked for.
    """

    element: Element
    regain: Estimate
    alternatives: tuple[Alternative, ...] | None = None

    _keys = "regain alternatives"

    def _other_keys(self) -> dict[str, Any]:
        return self.element.to_dict()


@dataclass(frozen=True, kw_only=True)
class Piece(Plain):
    """Nodes that still hang together after the removal, when all remaining links are up.

    Attributes:
        size: The number of its nodes.
        weight: The weight of its nodes.
        examples: Its best-linked nodes, by which people can recognise it.
        demand: The demand of its nodes, under a measure of supply.
        cut_off: With the measure "supply": its demand, and how much of that no supply reaches.
    """

    size: int
    weight: float
    examples: tuple[Element, ...]
    demand: float | None = None
    cut_off: float | None = None

    _keys = "size weight examples"
    _keys_if_any = "demand cut_off"


@dataclass(frozen=True, kw_only=True)
class Spread(Plain):
    """Percentiles of the measure over worlds: a bad day, a typical day and a good day.

    Attributes:
        p5: The 5th percentile.
        p50: The median.
        p95: The 95th percentile.
        samples: How many samples it rests on.
        exact: Whether it is known without sampling.
    """

    p5: float
    p50: float
    p95: float
    samples: int
    exact: bool

    _keys = "p5 p50 p95 samples exact"


@dataclass(frozen=True, kw_only=True)
class Explanation(Plain):
    """What each removed element contributes, and what the network falls into.

    Attributes:
        contributions: Largest regain first; empty if there was no time for them, which `notes` then
            says.
        pieces: The largest pieces, largest first.
        piece_count: The number of all pieces, lone nodes included.
        lone_nodes: The pieces of one node.
        spread_before: The percentiles of the intact network, if they were worked out.
        spread_after: The percentiles after the removal, likewise.
        notes: What was left out, and why.
    """

    contributions: tuple[Contribution, ...]
    pieces: tuple[Piece, ...]
    piece_count: int
    lone_nodes: int
    spread_before: Spread | None
    spread_after: Spread | None
    notes: tuple[str, ...] = ()

    _keys = "contributions pieces piece_count lone_nodes spread_before spread_after notes"
