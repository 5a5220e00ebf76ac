"""Warn of sampling that will take minutes, and refuse what would take hours."""

import logging
import math

from weakspot.errors import InputError
from weakspot.runtime.allowance import VISITS_PER_SECOND, visits_left
from weakspot.runtime.run import Run
from weakspot.spelling import option

_UNSTOPPABLE_SHARE = 0.15
"""The share of the time left for work that cannot stop halfway."""
_SAMPLE_WORK = 20
"""What any sample costs, however small the network."""
_WARNING_SECONDS = 60
_MOST_SECONDS = 2 * 3600


def affordable(work: float, run: Run) -> float:
    """Cap work that cannot stop halfway, so that it ends well before the deadline."""
    return min(work, visits_left(run, _UNSTOPPABLE_SHARE) + 1e5)


def seconds_for(work: float, run: Run) -> float:
    """Return roughly how long some visits to a node or link take on all workers."""
    return work / VISITS_PER_SECOND / run.executor.workers


def check_duration(task: str, seconds: float, remedy: str, *, warn: bool = True) -> bool:
    """Refuse a task that would take hours. Say whether it is long, and warn if so."""
    if seconds > _MOST_SECONDS:
        hours = float(f"{seconds / 3600:.2g}")
        raise InputError(f"{task} would take about {hours:,g} hours on this network. {remedy}")
    if seconds > _WARNING_SECONDS and warn:
        logging.getLogger("weakspot").warning(
            f"{task} will take roughly {math.ceil(seconds / 60)} minutes. {remedy}"
        )
    return seconds > _WARNING_SECONDS


def check_samples(samples: int, work: float, run: Run) -> None:
    """Check a number of samples that each take `work`, unless a time limit will end them."""
    if not run.limited:
        seconds = seconds_for(samples * (work + _SAMPLE_WORK), run)
        remedy = f"Give fewer {option('--samples')}, or add a {option('--time-limit')}."
        check_duration(f"Drawing {samples:,} samples", seconds, remedy)
