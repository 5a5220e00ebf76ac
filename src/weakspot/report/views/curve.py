"""The view of `curve`."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from weakspot.report import attributes, frames, headline, parts, plots, words
from weakspot.report.attributes import Attributes
from weakspot.report.blocks import Block, Column, Page, Paragraph
from weakspot.report.frames import Columns
from weakspot.report.picture import CRITICAL_COLOUR, LINK_COLOUR, PIECE_COLOURS
from weakspot.report.views import ceiling
from weakspot.report.views.base import View
from weakspot.results.curve import Curve, CurvePoint
from weakspot.results.estimate import Estimate

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LOOKS = {
    "most damaging found": (CRITICAL_COLOUR, "D-"),
    "your order": (PIECE_COLOURS[1], "^-"),
    "top degree": (PIECE_COLOURS[0], "o--"),
    "random": (LINK_COLOUR, "s:"),
}


class CurveView(View[Curve]):
    """The worst damage at each budget."""

    shows = Curve
    title = "How the damage grows with the budget"

    def summary(self, rows: int) -> list[Block]:
        """Return what the best removal leaves at each budget, beside two baselines."""
        result = self.result
        points, full, by_loss = result.points, result.full, result.wording.by_loss
        (_, found), *others = _series(result).items()
        best = parts.estimate_columns(found, "worst found", full, of_share=not by_loss)
        if full and not by_loss:
            best = [Column("worst found", best[1].cells, numeric=True), *best[2:]]
        best = [column for column in best if column.header != "share"]  # One unit to a table.
        whole = None if by_loss else full
        columns = [
            Column("budget", [words.number(point.budget) for point in points], numeric=True),
            *best,
            Column("at worst", [_at_worst(result, point) for point in points], numeric=True),
            *(Column(name, [words.figure(v, whole) for v in row], True) for name, row in others),
            Column("removal", [words.removal_names(point) for point in points]),
        ]
        degree = "exact" if all(point.top_degree.exact for point in points) else "estimated"
        remark = (
            f"For comparison: the budget spent on top degrees ({degree}), "
            "and at random (estimated)."
        )
        if bounds := [point.lower_bound for point in points[1:] if point.lower_bound]:
            trust = ceiling.trust(min(bounds, key=lambda bound: bound.confidence))
            remark = f"No loss within a budget goes beyond “at worst” ({trust}). {remark}"
        if points[-1].order:
            own = "exact" if all(p.order and p.order.exact for p in points) else "estimated"
            remark += f" Your order is followed as far as each budget pays ({own})."
        blocks: list[Block] = [parts.heading(result)]
        if result.interrupted:
            blocks.append(Paragraph("Interrupted: these are the best removals so far.", "strong"))
        subject = parts.foremost_unit(result) if by_loss else result.quantity
        table = parts.titled(f"{words.capitalised(subject)}, by budget", columns, remark)
        return [*blocks, *_areas(result), table, parts.footing(result.seed, result.seconds)]

    def columns(self) -> Columns:
        """Return one row for each budget."""
        result = self.result
        points = result.points
        return {
            "budget": [float(point.budget) for point in points],
            "cost": [float(point.cost) for point in points],
            **frames.estimates("after", [point.after for point in points]),
            **frames.estimates("top_degree", [point.top_degree for point in points]),
            **frames.estimates("random", [point.random for point in points]),
            "removed": [frames.names(result.network, point) for point in points],
            **frames.removed_link_ids(result.network, points),
            **(frames.estimates("order", [p.order for p in points]) if points[0].order else {}),
            "lower_bound": [p.lower_bound and p.lower_bound.value for p in points],
            "lower_bound_confidence": [p.lower_bound and p.lower_bound.confidence for p in points],
        }

    def findings(self) -> Attributes:
        """Return the largest removal, and the first budget at which each element goes."""
        result = self.result
        network = result.network
        largest = dict.fromkeys(words.removed_elements(result.points[-1]), True)
        budgets = {
            element: float(point.budget)
            for point in reversed(result.points)
            for element in words.removed_elements(point)
        }
        return {
            "critical": attributes.per_element(network, largest, False),
            "first_budget": attributes.per_element(network, budgets),
        }

    def plot(self, ax: Axes) -> None:
        """Draw the damage against the budget."""
        result = self.result
        points, budgets = result.points, [point.budget for point in result.points]
        series = _series(result)
        for place, (name, values) in enumerate(series.items()):
            colour, style = _LOOKS[name]
            plots.line(
                ax, budgets, values, result.full, style, color=colour, label=name, zorder=5 - place
            )
        _draw_band(ax, result)
        counted = all(p.cost == len(p.node_positions) + len(p.link_positions) for p in points)
        kinds = words.kinds(result.elements)
        ax.set_xlabel(
            f"{words.capitalised(kinds)} removed" if counted else f"Budget for removing {kinds}"
        )
        ax.locator_params("x", integer=counted, steps=[1, 2, 5, 10])
        drawn = [value for values in series.values() for value in values]
        plots.finish_lines(ax, result, [*drawn, *filter(None, _ceilings(result))])

    def page(self) -> Page:
        """Open with the two ends of the curve."""
        result, page = self.result, super().page()
        last = result.points[-1]
        change = parts.change(result, result.before, last.after)
        ends = f"With the most damaging loss found, of {words.removal_size(last)}, {change}."
        short = headline.damage(
            result, f"Losing {words.removal_size(last)}", result.before, last.after
        )
        return replace(page, finding=f"{page.finding} {ends}".strip(), headline=short)


def _areas(result: Curve) -> Iterator[Paragraph]:
    """Yield a sentence on each single order: how it starts, and the area under its curve."""
    for subject, found in (("The order found", result.nested), ("Your order", result.own_order)):
        if found is not None:
            names = words.listing([e.name for e in found.order[:5]], 4, len(found.order))
            area = f"{words.figure(found.area)} ({words.trust(found.area)})"
            text = f"{subject} is {names or 'empty'}. The area under its curve is {area}."
            yield Paragraph(text, "strong")


def _ceilings(result: Curve) -> list[Estimate | None]:
    """Return each point's bound as people are shown it, like the figures of `_series`."""
    bounds = [point.lower_bound for point in result.points]
    return [parts.foremost(result, Estimate.exactly(b.value)) if b else None for b in bounds]


def _at_worst(result: Curve, point: CurvePoint) -> str:
    if point.lower_bound is None or point.budget == 0:
        return ""
    least, full = point.lower_bound.value, result.full
    if result.wording.by_loss and full:
        return ceiling.most_lost(full, point.lower_bound)
    return words.rounded_percent(least / full, math.floor) if full else words.number(least)


def _draw_band(ax: Axes, result: Curve) -> None:
    """Shade the room between the worst losses found and the ceiling."""
    whole, ceilings = result.full or 1.0, _ceilings(result)
    if any(ceilings[1:]):
        found = [parts.foremost(result, point.after).value / whole for point in result.points]
        limits = [math.nan if limit is None else limit.value / whole for limit in ceilings]
        look = {"facecolor": "none", "edgecolor": CRITICAL_COLOUR, "hatch": "////", "alpha": 0.45}
        budgets, label = [point.budget for point in result.points], "room for a worse loss"
        ax.fill_between(budgets, found, limits, linewidth=0.6, label=label, **look)  # type: ignore[arg-type]


def _series(result: Curve) -> dict[str, list[Estimate]]:
    """Return each line of the curve as people are shown it."""
    rows = [(point.after, point.order, point.top_degree, point.random) for point in result.points]
    lines = zip(_LOOKS, zip(*rows, strict=True), strict=True)
    return {name: [parts.foremost(result, v) for v in line] for name, line in lines if line[0]}
