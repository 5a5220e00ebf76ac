"""GIS input.

`geojson`, `gdal` and `columns` each make a `Layer`: a table whose rows have shapes. `sources`
picks among them. `lines` makes a draft of a layer, whose ends are `named` or `joined` where they
meet, also at `junctions` if their `levels` allow. `points` gives the nodes their attributes,
`nearest` finds what lies nearest to a point, and `raster` what lies on the cells of a GeoTIFF.
"""

GEOJSON = (
    r'\A[\s\x1e\[]*\{(?:(?!"(?:nodes|links|edges|elements)"\s*:)[\s\S])*?'
    r'(?-i:"type"\s*:\s*"(?:FeatureCollection|GeometryCollection|Topology)"|"geometryType"\s*:'
    r'|"type"\s*:\s*"Feature"\s*,\s*"(?:geometry|properties|id|bbox)"|"features"\s*:\s*\[\s*\{)'
    r'|\A\s*\{\s*"type"\s*:\s*"(?:Multi)?(?:LineString|Polygon)"'
)
"""A pattern that the start of a GeoJSON file contains, or of a relative that is then refused."""
