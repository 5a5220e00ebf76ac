"""One job of the search: build or take a start, anneal it, and score it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from weakspot.arrays import Integers
from weakspot.runtime.allowance import Allowance
from weakspot.search.pairs.annealing import Stage, anneal, can_anneal, polish_worlds
from weakspot.search.pairs.district import district
from weakspot.search.pairs.instance import ALL_UP, Instance, SampleSize, Scoring
from weakspot.search.pairs.parameters import CHAIN, FEW, WIDE, Cooling
from weakspot.search.pairs.reverse_greedy import trim

ChainKind = Literal[
    "trim",
    "reverse",
    "partition",
    "repartition",
    "cuts",
    "recut",
    "continue",
    "districts",
    "polish",
]
"""What a chain does.

- "trim" cuts its start down to the budget by reverse greedy, and does not anneal.
- "reverse" trims all candidates to a surplus over the budget, and anneals by swaps from there.
- "continue" anneals a known removal by swaps, also from a surplus.
- "districts" anneals one part of a known removal after another, where all links are certain.
- "polish" anneals a known removal cold, on many worlds.
- "partition" anneals a new partition, and "repartition" one that is made from a known removal.
- "cuts" searches by flow from nothing, and "recut" from a known removal.
"""
_FRESH = ("reverse", "partition", "cuts")
"""The kinds of chain that owe nothing to any other, and so count as independent starts."""
_USUAL_COOLING = Cooling()


@dataclass(frozen=True)
class Schedule:
    """How a chain runs. A good removal hands its schedule on to the chains that start from it."""

    heat: float = CHAIN.usual_heat
    """The first temperature of annealing by swaps, as a share of the going price."""
    surplus: float = CHAIN.usual_surplus
    """How far over the budget annealing starts, as a share of the budget."""
    all_up: bool = False
    """Whether the chain first anneals with every link up, which is cheap and finds cuts."""
    cooling: Cooling = _USUAL_COOLING
    """How the chain anneals a partition, if it makes one."""
    warm_swaps: bool = True
    """Whether annealing by swaps at `heat` follows a partition or a search by flow."""

    @classmethod
    def without_warm_swaps(cls, cooling: Cooling = _USUAL_COOLING) -> Schedule:
        """Return the schedule of a chain that relies on its partition or its cuts.

        A partition is then only touched up by brief, cool swaps, and cuts get no swaps at all.
        """
        return cls(heat=0.0, surplus=0.0, cooling=cooling, warm_swaps=False)


@dataclass(frozen=True, eq=False)
class ChainJob:
    """The orders for one chain."""

    kind: ChainKind
    start: Integers
    schedule: Schedule
    round_seconds: float
    """The nominal time to try each removed vertex once in one world."""
    scoring: Scoring
    key: int
    allowance: Allowance
    cuts: tuple[frozenset[int], ...] = ()
    """The cuts of earlier chains, which this chain combines with its own."""
    price: float = 0.0
    """The price per unit of cost of the partition that this chain starts from."""


@dataclass(frozen=True, eq=False)
class Individual:
    """A removal within the budget, with its mean pairs on the population's worlds."""

    removal: Integers
    score: float
    schedule: Schedule = Schedule()
    fresh: bool = False
    """Whether the removal came from an independent start."""
    seconds: float = 0.0
    """The seconds of its allowance that the chain took."""
    cuts: tuple[frozenset[int], ...] = ()
    """The most promising cuts that the chain met."""
    price: float = 0.0
    """The price per unit of cost at which the chain's partition ended, if it made one."""

    @property
    def is_partition(self) -> bool:
        """Whether the removal came from a partition, which always ends at some price."""
        return self.price != 0


def run_chain(instance: Instance, job: ChainJob) -> Individual:
    """Carry out one chain, and return the removal that it finds, with its score."""
    scoring_share = instance.scoring_seconds(job.scoring) / job.allowance.seconds
    allowance = job.allowance.renewed().part(max(CHAIN.least_search_share, 1 - scoring_share))
    chain = _Annealer(instance, job, allowance)
    if job.kind in ("cuts", "recut"):
        found = chain.from_cuts()
    elif job.kind in ("partition", "repartition"):
        found = chain.from_partition()
    elif job.kind == "districts":
        found = chain.by_districts()
    else:
        found = chain.scored(chain.from_start())
    seconds = job.allowance.seconds - allowance.left
    return replace(found, schedule=job.schedule, fresh=job.kind in _FRESH, seconds=seconds)


class _Annealer:
    """The steps of one job, which share its allowance and its random keys."""

    def __init__(self, instance: Instance, job: ChainJob, allowance: Allowance) -> None:
        self._instance, self._job, self._allowance = instance, job, allowance
        self._random = np.random.default_rng(job.key)
        self._budget = instance.problem.max_cost
        affordable = allowance.left / job.round_seconds / CHAIN.rounds_wanted
        self._worlds = instance.worlds(
            min(CHAIN.usual_worlds * instance.uncertainty**0.5, affordable)
        )
        # Where most links are up, the intact network is a better guide than a world or two.
        starved = self._worlds < CHAIN.few_worlds and instance.mostly_up
        self._all_up = job.schedule.all_up or instance.uncertainty == 0 or starved

    def key(self) -> int:
        """Return the key of a new random stream."""
        return int(self._random.integers(1 << 63))

    def scored(self, removal: Integers) -> Individual:
        """Return a removal with its score."""
        return Individual(removal, self._instance.score(self._job.scoring, removal))

    def from_start(self) -> Integers:
        """Anneal the job's start, or without time for that cut it down to the budget."""
        job = self._job
        # From a surplus, most rounds are far cheaper than those of the best removal so far.
        eased = job.round_seconds / (CHAIN.surplus_speedup if job.kind == "reverse" else 1)
        if job.kind == "trim" or not can_anneal(self._instance, eased, self._allowance.left):
            return self.trimmed(job.start)
        if job.kind == "polish":
            return self.polished(job.start)
        return self.cooled(self.at_peak(job.start))

    def by_districts(self) -> Individual:
        """Anneal districts of the job's start, and keep each change that does no harm."""
        instance, job, allowance = self._instance, self._job, self._allowance
        best = self.scored(job.start)
        most = min(CHAIN.district_sizes[1], len(job.start) * CHAIN.district_share)
        while not allowance.exhausted:
            size = int(self._random.uniform(CHAIN.district_sizes[0], most))
            part = district(instance.problem, best.removal, size, self._random)
            smaller, own = Instance(part.problem), part.of_original(best.removal)
            allowance.spend(CHAIN.district_passes * instance.pass_seconds)
            rounds = CHAIN.district_rounds * len(own)
            seconds = rounds * job.round_seconds * len(own) / len(job.start)
            share = allowance.within(seconds)
            heat = self._random.uniform(*CHAIN.district_heat)
            schedule = Schedule(heat, self._random.uniform(0, CHAIN.district_surplus))
            inner = _Annealer(
                smaller, replace(job, kind="continue", schedule=schedule, key=self.key()), share
            )
            found = part.originals[inner.cooled(inner.at_peak(own))]
            tried = self.scored(np.append(np.setdiff1d(best.removal, part.originals), found))
            best = min(tried, best, key=lambda each: each.score)
        return best

    def from_partition(self) -> Individual:
        """Anneal a partition, and then improve its removal by swaps as far as there is time."""
        from weakspot.search.pairs.partition import Partition, find_partition

        instance, job, allowance = self._instance, self._job, self._allowance
        share = WIDE.share_before_warm_swaps if job.schedule.warm_swaps else WIDE.partition_share
        if not (anneals := can_anneal(instance, job.round_seconds, allowance.left)):
            trimming = WIDE.trimming_passes * instance.pass_seconds / job.allowance.seconds
            share = max(CHAIN.least_search_share, WIDE.share_without_swaps - trimming)
        start = Partition(job.start, job.price) if job.kind == "repartition" else None
        removal, price = find_partition(
            instance, start, job.schedule.cooling, self.key(), allowance.part(share)
        )
        if not anneals:
            removal = self.trimmed(removal)
        elif job.schedule.warm_swaps:
            removal = self.cooled(self.at_peak(removal))
        else:
            stage = Stage(ALL_UP, FEW.heat, 0.0, self._budget)
            removal = self._anneal(self.trimmed(removal), stage, 1)
        return replace(self.scored(removal), price=price)

    def from_cuts(self) -> Individual:
        """Search by flow, anneal what that finds if there is time, and return the better."""
        from weakspot.search.common.cuts.combining import CutPool
        from weakspot.search.common.cuts.parameters import CUTS
        from weakspot.search.common.cuts.recutting import Recutting

        instance, job, allowance = self._instance, self._job, self._allowance
        problem = instance.problem
        annealing = (1 - FEW.cutting_share) * allowance.left
        anneals = job.schedule.warm_swaps and can_anneal(instance, job.round_seconds, annealing)
        over = anneals and job.schedule.surplus > 0
        budget = self._budget * (1 + job.schedule.surplus) + 1 if over else self._budget
        pool = CutPool(problem, job.cuts)
        start = self.trimmed(job.start)
        cutting = allowance.part(FEW.cutting_share if anneals else 1)
        removal = Recutting(instance.flow_network, budget, pool, self.key()).search(start, cutting)
        found = [] if over else [problem.top_degree(removal)]
        if anneals:
            if not over and instance.uncertainty:
                peak = self._budget + CHAIN.extra_cost
                removal = self._anneal_warm(removal, peak, FEW.loosening_share, cools=False)
            found.append(self._anneal_warm(removal, self._budget, 1, cools=True))
        best = min(map(self.scored, found), key=lambda each: each.score)
        return replace(best, cuts=tuple(pool.best(CUTS.pool_elements * FEW.handed_on_share)))

    def _anneal_warm(self, removal: Integers, budget: float, share: float, cools: bool) -> Integers:
        """Anneal at the schedule's heat for a share of the time left, and cool down if asked."""
        heat = self._job.schedule.heat
        worlds = self._most_worlds(self._allowance.left / FEW.world_divisor)
        stage = Stage(worlds, heat, 0.0 if cools else heat, budget, FEW.settling)
        return self._anneal(removal, stage, share)

    def trimmed(self, removal: Integers) -> Integers:
        """Cut a removal down to the budget by reverse greedy alone."""
        instance = self._instance
        affordable = self._allowance.left / instance.pass_seconds / CHAIN.trimming_passes
        worlds = instance.worlds(min(CHAIN.trimming_worlds, affordable))
        return trim(instance, removal, self._budget, worlds, self.key(), self._allowance)

    def polished(self, removal: Integers) -> Integers:
        """Anneal a removal cold, on as many worlds as there is time for."""
        stage = Stage(self._most_worlds(self._allowance.left), CHAIN.polish_heat, 0.0, self._budget)
        return self._anneal(removal, stage, 1)

    def at_peak(self, removal: Integers) -> Integers:
        """Shrink or grow a removal to its peak: the budget, the surplus and `CHAIN.extra_cost`."""
        schedule = self._job.schedule
        worlds: SampleSize = ALL_UP if self._all_up else self._worlds
        surplus = schedule.surplus
        if self._job.kind == "reverse" and self._instance.problem.removes_links:
            surplus *= CHAIN.link_surplus
        peak = self._budget * (1 + surplus) + CHAIN.extra_cost * (surplus > 0)
        removal = trim(self._instance, removal, peak, worlds, self.key(), self._allowance)
        if self._job.kind == "continue" and self._instance.problem.cost(removal) < peak - 1:
            stage = Stage(worlds, schedule.heat, schedule.heat, peak)
            return self._anneal(removal, stage, CHAIN.growing_share)
        return removal

    def cooled(self, removal: Integers) -> Integers:
        """Anneal a removal down to the budget."""
        heat = self._job.schedule.heat
        stages = CHAIN.steps
        if self._all_up:
            stages = CHAIN.steps[-CHAIN.steps_after_all_up :] if self._instance.uncertainty else ()
            stage = Stage(
                ALL_UP, heat, heat * CHAIN.all_up_cold, self._budget, CHAIN.all_up_settling
            )
            removal = self._anneal(removal, stage, CHAIN.all_up_share if stages else 1)
        excess = max(0.0, self._instance.problem.cost(removal) - self._budget)
        for share, factor, hot, cold, kept in stages:
            most = self._most_worlds(share * self._allowance.left)
            worlds = max(1, min(most, round(factor * self._worlds)))
            stage = Stage(worlds, heat * hot, heat * cold, self._budget + kept * excess)
            removal = self._anneal(removal, stage, share)
        return removal

    def _anneal(self, removal: Integers, stage: Stage, share: float) -> Integers:
        return anneal(self._instance, removal, stage, self.key(), self._allowance.part(share))

    def _most_worlds(self, seconds: float) -> int:
        return polish_worlds(self._instance, self._job.round_seconds, seconds)
