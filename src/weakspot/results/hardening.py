"""The result of `harden`."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

from weakspot.network import Network
from weakspot.results.base import Result
from weakspot.results.element import Element
from weakspot.results.estimate import Estimate, LowerBound
from weakspot.results.loss import Loss
from weakspot.results.measured import Measured
from weakspot.results.plain import Plain

DESIGN = ("capacity", "reactance", "voltage_kv", "diameter", "diameter_unit", "roughness")
"""The fields of a `Change` that only a new link has."""


@dataclass(frozen=True, kw_only=True)
class Change(Plain):
    """A node or link that a plan protects, upgrades or builds.

    Attributes:
        element: Its position is that in the improved network, where new links come last.
        cost: What the change costs.
        gain: What the plan would lose if this change alone were left out.
        probability: Of an upgraded or new link.
        length_km: The length of the link, if it is known.
        capacity: The capacity or rating of a new link, if it has a limit.
        reactance: The reactance of a new line, in the unit of the network's own.
        voltage_kv: The voltage of both ends of a new line.
        diameter: The diameter of a new pipe.
        diameter_unit: "mm" or "in", as in the EPANET model.
        roughness: The roughness of a new pipe, for the model's formula of head loss.
    """

    element: Element
    cost: float
    gain: Estimate
    probability: float | None = None
    length_km: float | None = None
    capacity: float | None = None
    reactance: float | None = None
    voltage_kv: float | None = None
    diameter: float | None = None
    diameter_unit: str | None = None
    roughness: float | None = None

    _keys = "cost probability length_km gain"

    def _other_keys(self) -> dict[str, Any]:
        return self.element.to_dict() | {name: getattr(self, name) for name in DESIGN}


@dataclass(frozen=True, kw_only=True)
class OtherPlan(Plain):
    """A plan that is shown beside the chosen one.

    Attributes:
        budget: What the plan may cost.
        cost: What the plan costs.
        elements: The nodes or links that it changes.
        after: Under the worst loss that was found for it.
        gain: Over the network as it is, on the same worlds.
        optimal: Whether it is proven that no plan within its budget does better.
    """

    budget: float
    cost: float
    elements: tuple[Element, ...]
    after: Estimate
    gain: Estimate
    optimal: bool = False

    _keys = "budget cost after gain optimal"

    def _other_keys(self) -> dict[str, Any]:
        return {"changes": [element.to_dict() for element in self.elements]}


@dataclass(frozen=True, kw_only=True)
class Hardening(Measured, Result):
    """A plan, scored under a fresh attack on worlds that chose nothing.

    Attributes:
        by: The kind of change: "protect", "upgrade" or "build".
        spend: The budget for changes.
        k: The loss to withstand; None against random failures alone.
        elements: What can be lost: "nodes", "links" or "both".
        changes: The plan, the change that buys most first. Empty if nothing was found to help.
        cost: What the plan costs.
        improved: The network with the plan carried out. A protected element costs infinity to
            remove.
        worst_before: The worst loss found for the network as it is.
        worst_after: The new weak spot, in the improved network. Without `k`, both losses are empty.
        gain: What the plan adds to what the worst loss leaves.
        optimal: Whether it is proven that no plan within the budget does better.
        by_budget: The best plan found for each smaller budget.
        obvious: Protect the critical set, upgrade the weakest links, or link the lowest degrees.
        seed: The seed, as it was given or drawn.
        seconds: The time taken, without reading and compilation.
        time_limit: The limit in seconds, if one was given.
        interrupted: Whether Ctrl-C ended the work.
        lower_bound: With the plan, what any loss within `k` leaves at least, if that is known.
        spectral: A second obvious plan for building, where it applies: link the two ends of the
            Fiedler vector, again and again.
    """

    by: str
    spend: float
    k: float | None
    elements: str
    changes: tuple[Change, ...]
    cost: float
    improved: Network = field(repr=False, compare=False)
    worst_before: Loss
    worst_after: Loss
    gain: Estimate
    optimal: bool
    by_budget: tuple[OtherPlan, ...]
    obvious: OtherPlan
    seed: int
    seconds: float
    time_limit: float | None = None
    interrupted: bool = False
    lower_bound: LowerBound | None = None
    spectral: OtherPlan | None = None

    @property
    def before(self) -> Estimate:
        """What the worst loss found leaves without the plan."""
        return self.worst_before.after

    @property
    def after(self) -> Estimate:
        """What the worst loss found leaves with the plan."""
        return self.worst_after.after

    @property
    def protected_nodes(self) -> list[Hashable]:
        """The nodes to protect, as the caller's own objects."""
        return self._ids("protect", "node")

    @property
    def protected_links(self) -> list[tuple[Hashable, Hashable]]:
        """The two ends of each link to protect."""
        return self._ids("protect", "link")

    @property
    def protected_groups(self) -> list[str]:
        """The names of the shared-risk groups to protect."""
        return self._ids("protect", "group")

    @property
    def upgraded_links(self) -> list[tuple[Hashable, Hashable]]:
        """The two ends of each link to upgrade."""
        return self._ids("upgrade", "link")

    @property
    def new_links(self) -> list[tuple[Hashable, Hashable]]:
        """The two ends of each link to build."""
        return self._ids("build", "link")

    def _ids(self, by: str, kind: str) -> list[Any]:
        elements = [change.element for change in self.changes if self.by == by]
        return [element.id for element in elements if element.kind == kind]

    _keys = (
        "by spend k elements cost optimal interrupted before after gain worst_before worst_after "
        "obvious changes by_budget lower_bound spectral seed seconds"
    )
    _keys_if_any = "protected_groups"

    def _other_keys(self) -> dict[str, Any]:
        links = ("protected_links", "upgraded_links", "new_links")
        return {
            "protected_nodes": [str(node) for node in self.protected_nodes],
            **{name: [[str(u), str(v)] for u, v in getattr(self, name)] for name in links},
        }
