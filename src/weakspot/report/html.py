"""A result as one self-contained page."""

from weakspot.results.base import Result


def render_report(result: Result, command: str | None = None, *, threads: int | None = None) -> str:
    """Return the page for a result of `critical`, `rank`, `curve`, `evaluate` or `compare`."""
    raise NotImplementedError
