"""Write to standard output and error, whatever their width, encoding or fate."""

import os
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import TextIO

import click

from weakspot.report.blocks import Block
from weakspot.report.text import as_lines, wrapped

_STYLES = {"plain": "", "strong": "\x1b[1m", "faint": "\x1b[2m"}
_PLAIN_SIGNS = str.maketrans({"–": "-", "−": "-", "→": ">", "×": "x", "·": "*", "±": "+/-"})


def show(blocks: Sequence[Block]) -> None:
    """Print a summary on standard output."""
    lines = as_lines(blocks, _width(sys.stdout))
    if _takes_colour(sys.stdout):
        put(f"{_STYLES[tone]}{text}\x1b[0m\n" for text, tone in lines)
    else:
        put(f"{text}\n" for text, _ in lines)


def put(texts: Iterable[str]) -> None:
    """Write to standard output. A reader that has left, such as `head`, is no error."""
    try:
        _write(sys.stdout, "".join(texts))
    except BrokenPipeError:
        pass
    except OSError as error:
        raise OSError(error.errno, error.strerror, "standard output") from error


def tell(message: str, *, is_error: bool = False) -> None:
    """Print a note or an error on standard error."""
    width = _width(sys.stderr) or sys.maxsize
    text = "\n".join(line for part in message.split("\n") for line in wrapped(part, width, "  "))
    if is_error and _takes_colour(sys.stderr):
        text = click.style(text, fg="red")
    with suppress(OSError):
        _write(sys.stderr, f"{text}\n")


def is_terminal(stream: TextIO | None) -> bool:
    """Tell whether a person is watching a stream."""
    return stream is not None and stream.isatty()


def _width(stream: TextIO) -> int | None:
    if not is_terminal(stream):
        return None
    with suppress(OSError, ValueError):
        return os.get_terminal_size(stream.fileno()).columns or 80
    return 80


def _takes_colour(stream: TextIO) -> bool:
    shows_codes = os.name == "nt" and "WT_SESSION" not in os.environ
    refused = os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb"
    return is_terminal(stream) and not refused and not shows_codes


def _write(stream: TextIO | None, text: str) -> None:
    if stream is None:
        return
    encoding = stream.encoding or "utf-8"
    if not encoding.lower().startswith("utf"):
        text = text.translate(_PLAIN_SIGNS).encode(encoding, "backslashreplace").decode(encoding)
    try:
        stream.write(text)
        stream.flush()
    except OSError:
        # What stays in the buffer would fail again, noisily, when Python exits.
        with suppress(OSError, ValueError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        raise
