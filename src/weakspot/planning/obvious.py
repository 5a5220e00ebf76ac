"""The plans that one would make without weakspot, for comparison."""

from dataclasses import replace

import numpy as np

from weakspot.planning.all_pairs import AllPairs
from weakspot.planning.offers import Additions, Offer, Plan, Protections, Upgrades, as_plan
from weakspot.planning.parameters import LINKS, PLANNING, SPECTRAL
from weakspot.planning.question import Question, room
from weakspot.runtime.allowance import Allowance
from weakspot.runtime.run import Run
from weakspot.search import auto

_LOWEST = 64
"""Where pairs are too many to list, all pairs of this many nodes of lowest degree are tried."""


def obvious_plans(question: Question, run: Run) -> list[Plan]:
    """Return the obvious plan, and after it that of the spectral rule if the rule applies."""
    plans = [_simplest(question, run.within(PLANNING.obvious_share * run.seconds_left))]
    if isinstance(question.offer, Additions) and not question.offer.standards.one_way:
        from weakspot.planning.spectral import spectral_plan

        allowance = Allowance.of(run, default=question.usual_seconds).part(SPECTRAL.share)
        plans += filter(None, [spectral_plan(question, run.key("spectral"), allowance)])
    return plans


def _simplest(question: Question, run: Run) -> Plan:
    """Protect the critical set, upgrade the weakest links, or link the lowest degrees."""
    offer: Offer = question.offer
    if isinstance(offer, Protections):
        problem = replace(question.unchanged, costs=offer.prices, budget=question.spend)
        return as_plan(auto.search(problem, None, run, PLANNING.firm_effort).removal)
    if isinstance(offer, Upgrades):
        return _weakest_links(offer, question.spend)
    assert isinstance(offer, Additions)
    return _lowest_degrees(offer, question.spend, np.random.default_rng(run.key("pairs")))


def _weakest_links(offer: Upgrades, budget: float) -> Plan:
    links = offer.listed[np.argsort(offer.network.probabilities[offer.listed], kind="stable")]
    chosen = []
    left = room(budget)
    for link, cost in zip(links.tolist(), offer.costs(links).tolist(), strict=True):
        if cost <= left:
            chosen.append(link)
            left -= cost
    return as_plan(chosen)


def _lowest_degrees(offer: Additions, budget: float, rng: np.random.Generator) -> Plan:
    """Link the two nodes with the fewest links that are not yet neighbours, and repeat."""
    network, count = offer.network, offer.network.node_count
    old = network.tails.astype(np.int64), network.heads.astype(np.int64)
    degrees = np.bincount(np.append(*old), minlength=count)
    changes = offer.listed
    if changes is None:
        assert isinstance(offer, AllPairs)
        lowest = np.argsort(degrees, kind="stable")[:_LOWEST]
        others = offer.shortlist(lowest[:0], LINKS.most_listed, rng)
        changes = np.union1d(offer.between(*np.meshgrid(lowest, lowest)), others)
    tails, heads = offer.ends(changes)
    costs = offer.costs(changes).copy()
    linked = np.append(old[0] * count + old[1], old[1] * count + old[0])
    # Pairs that are neighbours already get a penalty above any sum of degrees, and so come last.
    last = np.isin(tails * count + heads, linked) * 2 * (network.link_count + len(changes))
    chosen = []
    left = room(budget)
    while len(fitting := np.flatnonzero(costs <= left)):
        at = fitting[np.argmin((degrees[tails] + degrees[heads] + last)[fitting])]
        chosen.append(int(changes[at]))
        degrees[[tails[at], heads[at]]] += 1
        left -= costs[at]
        costs[at] = np.inf
    return as_plan(chosen)
