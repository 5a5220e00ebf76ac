"""How one chain anneals by swaps."""

from dataclasses import dataclass
from typing import NamedTuple


class Step(NamedTuple):
    """One stage of cooling on uncertain links. It draws its own worlds, so that no noise lasts."""

    share: float
    """The share of the chain's remaining time that the stage takes."""
    worlds: float
    """The stage's worlds, as a multiple of the chain's usual number."""
    hot: float
    """The first temperature, as a share of the chain's heat."""
    cold: float
    """The last temperature, as a share of the chain's heat."""
    surplus_kept: float = 0.0
    """The share of the excess over the budget that the stage leaves to the next one."""


@dataclass(frozen=True)
class ChainParameters:
    """More worlds mean less noise, and fewer moves in the same time."""

    usual_heat: float = 0.2
    """The first temperature of a chain that draws none. More escapes more, and settles more
    slowly."""
    usual_surplus: float = 0.25
    """The share by which such a chain starts over the budget. More makes smaller pieces to start
    from."""
    extra_cost: int = 2
    """A chain with a surplus starts this much cost higher still, so that small budgets get one
    too."""
    link_surplus: int = 4
    """A fresh start that may remove links gets this many times the surplus, because reverse greedy
    wastes more on links, which it puts back one by one."""
    growing_share: float = 0.1
    """The share of its time in which a chain grows a known removal up to its surplus."""
    least_search_share: float = 0.5
    """A chain searches for at least this share of its time, however slow scoring or trimming is."""

    steps: tuple[Step, ...] = (
        Step(0.22, 0.5, 1.0, 0.7, surplus_kept=0.4),
        Step(0.22, 1, 0.7, 0.55),
        Step(0.20, 1, 0.55, 0.4),
        Step(0.25, 1, 0.4, 0.3),
        Step(0.45, 4, 0.3, 0.15),
        Step(1.00, 12, 0.1, 0.0),
    )
    """The stages of cooling. Worlds grow as the heat falls, so that noise stays below the heat."""
    settling: float = 0.1
    """The share of a stage that runs within its budget, after the excess has been given up."""
    usual_worlds: int = 40
    """A chain's usual number of worlds is this number times the square root of the uncertainty."""
    rounds_wanted: int = 200
    """A chain takes fewer worlds if it would otherwise have time for fewer rounds than this."""

    mostly_up: float = 0.6
    """Links are *mostly up* if a typical world has more than this share of them. The intact network
    is then a fair guide."""
    few_worlds: int = 4
    """Where links are mostly up, a chain with fewer worlds than this first anneals with all up."""
    all_up_share: float = 0.5
    """The share of its time that a chain anneals with every link up, if sampled worlds follow."""
    all_up_cold: float = 0.25
    """The last temperature with every link up, as a share of the chain's heat."""
    all_up_settling: float = 0.35
    """The share of that stage which runs within the budget. It is large, as few stages follow."""
    steps_after_all_up: int = 2
    """On uncertain links, this many of the last `steps` follow. More adapt better to the worlds."""

    trimming_worlds: int = 32
    """The most worlds on which reverse greedy cuts a removal down to the budget itself."""
    trimming_passes: int = 12
    """Reverse greedy is planned to take this many passes per world, which may allow fewer
    worlds."""

    polish_heat: float = 0.015
    """The first temperature of a polish. It is nearly 0, so that the removal keeps its shape."""
    polish_rounds: int = 2
    """A polish takes as many worlds as leave time for this many rounds in each."""
    most_polish_worlds: int = 4096
    """The most worlds of a polish. More would take memory, and hardly any more noise out."""

    district_sizes: tuple[int, int] = (30, 120)
    district_share: float = 0.5
    """A district holds a number of removed nodes from that range, and at most this share of them.
    Small ones improve sooner, and large ones further."""
    district_rounds: int = 8
    """A district is annealed for this many rounds for each of its removed nodes."""
    district_heat: tuple[float, float] = (0.25, 0.45)
    district_surplus: float = 0.12
    """The range of a district's first temperature, and the most that it starts over its budget."""
    district_passes: int = 10
    """Laying out a district and scoring its result takes this many passes."""

    components_walked: int = 5
    """One swap is taken to walk this many components of mean size, when its time is forecast."""
    most_walks: float = 1.3
    """One swap is taken to walk the whole network at most this many times."""
    setup_passes: int = 3
    """Setting up one world for annealing takes this many passes."""
    noisy_rounds: int = 24
    """Annealing is useful with time for one round, plus this many times the uncertainty. With less,
    it would fit the noise of too few worlds."""
    surplus_speedup: int = 10
    """The rounds of a fresh start are taken to be this many times quicker than those of the best
    removal, as its surplus leaves small pieces."""


CHAIN = ChainParameters()
