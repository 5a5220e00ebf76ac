"""The command line. It parses options, calls one public function, and prints."""

import gc
import os
import sys
from contextlib import suppress

__all__ = ["main"]

INTERRUPTED = 130


def main() -> None:
    """Run the command line, and end the process with its exit status."""
    try:
        from weakspot.cli.commands import app

        app.main(prog_name="weakspot")
    except KeyboardInterrupt:
        _leave_at_once()
    except SystemExit as end:
        if end.code == INTERRUPTED:
            _leave_at_once()
        gc.freeze()  # Collecting Numba's objects one last time would only delay the prompt.
        raise


def _leave_at_once() -> None:
    """End without waiting for worker threads, which may be deep in a kernel or a solver."""
    try:
        for stream in (sys.stdout, sys.stderr):
            with suppress(OSError, ValueError, AttributeError):
                stream.flush()
    finally:
        os._exit(INTERRUPTED)
