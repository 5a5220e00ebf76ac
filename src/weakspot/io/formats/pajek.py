"""Pajek: `*Vertices`, then `*Edges`, `*Arcs`, their list forms or a `*Matrix`."""

import re
from typing import Any

from weakspot.errors import InputError
from weakspot.io.draft import Collector, Draft
from weakspot.io.formats.numbering import read_count
from weakspot.io.options import Options
from weakspot.io.source import limits
from weakspot.io.source.content import Content
from weakspot.io.tables.numbers import to_number
from weakspot.io.tables.rows import split_words
from weakspot.io.wording import quoted

_LINKS = ("edges", "arcs", "edgeslist", "arcslist", "matrix")
# What a project holds beside networks. Most of them have a *Vertices line of their own.
_LISTS = ("partition", "vector", "permutation", "cluster", "hierarchy")
_RELATION = re.compile(r"(\d+) ?:")


def parse(content: Content, options: Options) -> Draft:
    """Read the first network of a file."""
    reader = _Reader(len(content.data))
    for number, line in content.lines():
        words = split_words(line)
        if not words or words[0].startswith(("%", "#", "/*")):
            continue
        if not words[0].startswith("*"):
            reader.read(words, number)
        elif not reader.begin(words, number):
            break
    if reader.count is None:
        raise InputError("There is no network. It begins with *Vertices and the number of nodes.")
    return reader.finish()


class _Reader:
    def __init__(self, size: int) -> None:
        self.count: int | None = None
        self._size, self._section, self._cell, self._first_mode = size, "", 0, 0
        self._vertices: dict[int, dict[str, Any]] = {}
        self._links: list[tuple[int, int, dict[str, Any], int, bool]] = []
        self._notes: list[str] = []
        self._unused: list[str] = []
        self._in_list = False

    def begin(self, words: list[str], number: int) -> bool:
        """Start a section, and tell whether it still belongs to the first network."""
        self._section, self._cell = words[0][1:].lower().partition(":")[0], 0
        if self._section in _LISTS or (self._in_list and self._section == "vertices"):
            self._unused += [words[0][1:]] * (self._section in _LISTS)
            self._in_list, self._section = self._section in _LISTS, "skipped"
            return True
        self._in_list = False
        if self.count is not None and self._section in ("network", "vertices"):
            self._notes.append(f"Read the first network only; the next begins at line {number}.")
            return False
        if self._section == "vertices":
            self.count = read_count(words[1] if words[1:] else "", f"line {number}")
            limits.check_claim(self.count, self._size // 4)
            if words[2:] and words[2].isdecimal():
                self._first_mode = read_count(words[2], f"line {number}")
        elif self.count is not None and self._section not in _LINKS:
            raise InputError(f"Line {number}: {quoted(words[0])} is no Pajek section. Correct it.")
        return True

    def read(self, words: list[str], number: int) -> None:
        """Take one line of the current section."""
        if self.count is None or self._section == "skipped":
            return
        if self._section == "matrix":
            self._read_matrix(words, number, self.count)
            return
        relation: dict[str, Any] = {}
        if self._section != "vertices" and (prefix := _RELATION.match(" ".join(words[:2]))):
            relation, words = {"relation": prefix[1]}, " ".join(words)[prefix.end() :].split()
        first = self._node(words[0] if words else "", number)
        if self._section == "vertices":
            self._vertices[first] = dict(zip(("label", "x", "y"), words[1:], strict=False))
            return
        one_way = self._section.startswith("arcs")
        if self._section.endswith("list"):
            heads, attributes = words[1:], relation
        else:
            weighted = len(words) > 2 and to_number(words[2]) is not None
            heads = words[1:2] or [""]
            attributes = relation | ({"weight": words[2]} if weighted else {})
        self._links += [(first, self._node(h, number), attributes, number, one_way) for h in heads]

    def finish(self) -> Draft:
        """Return the draft. Some programs number the nodes from 0, or with gaps."""
        used = {*self._vertices, *(end for link in self._links for end in link[:2])}
        count, collector = self.count or 0, Collector()
        if not self._links and self._vertices and not any(self._vertices.values()):
            raise InputError("This is a partition or a vector, with no links. Give the .net file.")
        first = 0 if 0 in used else 1
        unlisted = range(first, first + count) if len(used) < count else ()
        for node in sorted(used.union(unlisted)):
            collector.node(str(node), self._vertices.get(node))
        for tail, head, attributes, number, one_way in self._links:
            collector.link(str(tail), str(head), attributes, number, one_way)
        collector.notes += self._notes
        return collector.drawing(unused=self._unused)

    def _node(self, word: str, number: int) -> int:
        node = read_count(word.removeprefix("-"), f"line {number}")
        if node > (self.count or 0) and self._section != "vertices" and node not in self._vertices:
            raise InputError(f"Line {number}: *Vertices has no node {node}. Correct one of them.")
        return node

    def _read_matrix(self, words: list[str], number: int, count: int) -> None:
        width = count - self._first_mode
        for word in words:
            row, column = divmod(self._cell, max(width, 1))
            self._cell += 1
            if (
                (value := to_number(word)) is None
                or width < 1
                or row >= (self._first_mode or count)
            ):
                raise InputError(f"Line {number}: {quoted(word)} does not fit the matrix. Fix it.")
            if value:
                head = self._first_mode + column + 1
                self._links.append((row + 1, head, {"weight": word}, number, not self._first_mode))
