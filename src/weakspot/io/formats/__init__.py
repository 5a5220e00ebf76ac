"""The table of formats, and how each is recognised. A format is one module with a `parse`."""

import re
from dataclasses import replace
from importlib import import_module
from typing import NamedTuple

from weakspot.errors import InputError
from weakspot.io.draft import Draft
from weakspot.io.formats.foreign import refuse_foreign
from weakspot.io.geo import GEOJSON
from weakspot.io.geo.beside import system_beside
from weakspot.io.options import Options
from weakspot.io.source.content import Content
from weakspot.io.wording import listed, quoted
from weakspot.spelling import option


class Format(NamedTuple):
    """One format. Its content is tried first, since names mislead more often."""

    module: str
    title: str
    suffixes: tuple[str, ...] = ()
    signature: str | None = None
    """A pattern that the start of such a file contains, in any letter case."""
    options: tuple[str, ...] = ()
    """Those of `_SPECIFIC` that it takes."""


_SPECIFIC = ("source", "target", "first_row", "sheet", "separator", "layer")
_NOT_TEXT = ("xlsx", "parquet", "feather", "gpkg", "shp", "pypsa")
_ENDS = ("source", "target")
_START = r"\A(?>[ \t]*(?:[#%].*)?\n)*+[ \t]*"
_COMMENTS = re.compile(rb"(?>(?:[#%;]|c[ \n])[^\n]*+\n|\n)++")
_LONG_COMMENTS = 30_000

FORMATS = {
    "graphml": Format("graphml", "GraphML", (".graphml",), r"\A\s*(?=<)[\s\S]*?<(\w+:)?graphml\b"),
    "gexf": Format("gexf", "GEXF", (".gexf",), r"\A\s*(?=<)[\s\S]*?<gexf\b"),
    "osm": Format("osm", "OpenStreetMap", (), r"\A\s*(?=<)[\s\S]*?<osm\b", ("layer",)),
    "pandapower": Format(
        "pandapower",
        "pandapower JSON",
        (),
        r'\A\s*\{[\s\S]*?("pandapower(\.auxiliary|Net)"|"_class":\s*"DataFrame"|"vn_kv":\s*\{)',
    ),
    "geojson": Format("gis", "GeoJSON", (".geojson", ".geojsonl"), GEOJSON, _ENDS),
    "gpkg": Format("gis", "GeoPackage", (), None, (*_ENDS, "layer")),
    "shp": Format("gis", "Shapefile", (), None, (*_ENDS, "layer")),
    "json": Format(
        "json_graph", "JSON", (".json", ".cyjs"), r'\A\s*(\{\s*["}]|\[\s*[\[{\]])', _ENDS
    ),
    "gml": Format("gml", "GML", (".gml",), r'(^|")[ \t]*graph\s*\['),
    "mtx": Format("matrix_market", "Matrix Market", (), r"\A\s*%+ ?MatrixMarket"),
    "pajek": Format("pajek", "Pajek", (".paj",), r"^[ \t]*\*vertices[ \t]+\d"),
    "tntp": Format("tntp", "TNTP", (".tntp",), r"^[ \t]*<(number of \w+|end of metadata)>"),
    "epanet": Format(
        "epanet", "EPANET", (".inp",), r"^[ \t]*\[(title|junctions|pipes|reservoirs)\]"
    ),
    "matpower": Format(
        "matpower", "MATPOWER", (".m",), r"^[ \t]*(function\s+mpc\b|\w+\.(bus|branch)\s*=\s*\[)"
    ),
    "psse": Format(
        "psse",
        "PSS/E RAW",
        (),
        r"\A(?>@!.*\n)*+[ \t]*[01][ \t]*[, ][ \t]*\d(?:.*PSS.{0,4}E\b"
        r"|.*\n.*\n.*\n(?>@!.*\n)*+[ \t]*(?:\d+[ \t]*[, ][ \t]*'[^'\n]*'[ \t,]+\d+\.|GENERAL,))"
        r"|^[ \t]*0[ \t]*/[ \t]*END OF (?:BUS|SYSTEM-WIDE) DATA",
    ),
    "repetita": Format("repetita", "REPETITA", (), r"\ANODES \d+\s*\n\s*label\b", _ENDS),
    "sndlib": Format("sndlib", "SNDlib", (), r"\A\s*\?SNDlib|^(NODES|LINKS)[ \t]*\([ \t]*$"),
    "dimacs": Format(
        "dimacs",
        "DIMACS",
        (),
        r"\A(?>(?:[c%#].*|[ \t]*)\n)*+(?:p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+\s"
        # With no problem line, every line must be one of DIMACS.
        r"|(?>[cnv][ \t].*\n)*+(?>(?:e|a[ \t]+\d+)(?:[ \t]+\d+){2}(?:[ \t]+[\d.]+)?\s*){2,}+\Z)",
    ),
    "edgelist": Format("edgelist", "NetworkX edge list", (), _START + r"\S+[ \t]\S+[ \t]\{['}]"),
    "adjlist": Format(
        "adjacency_list",
        "adjacency list",
        (".adjlist",),
        _START + r"(\d+( +\d+)? *\n\s*\d+ *:|(?>[^\s:,;]+ ?:(?:[ \t].*)?(?:\n\s*|\Z)){2,}+\Z"
        r"|(?:[^\s:,;]+ ?:(?:[ \t].*)?\n\s*){20})|\A#.*\n# GMT .*\n#",
    ),
    "metis": Format("metis", "METIS", (".metis",)),
    "sif": Format("sif", "SIF", (".sif",)),
    "xlsx": Format("workbook", "workbook", (), None, (*_ENDS, "first_row", "sheet")),
    "parquet": Format("parquet", "Parquet", (), None, _ENDS),
    "feather": Format("parquet", "Feather", (), None, _ENDS),
    "pypsa": Format("pypsa", "PyPSA folder"),
    "matrix": Format("adjacency_matrix", "adjacency matrix", (), None, ("separator",)),
    "table": Format("edge_table", "edge table", (), None, (*_ENDS, "first_row", "separator")),
}
_ALIASES = {
    **dict.fromkeys(("csv", "tsv", "txt", "konect", "snap", "string"), "table"),
    **dict.fromkeys(("netjson", "cytoscape", "cyjs", "node-link"), "json"),
    **dict.fromkeys(("excel", "xls", "ods"), "xlsx"),
    "cnp": "adjlist",
    "net": "pajek",
    "inp": "epanet",
    "m": "matpower",
    "pbf": "osm",
    "arrow": "feather",
    "geoparquet": "parquet",
    "gr": "dimacs",
    "raw": "psse",
    "geopackage": "gpkg",
    "shapefile": "shp",
}


def parse(content: Content, options: Options) -> Draft:
    """Return the draft of a file, in the format that was asked for or is recognised."""
    chosen = FORMATS[_asked(content, options.format) if options.format else _detect(content)]
    unfit = [name for name in _SPECIFIC if name not in chosen.options]
    options.refuse(*unfit, because=f"the file's format is {chosen.title}")
    if content.binary not in (None, "shp", "folder"):
        options.refuse("encoding", because="the file is not text")
    if chosen is FORMATS["table"] and options.crs is None:
        options = replace(options, crs=system_beside(content.path))
    draft: Draft = import_module(f"{__name__}.{chosen.module}").parse(content, options)
    draft.format = draft.format or chosen.title
    draft.notes[:0] = content.notes
    draft.remarks[:0] = content.remarks
    draft.unused += content.unused
    return draft


def _asked(content: Content, asked: str) -> str:
    name = _ALIASES.get(asked.lower(), asked.lower())
    if name not in FORMATS:
        raise InputError(f"There is no format {quoted(asked)}. Use one of: {', '.join(FORMATS)}.")
    if content.binary == "xlsx" and name in ("table", "matrix"):
        return "xlsx"
    found = _detect(content) if content.binary else "text"
    if found != name and (content.binary or name in _NOT_TEXT):
        raise InputError(f"The file is {found}, not {name}. Leave out {option('--format')}.")
    return name


def _detect(content: Content) -> str:
    if content.binary == "tiff":
        raise InputError(
            f"This is a raster, which has no links. It goes with {option('--hazard')}."
        )
    if content.binary == "folder" and content.path:
        files = sorted(path.name for path in content.path.glob("*"))
        if "buses.csv" not in files:
            raise InputError(
                f"This folder holds {listed(files) or 'nothing'}. Give the file with the links, or "
                "a folder that PyPSA exported, which holds 'buses.csv'."
            )
        return "pypsa"
    if content.binary:
        return _ALIASES.get(content.binary, content.binary)
    head = _head_after_comments(content)
    refuse_foreign(head, like_ours=True)
    for name, candidate in FORMATS.items():
        if candidate.signature and re.search(candidate.signature, head, re.I | re.M):
            return name
    refuse_foreign(head)
    from weakspot.io.formats import metis

    if metis.fits(content):
        return "metis"
    by_suffix = (name for name, known in FORMATS.items() if content.name.endswith(known.suffixes))
    return next(by_suffix, "table")


def _head_after_comments(content: Content) -> str:
    """Return the start of a file, less the middle of comments that would fill all of it."""
    comments = _COMMENTS.match(content.data)
    if comments is None or comments.end() < _LONG_COMMENTS:
        return content.head()
    first_line = content.data[: content.data.index(b"\n") + 1]
    return replace(content, data=first_line + content.data[comments.end() :]).head()
