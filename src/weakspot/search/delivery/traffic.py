"""The cuts that part trips. The nodes around one end of a trip, a core, stand in for supplies."""

from dataclasses import replace
from typing import ClassVar, cast

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from weakspot.arrays import Flags, Floats, Indices, Integers
from weakspot.measures.traffic import CarriedTraffic
from weakspot.problem import Answer, Problem
from weakspot.runtime.allowance import Allowance
from weakspot.runtime.run import Run
from weakspot.search.delivery.parameters import TRAFFIC
from weakspot.search.delivery.pool import CostClasses, IsolatingCut, SupplyCutPool
from weakspot.search.delivery.starts import search_by_cuts
from weakspot.search.local import search as local
from weakspot.worlds.model import Model
from weakspot.worlds.worldset import WorldSet


def search(problem: Problem, start: Integers | None, run: Run, effort: float) -> Answer:
    """Return the best removal found, from a start if one is given."""
    given = [local.best_against_pairs(problem, start, run, effort, TRAFFIC.pairs_share).removal]
    given += [] if start is None else [problem.fitted(start)]
    return search_by_cuts(problem, TrafficCuts, given, run, effort)


class TrafficCuts:
    """Cuts with the trips that they part, out of a sample of the trips if there are many."""

    shortest_start: ClassVar[float] = TRAFFIC.shortest_start

    def __init__(self, problem: Problem, worlds: WorldSet, key: int) -> None:
        measure = cast(CarriedTraffic, problem.measure)
        self._problem = problem
        self._random = np.random.default_rng(key)
        # A light trip is drawn in proportion to its amount, and then stands for the others too.
        least = measure.amounts.sum() / TRAFFIC.most_trips
        least *= len(measure.amounts) > TRAFFIC.most_trips
        rows = np.flatnonzero(self._random.random(len(measure.amounts)) * least <= measure.amounts)
        self._trips = measure.origins[rows], measure.destinations[rows]
        self.amounts = np.maximum(measure.amounts[rows], least)
        self._cuts: list[IsolatingCut] = []
        self._met: set[bytes] = set()

    def grow(self, best: Integers, allowance: Allowance) -> list[IsolatingCut]:
        """Grow cuts from one core after another, and return the best of all so far."""
        model = self._problem.model
        setup = TRAFFIC.core_seconds + TRAFFIC.element_seconds * model.element_count
        while True:
            allowance.spend(setup)
            share = min(1.0, TRAFFIC.growth_per_setup * setup / max(setup, allowance.left))
            self._grow_from_a_core(best, allowance.part(share))
            if allowance.exhausted or len(self._cuts) > TRAFFIC.most_cuts:
                self._prune()
            if allowance.exhausted:
                return self._cuts

    def _grow_from_a_core(self, best: Integers, allowance: Allowance) -> None:
        """Draw a core, grow cuts that part it from other nodes, and keep those that are new."""
        problem, random = self._problem, self._random
        near, far = self._trips
        if backwards := random.random() < 0.5:
            turned = replace(problem.model, tails=problem.model.heads, heads=problem.model.tails)
            problem = replace(problem, model=turned)
            near, far = far, near
        model, count = problem.model, problem.model.node_count
        centre = near[random.choice(len(near), p=self.amounts / self.amounts.sum())]
        rest = model.without(np.flatnonzero(problem.costs == 0))
        distances = self._distances(rest, centre)
        if (reached := np.count_nonzero(np.isfinite(distances))) < 2:
            return
        size = 1 if random.random() < TRAFFIC.lone_cores else int((reached / 2) ** random.random())
        core = distances <= np.partition(distances, size - 1)[size - 1]
        # A node's demand is its traffic with the core, and a part of all its other traffic.
        weight = max(random.random() ** TRAFFIC.others_power, TRAFFIC.least_others)
        others = weight * self.amounts
        demands = np.bincount(far, self.amounts * core[near], count).astype(np.float64)
        if model.both_ways.any():
            demands += np.bincount(near, self.amounts * core[far], count)
        demands += np.bincount(np.append(near, far), np.tile(others, 2), count)
        demands *= np.isfinite(distances) & ~core
        pool = SupplyCutPool(problem, core, demands, int(random.integers(1 << 62)))
        pool.grow(np.isinf(self._distances(rest.without(best), centre)), allowance)
        for cut in pool.cuts:
            # Along one-way links, a cut parts other trips from each side.
            name = cut.elements.tobytes() + bytes([backwards and not model.both_ways.all()])
            if name not in self._met:
                self._met.add(name)
                self._cuts.append(self._with_trips(cut, near, far))
                allowance.spend(TRAFFIC.cut_seconds + TRAFFIC.trip_seconds * (len(near) + count))

    def _distances(self, model: Model, centre: int) -> Floats:
        """Return the distances from a node, through no zone, with links of random lengths."""
        tails, heads, _ = model.arcs(model.best_world().links[0])
        usable = ~model.is_zone[tails] | (tails == centre)
        ends = (tails[usable], heads[usable])
        arcs = csr_array((1 + self._random.random(len(ends[0])), ends), (model.node_count,) * 2)
        distances: Floats = dijkstra(arcs, indices=[centre], min_only=True)
        return distances

    def _with_trips(self, cut: IsolatingCut, near: Indices, far: Indices) -> IsolatingCut:
        """Return a cut with the trips that it parts, in place of the nodes behind it."""
        model = self._problem.model
        behind, removed = np.zeros((2, model.element_count), np.bool_)
        behind[cut.behind] = removed[cut.elements] = True
        crossing: Flags = behind[far] ^ behind[near]
        # A cut is taken to part the trips of both directions if it has only two-way links.
        if model.directed:
            cut_links = removed[model.node_count :] | removed[model.tails] | removed[model.heads]
            crossing &= behind[far] | model.both_ways[cut_links].all()
        parted = np.flatnonzero(crossing | removed[near] | removed[far])
        ratio = self.amounts[parted].sum() / self._problem.cost(cut.elements)
        return cut._replace(behind=parted, ratio=ratio)

    def _prune(self) -> None:
        """Keep the best of each class, among those that are the best for some trip."""
        cuts = self._cuts
        room = CostClasses.of(self._problem).room
        parted = np.zeros((len(room), len(self.amounts)), np.bool_)
        self._cuts = []
        for cut in sorted(cuts, key=lambda cut: -cut.ratio):
            if room[cut.grade] > 0 and not parted[cut.grade, cut.behind].all():
                self._cuts.append(cut)
                room[cut.grade] -= 1
                parted[cut.grade, cut.behind] = True
