"""Number the distinct names among millions of ends, in the order of their first mention."""

from concurrent.futures import Executor, ThreadPoolExecutor

import numpy as np
import polars as pl

from weakspot.arrays import Indices

_BATCH, _THREADS = 1 << 17, 2


def number_mentions(tails: pl.Series, heads: pl.Series) -> tuple[pl.Series, Indices]:
    """Return the distinct ends, and the position among them of each tail and head in turn.

    Sorting hashes is several times faster than filling a hash table that outgrows the cache.

    >>> names, positions = number_mentions(pl.Series(["c", "a"]), pl.Series(["a", "b"]))
    >>> names.to_list(), positions.tolist()
    (['c', 'a', 'b'], [0, 1, 1, 2])
    """
    ends = _Ends(tails, heads)
    firsts = np.empty(2 * len(tails), dtype=np.uint32)
    pending = np.arange(len(firsts), dtype=np.uint32)
    seed = 0
    # Equal names have equal hashes, so all mentions of a name are settled in the same round.
    with ThreadPoolExecutor(_THREADS) as pool:
        while len(pending):
            _point_at_equal_hash(ends, pending, firsts, seed, pool)
            unequal = pool.map(lambda b: b[~ends.equal(b, firsts[b])], _batches(pending))
            pending, seed = np.concatenate(list(unequal)), seed + 1
    is_first = firsts == np.arange(len(firsts), dtype=np.uint32)
    positions = np.cumsum(is_first, dtype=np.uint32) - 1
    return ends.at(np.flatnonzero(is_first).astype(np.uint32)), positions[firsts]


class _Ends:
    """Mention 2i is the tail of row i, and mention 2i + 1 its head."""

    def __init__(self, tails: pl.Series, heads: pl.Series) -> None:
        # Gathering from one chunk is far faster than from the many that a CSV arrives in.
        self._rows, self._both = len(tails), pl.concat([tails, heads], rechunk=True)

    def at(self, mentions: Indices) -> pl.Series:
        return self._both.gather((mentions >> 1) + (mentions & 1) * self._rows)

    def equal(self, some: Indices, others: Indices) -> np.ndarray:
        return (self.at(some) == self.at(others)).to_numpy()


def _batches(values: np.ndarray) -> list[np.ndarray]:
    return [values[start : start + _BATCH] for start in range(0, len(values), _BATCH)]


def _point_at_equal_hash(
    ends: _Ends, mentions: Indices, firsts: Indices, seed: int, pool: Executor
) -> None:
    """Point each mention at the first one with the same 32-bit hash."""
    keys = np.empty(len(mentions), dtype=np.uint64)

    def fill(batch: Indices, part: np.ndarray) -> None:
        part[:] = ends.at(batch).hash(seed).to_numpy() >> 32 << 32 | batch

    list(pool.map(fill, _batches(mentions), _batches(keys)))
    keys.sort()
    ordered = keys.astype(np.uint32)
    keys >>= 32
    starts = np.flatnonzero(np.append(True, keys[1:] != keys[:-1]))
    firsts[ordered] = np.repeat(ordered[starts], np.diff(starts, append=len(keys)))
