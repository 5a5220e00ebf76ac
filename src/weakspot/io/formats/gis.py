"""GeoJSON, GeoPackage and Shapefile."""

from weakspot.io.draft import Draft
from weakspot.io.geo.lines import draft_of_layer
from weakspot.io.geo.sources import read_layer
from weakspot.io.options import Options
from weakspot.io.source.content import Content


def parse(content: Content, options: Options) -> Draft:
    """Read a layer of lines, with any points that go with it."""
    return draft_of_layer(read_layer(content, "lines", options), options)
