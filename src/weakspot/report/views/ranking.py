"""The view of `rank`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from weakspot.report import attributes, frames, parts, plots, words
from weakspot.report.attributes import Attributes
from weakspot.report.blocks import Block, Column, Page, Paragraph
from weakspot.report.frames import Columns
from weakspot.report.views import brief, isolation, ranking_page, shortages
from weakspot.report.views.base import View
from weakspot.results.element import Element
from weakspot.results.estimate import Estimate
from weakspot.results.ranking import Ranked, Ranking

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_BARS = 20


class RankingView(View[Ranking]):
    """The worst elements, each lost alone."""

    shows = Ranking
    title = "What the loss of each element costs"

    def summary(self, rows: int) -> list[Block]:
        """Return the worst elements, each lost alone."""
        result = self.result
        places = self._places(rows)
        shown = self._rows(places)
        before = words.stated(result.before, result.full)
        losses = [row.loss for row in shown]
        columns = [
            Column("", [f"{place + 1}" for place in places], numeric=True),
            *parts.element_columns([row.element for row in shown]),
            *parts.estimate_columns(losses, f"{result.unit} lost", result.full, of_share=False),
            Column(
                "with ties closed", [words.figure(loss) for loss in self._switched(places)], True
            ),
            *isolation.ranking_columns(result.network, result.order[places]),
        ]
        remark = (
            parts.left_out(len(shown), len(result.order)) if shown else "Nothing can be removed."
        )
        if shown and result.network.valves is not None:
            remark = f"Each row stands for all of its segment. {remark}".strip()
        remark = f"{remark} {ranking_page.remark(result)}".strip()
        return [
            parts.heading(result),
            Paragraph(f"As it is, {result.quantity} is {before}."),
            parts.titled("What the loss of each one alone costs, worst first", columns, remark),
            *shortages.overloads(result.overloads, rows // 2),
            parts.footing(result.seed, result.seconds),
        ]

    def answer(self, rows: int) -> list[Block]:
        """Return the summary without its second table."""
        return brief.one_table(self.summary(rows)[1:-1])

    def _places(self, most: int) -> list[int]:
        """Return the first places of the ranking. With valves, each segment takes only one."""
        order, valves = self.result.order, self.result.network.valves
        if valves is None or self.result.elements == "groups":
            return list(range(min(most, len(order))))
        segments = np.where(valves.segments[order] < 0, -1 - order, valves.segments[order])
        return sorted(np.unique(segments, return_index=True)[1].tolist())[:most]

    def _switched(self, places: Iterable[int]) -> list[Estimate]:
        """Return some losses as they are once the open ties are closed, if there are any."""
        losses = self.result.ties_closed
        return [] if losses is None else [losses[place] for place in places]

    def _rows(self, places: list[int]) -> list[Ranked]:
        result = self.result
        elements = (Element.of(result.network, int(result.order[place])) for place in places)
        return list(map(Ranked, elements, map(result.losses.__getitem__, places)))

    def columns(self) -> Columns:
        """Return one row for each element, worst first."""
        result = self.result
        losses, switched = result.losses, self._switched(range(len(result.order)))
        kinds = np.where(losses.exact, "exact", "estimated")
        if losses.converged is not None:
            kinds = np.where(losses.converged, kinds, "unbalanced")
        return {
            "rank": np.arange(1, len(result.order) + 1),
            **frames.elements(result.network, result.order.tolist(), result.elements),
            "loss": losses.values,
            "loss_low": losses.lows,
            "loss_high": losses.highs,
            "loss_kind": kinds.tolist(),
            **frames.link_ids(result.network, result.order.tolist(), result.elements),
            **isolation.columns(result.network, result.order.tolist()),
            **(frames.estimates("ties_closed", switched) if switched else {}),
            **shortages.ranking_columns(result),
        }

    def findings(self) -> Attributes:
        """Return each element's rank and loss."""
        result = self.result
        order, losses = result.order.tolist(), result.losses
        ranks = np.arange(1, len(order) + 1)
        arrays = {"rank": ranks, "loss": losses.values, "loss_low": losses.lows}
        return {
            name: attributes.per_element(result.network, dict(zip(order, values, strict=True)))
            for name, values in attributes.listed({**arrays, "loss_high": losses.highs}).items()
        }

    def plot(self, ax: Axes) -> None:
        """Draw the worst losses as bars."""
        result = self.result
        rows = self._rows(self._places(_MOST_BARS))
        losses = [row.loss for row in rows]
        plots.bars(ax, [words.shortened(row.element.name, 36) for row in rows], losses, 1.0)
        unit, trust = words.capitalised(result.unit), plots.trust(losses, "lines")
        ax.set_xlabel(f"{unit} lost without it alone ({trust})")

    def page(self) -> Page:
        """Return the map of the losses, and the table of every element."""
        return ranking_page.page(self.result, self.plot)
