"""The result of `rank`."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from weakspot.arrays import Integers
from weakspot.results.base import Result
from weakspot.results.element import Element
from weakspot.results.estimate import Estimate
from weakspot.results.estimates import Estimates
from weakspot.results.measured import Measured
from weakspot.results.rows import element_rows, estimate_rows, segment_rows
from weakspot.results.shortage import Overload, overload_fields


class Ranked(NamedTuple):
    """An element, and what the network loses without it alone.

    Attributes:
        element: The node or link.
        loss: What its removal alone costs.
    """

    element: Element
    loss: Estimate


@dataclass(frozen=True, kw_only=True)
class Ranking(Measured, Result):
    """What the loss of each single element costs, worst first.

    Attributes:
        order: The elements, worst first: node `v` as `v`, and link `e` as `node_count + e`.
        losses: Their losses in the same order, as arrays.
        before: The measure of the intact network.
        elements: What was ranked: "nodes", "links" or "both".
        seed: The seed, as it was given or drawn.
        seconds: The time taken, without reading and compilation.
        ties_closed: On a network with open ties: the same losses once they are all closed.
        overloads: Under DC power flow: the links that each loss overloads at the case's own
            dispatch, the highest loading first. None if the case has no dispatch.
    """

    order: Integers = field(repr=False, compare=False)
    losses: Estimates = field(repr=False)
    before: Estimate
    elements: str
    seed: int
    seconds: float
    ties_closed: Estimates | None = field(default=None, repr=False)
    overloads: tuple[Overload, ...] | None = field(default=None, repr=False)

    def top(self, count: int) -> list[Ranked]:
        """Return the `count` worst elements."""
        numbers = enumerate(self.order[:count].tolist())
        return [Ranked(Element.of(self.network, number), self.losses[i]) for i, number in numbers]

    @cached_property
    def ranking(self) -> tuple[Ranked, ...]:
        """Every element with its loss."""
        return tuple(self.top(len(self.order)))

    _keys = "before elements seed seconds"

    def _other_keys(self) -> dict[str, Any]:
        rows = zip(element_rows(self.network, self.order), estimate_rows(self.losses), strict=True)
        ranking = [{**element, "loss": loss} for element, loss in rows]
        if self.ties_closed is not None:
            for row, loss in zip(ranking, estimate_rows(self.ties_closed), strict=True):
                row["ties_closed"] = loss
        if self.network.valves is not None:
            for row, segment in zip(ranking, segment_rows(self.network, self.order), strict=True):
                row |= segment
        return {"ranking": ranking, **overload_fields(self.overloads)}
