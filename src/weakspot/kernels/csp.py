"""Component sampling: a breadth-first search that flips a coin only when it meets the link."""

from typing import NamedTuple

import numpy as np

from weakspot.arrays import Floats, Indices, Words
from weakspot.kernels.compile import inline, inner, kernel
from weakspot.kernels.draw import ONE, random_word

_VISITS_PER_NODE = 4


class Wiring(NamedTuple):
    """The links that can work, as arcs in both directions, and the coins that they depend on."""

    starts: Indices
    heads: Indices
    thresholds: Words
    """Per arc: that of its link. A search tries a link from one end only, so arcs flip apart."""
    weights: Floats
    sources: Indices
    """The nodes that a search can start from."""
    cumulative: Floats
    """The running share of the sources' weight; empty if they all weigh the same."""
    crowded: bool
    """Whether so many arcs lead to a node already seen that a branch on that is predictable."""
    coins: Words
    """The threshold of every coin of the model; empty if no node or group can fail."""
    risk_starts: Indices
    risks: Indices
    """Arc `a` also needs the coins `risks[risk_starts[a]:risk_starts[a + 1]]` of its groups."""


@inline
def _is_up(key: np.uint64, coin: int, threshold: np.uint64) -> bool:
    return bool(random_word(key, coin) >> np.uint64(11) < threshold)


@inline
def _pick_source(wiring: Wiring, key: np.uint64) -> np.uint32:
    fraction = float(np.int64(key >> np.uint64(11))) / ONE
    low, high = 0, len(wiring.sources) - 1
    if len(wiring.cumulative) == 0:
        return np.uint32(wiring.sources[min(high, int(fraction * (high + 1)))])
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if fraction < wiring.cumulative[middle] else (middle + 1, high)
    return np.uint32(wiring.sources[low])


@inner
def _escapes_risks(wiring: Wiring, key: np.uint64, arc: int) -> bool:
    """Say whether the arc's head and groups are up. A coin falls the same way each time."""
    up = _is_up(key, wiring.heads[arc], wiring.coins[wiring.heads[arc]])
    for at in range(wiring.risk_starts[arc], wiring.risk_starts[arc + 1]):
        up &= _is_up(key, wiring.risks[at], wiring.coins[wiring.risks[at]])
    return up


@inline
def _spread(
    wiring: Wiring, key: np.uint64, queue: Indices, seen: Indices, stamp: np.uint32
) -> tuple[float, float]:
    """Search from `queue[0]`, stamping what it sees. Return the weight reached and the work."""
    risky, at, count = len(wiring.coins) > 0, np.uint64(0), np.uint64(1)
    weight, visits, seen[queue[0]] = 0.0, 0.0, stamp
    while at < count:
        node = queue[at]
        first, stop = wiring.starts[node], wiring.starts[node + np.uint32(1)]
        weight += wiring.weights[node] * (at > 0)
        visits += _VISITS_PER_NODE + stop - first
        at += np.uint64(1)
        for arc in range(first, stop):
            head = wiring.heads[arc]
            if wiring.crowded and seen[head] == stamp:
                continue
            fresh = (seen[head] != stamp) & _is_up(~key, arc, wiring.thresholds[arc])
            if risky and fresh:
                fresh = _escapes_risks(wiring, key, arc)
            queue[count], seen[head] = head, max(seen[head], stamp * np.uint32(fresh))
            count += np.uint64(fresh)
    return weight, visits


@kernel
def reach_from_sources(wiring: Wiring, stream: np.uint64, first: int, reached: Floats) -> float:
    """Fill `reached` with the weight that each random source reaches; return the work done."""
    queue = np.empty(len(wiring.weights) + 1, np.uint32)
    seen, work = np.zeros(len(wiring.weights), np.uint32), 0.0
    for sample in range(len(reached)):
        key = random_word(stream, first + sample)
        source = queue[0] = _pick_source(wiring, key)
        reached[sample], visits = 0.0, float(_VISITS_PER_NODE)
        if len(wiring.coins) == 0 or _is_up(key, int(source), wiring.coins[source]):
            reached[sample], visits = _spread(wiring, key, queue, seen, np.uint32(sample + 1))
        work += visits
    return work
