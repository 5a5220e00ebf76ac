"""Add customers and other points to the part of the network that lies nearest to each."""

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.errors import InputError
from weakspot.geometry.segments import spell_point
from weakspot.io.draft import Draft
from weakspot.io.draft.nodes import GENERATION, SUPPLY, NodeFacts, demand_columns
from weakspot.io.draft.routes import from_tail_to_head
from weakspot.io.geo.nearest import nearest_lines, nearest_nodes
from weakspot.io.geo.points import points_over
from weakspot.io.geo.ruler import Ruler
from weakspot.io.options import Options
from weakspot.io.tables.table import Table
from weakspot.io.wording import counted
from weakspot.spelling import option


def attach_points(table: Table, draft: Draft, facts: NodeFacts, options: Options) -> list[str]:
    """Give each node the sums of the points that go to it. Return the columns that are left."""
    flag, places = option("--attach"), facts.coordinates
    if places is None:
        raise InputError(f"{flag} needs a network that has coordinates. Give it as a GIS file.")
    if (found := points_over(table, places, draft.crs, facts.geographic)) is None:
        raise InputError(f"{flag} needs points. Give a layer of them, or the columns x and y.")
    (table, points), ruler = found, Ruler(places, facts.geographic, draft.crs)
    within = ruler.read(options.attach, flag, draft.remarks)
    nodes = _nearest_ends(points, draft, places, facts.geographic, within)
    near, own = nodes >= 0, NodeFacts(len(points), [], {}, demand_name=options.demand)
    columns = [table.find(usual) for usual in (SUPPLY, GENERATION, ["weight"])]
    columns += [options.demand and table.match(options.demand), *demand_columns(table)]
    summed = table.without(table.without(columns).columns)
    used = own.take(summed, np.arange(len(points)), strict=True)
    if own.faults:
        raise InputError(next(iter(own.faults.values())))
    if not used:
        own.demands, own.demand_unit = np.ones(len(points)), "customers"
    if not near.any():
        least = np.min(nearest_nodes(points, places, facts.geographic)[1])
        raise InputError(
            f"No point lies within {ruler.spell(within)} of the network; the nearest is "
            f"{ruler.spell(least)} from a node. Check the coordinate systems, or raise {flag}."
        )
    note = (
        f"Attached {int(near.sum()):,} of {counted(len(points), 'point')}, each to the nearer end "
        "of its nearest link." + ("" if used else " Each counts as one customer.")
    )
    if not near.all():
        row = int(near.argmin())
        lost = "" if own.demands is None else f", with a demand of {own.demands[~near].sum():,.6g}"
        marked = 0 if own.supplies is None else int(own.supplies[~near].sum())
        where = f"at {spell_point(points[row])}" if np.isfinite(points[row, 0]) else "with no place"
        note += (
            f" Left out {int(np.sum(~near)):,} further than {ruler.spell(within)} from any link"
            f"{lost}{f' and {marked:,} of the supplies' if marked else ''}, such as "
            f"{table.place(row)} {where}; raise {flag} to count them."
        )
    (draft.remarks if near.all() else draft.notes).append(note)
    _add_up(own, nodes, facts)
    return list(table.without(used).columns)


def _nearest_ends(
    points: Floats, draft: Draft, places: Floats, geographic: bool, within: float
) -> Integers:
    """Return the nearer end of each point's nearest link, or -1 if no link is within reach."""
    ends = np.column_stack([draft.tails, draft.heads]).astype(np.int64)
    straight = places[ends]
    usable = np.asarray(np.isfinite(straight).all(axis=(1, 2)))
    usable &= True if draft.dropped is None else ~draft.dropped
    routes = from_tail_to_head(draft.routes or [None] * len(ends), draft.tails, draft.heads, places)
    lines = [
        None if not use else line if route is None else route
        for use, line, route in zip(usable.tolist(), straight, routes, strict=True)
    ]
    links, _, shares = nearest_lines(points, lines, geographic, within)
    near, nodes = links >= 0, np.full(len(points), -1)
    nodes[near] = ends[links[near], (shares[near] > 0.5).astype(np.int64)]
    return nodes


def _add_up(points: NodeFacts, nodes: Integers, facts: NodeFacts) -> None:
    """Give the nodes what their points have together."""
    near = nodes >= 0

    def total(values: Floats) -> Floats:
        return np.asarray(np.bincount(nodes[near], np.nan_to_num(values[near]), facts.count))

    if points.demands is not None:
        if facts.demands is not None and facts.demands.any():
            facts.remarks.append("The demands of the points replace all of the network's own.")
        facts.demands, facts.demand_unit = total(points.demands), points.demand_unit
        facts.faults.pop("demand", None)
    if (weights := points.amounts.get("weight")) is not None:
        facts.amounts["weight"] = total(weights)
        facts.remarks.append("Each node's weight is the sum over its points, and 0 if it has none.")
    if points.supplies is not None:
        supplied = total(points.supplies.astype(np.float64)) > 0
        facts.supplies = supplied if facts.supplies is None else facts.supplies | supplied
    if points.generation is not None:
        limited = ~np.isnan(points.generation)
        unlimited = total((~limited & np.asarray(points.supplies)).astype(np.float64)) > 0
        given = (total(limited.astype(np.float64)) > 0) & ~unlimited
        earlier = np.full(facts.count, np.nan) if facts.generation is None else facts.generation
        facts.generation = np.where(
            given, total(points.generation) + np.nan_to_num(earlier), earlier
        )
    facts.columns |= points.columns
