"""The tuning of the search for the smallest largest component. Seconds are nominal."""

from dataclasses import dataclass
from typing import NamedTuple


@dataclass(frozen=True)
class DecyclingParameters:
    """How cycles are broken. Smaller steps remove fewer nodes in all, and take more passes."""

    coldness: float = 9.0
    """The log odds with which messages prefer to keep a node of median cost. More aims at a smaller
    removal, but far more makes the messages swing."""
    least_step: float = 0.001
    """The least share of the 2-core that one step removes, however much time there is."""
    most_step: float = 0.2
    """The greatest share of the 2-core that one step removes, however little time there is."""
    removed_share: float = 0.3
    """About the share of a 2-core that has to go. The steps are sized to remove that much in
    time."""
    settling_passes: int = 8
    """The passes of messages before the first step. Each later step has a single pass."""
    slot_seconds: float = 2.5e-8
    """The nominal seconds to pass one message along one link."""
    step_seconds: float = 1e-4
    """The nominal seconds of one pass, however small the 2-core."""


class Opening(NamedTuple):
    """How one start of the division begins."""

    limit_share: float
    """The share of the limit that pieces may reach at first."""
    heat: float
    """The first temperature, as a multiple of the median cost of a removed element."""


@dataclass(frozen=True)
class DivisionParameters:
    """Longer starts find cheaper removals, and more starts show whether they agree."""

    usual_seconds: float = 12.0
    """The most counted seconds of a search without a time limit."""
    decycling_share: float = 0.4
    """The share of the time that decycling may take. The rest is for annealing."""
    openings: tuple[Opening, ...] = (
        Opening(1.0, 0.2),
        Opening(1.0, 1.2),
        Opening(0.04, 0.7),
        Opening(1.0, 0.6),
    )
    """Starts take these in turn. A cold one keeps the forest that decycling left, which suits
    random graphs. Heat moves the borders of large pieces, and a low limit lets round pieces grow,
    which suits grids."""
    link_heat: float = 2.0
    """The first temperature is this many times higher if links can be removed, as one move then
    cuts several."""
    coldest: float = 0.09
    """The last temperature, as a multiple of the median cost of a removed element."""
    rising_share: float = 0.7
    """The share of a start after which the limit has its full size. More lets pieces grow more
    slowly, and leaves less time to settle."""
    sweep_passes: float = 1.5
    """The moves of one sweep, in passes over the graph. More spend less on renumbering, and notice
    later that a piece has split."""
    first_sweeps: int = 150
    """The length of the first starts, in sweeps. More makes early agreement surer, and later."""
    growth: int = 2
    """Each round of starts is this many times longer than the last."""
    fewest_sweeps: int = 10
    """A start with no time for more sweeps than this begins at the whole limit. The limit is not
    bisected at all if each step would have fewer."""
    agreeing: int = 5
    """Without a time limit, the search ends once this many starts agree. Fewer is quicker and less
    sure."""
    slot_seconds: float = 2e-8
    """The nominal seconds that one pass takes for each node and each end of a link."""
    sweep_seconds: float = 3e-5
    """The nominal seconds of one sweep, however small the network."""


@dataclass(frozen=True)
class LoadParameters:
    """The search within a budget. More worlds fit less noise, and leave time for fewer moves.

    The *load* is the sum of a high power of the weights of all components. The *size* of a problem
    is the elements that the budget buys times the elements of the network.
    """

    bisection_share: float = 0.4
    """The share of the time for bisecting the limit with every link up."""
    bisections: int = 9
    """The steps of that bisection. More find the limit more closely, and each is shorter."""
    least_working: float = 0.8
    """The bisection runs only if a typical world has more than this share of its links up.
    Otherwise the intact network is no guide."""
    full_size: float = 160_000
    """Without a time limit, a smaller problem gets less work, by the square root of its size."""
    polished_size: float = 20_000
    """Up to this size, the local search polishes the answer on the measure itself."""
    polish_share: float = 0.4
    """The least share of the time that is kept for that polish."""
    counted_polish_share: float = 0.25
    """Without a time limit, the polish uses only this share of the work left, to end sooner."""
    powers: tuple[int, ...] = (4, 6, 8, 12)
    """The power of each replica's load. A low power also sees the lesser components, and a high one
    is closer to the largest alone."""
    first_heat: float = 1.0
    """The first temperature, as a share of the going price of a vertex. More forgets more of the
    start."""
    last_heat: float = 0.03
    """The last temperature, in the unit of `first_heat`. Less spends longer settling."""
    first_worlds: int = 16
    """The worlds of the first round. They are few, as the heat hides their noise."""
    last_worlds: int = 192
    """The worlds of the last round, as far as time and memory allow."""
    most_places: float = 3e6
    """The most worlds times vertices, which bounds the memory of one replica."""
    setup_walks: int = 4
    """Setting up one world takes as long as this many walks over all of it."""
    fewest_flips: int = 32
    """A round has only as many worlds as leave time to remove or put back this many vertices. If
    not even one world does, annealing ends."""
    rounds: int = 16
    """The rounds that the time is divided into. More draw fresh worlds more often, and set up
    more."""
    longest_round: float = 1.0
    """Under a time limit, rounds are planned to take at most this many seconds."""
    most_round_share: float = 0.7
    """A round takes at most this share of the time left, so that its removals can still be
    scored."""
    shortest_round: float = 0.25
    """No round begins that would be shorter than this share of the usual one."""
    culling_from: float = 0.3
    """After this share of the time, each start's worst replica of a round goes on from that start's
    best removal. Earlier trades variety for depth."""
    giving_up: float = 0.01
    """From then on, a start that trails the best by more than this share hands its replicas to the
    best start. More lets starts catch up and agree, and leaves the best one less work."""
    visit_seconds: float = 5e-8
    """The nominal seconds for a walk to visit one vertex."""


DECYCLING = DecyclingParameters()
DIVISION = DivisionParameters()
LOAD = LoadParameters()
