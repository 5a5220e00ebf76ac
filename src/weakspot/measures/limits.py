"""What the measures with limits share: demands, generation, ratings, and their notes."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from weakspot.arrays import Flags, Floats, Indices, Integers
from weakspot.errors import InputError
from weakspot.measures.base import Measure
from weakspot.network import Network
from weakspot.spelling import option
from weakspot.worlds.model import Model

_OF_ROADS = {"freeflowtime", "freespeed", "lanes", "facilitytype", "highway", "vdffftt"}


@dataclass(frozen=True, eq=False)
class Limits:
    """A network's demands and limits. What has no limit is infinite."""

    tails: Indices
    heads: Indices
    demands: Floats
    supplies: Flags
    generation: Floats
    """Where that is not at a supply, it gives nothing unless a supply can reach it."""
    ratings: Floats
    backwards: Floats
    """The most that each link carries from its head to its tail."""

    @cached_property
    def followers(self) -> Floats:
        """The generation that needs a supply in reach."""
        return np.where(self.supplies, 0.0, self.generation)

    @classmethod
    def of(cls, network: Network, measure: str) -> Limits:
        """Take the limits of a network, or say what it lacks."""
        needs, name = f"{option('--measure', measure)} needs", network.origin.name
        refuse_faults(network, "supply", "demand", "generation", "rating")
        given = (
            np.full(network.node_count, np.nan)
            if network.generation is None
            else network.generation
        )
        supplies = given > 0 if network.supplies is None else network.supplies.copy()
        generation = np.where(np.isnan(given), np.where(supplies, np.inf, 0.0), given)
        if not (supplies.any() and generation.any()):
            raise InputError(
                f"{needs} a supply, and {name} has none. Give {option('--nodes')} a table with a "
                f"column 'generation', or name each with {option('--supply', placeholder='ID')}."
            )
        if network.demands is None or not network.demands.any():
            raise InputError(
                f"{needs} some demand, and {name} has none. Give {option('--nodes')} a table with "
                "a column 'demand', in the unit of the capacities."
            )
        if not has_limits(network):
            raise InputError(
                f"{needs} limits, and {name} has none. Give the links a column 'capacity' or the "
                f"nodes a column 'generation', or use {option('--measure', 'supply')}."
            )
        ratings = link_limits(network)
        return cls._within(Model.of(network), network.demands.copy(), supplies, generation, ratings)

    @classmethod
    def unlimited(cls, model: Model, supplies: Flags, demands: Floats) -> Limits:
        """Return the limits under which all demand that a supply can reach is delivered."""
        ratings = np.full(model.link_count, np.inf), np.where(model.both_ways, np.inf, 0.0)
        return cls._within(model, demands, supplies, np.where(supplies, np.inf, 0.0), ratings)

    @classmethod
    def _within(
        cls,
        model: Model,
        demands: Floats,
        supplies: Flags,
        generation: Floats,
        ratings: tuple[Floats, Floats],
    ) -> Limits:
        """Keep flow from passing through zones: it only leaves one that generates, or enters."""
        ends, gives = (model.tails, model.heads), generation > 0
        no_way_out, no_way_in = model.is_zone & ~gives, model.is_zone & gives
        forwards = np.where(no_way_out[ends[0]] | no_way_in[ends[1]], 0.0, ratings[0])
        backwards = np.where(no_way_out[ends[1]] | no_way_in[ends[0]], 0.0, ratings[1])
        return cls(*ends, demands, supplies, generation, forwards, backwards)


def link_limits(network: Network) -> tuple[Floats, Floats]:
    """Return the most that each link carries from its tail, and from its head."""
    ratings, own = _ratings(network), network.reverse_ratings
    backwards = ratings if own is None else np.where(np.isnan(own), ratings, own)
    return ratings, np.where(Model.of(network).both_ways, backwards, 0.0)


def has_limits(network: Network) -> bool:
    """Say whether any supply or link of a network has a limit."""
    limited = network.generation is not None and bool(np.any(network.generation > 0))
    is_faulty = not {"rating", "generation"}.isdisjoint(dict(network.origin.faults))
    return limited or is_faulty or bool(np.isfinite(_ratings(network)).any())


def has_reactances(network: Network) -> bool:
    """Say whether the input gives reactances, sound or not."""
    return network.reactances is not None


def has_hard_capacities(network: Network) -> bool:
    """Say whether links have limits that traffic cannot exceed. That of a road only slows it."""
    columns = {name.casefold().replace("_", "") for name in network.link_columns}
    is_road = network.zones is not None or network.origin.format.startswith("TNTP")
    is_faulty = "rating" in dict(network.origin.faults)
    is_limited = is_faulty or bool(np.isfinite(_ratings(network)).any())
    return is_limited and not is_road and not columns & _OF_ROADS


def refuse_faults(network: Network, *roles: str) -> None:
    """Raise the error that reading kept for a column which a measure now needs."""
    for role, fault in network.origin.faults:
        if role in roles:
            raise InputError(f"{network.origin.name}: {fault}")


def _ratings(network: Network) -> Floats:
    given = network.capacities if network.ratings is None else network.ratings
    return np.full(network.link_count, np.inf) if given is None else given.copy()


class ShortArea(NamedTuple):
    """Nodes that cannot get all their demand, and the full links that hold it back."""

    nodes: Integers
    full_links: Integers
    shed: float


@dataclass(frozen=True, eq=False)
class LimitedDelivery(Measure):
    """The most demand that can be delivered at once, within some limits."""

    sheds = True

    limits: Limits
    unit: str

    @abstractmethod
    def short_areas(self, model: Model, most: int) -> list[ShortArea]:
        """Return the areas that fall short with everything up that can be, largest shed first."""

    def overloads(self, model: Model, elements: Integers) -> list[tuple[int, int, float]] | None:
        """Return each lost element, link and flow that is over its rating, if flows are known."""
        return None

    @property
    def inputs(self) -> tuple[np.ndarray, ...]:
        """The demands and the limits."""
        limits = self.limits
        own = limits.backwards[(limits.backwards != limits.ratings) & (limits.backwards > 0)]
        return limits.demands, limits.generation, np.append(limits.ratings, own)

    def node_worth(self, model: Model, value: float) -> float:
        """Return the largest demand or limited generation of a node."""
        limits = self.limits
        amounts = np.append(limits.demands, limits.generation)
        return float(min(amounts[np.isfinite(amounts)].max(), limits.demands.sum()))

    def carried(self, model: Model) -> Floats:
        """Return the expected rating of each link."""
        ratings: Floats = np.minimum(self.limits.ratings, self.limits.demands.sum())
        return model.marginals * ratings
