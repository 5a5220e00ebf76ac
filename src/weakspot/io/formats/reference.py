"""The reference networks of the `topohub` package, by names such as topozoo:TataNld."""

import json
import re
from importlib.resources import files
from pathlib import Path

from weakspot.errors import InputError
from weakspot.io.draft import Draft
from weakspot.io.formats.json_graph import draft_of_document
from weakspot.io.formats.sndlib import NOT_DEGREES, are_degrees
from weakspot.io.options import Options
from weakspot.io.wording import listed, quoted, suggestion
from weakspot.spelling import option

_NAME = re.compile(r"(topozoo|sndlib|backbone|gabriel|caida):(.*)", re.IGNORECASE)
_LEFT_OUT = {
    "topozoo": "topohub drops the nodes that have no coordinates, with their links, and parallel "
    "links. The Topology Zoo's own GML file has them all.",
    "sndlib": "topohub keeps one link for each pair of nodes, with no id or capacity. SNDlib's own "
    "file has them all.",
}


def is_reference(name: str) -> bool:
    """Tell whether a name means a reference network. A file of that name comes first."""
    return bool(_NAME.fullmatch(name)) and not Path(name[:250]).exists()


def draft_of_reference(name: str, options: Options) -> Draft:
    """Return the draft of a reference network, whose name may be in any letter case."""
    options.refuse_file_options(because="a reference network is not a file")
    options.refuse("source", "target", because="a reference network is not a table")
    group, wanted = name.split(":", 1)
    group = group.lower()
    folder = Path(str(files("topohub"))) / "data" / group
    paths = {
        path.relative_to(folder).as_posix().removesuffix(".json"): path
        for path in sorted(folder.rglob("*.json"))
    }
    found = [path for key, path in paths.items() if key.casefold() == wanted.casefold()]
    if not found:
        raise InputError(
            f"{group} has no network {quoted(wanted)}. {suggestion(wanted, paths)}"
            f"It has {len(paths)}, such as {listed(paths, 6)}."
        )
    document = json.loads(found[0].read_bytes())
    draft = draft_of_document(document, options)
    draft.format, draft.columns, draft.physical = "topohub reference network", {}, True
    draft.geographic = group != "gabriel"
    if group in _LEFT_OUT:
        draft.remarks.append(_LEFT_OUT[group])
    if group == "sndlib" and not are_degrees(node["pos"] for node in document["nodes"]):
        # topohub has measured these on the sphere all the same.
        draft.geographic, draft.records = False, draft.records.without(["dist"])
        if options.given("failure_per_km", "length") and options.nodes is None:
            raise InputError(
                f"{NOT_DEGREES} Give {option('-p')}, or the nodes' lon and lat with "
                f"{option('--nodes')}."
            )
        draft.remarks.append(NOT_DEGREES)
    return draft
