"""The tuning of the local search."""

from dataclasses import dataclass
from typing import NamedTuple


class Descent(NamedTuple):
    """One descent of the local search, on worlds of its own."""

    most_worlds: int
    """The most worlds on which the stage scores removals."""
    until: float
    """The share of the search's time that is spent when the stage ends."""


@dataclass(frozen=True)
class LocalParameters:
    """How the local search divides its work.

    A *try* scores one removal, so more tries leave fewer worlds for each. Work is in visits to a
    node or link.
    """

    usual_seconds: float = 20.0
    """The most counted seconds of a search that has no time limit."""
    start_share: float = 0.3
    """The share of the time for finding the removal that is best against pairs, the first start."""
    other_starts: int = 4
    """This many runners-up against pairs are scored too, as the measure may rank them otherwise."""
    judge_tries: int = 200
    """On the worlds that choose the answer, one try takes the work divided by this number. A lower
    number lets luck decide less, and takes time from the search."""
    most_judge_worlds: int = 1 << 15
    """The most worlds that choose the answer. More would slow a small network for little."""

    most_listed: int = 3000
    """Up to this many removals, all are scored in place of a search."""
    listing_share: float = 0.25
    """The share of the work for scoring all removals on a sample."""
    listing_coins: int = 7
    """All removals are scored only if each can have 2 to this power of worlds, or all worlds. With
    fewer, the best one could be lost in the noise."""
    most_listing_worlds: int = 1 << 14
    """The most sampled worlds for each listed removal."""
    exact_listing_share: float = 0.5
    """The share of the work for scoring all removals on all worlds. It is larger, as that proves
    the best one."""
    most_exact_worlds: int = 1 << 20
    """The most worlds that such a proof may go through."""
    finalists: int = 12
    """This many of the best listed removals are scored again, on the worlds that choose the
    answer."""

    greedy_share: float = 0.15
    """The share of the time left that the greedy start may take."""
    greedy_planned_share: float = 0.8
    """Greedy plans its tries for this share of its work, and keeps the rest for overheads."""
    narrowest: int = 24
    """The shortest shortlist of greedy. Rather than go below it, greedy adds elements in
    batches."""
    baseline_width: int = 200
    """The greedy method chooses its worlds so that it can try this many elements in each step."""
    baseline_share: float = 0.5
    """The share of the greedy method's work that those tries are planned to take."""
    passes_share: float = 0.1
    """The share of that work for passes that each score all elements, where the measure has one."""
    fewest_passes: int = 8
    """If that pays for fewer sampled worlds, the greedy method goes by a shortlist."""
    most_baseline_worlds: int = 4096
    """The most worlds of the greedy method. More would hardly change its choices."""

    stages: tuple[Descent, ...] = (Descent(64, 0.5), Descent(256, 0.75), Descent(2048, 0.95))
    """The stages of the search. Early ones try much on few worlds, and later ones correct them."""
    planned_rounds: int = 8
    """The first stage chooses its worlds so that all the work would pay for swapping each removed
    element this many times."""
    fewest_tries: int = 1000
    """The fewest tries that the first stage plans for, however small the removal."""
    most_tries: int = 8000
    """The most tries that the first stage plans for, so that each try keeps some worlds."""
    stage_growth: int = 4
    """Each stage spends this many times more work on a try than the stage before."""
    most_growth: int = 8
    """No stage spends more than this many times the first stage's work on a try."""
    planned_shortlists: int = 40
    """A stage's shortlist is so wide that all the work would pay for this many of them."""
    least_width: int = 12
    """The shortest shortlist of a stage. A shorter one would mostly miss the best element."""
    most_width: int = 96
    """The longest shortlist of a stage. A longer one would leave time for fewer moves."""

    patience: int = 30
    """A stage ends once a move for each removed element, and this many more, have failed in a
    row."""
    larger_every: int = 8
    """While swaps remain to be tried, one move in this many is a larger one."""
    largest_move: int = 3
    """A larger move adds up to this many elements, or puts back up to one more than this many. More
    escapes further, and succeeds less often."""
    ruin_chance: float = 0.5
    """The chance that a larger move begins by putting elements back, and not by adding some."""
    widening_steps: int = 2
    """The greedy batches in which a move goes over the budget. More choose better, and take
    longer."""
    refill_steps: int = 8
    """The greedy batches in which a move fills the budget again. More choose better, and take
    longer."""
    degree_power: int = 2
    """The random part of a shortlist is drawn by degree to this power. More favours hubs."""

    guide_work: float = 2e5
    """The elements times worlds on which connected pairs guess a shortlist. More guess better."""
    most_guide_worlds: int = 16
    """The most worlds for that guess, which need only be rough."""
    guide_visits: int = 10
    """The visits that the guess counts as, per element and world."""


LOCAL = LocalParameters()
