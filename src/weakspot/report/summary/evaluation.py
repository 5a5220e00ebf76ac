"""How connected a network is, in words."""

from weakspot.report import words
from weakspot.report.blocks import Block, Column, Paragraph, Table
from weakspot.report.summary.parts import estimate_columns, footing, heading
from weakspot.results.evaluation import Evaluation


def describe(result: Evaluation, rows: int) -> list[Block]:
    """Return the value, and what random failures take from it."""
    found = result.estimate
    samples = "" if found.exact else words.count(found.samples, "sample")
    return [
        heading(result.network),
        Paragraph(_answer(result), "strong"),
        _figures(result),
        footing(result.seed, result.seconds, f"method {result.method}", samples),
    ]


def _answer(result: Evaluation) -> str:
    state = "As it is"
    if words.removed_elements(result):
        state = f"Without {words.removal_size(result)} ({words.removal_names(result)})"
    subject = words.quantity(result.measure, result.unit, result.full)
    value, trust = words.figure(result.estimate, result.full), result.estimate.kind
    return f"{state}, {subject} is {value} ({trust})."


def _figures(result: Evaluation) -> Table:
    rows = {"on average": result.estimate}
    if result.lost is not None and result.lost.high > 0:
        rows["lost to random failures"] = result.lost
    figures = estimate_columns(list(rows.values()), result.unit, result.full, of_share=False)
    return Table([Column("", list(rows)), *figures])
