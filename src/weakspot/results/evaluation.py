"""The result of `evaluate`."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from weakspot.results.estimate import Estimate
from weakspot.results.removal import RemovalResult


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

    def _fields(self) -> dict[str, Any]:
        return {
            "estimate": self.estimate.to_dict(),
            "lost": self.lost and self.lost.to_dict(),
            "method": self.method,
            "terminals": [str(node) for node in self.terminals],
            "all_terminal": self.all_terminal,
            **super()._fields(),
        }
