"""Turn the files that others publish into those that the benchmarks read."""

import io
import lzma
import re
import struct
from collections.abc import Callable, Iterable

import numpy as np

import weakspot

_GRAPH_TOOL = "⛾ gt".encode()


def _edge_list(ends: Iterable[tuple[int, int]]) -> str:
    """Return each pair of different nodes once, in order."""
    pairs = sorted({(min(u, v), max(u, v)) for u, v in ends if u != v})
    return "".join(f"{u} {v}\n" for u, v in pairs)


def _table(header: str, rows: Iterable[Iterable[object]]) -> str:
    return "".join(f"{line}\n" for line in [header, *(",".join(map(str, row)) for row in rows)])


def _ends(network: weakspot.Network) -> list[tuple[int, int]]:
    ids = np.array(network.nodes, dtype=np.int64)
    return list(zip(ids[network.tails].tolist(), ids[network.heads].tolist(), strict=True))


def graph_tool(content: bytes) -> str:
    """Read graph-tool's binary format: a header, a comment, and each node's list of neighbours."""
    stream = io.BytesIO(lzma.decompress(content))
    magic, _, is_big_endian = struct.unpack("6sB?", stream.read(8))
    if magic != _GRAPH_TOOL:
        raise ValueError("This is no file of graph-tool.")
    order = "big" if is_big_endian else "little"

    def number(size: int = 8) -> int:
        return int.from_bytes(stream.read(size), order)

    stream.read(number() + 1)  # The comment, and whether links are directed.
    count = number()
    size = next(size for size in (1, 2, 4, 8) if count <= 1 << 8 * size)
    return _edge_list((node, number(size)) for node in range(count) for _ in range(number()))


def metis(content: bytes) -> str:
    """Read a METIS graph, whose nodes count from 1."""
    return _edge_list(_ends(weakspot.read(io.BytesIO(content), format="metis", probability=1)))


def pairs(content: bytes) -> str:
    """Read the lines that hold just two whole numbers."""
    found = re.findall(rb"^[ \t]*(\d+)[ \t]+(\d+)[ \t\r]*$", content, re.MULTILINE)
    return _edge_list((int(u), int(v)) for u, v in found)


def tntp(content: bytes) -> str:
    """Read the one-way streets of a TNTP network, without its zones."""
    options = {"format": "tntp", "probability": 1, "directed": True, "drop_zones": True}
    return _table("source,target", _ends(weakspot.read(io.BytesIO(content), **options)))


def _lemon(content: bytes, section: str) -> list[list[str]]:
    """Return the numbers in each row of one section of a LEMON graph, below its header."""
    lines = content.decode().partition(f"@{section}")[2].partition("@")[0].splitlines()
    return [numbers for line in lines if (numbers := re.findall(r"-?[\d.]+", line))]


def lemon_links(content: bytes) -> str:
    """Read the links of a LEMON graph."""
    return _table("id,source,target", ((row[2], *row[:2]) for row in _lemon(content, "edges")))


def lemon_nodes(content: bytes) -> str:
    """Read the nodes of a LEMON graph, with their coordinates."""
    return _table("id,x,y", (row[:3] for row in _lemon(content, "nodes")))


def _facts(content: bytes, name: str) -> list[list[str]]:
    """Return the quoted arguments of each ProbLog fact with this name."""
    lines = (line for line in content.decode().splitlines() if line.startswith(f"{name}("))
    return [re.findall(r"'(\d+)'", line) for line in lines]


def problog_links(content: bytes) -> str:
    """Read a grid's lines. Its rules give each 0.4, and 0.875 once it is strengthened."""
    rows = ((*ends, 0.4, 0.875) for ends in _facts(content, "line"))
    return _table("source,target,p,p_upgraded", rows)


def problog_nodes(content: bytes) -> str:
    """Read a grid's nodes: the stations supply, and the nodes that are asked about demand."""
    nodes, stations, asked = (
        {int(node) for fact in _facts(content, name) for node in fact}
        for name in ("line", "station", "query")
    )
    rows = ((node, int(node in stations), int(node in asked)) for node in sorted(nodes))
    return _table("id,supply,demand", rows)


_ALL = graph_tool, metis, pairs, tntp, lemon_links, lemon_nodes, problog_links, problog_nodes
CONVERSIONS: dict[str, Callable[[bytes], str]] = {each.__name__: each for each in _ALL}
