"""Search by cuts and swaps for the most load shed, and with certain links prove it.

With every link up, the shed is the largest shortfall of any area: its demand, less its generation,
less the ratings of the links that still feed it. Starts cut demand off from the larger supplies, as
`search/delivery` does, and improve that by swaps under the capacities. `programs/shedding.py` then
proves the answer, or finds a worse loss.
"""

from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from weakspot.arrays import Integers
from weakspot.measures.capacity import Capacity
from weakspot.measures.supply import Supply
from weakspot.problem import Answer, Problem
from weakspot.runtime.allowance import Allowance
from weakspot.runtime.run import Run
from weakspot.search.delivery import proof
from weakspot.search.delivery.starts import search_by_cuts
from weakspot.search.delivery.supply import SupplyCuts
from weakspot.worlds.worldset import WorldSet


@dataclass(frozen=True)
class ProofParameters:
    """How long the integer program may try, in seconds of counted work."""

    usual_seconds: float = 30.0
    """Its limit in a default search. Most grids of up to a thousand buses need a few seconds."""
    start_seconds: float = 4.0
    """With uncertain links the program only gives a start, in these seconds."""
    start_share: float = 0.2
    """Under a time limit, that start gets this share of the time."""
    least_effort: float = 0.02
    """A search with less than this share of the usual effort does not try."""
    search_share: float = 0.3
    """The share of a time limit, or of their usual effort, that the heuristics get before it."""


PROOF = ProofParameters()


def search(problem: Problem, start: Integers | None, run: Run, effort: float) -> Answer:
    """Return the best removal found, from a start if one is given."""
    given = [] if start is None else [problem.fitted(start)]
    if effort < PROOF.least_effort or len(problem.candidates) == 0:
        return search_by_cuts(problem, _ShortfallCuts, given, run, effort)
    limits = cast(Capacity, problem.measure).limits
    if len(problem.model.uncertain):
        # The worst loss with every link up is one more removal to begin with.
        allowance = Allowance.of(run, default=effort * PROOF.start_seconds, share=PROOF.start_share)
        with run.interruptible():
            worst = proof.solve(problem, limits, problem.top_degree(), run, allowance)
            given.append(problem.fitted(worst.removal))
        return search_by_cuts(problem, _ShortfallCuts, given, run, effort)
    brief = run.within(PROOF.search_share * run.seconds_left)
    found = search_by_cuts(problem, _ShortfallCuts, given, brief, effort * PROOF.search_share)
    allowance = Allowance.of(run, default=effort * PROOF.usual_seconds)
    return proof.proven(problem, limits, found, run, allowance)


class _ShortfallCuts(SupplyCuts):
    """Each start draws a size below which generation only offsets the demand of its own node."""

    def __init__(self, problem: Problem, worlds: WorldSet, key: int) -> None:
        limits = cast(Capacity, problem.measure).limits
        sizes = limits.generation[limits.supplies]
        supplies = limits.supplies & (limits.generation >= np.random.default_rng(key).choice(sizes))
        # Some demand must remain even where every node could supply itself.
        demands = np.maximum(limits.demands - limits.generation, 1e-6 * limits.demands)
        super().__init__(replace(problem, measure=Supply(supplies, demands)), worlds, key)
