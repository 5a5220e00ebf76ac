"""What it takes to isolate some bursts on a network with valves, and who is then left dry."""

from dataclasses import dataclass
from typing import Any

from weakspot.results.element import Element
from weakspot.results.plain import Plain


@dataclass(frozen=True, kw_only=True)
class ClosedSegment(Plain):
    """The nodes and links between the valves around a burst.

    Attributes:
        number: The segment's number, counted from 1.
        bursts: The removed elements that lie in it.
        valves_to_close: The names of the valves that part it from the other segments.
        nodes: Its nodes.
        links: Its links.
        demand: The demand of its nodes; None if the network has no demands.
    """

    number: int
    bursts: tuple[Element, ...]
    valves_to_close: tuple[str, ...]
    nodes: tuple[Element, ...]
    links: tuple[Element, ...]
    demand: float | None

    _keys = "valves_to_close demand bursts nodes links"

    def _other_keys(self) -> dict[str, Any]:
        return {"segment": self.number}


@dataclass(frozen=True, kw_only=True)
class Isolation(Plain):
    """The segments that a removal closes, with all else up. All figures are exact.

    Attributes:
        segments: The closed segments, the largest demand first.
        behind: The nodes outside them that a supply reached before, and no longer does.
        demand_inside: The demand of the closed segments; None if the network has no demands.
        demand_behind: The demand of the nodes behind them; None without demands and supplies.
    """

    segments: tuple[ClosedSegment, ...]
    behind: tuple[Element, ...]
    demand_inside: float | None
    demand_behind: float | None

    _keys = "segments behind demand_inside demand_behind"
