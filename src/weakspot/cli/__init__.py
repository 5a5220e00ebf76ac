"""The command line. It parses options, calls one public function, and prints."""

import gc
import os
import sys
from contextlib import suppress
from types import FrameType
from typing import NoReturn

__all__ = ["main"]

INTERRUPTED = 130
_OBJECTS_PER_COLLECTION = 100_000
"""Imports and compilation make millions of objects that stay. At Python's usual rate, looking
through them for garbage takes a sixth of a short run."""


def main() -> None:
    """Run the command line, and end the process with its exit status."""
    try:
        gc.set_threshold(_OBJECTS_PER_COLLECTION)
        _guard_imports()
        from weakspot.cli.commands import app

        app.main(prog_name="weakspot")
    except KeyboardInterrupt:
        _leave_at_once()
    except SystemExit as end:
        if end.code == INTERRUPTED:
            _leave_at_once()
        gc.freeze()  # Collecting Numba's objects one last time would only delay the prompt.
        raise


def _guard_imports() -> None:
    """Hold Ctrl-C back where it would be lost or misreported, as in an import or a finaliser."""
    import signal
    from _thread import interrupt_main
    from threading import Timer

    def interrupt(number: int, frame: FrameType | None) -> None:
        if (caller := _safe_caller(frame)) is None:
            raise KeyboardInterrupt
        caller.f_trace = resume  # Python calls this as soon as that frame goes on.
        sys.settrace(lambda *_: None)

    def resume(*_: object) -> NoReturn:
        raise KeyboardInterrupt

    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, interrupt)
        report = sys.unraisablehook
        sys.unraisablehook = lambda lost: (
            Timer(0.02, interrupt_main).start()
            if lost.exc_type is KeyboardInterrupt
            else report(lost)
        )


def _safe_caller(frame: FrameType | None) -> FrameType | None:
    """Return the frame that entered an import or Polars, which panics if a callback raises."""
    caller = None
    while frame:
        module, frame = str(frame.f_globals.get("__name__")), frame.f_back
        if module == "importlib._bootstrap" or module.startswith("polars."):
            caller = frame
    return caller


def _leave_at_once() -> None:
    """End without waiting for worker threads, which may be deep in a kernel or a solver."""
    try:
        for stream in (sys.stdout, sys.stderr):
            with suppress(OSError, ValueError, AttributeError):
                stream.flush()
    finally:
        os._exit(INTERRUPTED)
