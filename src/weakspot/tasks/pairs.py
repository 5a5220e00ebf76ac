"""What availability can be promised between two sites?"""

import numpy as np

from weakspot.arrays import Integers
from weakspot.errors import InputError
from weakspot.estimate.pair_chances import chances_apart
from weakspot.network import Network
from weakspot.results.element import Element
from weakspot.results.pairs import Pair
from weakspot.runtime.run import Run
from weakspot.spelling import option, switch
from weakspot.worlds.model import Model

_MOST_PAIRS = 20_000


def wanted_pairs(network: Network, terminals: tuple[int, ...]) -> Integers:
    """Return the pairs among the terminals, or those with traffic, or else all."""
    if network.valves is not None:
        raise InputError(
            f"{switch('--pairs')} does not take valves. Leave them out, or give "
            f"{option('--valves', 'none')}."
        )
    if not terminals and (traffic := network.traffic) is not None:
        pairs = np.column_stack([traffic.origins, traffic.destinations]).astype(np.int64)
        pairs = np.unique(pairs if network.directed else np.sort(pairs, axis=1), axis=0)
        _check_count(len(pairs))
        return pairs
    nodes = np.array(terminals or range(network.node_count), np.int64)
    _check_count(len(nodes) * (len(nodes) - 1) // (1 if network.directed else 2))
    pairs = nodes[np.column_stack(np.triu_indices(len(nodes), 1))]
    return np.vstack([pairs, pairs[:, ::-1]]) if network.directed else pairs


def pair_chances(
    network: Network, model: Model, pairs: Integers, run: Run, samples: int | None
) -> tuple[Pair, ...]:
    """Return each pair with its chance, the worst first."""
    apart = chances_apart(model, pairs, run.branch("pairs"), samples)
    nodes = {node: Element.of(network, node) for node in np.unique(pairs).tolist()}
    return tuple(
        Pair(source=nodes[pairs[row, 0]], target=nodes[pairs[row, 1]], apart=apart[row])
        for row in np.argsort(-apart.values, kind="stable").tolist()
    )


def _check_count(count: int) -> None:
    if not 0 < count <= _MOST_PAIRS:
        raise InputError(
            f"There are {count:,} pairs, and {switch('--pairs')} lists from 1 to {_MOST_PAIRS:,}. "
            f"Say which are meant: name their nodes with {option('--terminals')}, or give "
            f"{option('--demands', placeholder='FILE')}."
        )
