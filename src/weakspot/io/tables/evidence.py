"""Score each pair of columns as the two ends of links: by its data, its place and its names.

A point is a factor of e in the odds. `python -m benchmarks.tables --fit` finds the points for data
and place anew, by logistic regression on random tables.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from weakspot.io.tables import names
from weakspot.io.tables.clues import Clues, Pairing
from weakspot.io.tables.profiles import Profile

Pair = tuple[int, int]


class ColumnPlace(NamedTuple):
    """Where two columns stand."""

    adjacent: float
    customary: float
    """They are the pair that the header names best, or else the first two."""
    after_ids: float
    """They follow a first column that counts the rows or rises like a clock."""


CLUE_POINTS = Clues(
    shared=2.9,
    coincidence=0.7,
    balanced=1.1,
    unlike=-3.8,
    words=1.4,
    filled=2.9,
    completed=1.0,
    listed=2.4,
    outside=-2.5,
    ordered=2.9,
    meshed=1.1,
    connected=1.8,
    tree=0.9,
    star=5.9,
    loops=-5.9,
    any_loop=-1.6,
    avoided_loops=1.6,
    repeats=-5.5,
    any_repeat=-2.0,
    avoided_repeats=0.8,
    some_mirrored=-1.4,
    unique=-2.4,
    ids=-0.5,
    rising=1.2,
    clocks=-0.7,
    measured=-2.9,
)
PLACE_POINTS = ColumnPlace(adjacent=0.8, customary=1.4, after_ids=2.9)


@dataclass(frozen=True)
class Points:
    """What names and gaps add to a reading's score, and the lead that decides."""

    named: float = 8.0
    """The header calls them ends; `names.end_pairs` gives vaguer names a part of this."""
    named_otherwise: float = -4.0
    """For each column whose name says that it is an id, a time, a length or the like."""
    missing: float = -10.0
    """For each column, by its share of gaps and placeholders."""
    any_missing: float = -5.0
    """Between pairs that the header calls ends: prefer the one that loses no row."""
    margin: float = 4.0
    """The lead that makes a reading clearly best. More refuses more, and misreads less."""
    named_margin: float = 1.5
    """The lead that a pair which the header calls ends needs over an earlier such pair."""


POINTS = Points()


class Reading(NamedTuple):
    """Two columns as the ends of links."""

    pair: Pair
    score: float
    links: Pairing
    clues: Clues
    place: ColumnPlace


def customary_pair(header: Sequence[str] | None) -> Pair:
    """Return the ends that a header names, or else the first two that it calls nothing else."""
    if header and (pair := names.end_columns(header)):
        return pair
    free = [at for at, name in enumerate(header or ()) if not names.is_attribute(name)]
    return (free[0], free[1]) if len(free) > 1 else (0, 1)


def score_pairs(
    columns: Mapping[int, Profile],
    header: Sequence[str] | None,
    coverage: float = 1.0,
    pairs: Sequence[Pair] | None = None,
) -> list[Reading]:
    """Return the readings, best first. `coverage` is the share of the rows that were sampled."""
    named = names.end_pairs(header) if header else {}
    customary = customary_pair(header)
    attributes = {at for at in columns if header and names.is_attribute(header[at])}
    labelled = 0 in columns and (columns[0].counts_rows or columns[0].ticks)
    if pairs is None:
        pairs = [p[::-1] if p[::-1] in named else p for p in combinations(sorted(columns), 2)]
        pairs = [p for p in pairs if p == customary or len({columns[at].measured for at in p}) == 1]
    readings = []
    for pair in pairs:
        links = Pairing(columns[pair[0]], columns[pair[1]], coverage)
        clues = links.clues(customary=pair == customary)
        place = ColumnPlace(
            adjacent=abs(pair[0] - pair[1]) == 1,
            customary=pair == customary and not attributes.issuperset(pair),
            after_ids=labelled and sorted(pair) == [1, 2],
        )
        score = float(np.dot([*CLUE_POINTS, *PLACE_POINTS], [*clues, *place]))
        score += POINTS.named * named.get(pair, 0)
        score += POINTS.named_otherwise * len(attributes.intersection(pair))
        score += POINTS.missing * sum(columns[at].missing for at in pair)
        readings.append(Reading(pair, score, links, clues, place))
    return sorted(readings, key=lambda reading: -reading.score)


def same_network(columns: Mapping[int, Profile], one: Pair, other: Pair) -> bool:
    """Tell whether two readings only call the nodes differently, such as by name and by id."""
    return any(_renames(columns, one, way) for way in (other, other[::-1]))


def _renames(columns: Mapping[int, Profile], one: Pair, other: Pair) -> bool:
    ours, theirs = (np.concatenate([columns[at].codes for at in pair]) for pair in (one, other))
    filled = (ours >= 0) & (theirs >= 0)
    ours, theirs = ours[filled], theirs[filled]
    matches = len(np.unique(ours << 32 | theirs))
    return 0 < matches <= 1.02 * min(len(np.unique(ours)), len(np.unique(theirs)))
