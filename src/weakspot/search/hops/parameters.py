"""The tuning of the search within a limit on hops or length. Seconds are nominal."""

from dataclasses import dataclass


@dataclass(frozen=True)
class HopsParameters:
    """How the starts are sized. More sources and worlds fit less noise, and allow fewer swaps.

    A *change* adds or puts back one element, and renews the losses from the sources near it.
    """

    usual_seconds: float = 7.0
    """The most counted seconds of a search without a time limit."""
    cuts_share: float = 0.1
    """The share of the time for the start that is best against all connected pairs."""
    first_changes: int = 24
    """The length of the first starts, in changes per removed element. More makes early agreement
    surer, and later."""
    first_repeats: int = 4
    """On an uncertain network, the first starts have time to make each change in this many
    worlds."""
    fewest_changes: float = 1.5
    """A start with time for fewer changes per removed element uses only a sample of the sources."""
    fewest_sources: int = 32
    """The fewest sources in such a sample, as fewer would see too little of the network."""
    most_drawn: float = 0.25
    """A sample is used only if it has less than this share of the sources. A start cannot remove
    the sources that it has drawn, so a larger one would hide too much."""
    changes_per_world: int = 12
    """Sources and worlds are chosen to leave time for this many changes per removed element."""
    most_repeats: int = 256
    """The most worlds in which one node is a source. Further time goes to more swaps."""
    most_spread: int = 16
    """The most worlds over which one set of sources is dealt. More lower the noise, and each must
    be set up for every change."""
    arcs_per_setup: int = 8
    """Sources are dealt over one more world for each this many arcs per element that a change
    searches, so that setting worlds up stays a small part of the work."""
    polish_heat: float = 0.3
    """The temperatures of the polish, as a share of the usual ones. Less keeps closer to the
    best."""
    touched: float = 2.0
    """A change renews about this many sources per arc that a plain search from one source tries."""
    detour_arcs: float = 2.0
    """The losses from one source take about this many times the arcs of a plain search."""
    link_slowdown: int = 2
    """Each arc takes this many times as long if the losses of links are wanted too."""
    arc_seconds: float = 1.3e-8
    """The nominal seconds to try one arc."""
    element_seconds: float = 3e-8
    """The nominal seconds per node and link to set up one world for a change."""
    world_seconds: float = 1e-6
    """The nominal seconds to set up one world, however small the network."""
    change_seconds: float = 4e-4
    """The nominal seconds of one change, however few the worlds."""


HOPS = HopsParameters()
