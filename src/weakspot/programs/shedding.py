"""The removal that sheds the most with every link up, as one integer program for HiGHS.

By max-flow min-cut, the shed is the largest shortfall of any area. So the program chooses an area
and a removal together (Wood, "Deterministic network interdiction", 1993): it maximises the demand
less the generation inside the area, less the ratings of the links that enter it and stay.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy.sparse import coo_array

from weakspot.arrays import Integers
from weakspot.programs.link_graph import LinkGraph
from weakspot.runtime.allowance import Allowance

_GAP = 1e-9
"""The program is solved once its bound is within this share of all demand."""
_OPTIONS = {
    "mip_rel_gap": 0.0,
    "mip_feasibility_tolerance": 1e-8,
    # The program starts from a good removal. HiGHS's own heuristics would take most of the time,
    # and cannot be interrupted.
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    # Strong branching takes as long as it saves here, and cannot be interrupted either.
    "mip_pscost_minreliable": 0,
}
_CALL_SECONDS = 0.01
"""The nominal seconds of a call, however small the program."""
_STEP_SECONDS = 5e-6
"""The nominal seconds for each row in a step of HiGHS, such as a round of cutting planes."""
_DOUBLING_ROWS = 2000
"""Steps take longer per row in a larger program: twice as long with this many rows."""
_NODES_PER_STEP = 4
"""HiGHS may dive through many nodes within one step, so they are limited too: to this many for
each step that the allowance pays for."""
_SOUND = ("kOptimal", "kInterrupt", "kTimeLimit", "kSolutionLimit")
"""The ways in which HiGHS may end with a bound that holds."""


class ProofJob(NamedTuple):
    """The budget, the best removal that is known, and the time to beat it."""

    budget: float
    known: Integers
    allowance: Allowance


class WorstShed(NamedTuple):
    """The best removal that the program met, and a shed that no removal exceeds."""

    removal: Integers
    most_shed: float
    seconds: float


def worst_shed(graph: LinkGraph, job: ProofJob) -> WorstShed:
    """Solve the program, as far as the allowance allows."""
    allowance, total = job.allowance.renewed(), float(graph.demands.sum())
    removable = np.unique(graph.elements[np.isfinite(graph.costs) & (graph.ratings > 0)])
    unit = total / np.count_nonzero(graph.demands)
    highs, columns = _program(graph, removable, job.budget, unit), np.arange(len(removable))
    for name, value in (_OPTIONS | {"mip_abs_gap": _GAP * total / unit}).items():
        highs.setOptionValue(name, value)
    if allowance.timed:
        highs.setOptionValue("time_limit", allowance.left)
    highs.setSolution(len(columns), columns.astype(np.int32), 1.0 * np.isin(removable, job.known))
    _run_within(highs, allowance)
    info, removal = highs.getInfo(), job.known
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        removal = removable[np.array(highs.getSolution().col_value[: len(removable)]) > 0.5]
    bound = -info.mip_dual_bound if len(removable) else -info.objective_function_value
    is_sound = highs.getModelStatus().name in _SOUND
    most = min(total, bound * unit) if is_sound and math.isfinite(bound) else total
    return WorstShed(removal, most, allowance.seconds - allowance.left)


def _run_within(highs: Any, allowance: Allowance) -> None:
    """Run HiGHS, count its steps as work, and stop it once the allowance is spent."""
    rows = max(1, highs.getNumRow())
    step = _STEP_SECONDS * rows * (1 + rows / _DOUBLING_ROWS)
    if not allowance.timed:
        highs.setOptionValue("mip_max_nodes", 1 + int(_NODES_PER_STEP * allowance.left / step))
    allowance.spend(_CALL_SECONDS)

    def poll(event: Any) -> None:
        allowance.spend(step)
        if allowance.exhausted:
            event.interrupt()

    highs.cbMipInterrupt.subscribe(poll)
    highs.run()


def _program(graph: LinkGraph, removable: Integers, budget: float, unit: float) -> Any:
    """Return the program, with amounts in `unit`.

    The columns say which elements are removed, which vertices are in the area, and which sides
    enter it and stay. Each side with a rating has the row: head − tail ≤ removed + stays.

    Generation that needs a supply is lost in an area that no side enters and that has no supply.
    More columns say which vertices of the area are dead like that, with rows of the same kind.
    """
    total, vertices = graph.demands.sum(), len(graph.demands)
    sides, ends = np.flatnonzero(graph.ratings > 0), graph.ends.astype(np.int64)
    # The two sides of a link share a column if they have one rating.
    shared = np.where(graph.ratings[sides] == graph.ratings[sides ^ 1], sides & ~1, sides)
    staying, columns = np.unique(shared, return_inverse=True)
    inside, stays = len(removable), len(removable) + vertices
    can_go = np.isfinite(graph.costs[sides])
    removed = np.searchsorted(removable, graph.elements[sides[can_go]])

    def crossing(rows: Integers, first: int) -> list[tuple[Integers, Integers, int]]:
        heads, tails = first + ends[sides ^ 1], first + ends[sides]
        return [(rows, heads, 1), (rows, tails, -1), (rows[can_go], removed, -1)]

    rows, height = np.arange(len(sides)), len(sides)
    blocks = [*crossing(rows, inside), (rows, stays + columns, -1)]
    # What can give or carry all demand is never inside the worst area, nor left to feed it.
    generation = np.where(graph.supplies, graph.generation, np.minimum(graph.generation, total))
    amounts = np.concatenate([np.zeros(inside), generation, graph.ratings[staying]])
    is_free = amounts < total
    is_free[inside:stays] |= ~graph.supplies
    objective = np.where(is_free, amounts, 0)
    objective[inside:stays] -= graph.demands
    if (followers := np.where(graph.supplies, 0, generation)).any():
        dead, every, height = len(objective), np.arange(vertices), 2 * len(sides) + vertices
        blocks += crossing(len(sides) + rows, dead)
        rows = 2 * len(sides) + every
        blocks += [(rows, dead + every, 1), (rows, inside + every, -1)]
        objective, is_free = np.append(objective, -followers), np.append(is_free, ~graph.supplies)
    at_rows, at_columns = (np.concatenate([block[at] for block in blocks]) for at in (0, 1))
    entries = np.concatenate([np.full(len(at), float(entry)) for at, _, entry in blocks])
    count = len(objective)
    matrix = coo_array((entries, (at_rows, at_columns)), shape=(height, count)).tocsr()
    costs = np.zeros(inside)
    costs[removed] = graph.costs[sides[can_go]]
    highs, everyone = highspy.Highs(), np.arange(count, dtype=np.int32)
    highs.setOptionValue("output_flag", False)
    highs.addVars(count, np.zeros(count), 1.0 * is_free)
    highs.changeColsCost(count, everyone, objective / unit)
    highs.changeColsIntegrality(inside, everyone[:inside], np.ones(inside, np.uint8))
    starts, places = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
    bounds = np.full(height, -np.inf), np.zeros(height)
    highs.addRows(height, *bounds, matrix.nnz, starts, places, matrix.data)
    highs.addRow(-np.inf, 1.0, inside, everyone[:inside], costs / (budget or 1.0))
    return highs
