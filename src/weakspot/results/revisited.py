"""A result of `critical`, with what only its page shows."""

from dataclasses import dataclass

from weakspot.results.critical import CriticalResult
from weakspot.results.curve import Curve


@dataclass(frozen=True, kw_only=True)
class Revisited(CriticalResult):
    """The most damaging removal, and the curve of smaller budgets that ends in it.

    Attributes:
        curve: The curve of smaller budgets.
    """

    curve: Curve
