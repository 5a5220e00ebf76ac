"""Centres for people: spread over the map to show the damage, and in the middle of their region."""

import math
from typing import NamedTuple

import numpy as np

from weakspot.arrays import Floats
from weakspot.geometry.lines import in_steps
from weakspot.geometry.surfaces import Sphere
from weakspot.problem import Problem
from weakspot.runtime.run import Run
from weakspot.search.common.scores import Scorer, affordable_worlds
from weakspot.search.disks.cells import Cell, Target
from weakspot.search.disks.parameters import DISKS

_VISITS_PER_SEGMENT = 2
"""The visits that it counts as to test whether a disk hits one segment."""
_BATCH = 128
"""This many places are scored between two looks at the deadline."""
_SMALL_ANGLE = 1e-9
"""The step, in degrees, over which the length of a degree on the ground is measured."""
_MOST_STRETCH = 10
"""Near a pole, a degree of latitude counts as at most this many degrees of longitude."""
_NEARBY_RADII = 3
"""Only segments within this many radii can matter while a centre moves within its region."""
_ZOOMS = 24
"""The middle of a region is sought at this many scales, each half the last."""
_KEPT = 12
"""The best squares that are followed to the next scale. More find the middle of a thin region."""
_MOST_DECIMALS = 16
"""A centre is rounded to fewer decimals than this, as a double holds no more."""
_ROUNDING_DIVISOR = 200
"""Rounding may move a centre by the radius divided by this number, too little to see on a map."""
_QUARTERS = np.array([(-1, -1), (-1, 1), (1, -1), (1, 1)])


class DamageSurvey(NamedTuple):
    """What one disk takes from the measure at each of many places, worst first."""

    places: list[Cell]
    losses: Floats
    worlds: int | None
    """The number of sampled worlds behind the losses; None if the losses are exact."""


def survey_damage(problem: Problem, target: Target, run: Run) -> DamageSurvey:
    """Return the damage all over the map, or at as many places as there is time for."""
    per_world = problem.measure.work(problem.model)
    fewest = DISKS.fewest_map_worlds if len(problem.model.uncertain) else 1
    per_place = fewest * per_world + _VISITS_PER_SEGMENT * len(target.segments.elements)
    affordable = math.sqrt(DISKS.map_aspect * DISKS.map_work / per_place)
    side = int(np.clip(affordable, DISKS.least_map_side, DISKS.map_side))
    centres = np.random.default_rng(0).permutation(spread_centres(target, side))
    work = max(DISKS.map_work / len(centres), fewest * per_world)
    worlds = affordable_worlds(problem, work, DISKS.most_map_worlds, run.key("map"))
    scorer = Scorer(problem.measure, worlds, run)
    places, left = [], []
    with run.interruptible():
        whole = scorer([np.empty(0, np.int64)])[0]
        for first in range(0, len(centres), _BATCH):
            if run.seconds_left == 0:
                break
            run.progress("Mapping the damage", first / len(centres))
            cells = target.at(centres[first : first + _BATCH])
            cells = [cell for cell in cells if len(cell.at_middle())]
            values = scorer([cell.at_middle() for cell in cells])
            places += [cell for cell, value in zip(cells, values, strict=True) if value < np.inf]
            left += [max(0.0, whole - value) for value in values if value < np.inf]
    order = np.argsort(-np.array(left), kind="stable")
    size = None if worlds.is_exact else worlds.size
    return DamageSurvey([places[at] for at in order], np.array(left)[order], size)


def spread_centres(target: Target, side: int) -> Floats:
    """Return a grid of centres or, if a disk could slip through it, points of the network."""
    starts, ends = target.segments.starts.copy(), target.segments.ends.copy()
    stretch = np.ones(2)
    if isinstance(target.surface, Sphere):
        turn = np.angle(np.exp(1j * np.radians(starts[:, 0])).sum(), deg=True) - 180
        for points in (starts, ends):  # So that the date line does not run through the network.
            points[:, 0] = (points[:, 0] - turn) % 360 + turn
        small = np.full(2, _SMALL_ANGLE)
        stretch = target.surface.on_ground(np.median(starts, axis=0), small) / _SMALL_ANGLE
        stretch = np.maximum(stretch, stretch.max() / _MOST_STRETCH)
    corners = np.concatenate([starts, ends]) * stretch
    low, high = corners.min(axis=0) - target.radius, corners.max(axis=0) + target.radius
    step = float((high - low).max()) / side
    if step <= target.radius:
        axes = [np.arange(a + step / 2, b, step) for a, b in zip(low, high, strict=True)]
        grid = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2) / stretch
        on_earth = np.abs(grid[:, 1]) <= 90
        return np.asarray(grid[on_earth] if isinstance(target.surface, Sphere) else grid)
    points = in_steps(target.surface, starts, ends, step)
    _, firsts = np.unique((points * stretch - low) // step, axis=0, return_index=True)
    return points[firsts]


def centred(target: Target, centre: Floats) -> Floats:
    """Return a round centre that hits the same as this one, with as much to spare as it can.

    A crossing lies on the edge of its region, where the slightest rounding would lose a hit.
    """
    radius = target.radius
    segments = target.near(centre[np.newaxis], _NEARBY_RADII * radius)
    if len(segments.elements) == 0:
        return centre
    hit = segments.nearest(target.distances(centre[np.newaxis], segments))[1] <= target.reach

    def room(centres: Floats) -> Floats:
        """Return how far each centre can move before it gains a hit or loses one."""
        distances = segments.nearest(target.distances(centres, segments))[1]
        return np.asarray(np.where(hit, radius - distances, distances - target.reach).min(axis=1))

    # Quarter the squares whose middles have most room, again and again.
    best, offsets = centre[np.newaxis], np.zeros((1, 2))
    for zoom in range(1, _ZOOMS):
        offsets = (offsets[:, np.newaxis] + _QUARTERS * radius / 2**zoom).reshape(-1, 2)
        centres = np.concatenate([target.surface.from_chart(centre, offsets), best])
        order = np.argsort(-room(centres), kind="stable")
        best, offsets = centres[order[:1]], offsets[order[order < len(offsets)][:_KEPT]]
    best = target.surface.normal(best)
    rounded = np.concatenate([*(best.round(digits) for digits in range(_MOST_DECIMALS)), best])
    rooms = room(rounded)
    near = target.surface.between(rounded, best) <= radius / _ROUNDING_DIVISOR
    return np.asarray(rounded[np.argmax(near & (rooms >= min(rooms[-1], rooms[-1] / 2)))] + 0.0)
