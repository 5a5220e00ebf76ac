"""The tuning of the search against pairs. Seconds are those of an `Allowance`."""

from dataclasses import dataclass
from typing import NamedTuple

from weakspot.search.common.starts import Tolerance


@dataclass(frozen=True)
class TimeParameters:
    """How long a search takes, and how it divides that time."""

    least_seconds: float = 0.25
    most_seconds: float = 18.0
    """The range of a default search. More improves answers at large budgets, ever more slowly."""
    free_seconds: float = 0.02
    """One pass that takes no longer is made even when the time is up."""
    shattered: float = 0.7
    """Forward greedy is skipped if reverse greedy leaves this share of what top degree does."""
    polish_share: float = 0.2
    """Kept from the chains for the polish: it trades new structures for less sampling noise."""
    verdict_seconds: float = 0.1
    """To tell the finalists apart. It is fixed, as a larger world is also a less noisy one."""
    most_generations: int = 40
    shortest_chain: float = 0.05
    rounds_per_chain: int = 700
    """A round tries each removed vertex once. More settle each chain better, in fewer chains."""
    confirmations: int = 6
    confirming: Tolerance = Tolerance(of_remainder=0.002, of_damage=0.02)
    """A default search ends once so many starts are this close. Fewer is quicker and less sure."""


@dataclass(frozen=True)
class PopulationParameters:
    """Which removals are kept, and what new chains start from."""

    size: int = 5
    """More keep more variety, and take longer to score again."""
    scoring_share: float = 0.003
    """Of the whole time, to score one removal. Less lets luck decide between close ones."""
    fewest_worlds: int = 2
    most_worlds: int = 1 << 16
    large_reach: int = 100
    """Pieces count as large once a swap walks this many vertices; partitions then pay."""
    quiet_worlds: int = 500
    """Worlds at even odds that leave little noise. If a polish cannot afford them, skip heat."""
    exploring: float = 0.45
    """For this share of the time every chain is a fresh start, which trades depth for variety."""
    late_starts: float = 0.3
    settling: float = 0.85
    """After that, the share `late_starts` of chains are, until this share of the time is over."""
    related: float = 1.3
    """Two removals are crossed only if their union is at most this many times the budget."""
    heat: tuple[float, float] = (0.08, 0.6)
    """The range of starting temperatures. Hot chains escape more, and settle more slowly."""
    surplus: tuple[float, float] = (0.1, 0.45)
    """The range of how far over the budget chains start. More forgets more of the start."""
    mutation: float = 0.35
    """The spread of the logarithms of both, from a parent to its child."""


class Step(NamedTuple):
    """One stage of cooling on uncertain links. It draws its own worlds, so no noise lasts."""

    share: float
    """Of the time that is left."""
    worlds: float
    """As a multiple of the usual number."""
    hot: float
    cold: float
    """Its temperatures, as shares of the chain's heat."""
    surplus_kept: float = 0.0


@dataclass(frozen=True)
class ChainParameters:
    """How a chain cools. More worlds mean less noise and fewer moves."""

    steps: tuple[Step, ...] = (
        Step(0.22, 0.5, 1.0, 0.7, surplus_kept=0.4),
        Step(0.22, 1, 0.7, 0.55),
        Step(0.20, 1, 0.55, 0.4),
        Step(0.25, 1, 0.4, 0.3),
        Step(0.45, 4, 0.3, 0.15),
        Step(1.00, 12, 0.1, 0.0),
    )
    usual_worlds: int = 40
    """At even odds, as far as they leave time for `rounds_wanted`."""
    rounds_wanted: int = 200
    few_worlds: int = 4
    """Where most links are up, the intact network guides better than fewer worlds than this."""
    trimming_worlds: int = 32
    """The most that reverse greedy uses when no annealing follows."""
    link_surplus: int = 4
    """Reverse greedy wastes this many times more on links, which it puts back one by one."""
    polish_heat: float = 0.015
    polish_rounds: int = 2
    most_polish_worlds: int = 4096
    """A polish is nearly cold, and takes as many worlds as leave time for these rounds."""


@dataclass(frozen=True)
class GreedyParameters:
    """Forward and reverse greedy. Each trades exact single steps for speed on large networks."""

    seconds: float = 15.0
    """What `--method greedy` may take without a time limit."""
    enough_worlds: int = 256
    most_worlds: int = 1024
    """Per round. Below `enough_worlds`, elements are taken in batches to keep the worlds."""
    fewest_rounds: int = 24
    """When time is short, rounds are given up down to this many, and only then worlds."""
    path_length: int = 3
    """Longer paths see further, and count more pairs twice."""
    price_step: float = 1.1
    """The factor by which reverse greedy raises the price that it accepts, each round."""
    recheck: float = 1.3
    """A price can also fall, so one within this factor of the limit is looked at again."""


@dataclass(frozen=True)
class FewLossParameters:
    """A few losses in a large, reliable network. A flow is the time to spend the budget once."""

    most_losses: int = 100
    fewest_nodes: int = 200
    nodes_per_loss: int = 15
    """Where cuts are tried. On smaller pieces annealing finds them as well, and compiles less."""
    lightest: float = 1 / 150
    """Nodes up to this share of the weight per loss are folded. More is faster and less true."""
    least_round: float = 0.01
    most_kept: float = 0.85
    """Folding ends when a round takes under the first share, and must leave under the second."""
    unfolded_share: float = 0.08
    """Of the time, to polish on the network itself what was found on the folded one."""
    greedy_share: float = 0.015
    behind: float = 0.3
    """Cuts are given up if they trail greedy by this share of what is at stake."""
    most_seconds: float = 1.65
    fewest_flows: int = 24
    """A default search takes at most those seconds, unless they pay for fewer flows than this."""
    flows_per_chain: int = 60
    fewest_generations: int = 6
    most_generations: int = 40
    """Longer chains find more on their own; more of them make agreement mean more."""
    cutting_share: float = 0.7
    """Of a chain. The rest anneals its cuts on worlds."""
    heat: float = 0.1
    surplus: tuple[float, float] = (0.1, 0.4)
    """Every other start cuts this far over the budget, in case chance completes a cut."""
    annealed_every: int = 4
    small_pieces: int = 60
    """One in so many starts uses no cuts, where there are so few nodes for each loss."""
    doubtful_losses: int = 6
    """On doubtful links every other start uses none, up to this many losses; cuts win beyond."""
    scoring_seconds: float = 0.012
    """The most to score one removal in a default search, which has many short chains."""
    checks: tuple[int, int] = (1, 3)
    """Generations that try to beat an agreed answer: with sure links, and with doubtful ones."""
    polish_passes: int = 300
    """The polish of a default search, in passes over one world."""


class Cooling(NamedTuple):
    """A way to anneal a partition."""

    heat: float = 0.35
    """At the start, as a share of the price. Dense networks need more for their borders to move."""
    merging: bool = False
    """Whether borders that do not pay are given up whole. That also ends cuts that are growing."""


@dataclass(frozen=True)
class WideCutParameters:
    """Partitions, for a budget that leaves a giant piece. A pass walks one world."""

    coolings: tuple[Cooling, ...] = (
        Cooling(1.1, True),
        Cooling(0.35, False),
        Cooling(0.3, True),
        Cooling(0.25, False),
        Cooling(0.18, True),
    )
    """The ways that are tried, as far as there is time."""
    cold: float = 0.09
    steering: float = 50.0
    warm_steering: float = 10.0
    """Over a run the price can change by e to this power. More tracks the budget, and jitters."""
    tree_weight: float = 8.0
    passes_to_fold: int = 300
    """Given time for these passes, trees up to this weight are folded, so that moves see them."""
    partition_share: float = 0.85
    """Of a chain. The rest is cold annealing by swaps."""

    fewest_nodes: int = 200
    """Below this, swaps find the best nodes as well, and the first run need not compile more."""
    most_uncertainty: float = 0.1
    starved: float = 1 / 8
    fewest_passes: int = 2000
    """Partitions get a trial where links are this sure, swaps need this share, and time allows."""
    shattered: float = 0.2
    """They get none if a surplus leaves under this share of the pairs: swaps then do better."""
    trial_share: float = 0.04
    trial_passes: int = 600
    trying: float = 0.45
    """A trial takes the first share of the time, or these passes; together at most the second."""
    exploring: float = 0.55
    long_generations: int = 2
    most_passes: int = 50_000
    """That share of the time goes to fresh runs: so many generations, or more if these suffice."""
    second_way: float = 0.25
    """The share of those runs that take the second-best way, in case the trial misled."""
    warm_heat: tuple[float, float] = (0.13, 0.3)
    warm_length: float = 0.15
    """Later runs start from the best at such a heat, and take this share of a fresh run's time."""
    settling: float = 0.8
    """Until this share of the time is over, every other one starts from a runner-up."""


WIDE = WideCutParameters()
FEW = FewLossParameters()
TIME = TimeParameters()
POPULATION = PopulationParameters()
CHAIN = ChainParameters()
GREEDY = GreedyParameters()
