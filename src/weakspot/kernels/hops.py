"""The pairs within a number of hops, by breadth-first search from 64 sources to a machine word."""

from typing import NamedTuple

import numpy as np

from weakspot.arrays import FlagRows, Flags, Floats, Indices, Words
from weakspot.kernels.arcs import Arcs, list_arcs
from weakspot.kernels.compile import inner, kernel


class Waves(NamedTuple):
    """Per node, a bit for each source. Between searches all bits are clear."""

    seen: Words
    arriving: Words
    leaving: Words
    """Per place in `senders`."""
    senders: Indices
    receivers: Indices
    touched: Indices


def new_waves(nodes: int) -> Waves:
    """Return room for the searches of a network."""
    seen, arriving, leaving = np.zeros((3, nodes), np.uint64)
    senders, receivers, touched = np.empty((3, nodes + 1), np.uint32)
    return Waves(seen, arriving, leaving, senders, receivers, touched)


@inner
def _spread(arcs: Arcs, zones: Flags, sources: Indices, hops: int, waves: Waves) -> int:
    """Mark what each source reaches, itself too, and return how many nodes were touched."""
    seen, arriving, count, touched = waves.seen, waves.arriving, 0, 0
    for lane in range(len(sources)):
        waves.receivers[count] = sources[lane]
        count += arriving[sources[lane]] == 0
        arriving[sources[lane]] |= np.uint64(1) << np.uint64(lane)
    for hop in range(hops + 1):
        for i in range(count):
            node = waves.senders[i] = waves.touched[touched] = waves.receivers[i]
            touched += seen[node] == 0
            seen[node] |= arriving[node]
            waves.leaving[i], arriving[node] = arriving[node], 0
        if hop == hops or count == 0:
            break
        sending, count = count, 0
        for i in range(sending):
            node, leaving = waves.senders[i], waves.leaving[i]
            if hop and zones[node]:
                continue
            for arc in range(arcs.starts[node], arcs.starts[node + 1]):
                head = waves.receivers[count] = arcs.heads[arc]
                new = leaving & ~seen[head]
                count += (new != 0) & (arriving[head] == 0)
                arriving[head] |= new
    return touched


@inner
def _collect(weights: Floats, worths: Floats, touched: int, waves: Waves, sums: Floats) -> float:
    """Return each node's weight times the worth of the sources that reach it, summed; clear."""
    for lane in range(len(worths)):  # The worth of every subset of each eight sources.
        row, bit = lane >> 3, 1 << (lane & 7)
        for subset in range(bit):
            sums[row, bit + subset] = sums[row, subset] + worths[lane]
    total = 0.0
    for i in range(touched):
        node, row, worth = waves.touched[i], 0, 0.0
        lanes, waves.seen[node] = waves.seen[node], 0
        while lanes:
            worth += sums[row, lanes & np.uint64(255)]
            lanes, row = lanes >> np.uint64(8), row + 1
        total += weights[node] * worth
    return total


@kernel
def count_within_hops(
    ends: tuple[Indices, Indices],
    both_ways: Flags,
    zones: Flags,
    weights: Floats,
    starts: tuple[Indices, Floats],
    hops: int,
    up: FlagRows,
    room: tuple[Arcs, Waves],
    pairs: Floats,
) -> None:
    """Sum, per world, each source's worth times the weight of the others that it reaches.

    `starts` holds the sources and their worths.
    """
    (sources, worths), (arcs, waves), sums = starts, room, np.zeros((8, 256))
    for world in range(len(up)):
        list_arcs(ends[0], ends[1], both_ways, up[world], arcs)
        pairs[world] = 0
        for first in range(0, len(sources), 64):
            block = sources[first : first + 64]
            touched = _spread(arcs, zones, block, hops, waves)
            for lane in range(len(block)):
                waves.seen[block[lane]] &= ~(np.uint64(1) << np.uint64(lane))
            pairs[world] += _collect(weights, worths[first : first + 64], touched, waves, sums)
