"""Bars and lines of estimates, on Matplotlib axes. Names are drawn as text, never as formulas."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from weakspot.report import headline, words
from weakspot.report.picture import PIECE_COLOURS
from weakspot.results.estimate import Estimate
from weakspot.results.measured import Measured

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis


def bars(ax: Axes, names: list[str], estimates: Sequence[Estimate], whole: float) -> None:
    """Draw a bar with its interval for each name, as a share of `whole`."""
    values, lows, highs = _columns(estimates, whole)
    errors = np.maximum(0, [values - lows, highs - values]) if len(values) else None
    ax.barh(range(len(names)), values, xerr=errors, color=PIECE_COLOURS[3], height=0.7)
    ax.set_yticks(range(len(names)), names, parse_math=False, usetex=False)
    ax.set_ylim(max(1, len(names)) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0)
    _grid(ax, "x")


def line(
    ax: Axes, x: list[float], estimates: list[Estimate], full: float | None, style: str, **look: Any
) -> None:
    """Draw a line with its intervals as a band."""
    values, lows, highs = _columns(estimates, full or 1.0)
    ax.fill_between(x, lows, highs, color=look["color"], alpha=0.18, linewidth=0)
    ax.plot(x, values, style, markersize=4.5, clip_on=False, **look)


def finish_lines(ax: Axes, result: Measured, estimates: list[Estimate]) -> None:
    """Give the lines of these estimates their axis and legend."""
    full = result.full
    ax.set_ylabel(quantity(result))
    top = max((estimate.high for estimate in estimates), default=0.0) / (full or 1.0)
    ax.set_ylim(0, 1.04 * top or 1.0)
    _grid(ax, "y")
    if full:
        in_percent(ax.yaxis)
    if estimates:
        ax.legend(
            edgecolor="none",
            framealpha=0.9,
            title=trust(estimates, "bands"),
            title_fontsize="small",
            alignment="left",
        )


def quantity(result: Measured) -> str:
    """Return the label of an axis that shows what removals leave, or what they lose."""
    counted = (
        f"Share of {headline.whole(result)}" if result.full else words.capitalised(result.unit)
    )
    return f"{counted} {'lost' if result.wording.by_loss else 'left'}"


def _columns(estimates: Sequence[Estimate], whole: float) -> np.ndarray:
    return (
        np.array([(e.value / whole, e.low / whole, e.high / whole) for e in estimates])
        .reshape(-1, 3)
        .T
    )


def trust(estimates: Sequence[Estimate], marks: str) -> str:
    """Say whether a plot is exact, and if not what its marks mean."""
    exact = all(estimate.exact for estimate in estimates)
    return "exact" if exact else f"estimated; {marks} are 95% intervals"


def in_percent(axis: Axis) -> None:
    """Label an axis of shares in percent."""
    from matplotlib.ticker import PercentFormatter

    axis.set_major_formatter(PercentFormatter(1))


def _grid(ax: Axes, axis: Any) -> None:
    ax.spines[["top", "right"]].set_visible(False)
    ax.set_axisbelow(True)
    ax.grid(axis=axis, color="#e3e7eb")
