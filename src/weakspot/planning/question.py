"""What is to be planned: the changes on offer, the money, and the loss to withstand."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.estimate.rounding import ROUNDING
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
from weakspot.runtime.allowance import VISITS_PER_SECOND
from weakspot.worlds.model import Model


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

    @cached_property
    def unchanged(self) -> Problem:
        """The attacker's problem on the network as it stands."""
        return Problem(Model.of(self._bare), self.measure_of(self._bare), self.costs, self.k or 0)

    def problem(self, plan: Plan) -> Problem:
        """Return the attacker's problem once a plan is carried out."""
        if not plan:
            return self.unchanged
        costs = self.costs.copy()
        if isinstance(self.offer, Protections):
            costs[as_array(plan)] = np.inf
            return replace(self.unchanged, costs=costs)
        if isinstance(self.offer, Additions):
            cost = self.offer.removal_cost if self.takes_new_links else np.inf
            costs = np.append(costs, np.full(len(plan), cost))
        network = self.offer.applied(self._bare, plan)
        return Problem(Model.of(network), self.measure_of(network), costs, self.k or 0)

    @cached_property
    def most_coins(self) -> int:
        """The most changes in one plan that may or may not bring their link up."""
        offer = self.offer
        if not isinstance(offer, LinkOffer):
            return 0
        if offer.listed is None:
            return 0 if offer.chances(np.ones(1, np.int64))[0] == 1 else len(self.costs)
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
    def _bare(self) -> Network:
        """The network without what only people need, which is slow to copy for each plan."""
        return replace(self.offer.network, link_ids=None, link_columns={}, routes=None)


def room(budget: float) -> float:
    """Return a budget with room for rounding, so that 0.1 + 0.2 fits into 0.3."""
    return budget * (1 + ROUNDING)
