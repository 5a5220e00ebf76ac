"""Show that a loss is within a limit, for a check that must never pass a network wrongly."""

import math

from weakspot.arrays import Integers
from weakspot.estimate.proven.guarantee import prove
from weakspot.estimate.rounding import ROUNDING
from weakspot.results.estimate import Estimate, LowerBound
from weakspot.results.gate import Gate
from weakspot.spelling import option
from weakspot.tasks.checks import check_share
from weakspot.tasks.task import Task

_DELTA = 1e-9
"""The chance that a proof by sampling is wrong."""
_SECONDS = 60.0
"""The longest that a proof is tried for. A shorter one still gives a bound, only a looser one."""


def check_limit(limit: object) -> None:
    """Refuse a limit that is no share."""
    if limit is not None:
        check_share(option("--fail-above"), limit)


def gate_on_removal(task: Task, removal: Integers, left: Estimate, limit: float) -> Gate:
    """Return the verdict on one removal. An estimate within the limit is first proven."""
    needed = (1 - limit) * _whole(task)
    if not left.exact and left.value > needed > 0 and task.measure.maximum(task.model) < math.inf:
        epsilon, run = min(0.5, (1 - needed / left.value) / 2), task.run.branch("gate")
        with run.interruptible():
            model = task.model.without(removal)
            left = prove(model, task.measure, run.within(_SECONDS), epsilon, _DELTA).value
    if left.converged is False or not (left.exact or left.proven):
        return _verdict(task, 0.0, 1.0, limit)
    return _verdict(task, left.low, 1.0 if left.exact else left.confidence, limit)


def gate_on_ceiling(task: Task, bound: LowerBound | None, limit: float) -> Gate:
    """Return the verdict on all removals within a budget, from what they leave at least."""
    least, confidence = (0.0, 1.0) if bound is None else (bound.value, bound.confidence)
    return _verdict(task, least, confidence, limit)


def _verdict(task: Task, least: float, confidence: float, limit: float) -> Gate:
    whole = _whole(task)
    lost = max(0.0, 1 - least / whole) if whole else 0.0
    return Gate(
        limit=limit, lost_at_most=lost, confidence=confidence, passed=lost <= limit + ROUNDING
    )


def _whole(task: Task) -> float:
    """Return the value that counts as 100%, or else that of the network with everything up."""
    return task.measure.full(task.model) or task.measure.best_value(task.model)
