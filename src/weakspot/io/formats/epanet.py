"""EPANET water networks, and SWMM sewers, which are written the same way."""

import re
from collections import defaultdict
from typing import Any

from weakspot.errors import InputError
from weakspot.io.draft import Collector, Draft
from weakspot.io.draft.routes import route_of_points
from weakspot.io.options import Options
from weakspot.io.source.content import Content
from weakspot.io.tables.numbers import to_number
from weakspot.io.wording import counted, quoted

_SUPPLIES = ("RESERVOIRS", "TANKS")
_NODES = ("JUNCTIONS", *_SUPPLIES, "OUTFALLS", "STORAGE", "DIVIDERS")
_SEWERS = ("CONDUITS", "ORIFICES", "WEIRS", "OUTLETS")
_LINKS = ("PIPES", "CONDUITS", "PUMPS", "VALVES", "ORIFICES", "WEIRS", "OUTLETS")
_READ = (*_NODES, *_LINKS, "DEMANDS", "STATUS", "OPTIONS", "COORDINATES", "VERTICES", "TAGS")
_METRIC_FLOWS = ("LPS", "LPM", "MLD", "CMH", "CMD", "CMS")
_FLOWS = (*_METRIC_FLOWS, "CFS", "GPM", "MGD", "IMGD", "AFD")
# Only spaces and tabs part words: an id may hold a no-break space.
_WORD = re.compile(r'"([^"]*)"(?![^ \t])|([^ \t]+)')

_Sections = dict[str, list[tuple[int, list[str]]]]


def parse(content: Content, options: Options) -> Draft:
    """Read pipes, pumps and valves as links. Only a pipe has a length."""
    sections = _read_sections(content)
    if not any(sections[name] for name in _LINKS):
        raise InputError("There are no [PIPES], [PUMPS] or [VALVES]. Give an EPANET input file.")
    settings = {words[0].upper(): words[-1].upper() for _, words in sections["OPTIONS"]}
    sewer = "FLOW_UNITS" in settings or any(sections[name] for name in _SEWERS)
    unit = _flow_unit(settings)
    collector = Collector()
    places = {words[0]: words[1:3] for _, words in sections["COORDINATES"]}
    for name in _NODES:
        for _, (node, *_) in sections[name]:
            collector.node(node, dict(zip("xy", places.get(node, ()), strict=False)))
    if not sewer:
        _add_water(collector, sections)
    length = "length (m)" if unit in _METRIC_FLOWS else "length (ft)"
    closed = _add_links(collector, sections, places, length)
    return collector.draft(
        physical=True,
        closed=closed,
        demand_unit="" if sewer else unit,
        format="SWMM" if sewer else "",
        columns={"link id": "id"},
    )


def _read_sections(content: Content) -> _Sections:
    sections: _Sections = defaultdict(list)
    current = None
    for number, line in content.lines():
        text = line.partition(";")[0].strip()
        if heading := re.match(r"\[([^\]]*)\]", text):
            if (name := heading[1].strip().upper()) == "END":
                break
            # The first four letters are enough to name a section.
            current = next((known for known in _READ if name[3:] and known.startswith(name)), None)
        elif current and text:
            words = [inner or bare for inner, bare in _WORD.findall(text)]
            sections[current].append((number, words))
    return sections


def _flow_unit(settings: dict[str, str]) -> str:
    unit = settings.get("UNITS", settings.get("FLOW_UNITS", "GPM"))
    unit = {"SI": "LPS", "US": "GPM", "UNITS": "GPM"}.get(unit, unit)
    if unit not in _FLOWS:
        raise InputError(
            f"[OPTIONS] gives the units as {quoted(unit)}. Use one of: {', '.join(_FLOWS)}."
        )
    return unit


def _add_water(collector: Collector, sections: _Sections) -> None:
    """Mark the supplies, and give each junction its base demand."""
    demands = {words[0]: _demand(words, 2, number) for number, words in sections["JUNCTIONS"]}
    stored = {words[0] for name in _SUPPLIES for _, words in sections[name]}
    listed: dict[str, float] = defaultdict(float)
    for number, words in sections["DEMANDS"]:
        if words[0] in demands:
            listed[words[0]] += _demand(words, 1, number)
        elif words[0] not in stored and not words[0].upper().startswith("MULT"):
            raise InputError(f"Line {number}: there is no junction {quoted(words[0])}. Correct it.")
    # What [DEMANDS] lists replaces a junction's own demand.
    demands |= listed
    for node, demand in demands.items():
        collector.node(node, {"supply": demand < 0, "demand": max(demand, 0)})
    for node in stored:
        collector.node(node, {"supply": True})
    if inflows := [node for node, demand in demands.items() if demand < 0]:
        collector.notes.append(
            f"Water flows in at {counted(len(inflows), 'junction')} with a negative demand, such "
            f"as {quoted(inflows[0])}: these count as supplies."
        )


def _demand(words: list[str], column: int, number: int) -> float:
    demand = to_number(words[column]) if column < len(words) else 0.0
    if demand is None or not abs(demand) < 1e100:
        raise InputError(f"Line {number}: the demand {quoted(words[column])} is no number. Fix it.")
    return demand


def _add_links(
    collector: Collector, sections: _Sections, places: dict[str, list[str]], length: str
) -> list[bool]:
    """Add the links, and return which are closed at the start."""
    rows = [(name, *row) for name in _LINKS for row in sections[name]]
    statuses = _statuses(sections, [words[0] for _, _, words in rows])
    tags = {w[1]: w[2] for _, w in sections["TAGS"] if w[2:] and w[0].upper() == "LINK"}
    bends = defaultdict(list)
    for _, (link, *point) in sections["VERTICES"]:
        bends[link].append(point)
    closed = []
    for section, number, words in rows:
        if len(words) < 3:
            raise InputError(f"Line {number}: a link needs an id and two nodes. Complete it.")
        link, tail, head = words[:3]
        columns: dict[str, Any] = {"id": link, "type": section[:-1].lower(), length: 0}
        if section in ("PIPES", "CONDUITS"):
            columns[length] = words[3] if words[3:] else None
        if section in ("PIPES", "VALVES"):
            columns |= zip(["diameter"], words[4 if section == "PIPES" else 3 :], strict=False)
        if link in tags:
            columns["tag"] = tags[link]
        shut, one_way = _state(section, [word.upper() for word in words[3:]], statuses.get(link))
        points = (places.get(tail), *bends[link], places.get(head))
        route = route_of_points(points) if bends[link] else None
        collector.link(tail, head, columns, number, one_way, route)
        closed.append(shut)
    return closed


def _state(section: str, words: list[str], status: str | None) -> tuple[bool, bool]:
    """Tell whether a link is closed, and whether it runs one way, from the words after its ends."""
    if section == "PUMPS":
        speed = dict(zip(words[::2], words[1::2], strict=False)).get("SPEED", "1")
        return status == "CLOSED" or to_number(status or speed) == 0, True
    if section == "VALVES":
        # A pressure valve that is fixed open no longer shuts against a reverse flow.
        return status == "CLOSED", words[1:2] in (["PRV"], ["PSV"]) and status != "OPEN"
    if section == "PIPES" and "CV" in words:
        return False, True
    return status == "CLOSED" or (status != "OPEN" and "CLOSED" in words), False


def _statuses(sections: _Sections, links: list[str]) -> dict[str, str]:
    """Return the status or setting of each link that [STATUS] names, alone or in a range."""
    found: dict[str, str] = {}
    for _, (*named, status) in sections["STATUS"]:
        if len(named) == 2:
            low, high = map(_leading_number, named)
            if low and high:
                named = [link for link in links if low <= _leading_number(link) <= high]
            else:
                named = [link for link in links if named[0] <= link <= named[1]]
        found |= dict.fromkeys(named, status.upper())
    return found


def _leading_number(link: str) -> int:
    digits = re.match(r"[0-9]{1,18}", link)
    return int(digits[0]) if digits else 0
