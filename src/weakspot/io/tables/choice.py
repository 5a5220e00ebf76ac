"""Choose the two end columns of a table by their scores, or refuse with the options for each."""

import numpy as np

from weakspot.errors import InputError
from weakspot.io.options import Options
from weakspot.io.tables import names
from weakspot.io.tables.evidence import (
    POINTS,
    Pair,
    Reading,
    customary_pair,
    same_network,
    score_pairs,
)
from weakspot.io.tables.plausibility import is_disjoint, is_plausible
from weakspot.io.tables.profiles import profiles
from weakspot.io.tables.table import Table
from weakspot.io.wording import listed, quoted
from weakspot.spelling import option

_MOST_COLUMNS = 40
_MOST_OFFERED = 3
_MOST_LOOPS = 0.3
"""The share of rows that may name one node twice, in columns that are taken without a lead."""


def choose_ends(table: Table, options: Options, notes: list[str]) -> tuple[str, str]:
    """Return the columns that the options name, and for the rest those that score best."""
    columns = list(table.columns)
    if len(columns) < 2:
        raise InputError(
            f"There is only the column {listed(columns)}, but a link has two ends. Name what "
            f"stands between them with {option('--separator')}, or the file's format with "
            f"{option('--format')}."
        )
    source = _position(table, options.source, option("--source"))
    target = _position(table, options.target, option("--target"))
    if source is None or target is None:
        named = _by_names(table, source, target)
        source, target = named or _by_data(table, source, target, notes)
    if source == target:
        raise InputError(
            f"{option('--source')} and {option('--target')} are both {quoted(columns[source])}. "
            "Name two."
        )
    return columns[source], columns[target]


def _by_names(table: Table, source: int | None, target: int | None) -> Pair | None:
    """Score only the pairs that the header surely calls ends."""
    named = names.end_pairs(list(table.columns)) if table.named else {}
    pairs = [
        pair
        for pair, sureness in named.items()
        if sureness == 1 and source in (None, pair[0]) and target in (None, pair[1])
    ]
    return (
        _SampledColumns(table, [at for p in pairs for at in p]).best_named(pairs) if pairs else None
    )


def _by_data(table: Table, source: int | None, target: int | None, notes: list[str]) -> Pair:
    """Score all pairs, or all partners of a given end. A choice that is in doubt gets a note."""
    columns = list(table.columns)
    others = range(min(len(columns), _MOST_COLUMNS))
    customary = customary_pair(columns if table.named else None)
    if (given := target if source is None else source) is not None:
        sample = _SampledColumns(table, [*others, given])
        pairs = [(at, given) if source is None else (given, at) for at in others if at != given]
        return sample.best(pairs)[0].pair if sample.rows else pairs[0]
    if (sample := _SampledColumns(table, [*others, *customary])).rows == 0:
        return customary
    reading, rivals = sample.best([customary] if sample.is_uvp() else None)
    if not is_plausible(table, sample.columns, reading):
        cause = (
            f"The columns {listed(columns, 6)} seem to describe one node in each row, or something "
            "other than links. A link needs a column for each end. If two of them are ends,"
        )
        raise sample.refusal(cause, [reading])
    is_star = len(sample.columns[reading.pair[1]].distinct) == 1 and len(columns) > 2
    if rivals:
        doubt = f"the data also fit {sample.options(rivals[0])}"
    elif sample.rows > 2 and is_star:
        doubt = "check that all links are meant to end at one node"
    elif sample.rows > 2 and is_disjoint(sample.columns, reading):
        doubt = "check them, as no two links have a node in common"
    elif reading.pair != customary:
        doubt = f"{option('--source')} and {option('--target')} name others"
    else:
        return reading.pair
    first, second = (quoted(columns[at]) if table.named else columns[at] for at in reading.pair)
    notes.append(f"Took {first} and {second} as the ends of links; {doubt}.")
    return reading.pair


class _SampledColumns:
    """Some columns of a table, on some of its rows."""

    def __init__(self, table: Table, positions: list[int]) -> None:
        self._names = list(table.columns)
        self._header = self._names if table.named else None
        self._cells, self._coverage = table.sample(sorted(set(positions)))
        self.columns = profiles(self._cells)
        self.rows = len(self._cells[positions[0]])

    def best_named(self, pairs: list[Pair]) -> Pair | None:
        """Return the best of the pairs that the header calls ends, unless the data deny all."""
        if self.rows == 0:
            return pairs[0]
        readings = score_pairs(self.columns, self._header, self._coverage, pairs)
        scores = {
            r: r.score + POINTS.any_missing * any(self.columns[at].missing for at in r.pair)
            for r in readings
        }
        near = [r for r in readings if scores[r] > max(scores.values()) - POINTS.named_margin]
        best = min(near, key=lambda reading: pairs.index(reading.pair))
        first, second = (self.columns[at] for at in best.pair)
        few = len(first.distinct) * len(second.distinct) < min(10, self.rows / 2)
        denied = few or best.links.loops > 0.5 or min(first.missing, second.missing) > 0.5
        others = [name for at, name in enumerate(self._names) if at not in best.pair]
        return None if denied and not all(map(names.is_attribute, others)) else best.pair

    def best(self, pairs: list[Pair] | None) -> tuple[Reading, list[Reading]]:
        """Return the best reading, and those of other networks that come close to it."""
        readings = score_pairs(self.columns, self._header, self._coverage, pairs)
        near = [r for r in readings if readings[0].score - r.score < POINTS.margin]
        plain = self._plain(near)
        best = plain or near[0]
        alike = [r for r in near if r is best or same_network(self.columns, best.pair, r.pair)]
        rivals = [r for r in near if r not in alike]
        if rivals and not plain:
            raise self.refusal("It is not clear which columns hold the ends, so", [best, *rivals])
        return min(r for r in alike if r is best or set(r.pair).isdisjoint(best.pair)), rivals

    def is_uvp(self) -> bool:
        """Tell whether there are three bare columns, the last of which could be probabilities."""
        last = self.columns[2].numbers if self._header is None and len(self._names) == 3 else None
        return last is not None and bool(np.all((last >= 0) & (last <= 1)))

    def _plain(self, near: list[Reading]) -> Reading | None:
        """Return the first two columns, if they are plausible and nothing clearly beats them."""
        customary = customary_pair(self._header)
        first = next((reading for reading in near if reading.pair == customary), None)
        if first is None or (first is near[0] and not self._header and len(self._names) == 3):
            return first
        # A column that counts the rows more often holds ids than one end of a tree's links.
        numbers_rows = self.columns[customary[0]].numbers_rows and not first.links.one_piece
        sound = first.links.loops < _MOST_LOOPS and (first.links.shared or first.links.one_piece)
        return first if sound and not numbers_rows else None

    def refusal(self, cause: str, readings: list[Reading]) -> InputError:
        """Return the error that offers the options for each reading."""
        offers = "; ".join(map(self.options, readings[:_MOST_OFFERED]))
        return InputError(f"{cause} say which: {offers}.")

    def options(self, reading: Reading) -> str:
        """Return the options that give a reading, with its first link."""
        source, target = (self._names[at] if self._header else at + 1 for at in reading.pair)
        tail, head = (quoted(self._cells[at][0]) for at in reading.pair)
        return f"{option('--source', source)} {option('--target', target)} (from {tail} to {head})"


def _position(table: Table, wanted: str | int | None, flag: str) -> int | None:
    """Return the column that an option gives by its name or by its number, counted from 1."""
    if wanted is None:
        return None
    text, columns = str(wanted), list(table.columns)
    if text not in columns and text.isdecimal() and 1 <= int(text) <= len(columns):
        return int(text) - 1
    return columns.index(table.require(text, flag))
