"""Adjacency lists: `node: neighbours`, or a node followed by its neighbours."""

import re

from weakspot.errors import InputError
from weakspot.io import limits
from weakspot.io.content import Content
from weakspot.io.draft import Collector, Draft
from weakspot.io.options import Options
from weakspot.io.wording import counted


def parse(content: Content, options: Options) -> Draft:
    """Read a list whose first line may be the number of nodes."""
    lines = [(number, line.strip()) for number, line in content.lines()]
    lines = [(number, line) for number, line in lines if line and not re.match(r"#( |/|$)", line)]
    colons = any(re.search(r":(\s|$)|^\d+:\d", line) for _, line in lines[:2])
    claimed = None
    if colons and re.fullmatch(r"\d{1,18}(\s+\d+)?", lines[0][1]):
        claimed = int(lines.pop(0)[1].split()[0])
        limits.check_claim(claimed, len(lines))
    rows = [(number, *_split(line, number, colons)) for number, line in lines]
    collector = Collector()
    for _, node, _ in rows:
        collector.node(node)
    for number, node, neighbours in rows:
        for neighbour in neighbours:
            collector.link(node, neighbour, {}, number)
    # Listing each link from both ends is the format itself, and needs no note.
    draft = collector.draft(mirrored=True)
    draft.notes.clear()
    if claimed is not None and claimed != len(draft.nodes):
        draft.notes.append(
            f"The first line says {counted(claimed, 'node')}, but {len(draft.nodes):,} are listed."
        )
    return draft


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
