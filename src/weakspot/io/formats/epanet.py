"""EPANET water networks, and SWMM sewers, which are written the same way."""

import math
import re
from collections import defaultdict
from statistics import fmean
from typing import Any

from weakspot.errors import InputError
from weakspot.io.draft import Collector, Draft
from weakspot.io.draft.routes import route_of_points
from weakspot.io.options import Options
from weakspot.io.source.content import Content
from weakspot.io.tables.numbers import to_number
from weakspot.io.wording import counted, quoted
from weakspot.spelling import option, switch

_SUPPLIES = ("RESERVOIRS", "TANKS")
_NODES = ("JUNCTIONS", *_SUPPLIES, "OUTFALLS", "STORAGE", "DIVIDERS")
_SEWERS = ("CONDUITS", "ORIFICES", "WEIRS", "OUTLETS")
_LINKS = ("PIPES", "CONDUITS", "PUMPS", "VALVES", "ORIFICES", "WEIRS", "OUTLETS")
_READ: tuple[str, ...] = (
    *_NODES,
    *_LINKS,
    "DEMANDS",
    "STATUS",
    "OPTIONS",
    "COORDINATES",
    "VERTICES",
    "TAGS",
)
_RUN = ("PATTERNS", "CONTROLS", "RULES", "EMITTERS", "LEAKAGE")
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
    settings = _settings(sections)
    sewer = "FLOW_UNITS" in settings or any(sections[name] for name in _SEWERS)
    unit = _flow_unit(settings)
    collector = Collector()
    places = {words[0]: words[1:3] for _, words in sections["COORDINATES"]}
    for name in _NODES:
        for _, (node, *_) in sections[name]:
            collector.node(node, dict(zip("xy", places.get(node, ()), strict=False)))
    read = _READ
    if not sewer:
        _add_water(collector, sections, settings, options.base_demands)
        _note_what_is_not_run(sections, collector.notes)
        read += () if options.base_demands else ("PATTERNS",)
    length = "length (m)" if unit in _METRIC_FLOWS else "length (ft)"
    closed = _add_links(collector, sections, places, length)
    return collector.draft(
        physical=True,
        closed=closed,
        demand_unit="" if sewer else unit,
        hydraulics=None if sewer else content.text(),
        format="SWMM" if sewer else "",
        columns={"link id": "id"},
        used=["type"],
        unused=[name for name, rows in sections.items() if rows and name not in (*read, "TITLE")],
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
            current = next((s for s in _READ + _RUN if name[3:] and s.startswith(name)), name)
        elif current and text:
            words = [inner or bare for inner, bare in _WORD.findall(text)]
            sections[current].append((number, words))
    return sections


def _settings(sections: _Sections) -> dict[str, str]:
    """Return the options that matter here. EPANET knows a keyword by its first four letters."""
    found = {}
    for _, words in sections["OPTIONS"]:
        first, *rest = (word.upper() for word in words)
        if first == "FLOW_UNITS" and rest:
            found[first] = rest[0]
        elif first.startswith("UNIT") and rest:
            found["UNITS"] = rest[0]
        elif first.startswith("PATT") and rest:
            found["PATTERN"] = words[1]
        elif first.startswith("DEMA") and rest[1:] and not rest[0].startswith("MODE"):
            found["MULTIPLIER"] = words[2]
    return found


def _flow_unit(settings: dict[str, str]) -> str:
    unit = settings.get("UNITS", settings.get("FLOW_UNITS", "GPM")).upper()
    unit = next((known for known in _FLOWS if unit.startswith(known)), unit)
    unit = {"SI": "LPS", "US": "GPM", "UNITS": "GPM"}.get(unit, unit)
    if unit not in _FLOWS:
        raise InputError(
            f"[OPTIONS] gives the units as {quoted(unit)}. Use one of: {', '.join(_FLOWS)}."
        )
    return unit


def _add_water(
    collector: Collector, sections: _Sections, settings: dict[str, str], base: bool
) -> None:
    """Mark the supplies, and give each junction its mean demand, or its `base` demand."""
    stored = {words[0] for name in _SUPPLIES for _, words in sections[name]}
    parts = {w[0]: [(_demand(w, 2, number), w[3:4])] for number, w in sections["JUNCTIONS"]}
    listed = defaultdict(list)
    multiplier = settings.get("MULTIPLIER", "1")
    for number, words in sections["DEMANDS"]:
        if words[0] in parts:
            listed[words[0]].append((_demand(words, 1, number), words[2:3]))
        elif words[0].upper().startswith("MULT"):
            multiplier = words[-1]
        elif words[0] not in stored:
            raise InputError(f"Line {number}: there is no junction {quoted(words[0])}. Correct it.")
    parts |= listed  # What [DEMANDS] lists replaces a junction's own demand.
    demands = {node: sum(amount for amount, _ in own) for node, own in parts.items()}
    if not base:
        means = _mean_demands(
            parts, sections, settings.get("PATTERN", "1"), multiplier, collector.notes
        )
        if any(not math.isclose(means[node], demands[node], rel_tol=1e-3) for node in parts):
            collector.notes.append(
                "Each demand is its mean over its pattern, times the model's multiplier; "
                f"{switch('--base-demands')} takes the base demands."
            )
        demands = means
    for node, demand in demands.items():
        collector.node(node, {"supply": demand < 0, "demand": max(demand, 0)})
    for node in stored:
        collector.node(node, {"supply": True})
    if inflows := [node for node, demand in demands.items() if demand < 0]:
        collector.notes.append(
            f"Water flows in at {counted(len(inflows), 'junction')} with a negative demand, such "
            f"as {quoted(inflows[0])}: these count as supplies."
        )


def _mean_demands(
    parts: dict[str, list[tuple[float, list[str]]]],
    sections: _Sections,
    default: str,
    multiplier: str,
    notes: list[str],
) -> dict[str, float]:
    """Return each junction's mean demand, from its base demands and the pattern that each names."""
    if (factor := to_number(multiplier)) is None or not 0 <= factor < 1e50:
        raise InputError(
            f"The demand multiplier is {quoted(multiplier)}. Give a number of 0 or more."
        )
    steps: dict[str, list[float]] = defaultdict(list)
    for number, words in sections["PATTERNS"]:
        steps[words[0]] += [_demand(words, at, number, "factor") for at in range(1, len(words))]
    means = {pattern: fmean(values or [1]) for pattern, values in steps.items()}
    named = {name for own in parts.values() for amount, names in own if amount for name in names}
    if unknown := sorted(named - means.keys() - {""}):
        notes.append(
            f"Demands follow the pattern {quoted(unknown[0])}, which [PATTERNS] lacks, so they "
            "count as constant. Add the pattern."
        )
    return {
        node: factor
        * sum(amount * means.get("".join(names) or default, 1) for amount, names in own)
        for node, own in parts.items()
    }


def _note_what_is_not_run(sections: _Sections, notes: list[str]) -> None:
    """Point out the sections that change statuses and demands while the model runs."""
    switched = [words[1] for _, words in sections["CONTROLS"] if words[1:]]
    acting = False
    for _, (first, *rest) in sections["RULES"]:
        acting = first.upper() in ("THEN", "ELSE") or (acting and first.upper() == "AND")
        switched += rest[1:2] if acting else []
    if switched:
        titles = " and ".join(f"[{name}]" for name in ("CONTROLS", "RULES") if sections[name])
        notes.append(
            f"{titles} switch {counted(len(set(switched)), 'link')}, such as "
            f"{quoted(switched[0])}, but are not run: each link has its status at the start. To "
            "study another state, set it in [STATUS]."
        )
    for name in ("EMITTERS", "LEAKAGE"):
        if any(to_number(word) for _, words in sections[name] for word in words[1:]):
            notes.append(
                f"The outflows in [{name}] depend on pressure, and are no part of the demand. To "
                f"count them, give all demands with {option('--nodes')}."
            )


def _demand(words: list[str], column: int, number: int, noun: str = "demand") -> float:
    demand = to_number(words[column]) if column < len(words) else 0.0
    if demand is None or not abs(demand) < 1e100:
        raise InputError(f"Line {number}: the {noun} {quoted(words[column])} is no number. Fix it.")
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
