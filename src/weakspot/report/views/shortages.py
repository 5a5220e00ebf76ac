"""Short areas and overloads under a measure with limits: as tables, as attributes, on the map."""

from dataclasses import replace

import numpy as np

from weakspot.report import attributes, parts, words
from weakspot.report.attributes import Attributes
from weakspot.report.blocks import Block, Column, Paragraph, SummaryTable
from weakspot.report.frames import Columns
from weakspot.report.picture import Highlight, Picture, Shading
from weakspot.results.ranking import Ranking
from weakspot.results.removal import RemovalResult
from weakspot.results.shortage import Overload, Shedding


def summary(result: RemovalResult, rows: int) -> list[Block]:
    """Return the areas that shed most with all else up, and the overloaded links."""
    found = result.overloads or None
    return _short_areas(result, rows // 4) + overloads(found, rows // 4)


def overloads(found: tuple[Overload, ...] | None, most: int) -> list[Block]:
    """Return the highest overloads at the case's own dispatch, if they are known."""
    if not found:
        said = "At the case's own dispatch, none of these losses overloads a link (exact)."
        return [] if found is None else [Paragraph(said)]
    outages = {each.outage for each in found} - {None}
    caused = [each for each in found if each.outage or not outages]
    shown, worst = caused[:most], caused[0]
    highest = f"{worst.link.name} at {worst.loading:,.1f}% of its rating"
    if worst.outage:
        how_many = "1 loss overloads" if len(outages) == 1 else f"{len(outages):,} losses overload"
        said = f"{how_many} some link. The loss of {worst.outage.name} leaves {highest} (exact)."
    else:
        how_many = "1 link is" if len(found) == 1 else f"{len(found):,} links are"
        said = f"{how_many} overloaded, with {highest} (exact)."
    if already := len(found) - len(caused):
        said += f" Links that are overloaded with nothing lost: {already:,}."
    remark = f"The JSON has all {len(found):,}." if len(shown) < len(caused) else ""
    columns = [
        Column("loss", [each.outage.name for each in shown if each.outage]),
        Column("overloaded link", [each.link.name for each in shown]),
        Column("flow", [words.number(each.flow) for each in shown], numeric=True),
        Column("rating", [words.number(each.rating) for each in shown], numeric=True),
        Column("loading", [f"{each.loading:,.1f}%" for each in shown], numeric=True),
    ]
    table = SummaryTable(columns, "Overloads before any redispatch (exact)", remark)
    return [Paragraph(f"At the case's own dispatch, {said}"), table]


def ranking_columns(result: Ranking) -> Columns:
    """Return the link that each loss overloads most, and its loading in percent."""
    if result.overloads is None:
        return {}
    first_link = result.network.node_count
    worst = {
        each.outage.position + first_link * (each.outage.kind == "link"): each
        for each in reversed(result.overloads)
        if each.outage
    }
    rows = [worst.get(element) for element in result.order.tolist()]
    return {
        "overloaded_link": [row and row.link.name for row in rows],
        "loading": np.array([row.loading if row else np.nan for row in rows]),
    }


def _short_areas(result: RemovalResult, most: int) -> list[Block]:
    if not (shown := result.shortages[:most]):
        return []
    nodes = [words.listing([node.label for node in area.nodes], most) for area in shown]
    links = [words.listing([link.name for link in area.full_links], most) for area in shown]
    amounts = [
        Column(name, [words.number(getattr(area, name)) for area in shown], numeric=True)
        for name in ("shed", "demand", "generation")
    ]
    is_traffic = result.network.traffic is not None and result.network.supplies is None
    columns = [
        *(amounts[:1] if is_traffic else amounts),
        Column("destinations" if is_traffic else "area", nodes),
        Column("full links", [names or "none" for names in links]),
    ]
    more = len(result.shortages) - len(shown)
    remark = f"{more:,} more are in the JSON." if more else ""
    title = (
        f"Where {'traffic' if is_traffic else 'demand'} is shed with every other link up (exact)"
    )
    return [SummaryTable(columns, title, remark)]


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
    full = Highlight("full link", list(links), is_outcome=True)
    return replace(picture, shading=shading, highlights=[full])


def findings(result: RemovalResult) -> Attributes:
    """Return the short area of each node and of each full link, counted from 1."""
    nodes, links = _elements(result)
    return {"short_area": attributes.per_element(result.network, nodes | links)} if nodes else {}


def _elements(result: RemovalResult) -> tuple[dict[int, int], dict[int, int]]:
    areas, first_link = list(enumerate(result.shortages, start=1)), result.network.node_count
    nodes = {node.position: number for number, area in areas for node in area.nodes}
    links = {first_link + e.position: number for number, area in areas for e in area.full_links}
    return nodes, links
