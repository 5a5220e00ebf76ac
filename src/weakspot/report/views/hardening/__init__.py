"""The view of `harden`."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from weakspot.network import Network
from weakspot.report import attributes, frames, parts, plots, words
from weakspot.report.attributes import Attributes
from weakspot.report.blocks import Block, Page, Paragraph, Section
from weakspot.report.frames import Columns
from weakspot.report.picture import CRITICAL_COLOUR, PIECE_COLOURS, Highlight, Picture
from weakspot.report.views.base import ALL_ROWS, PAGE_ROWS, View
from weakspot.report.views.hardening import sentences, tables
from weakspot.results.estimate import Estimate
from weakspot.results.hardening import DESIGN, Hardening

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DONE = {"protect": "protected", "upgrade": "upgraded", "build": "new"}


class HardeningView(View[Hardening]):
    """A plan, what it buys, and the weak spot that it leaves."""

    shows = Hardening
    title = "How to harden the network"

    @property
    def network(self) -> Network:
        """The network with the plan carried out."""
        return self.result.improved

    def summary(self, rows: int) -> list[Block]:
        """Return the advice, its effect, and what each change and each budget buys."""
        result = self.result
        remarks = [*sentences.weak_spots(result), sentences.comparison(result)]
        blocks: list[Block] = [
            self.heading(),
            Paragraph(sentences.finding(result), "strong"),
            tables.figures(result),
            Paragraph(" ".join(filter(None, [*remarks, sentences.certainty(result)]))),
        ]
        if result.changes:
            blocks.append(tables.changes(result, rows))
        if result.changes and len(result.by_budget) > 1:
            blocks.append(tables.budgets(result))
        return [*blocks, parts.footing(result.seed, result.seconds)]

    def answer(self, rows: int) -> list[Block]:
        """Return the advice, how sure it is, and what each change buys."""
        result = self.result
        changes = [tables.changes(result, rows)] if result.changes else []
        finding = Paragraph(sentences.finding(result), "strong")
        return [finding, Paragraph(sentences.certainty(result)), *changes]

    def columns(self) -> Columns:
        """Return one row for each change, the one that buys most first."""
        result, numbers = self.result, self._numbers()
        changes, kinds = result.changes, result.elements if result.by == "protect" else "links"
        designs = {name: [getattr(change, name) for change in changes] for name in DESIGN}
        return {
            "change": [result.by] * len(changes),
            **frames.elements(result.improved, numbers, kinds),
            **frames.link_ids(result.improved, numbers, kinds),
            "probability": [change.probability for change in changes],
            "length_km": [change.length_km for change in changes],
            "cost": [change.cost for change in changes],
            **frames.estimates("gain", [change.gain for change in changes]),
            **frames.estimates("before", [result.before] * len(changes)),
            **frames.estimates("after", [result.after] * len(changes)),
            **{name: cells for name, cells in designs.items() if any(cells)},
        }

    def findings(self) -> Attributes:
        """Return the changes, and the weak spot that remains."""
        result, network = self.result, self.result.improved
        done = dict.fromkeys(self._numbers(), _DONE[result.by])
        gains = {e: change.gain.value for e, change in zip(done, result.changes, strict=True)}
        return {
            "change": attributes.per_element(network, done),
            "gain": attributes.per_element(network, gains),
            **(attributes.of_removal(result.worst_after, "critical") if result.k else {}),
        }

    def picture(self) -> Picture:
        """Return the improved network with the plan, under the worst loss that remains."""
        result, numbers = self.result, self._numbers()
        details = {
            element: f"Buys {words.figure(change.gain)} {result.unit} ({change.gain.kind})"
            for element, change in zip(numbers, result.changes, strict=True)
        }
        label = "new link" if result.by == "build" else _DONE[result.by]
        title = f"with {sentences.size(result)} {_DONE[result.by].replace('new', 'built')}"
        return Picture(
            result.improved,
            words.removed_elements(result.worst_after),
            details,
            f"{title}\n{sentences.effect(result)}",
            highlights=[Highlight(label, numbers)] if numbers else [],
            shows_supply=result.measure == "supply",
        )

    def page(self) -> Page:
        """Return the advice with cards, and sections for the changes and the budgets."""
        result = self.result
        figures = {"As it is": result.before}
        if result.changes:
            figures["With the plan"] = result.after
        if result.obvious.elements:
            figures["With the obvious plan"] = result.obvious.after
        shown = {name: parts.foremost(result, figure) for name, figure in figures.items()}
        unit = parts.foremost_unit(result)
        cards = [parts.card(name, figure, unit, result.full) for name, figure in shown.items()]
        remarks = [
            " ".join(sentences.weak_spots(result)),
            sentences.comparison(result),
            sentences.certainty(result),
            result.wording.meaning,
            "The map shows the network with the plan" + (", and that loss." if result.k else "."),
        ]
        sections = []
        if result.changes:
            sections.append(Section("The plan", blocks=[tables.changes(result, ALL_ROWS)]))
        if result.changes and len(result.by_budget) > 1:
            lead = "Where the line flattens, more money buys little."
            sections.append(
                Section("Is it worth the money?", lead, self._chart, [tables.budgets(result)])
            )
        leads = [
            f"To {action} would be to {result.by} "
            f"{words.listing([element.name for element in plan.elements], PAGE_ROWS)}."
            for action, plan in sentences.rivals(result).items()
        ]
        if leads:
            title = "The obvious plan" + "s" * (len(leads) > 1)
            sections.append(Section(title, " ".join(leads), blocks=[tables.figures(result)]))
        return Page(
            sentences.finding(result), sections, cards, remarks, headline=sentences.in_short(result)
        )

    def _chart(self, ax: Axes) -> None:
        """Draw the gain against the budget."""
        result, rivals = self.result, sentences.rivals(self.result)
        budgets = [0.0, *(plan.budget for plan in result.by_budget)]
        gains = [Estimate.exactly(0.0), *(plan.gain for plan in result.by_budget)]
        plots.line(ax, budgets, gains, None, "o-", color=PIECE_COLOURS[0], label="best plan found")
        for (name, plan), marker in zip(rivals.items(), "Ds", strict=False):
            plots.line(
                ax, [plan.cost], [plan.gain], None, marker, color=CRITICAL_COLOUR, label=name
            )
        shown = [*gains, *(plan.gain for plan in rivals.values())]
        plots.finish_lines(ax, replace(result, full=None), shown)
        priced = sentences.is_priced(result)
        ax.set_xlabel("Budget" if priced else "Changes")
        ax.set_ylabel(f"Gain in {result.unit}")
        ax.locator_params("x", integer=not priced, steps=[1, 2, 5, 10])

    def _numbers(self) -> list[int]:
        """Return the changed elements of the improved network."""
        return [words.element_number(self.result.network, c.element) for c in self.result.changes]
