"""Generations for a budget that cannot shatter a reliable network: partitions lead, swaps polish.

Each swap would walk a giant piece, while a move of a partition costs the same at any size. How hot
a partition must start differs much between networks, so short runs first try a few ways.
"""

from dataclasses import replace

from weakspot.search.pairs.chain import ChainJob, Individual, Schedule
from weakspot.search.pairs.instance import ALL_UP
from weakspot.search.pairs.parameters import TIME, WIDE, Cooling
from weakspot.search.pairs.population import Population
from weakspot.search.pairs.reverse_greedy import trim


def keeps_a_giant(population: Population) -> bool:
    """Say whether swaps are starved of time, and partitions are not."""
    instance, left = population.instance, population.allowance.left
    return (
        population.tries_partitions
        and instance.uncertainty < WIDE.most_uncertainty
        and TIME.rounds_per_chain * population.round_seconds > WIDE.starved * left
        and left > WIDE.fewest_passes * instance.pass_seconds
        and not _shatters_with_surplus(population)
    )


def _shatters_with_surplus(population: Population) -> bool:
    """Say whether chains, which start over the budget, would find small pieces there."""
    instance, problem = population.instance, population.instance.problem
    budget = problem.max_cost * (1 + Schedule().surplus)
    key = population.run.key("surplus")
    allowance = population.allowance.part(WIDE.surplus_share)
    removal = trim(instance, problem.candidates, budget, ALL_UP, key, allowance)
    return instance.score(population.worlds, removal) < WIDE.shattered * population.members[0].score


def partitions_lead(population: Population) -> bool:
    """Try each way to cool a partition beside annealing by swaps, and say whether one wins.

    If a partition wins, this also runs all further generations.
    """
    everything, allowance = population.instance.problem.candidates, population.allowance
    least = WIDE.trial_passes * population.instance.pass_seconds
    longest = _long_seconds(population) * WIDE.most_trial_length
    seconds = min(max(WIDE.trial_share * allowance.left, least), longest)
    ways = [Schedule.without_warm_swaps(cooling) for cooling in WIDE.coolings]
    jobs = [population.job("partition", everything, way, seconds) for way in ways]
    jobs.insert(1, population.job("reverse", everything, Schedule(), seconds))
    waves = max(1, int(WIDE.trying * allowance.left / seconds))
    del jobs[max(2, waves * population.cores) :]  # One partition and the swaps always run.
    found = sorted(population.run_chains(jobs), key=lambda each: each.score)
    if not found or not found[0].is_partition or found[0].score > population.members[0].score:
        population.swaps_lead = True
        return False
    with population.before_polish():
        _evolve(population, [each for each in found if each.is_partition])
    return True


def _long_seconds(population: Population) -> float:
    return WIDE.most_passes * population.instance.pass_seconds


def _evolve(population: Population, partitions: list[Individual]) -> None:
    """Run long partitions in the ways that did best, then warm the best ones up again and again."""
    allowance, everything = population.allowance, population.instance.problem.candidates
    best, runner_up = partitions[0], partitions[:2][-1]
    long = min(_long_seconds(population), WIDE.exploring * allowance.left / WIDE.long_generations)
    while allowance.left > long / WIDE.last_divisor and not population.has_settled:
        if allowance.done + long / allowance.seconds / 2 < WIDE.exploring:
            luck = population.random.random(population.cores)
            ways = [(runner_up if each < WIDE.second_way else best).schedule for each in luck]
            jobs = [population.job("partition", everything, way, long) for way in ways]
        else:
            seconds = allowance.left / max(1, round(allowance.left / long / WIDE.warm_length))
            jobs = [_warmed(population, best, core, seconds) for core in range(population.cores)]
        best = min([best, *population.run_chains(jobs)], key=lambda each: each.score)


def _warmed(population: Population, best: Individual, core: int, seconds: float) -> ChainJob:
    """Return a chain that anneals the best partition again, or early on a runner-up."""
    random, members = population.random, population.members
    may_differ = core % 2 == 1 and population.allowance.done < WIDE.settling
    runner_up = int(random.integers(1, WIDE.runners_up + 1))
    rank = runner_up if may_differ else 0
    heat, surplus = random.uniform(*WIDE.warm_heat), random.uniform(0, WIDE.warm_surplus)
    cooling = Cooling(heat, best.schedule.cooling.merging, surplus)
    start = members[min(rank, len(members) - 1)].removal
    job = population.job("repartition", start, Schedule.without_warm_swaps(cooling), seconds)
    return replace(job, price=best.price)
