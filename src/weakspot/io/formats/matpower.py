"""MATPOWER cases, read as text and never run."""

import math
import re

from weakspot.errors import InputError
from weakspot.io.draft import Draft
from weakspot.io.formats.grid import Branch, PowerCase
from weakspot.io.options import Options
from weakspot.io.source.content import Content
from weakspot.io.tables.numbers import to_number
from weakspot.io.wording import counted, quoted

# Columns of the case format, counted from 0. Switches are an extension by PowerModels.
_BUS_TYPE, _LOAD, _SHUNT, _VOLTAGE = 1, 2, 4, 9
_REFERENCE, _ISOLATED = 3, 4
_OUTPUT, _GENERATOR_STATUS, _MOST_OUTPUT, _LEAST_OUTPUT = 1, 7, 8, 9
_REACTIVE_LIMITS = (3, 4)
_REACTANCE, _RATINGS, _TAP, _SHIFT, _BRANCH_STATUS = 3, (5, 6, 7), 8, 9, 10
_DC_STATUS, _DC_FLOW, _DC_LEAST, _DC_MOST = 2, 3, 9, 10
_SWITCH_STATE, _SWITCH_RATING, _SWITCH_STATUS = 4, 5, 6
_READ = ("bus", "bus_name", "gen", "branch", "dcline", "switch")
_REFUSED = {
    "load": "Add its loads to the bus table.",
    **dict.fromkeys(("branchdc", "dcbranch"), "List the DC grid's links in the table dcline."),
}

_ASSIGNED = r"^[ \t]*(?:\w+\.)?{name}[ \t]*=\s*"
_CODE = re.compile(r"""(?>(?<![\w\])}.'])'(?:[^'\n]|'')*'|"[^"\n]*"|[^%#])*+""")
_CHANGE = re.compile(
    r"\.(bus|gen|branch|dcline|switch)[ \t]*(?:\(([^=\n]*)\)[ \t]*=(?!=)|=[ \t]*\[?\s*\w+\.\1)"
)
_IN_KILOWATTS = re.compile(
    r"\.bus\(:, ?\[PD,? QD\]\) ?= ?\w+\.bus\(:, ?\[PD,? QD\]\) ?/ ?(1e3|1000)\b"
)
_IN_OHMS = re.compile(
    r"\.branch(\(:, ?\[BR_R,? BR_X\]\)) ?= ?\w+\.branch\1 ?/ ?(\([^()\n]*\)|[\w.]+) ?(;|$)", re.M
)
"""Code that scales all reactances alike, which changes no flow."""
_COLUMNS = r",[\s\[]*(({})[\s,\]]*)+$"
_UNREAD_NAMES = r"BR_[RB]|Q\w+|V\w+|PMIN|ANG\w+|BS"
_UNREAD = re.compile(_COLUMNS.format(_UNREAD_NAMES))
_ELECTRICAL = re.compile(_COLUMNS.format(f"{_UNREAD_NAMES}|BR_X|TAP|SHIFT"))

_Rows = list[tuple[int, list[str]]]


def parse(content: Content, options: Options) -> Draft:
    """Read buses as nodes, and branches, DC lines and switches as links."""
    text = _without_comments(content.text())
    buses, branches, case = _matrix(text, "bus"), _matrix(text, "branch"), PowerCase()
    if not buses or not branches:
        raise InputError(
            "There is no `mpc.bus = [...]` and `mpc.branch = [...]`. The file is read as text and "
            "never run: write the case out with savecase."
        )
    _check_code(text, case)
    labels, per_megawatt = _bus_names(text), 1000 if _IN_KILOWATTS.search(text) else 1
    for row, (number, words) in enumerate(buses):
        bus, kind, place = _bus(words, 0, number), _number(words, _BUS_TYPE), f"Line {number}"
        named = {"name": labels[row]} if len(labels) == len(buses) else {}
        case.bus(bus, named, place, _number(words, _VOLTAGE) or 0, kind != _ISOLATED)
        load, shunt = (_required(words, column, number, "load") for column in (_LOAD, _SHUNT))
        case.load(bus, load + per_megawatt * shunt, place)
        if kind == _REFERENCE:
            case.slacks.add(bus)
    _add_generators(case, _matrix(text, "gen"), per_megawatt)
    _add_branches(case, branches)
    _add_other_links(case, _matrix(text, "dcline"), _matrix(text, "switch"))
    tables = re.findall(r"^[ \t]*\w+\.(\w+)[ \t]*=\s*[\[{]\s*[^\s\]}]", text, re.MULTILINE)
    case.unused += [name for name in tables if name not in _READ]
    for name in sorted(_REFUSED.keys() & tables):
        raise InputError(
            f"The table {quoted(name)} is no part of MATPOWER's format. {_REFUSED[name]}"
        )
    base = re.search(_ASSIGNED.format(name="baseMVA") + r"([^\s;]+)", text, re.MULTILINE)
    unit = "MW" if per_megawatt == 1 else "kW"
    return case.draft((base and to_number(base[1])) or 100, unit, per_megawatt)


def _add_generators(case: PowerCase, rows: _Rows, per_megawatt: int) -> None:
    """Add the generators, and the dispatchable loads that are written among them.

    Such a load can only draw power. MATPOWER requires that one of its reactive limits be 0.
    """
    pumps = []
    for number, words in rows:
        bus, place = _bus(words, 0, number), f"Line {number}"
        if (status := _number(words, _GENERATOR_STATUS)) is not None and status <= 0:
            continue
        most, least = _number(words, _MOST_OUTPUT), _number(words, _LEAST_OUTPUT) or 0
        output, is_slack = _number(words, _OUTPUT) or 0, bus in case.slacks
        if most is not None and most <= 0 and -1e90 < least < 0 and not is_slack:
            if all(_number(words, at) for at in _REACTIVE_LIMITS):
                pumps.append(number)
            else:
                case.load(bus, -least * per_megawatt, place)
                case.generator(bus, place, 0, output - least, is_supply=False)
                continue
        is_supply = most is None or max(most, output) > 0 or is_slack
        case.generator(bus, place, most, output, is_supply=is_supply)
    if pumps:
        case.remarks.append(
            f"What {counted(len(pumps), 'generator')} can draw, as on line {pumps[0]}, is no "
            "part of the demand. To make one a dispatchable load, set its QMAX or QMIN to 0."
        )


def _bus_names(text: str) -> list[str]:
    cell = re.search(_ASSIGNED.format(name="bus_name") + r"\{((?>'[^'\n]*'|[^}])*+)", text, re.M)
    found = re.findall(r"'((?:[^'\n]|'')*)'", cell[1]) if cell else []
    return [" ".join(name.replace("''", "'").split()) for name in found]


def _add_branches(case: PowerCase, rows: _Rows) -> None:
    """Add the branches. MATPOWER knows one by its row, so that is its id."""
    for row, (number, words) in enumerate(rows, start=1):
        ratings = [_limit(case, words, column, number) for column in _RATINGS]
        tap, shift = (_required(words, column, number, "tap or shift") for column in (_TAP, _SHIFT))
        reactance, is_on = _number(words, _REACTANCE), _number(words, _BRANCH_STATUS) != 0
        reactance = reactance and reactance * (tap or 1)
        branch = Branch(str(row), "branch", number, is_on, False, ratings, reactance, shift)
        case.branch(_bus(words, 0, number), _bus(words, 1, number), branch)


def _add_other_links(case: PowerCase, dc_lines: _Rows, switches: _Rows) -> None:
    for row, (number, words) in enumerate(dc_lines, start=1):
        line = Branch(f"dcline {row}", "dcline", number, _number(words, _DC_STATUS) != 0)
        least, most = (_limit(case, words, column, number) for column in (_DC_LEAST, _DC_MOST))
        limits = -math.inf if least is None else least, math.inf if most is None else most
        ends = _bus(words, 0, number), _bus(words, 1, number)
        case.dc_line(*ends, line, *limits, _number(words, _DC_FLOW) or 0)
    for row, (number, words) in enumerate(switches, start=1):
        is_on, is_open = _number(words, _SWITCH_STATUS) != 0, _number(words, _SWITCH_STATE) == 0
        ratings = [_limit(case, words, _SWITCH_RATING, number)]
        switch = Branch(f"switch {row}", "switch", number, is_on, is_open, ratings, 0)
        case.branch(_bus(words, 0, number), _bus(words, 1, number), switch)


def _limit(case: PowerCase, words: list[str], column: int, number: int) -> float | None:
    if (limit := _number(words, column)) is None and words[column:]:
        case.fault("rating", f"Line {number}: the rating is no number. Correct it.")
    return limit


def _required(words: list[str], column: int, number: int, noun: str) -> float:
    """Return a number, or 0 if the row ends before it."""
    if (value := _number(words, column)) is None and words[column:]:
        raise InputError(
            f"Line {number}: the {noun} {quoted(words[column])} is no number. Correct it."
        )
    return value or 0


def _check_code(text: str, case: PowerCase) -> None:
    """Refuse code that changes the tables. Code that sets only reactances stops only DC flow."""
    for change in _CHANGE.finditer(text):
        columns, start = change[2] or "", change.start()
        if (
            _UNREAD.search(columns)
            or _IN_KILOWATTS.match(text, start)
            or _IN_OHMS.match(text, start)
        ):
            continue
        line = text.count("\n", 0, start) + 1
        error = (
            f"Code on line {line} changes the {change[1]} table, and the file is never run. Write "
            "the case out with savecase."
        )
        if not _ELECTRICAL.search(columns):
            raise InputError(error)
        case.fault("reactance", error)


def _without_comments(text: str) -> str:
    """Remove comments, but keep every line end, so that lines keep their numbers."""
    lines, depth = [], 0
    for line in text.split("\n"):
        depth += line.strip() == "%{"
        code = None if depth else _CODE.match(line)
        lines.append(code[0] if code else "")
        depth -= bool(depth) and line.strip() == "%}"
    return "\n".join(lines)


def _matrix(text: str, name: str) -> _Rows:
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
