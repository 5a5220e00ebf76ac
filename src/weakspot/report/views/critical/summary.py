"""The most damaging removal and its explanation, in words."""

from __future__ import annotations

from collections.abc import Iterator

from weakspot.report import parts, words
from weakspot.report.blocks import Block, Column, Paragraph, SummaryTable
from weakspot.report.views import brief, consequences
from weakspot.report.views.critical import sentences, worst
from weakspot.results.critical import CriticalResult
from weakspot.results.element import Element
from weakspot.results.explanation import Contribution, Explanation

_MOST_ALTERNATIVES, _MOST_IN_SENTENCE = 3, 6
_NEARLY_WHOLE = 0.99


def describe(result: CriticalResult, rows: int) -> list[Block]:
    """Return the finding, its figures, how good it is known to be, and its explanation."""
    blocks = [parts.heading(result), *_opening(result), _figures(result)]
    blocks += [Paragraph(sentence) for sentence in _remarks(result) if sentence]
    if words.removed_elements(result):
        blocks += [_chosen(result, rows), *consequences.summary(result, rows)]
        if result.explanation is not None:
            blocks += [parts.pieces(result.explanation), *_spread(result, result.explanation)]
        blocks += [worst.table(result)] if result.worst else []
        blocks.append(Paragraph(sentences.WHAT_TO_DO))
    gap = "" if result.gap is None else f"gap on its own worlds {words.percent(result.gap)}"
    return [*blocks, parts.footing(result.seed, result.seconds, f"method {result.method}", gap)]


def answer(result: CriticalResult, rows: int) -> list[Block]:
    """Return the finding, how good it is known to be, and the table that matters most."""
    blocks = _opening(result)
    blocks += map(Paragraph, filter(None, [sentences.cost(result), sentences.agreement(result)]))
    if not (removed := words.removed_elements(result)):
        return blocks
    chosen = _chosen(result, rows, is_brief=True)
    asked = [worst.table(result)] if result.worst else [chosen] * (len(removed) > _MOST_IN_SENTENCE)
    found = result.explanation
    is_fed = found and found.pieces and any(piece.cut_off for piece in found.pieces)
    table = parts.pieces(found) if found and is_fed else chosen
    return [*blocks, *brief.of_removal(result, asked, [table])]


def _opening(result: CriticalResult) -> list[Block]:
    stopped = ["Interrupted: this is the best removal found so far."] * result.interrupted
    return [Paragraph(text, "strong") for text in (*stopped, sentences.opening(result))]


def _figures(result: CriticalResult) -> SummaryTable:
    rows = {"before": result.before, "after": result.after}
    if result.top_degree and result.method != "degree" and words.removed_elements(result):
        rows["top degree instead"] = result.top_degree
    rows = {name: parts.foremost(result, value) for name, value in rows.items()}
    unit = parts.foremost_unit(result)
    return parts.figures(rows, unit, result.full, of_share=not result.wording.by_loss)


def _remarks(result: CriticalResult) -> Iterator[str | None]:
    full = result.full
    if full and result.wording.lost and _NEARLY_WHOLE * full < result.before.value < full:
        lost = result.before.short_of(full)
        amount = f"{words.figure(lost)} {result.wording.lost}"
        yield f"Before, on average {amount} are lost ({words.trust(lost)})."
    yield sentences.cost(result)
    yield sentences.top_degree_sentence(result)
    yield sentences.certainty(result)


def _chosen(result: CriticalResult, rows: int, *, is_brief: bool = False) -> SummaryTable:
    """Return the removed elements, with what each contributes if that is known."""
    removed = words.removed_elements(result)
    shown = result.explanation.contributions[:rows] if result.explanation else ()
    if not shown:
        elements = [Element.of(result.network, number) for number in removed[:rows]]
        remark = parts.left_out(len(elements), len(removed))
        return SummaryTable(parts.element_columns(elements), "The removal", remark)
    regains = [contribution.regain for contribution in shown]
    columns = parts.element_columns([contribution.element for contribution in shown])
    columns += parts.estimate_columns(regains, result.unit, None)
    if not is_brief:
        columns.append(Column("nearly as damaging", list(map(_alternatives, shown))))
    title = "What the loss of each adds to that of the others"
    return parts.titled(title, columns, parts.left_out(len(shown), len(removed)))


def _alternatives(contribution: Contribution) -> str:
    names = [alternative.element.name for alternative in contribution.alternatives or ()]
    return words.listing(names, _MOST_ALTERNATIVES)


def _spread(result: CriticalResult, explanation: Explanation) -> list[SummaryTable]:
    given = {"before": explanation.spread_before, "after": explanation.spread_after}
    spreads = {name: spread for name, spread in given.items() if spread is not None}
    if all(spread.p5 == spread.p95 for spread in spreads.values()):
        return []

    def column(header: str, percentile: str) -> Column:
        values = [getattr(spread, percentile) for spread in spreads.values()]
        cells = [words.percent(x / result.full) if result.full else words.number(x) for x in values]
        return Column(header, cells, numeric=True)

    columns = [
        Column("", list(spreads)),
        column("bad day", "p5"),
        column("typical day", "p50"),
        column("good day", "p95"),
        Column("", ["exact" if spread.exact else "estimated" for spread in spreads.values()]),
    ]
    return [
        parts.titled("What is left under random failures: 5th, 50th and 95th percentile", columns)
    ]
