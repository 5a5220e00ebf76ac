"""How long a search against pairs takes, and how it divides that time between its steps."""

from dataclasses import dataclass

from weakspot.search.common.starts import Tolerance


@dataclass(frozen=True)
class TimeParameters:
    """The *size* of a problem is the elements that the budget buys times the vertices."""

    # The length of a search without a time limit.
    seconds_per_size: float = 7e-4
    """A small problem gets this many seconds per unit of size."""
    large_seconds: float = 0.2
    """A large problem gets this many seconds times its size to `large_power`, if that is less."""
    large_power: float = 0.3
    """The power of the size in that rule. A higher one gives large problems more time."""
    least_seconds: float = 0.25
    """The shortest default search. Less would save no time that a user notices."""
    wanted_passes: int = 200
    """A default search lasts at least this many passes, as far as `most_seconds` allows."""
    most_seconds: float = 18.0
    """The longest default search. More improves answers at large budgets, ever more slowly."""
    fewest_passes: int = 50
    """A huge network gets this many passes even beyond `most_seconds`, enough to construct a
    removal."""
    confirmations: int = 6
    """A default search ends once this many starts are close to the best. Fewer is quicker and less
    sure."""
    confirming: Tolerance = Tolerance(of_remainder=0.002, of_damage=0.02)
    """How close those starts must be. A wider tolerance ends the search sooner."""

    # The first constructions.
    free_seconds: float = 0.02
    """On reliable links, one pass that takes less than this is made even when the time is up."""
    construction_passes: int = 20
    """Reverse greedy and path counts are skipped with fewer passes left, as they would not
    finish."""
    full_trimming_passes: int = 400
    """With fewer passes left, reverse greedy has no time to start from all candidates."""
    hasty_budgets: int = 3
    """Reverse greedy then starts from this many budgets' worth of the highest degrees. More keeps
    more cuts whole, and takes longer."""
    trimming_share: float = 0.3
    """The share of the time left that reverse greedy may take."""
    paths_share: float = 0.1
    """The share of the time left that path counts may take, while reverse greedy runs."""
    shattered: float = 0.7
    """Forward greedy is skipped if those two leave less than this share of the pairs that the best
    earlier removal leaves. It seldom wins then."""
    greedy_passes: int = 6
    """Forward greedy is also skipped with fewer passes left than this."""
    greedy_share: float = 0.05
    """The share of the time left for forward greedy, if annealing follows. Otherwise it takes
    all."""
    kept_scorings: int = 2
    """When greedy and a partition share the last of the time, it is cut short by this many
    scorings."""

    # Whether there is time to anneal.
    few_chains: int = 4
    """Annealing is taken to follow greedy if this many useful chains fit in the time left, one
    after another."""
    useful_chains: int = 10
    """Annealing can be relied on if this many useful chains fit. Otherwise greedy, cuts or a
    partition get more of the time."""
    many_chains: int = 16
    """Unless this many useful chains fit, a single generation may take all the time."""

    # The generations.
    generation_passes: int = 10
    """No generation begins with fewer passes left than this."""
    negligible_share: float = 0.01
    """No generation begins with less than this share of the generations' time left."""
    rounds_per_chain: int = 700
    """The rounds that a chain should have. More settle each chain better, in fewer chains."""
    worlds_per_round: int = 12
    """Where pieces are small, a round is planned for 1 world, plus this many times the
    uncertainty."""
    shortest_chain: float = 0.05
    """The fewest seconds that a chain is planned for, so that handing it out costs little."""
    most_generations: int = 40
    """The most generations. Further time makes the chains longer."""
    fewest_generations: int = 4
    """Chains are cut short to allow this many generations, so that later ones can build on
    earlier."""
    fewest_slow_generations: int = 2
    """The fewest generations where chains settle slowly: on uncertain links with small pieces, or
    after swaps have beaten partitions."""
    generations_per_width: int = 6
    """Without a time limit, each core gets one chain of a generation per this many generations that
    fit. Wider generations use more real cores, and build on each other less."""
    most_width: int = 4
    """The most chains per planned core in one such generation."""

    # The polish.
    polish_share: float = 0.2
    """The share of the time that is kept from the chains for the polish. More takes more sampling
    noise out, and finds fewer new removals."""
    polish_passes: int = 30
    """The polish is skipped with fewer passes left, as it would have too few worlds."""
    finalist_share: float = 0.04
    """Before the polish, each finalist is scored for this share of the time left."""
    finalists_per_core: int = 2
    """This many removals per core are kept as finalists. More leave each fewer worlds in the
    verdict."""
    close_factor: float = 1.005
    """A runner-up is polished only if it leaves less than this factor times the best one's
    pairs."""
    verdict_seconds: float = 0.1
    """The seconds for the verdict, which compares the finalists on fresh worlds. They do not grow
    with the network, as a larger world is also a less noisy one."""
    kept_verdict_share: float = 0.15
    """At most this share of the generations' time is kept back for the verdict."""
    most_verdict_share: float = 0.3
    """The verdict takes at most this share of the time that the polish has."""


TIME = TimeParameters()
