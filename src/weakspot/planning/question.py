"""What is to be planned: the changes on offer, the money, and the loss to withstand."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.estimate.probes import Value
from weakspot.estimate.rounding import ROUNDING
from weakspot.estimate.sampled.cut_sets import CutSets, find_cut_sets
from weakspot.estimate.sampled.tilt import TILT
from weakspot.measures.base import Measure
from weakspot.network import Network
from weakspot.planning.offers import (
    Additions,
    LinkOffer,
    Offer,
    Plan,
    Protections,
    Upgrades,
    as_array,
)
from weakspot.planning.parameters import PLANNING
from weakspot.problem import Problem
from weakspot.runtime.allowance import VISITS_PER_SECOND, visits_left
from weakspot.runtime.run import Run
from weakspot.worlds.model import Model

_REMEMBERED_PLANS = 8


@dataclass(frozen=True, eq=False)
class Question:
    """Find changes that cost at most `spend`, after which the worst loss leaves the most.

    A *loss* is a removal that makes sense under any plan: it names the new link of change `c` as
    element `element_count + c`. Against random failures alone, the only loss is the empty one.
    """

    offer: Offer
    spend: float
    measure_of: Callable[[Network], Measure]
    costs: Floats
    """What it costs to remove each element of the network as it stands."""
    k: float | None
    """The attacker's budget; None to plan against random failures alone."""
    takes_new_links: bool = False
    """Whether a new link can be part of a loss."""
    model_of: Callable[[Network], Model] = Model.of
    cut_sets: CutSets | None = None
    """Against random failures alone, the failures at which sampled worlds are aimed."""

    def with_cut_sets(self, run: Run) -> Question:
        """Return the question with its cut sets, if failures are so rare that it needs them."""
        model = self.unchanged.model
        risks = 1 - model.probabilities[model.uncertain]
        if self.k is not None or len(risks) == 0:
            return self
        if np.median(risks) > PLANNING.seldom and risks.min() >= TILT.rare:
            return self
        work = min(
            PLANNING.cut_set_seconds * VISITS_PER_SECOND, visits_left(run, PLANNING.cut_set_share)
        )
        with run.interruptible():
            found = find_cut_sets(self._probe, run.key("cut sets"), work)
            return replace(self, cut_sets=found)
        return self

    def above_reference(self, values: Floats) -> Floats:
        """Return values of the measure as the planner compares them.

        Against random failures alone they count from the best world of the network as it stands,
        so that a tiny loss keeps its digits.
        """
        if self.k is not None:
            return values
        return self._probe.offsets(values, self._best_value)

    def after_losing(self, problem: Problem, lost: float) -> float:
        """Return, as `above_reference` does, what a problem keeps that loses so much on average."""
        best = problem.measure.best_value(problem.model)
        return float(self.above_reference(np.asarray(best))) - lost

    @cached_property
    def _probe(self) -> Value:
        return Value(self.unchanged.model, self.unchanged.measure)

    @cached_property
    def _best_value(self) -> float:
        return self.unchanged.measure.best_value(self.unchanged.model)

    @cached_property
    def unchanged(self) -> Problem:
        """The attacker's problem on the network as it stands."""
        return Problem(
            self.model_of(self.bare), self.measure_of(self.bare), self.costs, self.k or 0
        )

    def problem(self, plan: Plan) -> Problem:
        """Return the attacker's problem once a plan is carried out."""
        if not plan:
            return self.unchanged
        return self._remembered(plan)

    def links(self, plan: Plan) -> Integers:
        """Return where a plan's links stand in its model. New ones follow any groups' stand-ins."""
        assert isinstance(self.offer, LinkOffer)
        stand_ins = self.unchanged.model.link_count - self.bare.link_count
        return self.offer.links(plan) + stand_ins * isinstance(self.offer, Additions)

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_remembered"}

    @cached_property
    def _remembered(self) -> Callable[[Plan], Problem]:
        """The latest problems are kept, as a plan is often scored several times in a row."""
        return lru_cache(_REMEMBERED_PLANS)(self._planned)

    def _planned(self, plan: Plan) -> Problem:
        costs = self.costs.copy()
        if isinstance(self.offer, Protections):
            costs[as_array(plan)] = np.inf
            return replace(self.unchanged, costs=costs)
        network = self.offer.applied(self.bare, plan)
        if not isinstance(self.offer, Additions):
            return replace(self.unchanged, model=self.model_of(network))
        cost = self.offer.removal_cost if self.takes_new_links else np.inf
        costs = np.append(costs, np.full(len(plan), cost))
        return Problem(self.model_of(network), self.measure_of(network), costs, self.k or 0)

    @cached_property
    def most_coins(self) -> int:
        """The most changes in one plan that may or may not bring their link up."""
        offer = self.offer
        if not isinstance(offer, LinkOffer):
            return 0
        if offer.listed is None:
            assert isinstance(offer, Additions)
            return 0 if offer.standards.usual_probability == 1 else len(self.costs)
        prices = np.sort(offer.costs(offer.listed[offer.chances(offer.listed) < 1]))
        return int(np.sum(np.cumsum(prices) <= room(self.spend)))

    @cached_property
    def has_shortcut(self) -> bool:
        """Whether one pass over a world gives the gain of every link."""
        model, measure = self.unchanged.model, self.unchanged.measure
        nobody = np.empty(0, np.uint32)
        return measure.link_gains(model, model.best_world(), nobody, nobody) is not None

    @cached_property
    def world_seconds(self) -> float:
        """The counted work of measuring one world."""
        visits = self.unchanged.measure.work(self.unchanged.model) + PLANNING.world_visits
        return visits / VISITS_PER_SECOND

    @property
    def has_gains(self) -> bool:
        """Whether the gains of all changes come from the worlds of one plan."""
        return self.has_shortcut or isinstance(self.offer, Upgrades)

    def recounts(self, count: int) -> float:
        """Return how often a world is measured again for the gains of `count` changes."""
        if self.has_shortcut and not (
            self.offer.network.valves and isinstance(self.offer, Upgrades)
        ):
            return 0.0
        # An upgrade gains only in the worlds that have its link down.
        down = 1 - self.unchanged.model.marginals.mean() if self.has_gains else 1
        return count * float(down)

    def gains_seconds(self, count: int) -> float:
        """Return the counted seconds to find what each of `count` changes gains in one world."""
        if not self.has_gains:
            return count * self.world_seconds
        counts = PLANNING.gains_counts + self.recounts(count)
        return counts * self.world_seconds + count / VISITS_PER_SECOND

    @property
    def usual_seconds(self) -> float:
        """The counted work of planning without a time limit."""
        base = PLANNING.random_seconds if self.k is None else PLANNING.attack_seconds
        size = max(1.0, len(self.costs) / PLANNING.base_elements)
        return float(base * size**PLANNING.growth)

    def loss_of(self, plan: Plan, removal: Integers) -> Integers:
        """Return a removal from the network that a plan makes, as a loss."""
        first, loss = len(self.costs), np.sort(removal)
        loss[loss >= first] = first + as_array(plan)[loss[loss >= first] - first]
        return loss

    @cached_property
    def bare(self) -> Network:
        """The network without what only people need, which is slow to copy for each plan."""
        network = self.offer.network
        ids = None if network.hydraulics is None else network.link_ids
        return replace(network, link_ids=ids, link_columns={}, routes=None, ties=None)


def room(budget: float) -> float:
    """Return a budget with room for rounding, so that 0.1 + 0.2 fits into 0.3."""
    return budget * (1 + ROUNDING)
