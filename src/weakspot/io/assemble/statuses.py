"""Which records are out of service, and how many circuits each is, as columns say."""

import re

import numpy as np

from weakspot.arrays import Flags, Integers
from weakspot.io.assemble.repeats import has_opposite, pair_keys
from weakspot.io.draft import Draft
from weakspot.io.tables import names
from weakspot.io.tables.numbers import to_numbers
from weakspot.io.tables.words import NO, YES, Words, meanings
from weakspot.io.wording import counted, listed, quoted
from weakspot.spelling import option

_IN, _OUT, _OPEN, _CLOSED = range(4)
"""An open pipe or road carries something and an open switch does not, so those two are apart."""
_STATES = meanings(
    {
        _IN: "on in up ok active inservice inuse enabled operational operating existing live "
        "energized energised connected commissioned built working available normal cv",
        _OUT: "off out down inactive outofservice notinservice oos disabled abandoned retired "
        "removed decommissioned demolished dismantled disused disconnected deenergized deenergised "
        "planned proposed future construction underconstruction cancelled canceled mothballed "
        "blocked shut failed outage unavailable normallyopen",
        _OPEN: "open opened",
        _CLOSED: "closed close",
    }
) | {"": _IN}
_WORKS = {**_STATES, **meanings({_IN: YES, _OUT: NO})}
_CODES = {
    r"(from|to|br|branch|pipe|road|valve|switch|breaker|init|initial|op|oper|operating|operational"
    r"|service|lifecycle|asset)?(status|stat)|(is)?(inservice|active|enabled|operational|inuse"
    r"|energi[sz]ed|online)": _WORKS,
    r"(is)?(outofservice|disabled|inactive|abandoned|underconstruction|planned|normallyopen"
    r"|blocked)": {**meanings({_OUT: YES, _IN: NO}), "": _IN},
    r"(is|switch|road)?closed": {**meanings({_CLOSED: YES, _OPEN: NO}), "": _IN},
    r"(is|switch|road)?open": {**meanings({_OPEN: YES, _CLOSED: NO}), "": _IN},
    r"(switch|breaker|valve|normal)(state|position)": _WORKS,
}
_POWER = re.compile(r"bus|kv|volt|reactance|ohm|switch|breaker|feeder|mva|substation", re.I)
_FLOWING = re.compile(r"pipe|diam|valve|rough|road|highway|lanes|street", re.I)
_CIRCUITS = (
    *("numparallel", "nparallel", "circuits", "numcircuits", "ncircuits", "noofcircuits"),
    *("numberofcircuits", "nocircuits", "circuitcount", "parallelcircuits", "parallellines"),
    "parallel",
)
_MOST_CIRCUITS = 100


def status_code(name: str) -> dict[str, int] | None:
    """Return the meanings of a column's words, if its name says that it holds a status."""
    return next(
        (code for usual, code in _CODES.items() if re.fullmatch(usual, names.key(name))), None
    )


def read_statuses(draft: Draft) -> None:
    """Mark the records that any column of statuses calls out of service."""
    if draft.closed is not None:
        return
    found: dict[str, Flags] = {}
    shown = ""
    for name in draft.records.columns:
        code = status_code(name)
        if code is None and names.key(name) != "state":
            continue
        words = Words.of(draft.records, name)
        if code is None and not set(words.distinct) <= _STATES.keys():
            continue  # A state is more often a part of a country.
        if (out := _out_of_service(name, words, code or _STATES, draft)) is not None:
            found[name] = out
            if out.any() and not shown:
                shown = f"{quoted(name)} is {quoted(words.spellings[words.rows[out.argmax()]])}"
    if found:
        draft.closed = np.logical_or.reduce(list(found.values())).tolist()
        draft.closed_noun, draft.closed_sign = "out-of-service link", shown
        draft.columns["status"] = ", ".join(found)
        draft.used += found


def _out_of_service(name: str, words: Words, code: dict[str, int], draft: Draft) -> Flags | None:
    """Flag the records that a column calls out of service. Point out what it leaves in doubt."""
    states = words.decoded(code, _IN)
    doubtful = [
        s for s, word in zip(words.spellings, words.distinct, strict=True) if word not in code
    ]
    # Among other numbers, 0 and 1 are codes too.
    is_coded = any(text.lstrip("-").isdecimal() for text in doubtful)
    out = _open_or_closed(states, draft)
    if out is None:
        doubtful += [s for s in words.spellings if s.casefold() not in ("", *doubtful)]
    if doubtful and len(words.distinct) > 1:
        draft.notes.append(
            f"{quoted(name)} may say which links are out of service, but the meaning of "
            f"{listed(doubtful, 6)} is not clear, so those links count as working. "
            f"{option('--drop-where', f'{name}={doubtful[0]}')} leaves such links out."
        )
    if out is None or is_coded or len(doubtful) == len(words.distinct):
        return None
    return np.asarray((states == _OUT) | (states == out))


def _open_or_closed(states: Integers, draft: Draft) -> int | None:
    """Return which of the two words means out of service, or None if that cannot be told."""
    shares = {state: float(np.mean(states == state)) for state in (_OPEN, _CLOSED)}
    headers = " ".join([*draft.records.columns, *draft.columns.values()])
    hinted = [s for s, hint in ((_OPEN, _POWER), (_CLOSED, _FLOWING)) if hint.search(headers)]
    if len(hinted) == 1 and shares[hinted[0]] < 1:
        return hinted[0]
    if not any(shares.values()):
        return _OUT
    # Most links work, so the rarer word is taken for the exception.
    rare = [state for state, share in shares.items() if 0 < share <= 1 / 3]
    if len(rare) == 1 or max(shares.values()) == 1:
        return rare[0] if rare else _OUT
    return None


def read_circuits(draft: Draft) -> None:
    """Take the number of parallel links that each record stands for."""
    table = draft.records
    if draft.settled or (name := table.find(_CIRCUITS)) is None:
        return
    values, unreadable, _ = to_numbers(table.cells(name), small=True)
    odd = np.flatnonzero((values < 0) | (values > _MOST_CIRCUITS)).tolist()
    if (row := unreadable if unreadable is not None else next(iter(odd), None)) is not None:
        draft.notes.append(
            f"{quoted(name)} is not used as the number of circuits, since it is "
            f"{quoted(table.cells(name)[row])} on {table.place(row)}. Each row counts as one link. "
            f"Write whole numbers up to {_MOST_CIRCUITS}."
        )
        return
    draft.columns["circuits"] = name
    if (unbuilt := values == 0).any() and names.key(name) != "parallel" and not unbuilt.all():
        draft.closed = (unbuilt | np.array(draft.closed or False)).tolist()
        draft.closed_noun = "out-of-service link"
        draft.closed_sign = draft.closed_sign or f"{quoted(name)} is 0"
    circuits = np.fmax(np.floor(values + 1e-9), 1).astype(np.int64)
    if not (several := circuits > 1).any():
        return
    _, pairs, rows = np.unique(
        pair_keys(draft.tails, draft.heads), return_inverse=True, return_counts=True
    )
    mirrored = has_opposite(draft.tails, draft.heads).all()
    if np.array_equal(rows[pairs][several], circuits[several]) and not mirrored:
        draft.notes.append(f"Each circuit that {quoted(name)} counts has a row of its own already.")
        return
    draft.circuits = circuits
    rounded = ", rounded down" if np.any(values % 1 > 1e-9) else ""
    draft.notes.append(
        f"Made as many parallel links as {quoted(name)} says{rounded} of "
        f"{counted(int(several.sum()), 'row')}. They fail independently, and a row's capacity and "
        f"reactance are those of all its circuits together. {option('--ignore', name)} keeps one "
        "link for each row."
    )
