"""Store a result in the format that a file's extension names."""

import io
import json
import math
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from weakspot.errors import InputError
from weakspot.report.files import check_writable, write_atomically
from weakspot.report.summary import kind_of
from weakspot.results.base import Result

_DATA = (".json", ".csv", ".graphml")
PAGES = (".html", ".htm")
_PICTURES = (".png", ".svg", ".pdf")


def save(result: Result, path: str | os.PathLike[str], **for_page: Any) -> None:
    """Write a result. `for_page` goes to `render_report`, if the file is a page."""
    target = checked_path(path, kind_of(result), [result.network.origin.name])
    write_atomically(target, _content(result, target.suffix.lower(), for_page))


def checked_path(path: str | os.PathLike[str], kind: str, inputs: Iterable[str | int]) -> Path:
    """Return a path at which a result of this kind can be stored without harming `inputs`."""
    target = Path(os.path.expanduser(path))  # noqa: PTH111 (never raises)
    offered = _DATA if kind == "info" else _DATA + PAGES + _PICTURES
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


def _content(result: Result, extension: str, for_page: dict[str, Any]) -> Iterable[bytes]:
    if extension == ".json":
        return [to_json(result).encode()]
    if extension == ".csv":
        from weakspot.report.frames import to_csv

        return [to_csv(result)]
    if extension == ".graphml":
        from weakspot.report.graphml import to_graphml

        return to_graphml(result)
    if extension in PAGES:
        from weakspot.report.html import render_report

        return [render_report(result, **for_page).encode(errors="backslashreplace")]
    return [_picture(result, extension)]


def _picture(result: Result, extension: str) -> bytes:
    # A bare figure needs no screen, and leaves the caller's pyplot as it was.
    from matplotlib.figure import Figure

    figure, stream = Figure(figsize=(9, 6), layout="constrained"), io.BytesIO()
    result.plot(figure.add_subplot())
    figure.savefig(stream, format=extension[1:], dpi=160, bbox_inches="tight")
    return stream.getvalue()
