"""Each element's loss under a costly measure: in the likeliest world, and in a sample of others."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.estimate.costly.singles import single_losses
from weakspot.estimate.costly.solving import Solving
from weakspot.estimate.costly.surprises import Surprises
from weakspot.estimate.forecast import check_samples
from weakspot.estimate.sampled.moments import UNSEEN, Moments
from weakspot.measures.base import Measure
from weakspot.results.estimates import Estimates
from weakspot.runtime.allowance import VISITS_PER_SECOND
from weakspot.runtime.run import Run
from weakspot.worlds.enumeration import all_worlds, without_idle_coins, world_count
from weakspot.worlds.model import Model, Worlds

_SECONDS = 30.0
"""The counted seconds for the worlds other than the likeliest, on all workers together."""
_PASS_SECONDS = 0.01
"""What a pass over one world counts as at least."""
_MOST_WORLDS = 1024
_NEGLIGIBLE = 1e-4
"""Worlds that together have less than this chance are not sampled, and only widen the intervals."""


def losses(
    model: Model, measure: Measure, elements: Integers, run: Run, samples: int | None = None
) -> Estimates:
    """Return the mean loss of each element. `samples` fixes the number of other worlds."""
    model = without_idle_coins(model)
    solving, surprises = Solving(model, measure, run, "Solving single losses"), Surprises(model)
    first = single_losses(solving, surprises.likeliest, elements).losses
    if world_count(model) == 1:
        return first
    each, chance = solving.seconds + _PASS_SECONDS, surprises.chance_of(1)
    count = samples or int(min(_MOST_WORLDS, _SECONDS / each))
    check_samples(count, each * VISITS_PER_SECOND, run)
    if samples is None and world_count(model) <= count:
        batches, chances = zip(*all_worlds(model), strict=True)
        every = Worlds._make(map(np.concatenate, zip(*batches, strict=True)))
        if len(passes := _passes(solving, every, elements)) == len(every.keys):
            return _mixed(passes, np.concatenate(chances))
    count *= samples is not None or chance > _NEGLIGIBLE
    flags = surprises.draw(1, count, np.random.default_rng(run.key("survey")))
    passes = _passes(solving, surprises.worlds(flags), elements)
    shares = np.full(len(passes), chance / max(1, len(passes)))
    found = _mixed([first, *passes], np.append(1 - shares.sum(), shares))
    maximum, reach = measure.maximum(model), measure.reach(model)
    margins: Floats | float = reach
    if len(passes) > 1:
        # In a kind of world that was not met, a loss may double or vanish, or match the worst.
        changes = np.array([other.values - first.values for other in passes])
        steps = np.maximum(np.abs(found.values), float(np.abs(changes).max(initial=0)) or reach)
        margins = Moments.of(changes).noise + steps * min(1, UNSEEN / len(passes))
    return replace(
        found,
        lows=np.maximum(found.lows - chance * margins, -maximum),
        highs=np.minimum(found.highs + chance * margins, maximum),
        exact=np.zeros(len(elements), np.bool_),
        samples=len(passes) + 1,
    )


def _passes(solving: Solving, worlds: Worlds, elements: Integers) -> list[Estimates]:
    """Return the single losses of each world, as far as there is time to settle them all."""
    passes, count = list[Estimates](), len(worlds.keys)
    solving.done = lambda share: (len(passes) + share) / count
    while len(passes) < count and solving.run.seconds_left:
        world = Worlds._make(part[len(passes) : len(passes) + 1] for part in worlds)
        if not (found := single_losses(solving, world, elements)).settled.all():
            break
        passes.append(found.losses)
    return passes


def _mixed(passes: list[Estimates], shares: Floats) -> Estimates:
    """Return the weighted mean of the losses in some worlds."""
    values, lows, highs = (
        shares @ np.array([getattr(found, name) for found in passes])
        for name in ("values", "lows", "highs")
    )
    exact = np.logical_and.reduce([found.exact for found in passes])
    flags = [found.converged for found in passes if found.converged is not None]
    converged = np.logical_and.reduce(flags) if flags else None
    return Estimates(
        values=values, lows=lows, highs=highs, exact=exact, samples=0, converged=converged
    )
