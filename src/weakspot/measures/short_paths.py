"""The pairs that a short enough path joins: the distance-based critical node problem."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any

import numpy as np

from weakspot.arrays import Flags, Floats, Indices, Integers
from weakspot.errors import InputError
from weakspot.kernels.arcs import Arcs, new_arcs
from weakspot.kernels.balls import Limit, add_losses, count_within_length, new_ball, new_tree
from weakspot.kernels.hops import count_within_hops, new_waves
from weakspot.measures.base import Measure
from weakspot.measures.effects import Effects, Recounts
from weakspot.measures.pairs import Pairs, all_pairs, heaviest_pairs
from weakspot.network import Network
from weakspot.spelling import option
from weakspot.worlds.model import Model, Worlds, all_but, keeping

_SAMPLED_SOURCES = 256
_TRIAL_SOURCES = 32
_CERTAIN_ALLOWANCE = 50
"""A certain network has one world, on which this many times more work may be spent."""
_ROUNDING = 1 + 1e-9
"""So that 0.1 km and 0.2 km are within 0.3 km."""


@dataclass(frozen=True, eq=False)
class ShortPaths(Measure):
    """Half the ordered pairs (u, v) with a path from u to v within the limits, as w_u·w_v each."""

    name = "epc"

    max_hops: int | None = None
    max_length: float | None = None
    lengths: Floats | None = None
    """One per link, in km, if there is a `max_length`."""
    search_steps: float = 1.0
    """How many arcs a search from one source tries, on average, when all links are up."""
    most_work: float = 1e8
    """If all sources of a world cost more than this, and far more than its size, some are drawn."""

    @classmethod
    def of(cls, network: Network, **options: Any) -> ShortPaths:
        """Check the limits, and try out what a search costs."""
        hops, length = options.get("max_hops"), options.get("max_length")
        if hops is not None and not (_is_number(hops, Integral) and hops >= 1):
            raise InputError(
                f"{option('--max-hops')} is {hops!r}. Give a whole number of 1 or more."
            )
        if length is not None and not (_is_number(length, Real) and 0 < length < math.inf):
            raise InputError(
                f"{option('--max-length')} is {length!r}. Give a number of km above 0."
            )
        lengths = None if length is None else _lengths(network)
        measure = cls(hops and int(hops), length and float(length), lengths)
        model, count = Model.of(network), min(network.node_count, _TRIAL_SOURCES)
        sources = np.linspace(0, network.node_count - 1, count).astype(np.uint32)
        up = model.best_world().links
        steps = measure._count_by_length(model, (sources, np.ones(count)), up, np.empty(1))
        return replace(measure, search_steps=1 + steps / count)

    @property
    def options(self) -> dict[str, Any]:
        """The limits that were given."""
        limits = {"max_hops": self.max_hops, "max_length": self.max_length}
        return {name: value for name, value in limits.items() if value is not None}

    @property
    def inputs(self) -> tuple[np.ndarray, ...]:
        """The lengths, if they count."""
        return () if self.lengths is None else (self.lengths,)

    @property
    def flag(self) -> str:
        """The option that sets the limit."""
        return option("--max-length") if self.max_hops is None else option("--max-hops")

    @property
    def unit(self) -> str:  # type: ignore[override]
        """Such as "pairs within 3 hops"."""
        return f"pairs within {self._limits}"

    def values(self, model: Model, worlds: Worlds) -> Floats:
        """Return the close pairs of each world."""
        pairs, weights = np.empty(len(worlds.links)), model.weights
        if not self.is_noisy(model):
            sources = np.flatnonzero(weights).astype(np.uint32)
            self._count(model, (sources, weights[sources] / 2), worlds.links, pairs)
            return pairs
        worths = np.full(_SAMPLED_SOURCES, weights.sum() / (2 * _SAMPLED_SOURCES))
        for row, key in enumerate(worlds.keys):
            generator = np.random.default_rng(key)
            drawn = generator.choice(len(weights), _SAMPLED_SOURCES, p=weights / weights.sum())
            starts = (np.sort(drawn).astype(np.uint32), worths)
            self._count(model, starts, worlds.links[row : row + 1], pairs[row:])
        return pairs

    def full(self, model: Model) -> float:
        """Return the pairs of a network in which all nodes are close."""
        return all_pairs(model.weights)

    def maximum(self, model: Model) -> float:
        """Return a value that no world exceeds, whichever sources are drawn."""
        if self.is_noisy(model):
            return float(model.weights.sum()) ** 2 / 2
        return super().maximum(model)

    def node_worth(self, model: Model, value: float) -> float:
        """Return the pairs of the heaviest node."""
        return heaviest_pairs(model.weights, value)

    def is_noisy(self, model: Model) -> bool:
        """Say whether sources are drawn."""
        most = self.most_work * (1 if len(model.uncertain) else _CERTAIN_ALLOWANCE)
        most *= max(1, model.element_count / 1e6)
        return self._work(model, model.node_count) > most and bool(model.weights.any())

    def work(self, model: Model) -> float:
        """Return the rough cost of one world."""
        return self._work(model, _SAMPLED_SOURCES if self.is_noisy(model) else model.node_count)

    def effects(self, model: Model, *, with_links: bool) -> Effects:
        """Return the search for detours, unless there are two limits or sources are drawn."""
        if len(self.options) == 2 or self.is_noisy(model):
            return Recounts(model, self)
        return Detours(model, self, with_links)

    def regains(self, model: Model, removal: Integers) -> Effects:
        """Return one count per removed element."""
        return Recounts(model, self)

    def idle(self, model: Model) -> Flags:
        """Flag what connects nothing, and the links that are too long by themselves."""
        idle, limit = Pairs().idle(model), self.limit(model)
        idle[model.node_count :] |= limit.lengths > limit.length
        return idle

    def limit(self, model: Model) -> Limit:
        """Return the limits as the kernels take them. Without a length, each link is 1 long."""
        hops = min(self.max_hops or model.node_count, model.node_count)
        if self.lengths is None or self.max_length is None:
            return Limit(np.ones(model.link_count), float(hops), hops, model.is_zone)
        assert len(self.lengths) == model.link_count
        return Limit(self.lengths, self.max_length * _ROUNDING, hops, model.is_zone)

    @property
    def _limits(self) -> str:
        limits = [f"{self.max_hops:,} hop{'s' * (self.max_hops > 1)}"] if self.max_hops else []
        limits += [f"{self.max_length:,.12g} km"] if self.max_length else []
        return " and ".join(limits)

    def _work(self, model: Model, sources: int) -> float:
        steps = sources * self.search_steps
        if self.max_length is None:  # 64 sources share each step of a hop.
            hops = min(self.max_hops or 0, 64)
            steps = min(steps, math.ceil(sources / 64) * hops * model.link_count)
        return 3.0 * len(model.probabilities) + steps

    def _count(
        self, model: Model, starts: tuple[Indices, Floats], up: Flags, pairs: Floats
    ) -> None:
        if self.max_length is not None:
            self._count_by_length(model, starts, up, pairs)
            return
        ends, room = (model.tails, model.heads), (_arcs(model), new_waves(model.node_count))
        hops = min(self.max_hops or 0, model.node_count)
        both_ways, zones = model.both_ways, model.is_zone
        count_within_hops(ends, both_ways, zones, model.weights, starts, hops, up, room, pairs)

    def _count_by_length(
        self, model: Model, starts: tuple[Indices, Floats], up: Flags, pairs: Floats
    ) -> int:
        ends, limit, ball = (model.tails, model.heads), self.limit(model), new_ball(_arcs(model))
        both_ways = model.both_ways
        return count_within_length(ends, both_ways, model.weights, starts, limit, up, ball, pairs)


@dataclass(frozen=True, eq=False)
class Detours(Effects):
    """From each source, searches again only the branch of shortest paths behind each element."""

    model: Model
    measure: ShortPaths
    with_links: bool

    def values(self, worlds: Worlds, removal: Integers, elements: Integers) -> Floats:
        """Return a row per world and a column per element."""
        model, kept, ball = self.model, all_but(self.model, removal), new_ball(_arcs(self.model))
        room = (ball, new_tree(ball.arcs if model.both_ways.all() else _arcs(model)))
        columns = model.element_count if self.with_links else model.node_count
        losses, up = np.zeros((len(worlds.links), columns)), keeping(model, worlds, kept).links
        ends, limit = (model.tails, model.heads), self.measure.limit(model)
        add_losses(ends, model.both_ways, model.weights, limit, up, room, losses)
        return Recounts(model, self.measure).with_regains(losses, worlds, removal, elements)

    def work(self, count: int) -> float:
        """Return the cost of all searches, each of which is repeated once per level of its tree."""
        steps = self.measure.search_steps
        levels = min(self.measure.max_hops or math.inf, math.sqrt(steps) / 2 + 1)
        return self.model.node_count * steps * levels * (2 if self.with_links else 1)


def _arcs(model: Model) -> Arcs:
    return new_arcs(model.node_count, 2 * model.link_count)


def _is_number(value: object, kind: type) -> bool:
    return isinstance(value, kind) and not isinstance(value, bool)


def _lengths(network: Network) -> Floats:
    remedy = (
        f"Name a column of lengths with {option('--length')}, or give the nodes longitudes and "
        "latitudes."
    )
    if network.link_lengths is None:
        raise InputError(f"{option('--max-length')} needs the lengths of the links. {remedy}")
    if len(unknown := np.flatnonzero(np.isnan(network.link_lengths))):
        tail, head = (network.label(end[unknown[0]]) for end in (network.tails, network.heads))
        others = f", nor have {len(unknown) - 1:,} more" if len(unknown) > 1 else ""
        raise InputError(
            f"{option('--max-length')} needs every link's length, and the link from {tail!r} to "
            f"{head!r} has none{others}. {remedy}"
        )
    return network.link_lengths.copy()
