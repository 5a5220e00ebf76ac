"""What people are told of each measure: its words, and what they must know of its figures."""

from collections.abc import Iterator

import numpy as np

from weakspot.arrays import Integers
from weakspot.network import Network
from weakspot.results.measured import Wording
from weakspot.spelling import option, switch

_WORDINGS = {
    "epc": Wording(
        share="the share of node pairs that can reach each other",
        meaning="Two nodes are a connected pair while a path of working links joins them.",
        lost="pairs",
    ),
    "supply": Wording(
        share="the share of demand that a supply can reach",
        meaning="A node's demand is served while a path of working links joins it to a working "
        "supply. This is connectivity alone: with pressure, capacities or storage, more can be "
        "lost.",
        by_loss=True,
    ),
    "pressure": Wording(
        share="the share of demand that customers receive",
        meaning="EPANET runs the model through the outage, with its patterns, controls and tanks. "
        "A customer receives less water once the pressure falls below what is required.",
        by_loss=True,
    ),
    "capacity": Wording(
        share="the share that can be delivered",
        meaning="As much is delivered as the supplies' limits and the working links' capacities "
        "allow at once, and the rest is shed. Flow may take any route, and what has no limit "
        "carries any amount.",
        by_loss=True,
    ),
    "dc-flow": Wording(
        share="the share of demand that can be delivered",
        meaning="Demand is delivered as far as the generators' limits, the lines' ratings and the "
        "DC power flow equations allow at once, and the rest is shed. Generators are redispatched "
        "freely, and no voltages, dynamics or cascades are modelled, so more can be lost.",
        by_loss=True,
    ),
    "traffic": Wording(
        share="the share of traffic that has a route",
        meaning="Traffic is carried while some route of working links leads from its origin to its "
        "destination, however long or crowded.",
        by_loss=True,
    ),
    "largest-component": Wording(
        share="the share of the network in its largest piece",
        meaning="The largest piece is the most nodes that working links join.",
    ),
    "max-flow": Wording(
        meaning="The flow between two nodes is the most that working links can carry at once."
    ),
}


def wording_of(measure: str, unit: str) -> Wording:
    """Return the words for the measure of this name, which counts in this unit."""
    if measure == "epc" and (limits := unit.partition(" within ")[2]):
        return Wording(
            share=f"the share of node pairs within {limits} of each other",
            meaning=f"Two nodes count as a pair while a working path of at most {limits} joins "
            "them.",
        )
    return _WORDINGS.get(measure, Wording())


def caveats(measure: str, network: Network, worst: Integers | None = None) -> Iterator[str]:
    """Yield what a reader must know of a measure's figures here, and of the worst loss found."""
    if measure == "supply" and network.demands is None:
        stand_in = "counts 1" if network.node_weights is None else "counts by its weight"
        yield (
            f"There are no demands, so each node {stand_in}. To give them, pass "
            f"{option('--nodes')} a table with a column 'demand'."
        )
    elif network.node_weights is not None and wording_of(measure, "").by_loss:
        yield f"Node weights play no part in {option('--measure', measure)}."
    ratings = network.capacities if network.ratings is None else network.ratings
    if measure in ("capacity", "dc-flow") and ratings is not None and not ratings.all():
        yield (
            f"Links with a capacity of 0 carry nothing: {np.count_nonzero(ratings == 0):,} of "
            f"{len(ratings):,}. If 0 stands for no limit, leave those cells blank."
        )
    if worst is not None and measure in ("supply", "pressure"):
        yield from _simply_supplies(network, worst)
    if worst is not None and measure == "traffic":
        yield from _lost_with_nodes(network, worst[worst < network.node_count])


def _simply_supplies(network: Network, worst: Integers) -> Iterator[str]:
    if (supplies := network.supplies) is None:
        return
    feeders = supplies[network.tails] | supplies[network.heads]
    if (near := np.count_nonzero(np.append(supplies, feeders)[worst])) > len(worst) / 2:
        how_many = "is" if near == len(worst) else f"is, in {near} of {len(worst)} elements,"
        yield (
            f"The worst loss {how_many} simply supplies or their own links. To look past them, "
            f"add {switch('--protect-supplies')}."
        )


def _lost_with_nodes(network: Network, nodes: Integers) -> Iterator[str]:
    if (traffic := network.traffic) is None:
        return
    ends_there = np.isin(traffic.origins, nodes) | np.isin(traffic.destinations, nodes)
    if (share := traffic.amounts[ends_there].sum() / traffic.amounts.sum()) > 0:
        yield (
            f"{100 * share:.3g}% of all traffic starts or ends at the removed nodes, and is lost "
            f"with them. To see what cuts routes alone, use {option('--elements', 'links')}."
        )
