"""The one table of fast searches. It goes by a measure's exact class, as a subclass may differ.

Each search is imported only when it is chosen, so that a run loads no kernels but its own.
"""

from collections.abc import Callable
from typing import NamedTuple

from weakspot.arrays import Integers
from weakspot.measures.base import Measure
from weakspot.measures.bursts import Bursts
from weakspot.measures.pairs import Pairs
from weakspot.problem import Answer, Method, Problem, Search
from weakspot.runtime.run import Run
from weakspot.search import segments
from weakspot.search.local import search as local

Reach = Callable[[Problem, float, Integers | None, Run, float], Answer]
"""A search for a cheap removal that leaves at most a level, which is its second argument."""


class Searches(NamedTuple):
    """The searches that serve a measure. The defaults serve any measure, more slowly."""

    search: Search = local.search
    greedy: Method = local.greedy
    reach: Reach | None = None


def _for_pairs(problem: Problem) -> Searches:
    from weakspot.search.pairs import forward_greedy, memetic

    return Searches(memetic.search_pairs, forward_greedy.greedy)


def _for_directed(problem: Problem) -> Searches:
    from weakspot.search import directed

    return Searches(directed.search)


def _for_largest_component(problem: Problem) -> Searches:
    if problem.model.directed:
        return _for_directed(problem)
    from weakspot.search.largest import annealing, division

    return Searches(annealing.search, reach=division.reach)


def _for_short_paths(problem: Problem) -> Searches:
    from weakspot.search.hops import search as hops

    return Searches(hops.search)


def _for_traffic(problem: Problem) -> Searches:
    from weakspot.search.delivery import traffic

    return Searches(traffic.search)


def _for_supply(problem: Problem) -> Searches:
    from weakspot.search.delivery import supply

    return Searches(supply.search)


def _for_capacity(problem: Problem) -> Searches:
    from weakspot.search.shedding import capacity

    return Searches(capacity.search)


def _among_groups(problem: Problem, start: Integers | None, run: Run, effort: float) -> Answer:
    """Search with no start from a cut, as a cut of stand-ins says nothing of their groups."""
    return local.improve(problem, [problem.top_degree(start)], run, effort)


def _other_searches() -> dict[type[Measure], Callable[[Problem], Searches]]:
    """Return the table for all measures but pairs, which most runs need not import."""
    from weakspot.measures.capacity import Capacity
    from weakspot.measures.directed import DirectedPairs
    from weakspot.measures.group_losses import GroupLosses
    from weakspot.measures.largest import LargestComponent
    from weakspot.measures.short_paths import ShortPaths
    from weakspot.measures.supply import Supply
    from weakspot.measures.traffic import CarriedTraffic

    return {
        DirectedPairs: _for_directed,
        LargestComponent: _for_largest_component,
        ShortPaths: _for_short_paths,
        CarriedTraffic: _for_traffic,
        Supply: _for_supply,
        Capacity: _for_capacity,
        GroupLosses: lambda problem: Searches(_among_groups),
        Bursts: lambda problem: Searches(segments.improve),
    }


def searches_for(problem: Problem) -> Searches:
    """Return the fast searches for a problem, or else the local search that serves any measure."""
    if type(problem.measure) is Pairs:
        return _for_pairs(problem)
    load = _other_searches().get(type(problem.measure))
    return Searches() if load is None else load(problem)
