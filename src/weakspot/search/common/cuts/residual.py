"""Lay out the residual graph of a flow."""

import numpy as np

from weakspot.arrays import Indices, Integers


def with_twins(
    tails: Integers, heads: Integers, vertices: int
) -> tuple[Indices, Indices, Indices, Integers]:
    """Give each arc a twin that runs back, and sort all by the vertex that they leave.

    Return where each vertex's arcs start, their heads, their twins, and their order among the
    given arcs followed by the twins of those.
    """
    leaving = np.append(tails, heads)
    order = np.argsort(leaving, kind="stable")
    places = np.empty(len(order), np.uint32)
    places[order] = np.arange(len(order))
    starts = np.append(0, np.cumsum(np.bincount(leaving, minlength=vertices))).astype(np.uint32)
    entered = np.append(heads, tails)[order].astype(np.uint32)
    return starts, entered, np.roll(places, len(tails))[order], order
