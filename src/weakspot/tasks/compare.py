"""How do the methods compare in damage and time?"""

import math
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from weakspot.choices import Elements, MeasureName, MethodName
from weakspot.errors import InputError, Interrupted
from weakspot.estimate.sampled.interval import estimate_from
from weakspot.estimate.scoring import FreshScorer
from weakspot.measures.registry import choose_measure
from weakspot.network import Network
from weakspot.problem import Problem
from weakspot.results.comparison import Comparison, Trial
from weakspot.results.estimate import Estimate
from weakspot.runtime import clock
from weakspot.runtime.run import Progress, Run, wait_for
from weakspot.tasks.accuracy import check_accuracy
from weakspot.tasks.attempt import Attempt, Setup, Variant, at_probability, attempt, attempt_alone
from weakspot.tasks.elements import LinkName, listed, parse_budget, positions, removal_costs
from weakspot.tasks.methods import load_method
from weakspot.tasks.options import SearchKeywords, as_network, number_between, open_run
from weakspot.tasks.sweep import parse_sweep
from weakspot.worlds.model import Model

__all__ = ["compare"]

DEFAULT_METHODS = ("auto", "rega", "saa", "greedy", "betweenness", "pagerank", "degree")
_MOST_WORLDS = 100_000
_SCORING_WORK = 5e8


def compare(
    network: Any,
    k: float | str,
    *,
    methods: str | Iterable[MethodName] | None = None,
    sweep: str | float | Iterable[float] | None = None,
    elements: Elements = "nodes",
    protect: Iterable[Hashable] = (),
    protect_links: Iterable[LinkName] = (),
    measure: MeasureName = "epc",
    samples: int | None = None,
    time_limit: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    client: Any = None,
    progress: Progress | None = None,
    **options: Unpack[SearchKeywords],
) -> Comparison:
    """Run several methods of `critical`, and score their removals on the same fresh worlds.

    Args:
        network: A Network, or anything that `weakspot.read` takes.
        k: The budget, as in `critical`.
        methods: Their names. By default every method but `exact`; one that cannot take the
            problem then gets a trial with its reason. A named method that cannot is an error.
        sweep: Probabilities to give every link in turn: numbers, or text such as "0.1:1:0.1".
        elements: "nodes", "links" or "both".
        protect, protect_links: Nodes, and pairs of ends, that are never removed.
        measure: What is counted, as in `critical`.
        samples: The worlds that score each removal. By default the score is exact where that is
            cheap, and else from 100,000 worlds, or fewer on a large network.
        time_limit: Seconds for each method at each probability.
        client: A Dask client. Each trial is then a job on one thread of a worker.
        seed, threads: The seed, and the cores to use.
        progress: Called now and then with a stage and the share of it that is done.
        protect_link_ids, protect_where, protect_supplies: More to protect: links by their ids or
            by a condition such as "type=pump", and the supplies with their links.
        max_hops, max_length: With "epc", a pair counts only while a working path of at most so
            many links, or km, joins it.
        options: Those of `weakspot.read`.

    Raises:
        InputError: For an option or a combination that cannot be used.
        Interrupted: On Ctrl-C. Its `result` holds the trials that had ended.

    >>> import weakspot
    >>> network = weakspot.read("topozoo:Abilene", probability=0.9)
    >>> exact, degree = weakspot.compare(network, 2, methods=["exact", "degree"]).trials
    >>> exact.after.value < degree.after.value
    True
    """
    began, network = clock.now(), as_network(network, options, SearchKeywords)
    named = _named_methods(methods)
    swept, names = () if sweep is None else parse_sweep(sweep), named or DEFAULT_METHODS
    samples, seconds = check_accuracy(samples, None, None).samples, math.inf
    if time_limit is not None:
        seconds = number_between("The time limit", time_limit, 0, math.inf)
    costs = removal_costs(network, elements, protect, protect_links, options)
    budget = parse_budget(k, network, elements, costs)
    problem = Problem(Model.of(network), choose_measure(measure, network, options), costs, budget)
    variants = [Variant(probability, name) for probability in swept or [None] for name in names]
    with open_run(seed=seed, threads=threads, client=client, progress=progress) as run:
        setup = Setup(problem, run.branch("search").seed, seconds)
        attempts = (_in_turn if client is None else _side_by_side)(setup, variants, run)
        scorer = _TrialScorer(network, problem, samples, run)
        with run.interruptible():
            for variant, tried in zip(variants, attempts, strict=False):
                if named and isinstance(tried.answer, str):
                    raise InputError(f"{tried.answer} To compare the others, leave it out.")
                scorer.add(variant, tried)
    result = Comparison(
        network=network,
        notes=(*network.notes, *problem.measure.notes(network), *scorer.notes),
        trials=tuple(scorer.trials),
        methods=names,
        sweep=swept,
        elements=elements,
        budget=budget,
        **problem.measure.describe(problem.model),
        seed=run.seed,
        seconds=clock.now() - began,
        time_limit=time_limit,
        interrupted=len(scorer.trials) < len(variants),
    )
    if result.interrupted:
        raise Interrupted(result)
    return result


def _named_methods(methods: str | Iterable[str] | None) -> tuple[str, ...]:
    """Return the distinct names, each of them checked; none if the default list is wanted."""
    given = methods.split(",") if isinstance(methods, str) else listed(methods)
    names = tuple(dict.fromkeys(str(name).strip() for name in given))
    for name in names:
        load_method(name)
    return names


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
        nodes, links = positions(self._network, answer.removal)
        after = self._score(probability, frozenset(answer.removal.tolist()))
        trial = replace(trial, after=after, node_positions=nodes, link_positions=links)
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
