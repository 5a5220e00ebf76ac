"""Warn of sampling that will take minutes, and refuse what would take hours."""

import logging
import math

from weakspot.errors import InputError
from weakspot.runtime.allowance import VISITS_PER_SECOND, visits_left
from weakspot.runtime.run import Run
from weakspot.spelling import option

LEAST_EXACT_WORK = 1e5
"""An exact value may take this many visits however little time is left, as nobody notices them."""
_UNSTOPPABLE_SHARE = 0.15
"""Work that cannot stop halfway may take this share of the time left."""
_SAMPLE_WORK = 20
"""The visits that any sample counts as, however small the network."""
_HOUR = 3600
_WARNING_SECONDS = 60
"""A task that is expected to take more seconds than this is announced with a warning."""
_MOST_SECONDS = 2 * _HOUR
"""A task that is expected to take more seconds than this is refused."""


def affordable(work: float, run: Run) -> float:
    """Cap work that cannot stop halfway, so that it ends well before the deadline."""
    return min(work, visits_left(run, _UNSTOPPABLE_SHARE) + LEAST_EXACT_WORK)


def seconds_for(work: float, run: Run) -> float:
    """Return roughly how long some visits to a node or link take on all workers."""
    return work / VISITS_PER_SECOND / run.executor.workers


def check_duration(task: str, seconds: float, remedy: str, *, warn: bool = True) -> bool:
    """Refuse a task that would take hours. Say whether it is long, and warn if so."""
    if seconds > _MOST_SECONDS:
        hours = float(f"{seconds / _HOUR:.2g}")
        raise InputError(f"{task} would take about {hours:,g} hours on this network. {remedy}")
    if seconds > _WARNING_SECONDS and warn:
        logging.getLogger("weakspot").warning(
            f"{task} will take roughly {math.ceil(seconds / 60)} minutes. {remedy}"
        )
    return seconds > _WARNING_SECONDS


def check_samples(samples: int, work: float, run: Run) -> None:
    """Warn of or refuse many samples of `work` visits each, unless a time limit will end them."""
    if not run.limited:
        seconds = seconds_for(samples * (work + _SAMPLE_WORK), run)
        remedy = f"Give fewer {option('--samples')}, or add a {option('--time-limit')}."
        check_duration(f"Drawing {samples:,} samples", seconds, remedy)
