"""Lines with no named ends: join them where they meet, and say where they nearly do."""

import math
from itertools import pairwise

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from weakspot.arrays import Floats, Integers
from weakspot.errors import InputError
from weakspot.geometry.segments import spell_point
from weakspot.geometry.surfaces import surface_of
from weakspot.io.draft import Draft
from weakspot.io.geo.junctions import Drawing, check_pairs
from weakspot.io.geo.layer import Layer
from weakspot.io.geo.levels import apart_by_level, read_levels
from weakspot.io.geo.points import coordinate_columns, same_place
from weakspot.io.geo.ruler import Ruler
from weakspot.io.options import Options
from weakspot.io.tables.table import Table
from weakspot.io.wording import counted
from weakspot.spelling import option, switch

_NEAR = 0.05
"""Of the median distance between a line's own ends: a smaller gap is likely a slip."""
_SLOPPY = 0.2
"""If this share of the nodes have such a gap, the gaps themselves say how far to look."""
_MOST_GAIN = 1.1
"""If closing the gaps multiplies the connected pairs by more than this, the user must decide."""
_ROUNDING = 1e-12
"""Of the size of the coordinates: a smaller gap is none."""


def join_lines(layer: Layer, options: Options) -> Draft:
    """Return a draft with a node wherever lines meet, or come within `options.snap`."""
    if options.split and options.no_split:
        raise InputError(f"{switch('--split')} contradicts {switch('--no-split')}. Give one.")
    drawing, notes = Drawing(layer.of_kind("lines"), layer.geographic), list[str]()
    tips = drawing.points[drawing.tips]
    ruler = Ruler(tips.reshape(-1, 2), layer.geographic, layer.system)
    snap = 0.0 if options.snap is None else ruler.read(options.snap, option("--snap"), notes)
    near = _NEAR * float(np.median(surface_of(layer.geographic).between(tips[:, 0], tips[:, 1])))
    reach = snap + _ROUNDING * float(np.abs(drawing.spots).max())
    if not options.no_split:
        # An end on a slanting line is never exactly on it.
        slack = min(same_place(ruler.points, layer.geographic), near / 5 or np.inf)
        # In OpenStreetMap every node that roads share is a junction.
        parting = options.split or layer.find(("highway", "fclass")) is not None
        places = drawing.tees(snap + slack), drawing.shared_vertices(snap + slack, parting)
        drawing, reach = drawing.split(np.concatenate(places), slack), snap + 3 * slack
    levels, level_columns = read_levels(layer, layer.size, options.ignore)
    clusters, passes = apart_by_level(_clusters(drawing, reach), drawing, levels)
    # Nodes are numbered as they are first met, and lie at the first end that meets there.
    _, firsts, nodes = np.unique(clusters, return_index=True, return_inverse=True)
    ends = np.argsort(np.argsort(firsts))[nodes].reshape(-1, 2)
    points = drawing.points[drawing.tips.ravel()[np.sort(firsts)]]
    notes += _gaps(drawing, ends, max(near, 2 * snap), ruler, options)
    draft = _draft(layer, drawing, ends, points, None if options.no_split else 2 * reach)
    draft.notes, draft.used = notes, level_columns
    draft.remarks.append(
        f"No properties name the ends, so {counted(len(tips), 'line')} were joined where "
        f"{'their ends' if options.no_split else 'they'} meet, into "
        f"{counted(len(draft.tails), 'link')}. The parts of a line keep its properties"
        + ("." if draft.shares is None else ", and share its probability by their lengths.")
    )
    if passes:
        draft.remarks.append(
            f"At {counted(len(passes), 'place')}, such as {spell_point(drawing.points[passes[0]])}"
            ", lines pass each other on different levels or heights, and were kept apart."
        )
    return draft


def _clusters(drawing: Drawing, reach: float) -> Integers:
    """Return a number for each end of each line, equal for those within reach of each other."""
    tips = drawing.tips.ravel()
    _, firsts, at_spot = np.unique(
        drawing.points[tips] @ np.array([1, 1j]), return_index=True, return_inverse=True
    )
    tree = KDTree(drawing.spots[tips[firsts]])
    check_pairs(int(tree.count_neighbors(tree, reach)))
    return _components(len(firsts), tree.query_pairs(reach, output_type="ndarray"))[at_spot]


def _components(count: int, pairs: Integers) -> Integers:
    graph = coo_array((np.ones(len(pairs), np.bool_), tuple(pairs.T)), shape=(count, count))
    return np.asarray(connected_components(graph, directed=False)[1], dtype=np.int64)


def _draft(
    layer: Layer, drawing: Drawing, ends: Integers, points: Floats, stub: float | None
) -> Draft:
    """Make one link of the parts of a feature that follow each other with nothing between.

    If lines were split, a part no longer than `stub` whose ends were snapped together is dropped.
    """
    lengths, kept = drawing.lengths() + 1e-200, np.arange(len(ends))
    if stub is not None:
        stubs = (lengths <= stub) & (ends[:, 0] == ends[:, 1])
        kept = np.flatnonzero(~(stubs & np.isin(drawing.rows, drawing.rows[~stubs])))
    rows, (tails, heads), degrees = drawing.rows[kept], ends[kept].T, np.bincount(ends[kept].flat)
    follows = (rows[1:] == rows[:-1]) & (tails[1:] == heads[:-1]) & (degrees[tails[1:]] == 2)
    bounds = np.flatnonzero(np.concatenate([[True], ~follows, [True]]))
    starts, parts = bounds[:-1], [drawing.lines[at].points for at in kept.tolist()]
    used, nodes = np.unique([tails[starts], heads[bounds[1:] - 1]], return_inverse=True)
    tails, heads = nodes.reshape(2, -1).astype(np.uint32)
    rows, lengths = rows[starts], np.add.reduceat(lengths[kept], starts)
    shares = lengths / np.bincount(rows, lengths)[rows]
    return Draft(
        nodes=[f"n{number}" for number in range(1, len(used) + 1)],
        tails=tails,
        heads=heads,
        records=layer.take(rows.tolist()),
        routes=[
            parts[start] if stop == start + 1 else np.concatenate(parts[start:stop])
            for start, stop in pairwise(bounds.tolist())
        ],
        node_table=Table.of_columns(coordinate_columns(points[used], False), str),
        joined=True,
        shares=None if stub is None or np.all(shares == 1) else shares,
    )


def _gaps(
    drawing: Drawing, ends: Integers, near: float, ruler: Ruler, options: Options
) -> list[str]:
    """Return a note on ends that nearly meet a line, or raise it if much depends on them."""
    nodes, count = ends.ravel(), int(ends.max()) + 1
    component, dead = _components(count, ends), np.bincount(nodes) == 1
    loose = np.flatnonzero(dead[nodes] | (component[nodes] != np.bincount(component).argmax()))

    def misses(within: float) -> tuple[Integers, Integers, Floats]:
        """Return ends, a node of the line that each misses, and the gap; the least comes first."""
        tips, lines, _, gaps, to_ends = drawing.near_lines(loose, within)
        gaps = to_ends.min(axis=1) if options.no_split else gaps
        own, others = nodes[tips], ends[lines, 0]
        kept = (to_ends.min(axis=1) <= within) | (gaps <= within / 5)
        kept &= (dead[own] | (component[own] != component[others])) & (gaps > 0)
        kept &= (ends[tips // 2, :, np.newaxis] != ends[lines, np.newaxis]).all(axis=(1, 2))
        order = np.flatnonzero(kept)[np.argsort(gaps[kept], kind="stable")]
        return tips[order], others[order], gaps[order]

    def sizes(snap: float) -> Integers:
        closed = np.column_stack([nodes[tips], others])[gaps <= snap]
        return np.bincount(_components(count, np.concatenate([ends, closed])))

    tips, others, gaps = misses(near)
    if len(tips) == 0:
        return []
    if len(np.unique(nodes[tips])) > _SLOPPY * count:
        tips, others, gaps = misses(max(near, 3 * float(np.median(gaps))))
    least = gaps[np.unique(nodes[tips], return_index=True)[1]]
    first = drawing.points[drawing.tips.ravel()[tips[0]]]
    # Suggest the least round distance that closes the usual gaps and joins the most.
    steps = _round_numbers(float(np.median(least)), float(least.max()))
    tips, others, gaps = misses(max(near, steps[-1]))
    snap = min(steps, key=lambda step: len(sizes(step)))
    before, after = sizes(0), sizes(snap)
    note = (
        f"{counted(len(least), 'end')} nearly meet{'s' * (len(least) == 1)} another line, such as "
        f"the one at {spell_point(first)}, and the network has {counted(len(before), 'component')}."
        f" {option('--snap', ruler.as_option(snap))} would join {np.sum(least <= snap):,} of them "
        f"and leave {len(after):,}"
    )
    decided = options.snap is not None or options.split or options.no_split
    if not decided and after @ after > _MOST_GAIN * (before @ before):
        raise InputError(f"{note}. If the gaps are real, give {option('--snap', 0)}.")
    return [f"{note}."]


def _round_numbers(low: float, high: float) -> list[float]:
    """Return the round numbers above `low`, up to the first above `high`.

    >>> _round_numbers(0.7, 2.5)
    [1.0, 1.5, 2.0, 3.0]
    """
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    steps = [float(f"{digits}e{power}") for power in powers for digits in (1, 1.5, 2, 3, 5, 7)]
    last = next(step for step in steps if step > high)
    return [step for step in steps if low < step <= last]
