"""What every result has."""

from __future__ import annotations

import hashlib
import os
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from weakspot.network import Network
from weakspot.results.documented import Documented
from weakspot.results.plain import Plain
from weakspot.spelling import file_name
from weakspot.stored import Stored

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from weakspot.report.views.base import View

FORMAT_VERSION = 1


# The methods that show a result import `report` when called, as that stands above it.
@dataclass(frozen=True, kw_only=True)
class Result(Stored, Documented, Plain):
    """The answer of one public function.

    Attributes:
        network: The network that the result is about.
        notes: What was merged, dropped or assumed, in reading the network and in answering.
    """

    network: Network = field(repr=False, compare=False)
    notes: tuple[str, ...]

    def to_frame(self, library: Literal["polars", "pandas"] = "polars") -> Any:
        """Return the result's main table as a Polars data frame, or as a pandas one."""
        from weakspot.report.frames import to_frame

        return to_frame(self._view().columns(), library)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the result with Matplotlib, on `ax` if given, and return the axes."""
        from weakspot.report.export import plot

        axes: Axes = plot(self._view(), ax)
        return axes

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the result as .json, .csv, .graphml, .geojson, .html, .png, .svg or .pdf.

        A failed write leaves an existing file as it was.
        """
        from weakspot.report import export

        target = export.checked_path(path, type(self._view()), self.network.origin.files)
        export.write(self, target)

    def details(self) -> str:
        """Return the whole result as text, where `str` gives the answer and one table."""
        from weakspot.report.text import as_text

        return as_text(self._view().summary_with_notes(details=True))

    def __str__(self) -> str:
        from weakspot.report.text import as_text

        return as_text(self._view().summary_with_notes(details=False))

    def _repr_html_(self) -> str:
        from weakspot.report.notebook import as_html

        return as_html(self._view().summary_with_notes(details=True))

    def _view(self) -> View[Any]:
        from weakspot.report.views import view_of

        return view_of(self)

    _keys = "notes"

    def _other_keys(self) -> dict[str, Any]:
        return {"format_version": FORMAT_VERSION, "network": identify(self.network)}


def identify(network: Network) -> dict[str, Any]:
    """Return what a saved result says of its network, so that a replay can notice a change."""
    digest, groups = hashlib.sha256(), network.groups
    arrays: list[np.ndarray | None] = [network.tails, network.heads, network.probabilities]
    arrays += [network.capacities, network.node_weights, network.node_probabilities]
    arrays += [groups.groups, groups.links, groups.probabilities] if groups else []
    arrays += [groups.node_groups, groups.nodes] if groups and len(groups.nodes) else []
    if (days := network.scenarios) is not None:
        arrays += [days.probabilities, days.scenarios, days.links, days.node_scenarios, days.nodes]
    arrays += [] if network.two_way is None else [network.two_way.astype(float)]
    digest.update(f"{network.node_count} {network.directed}".encode())
    for array in arrays:
        # Rounded, as a probability that was computed may differ in its last bit between machines.
        digest.update(b"none" if array is None else np.round(array, 12).astype("<f8").data)
    return {
        "name": file_name(network.origin.name),
        "nodes": network.node_count,
        "links": network.link_count,
        "directed": network.directed,
        "fingerprint": digest.hexdigest()[:16],
    }
