"""The result of `curve`."""

from dataclasses import dataclass
from typing import Any

from weakspot.results.base import Result
from weakspot.results.element import Element
from weakspot.results.estimate import Estimate, LowerBound
from weakspot.results.measured import Measured
from weakspot.results.removal import Removed


@dataclass(frozen=True, kw_only=True)
class CurvePoint(Removed):
    """The best removal found for one budget, and what three ways of spending it leave.

    Attributes:
        budget: What a removal may cost.
        cost: What the removal costs.
        after: What is left after the removal.
        top_degree: What the same budget leaves when spent on the highest expected degrees.
        random: The mean over random removals as well as over worlds.
        order: What the user's own order leaves, as far as the budget pays for it; None without one.
        lower_bound: What any removal within this budget leaves at least, if that is known.
    """

    budget: float
    cost: float
    after: Estimate
    top_degree: Estimate
    random: Estimate
    order: Estimate | None = None
    lower_bound: LowerBound | None = None

    _keys = "budget cost after top_degree random lower_bound"
    _keys_if_any = "order"


@dataclass(frozen=True, kw_only=True)
class RemovalOrder:
    """One order of removal, and the area under its curve.

    Attributes:
        order: The elements, the first to go first.
        area: The share that is left, summed by the trapezoid rule from the first removal to the
            last. With costs, each step is as wide as its cost. Less is more damaging.
    """

    order: tuple[Element, ...]
    area: Estimate

    def to_dict(self) -> dict[str, Any]:
        """Return the order as it appears in JSON."""
        elements = [element.to_dict() for element in self.order]
        return {
            "order": [element["id"] for element in elements],
            "link_ids": [element["link_id"] for element in elements],
            "area": self.area.value,
            "area_estimate": self.area.to_dict(),
        }


@dataclass(frozen=True, kw_only=True)
class Curve(Measured, Result):
    """How the worst damage grows with the budget. The first point has a budget of 0.

    Attributes:
        points: One point for each budget, from 0 upwards.
        before: The measure of the intact network.
        elements: What could be removed: "nodes", "links" or "both".
        seed: The seed, as it was given or drawn.
        seconds: The time taken, without reading and compilation.
        interrupted: Whether Ctrl-C ended the work.
        nested: With `nested`: the order that was found, of which each point is a start.
        own_order: With `order`: that order, as far as the curve goes.
    """

    points: tuple[CurvePoint, ...]
    before: Estimate
    elements: str
    seed: int
    seconds: float
    interrupted: bool = False
    nested: RemovalOrder | None = None
    own_order: RemovalOrder | None = None

    _keys = "before elements seed seconds interrupted"
    _keys_if_any = "nested own_order"

    def _other_keys(self) -> dict[str, Any]:
        return {"curve": [point.to_dict() for point in self.points]}
