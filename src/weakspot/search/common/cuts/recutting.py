"""Ruin and recreate: put back the border between two pieces, and spend its cost on new cuts."""

import math
from dataclasses import dataclass, field
from operator import attrgetter

import numpy as np

from weakspot.arrays import Integers
from weakspot.runtime.allowance import Allowance
from weakspot.search.common.cuts.combining import CutPool
from weakspot.search.common.cuts.cutter import Cut, Cutter, FlowNetwork
from weakspot.search.common.cuts.parameters import CUTS
from weakspot.search.common.cuts.pieces import Pieces

_LABELLING_SECONDS = 1e-4
"""The nominal seconds to set up one labelling of the pieces, however small the network."""
_ARCS_PER_ELEMENT = 1.0
"""Labelling takes as long for each element as a flow does for this many arcs."""

_pairs = attrgetter("pairs")


@dataclass
class _KnownCuts:
    """The cuts of one piece that no cheaper cut beats."""

    cuts: list[Cut] = field(default_factory=list)
    budgets: list[float] = field(default_factory=list)
    """The budget of each flow that was grown in the piece."""

    def add(self, cuts: list[Cut], budget: float) -> None:
        ordered = sorted(self.cuts + cuts, key=lambda cut: (cut.cost, -cut.gain))
        self.cuts = []
        for cut in ordered:
            if not self.cuts or cut.gain > self.cuts[-1].gain:
                self.cuts.append(cut)
        self.budgets.append(budget)


class Recutting:
    """One run of the search. It remembers the cuts of each piece, as most pieces recur."""

    def __init__(self, network: FlowNetwork, budget: float, pool: CutPool, key: int) -> None:
        self._network, self._problem, self._budget = network, network.problem, budget
        self._pool, self._cutter = pool, Cutter(network)
        self._random = np.random.default_rng(key)
        self._known: dict[float, _KnownCuts] = {}
        weights = self._problem.model.weights
        self._seed_odds = weights + weights.mean() * CUTS.seed_floor

    def search(self, start: Integers, allowance: Allowance) -> Integers:
        """Return the best removal found from a start within the budget, and fill the pool."""
        intact = self._pieces(start[:0], allowance).pairs
        best = self._recreate(self._pieces(start, allowance), allowance)
        for turns_left in range(CUTS.turns, 0, -1):
            turn = allowance.part(1 / turns_left)
            # While the budget buys a single cut, there is little to combine.
            share = CUTS.pool_share * min(1.0, len(best.removal) / CUTS.full_share_elements)
            best = self._wander(best, turn.part(1 - share))
            if turn.exhausted or not (worth := min(best.pairs, intact - best.pairs) / self._budget):
                continue
            key = int(self._random.integers(1 << 63))
            for removal in self._pool.combine(best.removal, self._budget, worth, key, turn):
                filled = self._recreate(self._pieces(removal, allowance), allowance)
                best = min(best, filled, key=_pairs)
        return best.removal

    def _wander(self, start: Pieces, allowance: Allowance) -> Pieces:
        current = best = start
        while not allowance.exhausted:
            tried = self._recreate(self._pieces(self._ruin(current), allowance), allowance)
            if tried.pairs <= current.pairs * (1 + CUTS.leeway * self._random.exponential()):
                current = tried
            best = min(best, tried, key=_pairs)
        return best

    def _pieces(self, removal: Integers, allowance: Allowance) -> Pieces:
        arcs = _ARCS_PER_ELEMENT * self._problem.model.element_count
        allowance.spend(_LABELLING_SECONDS + arcs * self._network.arc_seconds)
        return Pieces.of(self._network, removal)

    def _ruin(self, pieces: Pieces) -> Integers:
        """Return the removal less the border between two pieces, or at times several borders.

        Elements that lie beside fewer than two pieces part nothing, and are put back as well.
        """
        beside, random = pieces.beside, self._random
        merged: set[int] = set()
        while beside and (not merged or random.random() < CUTS.further_border):
            adjoining = [each for each in beside if each & merged and each - merged]
            options = adjoining if adjoining and random.random() < CUTS.adjoining_border else beside
            chosen = sorted(options[random.integers(len(options))], key=lambda p: -pieces.masses[p])
            merged.update(chosen[:2] or [-1])
        kept = [len(each & merged) < 2 <= len(each) for each in beside]
        return pieces.removal[np.array(kept, np.bool_)]

    def _recreate(self, pieces: Pieces, allowance: Allowance) -> Pieces:
        """Spend the budget cut by cut, and enter in the pool all cuts that were on offer."""
        offered: list[Cut] = []
        while not allowance.exhausted:
            slack = self._budget - self._problem.cost(pieces.removal)
            if not (cuts := self._cuts(pieces, slack, allowance)):
                break
            offered += cuts
            power = self._random.uniform(*CUTS.powers)
            luck = self._random.random(len(cuts))
            merits = np.array([cut.gain / cut.cost**power for cut in cuts])
            chosen = cuts[int(np.argmax(merits * (1 + CUTS.waver * luck)))]
            pieces = self._pieces(np.append(pieces.removal, list(chosen.elements)), allowance)
        # Each piece's whole border joins the pool too, so that other removals can adopt the piece.
        offered += [Cut(border, 0.0, math.inf) for border in pieces.borders()]
        self._pool.add(offered, pieces.pairs)
        return pieces

    def _cuts(self, pieces: Pieces, slack: float, allowance: Allowance) -> list[Cut]:
        """Return affordable cuts of the heaviest pieces: the best known ones, and some new."""
        if slack < self._problem.cheapest:
            return []
        masses = pieces.masses * (pieces.sizes > 1)
        heavy = np.flatnonzero(masses > CUTS.light_piece * masses.max(initial=0))
        heavy = heavy[np.argsort(-masses[heavy], kind="stable")][: CUTS.most_pieces]
        cuts: list[Cut] = []
        for piece in heavy.tolist():
            known = self._known.setdefault(pieces.tags[piece], _KnownCuts())
            flows = sum(budget >= slack for budget in known.budgets)
            wanted = CUTS.flows_when_known / math.sqrt(flows) if flows else CUTS.flows_when_new
            wanted *= (masses[piece] / masses[heavy[0]]) ** 2
            cuts += [cut for cut in known.cuts if cut.cost <= slack]
            for _ in range(int(wanted + self._random.random())):
                found = self._cutter.cuts(
                    pieces.removal, self._seeds(pieces, piece), slack, allowance
                )
                known.add(found, slack)
                cuts += found
        return cuts

    def _seeds(self, pieces: Pieces, piece: int) -> tuple[int, int]:
        """Return two nodes of a piece. Heavy ones are likelier, as a cut is to part weight."""
        nodes = np.flatnonzero(pieces.labels == piece)
        odds = np.cumsum(self._seed_odds[nodes])
        first, second = np.searchsorted(odds, self._random.random(2) * odds[-1])
        return int(nodes[first]), int(nodes[second if second != first else first - 1])
