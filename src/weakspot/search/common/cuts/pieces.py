"""The pieces that a removal leaves with every link up, and the borders between them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from weakspot.arrays import Floats, Indices, Integers
from weakspot.kernels.labelling import find_pieces
from weakspot.search.common.cuts.cutter import FlowNetwork


@dataclass(frozen=True, eq=False)
class Pieces:
    """The pieces that one removal leaves. They are numbered from 0; a removed node is in none."""

    removal: Integers
    labels: Indices
    """The piece of each node."""
    masses: Floats
    """The weight of each piece."""
    sizes: Floats
    """The number of nodes in each piece."""
    tags: Floats
    """For each piece, a number that tells it from every other set of nodes."""
    contacts: Integers
    """Each row holds a place in the removal, and a piece that lies beside that element."""
    pairs: float
    """The connected pairs within all pieces."""

    @classmethod
    def of(cls, network: FlowNetwork, removal: Integers) -> Pieces:
        """Return the pieces after a removal."""
        model = network.problem.model
        labels, sums = np.empty(model.node_count, np.uint32), np.empty((model.node_count, 3))
        contacts = np.empty((network.contact_counts[removal].sum(), 2), np.int64)
        count, touching, pairs = find_pieces(network.neighbours, removal, labels, sums, contacts)
        masses, sizes, tags = sums[:count].T
        return cls(removal, labels, masses, sizes, tags, contacts[:touching], pairs)

    @cached_property
    def beside(self) -> list[set[int]]:
        """The pieces beside each removed element."""
        beside: list[set[int]] = [set() for _ in range(len(self.removal))]
        for place, piece in self.contacts.tolist():
            beside[place].add(piece)
        return beside

    def borders(self) -> list[frozenset[int]]:
        """Return the removed elements around each piece."""
        around: dict[int, list[int]] = {}
        for element, pieces in zip(self.removal.tolist(), self.beside, strict=True):
            for piece in pieces:
                around.setdefault(piece, []).append(element)
        return [frozenset(border) for border in around.values()]
