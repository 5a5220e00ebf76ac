"""The result of `critical`."""

from dataclasses import dataclass, field
from typing import Any

from weakspot.results.curve import Curve
from weakspot.results.estimate import Estimate, LowerBound
from weakspot.results.explanation import Explanation
from weakspot.results.loss import Loss
from weakspot.results.removal import RemovalResult


@dataclass(frozen=True, kw_only=True)
class CriticalResult(RemovalResult):
    """The most damaging removal found, scored on worlds that did not choose it.

    Attributes:
        before: The measure of the intact network.
        after: What is left after the removal.
        top_degree: What the same budget leaves when spent on the highest expected degrees.
        method: The method that was asked for.
        elements: What could be removed: "nodes", "links" or "both".
        budget: What the removal may cost; None with `beta`.
        beta: The share of the intact value that was asked for; None with a budget.
        cost: What the removal costs: the number of its elements, unless they have costs.
        protected: The protected elements: node `v` as `v`, and link `e` as `node_count + e`.
        time_limit: The limit in seconds, if one was given.
        optimal: Whether it is proven that no removal does better.
        gap: For `saa`: the relative gap of the integer program when it stopped.
        lower_bound: What any removal within the budget leaves at least, which is a ceiling on the
            damage.
        bound_options: The keywords that asked for a tighter ceiling, or for none.
        explanation: What each element contributes, and what remains; None if it was skipped.
        worst: With `top`: the worst losses that really differ, starting with this one.
        interrupted: Whether Ctrl-C ended the work.
        starts: How many searches ran that owed nothing to each other; None for a method that has
            none.
        agreeing_starts: How many of those came within 1% of the answer.
        in_doubt: Whether a worse loss may well exist: the starts disagree, and the ceiling leaves
            room.
        curve: With `curve`: the worst loss found for each smaller budget.
    """

    before: Estimate
    after: Estimate
    top_degree: Estimate | None
    method: str
    elements: str
    budget: float | None
    beta: float | None
    cost: float
    protected: tuple[int, ...] = ()
    time_limit: float | None = None
    optimal: bool = False
    gap: float | None = None
    lower_bound: LowerBound | None = None
    bound_options: dict[str, Any] = field(default_factory=dict, hash=False, repr=False)
    explanation: Explanation | None = None
    worst: tuple[Loss, ...] = ()
    interrupted: bool = False
    starts: int | None = None
    agreeing_starts: int = 0
    in_doubt: bool = False
    curve: Curve | None = field(default=None, repr=False)

    _keys = (
        "before after top_degree lower_bound method elements budget beta cost optimal gap "
        "interrupted starts agreeing_starts in_doubt explanation worst"
    )
