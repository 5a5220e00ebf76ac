"""The tuning of annealing by swaps. Seconds are nominal."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SwapParameters:
    """Larger and hotter moves leave a poor removal sooner, and improve a good one more slowly."""

    heats: tuple[float, float] = (0.15, 0.01)
    """The first and last temperature, in the largest loss that is still on offer."""
    more_back: float = 0.5
    """The chance that a move puts yet another element back."""
    by_chance: float = 0.6
    """The chance that a move's first removal is drawn by rank, and is not the best."""
    lowest_rank: int = 200
    """Each doubling of the rank is as likely as the next, up to this one."""
    filling_share: float = 0.5
    """Of the time, for greedy. It takes elements in batches if single ones would take longer."""
    step_seconds: float = 1e-4
    element_seconds: float = 8e-9


@dataclass(frozen=True)
class RestartParameters:
    """More starts make agreement mean more, and leave each less time."""

    growth: float = 1.4
    """Each round is so many times longer than the last."""
    agreeing: int = 6
    """Without a time limit, the search ends once so many starts agree closely."""
    close: tuple[float, float] = (0.0005, 0.005)
    """What close is, as a share of the loss, on a certain and on an uncertain network."""
    polish_share: float = 0.2
    scoring_share: float = 0.004
    """Of the time, to score one removal."""
    most_worlds: int = 1 << 14
    others: int = 20
    """How many further removals the answer lists."""


SWAPS, RESTARTS = SwapParameters(), RestartParameters()
