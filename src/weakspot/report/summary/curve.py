"""How the worst damage grows with the budget, in words."""

from weakspot.report import words
from weakspot.report.blocks import Block, Column, Paragraph
from weakspot.report.summary import parts
from weakspot.results.curve import Curve


def describe(result: Curve, rows: int) -> list[Block]:
    """Return what the best removal leaves at each budget, beside two baselines."""
    points, full = result.points, result.full
    best = parts.estimate_columns([point.after for point in points], "worst found", full)
    if full:
        best = [Column("worst found", best[1].cells, numeric=True), *best[2:]]
    columns = [
        Column("budget", [words.number(point.budget) for point in points], numeric=True),
        *best,
        Column("top degree", [words.figure(p.top_degree, full) for p in points], numeric=True),
        Column("random", [words.figure(p.random, full) for p in points], numeric=True),
        Column("removal", [words.removal_names(point) for point in points]),
    ]
    subject = words.quantity(result.measure, result.unit, full)
    degree = "exact" if all(point.top_degree.exact for point in points) else "estimated"
    remark = (
        f"For comparison: the budget spent on top degrees ({degree}), and at random (estimated)."
    )
    blocks: list[Block] = [parts.heading(result.network)]
    if result.interrupted:
        blocks.append(Paragraph("Interrupted: these are the best removals so far.", "strong"))
    table = parts.titled(f"{subject.capitalize()}, by budget", columns, remark)
    return [*blocks, table, parts.footing(result.seed, result.seconds)]
