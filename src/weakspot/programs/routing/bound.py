"""The routing bound of a problem, with its margin for the error of sampling.

On any sample, the bound is at most what the truly worst removal leaves there, whatever the lengths
were. So the only error is that of the mean of that one removal. With P passes and N worlds in all,
the margin is

    t·s/√P + b·min(q, 3/N)

where s is the standard deviation of a pass, t is Student's 97.5% point, b is the bound, and q is
the chance that a world is not the likeliest one. s comes from the very passes that are counted, so
a rare world or source that lifts the bound also widens its margin. The worst removal is unknown, so
s is the larger of two, under the best known removal and under the longest elements, and t is
stricter than 95% needs. The second term allows for a kind of world that the sample has not met.
With certain links and every source taken equally often there is no margin, and the bound is proven.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from weakspot.arrays import Integers
from weakspot.estimate.rounding import TINY_SECONDS
from weakspot.estimate.sampled.moments import student_quantile
from weakspot.problem import Problem
from weakspot.programs.routing.certificate import Certificate, Removals, Router
from weakspot.programs.routing.parameters import ROUTING
from weakspot.programs.routing.sample import PassTrees, RoutingSample, reach_pass
from weakspot.results.estimate import LowerBound
from weakspot.runtime.allowance import Allowance
from weakspot.runtime.run import Run
from weakspot.worlds.model import Model
from weakspot.worlds.worldset import chance_of_unusual_world

_SAFETY = 1e-10
"""This share of the trees' weight is taken off, so that rounding cannot lift a bound too high."""
_LEARNING = 1 << 40
"""The first number of the passes that only set the lengths."""


@dataclass(frozen=True, eq=False)
class RoutingBound:
    """A certificate with its margin. It bounds any budget, but is tight only near its own."""

    sample: RoutingSample
    certificate: Certificate
    passes: int
    deviation: float
    """The standard deviation of one pass; 0 if the sample has no error."""
    raised: float = 0.0
    """What branching has shown for the budget of the problem, before the margin."""

    def of(self, problem: Problem) -> LowerBound:
        """Return the bound for a problem, which may differ from the first only in its budget."""
        sample, removals = self.sample, _removals(problem, self.sample)
        value = (
            self.certificate.bound(removals) if removals.costs.any() else self.certificate.weight
        )
        value = float(max(value, self.raised)) - _SAFETY * self.certificate.weight
        if sample.cycle:
            return LowerBound(value=max(0.0, value), confidence=1.0, method="routing")
        worlds = self.passes * sample.world_count
        value *= 1 - min(chance_of_unusual_world(sample.model), ROUTING.unseen / worlds)
        value -= student_quantile(self.passes) * self.deviation / math.sqrt(self.passes)
        return LowerBound(value=max(0.0, value), confidence=0.95, method="routing")


def spanning_seconds(model: Model, trees: float | None = None) -> float:
    """Return one core's time for some trees that span a network; by default, for a whole bound."""
    tree = model.node_count * ROUTING.node_seconds + 2 * model.link_count * ROUTING.arc_seconds
    return tree * ((1 + ROUTING.learning_share) * _wanted_trees(model) if trees is None else trees)


def routing_bound(
    problem: Problem, known: Integers, run: Run, allowance: Allowance, *, branches: bool = False
) -> RoutingBound | None:
    """Return the bound, or None if the measure has none or the time was too short for any.

    `known` is a good removal. It speeds the work up, and the bound does not rest on it.
    """
    routed, paid = problem.measure.routed(problem.model), problem.costs[problem.candidates] > 0
    if routed is None or not routed.sizes.any() or not paid.any():
        return None
    sample = RoutingSample.of(problem, routed, run.key("routing"))
    removals, known = _removals(problem, sample), sample.numbers[known]
    first = (1 - ROUTING.known_share) * (removals.costs > 0) / removals.costs.sum()
    first[known] += ROUTING.known_share
    router = Router(sample, removals, first, float(routed.total) or 1.0)
    found = None
    with run.interruptible():
        # The first certificate leaves time for some branches, or else takes all of it.
        share, wanted = 1 / ROUTING.fewest_branches if branches else 1.0, _wanted_passes(sample)
        passes = _learn(router, wanted, run, allowance, share)
        if branches and passes < min(wanted, ROUTING.fewest_branch_trees / sample.size):
            passes, branches = (
                _learn(router, ROUTING.fewest_branches * wanted, run, allowance, 1),
                False,
            )
        found = _certified(router, passes, known, run, allowance)
    if found is None or not branches or run.halt.is_set():
        return found
    branched = _branched(found, router, known, run, allowance)
    is_higher = branched.raised > found.certificate.bound(removals)
    if is_higher or found.sample.cycle or allowance.exhausted:
        return branched
    with run.interruptible():  # No branch was needed, so more trees narrow the margin instead.
        passes = _learn(router, ROUTING.unbranched_factor * wanted, run, allowance, 1)
        if passes > found.passes:
            found = _certified(router, passes, known, run, allowance) or found
    return found


def _removals(problem: Problem, sample: RoutingSample) -> Removals:
    costs = np.zeros(len(problem.costs))
    candidates = problem.candidates
    costs[sample.numbers[candidates]] = problem.costs[candidates] / (problem.budget or 1)
    return Removals(costs)


def _wanted_trees(model: Model) -> float:
    trees = ROUTING.trees_per_element * model.element_count
    return min(max(trees, ROUTING.fewest_trees), ROUTING.most_trees)


def _wanted_passes(sample: RoutingSample) -> int:
    return max(ROUTING.fewest_passes, math.ceil(_wanted_trees(sample.model) / sample.size))


def _learn(router: Router, wanted: int, run: Run, allowance: Allowance, share: float) -> int:
    """Set the lengths, and return how many of the wanted passes a share of the time pays for."""
    most, seconds = math.ceil(ROUTING.learning_share * wanted), share * allowance.left
    learning = allowance.part(ROUTING.learning_share * share)
    before = allowance.left
    count = router.run(range(_LEARNING, _LEARNING + most), run, learning, allowance)[1]
    spent = max(before - allowance.left, TINY_SECONDS)
    return int(np.clip(count * (seconds - spent) / spent, ROUTING.fewest_passes, wanted))


def _certified(
    router: Router, passes: int, known: Integers, run: Run, allowance: Allowance
) -> RoutingBound | None:
    """Run the passes that count, as far as there is time."""
    sample, every = router.sample, router.sample.with_every_source()
    if len(sample.model.uncertain) == 0 and every.cycle <= passes:
        router.sample, found, cycles = every, None, 0
        # Only whole cycles count, so each is added once it is complete.
        size = every.cycle * math.ceil(allowance.cores(run) / every.cycle)
        for first in range(0, max(1, passes // size) * size, size):
            latest, count = router.run(range(first, first + size), run, allowance, allowance)
            if count < size:
                break
            cycles += 1
            found = latest if found is None else latest.blended(found, 1 - 1 / cycles)
        return None if found is None else RoutingBound(every, found, cycles * size, 0.0)
    costs = router.removals.costs
    longest = np.argsort(-router.lengths, kind="stable")[: np.count_nonzero(costs)]
    removals = known, longest[np.cumsum(costs[longest]) <= 1 + 1e-9]
    left: list[list[float]] = []

    def record(trees: PassTrees) -> None:
        left.append([max(0.0, trees.weight - trees.loads[each].sum()) for each in removals])

    certificate, count = router.run(range(passes), run, allowance, allowance, record)
    if count < 2:
        return None
    return RoutingBound(sample, certificate, count, float(np.std(left, axis=0, ddof=1).max()))


def _branched(
    root: RoutingBound, router: Router, known: Integers, run: Run, allowance: Allowance
) -> RoutingBound:
    """Return the bound after branching. Branches count the same passes, so one margin serves."""
    from weakspot.programs.routing.branching import branch

    learning = range(_LEARNING, _LEARNING + math.ceil(ROUTING.learning_share * root.passes))

    def certify(removals: Removals, parent: Certificate) -> Certificate | None:
        own = Router(
            root.sample, removals, parent.lengths, parent.weight or 1.0, ROUTING.warm_trees
        )
        own.run(learning, run, allowance, allowance)
        certificate, count = own.run(range(root.passes), run, allowance, allowance)
        return certificate if count == root.passes else None

    removed = np.isin(np.arange(len(router.lengths)), known)
    jobs = [(number, removed) for number in range(root.passes)]
    weights, visits = zip(*run.map(reach_pass, root.sample, jobs), strict=True)
    allowance.spend(sum(map(root.sample.seconds, visits)) / allowance.cores(run))
    enough = (1 - ROUTING.close) * float(np.mean(weights))
    raised = branch(root.sample.model, (router.removals, root.certificate), certify, enough, run)
    deviation = 0.0 if root.sample.cycle else max(root.deviation, float(np.std(weights, ddof=1)))
    return replace(root, raised=raised, deviation=deviation)
