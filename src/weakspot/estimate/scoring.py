"""The one policy for scoring what a removal leaves, where the figure is reported to a user.

- The worlds come from the stream "score", which no search draws from. Removals that are scored in
  one run meet the same worlds, except where the sparse pass makes worlds cheap.
- A figure is exact wherever that is cheap.
- An accuracy that the user asked for is not cut short by the time limit. If it would take hours,
  the figure is an ordinary estimate, with a note.
- After Ctrl-C, now or earlier, each figure still gets a moment of sampling, with a note.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TypeVar

import numpy as np

from weakspot.arrays import Integers
from weakspot.errors import InputError
from weakspot.estimate.accuracy import Accuracy
from weakspot.estimate.costly.mean import mean as costly_mean
from weakspot.estimate.exact.mean import (
    CHEAP_WORK,
    SWEEP_WORK,
    exact_figures,
    exact_mean,
    swept_remains,
)
from weakspot.estimate.queries import Query, Remains
from weakspot.estimate.sampled.interval import estimate, estimate_from
from weakspot.estimate.sampled.survey import survey
from weakspot.measures.base import Measure
from weakspot.measures.bursts import costly_part
from weakspot.results.estimate import Estimate
from weakspot.runtime.allowance import VISITS_PER_SECOND, visits_left
from weakspot.runtime.run import Halt, Run
from weakspot.worlds.model import Model

Scores = TypeVar("Scores")


@dataclass(frozen=True)
class ScoringParameters:
    """How much is spent on reported figures. Work is in visits to a node or link."""

    moment: float = 0.04
    """The seconds of sampling that a figure gets after Ctrl-C. More delay the exit."""
    kept_share: float = 0.04
    """The share of a time limit that is kept for scoring. More narrows the intervals, and shortens
    the search."""
    most_kept: float = 1.0
    """The most seconds that `kept_share` may come to, as a longer limit is meant for the search."""
    least_kept: float = 0.05
    """The seconds that are kept on top of that share, for the fixed costs of scoring."""
    serial_worlds: int = 60
    """The time to measure this many worlds on one worker is kept too, for a large network."""
    parallel_worlds: int = 120
    """The time to measure this many worlds, shared among all workers, is kept as well."""
    most_share: float = 0.5
    """Scoring never takes more than this share of a time limit away from the search."""
    fewest_side_worlds: int = 32
    """A figure beside the main one gets at least this many worlds, so that its interval is of
    use."""
    fewest_common_worlds: int = 4
    """The fewest worlds on which the many removals of a curve are scored, whatever they cost."""
    most_common_worlds: int = 16384
    """The most worlds for those removals. More would slow a small network for no visible gain."""
    exact_share: float = 0.1
    """Those removals go through all worlds instead, if that takes at most this share of the work
    that was allowed for sampling them."""
    exact_time_share: float = 0.25
    """An exact figure cannot stop halfway, so it may take only this share of the time left."""
    exact_work_each: float = 1e6
    """Each removal of a curve first gets this many visits to find its exact value. More make more
    points exact."""
    most_exact_elements: int = 30_000
    """On a network with more nodes and links that try is skipped, as it would be slow and fail."""


SCORING = ScoringParameters()


def scoring_seconds(model: Model, measure: Measure, run: Run) -> float:
    """Return how much of a time limit to keep back for scoring and explaining."""
    if not run.limited:
        return 0.0
    worlds = SCORING.serial_worlds + SCORING.parallel_worlds / run.executor.workers
    wanted = min(SCORING.kept_share * run.seconds_left, SCORING.most_kept) + SCORING.least_kept
    wanted += worlds * measure.work(model) / VISITS_PER_SECOND
    return min(wanted, SCORING.most_share * run.seconds_left)


@dataclass(frozen=True)
class FreshScorer:
    """Scores models from which a removal has been taken, and collects what a user must be told."""

    run: Run
    accuracy: Accuracy = field(default_factory=Accuracy)
    notes: list[str] = field(default_factory=list)

    def main_figure(self, model: Model, measure: Measure, share: float) -> Estimate:
        """Return a mean as accurately as the user asked, or else in a share of the time left."""
        if self.accuracy != Accuracy() and not self.run.halt.is_set():
            try:
                with self.run.interruptible():
                    unlimited = replace(self.run, deadline=math.inf)
                    return self.accuracy.estimate(model, measure, unlimited)
            except InputError as refusal:
                self._note(f"{refusal} The figure is an estimate instead.")
        return self.figure(model, measure, share)

    def figure(self, model: Model, measure: Measure, share: float) -> Estimate:
        """Return a mean to the default accuracy, in a share of the time left."""
        return self.to_the_end(partial(estimate, model, measure), share)

    def to_the_end(self, scoring: Callable[[Run], Scores], share: float) -> Scores:
        """Score in a share of the time left. If Ctrl-C interrupts, score again in a moment."""
        if not self.run.halt.is_set():
            with self.run.interruptible():
                return scoring(self._step(share))
        return scoring(self._step(share))

    def side_figure(self, model: Model, measure: Measure, worlds: float, share: float) -> Estimate:
        """Return one of many lesser means: exactly if that is cheap, else from some worlds."""
        step = self._step(share)
        if costly_part(measure):
            return costly_mean(model, measure, step, worlds * measure.work(model))[0]
        most = visits_left(step, SCORING.exact_time_share)
        work, sweep_work = min(most, CHEAP_WORK), min(most, SWEEP_WORK)
        if mean := exact_figures(model, measure, step, work, sweep_work):
            return Estimate.exactly(mean.value)
        return estimate_from(model, measure, step, int(max(worlds, SCORING.fewest_side_worlds)))

    def _step(self, share: float) -> Run:
        """Return the run for one figure: a share of the time left, or a moment after Ctrl-C."""
        if not self.run.halt.is_set():
            return self.run.within(share * self.run.seconds_left)
        self._note("After Ctrl-C, the figures were scored on few worlds.")
        return replace(self.run, halt=Halt(), deadline=math.inf).within(SCORING.moment)

    def _note(self, note: str) -> None:
        if note not in self.notes:
            self.notes.append(note)


def difference(whole: Estimate, part: Estimate) -> Estimate:
    """Return the difference of two estimates, but at least 0.

    Each margin is √(a² + b²) of the two margins that move the difference that way. That holds for
    independent estimates, and errs wide if they share worlds.
    """
    value = max(0.0, whole.value - part.value)
    return Estimate(
        value=value,
        low=max(0.0, value - math.hypot(whole.value - whole.low, part.high - part.value)),
        high=value + math.hypot(whole.high - whole.value, part.value - part.low),
        samples=max(whole.samples, part.samples),
        exact=whole.exact and part.exact,
        converged=whole.converged and part.converged,
    )


def common_figures(
    model: Model, measure: Measure, removals: list[Integers], run: Run, work: float
) -> list[Estimate]:
    """Return what each of many removals leaves, for about `work` visits in all."""
    if costly_part(measure):
        steps = (run.within(run.seconds_left / left) for left in range(len(removals), 0, -1))
        return [
            costly_mean(model.without(removal), measure, step, work / len(removals))[0]
            for removal, step in zip(removals, steps, strict=True)
        ]
    names = [np.sort(removal).tobytes() for removal in removals]
    pending, known = dict(zip(names, removals, strict=True)), {}
    if swept := swept_remains(model, measure, removals, run):
        return [Estimate.exactly(value) for value in swept]
    if model.element_count <= SCORING.most_exact_elements:
        for name, removal in list(pending.items()):
            if run.seconds_left == 0:
                break
            value = exact_mean(model.without(removal), measure, run, SCORING.exact_work_each)
            if value is not None:
                known[name] = Estimate.exactly(value)
                del pending[name]
    if pending:
        query = Remains(model, measure, tuple(pending.values()))
        known.update(zip(pending, column_figures(query, run.branch("score"), work), strict=True))
    return [known[name] for name in names]


def column_figures(query: Query, run: Run, work: float) -> list[Estimate]:
    """Return the mean of each column of a query, for about `work` visits in all."""
    each = query.sparse_work or query.work
    worlds = np.clip(work / each, SCORING.fewest_common_worlds, SCORING.most_common_worlds)
    exact_work = min(SCORING.exact_share * work, visits_left(run, SCORING.exact_time_share))
    found = survey(query, run, int(worlds), exact_work=exact_work, stage="Scoring")
    return [found[column] for column in range(len(found))]
