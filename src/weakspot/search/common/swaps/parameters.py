"""The tuning of annealing by swaps. Seconds are nominal."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SwapParameters:
    """How one start anneals. Larger and hotter moves escape sooner, and settle more slowly."""

    first_heat: float = 0.15
    """The first temperature, as a share of the best loss on offer for a removed element of mean
    cost. More accepts worse moves."""
    last_heat: float = 0.01
    """The last temperature, in the unit of `first_heat`. Less spends longer settling."""
    more_back: float = 0.5
    """The chance that a move puts yet another element back. More makes moves larger and slower."""
    by_chance: float = 0.6
    """The chance that a move of several elements draws its first new one by rank, in place of the
    best. More finds more elements that pay only together, and wastes more moves."""
    lowest_rank: int = 200
    """The lowest rank that can be drawn. Up to it, each doubling of the rank is equally likely."""
    filling_share: float = 0.5
    """The share of a start's time that filling the budget greedily may take. If single elements
    would take longer, they are added in batches, which is rougher."""
    step_seconds: float = 1e-4
    """The nominal seconds to choose one element, however small the network."""
    element_seconds: float = 8e-9
    """The nominal seconds that each element of the network adds to that choice."""


@dataclass(frozen=True)
class RestartParameters:
    """How starts are repeated. More starts make agreement mean more, and leave each less time."""

    growth: float = 1.4
    """Each round of starts is this many times longer than the last. More reaches long starts
    sooner, after fewer short ones."""
    agreeing: int = 6
    """Without a time limit, the search ends once this many starts are close to the best. Fewer is
    quicker and less sure."""
    close_if_certain: float = 0.0005
    """On a certain network, a start is close if it is within this share of the best damage."""
    close_if_uncertain: float = 0.005
    """The share for an uncertain network, which is wider because each start has its own worlds."""
    polish_share: float = 0.2
    """The share of the time that is kept to polish the best removal, and so is lost to starts."""
    scoring_share: float = 0.004
    """The share of the time that scoring one removal may take. Less lets luck decide between close
    removals."""
    most_worlds: int = 1 << 14
    """The most worlds on which removals are compared. More would slow a small network for
    little."""
    last_scorings: int = 6
    """The polish ends early enough to score this many removals, so that its finds can count."""
    others: int = 20
    """The most runners-up that the answer lists."""


SWAPS = SwapParameters()
RESTARTS = RestartParameters()
