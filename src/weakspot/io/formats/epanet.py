"""EPANET water networks, and SWMM sewers, which are written the same way."""

import math
import re
from collections import defaultdict
from itertools import chain
from statistics import fmean
from typing import Any

from weakspot.errors import InputError
from weakspot.io.draft import Collector, Draft
from weakspot.io.draft.routes import route_of_points
from weakspot.io.options import Options
from weakspot.io.source.content import Content
from weakspot.io.tables.numbers import to_number
from weakspot.io.wording import counted, quoted, suggestion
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
    "PATTERNS",
    "CONTROLS",
    "RULES",
)
_OUTFLOWS = ("EMITTERS", "LEAKAGE")
_METRIC_FLOWS = ("LPS", "LPM", "MLD", "CMH", "CMD", "CMS")
_FLOWS = (*_METRIC_FLOWS, "CFS", "GPM", "MGD", "IMGD", "AFD")
# Only spaces and tabs part words: an id may hold a no-break space.
_WORD = re.compile(r'"([^"]*)"(?![^ \t])|([^ \t]+)')

_Sections = dict[str, list[tuple[int, list[str]]]]


def parse(content: Content, options: Options) -> Draft:
    """Read pipes, pumps and valves as links. Only a pipe has a length."""
    sections = sections_of(text := content.text())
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
    if not sewer:
        _add_water(collector, sections, settings, options)
        _note_outflows(sections, collector.notes)
    length = "length (m)" if is_metric(sections) else "length (ft)"
    states = _add_links(collector, sections, places, length, sewer)
    return collector.draft(
        physical=True,
        closed=[not any(runs) for runs in states],
        standby=[any(runs) and not runs[0] for runs in states],
        closed_noun="closed link",
        demand_unit="" if sewer else unit,
        hydraulics=None if sewer else text,
        format="SWMM" if sewer else "",
        columns={"link id": "id"},
        used=["type", "valve type"],
        unused=[name for name, rows in sections.items() if rows and name not in (*_READ, "TITLE")],
    )


def is_metric(sections: _Sections) -> bool:
    """Tell whether a model is in metres and millimetres, and not in feet and inches."""
    return _flow_unit(_settings(sections)) in _METRIC_FLOWS


def sections_of(model: str) -> _Sections:
    """Return the rows of each section of a model's text, as their line numbers and words."""
    sections: _Sections = defaultdict(list)
    current = None
    for number, line in enumerate(model.split("\n"), start=1):
        text = line.partition(";")[0].strip()
        if heading := re.match(r"\[([^\]]*)\]", text):
            if (name := heading[1].strip().upper()) == "END":
                break
            # The first four letters are enough to name a section.
            current = next((s for s in _READ + _OUTFLOWS if name[3:] and s.startswith(name)), name)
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
    collector: Collector, sections: _Sections, settings: dict[str, str], options: Options
) -> None:
    """Mark the supplies, and give each junction its mean demand, or its base demand."""
    stored = {words[0] for name in _SUPPLIES for _, words in sections[name]}
    parts = {w[0]: [(_number(w, 2, number), w[3:4])] for number, w in sections["JUNCTIONS"]}
    listed = defaultdict(list)
    multiplier = settings.get("MULTIPLIER", "1")
    for number, words in sections["DEMANDS"]:
        if words[0] in parts:
            listed[words[0]].append((_number(words, 1, number), words[2:3]))
        elif words[0].upper().startswith("MULT"):
            multiplier = words[-1]
        elif words[0] not in stored:
            raise InputError(f"Line {number}: there is no junction {quoted(words[0])}. Correct it.")
    parts |= listed  # What [DEMANDS] lists replaces a junction's own demand.
    demands = {node: sum(amount for amount, _ in own) for node, own in parts.items()}
    if not options.base_demands:
        means = _mean_demands(parts, sections, settings.get("PATTERN", "1"), multiplier)
        if any(not math.isclose(means[node], demands[node], rel_tol=1e-3) for node in parts):
            collector.remarks.append(
                "Each demand is its mean over its pattern, times the model's multiplier; "
                f"{switch('--base-demands')} takes the base demands."
            )
        demands = means
    for node, demand in demands.items():
        collector.node(node, {"supply": False, "demand": max(demand, 0)})
    for node in stored:
        collector.node(node, {"supply": False})
    for node in _supplies(sections, demands, collector.remarks, options.keep_closed):
        collector.node(node, {"supply": True})


def _supplies(
    sections: _Sections, demands: dict[str, float], remarks: list[str], all_count: bool
) -> list[str]:
    """Return the reservoirs, the tanks that hold water, and the inflows that feed the network."""
    stored = [words[0] for name in _SUPPLIES for _, words in sections[name]]
    inflows = [node for node, demand in demands.items() if demand < 0]
    if all_count:
        return stored + inflows
    empty = [
        words[0]
        for number, words in sections["TANKS"]
        # A tank with no diameter is a reservoir.
        if _number(words, 5, number, "diameter")
        and _number(words, 2, number, "level") <= _number(words, 3, number, "level")
    ]
    total = sum(demand for demand in demands.values() if demand > 0)
    slight = [node for node in inflows if sections["RESERVOIRS"] and -demands[node] < total]
    if empty:
        remarks.append(
            f"A tank that starts empty is no supply: {counted(len(empty), 'tank')}, such as "
            f"{quoted(empty[0])}."
        )
    if slight:
        remarks.append(
            "Beside a reservoir, an inflow that is less than the whole demand is no supply: "
            f"{counted(len(slight), 'junction')}, such as {quoted(slight[0])}."
        )
    return [node for node in stored + inflows if node not in {*empty, *slight}]


def _mean_demands(
    parts: dict[str, list[tuple[float, list[str]]]],
    sections: _Sections,
    default: str,
    multiplier: str,
) -> dict[str, float]:
    """Return each junction's mean demand, from its base demands and the pattern that each names."""
    if (factor := to_number(multiplier)) is None or not 0 <= factor < 1e50:
        raise InputError(
            f"The demand multiplier is {quoted(multiplier)}. Give a number of 0 or more."
        )
    means = {pattern: fmean(values) for pattern, values in _patterns(sections).items()}
    named = {name for own in parts.values() for amount, names in own if amount for name in names}
    if unknown := sorted(named - means.keys() - {""}):
        raise InputError(
            f"Demands follow the pattern {quoted(unknown[0])}, which [PATTERNS] lacks. Add it."
        )
    return {
        node: factor
        * sum(amount * means.get("".join(names) or default, 1) for amount, names in own)
        for node, own in parts.items()
    }


def _patterns(sections: _Sections) -> dict[str, list[float]]:
    steps: dict[str, list[float]] = defaultdict(list)
    for number, words in sections["PATTERNS"]:
        steps[words[0]] += [_number(words, at, number, "factor") for at in range(1, len(words))]
    return {pattern: factors or [1] for pattern, factors in steps.items()}


def _note_outflows(sections: _Sections, notes: list[str]) -> None:
    for name in _OUTFLOWS:
        if any(to_number(word) for _, words in sections[name] for word in words[1:]):
            notes.append(
                f"The outflows in [{name}] depend on pressure, and are no part of the demand. To "
                f"count them, give all demands with {option('--nodes')}."
            )


def _number(words: list[str], column: int, number: int, noun: str = "demand") -> float:
    value = to_number(words[column]) if column < len(words) else 0.0
    if value is None or not abs(value) < 1e100:
        raise InputError(f"Line {number}: the {noun} {quoted(words[column])} is no number. Fix it.")
    return value


def _add_links(
    collector: Collector,
    sections: _Sections,
    places: dict[str, list[str]],
    length: str,
    sewer: bool,
) -> list[list[bool]]:
    """Add the links, and return whether each runs at the start and in each later state it has."""
    rows = [(name, *row) for name in _LINKS for row in sections[name]]
    links = {words[0] for _, _, words in rows}
    statuses = _statuses(sections, links)
    actions, patterns = ({}, {}) if sewer else (_actions(sections, links), _patterns(sections))
    tags = {w[1]: w[2] for _, w in sections["TAGS"] if w[2:] and w[0].upper() == "LINK"}
    bends = defaultdict(list)
    for _, (link, *point) in sections["VERTICES"]:
        bends[link].append(point)
    states = []
    for section, number, words in rows:
        if len(words) < 3:
            raise InputError(f"Line {number}: a link needs an id and two nodes. Complete it.")
        link, tail, head = words[:3]
        columns: dict[str, Any] = {"id": link, "type": section[:-1].lower(), length: 0}
        if section in ("PIPES", "CONDUITS"):
            columns[length] = words[3] if words[3:] else None
        if section in ("PIPES", "VALVES"):
            columns |= zip(["diameter"], words[4 if section == "PIPES" else 3 :], strict=False)
        if section == "VALVES" and words[4:]:
            columns["valve type"] = words[4].upper()
        if link in tags:
            columns["tag"] = tags[link]
        if section == "PIPES" and words[6:] and words[-1].upper() != "CV":
            words = [*words[:-1], _setting(words[-1], number)]
        status, later = statuses.get(link), actions.get(link, [])
        if section == "PUMPS":
            settings, one_way = _pump_settings(words[3:], status, patterns), True
        else:
            first, one_way = _start(section, [word.upper() for word in words[3:]], [status, *later])
            settings = [first]
        # Any setting makes a valve active, but 0 stops a pump and closes a pipe.
        runs = [
            setting != "CLOSED" and (section == "VALVES" or to_number(setting) != 0)
            for setting in settings + later
        ]
        states.append(runs)
        points = (places.get(tail), *bends[link], places.get(head))
        route = route_of_points(points) if bends[link] else None
        collector.link(tail, head, columns, number, one_way, route)
    return states


def _pump_settings(
    words: list[str], status: str | None, patterns: dict[str, list[float]]
) -> list[str]:
    """Return a pump's status or speed at the start and after. Its pattern overrides its status."""
    given = {key.upper()[:4]: value for key, value in zip(words[::2], words[1::2], strict=False)}
    if given.get("PATT") in patterns:
        return list(map(str, patterns[given["PATT"]]))
    return [status or given.get("SPEE", "1")]


def _start(section: str, words: list[str], statuses: list[str | None]) -> tuple[str, bool]:
    """Return a link's status at the start and whether it runs one way.

    `words` follow its ends, and `statuses` holds that of [STATUS] and then those of the controls.
    """
    if section == "VALVES":
        # A pressure valve that is fixed open no longer shuts against a reverse flow.
        return statuses[0] or "ACTIVE", words[1:2] in (["PRV"], ["PSV"]) and set(statuses) != {
            "OPEN"
        }
    if section == "PIPES" and "CV" in words:
        return "OPEN", True
    own = "CLOSED" if "CLOSED" in words else "OPEN"
    return statuses[0] if statuses[0] in ("OPEN", "CLOSED") else own, False


def _actions(sections: _Sections, links: set[str]) -> dict[str, list[str]]:
    """Return the statuses and settings that the controls and rules may give each link."""
    controls = (row for row in sections["CONTROLS"] if row[1][-1].upper() != "DISABLED")
    rules = [[(number, words[1], words[2]) for number, words in controls if words[2:]]]
    acting = False
    for number, (first, *rest) in sections["RULES"]:
        keyword = first.upper()
        acting = keyword in ("THEN", "ELSE") or (acting and keyword == "AND")
        if keyword == "RULE":
            rules.append([])
        elif keyword == "DISABLED":
            rules[-1].clear()
        elif acting and rest[2:]:
            rules[-1].append((number, rest[1], rest[-1]))
    found = defaultdict(list)
    for number, link, setting in chain.from_iterable(rules):
        found[_link(link, links, number)].append(_setting(setting, number))
    return found


def _statuses(sections: _Sections, links: set[str]) -> dict[str, str]:
    """Return the status or setting of each link that [STATUS] names, alone or in a range."""
    found: dict[str, str] = {}
    for number, (*named, status) in sections["STATUS"]:
        if len(named) != 2:
            named = [_link(link, links, number) for link in named]
        elif all(bounds := list(map(_leading_number, named))):
            named = [link for link in links if bounds[0] <= _leading_number(link) <= bounds[1]]
        else:
            named = [link for link in links if named[0] <= link <= named[1]]
        found |= dict.fromkeys(named, _setting(status, number))
    return found


def _link(link: str, links: set[str], number: int) -> str:
    if link not in links:
        raise InputError(
            f"Line {number}: there is no link {quoted(link)}. {suggestion(link, links)}Correct it."
        )
    return link


def _setting(word: str, number: int) -> str:
    """Return a status in capitals, or a number as it is written."""
    status = next((s for s in ("OPEN", "CLOSED", "ACTIVE") if word.upper().startswith(s)), None)
    if status is None and to_number(word) is None:
        raise InputError(
            f"Line {number}: {quoted(word)} is no status. Write Open, Closed or a setting."
        )
    return status or word


def _leading_number(link: str) -> int:
    digits = re.match(r"[0-9]{1,18}", link)
    return int(digits[0]) if digits else 0
