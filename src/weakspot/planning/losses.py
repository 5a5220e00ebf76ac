"""Known losses, and what becomes of each under a plan that it was not aimed at."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from weakspot.arrays import Flags, Integers
from weakspot.planning.offers import Additions, Plan, Protections, as_array
from weakspot.planning.question import Question
from weakspot.worlds.pieces import piece_numbers


@dataclass(frozen=True, eq=False)
class Losses:
    """Some losses, one per row."""

    question: Question
    elements: Integers
    """The elements of each loss, in a row that is padded with -1."""
    pieces: np.ndarray
    """The piece of each node after each loss, the largest being 0; empty unless new links can be
    lost."""

    @classmethod
    def none(cls, question: Question) -> Losses:
        """Return no losses."""
        nodes = question.offer.network.node_count if question.takes_new_links else 0
        return cls(question, np.empty((0, 1), np.int64), np.empty((0, nodes), np.int32))

    def __len__(self) -> int:
        return len(self.elements)

    def __getitem__(self, rows: Integers | Flags | slice) -> Losses:
        return Losses(self.question, self.elements[rows], self.pieces[rows])

    def and_also(self, losses: Sequence[Integers]) -> Losses:
        """Return these losses, followed by some more."""
        model, known = self.question.unchanged.model, len(self)
        width = max(self.elements.shape[1], *map(len, losses), 0)
        elements = np.full((known + len(losses), width), -1)
        elements[:known, : self.elements.shape[1]] = self.elements
        pieces = np.pad(self.pieces, ((0, len(losses)), (0, 0)))
        for row, loss in enumerate(losses, start=known):
            elements[row, : len(loss)] = loss
            if self.question.takes_new_links:
                pieces[row] = piece_numbers(model, loss[loss < model.element_count])
        return Losses(self.question, elements, pieces)

    def removals(self, plan: Plan) -> Integers:
        """Return each loss as a removal from the network that a plan makes, filled up with -1.

        A loss with a protected element still takes its other elements.
        """
        if isinstance(self.question.offer, Protections):
            return np.where(np.isin(self.elements, as_array(plan)), -1, self.elements)
        if not self.question.takes_new_links:
            return self.elements
        first = len(self.question.costs)
        new_links = np.where(self._taken(plan), first + np.arange(len(plan)), -1)
        return np.hstack([np.where(self.elements < first, self.elements, -1), new_links])

    def would_take(self, plan: Plan) -> Flags:
        """Flag the losses that could also take the next new link that crossed them."""
        if not self.question.takes_new_links:
            return np.zeros(len(self), np.bool_)
        return np.asarray(self._taken(plan).sum(axis=1) < self._new_link_counts)

    @property
    def _new_link_counts(self) -> Integers:
        return np.asarray(np.sum(self.elements >= len(self.question.costs), axis=1))

    def _taken(self, plan: Plan) -> Flags:
        """Flag, for each loss, the new links of a plan that the loss takes.

        A loss takes up to as many new links as it took from the plan that it was aimed at. First
        come the links that it names, then those that join its largest pieces. Otherwise a plan
        would escape a loss by moving a link's end to the next node.
        """
        offer, changes = self.question.offer, as_array(plan)
        assert isinstance(offer, Additions)
        at_tail, at_head = (self.pieces[:, end] for end in offer.ends(changes))
        crosses = (at_tail != at_head) & (np.minimum(at_tail, at_head) >= 0)
        urge = crosses / (1.0 + at_tail.clip(0) + at_head.clip(0))
        urge += (self.elements[:, :, np.newaxis] == len(self.question.costs) + changes).any(axis=1)
        ranks = np.argsort(np.argsort(-urge, axis=1, kind="stable"), axis=1)
        return np.asarray((urge > 0) & (ranks < self._new_link_counts[:, np.newaxis]))
