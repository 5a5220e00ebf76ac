"""Results as Matplotlib plots. Names are drawn as they are, never as formulas."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from weakspot.errors import InputError
from weakspot.report import words
from weakspot.report.picture.drawing import draw_removal
from weakspot.report.picture.scene import CRITICAL_COLOUR, LINK_COLOUR, PIECE_COLOURS, shortened
from weakspot.results.base import Result
from weakspot.results.comparison import Comparison
from weakspot.results.critical import CriticalResult
from weakspot.results.curve import Curve
from weakspot.results.estimate import Estimate
from weakspot.results.ranking import Ranking
from weakspot.results.removal import RemovalResult

__all__ = ["plot"]

_MOST_BARS = 20
_AS_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}
_COLOURS = (CRITICAL_COLOUR, *PIECE_COLOURS[:4], "#e69f00", PIECE_COLOURS[5], "#000000")
_MARKERS = "Dos^vPX*"


def plot(result: Result, ax: Axes | None = None) -> Axes:
    """Draw a result, on new axes unless some are given, and return the axes.

    A result of `critical` or `evaluate` gives the map of its removal, `rank` the worst losses,
    `curve` the damage against the budget, and `compare` what each method leaves.
    """
    if not isinstance(result, RemovalResult | Ranking | Curve | Comparison):
        raise InputError(
            f"There is no plot of {type(result).__name__}. "
            "Plot a result of critical, evaluate, rank, curve or compare."
        )
    if ax is None:
        from matplotlib import pyplot

        size = (9, 7) if isinstance(result, RemovalResult) else (7.5, 4.5)
        _, ax = pyplot.subplots(figsize=size, layout="constrained")
    if isinstance(result, RemovalResult):
        _map(result, ax)
        return ax
    ax.spines[["top", "right"]].set_visible(False)
    ax.set_axisbelow(True)
    if isinstance(result, Ranking):
        _ranking(result, ax)
    elif isinstance(result, Curve):
        _curve(result, ax)
    elif len(result.sweep) > 1:
        _sweep(result, ax)
    else:
        _methods(result, ax)
    return ax


def _map(result: RemovalResult, ax: Axes) -> None:
    draw_removal(result, ax)
    title = f"{shortened(result.network.origin.name, 60)} without {words.removal_size(result)}"
    if isinstance(result, CriticalResult):
        title += "\n" + textwrap.fill(words.finding(result)[1], 110)
    ax.set_title(title, fontsize="medium", **_AS_TEXT)


def _ranking(result: Ranking, ax: Axes) -> None:
    rows = result.top(_MOST_BARS)
    losses = [row.loss for row in rows]
    _bars(ax, [shortened(row.element.label, 36) for row in rows], losses, 1.0)
    ax.set_xlabel(f"{result.unit.capitalize()} lost without it alone ({_trust(losses, 'lines')})")


def _methods(result: Comparison, ax: Axes) -> None:
    scored = {trial.method: trial.after for trial in result.trials if trial.after is not None}
    _bars(ax, list(scored), list(scored.values()), result.full or 1.0)
    ax.set_xlabel(f"{_quantity(result)}; less is better ({_trust([*scored.values()], 'lines')})")
    if result.full:
        ax.xaxis.set_major_formatter(PercentFormatter(1))


def _curve(result: Curve, ax: Axes) -> None:
    points, budgets = result.points, [point.budget for point in result.points]
    series = [
        ("most damaging found", [p.after for p in points], CRITICAL_COLOUR, "D-"),
        ("top degree", [p.top_degree for p in points], PIECE_COLOURS[0], "o--"),
        ("random", [p.random for p in points], LINK_COLOUR, "s:"),
    ]
    for place, (name, values, colour, style) in enumerate(series):
        _line(ax, budgets, values, result.full, style, color=colour, label=name, zorder=5 - place)
    counted = all(p.cost == len(p.node_positions) + len(p.link_positions) for p in points)
    kinds = words.kinds(result.elements)
    ax.set_xlabel(f"{kinds.capitalize()} removed" if counted else f"Budget for removing {kinds}")
    ax.xaxis.set_major_locator(MaxNLocator(integer=counted, steps=[1, 2, 5, 10]))
    _finish_lines(ax, result, [value for _, values, _, _ in series for value in values])


def _sweep(result: Comparison, ax: Axes) -> None:
    for method, colour, marker in zip(result.methods, cycle(_COLOURS), cycle(_MARKERS)):
        scored = {
            t.probability or 0.0: t.after for t in result.trials if t.method == method and t.after
        }
        if scored:
            values = list(scored.values())
            _line(ax, list(scored), values, result.full, f"{marker}-", color=colour, label=method)
    ax.set_xlabel("Probability that each link is up")
    _finish_lines(ax, result, [trial.after for trial in result.trials if trial.after])


def _bars(ax: Axes, names: list[str], estimates: Sequence[Estimate], whole: float) -> None:
    values, lows, highs = _columns(estimates, whole)
    errors = np.maximum(0, [values - lows, highs - values]) if len(values) else None
    ax.barh(range(len(names)), values, xerr=errors, color=PIECE_COLOURS[3], height=0.7)
    ax.set_yticks(range(len(names)), names, **_AS_TEXT)
    ax.set_ylim(max(1, len(names)) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0)
    ax.grid(axis="x", color="#e3e7eb")


def _line(
    ax: Axes, x: list[float], estimates: list[Estimate], full: float | None, style: str, **look: Any
) -> None:
    values, lows, highs = _columns(estimates, full or 1.0)
    ax.fill_between(x, lows, highs, color=look["color"], alpha=0.18, linewidth=0)
    ax.plot(x, values, style, markersize=4.5, clip_on=False, **look)


def _finish_lines(ax: Axes, result: Curve | Comparison, estimates: list[Estimate]) -> None:
    ax.set_ylabel(_quantity(result))
    top = max((estimate.high for estimate in estimates), default=0.0) / (result.full or 1.0)
    ax.set_ylim(0, 1.04 * top or 1.0)
    ax.grid(axis="y", color="#e3e7eb")
    if result.full:
        ax.yaxis.set_major_formatter(PercentFormatter(1))
    if estimates:
        ax.legend(
            edgecolor="none",
            framealpha=0.9,
            title=_trust(estimates, "bands"),
            title_fontsize="small",
            alignment="left",
        )


def _columns(estimates: Sequence[Estimate], whole: float) -> np.ndarray:
    return (
        np.array([(e.value / whole, e.low / whole, e.high / whole) for e in estimates])
        .reshape(-1, 3)
        .T
    )


def _quantity(result: Curve | Comparison) -> str:
    return f"{result.unit.capitalize()} left"


def _trust(estimates: Sequence[Estimate], marks: str) -> str:
    exact = all(estimate.exact for estimate in estimates)
    return "exact" if exact else f"estimated; {marks} are 95% intervals"
