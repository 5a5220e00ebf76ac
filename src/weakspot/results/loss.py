"""One of several removals that a result shows."""

from dataclasses import dataclass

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

    _keys = "after optimal"
