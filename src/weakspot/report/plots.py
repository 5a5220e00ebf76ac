"""Results as Matplotlib plots."""

from __future__ import annotations

from typing import TYPE_CHECKING

from weakspot.results.base import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot(result: Result, ax: Axes | None = None) -> Axes:
    """Draw a result of `critical`, `rank`, `curve` or `compare`, and return the axes."""
    raise NotImplementedError
