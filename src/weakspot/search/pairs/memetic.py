"""Choose a strategy against pairs, and run it between the first constructions and the polish."""

from dataclasses import replace
from functools import partial

import numpy as np

from weakspot.arrays import Integers
from weakspot.problem import MOST_OTHERS, Answer, Problem
from weakspot.runtime.allowance import NOMINAL_CORES, Allowance
from weakspot.runtime.run import Run
from weakspot.search.pairs import few_losses, wide_cuts
from weakspot.search.pairs.breeding import breed
from weakspot.search.pairs.chain import Schedule
from weakspot.search.pairs.coarsening import coarsen
from weakspot.search.pairs.few_losses import has_few_losses
from weakspot.search.pairs.forward_greedy import grow, one_pass
from weakspot.search.pairs.instance import Instance, free_elements
from weakspot.search.pairs.parameters import FEW, POPULATION, TIME, WIDE
from weakspot.search.pairs.path_counts import grow_by_paths
from weakspot.search.pairs.population import Population


def search_pairs(problem: Problem, start: Integers | None, run: Run, effort: float) -> Answer:
    """Return what the heuristics find against undirected pairs."""
    instance = Instance.of(problem)
    free = free_elements(problem)
    known = [instance.problem.top_degree()]
    if start is not None:
        start = start[np.isfinite(instance.problem.costs[start])]
        known.append(instance.problem.fitted(start))
    answer = Answer(known[0], starts=0)
    count = len(known[0])
    if count in (0, len(instance.problem.candidates)):
        answer = replace(answer, optimal=True)
    elif not run.halt.is_set() and (run.seconds_left > 0 or _deserves_a_pass(instance)):
        if run.limited and _deserves_a_pass(instance):
            known.append(one_pass(instance))
        allowance = Allowance.of(run, default=effort * _usual_seconds(instance, count))
        if has_few_losses(instance, count):
            answer = _search_folded(instance, known, start, run, allowance)
        else:
            answer = _search(Population(instance, run, allowance), known, start, by_cuts=False)
        answer = replace(answer, seconds=allowance.seconds - allowance.left)
    best, *others = (np.append(free, each) for each in (answer.removal, *answer.others))
    return replace(answer, removal=problem.top_degree(best), others=tuple(others))


def _search(
    population: Population, known: list[Integers], start: Integers | None, *, by_cuts: bool
) -> Answer:
    """Run all steps of the search. After Ctrl-C, return the best so far."""
    with population.run.interruptible():
        population.begin(known)
        tries_cuts = by_cuts and not _is_over(population, TIME.generation_passes)
        if tries_cuts and few_losses.cuts_compete(population, start):
            few_losses.evolve(population)
        else:
            shattered = _construct(population, start)
            if not (wide_cuts.keeps_a_giant(population) and wide_cuts.partitions_lead(population)):
                _grow(population, start, shattered=shattered)
                _evolve(population, fresh=start is None)
        if population.instance.uncertainty and not population.is_unanimous:
            _polish(population)
    if not population.members:
        return Answer(known[0], starts=0)
    starts, agreeing = population.agreement()
    ranked = [member.removal for member in population.members] + [*population.met.values()][::-1]
    best, *others = {np.sort(removal).tobytes(): removal for removal in ranked}.values()
    return Answer(best, starts=starts, agreeing=agreeing, others=tuple(others[:MOST_OTHERS]))


def _search_folded(
    instance: Instance,
    known: list[Integers],
    start: Integers | None,
    run: Run,
    allowance: Allowance,
) -> Answer:
    """Search with light trees and series folded away, then polish on the network itself."""
    lightest = FEW.lightest * instance.model.weights.sum() / len(known[0])
    has_time = allowance.left > FEW.passes_to_fold * instance.pass_seconds
    if not has_time or (folded := coarsen(instance.problem, lightest)) is None:
        return _search(
            Population(instance, run, allowance, FEW.scoring_seconds), known, start, by_cuts=True
        )
    smaller = Instance.of(folded.problem)
    start = None if start is None else folded.of_original(start)
    population = Population(
        smaller, run, allowance.part(1 - FEW.unfolded_share), FEW.scoring_seconds
    )
    answer = _search(population, [smaller.problem.top_degree()], start, by_cuts=True)
    found = [folded.originals[removal] for removal in (answer.removal, *answer.others)]
    best = found[0]
    population = Population(instance, run.branch("unfolded"), allowance, FEW.scoring_seconds)
    population.shorten(
        (allowance.seconds - allowance.left) * FEW.unfolded_share * FEW.unfolded_slack
    )
    with run.interruptible():
        population.enter(found[: 1 + NOMINAL_CORES] + known)
        _polish(population)
        best = population.members[0].removal
    others = tuple(removal for removal in found if set(removal) != set(best))
    return replace(answer, removal=best, others=others)


def _deserves_a_pass(instance: Instance) -> bool:
    """Say whether to look for single weak spots however short the time, as degrees miss them."""
    return (
        instance.uncertainty < WIDE.most_uncertainty and instance.pass_seconds < TIME.free_seconds
    )


def _usual_seconds(instance: Instance, count: int) -> float:
    """Return the allowance when there is no time limit; it grows with the ways to choose."""
    size = count * instance.vertex_count
    usual = min(TIME.seconds_per_size * size, TIME.large_seconds * size**TIME.large_power)
    most = max(TIME.most_seconds, TIME.fewest_passes * instance.pass_seconds)
    return min(most, max(usual, TIME.least_seconds, TIME.wanted_passes * instance.pass_seconds))


def _is_over(population: Population, passes: float) -> bool:
    """Say whether no pairs are left, or the time left is less than this many passes."""
    return (
        population.members[0].score == 0
        or population.allowance.left < passes * population.instance.pass_seconds
    )


def _construct(population: Population, start: Integers | None) -> bool:
    """Enter the removals of reverse greedy and of path counts.

    Return whether they shatter the network, by leaving far fewer pairs than the removals before.
    """
    instance, allowance = population.instance, population.allowance
    problem = instance.problem
    baseline = population.members[0].score
    too_many = problem.candidates if start is None else start
    if not _is_over(population, TIME.construction_passes):
        if start is None and _is_over(population, TIME.full_trimming_passes):
            too_many = replace(problem, budget=TIME.hasty_budgets * problem.budget).top_degree()
        trimming = population.job(
            "trim", too_many, Schedule(), TIME.trimming_share * allowance.left
        )
        walking = partial(grow_by_paths, instance, allowance.part(TIME.paths_share))
        population.run_chains([trimming], walking if start is None else None)
    return population.members[0].score < TIME.shattered * baseline


def _grow(population: Population, start: Integers | None, *, shattered: bool) -> None:
    """Enter a forward greedy removal, unless it has no chance."""
    instance, allowance = population.instance, population.allowance
    problem = instance.problem
    too_few = np.empty(0, np.int64)
    if start is not None and problem.cost(start) < problem.budget:
        too_few = start
    if _is_over(population, TIME.greedy_passes) or (shattered and len(too_few) == 0):
        return
    run = population.quiet_run
    if (
        population.can_anneal(allowance.left / TIME.useful_chains)
        or not population.pieces_are_large
    ):
        anneals = population.can_anneal(allowance.left / TIME.few_chains)
        share = TIME.greedy_share if anneals else 1.0
        population.enter([grow(instance, too_few, run, allowance.part(share))])
        return
    # Each swap would walk a giant. Either a wide cut breaks it, or greedy can only whittle it.
    alone = population.cores == 1
    schedule = Schedule(WIDE.hasty_heat, 0.0)
    cutting = population.job("partition", too_few, schedule, allowance.left / (1 + alone))
    scoring = TIME.kept_scorings * instance.scoring_seconds(population.worlds)
    allowance = allowance.within(allowance.left - scoring)
    population.run_chains([cutting], lambda: grow(instance, too_few, run, allowance, busy=1))


def _evolve(population: Population, *, fresh: bool) -> None:
    """Run generations of chains, unless heat would add noise that there is no time to take out."""
    if population.pieces_are_large or population.is_roomy(population.allowance.left):
        with population.before_polish() as allowance:
            _run_generations(population, allowance, fresh=fresh)
        if population.has_settled:
            population.shorten(population.polish_seconds)


def _run_generations(population: Population, allowance: Allowance, *, fresh: bool) -> None:
    """Run many short chains if rounds are cheap, else a few long ones."""
    instance = population.instance
    total = allowance.seconds
    bred = 0
    is_slow = population.swaps_lead or (instance.uncertainty and not population.pieces_are_large)
    fewest = TIME.fewest_slow_generations if is_slow else TIME.fewest_generations
    if not population.can_anneal(total / TIME.many_chains):
        fewest = 1
    while (left := allowance.left) > TIME.negligible_share * total:
        if population.has_settled or _is_over(population, TIME.generation_passes):
            return
        # Large pieces are mostly searched with every link up, where many short chains do best.
        worlds = 1 + instance.uncertainty * (
            1 if population.pieces_are_large else TIME.worlds_per_round
        )
        wanted = TIME.rounds_per_chain * worlds * population.round_seconds
        shortest = max(total / TIME.most_generations, TIME.shortest_chain)
        seconds = min(max(wanted, shortest), total / fewest)
        # Without a time limit, wider generations let more than two cores share the same chains.
        widest = np.clip(total / seconds / TIME.generations_per_width, 1, TIME.most_width)
        width = 1 if allowance.timed else int(widest)
        seconds = left / width / max(1, round(left / width / seconds))
        done = max(allowance.done, 0.0 if fresh else POPULATION.given_progress)
        numbers = range(bred, bred + width * population.cores)
        bred = numbers.stop
        population.run_chains([breed(population, number, done, seconds) for number in numbers])


def _polish(population: Population) -> None:
    """Anneal the best removals coldly on many worlds, and score the finalists on fresh ones."""
    allowance = population.allowance
    if _is_over(population, TIME.polish_passes) or not population.can_anneal(allowance.left):
        return
    _rescore(population, TIME.finalist_share * allowance.left, "final")
    best = population.members[0]
    limit = TIME.close_factor * best.score
    starts = [each.removal if each.score < limit else best.removal for each in population.members]
    verdict = min(TIME.verdict_seconds, TIME.most_verdict_share * allowance.left)
    population.run_chains(
        [
            population.job(
                "polish", starts[core % len(starts)], Schedule(), allowance.left - verdict
            )
            for core in range(population.cores)
        ]
    )
    _rescore(population, verdict / TIME.finalists_per_core, "verdict")


def _rescore(population: Population, seconds: float, name: str) -> None:
    """Keep the finalists, and score each for this long if that allows more worlds."""
    worlds = population.instance.scoring_worlds(seconds, population.run.key(name))
    if worlds.size > population.worlds.size and not population.run.halt.is_set():
        del population.members[TIME.finalists_per_core * population.cores :]
        population.rescore(worlds)
