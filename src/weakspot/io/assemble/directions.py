"""Which records run one way, as a column of a table or a GIS file says."""

import numpy as np

from weakspot.arrays import Integers
from weakspot.errors import InputError
from weakspot.io.assemble.repeats import has_opposite, one_way_note
from weakspot.io.draft import Draft
from weakspot.io.options import Options
from weakspot.io.tables import names
from weakspot.io.tables.words import NO, YES, Words, meanings
from weakspot.io.wording import listed, quoted
from weakspot.spelling import option, switch

_FORWARD, _BOTH, _BACKWARD = 1, 0, -1
_WAYS = meanings(
    {
        _FORWARD: "ft forward forwards fwd ab oneway directed unidirectional positive indirection",
        _BOTH: "b both bothways bothdirections twoway bidirectional undirected reversible "
        "alternating",
        _BACKWARD: "-1 tf reverse reversed backward backwards ba negative inoppositedirection",
    }
)
_IS_ONE_WAY = {**_WAYS, **meanings({_FORWARD: YES, _BOTH: NO}), "": _BOTH}
_IS_TWO_WAY = meanings({_BOTH: YES, _FORWARD: NO})
_DIRECTION = {**_WAYS, **meanings({_FORWARD: "1", _BOTH: "0"}), "": _BOTH}
_LETTERS = {"f": _FORWARD, "t": _BACKWARD, "b": _BOTH, "": _BOTH}
"""From the first node, to it, or both: the code of Geofabrik's and of HERE's roads."""
_DECLARING = {
    "type": meanings({_FORWARD: "directed", _BOTH: "undirected"}),
    "directed": meanings({_FORWARD: "1 true yes", _BOTH: "0 false no"}),
}
"""Gephi's and GMNS's columns, which say what each row is."""
_CODES = {
    **dict.fromkeys(
        ("oneway", "isoneway", "unidirectional", "isdirected", "directed"), _IS_ONE_WAY
    ),
    **dict.fromkeys(("twoway", "istwoway", "bidirectional", "isbidirectional"), _IS_TWO_WAY),
    **dict.fromkeys(("direction", "dir", "dirflag", "directionality", "dirtravel"), _DIRECTION),
    **dict.fromkeys(("traveldirection", "traveldir", "trafficdirection", "trafdir"), _DIRECTION),
    **dict.fromkeys(("flowdirection", "flowdir"), _DIRECTION),
}
_COMPASS = frozenset(meanings({0: "n s e w ne nw se sw nb sb eb wb north south east west"}))
_MOSTLY = 0.9


def read_directions(draft: Draft, options: Options) -> None:
    """Mark the one-way records, and turn round those that run against the order of their ends."""
    table = draft.records
    if options.one_way is not None:
        name = table.require(options.one_way, option("--one-way"))
    elif draft.one_way is None and _take_declared(draft):
        return
    elif (found := table.find(tuple(_CODES))) and not draft.settled:
        name = found
    else:
        if options.directed and draft.joined:
            draft.notes.append(
                "Each line runs one way, in the direction in which it is drawn. If some run both "
                f"ways, name the column that says which with {option('--one-way')}."
            )
        return
    words = Words.of(table, name)
    if (ways := _ways(name, words)) is None:
        _not_understood(name, words, draft, options)
    elif _lists_each_direction(draft, ways):
        draft.columns["direction"] = name
        if options.directed and not np.any(draft.one_way):
            draft.one_way = (ways != _BOTH) | has_opposite(draft.tails, draft.heads)
    elif draft.one_way is not None and options.one_way is None:
        _note_overruled(name, ways, draft, options)
    else:
        _apply(name, ways, draft, options)


def _take_declared(draft: Draft) -> bool:
    for usual, code in _DECLARING.items():
        if name := draft.records.find([usual]):
            words = Words.of(draft.records, name)
            if set(words.distinct) <= code.keys():
                draft.one_way, draft.columns["direction"] = words.decoded(code) == _FORWARD, name
                return True
    return False


def _ways(name: str, words: Words) -> Integers | None:
    """Return the way in which each record runs, or None if the column's code is unknown."""
    found, code = set(words.distinct), _CODES.get(names.key(name), _IS_ONE_WAY)
    if found <= _LETTERS.keys() and ("b" in found or code is _DIRECTION):
        return words.decoded(_LETTERS)
    # A capital T or F alone may be true or false as well as to or from. Beside FT, N is no way.
    in_doubt = {"T", "F"} & set(words.spellings) or ("n" in found and found & {"ft", "tf"})
    return words.decoded(code) if found <= code.keys() and not in_doubt else None


def _not_understood(name: str, words: Words, draft: Draft, options: Options) -> None:
    cause = f"The directions in {quoted(name)} are not understood: {listed(words.spellings, 6)}."
    remedy = "Write 1 for a link that runs as it is listed, -1 for the other way, and 0 for both."
    if options.one_way is not None:
        raise InputError(f"{cause} {remedy}")
    if options.directed or not set(words.distinct) <= {*_COMPASS, ""}:
        draft.notes.append(f"{cause} {remedy} Then {switch('--directed')} will follow them.")


def _lists_each_direction(draft: Draft, ways: Integers) -> bool:
    """Tell whether two-way links already have a record for each direction, as OSMnx gives them."""
    both = (ways == _BOTH) & (draft.tails != draft.heads)
    if not both.any() or np.any(ways == _BACKWARD):
        return False
    return bool(has_opposite(draft.tails[both], draft.heads[both]).mean() >= _MOSTLY)


def _note_overruled(name: str, ways: Integers, draft: Draft, options: Options) -> None:
    if options.directed and np.any(ways != np.asarray(draft.one_way)):
        draft.notes.append(
            f"The input declares other directions than {quoted(name)} gives, and those were taken; "
            f"{option('--one-way', name)} takes the column."
        )


def _apply(name: str, ways: Integers, draft: Draft, options: Options) -> None:
    draft.columns["direction"] = name
    if options.directed:
        back, ends = ways == _BACKWARD, (draft.tails, draft.heads)
        draft.tails, draft.heads = np.where(back, ends[::-1], ends)
        draft.one_way = ways != _BOTH
    elif np.any(ways != _BOTH):
        draft.notes.append(f"{quoted(name)} gives directions. {one_way_note(draft, ways != _BOTH)}")
