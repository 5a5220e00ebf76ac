"""The tuning of the planner. Seconds are those of counted work, unless there is a time limit."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PlanningParameters:
    """More rounds try more plans; stronger attacks and more worlds judge each one better."""

    random_seconds: float = 1.9
    attack_seconds: float = 5.8
    """The counted work of planning on 100 elements, without and with a loss to withstand."""
    growth: float = 0.14
    first_attacks: int = 8
    """That work grows with this power of the elements, and pays for so many first attacks."""
    main_share: float = 0.45
    smaller_share: float = 0.8
    """Of the planning, for the whole budget; of what its checks leave, for smaller budgets."""
    scoring_share: float = 0.12
    """Of a time limit, for scoring the chosen plan."""
    gains_share: float = 0.2
    """The most work for the gains that are shown, beside the usual work of planning."""
    most_steps: int = 25
    """The most budgets for which a plan is given."""

    trial_efforts: tuple[float, ...] = (0.007, 0.03, 0.08)
    """The shares of a default search that attack a new plan, one after another."""
    quick_effort: float = 0.02
    """The share that attacks each smaller plan that is shown."""
    quick_seconds: float = 0.25
    """If trying every loss takes no longer, that attacks each plan instead."""
    first_effort: float = 0.3
    """The share that attacks the network as it stands."""
    firm_effort: float = 0.15
    """The share that a plan must survive to be chosen, or to be shown as the obvious one."""
    confirmations: int = 3
    """How many leading plans in turn may get that attack at the end."""
    attack_share: float = 0.12
    """Of a time limit, for an attack at full effort."""
    most_others: int = 12
    """How many of the further losses that an attack met are kept."""

    exact_seconds: float = 0.25
    """Plans are judged on all worlds if one loss then takes no more work than this."""
    judge_seconds: float = 0.005
    random_judge_seconds: float = 0.25
    most_worlds: int = 1 << 16
    """Otherwise on a sample of this work: with a loss to withstand, and without."""
    sweep_seconds: float = 0.01
    widest_sweep_seconds: float = 0.05
    """The frontier sweep judges if it is laid out in this time: without and with a plan."""
    screen_seconds: float = 1e-4
    finalists: int = 3
    """Known losses are first scored with this work each, and only the worst few are judged."""
    slack: float = 0.005
    """On a sample, a cheaper plan is preferred if it gains at most this share less."""
    tolerance: float = 1e-12
    """Values within this share of each other differ only by rounding."""

    world_visits: int = 30
    call_seconds: float = 3e-4
    """For counting work: what a world adds to its visits, and what a call adds."""


@dataclass(frozen=True)
class LinkParameters:
    """Each move of the search for links scores every known loss and every shortlisted link."""

    moves: int = 40
    moves_ahead: int = 3
    """A round ends after so many moves that find nothing; after fewer if it has a plan to try."""
    fewest_rounds: int = 24
    fewest_steps: int = 30
    """A round gets as many worlds as still allow so many rounds, of so many additions each."""
    fewest_worlds: int = 2
    first_worlds: int = 256
    """The first round gets no more; each round that finds nothing doubles them."""
    patience: int = 12
    """How many rounds in a row may find nothing."""
    most_dropped: int = 3
    """A move takes out up to so many links, since some pay only together."""
    forcing: float = 0.3
    """The share of moves that put in a link whatever it gains."""
    heat: float = 0.1
    """A move may lose about this share of what the links that it took out were worth."""
    softness: tuple[float, float] = (0.003, 0.1)
    """Losses within such a share of their spread from the worst one count nearly as much."""
    watched: int = 200
    """The worst losses, which are scored again after each addition."""
    stages: tuple[tuple[int, int], ...] = ((0, 6), (1500, 20), (250, 64))
    """To choose a link, all candidates meet 6 losses, the best 1,500 meet 20, and so on."""
    hope: float = 0.3
    """What is left of the gain of a link that the attacker would take as well."""
    most_listed: int = 20_000
    shortlist: int = 4000
    """With more candidates than the first, a round looks at as many as the second."""
    recounted: int = 48
    """The shortlist of a measure that must be taken anew for each candidate."""
    parents: int = 32
    """The best candidates of a round, from whose ends the next shortlist is bred."""
    exponentials_per_second: float = 1e8
    stem_seconds: float = 1e-3
    parallel_share: float = 0.8
    """For counting work: a soft minimum, one listed plan, and rounds that run side by side."""


@dataclass(frozen=True)
class ProtectionParameters:
    """Any plan that hits the bad losses will do, so the program need not be solved well."""

    gap: float = 0.5
    most_nodes: int = 2000
    """Where HiGHS stops: at this relative gap, or after so many branchings."""
    discount: float = 0.3
    """What an element of the best plan seems to cost. Lower keeps more of that plan."""
    fading: float = 0.2
    """When spare money is spent, each hit leaves this share of a loss's weight."""
    remains: int = 12
    """How many losses that a plan hits are judged for what is left of them."""
    call_seconds: float = 0.005
    setup_iterations: int = 200
    entries_per_second: float = 5e7
    """For counting the work of HiGHS, in matrix entries times iterations."""


PROTECTION = ProtectionParameters()
PLANNING = PlanningParameters()
LINKS = LinkParameters()
