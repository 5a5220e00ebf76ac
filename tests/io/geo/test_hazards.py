"""Hazards as people hold them: by return period, in several files, and as rasters."""

import gzip
import json
from dataclasses import replace

import geopandas
import numpy as np
import pytest
import rasterio
import shapely
from click.testing import CliRunner

import weakspot
from weakspot import InputError, Network
from weakspot.cli.commands import app
from weakspot.io.geo import raster
from weakspot.io.source import limits

UTM, CORNER = "EPSG:32633", np.array([500_000, 5_000_000])
TENS = rasterio.Affine(10, 0, CORNER[0], 0, -10, CORNER[1])
PATH = Network(
    nodes=tuple("abcd"),
    tails=[0, 1, 2],
    heads=[1, 2, 3],
    probabilities=[1, 1, 1],
    coordinates=CORNER + np.array([[5, -15], [105, -15], [205, -15], [305, -15]]),
    crs=UTM,
)


def zones(*links, **columns):
    """Return a zone on the middle of each of these links."""
    middles = shapely.points([CORNER + np.array([55 + 100 * link, -15]) for link in links])
    return geopandas.GeoDataFrame(columns, geometry=shapely.buffer(middles, 9), crs=UTM)


def store(path, cells, *, crs=UTM, transform=TENS, scale=1, **settings):
    shape = {"height": cells.shape[0], "width": cells.shape[1], "count": 1, "dtype": cells.dtype}
    with rasterio.open(
        path, "w", driver="GTiff", crs=crs, transform=transform, **shape, **settings
    ) as file:
        file.write(cells, 1)
        file.scales = [scale]
    return path


def depths(*values, dtype="float32"):
    """Return cells with these values on the middles of the links."""
    cells = np.zeros((3, 32), dtype)
    cells[1, [5, 15, 25]] = values
    return cells


def yearly(result):
    found = result.annual_loss
    rows = [(level.years, level.probability, level.loss.value) for level in found.periods]
    return pytest.approx(np.array(rows)), pytest.approx(found.expected.value)


@pytest.mark.parametrize(
    "options",
    [
        {"hazard": zones(0, 1, return_period=[10, 100])},
        {"hazard": zones(1, 0, 0, return_per=["100-year", "1 in 10", "HQ100"])},
        {"hazard": zones(0, 1, T=[10, 100], probability=[1, 1]), "return_period": "T"},
        {"hazard": [zones(0, 1), zones(0)], "return_period": [100, "10"]},
        {"hazard": [zones(0, rp=[10]), zones(1, rp=[100])]},
    ],
)
def test_return_periods_are_levels_of_one_hazard(options):
    result = weakspot.evaluate(PATH, **options)
    assert yearly(result) == (np.array([(10, 0.09, 3), (100, 0.01, 5)]), 0.32)
    assert (result.lost.value, result.annual_loss.expected.exact) == (pytest.approx(0.32), True)


def test_the_annual_loss_is_what_the_hazard_adds_to_all_other_failures():
    shaky = weakspot.read(
        replace(PATH, probabilities=[0.9, 0.8, 0.7]), groups=[{"group": "g", "p": 0.5, "node": "d"}]
    )
    result = weakspot.evaluate(shaky, hazard=zones(0, 2, rp=[2, 50]))
    added = weakspot.evaluate(shaky).estimate.value - result.estimate.value
    assert result.annual_loss.expected.value == pytest.approx(added)


@pytest.mark.parametrize(
    ("options", "up"),
    [
        ({"hazard": zones(0, 1), "hazard_probability": "2%"}, [0.98, 0.98]),
        ({"hazard": zones(0, 1, odds=[0.1, 0.2]), "hazard_probability": "odds"}, [0.9, 0.8]),
        ({"hazard": [zones(0), zones(1)], "hazard_probability": [0.1, 0.3]}, [0.9, 0.7]),
        ({"hazard": zones(0, 1, probabilit=[0.5, 0.25])}, [0.5, 0.75]),
    ],
)
def test_the_chance_comes_from_an_option_or_a_column(options, up):
    groups = weakspot.read(PATH, **options).groups
    assert (groups.probabilities.tolist(), groups.links.tolist()) == (up, [0, 1])
    assert len(set(groups.names)) == 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"hazard": [zones(0), zones(1)], "return_period": 10}, "1 value for 2 files"),
        ({"hazard": zones(0), "return_period": [10, 100]}, "2 values for 1 file"),
        ({"hazard": zones(0), "return_period": 0.01}, "1 year or more"),
        ({"hazard": zones(0, rp=["1.000"])}, "decimals or thousands"),
        ({"hazard": zones(0, rp=[None])}, "Row 0: 'rp' is ''"),
        ({"hazard": zones(0, rp=[5]), "return_period": "years"}, "no column or attribute 'years'"),
        ({"hazard": zones(0), "return_period": 10, "hazard_probability": 0.1}, "Give one"),
        ({"hazard": zones(0, p=[0.1]), "hazard_above": 1}, "no hazard is a raster"),
        ({"hazard": zones(0)}, "--hazard-probability"),
        ({"hazard": zones(0, rp=[5], p=[0.1])}, "a probability and a return period"),
        ({"hazard": zones(70, p=[0.1])}, "covers no part of the network"),
        ({"hazard": [zones(0, rp=[5]), zones(70, rp=[50])]}, "covers no part of the network"),
        ({"return_period": 10}, "there is no --hazard"),
        (
            {"hazard": zones(0, rp=[5]), "scenarios": [{"event": 1, "p": 0.1, "node": "a"}]},
            "--groups",
        ),
    ],
)
def test_hazards_that_cannot_be_used(options, message):
    with pytest.raises(InputError, match=message):
        weakspot.read(PATH, **options)


def test_rasters_by_return_period_from_the_command_line(tmp_path):
    weakspot.info(PATH).save(network := tmp_path / "roads.geojson")
    words = ["evaluate", str(network), "--hazard-above", "0.3"]
    for years, cells in {100: depths(2, 1, 0.3), 10: depths(1, 0.2, 0)}.items():
        words += [
            "--hazard",
            str(store(tmp_path / f"{years}.tif", cells)),
            "--return-period",
            str(years),
        ]
    files = [tmp_path / f"out.{suffix}" for suffix in ("json", "csv", "html")]
    text = CliRunner().invoke(app, [*words, *(f"-o{file}" for file in files)]).stdout
    found = json.loads(files[0].read_text())
    assert found["expected_annual_loss"]["value"] == pytest.approx(0.32)
    assert [(row["years"], row["loss"]["value"]) for row in found["return_periods"]] == [
        (10, 3),
        (100, 5),
    ]
    assert "expected_annual_loss" in files[1].read_text()
    for shown in (" ".join(text.split()), files[2].read_text()):
        assert "expected annual loss is 0.32 connected pairs (exact)" in shown
        assert "100 years" in shown


def struck(path, network=PATH, **options):
    return weakspot.read(network, hazard=path, hazard_probability=0.1, **options)


def test_cells_with_no_data_do_not_strike_and_a_scale_counts(tmp_path):
    network = struck(store(tmp_path / "a.tif", depths(9999, np.nan, 1), nodata=9999))
    assert network.groups.links.tolist() == [2]
    assert "no data, which do not strike" in network.notes[0]
    assert "cells with no data 2 others" in " ".join(network.origin.remarks)
    path = store(tmp_path / "b.tif", depths(30, 31, 0, dtype="int16"), scale=0.01)
    (packed := tmp_path / "b.tif.gz").write_bytes(gzip.compress(path.read_bytes()))
    assert struck(packed, hazard_above=0.3).groups.links.tolist() == [1]


def test_a_raster_in_degrees_may_count_beyond_the_date_line(tmp_path):
    places = np.array([[170.0, 0], [178, 0], [-178, 0], [-170, 0]])
    network = replace(PATH, coordinates=places, crs=None, geographic=True)
    cells, grid = np.zeros((2, 12), "uint8"), rasterio.Affine(1, 0, 179, 0, -1, 0.5)
    cells[:, 6] = 1
    network = struck(store(tmp_path / "a.tif", cells, crs=4326, transform=grid), network)
    assert network.groups.links.tolist() == [2]
    assert "does not reach 1 link" in network.notes[0]


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")  # Affine's * is going.
def test_a_raster_hits_what_shapely_says(tmp_path, monkeypatch, seed):
    for name, value in {"_WINDOW_CELLS": 512, "_WINDOW_SIDE": 16, "_BATCH": 50}.items():
        monkeypatch.setattr(raster, name, value)
    random = np.random.default_rng(seed)
    cells = (random.random((70, 90)) < 0.03).astype("float32")
    grid = rasterio.Affine(10, 0, CORNER[0], 0, -10, CORNER[1]) * rasterio.Affine.rotation(
        20 * (seed == 7)
    )
    tiles = {"tiled": True, "blockxsize": 16, "blockysize": 16} if seed % 2 else {}
    path = store(tmp_path / "a.tif", cells, transform=grid, **tiles)
    starts = CORNER + random.uniform((-100, -800), (1000, 100), (200, 2))
    routes = starts[:, np.newaxis] + np.cumsum(random.normal(0, 40, (200, 3, 2)), axis=1)
    routes = routes.round(-1) if seed < 3 else routes  # Lines along the edges of cells.
    network = Network(
        nodes=tuple(range(400)),
        tails=np.arange(200),
        heads=200 + np.arange(200),
        probabilities=np.ones(200),
        coordinates=np.concatenate([routes[:, 0], routes[:, -1]]),
        routes=list(routes),
        crs=UTM,
    )
    squares = [
        shapely.Polygon([grid * (x + dx, y + dy) for dx, dy in ((0, 0), (1, 0), (1, 1), (0, 1))])
        for y, x in np.argwhere(cells)
    ]
    groups, tree = struck(path, network).groups, shapely.STRtree(squares)
    for found, shapes in (
        (groups.links, shapely.linestrings(routes)),
        (groups.nodes, shapely.points(network.coordinates)),
    ):
        assert found.tolist() == np.unique(tree.query(shapes, "intersects")[0]).tolist()
    assert 20 < len(groups.links) < 180


def described(*facts, band=""):
    band = f'<PAMRasterBand band="1">{band}</PAMRasterBand>'
    return f"<PAMDataset>{''.join(facts)}{band}</PAMDataset>"


WORLD = f"10\n0\n0\n-10\n{CORNER[0] + 5}\n{CORNER[1] - 5}\n"
GRID = f"<GeoTransform>{CORNER[0]}, 10, 0, {CORNER[1]}, 0, -10</GeoTransform>"
BARE = {"crs": None, "transform": None}


@pytest.mark.parametrize(
    ("settings", "beside", "links"),
    [
        ({}, {"a.tif.aux.xml": described(band="<NoDataValue>9</NoDataValue>")}, [1]),
        ({}, {"a.tif.aux.xml": described(band="<Scale>0.1</Scale>")}, [0]),
        ({"crs": 4326}, {"a.tif.aux.xml": described(f"<SRS>{UTM}</SRS>")}, [0, 1]),
        (BARE, {"a.tif.aux.xml": described(f"<SRS>{UTM}</SRS>", GRID)}, [0, 1]),
        (BARE, {"A.TFW": WORLD, "a.prj": rasterio.CRS.from_string(UTM).to_wkt()}, [0, 1]),
        ({**BARE, "crs": UTM}, {"a.wld": WORLD}, [0, 1]),
    ],
)
@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
def test_the_files_beside_a_raster_count(tmp_path, write, settings, beside, links):
    path = store(tmp_path / "a.tif", depths(9, 1, 0, dtype="int16"), **settings)
    packed = write(gzip.compress(path.read_bytes()), "a.tif.gz")
    for name, text in beside.items():
        write(text, name)
    for given in path, packed:
        assert struck(given, hazard_above=0.5).groups.links.tolist() == links


def test_a_mask_beside_a_raster_counts(tmp_path):
    path = store(tmp_path / "a.tif", depths(1, 1, 0))
    with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=False), rasterio.open(path, "r+") as file:
        file.write_mask(depths(1, 0, 0) == 0)
    assert (tmp_path / "a.tif.msk").exists()
    assert struck(path).groups.links.tolist() == [1]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.tif.aux.xml", "<PAMDataset><PAMRast", "cannot be used"),
        ("a.tif.aux.xml", described("<SRS>+init=other:1</SRS>"), "never opened"),
        ("a.tif.msk", "<VRTDataset/>", "cannot be used"),
        ("a.aux", "EHFA_HEADER_TAG", "cannot be used"),
    ],
)
def test_a_file_beside_a_raster_that_cannot_be_used(tmp_path, write, name, text, message):
    path = store(tmp_path / "a.tif", depths(1, 1, 1))
    write(text, name)
    with pytest.raises(InputError, match=message):
        struck(path)


def test_a_raster_that_lies_elsewhere_or_has_several_bands_is_refused(tmp_path):
    with pytest.raises(InputError, match="covers no part of the network"):
        struck(store(tmp_path / "a.tif", depths(1, 1, 1), crs="EPSG:32632"))
    with rasterio.open(tmp_path / "a.tif") as file:
        profile = file.profile | {"count": 2}
    rasterio.open(tmp_path / "b.tif", "w", **profile).close()
    with pytest.raises(InputError, match="has 2 bands"):
        struck(tmp_path / "b.tif")


def test_a_raster_needs_a_system_and_no_file_that_it_names_is_opened(tmp_path):
    path = store(tmp_path / "a.tif", depths(1, 1, 1), crs=None)
    with pytest.raises(InputError, match=r"a\.tif: The raster has no coordinate system.*-a_srs"):
        struck(path)
    source = f"<SimpleSource><SourceFilename>{path}</SourceFilename></SimpleSource>"
    band = f"<VRTRasterBand>{source}</VRTRasterBand>"
    pointer = f'<VRTDataset rasterXSize="9" rasterYSize="9">{band}</VRTDataset>'
    for start in ("", "II*\0"):
        (tmp_path / "b.tif").write_text(start + pointer)
        with pytest.raises(InputError, match=r"no header|cannot be read"):
            struck(tmp_path / "b.tif")


def test_a_damaged_or_misplaced_raster_and_the_limits(tmp_path, monkeypatch):
    path = store(tmp_path / "a.tif", np.ones((300, 300), "float32"))
    (short := tmp_path / "short.tif").write_bytes(path.read_bytes()[:3000])
    with pytest.raises(InputError, match="cannot be read"):
        struck(short)
    with pytest.raises(InputError, match="goes with --hazard"):
        weakspot.read(path)
    for limit in ("MOST_BYTES", "MOST_RASTER_CELLS", "MOST_RASTER_BLOCK"):
        with monkeypatch.context() as patch:
            patch.setattr(limits, limit, 1000)
            with pytest.raises(InputError, match="the limit"):
                struck(path)
