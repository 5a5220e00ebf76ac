"""Estimate each node's chance of being cut off."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from weakspot.arrays import Flags, Floats, Integers
from weakspot.estimate.queries import Query
from weakspot.estimate.sampled.survey import survey
from weakspot.estimate.scoring import SCORING
from weakspot.measures.base import Measure
from weakspot.measures.service import Service
from weakspot.network import Network
from weakspot.results.cut_off import CutOff
from weakspot.results.estimates import Estimates
from weakspot.runtime.allowance import visits_left
from weakspot.runtime.run import Run
from weakspot.worlds.model import Model, Worlds

_WORK = 2e8
_FEWEST_WORLDS, _MOST_WORLDS = 64, 1 << 16


@dataclass(frozen=True, eq=False)
class _Unserved(Query):
    """One for each of some nodes that a world does not serve."""

    service: Service
    nodes: Integers

    def values(self, worlds: Worlds) -> Floats:
        """Return one column per node."""
        served = self.service.served(self.model, worlds).take(self.nodes, axis=1)
        return (~served).astype(np.float64)

    @property
    def work(self) -> float:
        """One count, and a column per node."""
        return self.measure.work(self.model) + len(self.nodes)

    @cached_property
    def limits(self) -> tuple[float, float]:
        """Those of a chance."""
        return 0.0, 1.0

    def node_worth(self, value: float) -> float:
        """Return 1, as one world can cut a node off."""
        return 1.0


def chances_of_cut_off(
    network: Network, model: Model, measure: Measure, run: Run, samples: int | None = None
) -> CutOff | None:
    """Return each node's chance of not being served, if the measure serves nodes.

    Only what the measure cannot work out is sampled, so a radial network is exact.
    """
    if (service := measure.service(model)) is None:
        return None
    rest = service.model
    never = ~service.served(rest, rest.best_world())[0]
    doubtful = np.flatnonzero(~never & ~_always_served(service))
    chances, exact = np.tile(never.astype(np.float64), (3, 1)), np.ones(len(never), np.bool_)
    drawn = 0
    if len(doubtful):
        query = _Unserved(rest, measure, service, doubtful)
        worlds = samples or int(np.clip(_WORK / query.work, _FEWEST_WORLDS, _MOST_WORLDS))
        work = min(_WORK, visits_left(run, SCORING.exact_time_share))
        stage = "Finding who is cut off"
        found = survey(query, run.branch("cut off"), max(2, worlds), exact_work=work, stage=stage)
        chances[:, doubtful] = found.values, found.lows, found.highs
        exact[doubtful], drawn = found.exact, found.samples
    values, lows, highs = np.minimum(1, chances * np.exp(service.logs) - np.expm1(service.logs))
    estimates = Estimates(values=values, lows=lows, highs=highs, exact=exact, samples=drawn)
    return CutOff(chances=estimates, demands=service.demands, in_time=network.origin.outage_times)


def _always_served(service: Service) -> Flags:
    """Flag the nodes that are served even if all that can fail does."""
    model = service.model
    nodes, _, groups = model.split(model.probabilities == 1)
    nodes[model.member_nodes[~groups[model.node_groups]]] = False
    links = (model.marginals == 1) & nodes[model.tails] & nodes[model.heads]
    worst = model.best_world()._replace(nodes=nodes[np.newaxis], links=links[np.newaxis])
    served: Flags = service.served(model, worst)[0]
    return served
