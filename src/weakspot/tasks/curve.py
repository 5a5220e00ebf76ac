"""How does the worst damage grow with the budget?"""

from collections.abc import Hashable, Iterable
from typing import Any

from weakspot.network import Network
from weakspot.results.curve import Curve
from weakspot.runtime.run import Progress
from weakspot.tasks.elements import LinkName

__all__ = ["curve"]


def curve(
    network: Network,
    k: float | str,
    *,
    elements: str = "nodes",
    protect: Iterable[Hashable] = (),
    protect_links: Iterable[LinkName] = (),
    measure: str = "epc",
    time_limit: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    client: Any = None,
    progress: Progress | None = None,
) -> Curve:
    """Find the worst removal at each budget."""
    raise NotImplementedError
