"""Forward greedy: remove the element whose loss costs the most pairs, and repeat.

On large networks each round takes a batch of elements, no two of them neighbours.
"""

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.estimate.measure import Pairs
from weakspot.kernels.walk import fill_effects, new_walk
from weakspot.runtime.run import Run
from weakspot.search.degree import expected_degrees, fill_budget
from weakspot.search.pace import Pace
from weakspot.search.problem import Answer, Problem
from weakspot.search.terrain import Terrain, free_elements

_SECONDS = 15.0
_MOST_WORLDS, _FEWEST_WORLDS = 1024, 8
_ROUNDS_BEFORE_WORLDS = 24
"""When time is short, this many rounds come before more than one world in each."""
_JOB_SECONDS = 0.05


def solve(problem: Problem, run: Run) -> Answer:
    """Return the greedy removal."""
    if not isinstance(problem.measure, Pairs):
        from weakspot.search import general

        return general.greedy(problem, run)
    pace = Pace(run.seconds_left if run.limited else _SECONDS, run.limited, run.halt)
    removal = grow(Terrain.of(problem), np.empty(0, np.int64), run, pace)
    return Answer(fill_budget(problem, np.append(free_elements(problem), removal)))


def grow(terrain: Terrain, start: Integers, run: Run, pace: Pace) -> Integers:
    """Spend what a removal leaves of the budget, as far as the pace and Ctrl-C allow."""
    problem, removal = terrain.problem, start
    lanes = run.executor.workers if pace.timed else 2
    losses, memory = np.zeros(terrain.vertex_count), 0.0
    while pace.left > terrain.pass_seconds:
        slack = problem.allowance - problem.cost(removal)
        passes = lanes * pace.left / terrain.pass_seconds
        rounds = max(
            1.0, min(slack, max(passes / _FEWEST_WORLDS, _ROUNDS_BEFORE_WORLDS), passes / lanes)
        )
        if pace.timed or pace.done < 1:
            rounds = min(
                rounds, max(1.0, _ROUNDS_BEFORE_WORLDS * (1 - pace.done), passes / _FEWEST_WORLDS)
            )
        worlds = terrain.worlds(min(_MOST_WORLDS, max(lanes, passes / rounds)))
        try:
            fresh = _mean_effects(terrain, removal, worlds, run.branch(len(removal)))
        except KeyboardInterrupt:
            run.halt.set()
            break
        pace.spend(worlds * terrain.pass_seconds / lanes + 3e-4)
        # With few worlds a round, earlier rounds know more about a vertex than this one does.
        memory = memory * (1 - 1 / max(1.0, 32 * terrain.doubt / worlds)) + 1
        losses += (fresh - losses) / memory
        batch = _next_batch(terrain, removal, losses, slack / rounds)
        if len(batch) == 0:
            break
        removal = np.append(removal, batch)
        run.progress("Removing greedily", problem.cost(removal) / problem.allowance)
    return removal


def _next_batch(terrain: Terrain, removal: Integers, losses: Floats, share: float) -> Integers:
    """Return the best vertex that fits the budget, and further ones up to `share` in cost."""
    problem, graph = terrain.problem, terrain.graph
    slack = problem.allowance - problem.cost(removal)
    merits = np.where(graph.costs <= slack, losses / graph.costs, 0)
    merits[removal] = 0
    if share < 2 or merits.max() == 0:
        return np.flatnonzero(merits == merits.max())[: int(merits.max() > 0)]
    merits *= (
        1 + 1e-9 * expected_degrees(terrain.model)[: len(merits)] + 1e-18 * np.arange(len(merits))
    )
    around = np.maximum.reduceat(np.append(merits[graph.neighbours], 0), graph.starts[:-1])
    peaks = np.flatnonzero((merits >= around) & (merits > 0))
    peaks = peaks[np.argsort(-merits[peaks], kind="stable")]
    return peaks[
        : max(1, np.searchsorted(np.cumsum(graph.costs[peaks]), min(share, slack), "right"))
    ]


def _mean_effects(terrain: Terrain, removal: Integers, worlds: int, run: Run) -> Floats:
    step = int(max(1, _JOB_SECONDS / terrain.pass_seconds))
    jobs = [
        (removal, run.key(first), min(step, worlds - first), Pace(0, False, run.halt))
        for first in range(0, worlds, step)
    ]
    total: Floats = sum(run.map(_summed_effects, terrain, jobs), np.zeros(1)) / worlds
    return total


def _summed_effects(terrain: Terrain, job: tuple[Integers, int, int, Pace]) -> Floats:
    removal, key, worlds, pace = job
    sample, effects = (
        terrain.draw(key, worlds, removal, pace),
        np.empty((worlds, terrain.vertex_count)),
    )
    fill_effects(terrain.graph, sample, new_walk(terrain.graph), effects)
    total: Floats = effects.sum(axis=0)
    return total
