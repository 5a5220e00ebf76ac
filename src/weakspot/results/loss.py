"""One of several removals that a result shows."""

from dataclasses import dataclass
from typing import Any

from weakspot.results.estimate import Estimate
from weakspot.results.removal import Removed


@dataclass(frozen=True, kw_only=True)
class Loss(Removed):
    """Some nodes and links, and what is left without them.

    Attributes:
        after: What is left after the removal.
        optimal: Whether it is proven that no loss within the same budget is worse.
    """

    after: Estimate
    optimal: bool = False

    def to_dict(self) -> dict[str, Any]:
        """Return the loss as it appears in JSON."""
        return {
            "removed_nodes": [str(node) for node in self.removed_nodes],
            "removed_labels": [self.network.label(node) for node in self.node_positions],
            "removed_links": [[str(u), str(v)] for u, v in self.removed_links],
            "removed_link_ids": self.removed_link_ids,
            "removed_link_positions": list(self.link_positions),
            "after": self.after.to_dict(),
            "optimal": self.optimal,
        }
