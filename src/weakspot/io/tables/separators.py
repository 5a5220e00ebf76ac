"""Find out what separates the cells of a text table.

`csv.Sniffer` finds the mark that cuts the lines evenly. What it cannot know is decided here: names
of nodes hold spaces and marks too, and the true separator leaves ends that share their names.
"""

import csv
import re
from typing import NamedTuple

from weakspot.errors import InputError
from weakspot.io.source.content import Content
from weakspot.io.tables import names
from weakspot.io.tables.numbers import to_number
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
_LINES = 200
# The sniffer takes only single characters, so these stand in for the longer separators.
_COLONS, _RUN = "\x01", "\x02"
_TUPLES = re.compile(r"(?>\s*+\([^()\n]*,[^()\n]*\),?)++\s*")
_TUPLE_NAMES = re.compile(r'\([^()\n"]*,[^()\n"]*\)[ \t]\(')
_HINT = re.compile(r'"?sep=(.)"?\s*\n', re.IGNORECASE)
_QUOTED = re.compile(
    r"""(?<![^\s,;|#])'[^'\n]*'(?![^\s,;|#])|"[^"\n]*"|(LINESTRING|POLYGON) ?Z? ?\([-\d.e, ()]*\)"""
)
_DECIMAL = re.compile(r"[-+]?\d*[.,]\d+%?")


class _Evidence(NamedTuple):
    """What speaks for a separator, the weightiest first."""

    header: bool
    """Whether a row names the ends of links."""
    shared: int
    """How many names the first two columns have in common."""
    shared_after_ids: int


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
    lines = [re.sub(r"\s#\s[^,;\t]*$|[\"']", "", line).strip(" ") for line in lines]
    lines = [re.sub(" {2,}", _RUN, line.replace("::", _COLONS)) for line in lines]
    cut = {mark: _rows(lines, mark) for mark in f"\t;,|#{_COLONS}{_RUN}"}
    if all(map(_has_decimal_commas, lines)):
        del cut[","]
    evidence = {mark: _evidence(rows) for mark, rows in cut.items() if rows}
    marks = [mark for mark in evidence if evidence[mark].header] or [
        mark for mark in evidence if 2 * sum(mark in line for line in lines) >= len(lines)
    ]
    sniffer = csv.Sniffer()
    sniffer.preferred = marks = sorted(marks, key=lambda mark: evidence[mark], reverse=True)
    sample = "\n".join(line for line in lines if not set(marks).isdisjoint(line))
    try:
        mark = sniffer.sniff(sample, "".join(marks)).delimiter
    except csv.Error:
        # Rows may differ in length, unless they are lined up in columns.
        mark = next((mark for mark in marks if mark != _RUN or evidence[mark].header), SPACES)
    if mark == SPACES or _spaces_separate(lines, mark):
        # Where nothing cuts a line, a tab leaves the one column whole.
        return SPACES if _rows(lines, SPACES) else "\t"
    alike = all(line.count(",") == line.count(";") for line in lines)
    if mark == ";" and "," in marks and evidence[","] == evidence[";"] and alike:
        raise InputError(
            "It is not clear whether commas or semicolons separate the cells. Say which: "
            f"{option('--separator', 'comma')}, or {option('--separator', 'semicolon')}."
        )
    return {_COLONS: "::", _RUN: WIDE_SPACES}.get(mark, mark)


def _masked(found: re.Match[str]) -> str:
    """Keep a quoted cell's name, but nothing in it that could separate."""
    return re.sub(r"[\s,;|#:]", "_", found[0].strip("'\"")) or "_"


def _split(line: str, mark: str) -> list[str]:
    cells = [line] if mark == SPACES else line.split(mark)
    cells = [cell.replace(_RUN, " ").strip() for cell in cells]
    return cells[0].split() if mark == SPACES else cells


def _rows(lines: list[str], mark: str) -> list[list[str]]:
    """Return the cells of those lines that a separator cuts."""
    return [row for line in lines if sum(map(bool, row := _split(line, mark))) > 1]


def _has_decimal_commas(line: str) -> bool:
    """Tell whether a line has no commas but those in cells such as 0,9."""
    cells = re.sub(f"[;|{_COLONS}{_RUN}]", " ", line).split()
    enough = len(cells) > 2 or (len(cells) > 1 and " " not in line)
    return all(enough and _DECIMAL.fullmatch(cell) for cell in cells if "," in cell)


def _evidence(rows: list[list[str]]) -> _Evidence:
    def shared(at: int) -> int:
        pairs = [row[at : at + 2] for row in rows if len(set(row[at : at + 2])) == 2]
        return len(({first for first, _ in pairs} & {second for _, second in pairs}) - {""})

    return _Evidence(any(map(_names_ends, rows[:20])), shared(0), shared(1))


def _names_ends(cells: list[str]) -> bool:
    ends = names.end_columns(cells) or ()
    clean = [not re.search(r"[\t;,|]|\d\.\d", cells[at]) for at in ends]
    return bool(ends) and all(clean) and all(to_number(cell) is None for cell in cells)


def _spaces_separate(lines: list[str], mark: str) -> bool:
    """Tell whether a mark belongs to the names, or is just one of several kinds of gap."""
    top = next(at for at, line in enumerate(lines) if _rows([line], mark))
    cells, words = ([_split(line, gap) for line in lines[top:]] for gap in (mark, SPACES))
    has_spaces = any(" " in cell for row in cells for cell in row)
    by_mark = _evidence(_rows(lines, mark))
    if len(set(map(len, words))) > 1 or len(words[0]) < 2 or (by_mark.header and has_spaces):
        return mark == _RUN and not has_spaces
    by_spaces = _evidence([row for row in _rows(lines, SPACES) if len(row) == len(words[0])])
    if mark not in ("\t", _RUN):
        return by_spaces > by_mark or (by_spaces == by_mark and mark in ("#", _COLONS))
    even = len(set(map(len, cells))) == 1
    if not (even and has_spaces):
        return not even or mark == _RUN
    return by_spaces > by_mark or all(map(_has_mixed_gaps, cells[1:] or cells))


def _has_mixed_gaps(cells: list[str]) -> bool:
    """Tell whether one kind of gap sets the ends apart, and another a number."""
    words = " ".join(cells).split()
    numbered = all(cells) and all(to_number(word) is not None for word in words[2:])
    is_value = " " in cells[0] or bool(_DECIMAL.fullmatch(words[-1]))
    return numbered and " " in cells[0] + cells[1] and (is_value or words[1].isdecimal())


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
