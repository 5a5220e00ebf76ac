"""The map of a result. A view describes it as a `Picture`, which `compose` turns into shapes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from weakspot.arrays import Floats
from weakspot.network import Network

# From the palettes of Okabe and Ito and of Paul Tol, which colour-blind readers can tell apart.
PIECE_COLOURS = ("#0072b2", "#009e73", "#cc79a7", "#56b4e9", "#ddcc77", "#332288", "#a6adb4")
SMALL = len(PIECE_COLOURS) - 1
"""The colour that all further pieces, and groups of them, share."""
SUPPLIED, CUT_OFF = 3, 5
"""The colours of the nodes that a supply reaches, and of those that a loss cuts off."""
STATES = {CUT_OFF: "cut off by this loss", SUPPLIED: "supplied", SMALL: "never supplied"}
CRITICAL_COLOUR = "#d55e00"
LINK_COLOUR = "#56616c"
INK = "#1b2229"


@dataclass(frozen=True)
class Highlight:
    """Elements that stand out, such as those of a plan."""

    label: str
    elements: Sequence[int]
    is_named: bool = True
    """If not, links get only their stroke, with no mark and no label."""
    is_labelled: bool = True
    """If not, the marks show their names only when they are pointed at."""
    is_outcome: bool = False
    """Whether the removal brings it about, so that the view before the loss leaves it out."""


@dataclass(frozen=True, eq=False)
class Area:
    """A disk or a polygon, by a row of coordinates for each point of its outline."""

    label: str
    outline: Floats


@dataclass(frozen=True, eq=False)
class Shading:
    """A value for each node, or NaN, which colours it in place of its piece. High is dark."""

    label: str
    values: Floats
    """The values of the links may follow those of the nodes."""
    classes: Sequence[str] = ()
    """If set, the values are places in this list of up to two names."""
    span: float = 1e5
    """Values that are this many times smaller than the highest are not told apart."""


@dataclass(frozen=True, eq=False)
class Picture:
    """A network, and what to show on it."""

    network: Network
    removal: Sequence[int] = ()
    """The elements that are lost, most important first."""
    details: Mapping[int, str] = field(default_factory=dict)
    """What to say about some elements, removed or highlighted."""
    title: str = ""
    """What follows the network's name above a plot."""
    highlights: Sequence[Highlight] = ()
    areas: Sequence[Area] = ()
    shading: Shading | None = None
    shows_supply: bool = False
    """Whether colours say who is cut off from the supplies, and not which piece a node is in."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "removal", self.network.members_of(self.removal))
        marked = [replace(h, elements=self.network.members_of(h.elements)) for h in self.highlights]
        object.__setattr__(self, "highlights", marked)
