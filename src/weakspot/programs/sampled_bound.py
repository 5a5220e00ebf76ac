"""A bound at 95% confidence, from the integer program over independent samples of worlds.

In any sample, the program's bound is at most what the best removal leaves there, and the mean of
that is the true optimum. So a lower confidence limit for the mean bound is one for the optimum
(Mak, Morton and Wood, 1999). A pilot on other worlds sizes the samples, so there is one test.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from weakspot.arrays import Integers
from weakspot.problem import Problem
from weakspot.programs.paper_bound import ROUNDING, paper_bound
from weakspot.programs.tree import Tree
from weakspot.results.estimate import LowerBound
from weakspot.runtime.allowance import Allowance
from weakspot.runtime.run import Run, wait_for
from weakspot.spelling import option
from weakspot.worlds.enumeration import without_idle_coins
from weakspot.worlds.worldset import WorldSet, chance_of_surprise

_SAMPLES = 8
_STUDENT = {4: 2.3534, 5: 2.1319, 6: 2.0151, 7: 1.9432, 8: 1.8946}  # One-sided 95%, by samples.
_FEWEST_WORLDS, _MOST_WORLDS = 16, 1024
_WORLD_CELLS = 2e7  # Worlds times nodes times elements: one search for cuts takes about 0.1 s.
_DEFAULT_SECONDS = 7.0  # For each sample.
_GAP = 1e-3
_STALLED = 1.003
_USEFUL = 0.5


class _Task(NamedTuple):
    problem: Problem
    incumbent: Integers
    worlds: int
    allowance: Allowance


class _Outcome(NamedTuple):
    bound: float
    value: float
    """What the best known removal leaves in the same worlds."""
    draws: int
    used: float
    """The share of the allowance that solved the program; 1 if it was not solved."""


def sampled_bound(
    problem: Problem, incumbent: Integers, run: Run
) -> tuple[LowerBound, tuple[str, ...]]:
    """Return the higher of the sampled bound and the paper's, with notes."""
    problem = replace(problem, model=without_idle_coins(problem.model))
    model = problem.model
    proven, _ = paper_bound(problem, incumbent, run, share=0.15)
    most = np.clip(_WORLD_CELLS / model.node_count / model.element_count, 0, _MOST_WORLDS)
    most = max(_FEWEST_WORLDS, int(most))
    if len(model.uncertain) <= math.log2(most):
        allowance = Allowance.of(run, share=1, default=4 * _DEFAULT_SECONDS)
        outcomes = _gather(_Task(problem, incumbent, 0, allowance), [0], run)
        value, confidence = sum(outcome.bound for outcome in outcomes) * ROUNDING, 1.0
    else:
        outcomes = _replicate(problem, incumbent, most, run)
        value, confidence = _lower_limit(outcomes, chance_of_surprise(model)), 0.95
    sampled = LowerBound(value=value, confidence=confidence, method="sampled")
    bound = sampled if sampled.value >= proven.value else proven
    return bound, _notes(bound, outcomes)


def _replicate(problem: Problem, incumbent: Integers, most: int, run: Run) -> list[_Outcome]:
    """Bound the program over each sample. Samples are as large as the pilot says is cheap."""
    share = 1 / math.ceil(_SAMPLES / run.executor.workers)
    worlds = min(2 * _FEWEST_WORLDS, most)
    if worlds < most:
        allowance = Allowance.of(run, share=share / 5, default=_DEFAULT_SECONDS / 5)
        for pilot in _gather(_Task(problem, incumbent, worlds, allowance), [run.key("pilot")], run):
            if pilot.used < 1:
                worlds = int(min(2 * worlds / max(pilot.used, 1e-9), most))
    allowance = Allowance.of(run, share=0.97 * share, default=_DEFAULT_SECONDS)
    keys = [run.key("bound", number) for number in range(_SAMPLES)]
    return _gather(_Task(problem, incumbent, worlds, allowance), keys, run)


def _gather(task: _Task, keys: list[int], run: Run) -> list[_Outcome]:
    """Return an outcome per key; after Ctrl-C, those that were finished before it."""
    outcomes: list[_Outcome] = []
    if run.seconds_left == 0:
        return outcomes
    pending = run.executor.submit(_bound_sample, task, keys)
    with run.interruptible():
        for job in pending:
            outcomes.append(
                wait_for(job, lambda: run.progress("Bounding", len(outcomes) / _SAMPLES))
            )
    for job in pending[len(outcomes) :]:
        job.cancel()
    return outcomes


def _bound_sample(task: _Task, key: int) -> _Outcome:
    allowance, model = task.allowance.renewed(), task.problem.model
    worlds = WorldSet.surprising(model, key, task.worlds) if task.worlds else WorldSet.every(model)
    tree = Tree(task.problem, worlds, task.incumbent, allowance, _GAP if task.worlds else _GAP**2)
    checkpoint, earlier = 0.25, 0.0
    while tree.grow():
        if not allowance.timed and allowance.done >= checkpoint:
            if tree.bound < _STALLED * earlier:
                break
            checkpoint, earlier = 2 * allowance.done, tree.bound
    return _Outcome(tree.bound, tree.value, worlds.size, allowance.done if tree.solved else 1.0)


def _lower_limit(outcomes: list[_Outcome], surprise: float) -> float:
    """Return the one-sided 95% limit for the mean of the bounds."""
    if len(outcomes) not in _STUDENT:
        return 0.0
    bounds = np.array([outcome.bound for outcome in outcomes])
    noise = _STUDENT[len(bounds)] * bounds.std(ddof=1) / math.sqrt(len(bounds))
    # Samples that agree may all have missed a rare kind of world, which could leave no pair at
    # all. At this confidence its chance is under 3/N.
    unseen = bounds.mean() * min(surprise, 3 / sum(outcome.draws for outcome in outcomes))
    return float(bounds.mean() - max(noise, unseen)) * ROUNDING


def _notes(bound: LowerBound, outcomes: list[_Outcome]) -> tuple[str, ...]:
    if outcomes and all(outcome.used < 1 for outcome in outcomes):
        return ()
    if not outcomes or bound.value < _USEFUL * np.mean([outcome.value for outcome in outcomes]):
        return (
            "The network is too large for a useful bound in the time given. The bound holds, but "
            "its distance from the answer says little about the answer.",
        )
    return (
        f"The bound stopped before branching was complete; a longer {option('--time-limit')} may "
        "raise it.",
    )
