"""The page of a ranking: a map in the colours of the losses, and a table of every element."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from weakspot.report import headline, parts, words
from weakspot.report.blocks import Block, Column, Page, Section, SummaryTable
from weakspot.report.picture import Picture, Shading
from weakspot.report.views import cut_off, isolation, shortages
from weakspot.report.views.base import ALL_ROWS
from weakspot.results.element import Element
from weakspot.results.ranking import Ranking

_MOST_VALVES = 40
"""A row names this many. Selecting it names them all."""
_SPAN = 3**5
"""Each of the five colours stands for losses up to three times those of the one before."""
_UNBALANCED = (
    "EPANET could not balance every time step of the runs marked unbalanced, so those losses are "
    "rough."
)


def page(result: Ranking, chart: Callable[[Any], None]) -> Page:
    """Return the page, which opens with the worst element. `chart` draws the worst few."""
    intact = f"As it is, {parts.level(result, result.before)}."
    if not len(result.order):
        return Page(f"{intact} Nothing can be removed.", [])
    element, loss = result.top(1)[0]
    amount = f"{words.figure(loss)} {result.unit}"
    name = words.shortened(element.link_id or element.label, 40)
    if result.full:
        share = words.figure(loss, result.full)
        costs = f"cuts off {share} of {headline.whole(result)}"
        costs = costs if result.wording.by_loss else f"costs {share} of all {_counted(result)}"
    else:
        costs = f"costs {amount}"
    costs = costs if loss.value > 0 else "does no measurable damage"
    sections = [
        Section("Every element", blocks=[_table(result)]),
        Section("The worst losses", result.wording.meaning, chart),
    ]
    overloads: Sequence[Block] = shortages.overloads(result.overloads, ALL_ROWS)
    return Page(
        f"{intact} The loss of {element.name} adds the most damage: {amount} ({loss.kind}).",
        [*sections, *([Section("Overloads", blocks=overloads)] if overloads else [])],
        headline=f"The worst single loss, {element.kind} {name}, {costs} ({loss.kind}).",
        ranked=_picture(result),
    )


def _counted(result: Ranking) -> str:
    return result.unit.removeprefix("connected ")


def remark(result: Ranking) -> str:
    """Say what a reader must know of a table of losses."""
    converged = result.losses.converged
    sentences = [] if converged is None or converged.all() else [_UNBALANCED]
    if result.network.valves is not None and result.network.demands is not None:
        is_served = result.full and result.before.value >= result.full * (1 - 1e-12)
        if result.wording.by_loss and not is_served:
            sentences.append(
                "A loss leaves out what would be lost anyway, so it can be less than the demand "
                "inside."
            )
    return " ".join(sentences)


def _table(result: Ranking) -> SummaryTable:
    network, order = result.network, result.order[:ALL_ROWS]
    places, switched = range(len(order)), result.ties_closed
    losses = [result.losses[place] for place in places]
    columns = [
        Column("rank", [f"{place + 1}" for place in places], numeric=True),
        *parts.element_columns([Element.of(network, number) for number in order.tolist()]),
        *parts.estimate_columns(losses, f"{result.unit} lost", result.full, of_share=False),
        Column(
            "with ties closed",
            [] if switched is None else [words.figure(switched[place]) for place in places],
            numeric=True,
        ),
        *isolation.ranking_columns(network, order, _MOST_VALVES),
    ]
    text = remark(result)
    if len(order) < len(result.order):
        text += f" These are the first {len(order):,}. Save the result as .csv for the rest."
    table = parts.titled("What the loss of each one alone costs", columns, text.strip())
    return SummaryTable(table.columns, table.title, table.remark, order.tolist())


def _picture(result: Ranking) -> Picture:
    """Return the network, with each node and link in the colour of its loss, or of its group's."""
    network, losses = result.network, result.losses
    first_group, groups = network.node_count + network.link_count, network.groups
    values = np.full(first_group + (len(groups.names) if groups else 0), np.nan)
    values[result.order] = np.maximum(losses.values, 0)
    values, of_groups = np.split(values, [first_group])
    if groups is not None:
        np.fmax.at(values, groups.nodes, of_groups[groups.node_groups])
        np.fmax.at(values, network.node_count + groups.links, of_groups[groups.groups])
    kind = "exact" if losses.exact.all() else "estimated"
    return Picture(
        network,
        highlights=cut_off.supplies(network),
        shading=Shading(f"{result.unit} lost ({kind})", values, span=_SPAN),
    )
