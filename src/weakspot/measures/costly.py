"""The base of measures that run a solver for each world, such as hydraulics or a linear program.

Such a measure costs a millisecond or more for a world, and a loss can raise it. It says how to
solve one world, and what it can tell without solving. `estimate/costly` and `search/costly.py`
decide which worlds to solve, and spread them over the workers.
"""

from __future__ import annotations

import hashlib
import math
import threading
from abc import abstractmethod
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

import numpy as np

from weakspot.arrays import Flags, Floats, Integers
from weakspot.measures.base import Measure
from weakspot.network import Valves
from weakspot.worlds.model import Model, Worlds

Solver = TypeVar("Solver")

_MOST_REMEMBERED = 1 << 18


class Solution(NamedTuple):
    """What a solver found for one world."""

    value: float
    converged: bool | None = None
    """None for a solver that cannot fail to converge."""
    work: float | None = None
    """The visits that it took, if that differs from `Measure.work`."""


class Outlook(NamedTuple):
    """For each element, what its loss would take from one world, as told without solving."""

    likely: Floats
    """A guess, by which a search picks what to solve first."""
    most: Floats
    """A bound, or infinity. It must be a proof unless the measure has a `tolerance`."""
    known: Flags
    """Where the guess is right, to within the measure's `tolerance`, so that no solve is needed."""

    @classmethod
    def guessed(cls, model: Model, measure: Measure, world: Worlds) -> Outlook:
        """Return the losses under a cheap measure as guesses, with no bounds."""
        elements = np.arange(model.element_count)
        likely = measure.effects(model, with_links=True).values(world, elements[:0], elements)[0]
        return cls(likely, np.full(len(likely), math.inf), np.zeros(len(likely), np.bool_))


@dataclass
class _Memory:
    """The solved worlds of a measure and each thread's solver. A copy starts empty."""

    solutions: dict[bytes, Solution] = field(default_factory=dict)
    local: threading.local = field(default_factory=threading.local)

    def __reduce__(self) -> tuple[Any, ...]:
        return _Memory, ()


class Costly(Measure, Generic[Solver]):
    """A subclass defines `new_solver`, `solve` and `work`, and for speed `proxy` and `outlook`."""

    is_monotone = False
    tolerance: ClassVar[float] = 0.0
    """The share of the maximum by which a loss that was not solved may be off. At 0, every figure
    is solved or proven. Above 0, elements that seem harmless are also tested in groups."""

    @abstractmethod
    def new_solver(self, model: Model) -> Solver:
        """Return what one thread needs to solve worlds, such as a program to start warm from."""

    @abstractmethod
    def solve(self, solver: Solver, nodes: Flags, links: Flags) -> Solution:
        """Solve the world in which these nodes and links work, whatever was solved before."""

    def attempt(self, solver: Solver, nodes: Flags, links: Flags, work: float) -> Solution:
        """Solve the world of a group test, which may be rough and may stop after some visits."""
        return self.solve(solver, nodes, links)

    def in_series(self, model: Model, world: Worlds, element: int) -> Flags:
        """Flag the elements whose loss from a world takes the same as that of one, to tolerance."""
        return np.zeros(model.element_count, np.bool_)

    def shortcut(self, model: Model, worlds: Worlds) -> Floats:
        """Return the value of each world for which a quick test proves it, and NaN for the rest."""
        return np.full(len(worlds.keys), np.nan)

    def outlook(self, model: Model, world: Worlds, wanted: Integers) -> Outlook:
        """Return what each further loss would take from one world. Only `wanted` will be read."""
        return Outlook.guessed(*self.proxy(model), world)

    def segment_outlook(self, model: Model, world: Worlds, valves: Valves) -> Outlook | None:
        """Return the outlook where each loss takes its segment, if there is more than a guess."""
        return None

    def stays_above(self, model: Model, world: Worlds, elements: Integers, level: float) -> Flags:
        """Flag the elements whose further loss from one world provably leaves `level` or more."""
        return np.zeros(len(elements), np.bool_)

    def screening_work(self, model: Model) -> float:
        """Return the visits for one element: `stays_above`, and the solve if that fails."""
        return self.work(model)

    def proposers(self, model: Model) -> list[tuple[Model, Measure]]:
        """Return the cheap questions whose worst losses a search tries first."""
        return [self.proxy(model)]

    def solver(self, model: Model) -> Solver:
        """Return this thread's solver."""
        if not hasattr(local := self._memory.local, "solver"):
            local.solver = self.new_solver(model)
        solver: Solver = local.solver
        return solver

    def solutions(self, model: Model, worlds: Worlds) -> list[Solution]:
        """Return the solution of each world. Equal worlds are solved once, by any thread."""
        known = self._memory.solutions
        packed = np.packbits(np.hstack([worlds.nodes, worlds.links]), axis=1)
        codes = packed.view(f"V{packed.shape[1]}").ravel()
        _, firsts, same = np.unique(codes, return_index=True, return_inverse=True)
        names = [hashlib.blake2b(packed[row].tobytes()).digest()[:16] for row in firsts]
        found = {name: solution for name in names if (solution := known.get(name))}
        if new := [at for at, name in enumerate(names) if name not in found]:
            due = Worlds._make(part[firsts[new]] for part in worlds)
            quick = self.shortcut(model, due).tolist()
            for at, value, nodes, links in zip(new, quick, due.nodes, due.links, strict=True):
                if len(known) >= _MOST_REMEMBERED:
                    known.clear()
                found[names[at]] = known[names[at]] = (
                    self.solve(self.solver(model), nodes, links)
                    if math.isnan(value)
                    else Solution(value, work=float(model.element_count))
                )
        return [found[names[at]] for at in same.tolist()]

    def values(self, model: Model, worlds: Worlds) -> Floats:
        """Return the value of each world's solution."""
        return np.array([solution.value for solution in self.solutions(model, worlds)])

    def maximum(self, model: Model) -> float:
        """Return the whole, if there is one, as some world may beat the one with everything up."""
        return max(self.full(model) or 0.0, self.best_value(model))

    @cached_property
    def _memory(self) -> _Memory:
        return _Memory()
