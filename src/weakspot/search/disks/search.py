"""Find the worst disk, or search for the worst several."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from weakspot.arrays import Floats
from weakspot.problem import Problem
from weakspot.runtime.allowance import Allowance
from weakspot.runtime.run import Run
from weakspot.search.common.scores import Scorer, affordable_worlds
from weakspot.search.disks.branch import (
    Cells,
    Found,
    Placement,
    best_of,
    branch_and_bound,
    removal_of,
    scored,
)
from weakspot.search.disks.cells import Cell, Target
from weakspot.search.disks.parameters import DISKS

_STAGE = "Searching for the worst place"


@dataclass(frozen=True)
class DiskAnswer:
    """The centres of the worst disks found."""

    centres: Floats
    complete: bool
    """Whether all placements were compared, on the worlds of the search."""
    worlds: int | None
    """The number of sampled worlds of the search; None if it used all worlds."""
    others: list[Floats] = field(default_factory=list)
    """For one disk: the worst centres elsewhere, whose disks hit nothing in common."""


def worst_disks(problem: Problem, target: Target, places: list[Cell], run: Run) -> DiskAnswer:
    """Return as many disks as the budget counts. `places` are good single disks, best first."""
    count = int(problem.budget)
    hubs = problem.top_degree().tolist()
    starts = [*places[: DISKS.starts], *map(target.on_element, hubs[: DISKS.starts])]
    work = DISKS.work_for_one if count == 1 else DISKS.work_for_several
    worlds = affordable_worlds(problem, work, DISKS.most_worlds, run.key("search"))
    share = 1.0 if worlds.is_exact else 1 - DISKS.final_share
    seconds = DISKS.seconds_for_one if count == 1 else DISKS.seconds_for_several
    allowance = Allowance.of(run, default=seconds, share=share)
    scorer = Scorer(problem.measure, worlds, run)
    search = _DiskSearch(problem, target.everywhere(), starts, scorer, allowance, run)
    search.finalists.append([Placement(math.inf, tuple((starts * count)[:count]))])
    with run.interruptible():
        if count == 1:
            search.one()
        else:
            search.several(count)
    groups = search.finalists
    if not worlds.is_exact and not run.halt.is_set():
        with run.interruptible():
            groups = _scored_again(problem, groups, run)
    winner, *rest = sorted((best_of(group)[0] for group in groups), key=lambda p: p.value)
    others: list[Cell] = []
    for (cell,) in (p.cells for p in rest if count == 1 and len(removal_of(p.cells))):
        if not np.isin(cell.at_middle(), removal_of((*winner.cells, *others))).any():
            others.append(cell)
    return DiskAnswer(
        centres=np.array([cell.middle for cell in winner.cells]),
        # A cell's bound holds only if no further loss can help.
        complete=search.complete and problem.measure.is_monotone,
        worlds=None if worlds.is_exact else worlds.size,
        others=[cell.middle for cell in others[: DISKS.other_places]],
    )


def _scored_again(
    problem: Problem, groups: list[list[Placement]], run: Run
) -> list[list[Placement]]:
    """Score the finalists on more worlds, as far as there is time."""
    worlds = affordable_worlds(problem, DISKS.final_work, DISKS.most_final_worlds, run.key("final"))
    scorer = Scorer(problem.measure, worlds, run)
    allowance = Allowance.of(run, default=math.inf)
    groups = sorted(groups, key=lambda group: group[0].value)[: DISKS.other_places + 1]
    again = [scored([found.cells for found in group], scorer, allowance) for group in groups]
    return again if math.isfinite(again[0][0].value) else groups


@dataclass
class _DiskSearch:
    """Collects finalists as it goes, so that Ctrl-C leaves the best so far."""

    problem: Problem
    root: Cell
    starts: list[Cell]
    scorer: Scorer
    allowance: Allowance
    run: Run
    finalists: list[list[Placement]] = field(default_factory=list)
    """The best placements so far, in groups that each come from one place or one start."""
    complete: bool = False

    def one(self) -> None:
        """Find the worst disk, and then the worst ones that share no hit with an earlier one."""
        found = self._place_one((), self.allowance)
        self.complete = found.complete
        taken = np.zeros(self.problem.model.element_count, np.bool_)
        self.finalists.append(found.placements)
        for _ in range(DISKS.other_places):
            taken[removal_of(found.placements[0].cells)] = True
            share = self.allowance.part(DISKS.other_place_share)
            found = branch_and_bound(
                (self.root,), [], self.scorer, share, avoided=taken, on_round=self._report
            )
            if not found.placements:
                return
            self.finalists.append(found.placements)

    def several(self, count: int) -> None:
        """Prove the worst disks if that can be done in time, and otherwise search for them."""
        best = self._improve(self._fill((), count, self.allowance.part(DISKS.greedy_share)))
        self.complete = best.value == 0
        if count <= DISKS.most_proven and not self.complete:
            proof = self.allowance.part(DISKS.proof_share ** (count - 1))
            found = branch_and_bound(
                (self.root,) * count, [best], self.scorer, proof, on_round=self._report
            )
            self.finalists.append(found.placements)
            best = found.placements[0]
            self.complete = found.complete
        if self.complete:
            return
        for size in DISKS.cut_sizes:
            if not self.allowance.exhausted:
                best = best_of([best, self._improve(self._on_a_cut(count, size))])[0]
        rng = np.random.default_rng(self.run.key("moves"))
        failures = 0
        while not self.allowance.exhausted and (self.run.limited or failures < DISKS.patience):
            # Two disks are given up at once, as a pair may cut what neither does alone.
            kept = [best.cells[at] for at in rng.permutation(count)[2:]]
            thrown = self.root.target.on_element(int(rng.choice(self.problem.candidates)))
            filling = self.allowance.part(DISKS.random_share)
            moved = self._improve(self._fill((*kept, thrown), count, filling))
            failures = 0 if moved.value < best.value else failures + 1
            best = best_of([moved, best])[0]

    def _place_one(self, fixed: Cells, allowance: Allowance, *known: Placement) -> Found:
        """Return the best places for one more disk, which is then the last."""
        fixed = tuple(cell.as_point() for cell in fixed)
        tried = scored([(*fixed, start) for start in self.starts], self.scorer, allowance)
        return branch_and_bound(
            (*fixed, self.root), [*known, *tried], self.scorer, allowance, on_round=self._report
        )

    def _fill(self, cells: Cells, count: int, allowance: Allowance) -> Placement:
        """Add disks one by one, each at the best place beside the others."""
        while len(cells) < count:
            found = self._place_one(cells, allowance.part(1 / (count - len(cells)))).placements[0]
            spare = self.starts[len(cells) % len(self.starts)]
            cells = found.cells if math.isfinite(found.value) else (*cells, spare)
        return scored([cells], self.scorer, allowance)[0]

    def _improve(self, best: Placement) -> Placement:
        """Move each disk in turn to its best place, until none moves."""
        self.finalists.append([best])
        allowance = self.allowance.part(DISKS.improving_share)
        unmoved = 0
        while unmoved < len(best.cells) and not allowance.exhausted:
            stay = Placement(best.value, (*best.cells[1:], best.cells[0]))
            moving = allowance.part(DISKS.move_share)
            found = self._place_one(best.cells[1:], moving, stay).placements[0]
            unmoved = 1 if found.value < best.value else unmoved + 1
            best = found
            self.finalists[-1] = [best]
        return best

    def _on_a_cut(self, count: int, size: int) -> Placement:
        """Return disks that cover as much as they can of the worst `count` × `size` elements."""
        from weakspot.search import auto

        costs = np.where(np.isfinite(self.problem.costs), 1.0, np.inf)
        nodes, links = np.split(costs, [self.problem.model.node_count])
        if np.isfinite(nodes).all():  # A disk on a node takes its links too.
            links[:] = np.inf
        question = replace(self.problem, costs=costs, budget=count * size)
        run = self.run.branch("cut", size).within(DISKS.cut_effort * self.run.seconds_left)
        cut = auto.search(question, None, run, DISKS.cut_effort).removal
        self.allowance.spend(DISKS.cut_effort * self.allowance.seconds * DISKS.cut_charge)
        spots = [self.root.target.on_element(element) for element in cut.tolist()]
        cells: Cells = ()
        while len(cells) < count and len(cut):
            cells += (max(spots, key=lambda spot: np.isin(cut, spot.at_middle()).sum()),)
            cut = np.setdiff1d(cut, removal_of(cells))
        return self._fill(cells, count, self.allowance.part(DISKS.cut_filling_share))

    def _report(self) -> None:
        self.run.progress(_STAGE, self.allowance.done)
