"""Where would a disaster that takes everything within a radius do most damage?"""

import math
from dataclasses import replace

import numpy as np

from weakspot.arrays import Floats
from weakspot.errors import InputError
from weakspot.estimate.scoring import FreshScorer, scoring_seconds
from weakspot.geometry.segments import segments_of
from weakspot.geometry.surfaces import EARTH_RADIUS_KM, surface_of
from weakspot.geometry.systems import fits_degrees
from weakspot.io.geo.ruler import Ruler
from weakspot.network import Network
from weakspot.options import public
from weakspot.options.questions import DisasterQuestion
from weakspot.problem import Problem
from weakspot.results.disaster import DamageMap, Disaster, Disk, OtherPlace
from weakspot.runtime.run import Run
from weakspot.search.disks.cells import Target
from weakspot.search.disks.places import DamageSurvey, centred, survey_damage
from weakspot.search.disks.search import worst_disks
from weakspot.spelling import option
from weakspot.tasks.checks import check_accuracy, whole_number
from weakspot.tasks.consequences import consequences
from weakspot.tasks.elements import protected, removal_costs
from weakspot.tasks.pieces import list_pieces
from weakspot.tasks.scoring import after_switching, score_removal
from weakspot.tasks.task import finished, started

__all__ = ["disaster"]

_MOST_DISKS = 1000
_OTHER_PLACE_WORK, _OTHER_PLACE_WORLDS = 1.5e7, 20_000
_MAP_SHARE, _SCORING_SHARE = 0.2, 0.7


@public(DisasterQuestion)
def disaster(asked: DisasterQuestion) -> Disaster:
    """Find the worst places for disks that take every node and link they touch.

    Links follow their routes, and fail at random as well. One disk is sought among all centres;
    several are proven worst on a small network, and otherwise found by search.

    Args:

    Raises:
        InputError: For nodes without coordinates, or an option that cannot be used.
        Interrupted: On Ctrl-C; its `result` holds the worst disks so far.

    >>> import weakspot
    >>> result = weakspot.disaster("topozoo:Abilene", "500km", probability=1)
    >>> result.before.value, result.after.value, result.optimal
    (55.0, 15.0, True)
    """
    accuracy, count = (
        check_accuracy(asked),
        whole_number("The number of disks", asked.k, 1, _MOST_DISKS),
    )
    with started(asked) as task:
        network, chosen, run, notes = task.network, task.measure, task.run, list[str]()
        costs = removal_costs(network, asked.elements, asked)
        target, unit = _target(network, asked.radius, costs, notes)
        problem = task.problem(np.where(costs < np.inf, 1.0, np.inf), count)
        working = replace(run, deadline=run.deadline - scoring_seconds(problem.model, chosen, run))
        survey = survey_damage(problem, target, working.within(_MAP_SHARE * working.seconds_left))
        answer = worst_disks(problem, target, survey.places, working)
        disks = [_disk(network, target, centre) for centre in answer.centres]
        removal = np.unique([element for disk in disks for element in disk.hits]).astype(np.int64)
        scoring = run.within((_SCORING_SHARE if answer.others else 1) * run.seconds_left)
        scores = score_removal(replace(problem, budget=0), removal, None, accuracy, scoring)
        switched = after_switching(task, removal)
        others = _other_places(network, problem, target, answer.others, run)
        interrupted = run.halt.is_set()
    pieces, piece_count, lone_nodes = list_pieces(network, problem.model, chosen, removal)
    result = Disaster(
        **consequences(task, removal),
        **task.fields((*notes, *scores.notes), removal),
        disks=tuple(sorted(disks, key=lambda disk: (disk.x, disk.y))),
        radius_unit=unit,
        ties_closed=switched,
        before=scores.before,
        after=scores.after,
        complete=answer.complete,
        search_samples=answer.worlds,
        other_places=others,
        damage_map=_damage_map(target, survey),
        pieces=pieces,
        piece_count=piece_count,
        lone_nodes=lone_nodes,
        elements=asked.elements,
        protected=protected(network, asked.elements, costs),
        time_limit=asked.time_limit,
        interrupted=interrupted,
    )
    return finished(result)


def _target(network: Network, given: object, costs: Floats, notes: list[str]) -> tuple[Target, str]:
    """Return what the disks are aimed at, and the unit of their radius."""
    segments = segments_of(network, "a disaster")
    ruler = Ruler(segments.starts, network.geographic, network.crs)
    radius = ruler.read(given, option("--radius"), notes)
    most = math.pi / 2 * EARTH_RADIUS_KM if network.geographic else 1e15
    if not 0 < radius < most:
        raise InputError(
            f"{option('--radius')} is {given!r}. Give a distance above 0 and below "
            f"{ruler.spell(most)}"
            + (". On longitudes and latitudes a plain number is km." if network.geographic else ".")
        )
    if not (network.geographic or network.crs):
        notes.append(
            "The radius is in the unit of the coordinates, which the input does not name."
            + f" If they are degrees, add {option('--crs', 'EPSG:4326')}."
            * fits_degrees(segments.starts)
        )
    exposed = costs[segments.elements] < np.inf
    if not exposed.any():
        raise InputError("Everything is protected, so a disk takes nothing. Protect less.")
    return Target(surface_of(network.geographic), segments.select(exposed), radius), ruler.unit


def _disk(network: Network, target: Target, found: Floats) -> Disk:
    assert network.coordinates is not None
    centre = centred(target, found)
    nearest = int(target.surface.between(network.coordinates, centre).argmin())
    return Disk(
        x=float(centre[0]),
        y=float(centre[1]),
        radius=target.radius,
        hits=tuple(target.hit_from(centre).tolist()),
        near=network.label(nearest),
    )


def _other_places(
    network: Network, problem: Problem, target: Target, centres: list[Floats], run: Run
) -> tuple[OtherPlace, ...]:
    """Score the other places on fresh worlds, as many as there is time for."""
    places, scorer = [], FreshScorer(run)
    worlds = min(_OTHER_PLACE_WORK / problem.measure.work(problem.model), _OTHER_PLACE_WORLDS)
    with run.interruptible():
        for number, centre in enumerate(centres):
            if run.seconds_left == 0:
                break
            disk = _disk(network, target, centre)
            model = problem.model.without(np.array(disk.hits, np.int64))
            after = scorer.side_figure(model, problem.measure, worlds, 1 / (len(centres) - number))
            places.append(OtherPlace(disk=disk, after=after))
    return tuple(sorted(places, key=lambda place: place.after.value))


def _damage_map(target: Target, survey: DamageSurvey) -> DamageMap:
    centres = np.array([place.middle for place in survey.places]).reshape(-1, 2)
    x, y = target.surface.normal(centres).T.tolist()
    return DamageMap(
        x=tuple(x), y=tuple(y), lost=tuple(survey.losses.tolist()), samples=survey.worlds
    )
