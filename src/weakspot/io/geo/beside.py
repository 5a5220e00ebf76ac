"""The files that lie beside a file, share its name and complete its meaning."""

from collections.abc import Iterable
from pathlib import Path

from weakspot.io.source.content import read_bytes


def files_beside(path: Path | None, endings: Iterable[str]) -> dict[str, Path]:
    """Return the files that have one of these endings in place of a file's own, in any case."""
    if path is None:
        return {}
    wanted = {f"{path.stem}{ending}".lower(): ending for ending in endings}
    files = [other for other in path.parent.glob("*") if other.name.lower() in wanted]
    files.sort(key=lambda other: other.name.startswith(path.stem))
    return {wanted[other.name.lower()]: other for other in files if other.is_file()}


def system_beside(path: Path | None) -> str | None:
    """Return the coordinate system in the .prj beside a file, unless it is a Shapefile's."""
    found = files_beside(path, (".prj", ".shp"))
    return system_in(read_bytes(found[".prj"])) if list(found) == [".prj"] else None


def system_in(prj: bytes) -> str | None:
    """Return the coordinate system that a .prj file holds."""
    return prj.decode("utf-8-sig", errors="replace").strip() or None
