"""A pool of cuts that part demand from every supply, with every link up."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from weakspot.arrays import Flags, Floats, Integers
from weakspot.estimate.rounding import SINGLE_ROUNDING
from weakspot.kernels.flow_isolating_cuts import CutRecords, FeedGraph, grow_cuts, new_growth
from weakspot.problem import Problem
from weakspot.runtime.allowance import Allowance
from weakspot.search.common.cuts.residual import with_twins
from weakspot.search.delivery.parameters import POOL

_NOTES_PER_VERTEX = 8
"""The kernel's notes have room for this many numbers per vertex, and one per arc."""
_FEWEST_NOTES = 1 << 18
"""The notes have room for at least this many numbers, so that a call can note many small cuts."""
_HEADER = 3
"""Each note begins with this many numbers: the cut's class, its size, and the nodes behind it."""


class IsolatingCut(NamedTuple):
    """Some elements, and the nodes with demand or the trips that they cut off."""

    elements: Integers
    behind: Integers
    grade: int
    """The cut's class of cost."""
    ratio: float
    """The demand behind the cut per unit of its cost."""


class CostClasses(NamedTuple):
    """The classes of cost within which cuts compete."""

    cheapest: float
    per_doubling: float
    room: Integers
    """How many cuts to keep in each class."""

    @classmethod
    def of(cls, problem: Problem) -> "CostClasses":
        """Return classes from the cheapest element up to the budget."""
        cheapest = float(problem.costs[problem.costs > 0].min(initial=problem.max_cost))
        doublings = max(1.0, np.log2(problem.max_cost / cheapest))
        fineness = min(POOL.classes_per_doubling, (POOL.most_classes - 1) / doublings)
        costs = cheapest * 2 ** (np.arange(int(fineness * doublings) + 2) / fineness)
        to_fill = POOL.budgets_per_class * problem.max_cost / costs
        room = np.maximum(POOL.per_class, to_fill).astype(np.int64)
        return cls(cheapest, fineness, room)


class SupplyCutPool:
    """Grows cuts that part demand from the supplies, and keeps the best of each class of cost."""

    def __init__(self, problem: Problem, supplies: Flags, demands: Floats, key: int) -> None:
        """`demands` must be 0 where no supply ever reaches."""
        self._problem = problem
        self._random = np.random.default_rng(key)
        graph = self._graph = feed_graph(problem, supplies, demands)
        self._growth = new_growth(graph, key)
        classes = CostClasses.of(problem)
        notes = max(_NOTES_PER_VERTEX * len(graph.demands) + len(graph.heads), _FEWEST_NOTES)
        self._noted = CutRecords(
            records=np.zeros((len(demands), len(classes.room)), np.float32),
            floors=np.zeros(len(classes.room)),
            cheapest=classes.cheapest,
            classes_per_doubling=classes.per_doubling,
            items=np.empty(notes, np.int64),
            filled=np.zeros(1, np.int64),
        )
        self._room = classes.room
        self._seeds = graph.demands * ~graph.supplied
        self.cuts: list[IsolatingCut] = []

    def grow(self, lost: Flags, allowance: Allowance) -> None:
        """Grow cuts for a while, some of them from parts of the `lost` nodes."""
        graph, growth, budget = self._graph, self._growth, self._problem.max_cost
        anchors = np.zeros(len(graph.demands), np.bool_)
        anchors[: len(lost)] = lost
        anywhere, inside = np.cumsum(self._seeds), np.cumsum(self._seeds * anchors)
        count = POOL.first_growths
        while anywhere[-1] > 0:
            began = growth.clock[0]
            grow_cuts(
                graph, growth, self._plans(count, anywhere, inside), anchors, budget, self._noted
            )
            seconds = POOL.visit_seconds * (growth.clock[0] - began)
            allowance.spend(seconds + POOL.cut_seconds * (POOL.call_cuts + self._collect()))
            count = int(
                np.clip(count * min(allowance.slice, allowance.left) / seconds, 1, 2 * count)
            )
            if allowance.exhausted:
                break
        self._prune()

    def _plans(self, count: int, anywhere: Floats, inside: Floats) -> Integers:
        """Draw the seed, the ball's size and the core's size of some growths."""
        draws = self._random.random((4, count))
        vertices = len(anywhere)
        anchored = (draws[0] < POOL.anchored) & (inside[-1] > 0)
        seeds = np.where(
            anchored,
            np.searchsorted(inside, (1 - draws[1]) * inside[-1]),
            np.searchsorted(anywhere, (1 - draws[1]) * anywhere[-1]),
        )
        # The sizes follow a power law up to twice the graph, so that whole graphs are common.
        low, high = (
            np.array([POOL.smallest_ball, 2 * vertices + POOL.smallest_ball]) ** -POOL.small_bias
        )
        balls = (low + draws[2] * (high - low)) ** (-1 / POOL.small_bias)
        balls = np.where(anchored, np.maximum(balls, vertices * draws[0] / POOL.anchored), balls)
        cores = anchored * np.minimum(balls, vertices) ** np.sqrt(draws[3])
        return np.column_stack([seeds, balls, cores]).astype(np.int64)

    def _collect(self) -> int:
        """Move the noted cuts into the pool, and return their number."""
        noted = self._noted
        before = len(self.cuts)
        at = 0
        while at < noted.filled[0]:
            first = at + _HEADER
            grade, size, count = noted.items[at:first].tolist()
            middle, end = first + size, first + size + count
            elements, behind = np.unique(noted.items[first:middle]), noted.items[middle:end]
            ratio = self._graph.demands[behind].sum() / self._problem.cost(elements)
            self.cuts.append(IsolatingCut(elements, behind.copy(), grade, ratio))
            at = end
        noted.filled[0] = 0
        return len(self.cuts) - before

    def _prune(self) -> None:
        """Keep the best cuts of each class, among those that are still the best for some node."""
        noted = self._noted
        room = self._room.copy()
        kept = []
        for cut in sorted(self.cuts, key=lambda cut: -cut.ratio):
            lowest = noted.records[cut.behind, cut.grade].min()
            if room[cut.grade] > 0 and cut.ratio * (1 + SINGLE_ROUNDING) >= lowest:
                kept.append(cut)
                room[cut.grade] -= 1
                noted.floors[cut.grade] = 0 if room[cut.grade] else cut.ratio
        self.cuts = kept


def feed_graph(problem: Problem, supplies: Flags, demands: Floats) -> FeedGraph:
    """Return the flow network of a problem, once the elements that cost nothing are removed.

    Vertex `v` is node `v` and has its demand. A node that can be removed is fed through a second
    vertex, by an arc of its cost. A zone feeds no other node unless it is a supply.
    """
    model = problem.model.without(np.flatnonzero(problem.costs == 0))
    costs = np.where(
        (problem.costs > 0) & (problem.costs <= problem.max_cost), problem.costs, np.inf
    )
    world, count = model.best_world(), model.node_count
    split = np.flatnonzero(np.isfinite(costs[:count]))
    inlets = np.arange(count)
    inlets[split] = count + np.arange(len(split))
    total, (feeding, fed, links) = count + len(split), model.arcs(world.links[0])
    usable = supplies[feeding] | ~model.is_zone[feeding]
    fed, feeding, links = fed[usable], feeding[usable], links[usable]
    tails, heads = np.append(split, inlets[fed]), np.append(inlets[split], feeding)
    elements = np.append(split, count + links)
    fixed = np.isinf(costs[elements])
    sure = csr_array((np.ones(fixed.sum()), (heads[fixed], tails[fixed])), shape=(total, total))
    sources = inlets[supplies & world.nodes[0]]
    supplied = np.zeros(total, np.bool_)
    if len(sources):
        supplied = np.isfinite(dijkstra(sure, indices=sources, min_only=True))
    starts, entered, twins, order = with_twins(tails, heads, total)
    return FeedGraph(
        starts=starts,
        heads=entered,
        twins=twins,
        capacities=np.append(costs[elements], np.zeros(len(tails)))[order],
        elements=np.tile(elements, 2)[order],
        demands=np.append(demands, np.zeros(len(split))),
        supplied=supplied,
    )
