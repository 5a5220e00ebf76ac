"""What a measure with limits adds to a result: short areas, overloads, and how often it sheds."""

from dataclasses import dataclass, replace

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.estimate.sampled.interval import DEFAULT, Figures, figures, figures_from
from weakspot.measures.base import Measure
from weakspot.measures.limits import LimitedDelivery
from weakspot.measures.supply import Supply
from weakspot.network import Network
from weakspot.results.element import Element
from weakspot.results.estimate import Estimate
from weakspot.results.shortage import Overload, Shedding, Shortage
from weakspot.runtime.run import Run
from weakspot.tasks.task import Task
from weakspot.worlds.model import Model, Worlds

_MOST_AREAS = 20
_JOB_WORK, _JOBS = 1 << 22, 8
"""Outages times elements in one job of the list of overloads, and the jobs between deadlines."""
_CHANCE_SHARE = 0.6
"""The share of the time left for the chance of any shed. The rest is for naming risks."""
_CHANCE_PRECISION = replace(DEFAULT, of_loss=0.05, value_work=2e8, loss_work=4e8)
"""The chance of any shed is a second figure, so it gets less work than the mean."""


def list_shortages(network: Network, model: Model, measure: Measure) -> tuple[Shortage, ...]:
    """Return the areas that fall short with everything up that can be, the largest shed first."""
    model, measure = measure.without_valves(model)
    if not isinstance(measure, LimitedDelivery):
        return ()
    demands = measure.limits.demands
    living = Supply(measure.limits.supplies, demands).served(model, model.best_world())[0]
    generation = np.where(living, measure.limits.generation, 0)
    shortages = []
    for area in measure.short_areas(model, _MOST_AREAS):
        nodes = area.nodes[np.argsort(-demands[area.nodes], kind="stable")]
        links = area.full_links[np.argsort(-measure.limits.ratings[area.full_links], kind="stable")]
        shortages.append(
            Shortage(
                nodes=tuple(Element.of(network, node) for node in nodes.tolist()),
                full_links=tuple(
                    Element.of(network, network.node_count + e) for e in links.tolist()
                ),
                demand=float(f"{demands[nodes].sum():.12g}"),
                generation=float(f"{generation[nodes].sum():.12g}"),
                shed=area.shed,
            )
        )
    return tuple(shortages)


def list_overloads(task: Task, removal: Integers, outages: Integers) -> tuple[Overload, ...] | None:
    """Return the links that are overloaded at a case's own dispatch, the highest loading first.

    That is after a removal, and after each one of some further losses. Return None unless the
    measure is DC power flow, the case has a dispatch, and there is time for all of the losses.
    """
    network, model, measure, run = task.network, task.model.without(removal), task.measure, task.run
    if not isinstance(measure, LimitedDelivery):
        return None
    if (rows := measure.overloads(model, outages[:0])) is None:
        return None
    found = {(outage, link): flow for outage, link, flow in rows}
    size = 1 + _JOB_WORK // model.element_count
    jobs = [outages[first : first + size] for first in range(0, len(outages), size)]
    for first in range(0, len(jobs), _JOBS):
        if first and not run.seconds_left:
            return None
        run.progress("Listing overloads", first / len(jobs))
        for rows in run.map(_overloads, (model, measure), jobs[first : first + _JOBS]):
            if rows is None:
                return None
            found |= {(outage, link): flow for outage, link, flow in rows}
    limits = measure.limits
    overloads = [
        Overload(
            outage=None if outage < 0 else Element.of(network, outage),
            link=Element.of(network, network.node_count + link),
            flow=float(f"{abs(flow):.9g}"),
            rating=float((limits.ratings if flow > 0 else limits.backwards)[link]),
        )
        for (outage, link), flow in found.items()
    ]
    return tuple(sorted(overloads, key=lambda each: (each.outage is not None, -each.loading)))


def _overloads(
    question: tuple[Model, LimitedDelivery], outages: Integers
) -> list[tuple[int, int, float]] | None:
    return question[1].overloads(question[0], outages)


@dataclass(frozen=True, eq=False)
class _AllDelivered(Measure):
    """1 in a world that sheds nothing, and else 0."""

    name = "all delivered"
    unit = "probability"

    measure: Measure

    @property
    def is_monotone(self) -> bool:  # type: ignore[override]
        return self.measure.is_monotone

    def values(self, model: Model, worlds: Worlds) -> Floats:
        return np.where(self.measure.values(model, worlds) == self.measure.full(model), 1.0, 0.0)

    def maximum(self, model: Model) -> float:
        return float(self.measure.maximum(model) == self.measure.full(model))

    def work(self, model: Model) -> float:
        return self.measure.work(model)

    def proxy(self, model: Model) -> tuple[Model, Measure]:
        is_quick = self.measure.effects(model, with_links=True).in_one_pass
        return (model, self.measure) if is_quick else self.measure.proxy(model)


def measure_shedding(
    network: Network, model: Model, measure: Measure, found: Figures, samples: int | None, run: Run
) -> Shedding | None:
    """Return the mean shed and the chance of any, given the figures of a measure with limits."""
    if not measure.sheds:
        return None
    full = measure.full(model) or 0.0
    # What failures take keeps more digits than the whole less the value.
    is_all = len(model.uncertain) > 0 and measure.maximum(model) == full
    expected = found.lost if is_all else found.value.short_of(full)
    whole, share = _AllDelivered(measure), run.within(run.seconds_left * _CHANCE_SHARE)
    if whole.maximum(model) == 0:
        chance = Estimate.exactly(1.0)
    elif len(model.uncertain) == 0:
        chance = Estimate.exactly(1 - whole.best_value(model))
    elif samples is not None:
        chance = figures_from(model, whole, share, samples).lost
    else:
        chance = figures(model, whole, share, _CHANCE_PRECISION).lost
    return Shedding(expected=expected, chance=chance, in_time=network.origin.outage_times)
