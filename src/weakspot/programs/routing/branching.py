"""Split the removals into those that touch a region and those that do not, and bound each part.

Lengths can spread a budget thinly over a cut that it could never buy. To branch on one element
gains little, as its neighbour can stand in for it. So a branch takes a whole region that holds only
a part of one element's length, and either bars all of it or demands one whole element of it.
"""

import heapq
import itertools
from collections.abc import Callable

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import breadth_first_order

from weakspot.arrays import Floats, Integers
from weakspot.estimate.rounding import ROUNDING
from weakspot.programs.routing.certificate import Certificate, Removals
from weakspot.programs.routing.parameters import ROUTING
from weakspot.runtime.run import Run
from weakspot.worlds.model import Model

_BLENDS = np.linspace(0, 1, 6)
"""The shares of its parent's trees that a branch tries. A blend has less noise than either."""
_WHOLE = 0.02
"""A length within this of 0 or 1 is as good as whole, and not worth a branch."""


def branch(
    model: Model,
    root: tuple[Removals, Certificate],
    certify: Callable[[Removals, Certificate], Certificate | None],
    enough: float,
    run: Run,
) -> float:
    """Raise the lowest branch until it is `enough`, or `certify` has no time and returns None."""
    links = np.tile(model.node_count + np.arange(model.link_count), 2)
    touching = coo_array(
        (np.ones(len(links)), (links, np.append(model.tails, model.heads))),
        shape=(model.element_count,) * 2,
    ).tocsr()
    order = itertools.count()
    leaves = [(root[1].bound(root[0]), next(order), *root)]
    with run.interruptible():
        while leaves[0][0] < enough:
            lowest, _, removals, parent = leaves[0]
            if (region := _region(touching, removals, parent.lengths)) is None:
                break
            children = []
            for part in _parts(removals, region):
                if (own := certify(part, parent)) is None:
                    return lowest
                best = max((own.blended(parent, s) for s in _BLENDS), key=lambda c: c.bound(part))
                children.append((max(lowest, best.bound(part)), next(order), part, best))
            leaves = [*leaves[1:], *children] or leaves
            heapq.heapify(leaves)
    return leaves[0][0]


def _region(touching: csr_array, removals: Removals, lengths: Floats) -> Integers | None:
    """Return the elements around the one whose length is furthest from whole, if there is one.

    The region lies within one touched region, or outside all of them.
    """
    owners = np.where(removals.costs > 0, len(removals.touched), -1)
    for number, touched in enumerate(removals.touched):
        owners[touched] = number if len(touched) > 1 else -1
    doubts = np.minimum(lengths, 1 - lengths) * (owners >= 0)
    if doubts.sum() < _WHOLE:
        return None
    seed = int(doubts.argmax())
    nearest = breadth_first_order(touching, seed, False, False)
    nearest = nearest[owners[nearest] == owners[seed]]
    running = np.cumsum(lengths[nearest])
    most = max(ROUTING.region_length, (1 + running[0]) / 2 if running[0] > 0.5 else 0)
    count = np.clip(np.searchsorted(running, most), 1, max(1, len(nearest) - 1))
    region = nearest[:count].astype(np.int64)
    return None if len(region) == np.count_nonzero(removals.costs) else region


def _parts(removals: Removals, region: Integers) -> list[Removals]:
    """Return the removals that miss a region and those that touch it, if the budget allows any."""
    costs = removals.costs.copy()
    costs[region] = 0
    missing = Removals(costs, tuple(each[costs[each] > 0] for each in removals.touched))
    others = [each for each in removals.touched if region[0] not in each]
    touching = removals._replace(touched=(*others, region))
    return [_affordable(part) for part in (missing, touching) if part.spare >= -ROUNDING]


def _affordable(removals: Removals) -> Removals:
    """Bar the elements outside the regions that the rest of the budget cannot pay for."""
    costs = np.where(removals.costs <= removals.spare + ROUNDING, removals.costs, 0)
    for region in removals.touched:
        costs[region] = removals.costs[region]
    return removals._replace(costs=costs)
