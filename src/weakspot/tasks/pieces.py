"""The pieces that a removal leaves, as results list them."""

from dataclasses import replace

import numpy as np

from weakspot.arrays import Integers
from weakspot.measures.base import Measure
from weakspot.measures.group_losses import GroupLosses
from weakspot.network import Network
from weakspot.results.element import Element
from weakspot.results.explanation import Piece
from weakspot.worlds.degrees import expected_degrees
from weakspot.worlds.model import Model
from weakspot.worlds.pieces import piece_numbers

_MOST_PIECES, _EXAMPLES = 20, 3


def list_pieces(
    network: Network, model: Model, measure: Measure, removal: Integers
) -> tuple[tuple[Piece, ...], int, int]:
    """Return the largest pieces, the number of all pieces, and that of lone nodes."""
    if isinstance(measure, GroupLosses):
        model, measure = measure.plain(model), measure.inner
        removal = np.array(network.members_of(removal), np.int64)
    if network.valves is not None:
        removal = network.valves.closed_by(removal)
    numbers, degrees, pieces = piece_numbers(model, removal), expected_degrees(model), []
    sizes = np.bincount(numbers[numbers >= 0])
    for number in range(min(len(sizes), _MOST_PIECES)):
        nodes = np.flatnonzero(numbers == number)
        hubs = nodes[np.argsort(-degrees[nodes], kind="stable")[:_EXAMPLES]]
        examples = tuple(Element.of(network, node) for node in hubs.tolist())
        weight = float(model.weights[nodes].sum())
        pieces.append(Piece(size=len(nodes), weight=weight, examples=examples))
    if service := measure.service(model.without(removal)):
        unserved = ~service.served(service.model, service.model.best_world())[0]
        for number, piece in enumerate(pieces):
            demands = service.demands * (numbers == number)
            whole, cut_off = float(demands.sum()), float((demands * unserved).sum())
            pieces[number] = replace(piece, demand=whole, cut_off=cut_off)
    return tuple(pieces), len(sizes), int(np.count_nonzero(sizes == 1))
