"""How do the methods compare in damage and time?"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from weakspot.errors import InputError
from weakspot.estimate.sampled.interval import estimate_from
from weakspot.estimate.scoring import FreshScorer
from weakspot.io.assemble.build import NO_PROBABILITIES
from weakspot.network import Network
from weakspot.options import public
from weakspot.options.questions import CompareQuestion
from weakspot.problem import Problem
from weakspot.results.comparison import Comparison, Trial
from weakspot.results.estimate import Estimate
from weakspot.runtime.run import Run, wait_for
from weakspot.spelling import option
from weakspot.tasks.attempt import Attempt, Setup, Variant, at_probability, attempt, attempt_alone
from weakspot.tasks.checks import number_between, whole_number
from weakspot.tasks.elements import parse_budget, positions, removal_costs
from weakspot.tasks.methods import load_method
from weakspot.tasks.sweep import parse_sweep
from weakspot.tasks.task import finished, started
from weakspot.worlds.model import Model

__all__ = ["compare"]

DEFAULT_METHODS = ("auto", "rega", "saa", "greedy", "betweenness", "pagerank", "degree")
_MOST_WORLDS = 100_000
_SCORING_WORK = 5e8


@public(CompareQuestion)
def compare(asked: CompareQuestion) -> Comparison:
    """Run several methods of `critical`, and score their removals on the same fresh worlds.

    Of the default methods, one that cannot take the problem gets a trial with its reason. Scores
    are exact where that is cheap, and else come from up to 100,000 worlds.

    Args:

    Raises:
        InputError: For an option or a combination that cannot be used.
        Interrupted: On Ctrl-C. Its `result` holds the trials that had ended.

    >>> import weakspot
    >>> network = weakspot.read("topozoo:Abilene", probability=0.9)
    >>> exact, degree = weakspot.compare(network, 2, methods=["exact", "degree"]).trials
    >>> exact.after.value < degree.after.value
    True
    """
    named, samples, seconds = asked.named_methods, asked.samples, math.inf
    swept = () if asked.sweep is None else parse_sweep(asked.sweep)
    if samples is not None:
        samples = whole_number("The number of samples", samples, 1)
    if asked.time_limit is not None:
        seconds = number_between("The time limit", asked.time_limit, 0, math.inf)
    with started(asked) as task:
        network, run = task.network, replace(task.run, deadline=math.inf)
        methods = {
            name: load_method(method, network, asked.elements, name)
            for name, method in (named or {name: name for name in DEFAULT_METHODS}).items()
        }
        costs = removal_costs(network, asked.elements, asked)
        problem = task.problem(costs, parse_budget(asked.k, network, asked.elements, costs))
        variants = [
            Variant(probability, name) for probability in swept or [None] for name in methods
        ]
        setup = Setup(problem, methods, run.branch("search").seed, seconds)
        attempts = (_in_turn if asked.client is None else _side_by_side)(setup, variants, run)
        scorer = _TrialScorer(network, problem, samples, run)
        if swept and (source := network.origin.probabilities) != NO_PROBABILITIES:
            scorer.notes.append(f"{option('--sweep')} replaces the probabilities ({source}).")
        with run.interruptible():
            for variant, tried in zip(variants, attempts, strict=False):
                if named and isinstance(tried.answer, str):
                    raise InputError(f"{tried.answer} To compare the others, leave it out.")
                scorer.add(variant, tried)
    return finished(
        Comparison(
            **task.fields(scorer.notes),
            trials=tuple(scorer.trials),
            methods=tuple(methods),
            sweep=swept,
            elements=asked.elements,
            budget=problem.budget,
            time_limit=asked.time_limit,
            interrupted=len(scorer.trials) < len(variants),
        )
    )


def _in_turn(setup: Setup, variants: list[Variant], run: Run) -> Iterator[Attempt]:
    """Give each method all threads and the machine to itself. Stop after Ctrl-C."""
    for number, variant in enumerate(variants):

        def report(_: str, done: float, number: int = number, name: str = variant.method) -> None:
            run.progress(f"Comparing: {name}", (number + done) / len(variants))

        report("", 0)
        tried = attempt(setup, variant, replace(run, progress=report))
        if run.halt.is_set():
            return
        yield tried


def _side_by_side(setup: Setup, variants: list[Variant], run: Run) -> Iterator[Attempt]:
    pending = run.executor.submit(attempt_alone, setup, variants)
    try:
        for number, job in enumerate(pending):
            run.progress("Comparing", number / len(variants))
            yield wait_for(job, lambda: None)
    finally:
        for job in pending:
            job.cancel()


class _TrialScorer:
    """Scores each removal on the same worlds, and collects the trials and their notes."""

    def __init__(self, network: Network, problem: Problem, samples: int | None, run: Run) -> None:
        self._network, self._problem, self._samples = network, problem, samples
        self._run = replace(run, progress=lambda stage, done: None)
        self._scores: dict[tuple[float | None, frozenset[int]], Estimate] = {}
        self.trials: list[Trial] = []
        self.notes: list[str] = []

    def add(self, variant: Variant, tried: Attempt) -> None:
        """Add the trial of an attempt."""
        answer, (probability, method) = tried.answer, variant
        before = self._score(probability, frozenset())
        trial = Trial(
            probability=probability, method=method, before=before, after=None, seconds=tried.seconds
        )
        if isinstance(answer, str):
            self.trials.append(replace(trial, refusal=answer))
            return
        places = positions(self._network, answer.removal)
        after = self._score(probability, frozenset(answer.removal.tolist()))
        trial = replace(
            trial,
            after=after,
            node_positions=places["node_positions"],
            link_positions=places["link_positions"],
        )
        self.trials.append(replace(trial, optimal=answer.optimal, gap=answer.gap))
        where = method if probability is None else f"{method} at p = {probability:g}"
        self.notes += [f"{where}: {note}" for note in answer.notes]

    def _score(self, probability: float | None, removal: frozenset[int]) -> Estimate:
        if (probability, removal) not in self._scores:
            model = at_probability(self._problem, probability).model
            left = model.without(np.array(sorted(removal), np.int64))
            self._scores[probability, removal] = self._measure(left)
        return self._scores[probability, removal]

    def _measure(self, model: Model) -> Estimate:
        measure = self._problem.measure
        if self._samples is not None:
            return estimate_from(model, measure, self._run, self._samples)
        worlds = min(_SCORING_WORK / measure.work(self._problem.model), _MOST_WORLDS)
        return FreshScorer(self._run).side_figure(model, measure, worlds, share=1)
