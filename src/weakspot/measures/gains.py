"""What new links would add to a measure, whichever ways they run."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from weakspot.arrays import Flags, Floats, Indices
from weakspot.worlds.model import Model, Worlds

if TYPE_CHECKING:
    from weakspot.measures.base import Measure


def new_link_gains(
    measure: Measure, model: Model, worlds: Worlds, tails: Indices, heads: Indices, both_ways: Flags
) -> Floats | None:
    """Return `Measure.link_gains`, which in a directed model are those of one direction, for links
    of which some run both ways. No path gains from both directions, so their gains add up.
    """
    back = np.flatnonzero(both_ways & model.directed)
    ends = np.append(tails, heads[back]), np.append(heads, tails[back])
    if (gains := measure.link_gains(model, worlds, *ends)) is None:
        return None
    gains[:, back] += gains[:, len(tails) :]
    return gains[:, : len(tails)]
