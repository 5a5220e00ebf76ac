"""What the formats of power grids share: buses, loads, generators and branches."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from weakspot.arrays import Floats
from weakspot.errors import InputError
from weakspot.io.draft import Collector, Draft
from weakspot.io.wording import counted, quoted


@dataclass(frozen=True)
class Branch:
    """A line, transformer, switch or DC link."""

    id: str
    kind: str
    number: int
    """Its line in the file, or whatever else counts as its place."""
    in_service: bool = True
    rating: float | None = None
    """The most that it carries; 0 or None for no limit."""
    columns: Mapping[str, Any] = field(default_factory=dict)
    route: Floats | None = None
    reactance: float | None = None
    """Per unit on the system's base; infinite for a link whose flow is controlled."""


SWITCH_REACTANCE = 1e-6
"""The reactance of what has next to none, such as a closed switch, in per unit."""


def with_star_reactances(arms: Sequence[Branch], between: Sequence[float]) -> list[Branch]:
    """Give three windings their reactances, from those between 1 and 2, 2 and 3, and 3 and 1."""
    half = sum(between) / 2
    opposite = (between[1], between[2], between[0])
    return [
        replace(arm, reactance=half - other or SWITCH_REACTANCE)
        for arm, other in zip(arms, opposite, strict=True)
    ]


class Grid:
    """Gathers a draft. A bus that is out of service takes its branches, loads and supply along."""

    def __init__(self, place: str = "line") -> None:
        self._collector = Collector(place)
        self.notes = self._collector.notes
        self._in_service: dict[str, bool] = {}
        self._loads: dict[str, float] = defaultdict(float)
        self._generates: dict[str, bool] = defaultdict(bool)
        self._limits: dict[str, float] = defaultdict(float)
        self._faults: dict[str, str] = {}
        self._branches: list[tuple[str, str, Branch]] = []
        self._stars: list[str] = []
        self._strays: list[str] = []
        self.unused: list[str] = []

    def bus(self, bus: str, attributes: Mapping[str, Any], place: str, in_service: bool) -> None:
        """Declare a bus."""
        self._collector.new_node(bus, attributes, place)
        self._in_service[bus] = in_service

    def load(self, bus: str, power: float, place: str) -> None:
        """Add a load that is in service."""
        if bus not in self._in_service:
            raise InputError(
                f"{place}: a load is at bus {quoted(bus)}, which is not listed. Add it."
            )
        if not abs(power) < 1e90:
            raise InputError(f"{place}: the load is {power}. Give a finite number.")
        self._loads[bus] += power

    def generator(
        self, bus: str, place: str, limit: float | None, *, generates: bool = True
    ) -> None:
        """Add a generator that is in service; a condenser is one that generates nothing.

        `limit` is the most that it can give, infinite for an outer grid, or None if it is missing.
        """
        if bus not in self._in_service:
            self._strays.append(place.lower())
            return
        self._generates[bus] |= generates
        if limit is None or math.isnan(limit):
            cause = f"{place}: the generator at bus {quoted(bus)} has no largest output. Give one."
            self.fault("generation", cause)
        else:
            self._limits[bus] += max(limit, 0)

    def follower(self, bus: str, limit: float) -> None:
        """Add generation that is no supply, since it needs a grid that something else holds up."""
        if bus in self._in_service and limit > 0:
            self._limits[bus] += limit

    def has_bus(self, bus: str) -> bool:
        """Tell whether a bus has been declared."""
        return bus in self._in_service

    def fault(self, role: str, error: str) -> None:
        """Keep an error for a measure that needs the "generation" or each "rating"."""
        self._faults.setdefault(role, error)

    def branch(self, tail: str, head: str, branch: Branch) -> None:
        """Join two buses."""
        self._branches.append((tail, head, branch))

    def star(self, centre: str, buses: Sequence[str], arms: Sequence[Branch]) -> None:
        """Join three or more buses through a node of their own, as a transformer's windings do."""
        self.bus(centre, {}, f"The {arms[0].kind} {quoted(arms[0].id)}", True)
        self._stars.append(centre)
        for bus, arm in zip(buses, arms, strict=True):
            self.branch(bus, centre, arm)

    def draft(self, unit: str = "MW", per_megawatt: float = 1, *, stated: bool = True) -> Draft:
        """Return what was gathered. Loads are in `unit`, and limits are turned from MW into it.

        The maximum flow takes the ratings for capacities only if the file `stated` every one.
        """
        live = self._in_service
        for bus in live:
            supply, demand = self._generates.get(bus, False), max(self._loads.get(bus, 0), 0)
            facts = {"supply": supply, "demand": demand} if live[bus] else {}
            # A negative load is generation that may be curtailed.
            limit = per_megawatt * self._limits.get(bus, 0) + max(-self._loads.get(bus, 0), 0)
            if live[bus] and (supply or limit) and limit < 1e100:
                facts["generation"] = limit
            self._collector.node(bus, {"supply": False, "demand": 0} | facts)
        # A rating of 0 means that there is no limit, which is no capacity.
        limited = stated and all(0 < (branch.rating or 0) < 1e100 for *_, branch in self._branches)
        closed = []
        for tail, head, branch in self._branches:
            columns = {"id": branch.id, "type": branch.kind, **branch.columns}
            if branch.rating is not None:
                columns["capacity" if limited else "rateA"] = per_megawatt * branch.rating
            if branch.reactance is not None:
                columns["reactance"] = branch.reactance
            self._collector.link(tail, head, columns, branch.number, route=branch.route)
            closed.append(not (branch.in_service and live.get(tail, True) and live.get(head, True)))
        self._note_assumptions()
        return self._collector.draft(
            one_way=False,
            physical=True,
            closed=closed,
            closed_noun="open or out-of-service link",
            demand_unit=unit,
            faults=self._faults,
            columns={"link id": "id"},
            used=["type"],
            unused=self.unused,
        )

    def _note_assumptions(self) -> None:
        cases = {
            "Added a centre node for {} of three or more ends, such as {}.": (
                self._stars,
                "device",
            ),
            "The demand is 0 at {} with a negative load, such as {}.": (
                [bus for bus, power in self._loads.items() if power < 0],
                "node",
            ),
            "Generators that make no real power are no supply at {}, such as {}.": (
                [bus for bus, generates in self._generates.items() if not generates],
                "node",
            ),
            "Left out {} whose bus is not listed, as on {}.": (self._strays, "generator"),
        }
        for sentence, (found, noun) in cases.items():
            if found:
                self.notes.append(sentence.format(counted(len(found), noun), quoted(found[0])))
