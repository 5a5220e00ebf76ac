"""The tuning of the search by cuts."""

from dataclasses import dataclass


@dataclass(frozen=True)
class CutParameters:
    """How cuts are found, chosen and combined.

    The *worth* is about how many pairs one unit of the budget parts. A *step* of recutting puts
    back a border and spends the budget again.
    """

    widest: int = 128
    """The most elements in one cut. A flow takes time in proportion to its width."""
    turns: int = 3
    """How many times recutting and combining alternate. More leave each less time to settle."""

    powers: tuple[float, float] = (0.4, 1.1)
    """The next cut has the best gain ÷ cost^p, with p drawn from this range. A low p favours wide
    cuts, and a high p cheap ones."""
    waver: float = 0.1
    """Each cut's merit is raised by a random share of up to this. More tries lesser cuts too."""
    leeway: float = 0.01
    """A step is kept if it leaves more pairs by up to a random share with this mean. More wanders
    further from the best removal."""
    further_border: float = 0.3
    """The chance that a step puts back one more border. Larger steps escape more, and cost more."""
    adjoining_border: float = 0.5
    """The chance that such a border is sought beside those already put back. More keeps steps
    local."""
    light_piece: float = 0.2
    """A piece with less than this share of the heaviest piece's weight is not cut. A lower share
    finds cuts of small pieces too, for more flows."""
    most_pieces: int = 8
    """The most pieces in which the next cut is sought, heaviest first. More take more flows."""
    flows_when_new: float = 2.0
    """The mean number of flows in the heaviest piece, if none of its cuts is known. More find its
    best cuts sooner, and leave time for fewer steps."""
    flows_when_known: float = 0.5
    """The mean number of flows in a piece that has had n already is this number ÷ √n. More keep
    looking for better cuts of pieces that recur."""
    seed_floor: float = 0.25
    """The ends of a flow are drawn by their weight plus this share of the mean weight. More gives
    light nodes a better chance."""

    pool_share: float = 0.3
    """The share of each turn's time that goes to combining. The rest goes to recutting."""
    full_share_elements: int = 8
    """A removal of fewer elements gets less of that share, in proportion, as it has few cuts to
    combine."""
    pool_elements: int = 400
    """About the most elements in the cuts that are combined. More allow more combinations, and make
    each move slower."""
    handed_in_growth: int = 2
    """That limit is this many times higher if cuts of earlier searches were handed in, to leave
    room for new ones."""
    least_worth: float = 0.3
    """A cut is not combined if it parts less than this share of the worth per unit of its cost. A
    lower share admits more cuts that pay only together."""
    pool_runs: int = 3
    """The runs of annealing in one turn of combining. More are more varied, and each is shorter."""
    first_heat: float = 0.5
    """The first temperature of a run, as a share of the worth. More forgets more of the start."""
    last_heat: float = 0.03
    """The last temperature of a run, as a share of the worth. Less spends longer settling."""
    slack_prices: tuple[float, float] = (0.2, 0.9)
    """A run credits each unit of unspent budget with a share of the worth from this range. A higher
    credit makes it readier to give up one cut for another."""


@dataclass(frozen=True)
class UnionParameters:
    """How unions of cuts are annealed. A *move* drops some elements and adds some cuts."""

    heat: float = 0.04
    """At first, a move may lose about this share of the damage. It falls to 0."""
    fresh: float = 0.15
    """The chance that a move begins from nothing."""
    at_random: float = 0.5
    """The chance that a move drops elements at random, and not one whole cut."""
    last_dropped: float = 0.5
    """The chance that each element which such a move drops is its last."""


@dataclass(frozen=True)
class OneWayParameters:
    """How directed cuts are grown and kept."""

    turns: int = 3
    """How often a start grows and combines in turn. Later turns look beside the best union."""
    growing_share: float = 0.65
    """The share of each turn that goes to growing cuts. The rest combines them."""
    beside_best: float = 0.5
    """After the first turn, this share of the flows runs with most of the best union removed."""
    kept: int = 25
    """How many cuts of each size are kept. More offer more unions, of which more are poor."""
    least_gain: float = 0.5
    """A new cut is counted only if its flow's guess reaches this share of the least kept one."""
    fillers: int = 3
    """This many of the best cuts of each size are tried for what a union leaves of the budget."""
    finalists: int = 4
    """How many of a start's best unions are scored on sampled worlds."""
    move_seconds: float = 1.5e-4
    """The nominal seconds that Python adds to a move."""
    count_seconds: float = 1e-4
    """The nominal seconds to count one removal, however small the network."""
    count_visits: int = 4
    """The visits that such a count makes to each node and link."""


CUTS = CutParameters()
UNIONS = UnionParameters()
ONE_WAY = OneWayParameters()
