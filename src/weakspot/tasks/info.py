"""How was my file read?"""

from itertools import islice

import numpy as np

from weakspot.arrays import Flags, Floats, Integers
from weakspot.io import read_network
from weakspot.io.assemble.build import NO_PROBABILITIES
from weakspot.io.assemble.repeats import pair_keys
from weakspot.network import Network
from weakspot.options import given, public
from weakspot.options.questions import InfoQuestion
from weakspot.options.reading import ReadingOptions
from weakspot.results.info import Info, Probabilities

__all__ = ["info"]

_EXAMPLES = 5


@public(InfoQuestion)
def info(asked: InfoQuestion) -> Info:
    """Say what is understood of a network: its format, columns, size and probabilities.

    It takes whatever `weakspot.read` takes, and also describes an input with no probabilities.

    Args:

    >>> found = info([("a", "b"), ("b", "a"), ("c", "d")])
    >>> found.nodes, found.links, found.components, found.probabilities
    (4, 2, 2, None)
    """
    read = read_network(asked.network, given(asked, ReadingOptions), describing=True)
    sizes = _component_sizes(read)
    keys = np.sort(pair_keys(read.tails, read.heads))
    return Info(
        network=read,
        notes=(*read.notes, read.origin.advice) if read.origin.advice else read.notes,
        name=read.origin.name,
        format=read.origin.format,
        nodes=read.node_count,
        links=read.link_count,
        linked_pairs=len(keys) - int(np.count_nonzero(keys[1:] == keys[:-1])),
        components=len(sizes),
        largest_component=int(sizes.max()),
        isolated_nodes=int(np.count_nonzero(sizes == 1)),
        directed=read.directed,
        groups=len(read.groups.names) if read.groups else 0,
        probabilities=_summarise_probabilities(read),
        columns=read.origin.columns,
        examples=tuple(map(read.label, range(min(_EXAMPLES, read.node_count)))),
        link_examples=tuple(islice(filter(None, read.link_ids or ()), _EXAMPLES)),
        length_km=_total(read.link_lengths),
        supplies=int(_total(read.supplies) or 0),
        demand=_total(read.demands),
        traffic=_total(read.traffic.amounts) if read.traffic else None,
        zones=int(_total(read.zones) or 0),
        scenarios=len(read.scenarios.names) if read.scenarios else 0,
        segments=read.valves.segment_count if read.valves else None,
        unused=read.origin.unused,
        remarks=read.origin.remarks,
        one_way_links=int(read.one_way.sum()),
        open_ties=read.ties.link_count if read.ties else 0,
    )


def _total(values: Floats | Flags | None) -> float | None:
    return None if values is None else float(np.nansum(values))


def _component_sizes(network: Network) -> Integers:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    present = np.ones(network.link_count, dtype=bool)
    shape = (network.node_count, network.node_count)
    links = coo_array((present, (network.tails, network.heads)), shape=shape)
    return np.bincount(connected_components(links.tocsr(), directed=False)[1])


def _summarise_probabilities(network: Network) -> Probabilities | None:
    values, source = network.probabilities, network.origin.probabilities
    if source == NO_PROBABILITIES or len(values) == 0:
        return None
    low, high = float(values.min()), float(values.max())
    return Probabilities(source, low, high, min(max(float(values.mean()), low), high))
