"""Find out what separates the cells of a text table: score the first lines under each candidate."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import chain, pairwise

from weakspot.errors import InputError
from weakspot.io.source.content import Content
from weakspot.io.tables import names
from weakspot.io.tables.clues import shared_names
from weakspot.io.tables.numbers import to_number
from weakspot.io.tables.profiles import profiles
from weakspot.io.tables.rows import COMMENT, SPACES, WIDE_SPACES, Rows, rows_of_text
from weakspot.io.wording import quoted
from weakspot.spelling import option

NAMES = {
    "\t": "tabs",
    ";": "semicolons",
    ",": "commas",
    "|": "bars",
    "#": "hashes",
    "::": "double colons",
    SPACES: "spaces",
    WIDE_SPACES: "runs of spaces",
}
_WORDS = {name: mark for mark, plural in NAMES.items() for name in (plural, plural[:-1])} | {
    "\\t": "\t",
    "pipe": "|",
    "hash": "#",
    "whitespace": SPACES,
}
_LINES, _COLUMNS = 200, 12
_TUPLES = re.compile(r"(?>\s*+\([^()\n]*,[^()\n]*\),?)++\s*")
_TUPLE_NAMES = re.compile(r'\([^()\n"]*,[^()\n"]*\)[ \t]\(')
_HINT = re.compile(r'"?sep=(.)"?\s*\n', re.IGNORECASE)
_QUOTED = re.compile(
    r"""(?<![^\s,;|#])'[^'\n]*'(?![^\s,;|#])|"[^"\n]*"|(LINESTRING|POLYGON) ?Z? ?\([-\d.e, ()]*\)"""
)
_MARK = re.compile(r"[\t;,]")
_DECIMAL = re.compile(r"[-+]?\d*[.,]\d+%?")


@dataclass(frozen=True)
class SeparatorPoints:
    """What each piece of evidence adds to a separator's score, if it holds for every line."""

    cuts: float = 4.0
    """A line falls into two or more cells."""
    even: float = 3.0
    """A line has the usual number of cells."""
    shared: float = 3.0
    """Two columns side by side hold the same names."""
    header: float = 4.0
    """Some line names the ends of links."""
    decimals: float = 1.0
    """A cell is a number with a fraction, which a wrong separator cuts up or leaves attached."""
    leftovers: float = -1.0
    """A cell holds a tab, comma or semicolon."""
    spaces: float = -0.5
    """Names hold spaces far more often than they hold marks."""
    rare: float = -0.75
    """Bars, hashes and colons are more often a part of names."""


_POINTS = SeparatorPoints()


def split_rows(content: Content, asked: str | None = None) -> tuple[Rows, str]:
    """Return the rows of a text table, and the name of its separator."""
    head = content.head()
    hint = _HINT.match(head)
    if _TUPLE_NAMES.match(head):
        content.data = re.sub(rb"\([^()\n]*\)", rb'"\g<0>"', content.data)
    elif _TUPLES.fullmatch(head):
        content.data = re.sub(rb"(?m)^[ \t]*\(|\),?[ \t]*$", b"", content.data)
    if asked is not None:
        separator = _WORDS.get(asked.casefold(), asked)
        if not separator or not {'"', "\n"}.isdisjoint(separator):
            raise InputError(
                f"{option('--separator')} is {quoted(asked)}. Give a mark such as ';', or tab."
            )
    else:
        separator = hint[1] if hint else find_separator(content.head())
    content.data = _with_double_quotes(content, separator)
    rows = rows_of_text(content.data, separator)
    tabs = separator == SPACES and "\t" in head
    return rows.after(bool(hint)), NAMES.get("\t" if tabs else separator, quoted(separator))


def find_separator(head: str) -> str:
    """Return the separator under which the first lines look most like a table of links.

    >>> [find_separator(text) for text in ("a;b;0,9", "a b 0,9", "Bus 1,Bus 2")]
    [';', ' ', ',']
    """
    lines = [line[:5000] for line in _QUOTED.sub(_masked, head).split("\n") if line.strip()]
    lines = ([line for line in lines if not re.match(COMMENT, line)] or lines)[:_LINES]
    lines = [re.sub(r"\s#\s[^,;\t]*$", "", line) for line in lines]
    text = "\n".join(lines)
    candidates = [mark for mark in NAMES if mark in text or mark == SPACES]
    if ("\t" in text and _tabs_settle(lines)) or _header_settles(lines):
        candidates = [mark for mark in candidates if mark not in (SPACES, WIDE_SPACES)]
    scores = {mark: _score(mark, [_split(line, mark) for line in lines]) for mark in candidates}
    best = max(scores, key=lambda mark: scores[mark])
    if best == ";" and scores.get(",") == scores[best]:
        raise InputError(
            "It is not clear whether commas or semicolons separate the cells. Say which: "
            f"{option('--separator', 'comma')}, or {option('--separator', 'semicolon')}."
        )
    # Where nothing cuts a line, a tab leaves the one column whole.
    return best if scores[best] > 0 else "\t"


def _tabs_settle(lines: list[str]) -> bool:
    """Tell whether tabs cut the lines evenly, so that any spaces belong to the names.

    The exception is a file that sets its ends apart by one kind of gap, and a number by the other.
    """
    rows = [row for line in lines if sum(map(bool, row := _split(line.rstrip(), "\t"))) > 1]
    if len(rows) < 0.8 * len(lines) - 1 or not rows:
        return False
    if len({len(line.split()) for line in lines if "\t" in line}) > 1:
        return len(set(map(len, rows))) == 1 or not all(map(_are_numbers, chain(*rows[1:])))
    if _names_ends(rows[0]):
        return True
    words = [row[0].split() for row in rows]
    if all(len(pair) == 2 for pair in words) and not any(" " in row[1] for row in rows):
        seconds = {row[1] for row in rows}
        numbered = all(map(_are_numbers, seconds)) or all(_are_numbers(r[0]) for r in rows[-3:])
        return not (seconds.isdisjoint(chain(*words)) or numbered)
    spaced = [row for row in rows[1:] or rows if any(" " in cell for cell in row)]
    mixed = [
        any(" " in cell and _are_numbers(cell) for cell in row)
        or (" " in row[0] and len(row[0].split()) == 2 and all(map(_are_numbers, row[1:])))
        or (" " not in row[0] and bool(_DECIMAL.fullmatch(row[1].rpartition(" ")[2])))
        for row in spaced
    ]
    return len(set(map(len, rows))) == 1 and not (mixed and all(mixed))


def _header_settles(lines: list[str]) -> bool:
    """Tell whether the first line is a header with no spaces, whose mark cuts all lines alike."""
    for mark in ",;|" if len(lines) > 1 and " " not in lines[0].strip() else "":
        header, *rows = (_split(line, mark) for line in lines)
        if len(header) > 1 and all(len(row) == len(header) for row in rows):
            return any(map(names.is_column_word, header)) or "label" in header
    return False


def _are_numbers(cell: str) -> bool:
    return all(to_number(word) is not None for word in cell.split())


def _masked(found: re.Match[str]) -> str:
    """Keep a quoted cell's name, but nothing in it that could separate."""
    return re.sub(r"[\s,;|#:]", "_", found[0].strip("'\"")) or "_"


def _split(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        return line.split()
    if separator == WIDE_SPACES:
        return re.split(r"\s{2,}|\t", line.strip())
    return [cell.strip() for cell in line.split(separator)]


def _score(separator: str, rows: list[list[str]]) -> float:
    # Rows of bare separators say nothing.
    rows = [row for row in rows if any(row)]
    cut = [row for row in rows if sum(map(bool, row)) > 1]
    if not cut:
        return 0.0
    width, even = Counter(map(len, cut)).most_common(1)[0]
    usual = [row for row in cut if len(row) == width]
    columns = profiles({at: [row[at] for row in usual] for at in range(min(width, _COLUMNS))})
    shared = max(shared_names(*pair) for pair in pairwise(columns.values()))
    decimals = sum(any(map(_DECIMAL.fullmatch, row)) for row in cut)
    leftovers = sum(any(map(_has_mark, row)) for row in cut)
    score = _POINTS.cuts * len(cut) + (_POINTS.even + _POINTS.shared * shared) * even
    score = (score + _POINTS.decimals * decimals + _POINTS.leftovers * leftovers) / len(rows)
    if len(cut) > 0.3 * len(rows) and any(map(_names_ends, cut[:20])):
        score += _POINTS.header
    if separator in (SPACES, WIDE_SPACES):
        barred = sum(any("|" in cell for cell in row[:2]) for row in cut) / len(rows)
        return score + _POINTS.spaces + _POINTS.leftovers * barred
    return score + _POINTS.rare * (separator not in "\t;,")


def _has_mark(cell: str) -> bool:
    return bool(_MARK.search(cell)) and not _DECIMAL.fullmatch(cell)


def _names_ends(cells: list[str]) -> bool:
    ends = names.end_columns(cells) or ()
    clean = [not re.search(r"[\t;,|]|\d\.\d", cells[at]) for at in ends]
    return bool(ends) and all(clean) and all(to_number(cell) is None for cell in cells)


def _with_double_quotes(content: Content, separator: str) -> bytes:
    """Rewrite cells in single quotes, if some need them or most lines have them."""
    if b"'" not in content.data or len(separator.encode()) > 1:
        return content.data
    mark = rb" \t" if separator == SPACES else re.escape(separator.encode())
    quoted_cell = re.compile(
        rb'(?<![^%b\n]) ?(?:"[^"]*"|\'((?>[^\'\n]|\'(?![%b\n]|\Z))*+)\'(?![^%b\n]))' % ((mark,) * 3)
    )
    head = content.data[: 1 << 20]
    cells = [cell for cell in quoted_cell.findall(head) if cell]
    if 2 * len(cells) < head.count(b"\n") and not any(separator.encode() in c for c in cells):
        return content.data

    def requote(found: re.Match[bytes]) -> bytes:
        if found[1] is None:
            return found[0]
        return b'"%b"' % found[1].replace(b"''", b"'").replace(b'"', b'""')

    return quoted_cell.sub(requote, content.data)
