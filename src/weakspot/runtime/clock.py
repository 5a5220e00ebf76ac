"""The clock that time limits run on. It stands still while kernels are being compiled."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

# The seconds spent paused so far, and when the current pause began. Replaced as one value.
_state: tuple[float, float | None] = (0.0, None)


def now() -> float:
    """Return seconds since an arbitrary moment, pauses left out."""
    left_out, since = _state
    return (time.monotonic() if since is None else since) - left_out


def is_paused() -> bool:
    """Say whether the clock stands still."""
    return _state[1] is not None


@contextmanager
def paused() -> Iterator[None]:
    """Stop the clock for a block. Blocks may nest, but only one thread may be in them."""
    global _state
    if is_paused():
        yield
        return
    _state = (_state[0], time.monotonic())
    try:
        yield
    finally:
        _state = (time.monotonic() - now(), None)
