"""Sample until a relative error of at most epsilon is proven, with probability 1 − delta."""

import math
from typing import NamedTuple

from weakspot.errors import InputError
from weakspot.estimate.exact.mean import CHEAP_WORK, MOST_WORK, exact_figures
from weakspot.estimate.forecast import affordable, check_duration, seconds_for
from weakspot.estimate.probes import Value
from weakspot.estimate.proven.betting import Bets
from weakspot.estimate.sampled.interval import Figures
from weakspot.estimate.sampled.sampler import WorldSampler
from weakspot.estimate.sampled.stream import Stream, draw
from weakspot.measures.base import Measure
from weakspot.results.estimate import Estimate
from weakspot.runtime.run import Run
from weakspot.spelling import option
from weakspot.worlds.model import Model

_PILOT_WORK = 4e6
_SLIGHT_WORK = 1e8
"""Whole worlds that settle within this many visits are not worth a pilot of CSP."""
_MOST_BLIND_SECONDS = 180
"""While every sample is zero, a forecast is only the least that a proof can take."""


def _other_ways() -> str:
    epsilon = option("--epsilon")
    return (
        f"Give a larger {epsilon}, add {option('--time-limit')} to get the interval that can be "
        f"proven in that time, or leave out {epsilon} for an estimate."
    )


class _Proof(NamedTuple):
    """A proof under way: its samples, and the bets on them."""

    stream: Stream
    bets: Bets
    sample_work: float

    @property
    def work(self) -> float:
        """The visits to a node or link that it is expected to take in all."""
        return self.bets.forecast() * self.sample_work


def prove(model: Model, measure: Measure, run: Run, epsilon: float, delta: float) -> Figures:
    """Return the mean of a measure: exactly if that is cheap, else by the cheapest proof."""
    if mean := exact_figures(model, measure, run, affordable(CHEAP_WORK, run), sweep_work=0):
        return Figures.exactly(mean)
    if (ceiling := measure.ceiling(model)) == 0:
        return Figures.of(Estimate.exactly(0.0), ceiling)
    worlds = WorldSampler(Value(model, measure), run.key("proof"))
    proof = _pilot(worlds, ceiling, measure.work(model), run, epsilon, delta)
    suits_csp = measure.allows_csp and not model.scenario_count
    if suits_csp and proof.work > _SLIGHT_WORK and run.seconds_left > 0:
        # Stakes and choice rest on the pilots, but only later samples are bet on.
        other = _component_proof(model, run, epsilon, delta)
        if isinstance(other, Estimate):
            return Figures.of(other, ceiling)
        proof = min(proof, other, key=lambda each: each.work)
    if proof.work > CHEAP_WORK:
        enumerable = affordable(min(proof.work, MOST_WORK), run)
        if mean := exact_figures(model, measure, run, enumerable, sweep_work=0):
            return Figures.exactly(mean)
    return Figures.of(_settle(proof, run, epsilon, delta), ceiling)


def prove_by_components(model: Model, run: Run, epsilon: float, delta: float) -> Estimate:
    """Return the EPC by CSP. Some pair must be able to connect."""
    proof = _component_proof(model, run, epsilon, delta)
    return proof if isinstance(proof, Estimate) else _settle(proof, run, epsilon, delta)


def _component_proof(model: Model, run: Run, epsilon: float, delta: float) -> _Proof | Estimate:
    """Return the plan for CSP, or the answer itself if its shortcut applies."""
    from weakspot.estimate.sampled.csp import ComponentSampler, direct_pairs

    if (shortcut := direct_pairs(model, epsilon, delta)) is not None:
        return shortcut
    stream = ComponentSampler.of(model, run)
    return _pilot(stream, stream.ceiling, stream.work, run, epsilon, delta)


def _pilot(
    stream: Stream, ceiling: float, work: float, run: Run, epsilon: float, delta: float
) -> _Proof:
    size = int(min(max(_PILOT_WORK / work, 16), max(4 / epsilon, 1e5 / work, 16)))
    return _Proof(
        stream, Bets(ceiling, epsilon, delta, draw(stream, range(size), run, math.inf)), work
    )


def _settle(proof: _Proof, run: Run, epsilon: float, delta: float) -> Estimate:
    bets, warned = proof.bets, False
    while not bets.is_settled() and run.seconds_left > 0:
        size, goal = bets.moments.size, bets.forecast()
        if not run.limited:
            warned = _check_duration(proof, run, epsilon, warned)
        count = int(min(max(goal - size, size / 8), size))
        bets.add(draw(proof.stream, range(size, size + count), run, 1.25 * max(goal, size + count)))
    low, value, high = bets.interval()
    low = max(0.0, min(low, math.nextafter(value, -math.inf)))
    samples = bets.moments.size
    return Estimate(
        value=value, low=low, high=high, confidence=1 - delta, samples=samples, proven=True
    )


def _check_duration(proof: _Proof, run: Run, epsilon: float, warned: bool) -> bool:
    """Refuse a proof that would take hours; warn once of a long one, and say if that was done."""
    seconds, seen = seconds_for(proof.work, run), proof.bets.moments
    if seen.most.any():
        task = f"Proving a relative error of {epsilon:g}"
        return check_duration(task, seconds, _other_ways(), warn=not warned) or warned
    if seconds > _MOST_BLIND_SECONDS:
        raise InputError(
            f"All of {seen.size:,} samples were zero, so the value is too small to prove a "
            f"relative error of {epsilon:g} in reasonable time. {_other_ways()}"
        )
    return warned
