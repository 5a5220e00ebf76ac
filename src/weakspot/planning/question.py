"""What is to be planned: the changes on offer, the money, and the loss to withstand."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.estimate.queries import Value
from weakspot.estimate.rounding import ROUNDING
from weakspot.estimate.sampled.biasing import BIASING
from weakspot.estimate.sampled.cut_sets import CutSets, find_cut_sets
from weakspot.measures.base import Measure
from weakspot.measures.bursts import costly_part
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
from weakspot.worlds.model import Model, Worlds

_REMEMBERED_PLANS = 8
_SCREENED_LINKS = 256
"""A measure that must test each link for what it carries tests only this many."""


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
    """The failures at which sampled worlds are aimed, if `heeds_failures`."""

    def with_cut_sets(self, run: Run) -> Question:
        """Return the question with its cut sets, if failures are so rare that it needs them."""
        model = self.unchanged.model
        risks = 1 - model.probabilities[model.uncertain]
        if len(risks) == 0 or not self.heeds_failures:
            return self
        if not self.fails_seldom and risks.min() >= BIASING.rare:
            return self
        work = min(
            PLANNING.cut_set_seconds * VISITS_PER_SECOND, visits_left(run, PLANNING.cut_set_share)
        )
        with run.interruptible():
            if self.is_costly:
                return replace(self, cut_sets=self._single_failures(run))
            return replace(self, cut_sets=find_cut_sets(self._query, run.key("cut sets"), work))
        return self

    def _single_failures(self, run: Run) -> CutSets | None:
        """Return the coins that do harm alone under a costly measure, as far as time allows."""
        from weakspot.estimate.costly.singles import single_losses
        from weakspot.estimate.costly.solving import Solving

        model, share = self.unchanged.model, PLANNING.singles_share
        run = run.within(share * run.seconds_left)
        solving = Solving(model, self.unchanged.measure, run, "Solving single failures")
        coins = model.uncertain[model.probabilities[model.uncertain] >= 0.5]
        elements, groups = np.split(coins, [np.searchsorted(coins, model.element_count)])
        intact = self.failing(groups[:0])
        harms = single_losses(solving, intact, elements, share * self.usual_seconds).losses.values
        left = solving.worlds(self.failing(groups)).values
        harms = np.append(harms, left[0] - left[1:])
        coins, harms = coins[harms > 0], harms[harms > 0]
        risks = 1 - model.probabilities[coins]
        count = len(model.probabilities)
        return CutSets(coins[:, np.newaxis], risks, harms, count) if len(coins) else None

    def failing(self, coins: Integers) -> Worlds:
        """Return the likeliest world, and then that world with each of some coins down."""
        model = self.unchanged.model
        up = np.tile(model.probabilities >= 0.5, (1 + len(coins), 1))
        up[1 + np.arange(len(coins)), coins] = False
        return model.fixed(up)

    @property
    def is_costly(self) -> bool:
        """Whether the measure runs a solver for each world, so that a plan meets few worlds."""
        return costly_part(self.unchanged.measure) is not None

    @property
    def heeds_failures(self) -> bool:
        """Whether the worlds must be aimed at failures, for plans to differ on them."""
        return self.k is None or (self.is_costly and isinstance(self.offer, Upgrades))

    @cached_property
    def fails_seldom(self) -> bool:
        """Whether the coins are so reliable that the likeliest world is a good guide."""
        model = self.unchanged.model
        risks = 1 - model.probabilities[model.uncertain]
        return len(risks) == 0 or bool(np.median(risks) <= PLANNING.seldom)

    @cached_property
    def worst_failures(self) -> Integers:
        """The few coins that do most harm alone, given how often they fail; the worst first."""
        if (sets := self.cut_sets) is None:
            return np.empty(0, np.int64)
        coins = sets.members[np.argsort(-sets.chances * sets.harms, kind="stable"), 0]
        return np.array([*dict.fromkeys(coins.tolist())][: PLANNING.guides], np.int64)

    @cached_property
    def busiest(self) -> list[int]:
        """The few links that carry most with nothing lost, as elements."""
        model, measure = self.unchanged.model, self.unchanged.measure
        loads = measure.carried(model)
        if (costly := costly_part(measure)) is not None:
            wanted = model.node_count + np.argsort(-loads, kind="stable")[:_SCREENED_LINKS]
            likely, most, _ = costly.outlook(model, model.best_world(), wanted)
            flows = np.where(np.isfinite(most), most, likely)[model.node_count :]
            loads = flows if flows.any() else loads
        order = np.argsort(-loads, kind="stable")[: PLANNING.guides if self.k is None else 1]
        return [model.node_count + link for link in order.tolist()]

    def above_reference(self, values: Floats) -> Floats:
        """Return values of the measure as the planner compares them.

        Against random failures alone they count from the best world of the network as it stands,
        so that a tiny loss keeps its digits.
        """
        if self.k is not None:
            return values
        return self._query.offsets(values, self._best_value)

    def after_losing(self, problem: Problem, lost: float) -> float:
        """Return, as `above_reference` does, what a problem keeps that loses so much on average."""
        best = problem.measure.best_value(problem.model)
        return float(self.above_reference(np.asarray(best))) - lost

    @cached_property
    def _query(self) -> Value:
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
    def setup_seconds(self) -> float:
        """The counted work of building a solver for a plan's new links."""
        is_rebuilt = self.is_costly and isinstance(self.offer, Additions)
        return PLANNING.setup_solves * self.world_seconds * is_rebuilt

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
        solving = min(PLANNING.solves * self.world_seconds, PLANNING.most_solving_seconds)
        return max(float(base * size**PLANNING.growth), solving * self.is_costly)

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
