"""Any measure where shared-risk groups are what is lost.

Searches remove only nodes and links, so each group gets a *stand-in*: a certain link, after the
network's own, whose loss takes the group down. Group `g` is thus element `node_count + link_count
+ g`. As with valves, the worlds say only what has failed, and the measure works out what follows.
"""

from dataclasses import dataclass, field, replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from weakspot.arrays import Floats
from weakspot.measures.base import Measure
from weakspot.network import Network
from weakspot.spelling import option
from weakspot.worlds.degrees import expected_degrees
from weakspot.worlds.model import Model, Worlds

_PLAIN: WeakKeyDictionary[Model, Model] = WeakKeyDictionary()


def with_stand_ins(network: Network, first: int) -> Model:
    """Return a network's model with a stand-in for each group, from link `first` on.

    A stand-in lies beside the best-linked link of its group, so that degrees rank groups too.
    """
    assert network.groups is not None
    model, count = Model.of(network), len(network.groups.names)
    groups, links = model.risks
    best, order = (
        np.zeros(count, np.int64),
        np.argsort(expected_degrees(model)[model.node_count + links]),
    )
    order = order[groups[order] < count]
    best[groups[order]] = links[order]
    per_link: dict[str, Any] = {
        name: np.insert(values, first, values[best])
        for name in ("tails", "heads", "capacities", "two_way")
        if (values := getattr(model, name)) is not None
    }
    coins = np.insert(model.probabilities, model.node_count + first, np.ones(count))
    return replace(model, **per_link, probabilities=coins, has_valves=True)


@dataclass(frozen=True, eq=False)
class GroupLosses(Measure):
    """Another measure of what is left once the groups of the lost stand-ins are down."""

    inner: Measure
    stand_ins: slice = field(hash=False)
    """Their places among the links."""
    has_valves: bool

    def __post_init__(self) -> None:
        for name in ("name", "unit", "is_monotone", "sheds"):
            object.__setattr__(self, name, getattr(self.inner, name))

    def plain(self, model: Model) -> Model:
        """Return the model with no stand-ins, and without the members of the removed groups."""
        if model not in _PLAIN:
            nodes, links, groups = model.split(model.probabilities)
            per_link: dict[str, Any] = {
                name: np.delete(values, self.stand_ins)
                for name in ("tails", "heads", "capacities", "two_way")
                if (values := getattr(model, name)) is not None
            }
            coins = np.concatenate([nodes, np.delete(links, self.stand_ins), groups])
            plain = replace(model, **per_link, probabilities=coins, has_valves=self.has_valves)
            gone = np.flatnonzero(links[self.stand_ins] == 0)
            members = np.append(model.member_nodes, model.node_count + model.member_links)
            owners = np.append(model.node_groups, model.member_groups)
            _PLAIN[model] = plain.without(members[np.isin(owners, gone)].astype(np.int64))
        return _PLAIN[model]

    def values(self, model: Model, worlds: Worlds) -> Floats:
        """Return the other measure of each world, with the members of its lost groups down."""
        plain, spared = self.plain(model), worlds.links[:, self.stand_ins]
        groups, links = worlds.groups.copy(), np.delete(worlds.links, self.stand_ins, axis=1)
        groups[:, : spared.shape[1]] &= spared
        nodes_left, links_left, _ = plain.split(plain.probabilities > 0)
        links = np.ascontiguousarray(links & links_left)
        left = Worlds(worlds.nodes & nodes_left, links, groups, worlds.keys)
        return self.inner.values(plain, plain.settle(left))

    def without_valves(self, model: Model) -> tuple[Model, Measure]:
        """Return the plain model and measure."""
        return self.inner.without_valves(self.plain(model))

    def full(self, model: Model) -> float | None:
        """Return that of the other measure."""
        return self.inner.full(self.plain(model))

    def maximum(self, model: Model) -> float:
        """Return that of the other measure."""
        return self.inner.maximum(self.plain(model))

    def is_noisy(self, model: Model) -> bool:
        """Say whether the other measure is."""
        return self.inner.is_noisy(self.plain(model))

    def work(self, model: Model) -> float:
        """Return the cost of taking the members down, and of the other measure."""
        return self.inner.work(self.plain(model)) + model.element_count

    def node_worth(self, model: Model, value: float) -> float:
        """Return that of the other measure."""
        return self.inner.node_worth(self.plain(model), value)

    @property
    def options(self) -> dict[str, Any]:
        """Those of the other measure."""
        return self.inner.options

    @property
    def flag(self) -> str:
        """The option that rules out the methods for plain pairs."""
        return option("--elements", "groups")

    @property
    def inputs(self) -> tuple[np.ndarray, ...]:
        """Those of the other measure."""
        return self.inner.inputs
