"""Each node's chance of being cut off from every supply."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.network import Network
from weakspot.results.estimates import Estimates
from weakspot.results.rows import estimate_rows

HOURS_A_YEAR = 8760


@dataclass(frozen=True, eq=False, kw_only=True)
class CutOff:
    """One value for each node, in the order of `network.nodes`.

    Attributes:
        chances: The probability that no supply reaches the node.
        demands: The demand of each node.
        in_time: Whether the probabilities came from outage times, so that a chance is a share of
            the year.
    """

    chances: Estimates
    demands: Floats
    in_time: bool

    @property
    def order(self) -> Integers:
        """The nodes with a demand and then the others, the likeliest to be cut off first."""
        return np.lexsort((-self.demands, -self.chances.values, self.demands == 0))

    @property
    def hours(self) -> Estimates | None:
        """The hours in a year that each node is cut off, if the chances are shares of time."""
        if not self.in_time:
            return None
        chances = self.chances
        values, lows, highs = HOURS_A_YEAR * np.array([chances.values, chances.lows, chances.highs])
        return Estimates(
            values=values, lows=lows, highs=highs, exact=chances.exact, samples=chances.samples
        )

    def to_list(self, network: Network) -> list[dict[str, Any]]:
        """Return the nodes as they appear in JSON."""
        chances = list(estimate_rows(self.chances))
        hours = None if (times := self.hours) is None else list(estimate_rows(times))
        return [
            {
                "id": str(network.nodes[node]),
                "label": network.label(node),
                "demand": float(self.demands[node]),
                "chance": chances[node],
                "hours_a_year": None if hours is None else hours[node],
            }
            for node in self.order.tolist()
        ]
