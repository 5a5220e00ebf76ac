"""The view of `disaster`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from weakspot.geometry.surfaces import surface_of
from weakspot.network import Network
from weakspot.report import attributes, frames, headline, parts, words
from weakspot.report.attributes import Attributes
from weakspot.report.blocks import Block, Column, Page, Paragraph, Section, SummaryTable
from weakspot.report.frames import Columns
from weakspot.report.picture import Area, Picture
from weakspot.report.views import brief, consequences
from weakspot.report.views.base import ALL_ROWS, PAGE_ROWS, View
from weakspot.results.disaster import Disaster, Disk
from weakspot.results.element import Element

_MOST_CLOSE_UPS, _MOST_LISTED = 4, 2000


class DisasterView(View[Disaster]):
    """The worst disks, what they take, and the damage elsewhere."""

    shows = Disaster
    title = "Where a disaster does most damage"

    def summary(self, rows: int) -> list[Block]:
        """Return the finding, its figures, the disks, what they take and what remains."""
        result = self.result
        figures = {"before": result.before, "after": result.after}
        figures = {when: parts.foremost(result, value) for when, value in figures.items()}
        unit, of_share = parts.foremost_unit(result), not result.wording.by_loss
        takes = "It takes" if len(result.disks) == 1 else "They take"
        return [
            parts.heading(result),
            Paragraph(f"{_finding(result)} {parts.switching(result)}".strip(), "strong"),
            parts.figures(figures, unit, result.full, of_share=of_share),
            Paragraph(_assurance(result)),
            Paragraph(_hit(result.network, words.removed_elements(result), takes, rows // 2)),
            _disks(result, rows),
            *consequences.summary(result, rows),
            *([parts.pieces(result)] if result.pieces else []),
            parts.footing(result.seed, result.seconds),
        ]

    def answer(self, rows: int) -> list[Block]:
        """Return the finding, how sure it is, and one table."""
        result = self.result
        return [
            Paragraph(f"{_finding(result)} {parts.switching(result)}".strip(), "strong"),
            Paragraph(_assurance(result)),
            *brief.of_removal(result, [], [_disks(result, rows)]),
        ]

    def columns(self) -> Columns:
        """Return one row for each element that is hit, with the first disk that hits it."""
        result, numbers = self.result, words.removed_elements(self.result)
        first = list(map(_first_disks(result).__getitem__, numbers))
        disks = [result.disks[number - 1] for number in first]
        return {
            **frames.elements(result.network, numbers, result.elements),
            **frames.link_ids(result.network, numbers, result.elements),
            "disk": first,
            **{name: [getattr(disk, name) for disk in disks] for name in ("x", "y", "radius")},
            **frames.estimates("before", [result.before] * len(numbers)),
            **frames.estimates("after", [result.after] * len(numbers)),
        }

    def findings(self) -> Attributes:
        """Return what is hit and by which disk, and the pieces."""
        disks = attributes.per_element(self.result.network, _first_disks(self.result))
        removal = attributes.of_removal(self.result, "removed")
        return {**removal, "disk": disks, **consequences.findings(self.result)}

    def picture(self) -> Picture:
        """Return the disks on the network, without what they take."""
        result = self.result
        title = f"{_what(result)} taking {words.removal_size(result)}\n{_change(result)}"
        firsts = [_landmark(result.network, disk) for disk in result.disks if disk.hits]
        removal = list(dict.fromkeys(firsts + words.removed_elements(result)))
        picture = Picture(
            result.network,
            removal,
            {},
            title,
            areas=self._areas(),
            shows_supply=result.measure == "supply",
        )
        return consequences.on_map(picture, result)

    def page(self) -> Page:
        """Return the finding with cards, the damage map, and the disks with what they take."""
        result = self.result
        figures = {"As it is": result.before, "After the disaster": result.after}
        shown = {title: parts.foremost(result, value) for title, value in figures.items()}
        unit = parts.foremost_unit(result)
        cards = [parts.card(title, value, unit, result.full) for title, value in shown.items()]
        meaning = result.wording.meaning
        if not result.before.exact or result.network.probabilities.min(initial=1) < 1:
            meaning += " Links also fail by chance, so each figure is an average."
        sections = [*_close_ups(result), _damage(result)]
        sections += consequences.sections(result, ALL_ROWS)
        if result.pieces:
            table = parts.pieces(result)
            lead, untitled = f"{table.title}.", replace(table, title="")
            sections.append(Section("The pieces", lead, blocks=[untitled]))
        spared = [words.element_name(result.network, e) for e in result.protected[:PAGE_ROWS]]
        facts = {
            "Coordinates": _system(result),
            "Protected": words.listing(spared, PAGE_ROWS, len(result.protected)),
        }
        remarks = [meaning, _assurance(result) if result.complete else None]
        warning = "" if result.complete else _assurance(result)
        cause = f"In the worst place, {'a set of ' * (len(result.disks) > 1)}{_what(result)}"
        short = headline.damage(result, cause, result.before, result.after)
        return Page(
            _finding(result), sections, cards, remarks, facts, _call(result), warning, short
        )

    def _areas(self) -> list[Area]:
        result, surface = self.result, surface_of(self.result.network.geographic)
        return [
            Area(f"disk {number}", surface.circle(np.array([disk.x, disk.y]), disk.radius))
            for number, disk in enumerate(result.disks, start=1)
        ]


def _damage(result: Disaster) -> Section:
    from weakspot.report.views.disaster.maps import damage_by_place

    samples = result.damage_map.samples
    kind = f"estimated from {samples:,} simulated days" if samples else "exact"
    lead = (
        f"Each square shows what is lost if one disk is centred there ({kind}): the darker, the "
        "worse. The numbered rings are those of the table. They were sought among all centres, and "
        "so can be worse than any square."
    )
    chart = partial(damage_by_place, result) if any(result.damage_map.lost) else None
    table = _disks(result, ALL_ROWS)
    return Section("The damage by place of impact", lead if chart else "", chart, [table])


def _landmark(network: Network, disk: Disk) -> int:
    """Return the element whose name stands for a disk on the map: its nearest node, if hit."""
    nodes = (element for element in disk.hits if element < network.node_count)
    return next((node for node in nodes if network.label(node) == disk.near), disk.hits[0])


def _first_disks(result: Disaster) -> dict[int, int]:
    numbered = reversed(list(enumerate(result.disks, start=1)))
    return {element: number for number, disk in numbered for element in disk.hits}


def _what(result: Disaster) -> str:
    radius, unit = result.disks[0].radius, result.radius_unit
    if unit == "km" and radius < 1:
        radius, unit = 1000 * radius, "m"
    disks = "a disk" if len(result.disks) == 1 else f"{len(result.disks)} disks"
    return f"{disks} of radius {radius:,.6g} {unit}".strip()


def _finding(result: Disaster) -> str:
    found = "" if result.optimal else " found"
    names = list(dict.fromkeys(disk.near for disk in result.disks))
    near = words.listing(names)
    if any(letter.isdigit() for letter in near):  # An id, which would not read as a place.
        near = f"{'node' if len(names) == 1 else 'nodes'} {near}"
    if len(result.disks) > 1:
        where = f"The worst places{found} for {_what(result)} are near {near}."
    else:
        centre = _centre(result, result.disks[0])
        where = f"The worst place{found} for {_what(result)} is {centre}, near {near}."
    return f"{where} {_change(result)}"


def _change(result: Disaster) -> str:
    strike = "they strike" if len(result.disks) > 1 else "it strikes"
    return f"If {strike}, {parts.change(result, result.before, result.after)}."


def _assurance(result: Disaster) -> str:
    """Say how sure it is that there is no worse place."""
    placement = "centre" if len(result.disks) == 1 else "placement"
    if result.optimal:
        return f"It is proven that no other {placement} does more damage."
    if result.complete:
        return (
            f"Every {placement} was compared, on {result.search_samples:,} simulated days. One "
            "that does nearly the same damage there may in truth do slightly more."
        )
    if result.interrupted:
        return f"The search was interrupted, so another {placement} may be worse."
    return f"Not every {placement} was compared, so another may be worse."


def _hit(network: Network, elements: Sequence[int], subject: str, most: int) -> str:
    """Name the nodes that are hit, and those links that are not lost with a node anyway."""
    nodes = [element for element in elements if element < network.node_count]
    cut = _without_implied(network, elements)[len(nodes) :]
    text = f"{subject} {words.size_of(network, elements)}."
    for kind, some in (("Nodes", nodes), ("Links cut between their ends", cut)):
        names = [words.element_name(network, element) for element in some[:most]]
        text += f" {kind}: {words.listing(names, most, len(some))}." if some else ""
    return text


def _without_implied(network: Network, elements: Sequence[int]) -> list[int]:
    lost, count = set(elements), network.node_count
    return [
        e
        for e in elements
        if e < count or lost.isdisjoint((network.tails[e - count], network.heads[e - count]))
    ]


def _centre(result: Disaster, disk: Disk) -> str:
    if not result.network.geographic:
        return f"({disk.x:.12g}, {disk.y:.12g})"
    north, east = "S" if disk.y < 0 else "N", "W" if disk.x < 0 else "E"
    return f"{abs(disk.y):.9g}° {north}, {abs(disk.x):.9g}° {east}"


def _disks(result: Disaster, rows: int) -> SummaryTable:
    """Return the disks that strike together, or the worst place and the next worst."""
    disks = [*result.disks[:rows], *(other.disk for other in result.other_places)]
    columns = [
        Column("", [str(number) for number in range(1, len(disks) + 1)], numeric=True),
        Column("centre", [_centre(result, disk) for disk in disks]),
        Column("near", [disk.near for disk in disks]),
        Column("takes", [words.size_of(result.network, disk.hits) for disk in disks]),
    ]
    if len(result.disks) > 1:
        return SummaryTable(columns, "The disks", parts.left_out(len(disks), len(result.disks)))
    afters = [result.after, *(other.after for other in result.other_places)]
    shown = [parts.foremost(result, after) for after in afters]
    columns += [
        Column(
            "loses" if result.wording.by_loss and result.full else "leaves",
            [words.figure(figure, result.full) for figure in shown],
            numeric=True,
        ),
        Column("95% interval", ["" if f.exact else words.interval(f, result.full) for f in shown]),
        Column("", [figure.kind for figure in shown]),
    ]
    return parts.titled("The worst places with no hit in common, each on its own", columns)


def _close_ups(result: Disaster) -> Iterator[Section]:
    from weakspot.report.views.disaster.maps import close_up

    for number, disk in enumerate(result.disks[:_MOST_CLOSE_UPS], start=1):
        title = "What the disk cuts" if len(result.disks) == 1 else f"What disk {number} cuts"
        lead = "What is lost is orange. Each piece that remains has a colour of its own."
        names = [words.element_name(result.network, e) for e in disk.hits[:_MOST_LISTED]]
        everything = Paragraph(words.listing(names, _MOST_LISTED, len(disk.hits)))
        hit = Paragraph(_hit(result.network, disk.hits, "It takes", PAGE_ROWS))
        folded = "Every node and link that it takes", everything
        yield Section(title, lead, partial(close_up, result, disk), [hit], folded)


def _system(result: Disaster) -> str:
    network = result.network
    if network.geographic:
        return "longitude and latitude, with distances along great circles"
    return words.shortened(network.crs, 60) if network.crs else "a plane of unknown unit"


def _call(result: Disaster) -> str:
    """Return the Python call that gives a result, leaving out the defaults."""
    spared = [Element.of(result.network, element) for element in result.protected[:_MOST_LISTED]]
    options = {
        "radius": result.disks[0].radius,
        "k": len(result.disks) if len(result.disks) > 1 else None,
        "elements": None if result.elements == "both" else result.elements,
        "protect": [element.id for element in spared if element.kind == "node"] or None,
        "protect_links": [element.id for element in spared if element.kind == "link"] or None,
        "measure": result.measure,
        **result.measure_options,
        "time_limit": result.time_limit,
        "seed": result.seed,
    }
    given = "".join(f", {name}={value!r}" for name, value in options.items() if value is not None)
    return f"weakspot.disaster(network{given})"
