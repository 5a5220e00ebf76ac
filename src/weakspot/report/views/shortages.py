"""The areas that fall short under a measure with limits: as a table, as attributes, on the map."""

from dataclasses import replace

import numpy as np

from weakspot.report import attributes, parts, words
from weakspot.report.attributes import Attributes
from weakspot.report.blocks import Block, Column, SummaryTable
from weakspot.report.picture import Highlight, Picture, Shading
from weakspot.results.removal import RemovalResult
from weakspot.results.shortage import Shedding

_MOST_AREAS, _MOST_NAMED = 5, 4


def summary(result: RemovalResult) -> list[Block]:
    """Return the areas that shed most with all else up, if any do."""
    if not (shown := result.shortages[:_MOST_AREAS]):
        return []
    nodes = [words.listing([node.label for node in area.nodes], _MOST_NAMED) for area in shown]
    links = [words.listing([link.name for link in area.full_links], _MOST_NAMED) for area in shown]
    amounts = [
        Column(name, [words.number(getattr(area, name)) for area in shown], numeric=True)
        for name in ("shed", "demand", "generation")
    ]
    columns = [
        *amounts,
        Column("area", nodes),
        Column("full links", [names or "none" for names in links]),
    ]
    more = len(result.shortages) - len(shown)
    remark = f"{more:,} more are in the JSON." if more else ""
    return [SummaryTable(columns, "Where demand is shed with every other link up (exact)", remark)]


def figures(shedding: Shedding, unit: str) -> SummaryTable:
    """Return how often any demand is shed, and how much in a year."""
    rows = {"chance of any shed": shedding.chance}
    if shedding.hours_a_year and shedding.energy_a_year:
        power = unit.removesuffix(" of demand")
        energy = f"{power}h" if power.endswith("W") else f"{power} × hours"
        rows["hours a year with any shed"] = shedding.hours_a_year
        rows[f"{energy} shed a year"] = shedding.energy_a_year
    return parts.figures(rows, "shedding", None, of_share=False)


def on_map(picture: Picture, result: RemovalResult) -> Picture:
    """Return a picture with the short areas in colour, and their full links marked."""
    if not result.shortages:
        return picture
    nodes, links = _elements(result)
    sheds = np.full(result.network.node_count, np.nan)
    sheds[list(nodes)] = [result.shortages[number - 1].shed for number in nodes.values()]
    shading = Shading(f"short area, by the {result.unit} that it sheds (exact)", sheds)
    return replace(picture, shading=shading, highlights=[Highlight("full link", list(links))])


def findings(result: RemovalResult) -> Attributes:
    """Return the short area of each node and of each full link, counted from 1."""
    nodes, links = _elements(result)
    return {"short_area": attributes.per_element(result.network, nodes | links)} if nodes else {}


def _elements(result: RemovalResult) -> tuple[dict[int, int], dict[int, int]]:
    areas, first_link = list(enumerate(result.shortages, start=1)), result.network.node_count
    nodes = {node.position: number for number, area in areas for node in area.nodes}
    links = {first_link + e.position: number for number, area in areas for e in area.full_links}
    return nodes, links
