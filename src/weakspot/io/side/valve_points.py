"""Place the valves that are given as points or as nodes on the links of a network.

A valve whose link is in doubt is left out, with a note. That can only make a segment larger, so it
never hides a loss.
"""

import numpy as np

from weakspot.arrays import Floats
from weakspot.errors import InputError
from weakspot.geometry.lines import link_lines
from weakspot.geometry.surfaces import surface_of
from weakspot.io.draft import Draft
from weakspot.io.geo.nearest import nearest_lines
from weakspot.io.geo.ruler import Ruler
from weakspot.io.side.segments import Valve
from weakspot.io.wording import counted, quoted
from weakspot.network import Network
from weakspot.spelling import option

_REACH = 0.1
"""A valve may lie off its link by this share of the median distance between a link's ends."""
_AT_END = 1e-6
"""A valve within this share of its link's length from an end lies on that node."""


def near_points(points: Floats, names: list[str], network: Network, draft: Draft) -> list[Valve]:
    """Put each valve on its nearest link, beside the nearer end of that link."""
    places = network.coordinates
    assert places is not None
    spans = surface_of(network.geographic).between(places[network.tails], places[network.heads])
    reach = _REACH * float(np.median(spans[spans > 0])) if np.any(spans > 0) else 0.0
    links, _, shares = nearest_lines(points, link_lines(network), network.geographic, reach)
    spelled = Ruler(places, network.geographic, network.crs).spell(reach)
    if len(points) and np.all(links < 0):
        raise InputError(
            f"No valve lies within {spelled} of a link. Check the coordinate systems, or give a "
            "table of link and node."
        )
    if len(far := np.flatnonzero(links < 0)):
        draft.notes.append(
            f"Left out {counted(len(far), 'valve')} further than {spelled} from any link, such as "
            f"{quoted(names[far[0]])}. To place them, give {option('--valves')} a table of link "
            "and node."
        )
    nodes = np.where(shares > 0.5, network.heads[links], network.tails[links]).astype(np.int64)
    on_node = (links >= 0) & (np.minimum(shares, 1 - shares) < _AT_END)
    along = np.flatnonzero((links >= 0) & ~on_node).tolist()
    if along:
        draft.remarks.append("Each valve counts as standing at the nearer end of its nearest link.")
    valves = list(map(Valve, names, links.tolist(), nodes.tolist(), range(len(names))))
    on_nodes = [valves[at] for at in np.flatnonzero(on_node)]
    return [valves[at] for at in along] + at_nodes(on_nodes, network, draft.notes)


def at_nodes(valves: list[Valve], network: Network, notes: list[str]) -> list[Valve]:
    """Put each valve that is a node on the way through that node, if there is just one."""
    nodes = [valve.node for valve in valves]
    ends = np.append(network.tails, network.heads)
    order = np.argsort(ends, kind="stable")
    others = np.append(network.heads, network.tails)[order]
    firsts, stops = (np.searchsorted(ends[order], nodes, side) for side in ("left", "right"))
    found, unclear = [], []
    for valve, first, stop in zip(valves, firsts, stops, strict=True):
        neighbours = np.unique(others[first:stop])
        if not 0 < len(neighbours) <= 2:
            unclear.append(valve.name)
            continue
        links = order[first:stop][others[first:stop] == neighbours[-1]] % network.link_count
        found += [valve._replace(link=link) for link in links.tolist()]
    if unclear:
        notes.append(
            f"Left out {counted(len(unclear), 'valve')} right on a junction, such as "
            f"{quoted(unclear[0])}: it is not known which link each one closes. To place them, "
            f"give {option('--valves')} a table of link and node."
        )
    return found
