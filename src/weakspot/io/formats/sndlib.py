"""SNDlib's native format: sections such as `LINKS ( id ( source target ) ... )`."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from weakspot.errors import InputError
from weakspot.io.draft import Collector, Draft, traffic_between
from weakspot.io.options import Options
from weakspot.io.source.content import Content
from weakspot.io.tables.numbers import to_number
from weakspot.io.tables.table import Table
from weakspot.io.wording import printable, quoted
from weakspot.spelling import option

NOT_DEGREES = "The positions are those of a drawing, not degrees, so the links have no lengths."
_BETWEEN = re.compile(r"([^\s()]+)\s*\(\s*([^\s()]+)\s+([^\s()]+)\s*\)([^(]*).*")
_LINK_COLUMNS = ("installed capacity", "installed capacity cost", "routing cost", "setup cost")

_Sections = dict[str, list[tuple[int, str]]]


def parse(content: Content, options: Options) -> Draft:
    """Read the nodes, the links and the demands."""
    sections = _read_sections(content)
    if not sections["LINKS"]:
        raise InputError(
            "There is no LINKS section. Give SNDlib's network file; a file of demands alone goes "
            f"with {option('--demands')}."
        )
    collector, places = Collector(), []
    for number, text in sections["NODES"]:
        node, *place = re.sub(r"[(),]", " ", text).split() or [""]
        collector.new_node(node, dict(zip("xy", place, strict=False)), f"Line {number}")
        places.append(place)
    rows = [(number, *_between(text, number)) for number, text in sections["LINKS"]]
    # With nothing installed, a link is only a candidate and has no capacity yet.
    installed = all(values and to_number(values[0]) for *_, values in rows)
    columns = ("capacity", *_LINK_COLUMNS[1:]) if installed else _LINK_COLUMNS
    for number, link, tail, head, values in rows:
        collector.link(tail, head, {"id": link} | dict(zip(columns, values, strict=False)), number)
    draft = collector.draft(geographic=are_degrees(places), columns={"link id": "id"})
    # Links run both ways, unless the file lists each of them from both ends.
    pairs = {(tail, head) for _, _, tail, head, _ in rows}
    draft.one_way = all((head, tail) in pairs for tail, head in pairs)
    if any(places) and not draft.geographic:
        draft.remarks.append(NOT_DEGREES)
    _add_traffic(draft, _demands(sections), _unit(sections))
    read = ("META", "NODES", "LINKS", "DEMANDS")
    draft.unused += [name for name, lines in sections.items() if lines and name not in read]
    return draft


def is_native(content: Content) -> bool:
    """Tell whether a file is in this format."""
    return bool(re.search(r"\A\s*\?SNDlib|^DEMANDS\s*\(", content.head(), re.MULTILINE))


def read_demands(content: Content) -> Table:
    """Return the origin, destination and amount of each demand."""
    return _demands(_read_sections(content))


def are_degrees(places: Iterable[Sequence[Any]]) -> bool:
    """Tell degrees from the whole numbers of a drawing, which SNDlib also calls degrees."""
    points = [[to_number(part) or 0.0 for part in place[:2]] for place in places if place[1:]]
    on_earth = all(abs(x) <= 180 and abs(y) <= 90 for x, y in points)
    return on_earth and not all(part.is_integer() for point in points for part in point)


def _read_sections(content: Content) -> _Sections:
    sections: _Sections = defaultdict(list)
    current, depth = "", 0
    for number, line in content.lines():
        text = line.partition("#")[0].strip()
        if depth == 0 and (heading := re.fullmatch(r"(\w+)\s*\(\s*(\)?)", text)):
            current, depth = heading[1].upper(), 0 if heading[2] else 1
        elif depth:
            depth += text.count("(") - text.count(")")
            if text and text != ")":
                sections[current].append((number, text if depth else text.removesuffix(")")))
    if depth:
        raise InputError(f"The {current} section has no closing bracket. Is the file cut short?")
    return sections


def _between(text: str, number: int) -> tuple[str, str, str, list[str]]:
    if not (found := _BETWEEN.fullmatch(text)):
        raise InputError(f"Line {number}: {quoted(text)} must begin: id ( source target )")
    return found[1], found[2], found[3], found[4].split()


def _demands(sections: _Sections) -> Table:
    rows = []
    for number, text in sections["DEMANDS"]:
        _, origin, destination, values = _between(text, number)
        if len(values) < 2:
            raise InputError(f"Line {number}: a demand needs a routing unit and a value. Add them.")
        rows.append((origin, destination, values[1]))
    roles = enumerate(("origin", "destination", "amount"))
    columns = {role: [row[at] for row in rows] for at, role in roles}
    return Table.of_columns(columns, lambda row: f"line {sections['DEMANDS'][row][0]}")


def _unit(sections: _Sections) -> str:
    settings = dict(text.replace(" ", "").partition("=")[::2] for _, text in sections["META"])
    unit = settings.get("unit", "")
    return {"MBITPERSEC": "Mbit/s", "GBITPERSEC": "Gbit/s"}.get(unit, printable(unit))


def _add_traffic(draft: Draft, demands: Table, unit: str) -> None:
    positions = {node: position for position, node in enumerate(draft.nodes)}
    ends = []
    for role in ("origin", "destination"):
        for row, node in enumerate(demands.objects(role)):
            if node not in positions:
                raise demands.error(row, role, "which is not a node", "Correct it.")
        ends.append(np.array([positions[node] for node in demands.objects(role)], dtype=np.uint32))
    draft.traffic = traffic_between(
        ends[0], ends[1], demands.amounts("amount"), draft.remarks, unit
    )
