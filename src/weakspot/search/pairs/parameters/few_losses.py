"""The tuning of the strategy for a few losses in a large, reliable network."""

from dataclasses import dataclass


@dataclass(frozen=True)
class FewLossParameters:
    """A construction spends the whole budget on cuts once, and its time is the unit here.

    Links are *doubtful* if their uncertainty is `WIDE.most_uncertainty` or more.
    """

    # When the strategy is tried.
    most_losses: int = 100
    """The most elements that the budget may buy. More need too many flows for each construction."""
    fewest_nodes: int = 200
    """The fewest nodes. In a smaller network annealing finds the cuts too, and compiles less."""
    nodes_per_loss: int = 15
    """The fewest nodes per removed element. Smaller pieces are quick to anneal."""
    greedy_share: float = 0.015
    """The share of the time for forward greedy, which is the yardstick for the first cuts."""
    lone_greedy_factor: int = 6
    """Greedy gets this many times that share if there is no time to anneal."""
    greedy_passes: int = 2
    """Greedy is skipped unless its share pays for more passes than this."""
    behind: float = 0.3
    """Cuts are given up if they trail the best removal by more than this share of the pairs at
    stake. More keeps to cuts on networks that have few."""

    # Folding the network.
    passes_to_fold: int = 40
    """The network is folded only if the time left pays for more passes than this."""
    lightest: float = 1 / 150
    """Nodes are folded up to this share of the whole weight per removed element. More is faster and
    less true."""
    least_round: float = 0.01
    """Folding ends when a round folds no more than this share of the nodes."""
    most_kept: float = 0.85
    """A folded network is used only if it keeps at most this share of the nodes."""
    unfolded_share: float = 0.08
    """The share of the time for polishing on the network itself what was found on the folded
    one."""
    unfolded_slack: float = 1.2
    """If the search ends early, that polish gets `unfolded_share` of the time spent, times this
    factor."""

    # The time.
    most_seconds: float = 1.65
    """The most seconds of a default search. Cuts agree quickly, so more seldom finds better."""
    fewest_constructions: int = 24
    """A default search goes beyond those seconds if they pay for fewer constructions than this."""
    extra_flows: int = 4
    """A construction is taken to need one flow per removed element, and this many more."""
    flow_seconds: float = 1e-4
    """The nominal seconds of each such flow, on top of the time for its arcs."""
    constructions_per_chain: int = 60
    """The constructions that a chain should have. More find more in each chain, in fewer chains."""
    fewest_generations: int = 6
    """Chains are cut short to allow this many generations, so that starts can agree."""
    fewest_chain_constructions: int = 3
    """Chains are not cut shorter than this many constructions for that."""
    most_generations: int = 40
    """The most generations. Further time makes the chains longer."""
    shortest_last: float = 0.25
    """No generation begins with less than this share of a chain's length left."""
    wide_generations: int = 12
    """Without a time limit, generations are wider while at least this many more fit."""
    width: int = 2
    """A wide generation has this many chains per planned core, so that more real cores can work."""
    scoring_seconds: float = 0.012
    """The most seconds to score one removal in a default search, which has many short chains."""
    checks_if_reliable: int = 1
    """After starts agree, this many more generations try to beat their answer."""
    checks_if_doubtful: int = 3
    """The number of such generations on doubtful links, where cuts are a poorer guide."""
    polish_passes: int = 300
    """The polish of a default search may take this many passes, or one chain's time if that is
    more."""

    # One chain.
    cutting_share: float = 0.7
    """The share of a chain's time for flows. The rest anneals their cuts on sampled worlds."""
    heat: float = 0.1
    """The first temperature of that annealing. It is low, so that whole cuts survive."""
    recut_heat: float = 0.25
    """A chain that recuts the best removal anneals at this share of `heat`."""
    surplus: tuple[float, float] = (0.1, 0.4)
    """On uncertain links, every other start cuts over the budget by a share from this range, in
    case random failures complete a cut."""
    loosening_share: float = 0.2
    """A chain without such a surplus first anneals slightly over the budget, for this share of its
    time left."""
    settling: float = 0.5
    """The share of the annealing that runs within the budget, after the excess has been given
    up."""
    world_divisor: int = 3
    """The annealing has the worlds of a polish this many times shorter, which leaves it more
    rounds."""
    handed_on_share: float = 0.5
    """A chain hands on cuts that fill this share of a pool, which leaves room for other chains'
    cuts."""
    crossing: float = 0.5
    """The chance that a chain which goes on by swaps starts from the union of two removals."""

    # Starts that use swaps alone, in case the worst loss is no cut.
    annealed_every: int = 4
    """Where pieces are small, one start in this many uses no cuts."""
    small_pieces: int = 60
    """Pieces count as small with at most this many nodes per removed element."""
    doubtful_losses: int = 6
    """On doubtful links, every other start uses no cuts if the budget buys at most this many
    elements. With more elements, cuts do better."""


FEW = FewLossParameters()
