"""Turn records into links: decide what a pair of nodes that is listed more than once means."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from weakspot.arrays import Flags, Floats, Indices, Integers
from weakspot.errors import InputError
from weakspot.io.draft import Draft
from weakspot.io.options import Options
from weakspot.io.wording import counted
from weakspot.spelling import option, switch

_MANY_PAIRS = 10
_SAME_ROUTE = 0.01
"""Two routes are one if they are nowhere further apart than this share of their length."""
_STOPS = np.linspace(0, 1, 17)
"""The shares of their lengths at which two routes are compared."""


class Directions(NamedTuple):
    """How each record runs."""

    one_way: Flags
    """Whether it runs only from its tail to its head, taken on its own."""
    joinable: Flags
    """Whether it is one two-way link together with a like record in the opposite direction."""


@dataclass(frozen=True)
class Links:
    """The links that a draft's records stand for, in the order of the input, with ties last."""

    tails: Indices
    heads: Indices
    probabilities: Floats
    records: Integers
    """The first record of each link."""
    owners: Integers
    """For each record, the first record of its link."""
    two_way: Flags

    def of_records(self, records: Indices) -> tuple[Integers, Integers]:
        """Return the links that records became, and for each the position of its record.

        A dropped record has none. One of several circuits has a link for each.
        """
        order = np.argsort(self.records, kind="stable")
        ordered, wanted = self.records[order], self.owners[records]
        starts = np.searchsorted(ordered, wanted)
        counts = np.searchsorted(ordered, wanted, side="right") - starts
        positions = np.repeat(np.arange(len(counts)), counts)
        ranks = np.arange(len(positions)) - (np.cumsum(counts) - counts)[positions]
        return order[starts[positions] + ranks], positions

    def largest(self, values: Floats) -> Floats:
        """Return for each link the largest value among its records."""
        merged = values.copy()
        np.fmax.at(merged, self.owners, values)
        return merged[self.records]


def pair_keys(tails: Indices, heads: Indices, *, ordered: bool = False) -> Integers:
    """Return one number for each pair of nodes."""
    if not ordered:
        tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
    return tails.astype(np.int64) << 32 | heads


def has_opposite(tails: Indices, heads: Indices) -> Flags:
    """Flag the records whose pair is also listed the other way round."""
    return np.isin(pair_keys(heads, tails, ordered=True), pair_keys(tails, heads, ordered=True))


def merge_records(
    draft: Draft, directions: Directions, probabilities: Floats, ids: str | None, options: Options
) -> Links:
    """Drop self-loops and merge the records of one link. `ids` is a column that names links."""
    loops, ties = draft.tails == draft.heads, draft.flags("ties")
    if loops.any():
        example = draft.describe(int(loops.argmax()))
        draft.remarks.append(f"Dropped {counted(loops.sum(), 'self-loop')}, such as {example}.")
    dropped = loops | (draft.flags("dropped") & ~ties)
    merger = _Merger(draft, directions, probabilities, ids, options)
    repeated = _repeated(pair_keys(draft.tails, draft.heads))
    for kind in (~ties, ties):
        if len(records := repeated[(kind & ~dropped)[repeated]]):
            merger.merge(records)
    firsts = (merger.owners == np.arange(len(loops))) & ~dropped
    records = np.append(np.flatnonzero(firsts & ~ties), np.flatnonzero(firsts & ties))
    if draft.circuits is not None:
        records = np.repeat(records, draft.circuits[records])
    tails, heads, values = draft.tails[records], draft.heads[records], merger.values[records]
    return Links(tails, heads, values, records, merger.owners, merger.two_way[records])


class _Merger:
    """Merges records by pointing each at the first record of its link, its owner."""

    def __init__(
        self,
        draft: Draft,
        directions: Directions,
        values: Floats,
        ids: str | None,
        options: Options,
    ) -> None:
        self._draft, self._ids, self._options = draft, ids, options
        self._joinable, self.two_way = directions.joinable, ~directions.one_way
        self.values = values
        self.owners = np.arange(len(values))

    def merge(self, records: Integers) -> None:
        """Apply the rules to the records whose pair is listed more than once."""
        self.values = self.values.copy()
        repeats = self._options.repeats or ("duplicates" if self._draft.simple else None)
        physical = self._draft.physical or repeats == "parallel"
        if repeats == "duplicates":
            records = self._drop_duplicates(records, physical)
        if not physical:
            self._join_directions(records[self._joinable[records]])
            self.owners = self.owners[self.owners]
        self._remark_on_parallel(records[self.owners[records] == records])

    def _keys(self, records: Integers, either_way: Flags | bool) -> Integers:
        tails, heads = self._draft.tails[records], self._draft.heads[records]
        # One-way records get negative keys, so that none is taken for a two-way record.
        return np.where(either_way, pair_keys(tails, heads), -pair_keys(tails, heads, ordered=True))

    def _drop_duplicates(self, records: Integers, physical: bool) -> Integers:
        groups, firsts = _group(self._keys(records, self.two_way[records] & physical))
        self._absorb(records, records[firsts][groups], "is repeated with different probabilities")
        if dropped := len(records) - len(firsts):
            self._draft.remarks.append(
                f"Dropped {counted(dropped, 'repeated link')} as duplicates."
            )
        return records[np.sort(firsts)]

    def _join_directions(self, records: Integers) -> None:
        """Match each record with one in the opposite direction, equal values first."""
        keys = [self._keys(records, True), self.two_way[records].astype(np.int64)]
        forward = self._draft.tails[records] < self._draft.heads[records]
        # A file that marks its one-way records has said what the others are.
        marked = np.any(self._draft.one_way)
        if (
            self._ids
            and not self._options.repeats
            and (marked or not self._is_mirrored(keys[0], forward))
        ):
            keys.append(self._id_codes(self._ids, records))
        if self._draft.routes and not (self._options.repeats or self._options.both_ways):
            keys.append(self._route_codes(records, keys[0]))
        equal = _match(_group(*keys, self.values[records])[0], forward)
        rest = np.ones(len(records), dtype=bool)
        rest[equal.ravel()] = False
        unequal = _match(_group(*(key[rest] for key in keys))[0], forward[rest])
        matches = np.hstack([records[equal], records[rest][unequal]])
        if matches.size and not self._draft.mirrored:
            self._draft.remarks.append(
                f"Merged {counted(matches.shape[1], 'pair')} listed in both directions into one "
                f"link each; {option('--repeats', 'parallel')} keeps the two apart."
            )
        self.two_way[matches.ravel()] = True
        owners = np.tile(matches.min(axis=0), 2)
        self._absorb(matches.ravel(), owners, "has different probabilities in each direction")

    def _is_mirrored(self, keys: Integers, forward: Flags) -> bool:
        """Tell whether the file lists links once in each direction, whatever ids it gives them.

        That takes two or more pairs and no other link; or, as where some streets are one-way,
        many pairs that hold most of the records.
        """
        matches = _match(_group(keys)[0], forward)
        pairs = len(np.unique(keys[matches[0]]))
        listed = np.count_nonzero(self._draft.tails != self._draft.heads)
        if matches.size == listed:
            return pairs > 1
        return pairs >= _MANY_PAIRS and bool(2 * matches.size > listed)

    def _id_codes(self, column: str, records: Integers) -> Integers:
        """Return a number for each id. That of a one-way record names just one direction."""
        ids, codes = self._draft.records.objects(column), dict[str, int]()
        # A line that is drawn once each way is one link, whatever its two ids.
        named = records if self._draft.twins is None else self._draft.twins[records]
        numbers = np.array([codes.setdefault(str(ids[r]), len(codes)) for r in named], np.int64)
        one_way = False if self._draft.one_way is None else self._draft.one_way
        return np.where(np.broadcast_to(one_way, len(self.values))[records], -1, numbers)

    def _route_codes(self, records: Integers, pairs: Integers) -> Integers:
        """Return a number that differs between the routes of one pair. Records come by pair."""
        codes = np.zeros(len(records), np.int64)
        routes = [(self._draft.routes or [])[record] for record in records.tolist()]
        bounds = np.flatnonzero(np.diff(pairs, prepend=-1, append=-1)).tolist()
        for start, stop in pairwise(bounds):
            # Of a link's two directions, one may just not be drawn.
            if stop - start > 2 or all(route is not None for route in routes[start:stop]):
                firsts = [start]
                for at in range(start + 1, stop):
                    codes[at] = next((f for f in firsts if _is_same(routes[at], routes[f])), at)
                    firsts += [at] * int(codes[at] == at)
                codes[start] = start
        return codes

    def _absorb(self, records: Integers, owners: Integers, conflict: str) -> None:
        """Hand records to their owners, and settle unequal values by the user's rule."""
        self.owners[records] = owners
        differing = np.abs(self.values[records] - self.values[owners]) > 1e-12
        if not differing.any():
            return
        disputed = np.isin(owners, owners[differing])
        groups, firsts = _group(owners[disputed])
        pairs = counted(len(firsts), "pair")
        if (rule := self._options.both_ways) is None:
            other = records[differing].min()
            first, second = (
                f"{self.values[record]:.12g} for {self._draft.describe(record)}"
                for record in (self.owners[other], other)
            )
            raise InputError(
                f"A pair {conflict}: {first}, but {second}. This holds for {pairs}. Say how to "
                f"merge them with {option('--both-ways', 'mean')}, min, max, product or either; "
                "or keep them apart with "
                f"{option('--repeats', 'parallel')} or {switch('--directed')}."
            )
        merged = _combine(rule, self.values[records[disputed]], groups)
        self.values[owners[disputed][firsts]] = merged
        self._draft.remarks.append(f"Settled the unequal probabilities of {pairs} by {rule!r}.")

    def _remark_on_parallel(self, records: Integers) -> None:
        groups, firsts = _group(self._keys(records, self.two_way[records]))
        if extra := len(records) - len(firsts):
            example = self._draft.describe(records[records != records[firsts][groups]].min())
            draft = self._draft
            is_told = self._options.repeats or draft.physical or draft.routes or self._ids
            listed = np.count_nonzero(self.owners == np.arange(len(self.owners)))
            is_whole = len(records) == listed - np.count_nonzero(draft.tails == draft.heads)
            if (
                is_whole
                and np.bincount(groups).min() > 1
                and len(firsts) >= _MANY_PAIRS
                and not is_told
            ):
                raise InputError(
                    f"Every pair is listed more than once, such as {example}. If each row is a "
                    f"link of its own, give {option('--repeats', 'parallel')}. If the rows "
                    f"only repeat, give {option('--repeats', 'duplicates')}."
                )
            self._draft.remarks.append(
                f"Kept {counted(extra, 'repeat')} of a pair, such as {example}, as parallel links "
                f"that fail independently; {option('--repeats', 'duplicates')} counts each pair "
                "once."
            )


def _is_same(route: Floats | None, other: Floats | None) -> bool:
    """Tell whether two routes are one, drawn from either end. None is the straight line."""
    if route is None:
        return other is None or _is_same(other, None)
    other = route[[0, -1]] if other is None else other
    if np.array_equal(route, other[::-1]):
        return True
    (one, length), (two, _) = _stops(route), _stops(other)
    apart = min(np.abs(one - two).max(), np.abs(one - two[::-1]).max())
    return bool(apart <= _SAME_ROUTE * length)


def _stops(route: Floats) -> tuple[np.ndarray, float]:
    """Return evenly spaced points of a route as complex numbers, and its length."""
    points = route[:, 0] + 1j * route[:, 1]
    along = np.append(0, np.cumsum(np.abs(np.diff(points))))
    return np.interp(_STOPS * along[-1], along, points), along[-1]


def _repeated(keys: Integers) -> Integers:
    """Return the rows whose key occurs more than once, by key, so that later sorts are cheap."""
    ordered = np.sort(keys)
    same = ordered[1:] == ordered[:-1]
    if not same.any():
        return np.empty(0, dtype=np.int64)
    repeated: Flags = np.append(same, False) | np.append(False, same)
    return np.argsort(keys, kind="stable")[repeated]


def _group(*keys: Integers | Floats) -> tuple[Integers, Integers]:
    """Return the group of each row, by equal keys, and the first row of each group."""
    order = np.argsort(keys[0], kind="stable")
    starts = np.arange(len(order)) == 0
    starts[1:] = np.diff(keys[0][order]) != 0
    for key in keys[1:]:
        # Only the groups that this key splits are sorted again.
        runs = np.cumsum(starts)
        split = np.isin(runs, runs[1:][(np.diff(key[order]) != 0) & ~starts[1:]])
        order[split] = order[split][np.lexsort((key[order[split]], runs[split]))]
        starts[1:] |= np.diff(key[order]) != 0
    groups = np.empty(len(order), dtype=np.int64)
    groups[order] = np.cumsum(starts) - 1
    return groups, order[starts]


def _match(groups: Integers, forward: Flags) -> Integers:
    """Return two rows of positions: in each group, the i-th forward and i-th backward one."""
    order = np.argsort(2 * groups + forward, kind="stable")
    sizes = np.bincount(groups)
    backward = np.bincount(groups[~forward], minlength=len(sizes))
    ordered = groups[order]
    rank = np.arange(len(order)) - (np.cumsum(sizes) - sizes)[ordered]
    matched = np.flatnonzero(rank < np.minimum(backward, sizes - backward)[ordered])
    return np.array([order[matched], order[matched + backward[ordered[matched]]]])


def _combine(rule: str, values: Floats, groups: Integers) -> Floats:
    sizes = np.bincount(groups)
    starts = np.cumsum(sizes) - sizes
    ordered = values[np.argsort(groups, kind="stable")]
    if rule == "mean":
        return np.asarray(np.add.reduceat(ordered, starts) / sizes)
    if rule == "either":
        return np.asarray(1 - np.multiply.reduceat(1 - ordered, starts))
    operations: dict[str, np.ufunc] = {"min": np.minimum, "max": np.maximum, "product": np.multiply}
    return np.asarray(operations[rule].reduceat(ordered, starts))
