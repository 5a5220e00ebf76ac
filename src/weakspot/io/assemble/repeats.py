"""Turn records into links: decide what a pair of nodes that is listed more than once means."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from weakspot.arrays import Flags, Floats, Indices, Integers
from weakspot.errors import InputError
from weakspot.io.draft import Draft
from weakspot.io.options import Options
from weakspot.io.wording import counted
from weakspot.spelling import option, switch

_MANY_PAIRS = 10


@dataclass(frozen=True)
class Links:
    """The links that a draft's records stand for, in the order of the input."""

    tails: Indices
    heads: Indices
    probabilities: Floats
    records: Integers
    """The first record of each link."""
    owners: Integers
    """For each record, the first record of its link."""

    def of_records(self, records: Indices) -> tuple[Integers, Integers]:
        """Return the links that records became, and for each the position of its record.

        A dropped record has none. One of several circuits has a link for each, and one that runs
        both ways has twice as many where links are one-way.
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
    draft: Draft, probabilities: Floats, link_ids: str | None, options: Options
) -> Links:
    """Drop self-loops, merge records of one link, and note what was done."""
    loops = draft.tails == draft.heads
    if loops.any():
        example = draft.describe(int(loops.argmax()))
        draft.notes.append(f"Dropped {counted(int(loops.sum()), 'self-loop')}, such as {example}.")
    dropped = loops if draft.dropped is None else loops | draft.dropped
    merger = _Merger(draft, probabilities, link_ids, options)
    repeated = _repeated(pair_keys(draft.tails, draft.heads))
    if len(repeated := repeated[~dropped[repeated]]):
        merger.merge(repeated)
    records = np.flatnonzero((merger.owners == np.arange(len(loops))) & ~dropped)
    if draft.circuits is not None:
        records = np.repeat(records, draft.circuits[records])
    tails, heads = draft.tails[records], draft.heads[records]
    if options.directed and (both := merger.two_way[records]).any():
        draft.notes.append(
            f"Made two one-way links, which fail independently, of each of "
            f"{counted(int(both.sum()), 'undirected link')}."
        )
        tails, heads = np.append(tails, heads[both]), np.append(heads, tails[both])
        records = np.append(records, records[both])
    elif not options.directed and draft.one_way is not None and np.any(draft.one_way):
        draft.notes.append(one_way_note(draft, draft.one_way))
    return Links(tails, heads, merger.values[records], records, merger.owners)


def one_way_note(draft: Draft, one_way: Flags | bool) -> str:
    """Say that the records which run one way count both ways."""
    if np.all(one_way):
        return f"The input's links are one-way but count both ways without {switch('--directed')}."
    marked = np.flatnonzero(one_way)
    return (
        f"The input has {counted(len(marked), 'one-way link')}, such as "
        f"{draft.describe(marked[0])}; all links count both ways without {switch('--directed')}."
    )


class _Merger:
    """Merges records by pointing each at the first record of its link, its owner."""

    def __init__(self, draft: Draft, values: Floats, ids: str | None, options: Options) -> None:
        self._draft, self._ids, self._options = draft, ids, options
        self.values = values
        self.owners = np.arange(len(values))

    @cached_property
    def two_way(self) -> Flags:
        """Which records stand for a link that runs both ways."""
        one_way = self._draft.one_way
        if not self._options.directed or one_way is None:
            return np.full(len(self.values), not self._options.directed)
        return ~np.broadcast_to(one_way, len(self.values))

    def merge(self, records: Integers) -> None:
        """Apply the rules to the records whose pair is listed more than once."""
        self.values = self.values.copy()
        repeats = self._options.repeats
        physical = self._draft.physical or repeats == "parallel"
        if repeats == "duplicates":
            records = self._drop_duplicates(records, physical)
        if not physical:
            self._join_directions(records[self.two_way[records]])
            self.owners = self.owners[self.owners]
        self._note_parallel(records[self.owners[records] == records])

    def _keys(self, records: Integers, either_way: Flags | bool) -> Integers:
        tails, heads = self._draft.tails[records], self._draft.heads[records]
        # One-way records get negative keys, so that none is taken for a two-way record.
        return np.where(either_way, pair_keys(tails, heads), -pair_keys(tails, heads, ordered=True))

    def _drop_duplicates(self, records: Integers, physical: bool) -> Integers:
        groups, firsts = _group(self._keys(records, self.two_way[records] & physical))
        self._absorb(records, records[firsts][groups], "is repeated with different probabilities")
        if dropped := len(records) - len(firsts):
            self._draft.notes.append(f"Dropped {counted(dropped, 'repeated link')} as duplicates.")
        return records[np.sort(firsts)]

    def _join_directions(self, records: Integers) -> None:
        """Match each record with one in the opposite direction, equal values first."""
        keys = [self._keys(records, True)]
        forward = self._draft.tails[records] < self._draft.heads[records]
        # A file that marks its one-way records has said what the others are.
        marked = np.any(self._draft.one_way)
        if (
            self._ids
            and not self._options.repeats
            and (marked or not self._is_mirrored(keys[0], forward))
        ):
            keys.append(self._id_codes(self._ids, records))
        equal = _match(_group(*keys, self.values[records])[0], forward)
        rest = np.ones(len(records), dtype=bool)
        rest[equal.ravel()] = False
        unequal = _match(_group(*(key[rest] for key in keys))[0], forward[rest])
        matches = np.hstack([records[equal], records[rest][unequal]])
        if matches.size and not self._draft.mirrored:
            self._draft.notes.append(
                f"Merged {counted(matches.shape[1], 'pair')} listed in both directions into one "
                f"link each; {option('--repeats', 'parallel')} keeps the two apart."
            )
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
        self._draft.notes.append(f"Settled the unequal probabilities of {pairs} by {rule!r}.")

    def _note_parallel(self, records: Integers) -> None:
        groups, firsts = _group(self._keys(records, self.two_way[records]))
        if extra := len(records) - len(firsts):
            example = self._draft.describe(records[records != records[firsts][groups]].min())
            self._draft.notes.append(
                f"Kept {counted(extra, 'repeat')} of a pair, such as {example}, as parallel links "
                f"that fail independently; {option('--repeats', 'duplicates')} counts each pair "
                "once."
            )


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
