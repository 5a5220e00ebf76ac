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
from weakspot.estimate.queries import Value
from weakspot.estimate.sampled.biasing import BIASING
from weakspot.estimate.sampled.cut_sets import CutSets
from weakspot.estimate.sampled.moments import UNSEEN
from weakspot.measures.effects import quickest_losses
from weakspot.measures.sparse import NO_REMOVAL, sparse_pass
from weakspot.runtime.run import Run
from weakspot.spelling import option
from weakspot.worlds.failures import failures_of
from weakspot.worlds.model import Model, matches


@dataclass(frozen=True)
class PassParameters:
    """When single failures are scored by passes over whole worlds, and by how many passes."""

    seldom: float = 5.0
    """Passes are made if a sample is expected to meet some failure fewer times than this, or if
    some failure is rare. Higher values make passes for more networks, which costs time."""
    most_elements: int = 100_000
    """A network with more nodes and links gets passes only for rare failures, because they would
    slow an ordinary estimate."""
    share: float = 0.25
    """The work of all passes, as a share of the sample's work. More passes see more of what a
    failure does together with common ones."""
    most_share: float = 2.5
    """If the fewest passes under the measure itself cost more than this multiple of the sample's
    work, connected pairs stand in for it. They aim the biasing, but take no noise out."""
    quick_visits: int = 20
    """A pass of up to this many visits per element is always cheap enough, whatever
    `most_share`."""
    fewest: int = 2
    """The fewest passes. It takes two to tell the sure part of a loss from the part that varies."""
    most: int = 16
    """The most passes. Further ones seldom change the least or the most that a failure costs."""
    seconds_per_element: float = 6e-6
    """Passes cannot stop halfway, so they are skipped with fewer seconds left per element."""
    controlled: float = 0.09
    """Only failures with a chance below this are scored. A higher limit takes more noise out, but
    each such failure that a world contains takes time."""
    pair_work: int = 40
    most_pairs: int = 1 << 20
    """Each pair of links that is a cut counts as this many visits, and at most so many are used."""
    series_failures: float = 0.5
    """Links in series are not taken in pairs if more than this many of them fail in an average
    world, as the harms of those pairs would mostly overlap."""


PASSES = PassParameters()
_COUNT_ROUNDING = 1e-6
"""The number of samples that a note advises is not rounded up for an excess below this."""


class SingleLosses(NamedTuple):
    """For each coin, what its failure would have cost in the passes in which it was up."""

    sure: Floats
    """The least cost in any pass. Its mean over worlds is known, so it is a control variate."""
    possible: Floats
    """By how much the highest cost exceeded `sure`, which tells the biasing where to aim."""
    passes: int
    """The number of passes under the measure itself; 0 if connected pairs stood in for it."""
    screened: Flags
    """The coins for which the passes would have shown that one failure splits the network."""


def single_losses(query: Value, run: Run, worlds: int) -> SingleLosses | None:
    """Return the single losses, if a sample of some worlds needs them and there is time."""
    model, measure = query.model, query.measure
    coins, chances = _reliable_elements(model)
    has_rare = bool(np.any(chances < BIASING.rare))
    is_small = model.element_count <= PASSES.most_elements
    meetings = 0 if query.sparse_work else worlds
    if not has_rare and not (is_small and np.any(meetings * chances < PASSES.seldom)):
        return None
    if run.seconds_left < PASSES.seconds_per_element * model.element_count:
        return None
    with_links = bool(coins[-1] >= model.node_count)
    work = worlds * measure.work(model)
    effects = measure.effects(model, with_links=with_links)
    effects = quickest_losses(measure, model, effects, len(coins))
    is_quick = effects.work(len(coins)) <= max(
        PASSES.most_share * work / PASSES.fewest, PASSES.quick_visits * model.element_count
    )
    is_quick &= effects.in_one_pass or query.sparse_work is not None
    if not (is_own := is_quick and not measure.is_noisy(model)):
        if not has_rare:
            return None
        simpler, proxy = measure.proxy(model)
        effects = proxy.effects(simpler, with_links=with_links)
    affordable = PASSES.share * work / effects.work(len(coins))
    passes = int(np.clip(affordable, PASSES.fewest, PASSES.most))
    key = run.key("singles")
    least, most = np.full(len(coins), np.inf), np.zeros(len(coins))
    for number in range(passes):
        world = model.draw(key, number, 1)
        losses = effects.values(world, coins[:0], coins)[0]
        up = np.hstack(world[:2])[0, coins]
        least, most = np.where(up, np.minimum(least, losses), least), np.maximum(most, losses)
    sure, possible = np.zeros((2, len(model.probabilities)))
    sure[coins] = np.where(np.isfinite(least) & is_own, least, 0)
    possible[coins] = most - sure[coins]
    is_spread = not model.directed and np.isfinite(measure.node_worth(model, 0.0))
    screened = np.zeros(len(sure), np.bool_)
    screened[coins] = is_own or is_spread
    return SingleLosses(sure, possible, passes * is_own, screened)


def small_cuts(query: Value, singles: SingleLosses, work: float) -> CutSets:
    """Return the single failures that surely do harm, and the pairs of links if `work` allows.

    The sets are thorough if no other two coins can do harm together.
    """
    model, risks = query.model, 1 - query.model.probabilities
    coins = np.flatnonzero(singles.sure)
    found = CutSets(coins[:, np.newaxis], risks[coins], singles.sure[coins], len(risks))
    if query.sparse_work is None or (sparse := sparse_pass(query.measure, model)) is None:
        return found
    links = _reliable_elements(model)[0]
    links = links[links >= model.node_count]
    labels = sparse.cut_labels()[links - model.node_count]
    links, labels = links[labels != 0], labels[labels != 0]
    _, series, sizes = np.unique(labels, return_inverse=True, return_counts=True)
    is_apart = np.bincount(series, risks[links]) <= PASSES.series_failures
    if np.sum(sizes * (sizes - 1) * is_apart) / 2 > min(work / PASSES.pair_work, PASSES.most_pairs):
        return found
    links, series = links[is_apart[series]], series[is_apart[series]]
    firsts, seconds = matches(series, series)
    pairs = links[np.column_stack([firsts, seconds])[firsts < seconds]]
    best = sparse.values(NO_REMOVAL)[0, 0]
    harms = best - sparse.values(failures_of(pairs))[:, 0] - singles.sure[pairs].sum(axis=1)
    pairs, harms = pairs[harms > 0], harms[harms > 0]
    coins = model.uncertain
    only_links = np.all((coins >= model.node_count) & (coins < model.element_count))
    is_plain = only_links and not model.directed and risks[coins].max() < BIASING.rare
    return CutSets(
        members=np.vstack([np.tile(found.members, 2), pairs]),
        chances=np.append(found.chances, risks[pairs].prod(axis=1)),
        harms=np.append(found.harms, harms),
        coin_count=len(risks),
        is_thorough=bool(is_plain and singles.passes and is_apart.all()),
    )


def blind_spot_note(model: Model, samples: int) -> tuple[str, ...]:
    """Return a note if neither a sample nor passes will have met each single failure."""
    if samples == 0 or model.element_count <= PASSES.most_elements:
        return ()
    least = _reliable_elements(model)[1].min(initial=1)
    if least < BIASING.rare or samples * least >= UNSEEN:
        return ()
    return (
        f"The {samples:,} worlds drawn can miss a failure of chance {least:.2g}. If a single such "
        "link or node may hold large parts of the network together, give "
        f"{option('--samples', math.ceil(PASSES.seldom / least - _COUNT_ROUNDING))} or more.",
    )


def _reliable_elements(model: Model) -> tuple[Integers, Floats]:
    """Return the nodes and links that seldom fail, and the chances that they do."""
    chances = 1 - model.probabilities[: model.element_count]
    elements = np.flatnonzero((chances > 0) & (chances < PASSES.controlled))
    return elements, chances[elements]
