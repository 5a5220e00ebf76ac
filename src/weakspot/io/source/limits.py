"""Limits that lie far above real use and turn a hostile or broken file into a quick refusal."""

from weakspot.errors import InputError

MOST_BYTES = 4 << 30
"""The size of a file, after any decompression."""
MOST_EXPANSION = 200
"""How many times its own size a compressed file may grow to, beyond `FREE_EXPANSION` bytes."""
FREE_EXPANSION = 64 << 20
MOST_DEPTH = 200
"""Levels of nesting in XML and GML."""
MOST_COLUMNS = 16_384
"""In an edge table; a matrix may be wider."""
MOST_SHEET_CELLS = 100_000_000
MOST_RASTER_CELLS = 100_000_000_000
MOST_RASTER_BLOCK = 256 << 20
"""The bytes of one strip or tile of a raster, which is unpacked whole."""
MOST_UNLISTED_NODES = 5_000_000
"""Nodes that a header may claim beyond those that the rest of the file could name."""
_CUT_AT_HALF = 100
"""With more links than this, a file is hardly ever cut after exactly half of them."""


def most_unpacked(packed: int) -> int:
    """Return how many bytes a compressed file of this size may hold."""
    return min(MOST_BYTES, max(FREE_EXPANSION, MOST_EXPANSION * packed))


def check_unpacked(unpacked: int, packed: int) -> None:
    """Refuse a compressed file that grows beyond reason."""
    if unpacked > (most := most_unpacked(packed)):
        raise InputError(
            f"The file unpacks to more than {most >> 20:,} MB, the limit for its size. "
            "If it is genuine, unpack it or save it as CSV, and read that."
        )


def check_claim(nodes: int, links: int) -> None:
    """Refuse a node count that the rest of the file cannot justify."""
    if nodes > 2 * links + MOST_UNLISTED_NODES:
        raise InputError(
            f"The header claims {nodes:,} nodes for {links:,} links. The limit is "
            f"{MOST_UNLISTED_NODES:,} nodes without a link. Correct the header."
        )


def miscount(promised: int | None, found: int) -> list[str]:
    """Refuse a file with fewer links than its header promises; return a note if it has more.

    A file may list each link from both ends. Some benchmarks count both ends and list one.
    """
    if promised is None or found in (promised, 2 * promised):
        return []
    if found < promised and not 2 * found == promised > _CUT_AT_HALF:
        raise InputError(
            f"The header promises {promised:,} links, but {found:,} are listed, so the file seems "
            "to be cut short. Fetch it again, or correct the header."
        )
    return [f"The header promises {promised:,} links, but {found:,} are listed."]


def check_columns(columns: int) -> None:
    """Refuse a table that is wider than any table of links."""
    if columns > MOST_COLUMNS:
        raise InputError(
            f"A row has {columns:,} cells, and the limit is {MOST_COLUMNS:,}. "
            "Put each link on a line of its own."
        )


def check_depth(depth: int, line: int) -> None:
    """Refuse nesting that no network needs."""
    if depth > MOST_DEPTH:
        raise InputError(
            f"Line {line}: the nesting is deeper than the limit of {MOST_DEPTH} levels. "
            "Check that this is a network file."
        )


def check_raster(cells: int, block: int) -> None:
    """Refuse a raster that could not be read by windows."""
    if cells > MOST_RASTER_CELLS:
        raise InputError(
            f"The raster has {cells:,} cells, and the limit is {MOST_RASTER_CELLS:,}. Cut out the "
            "part around the network."
        )
    if block > MOST_RASTER_BLOCK:
        raise InputError(
            f"A block of the raster unpacks to more than {MOST_RASTER_BLOCK >> 20} MB, the limit. "
            "Save it in tiles, as with: gdal_translate -co TILED=YES"
        )
