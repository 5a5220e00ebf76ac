"""The demand that can be delivered within the limits, under the DC power flow equations."""

from __future__ import annotations

import hashlib
import threading
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

import numpy as np

from weakspot.arrays import Flags, Floats
from weakspot.errors import InputError
from weakspot.measures.base import Measure
from weakspot.measures.capacity import Capacity
from weakspot.measures.limits import LimitedDelivery, Limits, ShortArea, refuse_faults
from weakspot.network import Network
from weakspot.results.element import Element
from weakspot.spelling import option, switch
from weakspot.worlds.model import Model, Worlds
from weakspot.worlds.pieces import piece_numbers

if TYPE_CHECKING:
    from weakspot.measures.dc_program import Dispatch, SheddingProgram

_SOLVE_WORK, _WORK_PER_ELEMENT = 3e4, 300
"""A warm solve takes about as long as this many visits, and this many more for each element."""
_FEW_PIVOTS = 1500
"""With more elements than this, the pivots of a warm solve grow in proportion to the size."""
_GRAIN = 1000
"""A shed is rounded to this many of `Capacity`'s parts, which hides the solver's own rounding."""
_MOST_REMEMBERED = 1 << 18
_PRICE_TOLERANCE = 1e-6


class _Solvers(threading.local):
    """Each thread's own program for each measure, with the values of the worlds it has solved."""

    def __init__(self) -> None:
        self.of: WeakKeyDictionary[DcFlow, tuple[SheddingProgram, dict[bytes, float]]]
        self.of = WeakKeyDictionary()


_SOLVERS = _Solvers()


@dataclass(frozen=True, eq=False)
class DcFlow(LimitedDelivery):
    """All demand less the least shed, by a linear program for each world.

    The loss of a line can raise this measure, as it may turn flow away from a full line.
    """

    name = "dc-flow"
    is_monotone = False

    reactances: Floats
    relaxed: Capacity
    """The same limits without the equations. No world delivers more than under this measure."""

    @classmethod
    def of(cls, network: Network, **options: Any) -> DcFlow:
        """Take the demands, limits and reactances of a network."""
        flag, other = option("--measure", cls.name), option("--measure", Capacity.name)
        if network.directed:
            raise InputError(
                f"{flag} lets power flow either way, so it does not combine with "
                f"{switch('--directed')}. Leave that out, or use {other}."
            )
        limits = Limits.of(network, cls.name)
        refuse_faults(network, "reactance")
        if (reactances := network.reactances) is None:
            raise InputError(
                f"{flag} needs the reactance of each link, and {network.origin.name} has none. Add "
                f"a column 'reactance', or use {other}."
            )
        if (unusable := np.isnan(reactances) | (reactances == 0)).any():
            link = Element.of(network, network.node_count + int(unusable.argmax())).name
            raise InputError(f"{flag} needs a reactance other than 0 for {link!r}. Give it one.")
        unit = f"{network.demand_unit or 'units'} of demand"
        return cls(limits, unit, reactances.copy(), Capacity(limits, unit))

    @property
    def inputs(self) -> tuple[np.ndarray, ...]:
        """The demands, the limits and the reactances."""
        return *super().inputs, self.reactances

    def values(self, model: Model, worlds: Worlds) -> Floats:
        """Return the demand that each world delivers. Equal worlds are solved once."""
        packed = np.packbits(np.hstack([worlds.nodes, worlds.links]), axis=1)
        codes = packed.view(f"V{packed.shape[1]}").ravel()
        _, firsts, same = np.unique(codes, return_index=True, return_inverse=True)
        found = [self._value(packed[row], worlds.nodes[row], worlds.links[row]) for row in firsts]
        return np.array(found)[same]

    def _value(self, packed: np.ndarray, nodes_up: Flags, links_up: Flags) -> float:
        program, known = self._solver()
        name = hashlib.blake2b(packed.tobytes(), digest_size=16).digest()
        if name not in known:
            if len(known) == _MOST_REMEMBERED:
                known.clear()
            known[name] = self.delivered(program.shed(nodes_up, links_up))
        return known[name]

    def delivered(self, shed: float) -> float:
        """Return all demand less a shed that the program found, without the solver's rounding."""
        parts = self.relaxed.total - _GRAIN * round(shed * self.relaxed.scale / _GRAIN)
        return parts / self.relaxed.scale if parts > _GRAIN else 0.0

    def _solver(self) -> tuple[SheddingProgram, dict[bytes, float]]:
        if self not in _SOLVERS.of:
            _SOLVERS.of[self] = self.new_program(), {}
        return _SOLVERS.of[self]

    def new_program(self) -> SheddingProgram:
        """Return a linear program for one thread. Only now is HiGHS loaded."""
        from weakspot.measures.dc_program import SheddingProgram

        return SheddingProgram(self.limits, self.reactances)

    def dispatch(self, model: Model) -> Dispatch:
        """Return a best dispatch with everything up that can be.

        It is solved from scratch, as a warm start could end in another one of equal worth.
        """
        best, program = model.best_world(), self.new_program()
        program.shed(best.nodes[0], best.links[0])
        return program.dispatch()

    def full(self, model: Model) -> float:
        """Return all demand."""
        return self.relaxed.full(model)

    def maximum(self, model: Model) -> float:
        """Return what the limits alone allow, as some world may beat the one with everything up."""
        return max(self.relaxed.maximum(model), self.best_value(model))

    def work(self, model: Model) -> float:
        """Return the cost of one warm solve."""
        size = model.element_count
        return float(_SOLVE_WORK + _WORK_PER_ELEMENT * size * max(1, size / _FEW_PIVOTS))

    def proxy(self, model: Model) -> tuple[Model, Measure]:
        """Return the limits alone."""
        return model, self.relaxed

    def short_areas(self, model: Model, most: int) -> list[ShortArea]:
        """Return, per island, the nodes at which more demand would be shed, and the binding lines.

        A full line can hold back flow from afar, so it need not touch the area.
        """
        found, islands = self.dispatch(model), piece_numbers(model, np.empty(0, np.int64))
        scale = self.relaxed.scale / _GRAIN
        sheds = np.rint(np.bincount(islands, found.sheds) * scale) / scale
        is_short = found.prices > 1 - _PRICE_TOLERANCE
        binding = np.where(found.relief > _PRICE_TOLERANCE, islands[model.tails], -1)
        return [
            ShortArea(
                nodes=np.flatnonzero(is_short & (islands == island)),
                full_links=np.flatnonzero(binding == island),
                shed=float(sheds[island]),
            )
            for island in np.argsort(-sheds, kind="stable")[:most]
            if sheds[island] > 0
        ]
