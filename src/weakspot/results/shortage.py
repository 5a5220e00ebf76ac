"""Where and how often demand is shed under a measure with limits, and what is overloaded."""

import math
from dataclasses import dataclass
from typing import Any

from weakspot.results.cut_off import HOURS_A_YEAR
from weakspot.results.element import Element
from weakspot.results.estimate import Estimate
from weakspot.results.plain import Plain


@dataclass(frozen=True, kw_only=True)
class Shortage(Plain):
    """An area that cannot get all its demand, when all that remains of the network is up.

    Attributes:
        nodes: The nodes of the area, the largest demand first. With traffic, the destinations
            that do not get all of theirs.
        full_links: The links that are at their rating and so hold back its supply.
        demand: The demand of its nodes.
        generation: What its working supplies can give, all of which is in use.
        shed: The demand that is not delivered.
    """

    nodes: tuple[Element, ...]
    full_links: tuple[Element, ...]
    demand: float
    generation: float
    shed: float

    _keys = "nodes full_links demand generation shed"


@dataclass(frozen=True, kw_only=True)
class Overload(Plain):
    """A link above its rating at a case's own dispatch, before any operator acts.

    Attributes:
        outage: The one loss that leads to it, in a ranking. None if it takes no further loss.
        link: The overloaded link.
        flow: What it carries, in either direction.
        rating: The most that it should carry.
    """

    outage: Element | None
    link: Element
    flow: float
    rating: float

    @property
    def loading(self) -> float:
        """The flow as a percentage of the rating."""
        return 100 * self.flow / self.rating if self.rating else math.inf

    _keys = "outage link flow rating"

    def _other_keys(self) -> dict[str, Any]:
        return {"loading": self.loading if self.rating else None}


def overload_fields(overloads: tuple[Overload, ...] | None) -> dict[str, Any]:
    """Return the key that a result's JSON has if its overloads are known."""
    return {} if overloads is None else {"overloads": [each.to_dict() for each in overloads]}


@dataclass(frozen=True, kw_only=True)
class Shedding(Plain):
    """How much demand is shed on average, and how often any is.

    Attributes:
        expected: The mean shed, in the unit of the demand.
        chance: The probability that any demand is shed.
        in_time: Whether the probabilities came from outage times, and so are shares of a year.
        hours_a_year: The hours in a year with any shed; None unless `in_time`.
        energy_a_year: The shed in a year, in the unit of the demand times hours; None likewise.
    """

    expected: Estimate
    chance: Estimate
    in_time: bool

    @property
    def hours_a_year(self) -> Estimate | None:
        """The hours in a year with any shed, if the probabilities are shares of time."""
        return self.chance.times(HOURS_A_YEAR) if self.in_time else None

    @property
    def energy_a_year(self) -> Estimate | None:
        """The shed in a year, such as MWh, if the probabilities are shares of time."""
        return self.expected.times(HOURS_A_YEAR) if self.in_time else None

    _keys = "expected chance hours_a_year energy_a_year"
