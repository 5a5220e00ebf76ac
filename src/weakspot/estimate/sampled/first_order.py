"""What single failures cost, from a few passes that each score every node and link.

A sample of N worlds misses most failures whose chance is under 1/N, and one of those may be a
bridge that outweighs all the rest. These passes see every such failure, however unlikely.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from weakspot.arrays import Flags, Floats, Integers
from weakspot.estimate.sampled.moments import UNSEEN
from weakspot.estimate.sampled.tilt import TILT
from weakspot.measures.base import Measure
from weakspot.runtime.run import Run
from weakspot.spelling import option
from weakspot.worlds.model import Model


@dataclass(frozen=True)
class PassParameters:
    """When the passes are made, and how many."""

    seldom: float = 5.0
    """They are made if some failure is rare, or if a sample would meet one less often than this."""
    most_elements: int = 100_000
    """On a larger network they would slow an ordinary estimate, so only rare failures get them."""
    share: float = 0.25
    """Their work, as a share of the sample's. More passes see more of what common failures do."""
    most_share: float = 2.5
    """Connected pairs stand in for a measure whose fewest passes cost more than this share."""
    fewest: int = 2
    most: int = 16
    seconds_per_element: float = 6e-6
    """With less time than this left they are not made, as they cannot stop halfway."""
    controlled: float = 0.09
    """Only failures less likely than this are controlled, as each one met takes time."""


PASSES = PassParameters()
_LINEAR = 20
"""A pass of up to this many visits per element is always quick enough."""


class SingleLosses(NamedTuple):
    """Per coin, what its failure cost in some worlds where it was up."""

    sure: Floats
    """The least of that. Its mean is known, so it serves as a control variate."""
    possible: Floats
    """How much more it came to, which tells the tilt where to aim."""
    passes: int
    """How often the measure itself was scored; 0 if connected pairs stood in for it."""
    screened: Flags
    """The coins that would have shown it if their failure alone could split the network."""


def single_losses(model: Model, measure: Measure, run: Run, worlds: int) -> SingleLosses | None:
    """Return the single losses, if a sample of some worlds needs them and there is time."""
    coins, chances = _reliable_elements(model)
    has_rare = bool(np.any(chances < TILT.rare))
    is_small = model.element_count <= PASSES.most_elements
    if not has_rare and not (is_small and np.any(worlds * chances < PASSES.seldom)):
        return None
    if run.seconds_left < PASSES.seconds_per_element * model.element_count:
        return None
    with_links, work = bool(coins[-1] >= model.node_count), worlds * measure.work(model)
    effects = measure.effects(model, with_links=with_links)
    is_quick = effects.work(len(coins)) <= max(
        PASSES.most_share * work / PASSES.fewest, _LINEAR * model.element_count
    )
    if not (is_own := effects.in_one_pass and is_quick and not measure.is_noisy(model)):
        if not has_rare:
            return None
        simpler, proxy = measure.proxy(model)
        effects = proxy.effects(simpler, with_links=with_links)
    affordable = PASSES.share * work / effects.work(len(coins))
    passes, key = int(np.clip(affordable, PASSES.fewest, PASSES.most)), run.key("singles")
    least, most = np.full(len(coins), np.inf), np.zeros(len(coins))
    for number in range(passes):
        world = model.draw(key, number, 1)
        losses, up = effects.values(world, coins[:0], coins)[0], np.hstack(world[:2])[0, coins]
        least, most = np.where(up, np.minimum(least, losses), least), np.maximum(most, losses)
    sure, possible = np.zeros((2, len(model.probabilities)))
    sure[coins] = np.where(np.isfinite(least) & is_own, least, 0)
    possible[coins] = most - sure[coins]
    is_spread = not model.directed and np.isfinite(measure.node_worth(model, 0.0))
    screened = np.zeros(len(sure), np.bool_)
    screened[coins] = is_own or is_spread
    return SingleLosses(sure, possible, passes * is_own, screened)


def blind_spot_note(model: Model, samples: int) -> tuple[str, ...]:
    """Return a note if neither a sample nor passes will have met each single failure."""
    if samples == 0 or model.element_count <= PASSES.most_elements:
        return ()
    least = _reliable_elements(model)[1].min(initial=1)
    if least < TILT.rare or samples * least >= UNSEEN:
        return ()
    return (
        f"The {samples:,} worlds drawn can miss a failure of chance {least:.2g}. If a single such "
        "link or node may hold large parts of the network together, give "
        f"{option('--samples', math.ceil(PASSES.seldom / least - 1e-6))} or more.",
    )


def _reliable_elements(model: Model) -> tuple[Integers, Floats]:
    """Return the nodes and links that seldom fail, and the chances that they do."""
    chances = 1 - model.probabilities[: model.element_count]
    elements = np.flatnonzero((chances > 0) & (chances < PASSES.controlled))
    return elements, chances[elements]
