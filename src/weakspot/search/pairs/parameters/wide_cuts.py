"""The tuning of partitions, and of the strategy for a budget that leaves a giant piece."""

from dataclasses import dataclass
from typing import NamedTuple


class Cooling(NamedTuple):
    """A way to anneal a partition."""

    heat: float = 0.35
    """The first temperature. Dense networks need more for their borders to move."""
    merging: bool = False
    """Whether borders that do not pay are given up whole. That also ends cuts that are growing."""
    surplus: float = 0.0
    """How far over the budget the run begins, as a share of the budget."""


@dataclass(frozen=True)
class WideCutParameters:
    """A partition pays a *price* in pairs per unit of cost, which is steered to meet the budget."""

    # One partition.
    coolings: tuple[Cooling, ...] = (
        Cooling(1.1, merging=True),
        Cooling(0.35, merging=False),
        Cooling(0.3, merging=True),
        Cooling(0.25, merging=False),
        Cooling(0.18, merging=True),
    )
    """The ways to anneal that are tried, in this order, as far as there is time."""
    cold: float = 0.09
    """The last temperature. Less spends more of the run on a partition that hardly moves."""
    repaying: float = 0.6
    """A run that begins over the budget comes down to it in this share of its time."""
    steering: float = 50.0
    """Over a fresh run, the price can change by a factor of e to this power. More follows the
    budget more closely, and jitters more."""
    warm_steering: float = 10.0
    """The power for a run from a known partition, whose price is about right already."""
    tree_weight: float = 8.0
    """Trees of up to this weight are folded into their roots, so that a move sees their weight."""
    passes_to_fold: int = 300
    """Trees are folded only if the run lasts more passes than this, as folding takes time."""
    links_per_node: int = 2
    """Removing a node is taken to do the work of removing this many links. That decides whether a
    partition cuts nodes or links, where both may be removed."""
    partition_share: float = 0.85
    """The share of a chain's time for its partition, if only brief, cool swaps follow."""
    share_before_warm_swaps: float = 0.6
    """The share of a chain's time for its partition, if a whole annealing by swaps follows."""
    share_without_swaps: float = 0.97
    """The share for the partition if there is no time for swaps, less `trimming_passes`."""
    trimming_passes: int = 5
    """The passes that are then kept to cut the partition's removal down to the budget."""
    hasty_heat: float = 0.1
    """The first temperature of any swaps after a partition that runs beside greedy, short of
    time."""

    # When the strategy is tried.
    fewest_nodes: int = 200
    """A smaller network gets no partitions of nodes. Swaps do as well there, and compile less."""
    most_uncertainty: float = 0.1
    """Links count as reliable below this uncertainty. A partition takes every link as up, so it
    misleads on others."""
    starved: float = 1 / 8
    """Partitions get a trial only if one chain of swaps needs more than this share of the time
    left."""
    fewest_passes: int = 2000
    """The trial also needs more passes left than this, as a shorter partition does not settle."""
    shattered: float = 0.2
    """There is no trial if reverse greedy with a surplus leaves less than this share of the best
    removal's pairs. Swaps then start from small pieces, and do better."""
    surplus_share: float = 0.1
    """The share of the time left that reverse greedy may take to find that out."""

    # The trial.
    trial_share: float = 0.04
    """The share of the time left for each run of the trial. More ranks the ways more surely."""
    trial_passes: int = 600
    """Each run of the trial takes at least this many passes, as a shorter one tells little."""
    most_trial_length: float = 0.5
    """Each run of the trial takes at most this share of `most_passes`."""
    trying: float = 0.45
    """The share of the time left that the whole trial may take. Ways that do not fit are left
    out."""

    # The generations after a partition has won.
    exploring: float = 0.35
    """Fresh partitions run until this share of the time is spent. More trades depth for variety."""
    long_generations: int = 2
    """That time is divided into at least this many generations. More make each run shorter."""
    most_passes: int = 50_000
    """The most passes of a fresh run. Further time goes to more runs."""
    second_way: float = 0.25
    """The share of fresh runs that take the second-best way, in case the trial misled."""
    warm_heat: tuple[float, float] = (0.13, 0.3)
    """The range of first temperatures for later runs, which start from a known removal. More
    forgets more of it."""
    warm_surplus: float = 0.45
    """Such a run begins over the budget by a random share of up to this. New pieces then form, and
    compete with the old ones as the budget falls."""
    warm_length: float = 0.15
    """The length of such a run, as a share of a fresh run's."""
    settling: float = 0.8
    """Until this share of the time is spent, every other such run starts from a runner-up."""
    runners_up: int = 3
    """That runner-up is drawn from this many of the best. More keeps more variety."""
    last_divisor: int = 20
    """No generation begins once the time left is less than a fresh run's divided by this number."""


WIDE = WideCutParameters()
