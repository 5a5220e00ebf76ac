"""Open a GIS file, and choose among its layers."""

import re
from dataclasses import replace

from weakspot.errors import InputError
from weakspot.io.geo import GEOJSON
from weakspot.io.geo.gdal import StoredLayer, stored_layers
from weakspot.io.geo.geojson import layer_of_document
from weakspot.io.geo.layer import Kind, Layer, stacked
from weakspot.io.options import Options
from weakspot.io.source.content import Content
from weakspot.io.source.json_text import load_json
from weakspot.io.wording import listed, quoted, suggestion
from weakspot.spelling import option


def side_layer(content: Content, kind: Kind, layer: str | None) -> Layer | None:
    """Return the points or polygons of a file that accompanies a network, if it is a GIS file."""
    is_geojson = not content.binary and re.search(GEOJSON, content.head(), re.I)
    if not is_geojson and content.binary not in ("gpkg", "shp"):
        return None
    return read_layer(content, kind, Options(layer=layer))


def split_layer(given: object) -> tuple[object, str | None]:
    """Split a name such as city.gpkg:tanks into a path and a layer."""
    named = (
        re.fullmatch(r"(.+\.(?:gpkg|zip)):(.+)", given, re.I) if isinstance(given, str) else None
    )
    return (named[1], named[2]) if named else (given, None)


def read_layer(content: Content, kind: Kind, options: Options) -> Layer:
    """Return the layers that the options name, or else the one that holds this kind of shape.

    With lines come the file's points, if it has just one layer of them.
    """
    if content.binary is None:
        # A sequence of features (RFC 8142) puts a record separator before each.
        return layer_of_document(load_json(content.text().replace("\x1e", "")), options.crs)
    stored = stored_layers(content)
    if options.layer is None:
        chosen = [_only(stored, kind, content)]
    else:
        chosen = _named(stored, options.layer, content)
    points = [layer for layer in stored if layer.kind == "points"]
    if kind == "lines" and not any(layer.kind == "points" for layer in chosen):
        if len(points) == 1:
            chosen += points
        elif points:
            example = f"{chosen[0].name},{points[0].name}"
            content.remarks.append(
                f"The points in {listed(layer.name for layer in points)} are not used; "
                f"{option('--layer', example)} gives the nodes their attributes."
            )
    content.unused += [layer.name for layer in stored if layer.name not in {c.name for c in chosen}]
    layer = stacked([layer.read(options.crs, options.encoding) for layer in chosen])
    names = f", layer{'s' * (len(chosen) > 1)} {listed(layer.name for layer in chosen)}"
    return replace(layer, format=chosen[0].format + names * (len(stored) > 1))


def _only(stored: list[StoredLayer], kind: Kind, content: Content) -> StoredLayer:
    fitting = [layer for layer in stored if layer.kind == kind]
    fitting = fitting or [layer for layer in stored if layer.kind is None]
    names = [layer.name for layer in fitting]
    if len(fitting) > 1:
        first = names[0]
        how = option("--layer", first) if kind == "lines" else f"{content.name}:{first}"
        raise InputError(
            f"There are several layers of {kind}: {listed(names)}. Choose one, as in {how}, "
            "or several with commas between them."
        )
    if not fitting:
        held = ", ".join(f"{quoted(layer.name)} ({layer.kind})" for layer in stored[:12])
        raise InputError(
            f"There is no layer of {kind}{f', only {held}' if held else ''}. {_left_out(content)}"
            f"Give a file that holds {kind}."
        )
    return fitting[0]


def _named(stored: list[StoredLayer], wanted: str | int, content: Content) -> list[StoredLayer]:
    known = {str(number): layer for number, layer in enumerate(stored, start=1)}
    known |= {layer.name.casefold(): layer for layer in stored}
    text = str(wanted).casefold()
    chosen = {}
    for name in [text] if text in known else map(str.strip, text.split(",")):
        if name not in known:
            names = [layer.name for layer in stored]
            raise InputError(
                f"There is no layer {quoted(name)}. {suggestion(name, names)}"
                f"{_left_out(content)}The layers are: {listed(names) or 'none'}."
            )
        chosen[known[name].name] = known[name]
    return list(chosen.values())


def _left_out(content: Content) -> str:
    return "".join(f"{remark} " for remark in content.remarks)
