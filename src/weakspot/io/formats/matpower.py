"""MATPOWER cases, read as text and never run."""

import math
import re

from weakspot.errors import InputError
from weakspot.io.draft import Draft
from weakspot.io.formats.grid import SWITCH_REACTANCE, Branch, Grid
from weakspot.io.options import Options
from weakspot.io.source.content import Content
from weakspot.io.tables.numbers import to_number
from weakspot.io.wording import counted, quoted
from weakspot.spelling import option

# Columns of the case format, counted from 0. Switches are an extension by PowerModels.
_BUS_TYPE, _LOAD = 1, 2
_REFERENCE, _ISOLATED = 3, 4
_OUTPUT, _GENERATOR_STATUS, _MOST_OUTPUT, _LEAST_OUTPUT = 1, 7, 8, 9
_REACTIVE_LIMITS = (3, 4)
_REACTANCE = 3
_OTHER_REACTANCES = {"dcline": math.inf, "switch": SWITCH_REACTANCE}
_RATING = {"branch": 5, "dcline": 10, "switch": 5}
_STATUS = {"branch": (10,), "dcline": (2,), "switch": (4, 6)}

_ASSIGNED = r"^[ \t]*(?:\w+\.)?{name}[ \t]*=\s*"
_CODE = re.compile(r"""(?>(?<![\w\])}.'])'(?:[^'\n]|'')*'|"[^"\n]*"|[^%#])*+""")
_CHANGE = re.compile(
    r"\.(bus|gen|branch|dcline|switch)[ \t]*(?:\(([^=\n]*)\)[ \t]*=(?!=)|=[ \t]*\[?\s*\w+\.\1)"
)
_IN_KILOWATTS = re.compile(
    r"\.bus\(:, ?\[PD,? QD\]\) ?= ?\w+\.bus\(:, ?\[PD,? QD\]\) ?/ ?(1e3|1000)\b"
)
# Code that sets only these leaves links, loads and supplies as they are. Where it sets reactances,
# it scales them all alike, from ohms to per unit, which changes no flow.
_ELECTRICAL = re.compile(r",[\s\[]*((BR_[RXB]|Q\w+|V\w+|PMIN|TAP|SHIFT|ANG\w+|[GB]S)[\s,\]]*)+$")


def parse(content: Content, options: Options) -> Draft:
    """Read buses as nodes, and branches, DC lines and switches as links."""
    text = _without_comments(content.text())
    buses, grid = _matrix(text, "bus"), Grid()
    if not buses or not _matrix(text, "branch"):
        raise InputError(
            "There is no `mpc.bus = [...]` and `mpc.branch = [...]`. The file is read as text and "
            "never run: write the case out with savecase."
        )
    labels = _bus_names(text)
    references, per_megawatt = set(), 1000 if _IN_KILOWATTS.search(text) else 1
    for row, (number, words) in enumerate(buses):
        bus, kind, place = _bus(words, 0, number), _number(words, _BUS_TYPE), f"Line {number}"
        named = {"name": labels[row]} if len(labels) == len(buses) else {}
        grid.bus(bus, named, place, kind != _ISOLATED)
        grid.load(bus, _load(words, number, grid), place)
        if kind == _REFERENCE:
            references.add(bus)
    _add_generators(grid, _matrix(text, "gen"), references, per_megawatt)
    for table in _RATING:
        _add_branches(grid, table, _matrix(text, table))
    grid.notes += _what_is_not_read(text)
    tables = re.findall(r"^[ \t]*\w+\.(\w+)[ \t]*=\s*[\[{]\s*[^\s\]}]", text, re.MULTILINE)
    grid.unused += [name for name in tables if name not in ("bus", "bus_name", "gen", *_RATING)]
    if apart := [name for name in grid.unused if name in ("load", "storage")]:
        grid.notes.append(
            f"The table {quoted(apart[0])} is not read. To count it, give the demands and supplies "
            f"of all buses with {option('--nodes')}."
        )
    return grid.draft("MW" if per_megawatt == 1 else "kW", per_megawatt)


def _add_generators(
    grid: Grid, rows: list[tuple[int, list[str]]], references: set[str], per_megawatt: int
) -> None:
    """Add the generators, and the dispatchable loads that are written among them.

    Such a load can only draw power. MATPOWER requires that one of its reactive limits be 0.
    """
    doubtful = []
    for number, words in rows:
        bus, most = _bus(words, 0, number), _number(words, _MOST_OUTPUT)
        if (status := _number(words, _GENERATOR_STATUS)) is not None and status <= 0:
            continue
        least = _number(words, _LEAST_OUTPUT) or 0
        draws = most is not None and most <= 0 and -1e90 < least < 0 and bus not in references
        if draws and grid.has_bus(bus) and not all(_number(words, at) for at in _REACTIVE_LIMITS):
            grid.load(bus, -least * per_megawatt, f"Line {number}")
            continue
        doubtful += [number] * draws
        generates = most is None or max(most, _number(words, _OUTPUT) or 0) > 0
        grid.generator(bus, f"Line {number}", most, generates=generates or bus in references)
    if doubtful:
        grid.notes.append(
            f"What {counted(len(doubtful), 'generator')} can draw, as on line {doubtful[0]}, is no "
            "part of the demand. To make one a dispatchable load, set its QMAX or QMIN to 0."
        )


def _bus_names(text: str) -> list[str]:
    cell = re.search(_ASSIGNED.format(name="bus_name") + r"\{((?>'[^'\n]*'|[^}])*+)", text, re.M)
    found = re.findall(r"'((?:[^'\n]|'')*)'", cell[1]) if cell else []
    return [" ".join(name.replace("''", "'").split()) for name in found]


def _load(words: list[str], number: int, grid: Grid) -> float:
    if (load := _number(words, _LOAD)) is None and words[_LOAD:]:
        grid.notes.append(
            f"The load {quoted(words[_LOAD])} on line {number} is no number: it is 0."
        )
    return load or 0


def _add_branches(grid: Grid, kind: str, rows: list[tuple[int, list[str]]]) -> None:
    """Add a table of links. MATPOWER knows a branch by its row, so that is its id."""
    for row, (number, words) in enumerate(rows, start=1):
        name = str(row) if kind == "branch" else f"{kind} {row}"
        in_service = all(_number(words, column) != 0 for column in _STATUS[kind])
        rating = _number(words, _RATING[kind])
        if rating is None and words[_RATING[kind] :]:
            grid.fault("rating", f"Line {number}: the rating is no number. Correct it.")
        reactance = _OTHER_REACTANCES.get(kind) or _number(words, _REACTANCE)
        branch = Branch(name, kind, number, in_service, rating, reactance=reactance)
        grid.branch(_bus(words, 0, number), _bus(words, 1, number), branch)


def _what_is_not_read(text: str) -> list[str]:
    notes = []
    for change in _CHANGE.finditer(text):
        if not (_ELECTRICAL.search(change[2] or "") or _IN_KILOWATTS.match(text, change.start())):
            line = text.count("\n", 0, change.start()) + 1
            notes.append(
                f"Code on line {line} changes the {change[1]} table, but it was not run. To have "
                "its effect, write the case out with savecase."
            )
            break
    if found := re.search(_ASSIGNED.format(name="(branchdc|dcbranch)") + r"\[\s*\d", text, re.M):
        notes.append(f"The DC grid in {quoted(found[1])} is left out. List its links in dcline.")
    return notes


def _without_comments(text: str) -> str:
    """Remove comments, but keep every line end, so that lines keep their numbers."""
    lines, depth = [], 0
    for line in text.split("\n"):
        depth += line.strip() == "%{"
        code = None if depth else _CODE.match(line)
        lines.append(code[0] if code else "")
        depth -= bool(depth) and line.strip() == "%}"
    return "\n".join(lines)


def _matrix(text: str, name: str) -> list[tuple[int, list[str]]]:
    """Return the rows of the first matrix that is assigned to a name, each with its line."""
    found = re.search(_ASSIGNED.format(name=name) + r"\[([^\]]*)(\]?)", text, re.MULTILINE)
    if not found:
        return []
    if not found[2]:
        raise InputError(f"The {name} matrix has no closing bracket. Is the file cut short?")
    rows, carried = [], ""
    for number, line in enumerate(found[1].split("\n"), text.count("\n", 0, found.start(1)) + 1):
        start, continued, _ = line.partition("...")
        *complete, carried = f"{carried} {start}{'' if continued else ';'}".split(";")
        rows += [(number, words) for row in complete if (words := row.replace(",", " ").split())]
    return rows


def _number(words: list[str], column: int) -> float | None:
    return to_number(words[column]) if column < len(words) else None


def _bus(words: list[str], column: int, number: int) -> str:
    value = _number(words, column)
    if value is None or not value.is_integer():
        raise InputError(
            f"Line {number}: {quoted(' '.join(words))} lacks a bus number. Correct it."
        )
    return str(int(value))
