"""The tuning of the planner. Seconds are those of counted work, unless there is a time limit."""

from dataclasses import dataclass
from typing import NamedTuple

from weakspot.estimate.rounding import ROUNDING


@dataclass(frozen=True)
class PlanningParameters:
    """How planning divides its work. An *effort* is a share of one default search.

    More rounds try more plans, while stronger attacks and more worlds judge each one better.
    """

    random_seconds: float = 1.7
    """The seconds of planning against random failures alone, on a network of `base_elements`."""
    attack_seconds: float = 4.8
    """The seconds of planning against a worst loss, on such a network. Attacks take most of
    them."""
    base_elements: int = 100
    """A network with up to this many nodes and links gets just those seconds."""
    growth: float = 0.17
    """For a larger network, the seconds grow with this power of its nodes and links."""
    setup_solves: int = 8
    """Building a costly measure for a plan's new links counts as this many solves."""
    solves: int = 5000
    most_solving_seconds: float = 120.0
    """A costly measure gets the time for this many solves, up to so many seconds."""
    singles_share: float = 0.3
    """Solving its single failures may take this share of that time, on top."""
    guides: int = 8
    """Where it cannot afford a sample, plans are compared under this many of those failures."""
    slight_chance: float = 0.1
    """If random failures add at most this share to the damage of the worst loss, new links are
    proposed and first attacked in the likeliest world alone."""
    full_choices: int = 50
    least_share: float = 0.3
    """That is so much quicker that planning then gets only a share of its usual seconds: the
    changes of a plan times the elements of a loss, divided by `full_choices`, but at least this."""
    first_attacks: int = 8
    """Planning lasts at least this many times the first attack, so that slow attacks still try some
    plans."""
    obvious_share: float = 0.04
    """The share of the time left for finding the obvious plan, which is only a yardstick."""
    main_share: float = 0.62
    """The share of the planning for the whole budget. The rest serves the smaller budgets."""
    settled_share: float = 0.5
    """The share of the time left that each smaller budget may take, if the whole one is proven."""
    scoring_share: float = 0.12
    """The share of a time limit that is kept for scoring the chosen plan."""
    gains_share: float = 0.2
    """Scoring the gains that are shown may take this share of the usual work of planning, on
    top."""
    most_steps: int = 25
    """Every whole budget gets a plan if there are at most this many. Also the most changes whose
    absence is attacked at the end."""
    even_steps: int = 10
    """Otherwise the budget is divided into this many steps. More leave each less time."""
    just_below: float = 1e-6
    """A budget this share below the best plan's cost is tried too, to find a cheaper plan as
    good."""

    trial_efforts: tuple[float, ...] = (0.007, 0.03, 0.08)
    """The efforts that attack a new plan, one after another, for as long as the plan leads."""
    quick_effort: float = 0.02
    """The effort that attacks each smaller plan that is shown. Less may overrate those plans."""
    quick_seconds: float = 0.25
    """If trying every loss takes fewer seconds than this, every attack tries every loss."""
    first_effort: float = 0.3
    """The effort that attacks the network as it stands, and gives the pool its first losses."""
    firm_effort: float = 0.15
    """The effort that a plan must survive to be chosen, or to be shown as the obvious one."""
    testing_share: float = 0.15
    """Plans that take the lead are tested in turn until that has taken this share of the usual
    seconds. After that, only plans that have had a firm attack compete."""
    attack_share: float = 0.12
    """The share of a time limit that an attack at full effort takes."""
    kept_attacks: float = 1.3
    """The time of this many full attacks is kept for the last attack and the checks after it."""
    most_others: int = 12
    """The most runners-up of an attack that join the pool. More rule out more plans unattacked, and
    slow the scoring of each."""

    exact_seconds: float = 0.25
    """Plans are judged on all worlds if one loss then takes at most this many seconds."""
    judge_seconds: float = 0.005
    """Otherwise they are judged on a sample that takes this many seconds for one loss."""
    random_judge_seconds: float = 0.25
    """The seconds of that sample against random failures alone, where there is only one loss."""
    fewest_worlds: int = 8
    """The sample has at least this many worlds, unless a time limit forbids it."""
    most_worlds: int = 1 << 16
    """The most worlds of any sample, which bounds its memory."""
    fewest_judgements: int = 100
    """Under a time limit, the judge is made so quick that this many judgements fit."""
    sweep_seconds: float = 0.01
    """A sweep judges plans exactly if it can be laid out in this many seconds without a plan."""
    random_sweep_seconds: float = 0.04
    """The same against random failures alone, where few plans are judged."""
    widening: int = 5
    """A plan whose own sweep takes this many times those seconds is judged on the sample."""
    seldom: float = 0.1
    """Failures count as seldom if their median chance is at most this. A plain sample then meets
    too few of those that do harm."""
    cut_set_seconds: float = 0.3
    cut_set_share: float = 0.08
    """Cut sets are then sought for these seconds, and at most this share of a time limit."""
    screen_seconds: float = 1e-4
    """The seconds for a rough score of each known loss, which picks those worth judging."""
    finalists: int = 3
    """This many of the worst losses by the rough score are judged. More miss the worst less
    often."""
    tolerance: float = ROUNDING
    """Values within this share of each other count as equal."""

    world_visits: int = 30
    """The visits that each world counts as, on top of those of the measure."""
    call_seconds: float = 5e-4
    """The nominal seconds of one call of a scorer, however small the network."""
    attack_calls: int = 20
    """Setting up one attack counts as this many calls."""
    gains_counts: int = 4
    """One pass that gives the gain of every link is forecast as this many counts of the measure."""


class Sieve(NamedTuple):
    """One step in choosing a link. Each step scores fewer candidates under more losses."""

    most_changes: int
    """How many of the best candidates of the step before take part."""
    most_losses: int
    """How many of the worst known losses those candidates have met after the step."""


@dataclass(frozen=True)
class LinkParameters:
    """How links are searched for.

    A *round* is one job between two attacks. Each of its *moves* takes some links out of the plan,
    and adds links one by one until the money is spent.
    """

    listing_share: float = 0.8
    """The share of the time that trying every plan may take. The rest is kept for a search."""
    moves: int = 40
    """A round ends after this many moves in a row that find no better plan."""
    moves_ahead: int = 3
    """A round whose plan beats the best one ends after this many, as an attack then tells more."""
    fewest_rounds: int = 24
    """A round takes at most the time divided by this number, so that attacks come often."""
    fewest_random_rounds: int = 3
    """That number against random failures alone, where a round needs many worlds and no attack."""
    fewest_steps: int = 30
    """A round has only as many worlds as leave time to fill its plan and add this many more
    links."""
    fewest_worlds: int = 2
    """The fewest worlds of a round, however slow they are."""
    first_worlds: int = 256
    """The most worlds of the first round. Each round that finds nothing doubles the limit."""
    aimed_worlds: int = 2048
    """That first limit, if the worlds are aimed at cut sets. Fewer would leave out many sets."""
    rough_worlds: int = 256
    promising: int = 200
    """Against random failures alone, many candidates first meet `rough_worlds` of a round's worlds,
    and this many of the best meet all."""
    patience: int = 8
    """The search ends after this many rounds in a row that find no plan worth attacking."""
    most_dropped: int = 3
    """A move takes out up to this many links, since some pay only together."""
    last_dropped: float = 0.6
    """The chance that a move stops after each link that it takes out. Less makes moves larger."""
    forcing: float = 0.3
    """The share of moves that put in a link whatever it gains. More find more links that pay only
    together, and waste more moves."""
    thrifts: tuple[float, ...] = (0.0, 0.5, 1.0, 1.0)
    """A link's merit is its gain ÷ cost^p, with p drawn from these for each move. A low p lets dear
    links in."""
    heat: float = 0.1
    """A move may on average lose this share of what the links that it took out were worth. More
    wanders further."""
    softness: tuple[float, float] = (0.003, 0.1)
    """The range of a round's softness, as a share of the spread of the losses' values. Losses
    within the softness of the worst one count nearly as much as the worst."""
    near_softnesses: int = 3
    """Losses within this many softnesses of the value to beat are met in random order, as all of
    them must be repaired."""
    watched: int = 200
    """This many of the worst losses are scored again after each added link. Others keep their
    value."""
    sieves: tuple[Sieve, ...] = (Sieve(1 << 62, 6), Sieve(1500, 20), Sieve(250, 64))
    """The steps in choosing a link. Wider ones miss the best link less often, and take longer."""
    hope: float = 0.3
    """The share of its gain that a link keeps under a loss that could take that link as well."""
    most_listed: int = 20_000
    """With more candidates than this, and than the network has links, a round uses a shortlist."""
    shortlist: int = 4000
    """The candidates on that shortlist. More miss fewer good links, and slow every move."""
    recounted: int = 48
    """The candidates on the shortlist if the measure must be taken anew for each of them."""
    fewest_recounted: int = 6
    """A slow measure gets a shorter list, down to this."""
    recounted_rounds: int = 6
    recounted_losses: int = 12
    """The fewest rounds under such a measure, and the most losses that a round knows."""
    recounted_sieves: tuple[Sieve, ...] = (Sieve(1 << 62, 2), Sieve(8, 12))
    """The steps in choosing a link under such a measure."""
    led_share: float = 0.75
    """The share of its shortlist that is aimed at the worst losses. The rest is bred."""
    near_nodes: int = 12
    """All pairs of this many nodes around a lost element are candidates for that."""
    parents: int = 32
    """This many of the links that a round added last are kept, to breed the next shortlist from."""
    exponentials_per_second: float = 1e8
    """The terms of a soft minimum that count as one second."""
    prefix_seconds: float = 1e-3
    """When every plan is tried, the nominal seconds for each plan less its last change."""
    prefix_gains: float = 0.5
    """Each such plan is also taken to cost this share of scoring the gains of all changes."""


@dataclass(frozen=True)
class RegionParameters:
    """How new links are spread over the regions that attacks cut off."""

    softness: float = 0.7
    """A region counts e times less if its profit is lower by this share of the damage that one
    element buys at the going rate. More spreads the links over more regions."""
    rate_share: float = 0.9
    """The going rate is this share of the worst loss's damage per unit of cost, as the last element
    of a loss does less than the mean one."""
    wariness: float = 2.0
    """A region that costs this many elements more than the attacker has counts like one that just
    breaks even."""
    most_moved: float = 0.15
    """A round ends once it has moved this share of the links. Larger steps open cuts that no attack
    has met yet."""
    setback: float = 0.15
    """The search goes back to the best plan if the latest suffers this share more damage."""
    inertia: float = 1.02
    """A link is moved only if another is this many times better. More makes smaller steps."""
    favour: float = 1e-3
    enough_links: int = 6
    """A candidate's merit rises by the share `favour` for each link, up to this many, at an end."""
    patience: int = 3
    """The search ends after this many attacks per link of the plan that find no better plan."""
    shortlist: int = 6000
    """The candidates of one round. More miss fewer good links, and slow every move."""
    most_pieces: int = 8
    """The most regions that one removal adds, largest first."""
    most_regions: int = 1000
    most_marks: int = 1 << 27
    """The most regions that are kept, and the most regions times nodes, which bounds the memory."""
    region_counts: int = 3
    """Entering a region counts as this many counts of the measure."""
    entry_visits: float = 0.04
    """The visits that one candidate and one region add to a move."""


@dataclass(frozen=True)
class SpectralParameters:
    """Where the spectral rule applies, and between which nodes it builds."""

    junction: int = 3
    """Against a loss, the rule prefers ends with at least this many links. The very ends of the
    vector are leaves, which one loss cuts off again."""
    ends: int = 32
    """Where pairs are too many to list, those between this many nodes at each end are tried."""
    fewest_nodes: int = 4
    """The eigensolver needs a piece with at least this many nodes."""
    most_work: float = 2e10
    """The most steps that factoring the Laplacian could take. A social network with over about
    5,000 nodes takes more."""
    shift: float = 1e-9
    """The Laplacian is singular, so its diagonal is raised by this much."""
    tolerance: float = 1e-6
    """The relative accuracy of the eigenvalue."""
    share: float = 0.25
    """The rule is given up if it would take more than this share of the planning."""
    call_seconds: float = 4e-3
    element_seconds: float = 2e-6
    """One new link counts as `call_seconds`, and these seconds for each node and link."""


@dataclass(frozen=True)
class ProtectionParameters:
    """Any plan that hits the bad losses will do, so the program need not be solved well."""

    gap: float = 0.5
    """HiGHS stops at this relative gap. Less finds cheaper plans, more slowly."""
    most_nodes: int = 2000
    """HiGHS also stops after this many branches. More prove more often that no plan is left."""
    feasibility: float = 1e-9
    """HiGHS may exceed the budget by this share. Its own default would let dearer plans through."""
    discount: float = 0.3
    """An element of the best plan seems to cost this share of its price. Less keeps more of that
    plan."""
    fading: float = 0.2
    """When spare money is spent, each protected element of a loss leaves this share of the loss's
    weight. Less spreads the money over more losses."""
    remains: int = 12
    """This many of the worst losses are judged for what they still take under a plan, before the
    plan is attacked. More spare more attacks."""
    call_seconds: float = 0.005
    """The nominal seconds of one call of HiGHS, however small the program."""
    setup_iterations: int = 200
    """Setting up a program counts as this many simplex iterations."""
    entries_per_second: float = 5e7
    """The matrix entries times iterations that count as one second."""


PROTECTION = ProtectionParameters()
PLANNING = PlanningParameters()
LINKS = LinkParameters()
REGIONS = RegionParameters()
SPECTRAL = SpectralParameters()
