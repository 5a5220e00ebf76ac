"""The tuning of the searches for shed load. Seconds are those of counted work."""

from dataclasses import dataclass


@dataclass(frozen=True)
class AreaParameters:
    """How areas are grown. Each round has its own price of a removal and its own stress."""

    seeds: int = 64
    """The growths of one round. More spread the cost of its maximum flow, over fewer prices."""
    steps: int = 40
    """How often a growth pierces its cut. More reach larger areas, from fewer seeds."""
    most_removed: int = 16
    """The most feeders that are removed from one area. A larger removal is a union of several."""
    spare_feeders: int = 24
    """A growth ends once its border has this many more links than can be removed."""
    prices: tuple[float, float] = (0.25, 6.0)
    """The range of the price of a removal, in the best shed per cost so far."""
    most_stress: float = 1.6
    """Demand is raised by up to this factor, so that areas grow towards where supply is tight."""
    shut_in_share: float = 0.3
    """The share of the rounds that look for generation which can be shut in."""
    kept: int = 60
    """How many removals of each size stay in a pool."""
    least_odds: float = 1e-9
    """The odds of a seed that needs nothing. They are above 0, so that some seed can be drawn."""
    round_seconds: float = 6e-4
    """The nominal seconds that Python adds to a round."""
    element_visits: int = 12
    """The visits that a round makes to each node and link."""


@dataclass(frozen=True)
class CombiningParameters:
    """How unions of the pools' removals are annealed."""

    growing_share: float = 0.55
    """The share of a start's time for cuts that goes to growing areas; the rest combines them."""
    turns: int = 2
    """How often a start grows and combines in turn. Later turns know a better price."""
    move_seconds: float = 2e-4
    """For counting work: what Python adds to a move."""
    finalists: int = 8
    """How many of the best unions are scored on sampled worlds."""
    shortest_start: float = 0.15
    """Starts that are too short to find the worst area would agree on a lesser one."""


@dataclass(frozen=True)
class ProofParameters:
    """How long the integer program may try to prove the answer for certain links."""

    usual_seconds: float = 30.0
    """Its limit in a default search. Most grids of up to a thousand buses need a few seconds."""
    start_seconds: float = 4.0
    """With uncertain links the program only gives a start, in these seconds."""
    start_share: float = 0.2
    """Under a time limit, that start gets this share of the time."""
    least_effort: float = 0.1
    """A search with less than this share of the usual effort does not try."""
    search_share: float = 0.3
    """The share of a time limit that the heuristics get before it."""
    search_effort: float = 0.3
    """The share of their usual effort that the heuristics get before it, with no time limit."""


@dataclass(frozen=True)
class DcParameters:
    """How the search under DC power flow begins, and which lines it tries first."""

    usual_seconds: float = 30.0
    """The most counted work of a search that has no time limit."""
    start_share: float = 0.25
    """The share of a time limit, and of its own effort, for the answer under capacities."""
    others: int = 12
    """How many of that search's runners-up are scored under DC power flow as well."""
    deratings: tuple[float, float] = (0.6, 1.0)
    """An independent start begins with the worst loss for capacities, with the ratings times a
    factor from this range. Flow that cannot be steered leaves some of each rating unused."""
    cuts_share: float = 0.15
    """The share of a start's time for that beginning."""
    width: int = 24
    """How many further losses are solved for each removal. More miss fewer, in fewer moves."""
    price_weight: float = 3.0
    """A line between nodes whose prices differ by 1 counts with this many times its flow more."""
    first_scans: int = 4
    """A first start has time for this many shortlists per removed element."""
    shortest_start: float = 0.4
    """A first start gets these seconds on top."""
    heat: float = 1.0
    """The temperature of the swaps, as a share of the usual one."""
    few_failures: float = 0.5
    """With at most this many random failures per removed element, starts take all links as up."""
    worlds: int = 4
    """Otherwise each start has this many worlds. Each one costs a linear program per removal."""


AREAS, COMBINING = AreaParameters(), CombiningParameters()
PROOF, DC = ProofParameters(), DcParameters()
