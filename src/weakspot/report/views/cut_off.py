"""Each node's chance of being cut off: as a table, as attributes and on the map."""

import numpy as np

from weakspot.network import Network
from weakspot.report import attributes, frames, parts, words
from weakspot.report.attributes import Attributes
from weakspot.report.blocks import Block, Column, Paragraph, SummaryTable
from weakspot.report.frames import Columns
from weakspot.report.picture import Highlight, Shading
from weakspot.results.cut_off import CutOff
from weakspot.results.element import Element
from weakspot.results.estimates import Estimates

_MOST_LABELLED = 4
"""The labels of more supplies would crowd out those of the loss."""


def summary(network: Network, cut_off: CutOff, rows: int) -> list[Block]:
    """Return the nodes with a demand that are always cut off, and those likeliest to be."""
    order, chances = cut_off.order, cut_off.chances
    order = order[(cut_off.demands[order] > 0) & (chances.highs[order] > 0)]
    always = chances.lows[order] == 1
    blocks: list[Block] = []
    if always.any():
        names = [network.label(node) for node in order[always][: rows + 1].tolist()]
        count = int(always.sum())
        nodes = f"{words.count(count, 'node')} with a demand {'is' if count == 1 else 'are'}"
        listed = words.listing(names, rows, count)
        blocks.append(Paragraph(f"{nodes} always cut off, the largest first: {listed}."))
    if not always.all():
        blocks.append(_table(network, cut_off, order[~always].tolist(), rows))
    return blocks


def _table(network: Network, cut_off: CutOff, nodes: list[int], rows: int) -> SummaryTable:
    shown = nodes[:rows]
    _, *chances = parts.estimate_columns([cut_off.chances[node] for node in shown], "", 1.0)
    columns = [
        *parts.element_columns([Element.of(network, node) for node in shown]),
        Column("demand", [words.number(cut_off.demands[node]) for node in shown], numeric=True),
        Column("chance", chances[0].cells, numeric=True),
        *chances[1:],
    ]
    if (hours := cut_off.hours) is not None:
        cells = [words.figure(hours[node]) for node in shown]
        columns.insert(-2, Column("hours a year", cells, numeric=True))
    remark = parts.left_out(len(shown), len(nodes))
    return parts.titled("The nodes with a demand that are likeliest to be cut off", columns, remark)


def columns(network: Network, cut_off: CutOff) -> Columns:
    """Return a row for each node."""
    order = cut_off.order
    table = {**frames.elements(network, order.tolist(), "nodes"), "demand": cut_off.demands[order]}
    del table["kind"]
    for name, estimates in _estimates(cut_off).items():
        taken = estimates.take(order)
        table |= {name: taken.values, f"{name}_low": taken.lows, f"{name}_high": taken.highs}
    exact = cut_off.chances.exact[order].tolist()
    return table | {"cut_off_kind": ["exact" if known else "estimated" for known in exact]}


def findings(network: Network, cut_off: CutOff) -> Attributes:
    """Return each node's chance and hours, with their intervals."""
    return {
        name + end: attributes.per_element(network, dict(enumerate(values.tolist())))
        for name, found in _estimates(cut_off).items()
        for end, values in (("", found.values), ("_low", found.lows), ("_high", found.highs))
    }


def _estimates(cut_off: CutOff) -> dict[str, Estimates]:
    hours = cut_off.hours
    return {"cut_off": cut_off.chances} | ({} if hours is None else {"hours_a_year": hours})


def shading(cut_off: CutOff) -> Shading:
    """Return the colours of the map: hours a year if there are any, else the chance in percent."""
    kind = "exact" if np.all(cut_off.chances.exact) else "estimated"
    if (hours := cut_off.hours) is not None:
        return Shading(f"hours a year cut off ({kind})", hours.values)
    return Shading(f"chance of being cut off, in % ({kind})", 100 * cut_off.chances.values)


def supplies(network: Network) -> list[Highlight]:
    """Return the mark of a network's supplies on the map."""
    if network.supplies is None or not network.supplies.any():
        return []
    nodes = np.flatnonzero(network.supplies).tolist()
    return [Highlight("supply", nodes, is_labelled=len(nodes) <= _MOST_LABELLED)]
