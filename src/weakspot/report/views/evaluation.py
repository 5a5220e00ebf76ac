"""The view of `evaluate`."""

from __future__ import annotations

import math
from dataclasses import replace

from weakspot.lookup import Lookup
from weakspot.report import attributes, frames, headline, parts, words
from weakspot.report.attributes import Attributes
from weakspot.report.blocks import Block, Column, Page, Paragraph, SummaryTable
from weakspot.report.frames import Columns
from weakspot.report.picture import Picture
from weakspot.report.views import brief, consequences, cut_off, pairs, shortages
from weakspot.report.views.base import View
from weakspot.results.estimate import Estimate
from weakspot.results.evaluation import AnnualLoss, Evaluation, Risk

_UNSEEN = 1e-12
"""A smaller shortfall would not show in a percentage."""


class EvaluationView(View[Evaluation]):
    """A value, as the network stands or after a removal."""

    shows = Evaluation
    title = "How connected the network is"

    def summary(self, rows: int) -> list[Block]:
        """Return the value, and what random failures take from it."""
        result = self.result
        found = result.estimate
        samples = "" if found.exact else words.count(found.samples, "sample")
        return [
            parts.heading(result),
            *self._opening(),
            _figures(result),
            *([shortages.figures(result.shedding, result.unit)] if result.shedding else []),
            *self._pairs(rows),
            *consequences.summary(result, rows),
            *([parts.pieces(result)] if result.pieces else []),
            *self._hazards(),
            *self._cut_off(rows),
            parts.footing(result.seed, result.seconds, f"method {result.method}", samples),
        ]

    def answer(self, rows: int) -> list[Block]:
        """Return the value with its interval, and one table."""
        result = self.result
        others = [shortages.figures(result.shedding, result.unit)] if result.shedding else []
        others += [parts.pieces(result)] if result.pieces and result.piece_count > 1 else []
        tables = brief.of_removal(
            result,
            [*self._pairs(rows), *self._hazards()],
            [*self._cut_off(rows), *others, _figures(result)],
        )
        shown = parts.foremost(result, result.estimate)
        if shown.exact or _figures(result) in tables:
            return [*self._opening(), *tables]
        span = words.interval(shown, None if result.wording.by_loss else result.full)
        sure = Paragraph(f"Its {words.confidence(shown.confidence)} interval is {span}.")
        return [*self._opening(), sure, *tables]

    def _opening(self) -> list[Block]:
        result = self.result
        found = f"{_answer(result, _state(result))} {parts.switching(result)}".strip()
        texts = filter(None, [found, parts.verdict(result, result.estimate)])
        return [Paragraph(text, "strong") for text in texts]

    def _pairs(self, rows: int) -> list[Block]:
        return [pairs.table(self.result.pairs, rows)] if self.result.pairs else []

    def _hazards(self) -> list[Block]:
        """Return the levels of a hazard, which have a table of their own, and other risks."""
        result, yearly = self.result, self.result.annual_loss
        risks = [risk for risk in result.risks if risk.kind == "group" or not yearly]
        blocks = _annual_loss(yearly, result) if yearly else []
        return [*blocks, _risks(risks, result.unit)] if risks else blocks

    def _cut_off(self, rows: int) -> list[Block]:
        found = self.result.cut_off
        return cut_off.summary(self.result.network, found, rows) if found else []

    def columns(self) -> Columns:
        """Return a single row; with chances of being cut off, that row again for each node."""
        result = self.result
        if result.pairs:
            return pairs.columns(result.pairs)
        row = {
            "measure": [result.measure],
            **frames.estimates("estimate", [result.estimate]),
            **frames.estimates("lost", [result.lost]),
            "full": [result.full],
            "removed": [frames.names(result.network, result)],
            **frames.removed_link_ids(result.network, [result]),
        }
        if result.shedding is not None:
            row |= frames.estimates("shed", [result.shedding.expected])
            row |= frames.estimates("chance_of_shed", [result.shedding.chance])
            row |= frames.estimates("energy_a_year", [result.shedding.energy_a_year])
        yearly = result.annual_loss
        annual = frames.estimates("expected_annual_loss", [yearly.expected]) if yearly else {}
        if result.cut_off is None:
            return row | annual
        repeated = {name: cells * result.network.node_count for name, cells in row.items()}
        annual = {name: cells * result.network.node_count for name, cells in annual.items()}
        return repeated | cut_off.columns(result.network, result.cut_off) | annual

    def findings(self) -> Attributes:
        """Return what is removed, the pieces, and who is cut off."""
        result = self.result
        per_node = cut_off.findings(result.network, result.cut_off) if result.cut_off else {}
        return attributes.of_removal(result, "removed") | per_node | consequences.findings(result)

    def page(self) -> Page:
        """Open with the value, and leave the names of a removal to the sentence below it."""
        result, page = self.result, super().page()
        removed = words.removed_elements(result)
        state = f"Without {headline.loss_of(result.network, removed)}" if removed else "As it is"
        short = _answer(result, state)
        if result.wording.by_loss and result.full:
            lost = _shortfall(result, result.full)
            amount = f"{words.figure(lost, result.full)} of {headline.whole(result)}"
            short = f"{state}, {amount} is cut off on average ({lost.kind})."
        return replace(page, headline=short, finding=page.finding * (page.finding != short))

    def picture(self) -> Picture:
        """Return the network without the removal."""
        network, size = self.result.network, words.removal_size(self.result)
        removed, found = words.removed_elements(self.result), self.result.cut_off
        picture = Picture(network, removed, title=f"without {size}" if removed else "as it is")
        if found is not None:
            marks = cut_off.supplies(network)
            picture = replace(picture, shading=cut_off.shading(found), highlights=marks)
        return consequences.on_map(picture, self.result)


def _state(result: Evaluation) -> str:
    if not words.removed_elements(result):
        return "As it is"
    names = words.removal_names(result)
    return f"Without {words.removal_size(result)}" + (
        f", {names}" if "(" in names else f" ({names})"
    )


def _answer(result: Evaluation, state: str) -> str:
    if result.full and 0 < (short := _shortfall(result, result.full)).high < _UNSEEN * result.full:
        amount = f"{words.figure(short, result.full)} ({short.kind})"
        return f"{state}, {_subject(result)} falls short of 100% by {amount}."
    if not (result.terminals or result.all_terminal):
        return f"{state}, {parts.level(result, result.estimate)}."
    value, kind = words.figure(result.estimate, result.full), result.estimate.kind
    return f"{state}, {_subject(result)} is {value} ({kind})."


def _shortfall(result: Evaluation, full: float) -> Estimate:
    """Return the whole less the value: `lost` if that is all of it, as it keeps tiny digits."""
    if result.lost and math.isclose(result.estimate.value + result.lost.value, full):
        return result.lost
    return result.estimate.short_of(full)


def _subject(result: Evaluation) -> str:
    if result.all_terminal:
        remaining = "remaining " if result.node_positions else ""
        return f"the probability that all {remaining}nodes are connected"
    if not result.terminals:
        return result.quantity
    lookup = Lookup(result.network)
    names = [result.network.label(lookup.node(node)) for node in result.terminals]
    if result.network.directed:
        return f"the probability that {names[0]} reaches {words.listing(names[1:])}"
    return f"the probability that {words.listing(names)} are connected"


def _figures(result: Evaluation) -> SummaryTable:
    rows, unit, full = {"on average": result.estimate}, result.unit, result.full
    if result.terminals or result.all_terminal:
        rows = {"connected": result.estimate, "not connected": _shortfall(result, 1)}
        unit, full = "probability", None
    elif result.wording.by_loss and full:
        rows = {"lost": _shortfall(result, full)}
        if result.lost and result.lost.high > 0 and result.lost.value < 0.999 * rows["lost"].value:
            rows["of that, to random failures"] = result.lost
        rows["delivered"] = result.estimate
    elif result.lost is not None and result.lost.high > 0:
        rows["lost to failures"] = result.lost
    return parts.figures(rows, unit, full, of_share=False)


def _annual_loss(found: AnnualLoss, result: Evaluation) -> list[Block]:
    periods, expected = found.periods, found.expected
    columns = [
        Column("return period", [f"{period.years:,g} years" for period in periods]),
        Column("chance a year", [words.number(p.probability) for p in periods], numeric=True),
        *parts.estimate_columns([period.loss for period in periods], "loss", result.full),
    ]
    sentence = (
        f"The expected annual loss is {words.figure(expected)} {result.unit} ({expected.kind}). "
        "Each year counts with its worst event, as one of these levels; events between two levels "
        "count as the smaller, so more levels could give a higher figure."
    )
    return [
        parts.titled(f"The loss at each return period, in {result.unit}", columns),
        Paragraph(sentence),
    ]


def _risks(risks: list[Risk], unit: str) -> SummaryTable:
    columns = [
        Column(" or ".join(sorted({risk.kind for risk in risks})), [risk.name for risk in risks]),
        Column("chance", [words.number(risk.probability) for risk in risks], numeric=True),
        Column("when it strikes", [words.figure(risk.loss) for risk in risks], numeric=True),
        *parts.estimate_columns([risk.expected_loss for risk in risks], "on average", None),
    ]
    return parts.titled(f"The costliest shared risks, in {unit} lost", columns)
