"""The chance that pairs of nodes are connected."""

from dataclasses import dataclass
from typing import Any

from weakspot.results.element import Element
from weakspot.results.estimate import Estimate
from weakspot.results.plain import Plain

MINUTES_A_YEAR = 525_600


@dataclass(frozen=True, kw_only=True)
class Pair(Plain):
    """Two nodes, and how likely a route of working links is to lead from the first to the second.

    Attributes:
        source: The first node.
        target: The second node.
        apart: The chance that there is no such route. Unlike `chance`, it keeps tiny digits.
    """

    source: Element
    target: Element
    apart: Estimate

    @property
    def chance(self) -> Estimate:
        """The chance that there is a route, which is the pair's availability."""
        return self.apart.short_of(1)

    @property
    def minutes_a_year(self) -> Estimate:
        """How long there is no route, if the links' probabilities are shares of time."""
        return self.apart.times(MINUTES_A_YEAR)

    _keys = "chance apart minutes_a_year"

    def _other_keys(self) -> dict[str, Any]:
        return {"source": str(self.source.id), "target": str(self.target.id)}
