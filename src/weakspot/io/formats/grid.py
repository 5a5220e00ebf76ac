"""What the formats of power grids share: buses, loads, generators and branches."""

import math
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from weakspot.arrays import Floats
from weakspot.errors import InputError
from weakspot.grid import REVERSE_RATING, SCHEDULE, SHIFT, SWITCH_REACTANCE, Bus, Grid
from weakspot.io.draft import Collector, Draft
from weakspot.io.wording import counted, quoted

_RATINGS = ("rateA", "rateB", "rateC")


@dataclass(frozen=True)
class Branch:
    """A line, transformer, switch or DC line."""

    id: str
    kind: str
    number: int
    """Its line in the file, or whatever else counts as its place."""
    in_service: bool = True
    is_open: bool = False
    """Whether a switch that could be closed keeps it from carrying anything."""
    ratings: Sequence[float | None] = ()
    """The normal rating and any emergency ones. 0 or None is no limit."""
    reactance: float | None = None
    """Per unit on the system's base, times the tap ratio. It is infinite for a DC line."""
    shift: float = 0.0
    """In degrees."""
    columns: Mapping[str, Any] = field(default_factory=dict)
    route: Floats | None = None
    is_one_way: bool = False


def star_reactances(between: Sequence[float]) -> list[float]:
    """Return the reactances of three windings, from those between 1 and 2, 2 and 3, and 3 and 1."""
    return [sum(between) / 2 - between[opposite] for opposite in (1, 2, 0)]


class PowerCase:
    """Gathers a draft. A bus that is out of service takes its branches, loads and supply along."""

    def __init__(self, place: str = "line") -> None:
        self._collector = Collector(place)
        self.notes, self.remarks = self._collector.notes, self._collector.remarks
        self.slacks: set[str] = set()
        """The buses that balance the case's own dispatch."""
        self.negative_loads_supply = True
        """Whether a negative load can keep an island alive, as another grid would."""
        self.unused: list[str] = []
        self.voltages: dict[str, float] = {}
        self._out_of_service: set[str] = set()
        self._loads: dict[str, float] = defaultdict(float)
        self._outputs: dict[str, float] = defaultdict(float)
        self._limits: dict[str, float] = defaultdict(float)
        self._supplies: set[str] = set()
        self._faults: dict[str, str] = {}
        self._branches: list[tuple[str, str, Branch]] = []
        self._stars: list[str] = []

    def bus(
        self, bus: str, facts: Mapping[str, Any], place: str, voltage: float, in_service: bool
    ) -> None:
        """Declare a bus, with its nominal voltage in kV."""
        self._collector.new_node(bus, facts, place)
        self.voltages[bus] = voltage if voltage > 0 else math.nan
        if not in_service:
            self._out_of_service.add(bus)

    def load(self, bus: str, power: float, place: str) -> None:
        """Add a load or a shunt. If those of a bus sum to less than 0, that is generation."""
        self._require(bus, "load", place)
        if not abs(power) < 1e90:
            raise InputError(f"{place}: the load is {power}. Give a finite number.")
        self._loads[bus] += power

    def generator(
        self, bus: str, place: str, limit: float | None, output: float, *, is_supply: bool
    ) -> None:
        """Add a generator that is in service. Only a supply can keep an island alive.

        `limit` is the most that it can give, infinite for an outer grid, or None if it is missing.
        `output` is what it gives at the case's own dispatch.
        """
        self._require(bus, "generator", place)
        self._outputs[bus] += output if math.isfinite(output) else 0
        if is_supply:
            self._supplies.add(bus)
        if limit is None or math.isnan(limit):
            cause = f"{place}: the generator at bus {quoted(bus)} has no largest output. Give one."
            self.fault("generation", cause)
        else:
            self._limits[bus] += max(limit, 0)

    def _require(self, bus: str, noun: str, place: str) -> None:
        if bus not in self.voltages:
            raise InputError(
                f"{place}: a {noun} is at bus {quoted(bus)}, which is not listed. Add it."
            )

    def fault(self, role: str, error: str) -> None:
        """Keep an error for a measure that needs the "generation", "rating" or "reactance"."""
        self._faults.setdefault(role, error)

    def branch(self, tail: str, head: str, branch: Branch) -> None:
        """Join two buses."""
        self._branches.append((tail, head, branch))

    def dc_line(
        self, tail: str, head: str, branch: Branch, least: float, most: float, schedule: float
    ) -> None:
        """Join two buses by a flow that is controlled, between limits. It can always be 0."""
        if most <= 0 and least < 0:
            tail, head, least, most, schedule = head, tail, -most, -least, -schedule
        columns = {**branch.columns, SCHEDULE: schedule}
        if least < 0 and least != -most:
            columns[REVERSE_RATING] = -least
        line = replace(branch, ratings=[most], reactance=math.inf, columns=columns)
        self.branch(tail, head, replace(line, is_one_way=least >= 0 and most > 0))

    def star(self, centre: str, buses: Sequence[str], arms: Sequence[Branch]) -> None:
        """Join three or more buses through a node of their own, as a transformer's windings do."""
        self.bus(centre, {}, f"The {arms[0].kind} {quoted(arms[0].id)}", math.nan, True)
        self._stars.append(centre)
        for bus, arm in zip(buses, arms, strict=True):
            self.branch(bus, centre, arm)

    def draft(
        self, base: float, unit: str = "MW", per_megawatt: float = 1, *, stated: bool = True
    ) -> Draft:
        """Return what was gathered. Loads are in `unit`, and all else is turned from MW into it.

        `base` is the system's, in MVA. The maximum flow takes the ratings for capacities only if
        the file `stated` every one.
        """
        others = (limit for bus, limit in self._limits.items() if bus not in self.slacks)
        if not any(self._outputs.values()) and any(others):  # The case has no dispatch.
            self.slacks = set()
        buses: dict[Hashable, Bus] = {
            bus: self._add_node(bus, per_megawatt) for bus in self.voltages
        }
        branches = [branch for *_, branch in self._branches]
        stated &= all(0 < (next(iter(b.ratings), 0) or 0) < 1e100 for b in branches)
        levels = max((len(branch.ratings) for branch in branches), default=0)
        is_mixed = any(branch.is_one_way for branch in branches)
        dead, broken = self._out_of_service, []
        for tail, head, branch in self._branches:
            columns = _columns(branch, levels, per_megawatt)
            if stated:
                columns["capacity"] = columns["rateA"]
            way = branch.is_one_way if is_mixed else None
            self._collector.link(tail, head, columns, branch.number, way, branch.route)
            broken.append(not branch.in_service or tail in dead or head in dead)
        if self._stars:
            devices, first = counted(len(self._stars), "device"), quoted(self._stars[0])
            self.remarks.append(f"Added a centre node for {devices} of three ends, as {first}.")
        is_open, is_broken = np.array([[b.is_open for b in branches], broken], dtype=bool)
        draft = self._collector.draft(
            one_way=False,
            physical=True,
            closed=(is_open | is_broken).tolist(),
            ties=(is_open & ~is_broken).tolist(),
            closed_noun="open or out-of-service link",
            demand_unit=unit,
            faults=self._faults,
            columns={"link id": "id"},
            used=["type", *_RATINGS],
            unused=self.unused,
            grid=Grid(buses, base * per_megawatt),
        )
        draft.closed_nodes = np.array([node in dead for node in draft.nodes])
        return draft

    def _add_node(self, bus: str, per_megawatt: float) -> Bus:
        if bus in self._out_of_service:
            self._collector.node(bus, {"supply": False, "demand": 0})
            return Bus(self.voltages[bus])
        fixed = max(-self._loads[bus], 0)
        is_supply = bus in self._supplies or (fixed > 0 and self.negative_loads_supply)
        facts = {"supply": is_supply, "demand": max(self._loads[bus], 0)}
        limit = per_megawatt * self._limits[bus] + fixed
        if (is_supply or limit) and limit < 1e100:
            facts["generation"] = limit
        self._collector.node(bus, facts)
        output = per_megawatt * self._outputs[bus] + fixed
        return Bus(self.voltages[bus], output, bus in self.slacks)


def _columns(branch: Branch, levels: int, per_megawatt: float) -> dict[str, Any]:
    columns = {"id": branch.id, "type": branch.kind, **branch.columns}
    for name in {REVERSE_RATING, SCHEDULE} & columns.keys():
        columns[name] *= per_megawatt
    rating = None
    # Where an emergency rating is not given, the one below it holds.
    for name, given in zip(_RATINGS[:levels], (*branch.ratings, None, None, None), strict=False):
        rating = given if rating is None else given or rating
        if rating is not None and rating < 1e100:
            columns[name] = per_megawatt * rating
    if branch.reactance is not None:
        columns["reactance"] = branch.reactance or SWITCH_REACTANCE
    if branch.shift:
        columns[SHIFT] = branch.shift
    return columns
