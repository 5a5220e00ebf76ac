"""PSS/E power flow data (RAW), versions 29 to 36: sections in a fixed order, each ended by a 0."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from weakspot.errors import InputError
from weakspot.io.draft import Draft
from weakspot.io.formats.grid import Branch, PowerCase, star_reactances
from weakspot.io.options import Options
from weakspot.io.source.content import Content
from weakspot.io.tables.numbers import to_number
from weakspot.io.wording import quoted

_VERSIONS = range(29, 37)
# Each section, how the comment on its last line calls it, and the versions that have it there.
_SECTIONS = (
    ("bus", "BUS", _VERSIONS),
    ("load", "LOAD", _VERSIONS),
    ("fixed shunt", "(FIXED |FIXED BUS )?SHUNT", range(31, 37)),
    ("droop", "VOLTAGE DROOP.*", range(36, 37)),
    ("generator", "GEN(ERATOR)?", _VERSIONS),
    ("ratings", "SWITCHING DEVICE RATING.*", range(36, 37)),
    ("branch", "(NON-?TRANSFORMER )?BRANCH", _VERSIONS),
    ("switch", "SYSTEM SWITCHING DEVICE", range(34, 37)),
    ("transformer", "TRANSFORMER( BRANCH)?", _VERSIONS),
    ("area", "AREA( INTERCHANGE)?", _VERSIONS),
    ("dc line", "(TWO|2).TERM.*", _VERSIONS),
    ("vsc dc line", "(VSC|VOLTAGE SOURCE).*", _VERSIONS),
    ("switched shunt", "SWITCHED SHUNT", range(29, 31)),
    ("correction", ".*IMPEDANCE CORRECTION.*", _VERSIONS),
    ("dc grid", "MULTI.TERM.*", _VERSIONS),
    ("sections", "MULTI.SECTION.*", _VERSIONS),
    ("zone", "ZONE", _VERSIONS),
    ("transfer", "INTER.AREA.*", _VERSIONS),
    ("owner", "OWNER", _VERSIONS),
    ("facts", "FACTS.*", _VERSIONS),
    ("switched shunt", "SWITCHED SHUNT", range(31, 37)),
    ("gne", "GNE.*", range(33, 37)),
    ("induction machine", "INDUCTION MACHINE", range(33, 37)),
    ("substation", "SUBSTATION.*", range(34, 37)),
)
_READ = (
    *("bus", "load", "generator", "branch", "switch", "transformer", "dc line", "vsc dc line"),
    *("dc grid", "facts", "induction machine", "fixed shunt"),
)
_REFERENCE, _ISOLATED = 3, 4
# A transformer's status names the one winding that is out, if it is neither 0 nor 1.
_WINDING_OUT = (4, 2, 3)
# How a transformer's impedances are given. With the code 2 they are on the windings' own base.
_ON_SYSTEM_BASE, _LOSS_AND_MAGNITUDE = 1, 3
# How its ratios are given. With the code 1 they are in per unit of the buses' voltages.
_IN_KILOVOLTS, _ON_WINDING_VOLTAGE = 2, 3
_FIELD = re.compile(r"""\s*(?:'([^']*)'|"([^"]*)"|([^\s,/]*))\s*(,?)""")
_LAST = re.compile(r"\s*0[\s,]*(?:$|[/A-Za-z](.*))")


class _Record(NamedTuple):
    line: int
    fields: list[str]

    @property
    def place(self) -> str:
        return f"Line {self.line}"

    def text(self, at: int) -> str:
        return self.fields[at] if at < len(self.fields) else ""

    def number(self, at: int, default: float = 0.0) -> float:
        """Return a field; one that is left out has its default."""
        if not self.text(at):
            return default
        if (value := to_number(self.text(at))) is None or not abs(value) < 1e90:
            raise InputError(
                f"{self.place}: field {at + 1} is {quoted(self.text(at))}, where a number belongs. "
                "Check the version on the first line."
            )
        return value

    def ratings(self, at: int) -> list[float]:
        """Return the normal rating, and the two emergency ones that follow it."""
        return [self.number(at + level) for level in range(3)]

    def bus(self, at: int) -> str:
        """Return a bus number. A minus sign only marks the metered end."""
        if not (number := abs(self.number(at))) or not number.is_integer():
            raise InputError(f"{self.place}: field {at + 1} must be a bus number. Correct it.")
        return str(int(number))


def parse(content: Content, options: Options) -> Draft:
    """Read buses as nodes, and branches, switches, transformers and DC lines as links."""
    lines = [
        (number, line) for number, line in content.lines() if not line.lstrip().startswith("@!")
    ]
    blocks = _blocks(lines[3:])
    version = _version(lines[0][1] if lines else "", blocks)
    sections, case = _named(blocks, version), PowerCase()
    if "branch" not in sections:
        raise InputError("The branch data is missing or has no closing 0. Is the file cut short?")
    base = to_number(_Record(1, _fields(lines[0][1])).text(1)) or 100
    _add_buses(case, sections, version)
    _add_branches(case, sections, version, base)
    _add_transformers(case, iter(sections["transformer"]), base)
    _add_direct_current(case, sections)
    case.unused += [
        name for name, records in sections.items() if records and name and name not in _READ
    ]
    if sections["substation"]:
        first = next(
            at for at, (records, _) in enumerate(blocks) if records is sections["substation"]
        )
        _refuse_split_buses([records for records, _ in blocks[first:]])
    draft = case.draft(base, stated=not (sections["dc line"] or sections["vsc dc line"]))
    if "length" in draft.records.columns:  # Only a line has a length.
        kinds, cells = map(draft.records.objects, ("type", "length"))
        lengths = [cell if kind == "line" else 0 for kind, cell in zip(kinds, cells, strict=True)]
        draft.records = replace(
            draft.records, columns={**draft.records.columns, "length": lambda: lengths}
        )
    draft.format = f"PSS/E RAW, version {version}"
    return draft


def _fields(line: str) -> list[str]:
    """Split at commas or spaces, up to a slash. Two commas leave a field out."""
    fields, at = [], 0
    while (found := _FIELD.match(line, at)) and found.end() > at:
        fields.append((found[1] or found[2] or found[3] or "").strip())
        at = found.end()
    return fields


def _blocks(lines: list[tuple[int, str]]) -> list[tuple[list[_Record], str]]:
    """Return the records of each section, and the comment that ends it."""
    blocks: list[tuple[list[_Record], str]] = []
    records: list[_Record] = []
    for number, line in lines:
        if line.strip().upper() == "Q":
            return [*blocks, (records, "")]
        if _LAST.match(line):
            blocks.append((records, line.upper()))
            records = []
        elif fields := _fields(line):
            records.append(_Record(number, fields))
    if records:
        raise InputError(
            f"The section from line {records[0].line} has no closing 0. Is the file cut short?"
        )
    return blocks


def _version(first: str, blocks: list[tuple[list[_Record], str]]) -> int:
    stated = _Record(1, _fields(first)).text(2)
    named = re.search(r"PSS.{0,4}E[- ]*(\d\d)\b", first, re.IGNORECASE)
    if stated.isdecimal() and len(stated) < 4:
        version = int(stated)
    elif named:
        version = int(named[1])
    else:
        # Fixed shunts, whose records are short, follow the loads from version 31 on.
        third = blocks[2][0] if blocks[2:] else []
        version = 30 if third and len(third[0].fields) > 5 else 33
    if version not in _VERSIONS:
        raise InputError(
            f"This is version {version} of PSS/E RAW. Save it as one from {_VERSIONS[0]} to "
            f"{_VERSIONS[-1]}."
        )
    return version


def _named(blocks: list[tuple[list[_Record], str]], version: int) -> dict[str, list[_Record]]:
    """Name each section by its closing comment, or else by its position."""
    order = [name for name, _, versions in _SECTIONS if version in versions]
    sections: dict[str, list[_Record]] = defaultdict(list)
    due = 0
    for at, (records, comment) in enumerate(blocks):
        settings = "SYSTEM-WIDE" in comment.partition("BEGIN")[0] or not records
        if at == 0 and version >= 34 and (settings or not records[0].text(0).isdecimal()):
            continue
        called = re.search(r"END OF (.+?) DATA", comment)
        known = (name for name, words, _ in _SECTIONS if called and re.fullmatch(words, called[1]))
        name = next(known, order[due] if due < len(order) else "")
        if name not in sections:
            sections[name] = records
        due = order.index(name) + 1 if name in order else due
    return sections


def _add_buses(case: PowerCase, sections: dict[str, list[_Record]], version: int) -> None:
    for record in sections["bus"]:
        bus, kind, name = record.bus(0), record.number(3), " ".join(record.text(1).split())
        case.bus(bus, {"name": name}, record.place, record.number(2), kind != _ISOLATED)
        case.load(bus, record.number(4) if version < 31 else 0, record.place)  # The bus's shunt.
        if kind == _REFERENCE:
            case.slacks.add(bus)
    for record in sections["load"]:
        if record.number(2, 1):
            # The parts at constant power, current and admittance, all at nominal voltage.
            power = record.number(5) + record.number(7) + record.number(9)
            case.load(record.bus(0), power, record.place)
            if version >= 34 and record.number(16):  # Its distributed generation is on.
                power = record.number(14)
                case.generator(record.bus(0), record.place, power, power, is_supply=False)
    # A motor draws its scheduled power, and that of an induction generator is negative.
    for section, field in (("fixed shunt", 3), ("induction machine", 13)):
        for record in sections[section]:
            if record.number(2, 1):
                case.load(record.bus(0), record.number(field), record.place)
    status = 15 if version >= 35 else 14
    for record in sections["generator"]:
        if record.number(status, 1):
            bus, limit, output = record.bus(0), record.number(status + 2, 9999), record.number(2)
            is_supply = max(output, limit) > 0 or bus in case.slacks
            if output < 0 and not is_supply:
                case.load(bus, -output, record.place)  # A pump, or another large motor.
            else:
                case.generator(bus, record.place, limit, output, is_supply=is_supply)


def _add_branches(
    case: PowerCase, sections: dict[str, list[_Record]], version: int, base: float
) -> None:
    rating, status = (7, 23) if version >= 34 else (6, 13)
    length = status + 1 + (version >= 31) + (version >= 36)
    measured = any(record.number(length) > 0 for record in sections["branch"])
    for record in sections["branch"]:
        line = replace(
            _branch(record, "line", record.number(status, 1) != 0),
            ratings=record.ratings(rating),
            reactance=record.number(4),
            columns={"length": record.number(length) or None} if measured else {},
        )
        case.branch(record.bus(0), record.bus(1), line)
        for end, field in enumerate((status - 4, status - 2)):  # The shunts at its two ends.
            if line.in_service and (conductance := record.number(field)):
                case.load(record.bus(end), conductance * base, record.place)
    for record in sections["switch"]:
        # From version 36 on, the name of a set of ratings may stand in place of twelve numbers.
        named = to_number(record.text(4) or 0) is None or (version >= 36 and not record.text(16))
        switch = replace(
            _branch(record, "switch", True),
            is_open=record.number(5 if named else 16, 1) == 0,
            ratings=[0] if named else record.ratings(4),
            reactance=record.number(3),
        )
        case.branch(record.bus(0), record.bus(1), switch)


def _branch(record: _Record, kind: str, in_service: bool) -> Branch:
    name = "-".join((record.bus(0), record.bus(1), record.text(2) or "1"))
    return Branch(name, kind, record.line, in_service)


def _add_transformers(case: PowerCase, records: Iterator[_Record], base: float) -> None:
    for first in records:
        buses = [first.bus(end) for end in range(3 if first.number(2) else 2)]
        impedances, *windings = _following(records, 1 + len(buses), first)
        pairs = range(1 if len(buses) == 2 else 3)
        reactances = [_reactance(impedances, pair, first.number(5, 1), base) for pair in pairs]
        ratios = [
            _ratio(winding, first.number(4, 1), case.voltages.get(bus, math.nan))
            for bus, winding in zip(buses, windings, strict=True)
        ]
        name, status = "-".join((*buses, first.text(3) or "1")), first.number(11, 1)
        arms = [
            Branch(
                name, "transformer", first.line, ratings=winding.ratings(3), shift=winding.number(2)
            )
            for winding in windings
        ]
        if len(buses) == 2:
            reactance = reactances[0] * math.prod(ratios)
            branch = replace(arms[0], in_service=status != 0, reactance=reactance)
            case.branch(buses[0], buses[1], branch)
            continue
        for at, reactance in enumerate(star_reactances(reactances)):
            in_service = status not in (0, _WINDING_OUT[at])
            arms[at] = replace(arms[at], in_service=in_service, reactance=reactance * ratios[at])
        case.star(f"transformer {name}", buses, arms)


def _ratio(winding: _Record, code: float, voltage: float) -> float:
    """Return a winding's ratio in per unit of the voltage of its bus."""
    if code == _IN_KILOVOLTS:
        return winding.number(0, voltage) / voltage
    is_own = code == _ON_WINDING_VOLTAGE and winding.number(1) > 0
    return (winding.number(0) or 1) * (winding.number(1) / voltage if is_own else 1)


def _reactance(impedances: _Record, pair: int, code: float, base: float) -> float:
    """Return the reactance between a pair of windings, per unit on the system's base."""
    resistance, reactance = impedances.number(3 * pair), impedances.number(3 * pair + 1)
    own_base = impedances.number(3 * pair + 2) or base
    if code == _LOSS_AND_MAGNITUDE:
        reactance = math.sqrt(max(0.0, reactance**2 - (resistance / 1e6 / own_base) ** 2))
    return reactance if code == _ON_SYSTEM_BASE else reactance * base / own_base


def _add_direct_current(case: PowerCase, sections: dict[str, list[_Record]]) -> None:
    """Add what joins buses through converters: DC lines, DC grids and series FACTS devices."""
    for kind in ("dc line", "vsc dc line"):
        records = iter(sections[kind])
        for first in records:
            ends = _following(records, 2, first)
            # A VSC line is also out if one of its converters has the type 0.
            states = [first, *ends] if kind == "vsc dc line" else [first]
            in_service = all(state.number(1, kind == "vsc dc line") != 0 for state in states)
            line = Branch(f"{kind} {first.text(0)}", kind, first.line, in_service)
            case.dc_line(ends[0].bus(0), ends[1].bus(0), line, *_dc_flows(kind, first, ends))
    records = iter(sections["dc grid"])
    for first in records:
        counts = [max(int(first.number(at)), 0) for at in (1, 2, 3)]
        buses = [record.bus(0) for record in _following(records, sum(counts), first)[: counts[0]]]
        arm = Branch(f"dc grid {first.text(0)}", "dc line", first.line, first.number(4) != 0)
        if buses:
            case.star(arm.id, buses, [replace(arm, reactance=math.inf)] * len(buses))
    for record in sections["facts"]:
        if record.number(2):
            device = Branch(
                f"facts {record.text(0)}", "facts", record.line, record.number(3, 1) != 0
            )
            case.branch(record.bus(1), record.bus(2), replace(device, reactance=math.inf))


def _refuse_split_buses(blocks: list[list[_Record]]) -> None:
    """Refuse a bus whose equipment open switches part. Each substation has three blocks."""
    for nodes, switches, terminals in zip(blocks[0::3], blocks[1::3], blocks[2::3], strict=False):
        joined = {node.text(0): {node.text(0)} for node in nodes[1:]}
        for switch in switches:
            if switch.text(5) != "0" and {switch.text(0), switch.text(1)} <= joined.keys():
                both = joined[switch.text(0)] | joined[switch.text(1)]
                joined |= dict.fromkeys(both, both)
        firsts: dict[str, str] = {}
        for terminal in terminals:
            bus, node = terminal.text(0), terminal.text(1)
            if firsts.setdefault(bus, node) not in joined.get(node, {node}):
                raise InputError(
                    f"{terminal.place}: an open switching device parts this equipment from the "
                    f"rest of bus {quoted(bus)}. Give each part a bus of its own, and save the "
                    "case again."
                )


def _dc_flows(kind: str, first: _Record, ends: list[_Record]) -> tuple[float, float, float]:
    """Return the least, the most and the scheduled flow of a DC line.

    A plain one has no rating, and carries up to its schedule from the rectifier to the inverter.
    """
    if kind == "dc line":
        in_amperes = first.number(1) == 2
        flow = abs(first.number(3)) * (first.number(4) / 1000 if in_amperes else 1)
        return 0, flow, flow
    most = min(filter(None, (converter.number(8) for converter in ends)), default=math.inf)
    # The converter of type 2 sets the power that it feeds into its bus.
    return -most, most, ends[1].number(3) if ends[1].number(1) == 2 else -ends[0].number(3)


def _following(records: Iterator[_Record], count: int, first: _Record) -> list[_Record]:
    found = [record for _, record in zip(range(count), records, strict=False)]
    if len(found) < count:
        raise InputError(f"{first.place}: this record needs {count} more lines. Complete it.")
    return found
