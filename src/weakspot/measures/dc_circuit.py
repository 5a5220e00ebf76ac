"""A grid's one factorisation, from which the flows after any outages follow."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array, tril
from scipy.sparse.linalg import splu

from weakspot.arrays import Flags, Floats, Integers
from weakspot.kernels.components import label_components
from weakspot.kernels.redispatch import (
    Circuit,
    Dispatch,
    LostElements,
    fill_overloads,
    find_flows,
    new_outage,
)
from weakspot.measures.limits import Limits

_MOST_COMPENSATED = 200
"""The factors of more lost lines cost more than a linear program does."""
_SLACK_SHARE = 1e120
"""This outweighs all generation, so that other supplies balance only an island with no slack."""
_CALL_ELEMENTS = 1 << 21
"""A kernel gets removals times elements up to this at once, so that Ctrl-C gets through."""


def factorise(limits: Limits, reactances: Floats) -> Circuit | None:
    """Return the circuit of a grid, or None if negative reactances leave it without factors."""
    count, tails, heads = len(limits.demands), limits.tails, limits.heads
    susceptances, roots = np.reciprocal(reactances), np.empty(count, np.uint32)
    label_components(tails, heads, susceptances != 0, roots)
    # Each island is tied to the ground at one node, which a balanced dispatch leaves at angle 0.
    grounded = np.unique(roots)
    strength = np.median(np.abs(susceptances[susceptances != 0])) if susceptances.any() else 1.0
    entries = np.outer([1, 1, -1, -1], susceptances).ravel()
    entries = np.append(entries, np.full(len(grounded), strength))
    rows = np.concatenate([tails, heads, tails, heads, grounded])
    columns = np.concatenate([tails, heads, heads, tails, grounded])
    matrix = coo_array((entries, (rows, columns)), shape=(count, count)).tocsc()
    try:
        found = splu(matrix, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
    except RuntimeError:
        return None
    if not np.array_equal(found.perm_r, found.perm_c):
        return None
    nodes, lower = np.argsort(found.perm_c).astype(np.uint32), tril(found.L, -1, "csc")
    lower.eliminate_zeros()
    below, most = lower.tocoo(), float(limits.demands.sum())
    return Circuit(
        tails=tails,
        heads=heads,
        susceptances=susceptances.astype(np.float64),
        ratings=limits.ratings,
        backwards=limits.backwards,
        demands=limits.demands,
        generation=np.minimum(limits.generation, most),
        supplies=limits.supplies,
        rows=nodes[below.row],
        columns=nodes[below.col],
        entries=below.data.astype(np.float64),
        pivots=found.U.diagonal()[found.perm_c].astype(np.float64),
    )


@dataclass(frozen=True)
class Screen:
    """A circuit with a dispatch, from which the flows and the shed after outages are screened."""

    circuit: Circuit
    start: Dispatch

    def relieved(self, up: Flags, allowed: float, steps: int) -> Screen | None:
        """Return the screen that starts from a dispatch for one world, if one is found."""
        outage, overloads = new_outage(self.circuit, self._most_lost(up, 0)), np.empty(1)
        losses = LostElements(up, np.zeros(2, np.int64), np.empty(0, np.int64))
        fill_overloads(
            self.circuit, outage, self.start, losses, np.array([allowed]), steps, overloads
        )
        start = self.start._replace(injections=outage.injections)
        return None if overloads[0] else Screen(self.circuit, start)

    def overloads(self, losses: LostElements, allowed: Floats, steps: int) -> Floats:
        """Return 0 for each removal after which no more than is allowed need be shed, if that can
        be shown. For the others return a rough size of their overloads.
        """
        nodes = len(self.circuit.demands)
        degrees = np.bincount(np.append(self.circuit.tails, self.circuit.heads), minlength=nodes)
        lines = np.append(degrees, np.ones(len(self.circuit.tails), np.int64))[losses.elements]
        further = np.diff(np.append(0, np.cumsum(lines))[losses.starts]).max(initial=0)
        outage = new_outage(self.circuit, self._most_lost(losses.up, further))
        found, size = np.empty(len(allowed)), 1 + _CALL_ELEMENTS // len(losses.up)
        for first in range(0, len(found), size):
            some, part = losses._replace(starts=losses.starts[first:]), slice(first, first + size)
            fill_overloads(
                self.circuit, outage, self.start, some, allowed[part], steps, found[part]
            )
        return found

    def flows(self, slacks: Flags, up: Flags, elements: Integers) -> Iterator[Floats]:
        """Yield the flows of the dispatch as it is, after each one more loss; -1 is no loss.

        An island is balanced by its slacks, or else by all its supplies. Each array of flows is
        overwritten by the next, and is NaN if too many lines are lost.
        """
        circuit, nodes = self.circuit, len(self.circuit.demands)
        shares = np.where(slacks, _SLACK_SHARE, circuit.generation * circuit.supplies)
        ends = np.append(circuit.tails, circuit.heads)
        outage = new_outage(circuit, self._most_lost(up, np.bincount(ends, minlength=nodes).max()))
        for element in elements.tolist():
            left = up.copy()
            left[element] &= element < 0
            if not find_flows(circuit, outage, self.start, shares, left):
                outage.flows[:] = np.nan
            yield outage.flows

    def _most_lost(self, up: Flags, further: int) -> int:
        lost = np.count_nonzero(~up[len(self.circuit.demands) :])
        return min(int(lost + further), _MOST_COMPENSATED)


def single_losses(up: Flags, elements: Integers) -> LostElements:
    """Return the removals of one element each."""
    return LostElements(up, np.arange(len(elements) + 1), np.array(elements, np.int64))
