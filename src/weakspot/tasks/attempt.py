"""Run one method against the clock, here or on a cluster's worker."""

import contextlib
import functools
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from weakspot.errors import InputError
from weakspot.measures.pairs import Pairs
from weakspot.network import Network
from weakspot.problem import Answer, Method, Problem
from weakspot.runtime import clock
from weakspot.runtime.executor import Threads
from weakspot.runtime.run import Run
from weakspot.tasks.methods import UsersMethod
from weakspot.worlds.model import Model


class Variant(NamedTuple):
    """One method at one link probability, which is None for the network's own."""

    probability: float | None
    method: str


class Setup(NamedTuple):
    """What all variants share."""

    problem: Problem
    methods: Mapping[str, Method]
    seed: int
    seconds: float


class Attempt(NamedTuple):
    """A method's answer, or the reason that it gave for having none."""

    answer: Answer | str
    seconds: float


def at_probability(problem: Problem, probability: float | None) -> Problem:
    """Return the problem with every link given one probability."""
    if probability is None:
        return problem
    probabilities = problem.model.probabilities.copy()
    problem.model.split(probabilities)[1][:] = probability
    return replace(problem, model=replace(problem.model, probabilities=probabilities))


def attempt(setup: Setup, variant: Variant, run: Run) -> Attempt:
    """Time a method on the run's workers."""
    problem = at_probability(setup.problem, variant.probability)
    method = setup.methods[variant.method]
    if not isinstance(method, UsersMethod):
        _warm_up(method)
    problem.measure.maximum(problem.model)  # Loads the measure's code before the clock starts.
    began, run = clock.now(), replace(run, seed=setup.seed).within(setup.seconds)
    try:
        return Attempt(method(problem, run), clock.now() - began)
    except InputError as refusal:
        return Attempt(str(refusal), 0.0)


def attempt_alone(setup: Setup, variant: Variant) -> Attempt:
    """Time a method on one thread, as a job for a cluster."""
    with contextlib.closing(Threads(1)) as executor:
        return attempt(setup, variant, Run(setup.seed, executor))


@functools.cache
def _warm_up(method: Method) -> None:
    """Run a method on the pairs of a ring, so that its time will not include loading its code."""
    tails = np.arange(8, dtype=np.uint32)
    ring = Network(
        nodes=tuple(range(8)),
        tails=tails,
        heads=np.roll(tails, 1),
        probabilities=np.full(8, 0.5),
    )
    problem = Problem(Model.of(ring), Pairs(), np.repeat([1, np.inf], 8), 2)
    with contextlib.closing(Threads(1)) as executor, contextlib.suppress(InputError):
        run = Run(0, executor)
        method(problem, run)
        if run.halt.is_set():
            raise KeyboardInterrupt
