"""Lines with no named ends: join them where their ends meet, and say where they nearly do."""

import math
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from weakspot.arrays import Flags, Floats, Integers
from weakspot.errors import InputError
from weakspot.geometry.segments import spell_point
from weakspot.geometry.surfaces import surface_of
from weakspot.io.geo.junctions import Drawing
from weakspot.io.geo.layer import Layer, Part
from weakspot.io.geo.levels import CLEARANCE, Levels, passing, read_levels
from weakspot.io.geo.points import same_place
from weakspot.io.geo.ruler import Ruler
from weakspot.io.options import Options
from weakspot.io.wording import counted, listed
from weakspot.spelling import option, switch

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
    shares: Floats | None = None
    """The share of its feature's length that each line has, if lines were split."""
    level_columns: list[str] = field(default_factory=list)


def join_lines(layer: Layer, options: Options, notes: list[str]) -> Joined:
    """Return the nodes at which lines meet, or come within `options.snap` of each other."""
    lines, surface = layer.of_kind("lines"), surface_of(layer.geographic)
    levels = read_levels(layer, layer.size, options.ignore)
    drawing = Drawing(lines, levels.codes[[line.row for line in lines]], layer.geographic)
    tips = drawing.points[drawing.tips.ravel()]
    ruler = Ruler(tips, layer.geographic, layer.system)
    within = 0.0 if options.snap is None else ruler.read(options.snap, option("--snap"), notes)
    near = _NEAR * float(np.median(surface.between(tips[0::2], tips[1::2])))
    # An end on a slanting line is never exactly on it.
    slack = min(same_place(tips, layer.geographic), near / 5 or np.inf)
    reach = within + rounding(drawing.spots)
    if options.split:
        lines, reach = _split(drawing, within + slack, slack, levels, notes), within + 3 * slack
        drawing = Drawing(lines, levels.codes[[line.row for line in lines]], layer.geographic)
        tips = drawing.points[drawing.tips.ravel()]
    spots, firsts, at_spot = np.unique(
        tips[:, 0] + 1j * tips[:, 1], return_index=True, return_inverse=True
    )
    tree = KDTree(surface.in_space(tips[firsts]))
    if tree.count_neighbors(tree, reach) > _MOST_PAIRS:
        raise InputError(
            f"{option('--snap', ruler.as_option(within))} joins most ends to each other. Lower it."
        )
    clusters = _components(len(spots), tree.query_pairs(reach, output_type="ndarray"))[at_spot]
    codes = levels.codes[[line.row for line in lines]] * options.split
    clusters, passes = _apart_by_level(clusters, drawing, np.repeat(codes, 2))
    # Nodes are numbered as they are first met, and lie at the first end that meets there.
    _, founders, nodes = np.unique(clusters, return_index=True, return_inverse=True)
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
    _note_near_misses(
        joined, tree, joined.ends.ravel()[firsts], max(near, 2 * within), ruler, notes
    )
    if passes:
        notes.append(
            f"At {counted(len(passes), 'place')}, such as {spell_point(tips[passes[0]])}, lines "
            "that "
            "end there were kept apart, since they run through on different levels or heights."
        )
    if not options.split:
        _note_junctions(
            drawing, max(reach, slack), max(reach, slack, near / 50), layer, ruler, notes
        )
        return _with_parts_rejoined(joined)
    _note_loose_ends(drawing, reach, max(near / 5, 2 * within), ruler, notes)
    joined = _with_parts_rejoined(_without_stubs(joined, drawing.lengths() <= 2 * reach))
    rows = np.array([line.row for line in joined.lines])
    lengths = Drawing(joined.lines, rows, layer.geographic).lengths() + 1e-200
    return replace(
        joined, shares=lengths / np.bincount(rows, lengths)[rows], level_columns=levels.columns
    )


def _split(
    drawing: Drawing, within: float, slack: float, levels: Levels, notes: list[str]
) -> list[Part]:
    """Return the lines, cut wherever another one on their level meets them."""
    tees, shared = drawing.tees(within), drawing.shared_vertices(within)
    places, level = np.append(tees.places, shared.places), np.append(tees.level, shared.level)
    lines = drawing.split(places[level], slack)
    notes.append(
        f"Split the lines at {counted(len(lines) - len(drawing.tips), 'place')}. The parts of a "
        "line keep its id and properties, and share its probability by their lengths."
    )
    if not level.all():
        spots = np.unique(drawing.at(places[~level]), axis=0)
        by = f"{listed(levels.columns)} or by height" if levels.columns else "height"
        notes[-1] += (
            f" At {counted(len(spots), 'place')}, such as {spell_point(spots[0])}, lines touch but "
            f"were kept apart by {by}."
        )
    return lines


def _apart_by_level(
    clusters: Integers, drawing: Drawing, codes: Integers
) -> tuple[Integers, list[int]]:
    """Part the clusters of ends in which lines only pass each other. Also return an end of each."""
    tips = drawing.tips.ravel()
    heights, order = drawing.heights[tips], np.argsort(clusters, kind="stable")
    starts = np.flatnonzero(np.diff(clusters[order], prepend=-1))
    sizes = np.diff(starts, append=len(order))

    def spread(values: Floats | Integers) -> Floats:
        ordered = values[order]
        return np.asarray(
            np.maximum.reduceat(ordered, starts) - np.minimum.reduceat(ordered, starts)
        )

    mixed = (sizes >= 4) & ((spread(codes) > 0) | (spread(heights) > CLEARANCE))
    ways = drawing.spots[(drawing.tips + np.array([1, -1])).ravel()] - drawing.spots[tips]
    clusters, passes = clusters.copy(), []
    for start, size in zip(starts[mixed].tolist(), sizes[mixed].tolist(), strict=True):
        ends = order[start : start + size]
        if (levels := passing(codes[ends], heights[ends], ways[ends])).any():
            clusters[ends] += len(tips) * levels
            passes.append(int(ends[0]))
    return clusters, passes


def _without_stubs(joined: Joined, short: Flags) -> Joined:
    """Drop the short parts of a split line whose two ends were snapped together."""
    rows = np.array([line.row for line in joined.lines])
    stubs = short & (joined.ends[:, 0] == joined.ends[:, 1])
    kept = ~(stubs & np.isin(rows, rows[~stubs]))
    lines = [line for line, keep in zip(joined.lines, kept.tolist(), strict=True) if keep]
    return Joined(lines, joined.ends[kept], joined.places)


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


def _note_junctions(
    drawing: Drawing, touching: float, near: float, layer: Layer, ruler: Ruler, notes: list[str]
) -> None:
    """Point out lines on one level that meet away from their ends."""
    kinds = {
        "a line ends on the middle of another and is not joined to it": drawing.tees(near),
        "two lines share a vertex and are not joined": drawing.shared_vertices(touching),
    }
    for kind, (places, gaps, level) in kinds.items():
        if level.any():
            spots, first = drawing.at(places[level]), int(places[level][0])
            line = layer.of_kind("lines")[drawing.owners[first]]
            remedy = switch("--split")
            if (widest := float(gaps[level].max())) > touching:
                remedy += f" {option('--snap', ruler.as_option(_round_numbers(widest, widest)[0]))}"
            notes.append(
                f"At {counted(len(np.unique(spots, axis=0)), 'place')} {kind}, such as at "
                f"{spell_point(spots[0])} on {layer.place(line.row)}. If they are connected, add "
                f"{remedy}."
            )


def _note_loose_ends(
    drawing: Drawing, reach: float, near: float, ruler: Ruler, notes: list[str]
) -> None:
    """Point out ends that stop just short of the middle of another line, or just beyond it."""
    places, gaps, level = drawing.tees(near)
    if (loose := level & (gaps > reach)).any():
        widest = float(gaps[loose].max())
        notes.append(
            f"At {counted(int(loose.sum()), 'place')}, such as "
            f"{spell_point(drawing.at(places[loose])[0])}, a line ends near the middle of another; "
            f"{option('--snap', ruler.as_option(_round_numbers(widest, widest)[0]))} joins them."
        )


def _with_parts_rejoined(joined: Joined) -> Joined:
    """Make one line of those parts of a feature that follow each other with nothing between."""
    degrees = np.bincount(joined.ends.ravel())
    runs: list[list[Part]] = []
    ends: list[list[int]] = []
    for line, (tail, head) in zip(joined.lines, joined.ends.tolist(), strict=True):
        same = bool(runs) and runs[-1][0].row == line.row
        if same and tail == ends[-1][1] and degrees[tail] == 2:
            runs[-1].append(line)
            ends[-1][1] = head
        else:
            runs.append([line])
            ends.append([tail, head])
    lines = [
        Part(run[0].row, "lines", np.concatenate([part.points for part in run]))
        if run[1:]
        else run[0]
        for run in runs
    ]
    used, renumbered = np.unique(ends, return_inverse=True)
    return Joined(lines, renumbered.reshape(-1, 2), joined.places[used])
