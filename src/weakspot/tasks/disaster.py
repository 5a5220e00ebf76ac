"""Where would a disaster that takes everything within a radius do most damage?"""

import math
from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from weakspot.arrays import Floats
from weakspot.choices import Elements, MeasureName
from weakspot.errors import InputError, Interrupted
from weakspot.estimate.scoring import FreshScorer, scoring_seconds
from weakspot.geometry.segments import segments_of
from weakspot.geometry.surfaces import EARTH_RADIUS_KM, surface_of
from weakspot.geometry.systems import fits_degrees
from weakspot.io.geo.ruler import Ruler
from weakspot.measures.registry import choose_measure
from weakspot.network import Network
from weakspot.problem import Problem
from weakspot.results.disaster import DamageMap, Disaster, Disk, OtherPlace
from weakspot.runtime import clock
from weakspot.runtime.run import Progress, Run
from weakspot.search.disks.cells import Target
from weakspot.search.disks.places import Survey, centred, survey_damage
from weakspot.search.disks.search import worst_disks
from weakspot.spelling import option
from weakspot.tasks.accuracy import check_accuracy
from weakspot.tasks.elements import LinkName, positions, removal_costs
from weakspot.tasks.isolation import isolation_of
from weakspot.tasks.options import SearchKeywords, as_network, open_run, whole_number
from weakspot.tasks.pieces import list_pieces
from weakspot.tasks.scoring import score_removal
from weakspot.tasks.shortages import list_shortages
from weakspot.worlds.model import Model

__all__ = ["disaster"]

_MOST_DISKS = 1000
_OTHER_PLACE_WORK, _OTHER_PLACE_WORLDS = 1.5e7, 20_000
_MAP_SHARE, _SCORING_SHARE = 0.2, 0.7


def disaster(
    network: Any,
    radius: float | str,
    k: int = 1,
    *,
    elements: Elements = "both",
    protect: Iterable[Hashable] = (),
    protect_links: Iterable[LinkName] = (),
    measure: MeasureName = "epc",
    samples: int | None = None,
    epsilon: float | None = None,
    delta: float | None = None,
    time_limit: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    client: Any = None,
    progress: Progress | None = None,
    **options: Unpack[SearchKeywords],
) -> Disaster:
    """Find the worst places for disks that take every node and link they touch.

    Links follow their routes, and fail at random as well. One disk is sought among all centres;
    several are proven worst on a small network, and otherwise found by search.

    Args:
        network: A Network with coordinates, or anything that `weakspot.read` takes.
        radius: In km on longitudes and latitudes, else in the unit of the coordinates; or with a
            unit of its own, as in "500m".
        k: The number of disks.
        elements: What a disk takes: "nodes", "links" or "both".
        protect, protect_links: Nodes, and pairs of ends, that withstand it.
        measure: As in `critical`.
        samples, epsilon, delta: The accuracy of `before` and `after`, as in `evaluate`.
        time_limit: Seconds for the call. Without one, a seed always gives the same answer.
        seed, threads, client: The seed, the cores to use, or a Dask client or scheduler address.
        progress: Called now and then with a stage and the share of it that is done.
        protect_link_ids, protect_where, protect_supplies: More to protect: links by their ids or
            by a condition such as "type=pump", and the supplies with their links.
        max_hops, max_length: With "epc", a pair counts only while a working path of at most so
            many links, or km, joins it.
        options: Those of `weakspot.read`.

    Raises:
        InputError: For nodes without coordinates, or an option that cannot be used.
        Interrupted: On Ctrl-C; its `result` holds the worst disks so far.

    >>> import weakspot
    >>> result = weakspot.disaster("topozoo:Abilene", "500km", probability=1)
    >>> result.before.value, result.after.value, result.optimal
    (55.0, 15.0, True)
    """
    network = as_network(network, options, SearchKeywords)
    began, accuracy = clock.now(), check_accuracy(samples, epsilon, delta)
    count = whole_number("The number of disks", k, 1, _MOST_DISKS)
    costs = removal_costs(network, elements, protect, protect_links, options)
    notes: list[str] = []
    target, unit = _target(network, radius, costs, notes)
    chosen = choose_measure(measure, network, options)
    if not chosen.is_monotone:
        notes.append(
            f"Under {chosen.flag} a further loss can help, so no placement is ruled out by proof."
        )
    problem = Problem(Model.of(network), chosen, np.where(costs < np.inf, 1.0, np.inf), count)
    with open_run(
        seed=seed, threads=threads, client=client, progress=progress, time_limit=time_limit
    ) as run:
        working = replace(run, deadline=run.deadline - scoring_seconds(problem.model, chosen, run))
        survey = survey_damage(problem, target, working.within(_MAP_SHARE * working.seconds_left))
        answer = worst_disks(problem, target, survey.places, working)
        disks = [_disk(network, target, centre) for centre in answer.centres]
        removal = np.unique([element for disk in disks for element in disk.hits]).astype(np.int64)
        scoring = run.within((_SCORING_SHARE if answer.others else 1) * run.seconds_left)
        scores = score_removal(replace(problem, budget=0), removal, None, accuracy, scoring)
        others = _other_places(network, problem, target, answer.others, run)
        interrupted = run.halt.is_set()
    nodes, links = positions(network, removal)
    pieces, piece_count, lone_nodes = list_pieces(network, problem.model, chosen, removal)
    result = Disaster(
        network=network,
        notes=(*network.notes, *notes, *chosen.notes(network, removal), *scores.notes),
        node_positions=nodes,
        link_positions=links,
        **chosen.describe(problem.model),
        seed=run.seed,
        seconds=clock.now() - began,
        disks=tuple(sorted(disks, key=lambda disk: (disk.x, disk.y))),
        radius_unit=unit,
        isolation=isolation_of(network, removal),
        shortages=list_shortages(network, problem.model.without(removal), chosen),
        before=scores.before,
        after=scores.after,
        complete=answer.complete,
        search_samples=answer.worlds,
        other_places=others,
        damage_map=_damage_map(target, survey),
        pieces=pieces,
        piece_count=piece_count,
        lone_nodes=lone_nodes,
        elements=elements,
        protected=tuple(np.flatnonzero(costs != removal_costs(network, elements)).tolist()),
        time_limit=time_limit,
        interrupted=interrupted,
    )
    if interrupted:
        raise Interrupted(result)
    return result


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


def _damage_map(target: Target, survey: Survey) -> DamageMap:
    centres = np.array([place.middle for place in survey.places]).reshape(-1, 2)
    x, y = target.surface.normal(centres).T.tolist()
    return DamageMap(
        x=tuple(x), y=tuple(y), lost=tuple(survey.losses.tolist()), samples=survey.worlds
    )
