"""What is to be delivered, and from where, as the kernels take it."""

from typing import NamedTuple

from weakspot.arrays import Flags, Floats, Indices, Integers


class Commodities(NamedTuple):
    """Commodity `c` has the sources `source_starts[c]:source_starts[c + 1]`, and targets alike."""

    source_starts: Integers
    sources: Indices
    target_starts: Integers
    targets: Indices
    amounts: Floats
    """Per target: what counts if a working source of its commodity reaches it."""
    zones: Flags
    """Per node: whether only a commodity that starts there may go on from it."""
