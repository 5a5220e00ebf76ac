"""The true optimum: measure every removal exactly, or solve the program over every world."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.errors import InputError
from weakspot.estimate.exact.frontier import WIDEST, pairs_after, plan_sweep, sweep_work
from weakspot.estimate.exact.mean import MOST_WORK, exact_mean
from weakspot.kernels.frontier import Sweep
from weakspot.problem import Answer, Problem
from weakspot.programs.limits import is_small
from weakspot.runtime.allowance import VISITS_PER_SECOND, visits_left
from weakspot.runtime.run import Run
from weakspot.search.common.exhaustive.one_pass import try_every_removal
from weakspot.search.common.exhaustive.removals import MOST_REMOVALS, full_removals, most_removals
from weakspot.spelling import option
from weakspot.worlds.enumeration import without_idle_coins, world_count

PROGRAM_COINS = 10
"""The integer program is used with at most this many uncertain coins, as it covers every world."""
PROGRAM_REMOVALS = 2e10
"""The integer program is used with at most this many possible removals, which bound its
branching."""
_PROGRAM_SECONDS = 60
"""The counted seconds that the integer program may take without a time limit."""
_PROGRAM_GAP = 1e-7
"""The program's answer counts as optimal within this relative gap, the tolerance of its solver."""

_QUICK_WORK = VISITS_PER_SECOND
"""If exact means take more visits than this, one second's worth, other routes are tried first."""
_JOB_WORK = 1e7
"""The visits in one job of sweeps. Less work than this in all is not worth laying out a sweep."""
_CALL_WORK = 5e4
"""The visits that asking for one exact mean counts as, however small the network."""
_SETUP_COUNTS = 10
"""Setting up one exact mean also takes as long as this many counts of the measure."""
_FORECAST_REMOVALS = 64
"""The work is forecast from the worlds that remain after at most this many removals."""
_FORECAST_ELEMENTS = 500
"""On a network with more nodes and links, the forecast looks at fewer removals, in proportion."""
_MOST_WORLDS = 2**100
"""A count of worlds is capped at this, so that it can be turned into a float."""
_MOST_WORK_EACH = 10 * MOST_WORK
"""The most visits for one removal. It exceeds `MOST_WORK`, as the forecast may have been too
low."""
_LEAST_WORK_EACH = 1e6
"""One removal may take this many visits even when the time is up."""
_UNFINISHED = "The exact method stopped at its limit, so its removal is not proven to be the best."


def solve(problem: Problem, run: Run) -> Answer:
    """Return a removal that no other beats, by the cheapest route that the problem allows."""
    if problem.measure.is_noisy(problem.model):
        raise InputError(
            f"{option('--method', 'exact')} cannot be used, as {problem.measure.flag} is only "
            f"estimated on a network of this size. Use {option('--method', 'auto')}."
        )
    work, batches = math.inf, None
    if (removals := full_removals(problem)) is not None:
        if len(removals) == 1:
            return Answer(removals[0][removals[0] >= 0], optimal=True)
        work, batches = plan_exact_means(problem, removals, run)
    if work > _QUICK_WORK and _suits_program(problem):
        return _by_program(problem, run)
    if work > _QUICK_WORK and (tried := try_every_removal(problem, run, min(work, MOST_WORK))):
        return tried if tried.optimal else replace(tried, notes=(_UNFINISHED,))
    if removals is None or batches is None or work > MOST_WORK:
        raise InputError(_refusal(problem, removals))
    return lowest_of(problem, removals, batches, run)


def plan_exact_means(
    problem: Problem, removals: Integers, run: Run
) -> tuple[float, Iterator[Floats]]:
    """Return the work of measuring all removals, and their values in batches, not yet computed."""
    model, measure = problem.model, problem.measure
    each = _CALL_WORK + _SETUP_COUNTS * measure.work(model)
    if len(removals) * each <= MOST_WORK and measure.closed_form(model) is None:
        affordable = _FORECAST_REMOVALS * _FORECAST_ELEMENTS
        some = removals[:: 1 + len(removals) * model.element_count // affordable]
        counts = [
            min(world_count(without_idle_coins(model.without(row[row >= 0]))), _MOST_WORLDS)
            for row in some[:_FORECAST_REMOVALS]
        ]
        each += measure.work(model) * sum(counts) / len(counts)
    wanted = measure.allows_frontier and len(removals) * each > _JOB_WORK
    if wanted and (sweep := plan_sweep(model)) is not None and sweep_work(sweep) < each:
        return len(removals) * sweep_work(sweep), _swept(sweep, removals, run)
    return len(removals) * each, _enumerated(problem, removals, run)


def _swept(sweep: Sweep, removals: Integers, run: Run) -> Iterator[Floats]:
    size = max(1, int(_JOB_WORK / sweep_work(sweep)))
    for first in range(0, len(removals), size * run.executor.workers):
        wave = removals[first : first + size * run.executor.workers]
        yield np.hstack(run.map(pairs_after, sweep, np.split(wave, range(size, len(wave), size))))


def _enumerated(problem: Problem, removals: Integers, run: Run) -> Iterator[Floats]:
    for removal in removals:
        model = problem.model.without(removal[removal >= 0])
        work = min(_MOST_WORK_EACH, _LEAST_WORK_EACH + visits_left(run, 1.0))
        if (value := exact_mean(model, problem.measure, run, work)) is None:
            return
        yield np.array([value])


def lowest_of(problem: Problem, removals: Integers, batches: Iterator[Floats], run: Run) -> Answer:
    """Return the removal of lowest value, among those that are measured before the deadline."""
    best, least = problem.top_degree(), math.inf
    done = 0
    with run.interruptible():
        for values in batches:
            if values.min() < least:
                best, least = removals[done + int(values.argmin())], values.min()
            done += len(values)
            run.progress("Measuring every removal", done / len(removals))
            if run.seconds_left == 0:
                break
    finished = done == len(removals)
    return Answer(best[best >= 0], () if finished else (_UNFINISHED,), optimal=finished)


def _suits_program(problem: Problem) -> bool:
    return (
        problem.measure.allows_programs
        and is_small(problem)
        and world_count(without_idle_coins(problem.model)) <= 2**PROGRAM_COINS
        and most_removals(problem) <= PROGRAM_REMOVALS
    )


def _by_program(problem: Problem, run: Run) -> Answer:
    """Solve the integer program over every world, MIP_F of Dinh and Thai."""
    from weakspot.programs.optimise import optimise
    from weakspot.runtime.allowance import Allowance
    from weakspot.worlds.worldset import WorldSet

    allowance = Allowance.of(run, share=1, default=_PROGRAM_SECONDS)
    removal, gap = optimise(problem, WorldSet.every(problem.model), _PROGRAM_GAP, allowance, run)
    solved = gap <= _PROGRAM_GAP
    return Answer(removal, () if solved else (_UNFINISHED,), optimal=solved)


def _refusal(problem: Problem, removals: Integers | None) -> str:
    if removals is None:
        cause = f"it lists at most {MOST_REMOVALS:,} removals, and this budget allows more"
    else:
        cause = (
            f"it may visit nodes and links {MOST_WORK:,.0f} times, and measuring each of "
            f"{len(removals):,} removals over 2^{len(problem.model.uncertain)} worlds takes more"
        )
        if problem.measure.allows_programs:
            cause += f", even by a sweep with up to {WIDEST} nodes on its frontier"
    return (
        f"The problem is too large for {option('--method', 'exact')}: {cause}. Use "
        f"{option('--method', 'auto')}."
    )
