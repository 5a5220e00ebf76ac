"""What the page's scripts know: the rows of its tables, and the network behind its map."""

from typing import Any

import numpy as np

from weakspot.network import Network
from weakspot.report import words
from weakspot.report.blocks import SummaryTable
from weakspot.report.picture.scene import Scene
from weakspot.results.measured import demand_in

_LONGEST_NAME, _LONGEST_CELL = 60, 50_000


def table_data(table: SummaryTable) -> dict[str, Any]:
    """Return a table's cells by column, the element of each row, and the column that names it."""
    columns = table.filled
    ids = [at for at, column in enumerate(columns) if column.header == "id" and all(column.cells)]
    texts = [at for at, column in enumerate(columns) if not column.numeric]
    is_of_links = columns[texts[0]].header == "link" if texts else False
    return {
        "columns": [[words.shortened(cell, _LONGEST_CELL) for cell in c.cells] for c in columns],
        "elements": list(table.elements),
        "key": (ids * is_of_links + texts + [0])[0],
    }


def network_data(network: Network, scene: Scene) -> dict[str, Any]:
    """Return what it takes to name an element, find it on the map, and see what it cuts off."""
    assert scene.dot_of_node is not None
    data: dict[str, Any] = {
        "nodeCount": network.node_count,
        "tails": network.tails.tolist(),
        "heads": network.heads.tolist(),
        "ids": [words.shortened(name or "", _LONGEST_NAME) for name in network.link_ids or ()],
        "oneWay": _where(network.one_way),
        "neverUp": _where(network.probabilities == 0),
        "supplies": _where(network.supplies),
        "zones": _where(network.zones),
    }
    if scene.is_summary:  # Otherwise each node has a dot of its own, which bears its name.
        labels = map(network.label, range(network.node_count))
        data["names"] = [words.shortened(label, _LONGEST_NAME) for label in labels]
        data["dots"] = scene.dot_of_node.tolist()
    if network.demands is not None:
        data["demands"] = [float(f"{demand:.7g}") for demand in network.demands.tolist()]
        data["unit"] = words.printable(demand_in(network.demand_unit))
    if (valves := network.valves) is not None:
        data["segments"] = valves.segments.tolist()
        rows = zip(valves.names, valves.links.tolist(), valves.nodes.tolist(), strict=True)
        data["valves"] = [
            {"name": words.printable(name), "link": link, "node": node, "sides": sides}
            for (name, link, node), sides in zip(rows, valves.sides.tolist(), strict=True)
            if sides[0] != sides[1]
        ]
    if (groups := network.groups) is not None:
        first = network.node_count + network.link_count
        data["groups"] = [
            {"name": words.printable(name), "members": network.members_of([at])}
            for at, name in enumerate(groups.names, start=first)
        ]
    return data


def _where(flags: np.ndarray | None) -> list[int]:
    return [] if flags is None else [int(at) for at in np.flatnonzero(flags)]
