"""Who goes short of water: as a table, as attributes and on the map."""

from dataclasses import replace

import numpy as np

from weakspot.network import Network
from weakspot.report import attributes, parts, words
from weakspot.report.attributes import Attributes
from weakspot.report.blocks import Block, Column, Paragraph, SummaryTable
from weakspot.report.picture import Picture, Shading
from weakspot.results.deficits import Deficits
from weakspot.results.element import Element

_MOST_NAMED = 3


def summary(network: Network, deficits: Deficits, rows: int) -> list[Block]:
    """Return the nodes that lose most, and what a reader must know of the run."""
    blocks: list[Block] = [_table(network, deficits, rows // 2)] if len(deficits.order) else []
    if len(short := deficits.short_intact):
        names = [network.label(node) for node in short[: _MOST_NAMED + 1].tolist()]
        where = words.listing(names, _MOST_NAMED, len(short))
        blocks.append(Paragraph(f"The intact model already falls short at {where}."))
    if not deficits.converged:
        blocks.append(
            Paragraph(
                "EPANET could not balance every time step of this run, as often happens once tanks "
                "are empty. The figures marked unbalanced use its last trial of those steps."
            )
        )
    return blocks


def _table(network: Network, deficits: Deficits, rows: int) -> SummaryTable:
    order = deficits.order
    shown = order[:rows]
    demands, lost = deficits.demands[shown], deficits.lost[shown]
    hours = [f"{hour:.3g}" if hour < np.inf else "" for hour in deficits.from_hour[shown]]
    columns = [
        *parts.element_columns([Element.of(network, node) for node in shown.tolist()]),
        Column("demand", list(map(_amount, demands)), numeric=True),
        Column("lost", list(map(_amount, lost)), numeric=True),
        Column("share", [f"{share:.1%}" for share in lost / demands], numeric=True),
        Column("from hour", hours, numeric=True),
    ]
    title = f"Who loses water with every other link up: {words.count(len(order), 'node')}"
    remark = f"{len(order) - len(shown):,} more are in the JSON." if len(order) > len(shown) else ""
    return SummaryTable(columns, f"{title} ({_kind(deficits)})", remark, shown.tolist())


def _amount(flow: float) -> str:
    return words.number(float(f"{flow:.4g}"))


def _kind(deficits: Deficits) -> str:
    return "exact" if deficits.converged else "unbalanced"


def on_map(picture: Picture, deficits: Deficits) -> Picture:
    """Return a picture in which each node that is short has the colour of its share lost."""
    if len(order := deficits.order) == 0:
        return picture
    shares = np.full(len(deficits.lost), np.nan)
    shares[order] = 100 * deficits.lost[order] / deficits.demands[order]
    return replace(picture, shading=Shading(f"demand lost, in % ({_kind(deficits)})", shares))


def findings(network: Network, deficits: Deficits) -> Attributes:
    """Return what each node that is short loses, and from which hour."""
    nodes = deficits.order.tolist()
    return {
        name: attributes.per_element(
            network, {node: float(values[node]) for node in nodes if values[node] < np.inf}
        )
        for name, values in (("water_lost", deficits.lost), ("short_from_hour", deficits.from_hour))
    }
