"""METIS and the tenth DIMACS challenge: counts, then line i lists the neighbours of node i."""

import re
from collections import Counter

from weakspot.errors import InputError
from weakspot.io.draft import Collector, Draft
from weakspot.io.formats.numbering import read_count
from weakspot.io.options import Options
from weakspot.io.source import limits
from weakspot.io.source.content import Content
from weakspot.spelling import option

_HEADER = re.compile(rb"(?>[ \t]*(?:%[^\n]*+)?\n)*+[ \t]*(\d{1,12}(?:[ \t]+\d{1,12}){1,3})[ \t]*\n")


def parse(content: Content, options: Options) -> Draft:
    """Read a graph; a blank line is a node with no links, and node weights are skipped."""
    lines = [(n, line.split()) for n, line in content.lines() if not line.lstrip().startswith("%")]
    top = next((at for at, (_, words) in enumerate(lines) if words), None)
    if top is None:
        raise InputError("There are only comments. Begin with the numbers of nodes and links.")
    counts = [read_count(word, f"line {lines[top][0]}") for word in lines[top][1]]
    nodes, links, skipped, step = _layout(counts)
    limits.check_claim(nodes, len(lines))
    collector = Collector()
    for node in range(1, nodes + 1):
        collector.node(str(node))
    for node, (number, words) in enumerate(lines[top + 1 :], start=1):
        for at in range(skipped, len(words), step):
            neighbour = read_count(words[at], f"line {number}")
            if not 0 < neighbour <= nodes or node > nodes:
                raise InputError(f"Line {number} goes beyond the {nodes} nodes that are declared.")
            weight = dict(zip(["weight"], words[at + 1 : at + step], strict=False))
            collector.link(str(node), str(neighbour), weight, number)
    draft = collector.draft(one_way=False, mirrored=True)
    if links and len(draft.tails) != links:
        # Each link is listed from both ends.
        draft.notes += limits.miscount(links, len(draft.tails) // 2)
    if skipped:
        draft.remarks.append(
            f"The weights of the nodes are skipped; {option('--nodes')} gives nodes a weight."
        )
    return draft


def fits(content: Content) -> bool:
    """Tell whether a file has a line for each node, with as many neighbours as it promises.

    Rows of one length could be links too, so then each node must be its neighbours' neighbour.
    """
    if not (header := _HEADER.match(content.data)):
        return False
    counts = list(map(int, header[1].split()))
    nodes, links, skipped, step = _layout(counts)
    if links == 0 or set(str(counts[2] if counts[2:] else 0)) - {"0", "1"}:
        return False
    # Counting lines rules out nearly every large table before any line is split.
    if not nodes // 2 <= content.data.count(b"\n") <= 2 * nodes + content.data.count(b"%") + 10:
        return False
    body = content.data[header.end() :].rstrip()
    if body.count(b"\n") - body.count(b"%") >= nodes:
        return False
    rows = [line.split()[skipped::step] for line in body.split(b"\n") if b"%" not in line]
    entries = sum(map(len, rows))
    numbers = all(word.isdigit() and len(word) < 13 for row in rows for word in row)
    if not numbers or entries not in (links, 2 * links):
        return False
    if entries == 2 * links and len({len(row) for row in rows if row}) > 1:
        return True
    arcs = Counter((node, int(word)) for node, row in enumerate(rows, start=1) for word in row)
    return all(arcs[head, tail] == uses for (tail, head), uses in arcs.items())


def _layout(counts: list[int]) -> tuple[int, int, int, int]:
    """Return the nodes, the links, the words before a line's neighbours and those of each."""
    nodes, links, flags, node_values = (*counts, *(0, 0, 0, 1)[len(counts) :])[:4]
    return nodes, links, flags // 100 % 10 + flags // 10 % 10 * node_values, 1 + flags % 10
