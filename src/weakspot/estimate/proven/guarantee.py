"""Sample until a relative error of at most epsilon is proven, with probability 1 − delta."""

import math
from typing import NamedTuple

from weakspot.errors import InputError
from weakspot.estimate.exact.mean import CHEAP_WORK, MOST_WORK, exact_figures
from weakspot.estimate.forecast import affordable, check_duration, seconds_for
from weakspot.estimate.proven.betting import Bets
from weakspot.estimate.queries import Value
from weakspot.estimate.sampled.interval import Figures
from weakspot.estimate.sampled.sampler import WorldSampler
from weakspot.estimate.sampled.stream import Stream, draw
from weakspot.measures.base import Measure
from weakspot.results.estimate import Estimate
from weakspot.runtime.run import Run
from weakspot.spelling import option
from weakspot.worlds.model import Model

_PILOT_WORK = 4e6
"""The most visits for a pilot, the first sample, which sets the stakes and forecasts the work."""
_SHORT_PILOT_WORK = 1e5
"""A pilot takes at least this many visits, as fewer would save no time worth having."""
_PILOT_PER_ERROR = 4
"""Between those limits a pilot has this number ÷ epsilon samples, far fewer than the proof."""
_FEWEST_PILOT_SAMPLES = 16
"""A pilot has this many samples whatever they cost, as fewer show no variance to go by."""
_LEAST_GROWTH = 1 / 8
"""Each round adds at least this share of the samples so far, so that rounds stay few."""
_PROGRESS_SLACK = 1.25
"""Progress is shown against this multiple of the forecast, which may be too low."""
_SLIGHT_WORK = 1e8
"""If whole worlds settle the proof within this many visits, CSP is not worth a pilot."""
_MOST_BLIND_SECONDS = 180
"""While every sample is zero, a proof is refused if its forecast exceeds this many seconds. The
limit is low, because such a forecast is only the least that the proof can take."""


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
        """The visits to a node or link that the whole proof is expected to take."""
        return self.bets.forecast() * self.sample_work


def prove(model: Model, measure: Measure, run: Run, epsilon: float, delta: float) -> Figures:
    """Return the mean of a measure: exactly if that is cheap, else by the cheapest proof."""
    if mean := exact_figures(model, measure, run, affordable(CHEAP_WORK, run), sweep_work=0):
        return Figures.exactly(mean)
    if (maximum := measure.maximum(model)) == 0:
        return Figures.of(Estimate.exactly(0.0), maximum)
    if maximum == math.inf:
        raise InputError(
            f"{option('--epsilon')} needs a value that no world exceeds, and none is known for "
            f"{measure.name}."
        )
    worlds = WorldSampler(Value(model, measure), run.key("proof"))
    proof = _pilot(worlds, maximum, worlds.work, run, epsilon, delta)
    suits_csp = measure.allows_csp and not model.scenario_count
    if suits_csp and proof.work > _SLIGHT_WORK and run.seconds_left > 0:
        # Stakes and choice rest on the pilots, but only later samples are bet on.
        other = _component_proof(model, run, epsilon, delta)
        if isinstance(other, Estimate):
            return Figures.of(other, maximum)
        proof = min(proof, other, key=lambda each: each.work)
    if proof.work > CHEAP_WORK:
        enumerable = affordable(min(proof.work, MOST_WORK), run)
        if mean := exact_figures(model, measure, run, enumerable, sweep_work=0):
            return Figures.exactly(mean)
    return Figures.of(_settle(proof, run, epsilon, delta), maximum)


def prove_by_components(model: Model, run: Run, epsilon: float, delta: float) -> Estimate:
    """Return the EPC, proven by component sampling (CSP). Some pair must be able to connect."""
    proof = _component_proof(model, run, epsilon, delta)
    return proof if isinstance(proof, Estimate) else _settle(proof, run, epsilon, delta)


def _component_proof(model: Model, run: Run, epsilon: float, delta: float) -> _Proof | Estimate:
    """Return a proof by CSP after its pilot, or the answer itself if single links decide it."""
    from weakspot.estimate.sampled.csp import ComponentSampler, direct_pairs

    if (shortcut := direct_pairs(model, epsilon, delta)) is not None:
        return shortcut
    stream = ComponentSampler.of(model, run)
    return _pilot(stream, stream.maximum, stream.work, run, epsilon, delta)


def _pilot(
    stream: Stream, maximum: float, work: float, run: Run, epsilon: float, delta: float
) -> _Proof:
    affordable = max(_PILOT_WORK / work, _FEWEST_PILOT_SAMPLES)
    wanted = max(_PILOT_PER_ERROR / epsilon, _SHORT_PILOT_WORK / work, _FEWEST_PILOT_SAMPLES)
    moments = draw(stream, range(int(min(affordable, wanted))), run, math.inf)
    return _Proof(stream, Bets(maximum, epsilon, delta, moments), work)


def _settle(proof: _Proof, run: Run, epsilon: float, delta: float) -> Estimate:
    """Bet on rounds of samples until the error is proven or the time is up."""
    bets = proof.bets
    warned = False
    while not bets.is_settled() and run.seconds_left > 0:
        size, goal = bets.moments.size, bets.forecast()
        if not run.limited:
            warned = _check_duration(proof, run, epsilon, warned)
        count = int(min(max(goal - size, size * _LEAST_GROWTH), size))
        shown_goal = _PROGRESS_SLACK * max(goal, size + count)
        bets.add(draw(proof.stream, range(size, size + count), run, shown_goal))
    low, value, high = bets.interval()
    low = max(0.0, min(low, math.nextafter(value, -math.inf)))
    samples = bets.moments.size
    return Estimate(
        value=value, low=low, high=high, confidence=1 - delta, samples=samples, proven=True
    )


def _check_duration(proof: _Proof, run: Run, epsilon: float, warned: bool) -> bool:
    """Refuse a proof that would take hours, and warn once of a long one.

    Return whether the user has now been warned.
    """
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
