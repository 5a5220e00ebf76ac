"""Who goes short of water during an outage, by how much, and from which hour."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.network import Network

_NOTICEABLE = 1e-3
"""A node counts as short if it lacks more than this share of its demand."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Deficits:
    """One run of the model, in which only the removal is lost. The arrays go by `network.nodes`.

    Attributes:
        demands: The mean demand of each node during the outage.
        lost: How much of that it does not receive.
        lost_intact: How much it does not receive even while nothing is lost.
        from_hour: When it first receives less than 99% of its demand; infinite if it never does.
        converged: Whether every time step of the run balanced.
    """

    demands: Floats
    lost: Floats
    lost_intact: Floats
    from_hour: Floats
    converged: bool

    @property
    def order(self) -> Integers:
        """The nodes that are short, first those from which the removal takes most."""
        order = np.lexsort((-self.lost, self.lost_intact - self.lost))
        return order[(self.lost > _NOTICEABLE * self.demands)[order]]

    @property
    def short_intact(self) -> Integers:
        """The nodes that are short even while nothing is lost, the largest deficit first."""
        order = np.argsort(-self.lost_intact, kind="stable")
        return order[(self.lost_intact > _NOTICEABLE * self.demands)[order]]

    def to_dict(self, network: Network) -> dict[str, Any]:
        """Return the deficits as they appear in JSON."""
        nodes = [
            {
                "id": str(network.nodes[node]),
                "label": network.label(node),
                "demand": float(self.demands[node]),
                "lost": float(self.lost[node]),
                "lost_intact": float(self.lost_intact[node]),
                "from_hour": hour if (hour := float(self.from_hour[node])) < np.inf else None,
            }
            for node in self.order.tolist()
        ]
        intact = float(self.lost_intact.sum())
        return {"converged": self.converged, "lost_intact": intact, "nodes": nodes}
