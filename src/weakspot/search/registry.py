"""The one table of fast searches. It goes by a measure's exact type: a subclass may differ."""

from __future__ import annotations

from importlib import import_module
from typing import NamedTuple

from weakspot.arrays import Integers
from weakspot.problem import Answer, Problem
from weakspot.runtime.run import Run


class Searches(NamedTuple):
    """The modules under `weakspot.search` that serve a measure. Each is imported when used."""

    searching: str = "local.search"
    """It has `search(problem, start, run, effort) -> Answer`."""
    growing: str = "local.search"
    """It has `greedy(problem, run) -> Answer`."""
    reaching: str | None = None
    """It has `reach(problem, level, start, run, effort) -> Answer`, which aims at a level."""

    def search(self, problem: Problem, start: Integers | None, run: Run, effort: float) -> Answer:
        """Search from a start, if given. Without a deadline, do the share `effort` of the usual."""
        module = import_module(f"weakspot.search.{self.searching}")
        answer: Answer = module.search(problem, start, run, effort)
        return answer

    def greedy(self, problem: Problem, run: Run) -> Answer:
        """Return the greedy removal."""
        answer: Answer = import_module(f"weakspot.search.{self.growing}").greedy(problem, run)
        return answer

    def reach(
        self, problem: Problem, level: float, start: Integers | None, run: Run, effort: float
    ) -> Answer:
        """Return a cheap removal that leaves at most `level`, if there is a search for that."""
        module = import_module(f"weakspot.search.{self.reaching}")
        answer: Answer = module.reach(problem, level, start, run, effort)
        return answer


FAST_SEARCHES = {
    # By the name of the measure's class, and whether the network is directed.
    ("Pairs", False): Searches("pairs.memetic", "pairs.forward_greedy"),
    ("LargestComponent", False): Searches("largest.annealing", reaching="largest.division"),
    ("ShortPaths", False): Searches("hops.search"),
    ("ShortPaths", True): Searches("hops.search"),
    ("CarriedTraffic", False): Searches("delivery.traffic"),
    ("CarriedTraffic", True): Searches("delivery.traffic"),
    ("Supply", False): Searches("delivery.supply"),
    ("Supply", True): Searches("delivery.supply"),
}


def searches_for(problem: Problem) -> Searches:
    """Return the fast searches for a problem, or else the local search that serves any measure."""
    return FAST_SEARCHES.get((type(problem.measure).__name__, problem.model.directed), Searches())
