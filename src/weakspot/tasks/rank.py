"""What does the loss of each single element cost?"""

from collections.abc import Hashable, Iterable
from typing import Any

from weakspot.network import Network
from weakspot.results.ranking import Ranking
from weakspot.runtime.run import Progress
from weakspot.tasks.elements import LinkName

__all__ = ["rank"]


def rank(
    network: Network,
    *,
    elements: str = "nodes",
    protect: Iterable[Hashable] = (),
    protect_links: Iterable[LinkName] = (),
    measure: str = "epc",
    samples: int | None = None,
    time_limit: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    client: Any = None,
    progress: Progress | None = None,
) -> Ranking:
    """Estimate what the loss of each single element costs."""
    raise NotImplementedError
