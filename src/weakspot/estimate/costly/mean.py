"""The mean of a costly measure, from the single failures and a sample of the other worlds.

With `s_i` for what the surprise of coin i takes from the likeliest world, and `c_i` for its chance,

    mean = likeliest − Σ c_i · s_i + the mean of each world's remainder,

where a world's remainder is its value less what the sum of its own `s_i` predicts. That is 0 in a
world with at most one surprise, so only the others are sampled. If some `s_i` are mere guesses, the
worlds with one surprise are sampled too, and the mean is still unbiased.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from weakspot.arrays import Floats
from weakspot.estimate.costly.singles import single_losses
from weakspot.estimate.costly.solving import Solving
from weakspot.estimate.costly.surprises import Surprises
from weakspot.estimate.sampled.moments import UNSEEN, Moments
from weakspot.measures.base import Measure
from weakspot.results.estimate import Estimate
from weakspot.runtime.allowance import VISITS_PER_SECOND
from weakspot.runtime.run import Run
from weakspot.worlds.enumeration import all_worlds, without_idle_coins, world_count
from weakspot.worlds.model import Model

_STAGE = "Solving worlds"
_FEWEST_WORLDS, _FIRST_WORLDS = 8, 64
_OF_VALUE, _OF_LOSS = 0.004, 0.02
"""Sampling ends once the margin is within these shares of the value and of the loss to failures."""
_EXACT_SHARE = 0.25
"""All worlds are solved if that takes at most this share of the work."""
_SINGLES_SHARE = 2.0
"""The single failures may take this many times the work of the sample."""
_MOST_SURPRISES = 5.0
"""If a world has more surprises on average, single ones say too little to be worth solving."""


class _FirstOrder(NamedTuple):
    """What each surprise alone takes from the likeliest world."""

    losses: Floats
    doubt: float
    """How far the mean may be off, as some of the losses are only known within a tolerance."""
    complete: bool
    converged: bool


def mean(
    model: Model, measure: Measure, run: Run, work: float, samples: int | None = None
) -> tuple[Estimate, Estimate]:
    """Return the mean and its shortfall from the maximum, for about `work` visits or `samples`."""
    model = without_idle_coins(model)
    solving, surprises = Solving(model, measure, run, _STAGE), Surprises(model)
    maximum, base = measure.maximum(model), solving.base(surprises.likeliest)
    seconds = work / VISITS_PER_SECOND if samples is None else samples * solving.each
    found = Estimate.exactly(base.value, base.converged) if world_count(model) == 1 else None
    is_all = np.all(model.uncertain >= model.first_scenario)
    share = _SINGLES_SHARE if is_all else _EXACT_SHARE
    if not found and samples is None and world_count(model) * solving.each <= share * seconds:
        found = _enumerated(solving)
    if not found:
        first = _first_order(solving, surprises, base.value, _SINGLES_SHARE * seconds)
        most = samples or max(_FEWEST_WORLDS, int(seconds / solving.each))
        found = _sampled(solving, surprises, base.value, first, most, is_fixed=samples is not None)
    if solving.can_diverge:
        found = replace(found, converged=bool(found.converged and base.converged is not False))
    else:
        found = replace(found, converged=None)
    return found, found.short_of(maximum)


def _enumerated(solving: Solving) -> Estimate | None:
    """Return the mean over all worlds, unless that takes over half of the time left."""
    run, total, converged = solving.run, 0.0, True
    solving.run = run.within(run.seconds_left / 2)
    for worlds, chances in all_worlds(solving.question.model):
        solved = solving.worlds(worlds)
        total, converged = (
            total + float(solved.values @ chances),
            converged and all(solved.converged),
        )
    solving.run = run
    return None if math.isnan(total) else Estimate.exactly(total, converged)


def _first_order(
    solving: Solving, surprises: Surprises, base: float, seconds: float
) -> _FirstOrder:
    model, chances, run = solving.question.model, surprises.chances, solving.run
    losses, coins = np.zeros(len(chances)), model.uncertain
    if chances.sum() > _MOST_SURPRISES:
        return _FirstOrder(losses, 0.0, complete=False, converged=True)
    solving.run = run.within(run.seconds_left / 2)
    is_failure = (coins < model.element_count) & (model.probabilities[coins] >= 0.5)
    others = np.flatnonzero(~is_failure)
    some = others[np.argsort(-chances[others], kind="stable")][: int(seconds / solving.each)]
    solved = solving.worlds(surprises.alone(some))
    losses[some] = np.nan_to_num(base - solved.values)
    singles = single_losses(solving, surprises.likeliest, coins[is_failure], seconds)
    solving.run, found = run, singles.losses
    losses[is_failure] = found.values
    complete = singles.settled.all() and np.isfinite(solved.values).sum() == len(others)
    converged = solved.converged.all() and (found.converged is None or found.converged.all())
    # The errors are as a rule far below the tolerance, and not all to one side.
    doubt = math.hypot(*(chances[is_failure] * (found.highs - found.values)).tolist())
    return _FirstOrder(losses, doubt * complete, bool(complete), bool(converged))


def _sampled(
    solving: Solving,
    surprises: Surprises,
    base: float,
    first: _FirstOrder,
    most: int,
    *,
    is_fixed: bool,
) -> Estimate:
    model, run = solving.question.model, solving.run
    least = 2 if first.complete and len(first.losses) > 1 else 1
    chance, maximum = surprises.chance_of(least), solving.question.measure.maximum(model)
    centre = base - float(surprises.chances @ first.losses)
    random, remainders = np.random.default_rng(run.key("score")), np.empty(0)
    converged, reach = first.converged, solving.question.measure.reach(model)
    while True:
        count = min(most - len(remainders), max(_FIRST_WORLDS, len(remainders)), model.batch_size)
        solving.done = lambda share: (len(remainders) + share * count) / most  # noqa: B023
        flags = surprises.draw(least, count, random)
        solved = solving.worlds(surprises.worlds(flags))
        new = (solved.values - base + flags @ first.losses)[np.isfinite(solved.values)]
        remainders, converged = np.append(remainders, new), converged and all(solved.converged)
        value = centre + chance * (remainders.mean() if len(remainders) else 0.0)
        margin = first.doubt + chance * _margin(remainders, first.losses, reach)
        is_narrow = margin <= min(_OF_VALUE * value, _OF_LOSS * abs(base - value))
        if len(remainders) >= most or run.seconds_left == 0 or (is_narrow and not is_fixed):
            break
    value, low, high = np.clip([value, value - margin, value + margin], 0, maximum).tolist()
    return Estimate(value=value, low=low, high=high, samples=len(remainders), converged=converged)


def _margin(remainders: Floats, losses: Floats, reach: float) -> float:
    """Return the half-width for the mean remainder, with room for a kind of world not yet met.

    Such a world may take as much as the worst that was seen, or all if none took anything.
    """
    if len(remainders) < 2:
        return reach
    step = float(np.abs(np.append(remainders, losses)).max()) or reach
    return float(Moments.of(remainders).noise[0]) + step * min(1, UNSEEN / len(remainders))
