"""The spectral rule: link the two ends of the Fiedler vector, and repeat.

That vector is the network's slowest way to vibrate, and its ends lie on the two sides of the worst
bottleneck (Ghosh and Boyd, "Growing well-connected graphs", 2006). The rule knows nothing of the
loss or of the measure, but it sees every cut at once.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import ArpackError, eigsh

from weakspot.arrays import Floats, Integers
from weakspot.estimate.rounding import TINY_COST
from weakspot.planning.all_pairs import AllPairs
from weakspot.planning.offers import Additions, Plan, as_plan
from weakspot.planning.parameters import LINKS, SPECTRAL
from weakspot.planning.question import Question, room
from weakspot.runtime.allowance import Allowance
from weakspot.worlds.pieces import piece_numbers


def spectral_plan(question: Question, key: int, allowance: Allowance) -> Plan:
    """Return the rule's plan for the largest piece, or no plan if it does not apply in time."""
    offer, model, rng = question.offer, question.unchanged.model, np.random.default_rng(key)
    assert isinstance(offer, Additions)
    nodes = np.flatnonzero(piece_numbers(model, np.empty(0, np.int64)) == 0)
    shape = (model.node_count, model.node_count)
    links = sparse.csr_array((model.marginals, (model.tails, model.heads)), shape)
    if len(nodes) < SPECTRAL.fewest_nodes or not _is_thin((links + links.T)[nodes][:, nodes]):
        return ()
    degrees = np.bincount(np.append(model.tails, model.heads), minlength=model.node_count)
    chosen, left = np.empty(0, np.int64), room(question.spend)
    while not allowance.exhausted:
        allowance.spend(SPECTRAL.call_seconds + SPECTRAL.element_seconds * model.element_count)
        places = np.full(model.node_count, np.nan)
        try:
            places[nodes] = _fiedler_vector((links + links.T)[nodes][:, nodes])
        except ArpackError:
            break
        is_junction = np.isfinite(places) & (degrees >= (SPECTRAL.junction if question.k else 0))
        changes = np.setdiff1d(_candidates(offer, places, is_junction, rng), chosen)
        (tails, heads), costs = offer.ends(changes), offer.costs(changes)
        merits = np.nan_to_num(places[tails] - places[heads]) ** 2 * (costs <= left)
        if merits[is_junction[tails] & is_junction[heads]].any():
            merits *= is_junction[tails] & is_junction[heads]
        if not merits.any():
            return as_plan(chosen)
        at = np.argmax(merits / np.maximum(costs, TINY_COST), keepdims=True)
        links = links + sparse.csr_array(
            (offer.chances(changes[at]), (tails[at], heads[at])), shape
        )
        chosen, left = np.append(chosen, changes[at]), left - costs[at].item()
    return ()


def _candidates(
    offer: Additions, places: Floats, is_junction: np.ndarray, rng: np.random.Generator
) -> Integers:
    """Return all changes, or if they are too many, those between the two ends and a shortlist."""
    if offer.listed is not None:
        return offer.listed
    assert isinstance(offer, AllPairs)
    order = np.flatnonzero(is_junction)[np.argsort(places[is_junction], kind="stable")]
    far = offer.between(*np.meshgrid(order[: SPECTRAL.ends], order[-SPECTRAL.ends :]))
    return offer.shortlist(far, LINKS.shortlist, rng)


def _is_thin(links: sparse.csr_array) -> bool:
    """Say whether the Laplacian is quick to factor, as that of a network on a map is."""
    ranks = np.argsort(csgraph.reverse_cuthill_mckee(links, symmetric_mode=True))
    widths = ranks - np.minimum.reduceat(ranks[links.indices], links.indptr[:-1])
    return bool(np.sum(widths.clip(0) ** 2.0) <= SPECTRAL.most_work)


def _fiedler_vector(links: sparse.csr_array) -> Floats:
    laplacian = (sparse.diags_array(links.sum(axis=1)) - links).tocsc()
    start = np.random.default_rng(0).random(links.shape[0])
    values, vectors = eigsh(laplacian, 2, sigma=-SPECTRAL.shift, v0=start, tol=SPECTRAL.tolerance)
    return np.asarray(vectors[:, np.argmax(values)])
