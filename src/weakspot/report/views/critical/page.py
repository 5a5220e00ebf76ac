"""The page of the most damaging removal."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from weakspot.report import headline, parts, words
from weakspot.report.blocks import Column, Page, Paragraph, Section, SummaryTable
from weakspot.report.picture import CRITICAL_COLOUR
from weakspot.report.views import consequences
from weakspot.report.views.base import ALL_ROWS, PAGE_ROWS
from weakspot.report.views.critical import sentences, worst
from weakspot.report.views.curve import CurveView
from weakspot.results.critical import CriticalResult
from weakspot.results.element import Element
from weakspot.results.explanation import NEARLY, Contribution, Spread

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LISTED = 2000


def page(result: CriticalResult) -> Page:
    """Return the finding, its figures, and a section for each part of its explanation."""
    figures = {"As it is": result.before, "After this loss": result.after}
    if result.top_degree and result.method != "degree" and words.removed_elements(result):
        figures[f"Top-degree {words.kinds(result.elements)} instead"] = result.top_degree
    shown = {title: parts.foremost(result, value) for title, value in figures.items()}
    unit = parts.foremost_unit(result)
    cards = [parts.card(title, value, unit, result.full) for title, value in shown.items()]
    remarks = [_meaning(result), sentences.top_degree_sentence(result), sentences.cost(result)]
    sections = [_curve(result), _contributions(result), _pieces(result)]
    sections[:0] = consequences.sections(result, ALL_ROWS)
    if sentence := sentences.certainty(result):
        sections.append(Section("Could it be worse?", sentence))
    if result.worst:
        sections.append(Section("Other weak spots", blocks=[worst.table(result, PAGE_ROWS)]))
    if words.removed_elements(result):
        sections.append(Section("What to do about it", sentences.WHAT_TO_DO))
    finding = sentences.opening(result)
    body, names = list(filter(None, sections)), _protected(result)
    return Page(
        finding, body, cards, remarks, names, _call(result), _warning(result), _headline(result)
    )


def _headline(result: CriticalResult) -> str:
    if not (removed := words.by_importance(result)):
        return ""
    cause = f"Losing {headline.loss_of(result.network, removed)}"
    return headline.damage(result, cause, result.before, result.after)


def _warning(result: CriticalResult) -> str:
    if result.interrupted:
        return "The search was interrupted: this is the best removal found until then."
    if result.curve and (other := result.curve.points[-1]).after.high < result.after.low:
        return (
            f"A worse loss turned up on the curve: without {words.removal_names(other)}"
            f", {parts.level(result, other.after)}. Search longer, with the method auto."
        )
    if result.in_doubt:
        return "A worse loss may exist: other searches did not confirm this one. Give it more time."
    return ""


def _protected(result: CriticalResult) -> dict[str, str]:
    names = [words.element_name(result.network, e) for e in result.protected[:PAGE_ROWS]]
    return {"Protected": words.listing(names, PAGE_ROWS, len(result.protected))}


def _meaning(result: CriticalResult) -> str:
    """Say what the figures are, to someone who has never met them."""
    counted = result.wording.meaning
    if result.before.exact and result.network.probabilities.min(initial=1) == 1:
        return counted
    text = (
        f"{counted} Links also fail by chance, so each figure is an average over good and bad days."
    )
    if not (result.before.exact and result.after.exact):
        text += " An estimate comes from simulated days, and its interval says how precise it is."
    return text


def _curve(result: CriticalResult) -> Section | None:
    """Return the damage at smaller budgets, if it was worked out."""
    if result.curve is None:
        return None
    view = CurveView(result.curve)

    def draw(ax: Axes) -> None:
        view.plot(ax)
        after = parts.foremost(result, result.after)
        at = result.budget or result.cost, after.value / (result.full or 1)
        ax.plot(*at, "o", ms=14, mfc="none", mec=CRITICAL_COLOUR, clip_on=False)

    lead = (
        f"The {'higher' if result.wording.by_loss else 'lower'} a line, the greater the damage. "
        "The ring marks the removal of this report; each "
        f"smaller budget has its own worst case. For comparison, “top degree” removes the "
        f"best-linked {words.kinds(result.elements)}, and “random” shows chance failures."
    )
    table = next(block for block in view.summary(ALL_ROWS) if isinstance(block, SummaryTable))
    return Section("How the damage grows", lead, draw, folded=("The figures of the curve", table))


def _contributions(result: CriticalResult) -> Section | None:
    """Return the removed elements, with what each adds to the damage."""
    removed = words.removed_elements(result)
    if not removed:
        return None
    shown = result.explanation.contributions[:ALL_ROWS] if result.explanation else ()
    if not shown:
        listed = removed[:ALL_ROWS]
        names = parts.element_columns([Element.of(result.network, number) for number in listed])
        return Section("What is removed", blocks=[SummaryTable(names, elements=listed)])
    regains, damage = [part.regain for part in shown], result.before.value - result.after.value
    shares = [words.percent(min(1, r.value / damage)) if damage > 0 else "" for r in regains]
    columns = [
        *parts.element_columns([part.element for part in shown]),
        *parts.estimate_columns(regains, f"{result.unit} lost", None),
        Column("of the damage", shares, numeric=True),
    ]
    lead = (
        "What the loss of each adds when the others are lost already. The figures do not add up, "
        "since several can be part of the same cut."
    )
    remark = ""
    if any(part.alternatives for part in shown):
        columns.append(Column("nearly as damaging", list(map(_alternatives, shown))))
        remark = f"An alternative does at least {NEARLY:.0%} of an element's damage in its place."
        if (examined := sum(part.alternatives is not None for part in shown)) < len(shown):
            remark += f" Alternatives were sought for the first {examined}."
    if len(removed) > len(shown):
        lead += f" These are the first {len(shown)} of {len(removed):,}."
    table = parts.titled("Largest first", columns, remark)
    numbers = [words.element_number(result.network, part.element) for part in shown]
    return Section("What each loss adds", lead, blocks=[replace(table, elements=numbers)])


def _alternatives(part: Contribution) -> str:
    if part.alternatives is None:
        return ""
    whole, names = part.regain.value, []
    for other in part.alternatives:
        share = f": {1 - other.change.value / whole:.0%}" if whole > 0 else ""
        names.append(other.element.name + share)
    return "; ".join(names) or "none found"


def _pieces(result: CriticalResult) -> Section | None:
    """Return the pieces that remain, and how much the outcome varies from world to world."""
    if (explanation := result.explanation) is None:
        return None
    table = parts.pieces(explanation, ALL_ROWS)
    spreads = {"Before": explanation.spread_before, "After": explanation.spread_after}
    days = [_days(result, when, spread) for when, spread in spreads.items() if spread]
    return Section("What remains", blocks=[table, *map(Paragraph, filter(None, days))])


def _days(result: CriticalResult, when: str, spread: Spread) -> str:
    if spread.p5 == spread.p95:
        return ""
    bad, typical, good = (
        words.percent(value / result.full) if result.full else words.number(value)
        for value in (spread.p5, spread.p50, spread.p95)
    )
    subject = result.quantity.replace("expected ", "")
    kind = "exact" if spread.exact else f"estimated from {spread.samples:,} simulated days"
    return (
        f"{when} the loss, {subject} is {typical} on a typical day, {bad} on a bad day and {good} "
        f"on a good one (50th, 5th and 95th percentile; {kind})."
    )


def _call(result: CriticalResult) -> str:
    """Return the Python call that gives a result, leaving out the defaults."""
    protected = [Element.of(result.network, element) for element in result.protected[:_MOST_LISTED]]
    budget = result.budget or 0
    options = {
        "k": None if result.beta is not None else int(budget) if budget % 1 == 0 else budget,
        "beta": result.beta,
        "elements": None if result.elements == "nodes" else result.elements,
        "protect": [element.id for element in protected if element.kind == "node"] or None,
        "protect_links": [element.id for element in protected if element.kind == "link"] or None,
        "measure": result.measure,
        **result.measure_options,
        "method": None if result.method == "auto" else result.method,
        "top": len(result.worst) or None,
        **result.bound_options,
        "time_limit": result.time_limit,
        "seed": result.seed,
    }
    given = "".join(f", {name}={value!r}" for name, value in options.items() if value is not None)
    return f"weakspot.critical(network{given})"
