"""Lines with no named ends: join them where their ends meet, and say where they nearly do."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from weakspot.arrays import Floats, Integers
from weakspot.errors import InputError
from weakspot.geometry.libraries import require
from weakspot.geometry.segments import spell_point
from weakspot.geometry.surfaces import surface_of
from weakspot.io.geo.layer import Layer, Part
from weakspot.io.geo.named import tips_of
from weakspot.io.geo.ruler import Ruler
from weakspot.io.wording import counted
from weakspot.spelling import option

_NEAR = 0.05
"""Of the median distance between a line's own ends: a smaller gap is likely a slip."""
_SLOPPY = 0.2
"""If this share of the nodes have such a gap, the gaps themselves say how far to look."""
_ROUNDING = 1e-12
"""Of the size of the coordinates: a smaller gap is none."""
_MOST_PAIRS = 20_000_000


@dataclass
class Joined:
    """Lines, and the nodes at which they meet."""

    lines: list[Part]
    ends: Integers
    """The two nodes of each line."""
    places: Floats


def join_lines(layer: Layer, snap: object, notes: list[str]) -> Joined:
    """Return the nodes at which the ends of lines meet, or come within `snap` of each other."""
    lines, surface = layer.of_kind("lines"), surface_of(layer.geographic)
    tips = tips_of([line.points for line in lines]).reshape(-1, 2)
    ruler = Ruler(tips, layer.geographic, layer.system)
    spots, firsts, at_spot = np.unique(tips, axis=0, return_index=True, return_inverse=True)
    tree = KDTree(surface.in_space(spots))
    within = 0.0 if snap is None else ruler.read(snap, option("--snap"), notes)
    reach = within + rounding(tree.data)
    if tree.count_neighbors(tree, reach) > _MOST_PAIRS:
        raise InputError(
            f"{option('--snap', ruler.as_option(within))} joins most ends to each other. Lower it."
        )
    clusters = _components(len(spots), tree.query_pairs(reach, output_type="ndarray"))
    # Nodes are numbered as they are first met, and lie at the first end that meets there.
    _, founders, nodes = np.unique(clusters[at_spot], return_index=True, return_inverse=True)
    numbers = np.argsort(np.argsort(founders))
    joined = Joined(lines, numbers[nodes].reshape(-1, 2), tips[np.sort(founders)])
    meeting = np.bincount(joined.ends.ravel())
    moved = int(np.count_nonzero(np.any(joined.places[joined.ends.ravel()] != tips, axis=1)))
    notes.append(
        f"No properties name the ends, so lines join where their ends meet: "
        f"{meeting[meeting > 1].sum():,} of {len(tips):,} ends were joined, at "
        f"{counted(int(np.sum(meeting > 1)), 'node')}"
        + (f"; {moved:,} across a gap of up to {ruler.spell(within)}." if within else ".")
    )
    near = _NEAR * float(np.median(surface.between(tips[0::2], tips[1::2])))
    _note_near_misses(
        joined, tree, joined.ends.ravel()[firsts], max(near, 2 * within), ruler, notes
    )
    _note_tees(joined, layer, max(reach, near / 50), notes)
    return _with_parts_rejoined(joined)


def rounding(points: Floats) -> float:
    """Return the distance below which two points in space are the same."""
    return _ROUNDING * float(np.abs(points).max(initial=0))


def _components(count: int, pairs: Integers) -> Integers:
    graph = coo_array((np.ones(len(pairs), np.bool_), tuple(pairs.T)), shape=(count, count))
    return np.asarray(connected_components(graph, directed=False)[1], dtype=np.int64)


def _note_near_misses(
    joined: Joined, tree: KDTree, nodes: Integers, near: float, ruler: Ruler, notes: list[str]
) -> None:
    """Point out gaps at dead ends and between pieces. `nodes` has each spot's node."""
    count = len(joined.places)
    missing, gaps = _gaps(joined, tree, nodes, near)
    if len(missing) == 0:
        pieces = counted(int(_components(count, joined.ends).max()) + 1, "piece")
        notes[-1] += f" No others nearly meet, within {ruler.spell(near)}; the lines form {pieces}."
        return
    if len(missing) > _SLOPPY * count:
        missing, gaps = _gaps(joined, tree, nodes, max(near, 3 * float(np.median(gaps))))

    def pieces_within(snap: float) -> int:
        closed = nodes[tree.query_pairs(snap, output_type="ndarray")]
        return int(_components(count, np.concatenate([joined.ends, closed])).max()) + 1

    # Suggest the least round distance that closes the usual gaps and leaves the fewest pieces.
    steps = _round_numbers(float(np.median(gaps)), float(gaps.max()))
    snap = min(steps, key=pieces_within)
    notes.append(
        f"{counted(len(gaps), 'end')} nearly meet{'s' * (len(gaps) == 1)} another, such as the one "
        f"at {spell_point(joined.places[missing[gaps.argmin()]])}, and the network is in "
        f"{counted(pieces_within(0), 'piece')}. {option('--snap', ruler.as_option(snap))} would "
        f"join {np.count_nonzero(gaps <= snap):,} of them and leave "
        f"{counted(pieces_within(snap), 'piece')}."
    )


def _gaps(joined: Joined, tree: KDTree, nodes: Integers, near: float) -> tuple[Integers, Floats]:
    """Return the nodes that are dead ends near another node or near another piece, and how near."""
    count = len(joined.places)
    pieces, degrees = _components(count, joined.ends), np.bincount(joined.ends.ravel())
    distances, neighbours = map(np.asarray, tree.query(tree.data, 8, distance_upper_bound=near))
    spots, ranks = np.nonzero(np.isfinite(distances))
    pairs = nodes[np.column_stack([spots, neighbours[spots, ranks]])]
    linked = np.isin(np.sort(pairs) @ (count, 1), np.sort(joined.ends) @ (count, 1))
    loose = (degrees[pairs[:, 0]] == 1) | (pieces[pairs[:, 0]] != pieces[pairs[:, 1]])
    missed = loose & ~linked & (pairs[:, 0] != pairs[:, 1])
    gaps = np.full(count, np.inf)
    np.minimum.at(gaps, pairs[missed, 0], distances[spots, ranks][missed])
    return np.flatnonzero(gaps < np.inf), gaps[gaps < np.inf]


def _round_numbers(low: float, high: float) -> list[float]:
    """Return the round numbers above `low`, up to the first above `high`.

    >>> _round_numbers(0.7, 2.5)
    [1.0, 1.5, 2.0, 3.0]
    """
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    steps = [float(f"{digits}e{power}") for power in powers for digits in (1, 1.5, 2, 3, 5, 7)]
    last = next(step for step in steps if step > high)
    return [step for step in steps if low < step <= last]


def _note_tees(joined: Joined, layer: Layer, within: float, notes: list[str]) -> None:
    """Point out ends that touch another line away from its ends."""
    shapely = require("shapely", "Joining lines by their geometry")
    sizes = [len(line.points) for line in joined.lines]
    vertices, places = np.concatenate([line.points for line in joined.lines]), joined.places
    if layer.geographic:  # To km, which near the network's middle latitude is close enough.
        km = 111.2 * np.array([math.cos(math.radians(np.median(places[:, 1]))), 1])
        vertices, places = vertices * km, places * km
    shapes = shapely.linestrings(vertices, indices=np.repeat(np.arange(len(sizes)), sizes))
    nodes, lines = shapely.STRtree(shapes).query(shapely.points(places), "dwithin", within)
    to_ends = np.linalg.norm(places[joined.ends[lines]] - places[nodes, np.newaxis], axis=-1)
    midway = to_ends.min(axis=1, initial=np.inf) > 2 * within
    if midway.any():
        node, line, count = nodes[midway][0], lines[midway][0], len(set(nodes[midway]))
        notes.append(
            f"At {counted(count, 'place')} a line ends on the middle of another and is not joined "
            f"to it, such as at {spell_point(joined.places[node])} on "
            f"{layer.place(joined.lines[line].row)}. If they are connected, split the lines there, "
            "as QGIS does with 'Split with lines'."
        )


def _with_parts_rejoined(joined: Joined) -> Joined:
    """Make one line of those parts of a feature that follow each other with nothing between."""
    degrees = np.bincount(joined.ends.ravel())
    lines: list[Part] = []
    ends: list[list[int]] = []
    for line, (tail, head) in zip(joined.lines, joined.ends.tolist(), strict=True):
        same = bool(lines) and lines[-1].row == line.row
        if same and tail == ends[-1][1] and degrees[tail] == 2:
            lines[-1] = line._replace(points=np.concatenate([lines[-1].points, line.points]))
            ends[-1][1] = head
        else:
            lines.append(line)
            ends.append([tail, head])
    used, renumbered = np.unique(ends, return_inverse=True)
    return Joined(lines, renumbered.reshape(-1, 2), joined.places[used])
