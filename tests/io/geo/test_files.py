"""GIS formats: layers, damage, limits, and files that lie beside them or that they name."""

import io
import json
import shutil
import sqlite3
import zipfile
from contextlib import closing

import geopandas
import numpy as np
import polars as pl
import pyproj
import pytest
import shapely
from pyogrio import raw

import weakspot
from weakspot.io.source import limits

PIPES = ["LINESTRING (0 0, 100 0)", "LINESTRING (100 0, 100 50)"]


def store(path, layer, shapes, **columns):
    shapes = shapely.from_wkt(shapes)
    cells = [np.array(v, dtype=object if isinstance(v[0], str) else None) for v in columns.values()]
    kind = shapes[0].geom_type
    raw.write(
        path,
        shapely.to_wkb(shapes),
        cells,
        list(columns),
        layer=layer,
        geometry_type=kind,
        crs="EPSG:27700",
    )
    return path


def zipped(folder):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in folder.iterdir():
            archive.write(path, f"export/{path.name}")
    return packed.getvalue()


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("gis")
    store(folder / "city.gpkg", "pipes", PIPES, p=[0.9, 0.8])
    store(folder / "city.gpkg", "pumps", ["LINESTRING (100 50, 0 50)"], p=[0.7])
    store(folder / "city.gpkg", "tanks", ["POINT (0 0)"], name=["Hill"], supply=[1])
    store(folder / "city.gpkg", "flood", ["POLYGON ((40 -5, 60 -5, 50 5, 40 -5))"], p=[0.1])
    (folder / "shapes").mkdir()
    store(folder / "shapes/pipes.shp", None, PIPES, p=[0.9, 0.8], name=["Süd", "Łęg"])
    return folder


@pytest.fixture
def package(originals, tmp_path):
    return shutil.copy(originals / "city.gpkg", tmp_path / "city.gpkg")


@pytest.fixture
def shapes(originals, tmp_path):
    return shutil.copytree(originals / "shapes", tmp_path / "shapes")


def test_layers_of_a_geopackage(package):
    with pytest.raises(weakspot.InputError, match="several layers of lines: 'pipes', 'pumps'"):
        weakspot.read(package)
    with pytest.raises(weakspot.InputError, match="Did you mean 'pipes'"):
        weakspot.read(package, layer="pipe")
    network = weakspot.read(package, layer="Pipes,pumps", hazard=package)
    assert (network.nodes, network.crs) == (("Hill", "n2", "n3", "n4"), "EPSG:27700")
    assert (network.probabilities.tolist(), network.supplies[0]) == ([0.9, 0.8, 0.7], True)
    assert (network.groups.links.tolist(), network.groups.probabilities.tolist()) == ([0], [0.9])
    assert weakspot.read(package, layer=1, nodes=f"{package}:tanks").link_count == 2


def test_a_shapefile_reads_the_same_zipped(shapes, read):
    for network in *map(weakspot.read, shapes.glob("*.sh?")), read(zipped(shapes)):
        assert (network.node_count, network.crs) == (3, "EPSG:27700")
        assert list(network.link_ids) == ["Süd", "Łęg"]
        assert network.link_lengths.tolist() == [0.1, 0.05]


@pytest.mark.parametrize(
    ("name", "keep", "message"),
    [
        ("pipes.dbf", None, "lacks 'pipes.dbf'"),
        ("pipes.shp", -20, "cut short"),
        ("pipes.dbf", -60, "a row for each"),
        ("pipes.prj", 30, "no known coordinate system"),
    ],
)
def test_a_damaged_shapefile(shapes, name, keep, message):
    path = shapes / name
    path.unlink() if keep is None else path.write_bytes(path.read_bytes()[:keep])
    with pytest.raises(weakspot.InputError, match=message):
        weakspot.read(shapes / "pipes.shp")


@pytest.mark.parametrize("page", ["1250", "ANSI 1250", "windows-1250\r\n"])
def test_the_code_page_beside_a_shapefile(shapes, page):
    table = (shapes / "pipes.dbf").read_bytes()
    (shapes / "pipes.dbf").write_bytes(table.replace("Łęg".encode(), "Łęg  ".encode("cp1250")))
    (shapes / "pipes.cpg").write_text(page)
    assert weakspot.read(shapes / "pipes.shp").link_ids[1] == "Łęg"


def test_the_files_of_a_shapefile_may_differ_in_case(shapes):
    (shapes / "pipes.prj").rename(shapes / "Pipes.Prj")
    assert weakspot.read(shapes / "pipes.shp").crs == "EPSG:27700"


@pytest.mark.parametrize("committed", [True, False])
@pytest.mark.parametrize("mode", ["wal", "delete"])
def test_a_geopackage_that_is_being_edited_reads_as_last_committed(package, mode, committed):
    with closing(sqlite3.connect(package, isolation_level=None)) as database:
        # With so small a cache, an open transaction spills into the files.
        database.executescript(
            f"PRAGMA journal_mode = {mode}; PRAGMA cache_size = 1; BEGIN;"
            "DELETE FROM pipes WHERE p = 0.8; CREATE TABLE filler AS SELECT zeroblob(900000);"
            + "COMMIT"
            * committed
        )
        before = {path: path.read_bytes() for path in package.parent.iterdir()}
        assert weakspot.read(package, layer="pipes").link_count == 2 - committed
        assert before == {path: path.read_bytes() for path in package.parent.iterdir()}


def test_a_prj_beside_a_table_names_its_system(write):
    path = write(f'p,WKT\n0.9,"{PIPES[0]}"', "pipes.csv")
    write(pyproj.CRS(2263).to_wkt("WKT1_ESRI"), "pipes.prj")
    network = weakspot.read(path)
    assert (network.crs, network.link_lengths) == ("EPSG:2263", pytest.approx([0.03048], 1e-4))
    assert weakspot.read(path, crs=27700).crs == "EPSG:27700"


def test_a_prj_beside_a_side_table_names_its_system(shapes, write):
    moved = pyproj.Transformer.from_crs(27700, 4277, always_xy=True).transform
    zone = shapely.Point(moved(50, 0)).buffer(9e-5).wkt
    for name in ("homes.prj", "zones.prj"):
        write(pyproj.CRS(4277).to_wkt(), name)
    network = weakspot.read(
        shapes / "pipes.shp",
        nodes=write("x,y,demand\n{},{},3".format(*moved(100, 50)), "homes.csv"),
        hazard=write(f'p,wkt\n0.1,"{zone}"', "zones.csv"),
    )
    assert (network.demands.tolist(), network.groups.links.tolist()) == ([0, 0, 3], [0])


@pytest.mark.parametrize("crs", ["EPSG:27700", "+proj=tmerc +lon_0=3 +datum=WGS84", None])
@pytest.mark.parametrize(
    ("writer", "settings"),
    [("to_parquet", {}), ("to_parquet", {"geometry_encoding": "geoarrow"}), ("to_feather", {})],
)
def test_geoparquet_and_feather_keep_their_shapes_and_system(tmp_path, writer, settings, crs):
    def saved(name, shapes, **columns):
        frame = geopandas.GeoDataFrame(columns, geometry=shapely.from_wkt(shapes), crs=crs)
        getattr(frame.rename_geometry("course"), writer)(tmp_path / name, **settings)
        return tmp_path / name

    network = weakspot.read(
        saved("pipes", PIPES, p=[0.9, 0.8]),
        nodes=saved("tanks", ["POINT (100 50)"], demand=[3]),
        hazard=saved("flood", ["POLYGON ((40 -5, 60 -5, 50 5, 40 -5))"], p=[0.1]),
    )
    assert (network.demands.tolist(), network.groups.links.tolist()) == ([0, 0, 3], [0])
    assert network.link_lengths == (crs and pytest.approx([0.1, 0.05]))


def test_geoparquet_that_names_no_system_is_in_degrees(tmp_path):
    frame = pl.DataFrame({"g": [shapely.LineString([(0, 0), (0, 1)]).wkb], "p": [1.0]})
    about = {"primary_column": "g", "columns": {"g": {"encoding": "WKB"}}}
    frame.write_parquet(path := tmp_path / "a", metadata={"geo": json.dumps(about)})
    assert weakspot.read(path).link_lengths == pytest.approx([111.2], abs=0.1)
    frame.write_parquet(path, metadata={"geo": "{"})
    with pytest.raises(weakspot.InputError, match="damaged"):
        weakspot.read(path)


@pytest.mark.parametrize("compression", ["uncompressed", "lz4", "zstd"])
@pytest.mark.parametrize("writer", ["write_ipc", "write_ipc_stream"])
def test_arrow_files_and_streams(read, refusal, links, writer, compression):
    frame = pl.DataFrame({"src": [1, 2], "dst": [2, 30], "p": [0.5, 1]})
    data = getattr(frame, writer)(None, compression=compression).getvalue()
    assert links(read(data)) == [("1", "2", 0.5), ("2", "30", 1)]
    assert "damaged" in refusal(data[:-100])


def test_a_damaged_geopackage(package, refusal):
    assert "cannot be read" in refusal(package.read_bytes()[:9000], layer="pipes")


def test_an_archive_keeps_the_limit_on_unpacking(shapes, refusal, monkeypatch):
    monkeypatch.setattr(limits, "FREE_EXPANSION", 1000)
    with (shapes / "pipes.dbf").open("ab") as table:
        table.write(b" " * 2_000_000)
    assert "unpacks to more than" in refusal(zipped(shapes))


@pytest.mark.parametrize("name", ["a.vrt", "a.gpkg", "a.geojson", "a.shp"])
def test_a_file_that_points_to_another_is_not_followed(shapes, write, name):
    source = f"<SrcDataSource>{shapes / 'pipes.shp'}</SrcDataSource>"
    text = f'<OGRVRTDataSource><OGRVRTLayer name="pipes">{source}</OGRVRTLayer></OGRVRTDataSource>'
    for options in {}, {"format": "gpkg"}, {"format": "shp"}:
        with pytest.raises(weakspot.InputError):
            weakspot.read(write(text, name), probability=1, **options)
    (shapes / "pipes.shp").write_text(text)
    with pytest.raises(weakspot.InputError, match="is no Shapefile"):
        weakspot.read(write(zipped(shapes), name))


def test_a_coordinate_system_in_another_file_is_not_opened(shapes, refusal, collection):
    document = json.loads(collection(([[0, 0], [1, 0]], {"p": 1})))
    for properties in {"href": str(shapes / "pipes.prj")}, {"name": f"+init={shapes}/pipes.prj:1"}:
        assert "never opened" in refusal(json.dumps(document | {"crs": {"properties": properties}}))


@pytest.mark.parametrize(
    "script",
    [
        "ALTER TABLE pipes RENAME TO old; CREATE VIEW pipes AS SELECT * FROM old",
        "ALTER TABLE pipes ADD COLUMN twice REAL AS (2 * p)",
        "ALTER TABLE gpkg_contents RENAME TO old; CREATE VIEW gpkg_contents AS SELECT * FROM old",
        "PRAGMA writable_schema = 1; UPDATE sqlite_master SET rootpage = 0, sql = "
        "'CREATE VIRTUAL TABLE pipes USING VirtualOGR(''other.shp'')' WHERE name = 'pipes'",
    ],
)
def test_a_query_in_a_geopackage_is_not_run(package, script):
    with closing(sqlite3.connect(package)) as database:
        listed = "SELECT name FROM sqlite_master WHERE type = 'trigger'"
        for (trigger,) in database.execute(listed).fetchall():
            database.execute(f'DROP TRIGGER "{trigger}"')
        database.executescript(script)
    with pytest.raises(weakspot.InputError, match="never run"):
        weakspot.read(package, layer="pipes")
