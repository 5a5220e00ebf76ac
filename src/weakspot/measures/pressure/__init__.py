"""The mean flow that customers receive during an outage, by EPANET's pressure-driven analysis.

- `toolkit` opens a model in EPANET's library.
- `simulation` runs it with some links shut.
- `settings` checks the outage and the pressures that a user gives.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from epanet import toolkit as en

from weakspot.arrays import Flags, Floats, Integers
from weakspot.errors import InputError
from weakspot.measures.base import Measure
from weakspot.measures.bursts import Bursts
from weakspot.measures.costly import Costly, Outlook, Solution
from weakspot.measures.pressure.settings import Settings, settings_of
from weakspot.measures.pressure.simulation import Care, Outcome, Simulation
from weakspot.measures.pressure.toolkit import Project, hydraulic_lines
from weakspot.measures.supply import Supply
from weakspot.network import Network, Valves
from weakspot.results.measured import demand_in
from weakspot.spelling import option
from weakspot.worlds.model import Model, Worlds
from weakspot.worlds.pieces import piece_numbers
from weakspot.worlds.segments import closed_worlds

_WORK_PER_TRIAL, _WORK_PER_STEP, _WORK_PER_RUN = 15, 2e3, 1.5e4
"""The visits that one of EPANET's trials takes for each element, and that Python adds."""
_PATIENCE, _LEAST_PATIENCE = 25, 1e9
"""A run is given up after this many times the work of the intact one, but at least so many visits.
Tanks that fill and drain by turns can make EPANET take steps of a second for the whole outage."""
_TRICKLE = 1e-3
"""EPANET lets a trickle through a shut link. Less than this share of a demand counts as nothing."""
_DIGITS = 6
"""A shortfall is rounded to this many digits of all demand. The rest is the solver's noise."""


@dataclass(frozen=True, eq=False)
class Pressure(Costly[Simulation]):
    """What the junctions receive, as a mean over the outage, while the lost links stay shut."""

    name = "pressure"
    tolerance = 0.0025

    settings: Settings
    model: Model
    nodes: Integers
    """The place of each node in EPANET's order."""
    links: Integers
    left_out: Integers
    """The places of the model's links that the network lacks. They stay shut."""
    supply: Supply
    tanks: Flags
    inflows: Floats
    """The mean flow that enters at each junction with a negative demand."""
    unit: str
    given: dict[str, Any] = field(default_factory=dict)
    first_supplies: Flags | None = None
    """The supplies that have water at the start."""

    @classmethod
    def of(cls, network: Network, **options: Any) -> Pressure:
        """Take the model of a network, with `outage`, `min_pressure` and `required_pressure`."""
        flag = option("--measure", cls.name)
        if network.hydraulics is None:
            raise InputError(
                f"{flag} needs an EPANET model with its own demands, supplies and directions. Give "
                f"an .inp file without options that replace those, or use "
                f"{option('--measure', 'supply')}."
            )
        project = Project(lines := hydraulic_lines(network.hydraulics))
        nodes = _places(project, "node", list(map(str, network.nodes)))
        links = _places(project, "link", list(network.link_ids or [""] * network.link_count))
        settings = settings_of(project, lines, **options)
        if network.origin.closed_kept:
            is_closed = project.values("link", en.INITSTATUS) == 0
            is_idle = is_closed & (project.values("link", en.LINK_INCONTROL) == 0)
            settings = replace(settings, opened=tuple(links[is_idle[links]].tolist()))
        kinds = np.array([project.integer("getnodetype", node + 1) for node in nodes.tolist()])
        demands = project.mean_demands()[nodes]
        if not np.any(demands > 0):
            raise InputError(
                f"{flag} needs some demand, and no junction of {network.origin.name} has any. Give "
                f"them demands, or use {option('--measure', 'epc')}."
            )
        unit, inflows = demand_in(project.flow_unit()), np.maximum(-demands, 0)
        supply = Supply((kinds != en.JUNCTION) | (inflows > 0), np.maximum(demands, 0), unit)
        left_out = np.setdiff1d(np.arange(len(project.numbers(en.LINKCOUNT))), links)
        model, tanks = Model.of(network), kinds == en.TANK
        return cls(
            settings,
            model,
            nodes,
            links,
            left_out,
            supply,
            tanks,
            inflows,
            unit,
            options,
            network.supplies,
        )

    @property
    def options(self) -> dict[str, Any]:
        """The outage and the pressures, as far as they were given."""
        return self.given

    @property
    def inputs(self) -> tuple[np.ndarray, ...]:
        """The hydraulic part of the model's text."""
        return (np.frombuffer(" ".join(" ".join(self.settings.lines).split()).encode(), np.uint8),)

    @property
    def conditions(self) -> str:
        """How the model is run, for the heading of a result."""
        settings = self.settings
        span = (
            f"an outage of {settings.hours:g} h"
            if settings.hours
            else "a steady state at mean demand"
        )
        return (
            f"{span}, with no water below {settings.min_pressure:.4g} {settings.unit} and all from "
            f"{settings.required_pressure:.4g} {settings.unit}"
        )

    def new_solver(self, model: Model) -> Simulation:
        """Return a copy of the model in EPANET."""
        return Simulation(self.settings)

    def solve(self, solver: Simulation, nodes: Flags, links: Flags) -> Solution:
        """Return what all junctions receive together."""
        return self._solution(self._run(solver, nodes, links, self._patience, "usual"))

    def attempt(self, solver: Simulation, nodes: Flags, links: Flags, work: float) -> Solution:
        """Return about the same from fewer trials, or give up after about so many visits."""
        return self._solution(self._run(solver, nodes, links, work, "hasty"))

    def _solution(self, outcome: Outcome) -> Solution:
        return Solution(self._total(outcome), outcome.converged, self._work(outcome))

    def outcome(self, world: Worlds) -> Outcome:
        """Run one world in detail."""
        solver = self.solver(self.model)
        return self._run(solver, world.nodes[0], world.links[0], self._patience, "detailed")

    @property
    def _patience(self) -> float:
        return max(_LEAST_PATIENCE, _PATIENCE * self.work(self.model))

    def _run(
        self, solver: Simulation, nodes: Flags, links: Flags, work: float, care: Care
    ) -> Outcome:
        """Run one world, and return its figures in the order of the network's nodes and links."""
        shut = [*self.left_out.tolist(), *self.links[~links].tolist()]
        trials = work / _WORK_PER_TRIAL / (len(nodes) + len(links))
        found = solver.run(shut, self._trapped(nodes, links), trials, care)
        received, demanded = found.received[self.nodes], found.demanded[self.nodes]
        received *= nodes & (received > _TRICKLE * demanded)
        if not found.solved:
            world = self.model.best_world()._replace(nodes=nodes[None], links=links[None])
            received *= self.supply.served(self.model, world)[0]
        return found._replace(
            received=received,
            demanded=demanded,
            flows=found.flows[self.links],
            short_from=found.short_from[self.nodes],
        )

    def _trapped(self, nodes: Flags, links: Flags) -> dict[int, float]:
        """Return the share of its inflow that a junction can pass on, where that is not all.

        EPANET would force the rest through the shut links.
        """
        if not self.inflows.any():
            return {}
        up = np.append(nodes, links).astype(np.float64)
        certain = replace(self.model, has_valves=False, probabilities=np.ones(len(up)))
        pieces = piece_numbers(certain, np.flatnonzero(up == 0)) + 1
        stores = self.supply.supplies & (self.inflows == 0)
        room = np.bincount(pieces, np.where(stores, np.inf, self.supply.demands))
        wells = np.flatnonzero(self.inflows)
        entering = np.bincount(pieces, self.inflows)[pieces[wells]]
        shares = np.where(nodes[wells], room[pieces[wells]] / entering, 0.0)
        return dict(zip(self.nodes[wells][shares < 1].tolist(), shares[shares < 1], strict=True))

    @cached_property
    def intact(self) -> Outcome:
        """The run in which nothing is lost."""
        nodes, links = (np.ones(len(part), np.bool_) for part in (self.nodes, self.links))
        return self._run(self.solver(self.model), nodes, links, math.inf, "usual")

    def _total(self, outcome: Outcome) -> float:
        """Return what is received in all, without the solver's rounding."""
        whole, lost = self._whole, float(np.sum(outcome.demanded - outcome.received))
        lost += outcome.overdrawn
        if not outcome.received.any():
            return 0.0
        return max(0.0, whole - round(lost, _DIGITS - math.ceil(math.log10(whole))))

    @cached_property
    def _whole(self) -> float:
        return float(f"{self.intact.demanded.sum():.12g}")

    def _work(self, outcome: Outcome) -> float:
        trials = outcome.trials * (len(self.nodes) + len(self.links))
        return _WORK_PER_TRIAL * trials + _WORK_PER_STEP * outcome.steps + _WORK_PER_RUN

    def work(self, model: Model) -> float:
        """Return the cost of the intact run."""
        return self._work(self.intact)

    def full(self, model: Model) -> float:
        """Return the mean demand during the outage."""
        return self._whole

    def maximum(self, model: Model) -> float:
        """Return all demand."""
        return self.full(model)

    def proxy(self, model: Model) -> tuple[Model, Measure]:
        """Return the demand that a reservoir, tank or inflow can reach."""
        return model, self.supply

    def proposers(self, model: Model) -> list[tuple[Model, Measure]]:
        """Return the demand in reach of the supplies that have water, and of all but the tanks."""
        every = self.supply.supplies
        first = every if self.first_supplies is None else every & self.first_supplies
        choices = {flags.tobytes(): flags for flags in (first, every & ~self.tanks) if flags.any()}
        supplies = [replace(self.supply, supplies=flags) for flags in choices.values()]
        return [(model, supply) for supply in supplies or [self.supply]]

    def in_series(self, model: Model, world: Worlds, element: int) -> Flags:
        """Flag the links that together with one link enclose junctions of next to no demand."""
        if element < model.node_count:
            return super().in_series(model, world, element)
        # Every node counts a little, so that junctions without a demand show too.
        grain = 1e-7 * self._slack
        plain = replace(model, directed=False, two_way=None)
        effects = replace(self.supply, demands=self.supply.demands + grain).effects(
            plain, with_links=True
        )
        links = np.arange(model.node_count, model.element_count)
        before, after = (
            effects.values(world, np.array(lost, np.int64), links)[0] for lost in ([], [element])
        )
        is_enclosing = (before == 0) & (after > 0) & (after <= self._slack / 2)
        is_enclosing &= before[element - model.node_count] == 0
        return np.append(np.zeros(model.node_count, np.bool_), is_enclosing)

    def outlook(self, model: Model, world: Worlds, wanted: Integers) -> Outlook:
        """Guess that a loss takes what it cuts off, and at most the flow that it carried."""
        return self._outlook(model, world, world, None)

    def segment_outlook(self, model: Model, world: Worlds, valves: Valves) -> Outlook:
        """Do the same for the flow through each segment."""
        return self._outlook(model, world, closed_worlds(model, valves, world), valves)

    def _outlook(self, model: Model, world: Worlds, left: Worlds, valves: Valves | None) -> Outlook:
        found = self.outcome(left)
        cheap: Measure = replace(self.supply, demands=found.received)
        owners = np.arange(model.element_count)
        if valves is not None:
            cheap = Bursts(cheap, valves)
            owners = np.where(valves.segments < 0, valves.segment_count + owners, valves.segments)
        likely = Outlook.guessed(model, cheap, world).likely
        most = np.maximum(likely, self._throughput(model, found, owners))
        # The water that a dead end no longer draws may reach those who were short of it.
        regained = np.minimum(likely, np.sum((found.demanded - found.received)[found.received > 0]))
        return Outlook(likely, most, np.maximum(most - likely, regained) <= self._slack)

    def _throughput(self, model: Model, found: Outcome, owners: Integers) -> Floats:
        """Return the mean flow through each element, or through all that has the same owner."""
        of_nodes, of_links = np.split(owners, [model.node_count])
        size = int(owners.max()) + 1
        crossing = np.bincount(of_nodes, found.received, size)
        for ends in (of_nodes[model.tails], of_nodes[model.heads]):
            flows = found.flows * (ends != of_links)
            crossing += np.bincount(ends, flows, size) + np.bincount(of_links, flows, size)
        # Water enters and leaves, and so is counted twice, except where it comes from a supply.
        has_supply = np.bincount(of_nodes, self.supply.supplies, size) > 0
        through: Floats = np.where(has_supply, crossing, crossing / 2)[owners]
        return through

    @property
    def _slack(self) -> float:
        return self.tolerance * self.full(self.model)


def _places(project: Project, kind: str, ids: list[str]) -> Integers:
    """Return where some nodes or links stand in EPANET's order."""
    places = {name: place for place, name in enumerate(project.ids(kind))}
    if unknown := [name for name in ids if name not in places]:
        raise InputError(
            f"The {kind} {unknown[0]!r} is not in the EPANET model, so its pressures cannot be "
            f"worked out. Add it to the model, or use {option('--measure', 'supply')}."
        )
    return np.array([places[name] for name in ids], np.int64)
