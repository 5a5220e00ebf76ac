"""What a measure is: its value in a world, its options and its shortcuts."""

from __future__ import annotations

import hashlib
import math
from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from weakspot.arrays import Flags, Floats, Indices, Integers
from weakspot.measures.effects import Effects, Recounts, recounted_repairs
from weakspot.measures.gains import new_link_gains
from weakspot.measures.routed import Routed
from weakspot.measures.service import Service
from weakspot.measures.sparse import ComponentSum
from weakspot.network import Network
from weakspot.spelling import option
from weakspot.worlds.enumeration import ExactMean
from weakspot.worlds.model import Model, Worlds


class Measure(ABC):
    """A number per world that is never negative.

    A subclass is a frozen dataclass that sets `name` and `unit` and defines `values`. If it has
    options, or takes data from the network, it also defines `of` and `options`. All else has a
    default that is right for any measure, and is overridden only for speed.
    """

    name: ClassVar[str]
    """Its key in the registry."""
    unit: str
    """What is counted, for people: "connected pairs"."""

    is_monotone: ClassVar[bool] = True
    """Whether it never falls when a coin comes up, so that no loss can help."""
    sheds: ClassVar[bool] = False
    """Whether it is the demand that is delivered within limits, of which some may be shed."""
    allows_csp: ClassVar[bool] = False
    """Whether the component sampling procedure estimates it."""
    allows_frontier: ClassVar[bool] = False
    """Whether the frontier sweep computes it."""
    allows_programs: ClassVar[bool] = False
    """Whether the linear and integer programs model it."""

    @classmethod
    def of(cls, network: Network, **options: Any) -> Measure:
        """Return the measure for a network, or refuse the network or an option's value."""
        return cls(**options)

    @abstractmethod
    def values(self, model: Model, worlds: Worlds) -> Floats:
        """Return the measure of each world."""

    def full(self, model: Model) -> float | None:
        """Return the value that counts as 100%, if there is one."""
        return None

    def maximum(self, model: Model) -> float:
        """Return a value that no world exceeds, whatever more is removed."""
        return self.best_value(model)

    def reach(self, model: Model) -> float:
        """Return how far a world that no sample has met is taken to lie from the others."""
        maximum = self.maximum(model)
        return maximum if maximum < math.inf else self.best_value(model) or 1.0

    def best_value(self, model: Model) -> float:
        """Return the measure of the world in which everything is up that can be."""
        return float(self.values(model, model.best_world())[0])

    def is_noisy(self, model: Model) -> bool:
        """Say whether `values` only estimates each world, without bias, from `worlds.keys`."""
        return False

    def work(self, model: Model) -> float:
        """Return the rough cost of one world, in visits to a node or link."""
        return float(len(model.probabilities))

    def node_worth(self, model: Model, value: float) -> float:
        """Return about the most that one node adds to a world that measures `value`.

        Intervals allow for an event of this size that no sample has met. The default is safe,
        but makes them wide where samples are few.
        """
        return math.inf

    # How it is named, and built again.

    @property
    def options(self) -> dict[str, Any]:
        """The keywords from which `of` builds it again, as JSON can hold them."""
        return {}

    @property
    def flag(self) -> str:
        """What the user typed to get it, for a message that refuses a combination."""
        return option("--measure", self.name)

    @property
    def inputs(self) -> tuple[np.ndarray, ...]:
        """What it takes from the network besides the model, so that a replay notices a change."""
        return ()

    @property
    def fingerprint(self) -> str | None:
        """A digest of `inputs`, if there are any."""
        rounded = b"|".join(np.round(part.astype("<f8"), 9).tobytes() for part in self.inputs)
        return hashlib.sha256(rounded).hexdigest()[:16] if self.inputs else None

    # Shortcuts.

    def closed_form(self, model: Model) -> ExactMean | None:
        """Return the exact mean over all worlds, if a formula gives it."""
        return None

    def as_pairs(self, model: Model) -> tuple[Model, float] | None:
        """Return a model whose connected pairs, times a factor, are this measure in each world."""
        return (model, 1.0) if self.allows_frontier else None

    def component_sum(self, model: Model) -> ComponentSum | None:
        """Return the measure as a function of each world's components, if it is one."""
        return None

    def joined_nodes(self, model: Model) -> tuple[int, ...]:
        """Return some nodes if it is just the chance that undirected links join them."""
        return ()

    def effects(self, model: Model, *, with_links: bool) -> Effects:
        """Return the quickest way to the effects of single nodes, and of links if asked."""
        return Recounts(model, self)

    def regains(self, model: Model, removal: Integers) -> Effects:
        """Like `effects`, where only the elements of this one removal will be asked about."""
        return self.effects(model, with_links=bool(np.any(removal >= model.node_count)))

    def idle(self, model: Model) -> Flags:
        """Flag elements whose loss is known to change nothing in any world."""
        return np.zeros(model.element_count, np.bool_)

    def link_gains(
        self, model: Model, worlds: Worlds, tails: Indices, heads: Indices
    ) -> Floats | None:
        """Return, per world and pair of nodes, what one more working link between them would add.

        In a directed model it runs from tail to head only. A link to a node that is down adds
        nothing. None if there is no quicker way than to add each link and measure again.
        """
        return None

    def repair_gains(self, model: Model, worlds: Worlds, links: Integers) -> Floats:
        """Return, per world and link, what that link would add if it worked where it does not."""
        ends = model.tails[links], model.heads[links]
        gains = new_link_gains(self, model, worlds, *ends, model.both_ways[links])
        return recounted_repairs(self, model, worlds, links) if gains is None else gains

    def service(self, model: Model) -> Service | None:
        """Return how to tell who is served, if the measure is a sum over nodes that are."""
        return None

    def routed(self, model: Model) -> Routed | None:
        """Return a sum over sources that never exceeds the measure, if there is a useful one."""
        return None

    def contracted(
        self, model: Model, owners: Integers, smaller: Model
    ) -> tuple[Measure, Floats] | None:
        """Return the measure for a smaller model, in which node `owners[v]` stands for node `v`.

        The nodes that one stands for are up together and reach each other. With the measure comes
        what each adds within itself. None if it matters what lies between those nodes.
        """
        return None

    def with_fewest_directions(self, model: Model) -> Model:
        """Return the model with each link made two-way whose direction changes no world's value."""
        return model

    def without_valves(self, model: Model) -> tuple[Model, Measure]:
        """Return a plain model and measure that agree with these in the world with all up."""
        return model, self

    def carried(self, model: Model) -> Floats:
        """Return how much each link is likely to carry, as a first guess for a search."""
        return model.marginals

    def proxy(self, model: Model) -> tuple[Model, Measure]:
        """Return a question with a fast search, whose answer is a good start against this one."""
        from weakspot.measures.pairs import Pairs

        return replace(model, directed=False), Pairs()
