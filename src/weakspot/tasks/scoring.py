"""Score a chosen removal on fresh worlds, beside the intact network and the top degrees."""

from dataclasses import dataclass

import numpy as np

from weakspot.arrays import Integers
from weakspot.estimate.accuracy import Accuracy, bound_note
from weakspot.estimate.sampled.first_order import blind_spot_note
from weakspot.estimate.scoring import FreshScorer
from weakspot.measures.base import Measure
from weakspot.measures.group_losses import GroupLosses
from weakspot.problem import Problem
from weakspot.results.estimate import Estimate
from weakspot.runtime.run import Run
from weakspot.spelling import option
from weakspot.tasks.task import Task
from weakspot.worlds.model import Model


@dataclass(frozen=True)
class RemovalScores:
    """Three estimates from the same worlds."""

    before: Estimate
    after: Estimate
    top_degree: Estimate
    notes: tuple[str, ...]


def score_removal(
    problem: Problem, removal: Integers, beta: float | None, accuracy: Accuracy, run: Run
) -> RemovalScores:
    """Return the scores, with notes on any that fall short of what was asked for."""
    scorer = FreshScorer(run, accuracy)

    def left(lost: Integers) -> tuple[Model, Measure]:
        model, measure = problem.model.without(lost), problem.measure
        if isinstance(measure, GroupLosses):  # The plain measure has quicker and exact ways.
            return measure.plain(model), measure.inner
        return model, measure

    model, top = problem.model, problem.top_degree()
    after = scorer.main_figure(*left(removal), share=0.5)
    before = scorer.main_figure(*left(removal[:0]), share=0.5) if len(removal) else after
    if np.array_equal(np.sort(top), np.sort(removal)):
        top_degree = after
    else:
        top_degree = scorer.figure(*left(top), share=1) if len(top) else before
    notes = scorer.notes or list(accuracy.shortfall(after, timed_out=run.limited))
    notes += bound_note("What the removal leaves", after)
    notes += () if after.proven else blind_spot_note(model, after.samples)
    if beta is not None and after.high > beta * before.high * (1 + 1e-12):
        notes.append(
            "On fresh worlds the removal is so near the threshold that its interval reaches "
            f"above it. Lower {option('--beta')} a little for a margin."
        )
    return RemovalScores(before, after, top_degree, tuple(notes))


def after_switching(task: Task, removal: Integers) -> Estimate | None:
    """Return what a removal leaves once all open ties are closed, if there are any."""
    if (closed := task.with_ties_closed()) is None:
        return None
    return FreshScorer(task.run).figure(closed.model.without(removal), closed.measure, share=0.5)
