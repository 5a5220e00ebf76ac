"""Which records run one way, by their marks and by what the file declares."""

import re

import numpy as np

from weakspot.arrays import Flags, Integers
from weakspot.io.assemble.repeats import Directions, has_opposite
from weakspot.io.assemble.statuses import barred_directions
from weakspot.io.draft import Draft
from weakspot.io.options import Options
from weakspot.io.tables import names
from weakspot.io.tables.table import Table, as_text
from weakspot.io.tables.words import NO, YES, Words, meanings
from weakspot.spelling import option, switch

_FORWARD, _BOTH, _BACKWARD, _UNMARKED, _UNCLEAR = 1, 0, -1, 2, 3
_WAYS = meanings(
    {
        _FORWARD: "ft forward forwards fwd ab oneway directed unidirectional positive indirection",
        _BOTH: "b both bothways bothdirections twoway bidirectional undirected reversible "
        "alternating",
        _BACKWARD: "-1 tf reverse reversed backward backwards ba negative inoppositedirection",
    }
) | {"": _UNMARKED}
_IS_ONE_WAY = {**_WAYS, **meanings({_FORWARD: YES, _BOTH: NO})}
_IS_TWO_WAY = {**meanings({_BOTH: YES, _FORWARD: NO}), "": _UNMARKED}
_DIRECTION = {**_WAYS, **meanings({_FORWARD: "1", _BOTH: "0"})}
_LETTERS = {"f": _FORWARD, "t": _BACKWARD, "b": _BOTH, "": _UNMARKED}
"""From the first node, to it, or both: the code of Geofabrik's and of HERE's roads."""
_CODES = {
    **dict.fromkeys(
        ("oneway", "isoneway", "unidirectional", "isdirected", "directed"), _IS_ONE_WAY
    ),
    **dict.fromkeys(("twoway", "istwoway", "bidirectional", "isbidirectional"), _IS_TWO_WAY),
    **dict.fromkeys(("direction", "dir", "dirflag", "directionality", "dirtravel"), _DIRECTION),
    **dict.fromkeys(("traveldirection", "traveldir", "trafficdirection", "trafdir"), _DIRECTION),
    **dict.fromkeys(("flowdirection", "flowdir"), _DIRECTION),
}
_IMPLIED = {"highway": "motorway", "junction": "roundabout circular"}
"""The tags that make a way of OpenStreetMap one-way, unless it is marked otherwise."""
_MOSTLY = 0.9


def read_directions(draft: Draft, options: Options) -> Directions:
    """Return how each record runs, having turned round those that run from head to tail."""
    is_drawing = draft.one_way is True
    arcs = _declared_arcs(draft) if draft.one_way is None else None
    if arcs is not None:
        draft.one_way = arcs
        is_drawing = draft.columns["direction"] != "directed" and bool(arcs.all())
    count = len(draft.tails)
    if options.undirected:
        return Directions(np.zeros(count, bool), np.ones(count, bool))
    is_arc = np.broadcast_to(options.directed if draft.one_way is None else draft.one_way, count)
    may_be_marked = draft.one_way is None or is_drawing or options.one_way is not None
    ways = _marks(draft, options) if may_be_marked else None
    if ways is None:
        ways = np.full(count, _UNMARKED)
    _turn(draft, ways == _BACKWARD)
    is_marked, links = np.abs(ways) == _FORWARD, draft.tails != draft.heads
    if (
        is_drawing
        and not options.directed
        and np.all(ways == _UNMARKED)
        and links.any()
        and not has_opposite(draft.tails[links], draft.heads[links]).any()
    ):
        draft.reading.append("its arrows are read both ways")
        draft.remarks.append(
            "The input is declared directed, but no link has its reverse, as in a drawing. Each "
            f"link runs both ways; {switch('--directed')} follows the arrows."
        )
        is_arc = np.zeros(count, bool)
    one_way = is_marked | (is_arc & (ways == _UNMARKED))
    if options.repeats == "parallel" and is_arc.all():
        one_way |= _lists_each_direction(draft, links & ~one_way)
    if options.directed and not one_way.any() and links.any():
        draft.notes.append(f"{switch('--directed')} has no effect: every link is marked two-way.")
    return Directions(one_way, ~(one_way if options.directed else is_marked))


def _declared_arcs(draft: Draft) -> Flags | None:
    """Return the records that Gephi's or GMNS's column calls directed."""
    declaring = {
        "type": meanings({_FORWARD: "directed", _BOTH: "undirected"}),
        "directed": meanings({_FORWARD: "1 true yes", _BOTH: "0 false no"}),
    }
    for usual, code in declaring.items():
        if name := draft.records.find([usual]):
            words = Words.of(draft.records, name)
            if set(words.distinct) <= code.keys():
                draft.columns["direction"] = name
                return np.asarray(words.decoded(code) == _FORWARD)
    return None


def _marks(draft: Draft, options: Options) -> Integers | None:
    """Return the way that each record is marked to run, if any column says so."""
    table = draft.records
    if options.one_way is not None:
        name = table.require(options.one_way, option("--one-way"))
        return _of_column(draft, table, name, strict=True)
    if draft.one_way is None and (ways := _of_costs(draft)) is not None:
        return ways
    table = _with_other_tags(table)
    found = table.find(tuple(_CODES))
    ways = _of_column(draft, table, found, strict=False) if found else None
    if draft.one_way is not None:
        return ways
    for tag, values in _IMPLIED.items():
        if column := table.find([tag]):
            implied = Words.of(table, column).decoded(meanings({_FORWARD: values}), _UNMARKED)
            ways = implied if ways is None else np.where(ways == _UNMARKED, implied, ways)
            draft.used += [column] * (_FORWARD in implied)
    return ways


def _of_column(draft: Draft, table: Table, name: str, *, strict: bool) -> Integers | None:
    """Read a column of marks. Unless `strict`, one that turns out to be something else is None."""
    words, code = Words.of(table, name), _CODES.get(names.key(name), _IS_ONE_WAY)
    found = set(words.distinct)
    if found <= _LETTERS.keys() and ("b" in found or code is _DIRECTION):
        ways = words.decoded(_LETTERS)
    else:
        # A capital T or F may be true or false as well as to or from. Beside FT, N is no way.
        in_doubt = {text.lower() for text in words.spellings if text in ("T", "F")}
        in_doubt |= {"n"} if found & {"ft", "tf"} else set()
        ways = words.decoded({k: v for k, v in code.items() if k not in in_doubt}, _UNCLEAR)
    if (unclear := ways == _UNCLEAR).any():
        if not strict and draft.one_way is not None:
            ways[unclear] = _UNMARKED  # The file's own arcs say how these run.
        elif not strict and code is _DIRECTION and unclear.sum() > np.sum(ways <= _FORWARD):
            return None  # Such as a bearing, or a point of the compass.
        else:
            remedy = (
                "Write 1 for a link that runs as it is listed, -1 for the other way, and 0 for "
                f"both; or let all links run both ways with {switch('--undirected')}."
            )
            raise table.error(int(unclear.argmax()), name, "which is no clear direction", remedy)
    draft.columns["direction"] = name
    return ways


def _of_costs(draft: Draft) -> Integers | None:
    """Read pgRouting's costs. If they bar no direction, a column of marks may still do so."""
    there, back = barred = barred_directions(draft)
    reverse = draft.records.find(["reversecost"])
    if reverse is None or (not barred.any() and draft.records.find(tuple(_CODES))):
        return None
    draft.columns["direction"] = reverse
    return np.asarray(back.astype(np.int64) - there)


def _with_other_tags(table: Table) -> Table:
    """Add the tags that GDAL's export of OpenStreetMap packs into one column."""
    if "other_tags" not in table.columns:
        return table
    packed = list(map(as_text, table.objects("other_tags")))
    tags = {
        tag: [(found := re.search(f'"{tag}"=>"([^"]*)"', text)) and found[1] for text in packed]
        for tag in ("oneway", "junction")
    }
    return Table({**Table.of_columns(tags, table.place).columns, **table.columns}, table.place)


def _turn(draft: Draft, backward: Flags) -> None:
    if backward.any():
        ends = (draft.tails, draft.heads)
        draft.tails, draft.heads = np.where(backward, ends[::-1], ends)


def _lists_each_direction(draft: Draft, two_way: Flags) -> Flags:
    """Flag the two-way records that are one direction of their link, as OSMnx lists them."""
    found = two_way.copy()
    found[two_way] = has_opposite(draft.tails[two_way], draft.heads[two_way])
    return found if found.sum() >= _MOSTLY * two_way.sum() else np.zeros_like(found)
