"""Build links so that no region can be cut off cheaply.

A *region* is a set of nodes that some loss has cut off. Judged by a fixed loss, one new link into
a region mends it wholly, while in truth the attacker takes one more element and cuts it off again.
So here each new link that leaves a region only raises that region's price. The search spreads the
links over the regions that still take most for their price, and each attack adds new regions.
"""

from __future__ import annotations

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.estimate.rounding import TINY_COST
from weakspot.planning.offers import Additions, Plan, as_array, as_plan
from weakspot.planning.parameters import REGIONS
from weakspot.planning.question import Question, room
from weakspot.planning.standards import typical
from weakspot.runtime.allowance import VISITS_PER_SECOND, Allowance
from weakspot.worlds.pieces import piece_numbers

_INSIDE, _BORDER = 1, 2
"""The marks of a region's nodes. Any other node has 0, so a link leaves the region just if the
marks of its ends add up to 1."""


class Regions:
    """The regions that attacks have cut off, and the search for links against them."""

    def __init__(self, question: Question) -> None:
        assert isinstance(question.offer, Additions)
        self._question, self._offer = question, question.offer
        self._model, self._measure = question.unchanged.model, question.unchanged.measure
        self.intact = self._measure.best_value(self._model)
        """The measure of the network as it stands, with everything up."""
        self._unit = typical(question.costs[question.costs > 0])
        """What an attacker is taken to pay for undoing one new link."""
        self._degrees = np.bincount(
            np.append(self._model.tails, self._model.heads), minlength=self._model.node_count
        )
        self._known: dict[bytes, tuple[np.ndarray, float, float]] = {}
        """By a region's border: the marks of all nodes, and the border's cost and damage."""

    def __len__(self) -> int:
        return len(self._known)

    def add(self, plan: Plan, removals: list[Integers], allowance: Allowance) -> None:
        """Enter the regions that some removals cut off from the network with a plan."""
        model, planned = self._model, self._question.problem(plan).model
        most = min(REGIONS.most_regions, REGIONS.most_marks // model.node_count)
        for removal in removals:
            pieces = piece_numbers(planned, removal)
            for piece in range(1, min(pieces.max(), REGIONS.most_pieces) + 1):
                inside = pieces == piece
                links = np.flatnonzero(inside[model.tails] != inside[model.heads])
                beside = np.concatenate(
                    [model.tails[links], model.heads[links], model.node_count + links]
                )
                border = np.intersect1d(removal, beside)
                name = border.tobytes() + np.packbits(inside).tobytes()
                is_known = name in self._known
                self._known[name] = (
                    self._known.pop(name) if is_known else self._region(inside, border)
                )
                allowance.spend(REGIONS.region_counts * self._question.world_seconds)
        for name in list(self._known)[:-most]:  # The regions that were met longest ago go.
            del self._known[name]

    def propose(
        self,
        start: Plan,
        changes: Integers,
        budget: float,
        damage: float,
        key: int,
        allowance: Allowance,
    ) -> Plan:
        """Fill a plan from a shortlist that holds it, and then move a few links to better uses.

        `damage` is that of the worst loss under the best plan so far. It sets the going rate of
        damage per unit of cost, above which a region is worth an attacker's while.
        """
        k, rng = self._question.unchanged.budget, np.random.default_rng(key)
        rows, prices, damages = map(np.array, zip(*self._known.values(), strict=True))
        marks, (tails, heads) = np.ascontiguousarray(rows.T), self._offer.ends(changes)
        leaves = (marks[tails] + marks[heads] == _INSIDE).astype(np.float32)
        rate = REGIONS.rate_share * damage / k
        costs = self._offer.costs(changes)
        # Of equal links, one between well-linked nodes is the hardest to get around.
        ends = np.minimum(self._degrees, REGIONS.enough_links)
        favours = 1 + REGIONS.favour * (ends[tails] + ends[heads] + rng.random(len(changes)))
        favours /= np.maximum(costs, TINY_COST)
        chosen = np.isin(changes, as_array(start))
        untouched = chosen.copy()
        for dropped in (None, *rng.permutation(np.flatnonzero(chosen)).tolist()):
            bias = favours.copy()
            if dropped is not None:
                chosen[dropped], bias[dropped] = False, bias[dropped] * REGIONS.inertia
            while (fits := ~chosen & (costs <= room(budget) - costs[chosen].sum())).any():
                raised = prices + self._unit * leaves[chosen].sum(axis=0)
                merits = (leaves @ self._urgencies(damages, raised, rate)) * bias * fits
                allowance.spend(leaves.size * REGIONS.entry_visits / VISITS_PER_SECOND)
                if merits.max() <= 0:
                    break
                chosen[np.argmax(merits)] = True
            if (
                np.sum(untouched & ~chosen) >= REGIONS.most_moved * len(start)
                or allowance.exhausted
            ):
                break
        return as_plan(changes[chosen])

    def _urgencies(self, damages: Floats, prices: Floats, rate: float) -> np.ndarray:
        """Weigh each region by an exponential of what an attacker would profit from it.

        A region that is just too dear still counts, as one much like it may be cheaper.
        """
        profits, excess = damages - rate * prices, prices - self._question.unchanged.max_cost
        most = np.where(excess > 0, rate * (REGIONS.wariness * self._unit - excess), np.inf)
        profits = np.minimum(profits, most)
        softness = max(REGIONS.softness * rate * self._unit, TINY_COST)
        return np.asarray(np.exp((profits - profits.max()) / softness), np.float32)

    def _region(self, inside: np.ndarray, border: Integers) -> tuple[np.ndarray, float, float]:
        marks = inside.astype(np.int8) * np.int8(_INSIDE)
        marks[border[border < len(marks)]] = _BORDER
        damage = self.intact - self._measure.best_value(self._model.without(border))
        return marks, self._question.unchanged.cost(border), damage
