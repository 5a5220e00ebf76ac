"""The segments that a removal closes: as a table, as attributes and on the map."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from weakspot.arrays import Integers
from weakspot.network import Network
from weakspot.report import attributes, words
from weakspot.report.attributes import Attributes
from weakspot.report.blocks import Block, Column, Paragraph, SummaryTable
from weakspot.report.frames import Columns
from weakspot.report.picture import Highlight, Picture, Shading
from weakspot.results.measured import demand_in
from weakspot.results.removal import RemovalResult
from weakspot.results.rows import segment_rows

_FEW_VALVES = 3


def summary(result: RemovalResult, rows: int) -> list[Block]:
    """Return the segments with their valves, and the demand inside and behind them."""
    if (found := result.isolation) is None or not found.segments:
        return []
    shown, most = found.segments[:rows], rows // 5
    demands = ["" if s.demand is None else words.number(s.demand) for s in shown]
    columns = [
        Column("segment", [f"{segment.number}" for segment in shown], numeric=True),
        Column("burst", [words.listing([e.name for e in s.bursts], most) for s in shown]),
        Column("links", [f"{len(segment.links):,}" for segment in shown], numeric=True),
        Column("demand", demands, numeric=True),
        Column("valves to close", [_valve_names(s.valves_to_close, 5 * rows) for s in shown]),
    ]
    more = len(found.segments) - len(shown)
    remark = f"{more:,} more are in the JSON." if more else ""
    bursts = [words.element_number(result.network, segment.bursts[0]) for segment in shown]
    title = "The segments that are closed (exact)"
    blocks: list[Block] = [SummaryTable(columns, title, remark, bursts)]
    if found.demand_inside is not None and found.demand_behind is not None:
        unit = demand_in(result.network.demand_unit)
        inside = f"{words.number(found.demand_inside)} {unit} lie inside what is closed"
        behind = f"{words.number(found.demand_behind)} at {words.count(len(found.behind), 'node')}"
        behind = f"{behind} are" if found.behind else "nothing is"
        blocks.append(
            Paragraph(f"With all else up, {inside}, and {behind} cut off behind it (exact).")
        )
    return blocks


def _valve_names(names: Sequence[str], most: int) -> str:
    return words.listing(names, most) or "none"


def ranking_columns(network: Network, elements: Integers, most: int = _FEW_VALVES) -> list[Column]:
    """Return each element's segment, the demand inside it and its first valves, for people."""
    if network.valves is None:
        return []
    rows = list(segment_rows(network, elements))
    demands = [row["demand_inside"] for row in rows]
    names = [row["segment"] and _valve_names(row["valves_to_close"], most) for row in rows]
    return [
        Column("segment", [f"{row['segment'] or ''}" for row in rows], numeric=True),
        Column(
            "demand inside", ["" if x is None else words.number(x) for x in demands], numeric=True
        ),
        Column("valves to close", [text or "" for text in names]),
    ]


def columns(network: Network, elements: list[int]) -> Columns:
    """Return the segment of each element, the valves around it and the demand inside it."""
    if network.valves is None:
        return {}
    rows = list(segment_rows(network, np.array(elements, np.int64)))
    return {
        "segment": [row["segment"] for row in rows],
        "valves_to_close": ["; ".join(row["valves_to_close"]) or None for row in rows],
        "demand_inside": [row["demand_inside"] for row in rows],
    }


def on_map(picture: Picture, result: RemovalResult) -> Picture:
    """Return a picture that tells the closed segments from what is cut off behind them."""
    if (found := result.isolation) is None:
        return picture
    first_link, states = result.network.node_count, np.full(result.network.node_count, np.nan)
    states[[node.position for node in found.behind]] = 0
    states[[node.position for segment in found.segments for node in segment.nodes]] = 1
    shading = Shading("", states, classes=("cut off behind one", "inside a closed segment"))
    links = [first_link + link.position for segment in found.segments for link in segment.links]
    closed = Highlight("link of a closed segment", links, is_named=False, is_outcome=True)
    return replace(picture, shading=shading, highlights=[*picture.highlights, closed])


def findings(result: RemovalResult) -> Attributes:
    """Return whether each element is "closed", or is a node "behind" a closed segment."""
    if (found := result.isolation) is None:
        return {}
    network, states = result.network, dict.fromkeys(found.behind, "behind")
    for segment in found.segments:
        states |= dict.fromkeys((*segment.nodes, *segment.links), "closed")
    numbered = {words.element_number(network, element): state for element, state in states.items()}
    return {"isolation": attributes.per_element(network, numbered)}
