"""How forward greedy, reverse greedy and path counts construct a removal."""

from dataclasses import dataclass


@dataclass(frozen=True)
class GreedyParameters:
    """Each construction gives up exact single steps for speed on a large network.

    A *round* here scores every vertex once, and then removes or puts back a batch of them.
    """

    seconds: float = 15.0
    """The counted seconds that `--method greedy` may take without a time limit."""
    enough_worlds: int = 256
    """The worlds that a round should have. Rather than use fewer, greedy removes larger batches."""
    most_worlds: int = 1024
    """The most worlds of a round. More would hardly change its choice."""
    fewest_rounds: int = 24
    """When time is short, batches grow until this many rounds are left, and only then are worlds
    given up. Path counts take at most this many rounds."""
    remembered_worlds: int = 32
    """Effects are averaged over the latest rounds that have this many worlds times the uncertainty.
    More is less noisy, and more out of date."""
    least_batch: int = 2
    """A round that may spend less than this cost removes only the best vertex."""
    path_length: int = 3
    """The most links on each side of a node in the paths that are counted. Longer paths see
    further, and count more pairs twice."""
    price_step: float = 1.1
    """Each round of reverse greedy raises the price that it accepts by at least this factor. More
    takes fewer rounds, in a rougher order."""
    recheck: float = 1.3
    """A vertex's price can also fall, so one within this factor of the limit is priced again."""


GREEDY = GreedyParameters()
