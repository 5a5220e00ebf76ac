"""The result of `evaluate`."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any, Literal

from weakspot.results.cut_off import CutOff
from weakspot.results.estimate import Estimate
from weakspot.results.explanation import Piece
from weakspot.results.removal import RemovalResult
from weakspot.results.shortage import Shedding


@dataclass(frozen=True, kw_only=True)
class Risk:
    """A scenario, or a group of nodes and links that fail together, and what it costs."""

    name: str
    kind: Literal["scenario", "group"]
    """A hazard zone is a group."""
    probability: float
    """The probability that it strikes."""
    loss: Estimate
    """What it takes from the measure when it strikes, on top of all other failures."""

    @property
    def expected_loss(self) -> Estimate:
        """The loss times the probability: what ruling it out would gain on average."""
        return self.loss.times(self.probability)

    def to_dict(self) -> dict[str, Any]:
        """Return the risk as it appears in JSON."""
        losses = {"loss": self.loss.to_dict(), "expected_loss": self.expected_loss.to_dict()}
        return {"name": self.name, "kind": self.kind, "probability": self.probability, **losses}


@dataclass(frozen=True, kw_only=True)
class PeriodLoss:
    """One level of a hazard, and what it costs."""

    years: float
    """The return period: an event at least this large comes once in so many years."""
    probability: float
    """The chance that this is the worst event of a year."""
    loss: Estimate
    """What it takes from the measure, on top of all other failures."""


@dataclass(frozen=True, kw_only=True)
class AnnualLoss:
    """What a hazard that is given by return periods costs."""

    expected: Estimate
    """The expected annual loss: the sum of each level's loss times its probability."""
    periods: tuple[PeriodLoss, ...]
    """The levels, the most frequent first."""

    def to_dict(self) -> dict[str, Any]:
        """Return the keys that it adds to the JSON."""
        periods = [
            {
                "years": period.years,
                "probability": period.probability,
                "loss": period.loss.to_dict(),
            }
            for period in self.periods
        ]
        return {"expected_annual_loss": self.expected.to_dict(), "return_periods": periods}


@dataclass(frozen=True, kw_only=True)
class Evaluation(RemovalResult):
    """How connected a network is, as it stands or after a removal."""

    estimate: Estimate
    lost: Estimate | None
    """What random failures take from the value with every remaining link up."""
    method: str
    terminals: tuple[Hashable, ...] = ()
    """The nodes whose chance of being connected was asked for."""
    all_terminal: bool = False
    cut_off: CutOff | None = field(default=None, repr=False, compare=False)
    """Each node's chance of being cut off, with the measure "supply"."""
    pieces: tuple[Piece, ...] = ()
    """The largest pieces that the removal leaves with all else up; none if nothing is removed."""
    piece_count: int = 0
    """The number of all such pieces, lone nodes included."""
    lone_nodes: int = 0
    risks: tuple[Risk, ...] = ()
    """The scenarios, hazard zones and shared-risk groups that cost most, costliest first."""
    shedding: Shedding | None = None
    """Under a measure with limits: the mean shed, and the chance of any."""
    annual_loss: AnnualLoss | None = None
    """For a hazard with return periods: the loss at each, and the expected annual loss."""

    def _fields(self) -> dict[str, Any]:
        return {
            "estimate": self.estimate.to_dict(),
            "lost": self.lost and self.lost.to_dict(),
            "method": self.method,
            "terminals": [str(node) for node in self.terminals],
            "all_terminal": self.all_terminal,
            "pieces": [piece.to_dict() for piece in self.pieces],
            "piece_count": self.piece_count,
            "lone_nodes": self.lone_nodes,
            "risks": [risk.to_dict() for risk in self.risks],
            **(self.annual_loss.to_dict() if self.annual_loss else {}),
            **super()._fields(),
            **({"shedding": self.shedding.to_dict()} if self.shedding else {}),
            **({"cut_off": self.cut_off.to_list(self.network)} if self.cut_off else {}),
        }
