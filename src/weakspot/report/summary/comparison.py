"""How the methods compare, in words."""

from collections.abc import Sequence
from itertools import groupby

from weakspot.report import words
from weakspot.report.blocks import Block, Column, Paragraph, Table
from weakspot.report.summary import parts
from weakspot.results.comparison import Comparison, Trial


def describe(result: Comparison, rows: int) -> list[Block]:
    """Return one table for each link probability, and why any method did not run."""
    blocks: list[Block] = [parts.heading(result.network, probabilities=not result.sweep)]
    if result.interrupted:
        blocks.append(Paragraph("Interrupted: these are the trials that had ended.", "strong"))
    budget = words.number(result.budget)
    blocks.append(
        Paragraph(
            f"What each method leaves with a budget of {budget}, scored on the same fresh worlds. "
            "Less is a more damaging removal, and so a better answer."
        )
    )
    for _, trials in groupby(result.trials, key=lambda trial: trial.probability):
        blocks.append(_table(result, list(trials)))
    refusals = {trial.method: trial.refusal for trial in result.trials if trial.refusal}
    blocks += [Paragraph(f"{method} did not run: {reason}") for method, reason in refusals.items()]
    return [*blocks, parts.footing(result.seed, result.seconds)]


def _table(result: Comparison, trials: Sequence[Trial]) -> Table:
    best = min((trial.after.value for trial in trials if trial.after), default=0.0)
    values = [trials[0].before, *(trial.after for trial in trials)]
    times = [f"{trial.seconds:.2f} s" if trial.after else "" for trial in trials]
    columns = [
        Column("method", ["(no removal)", *(trial.method for trial in trials)]),
        *parts.estimate_columns(values, result.unit, result.full, of_share=False),
        Column("time", ["", *times], numeric=True),
        Column("against best", ["", *(_standing(trial, best) for trial in trials)]),
    ]
    if (probability := trials[0].probability) is None:
        return parts.titled("With the network's own probabilities", columns)
    return parts.titled(f"Each link up with probability {words.number(probability)}", columns)


def _standing(trial: Trial, best: float) -> str:
    if trial.after is None:
        return "did not run"
    if trial.after.value <= best * (1 + 1e-12):
        return "proven best" if trial.optimal else "best"
    return f"+{words.percent(trial.after.value / best - 1)}" if best else "more"
