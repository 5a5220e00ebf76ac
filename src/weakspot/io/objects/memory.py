"""Drafts of networks that are already Python objects. The caller's own nodes are kept."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from weakspot.errors import InputError
from weakspot.io.assemble.build import build_network
from weakspot.io.draft import Draft
from weakspot.io.draft.ends import number_nodes
from weakspot.io.formats.shared import distinct_nodes, draft_of_matrix, draft_of_table, is_adjacency
from weakspot.io.geo.columns import is_geo_frame, layer_of_frame
from weakspot.io.objects.graphs import draft_of_graph
from weakspot.io.options import Options, check_options
from weakspot.io.tables import names
from weakspot.io.tables.frames import table_of_object
from weakspot.io.tables.table import Cells, Table, as_list
from weakspot.io.wording import quoted
from weakspot.network import Network

_TABLE_OPTIONS = ("source", "target")


def draft_of_object(given: Any, options: Options) -> Draft:
    """Return the draft of a graph, mapping, data frame, matrix or list of links."""
    options.refuse_file_options(because="the input is not a file")
    if is_geo_frame(given):
        from weakspot.io.geo.lines import draft_of_layer

        layer = layer_of_frame(_with_index(given, options), options.crs)
        return draft_of_layer(layer, options, from_python=True)
    columns = isinstance(given, Mapping) and options.given(*_TABLE_OPTIONS)
    if not columns and (graph := draft_of_graph(given)):
        draft = graph
    elif hasattr(given, "tocoo") or _is_square(given, options):
        draft = draft_of_matrix(given)
    elif _is_adjacency_frame(given, options):
        draft = draft_of_matrix(given.fillna(0).to_numpy(), given.index)
    else:
        draft = draft_of_table(table_of_object(_with_index(given, options)), options)
        draft.format = "data frame" if hasattr(type(given), "columns") else "list of links"
        return draft
    options.refuse(*_TABLE_OPTIONS, because="the input is not a table")
    return draft


def network_of_matrix(
    matrix: Any, nodes: Iterable[Hashable] | None, chosen: Mapping[str, Any]
) -> Network:
    """Return the network of an adjacency matrix whose rows stand for `nodes`."""
    options = check_options(chosen)
    options.refuse_file_options(because="the input is a matrix")
    options.refuse(*_TABLE_OPTIONS, because="the input is a matrix")
    matrix = matrix if hasattr(matrix, "tocoo") else np.asarray(matrix)
    return build_network(draft_of_matrix(matrix, nodes), options, "network")


def network_of_arrays(
    tails: Any,
    heads: Any,
    nodes: Iterable[Hashable] | None,
    of_links: Mapping[str, Any],
    of_nodes: Mapping[str, Any],
    *,
    directed: bool,
) -> Network:
    """Return the network of parallel arrays. Their names are explicit, so nothing is guessed."""
    draft = draft_of_arrays(tails, heads, nodes, of_links, of_nodes)
    options = Options(
        directed=directed,
        scale=1,
        link_cost="cost" if of_links["cost"] is not None else None,
        capacity="capacity" if of_links["capacity"] is not None else None,
    )
    return build_network(draft, options, "network")


def draft_of_arrays(
    tails: Any,
    heads: Any,
    nodes: Iterable[Hashable] | None,
    of_links: Mapping[str, Any],
    of_nodes: Mapping[str, Any],
) -> Draft:
    """Return the draft of parallel arrays, in which each entry is a link of its own."""
    tails, heads = _as_ends(tails), _as_ends(heads)
    if len(tails) != len(heads):
        raise InputError(f"There are {len(tails)} tails for {len(heads)} heads. Give one of each.")
    records = Table.of_columns(_sized(of_links, len(tails), "links"), lambda row: f"index {row}")
    ids, tail_positions, head_positions = number_nodes(tails, heads, records)
    if nodes is not None:
        mentioned, ids = ids, distinct_nodes(nodes)
        positions = _positions_in(ids, mentioned)
        tail_positions, head_positions = positions[tail_positions], positions[head_positions]
    of_nodes = {name: _by_node(values, ids) for name, values in of_nodes.items()}
    return Draft(
        nodes=ids,
        tails=tail_positions,
        heads=head_positions,
        records=records,
        node_table=Table.of_columns(
            _sized(of_nodes, len(ids), "nodes"), lambda row: f"node {quoted(ids[row])}"
        ),
        physical=True,
        format="arrays",
    )


def _with_index(frame: Any, options: Options) -> Any:
    """Make columns of a pandas index that holds the ends of links, or that has a name."""
    if not hasattr(frame, "iloc"):
        return frame
    if frame.ndim == 1:
        if frame.index.nlevels == 1:
            return frame
        frame = frame.to_frame("column 3" if frame.name is None else frame.name)
    if "osmid" in frame.columns:
        frame = frame.rename(columns={"length": "length (m)"})  # As OSMnx measures it.
    levels = frame.index.to_frame(index=False).set_axis(frame.index)
    named_ends = names.end_columns(list(map(str, frame.columns))) or options.given(*_TABLE_OPTIONS)
    if levels.shape[1] > 1 and not named_ends:
        usual = ["source", "target", *(f"level {at}" for at in range(2, levels.shape[1]))]
        levels.columns = usual if None in frame.index.names else frame.index.names
    else:
        levels = levels[[name for name in frame.index.names if name is not None]]
    added = {str(name): levels[name].array for name in levels.columns if name not in frame.columns}
    whole = frame.assign(**added) if added else frame
    return whole[[*added, *frame.columns]] if len(added) > 1 and not named_ends else whole


def _is_square(given: Any, options: Options) -> bool:
    if not isinstance(given, np.ndarray) or given.ndim != 2 or len(set(given.shape)) != 1:
        return False
    if options.given(*_TABLE_OPTIONS) or given.dtype.kind not in "biuf":
        return False
    return len(given) > 4 or is_adjacency(given)


def _is_adjacency_frame(given: Any, options: Options) -> bool:
    if not (hasattr(given, "iloc") and hasattr(given, "columns")):
        return False
    if (
        given.index.nlevels > 1
        or given.shape[0] != given.shape[1]
        or not given.index.equals(given.columns)
    ):
        return False
    return list(given.index) != list(range(len(given))) or _is_square(given.to_numpy(), options)


def _as_ends(ends: Any) -> Cells:
    if not isinstance(ends, np.ndarray):
        ends = as_list(ends)
        if not all(type(end) is int and abs(end) < 2**62 for end in ends):
            return ends
        return np.array(ends, dtype=np.int64)
    if ends.ndim != 1:
        raise InputError(f"Tails and heads must be flat, but one has shape {ends.shape}.")
    return ends.astype(np.int64) if ends.dtype.kind == "u" and ends.itemsize < 8 else ends


def _positions_in(ids: Sequence[Hashable], mentioned: Sequence[Hashable]) -> Any:
    """Find the ends of links among the nodes: as nodes or, if none is a number, as positions."""
    known = {node: position for position, node in enumerate(ids)}
    if not any(isinstance(node, int | np.integer) for node in ids):
        known |= {position: position for position in range(len(ids))}
    for node in mentioned:
        if node not in known:
            raise InputError(f"A link names {quoted(node)}, which is not in `nodes`. Add it.")
    return np.array([known[node] for node in mentioned], dtype=np.uint32)


def _by_node(values: Any, ids: Sequence[Hashable]) -> Any:
    if not isinstance(values, Mapping):
        return values
    for stray in values.keys() - set(ids):
        raise InputError(f"There is a value for {quoted(stray)}, which is not a node.")
    return [values.get(node) for node in ids]


def _sized(columns: Mapping[str, Any], count: int, noun: str) -> dict[str, Cells]:
    sized = {}
    for name, values in columns.items():
        if values is None:
            continue
        single = isinstance(values, str) or not hasattr(values, "__len__")
        cells = np.full(count, values) if single else values
        if len(cells) != count:
            raise InputError(f"There are {len(cells)} values of {name} for {count} {noun}.")
        sized[name] = cells if isinstance(cells, np.ndarray) else as_list(cells)
    return sized
