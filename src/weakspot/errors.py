"""The errors that weakspot raises on purpose."""

from typing import Any

__all__ = ["ClusterError", "InputError", "Interrupted", "WeakspotError"]


class WeakspotError(Exception):
    """The base of every error that weakspot raises on purpose."""


class InputError(WeakspotError, ValueError):
    """A file, value or combination of options that cannot be used.

    The message names the cause, the place and the remedy.
    """


class ClusterError(WeakspotError):
    """A Dask cluster that cannot be reached or cannot run the work."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a search. `result` holds the best removal found so far, quickly scored."""

    def __init__(self, result: Any) -> None:
        super().__init__()
        self.result = result

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.result,), self.__dict__
