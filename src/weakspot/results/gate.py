"""The verdict on a limit to what may be lost."""

from dataclasses import dataclass

from weakspot.results.plain import Plain


@dataclass(frozen=True, kw_only=True)
class Gate(Plain):
    """Whether the share that is lost is shown to be within a limit. An estimate shows nothing.

    Attributes:
        limit: The greatest share that may be lost.
        lost_at_most: The least share that is shown not to be exceeded; 1 if nothing is shown.
        confidence: The probability that this holds; 1 for an outright proof.
        passed: Whether that share is within the limit.
    """

    limit: float
    lost_at_most: float
    confidence: float
    passed: bool

    _keys = "limit lost_at_most confidence passed"
