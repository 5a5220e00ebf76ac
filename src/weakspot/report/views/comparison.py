"""The view of `compare`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import cycle, groupby
from typing import TYPE_CHECKING

from weakspot.report import attributes, frames, headline, parts, plots, words
from weakspot.report.attributes import Attributes
from weakspot.report.blocks import Block, Column, Page, Paragraph, SummaryTable
from weakspot.report.frames import Columns
from weakspot.report.picture import CRITICAL_COLOUR, PIECE_COLOURS
from weakspot.report.views.base import View
from weakspot.results.comparison import Comparison, Trial

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLOURS = (CRITICAL_COLOUR, *PIECE_COLOURS[:4], "#e69f00", PIECE_COLOURS[5], "#000000")
_MARKERS = "Dos^vPX*"


class ComparisonView(View[Comparison]):
    """What each method leaves."""

    shows = Comparison
    title = "How the methods compare"

    def heading(self) -> Paragraph:
        """Leave out the probabilities that a sweep replaces."""
        return parts.heading(self.result, probabilities=not self.result.sweep)

    def summary(self, rows: int) -> list[Block]:
        """Return one table for each link probability, and why any method did not run."""
        result = self.result
        blocks: list[Block] = [self.heading()]
        if result.interrupted:
            blocks.append(Paragraph("Interrupted: these are the trials that had ended.", "strong"))
        budget = words.number(result.budget)
        does, more = ("cuts off", "More") if result.wording.by_loss else ("leaves", "Less")
        blocks.append(
            Paragraph(
                f"What each method {does} with a budget of {budget}, scored on the same fresh "
                f"worlds. {more} is a more damaging removal, and so a better answer."
            )
        )
        for _, trials in groupby(result.trials, key=lambda trial: trial.probability):
            blocks.append(_table(result, list(trials)))
        refusals = {trial.method: trial.refusal for trial in result.trials if trial.refusal}
        blocks += [
            Paragraph(f"{method} did not run: {reason}") for method, reason in refusals.items()
        ]
        return [*blocks, parts.footing(result.seed, result.seconds)]

    def page(self) -> Page:
        """Open with the most damage that a method found, at the last probability."""
        result, page = self.result, super().page()
        last = [t for t in result.trials if t.probability == result.trials[-1].probability]
        scored = [(trial.after, trial) for trial in last if trial.after]
        if not scored:
            return page
        after, best = min(scored, key=lambda pair: pair[0].value)
        cause = f"The worst loss found, by {best.method},"
        if best.probability is not None:
            cause = (
                f"At p = {words.number(best.probability)}, the worst loss found, by {best.method},"
            )
        return replace(page, headline=headline.damage(result, cause, best.before, after))

    def columns(self) -> Columns:
        """Return one row for each trial."""
        result = self.result
        trials = result.trials
        return {
            "probability": [trial.probability for trial in trials],
            "method": [trial.method for trial in trials],
            **frames.estimates("before", [trial.before for trial in trials]),
            **frames.estimates("after", [trial.after for trial in trials]),
            "seconds": [float(trial.seconds) for trial in trials],
            "removed": [frames.names(result.network, trial) for trial in trials],
            "refusal": [trial.refusal for trial in trials],
            **frames.removed_link_ids(result.network, trials),
        }

    def findings(self) -> Attributes:
        """Return the methods that chose each element."""
        result = self.result
        network = result.network
        methods: dict[int, dict[str, None]] = defaultdict(dict)
        for trial in result.trials:
            for element in words.elements_of(network, trial):
                methods[element][trial.method] = None
        return {
            "chosen_by": attributes.per_element(
                network, {e: " ".join(by) for e, by in methods.items()}
            )
        }

    def plot(self, ax: Axes) -> None:
        """Draw a line for each method over a sweep, or else a bar."""
        (_lines if len(self.result.sweep) > 1 else _bars)(self.result, ax)


def _table(result: Comparison, trials: Sequence[Trial]) -> SummaryTable:
    best = min((trial.after.value for trial in trials if trial.after), default=0.0)
    values = [trials[0].before, *(trial.after for trial in trials)]
    values = [value and parts.foremost(result, value) for value in values]
    times = [f"{trial.seconds:.2f} s" if trial.after else "" for trial in trials]
    columns = [
        Column("method", ["(no removal)", *(trial.method for trial in trials)]),
        *parts.estimate_columns(values, parts.foremost_unit(result), result.full, of_share=False),
        Column("time", ["", *times], numeric=True),
        Column("against best", ["", *(_standing(result, trial, best) for trial in trials)]),
    ]
    if (probability := trials[0].probability) is None:
        return parts.titled("With the network's own probabilities", columns)
    return parts.titled(f"Each link up with probability {words.number(probability)}", columns)


def _standing(result: Comparison, trial: Trial, best: float) -> str:
    if trial.after is None:
        return "did not run"
    if trial.after.value <= best * (1 + 1e-12):
        return "proven best" if trial.optimal else "best"
    if result.wording.by_loss and result.full:
        return f"{words.percent((trial.after.value - best) / (result.full - best))} less"
    return f"+{words.percent(trial.after.value / best - 1)}" if best else "more"


def _bars(result: Comparison, ax: Axes) -> None:
    scored = {t.method: parts.foremost(result, t.after) for t in result.trials if t.after}
    plots.bars(ax, list(scored), list(scored.values()), result.full or 1.0)
    trust = plots.trust(list(scored.values()), "lines")
    better = "more" if result.wording.by_loss else "less"
    ax.set_xlabel(f"{plots.quantity(result)}; {better} is better ({trust})")
    if result.full:
        plots.in_percent(ax.xaxis)


def _lines(result: Comparison, ax: Axes) -> None:
    for method, colour, marker in zip(result.methods, cycle(_COLOURS), cycle(_MARKERS)):
        scored = {
            t.probability or 0.0: t.after for t in result.trials if t.method == method and t.after
        }
        if scored:
            values = [parts.foremost(result, value) for value in scored.values()]
            plots.line(
                ax, list(scored), values, result.full, f"{marker}-", color=colour, label=method
            )
    ax.set_xlabel("Probability that each link is up")
    plots.finish_lines(
        ax, result, [parts.foremost(result, t.after) for t in result.trials if t.after]
    )
