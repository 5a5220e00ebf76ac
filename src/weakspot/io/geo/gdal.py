"""GeoPackages and Shapefiles, read by GDAL through pyogrio.

GDAL picks a driver by what a file holds, and some drivers open further files or URLs. So it never
gets a path, only bytes that begin as these two formats do and that name nothing else.
"""

import io
import re
import sqlite3
import struct
import tempfile
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from weakspot.errors import InputError
from weakspot.geometry import systems
from weakspot.geometry.libraries import require
from weakspot.io.geo.beside import files_beside, system_in
from weakspot.io.geo.columns import layer_of_shapes
from weakspot.io.geo.layer import Kind, Layer
from weakspot.io.source import limits
from weakspot.io.source.content import DAMAGED, SHAPEFILE_MARK, Content, read_bytes
from weakspot.io.tables import names
from weakspot.io.tables.table import Table, distinct_names
from weakspot.io.wording import quoted

_COMPANIONS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_SHAPE_CODES: dict[int, Kind] = {1: "points", 8: "points", 3: "lines", 5: "polygons"}
_SHAPES: dict[str, Kind] = {
    "POINT": "points",
    "POLYGON|SURFACE": "polygons",
    "LINE|CURVE|STRING": "lines",
}
_UNDEFINED = re.compile(r'\w+\["Undefined (geographic |Cartesian )?SRS', re.IGNORECASE)
"""What GDAL calls the systems 0 and -1 of a GeoPackage, which say that there is none."""


class StoredLayer(NamedTuple):
    """A layer that has not been read yet."""

    name: str
    kind: Kind | None
    """None if it may hold any shapes."""
    data: bytes
    format: str
    system: str | None = None
    key: str = ""
    """The column of a GeoPackage that numbers its rows, which GDAL does not count as a property."""

    def read(self, override: object, encoding: str | None) -> Layer:
        """Return the layer. `override` replaces its coordinate system."""
        reader = require("pyogrio.raw", f"Reading a {self.format}")
        shapely = require("shapely", f"Reading a {self.format}")
        chosen = {"layer": self.name} if self.format == "GeoPackage" else {"encoding": encoding}
        with _gdal_errors(self.format):
            about, fids, shapes, columns = reader.read(
                self.data, return_fids=True, datetime_as_string=True, **chosen
            )
            shapes = shapely.from_wkb(shapes, on_invalid="ignore")
        named = dict(zip(distinct_names(about["fields"]), columns, strict=True))
        is_own = self.key.casefold() not in ("", "fid", "ogc_fid")
        ids = names.NODE_ID if self.kind == "points" else names.LINK_NAME
        if is_own and not Table.of_columns(named, str).find(ids):
            named.setdefault(self.key, fids)
        elif self.key and self.kind == "points":  # Lines may still name their ends by it.
            named.setdefault("fid", fids)
        system = self.system or about["crs"]
        system = None if _UNDEFINED.match(system or "") else system
        table = Table.of_columns(named, lambda row: f"feature {fids[row]} of {quoted(self.name)}")
        return layer_of_shapes(table, shapes, system).located(override)


def stored_layers(content: Content) -> list[StoredLayer]:
    """Return the layers of a GeoPackage, of a Shapefile, or of the Shapefiles in an archive."""
    if content.binary == "gpkg":
        return _of_geopackage(content)
    if not content.data.startswith(SHAPEFILE_MARK):
        with _gdal_errors("archive"):
            return list(_of_archive(content.data))
    if content.path is None:
        raise InputError("A Shapefile is several files. Give the path of the .shp, or zip them.")
    # The path may be that of the .shx, which begins just as the .shp does.
    files = {end: read_bytes(path) for end, path in files_beside(content.path, _COMPANIONS).items()}
    return [_of_shapefile(Path(content.name).stem, {".shp": content.data} | files)]


@contextmanager
def _gdal_errors(format: str) -> Iterator[None]:
    with warnings.catch_warnings(action="ignore"):  # They speak of the name of a file in memory.
        try:
            yield
        except (*DAMAGED, LookupError, TypeError, sqlite3.Error, zipfile.BadZipFile) as error:
            if isinstance(error, InputError):
                raise
            reason = re.sub(r"'?/vsi\S+", "it", str(error)).partition(";")[0][:200]
            raise InputError(f"The {format} cannot be read ({reason}). Export it again.") from None


def _of_geopackage(content: Content) -> list[StoredLayer]:
    with _gdal_errors("GeoPackage"), closing(sqlite3.connect(":memory:")) as database:
        data = _with_log(content)
        # Bytes 18 and 19 may ask for a log, which a database in memory cannot have.
        data = data[:18] + b"\1\1" + data[20:]
        database.deserialize(data)
        tables = _plain_tables(database)
        if "gpkg_geometry_columns" not in tables:
            raise InputError("This SQLite database has no GeoPackage layers. Export a GeoPackage.")
        for (definition,) in database.execute("SELECT definition FROM gpkg_spatial_ref_sys"):
            systems.checked(str(definition))
        layers, query = [], "SELECT table_name, geometry_type_name FROM gpkg_geometry_columns"
        for name, shape in database.execute(query).fetchall():
            if str(name).lower() not in tables:
                content.remarks.append(
                    f"The layer {quoted(name)} is computed by a query, which is never run. To use "
                    "it, export it as a layer of its own."
                )
                continue
            keys = database.execute("SELECT name FROM pragma_table_info(?) WHERE pk = 1", [name])
            kind = next((k for words, k in _SHAPES.items() if re.search(words, shape, re.I)), None)
            layers.append(StoredLayer(name, kind, data, "GeoPackage", None, *keys.fetchone() or ()))
    return layers


def _with_log(content: Content) -> bytes:
    """Return a database as it was last committed, which the log or journal beside it decides."""
    path = content.path and content.path.resolve()
    logs = files_beside(path, [f"{path.suffix}-{kind}" for kind in ("wal", "journal") if path])
    if not logs:
        return content.data
    # SQLite writes to the files that it recovers, so it gets copies.
    with tempfile.TemporaryDirectory() as folder:
        (copy := Path(folder, "copy")).write_bytes(content.data)
        for ending, log in logs.items():
            Path(f"{copy}-{ending.rpartition('-')[2]}").write_bytes(read_bytes(log))
        with closing(sqlite3.connect(copy)) as database:
            database.execute("SELECT count(*) FROM sqlite_master")
            return database.serialize()


def _plain_tables(database: sqlite3.Connection) -> set[str]:
    """Return the tables that just store rows. The others can run anything or name any file."""
    plain = set()
    query = "SELECT lower(name), sql FROM sqlite_master WHERE type IN ('table', 'view')"
    for name, statement in database.execute(query).fetchall():
        if re.match(r"CREATE TABLE\b", statement, re.I):
            columns = database.execute("SELECT hidden FROM pragma_table_xinfo(?)", [name])
            if not any(hidden == 2 for (hidden,) in columns):  # 2 marks a computed column.
                plain.add(name)
        is_index = re.fullmatch(
            r"""CREATE VIRTUAL TABLE ("[^"]*"|'[^']*'|\[[^]]*]|\w+) USING rtree ?\([\w\s,]*\)""",
            statement,
            re.I,
        )
        if name.startswith(("gpkg", "rtree_")) and name not in plain and not is_index:
            raise InputError(
                f"The table {quoted(name)} is computed by a query, which is never run. Export the "
                "layers to a new GeoPackage."
            )
    return plain


def _of_archive(data: bytes) -> Iterator[StoredLayer]:
    archive = zipfile.ZipFile(io.BytesIO(data))
    members = [
        (PurePosixPath(member.filename), member)
        for member in archive.infolist()
        if member.filename.lower().endswith(_COMPANIONS) and "__MACOSX" not in member.filename
    ]
    # No member is read beyond the size that it states.
    limits.check_unpacked(sum(member.file_size for _, member in members), len(data))
    shapefiles: dict[PurePosixPath, dict[str, bytes]] = {}
    for path, member in members:
        with archive.open(member) as stream:
            files = shapefiles.setdefault(path.with_suffix(""), {})
            files[path.suffix.lower()] = stream.read(member.file_size)
    stems = [path.name for path, files in shapefiles.items() if ".shp" in files]
    for path, files in shapefiles.items():
        if ".shp" in files:
            yield _of_shapefile(path.name if stems.count(path.name) == 1 else str(path), files)


def _of_shapefile(name: str, files: dict[str, bytes]) -> StoredLayer:
    for suffix in (".shp", ".shx", ".dbf"):
        if suffix not in files:
            raise InputError(
                f"The Shapefile lacks {quoted(name + suffix)}. Keep all its files together."
            )
        if suffix != ".dbf" and not files[suffix].startswith(SHAPEFILE_MARK):
            raise InputError(f"{quoted(name + suffix)} is no Shapefile. Export the layer again.")
        if suffix != ".dbf" and 2 * int.from_bytes(files[suffix][24:28]) > len(files[suffix]):
            raise InputError(f"{quoted(name + suffix)} is cut short. Fetch or export it again.")
    _check_rows(name, files)
    system, packed = system_in(files.pop(".prj", b"")), io.BytesIO()
    if ".cpg" in files:  # ArcGIS writes "ANSI 1250", which GDAL would pass over.
        files[".cpg"] = re.sub(rb"(?i)(ANSI|OEM) *", b"", files[".cpg"])
    with zipfile.ZipFile(packed, "w") as archive:
        for suffix, data in files.items():
            archive.writestr(f"layer{suffix}", data)
    code = int.from_bytes(files[".shp"][32:36], "little") % 10  # Heights add 10, measures 20.
    return StoredLayer(name, _SHAPE_CODES.get(code), packed.getvalue(), "Shapefile", system)


def _check_rows(name: str, files: dict[str, bytes]) -> None:
    """Refuse a table of attributes that does not fit the shapes, as GDAL would drop the rest."""
    table = files[".dbf"].ljust(12, b"\0")
    rows, header, width = struct.unpack("<IHH", table[4:12])
    shapes = (2 * int.from_bytes(files[".shx"][24:28]) - 100) // 8
    if rows != shapes or len(table) < header + rows * width:
        raise InputError(
            f"{quoted(name + '.dbf')} does not hold a row for each of the {shapes:,} shapes. "
            "Fetch or export the Shapefile again."
        )
