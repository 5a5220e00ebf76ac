"""Generations for a few losses in a large, reliable network: cuts by flow feed the annealing."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from weakspot.arrays import Integers
from weakspot.search.pairs.breeding import continued
from weakspot.search.pairs.chain import ChainJob, Schedule
from weakspot.search.pairs.forward_greedy import grow
from weakspot.search.pairs.instance import Instance
from weakspot.search.pairs.parameters import FEW, POPULATION, TIME, WIDE
from weakspot.search.pairs.population import Population

_NOTHING = np.empty(0, np.int64)


def has_few_losses(instance: Instance, count: int) -> bool:
    """Say whether a removal of this many elements may be a few cuts between large pieces."""
    fewest_nodes = max(FEW.fewest_nodes, FEW.nodes_per_loss * count)
    return (
        count <= FEW.most_losses
        and instance.model.node_count >= fewest_nodes
        and instance.mostly_up
    )


def cuts_compete(population: Population, start: Integers | None) -> bool:
    """Enter greedy removals and a first generation of cuts, and say whether those keep up."""
    instance, allowance = population.instance, population.allowance
    # Greedy wins where there are no cuts, and it is all there is where annealing is too slow.
    can_anneal = population.can_anneal(allowance.left / TIME.useful_chains)
    greedy = allowance.part(FEW.greedy_share * (1 if can_anneal else FEW.lone_greedy_factor))
    if start is None and greedy.left > FEW.greedy_passes * instance.pass_seconds:
        population.enter([grow(instance, _NOTHING, population.quiet_run, greedy)])
    seconds = _chain_seconds(population, min(allowance.left, _most_seconds(population)))
    schedule = Schedule.without_warm_swaps()
    jobs = [population.job("cuts", _NOTHING, schedule, seconds) for _ in range(population.cores)]
    if start is not None:
        jobs[-1] = population.job("recut", start, schedule, seconds)
    found = min((each.score for each in population.run_chains(jobs)), default=np.inf)
    behind = found - population.members[0].score
    keeps_up = behind <= FEW.behind * population.stake
    return keeps_up or not population.can_anneal(allowance.left / TIME.useful_chains)


def evolve(population: Population) -> None:
    """Run fresh starts until they agree, and in between combine the cuts of all of them."""
    population.shorten(_most_seconds(population))
    is_reliable = population.instance.uncertainty < WIDE.most_uncertainty
    checks = FEW.checks_if_reliable if is_reliable else FEW.checks_if_doubtful
    number = checked = 0
    with population.before_polish() as allowance:
        seconds = _chain_seconds(population, allowance.left)
        while allowance.left > seconds * FEW.shortest_last and population.members[0].score > 0:
            checked = checked + 1 if population.has_settled else 0
            if checked > checks:
                break
            generations = max(1, round(allowance.left / seconds))
            # Without a time limit, wider generations let more than two cores share the chains.
            is_wide = generations >= FEW.wide_generations and not (allowance.timed or checked)
            width = FEW.width if is_wide else 1
            length = allowance.left / generations
            done = 1.0 if checked else allowance.done + length / allowance.seconds / 2
            numbers = range(number, number + width * population.cores)
            number = numbers.stop
            population.run_chains([_breed(population, each, done, length) for each in numbers])
    if not allowance.timed:
        population.shorten(max(seconds, FEW.polish_passes * population.instance.pass_seconds))


def _most_seconds(population: Population) -> float:
    """Return the most seconds of a default search, which are more where cutting is slow."""
    if population.allowance.timed:
        return np.inf
    return max(FEW.most_seconds, FEW.fewest_constructions * _construction_seconds(population))


def _construction_seconds(population: Population) -> float:
    """Return the nominal seconds of one construction, which spends the whole budget on cuts."""
    network = population.instance.flow_network
    flows = len(population.members[0].removal) + FEW.extra_flows
    return flows * (len(network.graph.heads) * network.arc_seconds + FEW.flow_seconds)


def _chain_seconds(population: Population, total: float) -> float:
    """Return the length of one chain, if all generations together have `total` seconds."""
    construction = _construction_seconds(population)
    wanted = max(FEW.constructions_per_chain * construction, total / FEW.most_generations)
    shortest = min(total, FEW.fewest_chain_constructions * construction)
    return min(wanted, max(total / FEW.fewest_generations, shortest))


def _breed(population: Population, number: int, done: float, seconds: float) -> ChainJob:
    """Return a fresh start or, later on, a chain that goes on from the best removal."""
    random, best = population.random, population.members[0]
    anneals = population.can_anneal(seconds)
    late_start = done < POPULATION.settling and random.random() < POPULATION.late_starts
    if done < POPULATION.exploring or (number % 2 and (late_start or not anneals)):
        if anneals and (schedule := _without_cuts(population, number)):
            return population.job(
                "reverse", population.instance.problem.candidates, schedule, seconds
            )
        surplus = (
            random.uniform(*FEW.surplus) * (number % 2) * (population.instance.uncertainty > 0)
        )
        return population.job("cuts", _NOTHING, Schedule(FEW.heat, surplus * anneals), seconds)
    if number % 2:
        return continued(population, seconds, crossed=random.random() < FEW.crossing)
    job = population.job("recut", best.removal, Schedule(FEW.heat * FEW.recut_heat, 0.0), seconds)
    return replace(job, cuts=population.cuts)


def _without_cuts(population: Population, number: int) -> Schedule | None:
    """Return the schedule of a fresh start that uses swaps alone, or None if it is to use cuts."""
    instance, count = population.instance, len(population.members[0].removal)
    if instance.uncertainty >= WIDE.most_uncertainty and count <= FEW.doubtful_losses:
        return Schedule(FEW.heat, all_up=False) if number % 2 == 0 else None
    is_small = instance.model.node_count <= FEW.small_pieces * count
    is_due = number % FEW.annealed_every == FEW.annealed_every - 1
    return Schedule(all_up=True) if is_small and is_due else None
