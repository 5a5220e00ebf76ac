"""The tuning of the search for lost demand and traffic. Seconds are nominal."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PoolParameters:
    """How cuts are grown and kept. A larger pool offers more packings, and takes longer to pack.

    A *growth* finds cuts around one seed, within a ball of nearby vertices.
    """

    classes_per_doubling: float = 8.0
    """Cuts compete only within a class of cost, and each doubling of the cost has this many
    classes. With 8, each count of elements up to 12 has its own."""
    most_classes: int = 48
    """About the most classes. A wide range of costs gets coarser ones, which bounds the memory."""
    per_class: int = 40
    """The number of cuts that a class keeps, unless `budgets_per_class` asks for more."""
    budgets_per_class: int = 3
    """A class keeps enough cuts to spend the budget this many times, so that packing has a
    choice."""
    smallest_ball: int = 64
    """The vertices in the smallest ball. Small balls are quick, and hold only small cuts."""
    small_bias: float = 0.4
    """Balls of twice the size are drawn 2 to this power times less often. More favours small
    cuts."""
    anchored: float = 0.5
    """The share of growths that start from a part of what the best packing cuts off. More improve
    that packing, and fewer look elsewhere."""
    first_growths: int = 4
    """The growths in the first call of the kernel, whose time sizes the later calls."""
    visit_seconds: float = 4e-8
    """The nominal seconds of one visit of a growth."""
    cut_seconds: float = 4e-5
    """The nominal seconds to move one cut from the kernel's notes into the pool."""
    call_cuts: int = 4
    """One call of the kernel takes as long again as moving this many cuts."""


@dataclass(frozen=True)
class PackingParameters:
    """How cuts are packed. A *move* drops some cuts and fills the budget again by merit."""

    exponents: tuple[float, float] = (0.4, 1.2)
    """A cut's merit is the demand that it adds ÷ cost^p, with p drawn from this range for each
    move. A low p favours large cuts."""
    noise: float = 0.25
    """Each merit is lowered by a random share of up to this. More finds more packings, and fewer
    good ones."""
    more_out: float = 0.6
    """The chance that a move drops yet another cut. More makes moves larger and slower."""
    leeway: float = 0.02
    """A move is kept if it covers at most this share less than the best packing. More wanders
    further."""
    kept: float = 0.1
    """Packings within this share of the best are handed on, as uncertainty may favour them."""
    moves_per_cut: int = 30
    """Packing ends after this many moves without gain for each cut in the present packing."""
    hurried_after: int = 16
    """Once the time is up, each step adds one more cut for every this many already chosen. Fewer
    finishes sooner, with a worse packing."""
    step_seconds: float = 1e-4
    """The nominal seconds of one step that adds a cut, however small the pool."""
    entry_seconds: float = 2e-9
    """The nominal seconds that each element of a cut, and each item behind it, adds to a step."""


@dataclass(frozen=True)
class DeliveryParameters:
    """How a start divides its time between growing cuts, packing them and annealing by swaps."""

    usual_seconds: float = 6.0
    """The most counted seconds of a search without a time limit."""
    first_seconds: float = 6e-6
    """The first starts get this many seconds, times the network's elements, times the removed ones.
    More makes early agreement surer, and later."""
    proof_seconds: float = 3.0
    """Without a time limit, the integer program for supply gets these seconds. More prove larger
    networks, and are lost on the largest."""
    share_before_proof: float = 0.6
    """Under a time limit, the search by cuts gets this share, and the program the rest."""
    most_proven_elements: int = 12_000
    """With more nodes and links, the program is not tried. Its first steps alone would be slow."""
    shortest_start: float = 0.02
    """The seconds that the first starts for supply get on top of that, however small the
    network."""
    rounds: int = 4
    """How many times a start grows cuts and packs them. More follow the best packing more
    closely."""
    packing_share: float = 0.25
    """The share of a round that is kept for packing. The rest grows cuts."""
    swap_share_if_certain: float = 0.1
    """The share of a start for annealing by swaps on a certain network, where cuts do most."""
    swap_share_if_uncertain: float = 0.4
    """The share for swaps on an uncertain network, where they see random failures that cuts do
    not."""
    finalists: int = 6
    """This many of the best packings are scored on sampled worlds, which may rank them
    otherwise."""
    handed_in: int = 3
    """This many of the finalists are handed in beside the annealed removal, in case it fits
    noise."""
    changes_per_world: float = 8.0
    """Swaps take as many worlds as leave time for this many changes per removed element. More
    changes mean fewer worlds."""
    most_worlds: int = 2048
    """The most worlds of a start. Further time goes to more swaps."""
    swap_heat: float = 0.3
    """The temperatures of the swaps, as a share of the usual ones. It is low, so that cuts
    survive."""
    visit_seconds: float = 2.8e-9
    """The nominal seconds per visit of the pass that scores every single loss in a world."""
    count_seconds: float = 1e-8
    """The nominal seconds per visit of one count of the measure."""
    change_seconds: float = 3e-4
    """The nominal seconds to score one batch of worlds after a change, however small they are."""


@dataclass(frozen=True)
class TrafficParameters:
    """How cuts of traffic are grown. A *core* is the nodes around one end of a trip.

    More cores meet more of the cuts, and leave each less time to grow.
    """

    pairs_share: float = 0.1
    """The share of the time for a first removal: the best against pairs weighted by their
    traffic."""
    shortest_start: float = 0.3
    """The seconds that the first starts get however small the network, so that each sees many
    cores."""
    most_trips: int = 2048
    """Up to about this many trips are drawn to value the cuts. More value them better, and
    slower."""
    most_cuts: int = 4000
    """With more cuts than this, the pool is pruned at once, to save memory."""
    lone_cores: float = 0.3
    """The share of cores that are one node. For the others, each doubling of size is equally
    likely."""
    others_power: int = 3
    """Traffic that does not leave the core counts with a uniform draw to this power as its weight.
    A higher power aims more at the core's own traffic."""
    least_others: float = 1e-6
    """The least weight of that traffic. It is above 0, so that a cut notes every trip's end behind
    it."""
    growth_per_setup: float = 2.0
    """A core's cuts grow for this many times as long as it takes to set the core up."""
    core_seconds: float = 2.5e-3
    """The nominal seconds to set up a core, however small the network."""
    element_seconds: float = 4e-7
    """The nominal seconds that each node and link adds to setting up a core."""
    cut_seconds: float = 5e-5
    """The nominal seconds to find the trips that one cut parts, however few there are."""
    trip_seconds: float = 2e-8
    """The nominal seconds that each trip and each node adds to finding them."""


POOL = PoolParameters()
PACKING = PackingParameters()
DELIVERY = DeliveryParameters()
TRAFFIC = TrafficParameters()
