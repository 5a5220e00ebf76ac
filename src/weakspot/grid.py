"""What the model of a power grid holds beside its demands, limits and reactances."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from weakspot.arrays import Floats

REVERSE_RATING, SHIFT, SCHEDULE = "reverse rating", "phase shift", "scheduled flow"
"""The columns in which an input gives a link's further limits and settings."""
SWITCH_REACTANCE = 1e-6
"""The reactance of what has next to none, such as a closed switch, in per unit."""


class Bus(NamedTuple):
    """One bus of a case."""

    voltage: float = np.nan
    """The nominal voltage in kV."""
    output: float = 0.0
    """What is generated here at the case's own dispatch, in the unit of the demand."""
    is_slack: bool = False


@dataclass(frozen=True, eq=False)
class Grid:
    """A case's buses by their ids, and the links that are more than a reactance by their positions.

    It lists only what the input gave, so it stays true when nodes or links are added.
    """

    buses: Mapping[Hashable, Bus] = field(default_factory=dict)
    base: float = 100.0
    """The power that is 1 per unit, in the unit of the demand."""
    shifts: Mapping[int, float] = field(default_factory=dict)
    """The phase shift of a transformer in degrees. A positive one holds back flow from its tail."""
    schedules: Mapping[int, float] = field(default_factory=dict)
    """What a DC line carries from its tail to its head at the case's own dispatch."""

    def voltages(self, nodes: Sequence[Hashable]) -> Floats:
        """Return the nominal voltage of each node in kV, which is NaN where it is unknown."""
        return np.array([self.buses.get(node, Bus()).voltage for node in nodes])
