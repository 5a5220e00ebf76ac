"""The cheapest removal that leaves no piece above a limit, with every link up.

After each sweep of the annealing, the pieces are numbered and weighed afresh.
"""

import math
from typing import NamedTuple

import numpy as np

from weakspot.arrays import Integers
from weakspot.kernels.anneal_division import REMOVED, new_division, put_back, renumber, sweep
from weakspot.problem import Answer, Problem
from weakspot.runtime.allowance import Allowance
from weakspot.runtime.run import Run
from weakspot.search.common.starts import StartBoard
from weakspot.search.largest.contraction import Contraction
from weakspot.search.largest.decycling import return_order
from weakspot.search.largest.parameters import DIVISION
from weakspot.worlds.model import Model


class DivisionJob(NamedTuple):
    """One run of annealing, from a removal or else from the order of decycling."""

    limit: float
    start: Integers | None
    number: int
    key: int
    allowance: Allowance


def reach(
    problem: Problem, level: float, start: Integers | None, run: Run, effort: float
) -> Answer:
    """Return a cheap removal that leaves no piece above the level, as far as protection allows."""
    contraction = Contraction.of(problem)
    limit = max(level, contraction.least_limit)
    allowance = Allowance.of(run, default=effort * DIVISION.usual_seconds)
    order = return_order(contraction.graph, allowance.part(DIVISION.decycling_share))
    first = DIVISION.first_sweeps * sweep_seconds(problem.model)
    cores = allowance.cores(run)
    fresh: list[Integers] = []
    continued: list[Integers] = []
    board = StartBoard()
    with run.interruptible():
        for seconds in allowance.rounds(first, DIVISION.growth):
            if fresh and seconds == 0:
                break
            run.progress("Searching", allowance.done)
            count = cores if start is None else max(1, cores - 1)
            turns = math.ceil((count + (start is not None)) / cores)
            share = allowance.for_job(seconds / turns)
            numbers = range(len(fresh), len(fresh) + count)
            jobs = [DivisionJob(limit, None, n, run.key("fresh", n), share) for n in numbers]
            if start is not None:
                start = min([start, *continued], key=problem.cost)
                number = len(continued)
                jobs.append(DivisionJob(limit, start, number, run.key("continued", number), share))
            for job, found in zip(jobs, run.map(divide, (contraction, order), jobs), strict=True):
                (fresh if job.start is None else continued).append(found)
            allowance.spend(seconds)
            board.scores = [problem.cost(removal) for removal in fresh]
            agreeing = board.agreeing(min(board.scores))
            if agreeing >= DIVISION.agreeing and not allowance.timed:
                break
    best = min([*fresh, *continued, problem.candidates], key=problem.cost)
    agreeing = board.agreeing(problem.cost(best))
    return Answer(
        best,
        starts=len(board.scores),
        agreeing=agreeing,
        seconds=allowance.seconds - allowance.left,
    )


def sweep_seconds(model: Model) -> float:
    """Return the nominal seconds of one sweep of annealing, with its renumbering."""
    slots = model.node_count + 2 * model.link_count
    return DIVISION.sweep_seconds + (DIVISION.sweep_passes + 1) * slots * DIVISION.slot_seconds


def divide(shared: tuple[Contraction, Integers], job: DivisionJob) -> Integers:
    """Return the cheapest removal of one job. It makes one however little time there is."""
    contraction, order = shared
    allowance = job.allowance.renewed()
    graph = contraction.graph
    first_limit = job.limit
    seconds = sweep_seconds(contraction.problem.model)
    share, hottest = DIVISION.openings[job.number % len(DIVISION.openings)]
    if job.start is not None:
        pieces, order = contraction.pieces(job.start, job.limit)
    else:
        pieces = np.full(len(order), REMOVED)
        if allowance.left > DIVISION.fewest_sweeps * seconds:
            first_limit = max(share * job.limit, contraction.least_limit)
    division = new_division(graph, pieces, job.key)
    renumber(graph, division)
    put_back(graph, division, order, first_limit)
    lowest, best = renumber(graph, division)[0], division.pieces.copy()
    if lowest == 0:
        return contraction.removal(best)
    paid = contraction.problem.costs[contraction.removal(best)]
    hottest *= DIVISION.link_heat if contraction.problem.removes_links else 1
    hottest, coldest = np.median(paid[paid > 0]) * np.array([hottest, DIVISION.coldest])
    work = int(DIVISION.sweep_passes * (len(graph.weights) + len(graph.neighbours)))
    while lowest > 0 and not allowance.exhausted:
        done = allowance.done
        to_rise = max(0.0, 1 - done / DIVISION.rising_share)
        limit = max(first_limit, first_limit**to_rise * job.limit ** (1 - to_rise))
        sweep(graph, division, limit, hottest * (coldest / hottest) ** done, work)
        cost, largest = renumber(graph, division)
        if cost < lowest and largest <= job.limit:
            lowest, best = cost, division.pieces.copy()
        allowance.spend(seconds)
    return contraction.removal(best)
