"""A user's own function as a measure."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from weakspot.arrays import Flags
from weakspot.errors import InputError
from weakspot.measures.costly import Costly, Solution
from weakspot.worlds.model import Model

_CALL_WORK, _ELEMENT_WORK = 2e4, 200
"""The visits that a call counts as, and each element of it: about what NetworkX would take."""
_ONE_AT_A_TIME = threading.RLock()
"""The function may keep state, so no two threads are in it at once."""


@dataclass(frozen=True, eq=False)
class UsersMeasure(Costly[None]):
    """A function of the nodes and links that work. Nothing is assumed of how it depends on them."""

    function: Callable[[Flags, Flags], Any]

    def __post_init__(self) -> None:
        name = getattr(self.function, "__name__", type(self.function).__name__)
        # The brackets keep it apart from a measure of ours that has the same name.
        object.__setattr__(self, "name", f"{name}()")
        object.__setattr__(self, "unit", f"value of {name}()")

    def new_solver(self, model: Model) -> None:
        """Return nothing, as the function is its own solver."""

    def solve(self, solver: None, nodes: Flags, links: Flags) -> Solution:
        """Call the function on copies, which it may change."""
        try:
            with _ONE_AT_A_TIME:
                value = self.function(nodes.copy(), links.copy())
        except Exception as error:
            problem = f"raised {type(error).__name__}: {error}"
            remedy = "It is called with two Boolean arrays, the nodes and the links that work."
            raise self._refusal(problem, nodes, links, remedy) from error
        if not isinstance(value, Real | np.bool_) or not 0 <= float(value) < math.inf:
            remedy = "Return a finite number of 0 or more, which is higher where more works."
            raise self._refusal(f"returned {value!r:.60}", nodes, links, remedy)
        return Solution(float(value))

    def maximum(self, model: Model) -> float:
        """Return infinity, as any world may beat all others."""
        return math.inf

    def work(self, model: Model) -> float:
        """Return a nominal cost, as the clock must not decide what a seed gives."""
        return _CALL_WORK + _ELEMENT_WORK * model.element_count

    def _refusal(self, problem: str, nodes: Flags, links: Flags, remedy: str) -> InputError:
        down = [np.flatnonzero(~up).tolist() for up in (nodes, links)]
        return InputError(
            f"The measure {self.name} {problem}, with the nodes {down[0]!s:.60} and the links "
            f"{down[1]!s:.60} down. {remedy}"
        )
