"""The tuning of the search by cuts."""

from dataclasses import dataclass


@dataclass(frozen=True)
class CutParameters:
    """`Worth` is about the pairs that a unit of the budget parts."""

    widest: int = 128
    """The most elements in one cut. A flow takes time in proportion to its width."""
    turns: int = 3
    """How often recutting and combining alternate. More turns leave each less time to settle."""

    powers: tuple[float, float] = (0.4, 1.1)
    """The next cut has the best gain ÷ cost to a power in this range. Low ones favour wide cuts."""
    waver: float = 0.1
    """Cuts whose merits are within this share of each other are chosen by chance."""
    leeway: float = 0.01
    """The mean share by which a step may be worse and still be kept. More wanders further."""
    further_border: float = 0.3
    """The chance that one more border is put back. Larger ruins escape more, and cost more."""
    light_piece: float = 0.2
    most_pieces: int = 8
    """Only so many pieces are cut, and none below `light_piece` times the heaviest."""
    flows_when_new: float = 2.0
    flows_when_known: float = 0.5
    """Flows per step in the heaviest piece. More find its best cuts sooner, in fewer steps."""

    pool_share: float = 0.3
    """Of the time, for combining."""
    pool_elements: int = 400
    """A larger pool holds more combinations, and makes each move slower."""
    least_worth: float = 0.3
    """Cuts that part less than this share of the worth for their cost stay out of the pool."""
    pool_runs: int = 3
    pool_heat: tuple[float, float] = (0.5, 0.03)
    """The runs of one turn, and their first and last temperature as shares of the worth."""
    slack_prices: tuple[float, float] = (0.2, 0.9)
    """What a run credits for unspent budget, as a share of the worth. It lets cuts be exchanged."""


CUTS = CutParameters()
