"""Estimate many means at once from the same worlds, each with its own interval."""

from collections.abc import Callable

from weakspot.estimate.exact.mean import enumerated_means, is_enumerable
from weakspot.estimate.forecast import check_samples
from weakspot.estimate.probes import Probe
from weakspot.estimate.sampled.margins import Margins
from weakspot.estimate.sampled.sampler import WorldSampler
from weakspot.estimate.sampled.stream import draw
from weakspot.results.estimates import Estimates
from weakspot.runtime.run import Run

__all__ = ["is_enumerable", "survey"]

_FIRST_WORLDS = 2048


def survey(
    probe: Probe,
    run: Run,
    worlds: int,
    *,
    exact_work: float = 0.0,
    enough: Callable[[Estimates], bool] | None = None,
    stage: str = "Sampling worlds",
) -> Estimates:
    """Return the mean of each column of a probe, exactly if that takes at most `exact_work`.

    Else sample `worlds` worlds, or fewer if the estimates are `enough` or the deadline comes.
    """
    if is_enumerable(probe, exact_work):
        return Estimates.exactly(enumerated_means(probe, run))
    if enough is None:
        check_samples(worlds, probe.work, run)
    sampler = WorldSampler.of(probe, run.key("survey"), worlds)
    margins = Margins(sampler)
    first = worlds if enough is None else min(worlds, _FIRST_WORLDS)
    moments = draw(sampler, range(first), run, worlds, stage)
    while True:
        found = margins.estimates(moments)
        if moments.size == worlds or run.seconds_left == 0 or enough is None or enough(found):
            return found
        more = range(moments.size, min(worlds, 2 * moments.size))
        moments = moments.merge(draw(sampler, more, run, worlds, stage))
