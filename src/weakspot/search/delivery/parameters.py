"""The tuning of the search for lost demand and traffic. Seconds are nominal."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PoolParameters:
    """A larger pool offers more ways to fill the budget, and takes longer to pack."""

    classes_per_doubling: float = 8.0
    """Cuts compete within classes of cost. With 8, each count up to 12 has its own class."""
    most_classes: int = 48
    per_class: int = 40
    """The cuts kept in a class, or three times what the budget buys of them if that is more."""
    smallest_ball: int = 64
    small_bias: float = 0.4
    """Balls of twice the size are drawn 2 to this power times less often."""
    anchored: float = 0.5
    """The share of growths that start from a part of what the best packing cuts off."""
    visit_seconds: float = 4e-8
    cut_seconds: float = 4e-5


@dataclass(frozen=True)
class PackingParameters:
    """More chance in the choice of cuts finds more packings, and fewer good ones."""

    exponents: tuple[float, float] = (0.4, 1.2)
    """A cut's merit is its demand over its cost to a random power between these."""
    noise: float = 0.25
    """A merit is lowered by a random share of up to this."""
    more_out: float = 0.6
    """The chance that a move drops yet another cut."""
    leeway: float = 0.02
    """A move may cover this share less than the best packing."""
    kept: float = 0.1
    """Packings within this share of the best are handed on, as uncertainty may favour them."""
    moves_per_cut: int = 30
    """One packing ends after so many moves without gain, per cut in it."""
    hurried_after: int = 16
    """Once the time is up, each step takes one more cut per so many that are taken."""
    step_seconds: float = 1e-4
    entry_seconds: float = 2e-9


@dataclass(frozen=True)
class DeliveryParameters:
    """How a start divides its time."""

    usual_seconds: float = 6.0
    """The most counted work without a time limit."""
    first_seconds: float = 6e-6
    """The length of the first starts, per element of the network and per removed one."""
    shortest_start: float = 0.02
    rounds: int = 4
    """Of growing and packing."""
    packing_share: float = 0.25
    """Of a round, at most."""
    swap_shares: tuple[float, float] = (0.1, 0.4)
    """Of a start, on a certain and on an uncertain network."""
    finalists: int = 6
    """The packings that are scored on sampled worlds."""
    handed_in: int = 3
    """Of those, so many are handed in beside the one that was annealed."""
    changes_per_world: float = 8.0
    """Swaps take as many worlds as leave time for so many changes per removed element."""
    most_worlds: int = 2048
    swap_heat: float = 0.3
    visit_seconds: float = 2.8e-9
    """Per unit of the work that the single losses take."""
    count_seconds: float = 1e-8
    """Per unit of the work that one count of the measure takes."""
    change_seconds: float = 3e-4


@dataclass(frozen=True)
class TrafficParameters:
    """More cores meet more of the cuts, and leave each less time to grow."""

    pairs_share: float = 0.1
    """Of the time, for the removal that is best against pairs weighted by their traffic."""
    shortest_start: float = 0.3
    most_trips: int = 2048
    """About so many trips are drawn to value the cuts."""
    most_cuts: int = 4000
    """More are pruned at once, to save memory."""
    lone_cores: float = 0.3
    """The share of cores that are one node. Each doubling of the others is as likely."""
    growth_per_setup: float = 2.0
    """A core's cuts grow for so many times as long as it takes to set it up."""
    core_seconds: float = 2.5e-3
    element_seconds: float = 4e-7
    cut_seconds: float = 5e-5
    trip_seconds: float = 2e-8


POOL, PACKING = PoolParameters(), PackingParameters()
DELIVERY, TRAFFIC = DeliveryParameters(), TrafficParameters()
