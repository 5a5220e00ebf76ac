"""Which lines touch the cells of a GeoTIFF that lie above a level. It is read window by window.

GDAL may use only its GeoTIFF driver, and reads through an opener that serves just the raster and
the files beside it that place or mask it. So it can open no other file, whatever those name.
"""

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import pairwise
from pathlib import Path
from typing import IO, Any, NamedTuple
from xml.etree import ElementTree

import numpy as np

from weakspot.arrays import Flags, Floats, Integers
from weakspot.errors import InputError
from weakspot.geometry import systems
from weakspot.geometry.libraries import require
from weakspot.geometry.surfaces import repeated
from weakspot.io.geo.beside import files_beside, system_beside
from weakspot.io.source import limits
from weakspot.io.source.content import TIFF_MARKS, check_size, read_bytes, record
from weakspot.io.wording import quoted

_NAME = "hazard.tif"
_SETTINGS = {"GDAL_DISABLE_READDIR_ON_OPEN": "TRUE", "GDAL_CACHEMAX": 128 << 20}
_WORLD_FILES = (".tfw", ".tifw", ".tiffw", ".wld")
_WINDOW_CELLS, _WINDOW_SIDE = 1 << 22, 2048
_BATCH = 1 << 19
"""How many crossings of a line with the edge of a cell are held at once."""
_TOUCH = 1e-6
"""In cells: a line that comes this close to a cell touches it."""


class Touched(NamedTuple):
    """For each line, what kinds of cell it touches."""

    struck: Flags
    unknown: Flags
    """Cells that hold no data."""
    inside: Flags
    """Any cell at all."""


class Raster(NamedTuple):
    """An open GeoTIFF."""

    cells: Any
    system: str
    transform: Any
    """From the column and row of a cell to its place."""


def is_raster_path(given: Any) -> bool:
    """Tell whether a path names a plain TIFF, which need not be read whole."""
    with suppress(OSError, ValueError, RuntimeError, TypeError):
        if (path := Path(given).expanduser()).is_file():
            with path.open("rb") as stream:
                return stream.read(4) in TIFF_MARKS
    return False


@contextmanager
def open_raster(path: Path | None, data: bytes | None) -> Iterator[Raster]:
    """Yield a GeoTIFF that has a place and is within the limits. A packed one comes as `data`."""
    rasterio = require("rasterio", "Reading a GeoTIFF")
    served, world = _companions(path)
    if data is not None:
        served[_NAME] = data
    elif path is not None:
        check_size(path.stat().st_size)
        record(path)

    def opener(name: str, mode: str = "rb") -> IO[bytes]:
        if name in served:
            return io.BytesIO(served[name])
        if name != _NAME or path is None:
            raise FileNotFoundError(name)
        return path.open("rb")

    try:
        with (
            warnings.catch_warnings(action="ignore"),
            rasterio.Env(**_SETTINGS),
            rasterio.open(_NAME, driver="GTiff", opener=opener) as raster,
        ):
            rows, columns = raster.block_shapes[0]
            block = rows * columns * raster.count * np.dtype(raster.dtypes[0]).itemsize
            limits.check_raster(raster.width * raster.height, block)
            system = raster.crs.to_wkt() if raster.crs else system_beside(path)
            transform = world if raster.transform.is_identity else raster.transform
            if not system or transform is None or transform.is_degenerate:
                raise InputError(
                    "The raster has no coordinate system, or no place in it. Keep its .prj and its "
                    "world file beside it, or store them in it: gdal_translate -a_srs EPSG:27700"
                )
            if (bands := sum(kind.name != "alpha" for kind in raster.colorinterp)) > 1:
                raise InputError(
                    f"The raster has {bands} bands. Save the one that holds the hazard, as with: "
                    "gdal_translate -b 1"
                )
            yield Raster(raster, systems.shortest_name(systems.checked(system)), transform)
    except (rasterio.errors.RasterioError, rasterio.errors.CRSError, TypeError) as error:
        reason = str(error).partition("\n")[0].rpartition(": ")[2][:200]
        raise InputError(f"The GeoTIFF cannot be read ({reason}). Export it again.") from None


def _companions(path: Path | None) -> tuple[dict[str, bytes], Any]:
    """Return the files beside a raster that GDAL is to read, and what any world file says."""
    own, served, world = path.suffix if path else "", {}, None
    endings = [*_WORLD_FILES, ".aux", *(own + end for end in (".aux", ".aux.xml", ".msk"))]
    for ending, file in files_beside(path, endings).items():
        served[_NAME + ending.removeprefix(own)] = data = read_bytes(file)
        # GDAL would pass over a damaged file in silence, and open a mask of any format.
        try:
            if ending in _WORLD_FILES:
                world = require("affine", "A world file").loadsw(data.decode("utf-8-sig"))
            elif ending.endswith(".xml"):
                for system in ElementTree.fromstring(data).iter("SRS"):
                    systems.checked(system.text or "")
            elif not data.startswith(TIFF_MARKS):
                raise ValueError("its format is not read")
        except (ElementTree.ParseError, LookupError, ValueError) as error:
            raise InputError(
                f"{quoted(file.name)} belongs to the raster, but cannot be used ({error}). Remove "
                "it, or save both as one GeoTIFF with gdal_translate."
            ) from None
    return served, world


def touched(opened: Raster, lines: Sequence[Floats], level: float) -> Touched:
    """Return what each line touches. Lines are in the raster's system; a point is a line too."""
    raster, system, transform = opened
    owners = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
    points, firsts = np.concatenate(lines), np.flatnonzero(owners[:-1] == owners[1:])
    found = Touched(*np.zeros((3, len(lines)), dtype=bool))
    placed = np.asarray(np.isfinite(points).all(axis=1))
    firsts = firsts[placed[firsts] & placed[firsts + 1]]
    points[~placed] = 0
    # A raster in degrees may count its longitudes on beyond 180°.
    turns = (0, 360, -360) if systems.is_geographic(system) else (0,)
    cells = [np.column_stack(~transform * (points[:, 0] + x, points[:, 1])) for x in turns]
    starts, ends = (np.concatenate([at[firsts + step] for at in cells]) for step in (0, 1))
    owners = np.tile(owners[firsts], len(turns))
    for low, high, near in _windows(raster, np.minimum(starts, ends), np.maximum(starts, ends)):
        near = near[~found.struck[owners[near]]]
        inside, first, last = _clipped(starts[near], ends[near], low, high)
        if not inside.any():
            continue
        found.inside[crossing := owners[near[inside]]] = True
        values = raster.read(1, window=((low[1], high[1]), (low[0], high[0])), masked=True)
        unknown = np.ma.getmaskarray(values) | np.isnan(values.data)
        struck = _above(values.data, raster.scales[0], raster.offsets[0], level) & ~unknown
        kinds = np.pad(struck.view(np.uint8) | unknown.view(np.uint8) << 1, 2)
        if kinds.any():
            met = _met(kinds, first - low + 2, last - low + 2)
            found.struck[crossing[met & 1 > 0]] = found.unknown[crossing[met & 2 > 0]] = True
    return found


def _above(values: np.ndarray, scale: float, offset: float, level: float) -> Flags:
    """Compare in the raster's own precision, in which a cell of 0.3 is not above 0.3."""
    if (scale, offset) != (1, 0):
        return np.asarray(np.round(values * float(scale) + offset, 12) > level)
    return np.asarray(values > (values.dtype.type(level) if values.dtype.kind == "f" else level))


def _windows(
    raster: Any, lows: Floats, highs: Floats
) -> Iterator[tuple[Integers, Integers, Integers]]:
    """Yield the corners of each window of whole blocks, and the boxes that reach into it."""
    rows, columns = raster.block_shapes[0]
    width = columns * max(1, _WINDOW_SIDE // columns)
    height = max(1, _WINDOW_CELLS // width)
    height -= height % rows if height > rows else 0
    for top in range(0, raster.height, height):
        bottom = min(top + height, raster.height)
        band = np.flatnonzero((highs[:, 1] >= top - _TOUCH) & (lows[:, 1] <= bottom + _TOUCH))
        for left in range(0, raster.width if len(band) else 0, width):
            right = min(left + width, raster.width)
            near = band[(highs[band, 0] >= left - _TOUCH) & (lows[band, 0] <= right + _TOUCH)]
            yield np.array([left, top]), np.array([right, bottom]), near


def _clipped(
    starts: Floats, ends: Floats, low: Integers, high: Integers
) -> tuple[Flags, Floats, Floats]:
    """Flag the segments that reach into a box, and return the ends of their parts within it."""
    steps = ends - starts
    with np.errstate(divide="ignore", invalid="ignore"):
        one, other = (low - _TOUCH - starts) / steps, (high + _TOUCH - starts) / steps
    enter = np.maximum(np.fmin(one, other).max(axis=1), 0)
    leave = np.minimum(np.fmax(one, other).min(axis=1), 1)
    inside = enter <= leave
    starts, steps = starts[inside], steps[inside]
    return inside, starts + enter[inside, None] * steps, starts + leave[inside, None] * steps


def _met(kinds: np.ndarray, starts: Floats, ends: Floats) -> np.ndarray:
    """Return for each segment the bits of all the cells that it touches.

    Each such cell holds an end of the segment, or a place where it crosses the edge of a cell.
    """
    met = _around(kinds, starts) | _around(kinds, ends)
    for axis in (0, 1):
        low, high = np.sort([starts[:, axis], ends[:, axis]], axis=0)
        counts = (np.ceil(high) - np.floor(low) - 1).clip(0).astype(np.int64)
        crossing = np.flatnonzero(counts)
        batches = np.flatnonzero(np.diff(np.cumsum(counts[crossing]) // _BATCH, prepend=-1))
        for first, stop in pairwise([*batches.tolist(), len(crossing)]):
            some = crossing[first:stop]
            segments, ranks = repeated(counts[some])
            owners = some[segments]
            edges = np.floor(low[owners]) + 1 + ranks
            steps = ends[owners] - starts[owners]
            shares = (edges - starts[owners, axis]) / steps[:, axis]
            around = _around(kinds, starts[owners] + shares[:, np.newaxis] * steps)
            met[some] |= np.bitwise_or.reduceat(around, np.flatnonzero(ranks == 0))
    return np.asarray(met)


def _around(kinds: np.ndarray, points: Floats) -> np.ndarray:
    """Return the bits of the cell that each point lies in, or of those whose edge it lies on."""
    (left, top), (right, bottom) = (
        (points + shift).astype(np.int64).T for shift in (-_TOUCH, _TOUCH)
    )
    return np.asarray(
        kinds[top, left] | kinds[top, right] | kinds[bottom, left] | kinds[bottom, right]
    )
