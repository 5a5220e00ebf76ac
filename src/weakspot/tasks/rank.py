"""What does the loss of each single element cost?"""

from dataclasses import replace

import numpy as np

from weakspot.arrays import Integers
from weakspot.errors import InputError
from weakspot.estimate.accuracy import bound_note
from weakspot.estimate.exact.mean import CHEAP_WORK, is_enumerable, swept_losses
from weakspot.estimate.sampled.interval import Precision, estimate, estimate_from
from weakspot.estimate.sampled.survey import survey
from weakspot.estimate.scoring import SCORING
from weakspot.estimate.single import Case, SingleEffects, with_sharp_leaders
from weakspot.measures.base import Measure
from weakspot.measures.bursts import costly_part
from weakspot.options import public
from weakspot.options.questions import RankQuestion
from weakspot.results.estimates import Estimates
from weakspot.results.ranking import Ranking
from weakspot.runtime.allowance import visits_left
from weakspot.runtime.run import Run
from weakspot.spelling import option, switch
from weakspot.tasks.checks import whole_number
from weakspot.tasks.elements import removal_costs
from weakspot.tasks.shortages import list_overloads
from weakspot.tasks.task import Task, started
from weakspot.worlds.model import Model

__all__ = ["rank"]

_WORK = 2.4e8
_BEFORE = Precision(value_work=2e7, loss_work=2e7)
_MOST_WORK = 1e10
"""The fewest worlds may cost this much, a minute or two."""
_LINEAR = 20
"""Work of up to this much per element is never refused: the network itself is then large."""
_FEWEST_WORLDS, _MOST_WORLDS = 32, 1 << 16
_LEADERS, _HALF_WIDTH = 20, 0.01
"""Sampling ends early once this many of the worst losses are known to this relative error."""


@public(RankQuestion)
def rank(asked: RankQuestion) -> Ranking:
    """Estimate what the loss of each single element costs, and sort the worst first.

    An element's loss is the expected measure of the network less the same without that element.
    Losses do not add up: use `critical` for the elements that hurt most together.

    Args:

    >>> import weakspot
    >>> path = weakspot.read([("a", "b"), ("b", "c")], probability=0.5)
    >>> [(row.element.id, row.loss.value) for row in rank(path).top(2)]
    [('b', 1.25), ('a', 0.75)]
    """
    samples, top = asked.samples, asked.top
    if top is not None:
        top = whole_number(option("--top"), top, 1)
    if samples is not None:
        samples = whole_number("The number of samples", samples, 2)
    with started(asked) as task:
        model, chosen, run = task.model, task.measure, task.run
        ranked = np.flatnonzero(np.isfinite(removal_costs(task.network, asked.elements, asked)))
        closed, opening = task.with_ties_closed(), run.within(run.seconds_left / 5)
        if samples is None:
            before = estimate(model, chosen, opening, _BEFORE)
        else:
            before = estimate_from(model, chosen, opening, samples)
        losses = _losses(task, ranked, samples, share=0.5 if closed else 1)
        is_late = run.limited and run.seconds_left <= (asked.time_limit or 0) / 2 * bool(closed)
        switched = _losses(closed, ranked, samples, share=1) if closed else None
        overloads = list_overloads(task, ranked[:0], ranked)
    order = np.argsort(-losses.values, kind="stable")[:top]
    notes = bound_note("The worst loss", losses[order[0]]) if len(order) else ()
    if not costly_part(chosen):
        notes += _shortfall(samples, losses)
    elif is_late and not losses.exact.all():
        notes += (
            "The time limit ended the solves, so a loss with a wide interval is only a guess, and "
            f"may be far higher. Give a longer {option('--time-limit')}.",
        )
    if len(order) < len(ranked):
        notes += (f"{option('--top', top)} keeps the worst {top:,} of {len(ranked):,}.",)
    return Ranking(
        **task.fields(notes),
        order=ranked[order],
        losses=losses.take(order),
        ties_closed=None if switched is None else switched.take(order),
        overloads=overloads,
        before=before,
        elements=asked.elements,
    )


def _query(model: Model, measure: Measure, ranked: Integers, samples: int | None) -> SingleEffects:
    effects = measure.effects(model, with_links=bool(np.any(ranked >= model.node_count)))
    query = SingleEffects(model, measure, (Case(ranked[:0], ranked),), effects)
    worlds = min(samples or _FEWEST_WORLDS, _FEWEST_WORLDS) if len(model.uncertain) else 1
    if query.work * worlds > _MOST_WORK and query.work > _LINEAR * model.element_count:
        affordable = int(_MOST_WORK / query.work)
        fewer = f"Give {option('--samples', affordable)}, or rank" if affordable >= 2 else "Rank"
        raise InputError(
            f"Ranking {len(ranked):,} elements by {measure.unit} would take too long here. {fewer} "
            f"by plain {option('--measure', 'epc')} with {switch('--undirected')}, which needs "
            "one pass for all of them."
        )
    return query


def _losses(task: Task, ranked: Integers, samples: int | None, share: float) -> Estimates:
    """Return the loss of each ranked element, in a share of the time left."""
    model, measure = task.model, task.measure
    run = task.run.branch("rank").within(share * task.run.seconds_left)
    if costly_part(measure) is not None:
        from weakspot.estimate.costly import ranking

        return ranking.losses(model, measure, ranked, run, samples)
    losses = _surveyed(_query(model, measure, ranked, samples), run, samples)
    idle = measure.idle(model)[ranked]
    return replace(losses, highs=np.where(idle, 0.0, losses.highs), exact=losses.exact | idle)


def _surveyed(query: SingleEffects, run: Run, samples: int | None) -> Estimates:
    if samples is not None:
        return survey(query, run, samples)
    affordable = _MOST_WORLDS if run.limited else _WORK / query.work
    worlds = int(np.clip(affordable, _FEWEST_WORLDS, _MOST_WORLDS))
    exact_work = min(4 * CHEAP_WORK, visits_left(run, SCORING.exact_time_share))
    if not is_enumerable(query, exact_work):
        swept = swept_losses(query.model, query.measure, query.cases[0].elements, run)
        if swept is not None:
            return swept
    found = survey(query, run, worlds, exact_work=exact_work, enough=_leaders_are_known)
    return found if _leaders_are_known(found) else with_sharp_leaders(query, found, run)


def _leaders_are_known(losses: Estimates) -> bool:
    leaders = losses.take(np.argsort(-losses.values)[:_LEADERS])
    return bool(np.all(leaders.highs - leaders.lows <= 2 * _HALF_WIDTH * leaders.values))


def _shortfall(samples: int | None, losses: Estimates) -> tuple[str, ...]:
    if samples is None or losses.samples in (0, samples):
        return ()
    return (f"The time limit ended sampling after {losses.samples:,} of {samples:,} worlds.",)
