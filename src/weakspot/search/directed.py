"""The search against pairs and the largest component where links run one way.

Independent starts find and combine directed cuts. The local search then improves the best of those
and of the answers that ignore directions, on the measure itself and on sampled worlds. Where
one-way links touch only a small fringe, as a reservoir's pump does, the search against undirected
pairs does nearly all the work.
"""

from dataclasses import dataclass, replace

import numpy as np

from weakspot.arrays import Integers
from weakspot.measures.directed import DirectedPairs
from weakspot.problem import Answer, Problem
from weakspot.runtime.allowance import Allowance
from weakspot.runtime.run import Run
from weakspot.search.common.cuts.cutter import FlowNetwork
from weakspot.search.common.cuts.one_way import OneWayJob, worst_unions
from weakspot.search.common.scores import Incumbent
from weakspot.search.local import search as local
from weakspot.worlds.pieces import piece_numbers


@dataclass(frozen=True)
class DirectedParameters:
    """How the time is shared between directed cuts and the local search."""

    pairs_share: float = 0.15
    """The share of the time and effort that first goes to undirected pairs."""
    cuts_share: float = 0.5
    """The most of the time that goes to cuts."""
    most_counted_share: float = 0.2
    """Without a time limit, they get at most this share of the local search's usual work."""
    rounds: tuple[float, ...] = (0.15, 0.35, 1.5, 1.0)
    """The length of each round of starts, one on each core. The last goes on from the best, and the
    others are independent."""
    agreeing: int = 3
    """Without a time limit, the rounds end once this many starts agree with the best removal."""
    element_seconds: float = 3e-5
    """Without a time limit, a round of length 1 takes at most this long for each element of the
    network and each one that the budget buys."""
    arc_seconds: float = 1.2e-8
    """The nominal seconds for a flow to look at one arc."""
    polish_share: float = 0.3
    """Without a time limit, the local search gets only this share of its work if cuts lead."""
    polish_per_loss: float = 10.0
    """If the starts also agree, that share is at most this many times the share of the measure that
    random failures take, as only those are hidden from the cuts."""
    fringe_share: float = 0.05
    """A fringe is small if it has less than this share of the pairs that the undirected answer
    parts. The local search then gets this share of its work, and no directed cuts are sought."""


DIRECTED = DirectedParameters()


def search(problem: Problem, start: Integers | None, run: Run, effort: float) -> Answer:
    """Return the best removal found, from a start if one is given."""
    found = local.best_against_pairs(problem, start, run, effort, DIRECTED.pairs_share)
    if not _has_small_fringe(problem, found.removal):
        return local.improve(problem, local.starts_from(problem, found), run, effort, _improve)
    rest = 1 - DIRECTED.pairs_share - DIRECTED.fringe_share
    again = local.best_against_pairs(problem, found.removal, run.branch("again"), effort, rest)
    starts = [*local.starts_from(problem, again), found.removal]
    answer = local.improve(problem, starts, run, effort * DIRECTED.fringe_share)
    return replace(answer, starts=again.starts, agreeing=again.agreeing)


def _has_small_fringe(problem: Problem, removal: Integers) -> bool:
    """Say whether two-way links join a main part that has no one-way link or zone within it, and
    few pairs involve the other nodes, beside those that a removal parts.
    """
    model, measure = problem.model, problem.measure
    if not isinstance(measure, DirectedPairs):
        return False
    one_way = model.ways.links[model.ways.one_way].astype(np.int64)
    is_main = piece_numbers(model, model.node_count + one_way) == 0
    if np.any(is_main[model.tails[one_way]] & is_main[model.heads[one_way]]):
        return False
    damage = measure.best_value(model) - measure.best_value(model.without(removal))
    return bool(
        model.weights[~is_main].sum() * model.weights.sum() < DIRECTED.fringe_share * damage
    )


def _improve(problem: Problem, incumbent: Incumbent, run: Run, allowance: Allowance) -> None:
    share = DIRECTED.cuts_share if allowance.timed else DIRECTED.most_counted_share
    seconds = share * allowance.left / sum(DIRECTED.rounds)
    if not allowance.timed:
        size = local.usual_size(problem) * problem.model.element_count
        seconds = min(seconds, DIRECTED.element_seconds * size)
    network, before = FlowNetwork.of(problem, DIRECTED.arc_seconds), incumbent.value
    board, is_agreed = incumbent.board, False
    for turn, length in enumerate(DIRECTED.rounds):
        run.progress("Searching", allowance.done)
        is_fresh = turn + 1 < len(DIRECTED.rounds)
        each = Allowance(length * seconds, allowance.timed, run.halt)
        given = incumbent.best[:0] if is_fresh else incumbent.best
        keys = [run.key("one way", turn, core) for core in range(allowance.cores(run))]
        for found in run.map(worst_unions, network, [OneWayJob(given, key, each) for key in keys]):
            lowest = float(incumbent.enter(list(map(problem.top_degree, found)), allowance).min())
            board.scores += [lowest] * is_fresh
        allowance.spend(length * seconds)
        if (
            is_agreed := not allowance.timed
            and board.agreeing(incumbent.value) >= DIRECTED.agreeing
        ):
            break
    cuts_lead = incumbent.value < before or board.agreeing(incumbent.value) > 0
    if not cuts_lead:  # The worst loss is no cut, so those starts say nothing of the answer.
        board.scores.clear()
    share = DIRECTED.polish_share if cuts_lead and not allowance.timed else 1.0
    if is_agreed and (best := problem.measure.maximum(problem.model)) > 0:
        share = min(share, DIRECTED.polish_per_loss * (1 - board.intact / best))
    if share > 0:
        local.descend(problem, incumbent, run, allowance.part(share))
