"""The methods that choose a removal: ours by name, and a user's own."""

from dataclasses import dataclass, replace
from importlib import import_module
from typing import Any

import numpy as np

from weakspot.errors import InputError
from weakspot.network import Network
from weakspot.problem import Answer, Method, Problem
from weakspot.runtime.run import Run
from weakspot.tasks.elements import listed

# Each module has a function `solve`, and is imported only when it is used.
METHODS = {
    "auto": "weakspot.search.auto",
    "rega": "weakspot.programs.rega",
    "saa": "weakspot.programs.saa",
    "exact": "weakspot.search.common.exhaustive.optimum",
    "greedy": "weakspot.search.baselines.greedy",
    "betweenness": "weakspot.search.baselines.betweenness",
    "pagerank": "weakspot.search.baselines.pagerank",
    "degree": "weakspot.search.baselines.degree",
}


def load_method(
    method: object, network: Network | None = None, elements: str = "nodes", name: str = ""
) -> Method:
    """Return the method of this name, or one that asks a user's function or gives their removal."""
    if network is not None and not isinstance(method, str):
        return UsersMethod(name or name_of(method), method, network, elements)
    if method not in METHODS:
        raise InputError(f"There is no method {method!r}. Choose one of {', '.join(METHODS)}.")
    solve: Method = import_module(METHODS[str(method)]).solve
    return solve


def name_of(method: object) -> str:
    """Return what a result calls a method."""
    return method if isinstance(method, str) else getattr(method, "__name__", "own method")


@dataclass(frozen=True, eq=False)
class UsersMethod:
    """A function of the network and the budget, or a fixed removal, held to the problem's rules."""

    name: str
    given: Any
    network: Network
    elements: str

    def __call__(self, problem: Problem, run: Run) -> Answer:
        """Return the elements that it names."""
        from weakspot.io.side.orders import read_order

        names, removal = self._names(problem), np.empty(0, np.int64)
        if names:
            source = f"What the method {self.name!r} returned"
            removal = read_order(names, self.network, self.elements, problem.costs, source)
        if (cost := problem.cost(removal)) > problem.max_cost:
            raise InputError(
                f"The method {self.name!r} returned a removal that costs {cost:,.12g}, with a "
                f"budget of {problem.budget:,.12g}. Keep it within the budget."
            )
        return Answer(removal)

    def _names(self, problem: Problem) -> list[Any]:
        if not callable(self.given):
            return listed(self.given)
        # A sweep gives the links other probabilities than the network has.
        probabilities, budget = problem.model.split(problem.model.probabilities)[1], problem.budget
        network = replace(self.network, probabilities=probabilities)
        try:
            returned = self.given(network, budget if budget % 1 else int(budget))
            names = listed(returned)
        except Exception as error:
            raise InputError(
                f"The method {self.name!r} raised {type(error).__name__}: {error}. It is called "
                "with a Network and the budget."
            ) from error
        if returned is None:
            raise InputError(f"The method {self.name!r} returned None. Return nodes or links.")
        return names
