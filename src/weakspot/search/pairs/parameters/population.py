"""Which removals the population keeps, and what new chains start from."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PopulationParameters:
    """Fresh starts give variety, and chains that go on from the best removal give depth."""

    size: int = 5
    """The number of removals that are kept. More keep more variety, and take longer to score
    again."""
    chains_with_cuts: int = 10
    """The cuts of this many of the best chains are kept for combining. More offer more varied
    cuts."""
    scoring_share: float = 0.003
    """The share of the whole time that scoring one removal takes. Less lets luck decide between
    close removals."""
    fewest_worlds: int = 2
    """The fewest worlds that score a removal on uncertain links, however long they take."""
    most_worlds: int = 1 << 16
    """The most worlds that score a removal. More would slow a small network for little."""
    large_reach: int = 100
    """Pieces count as large once a swap walks more vertices than this. Partitions then pay."""
    quiet_worlds: int = 500
    """This many worlds times the uncertainty leave little noise. If pieces are small and the time
    does not pay for them, no generations run, as their heat would only add noise."""

    exploring: float = 0.45
    """For this share of the time every chain is a fresh start. More trades depth for variety."""
    late_starts: float = 0.3
    """After that time, this share of the chains are fresh starts, in case the best removal is
    stuck."""
    settling: float = 0.85
    """Those late starts end once this share of the time is spent, as they could not catch up."""
    given_progress: float = 0.5
    """A search from a given removal acts as if this share of its time were spent. That is beyond
    `exploring`, so it goes on from the given removal at once."""

    related: float = 1.3
    """Two removals are crossed only if their union costs at most this many times the budget, plus
    `related_extra`. More crosses less similar removals."""
    related_extra: int = 2
    """The cost that a union may have on top of that, so that small removals can be crossed too."""
    crossing_heat: float = 0.6
    """A chain from a union gets this share of the usual heat, to keep what both parents agree
    on."""
    bias: int = 2
    """A uniform draw is raised to this power to choose a partner or to scale a surplus. A higher
    power favours the best partner and a small surplus."""

    heat: tuple[float, float] = (0.08, 0.6)
    """The range of first temperatures. Hot chains escape more, and settle more slowly."""
    surplus: tuple[float, float] = (0.1, 0.45)
    """The range of how far over the budget chains start, as a share of the budget. More forgets
    more of the start."""
    melting_heat: tuple[float, float] = (0.9, 1.3)
    melting_rounds: int = 1000
    """Where links are certain and pieces large, one fresh start in three takes its heat from that
    range, if it has time for this many rounds."""
    by_districts: float = 0.6
    """The share of the later chains that anneal districts, where the best removal has them."""
    shattered: float = 0.05
    """A removal has districts if it leaves less than this share of all pairs."""
    partition_heat: float = 0.25
    """The first temperature of the swaps that follow a fresh partition. More keeps less of it."""
    mutation: float = 0.35
    """The standard deviation of the logarithm of heat and of surplus, from a parent to its child.
    More tries more varied schedules."""
    all_up_kept: float = 0.5
    """The chance that a child begins with every link up if its parent did."""


POPULATION = PopulationParameters()
