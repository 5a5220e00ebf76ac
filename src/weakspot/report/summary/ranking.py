"""What the loss of each single element costs, in words."""

from weakspot.report import words
from weakspot.report.blocks import Block, Column, Paragraph
from weakspot.report.summary import parts
from weakspot.results.ranking import Ranking


def describe(result: Ranking, rows: int) -> list[Block]:
    """Return the worst elements, each lost alone."""
    shown = result.top(rows)
    subject = words.quantity(result.measure, result.unit, result.full)
    before = (
        f"{words.figure(result.before, result.full)} ({words.trust(result.before, result.full)})"
    )
    losses = [row.loss for row in shown]
    columns = [
        Column("", [f"{place}" for place in range(1, len(shown) + 1)], numeric=True),
        *parts.element_columns([row.element for row in shown]),
        *parts.estimate_columns(losses, f"{result.unit} lost", result.full, of_share=False),
    ]
    remark = parts.left_out(len(shown), len(result.order)) if shown else "Nothing can be removed."
    return [
        parts.heading(result.network),
        Paragraph(f"As it is, {subject} is {before}."),
        parts.titled("What the loss of each one alone costs, worst first", columns, remark),
        parts.footing(result.seed, result.seconds),
    ]
