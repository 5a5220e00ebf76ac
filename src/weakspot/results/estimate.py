"""A number that says how far it can be trusted."""

from __future__ import annotations

from dataclasses import asdict, dataclass, replace
from typing import Any, Literal

from weakspot.results.plain import Plain

_LOOSEST = 2
"""An interval that reaches beyond this factor on both sides is only a bound."""


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """A value, and an interval that holds the true value with probability `confidence`.

    Attributes:
        value: The figure.
        low: The lower end of the interval.
        high: The upper end of the interval.
        confidence: The probability that the interval holds the true value.
        samples: How many samples it rests on.
        exact: Whether it is known without sampling.
        proven: Whether the confidence is a finite-sample guarantee, not a normal approximation.
        converged: False if it rests on a run of a solver that did not balance; None under a
            measure that has no such solver.
    """

    value: float
    low: float
    high: float
    confidence: float = 0.95
    samples: int = 0
    exact: bool = False
    proven: bool = False
    converged: bool | None = None

    @classmethod
    def exactly(cls, value: float, converged: bool | None = None) -> Estimate:
        """Return a value that is known without sampling."""
        return cls(value=value, low=value, high=value, exact=True, converged=converged)

    @property
    def kind(self) -> Literal["exact", "proven", "estimated", "unbalanced"]:
        """The word that is shown beside the figure."""
        if self.converged is False:
            return "unbalanced"
        return "exact" if self.exact else "proven" if self.proven else "estimated"

    @property
    def is_bound(self) -> bool:
        """Whether the sample supports only "at most `high`": `value` may be far off either way."""
        return 0 <= _LOOSEST * self.low <= self.value < self.high / _LOOSEST

    def __float__(self) -> float:
        return float(self.value)

    def __format__(self, spec: str) -> str:
        return format(self.value, spec) if spec else str(self)

    def short_of(self, total: float) -> Estimate:
        """Return the estimate of `total` less this value."""
        value, low, high = (max(0.0, total - x) for x in (self.value, self.high, self.low))
        return replace(self, value=value, low=low, high=high)

    def times(self, factor: float) -> Estimate:
        """Return the estimate of this value times a factor of 0 or more."""
        value, low, high = (factor * x for x in (self.value, self.low, self.high))
        return replace(self, value=value, low=low, high=high)

    def to_dict(self) -> dict[str, Any]:
        """Return the estimate as it appears in JSON."""
        return {key: value for key, value in asdict(self).items() if value is not None}


@dataclass(frozen=True, kw_only=True)
class LowerBound(Plain):
    """With probability `confidence`, no removal within the budget leaves less than `value`.

    Attributes:
        value: What any removal within the budget leaves at least.
        confidence: 1 for a bound that is proven outright.
        method: "routing", "sampled", "paper", "program", or "exact" for an optimal answer.
    """

    value: float
    confidence: float
    method: str

    _keys = "value confidence method"
