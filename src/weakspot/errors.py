"""The errors that weakspot raises on purpose."""

__all__ = ["ClusterError", "InputError", "WeakspotError"]


class WeakspotError(Exception):
    """The base of every error that weakspot raises on purpose."""


class InputError(WeakspotError, ValueError):
    """A file, value or combination of options that cannot be used.

    The message names the cause, the place and the remedy.
    """


class ClusterError(WeakspotError):
    """A Dask cluster that cannot be reached or cannot run the work."""
