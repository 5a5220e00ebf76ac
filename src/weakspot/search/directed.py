"""The search against pairs and the largest component where links run one way.

Independent starts find and combine directed cuts. The local search then improves the best of those
and of the answers that ignore directions, on the measure itself and on sampled worlds.
"""

from dataclasses import dataclass

from weakspot.arrays import Integers
from weakspot.problem import Answer, Problem
from weakspot.runtime.allowance import Allowance
from weakspot.runtime.run import Run
from weakspot.search.common.cuts.cutter import FlowNetwork
from weakspot.search.common.cuts.one_way import OneWayJob, worst_unions
from weakspot.search.common.scores import Incumbent
from weakspot.search.local import search as local


@dataclass(frozen=True)
class DirectedParameters:
    """How the time is shared between directed cuts and the local search."""

    cuts_share: float = 0.5
    """The most of the time that goes to cuts."""
    most_counted_share: float = 0.2
    """Without a time limit, they get at most this share of the local search's usual work."""
    rounds: int = 2
    """The rounds of independent starts, one on each core. One more goes on from the best."""
    element_seconds: float = 3e-5
    """Without a time limit, a round takes at most this long for each element of the network and
    each one that the budget buys."""
    arc_seconds: float = 1.2e-8
    """The nominal seconds for a flow to look at one arc."""
    polish_share: float = 0.3
    """Without a time limit, the local search gets only this share of its work if cuts lead."""


DIRECTED = DirectedParameters()


def search(problem: Problem, start: Integers | None, run: Run, effort: float) -> Answer:
    """Return the best removal found, from a start if one is given."""
    return local.search(problem, start, run, effort, _improve)


def _improve(problem: Problem, incumbent: Incumbent, run: Run, allowance: Allowance) -> None:
    share = DIRECTED.cuts_share if allowance.timed else DIRECTED.most_counted_share
    seconds = share * allowance.left / (DIRECTED.rounds + 1)
    if not allowance.timed:
        size = local.usual_size(problem) * problem.model.element_count
        seconds = min(seconds, DIRECTED.element_seconds * size)
    network, before = FlowNetwork.of(problem, DIRECTED.arc_seconds), incumbent.value
    for turn in range(DIRECTED.rounds + 1):
        run.progress("Searching", allowance.done)
        is_fresh, each = turn < DIRECTED.rounds, Allowance(seconds, allowance.timed, run.halt)
        given = incumbent.best[:0] if is_fresh else incumbent.best
        keys = [run.key("one way", turn, core) for core in range(allowance.cores(run))]
        for found in run.map(worst_unions, network, [OneWayJob(given, key, each) for key in keys]):
            lowest = float(incumbent.enter(list(map(problem.top_degree, found)), allowance).min())
            incumbent.board.scores += [lowest] * is_fresh
        allowance.spend(seconds)
    cuts_lead = incumbent.value < before or incumbent.board.agreeing(incumbent.value) > 0
    if not cuts_lead:  # The worst loss is no cut, so those starts say nothing of the answer.
        incumbent.board.scores.clear()
    share = DIRECTED.polish_share if cuts_lead and not allowance.timed else 1.0
    local.descend(problem, incumbent, run, allowance.part(share))
