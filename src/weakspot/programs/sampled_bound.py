"""A bound at 95% confidence, from the integer program over independent samples of worlds.

In any sample, the program's bound is at most what the truly best removal leaves there, and the mean
of the latter is the true optimum. So a lower confidence limit for the mean bound is one for the
optimum too (Mak, Morton and Wood, 1999). With n bounds of mean m and standard deviation s, from N
worlds in all, that limit is

    m − max(t·s/√n, m·min(q, 3/N))

where t is Student's one-sided 95% point, and q is the chance that a world is not the likeliest one.
The second term allows for a kind of world that no sample met, and that could leave no pair at all.
A pilot on other worlds sizes the samples, so the limit is worked out only once.
"""

import math
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from weakspot.arrays import Integers
from weakspot.problem import Problem
from weakspot.programs.paper_bound import SAFETY, paper_bound
from weakspot.programs.tree import Tree
from weakspot.results.estimate import LowerBound
from weakspot.runtime.allowance import Allowance
from weakspot.runtime.run import Run, wait_for
from weakspot.spelling import option
from weakspot.worlds.enumeration import without_idle_coins
from weakspot.worlds.worldset import WorldSet, chance_of_unusual_world

_SAMPLES = 8
"""The number of independent samples. More narrow the limit, and leave each less time."""
_CONFIDENCE = 0.95
"""The confidence of the limit, for which `_STUDENT` and `_UNSEEN` are worked out."""
_STUDENT = {4: 2.3534, 5: 2.1319, 6: 2.0151, 7: 1.9432, 8: 1.8946}
"""The one-sided 95% point of Student's t, by the number of samples. Fewer samples prove nothing."""
_UNSEEN = 3
"""At 95% confidence, a kind of world that N draws have not met has a chance below this number ÷
N."""

_FEWEST_WORLDS = 16
"""The fewest worlds of a sample. A smaller sample is easier to attack, so its bound is lower."""
_MOST_WORLDS = 1024
"""The most worlds of a sample. More would raise the bound little, and slow every plane."""
_WORLD_CELLS = 2e7
"""The most worlds times nodes times elements, at which one search for planes takes about 0.1 s."""
_PILOT_WORLDS = 32
"""The worlds of the pilot, and of the samples too if the pilot is not solved."""
_PILOT_DIVISOR = 5
"""The pilot gets the time of one sample divided by this number."""
_PILOT_SCALE = 2
"""A sample gets this many times the worlds that would have used up the pilot's time."""
_LEAST_USED = 1e-9
"""The pilot counts as having used at least this share of its time, which is a divisor."""

_DEFAULT_SECONDS = 7.0
"""The counted seconds for each sample without a time limit."""
_EXACT_SAMPLES = 4
"""The one program over all worlds gets the counted seconds of this many samples."""
_PAPER_SHARE = 0.15
"""The share of the time for the paper's bound, which stands in if the samples prove less."""
_SAMPLES_SHARE = 0.97
"""The share of the time left that the samples may take, so that the last one ends in time."""
_GAP = 1e-3
"""A sample's program counts as solved within this relative gap, which is far below the noise."""
_EXACT_GAP = _GAP**2
"""The gap for the program over all worlds, which has no noise to hide it."""
_FIRST_CHECK = 0.25
"""Without a time limit, progress is first noted at this share of the time, then at each
doubling."""
_STALLED = 1.003
"""Branching is given up if the bound has risen by less than this factor since the last check."""
_USEFUL = 0.5
"""A bound below this share of what the best known removal leaves is called too weak to be
useful."""


class _Task(NamedTuple):
    problem: Problem
    incumbent: Integers
    worlds: int | Literal["every"]
    """About how many worlds of a sample differ from the likeliest one, or "every" for all
    worlds."""
    allowance: Allowance


class _Outcome(NamedTuple):
    bound: float
    value: float
    """What the best known removal leaves in the same worlds."""
    draws: int
    used: float
    """The share of the allowance that it took to solve the program; 1 if it was not solved."""


def sampled_bound(
    problem: Problem, incumbent: Integers, run: Run
) -> tuple[LowerBound, tuple[str, ...]]:
    """Return the higher of the sampled bound and the paper's, with notes."""
    problem = replace(problem, model=without_idle_coins(problem.model))
    model = problem.model
    proven, _ = paper_bound(problem, incumbent, run, share=_PAPER_SHARE)
    most = np.clip(_WORLD_CELLS / model.node_count / model.element_count, 0, _MOST_WORLDS)
    most = max(_FEWEST_WORLDS, int(most))
    if len(model.uncertain) <= math.log2(most):
        allowance = Allowance.of(run, share=1, default=_EXACT_SAMPLES * _DEFAULT_SECONDS)
        outcomes = _gather(_Task(problem, incumbent, "every", allowance), [0], run)
        value = sum(outcome.bound for outcome in outcomes) * SAFETY
        confidence = 1.0
    else:
        outcomes = _replicate(problem, incumbent, most, run)
        value = _lower_limit(outcomes, chance_of_unusual_world(model))
        confidence = _CONFIDENCE
    sampled = LowerBound(value=value, confidence=confidence, method="sampled")
    bound = sampled if sampled.value >= proven.value else proven
    return bound, _notes(bound, outcomes)


def _replicate(problem: Problem, incumbent: Integers, most: int, run: Run) -> list[_Outcome]:
    """Bound the program over each sample. Samples are as large as the pilot says is cheap."""
    share = 1 / math.ceil(_SAMPLES / run.executor.workers)
    worlds = min(_PILOT_WORLDS, most)
    if worlds < most:
        allowance = Allowance.of(
            run, share=share / _PILOT_DIVISOR, default=_DEFAULT_SECONDS / _PILOT_DIVISOR
        )
        for pilot in _gather(_Task(problem, incumbent, worlds, allowance), [run.key("pilot")], run):
            if pilot.used < 1:
                worlds = int(min(_PILOT_SCALE * worlds / max(pilot.used, _LEAST_USED), most))
    allowance = Allowance.of(run, share=_SAMPLES_SHARE * share, default=_DEFAULT_SECONDS)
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
    """Branch on the program over one set of worlds until it is solved, stalls or runs out."""
    allowance = task.allowance.renewed()
    model = task.problem.model
    if task.worlds == "every":
        worlds, gap = WorldSet.every(model), _EXACT_GAP
    else:
        worlds, gap = WorldSet.with_unusual(model, key, task.worlds), _GAP
    tree = Tree(task.problem, worlds, task.incumbent, allowance, gap)
    checkpoint = _FIRST_CHECK
    earlier = 0.0
    while tree.grow():
        if not allowance.timed and allowance.done >= checkpoint:
            if tree.bound < _STALLED * earlier:
                break
            checkpoint = 2 * allowance.done
            earlier = tree.bound
    return _Outcome(tree.bound, tree.value, worlds.size, allowance.done if tree.solved else 1.0)


def _lower_limit(outcomes: list[_Outcome], unusual: float) -> float:
    """Return the one-sided 95% limit for the mean of the bounds, by the module's formula."""
    if len(outcomes) not in _STUDENT:
        return 0.0
    bounds = np.array([outcome.bound for outcome in outcomes])
    noise = _STUDENT[len(bounds)] * bounds.std(ddof=1) / math.sqrt(len(bounds))
    draws = sum(outcome.draws for outcome in outcomes)
    unseen = bounds.mean() * min(unusual, _UNSEEN / draws)
    return float(bounds.mean() - max(noise, unseen)) * SAFETY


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
