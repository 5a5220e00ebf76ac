"""Time and memory of splitting lines, attaching points and reading a raster, beside peers.

Each figure is a whole process that reads the same files. The peers only find the geometry: Shapely
nodes the lines or finds each point's nearest one, and rasterio burns the lines into the raster.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import rasterio
import shapely
from pyogrio import raw

from benchmarks.harness import Outcome, header, row, run_python, run_weakspot

SYSTEM, CORNER, BLOCK = "EPSG:32633", np.array([480_000.0, 5_000_000.0]), 100.0
READ = (
    "import sys, shapely; from pyogrio import raw;"
    "read = lambda path: shapely.from_wkb(raw.read(path)[2]);"
)
NODING = (
    READ
    + "print(len(shapely.get_parts(shapely.node(shapely.multilinestrings(read(sys.argv[1]))))))"
)
NEAREST = (
    READ + "print(shapely.STRtree(read(sys.argv[1])).query_nearest(read(sys.argv[2]), 60).shape[1])"
)
BURNING = READ + (
    "import rasterio, rasterio.features; raster = rasterio.open(sys.argv[2]);"
    "links = rasterio.features.rasterize(zip(read(sys.argv[1]), range(1, 10**6)), raster.shape,"
    " transform=raster.transform, all_touched=True, dtype='int32');"
    "print(len(set(links[raster.read(1) > 0.5].tolist())))"
)


def store(path: Path, shapes: np.ndarray, **columns: np.ndarray) -> Path:
    """Write shapes as a GeoPackage."""
    kind = shapes[0].geom_type
    cells, wkb = list(columns.values()), shapely.to_wkb(shapes)
    raw.write(path, wkb, cells, list(columns), geometry_type=kind, crs=SYSTEM, SPATIAL_INDEX="NO")
    return path


def streets(count: int) -> tuple[np.ndarray, float]:
    """Return streets laid like bricks, each of which is met in its middle, and the town's side."""
    side = int(np.sqrt(count))
    x, y = np.divmod(np.arange(side * side), side)
    starts = np.column_stack([x, y]).astype(float)
    along = (x % 2 == 0)[:, np.newaxis]
    # Long streets run east from even columns. Short ones run north, from and to their middles.
    steps = np.where(along, (2, 0), (0, 1))
    points = starts[:, np.newaxis] + np.linspace(0, 1, 4)[:, np.newaxis] * steps[:, np.newaxis]
    return shapely.linestrings(CORNER + BLOCK * points), BLOCK * side


def write_flood(path: Path, cells: int, metres: float) -> Path:
    """Write a tiled raster of depths, with many ponds."""
    size = metres / cells
    grid = rasterio.Affine(size, 0, CORNER[0], 0, -size, CORNER[1] + metres)
    shape = {"width": cells, "height": cells, "count": 1, "dtype": "float32"}
    tiles = {
        "tiled": True,
        "blockxsize": 512,
        "blockysize": 512,
        "compress": "deflate",
        "zlevel": 1,
    }
    across = np.sin(np.arange(cells, dtype="float32") / 170)
    with rasterio.open(
        path, "w", driver="GTiff", crs=SYSTEM, transform=grid, **shape, **tiles
    ) as file:
        for top in range(0, cells, 512):
            down = np.sin(np.arange(top, min(top + 512, cells), dtype="float32") / 230)
            depths = np.maximum(np.outer(down, across), 0).round(2)
            file.write(depths, 1, window=((top, top + len(down)), (0, cells)))
    return path


def report(job: str, ours: Outcome, peer: Outcome) -> None:
    """Print one row."""
    ratios = ours.seconds / peer.seconds, ours.megabytes / peer.megabytes
    row(job, f"{ours.seconds:.1f}", f"{ours.megabytes:,.0f}", *(f"{ratio:.2f}" for ratio in ratios))


def main(shares: tuple[float, ...] = (1,)) -> None:
    """Print a Markdown table."""
    header("job", "seconds", "peak MB", "time ÷ peer", "memory ÷ peer")
    with tempfile.TemporaryDirectory() as name:
        for share in shares:
            (folder := Path(name) / str(share)).mkdir()
            shapes, metres = streets(int(201_000 * share))
            lines = store(folder / "lines.gpkg", shapes)
            ours, peer = (
                run_weakspot("info", lines, "--split", "--json"),
                run_python("-c", NODING, lines),
            )
            if ours.json["links"] != int(peer.output):
                sys.exit(f"weakspot made {ours.json['links']} links, but Shapely {peer.output}")
            report(f"split {len(shapes):,} lines", ours, peer)
            count = int(1_000_000 * share)
            places = CORNER + np.random.default_rng(1).uniform(0, metres - BLOCK, (count, 2))
            homes = store(folder / "homes.gpkg", shapely.points(places), demand=np.ones(count))
            ours = run_weakspot("info", lines, "--nodes", homes, "--attach", "60m", "--json")
            if ours.json["demand"] != count:
                sys.exit(f"weakspot attached {ours.json['demand']} of {count} points.")
            report(
                f"attach {count:,} points to them", ours, run_python("-c", NEAREST, lines, homes)
            )
        shapes, metres = streets(50_200)
        lines = store(Path(name) / "roads.gpkg", shapes)
        flood = write_flood(Path(name) / "flood.tif", 20_000, metres)
        asked = "--hazard", flood, "--return-period", 100, "--hazard-above", 0.5
        ours = run_weakspot("evaluate", lines, "-p", 1, "--split", *asked, "--json")
        report(
            f"20,000² cells over {len(shapes):,} lines",
            ours,
            run_python("-c", BURNING, lines, flood),
        )


if __name__ == "__main__":
    main()
