"""Which records and nodes are out of service, as their columns say."""

import re
from dataclasses import replace

import numpy as np

from weakspot.arrays import Flags, Integers
from weakspot.errors import InputError
from weakspot.io.draft import Draft
from weakspot.io.draft.nodes import NodeFacts
from weakspot.io.options import Options
from weakspot.io.tables import names
from weakspot.io.tables.links import read_conditions
from weakspot.io.tables.table import Table
from weakspot.io.tables.words import NO, YES, Words, meanings
from weakspot.io.wording import listed, quoted
from weakspot.spelling import option, switch

_IN, _STANDBY, _TIE, _OUT, _OPEN, _CLOSED, _UNCLEAR = range(7)
"""Where columns disagree, the later of the first four holds. An open pipe or road carries something
and an open switch does not, so the words "open" and "closed" are settled by their context."""
_STATES = meanings(
    {
        _IN: "on in up ok active inservice inuse enabled operational operating existing live "
        "energized energised connected commissioned built working available normal cv",
        _STANDBY: "standby backup",
        _TIE: "normallyopen",
        _OUT: "off out down inactive outofservice notinservice oos disabled abandoned retired "
        "removed decommissioned demolished dismantled disused disconnected deenergized deenergised "
        "planned proposed future construction underconstruction cancelled canceled mothballed "
        "blocked shut failed outage unavailable",
        _OPEN: "open opened",
        _CLOSED: "closed close normallyclosed nc",
    }
) | {"": _IN}
_WORKS = {**_STATES, **meanings({_IN: YES, _OUT: NO})}
_CODES = {
    r"(from|to|br|branch|pipe|road|valve|init|initial|op|oper|operating|operational|service"
    r"|lifecycle|asset)?(status|stat)|(is)?(inservice|active|enabled|operational|inuse"
    r"|energi[sz]ed|online)|valve(state|position)": _WORKS,
    r"(switch|breaker|normal)(status|stat|state|position)": {**_WORKS, **meanings({_TIE: NO})},
    r"(is)?(outofservice|disabled|inactive|abandoned|underconstruction|planned|blocked)": {
        **meanings({_OUT: YES, _IN: NO}),
        "": _IN,
    },
    r"(is)?normallyopen": {**meanings({_TIE: YES, _IN: NO}), "": _IN},
    r"(is|switch|road)?closed": {**meanings({_CLOSED: YES, _OPEN: NO}), "": _IN},
    r"(is|switch|road)?open": {**meanings({_OPEN: YES, _CLOSED: NO}), "": _IN},
}
_NOT_BUILT = meanings({_OUT: "construction proposed planned abandoned disused razed"})
"""What OpenStreetMap gives as the kind of a road or railway that carries nothing."""
_BARRED = 1_000_000
"""The cost that osm2po gives a barred direction, where pgRouting has a negative one."""
_POWER = re.compile(r"bus|kv|volt|reactance|ohm|switch|breaker|feeder|mva|substation", re.I)
_FLOWING = re.compile(r"pipe|diam|valve|rough|road|highway|lanes|street", re.I)


def read_statuses(draft: Draft, options: Options) -> None:
    """Mark the records that any column calls out of service, an open tie or on standby."""
    if draft.settled and not options.drop_closed:
        return
    table, found = draft.records, {}
    if draft.closed is None or draft.settled:
        sorted_out = {table.match(c.column) for c in read_conditions(options.drop_where, "")}
        context = " ".join([*table.columns, *draft.columns.values()])
        for name, states in _states_in(table, context).items():
            if name not in sorted_out and not options.keep_closed:
                _refuse_unclear(table, name, states)
            found[name] = np.where(states == _UNCLEAR, _IN, states)
    if found:
        draft.columns["status"] = ", ".join(found)
        draft.used += found
    for name in table.find_all(("highway", "railway")):
        if (states := Words.of(table, name).decoded(_NOT_BUILT, _IN)).any():
            found[name] = states
    if (barred := barred_directions(draft).all(axis=0)).any():
        found["cost"] = np.where(barred, _OUT, _IN)
    if not found:
        return
    states = np.maximum.reduce(list(found.values()))
    own = [draft.flags(name) for name in ("ties", "closed", "standby")]
    states = np.maximum(states, np.select(own, [_TIE, _OUT, _STANDBY], _IN))
    draft.closed, draft.ties = states >= _TIE, states == _TIE
    draft.standby = states == _STANDBY


def barred_directions(draft: Draft) -> Flags:
    """Flag in two rows the records that pgRouting's costs bar forwards, and backwards."""
    table, costs = draft.records, np.zeros((2, len(draft.tails)))
    if reverse := table.find(["reversecost"]):
        if cost := table.find(["cost"]):  # It is no cost of removal, which its new name says.
            renamed = {names.ROUTING_COST if k == cost else k: v for k, v in table.columns.items()}
            table = draft.records = replace(table, columns=renamed)
        for row, name in enumerate((table.find(["cost"]), reverse)):
            if name:
                costs[row] = table.numbers(name).values
                draft.used.append(name)
    return np.asarray((costs < 0) | (costs == _BARRED) | (costs == np.inf))


def take_node_statuses(
    table: Table, positions: Integers, facts: NodeFacts, options: Options
) -> list[str]:
    """Mark the nodes at `positions` that a table calls out of service; return the columns used.

    A column that calls no node out of service and has unknown words is some other kind of status,
    such as that of a person.
    """
    found = {}
    for name, states in _states_in(table, " ".join(table.columns)).items():
        is_out = np.isin(states, (_TIE, _OUT))
        if is_out.any() and not options.keep_closed:
            _refuse_unclear(table, name, states)
        if not np.any(states == _UNCLEAR):
            found[name] = is_out
    if found:
        closed = facts.amounts.setdefault("closed", np.full(facts.count, np.nan))
        closed[positions] = np.logical_or.reduce(list(found.values()))
        facts.columns["node status"] = ", ".join(found)
    return list(found)


def _states_in(table: Table, context: str) -> dict[str, Integers]:
    """Return each row's state in each column of statuses. `context` holds words of the subject."""
    found = {}
    for name in table.columns:
        key = names.key(name)
        code = next((code for usual, code in _CODES.items() if re.fullmatch(usual, key)), None)
        if code is None and key != "state":
            continue
        words = Words.of(table, name)
        if code is None and not set(words.distinct) <= _STATES.keys():
            continue  # A state is more often a part of a country.
        code = code or _STATES
        unknown = [word for word in words.distinct if word not in code]
        if unknown and len(words.distinct) == 1:
            continue  # One word for all rows sets none apart.
        if any(word.lstrip("-").isdecimal() for word in unknown):
            code = {"": _IN}  # Among other numbers, 0 and 1 are codes too.
        found[name] = _open_or_closed(words.decoded(code, _UNCLEAR), context)
    return found


def _refuse_unclear(table: Table, name: str, states: Integers) -> None:
    """Raise an error if a column of statuses leaves some row in doubt."""
    if not len(rows := np.flatnonzero(states == _UNCLEAR)):
        return
    words = Words.of(table, name)
    unclear = [words.spellings[word] for word in np.unique(words.rows[rows]).tolist()]
    raise InputError(
        f"{table.heading(int(rows[0]))}: {quoted(name)} may say what is out of service, but the "
        f"meaning of {listed(unclear, 6)} is not clear. Write 'active' or 'inactive', name the "
        f"links to leave out as in {option('--drop-where', f'{name}={unclear[-1]}')}, or count "
        f"everything as working with {switch('--keep-closed')}."
    )


def _open_or_closed(states: Integers, context: str) -> Integers:
    """Settle which of the two words means out of service. An open switch is a tie."""
    hinted = [s for s, hint in ((_OPEN, _POWER), (_CLOSED, _FLOWING)) if hint.search(context)]
    if hinted == [_CLOSED]:
        states = np.where(states == _TIE, _OPEN, states)
    shares = {word: np.mean(states == word) for word in (_OPEN, _CLOSED) if word in states}
    # Without a hint, most links work, so the rarer word is taken for the exception.
    out = hinted if len(hinted) == 1 else [word for word in shares if shares[word] <= 1 / 3]
    meaning = np.arange(_UNCLEAR + 1)
    if 1 in shares.values():
        meaning[[_OPEN, _CLOSED]] = _IN
    elif len(out) == 1:
        meaning[[_OPEN, _CLOSED]] = (_TIE, _IN) if out == [_OPEN] else (_IN, _OUT)
    else:
        meaning[[_OPEN, _CLOSED]] = _UNCLEAR
    return meaning[states]
