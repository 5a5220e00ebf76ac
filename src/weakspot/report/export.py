"""Store a result in the format that a file's extension names."""

import io
import json
import math
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from weakspot.errors import InputError
from weakspot.network import Network
from weakspot.report.files import check_writable, write_atomically
from weakspot.report.frames import to_csv
from weakspot.report.views import view_of
from weakspot.report.views.base import View
from weakspot.results.base import Result

_DATA = (".json", ".csv", ".graphml", ".geojson")
PAGES = (".html", ".htm")
_PICTURES = (".png", ".svg", ".pdf")


def write(result: Result, path: Path, command: str | None = None) -> None:
    """Write a result to a checked path. A page quotes `command` as the way to reproduce it."""
    write_atomically(path, _content(view_of(result), path.suffix.lower(), command))


def check_network(network: Network, paths: list[Path]) -> None:
    """Refuse files that could not show a network, or that it was read from, before any work."""
    for path in paths:
        check_writable(path, network.origin.files)
    if any(path.suffix.lower() == ".geojson" for path in paths):
        from weakspot.report.geojson import check_placed

        check_placed(network)


def is_page(path: Path) -> bool:
    """Tell whether a path names a report."""
    return path.suffix.lower() in PAGES


def plot(view: View[Any], ax: Any = None) -> Any:
    """Draw a result, on new axes unless some are given, and return the axes."""
    if not view.title:
        raise InputError(f"There is no plot of {view.shows.__name__}. Plot another result.")
    if ax is None:
        from matplotlib import pyplot

        size = (9, 7) if view.picture() else (7.5, 4.5)
        _, ax = pyplot.subplots(figsize=size, layout="constrained")
    view.plot(ax)
    return ax


def checked_path(
    path: str | os.PathLike[str], view: type[View[Any]], inputs: Iterable[str | int]
) -> Path:
    """Return a path at which a result with this view can be stored without harming `inputs`."""
    target = Path(os.path.expanduser(path))  # noqa: PTH111 (never raises)
    offered = _DATA + PAGES + _PICTURES if view.title else _DATA
    if target.suffix.lower() not in offered:
        choices = ", ".join(extension for extension in offered if extension != ".htm")
        found = f"cannot be stored as {target.suffix}" if target.suffix else "needs an extension"
        raise InputError(f"{path}: This result {found}. End the name with one of {choices}.")
    check_writable(target, inputs)
    return target


def to_json(result: Result) -> str:
    """Return strict JSON in ASCII, with one line for each key and for each row of a table."""
    lines = []
    for key, value in result.to_dict().items():
        if isinstance(value, list) and value and isinstance(value[0], dict):
            text = "[\n    " + ",\n    ".join(map(_strict, value)) + "\n  ]"
        else:
            text = _strict(value)
        lines.append(f'  "{key}": {text}')
    return "{\n" + ",\n".join(lines) + "\n}\n"


_encode = json.JSONEncoder(allow_nan=False, default=lambda scalar: scalar.item()).encode


def _strict(value: Any) -> str:
    try:
        return _encode(value)
    except ValueError:
        return _encode(_finite(value))


def _finite(value: Any) -> Any:
    """Return a value with null for each number that JSON cannot hold."""
    if isinstance(value, dict):
        return {key: _finite(part) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(part) for part in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _content(view: View[Any], extension: str, command: str | None) -> Iterable[bytes]:
    if extension == ".json":
        return [to_json(view.result).encode()]
    if extension == ".csv":
        return [to_csv(view.columns())]
    if extension == ".graphml":
        from weakspot.report.graphml import to_graphml

        return to_graphml(view.network, view.findings())
    if extension == ".geojson":
        from weakspot.report.geojson import to_geojson

        return to_geojson(view.network, view.findings(), view.picture())
    if extension in PAGES:
        from weakspot.report.html import render_report

        return [render_report(view.result, command).encode(errors="backslashreplace")]
    return [_image(view, extension)]


def _image(view: View[Any], extension: str) -> bytes:
    # A bare figure needs no screen, and leaves the caller's pyplot as it was.
    from matplotlib.figure import Figure

    figure, stream = Figure(figsize=(9, 6), layout="constrained"), io.BytesIO()
    view.plot(figure.add_subplot())
    figure.savefig(stream, format=extension[1:], dpi=160, bbox_inches="tight")
    return stream.getvalue()
