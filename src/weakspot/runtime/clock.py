"""The clock that time limits run on. It stands still while kernels are being compiled."""

import time

# The seconds spent paused so far, and when the current pause began. Replaced as one value.
_state: tuple[float, float | None] = (0.0, None)


def now() -> float:
    """Return seconds since an arbitrary moment, pauses left out."""
    paused, since = _state
    return (time.monotonic() if since is None else since) - paused


def pause() -> None:
    """Stop the clock."""
    global _state
    _state = (_state[0], time.monotonic())


def resume() -> None:
    """Start the clock again."""
    global _state
    _state = (time.monotonic() - now(), None)
