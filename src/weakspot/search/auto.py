"""The default method."""

from weakspot.search.greedy import solve

__all__ = ["solve"]
