"""The β-disruptor: the cheapest removal that leaves at most β times the intact value.

If the measure has a search that aims at a level, that search goes first. Then the budget is
bisected, with a quick search at each step, and longer searches try to do with less than the best.
"""

from dataclasses import dataclass, replace

import numpy as np

from weakspot.arrays import Integers
from weakspot.errors import InputError
from weakspot.estimate.rounding import LOOSE_ROUNDING, ROUNDING
from weakspot.estimate.sampled.interval import DEFAULT, estimate
from weakspot.problem import Answer, Method, Problem
from weakspot.runtime.run import Run
from weakspot.search import auto
from weakspot.search.registry import searches_for
from weakspot.spelling import option


@dataclass(frozen=True)
class BetaParameters:
    """How the searches over budgets share the work.

    An *effort* is a share of one default search. Under a time limit, a search gets the share
    effort ÷ `total_effort` of the time.
    """

    total_effort: float = 1.35
    """The effort that all searches together are planned to take. More gives each a smaller share of
    a time limit."""
    probe: float = 0.01
    """The effort of one step of a bisection. More misjudges fewer budgets as too low."""
    careful_probe: float = 0.15
    """The effort of a step with a small budget, where a quick search can miss a cut."""
    careful_elements: int = 60
    """Budgets that buy up to this many elements of mean cost get `careful_probe`."""
    rounds: tuple[float, ...] = (0.5, 0.25, 0.25)
    """The efforts of the searches that try to do with less than the best removal, after the
    bisection. The first starts afresh, and the others from the best removal."""
    aiming: float = 0.15
    """The effort of the first search that aims at the level, on a certain network. A second such
    search ends the work, with the effort that is then left."""
    aiming_uncertain: float = 0.15
    """The effort of aiming at the level on an uncertain network. Aiming takes every link as up, so
    there it only gives the bisection a first answer."""
    challenge: float = 0.2
    """The effort of a search within a budget that tries to beat what aiming found."""
    resolution: float = 0.002
    """A bisection ends once its range is within this share of the cost. Less takes more steps."""
    narrowing: float = 0.8
    """After a longer search succeeds, budgets down to this share of its cost are bisected."""
    few_elements: int = 30
    """In a removal of up to this many elements, one element is over 3% of the answer, so a whole
    search tries to save it."""
    gallop_growth: int = 3
    """The first bisection climbs from below, as small budgets are quick to search. Each budget is
    at most this many times the last that failed."""
    first_divisor: int = 200
    """That climb starts at the best cost divided by this number. More starts lower, in more
    steps."""
    fresh_ratio: int = 3
    """A step of the climb starts afresh if the best removal costs more than this many times its
    budget, as so large a removal is a poor start."""
    other_method_steps: int = 6
    """With a method other than the default, each step gets the time left divided by this number."""
    most_time_share: float = 0.9
    """No search takes more than this share of the time left, so that its answer can be checked."""
    checks: int = 200
    """Checking one removal against the level may take the time limit divided by this number."""
    check_work: float = 1e8
    """The most visits for one such check. More narrow its interval, so that a removal just under
    the level is accepted."""


BETA = BetaParameters()
_PRECISION = replace(DEFAULT, value_work=BETA.check_work, loss_work=0)


def cheapest(problem: Problem, beta: float, method: Method, run: Run, effort: float = 1) -> Answer:
    """Return the cheapest removal found whose whole interval is at or under the threshold."""
    search = _BudgetSearch(problem, beta, method, run, effort)
    with run.interruptible():
        search.begin()
        if method is not auto.solve:
            search.narrow(0.0, gallop=True)
        elif not searches_for(problem).reach:
            search.bisect()
        elif len(problem.model.uncertain):
            search.aim(BETA.aiming_uncertain, fresh=True)
            search.bisect()
        else:
            search.aim_and_challenge()
        while search.has_few and search.attempt(search.just_under, 1, fresh=True):
            pass
    return replace(search.best, optimal=search.proven)


class _BudgetSearch:
    """The cheapest removal so far that meets the threshold."""

    def __init__(
        self, problem: Problem, beta: float, method: Method, run: Run, scale: float
    ) -> None:
        self._scale = scale
        self.problem, self.beta, self.method = problem, beta, method
        self.run = replace(run, progress=lambda stage, done: None)
        self._report = run.progress
        self._seconds = run.seconds_left
        self._effort = 0.0
        self._tries = 0
        self._threshold = 0.0
        self._exact = True
        """Whether every check against the threshold so far was exact."""
        self._failed: set[float] = set()
        costs = problem.costs[problem.candidates]
        self._whole = bool(np.all(costs == np.floor(costs)))
        self._unit = float(np.min(costs[costs > 0], initial=np.inf))
        self._careful_budget = BETA.careful_elements * float(costs.mean()) if len(costs) else 0.0
        self.best = Answer(problem.candidates)
        self.proven = False

    @property
    def cost(self) -> float:
        """What the best removal costs."""
        return self.problem.cost(self.best.removal)

    @property
    def just_under(self) -> float:
        """The largest budget that would be an improvement."""
        return self.cost - 1 if self._whole else self.cost * (1 - LOOSE_ROUNDING)

    @property
    def has_few(self) -> bool:
        """Whether the best removal is so small that saving one element is worth a whole search."""
        return len(self.best.removal) <= BETA.few_elements

    def begin(self) -> None:
        """Fix the threshold, and refuse one that no removal meets."""
        nothing, everything = self.best.removal[:0], self.best.removal
        intact = self._interval(nothing)[0]
        self._threshold = self.beta * intact * (1 + ROUNDING)
        if self.beta == 1 or intact == 0:
            self.best, self.proven = Answer(nothing), True
            return
        least, way = self._interval(everything)[1], "Removing everything that may be removed still"
        if least > self._threshold and not self.problem.measure.is_monotone and len(everything):
            # A loss can help, so a part of it may leave less.
            whole = replace(self.problem, budget=self.cost)
            found = auto.search(whole, None, self._next_run(BETA.rounds[0]), BETA.rounds[0])
            self.best = Answer(found.removal, found.notes)
            least = min(least, self._interval(found.removal)[1])
            way = "The worst removal" if found.optimal else "The worst removal that was found"
        if least > self._threshold:
            raise InputError(
                f"{way} leaves {least / intact:.3g} of the intact value, and {option('--beta')} "
                f"is {self.beta:g}. Raise it, or protect less."
            )

    def bisect(self) -> None:
        """Find about the budget that is needed with quick searches, then try to do with less."""
        self.narrow(0.0, gallop=True)
        for number, effort in enumerate(() if self.has_few else BETA.rounds):
            self._undercut(effort, fresh=number == 0)

    def aim_and_challenge(self) -> None:
        """Aim at the level, and see whether a search within a budget, by cuts, does better."""
        self.aim(BETA.aiming, fresh=True)
        if self._undercut(BETA.challenge, fresh=True):
            self.narrow(0.0, gallop=False)
            self._undercut(BETA.challenge, fresh=False)
        self.aim(BETA.challenge if self.has_few else BETA.total_effort - self._effort, fresh=False)

    def aim(self, effort: float, *, fresh: bool) -> None:
        """Run the measure's own search for a level."""
        reach = searches_for(self.problem).reach
        if reach is None or self.cost == 0 or self.proven or effort <= 0:
            return
        run = self._next_run(effort)
        start = None if fresh else self.best.removal
        found = reach(self.problem, self._threshold, start, run, effort * self._scale)
        if self.problem.cost(found.removal) <= self.cost and self._meets(found.removal):
            self.best = found

    def narrow(self, low: float, *, gallop: bool) -> None:
        """Bisect between a budget that is too low and the best cost, with quick searches.

        With `gallop`, budgets climb from below until one succeeds.
        """
        while self.cost - low > max(self._unit * (1 + ROUNDING), BETA.resolution * self.cost):
            middle = (low + self.cost) / 2
            if gallop:
                climbed = max(self._unit, BETA.gallop_growth * low, self.cost / BETA.first_divisor)
                middle = min(middle, climbed)
            budget = float(np.floor(middle)) if self._whole else middle
            effort = BETA.careful_probe if budget <= self._careful_budget else BETA.probe
            fresh = gallop and self.cost > BETA.fresh_ratio * budget
            if not self.attempt(budget, effort, fresh=fresh):
                low = middle

    def attempt(self, budget: float, effort: float, *, fresh: bool) -> bool:
        """Search within a budget, and say whether that gave a cheaper removal."""
        if budget < 0 or self.cost == 0 or self.proven or budget in self._failed:
            return False
        problem = replace(self.problem, budget=budget)
        run = self._next_run(effort)
        if self.method is auto.solve:
            answer = auto.search(
                problem, None if fresh else self.best.removal, run, effort * self._scale
            )
        else:
            answer = self.method(problem, run)
        if self._meets(answer.removal):
            self.best = Answer(answer.removal, answer.notes)
            return True
        if self.method is not auto.solve or effort == 1 or answer.optimal:
            self._failed.add(budget)
        self.proven = answer.optimal and self._exact and budget >= self.just_under
        return False

    def _undercut(self, effort: float, *, fresh: bool) -> bool:
        if cheaper := self.attempt(self.just_under, effort, fresh=fresh):
            self.narrow(BETA.narrowing * self.cost, gallop=False)
        return cheaper

    def _next_run(self, effort: float) -> Run:
        """Count one more search, and return its run."""
        if self.run.halt.is_set():
            raise KeyboardInterrupt
        self._report("Searching over budgets", min(1.0, self._effort / BETA.total_effort))
        self._tries += 1
        self._effort += effort
        run = self.run.branch("budget", self._tries)
        if self.method is not auto.solve:
            return run.within(run.seconds_left / BETA.other_method_steps)
        seconds = self._seconds * effort / BETA.total_effort
        return run.within(min(seconds, BETA.most_time_share * run.seconds_left))

    def _meets(self, removal: Integers) -> bool:
        return self._interval(removal)[1] <= self._threshold

    def _interval(self, removal: Integers) -> tuple[float, float]:
        run = self.run.branch("threshold").within(self._seconds / BETA.checks)
        found = estimate(self.problem.model.without(removal), self.problem.measure, run, _PRECISION)
        self._exact &= found.exact
        return found.low, found.high
