"""The demand that can be delivered within the limits, under the DC power flow equations.

No world delivers more than its maximum flow. If the outage factors lead to a dispatch that delivers
that much, the world is settled, and only the others need a linear program.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from weakspot.arrays import Flags, Floats, Integers
from weakspot.errors import InputError
from weakspot.grid import Bus, Grid
from weakspot.kernels.redispatch import Dispatch, LostElements
from weakspot.measures.base import Measure
from weakspot.measures.capacity import Capacity
from weakspot.measures.costly import Costly, Outlook, Solution
from weakspot.measures.dc_circuit import Screen, factorise, single_losses
from weakspot.measures.limits import LimitedDelivery, Limits, ShortArea, refuse_faults
from weakspot.network import Network
from weakspot.results.element import Element
from weakspot.spelling import option, switch
from weakspot.worlds.model import Model, Worlds
from weakspot.worlds.pieces import piece_numbers

if TYPE_CHECKING:
    from weakspot.measures.dc_program import SheddingProgram

_SOLVE_WORK, _WORK_PER_ELEMENT = 3e4, 300
"""A warm solve takes about as long as this many visits, and this many more for each element."""
_FEW_PIVOTS = 1500
"""With more elements than this, the pivots of a warm solve grow in proportion to the size."""
_SCREENED = 40
"""About this many further losses are screened, and the doubtful ones solved, for one solve."""
_STEPS, _FIRST_STEPS = 25, 400
"""The most steps towards a dispatch for one world, and towards that from which all others start."""
_DERATING = 0.8
"""Flow that cannot be steered leaves some of each rating unused, as if it were this share of it."""
_GRAIN = 1000
"""A shed is rounded to this many of `Capacity`'s parts, which hides the solver's own rounding."""
_WORSE = 0.01
"""An overload is worse once its flow has grown by this share."""
_ROUNDING = 1e-6


@dataclass(frozen=True, eq=False)
class DcFlow(Costly["SheddingProgram"], LimitedDelivery):
    """All demand less the least shed.

    The loss of a line can raise this measure, as it may turn flow away from a full line.
    """

    name = "dc-flow"

    reactances: Floats
    own: Dispatch
    """The case's own dispatch, in which nothing is generated if the case gives none."""
    slacks: Flags
    """The nodes that balance it."""
    relaxed: Capacity
    """The same limits without the equations. No world delivers more than under this measure."""

    @classmethod
    def of(cls, network: Network, **options: Any) -> DcFlow:
        """Take the demands, limits, reactances and phase shifts of a network."""
        flag, other = option("--measure", cls.name), option("--measure", Capacity.name)
        limits = Limits.of(network, cls.name)
        refuse_faults(network, "reactance")
        if (reactances := network.reactances) is None:
            raise InputError(
                f"{flag} needs the reactance of each link, and {network.origin.name} has none. Add "
                f"a column 'reactance', or use {other}."
            )
        if (unusable := np.isnan(reactances) | (reactances == 0)).any():
            name = Element.of(network, network.node_count + int(unusable.argmax())).name
            raise InputError(f"{flag} needs a reactance other than 0 for {name!r}. Give it one.")
        if (one_way := np.isfinite(reactances) & ~Model.of(network).both_ways).any():
            name = Element.of(network, network.node_count + int(one_way.argmax())).name
            raise InputError(
                f"Under {flag} only a DC line can run one way, and {name!r} has a reactance. Add "
                f"{switch('--undirected')}, or use {other}."
            )
        grid, pushes = network.grid or Grid(), np.zeros(network.link_count)
        for link, degrees in grid.shifts.items():
            pushes[link] = -np.radians(degrees) * grid.base / reactances[link]
        for link, flow in grid.schedules.items():
            pushes[link] = flow if np.isinf(reactances[link]) else pushes[link]
        _, outputs, slacks = np.array([grid.buses.get(node, Bus()) for node in network.nodes]).T
        own = Dispatch(outputs - limits.demands, pushes)
        unit = f"{network.demand_unit or 'units'} of demand"
        return cls(limits, unit, reactances.copy(), own, slacks > 0, Capacity(limits, unit))

    @property
    def inputs(self) -> tuple[np.ndarray, ...]:
        """The demands, the limits, the reactances and any phase shifts."""
        shifts = self.own.pushes[np.isfinite(self.reactances)]
        return *super().inputs, np.append(self.reactances, shifts[shifts != 0])

    def full(self, model: Model) -> float:
        """Return all demand."""
        return self.relaxed.full(model)

    def maximum(self, model: Model) -> float:
        """Return what the limits alone allow, as some world may beat the one with everything up."""
        return max(self.relaxed.maximum(model), self.best_value(model))

    def work(self, model: Model) -> float:
        """Return the cost of one warm solve."""
        size = model.element_count
        return float(_SOLVE_WORK + _WORK_PER_ELEMENT * size * max(1, size / _FEW_PIVOTS))

    def screening_work(self, model: Model) -> float:
        """Return the mean cost of ruling out one further loss, or else solving it."""
        return self.work(model) / _SCREENED

    def proxy(self, model: Model) -> tuple[Model, Measure]:
        """Return the limits alone."""
        return model, self.relaxed

    def proposers(self, model: Model) -> list[tuple[Model, Measure]]:
        """Return the limits alone, as they are and with lower ratings."""
        ratings, backwards = _DERATING * self.limits.ratings, _DERATING * self.limits.backwards
        derated = Capacity(replace(self.limits, ratings=ratings, backwards=backwards), self.unit)
        return [self.proxy(model), (model, derated)]

    def new_solver(self, model: Model) -> SheddingProgram:
        """Return a linear program for one thread."""
        screen = self._screen(model)
        return self._program(model, self.own if screen is None else screen.start)

    def _program(self, model: Model, start: Dispatch) -> SheddingProgram:
        from weakspot.measures.dc_program import SheddingProgram

        living = partial(self.relaxed.living, model)
        return SheddingProgram(self.limits, self.reactances, start, living)

    def solve(self, solver: SheddingProgram, nodes: Flags, links: Flags) -> Solution:
        """Return all demand less the least shed, without the solver's rounding."""
        world = Worlds(nodes[np.newaxis], links[np.newaxis], nodes[:0], np.zeros(1, np.uint64))
        return Solution(float(self._delivered(solver.shed(world))))

    def _delivered(self, sheds: Floats | float) -> Floats:
        scale = self.relaxed.scale
        parts = self.relaxed.total - _GRAIN * np.rint(np.multiply(sheds, scale / _GRAIN))
        return np.where(parts > _GRAIN, parts / scale, 0.0)

    def shortcut(self, model: Model, worlds: Worlds) -> Floats:
        """Return the maximum flow of each world in which some dispatch is shown to deliver it."""
        if (screen := self._screen(model)) is None:
            return super().shortcut(model, worlds)
        sheds = self.full(model) - self.relaxed.values(model, worlds)
        down = ~np.hstack([worlds.nodes, worlds.links])
        starts = np.append(0, np.cumsum(down.sum(axis=1)))
        elements = np.flatnonzero(down) % model.element_count
        losses = LostElements(np.ones(model.element_count, np.bool_), starts, elements)
        return np.where(screen.overloads(losses, sheds, _STEPS) > 0, np.nan, self._delivered(sheds))

    def outlook(self, model: Model, world: Worlds, wanted: Integers | None = None) -> Outlook:
        """Return what each loss takes from the maximum flow, or more by its overloads."""
        count, whole = model.element_count, self.full(model)
        wanted = np.arange(count) if wanted is None else wanted
        likely, known = np.zeros(count), np.zeros(count, np.bool_)
        effects = self.relaxed.effects(model, with_links=True)
        likely[wanted] = effects.values(world, wanted[:0], wanted)[0]
        if (screen := self._screen_for(model, world)) is not None:
            sheds = whole - self.relaxed.values(model, world)[0] + likely[wanted]
            overloads = screen.overloads(single_losses(_flags(world), wanted), sheds, _STEPS)
            taken = self.values(model, world)[0] - self._delivered(sheds)
            known[wanted] = overloads == 0
            likely[wanted] = np.where(overloads == 0, taken, np.maximum(taken, 0) + overloads)
        return Outlook(likely, np.where(known, likely, np.inf), known)

    def stays_above(self, model: Model, world: Worlds, elements: Integers, level: float) -> Flags:
        """Flag the further losses after which some dispatch is shown to deliver `level`."""
        allowed = self.full(model) - level
        if (screen := self._screen_for(model, world)) is None:
            return super().stays_above(model, world, elements, level)
        losses = single_losses(_flags(world), elements)
        return np.equal(screen.overloads(losses, np.full(len(elements), allowed), _STEPS), 0)

    @cached_property
    def _screens(self) -> list[Screen | None]:
        return []

    def _screen(self, model: Model) -> Screen | None:
        """Return the screen that starts from a best dispatch for the whole grid."""
        if not self._screens:
            self._screens.append(self._first_screen(model))
        return self._screens[0]

    def _first_screen(self, model: Model) -> Screen | None:
        if (circuit := factorise(self.limits, self.reactances)) is None:
            return None
        limits, is_dc = self.limits, np.isinf(self.reactances)
        injections = self.own.injections.clip(-limits.demands, circuit.generation - limits.demands)
        flows = self.own.pushes.clip(-limits.backwards, limits.ratings)
        screen = Screen(circuit, Dispatch(injections, np.where(is_dc, flows, self.own.pushes)))
        whole = model.fixed(np.ones((1, len(model.probabilities)), np.bool_))
        shed = self.full(model) - self.relaxed.values(model, whole)[0]
        found = screen.relieved(_flags(whole), shed, _FIRST_STEPS)
        return found or self._solved_screen(screen, self._program(model, self.own), whole)

    def _screen_for(self, model: Model, world: Worlds) -> Screen | None:
        """Return a screen that starts from a dispatch for one world, which sheds little."""
        if (screen := self._screen(model)) is None:
            return None
        least = self.full(model) - self.relaxed.values(model, world)[0]
        found = screen.relieved(_flags(world), least, _STEPS)
        return found or self._solved_screen(screen, self.solver(model), world)

    def _solved_screen(self, screen: Screen, program: SheddingProgram, world: Worlds) -> Screen:
        program.shed(world)
        limits, flows, count = self.limits, program.optimum().flows, len(self.limits.demands)
        given = np.bincount(limits.tails, flows, count) - np.bincount(limits.heads, flows, count)
        injections = given.clip(-limits.demands, screen.circuit.generation)
        pushes = np.where(np.isinf(self.reactances), flows, self.own.pushes)
        return Screen(screen.circuit, Dispatch(injections, pushes))

    def overloads(self, model: Model, elements: Integers) -> list[tuple[int, int, float]] | None:
        """Return the overloads at the case's own dispatch, or None if those are not known.

        Each is a lost element, a link and its flow. The element is -1 with no more lost than the
        model lacks. A link that is overloaded then is listed again only where it gets worse.
        """
        if not self.slacks.any() or (screen := self._screen(model)) is None:
            return None
        lost, up = np.append(-1, elements), _flags(model.best_world())
        least, most = -self.limits.backwards, self.limits.ratings
        least, most, found = least * (1 + _ROUNDING), most * (1 + _ROUNDING), []
        every = Screen(screen.circuit, self.own).flows(self.slacks, up, lost)
        for element, flows in zip(lost.tolist(), every, strict=True):
            if np.isnan(flows[:1]).any():
                return None
            over = np.flatnonzero((flows > most) | (flows < least))
            found += [(element, link, float(flows[link])) for link in over.tolist()]
            if element < 0:
                most[over] = np.maximum(most[over], flows[over] * (1 + _WORSE))
                least[over] = np.minimum(least[over], flows[over] * (1 + _WORSE))
        return found

    def short_areas(self, model: Model, most: int) -> list[ShortArea]:
        """Return, per island, the nodes at which more demand would be shed, and the binding lines.

        A full line can hold back flow from afar, so it need not touch the area.
        """
        if self.best_value(model) == self.full(model):
            return []
        # A warm start could end in another dispatch of equal worth.
        program = self.new_solver(model)
        program.shed(model.best_world())
        found, islands = program.optimum(), piece_numbers(model, np.empty(0, np.int64))
        scale = self.relaxed.scale / _GRAIN
        sheds = np.rint(np.bincount(islands, found.sheds) * scale) / scale
        is_short = (found.prices > 1 - _ROUNDING) | (found.sheds * scale > 1)
        binding = np.where(found.relief > _ROUNDING, islands[model.tails], -1)
        return [
            ShortArea(
                nodes=np.flatnonzero(is_short & (islands == island)),
                full_links=np.flatnonzero(binding == island),
                shed=float(sheds[island]),
            )
            for island in np.argsort(-sheds, kind="stable")[:most]
            if sheds[island] > 0
        ]


def _flags(world: Worlds) -> Flags:
    return np.append(world.nodes[0], world.links[0])
