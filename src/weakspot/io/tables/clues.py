"""What two columns show for and against being the ends of links.

Ends share their names, seldom name one node twice in a row, seldom repeat a pair, and join into one
piece. Any two columns of small numbers do some of that by chance, so several clues say how far a
pair goes beyond chance.
"""

import math
from typing import NamedTuple

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.io.tables.profiles import Profile

# So few names overlap by chance: small numbers far more often than words.
_CHANCE_NUMBERS, _CHANCE_WORDS = 4, 1
_MOST_SURPRISE = 4.0


class Clues(NamedTuple):
    """Each is a share or a yes, unless it says otherwise."""

    shared: float
    """The two columns hold the same names."""
    coincidence: float
    """How unlikely it is that they have so many names in common, as a logarithm."""
    balanced: float
    """They hold about equally many names."""
    unlike: float
    """One holds numbers and the other text."""
    words: float
    """They hold text, and seldom repeat a pair."""
    filled: float
    """Together they leave few gaps in a range of whole numbers, though neither counts the rows."""
    completed: float
    """They leave no gap, and each has numbers that the other lacks."""
    listed: float
    """They leave no gap, and one counts the rows: a tree or ring that is listed node by node."""
    outside: float
    """The numbers of one lie outside the range of the other."""
    ordered: float
    """Each row has the smaller number on the same side, though the two ranges overlap."""
    meshed: float
    """Rows are distinct pairs whose ends both recur. Two-mode lists have little other evidence."""
    connected: float
    tree: float
    star: float
    """One column is constant and the other seldom repeats, as a hub and its leaves would be."""
    loops: float
    """Rows name one node twice, as two columns of flags or zones do."""
    any_loop: float
    avoided_loops: float
    """The logarithm of the loops that chance would give, if there are none."""
    repeats: float
    any_repeat: float
    avoided_repeats: float
    some_mirrored: float
    """Some pairs are listed from both ends, but not all."""
    unique: float
    """How many of the two repeat no name. The rest count columns too."""
    ids: float
    """Those that count the rows from 0 or 1, or as in L7, L8, L9."""
    rising: float
    """Those that are sorted, and repeat their values."""
    clocks: float
    """Those that rise as a time does."""
    measured: float
    """Those that hold fractions or dates."""


class Pairing:
    """The rows of two columns as links. `coverage` is the share of the rows that were sampled."""

    def __init__(self, first: Profile, second: Profile, coverage: float) -> None:
        self._columns, self._coverage = (first, second), coverage
        filled = (first.codes >= 0) & (second.codes >= 0)
        self._rows, self._ends = len(filled), (first.codes[filled], second.codes[filled])
        tails, heads = self._ends
        self._links = links = np.unique((tails << 32 | heads)[tails != heads])
        self.loops = float(np.sum(tails == heads)) / self._rows
        self._repeats = (int(np.sum(tails != heads)) - len(links)) / self._rows
        tails, heads = links >> 32, links & 0xFFFFFFFF
        self._mirrored = len(np.intersect1d(links, heads << 32 | tails, assume_unique=True))
        degrees = np.bincount(np.append(tails, heads))
        self._nodes = int(np.count_nonzero(degrees))
        self.shared = shared_names(first, second, coverage)
        # Among the same names, a repeated pair is a parallel link or a later contact.
        inner = float(np.sum((degrees[tails] > 1) & (degrees[heads] > 1)))
        self.meshed = max(inner / self._rows, self.shared * inner / max(1, len(links)))
        alone = float(np.sum(degrees[tails] + degrees[heads] == 2))
        self.lone = coverage * alone / max(2, len(links))
        """The share of links that touch no other."""
        enough = coverage == 1 and len(links) >= max(1, self._nodes - 1)
        self._connected = enough and _is_connected(tails, heads)
        self.one_piece = self._connected and len(links) == self._rows
        """Whether the rows join all names with no loop or repeat."""

    def clues(self, *, customary: bool) -> Clues:
        """Return what the two columns show. Only a customary pair may have a hub for its second."""
        first, second = columns = self._columns
        trust = _trust(self._rows, _CHANCE_NUMBERS)
        fewer, more = sorted(len(column.distinct) for column in columns)
        common = len(np.intersect1d(first.distinct, second.distinct, assume_unique=True))
        numbers = _NumberRange.of(first, second)
        gapless = self._coverage == 1 and numbers.filled == 1
        counts = first.counts_rows or second.counts_rows
        # Any constant, such as a weight of 1, makes a star of any column.
        hub = len(first.distinct) == 1 or (customary and fewer == 1)
        usual_loops, usual_repeats = self._by_chance()
        return Clues(
            shared=self.shared**2,
            coincidence=_surprise(common, fewer * more / numbers.span) * first.is_like(second),
            balanced=fewer / max(1, more),
            unlike=not first.is_like(second),
            words=(first.numbers is second.numbers is None) * len(self._links) / self._rows,
            filled=numbers.filled * (not counts),
            completed=gapless and not counts and common < fewer,
            listed=gapless and counts and self._connected and (hub or fewer > 1),
            outside=trust * numbers.outside,
            ordered=self.shared > 0.2 and not first.counts_rows and _is_ordered(first, second),
            meshed=self.meshed,
            connected=trust * (self._connected and fewer > 1),
            tree=trust * (self.one_piece and self._nodes > self._rows and fewer > 1 and common > 0),
            star=trust * (hub and first.is_like(second)) * len(self._links) / self._rows,
            loops=self.loops,
            any_loop=self.loops > 0,
            avoided_loops=0 if self.loops else math.log1p(usual_loops),
            repeats=self._repeats,
            any_repeat=self._repeats > 0,
            avoided_repeats=math.log1p(min(50, max(0, usual_repeats - self._repeats * self._rows))),
            some_mirrored=0 < self._mirrored < len(self._links),
            unique=trust * sum(column.unique for column in columns),
            ids=sum(column.numbers_rows for column in columns),
            rising=trust * sum(column.rises for column in columns),
            clocks=trust * sum(column.ticks and len(column.distinct) > 1 for column in columns),
            measured=sum(column.measured for column in columns),
        )

    def _by_chance(self) -> tuple[float, float]:
        """Return how many loops and repeats there would be if one column were shuffled."""
        size = int(max(codes.max(initial=0) for codes in self._ends)) + 1
        tails, heads = (np.bincount(codes, minlength=size) / self._rows for codes in self._ends)
        twins = [float(np.sum(side * (side * self._rows - 1))) for side in (tails, heads)]
        return float(np.sum(tails * heads)) * self._rows, twins[0] * twins[1] / 2


class _NumberRange(NamedTuple):
    """The range that two columns of whole numbers take together. For words it is vast."""

    span: float = 1e12
    filled: float = 0.0
    outside: float = 0.0

    @classmethod
    def of(cls, first: Profile, second: Profile) -> "_NumberRange":
        if first.whole is None or second.whole is None:
            return cls()
        both = np.union1d(first.whole, second.whole)
        span = int(both[-1] - both[0])
        step = int(np.gcd.reduce(np.diff(both))) if len(both) > 3 else 1
        inside = min(_within(first.whole, second.whole), _within(second.whole, first.whole))
        return cls(span + 1, len(both) / (span // step + 1), 1 - inside)


def shared_names(first: Profile, second: Profile, coverage: float = 1.0) -> float:
    """Return how far two columns hold the same names, from 0 to 1."""
    common = len(np.intersect1d(first.distinct, second.distinct, assume_unique=True))
    if common == 0:
        return 0.0
    either = len(first.distinct) + len(second.distinct) - common
    overlap = min(1.0, common / either / coverage)
    if first.numbers is None or second.numbers is None:
        return float(np.cbrt(overlap)) * _trust(either, _CHANCE_WORDS)
    # Weights from 1 to 10 are all numbers of nodes, but few nodes lie among the weights.
    overlap *= min(_within(first.numbers, second.numbers), _within(second.numbers, first.numbers))
    return float(np.sqrt(overlap)) * _trust(either, _CHANCE_NUMBERS)


def _trust(count: int, chance: int) -> float:
    return count / (count + chance)


def _surprise(seen: int, usual: float) -> float:
    """Return the logarithm of Chernoff's exponent for so many events, where fewer are usual."""
    if seen <= usual:
        return 0.0
    return min(_MOST_SURPRISE, math.log1p(seen * math.log(seen / usual) - seen + usual))


def _within(values: Floats | Integers, others: Floats | Integers) -> float:
    if len(values) == 0 or len(others) == 0:
        return 0.0
    return float(np.mean((values >= others.min()) & (values <= others.max())))


def _is_ordered(first: Profile, second: Profile) -> bool:
    if first.values is None or second.values is None:
        return False
    lower, upper = first.values, second.values
    if not np.all(lower < upper):
        lower, upper = upper, lower
    # How often chance alone would put one row in this order.
    chance = np.mean(np.searchsorted(np.sort(lower), upper)) / len(lower)
    rising = all(np.all(np.diff(values) >= 0) for values in (lower, upper))
    return bool(np.all(lower < upper) and chance ** len(lower) < 0.05 and not rising)


def _is_connected(tails: Integers, heads: Integers) -> bool:
    """Hook each piece to its lowest neighbour until one is left. SciPy takes longer to import."""
    roots = np.arange(max(tails.max(), heads.max()) + 1)
    while np.any((ends := (roots[tails], roots[heads]))[0] != ends[1]):
        np.minimum.at(roots, np.maximum(*ends), np.minimum(*ends))
        while not np.array_equal(roots[roots], roots):
            roots = roots[roots]
    return bool(np.all(roots[tails] == roots[tails[0]]))
