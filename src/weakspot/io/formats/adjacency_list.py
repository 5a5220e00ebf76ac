"""Adjacency lists: `node: neighbours`, or a node followed by its neighbours."""

import re
from itertools import chain

from weakspot.errors import InputError
from weakspot.io.draft import Collector, Draft, add_unlinked
from weakspot.io.options import Options
from weakspot.io.source.content import Content

# NetworkX begins its files with the command that wrote them.
_COMMENT = re.compile(r"[#%]( |$)|#\S*(/|\.py|-c\b|-$)")


def parse(content: Content, options: Options) -> Draft:
    """Read a list whose first line may be the number of nodes."""
    lines = [(number, line.strip()) for number, line in content.lines()]
    lines = [(number, line) for number, line in lines if line and not _COMMENT.match(line)]
    if not lines:
        raise InputError("There are only comments. List each node with its neighbours.")
    colons = _uses_colons([line for _, line in lines])
    claimed = None
    if colons and re.fullmatch(r"\d{1,18}(\s+\d+)?", lines[0][1]):
        claimed = int(lines.pop(0)[1].split()[0])
    rows = [(number, *_split(line, number, colons)) for number, line in lines]
    collector = Collector()
    # A node needs no line of its own. Those that have one come first.
    for node in chain((row[1] for row in rows), *(row[2] for row in rows)):
        collector.node(node)
    for number, node, neighbours in rows:
        for neighbour in neighbours:
            collector.link(node, neighbour, {}, number)
    draft = collector.draft(mirrored=True)
    if claimed is not None:
        add_unlinked(draft, claimed)
    return draft


def has_shape(sample: list[list[str]]) -> bool:
    """Tell whether rows each begin with a node of their own, and go on with its neighbours."""
    firsts = [row[0] for row in sample if row]
    rest = [cell for row in sample for cell in row[1:]]
    if len(set(firsts)) < len(firsts) or "" in rest:
        return False
    if len({len(row) for row in sample}) < 3:
        return _is_mutual(sample)
    if all(cell.isdecimal() for cell in firsts + rest):
        return all(len(set(row)) == len(row) for row in sample)
    return 10 * len(set(rest) - set(firsts)) <= len(set(rest))


def _is_mutual(sample: list[list[str]]) -> bool:
    """Tell whether each node's neighbours name it in turn, as no columns of a table would."""
    lists = {row[0]: row[1:] for row in sample if row}
    pairs = [(node, other) for node in lists for other in lists[node] if other in lists]
    mutual = all(node != other and node in lists[other] for node, other in pairs)
    return mutual and len(pairs) > len(lists) > 3


def _uses_colons(lines: list[str]) -> bool:
    """Tell `a: b c` and `a:b,c` from a list of names that contain colons, such as `GO:1 GO:2`."""
    if any(re.search(r":(\s|$)|^\d+:\d", line) for line in lines[:2]):
        return True
    if not all(re.fullmatch(r"[^\s:,;]+:[^:]*", line) for line in lines):
        return False
    return len({line.partition(":")[0] for line in lines}) == len(lines)


def _split(line: str, number: int, colons: bool) -> tuple[str, list[str]]:
    if not colons:
        node, *neighbours = _names(line) or [line]
        return node, neighbours
    found = re.fullmatch(r"(.+?):(\s.*|)", line) or re.fullmatch(r"(.+?):(.*)", line)
    if not found:
        raise InputError(f"Line {number}: there is no colon. Write it as `node: neighbours`.")
    return found[1].strip(), _names(found[2].strip())


def _names(text: str) -> list[str]:
    separator = next((mark for mark in ",;\t" if mark in text), None)
    return [name.strip() for name in text.split(separator) if name.strip()]
