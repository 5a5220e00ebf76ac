"""Why a removal hurts."""

from dataclasses import asdict, dataclass
from typing import Any

from weakspot.results.element import Element
from weakspot.results.estimate import Estimate

NEARLY = 0.8
"""An alternative does at least this share of the damage of the element that it replaces."""


@dataclass(frozen=True, kw_only=True)
class Alternative:
    """An element that would do nearly the same damage in the place of a chosen one."""

    element: Element
    change: Estimate
    """How much more the removal leaves after the exchange; below 0 if it leaves less."""

    def to_dict(self) -> dict[str, Any]:
        """Return the alternative as it appears in JSON."""
        return {**self.element.to_dict(), "change": self.change.to_dict()}


@dataclass(frozen=True, kw_only=True)
class Contribution:
    """The part that one chosen element plays."""

    element: Element
    regain: Estimate
    """What its loss adds to that of the others: what comes back if it alone is restored."""
    alternatives: tuple[Alternative, ...] | None = None
    """Best first; None if none were looked for."""

    def to_dict(self) -> dict[str, Any]:
        """Return the contribution as it appears in JSON."""
        others = None if self.alternatives is None else [a.to_dict() for a in self.alternatives]
        return {
            **self.element.to_dict(),
            "regain": vars(self.regain).copy(),
            "alternatives": others,
        }


@dataclass(frozen=True, kw_only=True)
class Piece:
    """Nodes that still hang together after the removal, when all remaining links are up."""

    size: int
    """The number of its nodes."""
    weight: float
    examples: tuple[Element, ...]
    """Its best-linked nodes, by which people can recognise it."""
    demand: float | None = None
    cut_off: float | None = None
    """With the measure "supply": its demand, and how much of that no supply reaches."""

    def to_dict(self) -> dict[str, Any]:
        """Return the piece as it appears in JSON."""
        examples = [node.to_dict() for node in self.examples]
        demands = {} if self.demand is None else {"demand": self.demand, "cut_off": self.cut_off}
        return {"size": self.size, "weight": self.weight, **demands, "examples": examples}


@dataclass(frozen=True, kw_only=True)
class Spread:
    """Percentiles of the measure over worlds: a bad day, a typical day and a good day."""

    p5: float
    p50: float
    p95: float
    samples: int
    exact: bool


@dataclass(frozen=True, kw_only=True)
class Explanation:
    """What each removed element contributes, and what the network falls into."""

    contributions: tuple[Contribution, ...]
    """Largest regain first; empty if there was no time for them, which `notes` then says."""
    pieces: tuple[Piece, ...]
    """The largest pieces, largest first."""
    piece_count: int
    """The number of all pieces, lone nodes included."""
    lone_nodes: int
    """The pieces of one node."""
    spread_before: Spread | None
    spread_after: Spread | None
    notes: tuple[str, ...] = ()
    """What was left out, and why."""

    def to_dict(self) -> dict[str, Any]:
        """Return the explanation as it appears in JSON."""
        return {
            "contributions": [contribution.to_dict() for contribution in self.contributions],
            "pieces": [piece.to_dict() for piece in self.pieces],
            "piece_count": self.piece_count,
            "lone_nodes": self.lone_nodes,
            "spread_before": self.spread_before and asdict(self.spread_before),
            "spread_after": self.spread_after and asdict(self.spread_after),
            "notes": list(self.notes),
        }
