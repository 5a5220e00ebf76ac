"""Layouts that are no format of ours, and that would pass for a table of nonsense."""

import re

from weakspot.errors import InputError

_TABLE = "Export its links as a table, with a column for each end"
_GRID = "Export it as PSS/E RAW, MATPOWER or pandapower JSON"
_SEARCHED = 4000
_GTFS = ("a GTFS timetable", "List the stops that follow each other as a table of links")
_LIKE_OURS = (
    (r'\A\s*\{[\s\S]*?"caseid"\s*:\s*\{\s*"fields"', "PSS/E's RAWX", "Save the case as RAW"),
    (r'\A\s*\{[\s\S]{0,200}?"pandapipes', "a pandapipes network", _TABLE),
    (r'"generator"\s*:\s*"Overpass API', "Overpass JSON", "Ask for [out:xml], or export GeoJSON"),
)
"""Layouts that have the signature of a format that is read."""
_LAYOUTS = (
    (r"\A(?=.*\btrip_id\b)(?=.*\b(stop_sequence|service_id)\b)(?!.*(from|source|next))", *_GTFS),
    (r"\A(?=.*\bstop_id\b)(?=.*\bstop_lat\b)|\A(?=.*\bshape_pt_sequence\b)", *_GTFS),
    (r"\A\s*<(!doctype html|html)", "a web page", "Download the raw file instead"),
    (r"<(OGRVRTDataSource|VRTDataset)\b", "a pointer to other files", "Export a GeoPackage"),
    (r"<kml\b|<gpx\b", "a map in XML", "Export its lines as GeoJSON or as a GeoPackage"),
    (r"<network\b[^>]*sndlib", "SNDlib's XML", "Download the network in the native format"),
    (
        r"\A\s*<(\?xml|!--|\w+[ >][^\n]*\n\s*<)",
        "XML, but not GraphML or GEXF",
        "Export one of those",
    ),
    (r"^\s*(strict\s+)?(di)?graph\b[^\n,;]*\s*\{", "Graphviz DOT", "Convert it with gv2gml"),
    (r"^BUS DATA FOLLOWS", "the IEEE common data format", _GRID),
    (r"^\s*new\s+(object=)?\"?(circuit|line|linecode|load|transformer)\.", "OpenDSS", _TABLE),
    (r"^\s*object\s+\w+(:\w+)?\s*\{|^\s*module\s+powerflow", "GridLAB-D", _TABLE),
    (r"^##N\s*\n##Z|\A##C \d{4}\.", "the UCTE exchange format", _GRID),
    (r"^bus data\s+\[\s*\d|^solution parameters\s*$", "PSLF", _GRID),
    (r"^\s*DATA \(\w+, ?\[|^\w+ \(Number,", "a PowerWorld auxiliary file", _GRID),
    (r"^\$\$(General|ElmTerm|ElmLne);", "PowerFactory DGS", _GRID),
    (r"^-?\d+ @\S+ .*\(\d+\).*->", "a Rocketfuel router map", _TABLE),
    (r"\ATopology: \(\s*\d+ Nodes", "BRITE", _TABLE),
    (r"\A(?>\d+( [^\d\s].*)?\n)++#[ \t]*\n\d+ \d", "the trivial graph format", _TABLE),
    (r"\A# \S+\n(?>\S+( \d*\.\d+)?\n)++# \S+\n", "LGL", _TABLE),
    (r"\A33D32945|^SECTION Graph\s*$", "a SteinLib problem", _TABLE),
    (r"^(NODE_COORD|EDGE_WEIGHT|EDGE_DATA)_SECTION|^DIMENSION ?: ?\d", "TSPLIB", _TABLE),
    (r"^p w?cnf \d", "a logical formula", "Give a network"),
    (r"^(LEDA\.GRAPH|\*(node|tie) data\s*$)", "in an unknown format", _TABLE),
    (r"\A\s*(nodedef>|dl\s+n\s*=|\(tlp\b|%PDF|%YAML|>>\w+6<<)", "in an unknown format", _TABLE),
)


def refuse_foreign(head: str, *, like_ours: bool = False) -> None:
    """Raise an error if a file begins like one of these layouts."""
    for pattern, name, remedy in _LIKE_OURS if like_ours else _LAYOUTS:
        if re.search(pattern, head[:_SEARCHED], re.IGNORECASE | re.MULTILINE):
            raise InputError(f"This is {name}, which is not read. {remedy}.")
