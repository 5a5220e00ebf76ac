"""What each generation of chains starts from."""

from dataclasses import replace

import numpy as np

from weakspot.search.pairs.chain import ChainJob, Schedule
from weakspot.search.pairs.parameters import CHAIN, POPULATION, WIDE
from weakspot.search.pairs.population import Population

_KINDS_OF_START = 3
"""Fresh starts take turns: plain, then a partition, then one with every link up. The last two are
plain as well unless pieces are large."""


def breed(population: Population, number: int, done: float, seconds: float) -> ChainJob:
    """Return the job of chain `number`, when the share `done` of the generations has run."""
    may_restart = done < POPULATION.settling and number % 2
    if done < POPULATION.exploring or (
        may_restart and population.random.random() < 2 * POPULATION.late_starts
    ):
        return _fresh(population, number, seconds)
    if _has_districts(population) and population.random.random() < POPULATION.by_districts:
        best = population.members[0]
        return population.job("districts", best.removal, best.schedule, seconds)
    return continued(population, seconds, crossed=number % 2 == 0)


def _has_districts(population: Population) -> bool:
    """Say whether the best removal breaks a certain network into many pieces."""
    instance, best = population.instance, population.members[0]
    problem = instance.problem
    is_large = len(best.removal) * CHAIN.district_share > CHAIN.district_sizes[0]
    is_shattered = best.score < POPULATION.shattered * instance.model.weights.sum() ** 2 / 2
    is_plain = len(instance.model.uncertain) == 0 and not problem.removes_links
    return is_large and is_shattered and is_plain


def continued(population: Population, seconds: float, *, crossed: bool) -> ChainJob:
    """Return a chain from the best removal, or from its union with a related one."""
    best, problem = population.members[0], population.instance.problem
    schedule = _mutated(population, best.schedule)
    # The union of two good removals is over the budget just where they disagree.
    unions = [np.union1d(best.removal, other.removal) for other in population.members[1:]]
    most = POPULATION.related * problem.budget + POPULATION.related_extra
    unions = [union for union in unions if problem.cost(union) <= most]
    if unions and crossed:
        start = unions[int(len(unions) * population.random.random() ** POPULATION.bias)]
        surplus = max(0.0, problem.cost(start) / problem.max_cost - 1)
        gentle = replace(schedule, heat=POPULATION.crossing_heat * schedule.heat, surplus=surplus)
        return population.job("continue", start, gentle, seconds)
    surplus = schedule.surplus * population.random.random() ** POPULATION.bias
    return population.job("continue", best.removal, replace(schedule, surplus=surplus), seconds)


def _fresh(population: Population, number: int, seconds: float) -> ChainJob:
    """Return a chain that owes nothing to the removals so far."""
    instance, everything = population.instance, population.instance.problem.candidates
    heat, surplus = (
        float(np.exp(population.random.uniform(*np.log(span))))
        for span in (POPULATION.heat, POPULATION.surplus)
    )
    if number == 0 or (population.swaps_lead and number == 1):
        return population.job("reverse", everything, Schedule(), seconds)
    cycle, turn = divmod(number, _KINDS_OF_START)
    if population.tries_partitions and turn == 1:
        cooling = WIDE.coolings[(1 + cycle) % len(WIDE.coolings)]
        schedule = Schedule(POPULATION.partition_heat, 0.0, instance.mostly_up, cooling)
        return population.job("partition", everything, schedule, seconds)
    all_up = population.pieces_are_large and turn == 2
    # The heat is moved halfway to one end of its range, on a logarithmic scale. Few worlds are a
    # noise of their own, so a chain on uncertain links goes to the cool end.
    coolest, hottest = POPULATION.heat
    heat = (heat * (hottest if all_up or instance.uncertainty == 0 else coolest)) ** 0.5
    # A chain with time to settle can melt even wide borders, and then finds other sets of pieces.
    is_long = seconds >= POPULATION.melting_rounds * population.round_seconds
    if instance.uncertainty == 0 and population.pieces_are_large and is_long and turn == 2:
        heat = population.random.uniform(*POPULATION.melting_heat)
    return population.job("reverse", everything, Schedule(heat, surplus, all_up), seconds)


def _mutated(population: Population, schedule: Schedule) -> Schedule:
    heat, surplus = np.exp(population.random.normal(0, POPULATION.mutation, 2)) * (
        schedule.heat,
        schedule.surplus,
    )
    all_up = schedule.all_up and population.random.random() < POPULATION.all_up_kept
    return Schedule(
        float(np.clip(heat, *POPULATION.heat)), float(np.clip(surplus, *POPULATION.surplus)), all_up
    )
