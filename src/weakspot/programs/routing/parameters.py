"""The tuning of the routing bound. Seconds are those of counted work on the clock of one job."""

from dataclasses import dataclass


@dataclass(frozen=True)
class RoutingParameters:
    """More trees spread the load more evenly, and leave less error of sampling."""

    setup_seconds: float = 0.1
    """About the time that a bound takes besides its trees, however small the network."""
    trees_per_element: float = 16.0
    fewest_trees: int = 6000
    most_trees: int = 30_000
    """A certificate aims at this many trees for each node and link, within these two limits."""
    least_useful_trees: int = 300
    """With no time for this many trees that span the network, no bound is tried."""
    learning_share: float = 0.22
    """The share of the time and of the trees that only sets the lengths, and is not counted."""

    pass_elements: float = 4e6
    fewest_in_pass: int = 8
    most_in_pass: int = 256
    """A pass has as many trees as hold this many elements, within these two limits. Larger passes
    spread their sources better, and smaller ones let the workers share what they learn sooner."""
    trees_per_world: int = 4
    """How many trees of different sources share a world, which saves drawing it."""
    buckets_per_node: int = 4
    most_buckets: int = 1 << 16
    """The queue's buckets. With fewer, lengths that are too short to count would eat the budget."""

    first_step: float = 1.3
    """At first, an element that carries a whole tree grows by this share of its length."""
    halving_trees: float = 200.0
    """After t trees of one worker, that step is divided by the root of 1 + t ÷ this number."""
    warm_trees: float = 1000.0
    """A branch begins with the step after this many trees, as its lengths are nearly right."""
    floor: float = 0.01
    """No length falls below this share of the mean, so that it can soon grow again if needed."""
    known_share: float = 0.2
    """The share of the budget that the first lengths put on the best known removal."""
    memory: float = 0.7
    """How much of the typical weight of a pass, by which steps are scaled, outlasts one round."""

    fewest_passes: int = 4
    """A certificate aims at no fewer passes, as their differences give its margin."""
    unseen: float = 3.0
    """At 95% confidence, what N worlds have not shown has a chance below this number ÷ N."""

    fewest_branches: int = 16
    """A certificate is made so small that there is time for this many of them."""
    fewest_branch_trees: int = 4000
    """If that leaves it fewer trees than this, all the time goes to one larger certificate."""
    unbranched_factor: int = 2
    """If the first certificate needs no branch, it is made again with this many times the usual
    trees."""
    region_length: float = 0.6
    """A region to branch on is as large as it can be with about this much length in it."""
    close: float = 0.002
    """Branching ends once the bound is within this share of what the best known removal leaves."""

    node_seconds: float = 3.5e-8
    arc_seconds: float = 4e-9
    coin_seconds: float = 2e-9
    element_seconds: float = 3e-8
    round_seconds: float = 4e-4
    """For counting work: a node and an arc of a tree, a coin of a world, an element in each round,
    and a round itself."""


ROUTING = RoutingParameters()
