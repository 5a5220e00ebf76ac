"""The result of `evaluate`."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any, Literal

from weakspot.results.cut_off import CutOff
from weakspot.results.estimate import Estimate
from weakspot.results.explanation import Piece
from weakspot.results.pairs import Pair
from weakspot.results.plain import Plain
from weakspot.results.removal import RemovalResult
from weakspot.results.shortage import Shedding


@dataclass(frozen=True, kw_only=True)
class Risk(Plain):
    """A scenario, or a group of nodes and links that fail together, and what it costs.

    Attributes:
        name: Its name in the input.
        kind: A hazard zone is a group.
        probability: The probability that it strikes.
        loss: What it takes from the measure when it strikes, on top of all other failures.
    """

    name: str
    kind: Literal["scenario", "group"]
    probability: float
    loss: Estimate

    @property
    def expected_loss(self) -> Estimate:
        """The loss times the probability: what ruling it out would gain on average."""
        return self.loss.times(self.probability)

    _keys = "name kind probability loss expected_loss"


@dataclass(frozen=True, kw_only=True)
class PeriodLoss(Plain):
    """One level of a hazard, and what it costs.

    Attributes:
        years: The return period: an event at least this large comes once in so many years.
        probability: The chance that this is the worst event of a year.
        loss: What it takes from the measure, on top of all other failures.
    """

    years: float
    probability: float
    loss: Estimate

    _keys = "years probability loss"


@dataclass(frozen=True, kw_only=True)
class AnnualLoss:
    """What a hazard that is given by return periods costs.

    Attributes:
        expected: The expected annual loss: the sum of each level's loss times its probability.
        periods: The levels, the most frequent first.
    """

    expected: Estimate
    periods: tuple[PeriodLoss, ...]

    def to_dict(self) -> dict[str, Any]:
        """Return the keys that it adds to the JSON."""
        periods = [period.to_dict() for period in self.periods]
        return {"expected_annual_loss": self.expected.to_dict(), "return_periods": periods}


@dataclass(frozen=True, kw_only=True)
class Evaluation(RemovalResult):
    """How connected a network is, as it stands or after a removal.

    Attributes:
        estimate: The measure, with its interval.
        lost: What random failures take from the value with every remaining link up.
        method: The method that was asked for.
        terminals: The nodes whose chance of being connected was asked for.
        all_terminal: Whether the connection of all nodes was asked about.
        cut_off: Each node's chance of being cut off, with the measure "supply".
        pieces: The largest pieces that the removal leaves with all else up; none if nothing is
            removed.
        piece_count: The number of all such pieces, lone nodes included.
        lone_nodes: How many of the pieces have one node.
        risks: The scenarios, hazard zones and shared-risk groups that cost most, costliest first.
        shedding: Under a measure with limits: the mean shed, and the chance of any.
        pairs: With `pairs`: the chance that each pair is connected, the worst first.
        annual_loss: For a hazard with return periods: the loss at each, and the expected annual
            loss.
    """

    estimate: Estimate
    lost: Estimate | None
    method: str
    terminals: tuple[Hashable, ...] = ()
    all_terminal: bool = False
    cut_off: CutOff | None = field(default=None, repr=False, compare=False)
    pieces: tuple[Piece, ...] = ()
    piece_count: int = 0
    lone_nodes: int = 0
    risks: tuple[Risk, ...] = ()
    shedding: Shedding | None = None
    annual_loss: AnnualLoss | None = None
    pairs: tuple[Pair, ...] = field(default=(), repr=False)

    _keys = "estimate lost method all_terminal pieces piece_count lone_nodes risks"
    _keys_if_any = "pairs shedding"

    def _other_keys(self) -> dict[str, Any]:
        return {
            "terminals": [str(node) for node in self.terminals],
            **(self.annual_loss.to_dict() if self.annual_loss else {}),
            **({"cut_off": self.cut_off.to_list(self.network)} if self.cut_off else {}),
        }
